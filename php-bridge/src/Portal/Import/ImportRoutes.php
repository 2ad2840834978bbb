<?php

declare(strict_types=1);

namespace Tallystick\Portal\Import;

use Tallystick\Base\Failure;
use Tallystick\Base\Items;
use Tallystick\Base\Why;
use Tallystick\Bridge\Client;
use Tallystick\Definitions;
use Tallystick\Portal\Access\Viewer;
use Tallystick\Ui\Routes;
use WP_REST_Request;

/** The slices of an import that the screen's script asks for. */
final class ImportRoutes
{
    public function __construct(
        private readonly Client $client,
    ) {}

    public function register(): void
    {
        Routes::addForScreens(['/import/(?P<upload>\w+)/(?P<step>check|write)' => Routes::endpoint(
            'POST',
            Routes::needs(Definitions::MANAGE),
            $this->import(...),
        )]);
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
        $options = array_diff_key(Items::of($request->get_json_params()), [Why::INPUT => '']);
        $import = new Import($this->client, Viewer::current(), $upload->type, $upload->path(), $options);
        $slices = new ImportRun($import, $upload, $options);
        $run = $path['step'] === 'check' ? $slices->check() : $slices->write();
        $tally = $run['tally'];

        return [
            'done' => in_array($run['stage'], ['checked', 'written'], strict: true),
            'passed' => $tally['passed'],
            'rows' => $import->outline()['rows'],
            'may_write' =>
                $run['stage'] === 'checked' && $tally['refused'] === 0 && $tally['unchanged'] < $tally['passed'],
            'html' => ImportPreview::of($run, $upload->type, $import->missing())->markup,
        ];
    }
}
