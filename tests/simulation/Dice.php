<?php

declare(strict_types=1);

namespace Tallystick\Tests\Simulation;

use Random\Engine\Mt19937;
use Random\Randomizer;

/** Seeded choices, and uneven data. */
final class Dice
{
    private const NAMES = [
        'Urn',
        'Urn',
        'urn',
        'Rack 10',
        'AT&T modem',
        "O'Neil's \"box\"",
        'Écran',
        '打印机',
        'خادم',
        'C:\\new 100%',
        '0',
        '🚚',
    ];
    private const SECRET_NAMES = [
        'Password',
        'admin_password',
        'API key',
        'Passwort',
        '密码',
        'パスワード',
        'كلمة المرور',
        'Пароль',
    ];

    private readonly Randomizer $random;

    public function __construct(int $seed)
    {
        $this->random = new Randomizer(new Mt19937($seed));
    }

    public function upTo(int $most): int
    {
        return $this->random->getInt(1, $most);
    }

    public function chance(int $percent): bool
    {
        return $this->upTo(100) <= $percent;
    }

    /** It always takes one throw, so that later choices do not depend on how many there were to choose from. */
    public function one(array $choices): mixed
    {
        $throw = $this->upTo(1_000_000);

        return $choices === [] ? null : array_values($choices)[$throw % count($choices)];
    }

    /** Each item with an even chance, in any order. */
    public function some(array $choices): array
    {
        return $this->random->shuffleArray(array_filter($choices, fn() => $this->chance(50)));
    }

    public function name(): string
    {
        return $this->one(self::NAMES) . ($this->chance(60) ? ' ' . $this->upTo(99) : '');
    }

    /** Often empty. */
    public function text(): string
    {
        return $this->one([
            '',
            '',
            $this->name(),
            "{$this->name()}\n{$this->name()}",
            str_repeat("{$this->name()} and ", 200) . 'so on',
        ]);
    }

    /** What other code may store under a key. */
    public function value(): mixed
    {
        return $this->one([
            $this->text(),
            $this->name(),
            $this->upTo(9),
            [$this->name(), $this->name()],
            ['size' => $this->upTo(9), 'more' => [$this->name()]],
        ]);
    }

    public function secretName(): string
    {
        return $this->one(self::SECRET_NAMES);
    }

    public function secret(): string
    {
        return Laws\Discreet::SECRET . $this->upTo(9999);
    }
}
