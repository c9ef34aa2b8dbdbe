//! Ripgrep's ignore rules. Unlike git it reads no index, and the kind of an ignore file counts before its depth.

mod glob;
mod global;
mod overrides;
mod working_directory;

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::{fs, io};

use bstr::ByteSlice;

use self::glob::RipgrepGlob;
pub(crate) use self::overrides::Overrides;
use self::working_directory::WorkingDirectory;
use super::filter::{self, Candidate, Filter, Listed};
use super::globs::Verdict;
use super::paths::join;
use super::rule_set::{Glob, RuleSet};
use crate::listener::{Listener, WarningKind};
use crate::sys::{self, PathAt, bytes_of};

/// The kinds of ignore file, weakest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum RuleSource {
    Explicit,
    Global,
    GitExclude,
    GitIgnore,
    Ignore,
    RgIgnore,
}

/// Which ignore files count by ripgrep's rules. By default all do, as in ripgrep.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct IgnoreOptions {
    /// `.ignore` and `.rgignore`.
    pub dot: bool,
    /// `.gitignore`. The next two count only with this.
    pub vcs: bool,
    /// `.git/info/exclude`.
    pub exclude: bool,
    /// The user's global git ignore file.
    pub global: bool,
    /// Whether the directories above a walk's root have a say.
    pub parents: bool,
    /// Whether git's files count only in a repository.
    pub requires_git: bool,
    /// Whether rules ignore case.
    pub ignores_case: bool,
    /// More files of rules, which are read once.
    pub files: Vec<PathBuf>,
    explicit: ExplicitRules,
    pub(in crate::walk) listener: Listener,
}

/// The rules of the files that were named. Copies of the options share them, since a file may be a pipe.
#[derive(Clone, Default)]
struct ExplicitRules(Arc<OnceLock<Vec<Arc<RuleFile>>>>);

impl std::fmt::Debug for ExplicitRules {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("ExplicitRules").finish_non_exhaustive()
    }
}

impl Default for IgnoreOptions {
    fn default() -> Self {
        Self {
            dot: true,
            vcs: true,
            exclude: true,
            global: true,
            parents: true,
            requires_git: true,
            ignores_case: false,
            files: Vec::new(),
            explicit: ExplicitRules::default(),
            listener: Listener::default(),
        }
    }
}

/// How an entry's printed path becomes its path from the directory that some rules belong to.
enum Base {
    /// Put `prefix` in the place of its first `skip` bytes.
    Directory {
        prefix: Vec<u8>,
        skip: usize,
    },
    Working(WorkingDirectory),
}

struct RuleFile {
    source: RuleSource,
    name: Vec<u8>,
    globs: RuleSet<RipgrepGlob>,
    base: Base,
}

impl IgnoreOptions {
    fn complain(&self, file: &[u8], problem: &str) {
        self.listener.warn(WarningKind::IgnoreFile, file, problem);
    }

    /// `None` if the file has no rules.
    fn read(&self, source: RuleSource, path_at: PathAt, name: &[u8], base: Base) -> Option<Arc<RuleFile>> {
        self.parse(source, &filter::read(path_at).ok()?, name, base)
    }

    fn explicit_rules(&self) -> &[Arc<RuleFile>] {
        let read = |path: &PathBuf| {
            let name = &bytes_of(path);
            let text = fs::read(path).map_err(|error| self.complain(name, &sys::describe(&error))).ok()?;
            self.parse(RuleSource::Explicit, &text, name, Base::Working(WorkingDirectory::get()))
        };
        self.explicit.0.get_or_init(|| self.files.iter().filter_map(read).collect())
    }

    fn parse(&self, source: RuleSource, text: &[u8], name: &[u8], base: Base) -> Option<Arc<RuleFile>> {
        let lines = text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(text).lines();
        let globs = (1..).zip(lines).filter_map(|(number, line)| {
            // Ripgrep says nothing of a line that is not UTF-8 unless its file was named, nor of the user's global file.
            let parsed = match line.to_str() {
                Ok(line) => RipgrepGlob::parse(line, Verdict::Exclude, self.ignores_case),
                Err(_) if source == RuleSource::Explicit => Err("it is not UTF-8".into()),
                Err(_) => Ok(None),
            };
            if let Err(cause) = &parsed
                && source != RuleSource::Global
            {
                self.complain(name, &format!("line {number}: {cause}"));
            }
            parsed.ok().flatten()
        });
        let globs = RuleSet::new(globs.collect(), self.ignores_case);
        (!globs.is_empty()).then(|| RuleFile { source, name: name.into(), globs, base }.into())
    }

    fn read_path(&self, source: RuleSource, path: &Path, base: Base) -> Option<Arc<RuleFile>> {
        let path = &bytes_of(path);
        self.read(source, PathAt { base: None, path }, path, base)
    }

    fn names(&self) -> impl Iterator<Item = (RuleSource, &'static str)> {
        let all = [
            (self.vcs, RuleSource::GitIgnore, ".gitignore"),
            (self.dot, RuleSource::Ignore, ".ignore"),
            (self.dot, RuleSource::RgIgnore, ".rgignore"),
        ];
        all.into_iter().filter_map(|(counts, source, name)| counts.then_some((source, name)))
    }
}

/// The directory that has a work tree's `info/exclude`. In a linked work tree, `.git` is a file that leads there.
fn common_git_directory(top: &Path) -> PathBuf {
    let follow = |file: PathBuf, label: &str| {
        let text = fs::read(Some(file).filter(|file| file.is_file())?).ok()?;
        Some(sys::path_of(text.lines().next()?.strip_prefix(label.as_bytes())?).into_owned())
    };
    // Git takes a relative path from the work tree, and ripgrep from the current directory.
    let own = follow(top.join(".git"), "gitdir: ").into_iter().flat_map(|own| [top.join(&own), own]);
    own.filter_map(|own| Some(own.join(follow(own.join("commondir"), "")?))).next().unwrap_or_else(|| top.join(".git"))
}

/// What holds in one directory.
#[derive(Clone)]
pub(super) struct RipgrepFilter {
    options: Arc<IgnoreOptions>,
    /// Weakest first.
    files: Vec<Arc<RuleFile>>,
    is_in_repository: bool,
}

impl RipgrepFilter {
    pub fn for_root(options: &IgnoreOptions, root: &Listed) -> io::Result<Arc<dyn Filter>> {
        let working = || Base::Working(WorkingDirectory::get());
        let mut files = options.explicit_rules().to_vec();
        let global = (options.vcs && options.global).then(global::ignore_file).flatten();
        files.extend(global.and_then(|path| options.read_path(RuleSource::Global, &path, working())));
        let mut filter = Self { options: Arc::new(options.clone()), files, is_in_repository: !options.requires_git };

        let absolute = root.system_path.canonicalize()?;
        let skip = join(root.directory.path, b"").len();
        let above = absolute.ancestors().skip(1).filter(|_| options.vcs || options.dot && options.parents);
        for directory in Vec::from_iter(above).into_iter().rev() {
            let base = || Base::Directory {
                prefix: join(&bytes_of(absolute.strip_prefix(directory).unwrap_or(&absolute)), b""),
                skip,
            };
            let has = |name: &str| options.vcs && directory.join(name).exists();
            filter.note_repository(
                has(".git").then_some(directory).filter(|_| options.parents),
                has(".git") || has(".jj"),
                base,
            );
            for (source, name) in options.names().filter(|_| options.parents) {
                filter.add(options.read_path(source, &directory.join(name), base()));
            }
        }
        Arc::new(filter).enter(root)
    }

    fn add(&mut self, file: Option<Arc<RuleFile>>) {
        self.files.extend(file);
        self.files.sort_by_key(|file| file.source);
    }

    /// The git rules of one repository do not reach into another inside it.
    fn note_repository(&mut self, git_top: Option<&Path>, is_top: bool, base: impl Fn() -> Base) {
        if is_top && self.options.requires_git {
            self.files.retain(|file| !matches!(file.source, RuleSource::GitExclude | RuleSource::GitIgnore));
            self.is_in_repository = true;
        }
        if let Some(top) = git_top.filter(|_| self.options.exclude) {
            self.add(self.options.read_path(
                RuleSource::GitExclude,
                &common_git_directory(top).join("info/exclude"),
                base(),
            ));
        }
    }

    fn last_match(&self, entry: Candidate) -> Option<(&RuleFile, &RipgrepGlob, Verdict)> {
        let is_git = |file: &RuleFile| {
            matches!(file.source, RuleSource::Global | RuleSource::GitExclude | RuleSource::GitIgnore)
        };
        self.files.iter().rev().filter(|file| self.is_in_repository || !is_git(file)).find_map(|file| {
            let path = || match &file.base {
                Base::Directory { prefix, skip } if prefix.is_empty() => Cow::Borrowed(&entry.path[*skip..]),
                Base::Directory { prefix, skip } => Cow::Owned([prefix, &entry.path[*skip..]].concat()),
                Base::Working(here) => Cow::Borrowed(here.relative(entry.path)),
            };
            file.globs
                .last_match(entry.name, &path, entry.is_directory())
                .map(|(glob, verdict)| (&**file, glob, verdict))
        })
    }
}

impl Filter for RipgrepFilter {
    fn enter(self: Arc<Self>, listed: &Listed) -> io::Result<Arc<dyn Filter>> {
        let options = &self.options;
        let has = |name| options.vcs && listed.entry(name).is_some();
        let found = || options.names().filter_map(|(source, name)| Some((source, listed.entry(name)?)));
        if !has(".git") && !has(".jj") && found().next().is_none() {
            return Ok(self);
        }
        let mut entered = Self::clone(&self);
        let base = || Base::Directory { prefix: Vec::new(), skip: join(listed.directory.path, b"").len() };
        entered.note_repository(has(".git").then_some(listed.system_path), has(".git") || has(".jj"), base);
        for (source, file) in found() {
            entered.add(options.read(source, file.path_at, file.path, base()));
        }
        Ok(Arc::new(entered))
    }

    fn verdict(&self, entry: Candidate, _: bool) -> io::Result<Option<Verdict>> {
        Ok(self.last_match(entry).map(|(.., verdict)| verdict))
    }

    fn explain(&self, entry: Candidate) -> String {
        self.last_match(entry)
            .map(|(file, glob, _)| format!("the rule {} in {}", glob.text().as_bstr(), file.name.as_bstr()))
            .unwrap_or_default()
    }
}
