<?php

declare(strict_types=1);

namespace Tallystick\Reading\Screens;

use Tallystick\Base\Roles;
use Tallystick\Reading\Entries;
use Tallystick\Reading\Sentences\Actors;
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
                $entry['via'],
                // A script or a job does many things in one go, and any other request is one act.
                $entry['channel'] === 'cron' || preg_match('/^wp (eval|shell)/', (string) $entry['route']) === 1
                    ? self::object($entry)
                    : null,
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
     * @param Html|null $remark In place of the record's name, where the page is about one record.
     */
    public static function render(array $save, ?Html $remark = null): Html
    {
        $newest = $save[0];
        $isAboutOne = count(array_unique(array_map(self::object(...), $save))) === 1;
        $subject = $remark ?? ($isAboutOne ? self::subject($newest) : null);
        $facts = [
            self::warning($newest) ?? '',
            Html::tag('strong', [], $newest['actor']),
            Ui::time(self::moment($newest)),
            Labels::channel($newest['channel']),
            Actors::means($newest) ?? '',
            $newest['adopted'] && $newest['integrity'] === 'intact' ? __('Adopted', 'tallystick') : '',
        ];
        $heading = array_map(
            static fn(Html|string $fact): Html => Html::tag('span', [], $fact),
            array_filter($facts, static fn(Html|string $fact): bool => $fact !== ''),
        );
        $mayOpen = current_user_can(Roles::VIEW_LOG);
        $lines = [];
        foreach ($save as $entry) {
            $sentence = self::sentence($entry['event']);
            $record = $isAboutOne ? null : self::subject($entry);
            $lines[] = Html::tag(
                'li',
                [],
                $mayOpen ? Html::link(Page::ofEntry($entry['seq']), $sentence) : $sentence,
                $record === null ? null : Html::tag('small', [], ' · ', $record),
            );
        }

        return Html::div(
            "tallystick-save is-{$newest['integrity']}",
            self::avatar($newest),
            Html::tag(
                'div',
                [],
                Html::tag(
                    'p',
                    ['class' => 'tallystick-byline'],
                    ...[...$heading, ($subject->markup ?? '') === '' ? null : Html::tag('span', [], $subject)],
                ),
                Html::tag('ul', [], ...$lines),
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

    /** @param Shown $entry */
    private static function object(array $entry): string
    {
        return "{$entry['object_type']} {$entry['object_id']}";
    }
}
