//! Secrets in text that are known by their shape: tokens, private keys, and the logins in addresses and commands.

use std::ops::Range;

use super::keys::has;
use super::named::{bare, looks_made_up, quoted};

/// How a service's tokens start, and the least that follows.
#[rustfmt::skip]
const TOKENS: &[(&str, usize)] = &[
    ("AKIA", 16), ("ASIA", 16), ("AIza", 30), ("GOCSPX-", 16), ("ya29.", 20),
    ("ghp_", 20), ("gho_", 20), ("ghs_", 20), ("ghu_", 20), ("ghr_", 20), ("github_pat_", 20), ("glpat-", 16),
    ("xoxb-", 16), ("xoxp-", 16), ("xoxa-", 16), ("xoxs-", 16), ("xapp-", 16), ("SG.", 30), ("xkeysib-", 20),
    ("sk_live_", 10), ("sk_test_", 10), ("rk_live_", 10), ("rk_test_", 10), ("whsec_", 16), ("sk-", 24), ("shpat_", 20),
    ("npm_", 30), ("pypi-", 30), ("hf_", 30), ("dop_v1_", 30), ("dckr_pat_", 20), ("tskey-", 16), ("hvs.", 20),
    ("ATATT", 30), ("AGE-SECRET-KEY-", 20), ("$2y$", 30), ("$2a$", 30), ("$2b$", 30), ("$wp$", 30), ("$P$", 28),
];

/// An address that is itself the secret from here on.
const WEBHOOKS: &[&str] =
    &["hooks.slack.com/services/", "discord.com/api/webhooks/", "webhook.office.com/", "api.telegram.org/bot"];

/// Words of a command, and the word after which it takes its secret. `-pSECRET` is among them.
const COMMANDS: &[(&str, &str)] = &[
    ("mysql mysqldump mysqladmin mariadb mariadb-dump sshpass 7z login", "-p"),
    ("ipmitool sqlcmd", "-P"),
    ("redis-cli", "-a"),
    ("ldapsearch ldapmodify", "-w"),
    ("snmpwalk snmpget snmpset", "-c -A -X"),
    ("snmp-server", "community"),
    ("tacacs-server radius-server isakmp", "key"),
    ("curl smbclient", "-u -U --user"),
    ("identified", "BY by"),
    ("convertto-securestring", "ConvertTo-SecureString"),
];

pub(super) fn find(text: &str, spans: &mut Vec<Range<usize>>) {
    let offset = |part: &str| part.as_ptr() as usize - text.as_ptr() as usize;
    let mut add = |part: &str| spans.push(offset(part)..offset(part) + part.len());
    let in_token = |letter: char| letter.is_ascii_alphanumeric() || "_-.$".contains(letter);
    let mut previous = "";
    for word in text.split(|letter: char| letter.is_whitespace() || "\"<>".contains(letter)) {
        let tokens = word.split(|letter| !in_token(letter)).map(|token| token.trim_end_matches('.'));
        tokens.filter(|token| (token.len() >= 18 || token.starts_with('$')) && is_token(token)).for_each(|token| {
            // A password's hash has slashes in it.
            add(if token.starts_with('$') {
                word[offset(token) - offset(word)..].split([':', ',', '\'']).next().unwrap_or(token)
            } else {
                token
            })
        });
        // A Wi-Fi network's QR code.
        word.strip_prefix("WIFI:")
            .and_then(|code| code.split(';').find_map(|part| part.strip_prefix("P:")))
            .into_iter()
            .for_each(&mut add);
        if word.contains("://") {
            login_in_address(word).into_iter().for_each(&mut add);
            WEBHOOKS.iter().filter_map(|start| word.split_once(start)).for_each(|(_, secret)| add(secret));
        }
        if previous.eq_ignore_ascii_case("bearer") && looks_made_up(word, false) {
            add(&word[bare(word, false)]);
        }
        previous = word;
    }
    text.lines().flat_map(secrets_of_commands).for_each(&mut add);
    text.lines().filter_map(password_of_net_use).for_each(&mut add);
    text.split("-----BEGIN ").skip(1).filter_map(private_key).for_each(&mut add);
}

fn is_token(token: &str) -> bool {
    let groups = |count, length, allowed: fn(&u8) -> bool| {
        token.split('-').count() == count
            && token.split('-').all(|group| group.len() == length && group.as_bytes().iter().all(allowed))
    };
    let has_prefix =
        TOKENS.iter().any(|(start, least)| token.strip_prefix(start).is_some_and(|rest| rest.len() >= *least));
    let is_jwt = token.starts_with("eyJ") && token.matches('.').count() == 2;
    let is_bitlocker_key = groups(8, 6, u8::is_ascii_digit);
    let is_product_key = groups(5, 5, |byte| byte.is_ascii_digit() || byte.is_ascii_uppercase());
    let is_crypt = ["$5$", "$6$", "$y$", "$apr1$"].iter().any(|start| token.starts_with(start));
    let is_words = token.starts_with("ASIA-");
    is_crypt
        || (has_prefix && !is_words && token.contains(|c: char| c.is_ascii_digit() || c.is_ascii_uppercase()))
        || is_jwt
        || is_bitlocker_key
        || is_product_key
}

/// People paste passwords unescaped, so all up to the last `@` goes, unless a port follows the colon.
fn login_in_address(word: &str) -> Option<&str> {
    let (user, rest) = word.split_once("://")?.1.split_once(':')?;
    let (password, _) = rest.rsplit_once('@')?;
    let ends_port: &[char] =
        if user.contains('.') || user == "localhost" { &['/', '?', '#', ',', ';', '|', ')'] } else { &['/', '?', '#'] };
    let has_port = password.split_once(ends_port).is_some_and(|(port, _)| port.parse::<u16>().is_ok());
    (!has_port && !user.contains(['/', '?', '#', '[', ',', ';'])).then_some(password)
}

fn secrets_of_commands(line: &str) -> Vec<&str> {
    let (mut secrets, mut flags, mut at) = (Vec::new(), "", 0);
    for word in line.split(' ') {
        let (start, end) = (at, (at + word.len() + 1).min(line.len()));
        at = end;
        let names =
            |programs: &str| word.len() > 1 && programs.split(' ').any(|program| program.eq_ignore_ascii_case(word));
        flags = COMMANDS.iter().find(|(programs, _)| names(programs)).map_or(flags, |(_, flags)| flags);
        let from = match word {
            _ if flags.is_empty() => continue,
            _ if flags == "-p" && word.len() > 2 && word.starts_with("-p") => start + 2,
            // MySQL asks for the password then, and the next word is a database.
            "-p" if line[..start].contains("mysql") || line[..start].contains("mariadb") => continue,
            _ if has(flags, word) => end,
            _ => continue,
        };
        let rest = &line[from..line.floor_char_boundary(from + 256)];
        let in_quotes = quoted(rest);
        if in_quotes.is_none() && flags.starts_with("BY") {
            continue;
        }
        let value = &rest[in_quotes.unwrap_or_else(|| bare(rest, false))];
        secrets.extend(if flags.starts_with("-u") {
            value.split_once([':', '%']).map(|login| login.1)
        } else {
            Some(value)
        });
        flags = if flags.starts_with("-c") { flags } else { "" };
    }
    secrets
}

/// Windows takes it without a flag, just before or just after `/user:`.
fn password_of_net_use(line: &str) -> Option<&str> {
    let words: Vec<&str> = line.split_whitespace().collect();
    let start =
        words.windows(2).position(|pair| pair[0].eq_ignore_ascii_case("net") && pair[1].eq_ignore_ascii_case("use"))?;
    let user = (start + 2..words.len())
        .find(|at| words[*at].get(..6).is_some_and(|flag| flag.eq_ignore_ascii_case("/user:")))?;
    let beside = [words.get(user + 1), words.get(user - 1)].into_iter().flatten().map(|word| word.trim_matches('"'));
    beside.into_iter().find(|word| !word.starts_with(['/', '\\']) && looks_made_up(word, false))
}

/// Only what reads as Base64, so that the two lines around it hide no sentence.
fn private_key(block: &str) -> Option<&str> {
    let (_, body) = block.split_once("-----").filter(|(kind, _)| kind.contains("PRIVATE KEY"))?;
    let (body, is_closed) = body.split_once("-----END").map_or((body, false), |(body, _)| (body, true));
    let is_base64 = |word: &str| word.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+/=\\.".contains(&byte));
    let is_header = |word: &str| word.ends_with(':') || word.contains(',');
    let is_line_by_line = is_closed && body.lines().all(|line| is_base64(line.trim()) || line.contains(": "));
    let (body, words) = (body.trim(), body.split_whitespace());
    let mut end = 0;
    for word in words.skip_while(|word| is_header(word)) {
        let after = word.as_ptr() as usize - body.as_ptr() as usize + word.len();
        let is_last = is_closed && after == body.len();
        if !(is_line_by_line || is_base64(word) && (word.len() >= 16 || is_last)) {
            break;
        }
        end = after;
    }
    Some(&body[..end])
}
