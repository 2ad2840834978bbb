//! The field table, the access rules and the limits as a PHP class. PHP needs them where the core
//! is not loaded, and translation tools need the labels in PHP source.

use std::fmt::Debug;

use crate::limits::{FEWEST_RETENTION_DAYS, IMPORT_BYTES, REASON_CHARS, VALUE_BYTES, VALUE_DEPTH, VALUE_ITEMS};
use crate::rules::{MANAGE, RIGHTS, ROLES, SIGHTS};
use crate::table::{FIELDS, HOUSEKEEPING, NEEDED, OWN_KINDS};

pub fn render() -> String {
    let housekeeping = lines(HOUSEKEEPING.iter().map(|key| format!("'{key}'")));
    let own_kinds = Vec::from_iter(OWN_KINDS.iter().map(word));
    let (own_kinds, needed) = (list(&Vec::from_iter(own_kinds.iter().map(String::as_str))), list(NEEDED));
    let sights = lines(SIGHTS.iter().map(|(capability, sight, tie, fields)| {
        format!("['{capability}', '{}', '{}', {}]", word(sight), word(tie), list(fields))
    }));
    let rights = lines(RIGHTS.iter().map(|(_, name, capability)| format!("'{name}' => '{capability}'")));
    let roles = lines(ROLES.iter().map(|(role, capabilities)| format!("'{role}' => {}", list(&capabilities.concat()))));
    let fields = lines(FIELDS.iter().map(|field| {
        format!(
            "    [{}, ['key' => '{}', 'label' => __('{}', 'tallystick'), 'kind' => '{}', 'group' => '{}', 'client' => {}, 'technician' => {}, 'choices' => {}, 'post_type' => {}]]",
            list(field.types),
            field.key,
            field.label,
            word(field.kind),
            word(field.group),
            field.client,
            field.technician,
            list(field.choices),
            field.post_type().map_or("null".into(), |name| format!("'{name}'")),
        )
    }));
    format!(
        "<?php

// Made from src/base/fields/table.rs, src/portal/access/rules.rs and src/base/limits.rs: run `make generate` to renew it.

declare(strict_types=1);

namespace Tallystick;

final class Definitions
{{
    public const VALUE_BYTES = {VALUE_BYTES};
    public const VALUE_DEPTH = {VALUE_DEPTH};
    public const VALUE_ITEMS = {VALUE_ITEMS};
    public const IMPORT_BYTES = {IMPORT_BYTES};
    public const REASON_CHARS = {REASON_CHARS};
    public const FEWEST_RETENTION_DAYS = {FEWEST_RETENTION_DAYS};

    public const HOUSEKEEPING = [
{housekeeping}    ];

    public const OWN_KINDS = {own_kinds};
    public const NEEDED_FIELDS = {needed};

    public const MANAGE = '{MANAGE}';

    /** @var list<array{{string, string, string, list<string>}}> Capability, sight, tie and the fields that tie. */
    public const SIGHTS = [
{sights}    ];

    /** @var array<string, string> */
    public const RIGHTS = [
{rights}    ];

    /** @var array<string, list<string>> */
    public const ROLES = [
{roles}    ];

    /** @return list<array{{list<string>, array{{key: string, label: string, kind: string, group: string, client: bool, technician: bool, choices: list<string>, post_type: string|null}}}}> */
    public static function fields(): array
    {{
        return [
{fields}        ];
    }}
}}
"
    )
}

fn lines(items: impl Iterator<Item = String>) -> String {
    items.map(|item| format!("        {item},\n")).collect()
}

fn list(items: &[&str]) -> String {
    format!("[{}]", items.iter().map(|item| format!("'{item}'")).collect::<Vec<_>>().join(", "))
}

fn word(variant: impl Debug) -> String {
    format!("{variant:?}").to_lowercase()
}
