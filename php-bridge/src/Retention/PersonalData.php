<?php

declare(strict_types=1);

namespace Tallystick\Retention;

use Tallystick\Base\Database;
use Tallystick\Base\Failure;
use Tallystick\Base\Fields;
use Tallystick\Base\LongJob;
use Tallystick\Base\Names;
use Tallystick\Base\Scalars;
use Tallystick\Base\Signed;
use Tallystick\Bridge\Client;
use Tallystick\Recording\Erased;
use Tallystick\Recording\Site\Gate;
use WP_Error;
use WP_User;

/**
 * WordPress's personal-data exporter and eraser, for the log.
 *
 * @phpstan-type Place array{users: list<int>, after: int, entries?: list<int>}
 * @phpstan-type Exported array{data: list<array<string, mixed>>, done: bool}
 * @phpstan-type Outcome array{items_removed: bool, items_retained: bool, messages: list<string>, done: bool}
 */
final class PersonalData
{
    private const PLACE_SECONDS = 604_800;

    public function __construct(
        private readonly Client $client,
    ) {}

    /**
     * @param array<string, mixed> $exporters
     * @return array<string, mixed>
     */
    public function addExporter(array $exporters): array
    {
        return $exporters
        + ['tallystick' => [
            'exporter_friendly_name' => __('Audit Log', 'tallystick'),
            'callback' => fn(string $email, int $page = 1): array|WP_Error => self::told(
                fn(): array => $this->export($email, $page),
            ),
        ]];
    }

    /**
     * @param array<string, mixed> $erasers
     * @return array<string, mixed>
     */
    public function addEraser(array $erasers): array
    {
        return $erasers
        + ['tallystick' => [
            'eraser_friendly_name' => __('Audit Log', 'tallystick'),
            'callback' => fn(string $email, int $page = 1): array|WP_Error => self::told(
                fn(): array => $this->erase($email, $page),
            ),
        ]];
    }

    /**
     * @return Exported
     * @throws Failure
     */
    public function export(string $email, int $page): array
    {
        /** @var array{list<array<string, int|string|null>>, bool} $stretch */
        $stretch = $this->stretch('privacy_export', $email, $page);

        return ['data' => array_map(PrivacyTexts::item(...), $stretch[0]), 'done' => $stretch[1]];
    }

    /**
     * @return Outcome
     * @throws Failure
     */
    public function erase(string $email, int $page): array
    {
        /** @var array{array{entries: int, damaged: int}, bool} $stretch */
        $stretch = $this->stretch('privacy_erase', $email, $page);
        [['entries' => $entries, 'damaged' => $damaged], $isDone] = $stretch;

        return [
            'items_removed' => $entries > 0,
            'items_retained' => ($entries + $damaged) > 0,
            'messages' => [
                ...($damaged > 0 ? [PrivacyTexts::damaged($damaged)] : []),
                ...($isDone ? [PrivacyTexts::whatStays()] : []),
            ],
            'done' => $isDone,
        ];
    }

    /**
     * WordPress hands on only a page number, so the place is kept here. It also keeps the ids of
     * deleted accounts, which an interrupted erasure can no longer find.
     *
     * @return array{mixed, bool}
     * @throws Failure
     */
    private function stretch(string $call, string $email, int $page): array
    {
        LongJob::breathe();
        $slot = "tallystick_{$call}_" . wp_hash(strtolower($email));
        // Signed, since it says which entries are blanked.
        /** @var Place|null $kept */
        $kept = Signed::unpack(Scalars::text(get_transient($slot)))[$slot] ?? null;
        $keep = static fn(array $place): bool => set_transient(
            $slot,
            Signed::pack([$slot => $place]),
            self::PLACE_SECONDS,
        );
        $place =
            $kept === null || $page <= 1
                ? [
                    'users' => array_values(array_unique([
                        ...($kept === null ? [] : $kept['users']),
                        ...$this->accounts($email),
                    ])),
                    'after' => 0,
                ]
                : $kept;
        if ($call === 'privacy_erase' && $place['after'] === 0) {
            $place['entries'] = [...($kept['entries'] ?? []), ...$this->traces($email, $place['users'])];
        }
        $keep($place);
        /** @var array{found: mixed, next: int|null} $reply */
        $reply = $this->client->call($call, [
            'person' => ['email' => $email, 'users' => $place['users'], 'entries' => $place['entries'] ?? []],
            'after' => $place['after'],
        ]);
        $reply['next'] === null ? delete_transient($slot) : $keep(['after' => $reply['next']] + $place);

        return [$reply['found'], $reply['next'] === null];
    }

    /**
     * An account that lives on under another address is not this person's to ask about.
     *
     * @return list<int>
     * @throws Failure
     */
    private function accounts(string $email): array
    {
        $present = get_user_by('email', $email);
        $account = $present instanceof WP_User && Gate::isOn('user') ? $present->ID : null;
        /** @var list<int> $known */
        $known = $this->client->call('privacy_accounts', ['person' => ['email' => $email], 'account' => $account]);

        return [
            ...array_filter($known, static fn(int $id): bool => get_userdata($id) === false),
            ...($present instanceof WP_User ? [$present->ID] : []),
        ];
    }

    /**
     * @param callable(): array<string, mixed> $work
     * @return array<string, mixed>|WP_Error
     */
    private static function told(callable $work): array|WP_Error
    {
        try {
            return $work();
        } catch (Failure $failure) {
            return $failure->toError();
        }
    }

    /**
     * First sees to it that the site will not log the person again, since that may itself make entries.
     *
     * @param list<int> $users
     * @return list<int> The entries that are about them without naming their address.
     * @throws Failure
     */
    private function traces(string $email, array $users): array
    {
        $wpdb = Database::wpdb();
        $comments = Fields::ids(...Database::rows(
            "SELECT comment_ID FROM {$wpdb->comments} WHERE comment_author_email = %s OR user_id IN ("
            . implode(',', [-1, ...$users])
            . ')',
            trim($email),
        ));
        Erased::mark($users, $comments);
        do_action('tallystick_erasing', trim($email), $users);

        /** @var list<int> */
        return $this->client->call('privacy_traces', [
            'person' => ['email' => $email, 'users' => $users],
            'comments' => $comments,
            'logins' => array_values(Names::logins($users)),
        ]);
    }
}
