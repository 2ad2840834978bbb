<?php

declare(strict_types=1);

namespace Tallystick\Custody;

use Tallystick\Core\Client;
use Tallystick\Core\Database;
use Tallystick\Core\Failure;

/** The triggers that refuse UPDATE and DELETE from outside, and the grants for a database user of the core's own. */
final class Hardening
{
    public function __construct(
        private readonly Client $client,
    ) {}

    /**
     * @param 'install'|'remove'|'ask' $what
     * @return array{triggers: int, wanted: int}
     * @throws Failure
     */
    public function apply(string $what): array
    {
        /** @var array{triggers: int, wanted: int} */
        return $this->client->call('harden', [
            'on' => ['install' => true, 'remove' => false][$what] ?? null,
            'has_own_user' => Database::hasOwnUser(),
        ]);
    }

    /** @param array{triggers: int, wanted: int} $state */
    public static function describe(array $state): string
    {
        return match ($state['triggers']) {
            0 => __('The triggers are off.', 'tallystick'),
            $state['wanted'] => __(
                'The triggers are on: the database refuses UPDATE and DELETE on the log and the vault from outside the plugin.',
                'tallystick',
            ),
            default => __('Some of the triggers are missing. Switch them on again.', 'tallystick'),
        };
    }

    /** @throws Failure */
    public function grants(string $user): string
    {
        $facts = Database::rows('SELECT CURRENT_USER(), @@log_bin')[0] ?? [];
        $hasBinaryLog = (int) ($facts[1] ?? 0) === 1;
        $aboutBinaryLog = __(
            'The server keeps a binary log, so the triggers can be switched on or off only while log_bin_trust_function_creators is 1. A hosted database may have that setting in its control panel.',
            'tallystick',
        );
        /** @var list<string> $statements */
        $statements = $this->client->call('harden_grants', [
            'wordpress' => $facts[0] ?? '',
            'user' => $user,
            'has_binary_log' => $hasBinaryLog,
        ]);

        return implode("\n", [
            '-- ' . __('Run this as the database’s administrator, with a password of your own.', 'tallystick'),
            ...($hasBinaryLog ? ["-- {$aboutBinaryLog}"] : []),
            ...$statements,
            '-- '
                . __(
                    'Then define TALLYSTICK_DB_USER and TALLYSTICK_DB_PASSWORD in wp-config.php, and switch the triggers on (again).',
                    'tallystick',
                ),
        ]);
    }
}
