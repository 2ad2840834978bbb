//! The one table of field definitions. The build also writes it out for PHP, so this file depends
//! on nothing but serde.

#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    /// Yes or no, stored as 1 or 0.
    Boolean,
    /// One of a short list of words.
    Choice,
    /// `Y-m-d`, or `Ymd` as ACF stores it.
    Date,
    Email,
    Ip,
    /// Another plugin's counter or cache, which is not logged. A final `*` in its key matches any ending.
    Housekeeping,
    /// An array, or the row count of an ACF repeater.
    List,
    Mac,
    /// An array with named keys.
    Map,
    Notes,
    /// A decimal number, kept as it was written.
    Number,
    /// The id of another post.
    Post,
    /// Never stored.
    Secret,
    /// The id of a term.
    Term,
    /// A list of URLs.
    Urls,
    /// The id of a user.
    User,
    #[default]
    #[serde(other)]
    Text,
}

/// The headings of a record's form, in their order.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Group {
    Overview,
    Identity,
    Network,
    Service,
    Contact,
    #[default]
    More,
}

pub struct Definition {
    pub key: &'static str,
    pub label: &'static str,
    pub kind: Kind,
    #[allow(dead_code, reason = "read by the build: PHP draws the forms")]
    pub group: Group,
    pub types: &'static [&'static str],
    pub client: bool,
    pub technician: bool,
    pub choices: &'static [&'static str],
}

const ASSET: &[&str] = &["asset"];
const LOCATION: &[&str] = &["location"];
const PLACES: &[&str] = &["location", "client"];
const ALL: &[&str] = &["asset", "location", "client"];
const BOTH: &[&str] = &["asset", "location"];
const TICKET: &[&str] = &["support_ticket"];
const SUBSCRIPTION: &[&str] = &["subscription"];

const STATUSES: &[&str] = &["Active", "Inactive", "Maintenance", "Decommissioned", "Pending"];
const CONDITIONS: &[&str] = &["New", "Excellent", "Good", "Fair", "Poor"];

const fn field(
    key: &'static str,
    label: &'static str,
    kind: Kind,
    group: Group,
    types: &'static [&'static str],
) -> Definition {
    Definition { key, label, kind, group, types, client: false, technician: false, choices: &[] }
}

impl Definition {
    const fn clients_see(self) -> Self {
        Self { client: true, ..self }
    }

    const fn technicians_edit(self) -> Self {
        Self { technician: true, ..self }
    }

    const fn one_of(self, choices: &'static [&'static str]) -> Self {
        Self { choices, ..self }
    }

    /// Each built-in reference to a post is named after the type it refers to.
    pub fn post_type(&self) -> Option<&'static str> {
        (self.kind == Kind::Post).then_some(self.key)
    }
}

#[rustfmt::skip]
pub const FIELDS: &[Definition] = &[
    field("client",                "Client",                Kind::Post,   Group::Overview, BOTH),
    field("location",              "Location",              Kind::Post,   Group::Overview, ASSET),
    field("status",                "Status",                Kind::Choice, Group::Overview, BOTH).one_of(STATUSES).clients_see().technicians_edit(),
    field("condition",             "Condition",             Kind::Choice, Group::Overview, BOTH).one_of(CONDITIONS).technicians_edit(),
    field("asset_type",            "Asset Type",            Kind::Text,   Group::Identity, ASSET).clients_see(),
    field("asset_tag",             "Asset Tag",             Kind::Text,   Group::Identity, ASSET),
    field("serial_number",         "Serial Number",         Kind::Text,   Group::Identity, ASSET),
    field("manufacturer",          "Manufacturer",          Kind::Text,   Group::Identity, ASSET),
    field("model",                 "Model",                 Kind::Text,   Group::Identity, ASSET),
    field("purchase_date",         "Purchase Date",         Kind::Date,   Group::Identity, ASSET),
    field("location_type",         "Location Type",         Kind::Text,   Group::Identity, LOCATION).clients_see(),
    field("address",               "Address",               Kind::Notes,  Group::Identity, PLACES).clients_see(),
    field("ip_address",            "IP Address",            Kind::Ip,     Group::Network,  BOTH),
    field("mac_address",           "MAC Address",           Kind::Mac,    Group::Network,  BOTH),
    field("urls",                  "URLs",                  Kind::Urls,   Group::Network,  ALL),
    field("assigned_to",           "Assigned To",           Kind::User,   Group::Service,  BOTH).clients_see(),
    field("assigned_to_secondary", "Secondary Assignee",    Kind::User,   Group::Service,  BOTH),
    field("next_service_date",     "Next Service Date",     Kind::Date,   Group::Service,  BOTH).technicians_edit(),
    field("last_service_date",     "Last Service Date",     Kind::Date,   Group::Service,  BOTH).technicians_edit(),
    field("warranty_expiry",       "Warranty Expiry",       Kind::Date,   Group::Service,  BOTH),
    field("service_notes",         "Service Notes",         Kind::Notes,  Group::Service,  BOTH).technicians_edit(),
    field("primary_contact_name",  "Primary Contact Name",  Kind::Text,   Group::Contact,  ALL),
    field("primary_contact_email", "Primary Contact Email", Kind::Email,  Group::Contact,  ALL),
    field("primary_contact_phone", "Primary Contact Phone", Kind::Text,   Group::Contact,  ALL),
    field("primary_contact_user",  "Primary Contact User",  Kind::User,   Group::Contact,  BOTH),
    field("_vault_credentials",    "Vault Credentials",     Kind::Secret, Group::More,     BOTH),
    field("_ticket_status",        "Ticket Status",         Kind::Choice, Group::More,     TICKET),
    field("_ticket_priority",      "Priority",              Kind::Choice, Group::More,     TICKET),
    field("_assigned_agent_id",    "Assigned Agent",        Kind::User,   Group::More,     TICKET),
    field("_customer_email",       "Customer Email",        Kind::Email,  Group::More,     TICKET),
    field("_subscription_details", "Subscription Details",  Kind::Map,    Group::More,     SUBSCRIPTION),
    field("_subscription_status",  "Subscription Status",   Kind::Choice, Group::More,     SUBSCRIPTION),
    field("_customer_id",          "Customer",              Kind::User,   Group::More,     SUBSCRIPTION),
];

/// What an owner's own field can be.
#[rustfmt::skip]
pub const OWN_KINDS: &[Kind] = &[
    Kind::Text, Kind::Notes, Kind::Number, Kind::Date, Kind::Choice, Kind::Boolean, Kind::User, Kind::Email, Kind::Ip,
    Kind::Mac, Kind::Urls, Kind::List,
];

/// The access rules and the lists of records go by these, so they cannot be removed.
pub const NEEDED: &[&str] = &["client", "location", "status", "assigned_to", "assigned_to_secondary"];

/// Meta that WordPress and this plugin keep for themselves. A final `*` matches any ending.
pub const HOUSEKEEPING: &[&str] = &[
    "_acf_changed",
    "_edit_last",
    "_edit_lock",
    "_encloseme",
    "_oembed_*",
    "_pingme",
    "_tallystick_*",
    "_trackbackme",
    "_wp_desired_post_slug",
    "_wp_old_date",
    "_wp_old_slug",
    "_wp_trash_meta_*",
];
