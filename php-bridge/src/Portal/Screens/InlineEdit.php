<?php

declare(strict_types=1);

namespace Tallystick\Portal\Screens;

use Tallystick\Base\Failure;
use Tallystick\Base\Scalars;
use Tallystick\Portal\Access\RecordTypes;
use Tallystick\Portal\Access\Viewer;
use Tallystick\Portal\Records\Editor;
use Tallystick\Ui\Routes;
use WP_Error;
use WP_Post;
use WP_REST_Request;

/** Saves one cell of a list, and draws it again. */
final class InlineEdit
{
    public function __construct(
        private readonly Editor $editor,
    ) {}

    public function register(): void
    {
        Routes::addForScreens(['/cell/(?P<id>\d+)' => Routes::endpoint(
            'POST',
            static fn(WP_REST_Request $request): bool => self::record($request) !== null,
            $this->save(...),
        )]);
    }

    private static function record(WP_REST_Request $request): ?WP_Post
    {
        $post = RecordTypes::guarded($request->get_url_params()['id'] ?? null);

        return $post !== null && Viewer::current()->sees($post, Viewer::FULL) ? $post : null;
    }

    /** @return array{html: string}|WP_Error */
    private function save(WP_REST_Request $request): array|WP_Error
    {
        [$post, $name] = [self::record($request), Scalars::text($request['field'])];
        if ($post === null || !array_key_exists($name, Columns::of($post->post_type))) {
            return (new Failure(__('There is no such field.', 'tallystick')))->toError();
        }
        try {
            $saved = $this->editor->update($post, [$name => Scalars::text($request['value'])], Viewer::current());
        } catch (Failure $failure) {
            return new WP_Error(
                'tallystick_not_saved',
                Refusals::reason($failure, $post->post_type),
                $failure->toError()->get_error_data(),
            );
        }

        return $saved instanceof WP_Error ? $saved : ['html' => Columns::cell($name, $post)->markup];
    }
}
