//! Values as the server sends them: NULL or bytes. Entries are hashed in this same form, so a
//! tampered row can always be read, and is judged rather than misparsed.

use std::borrow::Cow;

use mysql_async::Value;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Cell(Option<Vec<u8>>);

impl Cell {
    pub const NULL: Self = Self(None);

    pub fn is_null(&self) -> bool {
        self.0.is_none()
    }

    pub fn get(&self) -> Option<&[u8]> {
        self.0.as_deref()
    }

    /// Empty for NULL.
    pub fn bytes(&self) -> &[u8] {
        self.get().unwrap_or_default()
    }

    pub fn text(&self) -> Option<Cow<'_, str>> {
        self.get().map(|bytes| std::str::from_utf8(bytes).map_or_else(|_| String::from_utf8_lossy(bytes), Cow::from))
    }

    pub fn string(&self) -> Option<String> {
        self.text().map(Cow::into_owned)
    }

    pub fn hex(&self) -> Option<String> {
        let mut digits = vec![0; 2 * self.get()?.len()];
        hex::encode_to_slice(self.bytes(), &mut digits).ok()?;
        String::from_utf8(digits).ok()
    }

    /// Only where the cell is the number's one decimal spelling, so `007` is not 7.
    pub fn number(&self) -> Option<u64> {
        match self.get()? {
            b"0" => Some(0),
            digits @ [b'1'..=b'9', ..] => std::str::from_utf8(digits).ok()?.parse().ok(),
            _ => None,
        }
    }

    /// The cell as an SQL literal, for a session without `NO_BACKSLASH_ESCAPES`.
    pub fn sql(&self) -> String {
        self.get().map_or_else(|| "NULL".into(), literal)
    }

    /// The same for `VALUES`, where a bare number is stored as its digits, and parsed sooner.
    pub(super) fn write_value(&self, sql: &mut String) {
        match self.get() {
            None => sql.push_str("NULL"),
            Some(digits) if self.number().is_some() => sql.extend(digits.iter().copied().map(char::from)),
            Some(bytes) => write_literal(bytes, sql),
        }
    }
}

pub fn literal(bytes: impl AsRef<[u8]>) -> String {
    let mut sql = String::new();
    write_literal(bytes.as_ref(), &mut sql);
    sql
}

/// As the driver's `as_sql`, which takes a fifth of a bulk write's time.
fn write_literal(bytes: &[u8], sql: &mut String) {
    let Ok(mut text) = std::str::from_utf8(bytes) else {
        const DIGITS: &[u8; 16] = b"0123456789ABCDEF";
        sql.push_str("0x");
        for byte in bytes {
            sql.push(DIGITS[usize::from(byte >> 4)].into());
            sql.push(DIGITS[usize::from(byte & 15)].into());
        }
        return;
    };
    sql.push('\'');
    while let Some(place) =
        text.bytes().position(|byte| matches!(byte, 0 | b'\n' | b'\r' | b'\\' | b'\'' | b'"' | 0x1a))
    {
        sql.push_str(&text[..place]);
        sql.push('\\');
        sql.push(match text.as_bytes()[place] {
            0 => '0',
            b'\n' => 'n',
            b'\r' => 'r',
            0x1a => 'Z',
            itself => itself.into(),
        });
        text = &text[place + 1..];
    }
    sql.push_str(text);
    sql.push('\'');
}

/// A list for `IN (…)`.
pub fn literals(items: impl IntoIterator<Item = impl AsRef<[u8]>>) -> String {
    items.into_iter().map(literal).collect::<Vec<_>>().join(",")
}

/// The same for numbers. It is never empty, and `NULL` matches nothing.
pub fn numbers(items: impl IntoIterator<Item = u64>) -> String {
    let list = items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(",");
    if list.is_empty() { "NULL".into() } else { list }
}

impl From<&[u8]> for Cell {
    fn from(bytes: &[u8]) -> Self {
        Self(Some(bytes.to_vec()))
    }
}

impl<const N: usize> From<[u8; N]> for Cell {
    fn from(bytes: [u8; N]) -> Self {
        bytes.as_slice().into()
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        text.as_bytes().into()
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self(Some(text.into_bytes()))
    }
}

impl From<u64> for Cell {
    fn from(number: u64) -> Self {
        number.to_string().into()
    }
}

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::NULL, Into::into)
    }
}

/// One row of an answer, read from left to right.
pub struct Row(std::vec::IntoIter<Option<Value>>);

impl Row {
    pub fn take(&mut self) -> Cell {
        match self.0.next().flatten() {
            Some(Value::Bytes(bytes)) => Cell(Some(bytes)),
            _ => Cell::NULL,
        }
    }
}

impl FromIterator<Cell> for Row {
    fn from_iter<T: IntoIterator<Item = Cell>>(cells: T) -> Self {
        Self(cells.into_iter().map(|cell| cell.0.map(Value::Bytes)).collect::<Vec<_>>().into_iter())
    }
}

impl From<mysql_async::Row> for Row {
    fn from(row: mysql_async::Row) -> Self {
        Self(row.unwrap_raw().into_iter())
    }
}

/// Declares a struct of cells whose fields are named after columns, so that `SELECT`, `INSERT`
/// and hashing all take their order from one list.
macro_rules! columns {
    ($(#[$doc:meta])* $name:ident { $($(#[$field_doc:meta])* $field:ident),+ $(,)? }) => {
        $(#[$doc])*
        #[derive(Clone, Debug, Default, PartialEq)]
        pub struct $name {
            $($(#[$field_doc])* pub $field: $crate::base::db::Cell),+
        }

        // Not every group of columns is read, written and hashed alike.
        #[allow(dead_code)]
        impl $name {
            pub const COLUMNS: &[&str] = &[$(stringify!($field)),+];

            /// The columns for a `SELECT` from the table called `alias`.
            pub fn select(alias: &str) -> String {
                Self::COLUMNS.iter().map(|column| format!("{alias}.`{column}`")).collect::<Vec<_>>().join(",")
            }

            pub fn read(row: &mut $crate::base::db::Row) -> Self {
                Self { $($field: row.take()),+ }
            }

            pub fn cells(&self) -> impl Iterator<Item = &$crate::base::db::Cell> {
                [$(&self.$field),+].into_iter()
            }
        }
    };
}
pub(crate) use columns;

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::base::testing::seeded;

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn a_literal_is_the_drivers(text in r#"[\x00-\x20'"\\a%é🚚]{0,12}"#, bytes in prop::collection::vec(any::<u8>(), 0..8)) {
            for value in [text.into_bytes(), bytes] {
                prop_assert_eq!(literal(&value), Value::Bytes(value).as_sql(false));
            }
        }
    }

    #[test]
    fn a_number_has_one_spelling() {
        let number = |text: &str| Cell::from(text).number();
        assert_eq!((number("0"), number("70")), (Some(0), Some(70)));
        assert_eq!([number("007"), number("+7"), number("-7"), number(""), number("7 ")], [None; 5]);
    }
}
