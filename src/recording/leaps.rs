//! Notices that the server's clock has leapt ahead, so that nothing is removed on its word.
//!
//! There are two witnesses: the database server's clock, and the time for which this machine has been running.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::base::db::Db;
use crate::base::error::{Error, Result};
use crate::base::files;
use crate::recording::site::Site;
use crate::recording::trouble::Concern;

const FILE: &str = ".htclock.php";
const DAY: i64 = 86_400;

/// A server that was given its local time for UTC is off by less than this.
const LARGEST_SKEW: i64 = DAY + 3600;

/// A longer pause between two looks, over a restart, cannot be told from a leap.
const LONGEST_PAUSE: i64 = 3 * DAY;

/// How long a clock must run on after a leap before it is believed.
const PROBATION: i64 = 7 * DAY;

/// Who wants to remove something.
#[derive(Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Remover {
    /// Stopped also by a pause that may have been a leap.
    Schedule,
    #[default]
    Person,
    /// Has said that the date is right, which ends any probation.
    PersonWhoVouches,
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
struct Look {
    second: i64,
    /// The kernel's id for this start of the machine, and the seconds since.
    uptime: Option<(String, i64)>,
    leap: Option<Leap>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Leap {
    from: i64,
    to: i64,
    is_certain: bool,
}

impl Look {
    fn now() -> Self {
        let read = |path| std::fs::read_to_string(path).ok();
        let seconds = read("/proc/uptime").and_then(|text| text.split('.').next()?.parse().ok());
        Self {
            second: Timestamp::now().as_second(),
            uptime: read("/proc/sys/kernel/random/boot_id").zip(seconds),
            leap: None,
        }
    }

    fn leap_since(&self, last: &Self) -> Option<Leap> {
        let passed = match (&self.uptime, &last.uptime) {
            (Some((boot, now)), Some((last_boot, then))) if boot == last_boot => Some(now - then),
            _ => None,
        };
        let pause = self.second - last.second;
        // A leap that has been taken back is over, and so is one that has stood for long enough.
        let earlier = last.leap.filter(|leap| (leap.to - DAY..leap.to + PROBATION).contains(&self.second));
        let is_leap = passed.map_or(pause > LONGEST_PAUSE, |passed| pause - passed > LARGEST_SKEW);
        let is_certain = passed.is_some() || earlier.is_some_and(|leap| leap.is_certain);
        is_leap.then_some(Leap { from: last.second, to: self.second, is_certain }).or(earlier)
    }
}

/// The latest second that it can be now. An error says why nothing may be removed, and the owner is told.
pub fn trusted_second(site: &mut Site, db: &mut Db, remover: Remover) -> Result<i64> {
    let mut look = Look::now();
    let of_database = db.attempt(|db| db.cell("SELECT UNIX_TIMESTAMP()"))?.number().unwrap_or(0) as i64;
    let is_vouched = remover == Remover::PersonWhoVouches;
    if look.second - of_database > LARGEST_SKEW && !is_vouched {
        let (own, other) = (day(look.second), day(of_database));
        return Err(refusal(site, format!("the server's clock said {own} when the database server's said {other}")));
    }
    let path = site.config.state_dir.join(FILE);
    let last = files::read_guarded(&path).ok().flatten().and_then(|json| serde_json::from_str::<Look>(&json).ok());
    look.leap = last.and_then(|last| look.leap_since(&last)).filter(|_| !is_vouched);
    // Without the file, the database's clock is the only witness.
    let _ = site.files.replace_guarded(&path, &serde_json::to_string(&look)?);
    match look.leap.filter(|leap| leap.is_certain || remover == Remover::Schedule) {
        Some(Leap { from, to, .. }) => {
            let (from, until, to) = (day(from), day(to + PROBATION), day(to));
            Err(refusal(
                site,
                format!("the server's clock went from {from} to {to} at once, and is not believed until {until}"),
            ))
        }
        None if is_vouched => {
            site.troubles.clear(Concern::Clock);
            Ok(look.second)
        }
        None => Ok(look.second.min(of_database)),
    }
}

fn refusal(site: &Site, cause: String) -> Error {
    site.troubles.raise(Concern::Clock, &cause, 0);
    Error::Clock(cause)
}

fn day(second: i64) -> String {
    Timestamp::from_second(second).unwrap_or_default().strftime("%F").to_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each look is a day by the clock, the start of the machine, and the days since that.
    fn certainty_after(looks: &[(i64, &str, i64)]) -> Option<bool> {
        let look = |(day, boot, up): &(i64, &str, i64)| Look {
            second: day * DAY,
            uptime: Some((boot.to_string(), up * DAY)),
            leap: None,
        };
        let last = looks.iter().map(look).reduce(|last, look| Look { leap: look.leap_since(&last), ..look });
        last.unwrap().leap.map(|leap| leap.is_certain)
    }

    #[test]
    fn a_leap_is_told_from_a_pause_and_ends_when_it_is_taken_back_or_has_stood() {
        assert_eq!(certainty_after(&[(0, "a", 0), (400, "a", 400)]), None);
        assert_eq!(certainty_after(&[(0, "a", 0), (2, "b", 0)]), None);
        assert_eq!(certainty_after(&[(0, "a", 0), (400, "b", 0)]), Some(false));
        assert_eq!(certainty_after(&[(0, "a", 0), (400, "a", 0), (406, "a", 6)]), Some(true));
        assert_eq!(certainty_after(&[(0, "a", 0), (400, "a", 0), (407, "a", 7)]), None);
        assert_eq!(certainty_after(&[(0, "a", 0), (400, "a", 0), (1, "a", 1)]), None);
    }
}
