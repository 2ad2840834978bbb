<?php

declare(strict_types=1);

namespace Tallystick\Setup\Health;

use Tallystick\Base\Folders;
use Tallystick\Base\Host;
use Tallystick\Base\Paths;
use Tallystick\Base\WebRoot;
use Tallystick\Bridge\Fix;
use Tallystick\Bridge\LockOut;
use Tallystick\Retention\Archives;

/**
 * The checks of where the data folder is: who can use it, who can fetch from it, and whether it lasts.
 *
 * @phpstan-import-type Check from Diagnosis
 */
final class FolderChecks
{
    /** @return Check */
    public static function users(): array
    {
        $fix = LockOut::fix();

        return $fix === null
            ? Diagnosis::result('good', __(
                'No user account on the server is locked out of Tallystick’s data folder',
                'tallystick',
            ))
            : Diagnosis::result(
                'critical',
                __('A user account on the server cannot use Tallystick’s data folder', 'tallystick'),
                $fix,
            );
    }

    /** @return Check */
    public static function exposure(): array
    {
        $exposure = new Exposure();
        $isGuarded = str_contains(
            (string) Host::call('file_get_contents', Paths::keyFile(), false, null, 0, 8),
            '<?php',
        );
        $key = is_file(Paths::keyFile())
            ? $exposure->handsOut(Paths::keyFile(), $isGuarded || !is_readable(Paths::keyFile()) ? Folders::GUARD : '')
            : false;
        $guarded = [
            $exposure->handsOut(Paths::state() . '/head.php'),
            Archives::names() === [] ? false : $exposure->handsOut(Archives::folder() . '/archive.php'),
        ];
        $plain = $exposure->handsOut(Paths::state() . '/journal.tsj');
        $elsewhere = __('Choose a place outside the site’s folder.', 'tallystick');

        return match (true) {
            $key === true => Diagnosis::result(
                'critical',
                __('Anyone can download Tallystick’s key', 'tallystick'),
                Fix::moveData(
                    __(
                        'The web server hands out the key file to anyone who asks for it. After you have moved the data folder, change the key and the passwords that the vaults hold. The key can be changed only with WP-CLI, by running `wp tallystick key rotate`.',
                        'tallystick',
                    )
                        . " {$elsewhere}",
                ),
            ),
            in_array(true, $guarded, strict: true) || Archives::unguarded() !== [] && $plain !== false
                => Diagnosis::result(
                'critical',
                __('Files in Tallystick’s data folder can be downloaded and read', 'tallystick'),
                Fix::moveData(
                    __('Whoever learns the address of an archive or of an imported file can read it.', 'tallystick')
                        . " {$elsewhere}",
                ),
            ),
            in_array(null, [$key, $plain, ...$guarded], strict: true) => Diagnosis::result(
                'recommended',
                __('Tallystick could not check whether its data folder can be downloaded', 'tallystick'),
                Fix::moveData(
                    __(
                        'The site could not send a request to itself, or could not write to the folder. To be safe, move the folder.',
                        'tallystick',
                    )
                        . " {$elsewhere}",
                ),
            ),
            $plain === true => Diagnosis::result(
                'recommended',
                __('The web server hands out encrypted files from Tallystick’s data folder', 'tallystick'),
                new Fix(
                    __(
                        'The key, archives and imported files cannot be downloaded. The files of entries that are waiting to be sealed can be, although they are encrypted and have names that cannot be guessed. To close the folder, add this rule to the site’s nginx configuration, or set “AllowOverride All” in Apache’s.',
                        'tallystick',
                    ),
                    'location ^~ '
                    . (string) wp_parse_url((string) WebRoot::urlOf(Paths::data()), PHP_URL_PATH)
                    . '/ { deny all; }',
                ),
            ),
            default => Diagnosis::result('good', __(
                'Nothing in Tallystick’s data folder can be downloaded',
                'tallystick',
            )),
        };
    }

    /**
     * @param array{is_fleeting: bool, was_replaced: bool} $folder
     * @return Check
     */
    public static function permanence(array $folder): array
    {
        $lasting = __(
            'Choose a place that is kept when the site is deployed again, such as a persistent volume.',
            'tallystick',
        );

        return match (true) {
            $folder['is_fleeting'] => Diagnosis::result(
                'recommended',
                __('Tallystick’s data folder may not survive the next deployment', 'tallystick'),
                Fix::moveData(
                    __(
                        'It is in a container’s own storage, in memory, or in a folder of one release. When that is replaced, the key file and the changes that are waiting to be sealed are lost.',
                        'tallystick',
                    )
                        . " {$lasting}",
                ),
            ),
            $folder['was_replaced'] => Diagnosis::result(
                'recommended',
                __('Tallystick’s data folder was replaced in the last week', 'tallystick'),
                Fix::moveData(
                    __(
                        'That is normal after a move, or on a new web server. If a deployment did it, changes that were waiting to be sealed may be lost each time.',
                        'tallystick',
                    )
                        . " {$lasting}",
                ),
            ),
            default => Diagnosis::result('good', __('Tallystick’s data folder is on permanent storage', 'tallystick')),
        };
    }
}
