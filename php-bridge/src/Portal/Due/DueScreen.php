<?php

declare(strict_types=1);

namespace Tallystick\Portal\Due;

use Tallystick\Base\Failure;
use Tallystick\Base\Fields;
use Tallystick\Base\Input;
use Tallystick\Base\Names;
use Tallystick\Base\Options;
use Tallystick\Definitions;
use Tallystick\Portal\Access\RecordTypes;
use Tallystick\Portal\Access\Viewer;
use Tallystick\Portal\Screens\Columns;
use Tallystick\Portal\Screens\StaffScreen;
use Tallystick\Ui\Action;
use Tallystick\Ui\Controls;
use Tallystick\Ui\Html;
use Tallystick\Ui\Page;
use Tallystick\Ui\Paging;
use Tallystick\Ui\Picker;
use Tallystick\Ui\Ui;

/** The Due view: for editors under Assets, and for technicians and representatives under My Assets. */
final class DueScreen
{
    private const SLUG = 'tallystick-due';
    private const PER_PAGE = 50;

    public static function addPage(): void
    {
        $viewer = Viewer::current();
        if (RecordTypes::managed() !== [] && $viewer->seesAny(Viewer::FULL)) {
            Page::add(
                self::SLUG,
                __('Due', 'tallystick'),
                static fn(): Html => self::render($viewer),
                'read',
                self::parent($viewer),
            );
        }
    }

    public static function url(Viewer $viewer): string
    {
        return admin_url(
            $viewer->has(Definitions::MANAGE)
                ? self::parent($viewer) . '&page=' . self::SLUG
                : 'admin.php?page=' . self::SLUG,
        );
    }

    public static function saveMail(): string
    {
        $isOn = Input::postedText('weekly') === '1';
        update_option(Options::DUE_MAIL, $isOn ? '1' : '0', autoload: true);

        return $isOn
            ? __('Each assignee now gets a weekly e-mail when something of theirs is due.', 'tallystick')
            : __('The weekly e-mail is off.', 'tallystick');
    }

    private static function parent(Viewer $viewer): string
    {
        $type = RecordTypes::managed()[0] ?? 'asset';

        return $viewer->has(Definitions::MANAGE) ? "edit.php?post_type={$type}" : "tallystick-{$type}s";
    }

    /** @throws Failure */
    private static function render(Viewer $viewer): Html
    {
        $periods = [
            7 => __('The next 7 days', 'tallystick'),
            30 => __('The next 30 days', 'tallystick'),
            90 => __('The next 90 days', 'tallystick'),
            365 => __('The next year', 'tallystick'),
        ];
        $days = array_key_exists(Input::number('days'), $periods) ? Input::number('days') : DueDates::USUAL_DAYS;
        [$page, $assignee, $isManager] = [
            max(1, Input::number('paged')),
            Input::number('assignee'),
            $viewer->has(Definitions::MANAGE),
        ];
        [$found, $total] = DueDates::find(
            $viewer,
            $days,
            $assignee === 0 ? null : $assignee,
            self::PER_PAGE,
            ($page - 1) * self::PER_PAGE,
        );
        $rows = array_map(static fn(array $due): array => [
            Columns::cell($due['field'], $due['post']),
            DueDates::label($due['field']),
            Html::link(
                $isManager ? admin_url("post.php?post={$due['post']->ID}&action=edit") : StaffScreen::url($due['post']),
                $due['post']->post_title,
            ),
            ...array_map(static fn(string $name): Html|string => array_key_exists(
                $name,
                Fields::own($due['post']->post_type),
            )
                    ? Columns::text($name, $due['post'])
                    : '', ['client', 'location', 'assigned_to']),
        ], $found);
        $headings = [
            __('Date', 'tallystick'),
            __('What is due', 'tallystick'),
            __('Record', 'tallystick'),
            __('Client', 'tallystick'),
            __('Location', 'tallystick'),
            __('Assigned To', 'tallystick'),
        ];

        return Html::join(
            Html::p(__(
                'These are the services that are overdue or coming up, and the warranties that end soon or ended in the last 30 days.',
                'tallystick',
            )),
            Html::tag(
                'form',
                ['class' => 'tallystick-filters'],
                $isManager ? Html::hidden('post_type', Input::text('post_type')) : null,
                Html::hidden('page', self::SLUG),
                Ui::labelled(
                    __('Period', 'tallystick'),
                    Html::tag('select', ['name' => 'days'], Ui::options($periods, (string) $days)),
                ),
                $isManager
                    ? Ui::labelled(
                        __('Assigned To', 'tallystick'),
                        Picker::input(
                            'assignee',
                            'asset/assigned_to',
                            Input::text('assignee'),
                            implode('', Names::of('user', $assignee)),
                            ['placeholder' => __('Anyone', 'tallystick')],
                        ),
                    )
                    : null,
                Ui::button(__('Show', 'tallystick'), ['type' => 'submit']),
            ),
            Html::div(
                'tallystick-scrolls',
                Ui::table($headings, $rows) ?? Ui::notice('success', __(
                    'Nothing is due in this period.',
                    'tallystick',
                )),
            ),
            Paging::links('paged', $page, (int) ceil($total / self::PER_PAGE)),
            $isManager ? self::mailForm() : null,
        );
    }

    private static function mailForm(): Html
    {
        return Ui::panel(
            __('Weekly e-mail', 'tallystick'),
            Action::form(
                'due_mail',
                [],
                __('Save', 'tallystick'),
                Controls::choice(
                    [
                        'type' => 'checkbox',
                        'name' => 'weekly',
                        'value' => '1',
                        'checked' => Options::isOn(Options::DUE_MAIL),
                    ],
                    __('Once a week, e-mail each assignee what is due for them in the next 30 days', 'tallystick'),
                ),
            ),
        );
    }
}
