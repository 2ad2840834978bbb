//! An entry before it has a place in the chain.

use std::sync::Arc;

use super::Claims;
use super::entry::{Annex, Envelope, LogRow};
use super::settings::SealedSettings;
use crate::base::clock;
use crate::base::db::{Cell, literal};
use crate::ledger::event::{Context, Cut, Details, Event, Log, Recorded};

/// Room in a packet for all of a log row but its two values.
const ROW_OVERHEAD: usize = 8 << 10;

pub struct Draft {
    pub log: Log,
    pub envelope: Envelope,
    pub annex: Annex,
    /// Only the content of a new row; the whole of an adopted one.
    pub row: LogRow,
    pub context: Arc<Context>,
    pub status: Option<u16>,
    pub claims: Claims,
    /// They join the claims once they are encrypted.
    pub settings: Option<SealedSettings>,
}

impl Draft {
    pub fn new(recorded: Recorded, packet_limit: usize) -> Self {
        let Recorded { mut event, context, status } = recorded;
        fit_values(&mut event, packet_limit.saturating_sub(ROW_OVERHEAD));
        if event.log == Log::Site {
            event.details.file_name = event.file_name.take();
        }
        if let Some((id, login)) =
            context.via.as_ref().and_then(|via| via.impersonator).zip(context.impersonator_login.clone())
        {
            event.details.names.entry(format!("user:{id}")).or_insert(login);
        }
        if let Some(why) = &context.why {
            event.details.why = why.clone();
        }
        let envelope = Envelope {
            event_id: event.id.into_bytes().into(),
            occurred_at: clock::to_sql(event.time()).into(),
            log: event.log.name().into(),
            user_id: context.user_id.or((event.log != Log::Site).then_some(0)).into(),
            family: event.family.into(),
            action: event.action.into(),
            object_type: event.object_type.into(),
            object_id: event.object_id.into(),
            outcome: event.outcome.name().into(),
            scope: event.scope.into(),
            origin: event.origin.into(),
            ..Envelope::default()
        };
        let details = (event.details != Details::default()).then(|| serde_json::to_string(&event.details).ok());
        let annex = Annex {
            object_name: event.object_name.into(),
            metadata: event.metadata.into(),
            details: Cell::from(details.flatten()),
        };
        let row = LogRow {
            field_name: event.field_name.into(),
            old_value: event.old_value.into(),
            new_value: event.new_value.into(),
            file_name: event.file_name.into(),
            ..LogRow::default()
        };
        let (claims, mut settings) = (
            Claims {
                site_state: event.site_state,
                via: context.via.clone(),
                imported: event.imported,
                ..Claims::default()
            },
            event.settings,
        );
        // A change that was held has no time but its event's.
        for version in
            settings.iter_mut().filter(|sealed| !sealed.is_whole).flat_map(|change| change.values.values_mut())
        {
            version.at = version.at.max(event.at);
        }
        Self { log: event.log, envelope, annex, row, context, status, claims, settings }
    }
}

/// Cuts values until their row fits one packet. A larger row could be smuggled in piece by piece,
/// but a dump of it could not be restored.
pub fn fit_values(event: &mut Event, room: usize) {
    let length = |value: &Option<String>| value.as_ref().map_or(0, String::len);
    if 2 * (length(&event.old_value) + length(&event.new_value)) <= room {
        return;
    }
    let [old, new] =
        [&event.old_value, &event.new_value].map(|value| value.as_ref().map_or(0, |text| literal(text).len()));
    // The new value has first call on the room: the old one is mostly in the entry before.
    let new_room = room - old.min(room / 8);
    cut_to(&mut event.new_value, &mut event.details.new_cut, new_room);
    cut_to(&mut event.old_value, &mut event.details.old_cut, room - new.min(new_room));
}

fn cut_to(value: &mut Option<String>, earlier_cut: &mut Option<Cut>, room: usize) {
    let Some(text) = value.as_mut().filter(|text| literal(&**text).len() > room) else {
        return;
    };
    let mark = earlier_cut.get_or_insert_with(|| Cut::of(text)).mark();
    if let Some(start) = text.strip_suffix(&mark) {
        text.truncate(start.len());
    }
    let room = room.saturating_sub(mark.len());
    // Escaping at most doubles a byte, so dropping half the excess never drops too much.
    while let Some(excess) = literal(&*text).len().checked_sub(room).filter(|excess| *excess > 0 && !text.is_empty()) {
        text.truncate(text.floor_char_boundary(text.len().saturating_sub(excess.div_ceil(2))));
    }
    text.push_str(&mark);
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::base::testing::seeded;

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn values_fit_and_each_is_whole_or_a_marked_start(old in "[a'北\n]{0,900}", new in "[a'北\n]{0,900}") {
            let mut event = Event { old_value: Some(old.clone()), new_value: Some(new.clone()), ..Event::default() };
            fit_values(&mut event, 2000);
            let kept = [(old, event.old_value.unwrap(), event.details.old_cut), (new, event.new_value.unwrap(), event.details.new_cut)];
            prop_assert!(kept.iter().map(|(_, stored, _)| literal(stored).len()).sum::<usize>() <= 2000);
            let all_fits = kept.iter().map(|(whole, ..)| literal(whole).len()).sum::<usize>() <= 2000;
            prop_assert_eq!(all_fits, kept.iter().all(|(.., cut)| cut.is_none()));
            for (whole, stored, cut) in kept {
                match cut {
                    None => prop_assert_eq!(whole, stored),
                    Some(cut) => {
                        prop_assert_eq!(&cut, &Cut::of(&whole));
                        prop_assert!(whole.starts_with(stored.strip_suffix(&cut.mark()).unwrap()));
                    }
                }
            }
        }
    }
}
