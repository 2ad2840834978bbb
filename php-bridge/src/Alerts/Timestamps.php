<?php

declare(strict_types=1);

namespace Tallystick\Alerts;

use Tallystick\Alerts\Delivery\Pacing;
use Tallystick\Alerts\Delivery\Undelivered;
use Tallystick\Alerts\Delivery\Webhook;
use Tallystick\Base\Failure;
use Tallystick\Base\Options;
use Tallystick\Base\Scalars;
use Tallystick\Base\SealedSettings;
use Tallystick\Bridge\Client;

/** Has each published checkpoint dated by the owner's time-stamping authority, if they have named one. */
final class Timestamps
{
    private const LONGEST_RESPONSE = 65_537;

    public function __construct(
        private readonly Client $client,
    ) {}

    public static function address(): string
    {
        return trim(Scalars::text(Options::setting(Options::TIMESTAMP_AUTHORITY)));
    }

    /**
     * What fails is tried again by the next call.
     *
     * @param int $grace For so many seconds after its publication, a checkpoint without a date is no cause.
     * @return list<string> Why a checkpoint has no date yet.
     * @throws Failure
     */
    public function fetchDue(int $grace): array
    {
        $address = self::address();
        if ($address === '') {
            return [];
        }
        $since = intdiv(SealedSettings::copy()['values'][Options::TIMESTAMP_AUTHORITY]['at'] ?? 0, 1_000_000);
        /** @var list<array{entry: int, since: int, nonce: string, request: string}> $due */
        $due = $this->client->call('timestamps_due', ['since' => $since]);
        foreach ($due as $one) {
            try {
                Pacing::attempt(new Destination($address), fn(): mixed => $this->fetch($address, $one));
            } catch (Undelivered|Failure $failure) {
                /* translators: 1: an address, 2: an error message. */
                $format = __('A checkpoint has no time stamp from %1$s yet. %2$s', 'tallystick');

                return (
                    $one['since'] > (time() - $grace)
                        ? []
                        : [sprintf($format, Webhook::label($address), ucfirst($failure->getMessage()))]
                );
            }
        }

        return [];
    }

    /**
     * @param array{entry: int, nonce: string, request: string, ...} $due
     * @throws Undelivered|Failure
     */
    private function fetch(#[\SensitiveParameter] string $address, array $due): void
    {
        if (!Webhook::isAddress($address)) {
            throw new Undelivered(__('This is not a web address.', 'tallystick'));
        }
        $request = [
            'body' => (string) base64_decode($due['request'], strict: true),
            'headers' => ['content-type' => 'application/timestamp-query'],
        ];
        $this->client->call('timestamp_keep', [
            'entry' => $due['entry'],
            'nonce' => $due['nonce'],
            'authority' => Webhook::label($address),
            'response' => base64_encode(Webhook::post($address, $request, self::LONGEST_RESPONSE)),
        ]);
    }
}
