<?php

declare(strict_types=1);

namespace Tallystick\Retention;

use Tallystick\Base\Failure;
use Tallystick\Ui\Cli\Command;
use Tallystick\Ui\Cli\Output;
use WP_CLI;

/**
 * Exports or erases what the log holds about a person, as the privacy tools of wp-admin do.
 */
final class PrivacyCommand
{
    public function __construct(
        private readonly PersonalData $data,
    ) {}

    /**
     * Prints, as JSON, the entries that a person made or is named in.
     *
     * ## OPTIONS
     *
     * <email>
     * : Their e-mail address.
     *
     * @param array{string} $arguments
     */
    public function export(array $arguments): void
    {
        Command::orExit(fn(): mixed => Output::rows('json', $this->items($arguments[0])));
    }

    /**
     * Erases a person's login, addresses and browser, and the content of entries about them. It cannot be undone.
     *
     * ## OPTIONS
     *
     * <email>
     * : Their e-mail address.
     *
     * [--yes]
     * : Do not ask for confirmation.
     *
     * @param array{string} $arguments
     * @param array<string, bool|string> $options
     */
    public function erase(array $arguments, array $options): void
    {
        WP_CLI::confirm(__('Permanently erase this person’s data from the log?', 'tallystick'), $options);
        [$page, $hasRemoved] = [0, false];
        do {
            $page++;
            $erased = Command::orExit(fn(): array => $this->data->erase($arguments[0], $page));
            $hasRemoved = $hasRemoved || $erased['items_removed'];
            array_map(WP_CLI::log(...), $erased['messages']);
        } while (!$erased['done']);
        WP_CLI::success(
            $hasRemoved
                ? __('Erased.', 'tallystick')
                : __('The log has nothing to erase about that address.', 'tallystick'),
        );
    }

    /**
     * @return iterable<array<string, string>>
     * @throws Failure
     */
    private function items(string $email): iterable
    {
        $page = 0;
        do {
            $exported = $this->data->export($email, ++$page);
            foreach ($exported['data'] as $item) {
                /** @var list<array{name: string, value: string}> $data */
                $data = $item['data'];
                yield array_map(
                    static fn(string $value): string => htmlspecialchars_decode($value, ENT_NOQUOTES),
                    array_column($data, 'value', 'name'),
                );
            }
        } while (!$exported['done']);
    }
}
