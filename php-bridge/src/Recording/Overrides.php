<?php

declare(strict_types=1);

namespace Tallystick\Recording;

use Tallystick\Base\Failure;
use Tallystick\Base\Items;
use Tallystick\Base\Network;
use Tallystick\Base\Options;
use Tallystick\Base\SealedSettings;
use Tallystick\Base\Wire;
use Tallystick\Bridge\Client;
use Tallystick\Bridge\Request;

/** Logs the settings that code replaces through WordPress's option filters, so that the log knows each value in force. */
final class Overrides
{
    /** A filter may give each request another value, and must not flood the log that way. A review counts afresh. */
    private const MOST_VALUES = 10;

    public function __construct(
        private readonly Client $client,
    ) {}

    /**
     * At the end of a request in which a filter gave a setting. It costs no SQL once the log has that value.
     *
     * @throws Failure
     */
    public function noteUsed(): void
    {
        foreach (Options::$overridden as $site => $values) {
            Network::onSite(function () use ($values): void {
                foreach (array_keys($values) as $name) {
                    $this->note($name, Options::plain($name, $values[$name]));
                }
            }, $site);
        }
    }

    /**
     * Looks at every setting, and also logs where a filter is not in force in this request.
     *
     * @return array<string, array{sealed: mixed, in_force: mixed}> By option.
     * @throws Failure
     */
    public function review(): array
    {
        $overrides = [];
        foreach (array_keys(Options::SEALED) as $name) {
            $sealed = SealedSettings::value($name);
            $inForce = Options::plain($name, Options::setting($name));
            ['in_force' => $before, 'given' => $given] = self::known($name);
            if ($sealed !== null && $inForce !== $sealed) {
                $overrides[$name] = ['sealed' => $sealed, 'in_force' => $inForce];
                if ($given === [] || $inForce !== $before) {
                    $this->record($name, $given === [] ? $sealed : $before, $inForce, [$inForce]);
                }
            } elseif ($given !== []) {
                $this->record($name, $before, $sealed, []);
            }
        }

        return $overrides;
    }

    /** @throws Failure */
    private function note(string $name, mixed $value): void
    {
        $sealed = SealedSettings::value($name);
        ['in_force' => $before, 'given' => $given] = self::known($name);
        $isNews = $sealed !== null && $value !== $sealed && ($given === [] || $value !== $before);
        if ($isNews && count($given) < self::MOST_VALUES) {
            $this->record($name, $given === [] ? $sealed : $before, $value, [...$given, $value]);
        }
    }

    /**
     * @param list<mixed> $given
     * @throws Failure
     */
    private function record(string $name, mixed $old, mixed $new, array $given): void
    {
        $override = ['name' => $name, 'old' => Wire::value($old), 'new' => Wire::value($new), 'given' => $given];
        // Whoever's request this is did not write that code. It is not held either, as the next request tries again.
        $request = Request::of('"context":{},', ['facts' => [['notice' => ['override' => $override]]]]);
        $this->client->send('record', $this->client->site->json(), $request);
        SealedSettings::forget();
    }

    /** @return array{in_force: mixed, given: list<mixed>} */
    private static function known(string $name): array
    {
        $known = Items::of(SealedSettings::copy()['values']["override:{$name}"]['value'] ?? null);

        return ['in_force' => $known['in_force'] ?? null, 'given' => array_values(Items::of($known['given'] ?? null))];
    }
}
