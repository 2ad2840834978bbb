<?php

declare(strict_types=1);

namespace Tallystick\Outbound;

use Tallystick\Core\Client;
use Tallystick\Core\Failure;
use Tallystick\Core\Items;

/**
 * Sends each destination the entries after its cursor. The cursor moves only after a delivery.
 *
 * @phpstan-type Cursor array{seq: int, safe: int, error: string|null} `safe` is where to go back to after a failure.
 */
final class Forwarder
{
    private const CURSORS = 'tallystick_forwarded';

    public function __construct(
        private readonly Client $client,
    ) {}

    /**
     * @param float $seconds For each destination, after which no further batch is begun.
     * @param int|null $after Where every destination is to go on, in place of its cursor.
     * @return bool False where another process is forwarding.
     */
    public function run(float $seconds, ?int $after = null): bool
    {
        return (
            Destination::all() === []
            || Turn::take(self::CURSORS, function () use ($seconds, $after): void {
                foreach (Destination::all() as $destination) {
                    $cursor = $after === null
                        ? self::cursor($destination)
                        : ['seq' => $after, 'safe' => $after, 'error' => null];
                    $this->serve($destination, $cursor, microtime(true) + $seconds);
                }
            })
        );
    }

    /** @return Cursor */
    public static function cursor(Destination $destination): array
    {
        /** @var Cursor */
        return Items::of(get_option(self::CURSORS))[$destination->id()] ?? ['seq' => 0, 'safe' => 0, 'error' => null];
    }

    public static function standing(Destination $destination): string
    {
        /* translators: 1: an address, 2: an entry's number. */
        $format = __('%1$s has the entries up to %2$d.', 'tallystick');

        return sprintf($format, $destination->label(), self::cursor($destination)['seq']);
    }

    /** @param Cursor $cursor */
    private function serve(Destination $destination, array $cursor, float $deadline): void
    {
        try {
            $objection = $destination->objection();
            if ($objection !== null) {
                throw new Undelivered($objection);
            }
            do {
                /** @var array{body: string, headers: array<string, string>, entries: int, after: int, through: int} $batch */
                $batch = $this->client->call('forward_batch', ['after' => $cursor['seq'], 'site' => home_url()]
                + $destination->order());
                if ($batch['entries'] > 0) {
                    $destination->send($batch);
                    // A syslog receiver that fails next may have lost what it had last read.
                    $cursor = [
                        'seq' => $batch['through'],
                        'safe' => $batch[$destination->confirms() ? 'through' : 'after'],
                    ];
                }
                $cursor['error'] = null;
                self::store($destination, $cursor);
            } while ($batch['entries'] > 0 && microtime(true) < $deadline);
        } catch (Undelivered|Failure $failure) {
            self::store($destination, [
                'seq' => $cursor['safe'],
                'safe' => $cursor['safe'],
                'error' => $failure->getMessage(),
            ]);
        }
    }

    /** @param Cursor $cursor */
    private static function store(Destination $destination, array $cursor): void
    {
        update_option(self::CURSORS, array_replace(Items::of(get_option(self::CURSORS)), [
            $destination->id() => $cursor,
        ]), autoload: false);
    }
}
