//! `--watch`, `--unwatch` and `SSEARCH_AUTO_WATCH`.

use std::io::{self, Read, Write};
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::Result;

use super::args::Args;
use super::indexes::{self, for_each_path};
use super::messages::print_error;
use super::{Exit, report};
use crate::index::{self, IndexDirectory, IndexKind, IndexUse, WatchOptions, Watcher};
use crate::pipeline::workers;
use crate::printer::printable;
use crate::searcher::Operand;
use crate::sys;
use crate::sys::daemon::{self, Forked};

/// A repository with fewer files is walked in a few milliseconds.
const AUTO_WATCH_FILES: u32 = 5000;
/// Set for a watcher that a search has started, which ends after `IDLE_LIMIT` with no search.
const STARTED_BY_SEARCH: &str = "SSEARCH_WATCHER_IS_AUTOMATIC";
const IDLE_LIMIT: Duration = Duration::from_secs(24 * 3600);

/// Gives a watcher whose index searches can use, or `None` if the path has one already.
fn start(
    args: &Args,
    index_directory: &IndexDirectory,
    path: &Path,
    termination: BorrowedFd,
) -> io::Result<Option<Watcher>> {
    let started = Instant::now();
    let options = WatchOptions {
        rules: args.rules().map_err(io::Error::other)?,
        gram: args.indexes.gram,
        update_policy: indexes::update_policy(args, IndexKind::Ngram),
        threads: workers::count(args.engines.threads),
        progress: indexes::progress_bar(args),
        idle_limit: std::env::var_os(STARTED_BY_SEARCH).map(|_| IDLE_LIMIT),
    };
    let Some(mut watcher) = Watcher::new(index_directory, path, options)? else { return Ok(None) };
    let summary = watcher.build(termination)?.ok_or(io::Error::other("the watcher was stopped before it was ready"))?;
    summary.unreadable.iter().for_each(|problem| report(&problem.path, &problem.error));
    indexes::summarise(args, path, &summary, started);
    if watcher.is_out_of_watches() {
        print_error(&[&sys::bytes_of(path), b"searches will walk part of it", Watcher::OUT_OF_WATCHES.as_bytes()]);
    }
    Ok(Some(watcher))
}

pub(super) fn run(args: &Args) -> Result<Exit> {
    let index_directory = indexes::index_directory(args)?;
    args.rules()?;
    sys::raise_open_file_limit();
    if args.indexes.foreground {
        in_foreground(args, &index_directory)
    } else {
        for_each_path(args, "--watch", |path| in_background(args, &index_directory, path))
    }
}

fn in_foreground(args: &Args, index_directory: &IndexDirectory) -> Result<Exit> {
    let termination = daemon::termination_signals()?;
    let termination = termination.as_fd();
    std::thread::scope(|scope| {
        let mut serving = Vec::new();
        let exit = for_each_path(args, "--watch", |path| {
            let watcher = start(args, index_directory, path, termination)?
                .ok_or(io::Error::other("it has a watcher already; --unwatch stops that"))?;
            let name = sys::bytes_of(path).into_owned();
            sys::Stdout::default().write_all(&[b"watching ", &printable(&name)[..], b"\n"].concat())?;
            serving.push(
                std::thread::Builder::new()
                    .spawn_scoped(scope, move || watcher.serve(termination).map_err(|error| report(&name, &error)))?,
            );
            Ok(Exit::Selected)
        })?;
        let failures = serving.into_iter().filter_map(|thread| thread.join().ok()?.err()).count();
        Ok(if failures > 0 { Exit::Failed } else { exit })
    })
}

fn in_background(args: &Args, index_directory: &IndexDirectory, path: &Path) -> io::Result<Exit> {
    let readiness = match daemon::fork()? {
        Forked::Parent { is_ready } => return Ok(Exit::of(true, !is_ready)),
        Forked::Child(readiness) => readiness,
    };
    let watch = || {
        let termination = daemon::termination_signals()?;
        let watcher = start(args, index_directory, path, termination.as_fd())
            .inspect_err(|error| report(&sys::bytes_of(path), error))?;
        // A current directory in the tree would keep it from being unmounted, and hide its removal.
        std::env::set_current_dir("/")?;
        readiness.announce()?;
        watcher.map_or(Ok(()), |watcher| watcher.serve(termination.as_fd()))
    };
    std::process::exit(Exit::of(true, watch().is_err()) as i32)
}

/// The top of the git work tree that a directory is in, if it has enough files to be worth watching.
fn large_work_tree(directory: &Path) -> Option<PathBuf> {
    let directory = directory.canonicalize().ok().filter(|path| path.is_dir())?;
    let top = directory.ancestors().find(|above| above.join(".git").exists())?;
    let git_directory = crate::walk::git_directory(top);
    // Git's index starts with its signature, its version and the number of its entries.
    let mut header = [[0; 4]; 3];
    let mut index = std::fs::File::open(Some(git_directory.join("index")).filter(|file| file.is_file())?).ok()?;
    index.read_exact(header.as_flattened_mut()).ok()?;
    (&header[0] == b"DIRC" && u32::from_be_bytes(header[2]) >= AUTO_WATCH_FILES).then(|| top.into())
}

/// Starts a watcher for each large repository that was searched, if the user wants that. A failure costs only time.
pub(super) fn start_automatically(args: &Args) {
    if std::env::var_os("SSEARCH_AUTO_WATCH").is_none_or(|value| value != "1")
        || args.index_options().policy == IndexUse::Never
    {
        return;
    }
    let (Some(index_directory), Ok(program)) = (args.index_directory(), std::env::current_exe()) else { return };
    let top = |operand| if let Operand::Entry(entry) = operand { large_work_tree(&entry.system_path()) } else { None };
    for top in std::collections::BTreeSet::from_iter(args.operands().into_iter().filter_map(top)) {
        if !index::changes::has_watcher(&index_directory, &top) {
            let mut command = Command::new(&program);
            command
                .arg0("ssearch")
                .args(["--watch", "--gitignore", "--index-dir"])
                .arg(index_directory.path())
                .arg(top);
            let _ = daemon::spawn_detached(command.env(STARTED_BY_SEARCH, "1"));
        }
    }
}
