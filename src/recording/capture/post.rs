//! Changes to a tracked post: its meta, columns, status, terms and files.

use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};
use serde_json::Value;

use super::facts::{
    Content, FileAction, FileChange, MetaChange, Names, Post, PostChange, StatusChange, Terms, TermsChange,
};
use super::redact::scrub_name;
use super::text::Text;
use super::withheld::digest;
use crate::base::clock;
use crate::base::config::Settings;
use crate::base::diff::{same, same_in_any_form, scalar_text};
use crate::base::fields::Kind;
use crate::base::limits::{KEY_CHARS, NAME_CHARS};
use crate::ledger::event::{Event, Form, Log, Source, family_of};

impl Post {
    pub(super) fn event(&self, action: &str) -> Event {
        let family = match self.family {
            Some(Content::Post) => "post",
            Some(Content::Media) => "media",
            Some(Content::Shop) => "shop",
            None => family_of(action),
        };
        Event {
            family: family.into(),
            object_type: Some(Text(self.post_type.clone()).fit(KEY_CHARS)),
            object_id: Some(self.id.to_string()),
            object_name: Some(scrub_name(self.title.clone(), &Settings::default()).fit(NAME_CHARS)),
            ..Event::new(Log::for_post_type(&self.post_type), action)
        }
    }
}

pub fn meta(change: MetaChange, settings: &Settings) -> Option<Event> {
    let MetaChange { post, key, old, new, old_unknown, has_twin, secret, names, label, kind } = change;
    if settings.ignores(&key.0) || is_acf_twin(&post, &key.0, &[&old, &new], has_twin, settings) {
        return None;
    }
    if key.0 == "_archived" {
        let is_set = |value| scalar_text(value).as_deref() == Some("1");
        return (old_unknown || is_set(&old) != is_set(&new))
            .then(|| post.event(if is_set(&new) { "archived" } else { "restored" }));
    }
    let has_other_forms = kind
        .or_else(|| settings.kind_of(&post.post_type, &key.0))
        .is_some_and(|kind| kind.reference().is_some() || matches!(kind, Kind::Choice | Kind::Date));
    let is_same = if has_other_forms { same_in_any_form } else { same };
    // Forms write an empty string for each input left blank, or delete its key: neither is an edit.
    if !old_unknown && (is_same(&old, &new) || (is_blank(&old) && is_blank(&new))) {
        return None;
    }
    let [old_digest, new_digest] = [&old, &new].map(|side| digest(post.id, &format!("meta:{}", key.0), side));
    let event = post.event("field_change");
    let has_secret_label = super::change::holds_text(kind)
        && label.as_ref().is_some_and(|label| super::labels_a_secret(&label.0, &key.0, settings));
    let event = if secret || has_secret_label {
        event.with_secret(Some(key), &old, &new)
    } else {
        event.with_change(Some(key), old, new, settings)
    };
    let mut event = event.with_names(names).with_label(label, kind).with_digests(old_digest, new_digest);
    if old_unknown {
        (event.old_value, event.details.old_form) = (Some("[unknown]".into()), Some(Form::Unknown));
    }
    Some(event)
}

/// ACF keeps `_status`, holding `field_64f0a1b2c3d4e`, beside each `status`. A value that only
/// starts like that is not enough: it takes the twin as well, or a key as ACF generates them.
pub(super) fn is_acf_twin(post: &Post, key: &str, values: &[&Value], has_twin: bool, settings: &Settings) -> bool {
    let is_field_key = |value: &Value| {
        value.as_str().and_then(|text| text.strip_prefix("field_")).is_some_and(|rest| {
            let is_generated = rest.len() == 13 && rest.bytes().all(|byte| byte.is_ascii_hexdigit());
            is_generated || (has_twin && rest.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte)))
        })
    };
    let mut given = values.iter().filter(|value| !is_blank(value)).peekable();
    key.starts_with('_')
        && given.peek().is_some()
        && given.all(|value| is_field_key(value))
        && settings.kind_of(&post.post_type, key).is_none()
}

pub(super) fn is_blank(value: &Value) -> bool {
    value.is_null() || value == ""
}

pub fn columns(change: PostChange, settings: &Settings) -> Vec<Event> {
    let mut events = Vec::new();
    for (field, pair) in change.columns {
        let (old, new) = (pair[0].clone(), pair[1].clone());
        // WordPress fills these in by itself as a post is first saved, published or trashed.
        let is_automatic = match field.as_str() {
            "date" => change.with_status && is_blank(&old) && is_about_now(&new),
            "slug" => {
                change.with_status
                    && [&old, &new]
                        .into_iter()
                        .any(|value| is_blank(value) || value.as_str().is_some_and(|slug| slug.contains("__trashed")))
            }
            "author" => same(&old, &0.into()),
            _ => false,
        };
        if is_automatic || same(&old, &new) {
            continue;
        }
        let reference = match field.as_str() {
            "author" => Some("user:"),
            "parent" => Some("post:"),
            _ => None,
        };
        let names = change.names.iter().filter(|(id, _)| reference.is_some_and(|kind| id.starts_with(kind)));
        let names: Names = names.map(|(id, name)| (id.clone(), name.clone())).collect();
        let [old_digest, new_digest] = [&old, &new].map(|side| digest(change.post.id, &format!("post:{field}"), side));
        let event = change.post.event("field_change").with_change(Some(Text(field)), old, new, settings);
        let mut event = event.with_names(names).with_digests(old_digest, new_digest);
        event.details.source = Some(Source::Post);
        events.push(event);
    }
    events
}

fn is_about_now(time: &Value) -> bool {
    let time = time.as_str().and_then(|time| clock::from_sql(time, &TimeZone::UTC));
    time.is_some_and(|time| time.duration_until(Timestamp::now()).abs() < SignedDuration::from_mins(2))
}

pub fn status(change: StatusChange, settings: &Settings) -> Option<Event> {
    (!same(&change.old, &change.new)).then(|| {
        let mut event = change.post.event("status_change").with_change(
            Some(Text("post_status".into())),
            change.old,
            change.new,
            settings,
        );
        event.details.source = Some(Source::Post);
        event
    })
}

pub fn terms(change: TermsChange, settings: &Settings) -> Option<Event> {
    let ids = |terms: &Terms| terms.iter().map(|(id, _)| *id).collect::<std::collections::BTreeSet<_>>();
    let field = taxonomy_field(&change.post.post_type, change.taxonomy);
    if ids(&change.old) == ids(&change.new) || settings.ignores(&field) {
        return None;
    }
    let mut event = change
        .post
        .event("field_change")
        .with_change(Some(Text(field)), term_list(&change.old), term_list(&change.new), settings)
        .with_names(term_names(&change.old).chain(term_names(&change.new)).collect());
    event.details.source = Some(Source::Terms);
    Some(event)
}

/// `asset-category` is an asset's `category`; any other taxonomy keeps its name.
pub(super) fn taxonomy_field(post_type: &str, taxonomy: String) -> String {
    if taxonomy.strip_prefix(post_type) == Some("-category") { "category".into() } else { taxonomy }
}

/// The names, sorted, or null for no terms.
pub(super) fn term_list(terms: &Terms) -> Value {
    let mut names: Vec<&str> = terms.iter().map(|(_, name)| name.0.as_str()).collect();
    names.sort_unstable();
    if names.is_empty() { Value::Null } else { names.into() }
}

pub(super) fn term_names(terms: &Terms) -> impl Iterator<Item = (String, Text)> {
    terms.iter().map(|(id, name)| (format!("term:{id}"), name.clone()))
}

pub fn file(change: FileChange) -> Option<Event> {
    let (action, renamed) = match change.change {
        FileAction::Added => ("file_uploaded", None),
        FileAction::Removed => ("file_deleted", None),
        FileAction::Retitled { old, new } => ("file_renamed", Some((old, new))),
        FileAction::Moved { old } if is_resized_copy(&old.0, &change.file_name.0) => return None,
        FileAction::Moved { old } => ("file_renamed", Some((old, change.file_name.clone()))),
    };
    if renamed.as_ref().is_some_and(|(old, new)| old == new) {
        return None;
    }
    let (old_value, new_value) = renamed.map(|(old, new)| (old.0, new.0)).unzip();
    let mut event =
        Event { old_value, new_value, file_name: Some(change.file_name.fit(NAME_CHARS)), ..change.post.event(action) };
    event.details.attachment_id = Some(change.attachment_id);
    Some(event)
}

/// On upload, WordPress swaps a large or sideways photo for a copy with a suffix.
fn is_resized_copy(old: &str, new: &str) -> bool {
    let stem = |name| std::path::Path::new(name).file_stem().and_then(|stem| stem.to_str()).unwrap_or_default();
    matches!(stem(new).strip_prefix(stem(old)), Some("-scaled" | "-rotated"))
}
