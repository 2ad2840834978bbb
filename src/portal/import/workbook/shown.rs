//! An Excel cell as its number format shows it. A date is the exception: as `YYYY-MM-DD` it cannot be misread.

use calamine::Data;
use ssfmt::{FormatOptions, NumberFormat};

/// Excel's own limit.
const CODE_BYTES: usize = 255;

#[derive(Default)]
pub struct Style {
    format: Option<NumberFormat>,
    pub is_bold: bool,
}

impl Style {
    pub fn new(code: Option<&str>, is_bold: bool) -> Self {
        // These three would cut a long serial number short.
        let is_wanted = |code: &&str| {
            let code = code.to_lowercase();
            code.len() <= CODE_BYTES && code != "general" && code != "@" && !code.contains("e+0")
        };
        Self { format: code.filter(is_wanted).and_then(|code| NumberFormat::parse(code).ok()), is_bold }
    }

    pub fn text(&self, value: Data) -> String {
        match value {
            Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => text,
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
        let format = self.format.as_ref().filter(|_| number.abs() < 1e15);
        format
            .and_then(|format| format.try_format(number, &FormatOptions::default()).ok())
            .unwrap_or_else(|| plain(number))
    }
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
