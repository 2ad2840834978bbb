<?php

declare(strict_types=1);

namespace Tallystick\Portal\Records;

use Closure;
use Tallystick\Base\Choices;
use Tallystick\Base\Failure;
use Tallystick\Base\Fields;
use Tallystick\Base\Scalars;
use Tallystick\Base\Why;
use Tallystick\Definitions;
use Tallystick\Portal\Access\RecordGuard;
use Tallystick\Portal\Access\RecordTypes;
use Tallystick\Portal\Access\Viewer;
use Tallystick\Portal\Screens\FieldsForm;
use Tallystick\Ui\Routes;
use Tallystick\Ui\Schemas;
use WP_Error;
use WP_Post;
use WP_REST_Request;
use WP_REST_Response;

/**
 * `assets` and `locations`: list, create, read, update, archive and restore.
 *
 * @phpstan-import-type Criteria from Directory
 * @phpstan-import-type Field from Fields
 */
final class RecordRoutes
{
    private const REFERENCE = ['type' => ['integer', 'array', 'null']];

    public function __construct(
        private readonly Projector $projector,
        private readonly Editor $editor,
    ) {}

    public function register(): void
    {
        array_map($this->registerType(...), RecordTypes::managed());
        Routes::addForScreens(['/refusal/(?P<id>\d+)' => Routes::endpoint(
            'POST',
            static fn(): bool => is_user_logged_in(),
            static fn(WP_REST_Request $request): string => FieldsForm::takeRefusal(RecordGuard::record(
                $request,
            ))['message'],
        )]);
    }

    private function registerType(string $type): void
    {
        $properties = self::recordProperties(Fields::of($type));
        $schema = Schemas::object($type, $properties);
        $writable = Schemas::writable(
            $properties
            + [
                'reason' => [
                    'description' => 'Why the change is made. It is sealed with the change.',
                    'type' => 'string',
                ],
                'confirm_move' => [
                    'description' => 'Must be true to move the record to another client. Its vault, files and history go along.',
                    'type' => 'boolean',
                ],
                'confirm_location' => [
                    'description' => 'Must be true to put the record at a location of another client.',
                    'type' => 'boolean',
                ],
            ],
        );
        $one = "/{$type}s/(?P<id>\\d+)";

        Routes::add(
            "/{$type}s",
            $schema,
            Routes::endpoint(
                'GET',
                static fn(): bool => Viewer::current()->seesAny(Viewer::SUMMARY),
                fn(WP_REST_Request $request): mixed => $this->list($type, $request),
                $this->listArgs($type),
            ),
            Routes::endpoint(
                'POST',
                Routes::needs(Definitions::MANAGE),
                fn(WP_REST_Request $request): mixed => $this->create($type, $request),
                $writable,
            ),
        );
        Routes::add(
            $one,
            $schema,
            Routes::endpoint(
                'GET',
                RecordGuard::needs($type),
                fn(WP_REST_Request $request): mixed => $this->show(RecordGuard::record($request)->ID),
            ),
            Routes::endpoint(
                'POST, PUT, PATCH',
                RecordGuard::needs($type, 'edit', 'service'),
                $this->update(...),
                $writable,
            ),
        );
        Routes::add(
            "{$one}/archive",
            $schema,
            Routes::endpoint('POST', RecordGuard::needs($type, 'archive'), $this->archive(...)),
        );
        Routes::add(
            "{$one}/restore",
            $schema,
            Routes::endpoint('POST', RecordGuard::needs($type, 'archive'), $this->restore(...)),
        );
    }

    /** @return array<string, array<string, mixed>> */
    private function listArgs(string $type): array
    {
        $args = Schemas::PAGING
        + [
            'search' => [
                'description' => 'Text to find in what the viewer sees.',
                'type' => 'string',
                'maxLength' => 200,
            ],
            'category' => ['description' => "A category's id.", 'type' => 'integer', 'minimum' => 1],
            'archived' => [
                'description' => 'List archived records in place of the others.',
                'type' => 'boolean',
                'default' => false,
            ],
            'orderby' => ['type' => 'string', 'enum' => ['title', 'id', 'date', 'modified'], 'default' => 'title'],
            'order' => ['type' => 'string', 'enum' => ['asc', 'desc'], 'default' => 'asc'],
        ];
        foreach (array_intersect_key(Fields::of($type), array_flip(Directory::FIELD_FILTERS)) as $name => $field) {
            $args[$name] = [
                'description' => $field['label'],
                'type' => in_array($field['kind'], ['user', 'post'], strict: true) ? 'integer' : 'string',
            ];
        }

        return $args;
    }

    private function list(string $type, WP_REST_Request $request): WP_REST_Response
    {
        /** @var Criteria $criteria */
        $criteria = array_intersect_key($request->get_params(), $this->listArgs($type));
        [$posts, $total] = (new Directory())->find($type, $criteria, Viewer::current());

        return Routes::page($request, $this->present($type, $posts), $total);
    }

    private function create(string $type, WP_REST_Request $request): WP_REST_Response|WP_Error
    {
        $id = self::saving($type, $request, fn(array $changes): int|WP_Error => $this->editor->create(
            $type,
            $changes,
            Viewer::current(),
        ));

        return $id instanceof WP_Error ? $id : new WP_REST_Response($this->show($id), 201, [
                'Location' => rest_url("{$request->get_route()}/{$id}"),
            ]);
    }

    /** @return array<string, mixed>|WP_Error */
    private function update(WP_REST_Request $request): array|WP_Error
    {
        $post = RecordGuard::record($request);
        $id = self::saving($post->post_type, $request, fn(array $changes): int|WP_Error => $this->editor->update(
            $post,
            $changes,
            Viewer::current(),
        ));

        return $id instanceof WP_Error ? $id : $this->show($id);
    }

    /** @return array<string, mixed> */
    private function archive(WP_REST_Request $request): array
    {
        Editor::archive(RecordGuard::record($request));

        return $this->show(RecordGuard::record($request)->ID);
    }

    /** @return array<string, mixed> */
    private function restore(WP_REST_Request $request): array
    {
        Editor::restore(RecordGuard::record($request));

        return $this->show(RecordGuard::record($request)->ID);
    }

    /** @return array<string, mixed> Only the id, where an edit has put the record out of its editor's sight. */
    private function show(int $id): array
    {
        $post = RecordTypes::find($id);

        return ($post === null ? [] : $this->present($post->post_type, [$post]))[0] ?? ['id' => $id];
    }

    /**
     * @param list<WP_Post> $posts
     * @return list<array<string, mixed>>
     */
    private function present(string $type, array $posts): array
    {
        $records = array_values(array_filter($this->projector->project($type, $posts, Viewer::current())));

        return array_map(static fn(array $record): array => array_key_exists('rights', $record)
            ? $record + ['link' => get_permalink((int) $record['id'])]
            : $record, $records);
    }

    /**
     * @param array<string, Field> $fields
     * @return array<string, array<string, mixed>> The properties.
     */
    private static function recordProperties(array $fields): array
    {
        $properties = [
            'title' => ['type' => 'string'],
            'content' => ['type' => 'string'],
            'categories' => ['description' => 'Set with a list of ids.', 'type' => 'array'],
        ];
        $readOnly =
            ['id' => ['type' => 'integer'], 'archived' => ['type' => 'boolean'], 'rights' => ['type' => 'array']]
            + array_fill_keys(['type', 'post_status', 'modified', 'link'], Schemas::TEXT);
        foreach ($fields as $name => $field) {
            $shape = match ($field['kind']) {
                'secret' => null,
                'user', 'post', 'term' => self::REFERENCE,
                'boolean' => ['type' => ['boolean', 'null']],
                'choice' => $field['multiple'] ?? false ? ['type' => ['array', 'string', 'null']] : Schemas::TEXT,
                'list', 'urls' => ['type' => ['array', 'null']],
                'map' => ['type' => ['object', 'null']],
                default => Schemas::TEXT,
            };
            if ($shape !== null) {
                $properties[$name] = ['description' => $field['label']] + $shape;
                $readOnly += $shape === self::REFERENCE ? ["{$name}_name" => Schemas::TEXT] : [];
                $readOnly += Choices::labels($field) === [] ? [] : ["{$name}_label" => Schemas::TEXT];
            }
        }

        /** @var array<string, array<string, mixed>> */
        return $properties + array_map(static fn(array $shape): array => $shape + ['readonly' => true], $readOnly);
    }

    /**
     * @param Closure(array<array-key, mixed>): (int|WP_Error) $save
     * @throws Failure
     */
    private static function saving(string $type, WP_REST_Request $request, Closure $save): int|WP_Error
    {
        // A site may have a field of that name.
        [$body, $key] = [Routes::body($request), array_key_exists('reason', Fields::of($type)) ? Why::INPUT : 'reason'];

        if (is_array($body[$key] ?? null)) {
            throw new Failure(__('The reason must be text.', 'tallystick'));
        }

        return Why::during(
            ['reason' => trim(Scalars::text($body[$key] ?? null))],
            static fn(): int|WP_Error => $save(array_diff_key($body, [$key => '', Why::INPUT => ''])),
        );
    }
}
