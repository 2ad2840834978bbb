<?php

declare(strict_types=1);

namespace Tallystick\Portal\Import;

use Tallystick\Base\Failure;
use Tallystick\Base\Services;
use Tallystick\Base\Wire;
use Tallystick\Bridge\Client;

/**
 * An upload's import in slices, one to a request. Writing starts only from a check that passed with the same options.
 *
 * @phpstan-import-type Cause from Causes
 * @phpstan-import-type Tally from Import
 * @phpstan-import-type Verdict from Import
 * @phpstan-type Run array{options: string, stage: 'checking'|'checked'|'writing'|'written', tally: Tally, causes: array<string, Cause>, warnings?: list<string>, moves?: int, request?: string, preview: list<Verdict>}
 */
final class ImportRun
{
    public const MOST_PROBLEMS = 100;
    public const MOST_PREVIEWED = 20;

    private const SLICE_SECONDS = 5;

    /** @param array<string, mixed> $options */
    public function __construct(
        private readonly Import $import,
        private readonly Upload $upload,
        private readonly array $options,
    ) {}

    /**
     * @return Run
     * @throws Failure
     */
    public function check(): array
    {
        $run = $this->kept('checking') ?? [
            'options' => Wire::json($this->options),
            'stage' => 'checking',
            'tally' => Import::START,
            'causes' => [],
            'preview' => [],
        ];
        $tally = $run['tally'];
        $deadline = time() + self::SLICE_SECONDS;
        do {
            foreach ($this->import->check($tally) as $verdict) {
                $run['causes'] = array_slice(Causes::add($run['causes'], $verdict), 0, self::MOST_PROBLEMS);
                $warnings = Imports::warnings($verdict);
                $run['warnings'] = array_slice([...($run['warnings'] ?? []), ...$warnings], 0, self::MOST_PROBLEMS);
                $run['moves'] = ($run['moves'] ?? 0) + count($warnings);
                if (count($run['preview']) < self::MOST_PREVIEWED && Import::outcome($verdict) !== 'unchanged') {
                    $run['preview'][] = ['plan' => ['columns' => [], 'meta' => [], 'categories' => null]] + $verdict;
                }
            }
        } while (!$this->isThrough($tally) && time() < $deadline);
        $run = ['stage' => $this->isThrough($tally) ? 'checked' : 'checking', 'tally' => $tally] + $run;
        $this->upload->remember($run);

        return $run;
    }

    /**
     * @return Run
     * @throws Failure
     */
    public function write(): array
    {
        $run = $this->kept('writing') ?? $this->begin();
        $context = Services::get(Client::class)->context;
        $run['request'] ??= $context->requestId();
        $context->goOnWith($run['request']);
        $tally = $run['tally'];
        ImportWriter::alone(function () use (&$tally): void {
            $deadline = time() + self::SLICE_SECONDS;
            if (!$this->import->createMissing($deadline)) {
                return;
            }
            do {
                $this->import->write($tally);
            } while (!$this->isThrough($tally) && time() < $deadline);
        });
        $run = ['stage' => $this->isThrough($tally) ? 'written' : 'writing', 'tally' => $tally] + $run;
        $this->upload->remember($run);
        if ($run['stage'] === 'written') {
            $this->import->announce($this->upload->name, $tally, 'finished');
            $this->upload->discard();
        }

        return $run;
    }

    /**
     * @return Run
     * @throws Failure
     */
    private function begin(): array
    {
        $checked = $this->kept('checked');
        if ($checked === null || $checked['tally']['refused'] > 0) {
            throw new Failure(__('The file must pass its check before it is imported.', 'tallystick'));
        }
        $this->import->announce($this->upload->name, $checked['tally'], 'started');

        return ['tally' => Import::START] + $checked;
    }

    /** @return Run|null */
    private function kept(string $stage): ?array
    {
        $run = $this->upload->run();

        /** @var Run|null */
        return ($run['stage'] ?? null) === $stage && $run['options'] === Wire::json($this->options) ? $run : null;
    }

    /** @param Tally $tally */
    private function isThrough(array $tally): bool
    {
        return $tally['passed'] >= $this->import->outline()['rows'];
    }
}
