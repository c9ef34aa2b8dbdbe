//! Which files git would list: those that it tracks, and those that no rule ignores.

mod plain_index;
mod repository;
mod rules;
mod tracked;

use std::borrow::Cow;
use std::io;
use std::path::Path;
use std::sync::Arc;

use bstr::ByteSlice;
use gix_glob::pattern::Case;

use self::repository::{Tracking, WorkTree};
use self::rules::{GitGlob, IgnoreFile};
use super::filter::{self, Candidate, Filter, Listed};
use super::globs::Verdict;
use super::rule_set::Glob;
use crate::sys::{self, FileKind, PathAt};

/// What holds in one directory.
#[derive(Clone)]
pub(super) struct GitFilter {
    repository: Arc<WorkTree>,
    /// The directory's path from the top of the work tree: empty, or with a slash at its end.
    prefix: Vec<u8>,
    /// Weakest first.
    rules: Vec<Arc<IgnoreFile>>,
    /// Whether the directory is ignored, and was entered only for the files that are tracked in it.
    is_ignored: bool,
}

impl GitFilter {
    /// For the top of a walk, which is entered even if it is ignored.
    pub fn for_root(path: &Path) -> io::Result<Arc<dyn Filter>> {
        Ok(Arc::new(Self { is_ignored: false, ..Self::in_directory(&path.canonicalize()?)? }))
    }

    /// Whether git ignores the file or directory at a canonical path.
    pub fn ignores_path(path: &Path) -> io::Result<bool> {
        let Some((directory, name)) = path.parent().zip(path.file_name()) else { return Ok(false) };
        Self::in_directory(directory)?.ignores(name.as_encoded_bytes(), path.is_dir())
    }

    fn in_directory(path: &Path) -> io::Result<Self> {
        let found = WorkTree::holding(path)?;
        let mut filter = Self::at_top(found.unwrap_or_else(|| WorkTree::none(path)));
        let mut reached = filter.repository.top.clone();
        let mut names = path.iter().skip(reached.iter().count());
        loop {
            let file = reached.join(".gitignore");
            let path_at = PathAt { base: None, path: file.as_os_str().as_encoded_bytes() };
            filter.add_rules(path_at.own_kind().is_ok_and(|kind| kind == FileKind::Regular).then_some(path_at))?;
            let Some(name) = names.next() else { return Ok(filter) };
            filter.is_ignored = filter.is_ruled_out(name.as_encoded_bytes(), true);
            filter.prefix.extend([name.as_encoded_bytes(), b"/"].concat());
            reached.push(name);
        }
    }

    fn at_top(repository: WorkTree) -> Self {
        let rules = repository.excludes.iter().map(|text| IgnoreFile::parse(text, 0, repository.case));
        Self {
            rules: rules.filter(|rules| !rules.globs.is_empty()).map(Arc::new).collect(),
            repository: repository.into(),
            prefix: Vec::new(),
            is_ignored: false,
        }
    }

    /// Takes the directory's `.gitignore`, if it is a regular file. Like git, this passes over one that cannot be read.
    fn add_rules(&mut self, file: Option<PathAt>) -> io::Result<()> {
        let text = match file.and_then(|file| filter::read(file).ok()) {
            None if self.repository.is_sparse => {
                self.repository.tracked()?.absent_rules(&[&self.prefix[..], b".gitignore"].concat()).map(Vec::from)
            }
            text => text,
        };
        self.rules.extend(text.map(|text| IgnoreFile::parse(&text, self.prefix.len(), self.repository.case).into()));
        Ok(())
    }

    fn last_match(&self, name: &[u8], is_directory: bool) -> Option<(&GitGlob, Verdict)> {
        self.rules.iter().rev().find_map(|rules| {
            rules.globs.last_match(name, &|| Cow::Owned([&self.prefix[rules.base..], name].concat()), is_directory)
        })
    }

    fn ignores(&self, name: &[u8], is_directory: bool) -> io::Result<bool> {
        let is_ruled_out = self.is_ruled_out(name, is_directory);
        // Git's index takes longer to read than a small tree does to search, and most entries do not depend on it.
        if name == b".git" || !is_ruled_out && self.repository.case == Case::Sensitive {
            return Ok(name == b".git");
        }
        let path = [&self.prefix, name].concat();
        Ok(match self.repository.tracking(&path)? {
            _ if is_directory && self.repository.tracks_below(&path)? => false,
            Tracking::Tracked => false,
            Tracking::Shadowed if !is_directory => true,
            Tracking::Shadowed | Tracking::Untracked => is_ruled_out,
        })
    }

    fn is_ruled_out(&self, name: &[u8], is_directory: bool) -> bool {
        self.is_ignored || matches!(self.last_match(name, is_directory), Some((_, Verdict::Exclude)))
    }
}

impl Filter for GitFilter {
    fn enter(self: Arc<Self>, listed: &Listed) -> io::Result<Arc<dyn Filter>> {
        let name = listed.directory.name;
        let path = [&self.prefix, name].concat();
        let may_be_repository = listed.entry(".git").is_some() && !self.repository.tracks_below(&path)?;
        let nested = may_be_repository
            .then(|| self.repository.top.join(sys::path_of(&path)))
            .map(|top| WorkTree::at(&top, &top));
        let mut entered = match nested.transpose()?.flatten() {
            Some(repository) => Self::at_top(repository),
            None => Self {
                is_ignored: self.is_ruled_out(name, true),
                prefix: [&path[..], b"/"].concat(),
                ..Self::clone(&self)
            },
        };
        entered.add_rules(
            listed.entry(".gitignore").filter(|file| file.kind == Some(FileKind::Regular)).map(|file| file.path_at),
        )?;
        Ok(Arc::new(entered))
    }

    fn verdict(&self, _: Candidate, _: bool) -> io::Result<Option<Verdict>> {
        Ok(None)
    }

    fn git_ignores(&self, entry: Candidate, is_link: bool) -> io::Result<bool> {
        self.ignores(entry.name, entry.is_directory() && !is_link)
    }

    fn explain(&self, entry: Candidate) -> String {
        match self.last_match(entry.name, entry.is_directory()) {
            Some((glob, Verdict::Exclude)) => format!("git's rule {}", glob.text().as_bstr()),
            _ => "git".into(),
        }
    }
}
