<?php

declare(strict_types=1);

namespace Tallystick\Reading\Screens;

use Tallystick\Base\Failure;
use Tallystick\Base\Roles;
use Tallystick\Base\Wire;
use Tallystick\Bridge\Client;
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
    /** wp_text_diff() takes quadratic time. */
    private const LONGEST_DIFFED = 50_000;
    private const LONGEST_SHOWN = 200_000;

    public function __construct(
        private readonly Client $client,
        private readonly Entries $entries,
    ) {}

    /** @throws Failure */
    public function render(int $seq): Html
    {
        $entry = $this->entries->one($seq);
        $text = static fn(string $key): string => is_scalar($entry[$key] ?? null) ? (string) $entry[$key] : '';
        $code = static fn(string $key): ?Html => $text($key) === '' ? null : Html::tag('code', [], $text($key));

        return Html::join(
            Html::p(Html::link(admin_url('admin.php?page=tallystick'), __('← All entries', 'tallystick'))),
            self::warning($entry),
            Ui::panel($entry['event'], Ui::facts([
                __('When', 'tallystick') => Ui::exactTime(Saves::moment($entry)),
                __('Who', 'tallystick') =>
                    $entry['actor'] . ($text('user_email') === '' ? '' : " ({$text('user_email')})"),
                __('Record', 'tallystick') => Saves::subject($entry),
                __('Action', 'tallystick') => $code('action'),
                __('Field', 'tallystick') => $code('field_name'),
                __('File', 'tallystick') => $text('file_name'),
                __('Outcome', 'tallystick') => Ui::outcome($entry['outcome']),
                __('Scope', 'tallystick') => $text('scope'),
                __('Source', 'tallystick') => $text('origin'),
                __('Metadata', 'tallystick') => ($entry['metadata'] ?? null) === null
                    ? null
                    : Html::tag('code', [], Wire::json($entry['metadata'])),
            ])),
            $entry['old_value'] === null && $entry['new_value'] === null ? null : $this->change($entry),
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

    /**
     * @param Shown $entry
     * @throws Failure
     */
    private function change(array $entry): Html
    {
        /** @var array{rows: list<array{string, string|null, string|null}>, more: int} $paths */
        $paths = $this->client->call('paths', ['seq' => $entry['seq']]);
        [$old, $new] = [$entry['old_value'], $entry['new_value']];
        $difference = $paths['rows'] === []
            ? self::wordDiff($old, $new)
            : self::pathDiff($paths['rows'], $paths['more']);
        $stored = Ui::facts([
            __('Before', 'tallystick') => self::value($old),
            __('After', 'tallystick') => self::value($new),
        ]);

        return Ui::panel(
            __('Change', 'tallystick'),
            $difference,
            $difference === null
                ? $stored
                : Html::tag('details', [], Html::tag('summary', [], __('Values as stored', 'tallystick')), $stored),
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
            default => null,
        };
    }

    private static function wordDiff(?string $old, ?string $new): ?Html
    {
        $titles = [
            'title_left' => esc_html__('Before', 'tallystick'),
            'title_right' => esc_html__('After', 'tallystick'),
        ];
        $table =
            $old === null || $new === null || strlen($old . $new) > self::LONGEST_DIFFED
                ? ''
                : wp_text_diff($old, $new, $titles);

        return $table === '' ? null : Html::trusted($table);
    }

    /** @param list<array{string, string|null, string|null}> $rows */
    private static function pathDiff(array $rows, int $more): Html
    {
        $heading = static fn(string $label): Html => Html::tag('th', ['scope' => 'col'], $label);
        $cell = static fn(string $tag, ?string $value): Html => Html::tag(
            'td',
            [],
            $value === null ? '—' : Html::tag($tag, [], $value),
        );
        $lines = [];
        foreach ($rows as [$path, $old, $new]) {
            $lines[] = Html::tag(
                'tr',
                [],
                Html::tag('th', ['scope' => 'row'], $path === '' ? __('The whole value', 'tallystick') : $path),
                $cell('del', $old),
                $cell('ins', $new),
            );
        }
        $head = Html::tag('thead', [], Html::tag('tr', [], ...array_map($heading, [
            __('Path', 'tallystick'),
            __('Before', 'tallystick'),
            __('After', 'tallystick'),
        ])));

        return Html::join(
            Html::tag(
                'table',
                ['class' => 'widefat fixed striped tallystick-paths'],
                $head,
                Html::tag('tbody', [], ...$lines),
            ),
            $more === 0
                ? null
                : Html::p(sprintf(
                    /* translators: %d: a number of differences. */
                    _n('%d more difference is not shown.', '%d more differences are not shown.', $more, 'tallystick'),
                    $more,
                )),
        );
    }

    private static function value(?string $value): Html
    {
        if ($value === null || $value === '') {
            return Html::tag('em', [], $value === null ? __('Not set', 'tallystick') : __('Empty', 'tallystick'));
        }
        $rest = strlen($value) > self::LONGEST_SHOWN
            ? __(
                'Only the start of this value is shown. Export the entry from the Audit Log to get all of it.',
                'tallystick',
            )
            : null;

        return Html::join(Html::tag('pre', [], substr($value, 0, self::LONGEST_SHOWN)), $rest);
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
