<?php

declare(strict_types=1);

namespace Tallystick\Portal\Vault;

use Tallystick\Portal\Access\RecordGuard;
use Tallystick\Portal\Access\RecordTypes;
use Tallystick\Ui\Routes;
use Tallystick\Ui\Schemas;
use WP_REST_Request;
use WP_REST_Response;

/** A record's vault. The token travels in a header and the PIN in the body, so neither is in an access log. */
final class VaultRoutes
{
    private const CREDENTIALS = ['label', 'username', 'password', 'api_key', 'url', 'notes'];

    public function __construct(
        private readonly Vault $vault,
    ) {}

    public function register(): void
    {
        array_map($this->registerType(...), RecordTypes::managed());
    }

    private function registerType(string $type): void
    {
        $base = "/{$type}s/(?P<id>\\d+)/vault";
        [$mayOpen, $mayEdit] = [
            RecordGuard::needs($type, 'open_vault'),
            RecordGuard::needs($type, 'edit_vault'),
        ];
        [$text, $life] = [['type' => 'string'], ['expires_in' => ['description' => 'Seconds.', 'type' => 'integer']]];
        $fields = array_fill_keys(self::CREDENTIALS, $text);
        $receipt = Schemas::object('credential-set', ['id' => $text, 'label' => $text]);

        Routes::add(
            $base,
            Schemas::object('credential-set', ['id' => $text] + $fields),
            Routes::endpoint('GET', $mayOpen, $this->reveal(...)),
        );
        Routes::add(
            "{$base}/pin",
            Schemas::object('pin', $life),
            Routes::endpoint(
                'POST',
                $mayOpen,
                fn(WP_REST_Request $request): mixed => $this->vault->mailPin(RecordGuard::record($request)),
            ),
        );
        Routes::add(
            "{$base}/unlock",
            Schemas::object('unlock', ['token' => $text, 'sets' => ['type' => 'integer']] + $life),
            Routes::endpoint('POST', $mayOpen, $this->unlock(...), [
                'pin' => [
                    'description' => 'The six digits that were mailed.',
                    'type' => ['string', 'integer'],
                    'required' => true,
                ],
            ]),
        );
        Routes::add(
            "{$base}/lock",
            Schemas::object('lock', ['locked' => ['type' => 'boolean']]),
            Routes::endpoint('POST', $mayOpen, $this->lock(...)),
        );
        Routes::add(
            "{$base}/credentials",
            $receipt,
            Routes::endpoint('POST', $mayEdit, $this->add(...), Schemas::writable($fields)),
        );
        Routes::add(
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
        return $this->vault->decrypt(RecordGuard::record($request), $request->get_header('X-Vault-Token'));
    }

    /** @return array{token: string, expires_in: int, sets: int} */
    private function unlock(WP_REST_Request $request): array
    {
        // A JSON number has lost its leading zeros.
        $pin = is_int($request['pin']) ? sprintf('%06d', (int) $request['pin']) : (string) $request['pin'];
        /** @var array{secret: string, expires_in: int, sets: int} $token */
        $token = $this->vault->call('unlock', RecordGuard::record($request), ['pin' => $pin]);

        return ['token' => $token['secret'], 'expires_in' => $token['expires_in'], 'sets' => $token['sets']];
    }

    /** @return array{locked: bool} */
    private function lock(WP_REST_Request $request): array
    {
        $this->vault->call('lock', RecordGuard::record($request));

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
            RecordGuard::record($request),
            $args + ($action === 'add' ? [] : ['set' => $request->get_url_params()['set']]),
        );
    }
}
