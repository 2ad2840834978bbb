<?php

declare(strict_types=1);

namespace Tallystick\Portal\Import;

use Tallystick\Base\Failure;
use Tallystick\Base\Host;
use Tallystick\Base\Items;
use Tallystick\Base\Paths;
use Tallystick\Base\Scalars;
use Tallystick\Bridge\Client;

/** A file that waits, encrypted, in the data folder between the steps of the import screen. Only its sender can use it. */
final class Upload
{
    private const LIFE_SECONDS = 86_400;

    private function __construct(
        public readonly string $token,
        public readonly string $type,
        public readonly string $name,
    ) {}

    /** @throws Failure */
    public static function receive(Client $client, string $type): self
    {
        /** @var array{name?: mixed, tmp_name?: mixed, error?: mixed} $file */
        $file = $_FILES['file'] ?? [];
        $upload = new self(bin2hex(random_bytes(16)), $type, sanitize_text_field(Scalars::text($file['name'] ?? '')));
        if (($file['error'] ?? null) !== UPLOAD_ERR_OK) {
            /* translators: %s: a size, such as 8 MB. */
            $format = __(
                'No file arrived. Choose one of at most %s. A larger file can be imported only with WP-CLI, by running `wp tallystick import`.',
                'tallystick',
            );

            throw new Failure(sprintf($format, (string) size_format(wp_max_upload_size())));
        }
        $client->call('import_keep', ['from' => Scalars::text($file['tmp_name'] ?? ''), 'to' => $upload->path()]);
        $upload->remember([]);

        return $upload;
    }

    /** @throws Failure */
    public static function find(string $token): self
    {
        /** @var array{type: string, name: string}|false $kept */
        $kept = preg_match('/^[0-9a-f]{32}$/D', $token) === 1 ? get_transient(self::slot($token)) : false;

        return $kept === false
            ? throw new Failure(
                __('That upload is no longer here. Choose the file again.', 'tallystick'),
                Failure::NOT_FOUND,
            )
            : new self($token, $kept['type'], $kept['name']);
    }

    /** Also removes what release 1 kept, which a web server might hand out. */
    public static function sweep(): void
    {
        foreach (Host::namesIn(Paths::state()) as $name) {
            $file = Paths::state() . "/{$name}";
            $isDue = static fn(): bool => (
                !str_ends_with($name, '.php')
                || (int) Host::call('filemtime', $file) < (time() - self::LIFE_SECONDS)
            );
            if (str_starts_with($name, '.htupload-') && $isDue()) {
                Host::call('unlink', $file);
            }
        }
    }

    public function path(): string
    {
        return Paths::state() . "/.htupload-{$this->token}.php";
    }

    /** @return array<string, mixed> How far its import has come. */
    public function run(): array
    {
        /** @var array{run?: array<string, mixed>} $kept */
        $kept = Items::of(get_transient(self::slot($this->token)));

        return $kept['run'] ?? [];
    }

    /** @param array<string, mixed> $run */
    public function remember(array $run): void
    {
        set_transient(
            self::slot($this->token),
            ['type' => $this->type, 'name' => $this->name, 'run' => $run],
            self::LIFE_SECONDS,
        );
    }

    public function discard(): void
    {
        Host::call('unlink', $this->path());
        delete_transient(self::slot($this->token));
    }

    private static function slot(string $token): string
    {
        return 'tallystick_upload_' . get_current_user_id() . "_{$token}";
    }
}
