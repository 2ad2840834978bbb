<?php

declare(strict_types=1);

namespace Tallystick\Portal\Due;

use Tallystick\Alerts\Delivery\Mail;
use Tallystick\Alerts\Delivery\SiteCopy;
use Tallystick\Alerts\Delivery\Undelivered;
use Tallystick\Base\Database;
use Tallystick\Base\Failure;
use Tallystick\Base\Fields;
use Tallystick\Base\Names;
use Tallystick\Base\Options;
use Tallystick\Base\Plain;
use Tallystick\Base\Problems;
use Tallystick\Base\ProcessLock;
use Tallystick\Base\Signed;
use Tallystick\Base\Wire;
use Tallystick\Portal\Access\Clients;
use Tallystick\Portal\Access\RecordTypes;
use Tallystick\Portal\Access\Viewer;

/** Once a week, tells each assignee what is due for them. */
final class DueMail
{
    private const STATE = 'tallystick_due_mailed';
    private const MOST_LINES = 100;
    private const SLICE_SECONDS = 10;

    /** At the first run of cron in a week. A slice that runs out of time, or a mail that fails, is taken up by the next. */
    public static function send(): void
    {
        if (!Options::isOn(Options::DUE_MAIL) || SiteCopy::cause() !== null) {
            return;
        }
        try {
            ProcessLock::hold(self::STATE, self::sendSlice(...));
        } catch (Failure $failure) {
            Problems::tell($failure->getMessage());
        }
    }

    /** @throws Failure */
    private static function sendSlice(): void
    {
        [$week, $deadline, $state] = [
            current_datetime()->format('o-W'),
            time() + self::SLICE_SECONDS,
            Signed::option(self::STATE),
        ];
        $waiting = ($state['week'] ?? null) === $week ? Fields::ids($state['waiting'] ?? null) : self::assignees();
        foreach ($waiting as $place => $user) {
            if (time() < $deadline && self::tell($user)) {
                unset($waiting[$place]);
                Signed::store(self::STATE, ['week' => $week, 'waiting' => array_values($waiting)]);
            }
        }
    }

    /**
     * @return list<int>
     * @throws Failure
     */
    private static function assignees(): array
    {
        [$wpdb, $ids] = [Database::wpdb(), []];
        foreach (RecordTypes::managed() as $type) {
            $rows = Database::rows(
                "SELECT DISTINCT m.meta_value FROM {$wpdb->postmeta} m JOIN {$wpdb->posts} p ON p.ID = m.post_id WHERE p.post_type = %s AND m.meta_key IN (%s, %s)",
                $type,
                Fields::own($type)['assigned_to']['key'] ?? '',
                Fields::own($type)['assigned_to_secondary']['key'] ?? '',
            );
            $ids = Fields::ids($ids, ...array_map(Wire::unstore(...), array_column($rows, 0)));
        }

        return $ids;
    }

    /**
     * False where it is to be tried again.
     *
     * @throws Failure
     */
    private static function tell(int $id): bool
    {
        $user = get_userdata($id);
        [$found, $total] = DueDates::find(new Viewer($id), DueDates::USUAL_DAYS, $id, self::MOST_LINES);
        if ($user === false || $found === [] || is_email($user->user_email) === false) {
            return true;
        }
        $isSwitched = switch_to_locale(get_user_locale($user));
        try {
            $lines = array_map(
                static fn(array $due): string => (
                    Plain::line(sprintf(
                        '%s, %s: %s%s',
                        (string) mysql2date((string) get_option('date_format'), $due['day']),
                        DueDates::label($due['field']),
                        $due['post']->post_title,
                        implode('', array_map(
                            static fn(string $client): string => " ({$client})",
                            Names::of('post', Clients::ofRecord($due['post'])),
                        )),
                    ))
                    . "\n"
                    . add_query_arg(['post_type' => $due['post']->post_type, 'p' => $due['post']->ID], home_url('/'))
                ),
                $found,
            );
            Mail::send(
                $user->user_email,
                Plain::line(sprintf(
                    /* translators: 1: the site's name, 2: a number. */
                    _n('[%1$s] %2$s date is due', '[%1$s] %2$s dates are due', $total, 'tallystick'),
                    wp_specialchars_decode(get_bloginfo('name'), ENT_QUOTES),
                    number_format_i18n($total),
                )),
                implode("\n\n", [
                    __(
                        'These services and warranties are assigned to you, and are overdue or due in the next 30 days.',
                        'tallystick',
                    ),
                    ...$lines,
                    /* translators: %s: an address. */
                    sprintf(__('The whole list is at %s', 'tallystick'), DueScreen::url(new Viewer($id))),
                ]),
            );

            return true;
        } catch (Undelivered) {
            return false;
        } finally {
            $isSwitched ? restore_previous_locale() : null;
        }
    }
}
