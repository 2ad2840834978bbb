//! Makes a log table that other code created able to hold every entry. It only ever widens: no
//! row, column or index is removed, and no value changes.

use super::definition::quoted;
use super::existing::{ExistingColumn, ExistingTable, KeyPart};
use super::log_tables::{Column, LogTable, Type};
use super::unquoted;
use crate::base::db::Db;
use crate::base::error::{Error, Result};

/// A wider `VARCHAR` in utf8mb4 would use up the 65,535 bytes that a row may have.
const WIDEST_VARCHAR: u64 = 1000;

/// InnoDB's limit, and the most that a number or a time takes of it.
const KEY_BYTES: u64 = 3072;
const FIXED_PART_BYTES: u64 = 32;

/// The server's answers where something that the portal built on a column forbids changing its type: a
/// foreign key, or an index that is full-text, is on an expression, or would outgrow its limit.
const HELD_BY_THE_PORTAL: [u16; 11] = [1025, 1062, 1071, 1118, 1170, 1283, 1832, 1833, 3757, 3780, 3837];

/// The type that a column is to get.
struct Wider<'a> {
    column: &'a ExistingColumn,
    kind: String,
    /// Absent for the long types.
    chars: Option<u64>,
}

pub fn log_table(db: &mut Db, table: &LogTable, collation: &str) -> Result<()> {
    let is_held = |error: &Error| matches!(error, Error::Refused { code, .. } if HELD_BY_THE_PORTAL.contains(code));
    match alter(db, table, collation, &table.columns) {
        Err(error) if is_held(&error) => alter(db, table, collation, &[])?,
        outcome => return outcome,
    }
    // A column that stays narrow refuses only the entries that do not fit it.
    table.columns.chunks(1).try_for_each(|column| match alter(db, table, collation, column) {
        Err(error) if is_held(&error) => Ok(()),
        outcome => outcome,
    })
}

/// Does all that is needed, but changes the type only of the columns in `widened`.
fn alter(db: &mut Db, table: &LogTable, collation: &str, widened: &[Column]) -> Result<()> {
    let existing = ExistingTable::read(db, &table.name)?;
    refuse_unusable(table, &existing)?;
    let wider: Vec<Wider> = widened.iter().filter_map(|column| widen(column, &existing, collation)).collect();

    let missing = table.columns.iter().filter(|column| existing.column(column.name).is_none());
    let mut changes: Vec<String> = missing.map(|column| add(column, collation)).collect();
    for column in &existing.columns {
        let wider = wider.iter().find(|wider| wider.column.is(&column.name));
        let gains_null = needs_null(table, column) && !existing.is_in_primary_key(column);
        changes.extend((gains_null || wider.is_some()).then(|| modify(&existing, column, wider, gains_null)));
    }
    changes.extend(
        existing.key_parts.chunk_by(|a, b| a.index == b.index).filter_map(|parts| refit(&existing, parts, &wider)),
    );
    let unindexed = table.indexed().into_iter().filter(|column| !existing.parts_of(column).any(|part| part.is_first));
    changes.extend(unindexed.map(|column| format!("ADD KEY (`{column}`)")));
    // A row and its ledger entry must commit together.
    if !existing.is_innodb || !(existing.takes_long_keys || wider.is_empty()) {
        changes.push("ENGINE=InnoDB ROW_FORMAT=DYNAMIC".into());
    }
    if changes.is_empty() { Ok(()) } else { db.execute(&format!("ALTER TABLE {} {}", table.name, changes.join(", "))) }
}

/// What cannot be put right without changing how the table works for its other writers.
fn refuse_unusable(table: &LogTable, existing: &ExistingTable) -> Result<()> {
    for column in &existing.columns {
        let is_ours = table.columns.iter().any(|ours| column.is(ours.name));
        let fix = if is_ours && column.is_generated() {
            "is generated, so that nothing can be written to it. Make it an ordinary column".into()
        } else if column.counts_itself() && existing.column(table.key).is_none() {
            format!("numbers the rows, which `{}` must do. Give it that name", table.key)
        } else if !is_ours && needs_null(table, column) && existing.is_in_primary_key(column) {
            "is in the primary key and has no default. Give it one, or take it out of the key".into()
        } else {
            continue;
        };
        return Err(Error::UnusableTable(format!(
            "the column {} of the table {} {fix}, or rename the table so that a new one is made",
            column.name,
            unquoted(&table.name)
        )));
    }
    Ok(())
}

/// A column of the portal's own that demands a value would refuse every entry.
fn needs_null(table: &LogTable, column: &ExistingColumn) -> bool {
    let is_demanding = !(column.has_default || column.is_generated() || column.counts_itself());
    let ours = table.columns.iter().find(|ours| column.is(ours.name));
    !column.is_nullable && ours.map_or(is_demanding, |ours| ours.nullable)
}

fn add(column: &Column, collation: &str) -> String {
    let rest = match column.kind {
        Type::Key => "NOT NULL AUTO_INCREMENT UNIQUE".into(),
        Type::Varchar(_) | Type::LongText => format!("COLLATE {collation} NULL"),
        Type::Id | Type::Time => "NULL".into(),
    };
    format!("ADD `{}` {} {rest}", column.name, column.kind.sql())
}

fn widen<'a>(ours: &Column, table: &'a ExistingTable, site_collation: &str) -> Option<Wider<'a>> {
    let column = table.column(ours.name)?;
    let family = column.family.as_str();
    let chars = match ours.kind {
        Type::Key | Type::Id | Type::Time => return None,
        // Its bytes need not be text.
        _ if family.ends_with("binary") || family.ends_with("blob") => {
            return (family != "longblob").then(|| Wider { column, kind: "LONGBLOB".into(), chars: None });
        }
        Type::Varchar(chars) if !family.ends_with("text") && family != "json" => {
            Some(chars.max(column.width)).filter(|chars| *chars <= WIDEST_VARCHAR)
        }
        Type::Varchar(_) | Type::LongText => None,
    };
    let kind = chars.map_or(Type::LongText, Type::Varchar).sql();
    let collation = match column.collation.as_deref() {
        Some(own) if own.starts_with("utf8mb4_") => {
            if column.kind.eq_ignore_ascii_case(&kind) && !table.attributes(column).demands_json() {
                return None;
            }
            own
        }
        // What the column tells apart today, it must go on telling apart.
        Some(own) if !own.ends_with("_ci") || table.parts_of(ours.name).any(|part| part.is_unique) => "utf8mb4_bin",
        _ => site_collation,
    };
    Some(Wider { column, kind: format!("{kind} COLLATE {collation}"), chars })
}

/// Defaults, comments and the like are kept, because the table's other writers may rely on them.
fn modify(table: &ExistingTable, column: &ExistingColumn, wider: Option<&Wider>, gains_null: bool) -> String {
    let attributes = table.attributes(column);
    let collation = column.collation.as_ref().map(|name| format!(" COLLATE {name}")).unwrap_or_default();
    let kind = wider.map_or(format!("{}{collation}", column.kind), |wider| wider.kind.clone());
    let (attributes, loses_default) = match wider {
        None => (attributes.sql(), false),
        Some(Wider { chars: Some(_), .. }) => (attributes.without_json_check().sql(), false),
        Some(Wider { chars: None, .. }) => (
            attributes.without_json_check().sql_for_long_type(table.takes_text_defaults),
            column.has_default && !table.takes_text_defaults && !table.is_in_primary_key(column),
        ),
    };
    let null = if column.is_nullable || gains_null || loses_default { "NULL" } else { "NOT NULL" };
    format!("MODIFY {} {kind} {null} {attributes}", quoted(&column.name))
}

/// Rebuilds an index that covers a widened column.
fn refit(table: &ExistingTable, parts: &[KeyPart], wider: &[Wider]) -> Option<String> {
    let name = &parts.first()?.index;
    let index = if parts.iter().all(|part| part.column.is_some()) {
        table.definition.index(name, Some(&fitting_parts(table, parts, wider)?))
    } else {
        // MySQL sizes an expression when its index is made, and refuses longer values from then on.
        let is_affected = |index: &String| wider.iter().any(|wider| index.contains(&quoted(&wider.column.name)));
        table.definition.index(name, None).filter(is_affected)
    };
    Some(format!("DROP KEY {}, ADD {}", quoted(name), index?))
}

/// An index takes only the start of a long column, and its parts must fit its limit together. Each widened
/// part keeps the length that it had, as far as there is room. Absent where no part is widened.
fn fitting_parts(table: &ExistingTable, parts: &[KeyPart], wider: &[Wider]) -> Option<String> {
    let sized = |part: &KeyPart| {
        let column = table.column(part.column.as_deref()?)?;
        Some((column, wider.iter().find(|wider| wider.column.is(&column.name))))
    };
    let columns: Vec<_> = parts.iter().map(sized).collect::<Option<_>>()?;
    let (mut room, mut widened) = (KEY_BYTES, 0);
    for (part, (column, wider)) in parts.iter().zip(&columns) {
        let bytes_per_char = if column.collation.as_ref().is_some_and(|name| name.starts_with("utf")) { 4 } else { 1 };
        match wider {
            Some(_) => widened += 1,
            None => {
                room = room.saturating_sub((part.prefix.unwrap_or(column.width) * bytes_per_char).max(FIXED_PART_BYTES))
            }
        }
    }
    let share = (room / 4).checked_div(widened)?.max(1);
    let restated = parts.iter().zip(&columns).map(|(part, (column, wider))| {
        let prefix = wider.map_or(part.prefix, |wider| {
            let before = Some(column.width).filter(|width| *width > 0);
            let length = part.prefix.or(wider.chars).or(before).unwrap_or(share).min(share);
            (wider.chars != Some(length)).then_some(length)
        });
        let prefix = prefix.map(|length| format!("({length})")).unwrap_or_default();
        format!("{}{prefix}{}", quoted(&column.name), if part.is_descending { " DESC" } else { "" })
    });
    Some(restated.collect::<Vec<_>>().join(","))
}
