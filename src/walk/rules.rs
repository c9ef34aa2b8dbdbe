//! Which entries a walk takes.

use std::io;
use std::sync::Arc;

use super::entry::Entry;
use super::filter::{Filter, Observer, Skip};
use super::globs::{Globs, Verdict};
use super::protection::{Protection, TEMPORARY_PREFIX};
use super::ripgrep::{IgnoreOptions, Overrides};
use super::shortlist::{Subtree, affects_rules};
use super::types::FileTypes;
use crate::input::Choice;
use crate::sys::FileKind;

/// Which paths a rule, such as following links, applies to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum AppliesTo {
    /// None.
    None,
    /// The files that are named, and not those found in a directory.
    #[default]
    Named,
    /// All.
    All,
}

/// Whose ignore rules hold.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Ignore {
    /// Nobody's.
    #[default]
    Nothing,
    /// Git's: the files are those that it tracks, and those that it does not ignore.
    Git,
    /// Ripgrep's.
    #[doc(hidden)]
    Ripgrep(IgnoreOptions),
}

#[derive(Default)]
pub(crate) struct Rules {
    pub links: AppliesTo,
    pub devices: AppliesTo,
    /// Grep's globs, for the names of files and of directories.
    pub files: Globs,
    pub directories: Globs,
    pub overrides: Overrides,
    pub types: FileTypes,
    pub ignore: Ignore,
    pub protection: Protection,
    pub skips_hidden: bool,
    /// How many directories down from a named one an entry may lie.
    pub max_depth: Option<usize>,
    pub max_file_size: Option<u64>,
    pub stays_on_file_system: bool,
    /// Whether a link to a directory above it is an error.
    pub loops_fail: bool,
    /// Whether a file that is passed over is let in even so, in case it is an archive.
    pub opens_archives: bool,
    /// Whether a named file is opened if it is an archive, even though the globs pass it over.
    pub opens_named_archives: bool,
    /// Whether ignore files are let in whatever the other rules say.
    pub keeps_ignore_files: bool,
    /// Directories below those that are named, whose walks visit only some paths.
    pub restricted: foldhash::HashMap<Vec<u8>, Arc<Subtree>>,
    pub observer: Option<Arc<dyn Observer>>,
}

impl Rules {
    /// Whether a walk takes the regular files, and only them, if grep's globs and the types do.
    pub fn is_plain_walk(&self) -> bool {
        let has_limits = self.max_depth.is_some() || self.max_file_size.is_some() || self.stays_on_file_system;
        let has_filters = !matches!(self.ignore, Ignore::Nothing) || self.skips_hidden || !self.overrides.is_empty();
        self.links != AppliesTo::All && self.devices != AppliesTo::All && !has_limits && !has_filters
    }

    pub fn has_globs(&self) -> bool {
        !self.files.is_empty() || !self.types.is_empty() || !self.directories.is_empty()
    }

    /// Whether the globs let a walk reach the file at this path below its top.
    pub fn globs_admit(&self, path: &[u8]) -> bool {
        self.admits(self.choose_below(path))
    }

    /// What the globs say of the file at this path below the top of a walk, or of an archive.
    pub fn choose_below(&self, path: &[u8]) -> Choice {
        fn last_name(path: &[u8]) -> &[u8] {
            path.rsplit(|&byte| byte == b'/').next().unwrap_or(path)
        }
        let is_excluded = |directory: &[u8]| {
            let name = last_name(directory);
            self.directories.exclude(name) || self.overrides.verdict(name, directory, true) == Some(Verdict::Exclude)
        };
        match memchr::memchr_iter(b'/', path).any(|slash| is_excluded(&path[..slash])) {
            true => Choice::Excluded,
            false => self.choose_file(last_name(path), path),
        }
    }

    fn choose_file(&self, name: &[u8], path: &[u8]) -> Choice {
        let by_path =
            self.overrides.choose_file(name, path).map(|choice| choice.max(self.types.choose(name).unwrap_or(choice)));
        self.files.choose(name).max(by_path.unwrap_or(Choice::Included))
    }

    fn admits(&self, choice: Choice) -> bool {
        choice == Choice::Included || choice == Choice::PassedOver && self.opens_archives
    }

    /// What the globs and the types say of a file. Only grep's globs apply to one that is named.
    pub fn choice(&self, entry: &Entry) -> Choice {
        if entry.is_named() { self.files.choose(entry.name()) } else { self.choose_file(entry.name(), &entry.path) }
    }

    pub fn note_skip(&self, path: &[u8], reason: Skip) {
        self.observer.iter().for_each(|observer| observer.skipped(path, None, reason));
    }

    /// The checks that also apply to an entry that is named.
    fn refuses(&self, entry: &Entry) -> Option<Skip<'static>> {
        let takes_devices = self.devices == AppliesTo::All || self.devices == AppliesTo::Named && entry.is_named();
        match entry.kind {
            Some(FileKind::Directory) => {
                (!entry.path.is_empty() && self.directories.exclude(entry.name())).then_some(Skip::Glob)
            }
            Some(FileKind::Live | FileKind::BlockDevice) if !takes_devices => Some(Skip::Device),
            _ => {
                let choice = self.files.choose(entry.name());
                let may_be_archive =
                    self.opens_named_archives && entry.is_named() && entry.kind == Some(FileKind::Regular);
                (!(self.admits(choice) || choice == Choice::PassedOver && may_be_archive)).then_some(Skip::Glob)
            }
        }
    }

    pub fn takes_named(&self, entry: &Entry) -> bool {
        let name = entry.path.rsplit(|&byte| byte == b'/').next().unwrap_or_default();
        let reason = (name.starts_with(TEMPORARY_PREFIX.as_bytes()).then_some(Skip::Temporary))
            .or_else(|| self.protection.refuses_named(entry).then_some(Skip::VersionControl))
            .or_else(|| self.refuses(entry));
        reason.inspect(|&reason| self.note_skip(&entry.path, reason)).is_none()
    }

    /// Says whether a listed entry is let in. If it is a link that is followed, its kind becomes its target's.
    #[inline]
    pub(super) fn takes_listed(&self, entry: &mut Entry, filter: Option<&dyn Filter>) -> io::Result<bool> {
        entry.kind = entry.kind.or_else(|| entry.path_at().own_kind().ok());
        let own_kind = entry.kind;
        let is_link = own_kind == Some(FileKind::Link);
        if is_link && self.links == AppliesTo::All {
            // A broken link stays in the list, so that its error is reported in its turn.
            entry.kind = entry.metadata().ok().map(|metadata| metadata.kind);
        }
        let entry = &*entry;
        let skip = |reason| {
            self.observer.iter().for_each(|observer| observer.skipped(&entry.path, own_kind, reason));
            Ok(false)
        };
        if entry.kind == Some(FileKind::Link) {
            return skip(Skip::Link);
        } else if self.keeps_ignore_files && own_kind == Some(FileKind::Regular) && affects_rules(entry.name()) {
            return Ok(true);
        } else if entry.name().starts_with(TEMPORARY_PREFIX.as_bytes()) {
            return skip(Skip::Temporary);
        } else if let Some(reason) = self.protection.refuses_listed(entry, is_link)? {
            return skip(reason);
        } else if let Some(filter) = filter
            && filter.git_ignores(entry.candidate(), is_link)?
        {
            return skip(Skip::IgnoredByGit(&|| filter.explain(entry.candidate())));
        }
        // As in ripgrep, a glob beats its rules, and a rule or a type that includes an entry beats its being hidden.
        let may_be_archive =
            || self.opens_archives && !entry.is_directory() && self.choice(entry) == Choice::PassedOver;
        match self.overrides.verdict(entry.name(), &entry.path, entry.is_directory()).filter(|_| !may_be_archive()) {
            Some(Verdict::Exclude) => return skip(Skip::Glob),
            Some(Verdict::Include) => {}
            None => {
                let verdict = filter.map(|filter| filter.verdict(entry.candidate(), is_link)).transpose()?.flatten();
                if let (Some(Verdict::Exclude), Some(filter)) = (verdict, filter) {
                    return skip(Skip::Ignored(&|| filter.explain(entry.candidate())));
                }
                let by_type = (!entry.is_directory()).then(|| self.types.choose(entry.name())).flatten();
                if by_type.is_some_and(|choice| !self.admits(choice)) {
                    return skip(Skip::FileType);
                }
                if self.skips_hidden
                    && entry.name().starts_with(b".")
                    && verdict.is_none()
                    && by_type != Some(Choice::Included)
                {
                    return skip(Skip::Hidden);
                }
            }
        }
        let is_too_large =
            |limit| !entry.is_directory() && entry.metadata().is_ok_and(|metadata| metadata.version.size > limit);
        match self.refuses(entry) {
            Some(reason) => skip(reason),
            None if self.max_file_size.is_some_and(is_too_large) => skip(Skip::TooLarge),
            None => Ok(true),
        }
    }
}
