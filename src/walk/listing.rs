//! The listing of one directory.

use std::io;
use std::sync::Arc;

use super::entry::{Anchor, Directory, Entry, PathBytes};
use super::filter::{BothFilters, Listed, Skip};
use super::git::GitFilter;
use super::paths::join;
use super::protection::Protection;
use super::ripgrep::RipgrepFilter;
use super::rules::{AppliesTo, Ignore, Rules};
use super::shortlist::{Named, Subtree};
use crate::sys::{FileId, FileKind, Reservation};

/// Why a directory has no listing.
pub(crate) enum Unlisted {
    Loop,
    Failed(io::Error),
}

impl From<io::Error> for Unlisted {
    fn from(error: io::Error) -> Self {
        Self::Failed(error)
    }
}

impl Entry {
    fn ancestors(&self) -> impl Iterator<Item = &Directory> {
        std::iter::successors(self.parent.as_deref(), |above| above.parent.as_deref())
    }

    /// The entries of this directory that the rules let in, sorted by their bytes.
    pub fn list(&self, rules: &Rules) -> Result<Vec<Entry>, Unlisted> {
        let depth = self.parent.as_ref().map_or(0, |parent| parent.depth + 1);
        if rules.max_depth.is_some_and(|max_depth| depth >= max_depth) {
            rules.note_skip(&self.path, Skip::TooDeep);
            return Ok(Vec::new());
        }
        if let Some(subtree) = self.subtree.as_ref().or_else(|| rules.restricted.get(&self.path[..])) {
            return Ok(self.list_subtree(subtree, rules)?);
        }
        let opened = self.path_at().open_directory()?;
        let id = opened.metadata()?.id;
        if self.ancestors().any(|above| above.id == Some(id)) {
            return Err(Unlisted::Loop);
        }
        if rules.stays_on_file_system
            && self.ancestors().find_map(|above| above.id).is_some_and(|above| !above.is_on_device_of(id))
        {
            rules.note_skip(&self.path, Skip::OtherFileSystem);
            return Ok(Vec::new());
        }
        rules.observer.iter().for_each(|observer| observer.entering(&self.path, &opened));
        let prefix = join(&self.path, b"");
        let mut entries = Vec::new();
        opened.read_names(|name, kind| entries.push(Self::child(&prefix, name, kind)))?;
        entries.sort_unstable_by(|a, b| a.name().cmp(b.name()));
        let anchor = Reservation::for_descriptor().map(|reservation| {
            Anchor { directory: opened, relative_start: prefix.len(), _reservation: reservation }.into()
        });
        Ok(self.filtered(entries, Vec::new(), Some(id), anchor, rules)?)
    }

    fn list_subtree(&self, subtree: &Subtree, rules: &Rules) -> io::Result<Vec<Entry>> {
        let prefix = join(&self.path, b"");
        let existing = |Named { name, kind }: Named| {
            let mut entry = Self::child(&prefix, name, kind);
            match kind.map_or_else(|| entry.path_at().own_kind(), Ok) {
                Ok(kind) => entry.kind = Some(kind),
                Err(error) if matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory) => {
                    return None;
                }
                Err(_) => {}
            }
            Some(entry)
        };
        let mut entries = Vec::with_capacity(subtree.path_count().min(256));
        subtree.for_each_entry(|named, subtree| {
            entries.extend(existing(named).map(|entry| Self { subtree: subtree.map(Arc::new), ..entry }))
        });
        let needs_id = rules.links == AppliesTo::All || rules.stays_on_file_system;
        let id = needs_id.then(|| self.metadata().ok()).flatten().map(|metadata| metadata.id);
        self.filtered(entries, subtree.rule_files().filter_map(existing).collect(), id, None, rules)
    }

    #[inline]
    fn child(prefix: &[u8], name: &[u8], kind: Option<FileKind>) -> Self {
        let mut path = PathBytes::with_capacity(prefix.len() + name.len());
        path.extend_from_slice(prefix);
        path.extend_from_slice(name);
        Self { path, name_start: prefix.len(), parent: None, kind, subtree: None }
    }

    /// Makes sorted entries this directory's, and keeps those that the rules let in.
    fn filtered(
        &self,
        mut entries: Vec<Entry>,
        rule_files: Vec<Entry>,
        id: Option<FileId>,
        anchor: Option<Arc<Anchor>>,
        rules: &Rules,
    ) -> io::Result<Vec<Entry>> {
        let parent = self.parent.clone();
        let directory = Arc::new(Directory {
            id,
            depth: parent.as_ref().map_or(0, |parent| parent.depth + 1),
            anchor: anchor.or_else(|| parent.as_ref()?.anchor.clone()),
            parent,
            filter: Default::default(),
        });
        entries.iter_mut().for_each(|entry| entry.parent = Some(Arc::clone(&directory)));
        let find = |name: &str| {
            let at = entries.binary_search_by(|entry| entry.name().cmp(name.as_bytes())).ok();
            let unvisited = || rule_files.iter().find(|entry| entry.name() == name.as_bytes());
            at.map(|at| &entries[at]).or_else(unvisited).map(Entry::candidate)
        };
        let listed = Listed { directory: self.candidate(), system_path: &self.system_path(), find: &find };
        let filter = match (&self.parent, &rules.ignore) {
            (Some(parent), _) => parent.filter.get().map(|filter| Arc::clone(filter).enter(&listed)),
            (None, Ignore::Nothing) => None,
            (None, Ignore::Git) => Some(GitFilter::for_root(&self.system_path())),
            (None, Ignore::Ripgrep(options)) if rules.protection == Protection::IgnoredFiles => {
                let (git, ripgrep) =
                    (GitFilter::for_root(&self.system_path())?, RipgrepFilter::for_root(options, &listed)?);
                Some(Ok(Arc::new(BothFilters { git, ripgrep }) as _))
            }
            (None, Ignore::Ripgrep(options)) => Some(RipgrepFilter::for_root(options, &listed)),
        };
        let filter = filter.transpose()?.map(|filter| &**directory.filter.get_or_init(|| filter));
        let mut outcome = Ok(());
        entries.retain_mut(|entry| rules.takes_listed(entry, filter).map_err(|error| outcome = Err(error)) == Ok(true));
        outcome.map(|()| entries)
    }
}
