use std::sync::Arc;

use base64::prelude::*;
use once_cell::sync::Lazy;
use proptest::prelude::*;
use serde_json::{Value, json};
use tlog_tiles::{Hash, HashReader, record_hash};

use super::bundle::Writer;
use super::check::{Report, check};
use super::tiles::Edge;
use super::*;
use crate::base::db::Cell;
use crate::base::testing::seeded;
use crate::ledger::Entry;
use crate::ledger::keys::test_keyring;

const ORIGIN: &str = "example.test/tallystick/0";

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
    let (mut tree, keys) = (Stored::default(), test_keyring("a"));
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
    check(bundle, &Trust::parse(&verifier_key(ORIGIN, test_keyring("a").current())).unwrap(), &[])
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
    assert!(!check(&SAMPLE[..], &Trust::own(ORIGIN, &test_keyring("b")), &[]).valid);
}

#[test]
fn an_earlier_checkpoint_is_held_against_the_proof_of_its_last_entry() {
    let (mut tree, trust) = (Stored::default(), Trust::own(ORIGIN, &test_keyring("a")));
    for entry in chain(0) {
        tree.push(entry.link.hash.bytes());
        let (size, root) = (tree.1, tlog_tiles::tree_hash(tree.1, &tree).unwrap());
        let against = |entries: &[Entry], chosen: u64| {
            let report =
                check(&bundle(entries, &[chosen])[..], &trust, &[Checkpoint { origin: ORIGIN.into(), size, root }]);
            (report.valid, report.earlier[0].is_extended)
        };
        assert_eq!(against(&chain(0), size), (true, true), "{size}");
        assert_eq!(against(&chain(0), size % 7 + 1), (true, false), "{size}");
        assert_eq!(against(&chain(1), size), (false, false), "{size}");
    }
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
    let (checkpoint, keys) = (Checkpoint { origin: ORIGIN.into(), size: 7, root: absent_leaf() }, test_keyring("a"));
    let mail = format!("Keep this.\n\n{}\nVerifier key: …\n", checkpoint.sign(&keys).unwrap()).replace('\n', " \r\n");
    assert_eq!(Checkpoint::open_own(&Checkpoint::find(&mail).unwrap(), &keys), Some(checkpoint));
    assert_eq!(Checkpoint::open_own(&Checkpoint::find(mail.replace("\n7 ", "\n8 ")).unwrap(), &keys), None);
}

/// As the site writes it, signed with two keys.
fn daily_mail() -> (String, String) {
    let checkpoint = Checkpoint { origin: ORIGIN.into(), size: 7, root: absent_leaf() };
    let (first, second) = (checkpoint.sign(&test_keyring("a")).unwrap(), checkpoint.sign(&test_keyring("b")).unwrap());
    let note = format!("{first}{}\n", second.lines().last().unwrap());
    (format!("Keep this.\n\n{note}\nVerifier key: …\n\nhttps://example.test/?a=b\n"), note)
}

fn part(headers: &str, body: &str) -> String {
    format!("{headers}\n\n{body}").replace("\r\n", "\n").replace('\n', "\r\n")
}

fn wrapped(text: &str, width: usize, line_end: &str) -> String {
    let wrap = |line: &str| {
        line.chars().collect::<Vec<_>>().chunks(width).map(String::from_iter).collect::<Vec<_>>().join(line_end)
    };
    text.lines().map(wrap).collect::<Vec<_>>().join("\n")
}

#[test]
fn a_checkpoint_is_found_however_it_was_saved() {
    let (text, note) = daily_mail();
    let printable = quoted_printable::encode_to_str(text.replace('\n', "\r\n"));
    let base64 = wrapped(&BASE64_STANDARD.encode(&text), 76, "\n");
    let encoded = |encoding: &str, body: &str| {
        part(
            &format!("Subject: x\nContent-Type: text/plain;\n charset=UTF-8\nContent-Transfer-Encoding: {encoding}"),
            body,
        )
    };
    let multipart = |boundary: &str, second: &str| {
        let body = format!("--{boundary}\n\nSee below.\n--{boundary}\n{second}\n--{boundary}--\n");
        part(&format!("Content-Type: multipart/mixed; boundary=\"{boundary}\""), &body)
    };
    let html = text.replace('—', "&mdash;").replace('=', "&#61;").replace('+', "&#x2B;");
    let html = html.replace(ORIGIN, &format!("<a\nhref=\"http://{ORIGIN}\">{ORIGIN}</a>"));
    let quoted = |text: &str| text.lines().map(|line| format!("> {line}\n")).collect::<String>();
    let lines: Vec<String> = text.lines().map(Into::into).collect();
    let webhook = json!({"type": "tallystick.alert", "data": {"lines": lines}});
    let forwarded = json!({"seq": 8, "metadata": {"checkpoint": note}});
    let at_spaces = text.replace(&format!("— {ORIGIN} "), &format!("— \n{ORIGIN} \n"));
    let texts = [
        encoded("quoted-printable", &printable),
        encoded("BASE64", &base64),
        encoded("8bit", &text),
        format!("\u{feff}{}", encoded("base64", &base64)),
        format!("From a Mon Jan 5\n{}\nFrom b Mon Jan 5\n{}", encoded("7bit", "Hello"), encoded("base64", &base64)),
        multipart("outer", &part("Content-Type: message/rfc822", &multipart("inner", &encoded("base64", &base64)))),
        multipart(
            "b",
            &part(
                "Content-Type: text/html",
                &format!("<div>{}</div>", html.replace("\n\n", "</div><div><br></div><div>")),
            ),
        ),
        part("Content-Type: text/plain; format=flowed", &at_spaces),
        part("Content-Type: text/plain; format=flowed; DelSp=Yes", &quoted(&wrapped(&text, 20, " \n"))),
        part(
            "Content-Type: text/plain; charset=windows-1252\nContent-Transfer-Encoding: quoted-printable",
            &printable.replace("=\r\n", "").replace("=E2=80=94", "=97"),
        ),
        printable,
        base64,
        format!("<html><body>{}</body></html>", html.replace("\nhref", " href").replace('\n', "<BR />")),
        format!("<pre>{note}</pre>"),
        quoted(&quoted(&at_spaces)),
        wrapped(&text, 72, "\n"),
        text.replace('\n', "\r"),
        text.replace('\n', "\n\n"),
        text.replace(ORIGIN, &format!("{ORIGIN}<http://{ORIGIN}>")),
        text.replace(ORIGIN, &format!("<http://{ORIGIN}|{ORIGIN}>")),
        format!("— Sam\n\n{note}\n— Sam, in a hurry\n"),
        webhook.to_string(),
        format!("{webhook:#}").replace('—', "\\u2014").replace('/', "\\/"),
        part("POST /in HTTP/1.1\nContent-Type: application/json", &webhook.to_string()),
        json!({"body": webhook.to_string()}).to_string(),
        format!("{{\"seq\":7}}\n{forwarded}\n"),
        format!("Jan 5 host tallystick: \u{feff}{forwarded}\n"),
    ];
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let others = [
        utf16(&format!("\u{feff}{}", texts[0]), u16::to_le_bytes),
        utf16(&format!("\u{feff}{text}"), u16::to_be_bytes),
        utf16(&text, u16::to_le_bytes),
        encoding_rs::WINDOWS_1252.encode(&text).0.into(),
    ];
    for file in texts.map(Vec::from).into_iter().chain(others) {
        assert_eq!(Checkpoint::find(&file).as_ref(), Some(&note), "{}", String::from_utf8_lossy(&file));
    }
    assert_eq!(Checkpoint::find("Hello\n1\n2\n\n— Sam\n"), None);
}

#[test]
fn endless_wrapping_is_given_up() {
    let nested: String =
        (0..10_000).map(|n| format!("Content-Type: multipart/mixed; boundary=b{n}x\n\n--b{n}x\n")).collect();
    for file in [nested, "Content-Type: message/rfc822\n\n".repeat(20_000), "[{\"a\":".repeat(100_000)] {
        assert_eq!(Checkpoint::find(file), None);
    }
}

/// The signature's line, with one bit changed.
fn spoiled(note: &str) -> String {
    let (start, signature) = note.lines().last().unwrap().rsplit_once(' ').unwrap();
    let mut bytes = BASE64_STANDARD.decode(signature).unwrap();
    bytes[10] ^= 1;
    format!("{start} {}\n", BASE64_STANDARD.encode(bytes))
}

#[test]
fn a_note_is_refused_as_the_specifications_say() {
    let (keys, root, empty) = (test_keyring("a"), absent_leaf(), tlog_tiles::EMPTY_HASH);
    let signed = |text: String| sign(&text, ORIGIN, &keys).unwrap();
    let good = signed(format!("{ORIGIN}\n7\n{root}\n"));
    let (text, signature) = good.split_at(good.find('—').unwrap());
    let foreign = sign(&format!("{ORIGIN}\n7\n{root}\n"), ORIGIN, &test_keyring("b")).unwrap();
    let cases = [
        (good.clone() + signature, Ok(7)),
        (good.clone() + &spoiled(&foreign).repeat(15), Ok(7)),
        (signed(format!("{ORIGIN}\n7\n{root}\nan extension 1\n{empty}\n")), Ok(7)),
        (signed(format!("{ORIGIN}\n0\n{empty}\n")), Ok(0)),
        (good.clone() + &spoiled(&good), Err(Refusal::BadSignature)),
        (format!("{text}{}{signature}", spoiled(&good)), Err(Refusal::BadSignature)),
        (format!("{good}{}\n", &signature[..signature.len() - 9]), Err(Refusal::BadSignature)),
        (foreign, Err(Refusal::Unsigned)),
        (good.clone() + "— witness !!!\n", Err(Refusal::MalformedNote)),
        (good.clone() + &signature.replace(ORIGIN, "a+b"), Err(Refusal::MalformedNote)),
        (good.clone() + &signature.repeat(100), Err(Refusal::MalformedNote)),
        (good.replacen("example", "exa\u{1}mple", 1), Err(Refusal::MalformedNote)),
        (signed(format!("{ORIGIN}\n0\n{root}\n")), Err(Refusal::NotEmpty)),
        (signed(format!("{ORIGIN}\n07\n{root}\n")), Err(Refusal::MalformedText)),
        (signed(format!("{ORIGIN}\n+7\n{root}\n")), Err(Refusal::MalformedText)),
        (signed(format!("{ORIGIN}\n18446744073709551616\n{root}\n")), Err(Refusal::MalformedText)),
        (signed(format!("other.test\n7\n{root}\n")), Err(Refusal::OtherOrigin)),
    ];
    let size = |note: &str| Checkpoint::open(note, &Trust::own(ORIGIN, &keys)).map(|checkpoint| checkpoint.size);
    for (note, verdict) in cases {
        assert_eq!(size(&note), verdict, "{note}");
        assert_eq!(size(&Checkpoint::find(&note).unwrap()), verdict, "as it is found: {note}");
    }
    for text in [format!("{ORIGIN}\n7\nAAAA\n"), format!("{ORIGIN}\n7\n"), format!("{ORIGIN}\n7\n{root}\n\nmore\n")] {
        assert_eq!(size(&signed(text.clone())), Err(Refusal::MalformedText), "{text}");
        assert!(Checkpoint::find(signed(text)).is_none_or(|note| size(&note).is_err()));
    }
}

#[test]
fn a_bundle_with_a_bad_second_signature_is_not_genuine() {
    let lines: Vec<&str> = std::str::from_utf8(&SAMPLE).unwrap().lines().collect();
    for (number, member) in [(1, "checkpoint"), (5, "seal")] {
        let (mut lines, mut altered) = (lines.clone(), serde_json::from_str::<Value>(lines[number - 1]).unwrap());
        let note = altered[member].as_str().unwrap();
        altered[member] = format!("{note}{}", spoiled(note)).into();
        let altered = altered.to_string();
        lines[number - 1] = &altered;
        let problem = report((lines.join("\n") + "\n").as_bytes()).problem.unwrap();
        assert!(problem.starts_with(&format!("line {number}:")), "{problem}");
    }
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
