<?php

declare(strict_types=1);

namespace Tallystick\Portal\Screens;

use Tallystick\Base\Input;
use Tallystick\Ui\Html;

/** The boxes to tick where an edit crosses from one client to another. The core refuses it without them. */
final class Confirmations
{
    private const GROUP = 'tallystick_confirm';

    /** @return array<string, true> Those that were sent, as an edit takes them. */
    public static function given(): array
    {
        return array_fill_keys(array_keys(array_intersect_key(self::labels(), Input::posted(self::GROUP))), true);
    }

    /**
     * The script shows the first as soon as another client is chosen.
     *
     * @param list<string> $given Those that a refused edit had.
     */
    public static function render(?string $refused, array $given): Html
    {
        $boxes = [];
        foreach (self::labels() as $name => $label) {
            $isGiven = in_array($name, $given, strict: true);
            $input = Html::tag('input', [
                'type' => 'checkbox',
                'name' => self::GROUP . "[{$name}]",
                'value' => '1',
                'checked' => $isGiven,
            ]);
            $boxes[] = Html::tag(
                'p',
                ['class' => 'tallystick-confirm', 'data-confirm' => $name, 'hidden' => $refused !== $name && !$isGiven],
                Html::tag('label', [], $input, " {$label}"),
            );
        }

        return Html::join(...$boxes);
    }

    public static function problem(?string $refused): ?string
    {
        return match ($refused) {
            'confirm_move' => __(
                'To move this record to another client, tick the box below and save again.',
                'tallystick',
            ),
            'confirm_location' => __(
                'The location belongs to another client. Choose one of this client’s, or tick the box below, and save again.',
                'tallystick',
            ),
            default => null,
        };
    }

    /** @return array<string, string> */
    private static function labels(): array
    {
        return [
            'confirm_move' => __(
                'Move this record to another client. Its vault, files and history go along, and the new client’s people can see them.',
                'tallystick',
            ),
            'confirm_location' => __('Put this record at a location that belongs to another client.', 'tallystick'),
        ];
    }
}
