//! What a git repository says of its work tree: its settings, and the files that it tracks.

use std::cmp::Ordering;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use bstr::ByteSlice;
use gix_config::Source;
use gix_config::file::{Metadata, includes, init};
use gix_config::path::interpolate;
use gix_glob::pattern::Case;

use crate::sys::{self, Place};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Tracking {
    Tracked,
    Untracked,
    /// Git takes it for another file, whose name differs only in case.
    Shadowed,
}

pub(super) struct Repository {
    /// The top of the work tree.
    pub top: PathBuf,
    pub case: Case,
    /// The user's ignore file, and then the repository's own.
    pub excludes: Vec<Vec<u8>>,
    /// Sorted as `case` says.
    tracked: Vec<Box<[u8]>>,
}

/// The path that a small file holds after `label`, which is relative to the file's directory.
fn pointer(directory: &Path, file: &str, label: &str) -> Option<PathBuf> {
    let file = Some(directory.join(file)).filter(|file| file.is_file())?;
    directory.join(sys::path_of(fs::read(file).ok()?.strip_prefix(label.as_bytes())?.trim_ascii())).canonicalize().ok()
}

fn unreadable(what: &'static str) -> impl Fn(&dyn std::fmt::Display) -> io::Error {
    move |cause| io::Error::other(format!("git's {what} cannot be read ({cause})"))
}

/// The settings of the system, the user, the repository and the environment. The crate's own way runs git.
fn settings(own: &Path, common: &Path, paths: interpolate::Context) -> io::Result<gix_config::File> {
    let head = fs::read(own.join("HEAD"))?;
    let branch_name = head.strip_prefix(b"ref:").and_then(|name| name.trim_ascii().as_bstr().try_into().ok());
    let includes = includes::Options::follow(paths, includes::conditional::Context { git_dir: Some(own), branch_name });
    let (options, fail) = (init::Options { includes, ..Default::default() }, unreadable("settings"));

    let shared = [Source::System, Source::Git, Source::User];
    let shared = shared.map(|source| (source, source.storage_location(&mut |name| env::var_os(name))));
    let local = [(Source::Local, Some(common.join("config"))), (Source::Worktree, Some(own.join("config.worktree")))];
    let files = shared.into_iter().chain(local).filter_map(|(source, path)| {
        path.filter(|path| path.is_file() && fs::File::open(path).is_ok()).map(|path| Metadata::from(source).at(path))
    });
    let mut all =
        gix_config::File::from_paths_metadata(files, options).map_err(|error| fail(&error))?.unwrap_or_default();
    if let Some(overrides) = gix_config::File::from_env(options).map_err(|error| fail(&error))? {
        all.append(overrides).map_err(|error| fail(&error))?;
    }
    Ok(all)
}

impl Repository {
    /// Stands in where there is no repository, so that only `.gitignore` files count.
    pub fn none(top: &Path) -> Self {
        Self { top: top.to_owned(), case: Case::Sensitive, excludes: Vec::new(), tracked: Vec::new() }
    }

    /// The repository whose work tree starts at `top`, if there is one.
    pub fn at(top: &Path) -> io::Result<Option<Self>> {
        // Linked work trees and submodules have a file that points to their directory.
        let own = pointer(top, ".git", "gitdir:").unwrap_or_else(|| top.join(".git"));
        if !own.join("HEAD").is_file() {
            return Ok(None);
        }
        let (common, home) = (pointer(&own, "commondir", "").unwrap_or_else(|| own.clone()), env::home_dir());
        let paths = interpolate::Context { home_dir: home.as_deref(), ..Default::default() };
        let settings = settings(&own, &common, paths)?;

        let users = match settings.path("core.excludesFile") {
            Some(path) => path.interpolate(paths).ok().map(|path| top.join(path)),
            None => {
                let asked = env::var_os("XDG_CONFIG_HOME").filter(|path| !path.is_empty()).map(PathBuf::from);
                asked.or_else(|| Some(home.as_ref()?.join(".config"))).map(|path| path.join("git/ignore"))
            }
        };
        let excludes = users.into_iter().chain([common.join("info/exclude")]).filter(|path| path.is_file());
        let excludes = excludes.flat_map(fs::read).collect();
        let ignores_case = settings.boolean("core.ignoreCase").ok().flatten().unwrap_or(false);
        let case = if ignores_case { Case::Fold } else { Case::Sensitive };

        let is_sha256 = settings.string("extensions.objectFormat").is_some_and(|format| format == "sha256");
        let hash = if is_sha256 { gix_hash::Kind::Sha256 } else { gix_hash::Kind::Sha1 };
        let options = gix_index::decode::Options { thread_limit: Some(1), ..Default::default() };
        let index = gix_index::File::at_or_default(own.join("index"), hash, true, options);
        let index = index.map_err(|error| unreadable("list of tracked files")(&error))?;
        let mut tracked: Vec<Box<[u8]>> =
            index.entries().iter().map(|entry| entry.path(&index).as_bytes().into()).collect();
        tracked.sort_by(|a, b| compare(case, a, b));
        Ok(Some(Self { top: top.to_owned(), case, excludes, tracked }))
    }

    fn tracked_from(&self, path: &[u8]) -> &[Box<[u8]>] {
        &self.tracked[self.tracked.partition_point(|other| compare(self.case, other, path).is_lt())..]
    }

    pub fn tracks_below(&self, directory: &[u8]) -> bool {
        let prefix = [directory, b"/"].concat();
        let start = self.tracked_from(&prefix).first().and_then(|first| first.get(..prefix.len()));
        start.is_some_and(|start| compare(self.case, start, &prefix).is_eq())
    }

    pub fn tracking(&self, path: &[u8]) -> Tracking {
        let id = |path: &[u8]| {
            let path = self.top.join(sys::path_of(path));
            Place { base: None, path: path.as_os_str().as_encoded_bytes() }.status().ok().map(|status| status.id)
        };
        let alike = self.tracked_from(path).iter().take_while(|other| compare(self.case, other, path).is_eq());
        let same = alike.map(|other| **other == *path || id(other) == id(path)).max();
        same.map_or(Tracking::Untracked, |is_same| if is_same { Tracking::Tracked } else { Tracking::Shadowed })
    }
}

fn compare(case: Case, a: &[u8], b: &[u8]) -> Ordering {
    match case {
        Case::Sensitive => a.cmp(b),
        Case::Fold => a.iter().map(u8::to_ascii_lowercase).cmp(b.iter().map(u8::to_ascii_lowercase)),
    }
}
