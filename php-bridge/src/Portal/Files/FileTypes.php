<?php

declare(strict_types=1);

namespace Tallystick\Portal\Files;

use Tallystick\Base\Input;
use Tallystick\Base\RequestContext;
use Tallystick\Base\Scalars;
use Tallystick\Portal\Access\RecordTypes;
use WP_REST_Request;

/**
 * Lets a record have the files that a service firm keeps. WordPress refuses them because it would publish them, but a
 * record's files leave the public folder, and are only sent as downloads.
 */
final class FileTypes
{
    private const ENDINGS =
        'txt csv log cfg conf config cnf ini xml json yaml yml toml md ovpn rsc rdp reg crt cer pem der csr pub'
            . ' pcap pcapng evtx bak backup bin dat unf tgz xz bz2 sql ps1 bat cmd vsd vsdx drawio eml msg';

    private int $parent = 0;

    public function noteRest(mixed $response, mixed $_handler, WP_REST_Request $request): mixed
    {
        $this->parent = $request->get_route() === '/wp/v2/media' ? (int) Scalars::text($request['post']) : 0;

        return $response;
    }

    /** The media dialog of the classic editor. */
    public function noteUploader(): void
    {
        $isUpload = basename((string) RequestContext::server('SCRIPT_FILENAME')) === 'async-upload.php';
        $this->parent = $isUpload ? (int) Input::postedText('post_id') : 0;
    }

    /**
     * @param array<string, mixed> $found
     * @return array<string, mixed>
     */
    public function accept(array $found, mixed $_path, mixed $name): array
    {
        $ending = strtolower(pathinfo(Scalars::text($name), PATHINFO_EXTENSION));
        $isWanted = ($found['type'] ?? false) === false && in_array($ending, explode(' ', self::ENDINGS), strict: true);

        return $isWanted && RecordTypes::guarded($this->parent) !== null && current_user_can('edit_post', $this->parent)
            ? ['ext' => $ending, 'type' => 'application/octet-stream'] + $found
            : $found;
    }
}
