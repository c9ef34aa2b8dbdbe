//! `--watch`.

use std::io::{self, Write};
use std::path::Path;
use std::time::Instant;

use anyhow::Result;
use ssearch::Request;
use ssearch::command::indexes::FinishedWalk;
use ssearch::command::process::{self, Stdout, Termination, bytes_of};
use ssearch::index::{IndexDirectory, Stopper, Watcher};

use super::indexes::{self, for_each_path};
use crate::flags::Invocation;
use crate::messages::{failure, print_error, report};
use crate::output::Exit;
use crate::printer::printable;

/// The paths to watch. One that is missing is most likely a needle, and then nothing is started.
fn existing_paths(invocation: &Invocation) -> Result<Vec<&Path>> {
    let paths = indexes::paths(invocation, "--watch")?;
    for path in &paths {
        path.metadata().map_err(|error| failure(&bytes_of(path), &error))?;
    }
    process::raise_open_file_limit();
    Ok(paths)
}

/// Gives a watcher whose index searches can use, or `None` if the path has one already.
fn start(invocation: &Invocation, indexes: &IndexDirectory, path: &Path) -> io::Result<Option<Watcher>> {
    let started = Instant::now();
    let watcher = indexes::with_progress(invocation, |mut options| {
        options.is_attached = invocation.stays_attached;
        Watcher::start(indexes, path, &options)
    })?;
    let Some((watcher, summary)) = watcher else { return Ok(None) };
    indexes::summarise(invocation, path, &summary, started);
    if let Some(shortfall) = watcher.shortfall() {
        print_error(&[&bytes_of(path), b"searches will walk part of it", shortfall.as_bytes()]);
    }
    Ok(Some(watcher))
}

/// Stops the watchers once a signal has been caught.
fn stop_on(termination: Termination, stoppers: Vec<Stopper>) -> io::Result<()> {
    let stop = move || {
        termination.wait();
        stoppers.iter().for_each(Stopper::stop);
    };
    std::thread::Builder::new().spawn(stop).map(drop)
}

pub(super) fn attached(invocation: &Invocation) -> Result<Exit> {
    let indexes = indexes::index_directory(invocation)?;
    let termination = Termination::new()?;
    let mut stoppers = Vec::new();
    let mut serving = Vec::new();
    let exit = for_each_path(&existing_paths(invocation)?, |path| {
        // A signal ends a build, or the wait for another's, at once.
        termination.catch(false);
        let watcher = start(invocation, &indexes, path);
        termination.catch(true);
        let watcher = watcher?.ok_or(io::Error::other("it has a watcher already; --unwatch stops that"))?;
        let name = bytes_of(path).into_owned();
        Stdout::default().write_all(&[b"watching ", &printable(&name)[..], b"\n"].concat())?;
        stoppers.push(watcher.stopper());
        serving
            .push(std::thread::Builder::new().spawn(move || watcher.serve().map_err(|error| report(&name, &error)))?);
        Ok(Exit::Selected)
    });
    stop_on(termination, stoppers)?;
    let failures = serving.into_iter().filter_map(|thread| thread.join().ok()?.err()).count();
    Ok(if failures > 0 { Exit::Failed } else { exit })
}

/// Starts watchers for the large work trees that a search had to walk, if the user wants that.
#[cfg(target_os = "linux")]
pub(super) fn start_automatically(request: &Request, walks: &[FinishedWalk]) {
    let is_wanted = || std::env::var_os("SSEARCH_AUTO_WATCH").is_some_and(|value| value == "1");
    if !walks.is_empty()
        && request.index.when != ssearch::command::indexes::IndexUse::Never
        && is_wanted()
        && let Some(indexes) = request.index.directory.clone().or_else(IndexDirectory::of_user)
    {
        ssearch::command::indexes::start_automatic_watchers(&indexes, walks, &request.files);
    }
}

/// Elsewhere no watcher spares a search its walk.
#[cfg(not(target_os = "linux"))]
pub(super) fn start_automatically(_: &Request, _: &[FinishedWalk]) {}

#[cfg(target_os = "linux")]
pub(super) fn detached(invocation: &Invocation) -> Result<Exit> {
    use process::Forked;
    let indexes = indexes::index_directory(invocation)?;
    let paths = existing_paths(invocation)?;
    if let Some((start, top)) = ssearch::command::indexes::AutomaticStart::of_process().zip(paths.first()) {
        start.serve(&indexes, top, |watcher| {
            let termination = Termination::new()?;
            termination.catch(true);
            stop_on(termination, vec![watcher.stopper()])
        })?;
        return Ok(Exit::Selected);
    }
    let mut started = Vec::new();
    let exit = for_each_path(&paths, |path| {
        let is_new = !indexes.is_watched(path);
        let readiness = match process::fork()? {
            Forked::Parent { is_ready } => {
                started.extend((is_new && is_ready).then(|| path.to_owned()));
                return Ok(Exit::of(true, !is_ready));
            }
            Forked::Child(readiness) => readiness,
        };
        // The parent's exit ends this child, so the parent must go on waiting until a failure has been reported.
        let mut readiness = Some(readiness);
        let mut watch = || {
            let watcher = start(invocation, &indexes, path)?;
            let termination = Termination::new()?;
            termination.catch(true);
            // A current directory in the tree would keep it from being unmounted, and hide its removal.
            std::env::set_current_dir("/")?;
            readiness.take().map_or(Ok(()), |readiness| readiness.announce())?;
            watcher
                .map_or(Ok(()), |watcher| stop_on(termination, vec![watcher.stopper()]).and_then(|()| watcher.serve()))
        };
        let has_failed = watch().map_err(|error| report(&bytes_of(path), &error)).is_err();
        std::process::exit(Exit::of(true, has_failed) as i32)
    });
    // A command that fails leaves nothing running that it started.
    if exit == Exit::Failed {
        started.iter().try_for_each(|path| indexes.unwatch(path).map(drop))?;
    }
    Ok(exit)
}

/// Runs this command again with `--foreground`, and waits until that has ended or is watching every path.
#[cfg(not(target_os = "linux"))]
pub(super) fn detached(invocation: &Invocation) -> Result<Exit> {
    use std::io::BufRead;
    use std::process::{Command, Stdio};
    // Building here first shows the progress and any error.
    let exit = indexes::build(invocation, ssearch::command::indexes::IndexKind::Ngram)?;
    if exit == Exit::Selected {
        let mut command = Command::new(std::env::current_exe()?);
        command.arg("--foreground").args(std::env::args_os().skip(1));
        let output = command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?.stdout;
        let mut lines =
            output.into_iter().flat_map(|output| io::BufReader::new(output).split(b'\n').take(invocation.paths.len()));
        lines.try_for_each(|line| line.map(drop))?;
    }
    Ok(exit)
}
