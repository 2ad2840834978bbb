//! The sites that a process has open, each with its unsealed events, and how calls on several threads share them.
//!
//! Calls take turns. One that takes long loses its turn, and the next call opens the site anew beside it.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use zeroize::Zeroizing;

use crate::base::config::SiteConfig;
use crate::base::error::Result;
use crate::recording::sealing::Outbox;
use crate::recording::site::Site;

/// Past this number, the site that was used longest ago and has nothing waiting is let go.
const MOST_SITES: usize = 32;

const LONGEST_TURN: Duration = Duration::from_millis(20);

pub struct OpenSite {
    /// The JSON that `site` was made from: comparing it is far cheaper than parsing it.
    json: Zeroizing<String>,
    pub site: Site,
    pub outbox: Outbox,
}

#[derive(Default)]
pub struct OpenSites {
    state: Mutex<State>,
    turn_ended: Condvar,
}

#[derive(Default)]
struct State {
    /// Those that no call is using, in order of last use.
    idle: Vec<OpenSite>,
    /// When the call began whose turn it is.
    turn: Option<Instant>,
    waiting: usize,
}

pub struct Turn(Instant);

impl OpenSites {
    /// Whatever happens, the site must be given to `put_back`.
    pub fn take(&self, json: &str) -> Result<(OpenSite, Turn)> {
        let mut state = self.state();
        while let Some(left) = state.turn.and_then(|began| LONGEST_TURN.checked_sub(began.elapsed())) {
            state.waiting += 1;
            state = self.turn_ended.wait_timeout(state, left).unwrap_or_else(PoisonError::into_inner).0;
            state.waiting -= 1;
        }
        let open = match state.idle.iter().rposition(|open| *open.json == json) {
            Some(place) => state.idle.remove(place),
            None => open_anew(&mut state.idle, json)?,
        };
        Ok((open, Turn(*state.turn.insert(Instant::now()))))
    }

    /// Gives it back where another call has opened the same site meanwhile. The caller must then see to its events.
    pub fn put_back(&self, open: OpenSite, Turn(began): Turn) -> Option<OpenSite> {
        let mut state = self.state();
        state.turn.take_if(|turn| *turn == began);
        if state.waiting > 0 {
            self.turn_ended.notify_one();
        }
        let has_twin = state.idle.iter().any(|other| other.site.config.is_same_site(&open.site.config));
        // Events that no journal holds have no other place.
        if has_twin && open.outbox.is_safe() {
            return Some(open);
        }
        state.idle.push(open);
        None
    }

    /// Whether all their events would outlive the process.
    pub fn are_safe(&self) -> bool {
        self.state().idle.iter().all(|open| open.outbox.is_safe())
    }

    pub fn take_all(&self) -> Vec<OpenSite> {
        std::mem::take(&mut self.state().idle)
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A site whose settings have changed keeps its events.
fn open_anew(idle: &mut Vec<OpenSite>, json: &str) -> Result<OpenSite> {
    let config = SiteConfig::parse(json)?;
    let same = idle.iter().position(|open| open.site.config.is_same_site(&config));
    let outbox = same.map(|place| idle.remove(place).outbox).unwrap_or_default();
    if let Some(unused) = idle.iter().position(|open| open.outbox.is_empty()).filter(|_| idle.len() >= MOST_SITES) {
        idle.remove(unused);
    }
    Ok(OpenSite { json: Zeroizing::new(json.into()), site: Site::new(config), outbox })
}

#[cfg(test)]
mod tests {
    use super::*;

    const SITE: &str = r#"{"database": {"user": "demo", "name": "demo"}, "prefix": "wp_", "key_file": "/nowhere/key.php", "state_dir": "/nowhere"}"#;

    #[test]
    fn a_call_that_never_ends_holds_up_no_other() {
        let sites = OpenSites::default();
        let (slow, slow_turn) = sites.take(SITE).unwrap();
        let (quick, quick_turn) = sites.take(SITE).unwrap();
        assert!(sites.put_back(quick, quick_turn).is_none());
        assert!(sites.put_back(slow, slow_turn).is_some());
        assert_eq!(sites.take_all().len(), 1);
    }
}
