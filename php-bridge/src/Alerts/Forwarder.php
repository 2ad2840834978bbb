<?php

declare(strict_types=1);

namespace Tallystick\Alerts;

use Tallystick\Alerts\Delivery\Pacing;
use Tallystick\Alerts\Delivery\Undelivered;
use Tallystick\Base\Failure;
use Tallystick\Base\ProcessLock;
use Tallystick\Base\Services;
use Tallystick\Base\Signed;
use Tallystick\Bridge\Client;
use Tallystick\Recording\Recorder;

/**
 * Sends each destination the entries after its cursor. The cursor moves only after a delivery.
 *
 * In a cursor, `safe` is where to go back to after a failure, `unsent` the batch that a retry must repeat, and
 * `closes` whether the syslog receiver has been seen to close a connection.
 *
 * @phpstan-type Cursor array{seq: int, safe: int, error: string|null, unsent?: array{through: int, nonce: string}, closes?: bool}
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
            || ProcessLock::hold(self::CURSORS, function () use ($seconds, $after): void {
                foreach (Destination::all() as $destination) {
                    $cursor = $after === null
                        ? self::cursor($destination)
                        : ['seq' => $after, 'safe' => $after, 'error' => null];
                    $this->serve($destination, $cursor, microtime(true) + $seconds);
                }
            })
        );
    }

    /** A copy must hold only real entries, so the test is logged, and the log is sent. Null where that went well. */
    public function test(Destination $destination): ?string
    {
        Services::get(Recorder::class)->record(['notice' => 'destination_tested']);
        Services::get(Recorder::class)->flush();
        Pacing::resume($destination);

        return ProcessLock::hold(self::CURSORS, fn(): mixed => $this->serve(
            $destination,
            self::cursor($destination),
            microtime(true) + 3,
        ))
            ? self::cursor($destination)['error']
            : __('Entries are being forwarded at this moment. Try again in a minute.', 'tallystick');
    }

    /** @return Cursor */
    public static function cursor(Destination $destination): array
    {
        /** @var Cursor */
        return Signed::option(self::CURSORS)[$destination->id()] ?? ['seq' => 0, 'safe' => 0, 'error' => null];
    }

    public static function standing(Destination $destination): string
    {
        /* translators: 1: an address, 2: an entry's number. */
        $format = __('%1$s has received the log up to entry %2$d.', 'tallystick');

        return sprintf($format, $destination->label(), self::cursor($destination)['seq']);
    }

    /** @param Cursor $cursor */
    private function serve(Destination $destination, array $cursor, float $deadline): void
    {
        $send = function () use ($destination, &$cursor): bool {
            return $this->sendBatch($destination, $cursor);
        };
        try {
            $objection = $destination->objection();
            if ($objection !== null) {
                throw new Undelivered($objection);
            }
            do {
                $mayHaveMore = Pacing::attempt($destination, $send);
            } while ($mayHaveMore && microtime(true) < $deadline);
        } catch (Undelivered|Failure $failure) {
            $cursor['error'] = $failure->getMessage();
            $cursor = $failure instanceof Undelivered ? $this->rewind($destination, $cursor) : $cursor;
            self::store($destination, $cursor);
        }
    }

    /**
     * @param Cursor $cursor Is moved, and stored.
     * @return bool False where there was nothing to send.
     * @throws Undelivered|Failure
     */
    private function sendBatch(Destination $destination, array &$cursor): bool
    {
        $unsent = $cursor['unsent'] ?? ['through' => null, 'nonce' => bin2hex(random_bytes(16))];
        /** @var array{body: string, headers: array<string, string>, entries: int, after: int, through: int} $batch */
        $batch = $this->client->call('forward_batch', ['after' => $cursor['seq'], 'site' => home_url()]
        + $unsent
        + $destination->order());
        if ($batch['entries'] === 0) {
            unset($cursor['unsent']);
            $cursor['error'] = null;
            self::store($destination, $cursor);

            return $unsent['through'] !== null;
        }
        if (array_key_exists('webhook-id', $batch['headers'])) {
            $cursor['unsent'] = ['through' => $batch['through'], 'nonce' => $unsent['nonce']];
            self::store($destination, $cursor);
        }
        $delivery = [
            'after' => $batch['after'],
            'through' => $batch['through'],
            'is_read' => $destination->send($batch),
        ];
        $cursor = $this->advance($destination, $cursor, $delivery);
        self::store($destination, $cursor);

        return true;
    }

    /** @param Cursor $cursor */
    private static function store(Destination $destination, array $cursor): void
    {
        Signed::store(self::CURSORS, array_replace(Signed::option(self::CURSORS) ?? [], [
            $destination->id() => $cursor,
        ]));
    }

    /**
     * @param Cursor $cursor
     * @param array{after: int, through: int, is_read: bool}|null $delivery
     * @return Cursor
     * @throws Failure
     */
    private function advance(Destination $destination, array $cursor, ?array $delivery): array
    {
        /** @var Cursor */
        return $this->client->call('forward_advance', [
            'cursor' => $cursor,
            'format' => $destination->order()['format'],
            'delivery' => $delivery,
        ]);
    }

    /**
     * @param Cursor $cursor
     * @return Cursor
     */
    private function rewind(Destination $destination, array $cursor): array
    {
        try {
            return $this->advance($destination, $cursor, null);
        } catch (Failure) {
            // The destination is of no known kind, or the core is away. Either way nothing was sent.
            return $cursor;
        }
    }
}
