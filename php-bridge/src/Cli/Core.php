<?php

declare(strict_types=1);

namespace Tallystick\Cli;

use Tallystick\Core\Client;
use Tallystick\Core\Failure;
use Tallystick\Upkeep;
use Tallystick\Wording\Plain;
use WP_CLI;

/** The core as commands use it: a failure ends the command with its cause and a non-zero exit. */
final class Core
{
    public function __construct(
        private readonly Client $client,
        public readonly Upkeep $upkeep,
    ) {}

    /** @param array<string, mixed> $args */
    public function call(string $name, array $args = []): mixed
    {
        try {
            return $this->client->call($name, $args);
        } catch (Failure $failure) {
            return WP_CLI::error(ucfirst(Plain::line($failure->getMessage())));
        }
    }
}
