//! Git's configuration files, and the ignore file that they name.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

use bstr::ByteSlice;
use gix_config::Source;
use gix_config::file::{Metadata, includes, init};
use gix_config::path::interpolate;

use super::errors::unreadable;
use super::reftable;

/// The git directory as the shell names it, links and all, if the shell stands above it. Git matches a `gitdir:`
/// condition against that name as well as the real one.
fn by_working_directory(git_directory: &Path) -> Option<PathBuf> {
    let named = PathBuf::from(env::var_os("PWD")?);
    let here = named.canonicalize().ok().filter(|here| env::current_dir().is_ok_and(|actual| actual == *here))?;
    Some(named.join(git_directory.strip_prefix(here).ok()?))
}

fn variable(name: &str) -> Option<std::ffi::OsString> {
    // Git takes an empty XDG_CONFIG_HOME for none.
    env::var_os(name).filter(|value| !value.is_empty() || name != "XDG_CONFIG_HOME")
}

pub(crate) struct GitConfig(gix_config::File);

impl GitConfig {
    /// Reads the system's, user's, repository's and environment's settings. `own` is the work tree's git directory,
    /// and `common` the one that all its repository's work trees share. The crate's own way runs git.
    pub fn read(own: &Path, common: &Path) -> io::Result<Self> {
        let fail = unreadable("settings");
        // Includes are followed once all the files are read, since a condition in one may ask about another.
        let read = |files: Vec<(Source, Option<PathBuf>)>| {
            let readable = files.into_iter().filter_map(|(source, path)| {
                path.filter(|path| path.is_file() && fs::File::open(path).is_ok())
                    .map(|path| Metadata::from(source).at(path))
            });
            let options = init::Options { includes: includes::Options::no_follow(), ..Default::default() };
            gix_config::File::from_paths_metadata(readable, options)
                .map(Option::unwrap_or_default)
                .map_err(|error| fail(&error))
        };
        let shared =
            [Source::System, Source::Git, Source::User].map(|source| (source, source.storage_location(&mut variable)));
        let mut all = Self(read([&shared[..], &[(Source::Local, Some(common.join("config")))]].concat())?);
        if all.is_on("extensions.worktreeConfig") {
            all.0
                .append(read(vec![(Source::Worktree, Some(own.join("config.worktree")))])?)
                .map_err(|error| fail(&error))?;
        }

        let head = fs::read(own.join("HEAD"))?;
        let branch = reftable::branch(own).or_else(|| Some(head.strip_prefix(b"ref:")?.trim_ascii().into()));
        let branch_name = branch.as_ref().and_then(|name| name.as_bstr().try_into().ok());
        let home = env::home_dir().map(|home| home.canonicalize().unwrap_or(home));
        let as_named = by_working_directory(own);
        let paths = interpolate::Context { home_dir: home.as_deref(), ..Default::default() };
        let includes = includes::Options::follow(
            paths,
            includes::conditional::Context { git_dir: Some(as_named.as_deref().unwrap_or(own)), branch_name },
        );
        let options = init::Options { includes, ..Default::default() };
        all.0.resolve_includes(options).map_err(|error| fail(&error))?;
        if let Some(overrides) = gix_config::File::from_env(options).map_err(|error| fail(&error))? {
            all.0.append(overrides).map_err(|error| fail(&error))?;
        }
        Ok(all)
    }

    pub fn is_on(&self, key: &str) -> bool {
        self.0.boolean(key).ok().flatten().unwrap_or(false)
    }

    /// The full name of the reference that tracks a branch's upstream.
    pub(super) fn upstream(&self, branch: &[u8]) -> Option<Vec<u8>> {
        let of_branch = |key: &str| self.0.string(&format!("branch.{}.{key}", branch.as_bstr()));
        let (remote, merged) = (of_branch("remote")?, of_branch("merge")?);
        Some(match merged.strip_prefix(b"refs/heads/").filter(|_| remote != ".") {
            Some(name) => [b"refs/remotes/", &remote[..], b"/", name].concat(),
            None => merged.to_vec(),
        })
    }

    /// The work tree that the settings name, for a git directory at `own`.
    pub fn work_tree(&self, own: &Path) -> Option<PathBuf> {
        Some(own.join(crate::sys::path_of(&self.0.string("core.worktree")?)))
    }

    pub fn object_hash(&self) -> gix_hash::Kind {
        let is_sha256 = self.0.string("extensions.objectFormat").is_some_and(|format| format == "sha256");
        if is_sha256 { gix_hash::Kind::Sha256 } else { gix_hash::Kind::Sha1 }
    }

    /// The user's ignore file, for a work tree at `top`.
    pub fn excludes_file(&self, top: &Path) -> Option<PathBuf> {
        let home = env::home_dir();
        let Some(path) = self.0.path("core.excludesFile") else {
            return Some(
                variable("XDG_CONFIG_HOME")
                    .map(PathBuf::from)
                    .or_else(|| Some(home?.join(".config")))?
                    .join("git/ignore"),
            );
        };
        Some(top.join(path.interpolate(interpolate::Context { home_dir: home.as_deref(), ..Default::default() }).ok()?))
    }
}
