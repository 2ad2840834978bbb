<?php

declare(strict_types=1);

namespace Tallystick\Reading\Screens;

use Closure;
use Tallystick\Base\Failure;
use Tallystick\Base\Input;
use Tallystick\Base\Roles;
use Tallystick\Bridge\Client;
use Tallystick\Evidence\IntegrityScreen;
use Tallystick\Reading\Entries;
use Tallystick\Ui\Action;
use Tallystick\Ui\Assets;
use Tallystick\Ui\Html;
use Tallystick\Ui\Ui;

/** The Audit Log's menu, and the dashboard widget. */
final class Menu
{
    public function __construct(
        private readonly Client $client,
        private readonly Entries $entries,
    ) {}

    public function listen(): void
    {
        add_action('admin_menu', $this->addPages(...), 9);
        add_action('wp_dashboard_setup', self::addWidget(...));
        add_action('admin_notices', Action::printSaid(...));
        Action::listen('seal', Roles::VIEW_LOG, fn(): string => (new IntegrityScreen($this->client))->seal());
    }

    private function addPages(): void
    {
        $log = __('Audit Log', 'tallystick');
        add_menu_page($log, $log, Roles::VIEW_LOG, 'tallystick', '__return_null', 'dashicons-list-view', 71);
        $seq = Input::number('entry');
        $seq > 0 ? self::addPage('tallystick', $log, fn(): Html => (new EntryScreen(
                $this->client,
                $this->entries,
            ))->render($seq)) : self::addPage('tallystick', $log, fn(): Html => (new LogScreen(
                $this->client,
                $this->entries,
            ))->render());
        self::addPage(
            'tallystick-statistics',
            __('Statistics', 'tallystick'),
            fn(): Html => (new StatisticsScreen($this->client))->render(),
        );
        self::addPage(
            'tallystick-integrity',
            __('Integrity', 'tallystick'),
            fn(): Html => (new IntegrityScreen($this->client))->render(),
        );
    }

    /** @param Closure(): Html $body May throw a Failure. */
    public static function addPage(
        string $slug,
        string $title,
        Closure $body,
        string $capability = Roles::VIEW_LOG,
        string $parent = 'tallystick',
    ): void {
        $hook = add_submenu_page($parent, $title, $title, $capability, $slug, static function () use (
            $title,
            $body,
            $slug,
            $parent,
        ): void {
            try {
                Ui::page($title, $body())->print();
            } catch (Failure $failure) {
                $back = Html::tag(
                    'a',
                    [
                        'href' => $parent === 'tallystick'
                            ? admin_url('admin.php?page=tallystick')
                            : admin_url("{$parent}&page={$slug}"),
                    ],
                    $parent === 'tallystick'
                        ? __('Go to the Audit Log', 'tallystick')
                        : __('Start again', 'tallystick'),
                );
                Ui::page($title, Ui::failure($failure), Html::tag('p', [], $back))->print();
            }
        });
        add_action('admin_print_styles-' . (string) $hook, Assets::style(...));
    }

    /** Filled by its script, so that the dashboard neither waits for the log nor loads the core. */
    private static function addWidget(): void
    {
        if (!current_user_can(Roles::VIEW_LOG)) {
            return;
        }
        Assets::script('widget');
        $link = Html::tag(
            'p',
            [],
            Html::tag('a', ['href' => admin_url('admin.php?page=tallystick')], __('Go to the Audit Log', 'tallystick')),
        );
        $frame = Html::tag(
            'div',
            ['class' => 'tallystick tallystick-widget'],
            Html::tag('div', ['data-body' => true]),
            Ui::message(),
            $link,
        );
        wp_add_dashboard_widget('tallystick', __('Audit Log', 'tallystick'), $frame->print(...));
    }
}
