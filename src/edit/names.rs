//! The names under which a diff shows a file, so that `patch -p1` and `git apply` find it from the current directory.

use std::io;
use std::path::{Component, Path, PathBuf};

use crate::sys::bytes_of;

/// The names on a diff's `---` and `+++` lines.
pub(super) struct DiffNames {
    pub old: Vec<u8>,
    pub new: Vec<u8>,
}

/// The current directory.
pub(super) struct Here {
    /// `None` if a directory above it is closed.
    canonical: Option<PathBuf>,
    /// The directory's path from the top of a git work tree, with a slash at the end. Empty at the top, or outside one.
    git_prefix: Vec<u8>,
}

impl Here {
    pub fn new() -> Self {
        let canonical = Path::new(".").canonicalize().ok();
        let below_top = canonical.as_deref().and_then(|here| {
            here.strip_prefix(here.ancestors().find(|directory| directory.join(".git").exists())?).ok()
        });
        let git_prefix =
            below_top.into_iter().flatten().flat_map(|name| [name.as_encoded_bytes(), b"/"].concat()).collect();
        Self { canonical, git_prefix }
    }

    /// Tools that apply a diff refuse a link, `..` and a root, so the path must lie below this directory.
    fn relative(&self, file: &Path) -> io::Result<Vec<u8>> {
        let path = match &self.canonical {
            Some(here) => file.canonicalize()?.strip_prefix(here).ok().map(PathBuf::from),
            None => Some(PathBuf::from_iter(file.components().filter(|&name| name != Component::CurDir))),
        };
        let below = path.filter(|path| path.components().all(|name| matches!(name, Component::Normal(_))));
        let outside = "it is outside the current directory, from which the diff is applied";
        below.map(|path| bytes_of(&path).into_owned()).ok_or_else(|| io::Error::other(outside))
    }

    pub fn names(&self, file: &Path) -> io::Result<DiffNames> {
        let (path, prefix) = (&self.relative(file)?[..], &self.git_prefix[..]);
        let new = [b"b/", path].concat();
        // Where both names seem to start with the prefix, `git apply` strips it, and patches another file. An old name
        // with the prefix at another depth stops that guess, and both tools then take the new name.
        let old = match prefix {
            [_, ..] if new.starts_with(prefix) => [b"a/", prefix, path].concat(),
            [_, ..] if path.starts_with(prefix) => [prefix, path].concat(),
            _ => [b"a/", path].concat(),
        };
        Ok(DiffNames { old, new })
    }
}
