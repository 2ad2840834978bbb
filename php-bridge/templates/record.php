<?php

/**
 * A record's page. A template that takes its place also gets `record`, `rows` and `edit_link`.
 *
 * @var array{print: Closure(): void} $args
 */

declare(strict_types=1);

if (defined('ABSPATH')) {
    $args['print']();
}
