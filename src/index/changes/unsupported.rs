//! Outside Linux no watcher vouches for a tree, so a search always checks the files.

use std::io;

use super::{Changes, Doubt, WatcherStatus};
use crate::index::store::{Index, RootFolder};

pub fn changes(_: &RootFolder, _: &Index) -> Result<Changes, Doubt> {
    Err(Doubt::NoWatcher)
}

pub fn status(_: &RootFolder) -> Option<WatcherStatus> {
    None
}

pub fn stop(_: &RootFolder) -> io::Result<bool> {
    Ok(false)
}

pub fn is_listening(_: &RootFolder) -> bool {
    false
}
