//! Watchers that searches start, for the git work trees that they had to walk.

use std::collections::BTreeMap;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;
use std::{env, fs, io};

use super::watcher::Watcher;
use crate::index::build::Tree;
use crate::index::changes::{WalkReason, client};
use crate::index::plan::FinishedWalk;
use crate::index::store::{BuildSettings, Index, IndexDirectory, Requester, RootFolder, age, encode_filter};
use crate::index::{BuildOptions, IndexKind};
use crate::listener::Listener;
use crate::pipeline::workers::Workers;
use crate::sys::{self, daemon, path_of};
use crate::walk::{FileFilter, Ignore};

/// A walk of fewer files takes a few milliseconds.
const LEAST_FILES: u64 = 5000;
const RETRY_AFTER: Duration = Duration::from_secs(3600);
/// A sandbox that ends a command's processes does so within this time, and the start then counts as failed.
const PROBATION: Duration = Duration::from_secs(2);
const IDLE_LIMIT: Duration = Duration::from_secs(24 * 3600);
/// The variable that tells a watcher which a search has started how far to reach.
const REACH_VARIABLE: &str = "SSEARCH_WATCHER_IS_AUTOMATIC";

/// How much of a work tree is watched, from the least to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Reach {
    NotIgnored,
    AllButGit,
    /// Only an index that was built so by hand gets this.
    All,
}

impl Reach {
    const EACH: [Self; 3] = [Self::NotIgnored, Self::AllButGit, Self::All];

    fn name(self) -> &'static str {
        ["not-ignored", "all-but-git", "all"][self as usize]
    }

    fn filter(self) -> FileFilter {
        match self {
            Self::NotIgnored => FileFilter { ignore: Ignore::Git, ..FileFilter::default() },
            Self::AllButGit => FileFilter { excluded_directories: vec![".git".into()], ..FileFilter::default() },
            Self::All => FileFilter::default(),
        }
    }

    /// A file whose time is that of a start that has not been seen to succeed.
    fn attempt(self, folder: &RootFolder) -> PathBuf {
        folder.beside(self.name())
    }
}

/// Starts or widens the watcher of each work tree in which a search with this filter walked many files. It does not
/// wait, and a failure costs only time.
pub fn start_automatic_watchers(indexes: &IndexDirectory, walks: &[FinishedWalk], files: &FileFilter) {
    let follows_git =
        matches!(&files.ignore, Ignore::Git) || matches!(&files.ignore, Ignore::Ripgrep(options) if options.vcs);
    let mut trees = BTreeMap::<PathBuf, (u64, Reach)>::new();
    if walks.iter().map(|walk| walk.files).sum::<u64>() < LEAST_FILES {
        return;
    }
    // A walk for a passing reason starts no watcher.
    for walk in walks.iter().filter(|walk| {
        matches!(walk.reason, None | Some(WalkReason::NoWatcher | WalkReason::OtherVersion | WalkReason::LeftOut))
    }) {
        let Ok(directory) = path_of(if walk.path.is_empty() { b"." } else { &walk.path }).canonicalize() else {
            continue;
        };
        let Some(top) = directory.ancestors().find(|above| above.join(".git").exists()) else { continue };
        let wanted =
            if follows_git && walk.reason != Some(WalkReason::LeftOut) { Reach::NotIgnored } else { Reach::AllButGit };
        let (count, reach) = trees.entry(top.into()).or_insert((0, wanted));
        (*count, *reach) = (*count + walk.files, wanted.max(*reach));
    }
    for (top, (_, reach)) in trees.into_iter().filter(|(_, (count, _))| *count >= LEAST_FILES) {
        let _ = start(indexes, &top, reach);
    }
}

fn start(indexes: &IndexDirectory, top: &Path, reach: Reach) -> io::Result<()> {
    let folder = indexes.folder(top);
    let reaches = |settings: BuildSettings| {
        let is_wide =
            |&other: &Reach| other >= reach && encode_filter(&other.filter()) == encode_filter(&settings.files);
        settings.is_attached || Reach::EACH.iter().any(is_wide)
    };
    let attempt = reach.attempt(&folder);
    if BuildSettings::read(&folder.settings(IndexKind::Ngram)).is_some_and(reaches) && client::is_serving(&folder)
        || age(&attempt).is_some_and(|age| age < RETRY_AFTER)
        || !daemon::can_shed_limits()
    {
        return Ok(());
    }
    // Where this cannot be written, no index could be either.
    sys::create_private_directory(indexes.path())?;
    let _ = fs::remove_file(&attempt);
    sys::create_private_file(&attempt)?;

    let mut command = Command::new(env::current_exe()?);
    command.arg0("ssearch").arg("--watch").arg("--index-dir").arg(indexes.resolved()?.path()).arg(top);
    command.env_clear().envs(daemon::kept_variables()).env(REACH_VARIABLE, reach.name()).current_dir("/");
    command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().map(drop)
}

/// The narrowest filter from `least` on that keeps every file which the index has.
fn filter_that_keeps_all(indexes: &IndexDirectory, top: &Path, least: Reach) -> FileFilter {
    let index = Index::open(&indexes.folder(top), IndexKind::Ngram).ok();
    let indexed = index.and_then(|index| index.catalogue.records().ok()).unwrap_or_default();
    let keeps_all = |filter: &FileFilter| {
        indexed.is_empty()
            || filter.rules(&Listener::default()).is_ok_and(|rules| {
                let tree = Tree::walk(top, &rules, indexes, &Workers::new(None));
                let walked = foldhash::HashSet::from_iter(tree.files.iter().map(|file| &file.path));
                indexed.iter().all(|file| walked.contains(&file.path) || !top.join(path_of(&file.path)).exists())
            })
    };
    let is_automatic = BuildSettings::read(&indexes.folder(top).settings(IndexKind::Ngram))
        .is_some_and(|settings| settings.origin == Requester::Automatic);
    let mut filters =
        [Reach::NotIgnored, Reach::AllButGit].into_iter().filter(|&reach| reach >= least).map(Reach::filter);
    filters.find(keeps_all).unwrap_or_else(|| if is_automatic { Reach::AllButGit } else { Reach::All }.filter())
}

/// The watcher that a search has started this process to be.
pub struct AutomaticStart(Reach);

impl AutomaticStart {
    /// `None` unless a search has started this process.
    pub fn of_process() -> Option<Self> {
        let name = env::var_os(REACH_VARIABLE)?;
        Reach::EACH.into_iter().find(|reach| name == reach.name()).map(Self)
    }

    /// Goes into the background and watches. `on_ready` is called with the watcher before it serves.
    pub fn serve(
        self,
        indexes: &IndexDirectory,
        top: &Path,
        on_ready: impl FnOnce(&Watcher) -> io::Result<()>,
    ) -> io::Result<()> {
        daemon::leave_session()?;
        daemon::shed_limits();
        let folder = indexes.folder(top);
        let is_by_hand = folder.catalogue(IndexKind::Ngram).exists()
            && BuildSettings::read(&folder.settings(IndexKind::Ngram))
                .is_none_or(|settings| settings.origin == Requester::ByHand);
        // A watcher that was started by hand, and is only being widened, goes on for as long as it would have.
        let idle_limit = (!is_by_hand || !client::is_serving(&folder)).then_some(IDLE_LIMIT);
        let options = BuildOptions {
            files: filter_that_keeps_all(indexes, top, self.0),
            origin: if is_by_hand { Requester::ByHand } else { Requester::Automatic },
            idle_limit,
            ..BuildOptions::default()
        };
        let attempt = self.0.attempt(&folder);
        if let Some((watcher, _)) = Watcher::start(indexes, top, &options)? {
            on_ready(&watcher)?;
            let survived = attempt.clone();
            std::thread::Builder::new().spawn(move || {
                std::thread::sleep(PROBATION);
                fs::remove_file(survived)
            })?;
            watcher.serve()?;
            indexes.sweep();
        }
        // The file has gone already unless the watcher was stopped at once.
        let _ = fs::remove_file(attempt);
        Ok(())
    }
}
