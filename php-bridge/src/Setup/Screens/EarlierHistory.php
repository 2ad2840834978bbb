<?php

declare(strict_types=1);

namespace Tallystick\Setup\Screens;

use Tallystick\Base\Failure;
use Tallystick\Base\Roles;
use Tallystick\Base\Scalars;
use Tallystick\Base\Services;
use Tallystick\Base\Signed;
use Tallystick\Bridge\Client;
use Tallystick\Recording\Migration\Migration;
use Tallystick\Recording\Migration\Source;
use Tallystick\Ui\Assets;
use Tallystick\Ui\Controls;
use Tallystick\Ui\Html;
use Tallystick\Ui\Labels;
use Tallystick\Ui\Page;
use Tallystick\Ui\Routes;
use Tallystick\Ui\Ui;
use WP_REST_Request;

/**
 * Offers to bring in what other logs have kept on this site, and the rows that a portal wrote into our own tables.
 *
 * @phpstan-import-type Tally from Migration
 */
final class EarlierHistory
{
    private const PAGE = 'tallystick-history';
    private const ADOPTION = 'adoption';
    private const SLICE_SECONDS = 5;

    public function __construct(
        private readonly Client $client,
    ) {}

    public static function addPage(): void
    {
        Page::add(
            self::PAGE,
            __('Earlier History', 'tallystick'),
            static fn(): Html => Html::div(
                'tallystick-start',
                Services::get(self::class)->offers() ?? Ui::panel(
                    __('There is nothing to import', 'tallystick'),
                    Html::p(__(
                        'Tallystick can import the history of Simple History, Stream and WP Activity Log, and seal the rows that a portal wrote before it was installed. This site has none that is not in the log already.',
                        'tallystick',
                    )),
                ),
            ),
            Roles::MANAGE_SETTINGS,
        );
    }

    public function register(): void
    {
        Routes::addForScreens(['/history/(?P<source>[a-z-]+)' => Routes::endpoint(
            'POST',
            Routes::needs(Roles::MANAGE_SETTINGS),
            $this->slice(...),
        )]);
    }

    /** @throws Failure */
    public function offers(): ?Html
    {
        /** @var array{unsealed_rows: array<string, int>} $installed */
        $installed = $this->client->call('install');
        $offers = array_filter([
            self::adoption(array_sum($installed['unsealed_rows'])),
            ...array_map($this->migration(...), Source::present()),
        ]);

        return $offers === [] ? null : Html::join(...$offers);
    }

    /** @throws Failure */
    private function migration(Source $source): ?Html
    {
        $earlier = (new Migration($this->client, $source, before: Migration::ownBeginning($this->client)))->waiting();
        $waiting = Migration::skipsOverlap($source) ? $earlier : (new Migration($this->client, $source))->waiting();
        $overlap = $waiting - $earlier;
        $label = Labels::source($source->name);
        /* translators: 1: a number of events, 2: the name of a plugin. */
        $found = _n(
            '%1$s event of %2$s is not in this log yet.',
            '%1$s events of %2$s are not in this log yet.',
            $waiting,
            'tallystick',
        );
        /* translators: %s: a number of events. */
        $skip = _n(
            'Leave out the %s event from the time when Tallystick was logging too',
            'Leave out the %s events from the time when Tallystick was logging too',
            $overlap,
            'tallystick',
        );

        return $waiting === 0
            ? null
            : self::offer(
                $source->name,
                /* translators: %s: the name of a plugin. */
                sprintf(__('Import the history of %s', 'tallystick'), $label),
                $waiting,
                Html::join(
                    Html::p(
                        sprintf($found, number_format_i18n($waiting), $label),
                        ' ',
                        __(
                            'They keep their times and users, and are marked as imported. Secrets are left out, no alerts are sent, and the other log stays as it is.',
                            'tallystick',
                        ),
                    ),
                    $overlap === 0
                        ? null
                        : Html::p(Controls::choice(
                            ['type' => 'checkbox', 'name' => 'skip_overlap', 'value' => '1'],
                            sprintf($skip, number_format_i18n($overlap)),
                        )),
                ),
            );
    }

    private static function adoption(int $rows): ?Html
    {
        /* translators: %s: a number of rows. */
        $found = _n(
            'The log’s tables have %s row that other code wrote, and that has no seal.',
            'The log’s tables have %s rows that other code wrote, and that have no seal.',
            $rows,
            'tallystick',
        );

        return $rows === 0
            ? null
            : self::offer(
                self::ADOPTION,
                __('Adopt the portal’s old rows', 'tallystick'),
                $rows,
                Html::p(
                    sprintf($found, number_format_i18n($rows)),
                    ' ',
                    __(
                        'Adopting seals them as they are. That shows that they do not change from now on, but not that they were true. Rows that were written after Tallystick began are marked as late, for good.',
                        'tallystick',
                    ),
                ),
            );
    }

    private static function offer(string $source, string $title, int $total, Html $body): Html
    {
        Assets::script('history');
        $zones = Html::tag('select', ['name' => 'zone', 'required' => true], Html::trusted(wp_timezone_choice('')));

        return Html::tag(
            'form',
            ['class' => 'tallystick-earlier', 'data-source' => $source],
            Ui::panel(
                $title,
                $body,
                $source === self::ADOPTION || $source === 'portal'
                    ? Ui::labelled(__('The time zone that its times are in', 'tallystick'), $zones)
                    : null,
                Html::div(
                    'tallystick-verify',
                    Ui::button($source === self::ADOPTION ? __('Adopt', 'tallystick') : __('Import', 'tallystick'), [
                        'type' => 'submit',
                        'class' => 'button button-primary',
                    ]),
                    Html::tag('progress', [
                        'max' => $total,
                        'value' => 0,
                        'hidden' => true,
                        'aria-label' => __('Progress', 'tallystick'),
                    ]),
                    Ui::message(),
                ),
            ),
        );
    }

    /**
     * @return array{passed: int, outcome: string|null, progress: string}
     * @throws Failure
     */
    private function slice(WP_REST_Request $request): array
    {
        [$name, $progress] = [
            (string) $request->get_url_params()['source'],
            Signed::unpack(Scalars::text($request['progress'])),
        ];
        $zone = self::zone(Scalars::text($request['zone']));
        if ($name === self::ADOPTION) {
            /** @var array{done: bool, adopted: int} $next */
            $next = $this->client->call('adopt', ['zone' => $zone, 'progress' => $progress]);
            /* translators: %s: a number of rows. */
            $outcome = sprintf(
                _n('Adopted %s row.', 'Adopted %s rows.', $next['adopted'], 'tallystick'),
                number_format_i18n($next['adopted']),
            );

            return [
                'passed' => $next['adopted'],
                'outcome' => $next['done'] ? $outcome : null,
                'progress' => Signed::pack($next),
            ];
        }
        $source = new Source($name);
        $skipsOverlap = $request['skip_overlap'] !== null || Migration::skipsOverlap($source);
        $before = $skipsOverlap ? Migration::ownBeginning($this->client) : null;
        $migration = new Migration($this->client, $source, $zone, $before);
        /** @var Tally $tally */
        $tally = $progress ?? $migration->start();
        $deadline = time() + self::SLICE_SECONDS;
        do {
            $tally = $migration->advance($tally);
        } while (!$tally['done'] && time() < $deadline);

        return [
            'passed' => $tally['read'],
            'outcome' => $tally['done'] ? $migration->outcome($tally) : null,
            'progress' => Signed::pack($tally),
        ];
    }

    /** WordPress's list writes an offset as UTC+5.5. */
    private static function zone(string $chosen): string
    {
        $hours = substr($chosen, strlen('UTC'));
        $minutes = is_numeric($hours) ? (int) round(60 * (float) $hours) : 0;

        return $chosen === '' || str_starts_with($chosen, 'UTC')
            ? sprintf('%s%02d:%02d', $minutes < 0 ? '-' : '+', intdiv(abs($minutes), 60), abs($minutes) % 60)
            : $chosen;
    }
}
