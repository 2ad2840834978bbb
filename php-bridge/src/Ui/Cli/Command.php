<?php

declare(strict_types=1);

namespace Tallystick\Ui\Cli;

use Closure;
use Tallystick\Alerts\AlertCommand;
use Tallystick\Alerts\Alerts;
use Tallystick\Alerts\CheckpointCommand;
use Tallystick\Alerts\ForwardCommand;
use Tallystick\Alerts\Forwarder;
use Tallystick\Base\Failure;
use Tallystick\Base\Plain;
use Tallystick\Base\Roles;
use Tallystick\Bridge\Client;
use Tallystick\Bridge\Fix;
use Tallystick\Evidence\Checkpoints;
use Tallystick\Evidence\Drift;
use Tallystick\Evidence\DriftCommand;
use Tallystick\Evidence\OriginCommand;
use Tallystick\Evidence\PresentRecords;
use Tallystick\Evidence\State;
use Tallystick\Evidence\StateCommand;
use Tallystick\Evidence\Verification;
use Tallystick\Evidence\VerifyCommand;
use Tallystick\Portal\Import\ImportCommand;
use Tallystick\Portal\Vault\VaultCommand;
use Tallystick\Reading\Commands\BundleCommand;
use Tallystick\Reading\Commands\ExportCommand;
use Tallystick\Reading\Commands\ListCommand;
use Tallystick\Reading\Commands\ShowCommand;
use Tallystick\Reading\Commands\StatsCommand;
use Tallystick\Reading\Entries;
use Tallystick\Reading\Export;
use Tallystick\Recording\AdoptCommand;
use Tallystick\Retention\HardenCommand;
use Tallystick\Retention\Hardening;
use Tallystick\Retention\PersonalData;
use Tallystick\Retention\PrivacyCommand;
use Tallystick\Retention\PruneCommand;
use Tallystick\Retention\Retention;
use Tallystick\Setup\Commands\FlushCommand;
use Tallystick\Setup\Commands\KeyCommand;
use Tallystick\Setup\Commands\StatusCommand;
use Tallystick\Setup\Installer;
use WP_CLI;
use WP_CLI\Dispatcher\CommandNamespace;

/** Reads, verifies and looks after the audit log and the vault. */
final class Command extends CommandNamespace
{
    public static function registerAll(
        Client $client,
        Entries $entries,
        Installer $upkeep,
        Alerts $alerts,
        PresentRecords $subjects,
    ): void {
        WP_CLI::add_command('tallystick', self::class);
        WP_CLI::add_command('tallystick list', new ListCommand($entries), ['synopsis' => ListCommand::synopsis()]);
        WP_CLI::add_command('tallystick show', new ShowCommand($entries));
        WP_CLI::add_command('tallystick stats', new StatsCommand($client), ['synopsis' => StatsCommand::synopsis()]);
        WP_CLI::add_command('tallystick verify', new VerifyCommand(new Verification($client)));
        WP_CLI::add_command('tallystick status', new StatusCommand($client));
        WP_CLI::add_command('tallystick flush', new FlushCommand($client, $upkeep));
        WP_CLI::add_command('tallystick forward', new ForwardCommand(new Forwarder($client), $alerts));
        WP_CLI::add_command('tallystick alert', new AlertCommand($client, $alerts));
        WP_CLI::add_command('tallystick adopt', new AdoptCommand($client));
        WP_CLI::add_command('tallystick key', new KeyCommand($client));
        WP_CLI::add_command('tallystick vault', new VaultCommand($client));
        $fields = $subjects->scope->fields;
        [$export, $checkpoints] = [new Export($client, $fields), new Checkpoints($client)];
        WP_CLI::add_command('tallystick export', new ExportCommand($export, $fields), [
            'synopsis' => ExportCommand::synopsis(),
        ]);
        WP_CLI::add_command('tallystick import', new ImportCommand($client, $fields));
        WP_CLI::add_command('tallystick prune', new PruneCommand(new Retention($client)));
        WP_CLI::add_command('tallystick privacy', new PrivacyCommand(new PersonalData($client)));
        WP_CLI::add_command('tallystick harden', new HardenCommand(new Hardening($client)));
        WP_CLI::add_command('tallystick checkpoint', new CheckpointCommand($client, $checkpoints));
        WP_CLI::add_command('tallystick origin', new OriginCommand($checkpoints));
        WP_CLI::add_command('tallystick bundle', new BundleCommand($export, $checkpoints), [
            'synopsis' => BundleCommand::synopsis(),
        ]);
        WP_CLI::add_command('tallystick state', new StateCommand(new State($client, $subjects), $fields));
        WP_CLI::add_command('tallystick drift', new DriftCommand(new Drift($client, $subjects)));
    }

    /**
     * Ends the command with the cause, and a non-zero exit, where the core fails.
     *
     * @template T
     * @param Closure(): T $work
     * @return T
     */
    public static function orExit(Closure $work): mixed
    {
        try {
            return $work();
        } catch (Failure $failure) {
            $fix = $failure->getCode() === Failure::KEY ? Fix::of($failure) : null;
            WP_CLI::error(ucfirst(Plain::line(
                $fix === null ? $failure->getMessage() : "{$failure->sentence()} {$fix->text()}",
            )));
            exit(1);
        }
    }

    /** @param array<string, mixed> $args */
    public static function call(Client $client, string $name, #[\SensitiveParameter] array $args = []): mixed
    {
        return self::orExit(static fn(): mixed => $client->call($name, $args));
    }

    /** For what someone must answer for. */
    public static function needUser(): void
    {
        if (!current_user_can(Roles::MANAGE_SETTINGS)) {
            WP_CLI::error(__('The log must record who did this. Add --user=<an administrator> to the command.', 'tallystick'));
        }
    }
}
