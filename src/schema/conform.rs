//! Makes a log table that other code created able to hold every entry. It only ever widens: no
//! row, column or index is removed, and no value changes.

use super::log_tables::{Column, LogTable, Type};
use super::unquoted;
use crate::db::{Db, columns, literal};
use crate::error::Result;

columns!(
    /// A row of `information_schema.columns`.
    Existing { column_name, data_type, column_type, is_nullable, character_maximum_length, character_set_name, collation_name, column_default, extra }
);

impl Existing {
    fn is(&self, name: &str) -> bool {
        self.column_name.bytes().eq_ignore_ascii_case(name.as_bytes())
    }

    /// A column of the portal's own that demands a value would refuse every entry.
    fn made_optional(&self) -> Option<String> {
        let is_demanding =
            self.is_nullable.bytes() == b"NO" && self.column_default.is_null() && self.extra.bytes().is_empty();
        let collation = self.collation_name.text().map(|name| format!(" COLLATE {name}")).unwrap_or_default();
        let (name, kind) = (self.column_name.text()?.replace('`', "``"), self.column_type.text()?);
        is_demanding.then(|| format!("MODIFY `{name}` {kind}{collation} NULL"))
    }

    /// Kept, because the table's other writers may rely on it. MariaDB reports it quoted, MySQL bare.
    fn default_clause(&self) -> String {
        match self.column_default.text() {
            Some(value) if value == "NULL" || value.starts_with('\'') => format!(" DEFAULT {value}"),
            Some(value) => format!(" DEFAULT {}", literal(value.as_bytes())),
            None => String::new(),
        }
    }
}

pub fn log_table(db: &mut Db, table: &LogTable, collation: &str) -> Result<()> {
    let this_table = format!("table_schema = DATABASE() AND table_name = {}", literal(unquoted(&table.name)));
    let [mut columns, mut indexes, mut engine] = db.answers([
        &format!("SELECT {} FROM information_schema.columns c WHERE {this_table}", Existing::select("c")),
        &format!("SELECT column_name FROM information_schema.statistics WHERE {this_table} AND seq_in_index = 1"),
        &format!("SELECT engine FROM information_schema.tables WHERE {this_table}"),
    ])?;
    let existing: Vec<Existing> = columns.iter_mut().map(Existing::read).collect();
    let indexed: Vec<String> = indexes.iter_mut().filter_map(|row| row.take().string()).collect();

    let mut changes: Vec<String> = table
        .columns
        .iter()
        .filter_map(|column| widen(column, existing.iter().find(|found| found.is(column.name)), collation))
        .collect();
    let others = existing.iter().filter(|found| !table.columns.iter().any(|column| found.is(column.name)));
    changes.extend(others.filter_map(Existing::made_optional));
    for column in
        table.indexed().into_iter().filter(|column| !indexed.iter().any(|found| found.eq_ignore_ascii_case(column)))
    {
        changes.push(format!("ADD KEY (`{column}`)"));
    }
    // A row and its ledger entry must commit together.
    if engine.first_mut().is_some_and(|row| row.take().bytes() != b"InnoDB") {
        changes.push("ENGINE=InnoDB ROW_FORMAT=DYNAMIC".into());
    }
    if changes.is_empty() { Ok(()) } else { db.execute(&format!("ALTER TABLE {} {}", table.name, changes.join(", "))) }
}

fn widen(column: &Column, existing: Option<&Existing>, collation: &str) -> Option<String> {
    let charset = format!("CHARACTER SET utf8mb4 COLLATE {collation}");
    let is_text = matches!(column.kind, Type::Varchar(_) | Type::LongText);
    let Some(existing) = existing else {
        let rest = match column.kind {
            Type::Key => "NOT NULL AUTO_INCREMENT UNIQUE".into(),
            _ if is_text => format!("{charset} NULL"),
            _ => "NULL".into(),
        };
        return Some(format!("ADD `{}` {} {rest}", column.name, column.kind.sql()));
    };
    let is_nullable = existing.is_nullable.bytes() == b"YES";
    let lacks_null = column.nullable && !is_nullable;
    let (data_type, width) = (existing.data_type.text()?, existing.character_maximum_length.number().unwrap_or(0));
    let kind = if is_text && !existing.character_set_name.is_null() {
        let wanted = match column.kind {
            Type::Varchar(chars) if data_type == "enum" || data_type.ends_with("char") => {
                Type::Varchar(chars.max(width))
            }
            _ => Type::LongText,
        };
        let fits = existing.column_type.bytes().eq_ignore_ascii_case(wanted.sql().as_bytes())
            && existing.character_set_name.bytes() == b"utf8mb4";
        (lacks_null || !fits).then(|| format!("{} {charset}", wanted.sql()))?
    } else {
        lacks_null.then(|| existing.column_type.string())??
    };
    let null = if column.nullable || is_nullable { "NULL" } else { "NOT NULL" };
    Some(format!("MODIFY `{}` {kind} {null}{}", column.name, existing.default_clause()))
}
