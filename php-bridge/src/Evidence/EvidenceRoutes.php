<?php

declare(strict_types=1);

namespace Tallystick\Evidence;

use Tallystick\Base\Failure;
use Tallystick\Base\Roles;
use Tallystick\Base\Signed;
use Tallystick\Ui\Routes;
use Tallystick\Ui\Schemas;
use WP_REST_Request;

/**
 * `verify`, and the slices of a comparison that the Integrity screen asks for.
 *
 * @phpstan-import-type Progress from Verification
 */
final class EvidenceRoutes
{
    private const DRIFT_SECONDS = 5;

    public function __construct(
        private readonly Verification $verification,
        private readonly DriftWatch $watch,
    ) {}

    public function register(): void
    {
        $mayRead = Routes::needs(Roles::VIEW_LOG);
        $steps = [
            'checkpoint' => [
                'type' => 'string',
                'maxLength' => 100_000,
                'description' => 'With the first request: a checkpoint that the log must extend.',
            ],
            'cursor' => ['description' => 'From the answer before.', 'type' => 'string'],
            'seconds' => [
                'description' => 'How long to work before answering.',
                'type' => 'integer',
                'default' => 10,
                'minimum' => 0,
                'maximum' => 25,
            ],
        ];
        Routes::add('/verify', self::schema(), Routes::endpoint('GET, POST', $mayRead, $this->verify(...), $steps));
        Routes::addForScreens(['/drift' => Routes::endpoint('POST', $mayRead, $this->drift(...))]);
    }

    /**
     * The progress goes to the caller, signed, because the database under test is no place to keep it.
     *
     * @return array<string, mixed>
     */
    private function verify(WP_REST_Request $request): array
    {
        /** @var Progress|null $progress */
        $progress = $request['cursor'] === null ? null : Signed::unpack((string) $request['cursor']);
        if ($request['cursor'] !== null && $progress === null) {
            throw new Failure(
                __('The cursor is not one that this site gave out. Start again without it.', 'tallystick'),
                Failure::BAD_REQUEST,
                'cursor',
            );
        }
        $deadline = microtime(true) + (int) $request['seconds'];
        do {
            $progress = $this->verification->step(
                $progress,
                $request['checkpoint'] === null ? null : (string) $request['checkpoint'],
            );
        } while (!$progress['done'] && microtime(true) < $deadline);

        return (
            Verification::report($progress)
            + [
                'last_seq' => $progress['last_seq'],
                'checkpoint_message' => Findings::ofCheckpoint($progress),
                'cursor' => $progress['done'] ? null : Signed::pack($progress),
            ]
        );
    }

    /**
     * @return array{done: bool, checked: int}
     * @throws Failure
     */
    private function drift(): array
    {
        $survey = $this->watch->slice(self::DRIFT_SECONDS)['survey'] ?? null;

        return ['done' => $survey === null, 'checked' => $survey['checked'] ?? 0];
    }

    /** @return array<string, mixed> */
    private static function schema(): array
    {
        return Schemas::object('verification', array_fill_keys([
            'entries',
            'last_seq',
            'adopted',
            'late',
            'blanked',
            'pruned',
            'noted_seq',
            'findings_left_out',
        ], Schemas::NUMBER)
        + [
            'intact' => ['description' => 'Null until the verification is done.', 'type' => ['boolean', 'null']],
            'verdict' => ['type' => 'string', 'enum' => Verdict::NAMES],
            'checkpoint_message' => ['description' => 'How the log compares with the checkpoint.'] + Schemas::TEXT,
            'cursor' => ['description' => 'Send it back to go on. Null when done.'] + Schemas::TEXT,
            'head' => ['type' => ['object', 'null']],
            'checkpoint' => ['type' => ['object', 'null']],
            'acknowledged' => [
                'description' => 'Damage that someone has given a reason for.',
                'type' => 'array',
                'items' => ['type' => 'object'],
            ],
            'late_entries' => [
                'description' => 'The first and last of each run of late entries.',
                'type' => 'array',
                'items' => ['type' => 'array'],
            ],
            'findings' => ['type' => 'array', 'items' => ['type' => 'object']],
        ]);
    }
}
