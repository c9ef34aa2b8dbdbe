//! The current directory, to which the globs that belong to no directory are anchored.

use crate::sys::bytes_of;
use crate::walk::paths::join;

pub(super) struct WorkingDirectory(Vec<u8>);

impl WorkingDirectory {
    pub fn get() -> Self {
        Self(std::env::current_dir().map(|path| join(&bytes_of(&path), b"")).unwrap_or_default())
    }

    pub fn relative<'a>(&self, path: &'a [u8]) -> &'a [u8] {
        let path = path.strip_prefix(b"./").unwrap_or(path);
        path.strip_prefix(&self.0[..]).unwrap_or(path)
    }
}
