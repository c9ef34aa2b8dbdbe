//! What a git repository says of its work tree: its settings, and the files that it tracks.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::{env, fs, io};

use gix_glob::pattern::Case;

use super::tracked::{Tracked, compare};
use crate::git::{GitConfig, common_directory, git_directory, pointer};
use crate::sys::{self, PathAt};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Tracking {
    Tracked,
    Untracked,
    /// Git takes it for another file, whose name differs only in case.
    Shadowed,
}

pub(super) struct WorkTree {
    /// The top of the work tree.
    pub top: PathBuf,
    pub case: Case,
    /// The user's ignore file, and then the repository's own.
    pub excludes: Vec<Vec<u8>>,
    pub is_sparse: bool,
    /// Read when it is first needed.
    tracked: LazyLock<io::Result<Tracked>, Box<dyn FnOnce() -> io::Result<Tracked> + Send>>,
}

impl WorkTree {
    /// Stands in where there is no repository, so that only `.gitignore` files count.
    pub fn none(top: &Path) -> Self {
        Self {
            top: top.to_owned(),
            case: Case::Sensitive,
            excludes: Vec::new(),
            is_sparse: false,
            tracked: LazyLock::new(Box::new(|| Ok(Tracked::default()))),
        }
    }

    /// The repository that git would use for a canonical path.
    pub fn holding(path: &Path) -> io::Result<Option<Self>> {
        if let Some(named) = Self::named_by_environment(path)? {
            return Ok(Some(named));
        }
        path.ancestors().find_map(|above| Self::at(above, path).transpose()).transpose()
    }

    /// The repository of the current directory, if git's variables say where some part of it is, and it holds `walked`.
    fn named_by_environment(walked: &Path) -> io::Result<Option<Self>> {
        let variables = ["GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE"];
        let [own, top, index] =
            variables.map(|name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from));
        if own.is_none() && top.is_none() && index.is_none() {
            return Ok(None);
        }
        let here = env::current_dir()?;
        let found_top = here.ancestors().find(|above| own.is_none() && above.join(".git").exists());
        let own = match own {
            Some(own) => pointer(&here, &own, "gitdir:").or_else(|| own.canonicalize().ok()),
            None => found_top.map(git_directory),
        };
        let Some(own) = own.filter(|own| own.join("HEAD").is_file()) else { return Ok(None) };
        let top = top.or(GitConfig::read(&own, &common_directory(&own))?.work_tree(&own));
        let top = top.as_deref().or(found_top).unwrap_or(&here).canonicalize()?;
        let index = index.map_or_else(|| own.join("index"), |index| top.join(index));
        walked.starts_with(&top).then(|| Self::open(&top, &own, index, walked)).transpose()
    }

    /// The repository whose work tree starts at `top`, if there is one. It will be asked only about paths under `walked`.
    pub fn at(top: &Path, walked: &Path) -> io::Result<Option<Self>> {
        let own = git_directory(top);
        own.join("HEAD").is_file().then(|| Self::open(top, &own, own.join("index"), walked)).transpose()
    }

    fn open(top: &Path, own: &Path, index: PathBuf, walked: &Path) -> io::Result<Self> {
        let common = common_directory(own);
        let settings = GitConfig::read(own, &common)?;
        let excludes =
            settings.excludes_file(top).into_iter().chain([common.join("info/exclude")]).filter(|path| path.is_file());
        let excludes = excludes.flat_map(fs::read).collect();
        let case = if settings.is_on("core.ignoreCase") { Case::Fold } else { Case::Sensitive };
        let hash = settings.object_hash();
        let mut signature = [0; 4];
        let is_suspect = fs::File::open(&index)
            .is_ok_and(|mut file| io::Read::read_exact(&mut file, &mut signature).is_err() || &signature != b"DIRC");
        let prefix = sys::bytes_of(walked.strip_prefix(top).unwrap_or(Path::new(""))).into_owned();
        let tracked =
            LazyLock::new(
                Box::new(move || Tracked::read(&index, &common.join("objects"), hash, case, &prefix)) as Box<_>
            );
        let repository =
            Self { top: top.to_owned(), case, excludes, is_sparse: settings.is_on("core.sparseCheckout"), tracked };
        if is_suspect {
            repository.tracked()?;
        }
        Ok(repository)
    }

    pub fn tracked(&self) -> io::Result<&Tracked> {
        self.tracked.as_ref().map_err(|error| io::Error::other(error.to_string()))
    }

    pub fn tracks_below(&self, directory: &[u8]) -> io::Result<bool> {
        let prefix = [directory, b"/"].concat();
        let start = self.tracked()?.from(&prefix, self.case).first().and_then(|first| first.get(..prefix.len()));
        Ok(start.is_some_and(|start| compare(self.case, start, &prefix).is_eq()))
    }

    pub fn tracking(&self, path: &[u8]) -> io::Result<Tracking> {
        let id = |path: &[u8]| {
            let path = self.top.join(sys::path_of(path));
            PathAt { base: None, path: path.as_os_str().as_encoded_bytes() }.metadata().ok().map(|metadata| metadata.id)
        };
        let alike =
            self.tracked()?.from(path, self.case).iter().take_while(|other| compare(self.case, other, path).is_eq());
        let same = alike.map(|other| **other == *path || id(other) == id(path)).max();
        Ok(same.map_or(Tracking::Untracked, |is_same| if is_same { Tracking::Tracked } else { Tracking::Shadowed }))
    }
}
