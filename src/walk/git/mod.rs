//! Which files git would list: those that it tracks, and those that no rule ignores.

mod repository;
mod rules;
mod settings;
mod tracked;

use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

use self::repository::{Repository, Tracking};
use self::rules::Rules;
use crate::sys::{self, FileKind, OpenDirectory, Place};

fn unreadable(what: &'static str) -> impl Fn(&dyn std::fmt::Display) -> io::Error {
    move |cause| io::Error::other(format!("git's {what} cannot be read ({cause})"))
}

/// What holds in one directory.
#[derive(Clone)]
pub(super) struct Ignores {
    repository: Arc<Repository>,
    /// The directory's path from the top of the work tree: empty, or with a slash at its end.
    prefix: Vec<u8>,
    /// Weakest first.
    rules: Vec<Arc<Rules>>,
    /// Whether the directory is ignored, and was entered only for the files that are tracked in it.
    is_ignored: bool,
}

impl Ignores {
    /// For the top of a walk, which is entered even if it is ignored.
    pub fn for_root(path: &Path) -> io::Result<Self> {
        let path = path.canonicalize()?;
        let found = path.ancestors().find_map(|above| Repository::at(above).transpose()).transpose()?;
        let mut ignores = Self::at_top(found.unwrap_or_else(|| Repository::none(&path)));
        let mut reached = ignores.repository.top.clone();
        for name in path.iter().skip(reached.iter().count()) {
            ignores.read_rules(Place { base: None, path: reached.join(".gitignore").as_os_str().as_encoded_bytes() });
            ignores.prefix.extend([name.as_encoded_bytes(), b"/"].concat());
            reached.push(name);
        }
        ignores.read_rules(Place { base: None, path: reached.join(".gitignore").as_os_str().as_encoded_bytes() });
        Ok(ignores)
    }

    fn at_top(repository: Repository) -> Self {
        let rules = repository.excludes.iter().map(|text| Rules::parse(text, 0).into()).collect();
        Self { repository: repository.into(), prefix: Vec::new(), rules, is_ignored: false }
    }

    /// For a directory in this one.
    pub fn enter(&self, name: &[u8], directory: &OpenDirectory) -> io::Result<Self> {
        let (path, inside) = ([&self.prefix, name].concat(), |path| Place { base: Some(directory), path });
        let may_be_repository = inside(b".git").own_kind().is_ok() && !self.repository.tracks_below(&path);
        let nested = may_be_repository.then(|| Repository::at(&self.repository.top.join(sys::path_of(&path))));
        let mut entered = match nested.transpose()?.flatten() {
            Some(repository) => Self::at_top(repository),
            None => {
                Self { is_ignored: self.is_ruled_out(&path, true), prefix: [&path[..], b"/"].concat(), ..self.clone() }
            }
        };
        entered.read_rules(inside(b".gitignore"));
        Ok(entered)
    }

    /// Like git, this passes over a file that cannot be read, and does not follow a link.
    fn read_rules(&mut self, file: Place) {
        let mut text = Vec::new();
        if file.own_kind().is_ok_and(|kind| kind == FileKind::Regular)
            && file.open(Some(FileKind::Regular)).and_then(|mut file| file.read_to_end(&mut text)).is_ok()
        {
            self.rules.push(Rules::parse(&text, self.prefix.len()).into());
        } else if let Some(text) = self.repository.tracked.absent_rules(&[&self.prefix[..], b".gitignore"].concat()) {
            self.rules.push(Rules::parse(text, self.prefix.len()).into());
        }
    }

    fn is_ruled_out(&self, path: &[u8], is_directory: bool) -> bool {
        let verdict = |rules: &Arc<Rules>| rules.ignore(path, is_directory, self.repository.case);
        self.is_ignored || self.rules.iter().rev().find_map(verdict).unwrap_or(false)
    }

    /// Whether an entry of the directory is left out.
    pub fn ignore(&self, name: &[u8], is_directory: bool) -> bool {
        let path = [&self.prefix, name].concat();
        match self.repository.tracking(&path) {
            _ if name == b".git" => true,
            _ if is_directory && self.repository.tracks_below(&path) => false,
            Tracking::Tracked => false,
            Tracking::Shadowed if !is_directory => true,
            Tracking::Shadowed | Tracking::Untracked => self.is_ruled_out(&path, is_directory),
        }
    }
}
