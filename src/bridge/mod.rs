//! The way between a host, such as PHP, and the other areas.
//!
//! A call comes in through `ffi`, or through the `pipe` or the `helper` of the `program`, and `calls` hands it to its
//! area. `process` keeps what outlives a call, and its `background` thread seals.
//! All the `unsafe` of the crate is in the three modules marked here.

mod background;
mod calls;
mod connections;
#[allow(unsafe_code)]
pub mod ffi;
#[cfg(any(test, feature = "fuzzing"))]
pub mod fuzzing;
mod helper;
mod jobs;
mod open_sites;
mod pieces;
mod pipe;
mod process;
pub mod program;
#[allow(unsafe_code)]
mod system;
mod version;
#[allow(unsafe_code)]
mod wiping;
