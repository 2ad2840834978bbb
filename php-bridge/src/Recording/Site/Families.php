<?php

declare(strict_types=1);

namespace Tallystick\Recording\Site;

use Tallystick\Recording\OptionWatch;
use Tallystick\Recording\Posts\TrackedPosts;
use Tallystick\Recording\Recorder;

/** Starts the collectors of site-wide events. docs/events.md lists what each one logs. */
final class Families
{
    public readonly Inventory $inventory;

    public function __construct(
        private readonly TrackedPosts $scope,
        private readonly Recorder $recorder,
    ) {
        $kinds = ['plugin', 'theme', 'core'];
        $this->inventory = new Inventory(array_combine($kinds, array_map($this->of(...), $kinds)));
    }

    public function listen(OptionWatch $options): void
    {
        [$users, $menus] = [$this->of('user'), $this->of('menu')];
        (new Taxonomies($this->of('term'), $menus))->listen();
        (new Comments($this->of('comment')))->listen();
        (new MenuItems($menus))->listen();
        (new Widgets($this->of('widget')))->listen($options);
        (new Users($users, new UserMeta($users)))->listen($options);
        (new RoleDefinitions($users))->listen($options);
        (new ApplicationPasswords($users))->listen();
        (new Logins($this->of('login'), $this->recorder))->listen();
        (new Plugins($this->of('plugin')))->listen($options);
        (new Themes($this->of('theme'), $menus))->listen($options);
        (new FileEditor($this->of('file_editor')))->listen();
        (new CoreSettings($this->of('setting')))->listen($options);
        (new Transfers($this->of('transfer')))->listen();
        (new PrivacyRequests($this->of('privacy')))->listen();
        (new Sites($this->of('site')))->listen();
        $this->inventory->listen();
    }

    private function of(string $family): Reporter
    {
        return new Reporter($this->scope, $this->recorder, $family);
    }
}
