<?php

declare(strict_types=1);

namespace Tallystick\Portal\Files;

use Closure;
use Tallystick\Base\Database;
use Tallystick\Base\Failure;
use Tallystick\Base\Fields;
use Tallystick\Base\Input;
use Tallystick\Base\Items;
use Tallystick\Base\LongJob;
use Tallystick\Base\Roles;
use Tallystick\Portal\Access\RecordTypes;
use Tallystick\Ui\Action;
use Tallystick\Ui\Html;
use Tallystick\Ui\Page;
use Tallystick\Ui\Ui;

/**
 * The step that moves the files which still have a public address, as release 1 left them. Site Health offers it.
 *
 * @phpstan-type Tally array{moved: int, elsewhere: int, problems: list<string>}
 */
final class OlderFiles
{
    private const PAGE = 'tallystick-files';
    private const BATCH = 50;
    private const SLICE_SECONDS = 15;

    public static function count(): int
    {
        return (int) (Database::rows('SELECT COUNT(*) ' . self::from())[0][0] ?? 0);
    }

    /**
     * One that cannot be moved does not hold up the others.
     *
     * @param Closure(int): bool $goesOn Is told how many have been looked at.
     * @return Tally
     * @throws Failure
     */
    public static function move(Closure $goesOn): array
    {
        [$tally, $after, $passed] = [['moved' => 0, 'elsewhere' => 0, 'problems' => []], 0, 0];
        do {
            LongJob::breathe();
            $ids = Fields::ids(...Database::rows(
                'SELECT f.ID ' . self::from() . " AND f.ID > {$after} ORDER BY f.ID LIMIT " . self::BATCH,
            ));
            foreach ($ids as $after) {
                try {
                    $tally[PrivateFiles::move($after) ? 'moved' : 'elsewhere']++;
                } catch (Failure $failure) {
                    $tally['problems'][] = $failure->sentence();
                }
                if (!$goesOn(++$passed)) {
                    return $tally;
                }
            }
        } while ($ids !== []);

        return $tally;
    }

    /**
     * @param Tally $tally
     * @throws Failure Where some could not be moved.
     */
    public static function summary(array $tally): string
    {
        $summary = sprintf(
            /* translators: 1 and 2: numbers of files. */
            __('Files moved: %1$d. Files left to move: %2$d.', 'tallystick'),
            $tally['moved'],
            self::count(),
        );
        /* translators: 1: a number of files. */
        $elsewhere = __('Files that are not in the uploads folder, and so could not be protected: %1$d.', 'tallystick');
        $summary = $tally['elsewhere'] === 0 ? $summary : sprintf("%2\$s {$elsewhere}", $tally['elsewhere'], $summary);

        return (
            $tally['problems'] === []
                ? $summary
                : throw new Failure(implode(' ', [$summary, ...array_slice(array_unique($tally['problems']), 0, 5)]))
        );
    }

    public static function moveFromScreen(): string
    {
        $deadline = time() + self::SLICE_SECONDS;

        return self::summary(self::move(static fn(): bool => time() < $deadline));
    }

    /** It is needed once, so it is in the menu only while it is open. */
    public static function addPage(): void
    {
        if (Input::text('page') === self::PAGE) {
            Page::add(self::PAGE, __('Protect Files', 'tallystick'), self::render(...), Roles::MANAGE_SETTINGS);
        }
    }

    /**
     * @param array<string, mixed> $tests
     * @return array<string, mixed>
     */
    public static function addToSiteHealth(array $tests): array
    {
        $ours = ['tallystick_files' => ['label' => __('Audit Log', 'tallystick'), 'test' => self::check(...)]];

        return ['direct' => Items::of($tests['direct'] ?? null) + $ours] + $tests;
    }

    /** @return array<string, mixed> */
    private static function check(): array
    {
        $count = self::count();
        $link = Html::link(admin_url('admin.php?page=' . self::PAGE), __('Protect these files', 'tallystick'));

        return [
            'test' => 'tallystick_files',
            'status' => $count === 0 ? 'good' : 'critical',
            'label' => $count === 0
                ? __('The files of assets, locations and clients are private', 'tallystick')
                : __('Some files of assets, locations or clients are public', 'tallystick'),
            'badge' => ['label' => __('Audit Log', 'tallystick'), 'color' => 'blue'],
            'description' => Html::p(self::standing($count))->markup,
            'actions' => $count === 0 ? '' : Html::p($link)->markup,
        ];
    }

    private static function render(): Html
    {
        $count = self::count();
        $effect = __(
            'Moving them ends their old addresses, so links in e-mails and pages stop working. Each click works for 15 seconds, and you can stop at any time and go on later.',
            'tallystick',
        );

        return Ui::panel(
            __('Files of assets, locations and clients', 'tallystick'),
            Html::p(self::standing($count)),
            $count === 0
                ? null
                : Html::join(Html::p($effect), Action::form('protect_files', [], __('Move the files', 'tallystick'))),
        );
    }

    private static function standing(int $count): string
    {
        /* translators: %s: a number of files. */
        $format = _n(
            '%s file can be opened by anyone who has its address.',
            '%s files can be opened by anyone who has their address.',
            $count,
            'tallystick',
        );

        return $count === 0
            ? __('Only people who see a record in full can download its files.', 'tallystick')
            : sprintf($format, number_format_i18n($count));
    }

    private static function from(): string
    {
        $wpdb = Database::wpdb();

        return (
            "FROM {$wpdb->posts} f JOIN {$wpdb->posts} r ON r.ID = f.post_parent WHERE f.post_type = 'attachment' AND r.post_type IN ("
            . RecordTypes::sqlList()
            . ") AND NOT EXISTS (SELECT 1 FROM {$wpdb->postmeta} WHERE post_id = f.ID AND meta_key = '"
            . PrivateFiles::SETTLED
            . "')"
        );
    }
}
