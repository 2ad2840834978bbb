//! Finds a checkpoint in what people keep of one: a mail, a page, or what a webhook or a forwarder received.
//!
//! Only the wrapping is undone here. Whether the note holds is for its signatures to say, so the first note that is
//! found is the answer, and no other reading of the file is tried where it fails.

use std::borrow::Cow;

use base64::prelude::*;
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use mailparse::{MailHeaderMap, ParsedMail};
use quoted_printable::ParseMode;
use serde_json::Value;

use super::reflow;

/// How many wrappings deep a note may lie. A mail that was forwarded as an attachment has two.
const DEEPEST: u8 = 6;

pub fn find(bytes: &[u8]) -> Option<String> {
    in_bytes(bytes, DEEPEST)
}

fn in_bytes(bytes: &[u8], depth: u8) -> Option<String> {
    let depth = depth.checked_sub(1)?;
    let text = decode(bytes);
    if let Ok(json) = serde_json::from_str(&text) {
        return in_json(&json, depth);
    }
    // A mail names the charset of each part, unless an editor has turned all of it into UTF-16.
    let source =
        if bytes.contains(&0) { text.as_bytes() } else { bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes) };
    let mails: Vec<ParsedMail> = messages(source).into_iter().filter_map(mail).collect();
    if let Some(note) = mails.iter().find_map(|mail| in_mail(mail, depth)) {
        return Some(note);
    }
    in_text(&text).or_else(|| in_bare_body(&text)).or_else(|| {
        // What was already searched as a mail is not searched again, or the work would double with each wrapping.
        text.lines().filter(|_| mails.is_empty()).find_map(|line| in_json(&json_within(line)?, depth))
    })
}

fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let encoding = match (Encoding::for_bom(bytes), bytes) {
        (Some((encoding, _)), _) => encoding,
        (None, [1..=255, 0, 1..=255, 0, ..]) => UTF_16LE,
        (None, [0, 1..=255, 0, 1..=255, ..]) => UTF_16BE,
        _ if bytes.utf8_chunks().any(|chunk| chunk.valid().contains(reflow::DASH)) => encoding_rs::UTF_8,
        _ if str::from_utf8(bytes).is_ok() => encoding_rs::UTF_8,
        // Every Windows code page of one byte has the dash in the same place.
        _ => WINDOWS_1252,
    };
    encoding.decode(bytes).0
}

/// Those of an mbox file, or else the one.
fn messages(source: &[u8]) -> Vec<&[u8]> {
    let source = source.trim_ascii_start();
    let is_mailbox = source.starts_with(b"From ");
    let starts = (1..source.len()).filter(|&at| is_mailbox && source[at - 1..].starts_with(b"\nFrom "));
    let bounds: Vec<usize> = [0].into_iter().chain(starts).chain([source.len()]).collect();
    bounds.windows(2).map(|pair| &source[pair[0]..pair[1]]).collect()
}

fn mail(source: &[u8]) -> Option<ParsedMail<'_>> {
    let names_its_form = |mail: &ParsedMail| {
        ["Content-Type", "Content-Transfer-Encoding"].iter().any(|name| mail.headers.get_first_header(name).is_some())
    };
    mailparse::parse_mail(source).ok().filter(names_its_form)
}

fn in_mail(mail: &ParsedMail, depth: u8) -> Option<String> {
    if !mail.subparts.is_empty() {
        return mail.subparts.iter().find_map(|part| in_mail(part, depth));
    }
    let mut body = mail.get_body_raw().ok()?;
    // Pasted text is UTF-8 whatever its header says.
    if mail.ctype.params.contains_key("charset") && str::from_utf8(&body).is_err() {
        body = mail.get_body().ok()?.into();
    }
    if mail.ctype.params.get("delsp").is_some_and(|value| value.eq_ignore_ascii_case("yes")) {
        body = unflow(&decode(&body)).into();
    }
    in_bytes(&body, depth)
}

/// RFC 3676 with `DelSp=yes`, which may break a line within a word.
fn unflow(text: &str) -> String {
    let (mut whole, mut goes_on) = (String::new(), false);
    for line in text.lines() {
        let unquoted = line.trim_start_matches('>');
        let content = unquoted.strip_prefix(' ').unwrap_or(unquoted);
        let part = content.strip_suffix(' ');
        if !goes_on {
            whole.push('\n');
        }
        whole.push_str(part.unwrap_or(content));
        goes_on = part.is_some();
    }
    whole
}

/// A body that was copied without the headers that say how it is encoded.
fn in_bare_body(text: &str) -> Option<String> {
    let body = if text.contains("=E2=80=94") {
        quoted_printable::decode(text, ParseMode::Robust).ok()?
    } else {
        BASE64_STANDARD.decode(text.split_whitespace().collect::<String>()).ok()?
    };
    in_text(&decode(&body))
}

/// As in a line of JSON Lines or of syslog.
fn json_within(line: &str) -> Option<Value> {
    let start = line.find("[{").into_iter().chain(line.find('{')).min()?;
    serde_json::Deserializer::from_str(&line[start..]).into_iter().next()?.ok()
}

fn in_json(json: &Value, depth: u8) -> Option<String> {
    match json {
        Value::String(text) => in_bytes(text.as_bytes(), depth),
        Value::Object(members) => members.values().find_map(|member| in_json(member, depth)),
        Value::Array(items) => {
            let lines: Option<Vec<&str>> = items.iter().map(Value::as_str).collect();
            lines
                .and_then(|lines| in_text(&lines.join("\n")))
                .or_else(|| items.iter().find_map(|item| in_json(item, depth)))
        }
        _ => None,
    }
}

fn in_text(text: &str) -> Option<String> {
    let lower = text.to_ascii_lowercase();
    let is_html = ["<br", "<div", "<p>", "<p ", "<pre", "<body"].iter().any(|tag| lower.contains(tag));
    is_html.then(|| reflow::note(&without_tags(text))).flatten().or_else(|| reflow::note(text))
}

fn without_tags(html: &str) -> String {
    let mut pieces = html.split('<');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for (tag, after) in pieces.map(|piece| piece.split_once('>').unwrap_or(("", piece))) {
        let name = tag.split(|c: char| !c.is_ascii_alphanumeric()).find(|word| !word.is_empty()).unwrap_or_default();
        if ["br", "div", "p", "pre", "tr", "blockquote", "body"].iter().any(|block| name.eq_ignore_ascii_case(block)) {
            text.push('\n');
        }
        text.push_str(after);
    }
    text
}
