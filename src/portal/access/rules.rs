//! Who may see and do what. The build also writes these tables out for PHP, which turns them into
//! WordPress's capability checks and query clauses, so this file depends on nothing.

/// How much of a record a viewer sees.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Eq, Ord)]
pub enum Sight {
    /// Only the fields that are marked for clients.
    Summary,
    Full,
}

/// Whose ids a record's fields must name.
#[derive(Clone, Copy, Debug)]
pub enum Tie {
    /// Any record will do, whatever its post status. Every other tie needs a published one.
    Any,
    Viewer,
    Clients,
}

/// A capability, what it shows, and of which records: those tied to the viewer by one of the fields.
#[rustfmt::skip]
pub const SIGHTS: &[(&str, Sight, Tie, &[&str])] = &[
    ("tallystick_view_all_records",      Sight::Full,    Tie::Any,     &[]),
    ("tallystick_view_client_records",   Sight::Full,    Tie::Clients, &["client"]),
    ("tallystick_view_assigned_records", Sight::Full,    Tie::Viewer,  &["assigned_to", "assigned_to_secondary"]),
    ("tallystick_view_client_summaries", Sight::Summary, Tie::Clients, &["client"]),
];

/// Something done to one record. It takes the right's capability, and full sight of that record.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Right {
    Edit,
    /// Edit the fields that are marked for technicians.
    Service,
    OpenVault,
    EditVault,
    History,
    OwnHistory,
    Archive,
    Delete,
}

pub const RIGHTS: &[(Right, &str, &str)] = &[
    (Right::Edit, "edit", "tallystick_edit_records"),
    (Right::Service, "service", "tallystick_service_records"),
    (Right::OpenVault, "open_vault", "tallystick_open_vault"),
    (Right::EditVault, "edit_vault", "tallystick_edit_vault"),
    (Right::History, "history", "tallystick_view_history"),
    (Right::OwnHistory, "own_history", "tallystick_view_own_history"),
    (Right::Archive, "archive", "tallystick_archive_records"),
    (Right::Delete, "delete", "tallystick_delete_records"),
];

/// The directory, creating, importing, categories and statuses.
pub const MANAGE: &str = "tallystick_manage_records";

const EDITOR: &[&str] = &[
    "tallystick_view_all_records",
    MANAGE,
    "tallystick_edit_records",
    "tallystick_open_vault",
    "tallystick_edit_vault",
    "tallystick_view_history",
    "tallystick_archive_records",
];

/// What each role starts with. A site may change it.
#[allow(dead_code, reason = "read by the build: PHP grants them")]
pub const ROLES: &[(&str, &[&[&str]])] = &[
    (
        "administrator",
        &[
            EDITOR,
            &[
                "tallystick_delete_records",
                "tallystick_view_log",
                "tallystick_manage_settings",
                "tallystick_redact_log",
            ],
        ],
    ),
    ("editor", &[EDITOR]),
    ("auditor", &[&["tallystick_view_log"]]),
    ("representative", &[&["tallystick_view_client_records", "tallystick_open_vault"]]),
    (
        "technician",
        &[&[
            "tallystick_view_assigned_records",
            "tallystick_service_records",
            "tallystick_open_vault",
            "tallystick_view_own_history",
        ]],
    ),
    ("client", &[&["tallystick_view_client_summaries"]]),
];
