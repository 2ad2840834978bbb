<?php

declare(strict_types=1);

namespace Tallystick\Bridge;

use Tallystick\Base\Failure;
use Tallystick\Base\Fields;
use Tallystick\Base\Options;
use Tallystick\Base\Problems;
use Tallystick\Base\RequestContext;

/** Makes requests of the core and reads its replies. */
final class Client
{
    /** A filter that gives the post types whose fields the core may be asked about. */
    public const DEFINED_TYPES = 'tallystick_defined_types';

    /** The calls that read or write a record's fields. Loading other plugins' definitions for the rest would be a waste. */
    private const ABOUT_FIELDS = '/^(format_|plan_(edit|revert)|import_|export_(records|next)|drift$|state$)/';

    public readonly SiteConfig $site;
    public readonly RequestContext $context;

    /** @var array<int, true> */
    private array $calledSites = [];

    public function __construct(
        public readonly Library $library,
    ) {
        $this->site = new SiteConfig();
        $this->context = new RequestContext();
    }

    /**
     * A call for the current site and actor.
     *
     * @param array<string, mixed> $args
     * @param string|null $job The handle of an export or an import.
     * @throws Failure
     */
    public function call(string $name, #[\SensitiveParameter] array $args = [], ?string $job = null): mixed
    {
        $needsDefinitions = has_filter(Fields::OF_PLUGINS) !== false && preg_match(self::ABOUT_FIELDS, $name) === 1;

        return $this->send(
            $name,
            $this->site->json($needsDefinitions ? Options::asList(apply_filters(self::DEFINED_TYPES, [])) : []),
            Request::of(($job === null ? '' : "\"job\":\"{$job}\",") . "\"context\":{$this->context->json()},", $args),
        );
    }

    /** @throws Failure */
    public function send(
        string $name,
        #[\SensitiveParameter]
        string $site,
        #[\SensitiveParameter]
        Request $request,
    ): mixed {
        $obstacle = $this->calledSites === [] ? Connection::obstacle() : null;
        if ($obstacle !== null) {
            throw $obstacle;
        }
        // Held changes are not released before the settings are known.
        if ($name !== 'settings' && !array_key_exists(get_current_blog_id(), $this->calledSites)) {
            $this->calledSites[get_current_blog_id()] = true;
            do_action('tallystick_first_call');
        }
        [$status, $json] = $this->deliver($name, $request->with("\"site\":{$site},"));
        /** @var array{result?: mixed, warnings?: list<string>, error?: string, field?: string|null, remedy?: array{kind: string}|null} $reply */
        $reply = json_decode($json, associative: true);
        if ($status !== 0) {
            throw new Failure(
                $reply['error'] ?? "status {$status}",
                $status,
                $reply['field'] ?? null,
                $reply['remedy'] ?? null,
            );
        }
        foreach ($reply['warnings'] ?? [] as $warning) {
            Problems::tell($warning);
        }

        return $reply['result'] ?? null;
    }

    /**
     * @return array{int, string} The status and the JSON reply.
     * @throws Failure
     */
    private function deliver(string $name, #[\SensitiveParameter] Request $request): array
    {
        if (!$request->isLarge()) {
            return $this->library->call($name, $request->json());
        }
        $length = 0;
        foreach ($request->pieces() as $piece) {
            $reply = $this->library->call($length === 0 ? 'piece_first' : 'piece_next', $piece);
            if ($reply[0] !== 0) {
                return $reply;
            }
            $length += strlen($piece);
        }

        return $this->library->call('piece_last', "{$name} {$length}");
    }
}
