//! Notes on the matches that a reader of the file would not expect.

use std::collections::{HashMap, HashSet};

use super::Import;
use super::text::{as_likeness, as_name, listing, rows_named};

impl Import {
    /// Before anything that the file names counts as known.
    pub(super) fn note_near_names(&mut self) {
        for field in ["client", "location"] {
            let Some(column) = self.column(field).cloned() else { continue };
            let kind = format!("post:{field}");
            let mut first =
                HashMap::<_, _>::from_iter(self.known.names(&kind).map(|name| (as_likeness(name), name.clone())));
            let mut near = self.distinct(&column);
            near.retain(|cell| {
                self.known.named(&kind, cell).is_empty()
                    && *first.entry(as_likeness(cell)).or_insert_with(|| as_name(cell)) != as_name(cell)
            });
            if !near.is_empty() {
                let advice = "Each counts as a name of its own, unless you choose another value for it (--map-values).";
                self.note(&column, &format!("has what may be another spelling of a name: {}. {advice}", listing(near)));
            }
        }
    }

    pub(super) fn note_surprises(&mut self) {
        let matched = HashSet::<u64>::from_iter(self.matches.iter().flatten().copied());
        let (mut renaming, mut namesakes, mut trashed) = (Vec::new(), Vec::new(), Vec::new());
        for (row, found) in self.rows.iter().zip(&self.matches).filter(|_| self.options.key.is_none()) {
            let title = self.key_text(row);
            let holders = self.known.named("key", &title);
            match found {
                Ok(0) if self.candidates(row, holders).is_ok_and(|ids| ids.iter().any(|id| !matched.contains(id))) => {
                    namesakes.push(row.number)
                }
                Ok(0) if !self.known.named("trash", &title).is_empty() => trashed.push(title),
                Ok(id @ 1..) if !self.cell(row, "title").is_empty() && !holders.contains(id) => {
                    renaming.push(row.number)
                }
                _ => {}
            }
        }
        trashed.extend(self.missing.client_names().filter(|name| !self.known.named("trash:client", name).is_empty()));
        let notes = [
            (!self.by_order.is_empty()).then(|| {
                let rows = rows_named(&Vec::from_iter(self.by_order.iter().copied()));
                format!("In {rows}, a title is repeated, and no tag or number tells the rows apart. Each is a record of its own.")
            }),
            (!renaming.is_empty()).then(|| {
                let rows = rows_named(&renaming);
                format!("In {rows}, the asset tag or serial number is that of a record with another title. That record will be renamed.")
            }),
            (!namesakes.is_empty()).then(|| {
                let rows = rows_named(&namesakes);
                format!("In {rows}, the title is that of a record with another tag or number, so a new record will be made. To change the present one, match rows to records by their title (--key=title).")
            }),
            (!trashed.is_empty()).then(|| {
                format!("The trash has {}. Restore from the trash first whatever the import should not make anew.", listing(trashed))
            }),
        ];
        self.notes.extend(notes.into_iter().flatten());
    }
}
