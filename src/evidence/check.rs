//! Checks a bundle or an archive with nothing but a verifier key.

use std::io::{BufRead, Read};

use serde::Serialize;
use serde_json::Value;
use sha2::{Digest, Sha256};
use tlog_tiles::{Hash, check_record, node_hash, record_hash};

use super::account::{Account, Accountant};
use super::bundle::{FORMAT, Header, Proven, Seal, seal_text, selects_the_whole_log};
use super::{Checkpoint, Refusal, Trust, absent_leaf, line};
use crate::evidence::verify::{self, Reason, Verdict};
use crate::ledger::{Claims, Entry, Runs};

/// Two values of the largest size, with every byte escaped.
const LONGEST_LINE: u64 = 128 << 20;

const MOST_NAMED_RUNS: usize = 50;

#[derive(Debug, Default, Serialize)]
pub struct Report {
    /// The file is genuine, is of the key's series, and has no hole for which nobody has given a reason.
    pub valid: bool,
    /// Why not. The rest of the report then proves nothing, unless the file `is_genuine`.
    pub problem: Option<String>,
    /// Each of its entries is as the key's holder sealed it.
    pub is_genuine: bool,
    /// Of the log. Only a genuine bundle of the whole log can tell it.
    pub verdict: Verdict,
    pub account: Option<Account>,
    /// Where the given key has signed the file under another series' name: the verifier key of that series.
    pub other_series_key: Option<String>,
    /// What was said on acknowledging damage, and on starting a new series.
    pub damage_reasons: Vec<Reason>,
    pub series_reasons: Vec<Reason>,
    pub kind: String,
    pub made: String,
    pub selection: Value,
    pub checkpoint: Option<Checkpoint>,
    pub entries: u64,
    pub first_seq: Option<u64>,
    pub last_seq: Option<u64>,
    /// Entries of which a part was erased or purged. The rest of each is proven.
    pub blanked: u64,
    /// Entries that were sealed after the fact.
    pub adopted: u64,
    /// Those of them whose rows were written after sealing had begun.
    pub late: u64,
    /// Entries in which the site acknowledged damage.
    pub acknowledgements: Vec<u64>,
    pub earlier: Vec<Earlier>,
    /// Entries in which the site put a break of its chain on record.
    pub breaks: Vec<u64>,
    /// No entry between the first and the last is missing.
    pub consecutive: bool,
    /// These are all the entries that the checkpoint covers.
    pub complete: bool,
}

/// A checkpoint that was kept from before.
#[derive(Debug, Serialize)]
pub struct Earlier {
    #[serde(flatten)]
    pub checkpoint: Checkpoint,
    /// Only a file that has the checkpoint's last entry can show that it extends the checkpoint.
    pub is_extended: bool,
}

type Checked<T> = Result<T, String>;

pub fn check(file: impl BufRead, trust: &Trust, earlier: &[Checkpoint]) -> Report {
    let earlier =
        earlier.iter().map(|checkpoint| Earlier { checkpoint: checkpoint.clone(), is_extended: false }).collect();
    let (mut report, mut lines) =
        (Report { earlier, ..Report::default() }, Lines { file, number: 0, digest: Sha256::new() });
    let mut accountant = Accountant::default();
    match report.read(&mut lines, trust, &mut accountant) {
        Ok(()) => report.conclude(trust, accountant),
        Err(problem) => report.problem = Some(format!("line {}: {problem}", lines.number)),
    }
    report
}

/// Whether a file that starts like this is meant to be a bundle, however badly it is damaged.
pub fn resembles_a_bundle(start: &[u8]) -> bool {
    let start = String::from_utf8_lossy(start);
    start.is_empty()
        || ["tallystick-bundle/", r#""selection":"#, r#"{"entry":{"#].iter().any(|sign| start.contains(sign))
}

/// As in "entries 4, 7 to 9 and 12".
pub fn in_words(entries: &Runs) -> String {
    let mut parts = Vec::new();
    for (first, last) in entries.runs().iter().take(MOST_NAMED_RUNS) {
        parts.push(if first == last { first.to_string() } else { format!("{first} to {last}") });
    }
    if entries.runs().len() > MOST_NAMED_RUNS {
        parts.push("others".into());
    }
    let last = parts.pop().unwrap_or_default();
    match (entries.count(), parts.is_empty()) {
        (1, _) => format!("entry {last}"),
        (_, true) => format!("entries {last}"),
        (_, false) => format!("entries {} and {last}", parts.join(", ")),
    }
}

struct Lines<R> {
    file: R,
    number: u64,
    digest: Sha256,
}

impl<R: BufRead> Lines<R> {
    fn next(&mut self) -> Checked<Vec<u8>> {
        let mut line = Vec::new();
        self.number += 1;
        self.file.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut line).map_err(|error| error.to_string())?;
        self.digest.update(&line);
        match line.pop() {
            Some(b'\n') => Ok(line),
            _ if line.len() as u64 + 1 == LONGEST_LINE => Err(format!("it is longer than {LONGEST_LINE} bytes")),
            _ => Err("the file ends before its seal".into()),
        }
    }
}

impl Report {
    fn conclude(&mut self, trust: &Trust, accountant: Accountant) {
        let Some(Checkpoint { origin, size, .. }) = &self.checkpoint else { return };
        self.is_genuine = true;
        self.consecutive =
            self.first_seq.zip(self.last_seq).is_some_and(|(first, last)| last - first + 1 == self.entries);
        self.complete = self.entries == *size;
        if self.complete || (self.kind == "bundle" && selects_the_whole_log(&self.selection)) {
            let account = accountant.finish(*size);
            self.verdict = account.verdict(!self.breaks.is_empty());
            if self.verdict == Verdict::Damaged {
                self.problem = Some(format!("it lacks {}", in_words(&account.unexplained)));
            }
            self.account = Some(account);
        }
        if *origin != trust.name {
            self.other_series_key = trust.renamed_for(origin).verifier_key();
            self.verdict = Verdict::Unchecked;
            self.problem = Some(format!("it is of the checkpoint series {origin}, and the key is for {}", trust.name));
        }
        self.valid = self.problem.is_none();
    }

    fn read(&mut self, lines: &mut Lines<impl BufRead>, trust: &Trust, accountant: &mut Accountant) -> Checked<()> {
        let header: Header = serde_json::from_slice(&lines.next()?)
            .map_err(|_| "this is neither a bundle nor an archive of Tallystick's")?;
        if header.format != FORMAT {
            return Err(format!("the format is {:.40}, and this program reads {FORMAT}", header.format));
        }
        let trust = &trust.renamed_for(&header.checkpoint);
        let checkpoint = Checkpoint::open(&header.checkpoint, trust).map_err(|refusal| {
            let origin = header.checkpoint.lines().next().unwrap_or_default();
            match refusal {
                Refusal::Unsigned | Refusal::BadSignature => {
                    format!("the checkpoint, which names {origin:.200}, is not signed by this key: it {refusal}")
                }
                _ => format!("the checkpoint, which names {origin:.200}, {refusal}"),
            }
        })?;
        (self.kind, self.made, self.selection) = (header.kind, header.made, header.selection);
        accountant.damaged_again = Runs::of_runs(header.damaged_again.runs().iter().copied());
        self.checkpoint = Some(checkpoint.clone());
        let mut previous = Vec::new();
        loop {
            let (digest, line) = (lines.digest.clone(), lines.next()?);
            if let Ok(seal) = serde_json::from_slice::<Seal>(&line) {
                let is_last = lines.file.fill_buf().map_err(|error| error.to_string())?.is_empty();
                let is_sealed = serde_json::to_vec(&seal).is_ok_and(|written| written == line)
                    && trust.open(&seal.seal) == Ok(seal_text(&checkpoint.origin, self.entries, &digest.finalize()));
                return match (is_sealed, is_last) {
                    (true, true) => Ok(()),
                    (true, false) => Err("something follows the seal".into()),
                    (false, _) => Err("the seal does not hold: a line was changed, added or removed".into()),
                };
            }
            let (entry, proof) = serde_json::from_slice(&line)
                .ok()
                .and_then(|Proven { entry, proof }| Some((line::read(&entry)?, proof)))
                .ok_or("it is not an entry with its proof")?;
            let claims = Claims::of(&entry);
            self.prove(&entry, &proof, &checkpoint, &previous)
                .map_err(|problem| format!("entry {} {problem}", entry.number()))?;
            self.count(&entry, &claims);
            accountant.add(&entry, &claims);
            previous = entry.link.hash.bytes().into();
        }
    }

    fn prove(
        &mut self,
        entry: &Entry,
        proof: &Vec<Hash>,
        checkpoint: &Checkpoint,
        previous: &[u8],
    ) -> Result<(), &str> {
        let (seq, prev_hash) = (entry.number(), entry.link.prev_hash.bytes());
        if seq <= self.last_seq.unwrap_or(0) {
            return Err("is out of order");
        }
        if !verify::is_whole(entry) {
            return Err("was altered: its hash does not follow from it");
        }
        check_record(proof, checkpoint.size, checkpoint.root, seq - 1, record_hash(entry.link.hash.bytes()))
            .map_err(|_| "is not in the checkpoint's tree")?;
        // An even entry's proof starts with the leaf before it, so its link shows even where that entry is left out.
        let leaf_before = proof.first().filter(|leaf| seq % 2 == 0 && **leaf != absent_leaf());
        let is_unlinked = (self.last_seq == Some(seq - 1) && prev_hash != previous)
            || leaf_before.is_some_and(|leaf| *leaf != record_hash(prev_hash));
        if is_unlinked && Claims::of(entry).chain_break.is_none() {
            return Err("does not follow from the entry before it: chain and tree disagree");
        }
        for earlier in self.earlier.iter_mut().filter(|earlier| earlier.checkpoint.size == seq) {
            earlier.is_extended = root_through(entry, proof, checkpoint.size) == earlier.checkpoint.root;
            if !earlier.is_extended {
                return Err("and those before it are not the entries that the earlier checkpoint was signed for");
            }
        }
        Ok(())
    }

    fn count(&mut self, entry: &Entry, claims: &Claims) {
        let seq = entry.number();
        self.entries += 1;
        (self.first_seq, self.last_seq) = (self.first_seq.or(Some(seq)), Some(seq));
        self.blanked += u64::from(verify::blank_parts(entry).next().is_some());
        self.adopted += u64::from(!entry.envelope.adopted_time.is_null());
        self.late += u64::from(claims.late);
        if !claims.acknowledged.is_empty() {
            self.acknowledgements.push(seq);
            self.damage_reasons.push(Reason::of(entry));
        }
        if claims.chain_break.is_some() {
            self.breaks.push(seq);
        }
        // A log's first series starts by itself, without a reason.
        if claims.origin.is_some() {
            self.series_reasons.extend(Some(Reason::of(entry)).filter(|reason| reason.text.is_some()));
        }
    }
}

/// The root of the tree that ended with this entry. It follows from the hashes on the left of the entry's path.
fn root_through(entry: &Entry, proof: &[Hash], size: u64) -> Hash {
    let (mut index, mut last, mut root) = (entry.number() - 1, size - 1, record_hash(entry.link.hash.bytes()));
    for sibling in proof {
        while index == last && index % 2 == 0 && index > 0 {
            (index, last) = (index / 2, last / 2);
        }
        if index % 2 == 1 {
            root = node_hash(*sibling, root);
        }
        (index, last) = (index / 2, last / 2);
    }
    root
}
