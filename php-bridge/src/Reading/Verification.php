<?php

declare(strict_types=1);

namespace Tallystick\Reading;

use Tallystick\Core\Client;
use Tallystick\Core\Failure;
use Tallystick\Core\Wire;
use Tallystick\Wording\Findings;

/**
 * A verification, one step at a time.
 *
 * @phpstan-import-type Finding from Findings
 * @phpstan-type Progress array{
 *     done: bool, last_seq: int, entries: int, adopted: int, blanked: int, head: array{key_id: string}|null,
 *     noted_seq: int|null, findings: list<Finding>, findings_left_out: int
 * }
 */
final class Verification
{
    private const LAST = 'tallystick_last_verification';
    private const REPORTED = ['entries', 'adopted', 'blanked', 'head', 'noted_seq', 'findings', 'findings_left_out'];

    public function __construct(
        private readonly Client $client,
    ) {}

    /**
     * @param Progress|null $progress
     * @return Progress
     * @throws Failure
     */
    public function step(?array $progress): array
    {
        /** @var Progress $next */
        $next = $this->client->call('verify', ['progress' => $progress]);
        if ($next['done']) {
            update_option(self::LAST, self::pack(['at' => time(), 'progress' => $next]), autoload: false);
        }

        return $next;
    }

    /** @return array{at: int, progress: Progress}|null The last one that was finished. */
    public static function last(): ?array
    {
        /** @var array{at: int, progress: Progress}|null */
        return self::unpack((string) filter_var(get_option(self::LAST)));
    }

    /**
     * Signs with WordPress's salts, so that what is kept in the database under test, or by a
     * browser, comes back as it was.
     *
     * @param array<string, mixed> $state
     */
    public static function pack(array $state): string
    {
        $text = base64_encode(Wire::json($state));

        return self::signature($text) . $text;
    }

    /** @return array<array-key, mixed>|null */
    public static function unpack(string $packed): ?array
    {
        $text = substr($packed, 64);

        /** @var array<array-key, mixed>|null */
        return hash_equals(self::signature($text), substr($packed, 0, 64))
            ? json_decode((string) base64_decode($text, strict: true), associative: true)
            : null;
    }

    private static function signature(string $text): string
    {
        return hash_hmac('sha256', 'tallystick-verify:' . get_current_blog_id() . ":{$text}", wp_salt('auth'));
    }

    /**
     * @param Progress $progress
     * @return array<string, mixed> With `intact` null until it is done.
     */
    public static function report(array $progress): array
    {
        return (
            ['intact' => $progress['done'] ? $progress['findings'] === [] : null]
            + array_intersect_key($progress, array_flip(self::REPORTED))
        );
    }
}
