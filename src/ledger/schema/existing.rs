//! A table as the server has it now.

use super::definition::{Attributes, Definition};
use super::unquoted;
use crate::base::db::{Db, Row, literal};
use crate::base::error::Result;

pub struct ExistingTable {
    pub columns: Vec<ExistingColumn>,
    /// In the order of their indexes, and of the parts in each.
    pub key_parts: Vec<KeyPart>,
    pub definition: Definition,
    pub is_innodb: bool,
    /// The older row formats index only 767 bytes of a column.
    pub takes_long_keys: bool,
    /// Whether the server lets a `TEXT` column have a default.
    pub takes_text_defaults: bool,
}

pub struct ExistingColumn {
    pub name: String,
    /// Such as `varchar`.
    pub family: String,
    /// Such as `varchar(20)`.
    pub kind: String,
    pub is_nullable: bool,
    pub has_default: bool,
    pub width: u64,
    /// Only text has one.
    pub collation: Option<String>,
    extra: String,
}

pub struct KeyPart {
    pub index: String,
    /// Absent where the part is an expression.
    pub column: Option<String>,
    pub is_first: bool,
    pub is_unique: bool,
    pub is_descending: bool,
    pub prefix: Option<u64>,
}

impl ExistingTable {
    pub fn read(db: &mut Db, table: &str) -> Result<Self> {
        let this_table = format!("table_schema = DATABASE() AND table_name = {}", literal(unquoted(table)));
        db.execute("SET SESSION sql_quote_show_create = 1")?;
        let [columns, key_parts, facts, created] = db.answers([
            &format!(
                "SELECT column_name, data_type, column_type, is_nullable = 'YES', column_default IS NOT NULL, character_maximum_length, \
                 collation_name, LOWER(extra) FROM information_schema.columns WHERE {this_table} ORDER BY ordinal_position"
            ),
            &format!(
                "SELECT index_name, column_name, seq_in_index = 1, non_unique = 0, collation = 'D', sub_part \
                 FROM information_schema.statistics WHERE {this_table} ORDER BY index_name, seq_in_index"
            ),
            &format!(
                "SELECT engine = 'InnoDB', LOWER(row_format) IN ('dynamic', 'compressed'), VERSION() \
                 FROM information_schema.tables WHERE {this_table}"
            ),
            &format!("SHOW CREATE TABLE {table}"),
        ])?;
        let (is_innodb, takes_long_keys, version) = facts
            .into_iter()
            .next()
            .map(|mut row| (is_true(&mut row), is_true(&mut row), text(&mut row)))
            .unwrap_or_default();
        let sql = created.into_iter().next().map(|mut row| (row.take(), text(&mut row)).1).unwrap_or_default();
        Ok(Self {
            columns: columns.into_iter().map(ExistingColumn::read).collect(),
            key_parts: key_parts.into_iter().map(KeyPart::read).collect(),
            definition: Definition::new(&sql),
            is_innodb,
            takes_long_keys,
            takes_text_defaults: version.split(['.', '-']).map_while(|part| part.parse::<u32>().ok()).ge([8, 0, 13]),
        })
    }

    pub fn column(&self, name: &str) -> Option<&ExistingColumn> {
        self.columns.iter().find(|column| column.is(name))
    }

    pub fn attributes(&self, column: &ExistingColumn) -> Attributes<'_> {
        self.definition.attributes(&column.name, &column.kind)
    }

    pub fn parts_of(&self, column: &str) -> impl Iterator<Item = &KeyPart> {
        self.key_parts.iter().filter(move |part| part.is_of(column))
    }

    pub fn is_in_primary_key(&self, column: &ExistingColumn) -> bool {
        self.parts_of(&column.name).any(|part| part.index == "PRIMARY")
    }
}

impl ExistingColumn {
    fn read(mut row: Row) -> Self {
        Self {
            name: text(&mut row),
            family: text(&mut row),
            kind: text(&mut row),
            is_nullable: is_true(&mut row),
            has_default: is_true(&mut row),
            width: row.take().number().unwrap_or(0),
            collation: row.take().string(),
            extra: text(&mut row),
        }
    }

    pub fn is(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name)
    }

    pub fn is_generated(&self) -> bool {
        self.extra.contains("virtual generated") || self.extra.contains("stored generated")
    }

    pub fn counts_itself(&self) -> bool {
        self.extra.contains("auto_increment")
    }
}

impl KeyPart {
    fn read(mut row: Row) -> Self {
        Self {
            index: text(&mut row),
            column: row.take().string(),
            is_first: is_true(&mut row),
            is_unique: is_true(&mut row),
            is_descending: is_true(&mut row),
            prefix: row.take().number(),
        }
    }

    pub fn is_of(&self, column: &str) -> bool {
        self.column.as_deref().is_some_and(|name| name.eq_ignore_ascii_case(column))
    }
}

fn text(row: &mut Row) -> String {
    String::from_utf8_lossy(row.take().bytes()).into()
}

fn is_true(row: &mut Row) -> bool {
    row.take().number() == Some(1)
}
