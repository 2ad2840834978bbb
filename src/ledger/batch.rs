//! One transaction that extends the chain: a round trip to lock and read the tip, and one to
//! write and commit.

use std::sync::Arc;

use jiff::Timestamp;
use serde_json::json;

use super::damage::Finding;
use super::draft::Draft;
use super::encoding::Hash;
use super::entry::{Actor, Client, ContextRow, Entry, FORMAT, Link, LogRow, Request, Seal};
use super::note::NewNote;
use super::settings::SealedSettings;
use super::{Claims, Ledger, OlderRows, SignedHead, Tip, misdated};
use crate::base::db::{Cell, Db, Row, Script};
use crate::base::error::{Error, Result};
use crate::base::random;
use crate::ledger::event::{Context, Event, Log, Outcome, Recorded};
use crate::ledger::schema;

const SALT_BYTES: usize = 16;

pub struct Batch<'a> {
    ledger: Ledger<'a>,
    pub chain_id: [u8; 16],
    end: (u64, Hash),
    /// The latest time on the chain's last entry, and on those of this batch.
    latest_time: Option<Timestamp>,
    /// The highest id in each log table. Ids are handed out here, under the head's lock, because
    /// auto-increment would not say which row got which.
    last_row_ids: [u64; 3],
    last_context_id: u64,
    contexts: Vec<SharedContext>,
    entries: Vec<Entry>,
    salts: Vec<u8>,
    pub packet_limit: usize,
    /// Damage at the tip, which this batch's first entry puts on record.
    pub found_break: Option<Finding>,
    /// This batch is the first from this data folder.
    pub new_note: Option<NewNote<'a>>,
    /// For the log's first entry to claim.
    older_rows: Option<OlderRows>,
}

struct SharedContext {
    context: Arc<Context>,
    status: Option<u16>,
    row: Arc<ContextRow>,
}

impl<'a> Batch<'a> {
    /// Returns the rows of `also`, read under the lock.
    pub fn begin(db: &mut Db, ledger: Ledger<'a>, also: &str) -> Result<(Self, Vec<Row>)> {
        let tables = ledger.tables;
        // The ids of purged and pruned rows must not be used again.
        let last_ids = Log::ALL.map(|log| {
            let (table, name) = (tables.log(log), log.name());
            format!(
                "(SELECT MAX(`{}`) FROM {}), (SELECT MAX(row_id) FROM {} WHERE log = '{name}'), (SELECT value FROM {} WHERE name = 'pruned_{name}_id')",
                table.key, table.name, tables.ledger, tables.state
            )
        });
        let last_ids = format!("SELECT {}, (SELECT MAX(id) FROM {})", last_ids.join(","), tables.contexts);
        let (mut tip, mut answers) = Tip::begin(db, ledger, true, [&last_ids, also])?;
        if tip.schema_version() < schema::VERSION {
            db.execute("ROLLBACK")?;
            schema::ensure(db, tables)?;
            (tip, answers) = Tip::begin(db, ledger, true, [&last_ids, also])?;
        }
        let [mut last_ids, also] = answers;
        let mut next = || last_ids.first_mut().and_then(|row| row.take().number()).unwrap_or(0);
        let mut batch = Self {
            ledger,
            chain_id: tip.chain_id().map_or_else(random::bytes, Ok)?,
            end: tip.end(),
            latest_time: tip.last_time,
            last_row_ids: Log::ALL.map(|_| next().max(next()).max(next())),
            last_context_id: next(),
            contexts: Vec::new(),
            entries: Vec::new(),
            salts: Vec::new(),
            packet_limit: db.packet_limit()?,
            found_break: tip.damage(),
            new_note: if tip.noted.is_none() { ledger.note.begin() } else { None },
            older_rows: (tip.end().0 == 0).then(|| OlderRows::count(db, ledger)).transpose()?,
        };
        if let Some(finding) = batch.found_break.clone() {
            let event = Event::about_the_log(
                Claims::BREAK,
                Outcome::Failure,
                &json!({"damage": finding, "head": tip.head, "noted_head": tip.noted}),
            );
            let mut draft = Draft::new(Recorded::by_the_system(event), batch.packet_limit);
            draft.claims.chain_break = Some(finding);
            batch.push(draft)?;
        }
        // The journals of the folder before may have held events, and nothing else would tell.
        if batch.new_note.is_some() && tip.last.0 > 0 {
            let event = Event::about_the_log("data_folder_new", Outcome::Failure, &json!({"after": tip.last.0}));
            batch.push(Draft::new(Recorded::by_the_system(event), batch.packet_limit))?;
        }
        Ok((batch, also))
    }

    pub fn next_seq(&self) -> u64 {
        self.end.0.saturating_add(1)
    }

    /// Gives the draft the next number, which is returned.
    pub fn push(&mut self, draft: Draft) -> Result<u64> {
        let Draft { log, mut envelope, annex, row, context, status, mut claims, mut settings } = draft;
        if let Some(older_rows) = self.older_rows.take() {
            claims.older_rows = Some(older_rows);
            if let Some(values) = self.ledger.first_settings {
                let first = SealedSettings { is_whole: true, ..SealedSettings::first(values) };
                settings.get_or_insert_default().take_in(first);
            }
        }
        claims.settings =
            settings.map(|sealed| sealed.close(self.ledger.keys.current(), &self.chain_id)).transpose()?;
        envelope.claims = claims.cell();
        let context = self.context_row(context, status, &envelope.user_id)?;
        let is_adopted = !row.id.is_null();
        envelope.row_id =
            if is_adopted { row.id.clone() } else { advance(&mut self.last_row_ids[log as usize])?.into() };
        envelope.context_id = context.id.clone();

        let link = Link { prev_hash: self.end.1.into(), ..Link::default() };
        let mut entry =
            Entry { seq: advance(&mut self.end.0)?.into(), envelope, annex, link, context, ..Entry::default() };
        entry.content_seal = Seal::new(&self.salt()?, |salt| entry.content_commitment(salt, &row));
        self.end.1 = entry.hash_as(&entry.seq);
        entry.link.hash = self.end.1.into();
        entry.link.tag = self.ledger.keys.current().tag(&self.end.1).into();
        if !is_adopted {
            let LogRow { field_name, old_value, new_value, file_name, .. } = row;
            entry.row = LogRow { field_name, old_value, new_value, file_name, ..entry.mirror() };
        }
        self.latest_time = self.latest_time.max(entry.time());
        self.entries.push(entry);
        Ok(self.end.0)
    }

    /// Returns the new head, or `None` where the batch was empty.
    pub fn commit(self, db: &mut Db) -> Result<Option<SignedHead>> {
        if self.entries.is_empty() {
            return db.execute("COMMIT").map(|()| None);
        }
        let (script, head) = self.script("COMMIT");
        script.run(db)?;
        self.new_note.into_iter().for_each(NewNote::keep);
        Ok(Some(head))
    }

    /// What writes it and then ends the transaction, and the head that a commit gives the chain.
    pub fn script(&self, ending: &str) -> (Script, SignedHead) {
        let tables = self.ledger.tables;
        let mut script = Script::new(self.packet_limit);
        for log in Log::ALL {
            let table = tables.log(log);
            let names: Vec<&str> = table.columns.iter().map(|column| column.name).collect();
            let places: Vec<usize> = table
                .columns
                .iter()
                .filter_map(|column| LogRow::COLUMNS.iter().position(|role| *role == column.role))
                .collect();
            let rows = self.entries.iter().filter(|entry| entry.log() == Some(log) && !entry.row.id.is_null());
            script.insert(
                &table.name,
                &names,
                rows.map(|entry| places.iter().filter_map(|place| entry.row.cells().nth(*place))),
            );
        }
        script.insert(&tables.contexts, &ContextRow::columns(), self.contexts.iter().map(|shared| shared.row.cells()));
        self.insert_ledger_rows(&mut script);
        if let Some(note) = misdated::note_if_ahead(self.ledger, self.latest_time, self.next_seq()) {
            script.statement(&note);
        }
        let head = SignedHead::sign(self.ledger.keys.current(), self.chain_id, self.end.0, self.end.1);
        script.statement(&head.update_sql(&tables.head));
        script.statement(ending);
        (script, head)
    }

    /// Without the columns that are NULL throughout, as parsing is much of the server's work.
    fn insert_ledger_rows(&self, script: &mut Script) {
        let mut columns = Entry::ledger_columns();
        let mut is_used = vec![false; columns.len()];
        for entry in &self.entries {
            is_used.iter_mut().zip(entry.ledger_cells()).for_each(|(is_used, cell)| *is_used |= !cell.is_null());
        }
        let mut keeps = is_used.iter();
        columns.retain(|_| keeps.next() == Some(&true));
        let rows = self
            .entries
            .iter()
            .map(|entry| entry.ledger_cells().zip(&is_used).filter(|(_, is_used)| **is_used).map(|(cell, _)| cell));
        script.insert(&self.ledger.tables.ledger, &columns, rows);
    }

    fn context_row(&mut self, context: Arc<Context>, status: Option<u16>, user_id: &Cell) -> Result<Arc<ContextRow>> {
        if let Some(known) =
            self.contexts.iter().rfind(|known| Arc::ptr_eq(&known.context, &context) && known.status == status)
        {
            return Ok(known.row.clone());
        }
        let cell = |text: &Option<String>| Cell::from(text.as_deref());
        let mut row = ContextRow {
            id: advance(&mut self.last_context_id)?.into(),
            request: Request {
                format: FORMAT.into(),
                key_id: self.ledger.keys.current().id.into(),
                request_id: context.request_id.map(|id| id.into_bytes()).into(),
                channel: cell(&context.channel),
                method: cell(&context.method),
                route: cell(&context.route),
                status: status.map(u64::from).into(),
            },
            actor: Actor { login: cell(&context.login), email: cell(&context.email) },
            client: Client {
                address: cell(&context.address),
                address_hash: cell(&context.address_hash),
                user_agent: cell(&context.user_agent),
            },
            ..ContextRow::default()
        };
        row.actor_seal = Seal::new(&self.salt()?, |salt| row.actor_commitment(salt, user_id));
        row.client_seal = Seal::new(&self.salt()?, |salt| row.client_commitment(salt));
        let row = Arc::new(row);
        self.contexts.push(SharedContext { context, status, row: row.clone() });
        Ok(row)
    }

    fn salt(&mut self) -> Result<Vec<u8>> {
        if self.salts.is_empty() {
            self.salts = random::bytes::<{ 32 * SALT_BYTES }>()?.into();
        }
        Ok(self.salts.split_off(self.salts.len() - SALT_BYTES))
    }
}

fn advance(counter: &mut u64) -> Result<u64> {
    *counter = counter
        .checked_add(1)
        .ok_or_else(|| Error::Internal("a log table holds the largest possible id, so no row can follow it".into()))?;
    Ok(*counter)
}
