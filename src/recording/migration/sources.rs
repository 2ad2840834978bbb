//! How each other log lays out its rows.

use std::net::IpAddr;

use jiff::Timestamp;
use jiff::tz::TimeZone;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use crate::base::clock;
use crate::base::config::{IpMode, Settings};
use crate::base::diff::scalar_text;

const MOST_HOPS: usize = 10;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Source {
    SimpleHistory,
    Stream,
    WpActivityLog,
    /// A table of the same shape as our site log, under another name.
    Portal,
}

pub type Cells = Map<String, Value>;

/// What a row says, in our terms. `rest` is what has found no place yet.
#[derive(Default)]
pub struct Told {
    pub time: Option<Timestamp>,
    pub action: String,
    /// Words that say what it is about, from which its category follows.
    pub topic: String,
    /// Type, id and name.
    pub object: [Option<String>; 3],
    /// With `{key}` for each value of `rest`.
    pub message: String,
    /// As a request's `context`.
    pub actor: Value,
    pub rest: Cells,
}

/// Removes each of the keys, and gives the first text among them.
fn take(cells: &mut Cells, keys: &[&str]) -> Option<String> {
    let texts = Vec::from_iter(keys.iter().filter_map(|key| scalar_text(&cells.shift_remove(*key)?)));
    texts.into_iter().find(|text| !text.is_empty() && text != "0")
}

fn peek(cells: &Cells, keys: &[&str]) -> Option<String> {
    keys.iter().filter_map(|key| scalar_text(cells.get(*key)?)).find(|text| !text.is_empty() && text != "0")
}

fn id(text: Option<String>) -> Option<u64> {
    text?.parse().ok()
}

impl Source {
    pub fn name(self) -> String {
        json!(self).as_str().unwrap_or_default().into()
    }

    pub fn read(self, row: Cells, meta: Cells, zone: &TimeZone, settings: &Settings) -> Told {
        match self {
            Self::SimpleHistory => simple_history(row, meta, settings),
            Self::Stream => stream(row, meta),
            Self::WpActivityLog => wp_activity_log(row, meta),
            Self::Portal => portal(row, zone),
        }
    }
}

fn simple_history(mut row: Cells, mut meta: Cells, settings: &Settings) -> Told {
    let initiator = take(&mut row, &["initiator"]);
    // A row that it has filled in afterwards bears the user whose request did that.
    if initiator.as_deref() == Some("other") {
        take(&mut meta, &["_user_id", "_user_login", "_user_email", "_user_role", "_server_remote_addr"]);
    }
    let channel = match (initiator.as_deref(), take(&mut meta, &["_rest_api_request"])) {
        (Some("wp_cli"), _) => Some("cli"),
        (_, Some(_)) => Some("rest"),
        (Some("web_user"), _) => Some("front"),
        _ => take(&mut meta, &["_wp_cron_running"]).map(|_| "cron"),
    };
    // By default it stores an address as 192.0.2.x, which is how we mask one.
    let mut address = take(&mut meta, &["_server_remote_addr"]).map(|address| address.replace(".x", ".0"));
    let mut user_agent = take(&mut meta, &["server_http_user_agent", "_server_http_user_agent"]);
    if let Some(forwarded) = forwarded_address(&meta) {
        if address.as_deref().is_none_or(is_local) {
            address = Some(forwarded);
        } else if settings.ip_mode == IpMode::Full {
            // Anyone can send that header, so it is only hearsay. Here it is erased together with the address.
            user_agent = Some(format!("(forwarded for {forwarded}) {}", user_agent.unwrap_or_default()).trim().into());
        }
    }
    let actor = json!({
        "user_id": id(take(&mut meta, &["_user_id"])), "login": take(&mut meta, &["_user_login"]),
        "email": take(&mut meta, &["_user_email"]), "channel": channel, "remote_addr": address,
        "user_agent": user_agent,
    });
    let kinds: [(&str, &[&str], &[&str]); 6] = [
        ("comment", &["comment_ID"], &["comment_post_title"]),
        ("attachment", &["attachment_id"], &["attachment_title"]),
        ("post", &["post_id"], &["post_title"]),
        ("term", &["term_id"], &["term_name"]),
        (
            "user",
            &["edited_user_id", "created_user_id", "deleted_user_id", "login_id"],
            &["edited_user_login", "created_user_login", "deleted_user_login", "login"],
        ),
        ("plugin", &["plugin_slug"], &["plugin_name"]),
    ];
    let object = kinds.iter().find_map(|(kind, ids, names)| {
        let own = peek(&meta, if *kind == "term" { &["term_taxonomy"] } else { &["post_type"] })
            .filter(|_| ["post", "term"].contains(kind));
        Some([own.or(Some(kind.to_string())), Some(peek(&meta, ids)?), peek(&meta, names)])
    });
    let (logger, action) = (take(&mut row, &["logger"]).unwrap_or_default(), take(&mut meta, &["_message_key"]));
    meta.retain(|key, _| !key.starts_with("_server_"));
    let message = simple_history_message(take(&mut row, &["message"]).unwrap_or_default(), &mut meta);
    Told {
        time: take(&mut row, &["date"]).and_then(|date| clock::from_sql(&date, &TimeZone::UTC)),
        action: action.unwrap_or("message".into()),
        topic: logger,
        object: object.unwrap_or_default(),
        message,
        actor,
        rest: meta,
    }
}

/// Its screen leaves out what a row lacks, and shows a change of roles beneath the sentence.
fn simple_history_message(mut message: String, meta: &mut Cells) -> String {
    for (key, part) in
        [("created_user_email", " ({created_user_email})"), ("created_user_role", " with role {created_user_role}")]
    {
        if peek(meta, &[key]).is_none() {
            message = message.replace(part, "");
        }
    }
    for (key, part) in [
        ("user_added_roles", "; roles added: {user_added_roles}"),
        ("user_removed_roles", "; roles removed: {user_removed_roles}"),
    ] {
        if peek(meta, &[key]).is_some() {
            message += part;
        }
    }
    // These two name the accounts of a switch, and would be taken for the two sides of a changed login.
    for (key, name) in [("user_login_from", "own_user_login"), ("user_login_to", "other_user_login")] {
        if let Some(login) = meta.shift_remove(key) {
            meta.insert(name.into(), login);
            message = message.replace(key, name);
        }
    }
    message
}

/// The visitor's address as a proxy passed it on. Simple History keeps it in a cell such as `_server_http_x_forwarded_for_0`.
fn forwarded_address(meta: &Cells) -> Option<String> {
    for header in ["x_forwarded_for", "client_ip", "x_forwarded", "x_cluster_client_ip", "forwarded_for", "forwarded"] {
        // It leaves out the hops that have a private address.
        for hop in 0..MOST_HOPS {
            if let Some(address) = peek(meta, &[&format!("_server_http_{header}_{hop}")]) {
                return Some(address.replace(".x", ".0"));
            }
        }
    }
    None
}

/// Whether no visitor from the internet can have this address, so that it is a proxy's.
fn is_local(address: &str) -> bool {
    match address.parse() {
        Ok(IpAddr::V4(address)) => address.is_private() || address.is_loopback() || address.is_documentation(),
        Ok(IpAddr::V6(address)) => address.is_loopback() || address.is_unspecified() || address.is_unique_local(),
        Err(_) => true,
    }
}

fn stream(mut row: Cells, mut meta: Cells) -> Told {
    // Older versions keep one array, and newer ones its values in rows of their own.
    let (email, login, is_cli) = match meta.shift_remove("user_meta").unwrap_or_default() {
        Value::Object(user) => {
            (peek(&user, &["user_email"]), peek(&user, &["user_login"]), user.get("agent") == Some(&json!("wp_cli")))
        }
        Value::Array(user) => {
            let email = user.first().and_then(scalar_text).filter(|text| text.contains('@'));
            (
                email.clone(),
                user.get(2).and_then(scalar_text).filter(|_| email.is_some()),
                user.contains(&json!("wp_cli")),
            )
        }
        _ => (None, None, false),
    };
    let [connector, context, action] =
        ["connector", "context", "action"].map(|key| take(&mut row, &[key]).unwrap_or_default());
    let kind = match &*connector {
        "posts" | "taxonomies" => context.clone(),
        "media" => "attachment".into(),
        other => other.trim_end_matches('s').into(),
    };
    // For a term, that column has the id of its row in the table term_taxonomy.
    let term_id = peek(&meta, &["term_id"]).filter(|_| connector == "taxonomies");
    let object = term_id
        .or(take(&mut row, &["object_id"]))
        .map(|id| [Some(kind), Some(id), peek(&meta, &["post_title", "term_name", "display_name", "name"])]);
    Told {
        time: take(&mut row, &["created"]).and_then(|date| clock::from_sql(&date, &TimeZone::UTC)),
        action: format!("{context}_{action}"),
        topic: format!("{context} {connector}"),
        object: object.unwrap_or_default(),
        message: take(&mut row, &["summary"]).unwrap_or_default(),
        actor: json!({
            "user_id": id(take(&mut row, &["user_id"])), "login": login, "email": email,
            "channel": is_cli.then_some("cli"), "remote_addr": take(&mut row, &["ip"]),
        }),
        rest: meta,
    }
}

/// Its sentences are in its code and not in its tables. Before version 4.4, most columns were meta.
fn wp_activity_log(mut row: Cells, mut meta: Cells) -> Told {
    let mut either =
        |column: &str, key: &str| [take(&mut row, &[column]), take(&mut meta, &[key])].into_iter().flatten().next();
    let user_id = id(either("user_id", "CurrentUserID"));
    let login = either("username", "Username")
        .filter(|name| !["Unknown User", "Website Visitor", "System", "Plugin", "Plugins"].contains(&&**name));
    let (address, user_agent) = (either("client_ip", "ClientIP"), either("user_agent", "UserAgent"));
    let (noun, verb) = (
        either("object", "Object").unwrap_or("event".into()),
        either("event_type", "EventType").unwrap_or("logged".into()),
    );
    let (post_type, post_id) = (either("post_type", "PostType"), either("post_id", "PostID"));
    either("session_id", "SessionID");
    take(&mut meta, &["TargetSessionID"]);
    let member = |key: &str, name: &str| meta.get(key)?.get(name).and_then(scalar_text);
    let name = peek(
        &meta,
        &["PostTitle", "TargetUsername", "TargetUserName", "CategoryName", "TagName", "FileName", "MenuName"],
    )
    .or_else(|| ["PluginData", "Plugin", "Theme"].iter().find_map(|key| member(key, "Name")))
    .or_else(|| ["NewUserData", "TargetUserData"].iter().find_map(|key| member(key, "Username")));
    let (user, is_failed_login) = (peek(&meta, &["TargetUserID", "NewUserID"]), verb == "failed-login");
    let event_id = peek(&row, &["alert_id"]);
    // It files these as logins and logouts of the user who acted.
    let verb = match event_id.as_deref() {
        Some("1006") => "other-sessions-ended".into(),
        Some("1007") => "session-ended".into(),
        Some("1008") => "switched".into(),
        Some("1009") => "idle-session-ended".into(),
        _ => verb,
    };
    let told = match event_id.as_deref() {
        Some("1006") => "ended the other sessions of".into(),
        Some("1007") => "ended a session of".into(),
        Some("1008") => "switched to the account of".into(),
        Some("1009") => "had an idle session ended".into(),
        Some("1010") => "asked for a password reset of".into(),
        Some("4002") => "changed the role of".into(),
        Some("4003" | "4004") => "changed the password of".into(),
        Some("4005" | "4006") => "changed the e-mail address of".into(),
        _ if noun == "custom-field" => format!("{verb} a custom field of"),
        _ => format!("{verb} {noun}").replace('-', " "),
    };
    let message = match (&*verb, &name) {
        ("failed-login", _) => "Failed to log in".into(),
        ("login", _) => "Logged in".into(),
        ("logout", _) => "Logged out".into(),
        (_, Some(name)) => format!("{told} “{name}”"),
        _ => told.trim_end_matches(" of").into(),
    };
    meta.insert("event_id".into(), take(&mut row, &["alert_id"]).into());
    let seconds = take(&mut row, &["created_on"]).and_then(|seconds| seconds.parse::<f64>().ok());
    Told {
        time: seconds.and_then(|seconds| Timestamp::from_microsecond((seconds * 1e6).round() as i64).ok()),
        action: format!("{noun}_{verb}").replace('-', "_"),
        topic: match &*verb {
            _ if post_id.is_some() => "post".into(),
            "switched" => "session".into(),
            _ if verb.contains("session") => "session".into(),
            _ => noun,
        },
        // It names the account that was tried as if its owner had acted.
        object: match (post_id, user) {
            _ if is_failed_login => [
                user_id.map(|_| "user".into()),
                user_id.map(|id| id.to_string()),
                login.clone().filter(|_| user_id.is_some()),
            ],
            (Some(id), _) => [post_type, Some(id), name],
            (_, Some(id)) => [Some("user".into()), Some(id), name],
            _ => Default::default(),
        },
        message,
        actor: match is_failed_login {
            true => json!({"channel": "front", "remote_addr": address, "user_agent": user_agent}),
            false => json!({"user_id": user_id, "login": login, "remote_addr": address, "user_agent": user_agent}),
        },
        rest: meta,
    }
}

fn portal(mut row: Cells, zone: &TimeZone) -> Told {
    let action = take(&mut row, &["action"]).unwrap_or("change".into());
    take(&mut row, &["log_id"]);
    Told {
        time: take(&mut row, &["timestamp"]).and_then(|time| clock::from_sql(&time, zone)),
        topic: String::new(),
        object: [take(&mut row, &["object_type"]), take(&mut row, &["object_id"]), None],
        message: action.replace('_', " "),
        action,
        actor: json!({
            "user_id": id(take(&mut row, &["user_id"])), "login": take(&mut row, &["username"]),
            "remote_addr": take(&mut row, &["ip_address"]),
        }),
        rest: row,
    }
}
