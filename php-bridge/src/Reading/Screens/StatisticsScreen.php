<?php

declare(strict_types=1);

namespace Tallystick\Reading\Screens;

use Tallystick\Base\Failure;
use Tallystick\Base\Input;
use Tallystick\Bridge\Client;
use Tallystick\Reading\Filter;
use Tallystick\Ui\Html;
use Tallystick\Ui\Labels;
use Tallystick\Ui\Ui;

/** @phpstan-import-type Stats from Statistics */
final class StatisticsScreen
{
    private const PERIODS = [7, 30, 90];

    public function __construct(
        private readonly Client $client,
    ) {}

    /** @throws Failure */
    public function render(): Html
    {
        $days = in_array(Input::number('days'), self::PERIODS, strict: true) ? Input::number('days') : self::PERIODS[0];
        $since = current_datetime()->sub(new \DateInterval('P' . ($days - 1) . 'D'))->format('Y-m-d');
        /** @var Stats $stats */
        $stats = $this->client->call('stats', ['filter' => Filter::from(['since' => $since])]);
        $link = static fn(string $filter, int|string|null $value): string => $value === null
            ? ''
            : admin_url(
                'admin.php?' . http_build_query(['page' => 'tallystick', $filter => $value, 'since' => $since]),
            );
        $tab = static fn(int $period): Html => Html::tag(
            'a',
            [
                'class' => 'nav-tab' . ($period === $days ? ' nav-tab-active' : ''),
                'aria-current' => $period === $days ? 'page' : null,
                'href' => admin_url("admin.php?page=tallystick-statistics&days={$period}"),
            ],
            /* translators: %d: a number of days. */
            sprintf(_n('%d day', '%d days', $period, 'tallystick'), $period),
        );
        $actions = array_map(static fn(array $row): array => [
            (string) $row['name'],
            $row['count'],
            $link('event', $row['name']),
        ], $stats['by_action']);
        $types = array_map(static fn(array $row): array => [
            Labels::type($row['name']),
            $row['count'],
            $link('type', $row['name']),
        ], $stats['by_type']);
        $users = array_map(static fn(array $row): array => [
            $row['login'] ?? "#{$row['user_id']}",
            $row['count'],
            $link('actor', $row['user_id']),
        ], $stats['top_users']);

        return Html::join(
            Html::tag(
                'nav',
                ['class' => 'nav-tab-wrapper', 'aria-label' => __('Period', 'tallystick')],
                ...array_map($tab, self::PERIODS),
            ),
            Ui::panel(Statistics::summary($stats), Statistics::chart($stats['by_day'])),
            Html::div(
                'tallystick-columns',
                Ui::panel(__('By action', 'tallystick'), Statistics::ranking($actions)),
                Ui::panel(__('By type', 'tallystick'), Statistics::ranking($types)),
                Ui::panel(__('Top users', 'tallystick'), Statistics::ranking($users)),
            ),
        );
    }
}
