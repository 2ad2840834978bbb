<?php

declare(strict_types=1);

namespace Tallystick\Portal\Import;

use Tallystick\Base\Failure;
use Tallystick\Base\Items;
use Tallystick\Base\Roles;
use Tallystick\Ui\Action;
use Tallystick\Ui\Html;

/**
 * Tells the owner of the rows that Repair has found, in a notice and in Site Health, and of what it has done.
 *
 * @phpstan-import-type Tally from Repair
 */
final class RepairOffer
{
    private const SLICE_SECONDS = 15;
    private const MOST_NAMED = 20;

    /** @throws Failure */
    public static function printNotice(): void
    {
        $count = current_user_can(Roles::MANAGE_SETTINGS) ? Repair::count() : 0;
        if ($count > 0) {
            Html::div(
                'notice notice-warning tallystick-notice',
                Html::p(Html::tag('strong', [], self::headline($count)), ' ', self::explanation()),
                self::button(),
            )->print();
        }
    }

    /**
     * @param array<string, mixed> $tests
     * @return array<string, mixed>
     * @throws Failure
     */
    public static function addToSiteHealth(array $tests): array
    {
        $count = Repair::count();
        $result = static fn(): array => [
            'test' => 'tallystick_imports',
            'status' => 'critical',
            'label' => rtrim(self::headline($count), '.'),
            'badge' => ['label' => __('Audit Log', 'tallystick'), 'color' => 'blue'],
            'description' => Html::p(self::explanation())->markup,
            'actions' => self::button()->markup,
        ];
        $ours = ['tallystick_imports' => ['label' => __('Audit Log', 'tallystick'), 'test' => $result]];

        return $count === 0 ? $tests : ['direct' => Items::of($tests['direct'] ?? null) + $ours] + $tests;
    }

    /** @throws Failure */
    public static function repairFromScreen(): string
    {
        return self::summary(Repair::run(time() + self::SLICE_SECONDS));
    }

    public static function headline(int $count): string
    {
        /* translators: %s: a number of rows. */
        $format = _n(
            'An earlier import stored %s row wrongly.',
            'Earlier imports stored %s rows wrongly.',
            $count,
            'tallystick',
        );

        return sprintf($format, number_format_i18n($count));
    }

    /** @param Tally $tally */
    public static function summary(array $tally): string
    {
        /* translators: %d: a number of rows. */
        $sentences = [sprintf(__('Rows repaired: %d.', 'tallystick'), $tally['repaired'])];
        if ($tally['cut'] !== []) {
            /* translators: 1: a number of records, 2: a list of them. */
            $format = __(
                'Records of which only the first 20 characters of the description or title were left: %1$d (%2$s). Import the file again to complete them.',
                'tallystick',
            );
            $sentences[] = sprintf($format, count($tally['cut']), self::named($tally['cut']));
        }
        if ($tally['twins'] !== []) {
            /* translators: 1: a number of records, 2: a list of them. */
            $format = __(
                'Records that another import had made too, and that are now in the trash: %1$d (%2$s).',
                'tallystick',
            );
            $sentences[] = sprintf($format, count($tally['twins']), self::named($tally['twins']));
        }
        if ($tally['left'] > 0) {
            /* translators: %d: a number of rows. */
            $sentences[] = sprintf(__('Rows left: %d. Click the button again to go on.', 'tallystick'), $tally['left']);
        }

        return implode(' ', $sentences);
    }

    private static function explanation(): string
    {
        return __(
            'Tallystick 0.2.0 lost some rows of a file in which only some had a description, although it reported success. They are still in the database, and can be made into the assets, locations or clients that they were meant to be.',
            'tallystick',
        );
    }

    private static function button(): Html
    {
        return Html::p(Html::tag(
            'a',
            ['class' => 'button button-primary', 'href' => Action::url('repair_imports')],
            __('Repair these rows', 'tallystick'),
        ));
    }

    /** @param list<string> $names */
    private static function named(array $names): string
    {
        return (
            implode(', ', array_slice($names, 0, self::MOST_NAMED)) . (count($names) > self::MOST_NAMED ? ', …' : '')
        );
    }
}
