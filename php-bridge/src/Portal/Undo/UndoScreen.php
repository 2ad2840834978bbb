<?php

declare(strict_types=1);

namespace Tallystick\Portal\Undo;

use Tallystick\Base\Failure;
use Tallystick\Base\Input;
use Tallystick\Base\Services;
use Tallystick\Base\Why;
use Tallystick\Evidence\State;
use Tallystick\Portal\Access\Viewer;
use Tallystick\Portal\Screens\StaffScreen;
use Tallystick\Reading\Entries;
use Tallystick\Ui\Action;
use Tallystick\Ui\Controls;
use Tallystick\Ui\Html;
use Tallystick\Ui\Page;
use Tallystick\Ui\Ui;
use WP_Post;

/**
 * The preview of an undo, and its button.
 *
 * @phpstan-import-type Past from State
 * @phpstan-import-type Shown from Entries
 */
final class UndoScreen
{
    private const PAGE = 'tallystick-undo';

    public function __construct(
        private readonly Reversals $reversals,
    ) {}

    /** @param Shown $entry */
    public static function addressOfEntry(string $address, array $entry): string
    {
        $isOffered = array_key_exists('seq', $entry) && Reversals::isLikely($entry, Viewer::current());

        return $isOffered ? self::url(['entry' => $entry['seq']]) : $address;
    }

    /** @param Past $past */
    public static function addressOfPast(array $past, string $at): ?string
    {
        $post = get_post($past['id']);
        $isOffered =
            $post instanceof WP_Post
            && Reversals::mayEdit($post, Viewer::current())
            && !in_array($past['life'], ['unborn', 'deleted'], strict: true)
            && in_array(true, array_column($past['fields'], 'differs'), strict: true);

        return $isOffered ? self::url(['record' => $past['id'], 'at' => $at]) : null;
    }

    /** It has no menu item, so it is there only when it is asked for. */
    public static function addPage(): void
    {
        if (Input::text('page') === self::PAGE) {
            Page::add(
                self::PAGE,
                __('Undo', 'tallystick'),
                static fn(): Html => Services::get(self::class)->render(),
                'read',
                'index.php',
            );
        }
    }

    /** @throws Failure */
    public function undo(): string
    {
        $reversal = $this->asked();
        if (!hash_equals($reversal->digest(), Input::postedText('seen'))) {
            throw new Failure(__(
                'Nothing was put back, because the record has just been changed. Check the preview again.',
                'tallystick',
            ));
        }
        if ($reversal->questions !== [] && Input::postedText('agreed') === '') {
            throw new Failure(__('Nothing was put back. Tick the box to go ahead.', 'tallystick'));
        }

        return Action::leadingTo(self::home($reversal->post), $reversal->carryOut(Input::postedLine(Why::INPUT)));
    }

    /** @throws Failure */
    private function render(): Html
    {
        $reversal = $this->asked();
        $rows = array_map(static fn(array $row): array => [
            $row['field'],
            ...Ui::beforeAndAfter($row['now'], $row['then']),
        ], $reversal->rows);
        $agreement = Html::tag(
            'p',
            ['class' => 'tallystick-confirm'],
            implode(' ', $reversal->questions),
            Html::tag('br'),
            Controls::choice(
                ['type' => 'checkbox', 'name' => 'agreed', 'value' => '1', 'required' => true],
                __('Go ahead anyway', 'tallystick'),
            ),
        );

        return Html::tag(
            'form',
            [
                'method' => 'post',
                'class' => 'tallystick-reading',
                'action' => Action::url('undo', wp_array_slice_assoc(Input::query(), ['entry', 'record', 'at'])),
            ],
            Ui::panel(
                $reversal->post->post_title,
                Html::p(__(
                    'These values will be put back. That is logged as a new change, and the earlier entries stay as they are.',
                    'tallystick',
                )),
                Ui::table([__('Field', 'tallystick'), __('Now', 'tallystick'), __('Afterwards', 'tallystick')], $rows),
                $reversal->left === []
                    ? null
                    : Html::div('notice notice-warning inline', ...array_map(Html::p(...), $reversal->left)),
                $reversal->questions === [] ? null : $agreement,
                Html::hidden('seen', $reversal->digest()),
                Html::div('tallystick-fields', Html::div('is-wide', Controls::reasonForChange())),
                Html::div('tallystick-verify', Ui::button(__('Put back', 'tallystick'), [
                    'type' => 'submit',
                    'class' => 'button button-primary',
                ]), Html::link(self::home($reversal->post), __('Cancel', 'tallystick'))),
            ),
        );
    }

    /** @throws Failure */
    private function asked(): Reversal
    {
        return Input::number('record') > 0
            ? $this->reversals->ofRecord(Input::number('record'), Input::text('at'), Viewer::current())
            : $this->reversals->ofEntry(Input::number('entry'), Viewer::current());
    }

    private static function home(WP_Post $post): string
    {
        return current_user_can('edit_post', $post->ID)
            ? (string) get_edit_post_link($post->ID, 'raw')
            : StaffScreen::url($post);
    }

    /** @param array<string, int|string> $query */
    private static function url(array $query): string
    {
        return admin_url('index.php?' . http_build_query(['page' => self::PAGE] + $query, arg_separator: '&'));
    }
}
