//! The entries after a cursor, in order, as the bytes to send.

use serde::{Deserialize, Serialize};

use super::{copy, syslog, within};
use crate::base::config::Settings;
use crate::base::db::Db;
use crate::base::error::Result;
use crate::base::limits;
use crate::evidence::verify::Checker;
use crate::ledger::schema::Tables;
use crate::ledger::{Selection, last_seq};

const BATCH_ENTRIES: usize = 500;

/// A batch ends once it is this big. nginx refuses a body over 1 MiB by default.
const BATCH_BYTES: usize = 512 << 10;

/// An entry past this is sent without its content, where the caller names no other size.
const LINE_BYTES: usize = 448 << 10;

/// rsyslog takes 8,096 bytes by default, and reads what is past them as a message of its own.
const SYSLOG_BYTES: usize = 8000;

/// RFC 5425 has every receiver take this much, and an entry's hashes always fit.
const FEWEST_BYTES: usize = 2048;

#[derive(Clone, Copy, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
pub enum Format {
    Syslog,
    Json,
    Jsonl,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Order {
    pub format: Format,
    after: u64,
    /// For a retry, where the batch ended before: entries that have come since wait for the next.
    through: Option<u64>,
    /// See `webhook::sign`.
    #[serde(default)]
    pub nonce: String,
    /// The site's address.
    site: String,
    most_bytes: Option<usize>,
}

#[derive(Serialize)]
pub struct Batch {
    pub body: String,
    entries: usize,
    /// The cursor before and after this batch.
    after: u64,
    through: u64,
    last_seq: u64,
}

/// Blanked entries go too, or the receiver's chain would have gaps.
pub fn batch(db: &mut Db, tables: &Tables, checker: &mut Checker, settings: &Settings, order: &Order) -> Result<Batch> {
    let last_seq = last_seq(db, tables)?;
    let after = within(order.after, last_seq);
    let usual = if order.format == Format::Syslog { SYSLOG_BYTES } else { LINE_BYTES };
    let most = order.most_bytes.unwrap_or(usual).max(FEWEST_BYTES);
    let (mut lines, mut bytes, mut through) = (Vec::new(), 0, after);
    let last = order.through.unwrap_or(last_seq);
    let wanted = format!("l.seq > {after} AND l.seq <= {last} ORDER BY l.seq LIMIT {BATCH_ENTRIES}");
    let (mut entries, mut weight) = (Vec::new(), 0);
    Selection(tables).each(db, &wanted, |entry| {
        if weight < limits::BATCH_BYTES {
            weight += entry.weight();
            entries.push(entry);
        }
    })?;
    for entry in entries {
        if bytes >= BATCH_BYTES {
            break;
        }
        let verdict = checker.check(db, &entry)?;
        let line = |most| copy::line(&entry, verdict, &order.site, settings, most);
        let text = match order.format {
            Format::Syslog => {
                let header = syslog::header(&entry, &order.site);
                let message = line(most - header.len());
                syslog::frame(&(header + &message))
            }
            Format::Json => line(most),
            Format::Jsonl => line(most) + "\n",
        };
        (bytes, through) = (bytes + text.len(), entry.number());
        lines.push(text);
    }
    let body = if order.format == Format::Json { format!("[{}]", lines.join(",")) } else { lines.concat() };
    Ok(Batch { body, entries: lines.len(), after, through, last_seq })
}
