<?php

declare(strict_types=1);

namespace Tallystick\Retention;

use Tallystick\Base\Roles;
use Tallystick\Ui\Cli\Command;
use Tallystick\Ui\Cli\Flags;
use WP_CLI;

final class RedactCommand
{
    public function __construct(
        private readonly Redaction $redaction,
    ) {}

    /**
     * Permanently removes the values of entries that hold a secret. It is logged and alerted, and the log still verifies.
     *
     * It needs --user, with an account that has the capability tallystick_redact_log.
     *
     * ## OPTIONS
     *
     * <seq>...
     * : The numbers of the entries, up to 200.
     *
     * --reason=<text>
     * : Why. It is sealed into the log.
     *
     * ## EXAMPLES
     *
     *     wp tallystick redact 41 42 --reason="A password was pasted into the notes" --user=admin
     *
     * @param list<string> $arguments
     * @param array<string, bool|string> $options
     */
    public function __invoke(array $arguments, array $options): void
    {
        $entries = array_map(static fn(string $seq): int => (int) Flags::number(['seq' => $seq], 'seq'), $arguments);
        $reason = (string) Flags::value($options, 'reason');
        if (!current_user_can(Roles::REDACT)) {
            WP_CLI::error(__(
                'Add --user with an account that has the capability tallystick_redact_log, as administrators do.',
                'tallystick',
            ));
        }
        WP_CLI::success(Command::orExit(fn(): string => $this->redaction->redact($entries, $reason)));
    }
}
