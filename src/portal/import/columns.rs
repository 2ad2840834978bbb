//! The field of each column: chosen by the caller, named by its header, guessed, or made for it.

use serde::Serialize;

use super::grid::Row;
use super::header::{NEW_FIELD, NO_FIELD, Vocabulary};
use super::text::{as_header, listing, quoted, says_nothing};
use super::workbook::Layout;
use super::{Import, dates, guesses, values};
use crate::base::clock;
use crate::base::fields::{Field, Kind};
use crate::base::limits::NAME_CHARS;
use crate::portal::own_fields::{self, OwnField};

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Basis {
    Chosen,
    Named,
    Guessed,
    /// It has values, and no field of the site's. It gets one where missing things are created.
    Unknown,
    /// It is empty, or a note says why it is left out.
    Unused,
}

#[derive(Clone, Serialize)]
pub struct Column {
    /// From 1.
    pub number: usize,
    pub header: String,
    pub field: Option<String>,
    pub basis: Basis,
    /// It has values, and is left out for want of a field.
    pub is_unknown: bool,
    /// Its text has been added to an earlier column's.
    pub is_joined: bool,
    sample: String,
    /// Some values that its field does not know or take, and those that the caller has mapped.
    pub odd_values: Vec<String>,
    #[serde(skip)]
    pub date_order: Option<dates::Order>,
}

impl Import {
    pub(super) fn column(&self, field: &str) -> Option<&Column> {
        self.columns.iter().find(|column| column.field.as_deref() == Some(field))
    }

    pub(super) fn field(&self, name: &str) -> Option<&Field> {
        self.settings.fields(&self.post_type).iter().find(|field| field.name == name)
    }

    pub(super) fn field_of(&self, column: &Column) -> Option<&Field> {
        self.field(column.field.as_deref()?).filter(|_| !column.is_joined)
    }

    /// The filled ones, each with its row's number.
    pub(super) fn cells(&self, column: usize) -> impl Iterator<Item = (u64, &str)> + Clone {
        self.rows.iter().map(move |row| (row.number, row.cell(column))).filter(|(_, cell)| !cell.is_empty())
    }

    fn telling_cells(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        self.cells(column).map(|(_, cell)| cell).filter(|cell| !says_nothing(cell))
    }

    pub(super) fn lay_out_columns(&mut self, header: &Row, vocabulary: &Vocabulary, layout: &Layout) {
        let widest = self.rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
        let width = header.cells.len().max(if layout.is_workbook { widest } else { widest.min(header.width) });
        for number in 1..=width {
            let (title, sample) = (header.cell(number), self.cells(number).next().map_or("", |cell| cell.1));
            let chosen = vocabulary.chosen(number, title);
            let is_hidden = chosen.is_none() && !self.options.read_all && layout.hidden_columns.contains(&number);
            let is_left_out = is_hidden || chosen == Some(NO_FIELD);
            let hides_sample = own_fields::suggests_a_secret(&guesses::label(title), &self.settings);
            let column = Column {
                number,
                header: format!("{title:.100}"),
                field: chosen.filter(|field| ![NO_FIELD, NEW_FIELD].contains(field)).map(Into::into),
                basis: if is_left_out { Basis::Unused } else { chosen.map_or(Basis::Unknown, |_| Basis::Chosen) },
                is_unknown: false,
                is_joined: false,
                sample: if hides_sample { String::new() } else { format!("{sample:.60}") },
                odd_values: Vec::new(),
                date_order: None,
            };
            if is_hidden && !sample.is_empty() {
                self.note(&column, "is hidden, and was left out. To import it, choose a field for it.");
            }
            self.columns.push(column);
        }
        self.take_named(vocabulary);
        self.take_guessed(vocabulary, layout);
        let rest = Vec::from_iter(
            self.columns
                .iter()
                .filter(|column| column.field.is_none() && column.basis != Basis::Unused)
                .map(|column| column.number),
        );
        rest.into_iter().for_each(|number| self.take_unknown(number, layout));
        self.warn_of_secrets();
        self.obstacle = self.lack(vocabulary);
    }

    /// For a field that the owner has added, or that an earlier version made for such a column.
    fn warn_of_secrets(&mut self) {
        for column in self.columns.clone() {
            if column.field.is_some() && own_fields::suggests_a_secret(&guesses::label(&column.header), &self.settings)
            {
                self.note(&column, "seems to hold secrets, and goes into a field that is not encrypted. Leave it out, and keep these in the vault.");
            }
        }
    }

    pub(super) fn note(&mut self, column: &Column, text: &str) {
        self.notes.push(format!("Column {}, {}, {text}", column.number, quoted(&column.header)));
    }

    fn open_columns(&self) -> Vec<Column> {
        let is_open = |column: &&Column| column.basis == Basis::Unknown && !column.header.starts_with("meta:");
        self.columns.iter().filter(is_open).cloned().collect()
    }

    fn give(&mut self, number: usize, field: &str, basis: Basis) {
        let column = &mut self.columns[number - 1];
        (column.field, column.basis, column.is_unknown) = (Some(field.into()), basis, false);
    }

    fn take_named(&mut self, vocabulary: &Vocabulary) {
        for column in self.open_columns() {
            let Some(name) = vocabulary.named(&column.header) else { continue };
            match self.column(name).map(|twin| (twin.number, twin.basis)) {
                Some((twin, _)) if self.cells(twin).eq(self.cells(column.number)) => {
                    self.columns[column.number - 1].basis = Basis::Unused;
                    self.note(&column, &format!("repeats column {twin}, and was left out."));
                }
                Some((_, basis)) if basis != Basis::Chosen || self.separator(name) == " " => {}
                _ => self.give(column.number, name, Basis::Named),
            }
        }
    }

    fn take_guessed(&mut self, vocabulary: &Vocabulary, layout: &Layout) {
        let gists = Vec::from_iter(
            self.open_columns().into_iter().map(|column| (column.number, guesses::gist(&column.header))),
        );
        // Such as "Serial Number (if known)".
        let named =
            gists.iter().filter_map(|(_, gist)| Some((vocabulary.named(gist).filter(|name| *name != "id")?, &**gist)));
        for (name, header) in
            named.chain(guesses::of(&self.post_type.clone()).map(|(name, header)| -> (&str, &str) { (name, header) }))
        {
            for (number, _) in gists.iter().filter(|(_, gist)| gist == header) {
                let is_open = self.columns[number - 1].basis == Basis::Unknown && self.column(name).is_none();
                match is_open && vocabulary.named(name) == Some(name) {
                    true if self.suits(*number, name, layout) => self.give(*number, name, Basis::Guessed),
                    true => {
                        let label = self.options.labels.get(name).map_or(name, String::as_str);
                        let text = format!("is not taken for {label}, because its values do not fit that field.");
                        self.note(&self.columns[number - 1].clone(), &text);
                    }
                    false => {}
                }
            }
        }
        for (number, gist) in &gists {
            if self.column("address").is_some() && guesses::ADDRESS_PARTS.split_whitespace().any(|part| part == gist) {
                self.give(*number, "address", Basis::Guessed);
            }
        }
    }

    /// A column "Warranty" may hold months, and one "Tag" a few words for sorting.
    fn suits(&self, number: usize, name: &str, layout: &Layout) -> bool {
        let cells = self.telling_cells(number);
        let most =
            |test: &dyn Fn(&str) -> bool| 2 * cells.clone().filter(|cell| test(cell)).count() >= cells.clone().count();
        match self.field(name).map(|field| field.kind) {
            Some(Kind::Urls) if self.is_linked(number, layout) => true,
            Some(kind @ (Kind::Date | Kind::Ip | Kind::Mac | Kind::Email | Kind::Urls)) => {
                most(&|cell| values::is_of_kind(cell, kind))
            }
            Some(Kind::Text) if name == "asset_tag" => most(&|cell| cell.contains(char::is_numeric)),
            Some(Kind::Text) => cells.clone().all(|cell| cell.chars().count() <= NAME_CHARS),
            _ => true,
        }
    }

    fn is_linked(&self, number: usize, layout: &Layout) -> bool {
        let is_link = |(row, cell): (u64, &str)| {
            values::is_of_kind(layout.links.get(&(number, row)).map_or(cell, String::as_str), Kind::Urls)
        };
        layout.links.range((number, 0)..(number + 1, 0)).next().is_some() && self.cells(number).all(is_link)
    }

    fn take_unknown(&mut self, number: usize, layout: &Layout) {
        let column = self.columns[number - 1].clone();
        let (label, is_chosen) = (guesses::label(&column.header), column.basis == Basis::Chosen);
        let reason = match () {
            _ if self.cells(number).next().is_none() && !is_chosen => Some(""),
            _ if own_fields::suggests_a_secret(&label, &self.settings) => {
                Some("seems to hold secrets, and was left out. Fields are not encrypted, so keep these in the vault.")
            }
            _ if column.header.starts_with("meta:") && !is_chosen => {
                Some("is meta that no field defines, and was left out.")
            }
            _ => None,
        };
        if let Some(reason) = reason {
            self.columns[number - 1].basis = Basis::Unused;
            if !reason.is_empty() {
                self.note(&column, reason);
            }
            return;
        }
        let label = if as_header(&label).is_empty() { format!("Column {number}") } else { label };
        let has_links =
            layout.links.range((number, 0)..(number + 1, 0)).any(|(_, target)| !target.starts_with("mailto:"));
        let cells = self.telling_cells(number);
        let is_date = |cell: &str| {
            let is_spelled = guesses::suggests_a_date(&label) && values::is_of_kind(cell, Kind::Date);
            cell.parse::<f64>().is_err() && !cell.contains(':') && (is_spelled || clock::date(cell).is_some())
        };
        let kind = match () {
            _ if self.is_linked(number, layout) => Kind::Urls,
            _ if cells.clone().next().is_some() && cells.clone().all(is_date) => Kind::Date,
            _ if has_links
                || cells.clone().any(|cell| cell.chars().count() > NAME_CHARS || cell.contains(char::is_control)) =>
            {
                Kind::Notes
            }
            _ => Kind::Text,
        };
        drop(cells);
        let former = own_fields::free_name(&label, &self.post_type, |_| false, &self.settings);
        if self.options.own_fields.contains(&former) && self.field(&former).is_none() {
            self.note(&column, "has the name of a field that was removed. To fill that field, first bring it back on the Fields screen.");
        }
        self.give_own_field(number, &label, None, kind);
    }

    /// The owner's field of that label, which an earlier import may have made, or else a new one.
    pub(super) fn give_own_field(&mut self, number: usize, label: &str, name: Option<&str>, kind: Kind) {
        let is_wanted = self.options.create_missing || self.columns[number - 1].basis == Basis::Chosen;
        let column = &mut self.columns[number - 1];
        (column.field, column.basis, column.is_unknown) = (None, Basis::Unknown, true);
        match self.own_field(label, name, kind, is_wanted) {
            (Some(name), true) => self.give(number, &name, Basis::Unknown),
            (Some(name), false) => self.give(number, &name, Basis::Named),
            (None, _) => {}
        }
    }

    /// The field's name, if it exists or is going to, and whether it is new.
    pub(super) fn own_field(
        &mut self,
        label: &str,
        name: Option<&str>,
        kind: Kind,
        is_wanted: bool,
    ) -> (Option<String>, bool) {
        let is_own = |name: &str| {
            self.field(name).is_some() && !crate::base::fields::english_labels().any(|known| known.1 == name)
        };
        if let Some(name) = name.filter(|name| is_own(name) && self.column(name).is_none()) {
            return (Some(name.into()), false);
        }
        for label in [label.to_string()].into_iter().chain((2..).map(|number| format!("{label} {number}"))) {
            let planned = self.missing.fields.iter().map(|field| (&field.name, &field.label));
            let holder =
                self.options.labels.iter().chain(planned).find(|(_, known)| as_header(known) == as_header(&label));
            match holder.map(|(name, _)| name) {
                Some(name) if is_own(name) && self.column(name).is_none() => return (Some(name.clone()), false),
                None if !["category", "description"].contains(&&*as_header(&label)) => {
                    let is_taken = |name: &str| {
                        self.options
                            .own_fields
                            .iter()
                            .chain(self.missing.fields.iter().map(|field| &field.name))
                            .any(|known| known == name)
                    };
                    let name = own_fields::free_name(name.unwrap_or(&label), &self.post_type, is_taken, &self.settings);
                    let field = OwnField { name: name.clone(), label, kind, ..OwnField::default() };
                    if is_wanted {
                        self.fields_mut().push(field.as_field());
                    }
                    self.missing.add_field(field, is_wanted);
                    return (is_wanted.then_some(name), true);
                }
                _ => {}
            }
        }
        (None, true)
    }

    pub(super) fn fields_mut(&mut self) -> &mut Vec<Field> {
        let present = self.settings.fields(&self.post_type).to_vec();
        self.settings.fields.entry(self.post_type.clone()).or_insert(present)
    }

    fn lack(&self, vocabulary: &Vocabulary) -> Option<String> {
        let has = |name: &String| {
            self.columns.iter().any(|column| as_header(&column.header) == *name || column.number.to_string() == *name)
        };
        if let Some((_, (column, _))) = vocabulary.mapped.iter().find(|(name, _)| !has(name)) {
            return Some(format!("a field was chosen for the column {}, which the file does not have", quoted(column)));
        }
        (!self.columns.iter().any(|column| column.field.as_deref().is_some_and(|field| vocabulary.is_key(field)))).then(|| {
            format!(
                "no column is the key, {key}. The header has {}: choose the field {key} for one of these columns, or choose another key",
                listing(self.columns.iter().map(|column| &column.header)),
                key = self.key()
            )
        })
    }
}
