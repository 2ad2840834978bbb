//! Bytes to text. Only what the file marks or makes plain is assumed.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::refuse;
use crate::base::error::Result;

const SAMPLE_BYTES: usize = 1 << 20;

pub fn text(bytes: &[u8], label: Option<&str>, notes: &mut Vec<String>) -> Result<String> {
    let chosen = label.map(|label| {
        named(label).map_or_else(
            || refuse(format!("“{label}” is not an encoding; try windows-1252, utf-16le or shift_jis")),
            Ok,
        )
    });
    let (encoding, bytes) = match (Encoding::for_bom(bytes), chosen.transpose()?) {
        (Some((encoding, mark)), _) => (encoding, &bytes[mark..]),
        (None, Some(encoding)) => (encoding, bytes),
        (None, None) => (detect(bytes, notes)?, bytes),
    };
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let mut text = String::with_capacity(decoder.max_utf8_buffer_length_without_replacement(bytes.len()).unwrap_or(0));
    match decoder.decode_to_string_without_replacement(bytes, &mut text, true).0 {
        DecoderResult::InputEmpty => Ok(text),
        _ => refuse(format!(
            "line {} has bytes that are not {}; fix them, or give the file's encoding",
            text.matches('\n').count() + 1,
            encoding.name()
        )),
    }
}

fn named(label: &str) -> Option<&'static Encoding> {
    let label = match label.to_lowercase().as_str() {
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        _ => label,
    };
    Encoding::for_label_no_replacement(label.as_bytes())
}

fn detect(bytes: &[u8], notes: &mut Vec<String>) -> Result<&'static Encoding> {
    match bytes {
        [1..=0x7f, 0, 1..=0x7f, 0, ..] => return Ok(UTF_16LE),
        [0, 1..=0x7f, 0, 1..=0x7f, ..] => return Ok(UTF_16BE),
        _ => {}
    }
    let Err(error) = std::str::from_utf8(bytes) else { return Ok(UTF_8) };
    let (mut proper, mut stray) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        proper += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        stray += chunk.invalid().len();
    }
    if proper >= stray {
        return Ok(UTF_8);
    }
    let start = bytes[..error.valid_up_to()].iter().rposition(|byte| *byte == b'\n').unwrap_or(0);
    let sample = &bytes[start..bytes.len().min(start + SAMPLE_BYTES)];
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, start + sample.len() == bytes.len());
    let guess = detector.guess(None, Utf8Detection::Deny);
    // Western languages have their accents one or two at a time.
    let has_foreign_words = bytes.windows(4).any(|four| four.iter().all(|byte| !byte.is_ascii()));
    let western = WINDOWS_1252.decode(sample).0;
    if 4 * proper < stray && !has_foreign_words && (guess.decode(sample).0 == western || has_only_signs(&western)) {
        notes.push("The file is not UTF-8, and was read as Windows-1252. If that is wrong, give its encoding.".into());
        return Ok(WINDOWS_1252);
    }
    let line = bytes[..error.valid_up_to()].iter().filter(|byte| **byte == b'\n').count() + 1;
    refuse(format!(
        "line {line} is not UTF-8, and the file does not say what it is. It may be {}: give {} as its encoding, or save it as UTF-8",
        guess.name(),
        guess.name().to_lowercase()
    ))
}

/// As in "£400", which is too little for the detector. In a word, such a byte is another code page's letter.
fn has_only_signs(text: &str) -> bool {
    text.split(|c: char| c.is_ascii() && !c.is_ascii_alphabetic())
        .all(|word| word.is_ascii() || !word.contains(char::is_alphabetic))
}
