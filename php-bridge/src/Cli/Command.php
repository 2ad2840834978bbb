<?php

declare(strict_types=1);

namespace Tallystick\Cli;

use Closure;
use Tallystick\Access\Roles;
use Tallystick\Core\Client;
use Tallystick\Core\Failure;
use Tallystick\Custody\Hardening;
use Tallystick\Custody\PersonalData;
use Tallystick\Custody\Retention;
use Tallystick\Evidence\Checkpoints;
use Tallystick\Evidence\Drift;
use Tallystick\Evidence\State;
use Tallystick\Evidence\Subjects;
use Tallystick\Health\Fix;
use Tallystick\Outbound\Alerts;
use Tallystick\Outbound\Forwarder;
use Tallystick\Reading\Entries;
use Tallystick\Reading\Verification;
use Tallystick\Transfer\Export;
use Tallystick\Upkeep;
use Tallystick\Wording\Plain;
use WP_CLI;
use WP_CLI\Dispatcher\CommandNamespace;

/** Reads, verifies and looks after the audit log and the vault. */
final class Command extends CommandNamespace
{
    public static function registerAll(
        Client $client,
        Entries $entries,
        Upkeep $upkeep,
        Alerts $alerts,
        Subjects $subjects,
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
