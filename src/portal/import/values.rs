//! A cell as the value of its field. An error is the rest of a sentence that starts with the cell.

use serde_json::Value;

use super::columns::Column;
use super::known::{Known, listed};
use super::text::{as_name, quoted};
use super::workbook::UNCALCULATED;
use super::{Import, dates};
use crate::base::config::Settings;
use crate::base::fields::{Field, Kind, Shape};
use crate::portal::{Existing, validate};

const SPREADSHEET_ERRORS: [&str; 8] = ["#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!", "#SPILL!"];

/// What turning one row's cells into values finds out on the way.
pub struct Reading<'a> {
    known: &'a Known,
    settings: &'a Settings,
    splits_at_commas: bool,
    pub existing: Existing,
    pub new_categories: Vec<String>,
    /// Whom the record belongs to once the row is written.
    clients: Vec<u64>,
}

/// Of a cell that names several. Commas separate them only where nothing else does.
pub fn items(cell: &str) -> impl Iterator<Item = &str> {
    let separators: &[char] = if cell.contains([';', '|', '\n']) { &[';', '|', '\n'] } else { &[','] };
    cell.split(separators).map(str::trim).filter(|item| !item.is_empty())
}

/// A line break in a cell often only wraps it.
fn one_line(cell: &str) -> String {
    Vec::from_iter(cell.split(['\n', '\t']).map(str::trim).filter(|part| !part.is_empty())).join(" ")
}

fn urls(cell: &str) -> Value {
    let urls = cell.split_whitespace().map(|url| url.trim_end_matches([',', ';', '|'])).filter(|url| !url.is_empty());
    urls.map(|url| if url.starts_with("www.") { format!("https://{url}") } else { url.into() }).collect()
}

/// For the kinds that need no knowledge of the site.
pub fn is_of_kind(cell: &str, kind: Kind) -> bool {
    let value = match kind {
        _ if cell == UNCALCULATED || SPREADSHEET_ERRORS.contains(&cell) => return false,
        Kind::Date => return dates::ORDERS.iter().any(|order| dates::read(cell, Some(*order)).is_some()),
        Kind::Urls => urls(cell),
        _ => one_line(cell).into(),
    };
    validate::value(&Field { kind, ..Field::default() }, &value, &[], &Existing::new()).is_ok()
}

impl<'a> Reading<'a> {
    pub fn new(import: &'a Import, clients: Vec<u64>) -> Self {
        let (known, settings, splits_at_commas) = (&import.known, &import.settings, !import.options.whole_categories);
        Self { known, settings, splits_at_commas, existing: Existing::new(), new_categories: Vec::new(), clients }
    }
    pub fn value(&mut self, cell: &str, column: &Column, field: Option<&Field>) -> Result<Value, String> {
        if SPREADSHEET_ERRORS.contains(&cell) {
            return Err("is a spreadsheet's error, not a value".into());
        }
        if cell.contains(UNCALCULATED) {
            return Err(
                "stands for a formula without a stored result; open the workbook in a spreadsheet, and save it again"
                    .into(),
            );
        }
        // A row is matched to its record within one client and location.
        let takes_several =
            field.is_some_and(|field| field.multiple && !["client", "location"].contains(&&*field.name));
        let whole = self.one(cell, column, field);
        let is_known = |value: &Value| {
            field.is_none_or(|field| field.choices.is_empty() || field.choices.iter().any(|choice| value == choice))
        };
        if !takes_several || cell.is_empty() || whole.as_ref().is_ok_and(is_known) {
            return whole;
        }
        items(cell)
            .map(|item| {
                self.one(item, column, field).map_err(|problem| format!("has {}, which {problem}", quoted(item)))
            })
            .collect()
    }

    fn one(&mut self, cell: &str, column: &Column, field: Option<&Field>) -> Result<Value, String> {
        match field.map(|field| (field, field.kind)) {
            None if column.field.as_deref() == Some("categories") => self.categories(cell),
            _ if cell.is_empty() => Ok("".into()),
            None if column.field.as_deref() == Some("title") => Ok(one_line(cell).into()),
            Some((Field { shape: Some(shape), .. }, Kind::Text)) => {
                let in_full = dates::read_with_time(cell, column.date_order).filter(|_| *shape == Shape::DateTime);
                shape.stored(in_full.as_deref().unwrap_or(cell)).map(Value::from)
            }
            Some((_, Kind::Text)) => Ok(one_line(cell).into()),
            // As in 1,250.50. Without the point, the comma might be one.
            Some((_, Kind::Number)) if cell.rfind('.') > cell.rfind(',') => Ok(cell.replace(',', "").into()),
            Some((_, Kind::Boolean)) if ["y", "yes", "true", "x"].contains(&&*cell.to_lowercase()) => Ok(true.into()),
            Some((_, Kind::Boolean)) if ["n", "no", "false"].contains(&&*cell.to_lowercase()) => Ok(false.into()),
            Some((field, Kind::Choice)) => {
                let choices = self.settings.choices(field);
                let alike = choices
                    .iter()
                    .find(|choice| *choice == cell)
                    .or_else(|| choices.iter().find(|choice| as_name(choice) == as_name(cell)));
                Ok(alike
                    .map(String::as_str)
                    .or_else(|| field.choice_labelled(|label| as_name(label) == as_name(cell)))
                    .unwrap_or(cell)
                    .into())
            }
            Some((_, Kind::Date)) => match dates::read(cell, column.date_order) {
                Some(date) => Ok(date.to_string().into()),
                None => Err("is not a date; write it as YYYY-MM-DD".into()),
            },
            Some((_, Kind::User)) => self.reference(cell, &["login", "user"], "user", "user"),
            Some((field, Kind::Term)) => {
                let taxonomy = field.post_type.as_deref().unwrap_or_default();
                self.reference(cell, &[&format!("term:{taxonomy}")], "term", taxonomy)
            }
            Some((field, Kind::Post)) => {
                let post_type = field.post_type.as_deref().unwrap_or("post");
                self.reference(cell, &[&format!("post:{post_type}")], "post", post_type)
            }
            Some((_, Kind::List | Kind::Urls | Kind::Map)) if cell.starts_with(['[', '{']) => {
                serde_json::from_str(cell).map_err(|_| "starts like JSON, but is not".into())
            }
            Some((_, Kind::Urls)) => Ok(urls(cell)),
            Some((_, Kind::List)) => Ok(cell.lines().map(str::trim).filter(|item| !item.is_empty()).collect()),
            _ => Ok(cell.into()),
        }
    }

    /// The first of `indexes` that knows the name decides.
    fn reference(&mut self, cell: &str, indexes: &[&str], kind: &str, what: &str) -> Result<Value, String> {
        let named = indexes.iter().map(|index| self.known.named(index, cell)).find(|ids| !ids.is_empty());
        let own = named.filter(|_| what == "location").map(|_| self.known.locations(cell, &self.clients));
        let id = match own.as_deref().or(named) {
            Some([]) => {
                let others = listed(named.unwrap_or_default());
                return Err(format!(
                    "is a location of another client; if that is meant, write its number ({others}) instead"
                ));
            }
            Some([only]) => *only,
            Some(several) => {
                return Err(format!("names more than one {what}; write one of {} instead", listed(several)));
            }
            None => self.known.numbered(indexes[0], cell).ok_or_else(|| format!("is no {what} of this site"))?,
        };
        self.existing.insert(format!("{kind}:{id}"), what.into());
        Ok(id.into())
    }

    pub fn category_names<'c>(&self, cell: &'c str) -> Vec<&'c str> {
        let is_one =
            !self.known.named("term", cell).is_empty() || !(self.splits_at_commas || cell.contains([';', '|', '\n']));
        if is_one && !cell.is_empty() { vec![cell] } else { items(cell).collect() }
    }

    fn categories(&mut self, cell: &str) -> Result<Value, String> {
        let mut ids = Vec::new();
        for name in self.category_names(cell) {
            if !name.starts_with('#') && self.known.named("term", name).is_empty() && name.chars().count() <= 200 {
                if name.contains('<') {
                    return Err("names a category with a <, which WordPress would not keep".into());
                }
                self.new_categories.push(name.into());
            } else {
                ids.push(self.reference(name, &["term"], "term", "category")?);
            }
        }
        Ok(ids.into())
    }
}
