<?php

declare(strict_types=1);

namespace Tallystick\Portal\Screens;

use Tallystick\Base\Failure;
use Tallystick\Base\Fields;
use Tallystick\Base\Input;
use Tallystick\Base\Shield;
use Tallystick\Portal\Access\Clients;
use Tallystick\Portal\Access\RecordTypes;
use Tallystick\Portal\Access\Viewer;
use Tallystick\Portal\Records\Editor;
use Tallystick\Portal\Records\Projector;
use Tallystick\Ui\Assets;
use Tallystick\Ui\Html;
use Tallystick\Ui\Ui;
use WP_Post;

/**
 * The Details box. It sends each field with the value it was shown with, and only those that differ
 * are saved, so that a form left open does not undo what someone else has changed since.
 *
 * @phpstan-type Refusal array{message: string, field: string|null, typed: array<string, string>, confirmed?: list<string>}
 */
final class FieldsForm
{
    private const NONCE = 'tallystick_fields_nonce';
    private const UNSEEN = 'tallystick_unseen';

    public function __construct(
        private readonly Projector $projector,
        private readonly Editor $editor,
    ) {}

    public function saveFromEditor(mixed $_id = null, mixed $post = null): void
    {
        if ($post instanceof WP_Post) {
            $this->save($post);
        }
    }

    public function render(WP_Post $post, Viewer $viewer): Html
    {
        $record = $this->projector->format($post->post_type, $post, $viewer->id);
        if ($record === null) {
            return Ui::notice('error', __(
                'The details cannot be shown at the moment. Saving leaves them as they are.',
                'tallystick',
            ));
        }
        Assets::script('fields');
        $refusal = self::takeRefusal($post);

        $typed = $refusal['typed'] + ($post->post_status === 'auto-draft' ? self::preset() : []);
        $rows = [];
        foreach (array_intersect_key(Fields::of($post->post_type), $record) as $name => $field) {
            $input = new FieldInput($post->post_type, $name, $field, $record);
            $isEditable =
                $input->isEditable()
                && ($viewer->may('edit', $post) || $field['technician'] && $viewer->may('service', $post));
            $rows[FieldGroups::of($field)][] = $isEditable
                ? $input->control($typed[$name] ?? null, $refusal['field'])
                : $input->readOnly();
        }

        return Html::tag(
            'div',
            ['class' => 'tallystick tallystick-details', 'data-record' => $post->ID],
            Ui::message(),
            $refusal['message'] === ''
                ? null
                : Html::tag('div', ['class' => 'notice notice-error', 'role' => 'alert'], Html::p($refusal['message'])),
            Html::hidden(self::NONCE, wp_create_nonce(self::NONCE . $post->ID)),
            ...self::groups(
                $rows,
                $viewer->may('edit', $post)
                    ? Confirmations::render($refusal['field'], $refusal['confirmed'] ?? [])
                    : null,
            ),
        );
    }

    /**
     * @param array<string, list<Html|null>> $rows By group.
     * @return list<Html>
     */
    private static function groups(array $rows, ?Html $confirmations): array
    {
        $groups = [];
        foreach (array_intersect_key(FieldGroups::labels(), array_filter(
            $rows,
            static fn(array $controls): bool => array_filter($controls) !== [],
        )) as $group => $label) {
            $groups[] = Html::tag(
                'fieldset',
                ['class' => 'tallystick-group'],
                Html::tag('legend', [], $label),
                Html::div('tallystick-fields', ...$rows[$group]),
                $groups === [] ? $confirmations : null,
            );
        }

        return $groups;
    }

    /** @return array<string, string> For a record that is added from a client's or a location's screen. */
    private static function preset(): array
    {
        $location = RecordTypes::find(Input::number('tallystick_location'));
        $client = $location === null ? Input::number('tallystick_client') : Clients::ofRecord($location)[0] ?? 0;

        return array_map(strval(...), array_filter(['client' => $client, 'location' => $location?->ID]));
    }

    /** False where the edit was refused. What was typed is then shown again, with the reason. */
    public function save(WP_Post $post): bool
    {
        if (
            !RecordTypes::isGuarded($post->post_type)
            || wp_verify_nonce(Input::postedText(self::NONCE), self::NONCE . $post->ID) === false
        ) {
            return false;
        }
        $fields = Fields::of($post->post_type);
        $texts = static fn(string $group): array => array_map(
            static fn(mixed $text): string => str_replace("\r\n", "\n", is_string($text) ? $text : ''),
            array_intersect_key(Input::posted($group), $fields),
        );
        /** @var array<string, string> $typed */
        $typed = array_diff_assoc($texts('tallystick'), $texts('tallystick_shown'));
        $changes = [];
        foreach ($typed as $name => $text) {
            $changes[$name] = FieldInput::parse($fields[$name], $text);
        }
        try {
            return (
                $changes === []
                || is_int($this->editor->update($post, $changes + Confirmations::given(), Viewer::current()))
            );
        } catch (Failure $failure) {
            $reason = Refusals::reason($failure, $post->post_type);
            /* translators: %s: the reason. */
            $message = sprintf(__('The details were not saved. %s', 'tallystick'), $reason);
            set_transient(
                self::refusalKey($post),
                [
                    'message' => $message,
                    'field' => $failure->field,
                    'typed' => $typed,
                    'confirmed' => array_keys(Confirmations::given()),
                ],
                5 * MINUTE_IN_SECONDS,
            );
            Shield::listen('redirect_post_location', static fn(string $url): string => add_query_arg([
                'message' => false,
                self::UNSEEN => Input::text('meta-box-loader') === '' ? false : '1',
            ], $url));

            return false;
        }
    }

    /** @return Refusal The current user's, once; its message is empty where there was none. */
    public static function takeRefusal(WP_Post $post): array
    {
        // The block editor fetches the edit screen after each save, and shows nothing of it.
        /** @var Refusal|false $refusal */
        $refusal = Input::text(self::UNSEEN) === '' ? get_transient(self::refusalKey($post)) : false;
        if ($refusal === false) {
            return ['message' => '', 'field' => null, 'typed' => []];
        }
        delete_transient(self::refusalKey($post));

        return $refusal;
    }

    private static function refusalKey(WP_Post $post): string
    {
        return 'tallystick_refusal_' . get_current_user_id() . "_{$post->ID}";
    }
}
