<?php

// WP-CLI's own code uses what newer PHP versions deprecate. Deprecations in any other code are still reported.

declare(strict_types=1);

set_error_handler(static fn(int $_level, string $_message, string $file): bool => str_starts_with(
    $file,
    'phar://',
), E_DEPRECATED);
