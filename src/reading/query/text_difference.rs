//! The passages in which two texts differ, found in bounded time whatever their size.

use std::time::{Duration, Instant};

use serde::Serialize;
use similar::{ChangeTag, DiffTag, TextDiff};

/// After this the comparison gets coarser: it is still true, but marks more than has changed.
const PATIENCE: Duration = Duration::from_secs(1);

const MOST_BYTES: usize = 200_000;
const MOST_PASSAGES: usize = 2000;

/// Of the unchanged text on each side of a change.
const CONTEXT_BYTES: usize = 120;

/// Each piece with whether it has changed.
type Pieces = Vec<(bool, String)>;

#[derive(Default, Serialize)]
pub struct TextDifference {
    /// The number of each one's first line in the old text, and its two sides.
    passages: Vec<(usize, Pieces, Pieces)>,
    /// Further passages that differ.
    more: usize,
}

impl TextDifference {
    pub fn of(old: &str, new: &str) -> Self {
        let deadline = Instant::now() + PATIENCE;
        let (old_lines, new_lines) =
            (Vec::from_iter(old.split_inclusive('\n')), Vec::from_iter(new.split_inclusive('\n')));
        let operations =
            similar::capture_diff_slices_deadline(similar::Algorithm::Myers, &old_lines, &new_lines, Some(deadline));
        let (mut difference, mut bytes) = (Self::default(), 0);
        for (tag, before, after) in operations.iter().map(|operation| operation.as_tag_tuple()) {
            // As many lines on both sides are most likely the same ones, edited.
            let step = if before.len() == after.len() { 1 } else { before.len().max(after.len()) };
            for start in (0..before.len().max(after.len())).step_by(step.max(1)).filter(|_| tag != DiffTag::Equal) {
                if bytes > MOST_BYTES || difference.passages.len() == MOST_PASSAGES {
                    difference.more += 1;
                    continue;
                }
                let part = |lines: &[&str]| lines.iter().skip(start).take(step).copied().collect::<String>();
                let [left, right] =
                    by_word(&part(&old_lines[before.clone()]), &part(&new_lines[after.clone()]), deadline);
                bytes += left.iter().chain(&right).map(|piece| piece.1.len()).sum::<usize>();
                difference.passages.push((before.start + start + 1, left, right));
            }
        }
        difference
    }
}

fn by_word(old: &str, new: &str, deadline: Instant) -> [Pieces; 2] {
    let mut sides = [Pieces::new(), Pieces::new()];
    for change in TextDiff::configure().deadline(deadline).diff_words(old, new).iter_all_changes() {
        let is_changed = change.tag() != ChangeTag::Equal;
        for (side, _) in
            sides.iter_mut().zip([ChangeTag::Insert, ChangeTag::Delete]).filter(|side| side.1 != change.tag())
        {
            match side.last_mut() {
                Some((was_changed, text)) if *was_changed == is_changed => text.push_str(change.value()),
                _ => side.push((is_changed, change.value().into())),
            }
        }
    }
    for side in &mut sides {
        let mut room = MOST_BYTES / 2;
        side.retain_mut(|(is_changed, text)| {
            let (had_room, kept) = (room > 0, if *is_changed { room / 2 } else { CONTEXT_BYTES });
            if text.len() > 2 * kept + CONTEXT_BYTES {
                text.replace_range(
                    text.floor_char_boundary(kept)..text.floor_char_boundary(text.len() - kept),
                    " […] ",
                );
            }
            room = room.saturating_sub(text.len());
            text.push_str(if room == 0 { " […]" } else { "" });
            had_room
        });
    }
    sides
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn one_word_of_a_long_page_is_found_with_or_without_line_breaks() {
        for (gap, line) in [("\n", 3001), (" ", 1)] {
            let page =
                |word: &str| format!("{0}The fan is {word} now.{gap}{0}", format!("Some filler.{gap}").repeat(3000));
            let found = TextDifference::of(&page("noisy"), &page("quiet"));
            let [(number, old, new)] = &found.passages[..] else { panic!("one passage differs") };
            assert_eq!((*number, &old[1], &new[1]), (line, &(true, "noisy".into()), &(true, "quiet".into())));
            assert!(json!(found).to_string().len() < 2000);
        }
    }

    #[test]
    fn what_is_past_the_limit_is_counted() {
        let lines = |word: &str| (0..2100).map(|number| format!("{word} {number}\n")).collect::<String>();
        let found = TextDifference::of(&lines("old"), &lines("new"));
        assert_eq!((found.passages.len(), found.more), (MOST_PASSAGES, 100));
    }
}
