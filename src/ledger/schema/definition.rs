//! Takes apart what `SHOW CREATE TABLE` prints. `MODIFY` and `ADD KEY` must restate all that is to be
//! kept, and only there does every server give that as SQL that it accepts again.

use crate::base::db::unquoted_characters;

/// The lines between a table's brackets. The server escapes line breaks in defaults and comments.
pub struct Definition(Vec<String>);

/// What follows a column's type, character set and `NULL`.
#[derive(Debug, Default, PartialEq)]
pub struct Attributes<'a>(Vec<&'a str>);

pub fn quoted(name: &str) -> String {
    format!("`{}`", name.replace('`', "``"))
}

impl Definition {
    pub fn new(sql: &str) -> Self {
        let lines = sql.lines().filter_map(|line| line.strip_prefix("  "));
        Self(lines.map(|line| line.trim_end_matches(',').into()).collect())
    }

    /// `kind` is the column's type as `information_schema` gives it.
    pub fn attributes(&self, column: &str, kind: &str) -> Attributes<'_> {
        let name = quoted(column);
        let line = self.0.iter().map(|line| words(line)).find(|words| words.first() == Some(&name.as_str()));
        let mut rest = line.as_deref().and_then(|line| line.get(1 + words(kind).len()..)).unwrap_or_default();
        loop {
            rest = match rest {
                ["CHARACTER", "SET", _, rest @ ..]
                | ["COLLATE", _, rest @ ..]
                | ["NOT", "NULL", rest @ ..]
                | ["NULL", rest @ ..] => rest,
                _ => return Attributes(rest.to_vec()),
            };
        }
    }

    /// The index again, with other key parts if they are given. Its kind, comment and visibility stay.
    pub fn index(&self, name: &str, parts: Option<&str>) -> Option<String> {
        let name = quoted(name);
        let mut line = self.0.iter().map(|line| words(line)).find(|line| match line[..] {
            ["PRIMARY", "KEY", ..] => name == "`PRIMARY`",
            ["KEY", found, ..] | ["UNIQUE", "KEY", found, ..] => found == name,
            _ => false,
        })?;
        let parts = parts.map(|parts| format!("({parts})"));
        if let Some(parts) = &parts {
            *line.iter_mut().find(|word| word.starts_with('('))? = parts;
        }
        Some(line.join(" "))
    }
}

impl Attributes<'_> {
    /// MariaDB's `JSON` is text with this check.
    pub fn demands_json(&self) -> bool {
        self.json_check().is_some()
    }

    pub fn without_json_check(mut self) -> Self {
        if let Some(at) = self.json_check() {
            self.0.drain(at..at + 2);
        }
        self
    }

    pub fn sql(&self) -> String {
        self.0.join(" ")
    }

    /// MySQL takes a default for `TEXT` and `BLOB` only as an expression, and before 8.0.13 not at all.
    pub fn sql_for_long_type(&self, takes_default: bool) -> String {
        let Some(at) = self.0.windows(2).position(|pair| pair[0] == "DEFAULT" && pair[1] != "NULL") else {
            return self.sql();
        };
        let default = takes_default.then(|| format!("DEFAULT ({})", self.0[at + 1]));
        let (before, after) = (self.0[..at].iter().copied(), self.0[at + 2..].iter().copied());
        before.chain(default.as_deref()).chain(after).collect::<Vec<_>>().join(" ")
    }

    fn json_check(&self) -> Option<usize> {
        self.0.windows(2).position(|pair| pair[0] == "CHECK" && pair[1].starts_with("(json_valid("))
    }
}

/// Splits at the spaces that are outside quotes, brackets and comments.
fn words(sql: &str) -> Vec<&str> {
    let (mut is_unquoted, mut depth, mut previous) = (unquoted_characters(), 0, ' ');
    sql.split(|character| {
        let is_outside = is_unquoted(character);
        match (is_outside, character) {
            (true, '(') => depth += 1,
            (true, ')') => depth -= 1,
            (true, '*') if previous == '/' => depth += 1,
            (true, '/') if previous == '*' => depth -= 1,
            _ => {}
        }
        previous = character;
        is_outside && depth == 0 && character == ' '
    })
    .filter(|word| !word.is_empty())
    .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn table() -> Definition {
        Definition::new(
            r"CREATE TABLE `t` (
  `a b` enum('x y','DEFAULT') CHARACTER SET latin1 COLLATE latin1_bin NOT NULL DEFAULT 'x y' COMMENT 'it''s, \\',
  `n` int(10) unsigned zerofill NOT NULL /*!80023 INVISIBLE */,
  `j` longtext CHARACTER SET utf8mb4 COLLATE utf8mb4_bin DEFAULT NULL CHECK (json_valid(`j`)),
  PRIMARY KEY (`n`),
  UNIQUE KEY `k (1)` (`a b`,`n` DESC) COMMENT 'a (b)',
  FULLTEXT KEY `words` (`j`)
) ENGINE=InnoDB",
        )
    }

    #[test]
    fn all_but_type_character_set_and_null_is_kept() {
        let table = table();
        let attributes = table.attributes("a b", "enum('x y','DEFAULT')");
        assert_eq!(attributes.sql(), r"DEFAULT 'x y' COMMENT 'it''s, \\'");
        assert_eq!(attributes.sql_for_long_type(true), r"DEFAULT ('x y') COMMENT 'it''s, \\'");
        assert_eq!(attributes.sql_for_long_type(false), r"COMMENT 'it''s, \\'");
        assert_eq!(table.attributes("n", "int(10) unsigned zerofill").sql(), "/*!80023 INVISIBLE */");
        assert_eq!(table.attributes("j", "longtext").without_json_check().sql_for_long_type(true), "DEFAULT NULL");
    }

    #[test]
    fn an_index_is_restated_with_other_parts() {
        assert_eq!(table().index("k (1)", Some("`n`")).unwrap(), "UNIQUE KEY `k (1)` (`n`) COMMENT 'a (b)'");
        assert_eq!(table().index("PRIMARY", Some("`j`(9)")).unwrap(), "PRIMARY KEY (`j`(9))");
        assert_eq!(table().index("words", None), None);
    }
}
