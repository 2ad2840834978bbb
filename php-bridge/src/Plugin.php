<?php

declare(strict_types=1);

namespace Tallystick;

use Tallystick\Collectors\Scope;
use Tallystick\Core\Client;
use Tallystick\Core\Library;
use Tallystick\Recording\Calls;
use Tallystick\Recording\Recorder;
use Tallystick\Recording\Transactions;

/** Puts the parts together. Starting runs no SQL and does not load the core. */
final class Plugin
{
    private static ?self $instance = null;

    public readonly Recorder $recorder;
    public readonly Calls $calls;
    private readonly Library $library;
    private readonly Client $client;
    private readonly Fields $fields;
    private readonly Transactions $transactions;

    private function __construct()
    {
        $this->fields = new Fields();
        $this->library = new Library();
        $this->client = new Client($this->library, $this->fields);
        $this->transactions = new Transactions();
        $this->recorder = new Recorder($this->client, $this->transactions);
        $this->calls = new Calls($this->recorder, $this->fields);
    }

    public static function instance(): self
    {
        return self::$instance ??= new self();
    }

    public function start(string $file): void
    {
        $this->transactions->watch();
        $scope = new Scope($this->recorder, $this->fields, new Collectors\AcfPasswords());
        $scope->passwords->listen();
        (new Collectors\Lifecycle($scope))->listen();
        (new Collectors\Columns($scope))->listen();
        (new Collectors\Meta($scope))->listen();
        (new Collectors\Terms($scope))->listen();
        (new Collectors\Files($scope))->listen();
        add_action('tallystick_log', $this->calls->log(...));
        add_action(
            'after_setup_theme',
            static fn(): mixed => require_once dirname($file) . '/functions-late.php',
            PHP_INT_MIN,
        );

        (new Portal\PostTypes($this->fields))->listen();
        $upkeep = new Upkeep($this->library, $this->client, $this->recorder);
        $upkeep->listen($file);
        if (is_admin()) {
            (new Admin\Notices($this->library, $upkeep))->listen();
        }
        if (defined('WP_CLI')) {
            Cli\Command::registerAll(new Cli\Core($this->client, $upkeep), new Wording\Sentences($this->fields));
        }
    }
}
