<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/** A site of its own, with every family on: these tests install, switch and update things. */
abstract class EventsTestCase extends SiteTestCase
{
    protected const SITE_OPTIONS = ['--workers=3'];
    protected const LOGS_THE_SITE = true;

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
