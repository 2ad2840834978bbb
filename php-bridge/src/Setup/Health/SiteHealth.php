<?php

declare(strict_types=1);

namespace Tallystick\Setup\Health;

use Tallystick\Base\Items;
use Tallystick\Bridge\Fix;
use Tallystick\Ui\Ui;

/** The diagnosis as tests of Tools → Site Health. */
final class SiteHealth
{
    public function __construct(
        private readonly Diagnosis $diagnosis,
    ) {}

    /**
     * @param array<array-key, mixed> $tests
     * @return array<array-key, mixed>
     */
    public function addTo(array $tests): array
    {
        $ours = [];
        foreach (Diagnosis::CHECKS as $name) {
            $ours["tallystick_{$name}"] = [
                'label' => __('Audit Log', 'tallystick'),
                'test' => fn(): array => $this->run($name),
            ];
        }

        return ['direct' => Items::of($tests['direct'] ?? null) + $ours] + $tests;
    }

    /** @return array<string, mixed> */
    private function run(string $name): array
    {
        $check = $this->diagnosis->check($name);

        return [
            'test' => "tallystick_{$name}",
            'status' => $check['status'],
            'label' => $check['label'],
            'badge' => ['label' => __('Audit Log', 'tallystick'), 'color' => 'blue'],
            'description' => Ui::fix(
                new Fix($check['advice'] === '' ? "{$check['label']}." : $check['advice'], $check['code'] ?? null),
            )->markup,
            'actions' => '',
        ];
    }
}
