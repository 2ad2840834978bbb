<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/** A site of its own, with every family on: these tests install, switch and update things. */
abstract class EventsTestCase extends SiteTestCase
{
    protected const SITE_OPTIONS = ['--workers=3'];
    protected const LISTS_THE_SITE = true;

    private int $read = 0;

    /** A family's entries as sentences, oldest first. Each action must be in the docs. */
    protected function told(string $family, string ...$filters): array
    {
        $entries = $this->entries("--family={$family}", ...$filters);
        $table = file_get_contents(ROOT . '/docs/reference/events.md');
        foreach ($entries as $entry) {
            self::assertMatchesRegularExpression("/^\\| `{$entry['family']}` .*`{$entry['action']}`/m", $table);
        }

        return array_column($entries, 'event');
    }

    /** What the log says about everything since the last call. */
    protected function assertNews(array $sentences): void
    {
        $entries = array_slice($this->entries(), $this->read);
        $this->read += count($entries);
        $table = file_get_contents(ROOT . '/docs/reference/events.md');
        self::assertSame($sentences, preg_replace('/#\d+/', '#N', array_column($entries, 'event')));
        self::assertSame(
            [],
            array_filter(array_column($entries, 'action'), static fn($action) => !str_contains($table, "`{$action}`")),
        );
    }

    /** Leaves what has been logged so far out of the next assertNews(). */
    protected function catchUp(): void
    {
        $this->read = count($this->entries());
    }

    /** Runs PHP in the web server as the administrator. */
    protected function asAdmin(string $code): mixed
    {
        return $this->site->web("wp_set_current_user(1); {$code}");
    }

    protected function admin(string ...$arguments): string
    {
        return $this->site->wp(...[...$arguments, '--user=admin'])->succeeded();
    }

    protected function zip(array $files): string
    {
        $path = "{$this->site->dir}/tmp/" . uniqid('package') . '.zip';
        $zip = new \ZipArchive();
        $zip->open($path, \ZipArchive::CREATE);
        array_map($zip->addFromString(...), array_keys($files), $files);
        $zip->close();

        return $path;
    }
}
