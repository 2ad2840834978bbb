//! The one place where a cell's text is tidied, and where two texts count as the same name.

use unicode_normalization::UnicodeNormalization;

/// Without what editors, systems and web pages add: other line ends and spaces, split accents, padding.
pub fn clean(text: &str) -> String {
    let text = text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\0' | '\u{feff}' | '\u{200b}'));
    let text = if text.is_ascii() {
        text.into()
    } else {
        text.nfc().map(|c| if c == '\u{a0}' { ' ' } else { c }).collect::<String>()
    };
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}

/// WordPress may store these characters of a title as entities.
pub fn unescaped(text: &str) -> String {
    [("&lt;", "<"), ("&gt;", ">"), ("&quot;", "\""), ("&#039;", "'"), ("&#038;", "&"), ("&amp;", "&")].iter().fold(
        text.into(),
        |text: String, (entity, plain)| if text.contains('&') { text.replace(entity, plain) } else { text },
    )
}

pub fn as_name(text: &str) -> String {
    unescaped(&clean(text)).split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase()
}

pub fn as_header(text: &str) -> String {
    text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// For a message.
pub fn quoted(text: &str) -> String {
    format!("“{text:.60}{}”", if text.chars().nth(60).is_some() { "…" } else { "" })
}
