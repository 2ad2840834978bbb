//! From a fact to a sealed entry.
//!
//! `capture` turns facts into events, the `journal` keeps them on disk, and `sealing` gets them into the
//! ledger of a `site`. `floods` counts what is too much to log; `status` and `trouble` tell how it goes.
//! `settings_copy` keeps the sealed settings where the host can read them without a call.

pub mod capture;
pub mod floods;
pub mod journal;
pub mod leaps;
pub mod migration;
pub mod sealing;
pub mod settings_copy;
pub mod site;
pub mod status;
pub mod trouble;
