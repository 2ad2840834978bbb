<?php

declare(strict_types=1);

namespace Tallystick\Reading\Screens;

use Tallystick\Base\Failure;
use Tallystick\Base\Input;
use Tallystick\Base\Network;
use Tallystick\Base\Options;
use Tallystick\Evidence\Verdict;
use Tallystick\Reading\Filter;
use Tallystick\Recording\TroubleFiles;
use Tallystick\Recording\Troubles;
use Tallystick\Ui\Assets;
use Tallystick\Ui\Html;
use Tallystick\Ui\Labels;
use Tallystick\Ui\Page;
use Tallystick\Ui\Ui;
use WP_Site;

/** For super administrators: each site's newest entries, and whether its log is sound. */
final class NetworkScreen
{
    private const SITES_PER_PAGE = 10;
    private const ENTRIES_PER_SITE = 5;

    public function addPage(): void
    {
        $title = __('Audit Log', 'tallystick');
        $hook = add_menu_page(
            $title,
            $title,
            'manage_network',
            'tallystick',
            fn(): mixed => Page::frame($title, $this->render())->print(),
            'dashicons-list-view',
            24,
        );
        add_action("admin_print_styles-{$hook}", Assets::style(...));
    }

    private function render(): Html
    {
        $chosen = array_diff([
            'search' => Input::text('search'),
            'family' => Input::text('family'),
            'outcome' => Input::text('outcome'),
        ], ['']);
        $page = max(1, Input::number('paged'));
        $query = ['network_id' => get_current_network_id()];
        /** @var list<WP_Site> $sites */
        $sites = get_sites($query + ['number' => self::SITES_PER_PAGE, 'offset' => ($page - 1) * self::SITES_PER_PAGE]);
        $panels = [];
        foreach ($sites as $site) {
            Network::onSite(function () use ($site, $chosen, &$panels): void {
                $panels[] = $this->site($site, $chosen);
            }, $site->id);
        }
        $pages = paginate_links([
            'base' => add_query_arg('paged', '%#%'),
            'current' => $page,
            'total' => (int) ceil((int) get_sites($query + ['count' => true]) / self::SITES_PER_PAGE),
        ]);

        return Html::join(
            self::filters($chosen),
            Html::join(...$panels),
            Html::p(Html::trusted(is_string($pages) ? $pages : '')),
        );
    }

    /** @param array<string, string> $chosen */
    private static function filters(array $chosen): Html
    {
        $select = static fn(string $name, Html $options): Html => Html::tag('select', ['name' => $name], $options);
        $any = ['' => __('Any', 'tallystick')];

        return Html::tag(
            'form',
            ['class' => 'tallystick-filters', 'role' => 'search'],
            Html::hidden('page', 'tallystick'),
            Ui::labelled(
                __('Search', 'tallystick'),
                Html::tag('input', [
                    'type' => 'search',
                    'name' => 'search',
                    'maxlength' => 200,
                    'value' => $chosen['search'] ?? '',
                ]),
            ),
            Ui::labelled(
                __('Category', 'tallystick'),
                $select('family', Ui::options($any + Labels::families(), $chosen['family'] ?? '')),
            ),
            Ui::labelled(
                __('Outcome', 'tallystick'),
                $select('outcome', Ui::options($any + Labels::outcomes(), $chosen['outcome'] ?? '')),
            ),
            Ui::button(__('Filter', 'tallystick'), ['type' => 'submit']),
        );
    }

    /** @param array<string, string> $chosen */
    private function site(WP_Site $site, array $chosen): Html
    {
        $title =
            wp_specialchars_decode((string) get_option('blogname'), ENT_QUOTES) . " ({$site->domain}{$site->path})";
        // Reading would make the tables.
        if (Options::peek(Options::HAS_HISTORY) === null) {
            return Ui::panel($title, Html::p(__('Nothing has been logged on this site.', 'tallystick')));
        }
        try {
            $acts = (new Acts(Filter::from($chosen)))->find(null, self::ENTRIES_PER_SITE);
            $none = $acts->next === null
                ? __('No entries match.', 'tallystick')
                : __('None of the newest entries match. Open this site’s log to search the older ones.', 'tallystick');
            $body = $acts->found === [] ? Html::p($none) : (new Feed())->whole($acts);
        } catch (Failure $failure) {
            $body = Ui::failure($failure);
        }
        $link = Html::link(admin_url('admin.php?' . http_build_query(['page' => 'tallystick']
        + $chosen)), __('Open this site’s log', 'tallystick'));

        return Ui::panel($title, Html::tag('p', ['class' => 'tallystick-verify'], self::soundness(), $link), $body);
    }

    private static function soundness(): Html
    {
        $verdict = Verdict::now();
        $badge = match ($verdict->name) {
            'intact' => Ui::badge('good', __('Intact', 'tallystick')),
            'acknowledged' => Ui::badge('warning', __('Damage acknowledged', 'tallystick')),
            'damaged' => Ui::badge('bad', __('Damaged', 'tallystick')),
            default => Ui::badge('plain', __('Not verified yet', 'tallystick')),
        };
        $troubles = array_map(static fn(string $concern): Html => Ui::badge(
            'bad',
            Troubles::headline($concern),
        ), array_keys(TroubleFiles::read()));

        return Html::join($badge, $verdict->verifiedAt === null ? null : Ui::time($verdict->verifiedAt), ...$troubles);
    }
}
