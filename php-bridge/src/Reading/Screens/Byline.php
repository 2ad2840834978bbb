<?php

declare(strict_types=1);

namespace Tallystick\Reading\Screens;

use Tallystick\Base\Items;
use Tallystick\Reading\Entries;
use Tallystick\Reading\Sentences\Actors;
use Tallystick\Reading\Sentences\Sentences;
use Tallystick\Ui\Html;
use Tallystick\Ui\Labels;
use Tallystick\Ui\Ui;

/**
 * Who acted, when and how, and what a reader must know before they rely on it.
 *
 * @phpstan-import-type Shown from Entries
 */
final class Byline
{
    /** @param Shown $entry */
    public static function of(array $entry): Html
    {
        [$moment, $name] = [Acts::moment($entry), $entry['name'] ?? $entry['actor']];
        $source = Sentences::provenance($entry['imported']);
        $facts = array_filter([
            Html::tag('strong', ['title' => $name === $entry['actor'] ? null : $entry['actor']], $name),
            Html::tag(
                'time',
                ['datetime' => gmdate('c', $moment), 'title' => Ui::exactTime($moment)],
                (string) wp_date((string) get_option('time_format'), $moment),
            ),
            // The dashboard is where most is done, so only the other ways are named.
            in_array($entry['channel'], ['admin', null, $entry['family'] === 'login' ? 'front' : null], strict: true)
            || $name === Labels::channel($entry['channel'])
                ? null
                : Labels::channel($entry['channel']),
            Actors::means($entry),
            (Items::of($entry['metadata'] ?? null)['time_is_unknown'] ?? null) === true
                ? Ui::badge('warning', __('Its real time is unknown', 'tallystick'))
                : null,
            $entry['adopted'] && $entry['integrity'] === 'intact' ? __('Adopted', 'tallystick') : null,
            $source === null ? null : Ui::badge('info', ucfirst($source)),
            $entry['outcome'] === 'success' ? null : Ui::badge('bad', __('Failed', 'tallystick')),
            match ($entry['integrity']) {
                'altered' => Ui::badge('bad', __('Altered: do not rely on this', 'tallystick')),
                'late' => Ui::badge('warning', __('Added late, outside Tallystick', 'tallystick')),
                default => null,
            },
        ]);

        return Html::tag('p', ['class' => 'tallystick-byline'], ...array_map(
            static fn(Html|string $fact): Html => Html::tag('span', [], $fact),
            $facts,
        ));
    }

    /**
     * A picture only where this site serves it: Gravatar would learn who is in the log.
     *
     * @param Shown $entry
     */
    public static function avatar(array $entry): Html
    {
        $id = (int) $entry['user_id'];
        $url = $id > 0 && !$entry['actor_erased'] ? (string) get_avatar_url($id, ['size' => 64]) : '';
        if ($url !== '' && wp_parse_url($url, PHP_URL_HOST) === wp_parse_url(home_url(), PHP_URL_HOST)) {
            return Html::tag('img', ['class' => 'tallystick-avatar', 'src' => $url, 'alt' => '']);
        }
        $initials = [];
        preg_match_all('/(?<![\p{L}\p{N}])[\p{L}\p{N}]/u', $entry['name'] ?? $entry['actor'], $initials);
        $letters = $initials[0] ?? [];

        return Html::tag(
            'span',
            ['class' => 'tallystick-avatar is-tone-' . ($id === 0 ? 'none' : $id % 5), 'aria-hidden' => 'true'],
            implode('', count($letters) > 2 ? [$letters[0], $letters[count($letters) - 1]] : $letters),
        );
    }
}
