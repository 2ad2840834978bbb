<?php

declare(strict_types=1);

namespace Tallystick\Base;

/** Makes folders below the data folder as the core does, for when the core cannot be asked. */
final class Folders
{
    /** Makes a `*.php` file print nothing. */
    public const GUARD = "<?php http_response_code(404); exit; ?>\n";

    public static function make(string $folder): bool
    {
        if (Host::call('is_dir', $folder) === true) {
            return true;
        }
        if (!str_starts_with($folder, Paths::data()) || $folder !== Paths::data() && !self::make(dirname($folder))) {
            return false;
        }
        $model = Paths::ownerModel();
        $mode = ((int) Host::call('fileperms', $model) & 0o002) === 0 ? 0o2770 : 0o2777;
        if (Host::call('mkdir', $folder, $mode) === true) {
            foreach (['chown' => 'fileowner', 'chgrp' => 'filegroup'] as $set => $get) {
                /** @var int|false $id */
                $id = Host::call($get, $model);
                if ($id !== false) {
                    Host::call($set, $folder, $id);
                }
            }
            Host::call('chmod', $folder, $mode);
            Host::call('file_put_contents', "{$folder}/index.php", self::GUARD);
            Host::call('file_put_contents', "{$folder}/.htaccess", "Require all denied\n");
        }

        return Host::call('is_dir', $folder) === true;
    }
}
