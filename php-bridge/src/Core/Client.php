<?php

declare(strict_types=1);

namespace Tallystick\Core;

use Tallystick\Fields;
use Tallystick\Problems;

/** Makes requests of the core and reads its replies. */
final class Client
{
    public readonly SiteConfig $site;
    public readonly RequestContext $context;

    public function __construct(
        private readonly Library $library,
        Fields $fields,
    ) {
        $this->site = new SiteConfig($fields);
        $this->context = new RequestContext();
    }

    /**
     * A call for the current site and actor.
     *
     * @param array<string, mixed> $args
     * @throws Failure
     */
    public function call(string $name, #[\SensitiveParameter] array $args = []): mixed
    {
        return $this->send(
            $name,
            $this->site->json(),
            '"context":' . $this->context->json() . ',"args":' . Wire::json((object) $args),
        );
    }

    /** Lets go of an open export or import. */
    public function endJob(): void
    {
        try {
            $this->call('end_job');
        } catch (Failure $failure) {
            Problems::tell($failure->getMessage());
        }
    }

    /**
     * @param string $rest The request's other members, as JSON.
     * @throws Failure
     */
    public function send(string $name, #[\SensitiveParameter] string $site, #[\SensitiveParameter] string $rest): mixed
    {
        [$status, $json] = $this->library->call($name, "{\"site\":{$site},{$rest}}");
        /** @var array{result?: mixed, warnings?: list<string>, error?: string, field?: string|null} $reply */
        $reply = json_decode($json, associative: true);
        if ($status !== 0) {
            throw new Failure($reply['error'] ?? "status {$status}", $status, $reply['field'] ?? null);
        }
        foreach ($reply['warnings'] ?? [] as $warning) {
            Problems::tell($warning);
        }

        return $reply['result'] ?? null;
    }
}
