//! The one place where a cell's text is tidied, and where two texts count as the same name.

use unicode_normalization::UnicodeNormalization;

pub use crate::base::entities::unescaped;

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

pub fn as_name(text: &str) -> String {
    unescaped(&clean(text)).split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase()
}

pub fn as_header(text: &str) -> String {
    text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Equal for names that are taken to differ, but only by punctuation, spaces or the width of their letters.
pub fn as_likeness(text: &str) -> String {
    as_header(&text.nfkc().collect::<String>())
}

/// For a message.
pub fn quoted(text: &str) -> String {
    format!("“{text:.60}{}”", if text.chars().nth(60).is_some() { "…" } else { "" })
}

/// The first few, and how many more there are.
fn some_of(items: impl Iterator<Item = String>) -> String {
    const SHOWN: usize = 10;
    let items = Vec::from_iter(items);
    match &items[..] {
        [rest @ .., last] if (2..=SHOWN).contains(&items.len()) => format!("{} and {last}", rest.join(", ")),
        _ if items.len() > SHOWN => format!("{} and {} more", items[..SHOWN].join(", "), items.len() - SHOWN),
        _ => items.concat(),
    }
}

pub fn listing(texts: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    some_of(texts.into_iter().map(|text| quoted(text.as_ref())))
}

/// As in "row 4", or "rows 4 and 9".
pub fn rows_named(numbers: &[u64]) -> String {
    format!("row{} {}", if numbers.len() == 1 { "" } else { "s" }, some_of(numbers.iter().map(u64::to_string)))
}

/// What people write in a cell to say that it has no value.
pub fn is_placeholder(cell: &str) -> bool {
    let is_sign = !cell.is_empty() && cell.chars().all(|c| matches!(c, '-' | '–' | '—' | '?' | '/'));
    is_sign || ["n/a", "n.a.", "null"].iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// The same, with the words that could be a name or a status.
pub fn says_nothing(cell: &str) -> bool {
    let words = ["na", "nil", "none", "unknown", "tbd", "tba", "tbc", "never", "unassigned", "0000-00-00"];
    is_placeholder(cell) || words.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// The same, with what a maker leaves in place of a serial number, and what a spreadsheet makes of a long one.
pub fn identifies_nothing(cell: &str) -> bool {
    const STOCK: &str = "defaultstring tobefilledbyoem notspecified notapplicable notavailable systemserialnumber \
        chassisserialnumber serialnumber noassettag noassetinformation assettag asset1234567890 0123456789 123456789 \
        1234567890 oem invalid empty";
    let plain = as_header(cell);
    let is_rounded = cell.contains(['.', ',']) && cell.to_lowercase().contains("e+");
    says_nothing(cell)
        || is_rounded
        || plain.trim_matches(['0', 'x']).is_empty()
        || STOCK.split_whitespace().any(|stock| stock == plain)
}
