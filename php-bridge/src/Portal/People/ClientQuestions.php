<?php

declare(strict_types=1);

namespace Tallystick\Portal\People;

use Tallystick\Base\Failure;
use Tallystick\Base\Fields;
use Tallystick\Base\Input;
use Tallystick\Base\Items;
use Tallystick\Base\Options;
use Tallystick\Base\ProcessLock;
use Tallystick\Portal\Access\Clients;
use Tallystick\Portal\Access\RecordTypes;
use Tallystick\Ui\Action;
use Tallystick\Ui\Html;

/** Asks a site's administrators whether a client id that could be meant for several sites is meant for theirs. */
final class ClientQuestions
{
    /** A list of `user:client`. */
    private const OPEN = 'tallystick_client_questions';

    private const MOST_SHOWN = 10;

    public static function add(int $user, int $client): void
    {
        // Another request may have added one.
        ProcessLock::forgetCached(self::OPEN);
        wp_cache_delete('alloptions', 'options');
        update_option(self::OPEN, array_values(array_unique([...self::open(), "{$user}:{$client}"])), autoload: true);
    }

    public static function printNotice(): void
    {
        $items = [];
        foreach (UserClients::mayChoose(0) ? self::open() : [] as $question) {
            [$user, $client] = array_map(intval(...), explode(':', $question)) + [0, 0];
            $account = get_userdata($user);
            if (
                count($items) >= self::MOST_SHOWN
                || $account === false
                || in_array($client, Clients::listedFor($user), strict: true)
            ) {
                continue;
            }
            $link = static fn(string $answer, string $text): Html => Html::link(Action::url('answer_client', [
                'user' => $user,
                'client' => $client,
                'answer' => $answer,
            ]), $text);
            $items[] = Html::tag(
                'li',
                [],
                sprintf(
                    /* translators: 1: a user's login, 2: a client's name. */
                    __('Does %1$s belong to the client “%2$s” on this site?', 'tallystick'),
                    $account->user_login,
                    RecordTypes::guarded($client)->post_title ?? "#{$client}",
                ),
                ' ',
                $link('yes', __('Yes', 'tallystick')),
                ' | ',
                $link('no', __('No', 'tallystick')),
            );
        }
        if ($items !== []) {
            Html::div(
                'notice notice-warning tallystick-notice',
                Html::p(
                    Html::tag(
                        'strong',
                        [],
                        __('Tallystick needs to know which site some users’ clients are on.', 'tallystick'),
                    ),
                    ' ',
                    __(
                        'Each site of the network now has its own list of a user’s clients, and these could be meant for more than one. Until you answer, the user does not see that client’s records here.',
                        'tallystick',
                    ),
                ),
                Html::tag('ul', [], ...$items),
            )->print();
        }
    }

    /** @throws Failure */
    public static function answer(): string
    {
        $user = Input::number('user');
        $client = Input::number('client');
        if (!in_array("{$user}:{$client}", self::open(), strict: true) || !UserClients::mayChoose($user)) {
            throw new Failure(__('That question has been answered already, or is not yours to answer.', 'tallystick'));
        }
        if (Input::text('answer') === 'yes') {
            UserClients::store($user, Fields::ids(Clients::listedFor($user), $client));
        }
        update_option(self::OPEN, array_values(array_diff(self::open(), ["{$user}:{$client}"])), autoload: true);

        return __('Your answer was saved.', 'tallystick');
    }

    /** @return list<string> */
    private static function open(): array
    {
        return Options::asList(Items::of(Options::peek(self::OPEN)));
    }
}
