//! An Excel cell as its number format shows it. A date is the exception: as `YYYY-MM-DD` it cannot be misread.

use calamine::Data;
use ssfmt::{FormatOptions, NumberFormat};

/// Excel's own limit.
const CODE_BYTES: usize = 255;

#[derive(Default)]
pub struct Style {
    format: Option<NumberFormat>,
    /// For a number with a fraction, where the code has `General` in it.
    fraction_format: Option<NumberFormat>,
    /// What stands before and after a text.
    around_text: Option<(String, String)>,
    pub is_bold: bool,
}

impl Style {
    pub fn new(code: Option<&str>, is_bold: bool) -> Self {
        // These three would cut a long serial number short.
        let is_wanted = |code: &&str| {
            let code = code.to_lowercase();
            code.len() <= CODE_BYTES && code != "general" && code != "@" && !code.contains("e+0")
        };
        let Some(code) = code.filter(is_wanted) else { return Self { is_bold, ..Self::default() } };
        // The library prints nothing for `General` or `@` beside other text.
        let with = |digits| replace_unquoted(&replace_unquoted(code, "general", digits), "@", digits);
        let has_general = replace_unquoted(code, "general", "") != code || !code.contains(['0', '#', '?']);
        Self {
            format: NumberFormat::parse(&with("0")).ok(),
            fraction_format: NumberFormat::parse(&with("0.##########")).ok().filter(|_| has_general),
            around_text: around_text(code),
            is_bold,
        }
    }

    pub fn text(&self, value: Data) -> String {
        match value {
            Data::String(text) => match &self.around_text {
                Some((before, after)) if !text.is_empty() => format!("{before}{text}{after}"),
                _ => text,
            },
            Data::DateTimeIso(text) | Data::DurationIso(text) => text,
            Data::Int(number) => self.number(number as f64),
            Data::Float(number) => self.number(number),
            Data::Bool(flag) => if flag { "TRUE" } else { "FALSE" }.into(),
            Data::DateTime(time) if time.is_datetime() && (1.0..2_958_466.0).contains(&time.as_f64()) => {
                let (year, month, day, hour, minute, second, _) = time.to_ymd_hms_milli();
                let clock = Some(format!(" {hour:02}:{minute:02}:{second:02}")).filter(|clock| clock != " 00:00:00");
                format!("{year:04}-{month:02}-{day:02}{}", clock.unwrap_or_default())
            }
            Data::DateTime(time) => self.number(time.as_f64()),
            Data::Error(error) => error.to_string(),
            Data::Empty => String::new(),
        }
    }

    fn number(&self, number: f64) -> String {
        let format = self.fraction_format.as_ref().filter(|_| number.fract() != 0.0).or(self.format.as_ref());
        let format = format.filter(|_| number.abs() < 1e15);
        format
            .and_then(|format| format.try_format(number, &FormatOptions::default()).ok())
            .unwrap_or_else(|| plain(number))
    }
}

/// Replaces `word`, in any case, where it is not quoted, escaped or in brackets.
fn replace_unquoted(code: &str, word: &str, with: &str) -> String {
    let (mut replaced, mut rest) = (String::new(), code);
    while let Some(first) = rest.chars().next() {
        if rest.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word)) {
            replaced.push_str(with);
            rest = &rest[word.len()..];
            continue;
        }
        let through = |closing| rest[1..].find(closing).map_or(rest.len(), |at| at + 2);
        let length = match first {
            '"' => through('"'),
            '[' => through(']'),
            '\\' | '_' | '*' => 1 + rest[1..].chars().next().map_or(0, char::len_utf8),
            _ => first.len_utf8(),
        };
        replaced.push_str(&rest[..length]);
        rest = &rest[length..];
    }
    replaced
}

/// Of the code's last section, if that is for text, as in `"AST-"@`.
fn around_text(code: &str) -> Option<(String, String)> {
    const MARK: &str = "\u{e000}";
    let marked = replace_unquoted(code, ";", MARK);
    let last = marked.rsplit(MARK).next().filter(|last| replace_unquoted(last, "@", "") != **last)?;
    let shown = NumberFormat::parse(&format!("0;0;0;{last}")).ok()?.format_text(MARK, &FormatOptions::default());
    shown.split_once(MARK).map(|(before, after)| (before.trim_start().into(), after.trim_end().into()))
}

/// A spreadsheet shows 15 digits, and so 0.1 + 0.2 as 0.3.
pub fn plain(number: f64) -> String {
    format!("{number:.14e}").parse().unwrap_or(number).to_string()
}

/// The address in a formula such as `HYPERLINK("https://example.test/", "Manual")`.
pub fn link_in(formula: &str) -> Option<String> {
    let (function, rest) = formula.split_once("(\"")?;
    let (target, rest) = rest.split_once('"')?;
    let is_whole = rest.trim_start().starts_with([',', ';', ')']);
    (function.rsplit(['=', ':']).next()?.eq_ignore_ascii_case("hyperlink") && is_whole).then(|| target.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_stays_whole_beside_the_text_of_its_format() {
        let cases = [
            (r#""AST-"General"#, Data::Float(42.0), "AST-42"),
            (r#"GENERAL" kg""#, Data::Float(1.25), "1.25 kg"),
            (r#"\R\-General;"none""#, Data::Int(7), "R-7"),
            (r#""General "000"#, Data::Int(7), "General 007"),
            (r#""AST-"@"#, Data::Int(42), "AST-42"),
            (r#""AST-"@"#, Data::String("x7".into()), "AST-x7"),
            (r#"_(* #,##0_);_(* \(#,##0\);_(* "-"_);_(@_)"#, Data::String("text".into()), "text"),
            ("0.00", Data::Float(1.5), "1.50"),
        ];
        for (code, value, shown) in cases {
            assert_eq!(Style::new(Some(code), false).text(value), shown, "{code}");
        }
    }
}
