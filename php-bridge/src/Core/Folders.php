<?php

declare(strict_types=1);

namespace Tallystick\Core;

/** Makes folders below the data folder as the core does, for when the core cannot be asked. */
final class Folders
{
    public static function make(string $folder): bool
    {
        if (is_dir($folder)) {
            return true;
        }
        if (!str_starts_with($folder, Paths::data()) || $folder !== Paths::data() && !self::make(dirname($folder))) {
            return false;
        }

        return Quiet::run(static function () use ($folder): bool {
            $model = Paths::ownerModel();
            if (mkdir($folder)) {
                chown($folder, (int) fileowner($model));
                chgrp($folder, (int) filegroup($model));
                chmod($folder, ((int) fileperms($model) & 0o002) === 0 ? 0o2770 : 0o2777);
                file_put_contents("{$folder}/index.php", "<?php http_response_code(404); exit; ?>\n");
                file_put_contents("{$folder}/.htaccess", "Require all denied\n");
            }

            return is_dir($folder);
        });
    }
}
