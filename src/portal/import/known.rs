//! What WordPress holds, by name.

use std::collections::{HashMap, HashSet};

use super::text::as_name;

#[derive(Default)]
struct Index {
    by_name: HashMap<String, Vec<u64>>,
    ids: HashSet<u64>,
}

#[derive(Default)]
pub struct Known(HashMap<String, Index>);

impl Known {
    pub fn learn(&mut self, kind: &str, names: Vec<(u64, String)>) {
        let index = self.0.entry(kind.into()).or_default();
        for (id, name) in names {
            let ids = index.by_name.entry(as_name(&name)).or_default();
            if let Err(place) = ids.binary_search(&id) {
                ids.insert(place, id);
            }
            index.ids.insert(id);
        }
    }

    /// In ascending order.
    pub fn named(&self, kind: &str, name: &str) -> &[u64] {
        self.0.get(kind).and_then(|index| index.by_name.get(&as_name(name))).map_or(&[], Vec::as_slice)
    }

    /// `12` or `#12`, if there is such a one.
    pub fn numbered(&self, kind: &str, text: &str) -> Option<u64> {
        let id = text.strip_prefix('#').unwrap_or(text).parse().ok()?;
        self.0.get(kind)?.ids.contains(&id).then_some(id)
    }
}

pub fn listed(ids: &[u64]) -> String {
    ids.iter().take(5).map(|id| format!("#{id}")).collect::<Vec<_>>().join(", ")
}
