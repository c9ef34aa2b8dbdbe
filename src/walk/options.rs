//! The caller's choice of files, and the rules that are compiled from it.

use std::sync::Arc;

use super::filter::{Observer, Skip};
use super::globs::Verdict;
use super::ripgrep::{IgnoreOptions, Overrides};
use super::rules::{AppliesTo, Ignore, Rules};
use super::types::{FileTypes, TypeChange};
use crate::listener::{Listener, WarningKind};
use crate::sys::FileKind;
use crate::{Error, Setting};

/// A shell glob for a file's name, as grep's `--include` and `--exclude` take.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NameGlob {
    /// Takes the files that match. If the first glob is one of these, a file that none matches is left out.
    Include(Vec<u8>),
    /// Leaves out the files that match.
    Exclude(Vec<u8>),
}

/// Which files of a directory are taken. By default, every regular file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct FileFilter {
    /// Whether symbolic links inside directories are followed. Those that are named always are.
    #[doc(hidden)]
    pub follow_links: bool,
    /// Where devices, FIFOs and sockets are read.
    #[doc(hidden)]
    pub devices: AppliesTo,
    /// The last that matches a file's name decides.
    #[doc(hidden)]
    pub name_globs: Vec<NameGlob>,
    /// Shell globs for the names of directories that are not entered.
    #[doc(hidden)]
    pub excluded_directories: Vec<Vec<u8>>,
    /// Globs for paths, as ripgrep's `--glob` takes. They beat ripgrep's ignore rules, and `!` makes one exclude.
    pub globs: Vec<String>,
    /// More such globs, which ignore case.
    #[doc(hidden)]
    pub caseless_globs: Vec<String>,
    /// Defines and chooses types of file, starting from ripgrep's.
    pub types: Vec<TypeChange>,
    /// Whose ignore files are obeyed.
    pub ignore: Ignore,
    /// Whether an edit also changes what git ignores, which git cannot bring back.
    pub edit_ignored: bool,
    /// Whether names that start with a dot are left out.
    #[doc(hidden)]
    pub skip_hidden: bool,
    /// How many directories down from a named one a file may lie.
    #[doc(hidden)]
    pub max_depth: Option<usize>,
    /// The size in bytes above which a file is left out.
    #[doc(hidden)]
    pub max_file_size: Option<u64>,
    /// Whether directories on other file systems are left out.
    #[doc(hidden)]
    pub one_file_system: bool,
}

impl Observer for Listener {
    fn skipped(&self, path: &[u8], _: Option<FileKind>, reason: Skip) {
        self.warn(WarningKind::Skipped, path, reason);
    }
}

fn bad_type(error: ignore::Error) -> Error {
    Error::Invalid { setting: Setting::Types, cause: error.to_string() }
}

impl FileFilter {
    /// What ripgrep takes by default: no hidden file, and none that its ignore files name.
    pub fn ripgrep() -> Self {
        Self { ignore: Ignore::Ripgrep(IgnoreOptions::default()), skip_hidden: true, ..Self::default() }
    }

    /// The name and the globs of each type of file.
    #[doc(hidden)]
    pub fn type_list(&self) -> Result<Vec<(String, Vec<String>)>, Error> {
        FileTypes::all(&self.types).map(Vec::from_iter).map_err(bad_type)
    }

    pub(crate) fn rules(&self, listener: &Listener) -> Result<Rules, Error> {
        let mut rules = Rules {
            links: if self.follow_links { AppliesTo::All } else { AppliesTo::Named },
            devices: self.devices,
            types: FileTypes::new(&self.types).map_err(bad_type)?,
            overrides: Overrides::new(&self.globs, &self.caseless_globs)
                .map_err(|cause| Error::Invalid { setting: Setting::Globs, cause })?,
            ignore: self.ignore.clone(),
            skips_hidden: self.skip_hidden,
            max_depth: self.max_depth,
            max_file_size: self.max_file_size,
            stays_on_file_system: self.one_file_system,
            observer: listener.wants_skips.then(|| Arc::new(listener.clone()) as _),
            ..Rules::default()
        };
        if let Ignore::Ripgrep(options) = &mut rules.ignore {
            options.listener = listener.clone();
        }
        for glob in &self.name_globs {
            match glob {
                NameGlob::Include(glob) => rules.files.push(glob, Verdict::Include),
                NameGlob::Exclude(glob) => rules.files.push(glob, Verdict::Exclude),
            }
        }
        for glob in &self.excluded_directories {
            let end = glob.iter().rposition(|&byte| byte != b'/').map_or(glob.len(), |last| last + 1);
            rules.directories.push(&glob[..end], Verdict::Exclude);
        }
        Ok(rules)
    }
}
