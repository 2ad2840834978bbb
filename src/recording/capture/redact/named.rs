//! Secrets in text that follow their name: `DB_PASSWORD=x`, `"token": "x"`, "the door code is 4711".
//!
//! Only the one value goes, never the rest of the line, so a name cannot be used to hide a note.

use std::ops::Range;

use super::keys::{self, has};
use super::{REDACTED, is_secret};
use crate::base::config::Settings;

/// A longer quotation is a sentence, of which only the first word goes.
const MOST_QUOTED_WORDS: usize = 6;

/// Keeps the search for a closing quote or bracket linear.
const LONGEST_VALUE: usize = 8192;

/// How many words may stand between a name and its colon, as in "password for the guest network: x".
const REACH: usize = 5;

/// What people write in place of a secret.
const NO_SECRET: &str = "a all always an are as ask at been by can contact default disabled do does empty enabled every \
    failed false for from has in is it kept lost may must n/a needs never new no none not now null ok on only optional \
    pending per please rdp required reset same see sent set should stored tba tbc tbd that the this to todo true \
    unchanged unknown use via was will with yes";

const SCHEMES: &str = "bearer basic token digest ntlm negotiate apikey bot";

/// How surely what follows a name is its value.
#[derive(Clone, Copy, PartialEq)]
enum Link {
    Assignment,
    Label,
    Prose,
}

pub(super) fn find(text: &str, settings: &Settings, spans: &mut Vec<Range<usize>>) {
    let is_name = |letter: char| letter.is_alphanumeric() || "_-.".contains(letter);
    let (mut at, mut previous, mut since_name) = (0, "", REACH);
    while let Some(skipped) = text[at..].find(is_name) {
        let start = at + skipped;
        let end = text[start..].find(|letter| !is_name(letter)).map_or(text.len(), |length| start + length);
        let (gap, name, before) = (&text[at..start], &text[start..end], &text[..start]);
        if gap.contains(['\n', ',', ';', '<', '>']) || previous.ends_with('.') {
            (previous, since_name) = ("", REACH);
        }
        at = end;
        let is_host = before.ends_with("//") || before.ends_with('@');
        if is_host || name.ends_with('.') || !might_lead_to_value(&text[end..], since_name < REACH, name) {
            (previous, since_name) = (name, since_name + 1);
            continue;
        }
        let (word, earlier) = (name.to_lowercase(), previous.to_lowercase());
        let is_parameter = (before.ends_with(['?', '&']) || before.ends_with("&amp;"))
            && keys::words(name).last().is_some_and(|last| has("key sig signature", last));
        let is_phrase =
            || !name.is_ascii() && !is_secret(previous, settings) && is_secret(&format!("{previous} {name}"), settings);
        let is_sure = is_parameter || is_secret(name, settings) || keys::is_pair(&earlier, &word) || is_phrase();
        let is_near = since_name < REACH && !keys::is_descriptor(&word);
        (previous, since_name) = (
            name,
            if is_sure {
                0
            } else if is_near {
                since_name + 1
            } else {
                REACH
            },
        );
        if has("login logon user username account", &word) {
            spans.extend(password_after_login(text, end));
        }
        let Some((link, from)) = link(text, start, end).filter(|_| is_sure || is_near) else { continue };
        let is_bare = link == Link::Prose && text[end..from].trim().is_empty();
        if !is_sure && (is_bare || link == Link::Assignment) {
            continue;
        }
        let link = if is_sure { link } else { Link::Prose };
        let is_numeric =
            keys::words(name).last().is_some_and(|last| has("pin code puk passcode combination combo cvv cvc", last));
        let found = values(text, from, link, is_numeric || (!is_sure && !is_bare), before.ends_with(['?', '&', '#']));
        if let Some(last) = found.last() {
            (at, since_name) = (last.end, REACH);
        }
        spans.extend(found);
    }
}

/// "Login: admin / x"
fn password_after_login(text: &str, name_end: usize) -> Option<Range<usize>> {
    let text = &text[..text.floor_char_boundary(name_end + 256)];
    let rest = text[name_end..].trim_start_matches([':', ' ']).trim_start_matches("is ");
    let rest = rest.trim_start_matches(|letter: char| !letter.is_whitespace() && !"/:".contains(letter));
    let rest = [" / ", "/", ":"].iter().find_map(|sign| rest.strip_prefix(sign))?;
    let (from, password) = (text.len() - rest.len(), &rest[bare(rest, false)]);
    (looks_made_up(password, false) && !password.starts_with('/') && text[name_end..].starts_with([':', ' ']))
        .then(|| from..from + password.len())
}

/// Spares the words of ordinary sentences the look-up.
fn might_lead_to_value(rest: &str, is_near_a_name: bool, name: &str) -> bool {
    let lower = name.as_bytes().iter().take(3).map(u8::to_ascii_lowercase).collect::<Vec<_>>();
    is_near_a_name
        || rest.trim_start_matches([' ', '\t']).starts_with([':', '：', '=', '"', '\'', '\\', '>', ']'])
        || name.contains(['_', '-'])
        || [
            "pas", "pw", "pin", "psk", "puk", "sec", "tok", "key", "cod", "com", "cre", "ken", "wac", "con", "sen",
            "cv", "log", "use", "acc",
        ]
        .iter()
        .any(|start| lower.starts_with(start.as_bytes()))
}

/// What joins the name at `start..end` to a value, and where that begins.
fn link(text: &str, start: usize, end: usize) -> Option<(Link, usize)> {
    let (before, after) = (&text[..start], &text[end..]);
    let closed = after.trim_start_matches(['\\', '"', '\'', ']']);
    let (is_quoted, rest) = (closed.len() < after.len(), closed.trim_start_matches([' ', '\t']));
    let place = |link, rest: &str| Some((link, text.len() - rest.trim_start_matches([' ', '\t']).len()));
    if let Some(rest) = ["=>", ":=", "="].iter().find_map(|sign| rest.strip_prefix(sign)) {
        return place(Link::Assignment, rest);
    }
    if let Some(rest) = rest.strip_prefix([':', '：']) {
        return place(if is_quoted { Link::Assignment } else { Link::Label }, rest);
    }
    if is_quoted {
        // `<add key="Password" value="x">`
        if let Some(rest) =
            rest.strip_prefix("value=").filter(|_| before.ends_with("key=\"") || before.ends_with("name=\""))
        {
            return place(Link::Assignment, rest);
        }
        // `define('NAME', 'x')`, and PHP's serialized `"name";s:1:"x"`.
        let is_call = before.trim_end_matches(['"', '\'', ' ']).ends_with('(');
        let typed = rest.strip_prefix(';').and_then(|rest| match rest.split_at_checked(2)? {
            ("i:", number) => Some(number),
            ("s:" | "a:", rest) => rest.trim_start_matches(|digit: char| digit.is_ascii_digit()).strip_prefix(':'),
            _ => None,
        });
        return place(Link::Assignment, typed.or(rest.strip_prefix(',').filter(|_| is_call))?);
    }
    if let Some(rest) = after.strip_prefix('>').filter(|_| before.ends_with('<')) {
        return place(Link::Assignment, rest);
    }
    if rest.len() == after.len() {
        return None;
    }
    if text[start..].starts_with('-') {
        return place(Link::Label, rest).filter(|_| !rest.starts_with('-'));
    }
    // The digits are a switch's kind of encoding, as in `enable secret 5 …`.
    let fillers = ["is: ", "is now ", "is ", "was ", "now ", "to ", "ist ", "- ", "0 ", "5 ", "7 ", "8 ", "9 "];
    place(Link::Prose, fillers.iter().find_map(|filler| rest.strip_prefix(filler)).unwrap_or(rest))
}

fn values(text: &str, from: usize, link: Link, allows_digits: bool, is_in_url: bool) -> Vec<Range<usize>> {
    let rest = &text[from..text.floor_char_boundary(from + LONGEST_VALUE)];
    if rest.starts_with(['{', '['])
        && link == Link::Assignment
        && !rest.starts_with(REDACTED)
        && rest[1..].starts_with(['"', '\\', 's', 'i', '{'])
    {
        return strings_in_brackets(rest).map(|span| from + span.start..from + span.end).collect();
    }
    let (span, is_quoted) = quoted(rest).map_or_else(|| (bare(rest, is_in_url), false), |span| (span, true));
    let (value, after) = (&rest[span.clone()], &rest[span.end..]);
    let lower = value.to_lowercase();
    if let Some(after) = after.strip_prefix(' ').filter(|_| !is_quoted && has(SCHEMES, &lower)) {
        return values(text, from + rest.len() - after.len(), Link::Assignment, true, false);
    }
    // "admin / x"
    let second = after.strip_prefix(" / ").map(|after| (from + rest.len() - after.len(), bare(after, false)));
    let goes_on = after.strip_prefix(' ').is_some_and(|after| after.starts_with(char::is_alphanumeric));
    let is_verb =
        goes_on && value.chars().all(char::is_alphabetic) && (lower.ends_with("ed") || lower.ends_with("ing"));
    let is_count = value.len() < 4 && value.parse::<u16>().is_ok() && !allows_digits;
    let is_value = match link {
        _ if is_placeholder(value) || is_count => false,
        Link::Assignment => !has("true false null none yes no", &lower),
        Link::Label => is_quoted || !(has(NO_SECRET, &lower) || is_verb || is_address_or_date(value)),
        Link::Prose => (is_quoted && text[..from].ends_with(" is ")) || looks_made_up(value, allows_digits),
    };
    let first = is_value.then(|| from + span.start..from + span.end);
    first.into_iter().chain(second.filter(|_| is_value).map(|(at, span)| at + span.start..at + span.end)).collect()
}

/// What stands between the quotes that `rest` opens with.
pub(super) fn quoted(rest: &str) -> Option<Range<usize>> {
    let quote = ["\\\"", "\"", "'", "`"].into_iter().find(|quote| rest.starts_with(quote))?;
    let inner = &rest[quote.len()..];
    let end = inner.match_indices(quote).map(|(at, _)| at).find(|at| quote.len() > 1 || !inner[..*at].ends_with('\\'));
    let is_short = |end: &usize| inner[..*end].split(' ').count() <= MOST_QUOTED_WORDS && !inner[..*end].contains('\n');
    Some(quote.len()..quote.len() + end.filter(is_short).unwrap_or_else(|| bare(inner, false).end))
}

/// The word that `rest` opens with, less whatever setting or punctuation follows it.
pub(super) fn bare(rest: &str, is_in_url: bool) -> Range<usize> {
    let word = rest.split(|letter: char| letter.is_whitespace() || "\"<".contains(letter)).next().unwrap_or_default();
    let opens_setting = |at: usize| {
        let name =
            rest[at + 1..].trim_start_matches(|letter: char| letter.is_ascii_alphanumeric() || " _".contains(letter));
        name.starts_with('=') && name.len() + at + 2 < rest.len()
    };
    let next = word.match_indices([';', '&', ',']).find(|(at, sign)| (is_in_url && *sign == "&") || opens_setting(*at));
    0..next.map_or(word, |(at, _)| &word[..at]).trim_end_matches([';', ',', '.', ')', '\'', '}', '\\']).len()
}

fn strings_in_brackets(rest: &str) -> impl Iterator<Item = Range<usize>> {
    let (mut depth, mut at) = (0, 0);
    std::iter::from_fn(move || {
        loop {
            at += rest[at..].find(['{', '[', '}', ']', '"'])?;
            match rest.as_bytes()[at] {
                b'"' => {
                    let span = quoted(&rest[at..]).map(|span| at + span.start..at + span.end)?;
                    at = span.end + usize::from(rest[span.end..].starts_with('"'));
                    return Some(span);
                }
                b'{' | b'[' => depth += 1,
                _ if depth == 1 => return None,
                _ => depth -= 1,
            }
            at += 1;
        }
    })
}

fn is_placeholder(value: &str) -> bool {
    value.chars().all(|letter| "*•.-?".contains(letter))
        || ["${", "{{", "$(", "(", "%s", "[redacted"].iter().any(|opening| value.starts_with(opening))
}

fn is_address_or_date(value: &str) -> bool {
    let is_date = value.len() >= 7 && value.contains(['-', '/', '.']) && !value.contains(char::is_alphabetic) && {
        let numbers: Vec<&str> = value.split(['-', '/', '.']).collect();
        numbers.iter().any(|number| number.len() == 4 && number.starts_with("20")) || numbers.len() == 4
    };
    let is_mail = value
        .split_once('@')
        .and_then(|(_, host)| host.rsplit_once('.'))
        .is_some_and(|(_, ending)| ending.len() > 1 && ending.chars().all(|letter| letter.is_ascii_lowercase()));
    is_date || is_mail || value.contains("://")
}

/// Unlike a word of a sentence.
pub(super) fn looks_made_up(value: &str, allows_digits: bool) -> bool {
    let (has_digit, has_letter) = (value.contains(|c: char| c.is_ascii_digit()), value.contains(char::is_alphabetic));
    let has_sign = value.trim_end_matches(['!', '?']).contains(['!', '@', '#', '$', '%', '^', '&', '*', '+', '_']);
    let is_chain = value.split('-').filter(|part| part.len() > 2).count() > 2;
    !is_address_or_date(value)
        && match has_letter {
            true => value.len() >= 6 && (has_digit || has_sign || is_chain),
            false => value.len() >= 4 && has_digit && allows_digits && !value.contains(':'),
        }
}
