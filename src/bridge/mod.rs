//! The way between a host, such as PHP, and the other areas.
//!
//! A call comes in through `ffi`, or through the `pipe` of the `program`, and `calls` hands it to its area.
//! `process` and `jobs` keep what outlives a call. All the `unsafe` of the crate is in the three modules marked here.

mod calls;
#[allow(unsafe_code)]
mod exit;
#[allow(unsafe_code)]
pub mod ffi;
#[cfg(any(test, feature = "fuzzing"))]
pub mod fuzzing;
mod jobs;
mod pipe;
mod process;
pub mod program;
mod version;
#[allow(unsafe_code)]
mod wiping;
