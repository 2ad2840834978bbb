<?php

declare(strict_types=1);

namespace Tallystick\Recording\Site;

use SensitiveParameter;

/** Of an application password only the name and the id are logged. */
final class ApplicationPasswords
{
    public function __construct(
        private readonly Reporter $reporter,
    ) {}

    public function listen(): void
    {
        foreach (['create' => 'created', 'update' => 'changed', 'delete' => 'revoked'] as $verb => $done) {
            $this->reporter->on(
                "wp_{$verb}_application_password",
                fn(mixed $user, #[SensitiveParameter] array $item): mixed => $this->reporter->report(
                    "application_password_{$done}",
                    Reporter::user((int) $user),
                    ['metadata' => array_intersect_key($item, ['name' => true, 'uuid' => true, 'app_id' => true])],
                ),
                2,
            );
        }
    }
}
