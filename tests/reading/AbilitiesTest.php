<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/**
 * WordPress has them from 6.9 on.
 *
 * @group newest
 */
final class AbilitiesTest extends PortalTestCase
{
    public function testEachAbilityAnswersJustThoseWhomItsRouteAnswers(): void
    {
        [$own, $foreign] = [$this->own(), $this->foreign('location')];
        $this->api('technician', "PATCH assets/{$own}", ['status' => 'Maintenance']);
        $calls = [
            'query-entries/run?input[action]=created' => 'entries?action=created',
            "record-history/run?input[id]={$own}" => "assets/{$own}/history",
            "record-history/run?input[id]={$foreign}" => "locations/{$foreign}/history",
            'verify/run' => 'verify',
        ];
        $answered = [];
        foreach ([...self::ROLES, 'visitor'] as $role) {
            foreach ($calls as $ability => $route) {
                $byAbility = $this->api($role, "GET /wp-json/wp-abilities/v1/abilities/tallystick/{$ability}");
                $byRoute = $this->api($role, "GET {$route}");
                self::assertSame(
                    $byRoute->status === 200,
                    $byAbility->status === 200,
                    "{$role}: {$ability}: {$byAbility->body}",
                );
                if ($byRoute->status === 200) {
                    self::assertSame(
                        $byRoute->json(),
                        $route === 'verify' ? $byAbility->json() : $byAbility->json()['entries'],
                    );
                    $answered[] = $role;
                }
            }
        }

        self::assertSame(['administrator' => 4, 'editor' => 2, 'technician' => 1], array_count_values($answered));
    }

    public function testABadFilterIsRefusedByName(): void
    {
        $refusal = $this->api(
            'administrator',
            'GET /wp-json/wp-abilities/v1/abilities/tallystick/query-entries/run?input[outcome]=maybe',
        );

        self::assertSame(400, $refusal->status);
        self::assertStringContainsString('Outcome must be one of', $refusal->json()['message']);
    }
}
