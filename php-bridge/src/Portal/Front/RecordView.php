<?php

declare(strict_types=1);

namespace Tallystick\Portal\Front;

use Tallystick\Base\Fields;
use Tallystick\Base\Input;
use Tallystick\Base\Items;
use Tallystick\Base\Paths;
use Tallystick\Base\Scalars;
use Tallystick\Portal\Access\Viewer;
use Tallystick\Portal\Records\Projector;
use Tallystick\Portal\Screens\Columns;
use Tallystick\Portal\Screens\FieldGroups;
use Tallystick\Portal\Screens\FieldInput;
use Tallystick\Portal\Screens\FieldsForm;
use Tallystick\Portal\Screens\FilesCard;
use Tallystick\Portal\Timeline\History;
use Tallystick\Portal\Timeline\Timeline;
use Tallystick\Portal\Vault\VaultCard;
use Tallystick\Ui\Controls;
use Tallystick\Ui\Html;
use Tallystick\Ui\Labels;
use Tallystick\Ui\Ui;
use WP_Post;

/**
 * A record's page: its details, and whatever else the viewer's rights allow.
 *
 * @phpstan-import-type Field from Fields
 */
final class RecordView
{
    public function __construct(
        private readonly Projector $projector,
        private readonly FieldsForm $form,
    ) {}

    public function show(WP_Post $post, Viewer $viewer): never
    {
        if (Input::posted('tallystick') !== []) {
            $isSaved = $this->form->save($post);
            // An edit may have taken the record out of its editor's sight.
            wp_safe_redirect(
                $viewer->sees($post, Viewer::SUMMARY)
                    ? add_query_arg(
                        $isSaved ? 'tallystick_saved' : 'tallystick_edit',
                        '1',
                        (string) get_permalink($post),
                    )
                    : Landing::url(),
            );
            exit();
        }
        /** @var array{categories?: list<array{name: string}>, ...<string, mixed>}|null $record */
        $record = $this->projector->format($post->post_type, $post, $viewer->id);
        if ($record === null) {
            wp_die(esc_html__('This record cannot be shown at the moment.', 'tallystick'), '', ['response' => 503]);
            exit();
        }
        $rows = [];
        foreach (Fields::of($post->post_type) as $name => $field) {
            $rows[$field['label']] = self::text(FieldInput::worded($name, $field, $record));
        }
        $rows[__('Category', 'tallystick')] = self::text(array_column($record['categories'] ?? [], 'name'));
        $link = $viewer->sees($post, Viewer::FULL) ? admin_url("post.php?post={$post->ID}&action=edit") : null;

        status_header(200);
        header('Content-Type: text/html; charset=' . get_bloginfo('charset'));
        load_template(
            (string) apply_filters('tallystick_record_template', Paths::plugin() . '/templates/record.php', $record),
            false,
            [
                'record' => $record,
                'rows' => array_diff($rows, ['']),
                'edit_link' => $link,
                'print' => fn(): mixed => ThemedPage::print(
                    $post->post_title,
                    $this->body($post, $record, $viewer, $link),
                ),
            ],
        );
        exit();
    }

    /**
     * @param array<string, Field> $fields
     * @param array<string, mixed> $record
     * @return array<string, Html|string> Those that have a value, by label.
     */
    public static function facts(array $fields, array $record): array
    {
        $facts = [];
        foreach ($fields as $name => $field) {
            $text = self::text(FieldInput::worded($name, $field, $record));
            $facts += $text === ''
                ? []
                : [
                    $field['label'] => match (true) {
                        $name === 'status' => Columns::status($text) ?? '',
                        $field['kind'] === 'date' => Columns::date($name, $text),
                        $field['kind'] === 'choice' => Labels::choice($text),
                        $field['kind'] === 'urls' => Html::join(...array_map(self::link(...), explode("\n", $text))),
                        default => $text,
                    },
                ];
        }

        return $facts;
    }

    /** @param array<string, mixed> $record */
    private function body(WP_Post $post, array $record, Viewer $viewer, ?string $link): Html
    {
        $mayChange = $viewer->may('edit', $post) || $viewer->may('service', $post);
        $isEditing = $mayChange && Input::text('tallystick_edit') !== '';
        $address = (string) get_permalink($post);

        return Html::join(
            Html::tag(
                'nav',
                ['class' => 'tallystick-filters', 'aria-label' => __('Record', 'tallystick')],
                Html::link(Landing::url(), '← ', Landing::title()),
                $link === null ? null : Html::link($link, __('Open in the dashboard', 'tallystick')),
            ),
            Input::text('tallystick_saved') === '' ? null : Ui::notice('success', __('Saved.', 'tallystick')),
            ($record['archived'] ?? null) === true
                ? Ui::notice('info', __('This record is archived.', 'tallystick'))
                : null,
            Ui::panel(
                __('Details', 'tallystick'),
                $isEditing
                    ? $this->form($post, $viewer, $address)
                    : Html::join(
                        $mayChange
                            ? Html::p(Html::tag(
                                'a',
                                [
                                    'class' => 'button button-primary',
                                    'href' => add_query_arg('tallystick_edit', '1', $address),
                                ],
                                __('Edit details', 'tallystick'),
                            ))
                            : null,
                        Html::trusted(wp_kses_post(wpautop(Scalars::text($record['content'] ?? '')))),
                        self::details($post->post_type, $record),
                    ),
            ),
            $link === null ? null : Ui::panel(__('Files', 'tallystick'), FilesCard::render($post, $viewer)),
            $viewer->may('open_vault', $post)
                ? Ui::panel(__('Vault', 'tallystick'), VaultCard::render($post, $viewer))
                : null,
            History::isOpenTo($post, $viewer)
                ? Ui::panel(__('Activity', 'tallystick'), Timeline::frame($post, $viewer))
                : null,
        );
    }

    private function form(WP_Post $post, Viewer $viewer, string $address): Html
    {
        return Html::tag(
            'form',
            ['method' => 'post', 'action' => $address],
            $this->form->render($post, $viewer),
            Html::div('tallystick tallystick-fields', Html::div('is-wide', Controls::reasonForChange())),
            Html::div('tallystick-sticky', Ui::button(__('Save changes', 'tallystick'), [
                'type' => 'submit',
                'class' => 'button button-primary',
            ]), Html::link($address, __('Cancel', 'tallystick'))),
        );
    }

    /** @param array<string, mixed> $record */
    private static function details(string $type, array $record): Html
    {
        $groups = [];
        foreach (FieldGroups::labels() as $group => $label) {
            $groups[$label] = self::facts(
                array_filter(Fields::of($type), static fn(array $field): bool => FieldGroups::of($field) === $group),
                $record,
            );
        }
        $categories = implode(', ', array_map(
            Scalars::text(...),
            array_column(array_map(Items::of(...), Items::of($record['categories'] ?? null)), 'name'),
        ));
        $groups[FieldGroups::labels()['identity']] += array_filter([__('Category', 'tallystick') => $categories]);
        $groups = array_filter($groups);
        $all = array_merge(...array_values($groups));

        // A summary is too short for headings.
        return count($all) < 8
            ? Ui::facts($all)
            : Html::div('tallystick-columns', ...array_map(
                static fn(string $label, array $facts): Html => Html::div(
                    null,
                    Html::tag('h3', [], $label),
                    Ui::facts($facts),
                ),
                array_keys($groups),
                $groups,
            ));
    }

    private static function link(string $url): Html
    {
        return Html::div(
            null,
            preg_match('~^https?://\S+$~D', $url) === 1
                ? Html::tag('a', ['href' => $url, 'rel' => 'noreferrer'], $url)
                : $url,
        );
    }

    private static function text(mixed $value): string
    {
        return (
            is_array($value)
                ? implode("\n", array_map(self::text(...), $value))
                : (string) (is_scalar($value) ? $value : '')
        );
    }
}
