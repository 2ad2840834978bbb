//! Whether a key names a secret, judged by its whole words. Each list is words between spaces.

use super::languages;

/// These name a secret even when they are run together with other letters.
const STEMS: &str = "password passwd passwort passphrase passcode kennwort wachtwoord contrasena contraseña motdepasse \
    salasana losenord lösenord adgangskode geheimzahl zugangsdaten credential secret token privkey connectionstring \
    cardnumber authorization";

/// Everyday words that contain a stem.
const LOOKALIKES: &str =
    "secretary secretaries secretariat secretarial secretaria secretion tokenize tokenizer passwordless";

/// These name a secret unless what follows them only describes it.
const STRONG: &str = "pwd pw psk creds cred puk cvv cvc cvv2 totp jwt senha haslo hasło parola passe passord mdp heslo \
    пароль sifre jelszo lozinka geslo parool kodeord contrasenya nenosiri matkhau dsn mnemonic";

/// These have other meanings, and name a secret only at the end of a key.
const WEAK: &str = "pass pin auth bearer cookie cookies salt pepper otp clave";

/// What may still follow a weak word.
const NEUTRAL: &str = "value number no code text hash header string new old current backup live test prod production \
    staging dev sandbox admin root user wifi guest sim door alarm primary secondary enc encrypted plain confirm b v";

/// What makes a weak word harmless where it comes just before it.
const OTHER_MEANING: &str = "boarding bus day season parking visitor travel rail gate first second low high single multi \
    inspection audit test qa map geo marker gpio connector post two accept show use no";

/// A second word, and the first words that make it a secret.
const PAIRS: &[(&str, &str)] = &[
    (
        "key keys",
        "api access activation admin app auth account application client consumer encryption crypt decryption hmac license \
        licence lic master network preshared shared private priv product recovery security signing sign ssh ssl tls wifi \
        wlan wpa wep vpn radius tacacs serial server service session subscription bitlocker filevault enrollment \
        registration deploy cd mfa ipsec gpg pgp integration",
    ),
    (
        "code codes",
        "access alarm door gate safe lock padlock lockbox keybox keysafe keypad entry security recovery backup unlock pin \
        auth activation disarm license licence purchase garage master duress verification otp mfa fa key installer",
    ),
    (
        "pass pwd pw pin",
        "admin root user db sql mysql smtp mail email imap pop ftp sftp ssh wifi wlan vpn ldap bind proxy router bios vnc \
        rdp ipmi ilo idrac api app auth login enable redis sim door alarm voicemail nas",
    ),
    ("sandi laluan", "kata"),
    ("khau", "mat"),
    ("community", "snmp ro rw read write"),
    ("combination combo", "safe lock padlock lockbox cabinet door"),
    ("seed", "totp otp mfa fa wallet"),
    ("phrase", "pass seed recovery"),
    ("answer", "security"),
    ("recovery", "bitlocker filevault"),
    ("string str", "connection conn community"),
    ("number", "card cc"),
];

/// Any other `…_key` is taken for a secret, since services name theirs after themselves.
const HARMLESS_KEYS: &str = "array asset cache column composite config dedupe dedup field file filter foreign group has \
    hot idempotency index issue item jira label language locale location lookup map menu meta object option order page \
    partition primary project pub public publishable record reference row search setting short shortcut site sort spare \
    tab term ticket translation unique physical cabinet rack room allen";

/// The last word of a key that is about a secret, and does not hold one.
const DESCRIPTORS: &str = "age algorithm attempts at by change changed changes color colour complexity count created date \
    days description due duration enabled endpoint expiration expired expires expiry failures field file fingerprint \
    format holder id interval issued issuer label length lifetime limit location manager message method mode name on owner \
    page path placeholder policy prefix protected protection provider question reminder required requirements reset \
    retention ring rotated rotation santa scope scopes set size slug status strength subject template time timeout \
    timestamp title ttl type updated uri url used username vault verified version";

/// The first word of a key that holds a yes or a no.
const QUESTIONS: &str = "has is require requires use uses show hide allow force needs";

pub(super) fn has(list: &str, word: &str) -> bool {
    list.split_ascii_whitespace().any(|listed| listed == word)
}

pub(super) fn is_pair(first: &str, second: &str) -> bool {
    PAIRS.iter().any(|(seconds, firsts)| has(seconds, second) && has(firsts, first))
}

pub(super) fn is_descriptor(word: &str) -> bool {
    has(DESCRIPTORS, word)
}

/// A remark in brackets, as in "Password (valid 90 days)", does not make it harmless.
pub(super) fn names_a_secret(key: &str) -> bool {
    is_secret_name(key) || key.split_once(['(', '（']).is_some_and(|(name, _)| is_secret_name(name))
}

fn is_secret_name(key: &str) -> bool {
    has_secret_words(key)
        || !key.is_ascii() && (languages::names_a_secret(key) || has_secret_words(&languages::plain(key)))
}

fn has_secret_words(key: &str) -> bool {
    let words = words(key);
    let words: Vec<&str> = words.iter().flat_map(|word| parts(word)).collect();
    let is_question = words.len() > 1 && has(QUESTIONS, words[0]);
    !is_question
        && (0..words.len()).any(|at| {
            let (word, before, rest) = (words[at], at.checked_sub(1).map(|at| words[at]), &words[at + 1..]);
            let says_what_for = rest.len() > 1 && has("for of", rest[0]);
            if has(STEMS, word) || has(STRONG, word) || before.is_some_and(|before| is_pair(before, word)) {
                return says_what_for || !rest.last().is_some_and(|last| is_descriptor(last));
            }
            (says_what_for || rest.iter().all(|word| has(NEUTRAL, word)))
                && match word {
                    "key" => before.is_some_and(|before| !has(HARMLESS_KEYS, before)),
                    "api" => rest.is_empty() && before.is_some_and(|before| !has("rest json wp web", before)),
                    _ => has(WEAK, word) && !before.is_some_and(|before| has(OTHER_MEANING, before)),
                }
        })
}

/// In lower case. A key is split at anything but a letter, and inside `camelCase` and `APIKey`.
pub(super) fn words(key: &str) -> Vec<String> {
    let (mut words, mut last) = (Vec::<String>::new(), ' ');
    let mut letters = key.chars().take(300).peekable();
    while let Some(letter) = letters.next() {
        let is_hump =
            letter.is_uppercase() && (last.is_lowercase() || letters.peek().is_some_and(|next| next.is_lowercase()));
        match words.last_mut() {
            _ if !letter.is_alphabetic() => {}
            Some(word) if last.is_alphabetic() && !is_hump => word.extend(letter.to_lowercase()),
            _ => words.push(letter.to_lowercase().collect()),
        }
        last = letter;
    }
    words
}

/// `smtppass` and `dbpasswordexpiry` as the words that they are made of.
fn parts(word: &str) -> Vec<&str> {
    let by_stem = STEMS.split_ascii_whitespace().filter(|stem| word.contains(stem)).find_map(|stem| {
        let (before, after) = word.split_once(stem)?;
        Some(vec![before, stem, after.strip_prefix('s').filter(|rest| rest.is_empty()).unwrap_or(after)])
    });
    let by_pair = || {
        PAIRS.iter().flat_map(|(seconds, firsts)| seconds.split(' ').map(move |second| (second, firsts))).find_map(
            |(second, firsts)| {
                let first = word.strip_suffix(second)?;
                let known = firsts.split_ascii_whitespace().find(|known| {
                    first == *known
                        || (known.len() > 2 && second.len() > 2 && first.len() > 5 && first.ends_with(known))
                });
                known.map(|known| vec![known, second]).or((second == "pwd").then(|| vec![first, second]))
            },
        )
    };
    let mut parts = by_stem.filter(|_| !has(LOOKALIKES, word)).or_else(by_pair).unwrap_or_else(|| vec![word]);
    parts.retain(|part| !part.is_empty());
    parts
}
