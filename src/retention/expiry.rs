//! Removes expired entries for good, a batch in each transaction. The entry that ends the
//! transaction claims them, and their leaves stay in the tree, so the log and its checkpoints still verify.

use std::collections::BTreeSet;
use std::io::Write;
use std::path::PathBuf;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::base::clock;
use crate::base::db::{Db, Script, numbers};
use crate::base::error::{Error, Result};
use crate::base::files::{DATA_GUARD, Files};
use crate::base::limits::{BATCH_BYTES, FEWEST_RETENTION_DAYS, MOST_RETENTION_DAYS};
use crate::evidence::verify::{self, Accounts};
use crate::evidence::{Checkpoint, bundle};
use crate::ledger::event::{Event, Log, Outcome};
use crate::ledger::settings::SealedSettings;
use crate::ledger::{self, Claims, Entry, Ledger, OlderRows, Pruned, Runs, Selection, Transaction};

const BATCH_ENTRIES: usize = 5000;

/// Later work looks these up: the keys' lineage and backups, and which old vaults have been moved.
const LASTING_ACTIONS: [&str; 5] = ["key_backed_up", "key_rotated", "key_replaced", "vaults_rekeyed", "vault_migrated"];

/// The caller hands it back until `done`. A run that starts afresh goes on where the last one stopped.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Progress {
    pub done: bool,
    /// Entries from before this second have expired.
    before: i64,
    /// How many had when the run began, those that must stay included.
    pub expired: u64,
    pub removed: u64,
    /// Expired and left in place, because removing them would hide their damage.
    pub damaged: u64,
    pub archives: u64,
    after: u64,
    through: u64,
}

/// Expired entries that are sound, and may go.
pub struct Batch {
    entries: Vec<Entry>,
    reached: u64,
    damaged: u64,
    /// Its name and hash, both as without a guard.
    archive: Option<(String, String)>,
}

pub struct ArchiveFolder {
    pub path: PathBuf,
    /// A web server can reach it, so its files are guarded.
    pub is_served: bool,
}

impl Progress {
    pub fn begin(db: &mut Db, ledger: Ledger, days: u64, now: i64) -> Result<Self> {
        if !(FEWEST_RETENTION_DAYS..=MOST_RETENTION_DAYS).contains(&days) {
            return Err(Error::field(
                "days",
                format!("must be between {FEWEST_RETENTION_DAYS} and {MOST_RETENTION_DAYS}"),
            ));
        }
        let mut progress = Self { before: now - days as i64 * 86_400, ..Self::default() };
        let sql = format!("SELECT COUNT(*), MAX(seq) FROM {} l WHERE {}", ledger.tables.ledger, progress.is_expired());
        for mut row in db.rows(&sql)? {
            [progress.expired, progress.through] = [row.take(), row.take()].map(|cell| cell.number().unwrap_or(0));
        }
        Ok(Self { done: progress.expired == 0, ..progress })
    }

    pub fn through(&self) -> u64 {
        self.through
    }

    fn cutoff(&self) -> Timestamp {
        Timestamp::from_second(self.before).unwrap_or_default()
    }

    fn is_expired(&self) -> String {
        format!("l.occurred_at < '{}'", clock::to_sql(self.cutoff()))
    }

    pub fn next_batch(&self, db: &mut Db, ledger: Ledger) -> Result<Batch> {
        let (after, table) = (self.after, &ledger.tables.ledger);
        db.execute("START TRANSACTION")?;
        let first = db.cell(&format!("SELECT MIN(seq) FROM {table} WHERE seq > {after}"))?.number().unwrap_or(u64::MAX);
        let mut reached = first.saturating_add(BATCH_ENTRIES as u64 - 1).min(self.through);
        let (mut expired, mut bytes) = (Vec::new(), 0);
        let rest = format!("l.seq > {after} AND l.seq <= {reached} AND {} ORDER BY l.seq", self.is_expired());
        Selection(ledger.tables).each(db, &rest, |entry| {
            if bytes < 2 * BATCH_BYTES {
                bytes += entry.weight();
                expired.push(entry);
            } else {
                reached = reached.min(entry.number() - 1);
            }
        })?;
        let (mut entries, mut damaged, mut accounts) = (Vec::new(), 0, Accounts::default());
        // Whoever wrote a late row chose its date. It has expired once an entry that was sealed after it has.
        let newest_sealed =
            format!("SELECT MAX(seq) FROM {table} l WHERE {} AND {}", self.is_expired(), Claims::FIRST_HAND);
        let mut sealed_through = 0;
        if expired.iter().any(|entry| Claims::of(entry).late) {
            let seq = db.cell(&newest_sealed)?.number().unwrap_or(0);
            let newest = Selection(ledger.tables).one(db, seq)?;
            sealed_through = newest.filter(|entry| entry.is_genuine(ledger.keys)).map_or(0, |entry| entry.number());
        }
        expired.retain(|entry| !must_stay(entry) && (entry.number() < sealed_through || !Claims::of(entry).late));
        for entry in expired {
            if verify::damage(&entry, ledger.keys).is_none()
                && accounts.cover(db, ledger.tables, ledger.keys, &entry)?
            {
                entries.push(entry);
            } else {
                damaged += 1;
            }
        }
        keep_needed_accounts(db, ledger, &mut entries)?;
        db.execute("COMMIT").map(|()| Batch { entries, reached, damaged, archive: None })
    }

    pub fn advance(&mut self, batch: &Batch) {
        self.removed += batch.entries.len() as u64;
        self.damaged += batch.damaged;
        self.archives += u64::from(batch.archive.is_some());
        (self.after, self.done) = (batch.reached, batch.reached >= self.through);
    }
}

fn must_stay(entry: &Entry) -> bool {
    let claims = Claims::of(entry);
    claims.chain_break.is_some()
        || !claims.acknowledged.is_empty()
        || claims.origin.is_some()
        || LASTING_ACTIONS.iter().any(|action| entry.envelope.action.bytes() == action.as_bytes())
}

/// An entry that accounts for a blank stays as long as the blanked one does.
fn keep_needed_accounts(db: &mut Db, ledger: Ledger, entries: &mut Vec<Entry>) -> Result<()> {
    let Some(last) = entries.iter().rfind(|entry| !Claims::of(entry).blanks.is_empty()).map(Entry::number) else {
        return Ok(());
    };
    let sql = format!(
        "SELECT l.seq, l.content_blanked_by, c.actor_blanked_by, c.client_blanked_by FROM {} l JOIN {} c ON c.id = l.context_id \
         WHERE l.seq < {last} AND COALESCE(l.content_blanked_by, c.actor_blanked_by, c.client_blanked_by) IS NOT NULL ORDER BY l.seq",
        ledger.tables.ledger, ledger.tables.contexts
    );
    let mut going: BTreeSet<u64> = entries.iter().map(Entry::number).collect();
    db.stream(&sql, |_, mut row| {
        if !row.take().number().is_some_and(|seq| going.contains(&seq)) {
            for account in [row.take(), row.take(), row.take()].iter().filter_map(|cell| cell.number()) {
                going.remove(&account);
            }
        }
    })?;
    entries.retain(|entry| going.contains(&entry.number()));
    Ok(())
}

impl Batch {
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// The name cannot be guessed, and is the same when a killed run does this batch again.
    pub fn archive(
        &mut self,
        db: &mut Db,
        ledger: Ledger,
        files: &Files,
        folder: &ArchiveFolder,
        checkpoint: &Checkpoint,
    ) -> Result<()> {
        let Some((first, last)) = self.entries.first().zip(self.entries.last()) else {
            return Ok(());
        };
        let token = ledger.keys.current().file_token(&[first.link.hash.bytes(), last.link.hash.bytes()].concat());
        let name = format!("entries-{:012}-{:012}-{token}.jsonl", first.number(), last.number());
        let (ending, guard) = if folder.is_served { (".php", DATA_GUARD) } else { ("", "") };
        let path = folder.path.join([&name, ending].concat());
        let selection = json!({"expired": self.numbers()});
        let mut writer = bundle::Writer::new("archive", selection, checkpoint.clone(), ledger.keys)?;
        files.save(&path, |file| {
            file.write_all(guard.as_bytes()).map_err(Error::at(&path))?;
            for entry in &self.entries {
                writer.add(db, ledger.tables, entry)?;
                file.write_all(&writer.take()).map_err(Error::at(&path))?;
            }
            writer.seal(ledger.keys)?;
            file.write_all(&writer.take()).map_err(Error::at(&path))
        })?;
        self.archive = Some((name, writer.sha256()));
        Ok(())
    }

    pub fn remove(&self, tx: &mut Transaction, progress: &Progress) -> Result<()> {
        let (tables, earlier) = (tx.ledger.tables, Pruned::so_far(tx.db, tx.ledger)?);
        // The entries that claim these may be among those that go.
        let (settings, older_rows) =
            (SealedSettings::in_force(tx.db, tx.ledger, &tx.chain_id)?, OlderRows::of(tx.db, tx.ledger)?);
        let mut script = Script::new(tx.db.packet_limit()?);
        for log in Log::ALL {
            let (table, name) = (tables.log(log), log.name());
            let ids = || {
                self.entries
                    .iter()
                    .filter(|entry| entry.log() == Some(log))
                    .filter_map(|entry| entry.envelope.row_id.number())
            };
            let Some(highest) = ids().max() else { continue };
            script.statement(&format!("DELETE FROM {} WHERE `{}` IN ({})", table.name, table.key, numbers(ids())));
            script.statement(&format!(
                "INSERT INTO {} VALUES ('pruned_{name}_id', {highest}) ON DUPLICATE KEY UPDATE value = GREATEST(CAST(value AS UNSIGNED), {highest})",
                tables.state
            ));
        }
        let seqs = || self.entries.iter().map(Entry::number);
        script.statement(&format!("DELETE FROM {} WHERE seq IN ({})", tables.ledger, numbers(seqs())));
        let contexts: BTreeSet<u64> = self.entries.iter().filter_map(|entry| entry.context.id.number()).collect();
        script.statement(&format!(
            "DELETE FROM {} WHERE id IN ({}) AND id NOT IN (SELECT context_id FROM {} l WHERE {})",
            tables.contexts,
            numbers(contexts),
            tables.ledger,
            ledger::near(seqs())
        ));
        script.run(tx.db)?;

        let times = || self.entries.iter().filter_map(Entry::time);
        let about = json!({
            "count": self.entries.len(),
            "first": seqs().min(),
            "last": seqs().max(),
            "oldest": times().min().map(|time| time.to_string()),
            "newest": times().max().map(|time| time.to_string()),
            "before": progress.cutoff().to_string(),
            "archive": self.archive.as_ref().map(|(name, sha256)| json!({"file": name, "sha256": sha256})),
        });
        let pruned =
            Pruned { entries: earlier.entries.with(&self.numbers()), before: earlier.before.max(progress.before) };
        tx.log_claiming(
            Event {
                settings: Some(settings).filter(|sealed| sealed.is_whole),
                ..Event::about_the_log(Pruned::ACTION, Outcome::Success, &about)
            },
            Claims { pruned: Some(pruned), older_rows: Some(older_rows), ..Claims::default() },
        );
        Ok(())
    }

    fn numbers(&self) -> Runs {
        self.entries.iter().map(Entry::number).collect()
    }
}
