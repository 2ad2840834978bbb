<?php

declare(strict_types=1);

namespace Tallystick\Reading\Screens;

use Tallystick\Base\Failure;
use Tallystick\Base\Roles;
use Tallystick\Base\Wire;
use Tallystick\Evidence\Findings;
use Tallystick\Reading\Entries;
use Tallystick\Ui\Action;
use Tallystick\Ui\Controls;
use Tallystick\Ui\Html;
use Tallystick\Ui\Labels;
use Tallystick\Ui\Page;
use Tallystick\Ui\Ui;

/**
 * One entry: what changed, through which request, and its place in the chain.
 *
 * @phpstan-import-type Shown from Entries
 */
final class EntryScreen
{
    public function __construct(
        private readonly EntryValues $values,
        private readonly Entries $entries,
    ) {}

    /** @throws Failure */
    public function render(int $seq): Html
    {
        $entry = $this->entries->named($seq);
        $history = Lines::history($entry);
        $text = static fn(string $key): string => is_scalar($entry[$key] ?? null) ? (string) $entry[$key] : '';
        $code = static fn(string $key): ?Html => $text($key) === '' ? null : Html::tag('code', [], $text($key));

        return Html::join(
            Html::p(Html::link(admin_url('admin.php?page=tallystick'), __('← All entries', 'tallystick'))),
            self::warning($entry),
            Ui::panel($entry['event'], Ui::facts([
                __('When', 'tallystick') => Ui::exactTime(Acts::moment($entry)),
                __('Who', 'tallystick') => implode(
                    ' · ',
                    array_unique(array_filter([$entry['name'] ?? '', $entry['actor'], $text('user_email')])),
                ),
                __('Record', 'tallystick') => $history === null ? null : Html::link($history, $entry['record']),
                __('Why', 'tallystick') => Remarks::why($entry),
                __('Action', 'tallystick') => $code('action'),
                __('Field', 'tallystick') => $code('field_name'),
                __('File', 'tallystick') => $text('file_name'),
                __('Outcome', 'tallystick') => $entry['outcome'] === 'success'
                    ? null
                    : Ui::badge('bad', __('Failed', 'tallystick')),
                __('Scope', 'tallystick') => $text('scope'),
                __('Origin', 'tallystick') => $text('origin'),
                __('Metadata', 'tallystick') => ($entry['metadata'] ?? null) === null
                    ? null
                    : Html::tag('code', [], Wire::json($entry['metadata'])),
            ])),
            $entry['old_value'] === null && $entry['new_value'] === null ? null : $this->values->change($entry),
            $this->values->wholeRecord($entry),
            self::mayRedact($entry) ? self::redaction($seq) : null,
            Ui::panel(
                __('Request', 'tallystick'),
                Ui::facts([
                    __('Channel', 'tallystick') => $entry['adopted']
                        ? __(
                            'Unknown. Other code wrote this entry, and Tallystick sealed it later (adopted it).',
                            'tallystick',
                        )
                        : Labels::channel($entry['channel']),
                    __('Route', 'tallystick') => trim("{$text('method')} {$text('route')}"),
                    __('Response status', 'tallystick') => $text('status'),
                    __('Address', 'tallystick') => $text('ip_address'),
                    __('Hash of the IP address', 'tallystick') => $code('ip_hash'),
                    __('User agent', 'tallystick') => $text('user_agent'),
                    __('Request ID', 'tallystick') => $code('request_id'),
                ]),
            ),
            self::seal($entry, $code('hash'), $code('prev_hash')),
        );
    }

    /** @param Shown $entry */
    private static function warning(array $entry): ?Html
    {
        return match ($entry['integrity']) {
            'altered' => Ui::notice(
                'error',
                Html::tag(
                    'strong',
                    [],
                    __('This entry was altered after it was sealed. Do not rely on what it says.', 'tallystick'),
                ),
                ' ' . ucfirst(Findings::damage((string) $entry['damage'])),
            ),
            'late' => Ui::notice('warning', __(
                'This entry was added late. Something other than Tallystick wrote it after sealing had begun, so nothing shows that it is true.',
                'tallystick',
            )),
            default => $entry['imported'] === null
                ? null
                : Ui::notice('info', sprintf(
                    /* translators: %s: the name of a plugin. */
                    __(
                        'This entry was imported from %s. Its seal shows that it has not changed since then, but not that it was true.',
                        'tallystick',
                    ),
                    Labels::source($entry['imported']),
                )),
        };
    }

    private static function redaction(int $seq): Html
    {
        return Html::tag(
            'details',
            ['class' => 'tallystick-panel'],
            Html::tag('summary', [], __('Does this entry show a secret?', 'tallystick')),
            Html::p(__(
                'Redacting removes the entry’s field name and values for good. Who acted, and when, stays. Your name and reason are logged, and an alert is sent.',
                'tallystick',
            )),
            Action::form('redact', ['entry' => $seq], __('Redact this entry', 'tallystick'), Controls::reason()),
        );
    }

    /** @param Shown $entry */
    private static function seal(array $entry, ?Html $hash, ?Html $previous): Html
    {
        $seq = $entry['seq'];

        return Ui::panel(
            __('Seal', 'tallystick'),
            Ui::facts([
                __('Entry', 'tallystick') => (string) $seq,
                __('Integrity', 'tallystick') => Labels::integrity($entry['integrity']) ?? __('Intact', 'tallystick'),
                __('Hash', 'tallystick') => $hash,
                __('Previous hash', 'tallystick') => $seq > 1
                    ? Html::link(Page::ofEntry($seq - 1), $previous)
                    : $previous,
            ]),
        );
    }

    /** @param Shown $entry */
    private static function mayRedact(array $entry): bool
    {
        return $entry['blanked_by'] === null
        && $entry['integrity'] !== 'altered'
        && $entry['action'] !== 'entries_redacted'
        && current_user_can(Roles::REDACT);
    }
}
