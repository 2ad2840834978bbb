<?php

declare(strict_types=1);

namespace Tallystick;

use Tallystick\Alerts\Alerts;
use Tallystick\Alerts\AlertsScreen;
use Tallystick\Base\Fields;
use Tallystick\Base\Roles;
use Tallystick\Bridge\Client;
use Tallystick\Bridge\Library;
use Tallystick\Evidence\Checkpoints;
use Tallystick\Evidence\DailyVerification;
use Tallystick\Evidence\Drift;
use Tallystick\Evidence\DriftWatch;
use Tallystick\Evidence\EvidenceScreen;
use Tallystick\Evidence\PresentRecords;
use Tallystick\Evidence\Verification;
use Tallystick\Portal\Access\Capabilities;
use Tallystick\Portal\Access\CommentQueries;
use Tallystick\Portal\Access\CoreRoutes;
use Tallystick\Portal\Access\Deletion;
use Tallystick\Portal\Access\Queries;
use Tallystick\Portal\Access\RecordTypes;
use Tallystick\Portal\Access\UncheckedOutput;
use Tallystick\Portal\Import\ImportRoutes;
use Tallystick\Portal\Import\ImportScreen;
use Tallystick\Portal\Records\Editor;
use Tallystick\Portal\Records\PostTypes;
use Tallystick\Portal\Records\Projector;
use Tallystick\Portal\Records\RecordPage;
use Tallystick\Portal\Records\RecordRoutes;
use Tallystick\Portal\Screens\Archiving;
use Tallystick\Portal\Screens\Boxes;
use Tallystick\Portal\Screens\DirectoryScreen;
use Tallystick\Portal\Screens\FieldsForm;
use Tallystick\Portal\Screens\StaffScreen;
use Tallystick\Portal\Timeline\TimelineBlock;
use Tallystick\Portal\Vault\Vault;
use Tallystick\Portal\Vault\VaultRoutes;
use Tallystick\Reading\Abilities;
use Tallystick\Reading\Entries;
use Tallystick\Reading\Export;
use Tallystick\Reading\LogRoutes;
use Tallystick\Reading\Screens\LogDownload;
use Tallystick\Reading\Screens\Menu;
use Tallystick\Reading\Screens\NetworkScreen;
use Tallystick\Reading\Screens\ScreenRoutes;
use Tallystick\Reading\Sentences\Sentences;
use Tallystick\Recording\Calls;
use Tallystick\Recording\OptionWatch;
use Tallystick\Recording\OwnSettings;
use Tallystick\Recording\Posts\AcfPasswords;
use Tallystick\Recording\Posts\Autosaves;
use Tallystick\Recording\Posts\Files;
use Tallystick\Recording\Posts\Lifecycle;
use Tallystick\Recording\Posts\Meta;
use Tallystick\Recording\Posts\PostColumns;
use Tallystick\Recording\Posts\Terms;
use Tallystick\Recording\Posts\TrackedPosts;
use Tallystick\Recording\Recorder;
use Tallystick\Recording\Site\Families;
use Tallystick\Recording\Transactions;
use Tallystick\Retention\PersonalData;
use Tallystick\Retention\RetentionScreen;
use Tallystick\Setup\Commands\SetupCommand;
use Tallystick\Setup\Cron;
use Tallystick\Setup\Health\Diagnosis;
use Tallystick\Setup\Health\SiteHealth;
use Tallystick\Setup\Health\WebSide;
use Tallystick\Setup\Installer;
use Tallystick\Setup\Screens\FirstRun;
use Tallystick\Setup\Screens\KeyDownload;
use Tallystick\Setup\Screens\Notices;
use Tallystick\Setup\Screens\SettingsScreen;
use Tallystick\Setup\Screens\WelcomeScreen;
use Tallystick\Ui\Cli\Command;
use Tallystick\Ui\Routes;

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
    private readonly TrackedPosts $scope;
    private readonly PostTypes $postTypes;

    private function __construct()
    {
        $this->fields = new Fields();
        $this->library = new Library();
        $this->client = new Client($this->library, $this->fields);
        $this->transactions = new Transactions();
        $this->recorder = new Recorder($this->client, $this->transactions);
        $this->calls = new Calls($this->recorder, $this->fields);
        $this->scope = new TrackedPosts($this->recorder, $this->fields, new AcfPasswords());
        $this->postTypes = new PostTypes($this->fields);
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
        (new TimelineBlock($this->scope))->listen();
        add_action('rest_api_init', $this->addRoutes(...));
        $upkeep = new Installer($this->library, $this->client, $this->recorder);
        $upkeep->listen($file, fn(): mixed => (new Cron(
            $this->client,
            $upkeep,
            $families->inventory,
            new DailyVerification(new Verification($this->client), $this->recorder),
            $this->alerts(),
            $this->driftWatch(),
        ))->run());
        add_action('tallystick_activated', fn(): array => $this->driftWatch()->daily(self::BASELINE_SECONDS));
        (new PersonalData($this->client))->listen();
        (new Abilities(fn(): Routes => new Routes($this->fields)))->listen();
        $diagnosis = fn(): Diagnosis => new Diagnosis($this->client, $this->library);
        if (is_admin()) {
            (new Notices($this->library, $this->client, $upkeep))->listen();
            (new WelcomeScreen($this->client, $this->alerts(), $diagnosis))->listen();
            (new KeyDownload($this->client, $this->recorder, $this->alerts()))->listen();
            FirstRun::listen();
            WebSide::listen($diagnosis);
            $this->addScreens();
        }
        add_filter('site_status_tests', static fn(array $tests): array => (new SiteHealth($diagnosis()))->addTo(
            $tests,
        ));
        if (defined('WP_CLI')) {
            Command::registerAll(
                $this->client,
                $this->entries(),
                $upkeep,
                $this->alerts(),
                new PresentRecords($this->scope),
            );
            \WP_CLI::add_command('tallystick setup', new SetupCommand($upkeep, $diagnosis(), $this->library));
        }
    }

    private function collect(): Families
    {
        $this->transactions->watch();
        $scope = $this->scope;
        $scope->passwords->listen();
        (new Lifecycle($scope))->listen();
        (new PostColumns($scope, new Autosaves($scope)))->listen();
        (new Meta($scope))->listen();
        (new Terms($scope))->listen();
        (new Files($scope))->listen();
        add_action('tallystick_log', $this->calls->log(...));
        $options = new OptionWatch($scope);
        $options->listen();
        (new OwnSettings($this->recorder))->listen($options);
        $families = new Families($scope, $this->recorder);
        $families->listen($options);

        return $families;
    }

    private function guardRecords(): void
    {
        $postTypes = $this->postTypes;
        $postTypes->listen();
        Roles::listen();
        (new Capabilities($this->fields))->listen();
        (new Deletion($this->fields))->listen();
        (new Queries($this->fields))->listen();
        (new CommentQueries($this->fields))->listen();
        (new UncheckedOutput($this->fields))->listen();
        (new CoreRoutes($this->fields, $postTypes))->listen();
        (new RecordPage($this->fields, $this->projector, $postTypes))->listen();
    }

    private function addRoutes(): void
    {
        $routes = new Routes($this->fields);
        $editor = new Editor($this->client, $this->fields, $this->projector);
        (new LogRoutes($routes, $this->client, $this->entries()))->register();
        (new ScreenRoutes($routes, $this->client, $this->entries(), $this->scope))->register();
        (new ImportRoutes($routes, $this->client, $this->scope, $this->driftWatch()))->register();
        foreach (RecordTypes::NAMES as $type) {
            (new RecordRoutes($routes, $this->fields, $this->projector, $editor))->register($type);
            (new VaultRoutes($routes, $this->vault))->register($type);
        }
    }

    private function addScreens(): void
    {
        $form = new FieldsForm(
            $this->fields,
            $this->projector,
            new Editor($this->client, $this->fields, $this->projector),
        );
        $boxes = new Boxes($this->scope, $this->postTypes, $form);
        $boxes->listen();
        (new Menu($this->client, $this->entries()))->listen();
        $checkpoints = new Checkpoints($this->client);
        (new EvidenceScreen($checkpoints, $this->driftWatch()))->listen();
        (new RetentionScreen($this->client))->listen();
        (new LogDownload(new Export($this->client, $this->fields), $checkpoints, $this->fields))->listen();
        (new ImportScreen($this->client, $this->fields))->listen();
        (new NetworkScreen($this->entries()))->listen();
        (new AlertsScreen($this->client, $this->alerts()))->listen();
        (new SettingsScreen($this->scope))->listen();
        (new DirectoryScreen($this->fields, $this->postTypes))->listen();
        (new Archiving($this->fields))->listen();
        (new StaffScreen($this->fields, $this->postTypes, $boxes, $form))->listen();
    }

    private function alerts(): Alerts
    {
        return new Alerts($this->client, new Sentences($this->fields));
    }

    private function entries(): Entries
    {
        return new Entries($this->client, new Sentences($this->fields));
    }

    private function driftWatch(): DriftWatch
    {
        return new DriftWatch(
            new Drift($this->client, new PresentRecords($this->scope)),
            $this->recorder,
        );
    }
}
