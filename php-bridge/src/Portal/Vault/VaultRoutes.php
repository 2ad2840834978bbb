<?php

declare(strict_types=1);

namespace Tallystick\Portal\Vault;

use Tallystick\Ui\Routes;
use Tallystick\Ui\Schemas;
use WP_REST_Request;
use WP_REST_Response;

/** A record's vault. The token travels in a header and the PIN in the body, so neither is in an access log. */
final class VaultRoutes
{
    public function __construct(
        private readonly Routes $routes,
        private readonly Vault $vault,
    ) {}

    public function register(string $type): void
    {
        $routes = $this->routes;
        $base = "/{$type}s/(?P<id>\\d+)/vault";
        [$mayOpen, $mayEdit] = [
            $routes->needsOnRecord($type, 'open_vault'),
            $routes->needsOnRecord($type, 'edit_vault'),
        ];
        [$text, $life] = [['type' => 'string'], ['expires_in' => ['description' => 'Seconds.', 'type' => 'integer']]];
        $fields = array_fill_keys(Schemas::CREDENTIALS, $text);
        $receipt = Schemas::object('credential-set', ['id' => $text, 'label' => $text]);

        $routes->add(
            $base,
            Schemas::object('credential-set', ['id' => $text] + $fields),
            Routes::endpoint('GET', $mayOpen, $this->reveal(...)),
        );
        $routes->add(
            "{$base}/pin",
            Schemas::object('pin', $life),
            Routes::endpoint(
                'POST',
                $mayOpen,
                fn(WP_REST_Request $request): mixed => $this->vault->mailPin(Routes::record($request)),
            ),
        );
        $routes->add(
            "{$base}/unlock",
            Schemas::object('unlock', ['token' => $text] + $life),
            Routes::endpoint('POST', $mayOpen, $this->unlock(...), [
                'pin' => [
                    'description' => 'The six digits that were mailed.',
                    'type' => ['string', 'integer'],
                    'required' => true,
                ],
            ]),
        );
        $routes->add(
            "{$base}/lock",
            Schemas::object('lock', ['locked' => ['type' => 'boolean']]),
            Routes::endpoint('POST', $mayOpen, $this->lock(...)),
        );
        $routes->add(
            "{$base}/credentials",
            $receipt,
            Routes::endpoint('POST', $mayEdit, $this->add(...), Schemas::writable($fields)),
        );
        $routes->add(
            "{$base}/credentials/(?P<set>[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})",
            $receipt,
            Routes::endpoint(
                'POST, PUT, PATCH',
                $mayEdit,
                fn(WP_REST_Request $request): mixed => $this->change('edit', $request),
                Schemas::writable($fields),
            ),
            Routes::endpoint('DELETE', $mayEdit, fn(WP_REST_Request $request): mixed => $this->change(
                'remove',
                $request,
            )),
        );
    }

    private function reveal(WP_REST_Request $request): mixed
    {
        return $this->vault->decrypt(Routes::record($request), $request->get_header('X-Vault-Token'));
    }

    /** @return array{token: string, expires_in: int} */
    private function unlock(WP_REST_Request $request): array
    {
        // A JSON number has lost its leading zeros.
        $pin = is_int($request['pin']) ? sprintf('%06d', (int) $request['pin']) : (string) $request['pin'];
        /** @var array{secret: string, expires_in: int} $token */
        $token = $this->vault->call('unlock', Routes::record($request), ['pin' => $pin]);

        return ['token' => $token['secret'], 'expires_in' => $token['expires_in']];
    }

    /** @return array{locked: bool} */
    private function lock(WP_REST_Request $request): array
    {
        $this->vault->call('lock', Routes::record($request));

        return ['locked' => true];
    }

    private function add(WP_REST_Request $request): WP_REST_Response
    {
        return new WP_REST_Response($this->change('add', $request), 201);
    }

    private function change(string $action, WP_REST_Request $request): mixed
    {
        $args = [
            'token' => (string) $request->get_header('X-Vault-Token'),
            'fields' => (object) Routes::body($request),
        ];

        return $this->vault->call(
            $action,
            Routes::record($request),
            $args + ($action === 'add' ? [] : ['set' => $request->get_url_params()['set']]),
        );
    }
}
