<?php

declare(strict_types=1);

namespace Tallystick\Portal\Import;

use Tallystick\Base\Failure;
use Tallystick\Base\Items;
use Tallystick\Base\Roles;
use Tallystick\Bridge\Client;
use Tallystick\Definitions;
use Tallystick\Evidence\DriftWatch;
use Tallystick\Evidence\PresentRecords;
use Tallystick\Evidence\State;
use Tallystick\Portal\Timeline\History;
use Tallystick\Reading\Screens\ScreenRoutes;
use Tallystick\Recording\Posts\TrackedPosts;
use Tallystick\Ui\Routes;
use WP_REST_Request;

/** The slices of long work that the screens' scripts ask for, and a record's past. They are no public API. */
final class ImportRoutes
{
    private const DRIFT_SECONDS = 5;

    public function __construct(
        private readonly Routes $routes,
        private readonly Client $client,
        private readonly TrackedPosts $scope,
        private readonly DriftWatch $watch,
    ) {}

    public function register(): void
    {
        ScreenRoutes::add([
            '/import/(?P<upload>\w+)/(?P<step>check|write)' => Routes::endpoint(
                'POST',
                $this->routes->needs(Definitions::MANAGE),
                $this->import(...),
            ),
            '/drift' => Routes::endpoint('POST', $this->routes->needs(Roles::VIEW_LOG), $this->drift(...)),
            '/state/(?P<id>\d+)' => Routes::endpoint('GET', $this->mayReplay(...), $this->state(...), ['at' => [
                'type' => 'string',
                'required' => true,
            ]]),
        ]);
    }

    /**
     * @return array<string, mixed>
     * @throws Failure
     */
    private function import(WP_REST_Request $request): array
    {
        $path = $request->get_url_params();
        $upload = Upload::find((string) $path['upload']);
        /** @var array<string, mixed> $options */
        $options = Items::of($request->get_json_params());
        $import = new Import(
            $this->client,
            $this->scope->fields,
            $this->routes->viewer(),
            $upload->type,
            $upload->path(),
            $options,
        );
        $slices = new ImportRun($import, $upload, $options);
        $run = $path['step'] === 'check' ? $slices->check() : $slices->write();
        $tally = $run['tally'];

        return [
            'done' => in_array($run['stage'], ['checked', 'written'], strict: true),
            'passed' => $tally['passed'],
            'rows' => $import->outline['rows'],
            'may_write' =>
                $run['stage'] === 'checked' && $tally['refused'] === 0 && $tally['unchanged'] < $tally['passed'],
            'html' => ImportPreview::ofImport($run, $upload->type, $this->scope->fields)->markup,
        ];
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

    private function mayReplay(WP_REST_Request $request): bool
    {
        $post = $this->scope->post($request->get_url_params()['id'] ?? 0);

        return $post !== null && History::isWhole($post, $this->routes->viewer());
    }

    /**
     * @return array{html: string}
     * @throws Failure
     */
    private function state(WP_REST_Request $request): array
    {
        $past = (new State($this->client, new PresentRecords($this->scope)))->at(
            (int) $request->get_url_params()['id'],
            (string) $request['at'],
        );

        return ['html' => ImportPreview::ofPast($past, $this->scope->fields)->markup];
    }
}
