//! The watcher: a process that follows the changes in a tree, keeps its index up to date, and tells a search which
//! paths may differ from the index. `docs/watching.md` gives the promise and its limits.

#[cfg(target_os = "linux")]
mod connection;
#[cfg(target_os = "linux")]
mod journal;
#[cfg(target_os = "linux")]
mod server;
#[cfg(target_os = "linux")]
mod updater;
#[cfg(target_os = "linux")]
mod watches;

#[cfg(target_os = "linux")]
pub(crate) use server::{WatchOptions, Watcher};
