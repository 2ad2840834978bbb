//! Rules that need no database. Tampering with real tables is tested in `tests/evidence`.

use std::collections::HashMap;
use std::sync::Arc;

use serde_json::json;

use super::*;
use crate::base::db::Cell;
use crate::ledger::keys::test_keyring;

/// Entry 5, by user 7, about asset 9, sealed with key "a".
fn sealed_entry() -> Entry {
    let keys = test_keyring("a");
    let mut entry = Entry { seq: 5.into(), ..Entry::default() };
    let envelope = &mut entry.envelope;
    (envelope.log, envelope.row_id, envelope.user_id, envelope.object_id) =
        ("asset".into(), 1.into(), 7.into(), 9.into());
    let context = Arc::make_mut(&mut entry.context);
    (context.id, context.request.format, context.request.key_id) = (1.into(), 1.into(), keys.current().id.into());
    (context.actor.login, context.actor_seal.salt) = ("demo-editor".into(), [1; 16].into());
    context.actor_seal.commitment = context.actor_commitment(&context.actor_seal.salt, &7.into()).into();
    context.client_seal.commitment = context.client_commitment(&Cell::NULL).into();
    entry.row = entry.mirror();
    entry.row.new_value = "Active".into();
    entry.content_seal.commitment = entry.content_commitment(&Cell::NULL, &entry.row).into();
    entry.link.hash = entry.hash_as(&entry.seq).into();
    entry.link.tag = keys.current().tag(entry.link.hash.bytes()).into();
    entry
}

fn claimed_by(seq: u64, part: &str, of: serde_json::Value) -> HashMap<u64, Claims> {
    HashMap::from([(seq, serde_json::from_value(json!({"blanks": [{"part": part, "of": of}]})).unwrap())])
}

#[test]
fn a_blanked_actor_leaves_the_entry_sound_but_needs_a_later_claim() {
    let mut entry = sealed_entry();
    let context = Arc::make_mut(&mut entry.context);
    (context.actor.login, context.actor_seal.salt, context.actor_seal.blanked_by) = (Cell::NULL, Cell::NULL, 8.into());

    assert_eq!(damage(&entry, &test_keyring("a")), None);
    assert!(blanks::are_claimed(&entry, &claimed_by(8, "actor", json!({"user": 7}))));
    assert!(blanks::are_claimed(&entry, &claimed_by(8, "actor", json!({"entries": [[1, 2], [4, 5]]}))));
    assert!(!blanks::are_claimed(&entry, &claimed_by(8, "actor", json!({"user": 6}))));
    assert!(!blanks::are_claimed(&entry, &claimed_by(8, "client", json!({"user": 7}))));

    Arc::make_mut(&mut entry.context).actor_seal.blanked_by = 4.into();
    assert!(!blanks::are_claimed(&entry, &claimed_by(4, "actor", json!({"user": 7}))));
}

#[test]
fn a_blank_cannot_hide_a_replacement() {
    let mut entry = sealed_entry();
    (entry.content_seal.blanked_by, entry.row.new_value) = (8.into(), "Forged".into());
    assert_eq!(damage(&entry, &test_keyring("a")), Some(Damage::ValueChanged));
}

#[test]
fn leave_to_blank_content_is_not_leave_to_remove_the_row() {
    let mut entry = sealed_entry();
    (entry.content_seal.blanked_by, entry.row.new_value) = (8.into(), Cell::NULL);
    let claims = claimed_by(8, "content", json!({"record": {"log": "asset", "id": "9"}}));
    assert!(blanks::are_claimed(&entry, &claims));
    entry.row = Default::default();
    assert!(!blanks::are_claimed(&entry, &claims));
}

#[test]
fn only_the_given_keys_are_trusted() {
    assert_eq!(damage(&sealed_entry(), &test_keyring("b")), Some(Damage::UnknownKey));
}
