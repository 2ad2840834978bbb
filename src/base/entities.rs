//! The few HTML entities that WordPress puts into plain text.

/// WordPress may store these characters of a title as entities.
pub fn unescaped(text: &str) -> String {
    [("&lt;", "<"), ("&gt;", ">"), ("&quot;", "\""), ("&#039;", "'"), ("&#038;", "&"), ("&amp;", "&")].iter().fold(
        text.into(),
        |text: String, (entity, plain)| if text.contains('&') { text.replace(entity, plain) } else { text },
    )
}
