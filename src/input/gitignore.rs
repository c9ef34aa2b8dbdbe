//! What git would ignore in a directory.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ignore::gitignore::{Gitignore, GitignoreBuilder};

/// The rules that hold in one directory.
#[derive(Clone)]
pub(super) struct Ignores {
    directory: PathBuf,
    /// Weakest first.
    rules: Vec<Arc<Gitignore>>,
}

impl Ignores {
    /// The rules for the top of a walk, which include those from there up to the repository's root.
    pub fn for_root(path: &Path) -> Self {
        let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let top = path.ancestors().find(|above| above.join(".git").exists()).unwrap_or(&path);
        let below = path.strip_prefix(top).unwrap_or(Path::new(""));
        below.iter().fold(Self::at(top.to_owned(), Vec::new()), |above, name| above.enter(name.as_bytes()))
    }

    pub fn enter(&self, name: &[u8]) -> Self {
        Self::at(self.directory.join(OsStr::from_bytes(name)), self.rules.clone())
    }

    fn at(directory: PathBuf, mut rules: Vec<Arc<Gitignore>>) -> Self {
        // Like git, this passes over a file that is missing and a line that is not a valid pattern.
        let read = |file: &str| {
            let mut builder = GitignoreBuilder::new(&directory);
            builder.add(directory.join(file));
            builder.build().unwrap_or_else(|_| Gitignore::empty())
        };
        if directory.join(".git").exists() {
            let global = GitignoreBuilder::new(&directory).build_global().0;
            rules = vec![Arc::new(global), Arc::new(read(".git/info/exclude"))];
        }
        rules.push(Arc::new(read(".gitignore")));
        rules.retain(|rules| !rules.is_empty());
        Self { directory, rules }
    }

    pub fn ignore(&self, name: &[u8], is_directory: bool) -> bool {
        let path = self.directory.join(OsStr::from_bytes(name));
        let mut verdicts = self.rules.iter().rev().map(|rules| rules.matched(&path, is_directory));
        name == b".git" || verdicts.find(|verdict| !verdict.is_none()).is_some_and(|verdict| verdict.is_ignore())
    }
}
