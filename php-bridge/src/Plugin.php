<?php

declare(strict_types=1);

namespace Tallystick;

use Tallystick\Collectors\Scope;
use Tallystick\Core\Client;
use Tallystick\Core\Library;
use Tallystick\Recording\Calls;
use Tallystick\Recording\Recorder;
use Tallystick\Recording\Transactions;
use Tallystick\Records\Projector;
use Tallystick\Records\Vault;

/** Puts the parts together. Starting runs no SQL and does not load the core. */
final class Plugin
{
    /** For baselines at activation. Cron takes the rest. */
    private const BASELINE_SECONDS = 3;

    private static ?self $instance = null;

    public readonly Recorder $recorder;
    public readonly Calls $calls;
    public readonly Projector $projector;
    public readonly Vault $vault;
    private readonly Library $library;
    private readonly Client $client;
    private readonly Fields $fields;
    private readonly Transactions $transactions;
    private readonly Scope $scope;
    private readonly Portal\PostTypes $postTypes;

    private function __construct()
    {
        $this->fields = new Fields();
        $this->library = new Library();
        $this->client = new Client($this->library, $this->fields);
        $this->transactions = new Transactions();
        $this->recorder = new Recorder($this->client, $this->transactions);
        $this->calls = new Calls($this->recorder, $this->fields);
        $this->scope = new Scope($this->recorder, $this->fields, new Collectors\AcfPasswords());
        $this->postTypes = new Portal\PostTypes($this->fields);
        $this->projector = new Projector($this->client, $this->fields);
        $this->vault = new Vault($this->client, $this->fields, $this->projector);
    }

    public static function instance(): self
    {
        return self::$instance ??= new self();
    }

    public function start(string $file): void
    {
        $families = $this->collect();
        $this->guardRecords();
        add_action(
            'after_setup_theme',
            static fn(): mixed => require_once dirname($file) . '/functions-late.php',
            PHP_INT_MIN,
        );
        add_action(
            'init',
            static fn(): bool => load_plugin_textdomain(
                'tallystick',
                false,
                dirname(plugin_basename($file)) . '/languages',
            ),
            0,
        );
        (new Portal\TimelineBlock($this->scope))->listen();
        add_action('rest_api_init', $this->addRoutes(...));
        $upkeep = new Upkeep($this->library, $this->client, $this->recorder);
        $upkeep->listen($file, fn(): mixed => (new Rounds(
            $this->client,
            $upkeep,
            $families->inventory,
            new Reading\DailyVerification(new Reading\Verification($this->client), $this->recorder),
            $this->alerts(),
            $this->driftWatch(),
        ))->run());
        add_action('tallystick_activated', fn(): array => $this->driftWatch()->daily(self::BASELINE_SECONDS));
        (new Custody\PersonalData($this->client))->listen();
        (new Rest\Abilities(fn(): Rest\Routes => new Rest\Routes($this->fields)))->listen();
        $diagnosis = fn(): Health\Diagnosis => new Health\Diagnosis($this->client, $this->library);
        if (is_admin()) {
            (new Admin\Notices($this->library, $this->client, $upkeep))->listen();
            (new Admin\WelcomeScreen($this->client, $this->alerts(), $diagnosis))->listen();
            (new Admin\KeyDownload($this->client, $this->recorder, $this->alerts()))->listen();
            Admin\FirstRun::listen();
            Health\WebSide::listen($diagnosis);
            $this->addScreens();
        }
        add_filter('site_status_tests', static fn(array $tests): array => (new Health\SiteHealth($diagnosis()))->addTo(
            $tests,
        ));
        if (defined('WP_CLI')) {
            Cli\Command::registerAll(
                $this->client,
                $this->entries(),
                $upkeep,
                $this->alerts(),
                new Evidence\Subjects($this->scope),
            );
            \WP_CLI::add_command('tallystick setup', new Cli\SetupCommand($upkeep, $diagnosis(), $this->library));
        }
    }

    private function collect(): Collectors\Site\Families
    {
        $this->transactions->watch();
        $scope = $this->scope;
        $scope->passwords->listen();
        (new Collectors\Lifecycle($scope))->listen();
        (new Collectors\Columns($scope, new Collectors\Autosaves($scope)))->listen();
        (new Collectors\Meta($scope))->listen();
        (new Collectors\Terms($scope))->listen();
        (new Collectors\Files($scope))->listen();
        add_action('tallystick_log', $this->calls->log(...));
        $options = new Collectors\OptionWatch($scope);
        $options->listen();
        (new Collectors\Settings($this->recorder))->listen($options);
        $families = new Collectors\Site\Families($scope, $this->recorder);
        $families->listen($options);

        return $families;
    }

    private function guardRecords(): void
    {
        $postTypes = $this->postTypes;
        $postTypes->listen();
        Access\Roles::listen();
        (new Access\Capabilities($this->fields))->listen();
        (new Access\Deletion($this->fields))->listen();
        (new Access\Queries($this->fields))->listen();
        (new Access\CommentQueries($this->fields))->listen();
        (new Access\Exits($this->fields))->listen();
        (new Access\CoreRoutes($this->fields, $postTypes))->listen();
        (new Portal\RecordPage($this->fields, $this->projector, $postTypes))->listen();
    }

    private function addRoutes(): void
    {
        $routes = new Rest\Routes($this->fields);
        $editor = new Records\Editor($this->client, $this->fields, $this->projector);
        (new Rest\LogRoutes($routes, $this->client, $this->entries()))->register();
        (new Rest\ScreenRoutes($routes, $this->client, $this->entries(), $this->scope))->register();
        (new Rest\JobRoutes($routes, $this->client, $this->scope, $this->driftWatch()))->register();
        foreach (Access\RecordTypes::NAMES as $type) {
            (new Rest\RecordRoutes($routes, $this->fields, $this->projector, $editor))->register($type);
            (new Rest\VaultRoutes($routes, $this->vault))->register($type);
        }
    }

    private function addScreens(): void
    {
        $form = new Admin\Records\FieldsForm(
            $this->fields,
            $this->projector,
            new Records\Editor($this->client, $this->fields, $this->projector),
        );
        $boxes = new Admin\Records\Boxes($this->scope, $this->postTypes, $form);
        $boxes->listen();
        (new Admin\Menu($this->client, $this->entries()))->listen();
        $checkpoints = new Evidence\Checkpoints($this->client);
        (new Admin\EvidenceScreen($checkpoints, $this->driftWatch()))->listen();
        (new Admin\CustodyScreen($this->client))->listen();
        (new Admin\Downloads(new Transfer\Export($this->client, $this->fields), $checkpoints, $this->fields))->listen();
        (new Admin\Records\ImportScreen($this->client, $this->fields))->listen();
        (new Admin\NetworkScreen($this->entries()))->listen();
        (new Admin\AlertsScreen($this->client, $this->alerts()))->listen();
        (new Admin\SettingsScreen($this->scope))->listen();
        (new Admin\Records\DirectoryScreen($this->fields, $this->postTypes))->listen();
        (new Admin\Records\Archiving($this->fields))->listen();
        (new Admin\Records\StaffScreen($this->fields, $this->postTypes, $boxes, $form))->listen();
    }

    private function alerts(): Outbound\Alerts
    {
        return new Outbound\Alerts($this->client, new Wording\Sentences($this->fields));
    }

    private function entries(): Reading\Entries
    {
        return new Reading\Entries($this->client, new Wording\Sentences($this->fields));
    }

    private function driftWatch(): Evidence\DriftWatch
    {
        return new Evidence\DriftWatch(
            new Evidence\Drift($this->client, new Evidence\Subjects($this->scope)),
            $this->recorder,
        );
    }
}
