//! What an owner may do to the fields of a post type: add, rename, order and remove them.

use serde::{Deserialize, Serialize};
use unicode_normalization::UnicodeNormalization;

use super::import::as_header;
use super::validate;
use crate::base::config::Settings;
use crate::base::error::{Error, Result};
use crate::base::fields::{BUILT_IN, Field, Group, Kind, NEEDED, OWN_KINDS};
use crate::base::limits::{FIELDS_OF_A_TYPE, LABEL_CHARS, LIST_ITEMS};
use crate::recording::capture::is_secret;

/// A record, an edit or an entry uses these names for something else.
const RESERVED: &str = "id title type content categories category archived post_status modified rights link excerpt \
    slug date author parent order reason confirm_move confirm_location rest_route";

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct OwnField {
    /// Also its meta key. It is empty for a field that is being added, and never changes afterwards.
    pub name: String,
    pub label: String,
    pub kind: Kind,
    pub group: Group,
    pub choices: Vec<String>,
    pub client: bool,
    pub technician: bool,
    /// It is out of forms, files and the API. Its values and its history stay.
    pub removed: bool,
}

impl OwnField {
    pub fn as_field(&self) -> Field {
        Field { name: self.name.clone(), key: self.name.clone(), kind: self.kind, ..Field::default() }
    }
}

/// A name made from the label. `is_taken` knows the names of fields that `settings` does not have.
pub fn free_name(label: &str, post_type: &str, is_taken: impl Fn(&str) -> bool, settings: &Settings) -> String {
    let letters: String =
        label.nfd().filter(|c| c.is_ascii() || !unicode_normalization::char::is_combining_mark(*c)).collect();
    let words = Vec::from_iter(letters.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()));
    let stem = format!("{:.48}", words.join("_").to_lowercase());
    let stem = if stem.starts_with(char::is_alphabetic) { stem } else { format!("custom_{stem}") };
    let stem = stem.trim_end_matches('_');
    let numbered = (2..).map(|number| format!("{stem}_{number}"));
    [stem.to_string()]
        .into_iter()
        .chain(numbered)
        .find(|name| !is_taken(name) && is_free(name, post_type, settings))
        .unwrap_or_default()
}

fn is_free(name: &str, post_type: &str, settings: &Settings) -> bool {
    let is_plain = name.len() <= 64
        && name.starts_with(char::is_lowercase)
        && name.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'_'));
    // A projection has the name of a reference beside its id.
    let has_it = |field: &Field| {
        field.name == name
            || field.key == name
            || (field.kind.reference().is_some() && name.strip_suffix("_name") == Some(&field.name))
    };
    is_plain
        && !RESERVED.split_whitespace().any(|reserved| reserved == name)
        && !settings.fields(post_type).iter().chain(BUILT_IN.get(post_type).into_iter().flatten()).any(has_it)
}

/// A field's values are stored as plain text, and go into exports.
pub fn suggests_a_secret(label: &str, settings: &Settings) -> bool {
    let as_key = label.to_lowercase().split_whitespace().collect::<Vec<_>>().join("_");
    is_secret(&as_key, settings)
}

/// The fields as they are to be stored. One of `present` that `wanted` leaves out is kept, since someone else has just added it.
pub fn plan(
    post_type: &str,
    present: &[OwnField],
    mut wanted: Vec<OwnField>,
    settings: &Settings,
) -> Result<Vec<OwnField>> {
    let unseen =
        Vec::from_iter(present.iter().filter(|field| wanted.iter().all(|other| other.name != field.name)).cloned());
    wanted.extend(unseen);
    if wanted.len() > FIELDS_OF_A_TYPE {
        return Err(Error::BadRequest(format!("a post type can have at most {FIELDS_OF_A_TYPE} fields")));
    }
    let mut planned = Vec::<OwnField>::new();
    for field in &wanted {
        let refusal = |problem: String| Error::BadRequest(format!("the field “{:.60}” {problem}", field.label));
        let mut field = tidy(field, post_type, present, settings).map_err(refusal)?;
        let is_twin = |other: &OwnField| {
            let has_its_label = !other.removed && !field.removed && as_header(&other.label) == as_header(&field.label);
            has_its_label || other.name == field.name
        };
        if planned.iter().any(is_twin) {
            return Err(refusal("has the label of another field; give it one of its own".into()));
        }
        if field.name.is_empty() {
            let is_taken = |name: &str| wanted.iter().chain(&planned).any(|other| other.name == name);
            field.name = free_name(&field.label, post_type, is_taken, settings);
        }
        planned.push(field);
    }
    Ok(planned)
}

fn tidy(given: &OwnField, post_type: &str, present: &[OwnField], settings: &Settings) -> validate::Checked<OwnField> {
    let line = |text: &String| validate::line(&text.as_str().into());
    let label =
        line(&given.label).ok().filter(|label| !as_header(label).is_empty() && label.chars().count() <= LABEL_CHARS);
    let mut field = OwnField {
        label: label
            .ok_or(format!("needs a label of one line, with a letter or digit and at most {LABEL_CHARS} characters"))?,
        choices: Vec::new(),
        ..given.clone()
    };
    let before = present.iter().find(|known| known.name == field.name);
    match BUILT_IN.get(post_type).into_iter().flatten().find(|built_in| built_in.name == field.name) {
        Some(built_in) if built_in.kind != Kind::Secret => field.kind = built_in.kind,
        None if OWN_KINDS.contains(&field.kind) => {}
        _ => return Err("is of a kind that cannot be chosen".into()),
    }
    if before.is_none_or(|before| before.label != field.label) && suggests_a_secret(&field.label, settings) {
        return Err("seems meant for a secret, and fields are not encrypted. Keep secrets in the vault".into());
    }
    if before.is_none() && !field.name.is_empty() && !is_free(&field.name, post_type, settings) {
        return Err(format!("cannot have the name {:.60}", field.name));
    }
    if field.removed && NEEDED.contains(&&*field.name) {
        return Err("cannot be removed, because access and the lists of records depend on it".into());
    }
    for choice in given.choices.iter().filter(|_| field.kind == Kind::Choice) {
        let choice = line(choice).map_err(|problem| format!("has a choice that {problem}"))?;
        if !choice.is_empty() && !field.choices.contains(&choice) {
            field.choices.push(choice);
        }
        if field.choices.len() > LIST_ITEMS {
            return Err(format!("can have at most {LIST_ITEMS} choices"));
        }
    }
    if field.kind == Kind::Choice && field.choices.is_empty() {
        return Err("needs at least one choice".into());
    }
    Ok(field)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn field(name: &str, label: &str) -> OwnField {
        OwnField { name: name.into(), label: label.into(), ..OwnField::default() }
    }

    #[test]
    fn a_new_field_gets_a_name_that_nothing_else_has() {
        let present = [OwnField { removed: true, ..field("cost", "Cost") }];
        let labels = ["Größe (m²)", "Type", "Client name", "2nd owner", "部屋", "階", "Cost", "Model!"];
        let planned =
            plan("asset", &present, labels.map(|label| field("", label)).into(), &Settings::default()).unwrap();
        assert_eq!(
            Vec::from_iter(planned.iter().map(|field| &*field.name)),
            [
                "gro_e_m",
                "type_2",
                "client_name_2",
                "custom_2nd_owner",
                "custom",
                "custom_2",
                "cost_2",
                "model_2",
                "cost"
            ]
        );
    }

    #[test]
    fn a_field_that_would_do_harm_is_refused_with_the_reason() {
        let present = [field("client", "Client"), field("room", "Room")];
        for (wanted, reason) in [
            (field("", "Admin password"), "vault"),
            (field("room", "Wi-Fi PSK"), "vault"),
            (field("", "ROOM"), "label of another"),
            (field("", " - "), "needs a label"),
            (field("_edit_lock", "Lock"), "cannot have the name"),
            (field("_vault_credentials", "Mine"), "kind"),
            (OwnField { kind: Kind::Post, ..field("", "Parent") }, "kind"),
            (OwnField { kind: Kind::Choice, choices: vec![" ".into()], ..field("", "Size") }, "one choice"),
            (OwnField { removed: true, ..field("client", "Client") }, "cannot be removed"),
        ] {
            let refusal = plan("asset", &present, vec![wanted], &Settings::default()).unwrap_err().to_string();
            assert!(refusal.contains(reason), "{refusal}");
        }
    }
}
