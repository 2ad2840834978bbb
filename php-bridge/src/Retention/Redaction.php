<?php

declare(strict_types=1);

namespace Tallystick\Retention;

use Tallystick\Base\Failure;
use Tallystick\Base\Input;
use Tallystick\Base\Items;
use Tallystick\Bridge\Client;

/** Takes the values out of entries that hold a secret. */
final class Redaction
{
    public function __construct(
        private readonly Client $client,
    ) {}

    /**
     * @param list<int> $entries
     * @throws Failure
     */
    public function redact(array $entries, string $reason): string
    {
        $count = count(Items::of($this->client->call('redact', ['entries' => $entries, 'reason' => $reason])));
        do_action('tallystick_alert_now');
        /* translators: %s: a number of entries. */
        $format = _n('Redacted %s entry.', 'Redacted %s entries.', $count, 'tallystick');

        $done = sprintf($format, number_format_i18n($count));

        return $count === 0
            ? __('Nothing was done, because the values had been removed already.', 'tallystick')
            : "{$done} "
            . __(
                'Change the secret too: backups, exports and forwarded copies still have it. If a record still holds it, in a field or in its slug, take it out there and redact the entry of that change too.',
                'tallystick',
            );
    }

    public function redactFromScreen(): string
    {
        return $this->redact([Input::number('entry')], Input::postedLine('reason'));
    }
}
