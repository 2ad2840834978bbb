<?php

declare(strict_types=1);

namespace Tallystick\Alerts;

use Tallystick\Alerts\Delivery\Outbox;
use Tallystick\Alerts\Delivery\Undelivered;
use Tallystick\Base\Clock;
use Tallystick\Base\Failure;
use Tallystick\Base\Items;
use Tallystick\Base\Options;
use Tallystick\Base\Problems;
use Tallystick\Base\ProcessLock;
use Tallystick\Base\Signed;
use Tallystick\Bridge\Client;
use Tallystick\Evidence\IntegrityScreen;
use Tallystick\Ui\Labels;

/** The alerts that do not go by entries, because they stand until something is mended. */
final class TroubleAlerts
{
    private const TOLD = 'tallystick_troubles_told';
    private const QUIET_SECONDS = 86_400;
    private const PATIENCE_SECONDS = 5;

    public function __construct(
        private readonly Client $client,
    ) {}

    /**
     * Tells each recipient once a day, for as long as there are causes. An alert that did not arrive is tried
     * again with each call, even after its causes are gone.
     *
     * @param 'verification'|'journal'|'drift'|'evidence' $trouble
     * @param list<string> $causes
     */
    public function update(string $trouble, array $causes, ?string $subject = null): void
    {
        ProcessLock::hold(self::TOLD, fn(): mixed => $this->tell($trouble, $causes, $subject), self::PATIENCE_SECONDS);
    }

    /**
     * @param 'verification'|'journal'|'drift'|'evidence' $trouble
     * @param list<string> $causes
     */
    private function tell(string $trouble, array $causes, ?string $subject): void
    {
        $all = Signed::option(self::TOLD) ?? [];
        $told = Items::of($all[$trouble] ?? null);
        $recipients = array_fill_keys(Options::list('tallystick_trouble_alerts'), Recipient::usual());
        $outbox = new Outbox($this->client, Outbox::TROUBLES);
        $outbox->keepOnly($recipients);
        foreach ($recipients[$trouble] ?? [] as $recipient) {
            $isDue = $causes !== [] && !Clock::isWithin(self::QUIET_SECONDS, (int) ($told[$recipient->id()] ?? 0));
            try {
                if ($outbox->deliver($trouble, $recipient) === null) {
                    if (!$isDue) {
                        continue;
                    }
                    $outbox->put($trouble, $recipient, [
                        'name' => $subject ?? Labels::troubleAlerts()[$trouble],
                        'lines' => $causes,
                        'url' => IntegrityScreen::url(),
                    ]);
                    $outbox->deliver($trouble, $recipient);
                }
                $told[$recipient->id()] = time();
                Signed::keep(self::TOLD, array_replace($all, [$trouble => $told]));
            } catch (Undelivered|Failure $failure) {
                Problems::tell("{$recipient->label()}: {$failure->getMessage()}");
            }
        }
        if ($causes === [] || !array_key_exists($trouble, $recipients)) {
            Signed::keep(self::TOLD, array_replace($all, [$trouble => []]));
        }
    }
}
