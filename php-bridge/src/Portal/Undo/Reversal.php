<?php

declare(strict_types=1);

namespace Tallystick\Portal\Undo;

use Tallystick\Base\Failure;
use Tallystick\Base\Why;
use Tallystick\Base\Wire;
use Tallystick\Evidence\Drift;
use Tallystick\Evidence\PastRecord;
use Tallystick\Portal\Access\Viewer;
use WP_Post;

/**
 * Puts logged values back into one record. Making one judges it, and writes nothing.
 *
 * @phpstan-import-type Fact from Drift
 * @phpstan-import-type Given from Why
 * @phpstan-import-type Row from PastRecord
 * @phpstan-type Restorable array{field_name: string, source: string|null, logged: Fact, actual: Fact, differs: bool|null, obstacle: string|null}
 * @phpstan-type Wish array{fields: list<Restorable>, names: array<string, string>, has_changed_since?: bool}
 */
final class Reversal
{
    /** @var list<Row> The fields that it changes. */
    public array $rows = [];

    /** @var list<string> For each field that differs and cannot be put back, why. */
    public array $left = [];

    /** @var list<string> What the user must agree to first. */
    public array $questions = [];

    private readonly Rewrite $rewrite;

    /**
     * @param Wish $wish
     * @param Given $why
     * @throws Failure
     */
    public function __construct(
        public readonly WP_Post $post,
        Viewer $viewer,
        private readonly array $wish,
        private readonly array $why,
    ) {
        $this->rewrite = new Rewrite($post, $viewer, $wish['names']);
        foreach ($wish['fields'] as $field) {
            $row =
                PastRecord::rows(['type' => $post->post_type, 'fields' => [$field], 'names' => $wish['names']])[0]
                ?? null;
            if ($row === null || $field['differs'] === false) {
                continue;
            }
            $obstacle = $field['obstacle'] ?? $this->rewrite->add(
                $field['source'],
                $field['field_name'],
                $field['logged']['value'] ?? null,
            );
            if ($obstacle === null) {
                $this->rows[] = $row;
            } else {
                $this->left[] = sprintf(self::explain($obstacle), $row['field']);
            }
        }
        $this->rewrite->check();
        $this->questions = array_values(array_filter([
            $wish['has_changed_since'] ?? false
                ? __(
                    'The field has been changed again since that entry. Its newer value will be replaced.',
                    'tallystick',
                )
                : null,
            ...$this->rewrite->crossings(),
        ]));
    }

    /** Differs once the record is no longer as a preview showed it. */
    public function digest(): string
    {
        return wp_hash(Wire::json($this->wish['fields']));
    }

    /** @throws Failure */
    public function carryOut(string $reason): string
    {
        Why::during(['reason' => $reason] + $this->why, $this->rewrite->write(...));

        return sprintf(
            /* translators: 1: a record's name, 2: a list of fields. */
            __('These fields of “%1$s” were put back: %2$s.', 'tallystick'),
            $this->post->post_title,
            implode(', ', array_column($this->rows, 'field')),
        );
    }

    private static function explain(string $obstacle): string
    {
        return match ($obstacle) {
            /* translators: %s: a field's name. */
            'redacted' => __(
                '%s cannot be put back, because it held a secret, which the log does not keep.',
                'tallystick',
            ),
            /* translators: %s: a field's name. */
            'cut' => __('%s cannot be put back, because the log does not have all of its value.', 'tallystick'),
            /* translators: %s: a field's name. */
            'several' => __('%s cannot be put back from here, because it is stored in several rows.', 'tallystick'),
            /* translators: %s: a field's name. */
            'gone' => __('%s cannot be put back, because a term that it had was deleted.', 'tallystick'),
            /* translators: %s: a field's name. */
            'filtered' => __(
                '%s cannot be put back, because WordPress would change the value when you save it.',
                'tallystick',
            ),
            /* translators: %s: a field's name. */
            'elsewhere' => __('%s cannot be put back from here. Change it on the record’s own screen.', 'tallystick'),
            /* translators: %s: a field's name. */
            default => __(
                '%s cannot be put back, because the log does not show for certain what it was.',
                'tallystick',
            ),
        };
    }
}
