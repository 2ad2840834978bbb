<?php

declare(strict_types=1);

namespace Tallystick\Retention;

use Tallystick\Base\Database;
use Tallystick\Base\Failure;
use Tallystick\Bridge\Client;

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
            0 => __(
                'Database protection is off. When it is on, the database refuses changes to the log that do not come from Tallystick.',
                'tallystick',
            ),
            $state['wanted'] => __(
                'Database protection is on. The database refuses to change or delete anything in the log or the vaults unless the request comes from Tallystick.',
                'tallystick',
            ),
            default => __(
                'Database protection is incomplete, because some of its triggers are missing. Turn it on again.',
                'tallystick',
            ),
        };
    }

    /** @throws Failure */
    public function grants(string $user): string
    {
        $facts = Database::rows('SELECT CURRENT_USER(), @@log_bin')[0] ?? [];
        $hasBinaryLog = (int) ($facts[1] ?? 0) === 1;
        $aboutBinaryLog = __(
            'The database server keeps a binary log, so database protection can be turned on or off only while log_bin_trust_function_creators is 1. A hosted database may have that setting in its control panel.',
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
                    'Then define TALLYSTICK_DB_USER and TALLYSTICK_DB_PASSWORD in wp-config.php, and turn on database protection, even if it was on before.',
                    'tallystick',
                ),
        ]);
    }
}
