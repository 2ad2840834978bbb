//! What is kept of an edit to a source file. Code has no keys to go by, so a line that could hold
//! a secret is withheld whole.

use super::redact::{REDACTED, is_secret};
use crate::base::config::Settings;

/// A run of letters and digits this long is taken for a key.
const KEY_LIKE: usize = 20;

/// Each side from its first line that differs to its last.
pub fn changed_lines(old: &str, new: &str, settings: &Settings) -> (String, String) {
    let (old, new): (Vec<&str>, Vec<&str>) = (old.lines().collect(), new.lines().collect());
    let start = old.iter().zip(&new).take_while(|(old, new)| old == new).count();
    let end = old[start..].iter().rev().zip(new[start..].iter().rev()).take_while(|(old, new)| old == new).count();
    let keep = |lines: &[&str]| withhold(lines, settings)[start..lines.len() - end].join("\n");
    (keep(&old), keep(&new))
}

/// A statement that names a secret is withheld to its end, since the value may be on a later line.
fn withhold<'a>(lines: &[&'a str], settings: &Settings) -> Vec<&'a str> {
    let mut is_open = false;
    let mut judge = |line: &'a str| {
        let names_secret = line
            .split(|c: char| !c.is_ascii_alphanumeric() && !"_-".contains(c))
            .any(|word| word.eq_ignore_ascii_case("key") || is_secret(word, settings));
        let is_withheld = is_open || names_secret || has_key_like_run(line);
        is_open =
            (is_open || names_secret) && !line.trim_end().ends_with([';', '{', '}', '/']) && !line.trim().is_empty();
        if is_withheld { REDACTED } else { line }
    };
    lines.iter().map(|line| judge(line)).collect()
}

fn has_key_like_run(line: &str) -> bool {
    line.split(|c: char| !c.is_ascii_alphanumeric() && !"+=".contains(c))
        .any(|run| run.len() >= KEY_LIKE && run.contains(|c: char| c.is_ascii_digit()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_changed_lines_are_kept_and_none_that_may_hold_a_secret() {
        let old = "<?php\nsame();\ndefine('SMTP_PASSWORD',\n  'one');\nold();\nsame();";
        let new =
            "<?php\nsame();\ndefine('SMTP_PASSWORD',\n  'two');\nsend('a1b2c3d4e5f6a7b8c9d0e1');\nnew();\nsame();";
        assert_eq!(
            changed_lines(old, new, &Settings::default()),
            ("[redacted]\nold();".into(), "[redacted]\n[redacted]\nnew();".into())
        );
    }

    #[test]
    fn a_repeated_line_is_an_addition() {
        assert_eq!(changed_lines("a\na", "a\na\na", &Settings::default()), (String::new(), "a".into()));
    }
}
