//! Where a repository keeps its files.

use std::fs;
use std::path::{Path, PathBuf};

use crate::sys;

/// The path that a small file holds after `label`, which is relative to the file's directory.
pub(crate) fn pointer(directory: &Path, file: impl AsRef<Path>, label: &str) -> Option<PathBuf> {
    let file = Some(directory.join(file)).filter(|file| file.is_file())?;
    directory.join(sys::path_of(fs::read(file).ok()?.strip_prefix(label.as_bytes())?.trim_ascii())).canonicalize().ok()
}

/// Where a work tree's index and settings are. Linked work trees and submodules have a file that points there.
pub(crate) fn git_directory(top: &Path) -> PathBuf {
    pointer(top, ".git", "gitdir:").unwrap_or_else(|| top.join(".git"))
}

/// The git directory that all the work trees of a repository share.
pub(crate) fn common_directory(own: &Path) -> PathBuf {
    pointer(own, "commondir", "").unwrap_or_else(|| own.into())
}
