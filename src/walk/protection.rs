//! What the walk of an edit stays out of, since no later command could undo a change there.

use std::io;
use std::path::Path;

use super::entry::Entry;
use super::filter::Skip;
use super::git::GitFilter;

/// How the name of an edit's temporary file starts. No walk takes such a file.
pub(crate) const TEMPORARY_PREFIX: &str = ".ssearch-edit-";

const VERSION_CONTROL: [&str; 4] = [".git", ".hg", ".svn", ".jj"];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Protection {
    /// A search needs none.
    #[default]
    Nothing,
    VersionControl,
    /// Version control's files, and those that git ignores.
    IgnoredFiles,
}

fn is_version_control(name: &[u8]) -> bool {
    VERSION_CONTROL.iter().any(|own| name.eq_ignore_ascii_case(own.as_bytes()))
}

fn is_in_version_control(path: &Path) -> bool {
    path.iter().any(|name| is_version_control(name.as_encoded_bytes()))
}

impl Protection {
    /// Why a walk must not take an entry, which may be a link that is followed.
    pub(super) fn refuses_listed(self, entry: &Entry, is_link: bool) -> io::Result<Option<Skip<'static>>> {
        if self == Self::Nothing {
            return Ok(None);
        } else if is_version_control(entry.name()) {
            return Ok(Some(Skip::VersionControl));
        }
        // A broken link is reported when it is opened.
        let Some(Ok(target)) = is_link.then(|| entry.system_path().canonicalize()) else { return Ok(None) };
        Ok(if is_in_version_control(&target) {
            Some(Skip::VersionControl)
        } else {
            let is_ignored = self == Self::IgnoredFiles && GitFilter::ignores_path(&target)?;
            is_ignored.then_some(Skip::IgnoredByGit(&|| "git, where its link leads".into()))
        })
    }

    /// Whether an operand is version control's own directory, or leads into one by a link. `*` may name either.
    pub(super) fn refuses_named(self, entry: &Entry) -> bool {
        let path = entry.system_path();
        let is_reached_by_link = || {
            path.canonicalize().is_ok_and(|target| is_in_version_control(&target))
                && !std::path::absolute(&path).is_ok_and(|written| is_in_version_control(&written))
        };
        self != Self::Nothing
            && (path.file_name().is_some_and(|name| is_version_control(name.as_encoded_bytes()))
                || is_reached_by_link())
    }
}
