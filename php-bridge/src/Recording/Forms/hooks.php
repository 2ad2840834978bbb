<?php

declare(strict_types=1);

namespace Tallystick\Recording\Forms;

use Tallystick\Hooks;

// Contact Form 7.
return static function (Hooks $hooks): void {
    $hooks->watchPosts(ContactForms::class);
    $hooks->collect('wpcf7_after_save', ContactForms::class, 'saved', Hooks::LAST);
};
