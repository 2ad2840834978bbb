//! Puts a note's lines back together after a mail program or a chat has quoted, indented, spaced or wrapped them.

use tlog_tiles::Hash;

/// What a signature's line starts with.
pub const DASH: char = '\u{2014}';

/// A key's id and an Ed25519 signature, in Base64.
const SIGNATURE_CHARS: usize = 92;

/// How far above the signatures the root may be, where extension lines follow it.
const MOST_EXTENSIONS: usize = 100;

struct Line {
    text: String,
    follows_a_gap: bool,
}

/// The first note whose text has a root in it.
pub fn note(text: &str) -> Option<String> {
    let lines = lines(text);
    (0..lines.len()).filter(|&at| lines[at].follows_a_gap && lines[at].text.starts_with(DASH)).find_map(|first| {
        let above = (2..first).rev().take(MOST_EXTENSIONS + 1).take_while(|&at| !lines[at].text.starts_with(DASH));
        let is_root = |&at: &usize| {
            Hash::parse_hash(&lines[at].text).is_ok() && lines[at - 1].text.ends_with(|c: char| c.is_ascii_digit())
        };
        let root = above.filter(is_root).last()?;
        let body: String = lines[root - 2..first].iter().map(|line| format!("{}\n", line.text)).collect();
        Some(format!("{body}\n{}", signatures(&lines[first..])))
    })
}

/// A malformed signature is kept, so that the note is refused. Only after a gap is it taken for the mail's own prose.
fn signatures(lines: &[Line]) -> String {
    let (mut block, mut lines) = (String::new(), lines.iter().peekable());
    while let Some(first) = lines.next_if(|line| line.text.starts_with(DASH)) {
        let mut words: Vec<String> = first.text.split_whitespace().map(Into::into).collect();
        while words.len() < 3
            && let Some(rest) = lines.next_if(|line| !line.text.starts_with(DASH))
        {
            words.extend(rest.text.split_whitespace().map(Into::into));
        }
        while let [_, _, signature] = &mut words[..]
            && let Some(rest) = lines.next_if(|line| continues(signature, &line.text))
        {
            signature.push_str(&rest.text);
        }
        let is_whole = matches!(&words[..], [_, _, signature] if signature.len() >= SIGNATURE_CHARS);
        if first.follows_a_gap && !block.is_empty() && !is_whole {
            break;
        }
        block += &(words.join(" ") + "\n");
    }
    block
}

fn continues(signature: &str, line: &str) -> bool {
    let is_base64 = |byte: u8| byte.is_ascii_alphanumeric() || b"+/=".contains(&byte);
    signature.len() + line.len() <= SIGNATURE_CHARS && !signature.ends_with('=') && line.bytes().all(is_base64)
}

/// Those that are not empty, without what was added on the way.
fn lines(text: &str) -> Vec<Line> {
    let (mut lines, mut follows_a_gap) = (Vec::new(), false);
    for line in unescape(text).replace("\r\n", "\n").replace('\u{200B}', "").split(['\n', '\r']) {
        let text = without_links(line.trim_start_matches(|c: char| c == '>' || c.is_whitespace())).trim().to_owned();
        let is_empty = text.is_empty();
        if !is_empty {
            lines.push(Line { text, follows_a_gap });
        }
        follows_a_gap = is_empty;
    }
    lines
}

/// An origin looks like a web address. Mail programs add `<http://…>` after one, and Slack writes `<http://…|origin>`.
fn without_links(line: &str) -> String {
    let mut pieces = line.split("<http");
    let start = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(start, |text, piece| match piece.split_once('>') {
        Some((link, after)) => text + link.split_once('|').map_or("", |(_, label)| label) + after,
        None => text + "<http" + piece,
    })
}

/// The character references of HTML that a note can have, which chats use too.
fn unescape(text: &str) -> String {
    let mut pieces = text.split('&');
    let start = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(start, |mut text, piece| {
        let (character, after) =
            piece.split_once(';').and_then(|(name, after)| Some((character(name)?, after))).unwrap_or(('&', piece));
        text.push(character);
        text + after
    })
}

fn character(name: &str) -> Option<char> {
    #[rustfmt::skip]
    const NAMED: [(&str, char); 10] = [
        ("mdash", DASH), ("nbsp", ' '), ("amp", '&'), ("lt", '<'), ("gt", '>'),
        ("plus", '+'), ("sol", '/'), ("equals", '='), ("colon", ':'), ("period", '.'),
    ];
    let Some(number) = name.strip_prefix('#') else {
        return NAMED.iter().find(|(known, _)| *known == name).map(|(_, character)| *character);
    };
    let code = number.strip_prefix(['x', 'X']).map_or_else(|| number.parse(), |hex| u32::from_str_radix(hex, 16));
    char::from_u32(code.ok()?)
}
