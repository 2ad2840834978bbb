//! Takes our own SQL apart at its semicolons. It has no comments, and quotes only with `'` and `` ` ``.

/// A trigger's body stays whole.
pub fn split(sql: &str) -> Vec<&str> {
    if sql.starts_with("CREATE TRIGGER") {
        return vec![sql];
    }
    let mut is_unquoted = unquoted_characters();
    sql.split(|character| is_unquoted(character) && character == ';').collect()
}

/// Is given each character of some SQL in turn, and tells whether it leaves the text outside quotes.
pub fn unquoted_characters() -> impl FnMut(char) -> bool {
    let (mut quote, mut is_escaped) = (None, false);
    move |character| {
        match (quote, character) {
            _ if is_escaped => is_escaped = false,
            (Some('\''), '\\') => is_escaped = true,
            (Some(open), _) if open == character => quote = None,
            (None, '\'' | '`') => quote = Some(character),
            _ => {}
        }
        quote.is_none()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::base::db::literal;
    use crate::base::testing::seeded;

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn no_value_ends_its_statement(values in prop::collection::vec(r#"[;'`"\\aé\n]{0,8}"#, 1..5)) {
            let statements: Vec<String> = values.iter().map(|value| format!("SELECT {} AS `a;'\\`", literal(value))).collect();
            let sql = statements.join(";");
            prop_assert_eq!(split(&sql), statements);
        }
    }
}
