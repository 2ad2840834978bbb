use std::sync::Arc;

use once_cell::sync::Lazy;
use proptest::prelude::*;
use serde_json::{Value, json};
use tlog_tiles::{Hash, HashReader, record_hash};

use super::bundle::Writer;
use super::check::{Report, check};
use super::tiles::Edge;
use super::*;
use crate::db::Cell;
use crate::fuzzing::ORIGIN;
use crate::ledger::Entry;
use crate::testing::{keyring, seeded};

/// The tlog crate's own storage of a tree.
#[derive(Default)]
struct Stored(Vec<Hash>, u64);

impl HashReader for Stored {
    fn read_hashes(&self, indexes: &[u64]) -> Result<Vec<Hash>, tlog_tiles::Error> {
        Ok(indexes.iter().map(|index| self.0[*index as usize]).collect())
    }
}

impl Stored {
    fn push(&mut self, leaf: &[u8]) {
        self.0.extend(tlog_tiles::stored_hashes(self.1, leaf, self).unwrap());
        self.1 += 1;
    }
}

/// Seven entries, of which `unlinked` does not follow from the one before.
fn chain(unlinked: u64) -> Vec<Entry> {
    let mut previous = [0; 32];
    let entry = |seq: u64| {
        let mut entry = Entry { seq: seq.into(), ..Entry::default() };
        (entry.envelope.action, entry.envelope.context_id) = ("field_change".into(), 1.into());
        (entry.row.old_value, entry.row.new_value) = ([0xff, 0].into(), format!("Köln {seq}").into());
        let context = Arc::make_mut(&mut entry.context);
        (context.id, context.request.format, context.actor.login) = (1.into(), 1.into(), "demo-editor".into());
        context.actor_seal.commitment = context.actor_commitment(&Cell::NULL, &Cell::NULL).into();
        context.client_seal.commitment = context.client_commitment(&Cell::NULL).into();
        entry.content_seal.commitment = entry.content_commitment(&Cell::NULL, &entry.row).into();
        entry.link.prev_hash = if seq == unlinked { [9; 32] } else { previous }.into();
        previous = entry.hash_as(&entry.seq);
        entry.link.hash = previous.into();
        entry
    };
    (1..=7).map(entry).collect()
}

fn bundle(entries: &[Entry], chosen: &[u64]) -> Vec<u8> {
    let (mut tree, keys) = (Stored::default(), keyring("a"));
    entries.iter().for_each(|entry| tree.push(entry.link.hash.bytes()));
    let checkpoint =
        Checkpoint { origin: ORIGIN.into(), size: tree.1, root: tlog_tiles::tree_hash(tree.1, &tree).unwrap() };
    let mut writer = Writer::new("bundle", json!({"is": {"object": ["9"]}}), checkpoint, &keys).unwrap();
    for index in chosen.iter().map(|seq| seq - 1) {
        writer.add_proven(&entries[index as usize], tlog_tiles::prove_record(tree.1, index, &tree).unwrap()).unwrap();
    }
    writer.seal(&keys).unwrap();
    writer.take()
}

fn report(bundle: &[u8]) -> Report {
    check(bundle, &Trust::parse(&verifier_key(ORIGIN, keyring("a").current())).unwrap())
}

static SAMPLE: Lazy<Vec<u8>> = Lazy::new(|| bundle(&chain(0), &[2, 3, 6]));

#[test]
fn a_bundle_says_when_none_is_missing() {
    let extent = |chosen: &[u64]| {
        let report = report(&bundle(&chain(0), chosen));
        (report.valid, report.consecutive, report.complete)
    };
    assert_eq!(extent(&[1, 2, 3, 4, 5, 6, 7]), (true, true, true));
    assert_eq!(extent(&[3, 4, 5]), (true, true, false));
    assert_eq!(extent(&[2, 3, 6]), (true, false, false));
    assert_eq!(extent(&[]), (true, false, false));
    assert!(!check(&SAMPLE[..], &Trust::own(ORIGIN, &keyring("b"))).valid);
}

#[test]
fn a_key_holder_cannot_sign_a_tree_that_is_not_the_chain() {
    for (unlinked, chosen) in [(5, &[4, 5][..]), (4, &[4])] {
        assert!(report(&bundle(&chain(unlinked), chosen)).problem.unwrap().contains("chain and tree disagree"));
    }
}

/// The seal would catch each of these too, so the finding must come from the entry's own line.
#[test]
fn every_column_and_proof_is_checked_by_itself() {
    let lines: Vec<&str> = std::str::from_utf8(&SAMPLE).unwrap().lines().collect();
    let proven: Value = serde_json::from_str(lines[1]).unwrap();
    let columns = proven["entry"].as_object().unwrap().keys().map(|column| format!("/entry/{column}"));
    for place in columns.chain((0..3).map(|step| format!("/proof/{step}"))) {
        let mut altered = proven.clone();
        *altered.pointer_mut(&place).unwrap() =
            if place.starts_with("/proof") { absent_leaf().to_string() } else { "04".into() }.into();
        let problem =
            report(format!("{}\n{altered}\n{}\n", lines[0], lines[2..].join("\n")).as_bytes()).problem.unwrap();
        assert!(problem.starts_with("line 2:"), "{place}: {problem}");
    }
}

#[test]
fn our_edge_and_frontier_agree_with_the_tlog_crate() {
    let (mut tree, mut edge, mut frontier) = (Stored::default(), Edge::default(), Frontier::default());
    for size in 0..66_000u64 {
        if !(600..=65_500).contains(&size) {
            let root = tlog_tiles::tree_hash(size, &tree).unwrap();
            assert_eq!((edge.root(), frontier.root()), (root, root), "{size}");
        }
        tree.push(&size.to_be_bytes());
        edge.push(record_hash(&size.to_be_bytes()));
        frontier.push(0, record_hash(&size.to_be_bytes()));
    }
}

#[test]
fn a_checkpoint_is_found_in_a_mail() {
    let (checkpoint, keys) = (Checkpoint { origin: ORIGIN.into(), size: 7, root: absent_leaf() }, keyring("a"));
    let mail = format!("Keep this.\n\n{}\nVerifier key: …\n", checkpoint.sign(&keys).unwrap()).replace('\n', " \r\n");
    assert_eq!(Checkpoint::open_own(&Checkpoint::find(&mail).unwrap(), &keys), Some(checkpoint));
    assert_eq!(Checkpoint::open_own(&Checkpoint::find(&mail.replace("\n7 ", "\n8 ")).unwrap(), &keys), None);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn any_altered_byte_is_rejected(place in 0..SAMPLE.len(), byte: u8, change in 0..4) {
        let mut altered = SAMPLE.clone();
        match change {
            0 => altered[place] ^= byte.max(1),
            1 => altered.insert(place + 1, byte),
            2 => drop(altered.remove(place)),
            _ => altered.truncate(place),
        }
        prop_assert!(report(&SAMPLE).valid && !report(&altered).valid);
    }

    #[test]
    fn any_line_dropped_repeated_or_moved_is_rejected(order in prop::collection::vec(0..5usize, 0..7)) {
        let lines: Vec<&[u8]> = SAMPLE.split_inclusive(|byte| *byte == b'\n').collect();
        let altered: Vec<&[u8]> = order.iter().map(|line| lines[*line]).collect();
        prop_assert_eq!(report(&altered.concat()).valid, order == [0, 1, 2, 3, 4]);
    }
}
