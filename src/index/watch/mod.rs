//! The watcher: it follows the changes in a tree, keeps its index up to date, and tells a search which paths may
//! differ from the index. `docs/watching.md` gives the promise and its limits.

#[cfg(target_os = "linux")]
pub(crate) mod automatic;
#[cfg(target_os = "linux")]
mod connection;
#[cfg(target_os = "linux")]
mod events;
#[cfg(target_os = "linux")]
mod journal;
#[cfg(target_os = "linux")]
mod schedule;
#[cfg_attr(not(target_os = "linux"), path = "periodic.rs")]
mod server;
#[cfg(target_os = "linux")]
mod updater;
#[cfg(target_os = "linux")]
mod watches;

mod watcher;

pub use self::watcher::{Stopper, Watcher};
