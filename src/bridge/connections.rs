//! The connections that a process keeps. One that is in use is out of the list, so that no call waits for another's.

use std::sync::{Mutex, PoisonError};

use crate::base::config::DatabaseConfig;
use crate::base::db::Db;

const MOST_KEPT: usize = 2;

/// In order of last use.
#[derive(Default)]
pub struct Connections(Mutex<Vec<Db>>);

impl Connections {
    /// After a panic the connection is not put back, as it may be in mid-transaction.
    pub fn with<T>(&self, config: &DatabaseConfig, work: impl FnOnce(&mut Db) -> T) -> T {
        let kept = self.edit(|kept| kept.iter().position(|db| db.serves(config)).map(|place| kept.remove(place)));
        let mut db = kept.unwrap_or_else(|| Db::new(config.clone()));
        let outcome = work(&mut db);
        let spare = self.edit(|kept| {
            let twin = kept.iter().position(|other| other.serves(config));
            match twin.or((kept.len() >= MOST_KEPT).then_some(0)) {
                Some(_) if !db.is_open() => None,
                place => {
                    kept.push(db);
                    place.map(|place| kept.remove(place))
                }
            }
        });
        spare.into_iter().for_each(|mut db| db.close());
        outcome
    }

    pub fn close(&self) {
        self.edit(std::mem::take).iter_mut().for_each(Db::close);
    }

    fn edit<T>(&self, edit: impl FnOnce(&mut Vec<Db>) -> T) -> T {
        edit(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}
