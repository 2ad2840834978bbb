<?php

declare(strict_types=1);

namespace Tallystick\Reading\Screens;

use Tallystick\Base\Roles;
use Tallystick\Reading\Entries;
use Tallystick\Ui\Html;
use Tallystick\Ui\Labels;
use Tallystick\Ui\Page;
use Tallystick\Ui\Ui;

/**
 * Entries as people read them: those of one save together, under who made it and when.
 *
 * @phpstan-import-type Shown from Entries
 */
final class Saves
{
    /**
     * @param list<Shown> $entries
     * @return list<non-empty-list<Shown>>
     */
    public static function group(array $entries): array
    {
        $groups = [];
        $previous = null;
        foreach ($entries as $entry) {
            $save = [
                $entry['request_id'] ?? $entry['seq'],
                $entry['user_id'],
                $entry['object_type'],
                $entry['object_id'],
                $entry['outcome'],
                $entry['integrity'],
            ];
            $groups[count($groups) - ($save === $previous ? 1 : 0)][] = $entry;
            $previous = $save;
        }

        /** @var list<non-empty-list<Shown>> */
        return $groups;
    }

    /**
     * @param non-empty-list<Shown> $save
     * @param Html|null $subject The record, where the page is not about one.
     */
    public static function render(array $save, ?Html $subject): Html
    {
        $newest = $save[0];
        $facts = [
            self::warning($newest) ?? '',
            Html::tag('strong', [], $newest['actor']),
            Ui::time(self::moment($newest)),
            Labels::channel($newest['channel']),
            $newest['adopted'] && $newest['integrity'] === 'intact' ? __('Adopted', 'tallystick') : '',
        ];
        $heading = array_map(
            static fn(Html|string $fact): Html => Html::tag('span', [], $fact),
            array_filter($facts, static fn(Html|string $fact): bool => $fact !== ''),
        );
        $mayOpen = current_user_can(Roles::VIEW_LOG);
        $line = static fn(array $entry): Html => Html::tag(
            'li',
            [],
            $mayOpen
                ? Html::link(Page::ofEntry((int) $entry['seq']), self::sentence((string) $entry['event']))
                : self::sentence((string) $entry['event']),
        );

        return Html::div(
            "tallystick-save is-{$newest['integrity']}",
            self::avatar($newest),
            Html::tag(
                'div',
                [],
                Html::tag(
                    'p',
                    ['class' => 'tallystick-byline'],
                    ...[...$heading, $subject === null ? null : Html::tag('span', [], $subject)],
                ),
                Html::tag('ul', [], ...array_map($line, $save)),
            ),
        );
    }

    /**
     * The record's name, which narrows the log to it.
     *
     * @param Shown $entry
     */
    public static function subject(array $entry): ?Html
    {
        $filter = ['page' => 'tallystick', 'type' => $entry['object_type'], 'object' => $entry['object_id']];

        return $entry['record'] === '' || $entry['object_type'] === 'tallystick'
            ? null
            : Html::link(admin_url('admin.php?' . http_build_query($filter)), $entry['record']);
    }

    /** @param Shown $entry */
    public static function moment(array $entry): int
    {
        return (int) strtotime("{$entry['timestamp']} UTC");
    }

    /** @param Shown $entry */
    private static function warning(array $entry): ?Html
    {
        return match ($entry['integrity']) {
            'altered' => Ui::badge('bad', __('Altered: do not rely on this', 'tallystick')),
            'late' => Ui::badge('warning', __('Added late, outside Tallystick', 'tallystick')),
            default => null,
        };
    }

    private static function sentence(string $marked): Html
    {
        $parts = explode(Entries::MARK, $marked);

        return Html::join(...array_map(
            static fn(int $place, string $part): Html|string => ($place % 2) === 1 ? Html::tag('b', [], $part) : $part,
            array_keys($parts),
            $parts,
        ));
    }

    /**
     * A picture only where this site serves it: Gravatar would learn who is in the log.
     *
     * @param Shown $entry
     */
    private static function avatar(array $entry): Html
    {
        $id = (int) $entry['user_id'];
        $url = $id > 0 && !$entry['actor_erased'] ? (string) get_avatar_url($id, ['size' => 64]) : '';
        if ($url !== '' && wp_parse_url($url, PHP_URL_HOST) === wp_parse_url(home_url(), PHP_URL_HOST)) {
            return Html::tag('img', ['class' => 'tallystick-avatar', 'src' => $url, 'alt' => '']);
        }
        $initials = [];
        preg_match_all('/(?<![\p{L}\p{N}])[\p{L}\p{N}]/u', $entry['actor'], $initials);
        $letters = $initials[0] ?? [];

        return Html::tag(
            'span',
            ['class' => 'tallystick-avatar is-tone-' . ($id === 0 ? 'none' : $id % 5), 'aria-hidden' => 'true'],
            implode('', count($letters) > 2 ? [$letters[0], $letters[count($letters) - 1]] : $letters),
        );
    }
}
