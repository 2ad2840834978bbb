<?php

declare(strict_types=1);

namespace Tallystick\Outbound;

use Tallystick\Core\Client;
use Tallystick\Core\Failure;
use Tallystick\Core\Items;
use Tallystick\Options;
use Tallystick\Problems;
use Tallystick\Wording\Labels;

/** The alerts that do not go by entries, because they stand until something is mended. */
final class TroubleAlerts
{
    private const TOLD = 'tallystick_troubles_told';
    private const QUIET_SECONDS = 86_400;

    public function __construct(
        private readonly Client $client,
    ) {}

    /**
     * Tells each recipient once a day, for as long as there are causes.
     *
     * @param 'verification'|'journal'|'drift'|'evidence' $trouble
     * @param list<string> $causes
     */
    public function update(string $trouble, array $causes): void
    {
        $all = Items::of(get_option(self::TOLD));
        $isWanted =
            $causes !== []
            && in_array($trouble, Options::asList(Options::outbound('tallystick_trouble_alerts')), strict: true);
        $told = $isWanted ? Items::of($all[$trouble] ?? null) : [];
        foreach ($isWanted ? Recipient::usual() : [] as $recipient) {
            if ((int) ($told[$recipient->id()] ?? 0) > (time() - self::QUIET_SECONDS)) {
                continue;
            }
            try {
                $recipient->tell($this->client, [
                    'name' => Labels::troubleAlerts()[$trouble],
                    'lines' => $causes,
                    'url' => admin_url(
                        'admin.php?page=tallystick-'
                        . (in_array($trouble, ['drift', 'evidence'], strict: true) ? 'evidence' : 'integrity'),
                    ),
                ]);
                $told[$recipient->id()] = time();
            } catch (Undelivered|Failure $failure) {
                Problems::tell("{$recipient->label()}: {$failure->getMessage()}");
            }
        }
        update_option(self::TOLD, array_replace($all, [$trouble => $told]), autoload: false);
    }
}
