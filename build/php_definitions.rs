//! The field table and the limits as a PHP class. PHP needs them before it loads the core, and
//! translation tools need the labels in PHP source.

use crate::limits::{VALUE_BYTES, VALUE_DEPTH, VALUE_ITEMS};
use crate::table::{FIELDS, HOUSEKEEPING};

pub fn render() -> String {
    let housekeeping: String = HOUSEKEEPING.iter().map(|key| format!("        '{key}',\n")).collect();
    let fields: String = FIELDS
        .iter()
        .map(|field| {
            let kind = format!("{:?}", field.kind).to_lowercase();
            format!(
                "            ['{}', __('{}', 'tallystick'), '{kind}', ['{}']],\n",
                field.key,
                field.label,
                field.types.join("', '")
            )
        })
        .collect();
    format!(
        "<?php

// Made from src/fields/table.rs and src/limits.rs: run `make generate` to renew it.

declare(strict_types=1);

namespace Tallystick;

final class Definitions
{{
    public const VALUE_BYTES = {VALUE_BYTES};
    public const VALUE_DEPTH = {VALUE_DEPTH};
    public const VALUE_ITEMS = {VALUE_ITEMS};

    public const HOUSEKEEPING = [
{housekeeping}    ];

    /** @return list<array{{string, string, string, list<string>}}> Key, label, kind and post types. */
    public static function fields(): array
    {{
        return [
{fields}        ];
    }}
}}
"
    )
}
