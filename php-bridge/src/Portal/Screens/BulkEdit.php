<?php

declare(strict_types=1);

namespace Tallystick\Portal\Screens;

use Tallystick\Base\Failure;
use Tallystick\Base\Fields;
use Tallystick\Base\Input;
use Tallystick\Base\LongJob;
use Tallystick\Base\Scalars;
use Tallystick\Definitions;
use Tallystick\Portal\Access\RecordTypes;
use Tallystick\Portal\Access\Viewer;
use Tallystick\Portal\Records\Editor;
use Tallystick\Ui\Action;
use Tallystick\Ui\Controls;
use Tallystick\Ui\Html;
use Tallystick\Ui\Page;
use Tallystick\Ui\Ui;
use WP_Error;
use WP_Post;

/**
 * The bulk action "Change details": one form for the assignees, the location, the choices and the dates of many records.
 *
 * @phpstan-import-type Field from Fields
 */
final class BulkEdit
{
    private const ACTION = 'tallystick_bulk';
    private const MOST_TOLD = 10;

    public function __construct(
        private readonly Editor $editor,
    ) {}

    /**
     * @param array<array-key, mixed> $actions
     * @return array<array-key, mixed>
     */
    public static function addAction(array $actions): array
    {
        $isOffered = Input::text('post_status') !== 'trash' && RecordTypes::includes(get_current_screen()?->post_type);

        return ($isOffered ? [self::ACTION => __('Change details', 'tallystick')] : []) + $actions;
    }

    /** @param list<int> $ids */
    public static function lead(string $url, string $action, array $ids): string
    {
        $type = (string) get_current_screen()?->post_type;

        return $action === self::ACTION
            ? admin_url("edit.php?post_type={$type}&page=tallystick-bulk&records=" . implode('-', Fields::ids($ids)))
            : $url;
    }

    /** It has no menu item, so it is there only when it is asked for. */
    public static function addPage(): void
    {
        $type = Input::text('post_type');
        if (Input::text('page') === 'tallystick-bulk' && RecordTypes::includes($type)) {
            Page::add(
                'tallystick-bulk',
                __('Change details', 'tallystick'),
                static fn(): Html => self::form($type),
                Definitions::MANAGE,
                "edit.php?post_type={$type}",
            );
        }
    }

    /** @throws Failure */
    public function save(): string
    {
        $type = Input::text('type');
        $given = array_filter(
            array_map(Scalars::text(...), Input::posted('tallystick')),
            static fn(string $text): bool => $text !== '',
        );
        $changes = array_intersect_key(
            array_fill_keys(array_keys(Input::posted('tallystick_empty')), '') + $given,
            self::fields($type),
        );
        if ($changes === []) {
            throw new Failure(__('Nothing was changed, because no new value was chosen.', 'tallystick'));
        }
        [$records, $refusals] = [self::records($type, Input::postedText('records')), []];
        foreach ($records as $post) {
            LongJob::breathe();
            try {
                $saved = $this->editor->update($post, $changes + Confirmations::given(), Viewer::current());
                $reason = $saved instanceof WP_Error ? $saved->get_error_message() : null;
            } catch (Failure $failure) {
                $reason = Refusals::reason($failure, $type);
            }
            if ($reason !== null) {
                $refusals[$reason][] = $post->post_title;
            }
        }
        $count = count($records) - array_sum(array_map(count(...), $refusals));
        $done = sprintf(
            /* translators: %s: a number of records. */
            _n('%s record was updated.', '%s records were updated.', $count, 'tallystick'),
            number_format_i18n($count),
        );
        foreach ($refusals as $reason => $titles) {
            $done = sprintf(
                /* translators: 1: a sentence, 2: the titles of records, 3: why. */
                __('%1$s These were not changed: %2$s. %3$s', 'tallystick'),
                $done,
                self::some($titles),
                $reason,
            );
        }

        return $refusals === []
            ? Action::leadingTo(admin_url("edit.php?post_type={$type}"), $done)
            : throw new Failure($done);
    }

    private static function form(string $type): Html
    {
        [$records, $controls] = [self::records($type, Input::text('records')), []];
        foreach (self::fields($type) as $name => $field) {
            [$attributes, $options] = [['name' => "tallystick[{$name}]"], FieldOptions::of($name, $field)];
            $unchanged = __('— No change —', 'tallystick');
            $control = match (true) {
                FieldOptions::isPicked($field) => FieldOptions::picker(
                    "{$type}/{$name}",
                    $field,
                    '',
                    $attributes + ['placeholder' => $unchanged],
                ),
                $options !== null => Html::tag('select', $attributes, Ui::options(['' => $unchanged] + $options)),
                default => Html::tag('input', $attributes + ['type' => 'date']),
            };
            $controls[] = Html::div(
                null,
                Ui::labelled($field['label'], $control),
                Html::tag(
                    'label',
                    ['class' => 'tallystick-aside'],
                    Html::tag('input', [
                        'type' => 'checkbox',
                        'name' => "tallystick_empty[{$name}]",
                        /* translators: %s: a field's name. */
                        'aria-label' => sprintf(__('Empty it: %s', 'tallystick'), $field['label']),
                    ]),
                    ' ',
                    __('Empty it', 'tallystick'),
                ),
            );
        }

        return Html::tag(
            'form',
            ['method' => 'post', 'action' => Action::url('bulk_edit', ['type' => $type])],
            Ui::panel(
                sprintf(
                    /* translators: %s: a number of records. */
                    _n('%s record', '%s records', count($records), 'tallystick'),
                    number_format_i18n(count($records)),
                ),
                Html::p(self::some(array_column($records, 'post_title'))),
                Html::hidden('records', implode('-', array_column($records, 'ID'))),
                Html::hint(__('A field that you leave alone stays as it is in each record.', 'tallystick')),
                Html::div('tallystick-fields', ...$controls, ...[Html::div('is-wide', Controls::reasonForChange())]),
                Confirmations::render(
                    Input::text('tallystick_said') === '' || $type !== 'asset' ? null : 'confirm_location',
                    [],
                ),
                Html::p(Ui::button(__('Change these records', 'tallystick'), [
                    'type' => 'submit',
                    'class' => 'button button-primary',
                ]), ' ', Html::link(admin_url("edit.php?post_type={$type}"), __('Cancel', 'tallystick'))),
            ),
        );
    }

    /** @return array<string, Field> */
    private static function fields(string $type): array
    {
        return array_filter(
            array_intersect_key(Fields::of($type), Fields::own($type)),
            static fn(array $field, string $name): bool => (
                in_array($name, ['location', 'assigned_to', 'assigned_to_secondary'], strict: true)
                || in_array($field['kind'], ['choice', 'boolean', 'date'], strict: true)
            ),
            ARRAY_FILTER_USE_BOTH,
        );
    }

    /** @return list<WP_Post> */
    private static function records(string $type, string $ids): array
    {
        $list = Fields::ids(explode('-', $ids));
        _prime_post_caches($list, false);
        $mayEdit = static fn(WP_Post $post): bool => (
            $post->post_type === $type
            && Viewer::current()->may('edit', $post)
        );

        return array_values(array_filter(array_filter(array_map(RecordTypes::find(...), $list)), $mayEdit));
    }

    /** @param list<string> $titles */
    private static function some(array $titles): string
    {
        return (
            implode(', ', array_slice($titles, 0, self::MOST_TOLD)) . (count($titles) > self::MOST_TOLD ? ', …' : '')
        );
    }
}
