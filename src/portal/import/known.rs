//! What WordPress holds, by name.

use std::collections::{HashMap, HashSet};

use super::text::{as_name, identifies_nothing};

#[derive(Default)]
struct Index {
    by_name: HashMap<String, Vec<u64>>,
    ids: HashSet<u64>,
    /// Only of a mark.
    by_id: HashMap<u64, String>,
}

#[derive(Default)]
pub struct Known {
    indexes: HashMap<String, Index>,
    /// The clients of records and of locations.
    owners: HashMap<u64, Vec<u64>>,
}

impl Known {
    pub fn learn(&mut self, kind: &str, names: Vec<(u64, String)>) {
        if kind == "owner" {
            let owned = names.into_iter().filter_map(|(id, client)| Some((id, client.parse().ok()?)));
            return owned.for_each(|(id, client)| self.owners.entry(id).or_default().push(client));
        }
        let index = self.indexes.entry(kind.into()).or_default();
        for (id, name) in names {
            index.ids.insert(id);
            if kind == "vault" {
                continue;
            }
            if kind.starts_with("mark:") && !identifies_nothing(&name) {
                index.by_id.insert(id, as_name(&name));
            }
            let ids = index.by_name.entry(as_name(&name)).or_default();
            if let Err(place) = ids.binary_search(&id) {
                ids.insert(place, id);
            }
        }
    }

    /// In ascending order.
    pub fn named(&self, kind: &str, name: &str) -> &[u64] {
        self.indexes.get(kind).and_then(|index| index.by_name.get(&as_name(name))).map_or(&[], Vec::as_slice)
    }

    pub fn names(&self, kind: &str) -> impl Iterator<Item = &String> {
        self.indexes.get(kind).into_iter().flat_map(|index| index.by_name.keys())
    }

    /// A record's value of a field that tells records apart, or nothing.
    pub fn mark(&self, field: &str, id: u64) -> &str {
        self.indexes.get(&format!("mark:{field}")).and_then(|index| index.by_id.get(&id)).map_or("", String::as_str)
    }

    /// Those of that name which a record of these clients may mean. One without a client may be at any.
    pub fn locations(&self, name: &str, clients: &[u64]) -> Vec<u64> {
        let named = self.named("post:location", name);
        Some(self.within(named, clients)).filter(|own| !own.is_empty() || !clients.is_empty()).unwrap_or(named.to_vec())
    }

    pub fn owners(&self, id: u64) -> &[u64] {
        self.owners.get(&id).map_or(&[], Vec::as_slice)
    }

    /// Those of `ids` that belong to one of the clients, or else those that belong to nobody.
    pub fn within(&self, ids: &[u64], clients: &[u64]) -> Vec<u64> {
        let such =
            |test: &dyn Fn(&[u64]) -> bool| Vec::from_iter(ids.iter().copied().filter(|id| test(self.owners(*id))));
        let own = such(&|owners| owners.iter().any(|owner| clients.contains(owner)));
        if own.is_empty() { such(&<[u64]>::is_empty) } else { own }
    }

    /// `12` or `#12`, if there is such a one.
    pub fn numbered(&self, kind: &str, text: &str) -> Option<u64> {
        let id = text.strip_prefix('#').unwrap_or(text).parse().ok()?;
        self.indexes.get(kind)?.ids.contains(&id).then_some(id)
    }
}

pub fn listed(ids: &[u64]) -> String {
    ids.iter().take(5).map(|id| format!("#{id}")).collect::<Vec<_>>().join(", ")
}
