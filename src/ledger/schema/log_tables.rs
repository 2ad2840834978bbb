//! The three log tables, whose columns are a public contract.

use crate::ledger::event::Log;

#[derive(Clone, Copy, PartialEq)]
pub enum Type {
    Key,
    Id,
    Varchar(u64),
    LongText,
    Time,
}

#[derive(Clone)]
pub struct Column {
    pub name: &'static str,
    pub kind: Type,
    pub nullable: bool,
    /// The field of `ledger::LogRow` that it holds.
    pub role: &'static str,
}

#[derive(Clone)]
pub struct LogTable {
    /// Quoted for SQL.
    pub name: String,
    pub key: &'static str,
    pub object: &'static str,
    pub columns: Vec<Column>,
}

impl LogTable {
    pub fn new(prefix: &str, log: Log) -> Self {
        let (table, key, object) = match log {
            Log::Asset => ("asset_activity_log", "id", "asset_id"),
            Log::Location => ("location_activity_log", "id", "location_id"),
            Log::Site => ("audit_logs", "log_id", "object_id"),
        };
        let required = |name, kind| Column { name, kind, nullable: false, role: name };
        let optional = |name, kind| Column { nullable: true, ..required(name, kind) };
        let id = Column { role: "id", ..required(key, Type::Key) };
        let action = required("action", Type::Varchar(log.action_chars() as u64));
        let time = required("timestamp", Type::Time);
        let field = optional("field_name", Type::Varchar(255));
        let (old, new) = (optional("old_value", Type::LongText), optional("new_value", Type::LongText));
        let columns = if log == Log::Site {
            let (login, address) =
                (optional("username", Type::Varchar(255)), optional("ip_address", Type::Varchar(45)));
            let object_type = optional("object_type", Type::Varchar(191));
            vec![
                id,
                optional("user_id", Type::Id),
                login,
                address,
                time,
                action,
                object_type,
                optional(object, Type::Id),
                field,
                old,
                new,
            ]
        } else {
            let object = Column { role: "object_id", ..required(object, Type::Id) };
            vec![
                id,
                object,
                required("user_id", Type::Id),
                action,
                field,
                old,
                new,
                optional("file_name", Type::Varchar(255)),
                time,
            ]
        };
        Self { name: format!("`{prefix}{table}`"), key, object, columns }
    }

    pub fn indexed(&self) -> [&'static str; 3] {
        [self.object, "user_id", "timestamp"]
    }

    pub fn create(&self, collation: &str) -> String {
        let columns = self.columns.iter().map(|column| format!("`{}` {}", column.name, column.definition()));
        let keys = self.indexed().map(|column| format!("KEY `{column}` (`{column}`)"));
        let body = columns.chain(keys).collect::<Vec<_>>().join(", ");
        format!(
            "CREATE TABLE IF NOT EXISTS {} ({body}) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE={collation}",
            self.name
        )
    }
}

impl Type {
    pub fn sql(self) -> String {
        match self {
            Self::Key | Self::Id => "BIGINT UNSIGNED".into(),
            Self::Varchar(chars) => format!("VARCHAR({chars})"),
            Self::LongText => "LONGTEXT".into(),
            Self::Time => "DATETIME".into(),
        }
    }
}

impl Column {
    fn definition(&self) -> String {
        let rest = match self.kind {
            Type::Key => "NOT NULL AUTO_INCREMENT PRIMARY KEY",
            _ if self.nullable => "NULL",
            _ => "NOT NULL",
        };
        format!("{} {rest}", self.kind.sql())
    }
}
