<?php

declare(strict_types=1);

namespace Tallystick\Portal\Fields;

use Tallystick\Base\Failure;
use Tallystick\Base\Input;
use Tallystick\Base\Items;
use Tallystick\Base\OwnFields;
use Tallystick\Base\Roles;
use Tallystick\Definitions;
use Tallystick\Portal\Access\RecordTypes;
use Tallystick\Portal\Screens\FieldGroups;
use Tallystick\Ui\Assets;
use Tallystick\Ui\Html;
use Tallystick\Ui\Labels;
use Tallystick\Ui\Page;
use Tallystick\Ui\Routes;
use Tallystick\Ui\Ui;
use WP_REST_Request;

/**
 * Where an owner adds, renames, orders and removes the fields of a post type.
 *
 * @phpstan-import-type Row from FieldSettings
 */
final class FieldsScreen
{
    private const BLANK = [
        'name' => '',
        'label' => '',
        'kind' => 'text',
        'group' => 'more',
        'choices' => [],
        'client' => false,
        'technician' => false,
        'removed' => false,
    ];

    public function __construct(
        private readonly FieldSettings $settings,
    ) {}

    public static function addPages(): void
    {
        foreach (RecordTypes::withClients() as $type) {
            /* translators: %s: Asset, Location or Client. */
            $title = [sprintf(__('%s Fields', 'tallystick'), Labels::type($type)), __('Fields', 'tallystick')];
            Page::add(
                "tallystick-fields-{$type}",
                $title,
                static fn(): Html => self::form($type),
                Roles::MANAGE_SETTINGS,
                "edit.php?post_type={$type}",
            );
        }
    }

    public function register(): void
    {
        Routes::addForScreens(['/fields/(?P<type>asset|location|client)' => Routes::endpoint(
            'POST',
            Routes::needs(Roles::MANAGE_SETTINGS),
            $this->save(...),
        )]);
    }

    /** @throws Failure */
    private function save(WP_REST_Request $request): bool
    {
        /** @var list<Row> $wanted */
        $wanted = array_values(Items::of($request['fields']));
        $this->settings->save((string) $request->get_url_params()['type'], $wanted);

        return true;
    }

    private static function form(string $type): Html
    {
        Assets::script('field-settings');
        [$rows, $sections] = [FieldSettings::rows($type), []];
        foreach (FieldGroups::labels() as $group => $label) {
            $own = array_filter($rows, static fn(array $row): bool => $row['group'] === $group);
            $sections[] = Html::join(
                Html::tag('h2', [], $label),
                Html::tag('ol', ['data-group' => $group], ...array_map(static fn(array $row): Html => self::row(
                    $type,
                    $row,
                ), array_values($own))),
            );
        }

        return Html::tag(
            'form',
            ['class' => 'tallystick-field-settings', 'data-type' => $type],
            Input::text('saved') === '' ? null : Ui::notice('success', __('The fields were saved.', 'tallystick')),
            Html::p(__(
                'These fields appear on each record in this order, and in lists, imports, exports and the log. If you remove a field, its values and its history are kept, and you can bring it back here.',
                'tallystick',
            )),
            Html::join(...$sections),
            Html::tag('template', [], self::row($type, self::BLANK)),
            Html::div('tallystick-sticky', Ui::button(__('Save fields', 'tallystick'), [
                'type' => 'submit',
                'class' => 'button button-primary',
            ]), Ui::button(__('Add a field', 'tallystick'), ['data-do' => 'add']), Ui::message()),
        );
    }

    /** @param Row $row */
    private static function row(string $type, array $row): Html
    {
        $isBuiltIn = array_key_exists($row['name'], OwnFields::builtIn()[$type] ?? []);
        $kinds = array_intersect_key(self::kinds(), array_flip($isBuiltIn ? [$row['kind']] : Definitions::OWN_KINDS));
        $select = static fn(
            string $label,
            string $key,
            array $options,
            string $chosen,
        ): Html => Ui::labelled($label, Html::tag(
            'select',
            ['data-key' => $key, 'disabled' => count($options) === 1],
            Ui::options(array_map(strval(...), $options), $chosen),
        ));

        // A client's own post is for staff alone.
        $isRecord = $type !== 'client';

        return Html::tag(
            'li',
            ['data-name' => $row['name'], 'class' => $row['removed'] ? 'is-removed' : null],
            Ui::labelled(
                __('Label', 'tallystick'),
                Html::tag('input', [
                    'type' => 'text',
                    'data-key' => 'label',
                    'value' => $row['label'],
                    'maxlength' => 100,
                ]),
            ),
            $select(__('Kind', 'tallystick'), 'kind', $kinds, $row['kind']),
            $select(
                __('Who sees it', 'tallystick'),
                'client',
                ['' => __('Staff only', 'tallystick')]
                + ($isRecord ? ['1' => __('Staff and clients', 'tallystick')] : []),
                (string) $row['client'],
            ),
            $select(
                __('Who edits it', 'tallystick'),
                'technician',
                ['' => __('Editors only', 'tallystick')]
                + ($isRecord ? ['1' => __('Technicians too', 'tallystick')] : []),
                (string) $row['technician'],
            ),
            $select(__('Group', 'tallystick'), 'group', FieldGroups::labels(), $row['group']),
            self::buttons($row['name']),
            Html::tag(
                'div',
                ['data-choices' => true, 'hidden' => $row['kind'] !== 'choice' || $row['name'] === 'status'],
                Ui::labelled(
                    __('Choices (one on each line)', 'tallystick'),
                    Html::tag('textarea', ['data-key' => 'choices', 'rows' => 3], implode("\n", $row['choices'])),
                ),
            ),
            $row['name'] === 'status'
                ? Html::p(Html::link(
                    admin_url('edit.php?post_type=asset&page=tallystick-statuses'),
                    __('Change the list of statuses', 'tallystick'),
                ))
                : null,
        );
    }

    private static function buttons(string $name): Html
    {
        $arrow = static fn(string $action, string $text, string $label): Html => Ui::button($text, [
            'data-do' => $action,
            'aria-label' => $label,
            'title' => $label,
        ]);

        return Html::div(
            'tallystick-row-buttons',
            $arrow('up', '↑', __('Move up', 'tallystick')),
            $arrow('down', '↓', __('Move down', 'tallystick')),
            in_array($name, Definitions::NEEDED_FIELDS, strict: true)
                ? null
                : Html::join(Ui::button(__('Remove', 'tallystick'), [
                    'data-do' => 'remove',
                    'class' => 'button-link button-link-delete',
                ]), Ui::button(__('Bring back', 'tallystick'), ['data-do' => 'restore', 'class' => 'button-link'])),
        );
    }

    /** @return array<string, string> */
    private static function kinds(): array
    {
        return [
            'text' => __('Text', 'tallystick'),
            'notes' => __('Long text', 'tallystick'),
            'number' => __('Number', 'tallystick'),
            'date' => __('Date', 'tallystick'),
            'choice' => __('Choice', 'tallystick'),
            'boolean' => __('Yes or no', 'tallystick'),
            'user' => __('User', 'tallystick'),
            'email' => __('E-mail address', 'tallystick'),
            'ip' => __('IP address', 'tallystick'),
            'mac' => __('MAC address', 'tallystick'),
            'urls' => __('Links', 'tallystick'),
            'list' => __('List', 'tallystick'),
            'post' => __('Record', 'tallystick'),
        ];
    }
}
