<?php

declare(strict_types=1);

namespace Tallystick\Tests\Simulation;

// Assets, vaults, imports and undo.

$staff = static fn(Dice $dice): string => $dice->one(['administrator', 'editor']);
$asset = static fn(Stage $stage, Dice $dice): int => $dice->one($stage->posts('asset')) ?? 999_999;
$fields = static fn(Dice $dice): array => array_column(
    $dice->some([
        ['content', $dice->text()],
        ['status', $dice->one(['Active', 'Maintenance', 'Pending'])],
        ['service_notes', $dice->text()],
        ['warranty_expiry', $dice->one(['2028-02-29', '2027-12-01', null])],
    ]),
    1,
    0,
);

return [
    'add-asset' => Act::ofRegister(6, static function (Stage $stage, Dice $dice) use ($staff, $fields): void {
        [$own, $other] = $stage->posts('client');
        $owner = $dice->one([[], ['client' => $own], ['client' => $other, 'model' => Laws\Discreet::OTHER_CLIENTS]]);
        $stage->rest($staff($dice), 'POST tallystick/v1/assets', [
            'title' => $dice->name(),
            'asset_tag' => 'A-' . $dice->upTo(999_999),
        ]
        + $owner
        + $fields($dice));
    }),

    'edit-asset' => Act::ofRegister(9, static fn(Stage $stage, Dice $dice) => $stage->rest(
        $dice->one(['administrator', 'editor', 'editor', 'technician', 'representative']),
        "PATCH tallystick/v1/assets/{$asset($stage, $dice)}",
        $fields($dice)
        + ($dice->chance(30) ? ['title' => $dice->name()] : [])
        + ($dice->chance(30) ? ['categories' => $dice->some($stage->terms('asset-category'))] : []),
    )),

    'annotate-asset' => Act::ofRegister(4, static fn(Stage $stage, Dice $dice) => $stage->php(
        $staff($dice),
        $dice,
        'get_post($id) && update_post_meta($id, "rack", wp_slash($value));',
        [
            'id' => $asset($stage, $dice),
            'value' => $dice->value(),
        ],
    )),

    'remove-asset' => Act::ofRegister(2, static fn(Stage $stage, Dice $dice) => $stage->php(
        'administrator',
        $dice,
        '$forGood ? wp_delete_post($id, true) : wp_trash_post($id);',
        [
            'id' => $asset($stage, $dice),
            'forGood' => $dice->chance(60),
        ],
    )),

    'add-location' => Act::ofRegister(2, static fn(Stage $stage, Dice $dice) => $stage->rest(
        $staff($dice),
        'POST tallystick/v1/locations',
        ['title' => $dice->name(), 'content' => $dice->text()],
    )),

    'edit-location' => Act::ofRegister(2, static fn(Stage $stage, Dice $dice) => $stage->rest(
        $dice->one(['administrator', 'editor', 'technician']),
        'PATCH tallystick/v1/locations/' . ($dice->one($stage->posts('location')) ?? 999_999),
        $dice->one([['title' => $dice->name()], ['content' => $dice->text()]]),
    )),

    'attach-file' => Act::ofRegister(2, static fn(Stage $stage, Dice $dice) => $stage->php(
        $staff($dice),
        $dice,
        'get_post($id) && wp_insert_attachment(wp_slash(["post_title" => $name, "post_mime_type" => "text/plain"]), wp_upload_bits("{$name}.txt", null, "demo")["file"], $id);',
        ['id' => $asset($stage, $dice), 'name' => $dice->name()],
    )),

    'remove-file' => Act::ofRegister(1, static fn(Stage $stage, Dice $dice) => $stage->php(
        $staff($dice),
        $dice,
        '$id && wp_delete_attachment($id, true);',
        ['id' => $dice->one($stage->posts('attachment'))],
    )),

    'use-vault' => Act::errand(2, static function (Stage $stage, Dice $dice) use ($asset, $staff): void {
        [$role, $vault] = [$staff($dice), "tallystick/v1/assets/{$asset($stage, $dice)}/vault"];
        $earlierMail = array_column($stage->site->mail(), 'message');
        if ($stage->rest($role, "POST {$vault}/pin")->status !== 200) {
            return;
        }
        $pin = [];
        preg_match(
            '/\b\d{6}\b/',
            current(array_diff(array_column($stage->site->mail(), 'message'), $earlierMail)),
            $pin,
        );
        $token = ['X-Vault-Token: ' . $stage->rest($role, "POST {$vault}/unlock", ['pin' => $pin[0]])->json()['token']];
        $secret = $dice->secret();
        $stage->rest($role, "POST {$vault}/credentials", ['label' => $dice->name(), 'password' => $secret], $token);
        Laws\WholeAndTrue::demand(
            str_contains($stage->rest($role, "GET {$vault}", null, $token)->body, $secret),
            'The vault has not kept a password.',
        );
        $stage->rest($role, "POST {$vault}/lock", null, $token);
    }),

    'import' => Act::errand(3, static function (Stage $stage, Dice $dice) use ($staff): void {
        $cells = [
            'Description' => $dice->text(...),
            'Service Notes' => $dice->text(...),
            'Categories' => static fn() => $dice->one(['', '', 'Kitchen', 'R&D, Spare']),
            'Warranty Expiry' => static fn() => $dice->one(['', '2028-02-29']),
            $dice->secretName() => $dice->secret(...),
        ];
        $cells =
            ['Name' => $dice->name(...), 'Asset Tag' => static fn() => 'I-' . $dice->upTo(999_999)]
            + array_intersect_key($cells, array_flip($dice->some(array_keys($cells))));
        $file = fopen($path = $stage->site->file('inventory.csv'), 'w');
        fputcsv($file, array_keys($cells), escape: '');
        foreach (range(1, $dice->upTo(4)) as $_) {
            fputcsv($file, array_map(static fn($cell) => $cell(), $cells), escape: '');
        }
        fclose($file);
        $before = count($stage->posts('asset'));

        $said = $stage->wp($staff($dice), 'tallystick', 'import', $path, '--type=asset', '--create-missing')->output;

        $made = count($stage->posts('asset')) - $before;
        Laws\WholeAndTrue::demand(
            str_contains($said, 'Success') ? str_contains($said, "Created: {$made}.") : $made === 0,
            "An import has made {$made} records, and said: {$said}",
        );
    }),

    'undo' => Act::errand(4, static function (Stage $stage, Dice $dice): void {
        $isOfText = static fn($entry) => $entry['action'] === 'field_change'
        && $entry['content_blanked_by'] === null
        && $entry['object_type'] === 'asset'
        && in_array($entry['field'], ['rack', 'status', 'service_notes'], true);
        $entry = $dice->one(array_filter(Entries::after($stage, Entries::newest($stage) - 60), $isOfText));
        if ($entry === null) {
            return;
        }
        $stored = static fn() => (
            $stage->db->column(
                "SELECT meta_value FROM {$stage->prefix}postmeta WHERE post_id = {$entry['object_id']} AND meta_key = '{$entry['field']}'",
            )[0] ?? ''
        );
        $before = $stored();

        $undo = $stage->wp('administrator', 'tallystick', 'revert', $entry['seq'], '--yes');

        $now = str_starts_with($stored(), 'a:') ? unserialize($stored()) : $stored();
        $isRight = $undo->exitCode === 0
            ? Change::text($now) === Change::text(Entries::claims($entry)[0]->old)
            : $stored() === $before;
        Laws\Reversible::demand(
            $isRight,
            'Undoing “' . Entries::claims($entry)[0] . "” has left “{$stored()}”: {$undo->output}{$undo->errors}",
        );
    }),
];
