//! Which record each row is.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::net::IpAddr;

use super::Import;
use super::columns::Basis;
use super::grid::Row;
use super::known::listed;
use super::text::{as_name, identifies_nothing, quoted};
use crate::base::fields::Kind;

/// Unless a key is given, one of these finds its record under any title.
pub const IDENTIFYING: [&str; 2] = ["asset_tag", "serial_number"];

/// These only tell apart the records of one title. Two other systems may well both count from 1.
const DISTINGUISHING: [&str; 3] = [FOREIGN_ID, "mac_address", "location"];

const FOREIGN_ID: &str = "external_id";

/// A record, 0 for a new one, or why the row has none.
pub type Match = Result<u64, String>;

/// What a row is known by, each in one spelling. A mark is the value of one of the fields above.
#[derive(PartialEq, Eq, Hash)]
struct Traits {
    client: String,
    key: String,
    marks: Vec<String>,
}

impl Import {
    pub(super) fn key(&self) -> &str {
        self.options.key.as_deref().unwrap_or("title")
    }

    pub(super) fn marks(&self) -> Vec<&'static str> {
        let has = |name: &&str| self.column(name).is_some() || (*name == FOREIGN_ID && self.column("id").is_some());
        IDENTIFYING.into_iter().chain(DISTINGUISHING).filter(|name| self.options.key.is_none() && has(name)).collect()
    }

    /// An address can be written in several ways.
    pub(super) fn one_spelling(&self, field: &str, text: &str) -> String {
        match self.field(field).map(|field| field.kind) {
            Some(Kind::Mac) => text.replace([':', '-', '.', ' '], ""),
            Some(Kind::Ip) => text.trim().parse::<IpAddr>().map_or_else(|_| text.into(), |address| address.to_string()),
            _ => text.into(),
        }
    }

    pub(super) fn cell<'a>(&self, row: &'a Row, field: &str) -> &'a str {
        self.column(field).map_or("", |column| row.cell(column.number))
    }

    /// Many trackers leave the name of a device empty.
    pub(super) fn title_for(&self, row: &Row) -> String {
        let mark = IDENTIFYING
            .iter()
            .map(|name| self.cell(row, name))
            .find(|cell| !cell.is_empty() && !identifies_nothing(cell));
        match (self.cell(row, "title"), mark) {
            ("", Some(mark)) => format!("{} {mark}", self.cell(row, "model")).trim().into(),
            (title, _) => title.into(),
        }
    }

    /// A column of ids counts as this site's only where the file shows that it is.
    pub(super) fn settle_ids(&mut self) {
        let Some(column) = self.column("id").filter(|column| column.basis != Basis::Chosen).cloned() else { return };
        let ids = Vec::from_iter(self.rows.iter().filter(|row| !row.cell(column.number).is_empty()).map(|row| {
            let id = self.known.numbered("key", row.cell(column.number));
            let by = if self.key() == "id" { "title" } else { self.key() };
            (id, id.is_some_and(|id| self.known.named("key", &self.one_spelling(by, self.cell(row, by))).contains(&id)))
        }));
        let is_foreign_file = self.column("title").is_some_and(|title| title.basis == Basis::Guessed);
        let agreeing = ids.iter().filter(|id| id.1).count();
        if self.key() == "id" {
            if is_foreign_file && 2 * agreeing < ids.len() {
                self.obstacle.get_or_insert(format!(
                    "the column {} seems to hold another system's ids, which would overwrite unrelated records; choose another key",
                    quoted(&column.header)
                ));
            }
        } else if !ids.is_empty()
            && (is_foreign_file || (2 * agreeing < ids.len() && ids.iter().any(|id| id.0.is_none())))
        {
            self.note(&column, "holds another system's ids. They are not taken for those of this site's records.");
            self.give_own_field(column.number, "External ID", Some(FOREIGN_ID), Kind::Text);
        }
    }

    /// `None` where the row names no client, or none that is known.
    pub(super) fn client_of(&self, row: &Row) -> Option<u64> {
        let cell = Some(self.cell(row, "client")).filter(|cell| !cell.is_empty())?;
        match self.known.named("post:client", cell) {
            [only] => Some(*only),
            _ => self.known.numbered("post:client", cell),
        }
    }

    fn traits(&self, row: &Row, marks: &[&str]) -> Traits {
        let client = self.client_of(row);
        let mark = |name: &&str| match (*name, self.cell(row, name)) {
            ("location", cell) => match self.known.locations(cell, client.as_slice())[..] {
                [only] => only.to_string(),
                _ => as_name(cell),
            },
            (_, cell) if identifies_nothing(cell) => String::new(),
            (_, cell) => as_name(&self.one_spelling(name, cell)),
        };
        let key = self.key_text(row);
        Traits {
            client: client.map_or_else(|| as_name(self.cell(row, "client")), |id| format!("#{id}")),
            key: as_name(&self.one_spelling(self.key(), &key)),
            marks: marks.iter().map(mark).collect(),
        }
    }

    /// Also gives the numbers of the rows that only their order tells apart.
    pub(super) fn find_records(&self) -> (Vec<Match>, BTreeSet<u64>) {
        let marks = Vec::from_iter(self.marks().into_iter().filter(|name| self.column(name).is_some()));
        let traits = Vec::from_iter(self.rows.iter().map(|row| self.traits(row, &marks)));
        let mut counts = HashMap::<_, usize>::new();
        for known in &traits {
            for value in [("key", &known.key)].into_iter().chain(marks.iter().copied().zip(&known.marks)) {
                *counts.entry((&known.client, value.0, value.1)).or_default() += 1;
            }
        }
        let mut by_title = HashSet::new();
        for (row, known) in self.rows.iter().zip(&traits) {
            let holders = self.candidates(row, self.known.named("key", &known.key)).unwrap_or_default();
            let own = marks.iter().zip(&known.marks).filter(|(name, _)| IDENTIFYING.contains(name));
            let is_unmarked = own.clone().all(|(_, value)| value.is_empty());
            by_title.extend(holders.into_iter().filter(|id| {
                is_unmarked || own.clone().any(|(name, value)| !value.is_empty() && self.known.mark(name, *id) == value)
            }));
        }
        let by_mark = Vec::from_iter(self.rows.iter().zip(&traits).map(|(row, known)| {
            let mut own = marks.iter().zip(&known.marks).filter(|(name, _)| IDENTIFYING.contains(name));
            own.find_map(|(name, value)| {
                let is_unique = !value.is_empty() && counts[&(&known.client, *name, value)] == 1;
                let mut holders = self
                    .candidates(row, self.known.named(&format!("mark:{name}"), value))
                    .ok()
                    .filter(|_| is_unique)?;
                holders.retain(|id| !self.conflicts(*id, &marks, known).contains(&IDENTIFYING[0]));
                // A tag that was used again must not rename a record that the file lists too, or that of some client.
                let has_no_client = self.column("client").is_some() && known.client.is_empty();
                holders.retain(|id| {
                    self.known.named("key", &known.key).contains(id)
                        || !(by_title.contains(id) || (has_no_client && !self.known.owners(*id).is_empty()))
                });
                if let [only] = holders[..] { Some(only) } else { None }
            })
        }));
        let taken = HashSet::<u64>::from_iter(by_mark.iter().flatten().copied());
        let (mut first_rows, mut twins, mut by_order) =
            (HashMap::new(), HashMap::<_, Vec<u64>>::new(), BTreeSet::new());
        self.rows.iter().zip(&traits).for_each(|(row, known)| twins.entry(known).or_default().push(row.number));
        let (rows, mut untaken) = (self.rows.iter().zip(&traits).zip(&by_mark), HashMap::new());
        let matches = Vec::from_iter(rows.map(|((row, known), marked)| {
            let id = match self.by_id(row, known, *marked)? {
                Some(id) => id,
                None => {
                    let mut holders = untaken.entry((&known.client, &known.key)).or_insert_with(|| {
                        let holders = self.candidates(row, self.known.named("key", &known.key))?;
                        Ok::<_, String>(Vec::from_iter(holders.into_iter().filter(|id| !taken.contains(id))))
                    }).clone()?;
                    self.narrow(&mut holders, known, &marks, counts[&(&known.client, "key", &known.key)] > 1);
                    // An inventory may list ten chairs. Two rows of one asset tag are a mistake.
                    let is_marked = marks.iter().zip(&known.marks).any(|(name, value)| *name != "location" && !value.is_empty());
                    if twins[known].len() > 1 && !is_marked && self.options.create_missing && self.options.key.is_none() {
                        by_order.insert(row.number);
                        return Ok(holders.get(twins[known].partition_point(|number| *number < row.number)).copied().unwrap_or(0));
                    }
                    if holders.len() > 1 {
                        return Err(format!(
                            "{} is the key of several records ({}); add a column id or client, or choose another key",
                            quoted(&self.key_text(row)),
                            listed(&holders)
                        ));
                    }
                    holders.pop().unwrap_or(0)
                }
            };
            match *first_rows.entry((id, (id == 0).then_some(known))).or_insert(row.number) {
                first if first == row.number => Ok(id),
                first => Err(format!(
                    "{} is also the key of row {first}; rows are never merged, so make the two differ, or choose another key",
                    quoted(&self.key_text(row))
                )),
            }
        }));
        (matches, by_order)
    }

    pub(super) fn key_text(&self, row: &Row) -> String {
        if self.key() == "title" { self.title_for(row) } else { self.cell(row, self.key()).into() }
    }

    /// The marks that both the record and the row have, and that differ.
    fn conflicts<'a>(&self, id: u64, marks: &[&'a str], row: &Traits) -> Vec<&'a str> {
        let differs = |(name, value): &(&&str, &String)| {
            !value.is_empty() && !["", &**value].contains(&self.known.mark(name, id))
        };
        marks.iter().zip(&row.marks).filter(differs).map(|(name, _)| *name).collect()
    }

    /// Whether the record has another tag or serial number than the row.
    fn is_another(&self, id: u64, marks: &[&str], row: &Traits) -> bool {
        self.conflicts(id, marks, row).iter().any(|name| IDENTIFYING.contains(name))
    }

    /// Of the records that have the row's key, those that it may mean. Many clients have a "Firewall".
    pub(super) fn candidates(&self, row: &Row, holders: &[u64]) -> Result<Vec<u64>, String> {
        let client = self.client_of(row);
        let own = self.known.within(holders, client.as_slice());
        let is_vault_adopted =
            |id: &u64| self.known.owners(*id).is_empty() && self.known.numbered("vault", &id.to_string()).is_some();
        let hint = "to give it to this client, add a column id";
        match (client, holders, &own[..]) {
            (None, [_, _, ..], [_]) if self.column("client").is_some() => Ok(own),
            // The row is refused for its client, and needs no second reason.
            (None, ..) if !self.cell(row, "client").is_empty() => Ok(Vec::new()),
            (None, ..) => Ok(holders.to_vec()),
            (_, [other, ..], []) if self.field(self.key()).is_some_and(|key| key.kind == Kind::Mac) => {
                Err(format!("#{other} of another client has this address; {hint}"))
            }
            (_, _, [only]) if is_vault_adopted(only) => {
                Err(format!("#{only} has this key, no client, and credentials in its vault; {hint}"))
            }
            _ => Ok(own),
        }
    }

    fn by_id(&self, row: &Row, known: &Traits, marked: Option<u64>) -> Result<Option<u64>, String> {
        let key = quoted(&self.key_text(row));
        match self.known.numbered("key", self.cell(row, "id")) {
            // An export's ids tell apart the records that share a key.
            Some(id)
                if self.key() == "id" || marked == Some(id) || self.known.named("key", &known.key).contains(&id) =>
            {
                Ok(Some(id))
            }
            Some(id) if !known.key.is_empty() => Err(format!(
                "{key} is not the {} of #{id}, which the row's id names. If the ids are another system's, leave their column out. \
                Only if the file is an export of this site, choose id as the key",
                self.key()
            )),
            _ if known.key.is_empty() => Err(format!("the key, {}, is empty; every row needs one", self.key())),
            _ if self.key() == "id" => Err(format!("there is no {} with the id {key}", self.post_type)),
            _ => Ok(marked),
        }
    }

    /// Of the records that have the row's title, keeps those that its marks allow.
    fn narrow(&self, holders: &mut Vec<u64>, known: &Traits, marks: &[&str], is_repeated: bool) {
        holders.retain(|id| !self.is_another(*id, marks, known));
        let is_alike =
            |id: &u64| marks.iter().zip(&known.marks).all(|(name, value)| self.known.mark(name, *id) == value);
        if is_repeated || holders.iter().any(is_alike) {
            holders.retain(is_alike);
        } else if holders.len() > 1 {
            holders.retain(|id| self.conflicts(*id, marks, known).iter().all(|name| *name == "location"));
        }
    }
}
