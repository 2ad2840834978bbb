<?php

declare(strict_types=1);

namespace Tallystick\Recording\Site;

use SensitiveParameter;
use Tallystick\Base\Scalars;

/** Of an application password only the name and the id are logged. */
final class ApplicationPasswords extends Collector
{
    protected const FAMILY = 'user';

    /** @param array<string, mixed> $item */
    public function created(mixed $user, #[SensitiveParameter] array $item): void
    {
        $this->report('application_password_created', Scalars::id($user), $item);
    }

    /** @param array<string, mixed> $item */
    public function changed(mixed $user, #[SensitiveParameter] array $item): void
    {
        $this->report('application_password_changed', Scalars::id($user), $item);
    }

    /** @param array<string, mixed> $item */
    public function revoked(mixed $user, #[SensitiveParameter] array $item): void
    {
        $this->report('application_password_revoked', Scalars::id($user), $item);
    }

    /** @param array<string, mixed> $item */
    private function report(string $action, int $user, #[SensitiveParameter] array $item): void
    {
        $this->reporter->report($action, Reporter::user($user), ['metadata' => array_intersect_key($item, [
            'name' => true,
            'uuid' => true,
            'app_id' => true,
        ])]);
    }
}
