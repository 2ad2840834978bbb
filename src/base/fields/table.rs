//! The one table of field definitions. The build also writes it out for PHP, so this file depends
//! on nothing but serde.

#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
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
    #[serde(other)]
    Text,
}

pub struct Definition {
    pub key: &'static str,
    pub label: &'static str,
    pub kind: Kind,
    pub types: &'static [&'static str],
    pub client: bool,
    pub technician: bool,
    pub choices: &'static [&'static str],
}

const ASSET: &[&str] = &["asset"];
const LOCATION: &[&str] = &["location"];
const BOTH: &[&str] = &["asset", "location"];
const TICKET: &[&str] = &["support_ticket"];
const SUBSCRIPTION: &[&str] = &["subscription"];

const STATUSES: &[&str] = &["Active", "Inactive", "Maintenance", "Decommissioned", "Pending"];
const CONDITIONS: &[&str] = &["New", "Excellent", "Good", "Fair", "Poor"];

const fn field(key: &'static str, label: &'static str, kind: Kind, types: &'static [&'static str]) -> Definition {
    Definition { key, label, kind, types, client: false, technician: false, choices: &[] }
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
    field("status",                "Status",                Kind::Choice, BOTH).one_of(STATUSES).clients_see().technicians_edit(),
    field("condition",             "Condition",             Kind::Choice, ASSET).one_of(CONDITIONS).technicians_edit(),
    field("asset_type",            "Asset Type",            Kind::Text,   ASSET).clients_see(),
    field("location_type",         "Location Type",         Kind::Text,   LOCATION).clients_see(),
    field("address",               "Address",               Kind::Notes,  LOCATION).clients_see(),
    field("ip_address",            "IP Address",            Kind::Ip,     ASSET),
    field("mac_address",           "MAC Address",           Kind::Mac,    ASSET),
    field("next_service_date",     "Next Service Date",     Kind::Date,   ASSET).technicians_edit(),
    field("last_service_date",     "Last Service Date",     Kind::Date,   ASSET).technicians_edit(),
    field("warranty_expiry",       "Warranty Expiry",       Kind::Date,   ASSET),
    field("assigned_to",           "Assigned To",           Kind::User,   BOTH).clients_see(),
    field("assigned_to_secondary", "Secondary Assignee",    Kind::User,   BOTH),
    field("primary_contact_name",  "Primary Contact Name",  Kind::Text,   BOTH),
    field("primary_contact_email", "Primary Contact Email", Kind::Email,  BOTH),
    field("primary_contact_phone", "Primary Contact Phone", Kind::Text,   BOTH),
    field("primary_contact_user",  "Primary Contact User",  Kind::User,   BOTH),
    field("service_notes",         "Service Notes",         Kind::Notes,  BOTH).technicians_edit(),
    field("urls",                  "URLs",                  Kind::Urls,   BOTH),
    field("client",                "Client",                Kind::Post,   BOTH),
    field("location",              "Location",              Kind::Post,   ASSET),
    field("_vault_credentials",    "Vault Credentials",     Kind::Secret, BOTH),
    field("_ticket_status",        "Ticket Status",         Kind::Choice, TICKET),
    field("_ticket_priority",      "Priority",              Kind::Choice, TICKET),
    field("_assigned_agent_id",    "Assigned Agent",        Kind::User,   TICKET),
    field("_customer_email",       "Customer Email",        Kind::Email,  TICKET),
    field("_subscription_details", "Subscription Details",  Kind::Map,    SUBSCRIPTION),
    field("_subscription_status",  "Subscription Status",   Kind::Choice, SUBSCRIPTION),
    field("_customer_id",          "Customer",              Kind::User,   SUBSCRIPTION),
];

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
