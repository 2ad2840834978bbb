//! Why checkpoints are paused: one series never signs two histories.

use crate::base::error::Error;

pub fn paused(cause: &str) -> Error {
    Error::Unsettled(format!(
        "{cause}, so checkpoints are paused. Audit Log → Integrity has the step that will settle this and start a new checkpoint series"
    ))
}

pub fn damaged_tree() -> Error {
    paused("the stored hashes do not match the last checkpoint")
}
