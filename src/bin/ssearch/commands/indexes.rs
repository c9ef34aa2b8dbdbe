//! Builds, describes and removes indexes.

use std::io::{self, IsTerminal};
use std::path::Path;
use std::time::Instant;

use anyhow::{Context, Result, bail};
use indicatif::HumanBytes;
use serde_json::json;
use ssearch::command::indexes::{IndexInfo, IndexKind};
use ssearch::command::process;
use ssearch::index::{BuildOptions, BuildSummary, IndexDirectory};

use crate::flags::Invocation;
use crate::messages::{counted, failure, print_error, report, report_search_error};
use crate::output::{Exit, print};
use crate::printer::{Layout, json_text, printable};
use crate::progress;

pub(super) fn index_directory(invocation: &Invocation) -> Result<IndexDirectory> {
    let directory = invocation.request.index.directory.clone().or_else(IndexDirectory::of_user);
    directory.context("there is no cache directory for indexes; give --index-dir or set SSEARCH_INDEX_DIR")
}

pub(super) fn paths<'a>(invocation: &'a Invocation, flag: &str) -> Result<Vec<&'a Path>> {
    if invocation.paths.is_empty() {
        bail!("{flag} needs the path of a file or a directory");
    }
    Ok(invocation.paths.iter().map(Path::new).collect())
}

/// Does a task for each path, whether or not it fails for another.
pub(super) fn for_each_path(paths: &[&Path], mut task: impl FnMut(&Path) -> io::Result<Exit>) -> Exit {
    let fails =
        |path: &&&Path| task(path).map_err(|error| report(&process::bytes_of(path), &error)) != Ok(Exit::Selected);
    Exit::of(true, paths.iter().filter(fails).count() > 0)
}

fn sizes(files: usize, data_bytes: u64, index_bytes: u64) -> String {
    let share = (data_bytes >= 1 << 20).then(|| format!(" ({:.1}%)", 100.0 * index_bytes as f64 / data_bytes as f64));
    let files = counted(files as u64, "file", "files");
    format!("{files} ({}) in {}{}", HumanBytes(data_bytes), HumanBytes(index_bytes), share.unwrap_or_default())
}

/// Runs a build, or the first build of a watcher, with a progress bar where one is wanted.
pub(super) fn with_progress<T>(invocation: &Invocation, build: impl FnOnce(BuildOptions) -> T) -> T {
    let is_shown = invocation.shows_progress || io::stderr().is_terminal() && !invocation.is_quiet;
    let bar = is_shown.then(|| progress::bar("indexing"));
    let mut options = invocation.build_options();
    options.progress = progress::moving(bar.as_ref());
    let built = build(options);
    bar.inspect(|bar| bar.finish_and_clear());
    built
}

pub(super) fn summarise(invocation: &Invocation, path: &Path, summary: &BuildSummary, started: Instant) {
    summary.errors.iter().for_each(report_search_error);
    if !invocation.is_quiet {
        let sizes = sizes(summary.files, summary.data_bytes, summary.index_bytes);
        let read = HumanBytes(summary.read_bytes);
        let seconds = started.elapsed().as_secs_f64();
        let line = format!("{} index of {sizes}; read {read} in {seconds:.2} s", summary.spec);
        print_error(&[path.as_os_str().as_encoded_bytes(), line.as_bytes()]);
    }
}

pub(super) fn build(invocation: &Invocation, kind: IndexKind) -> Result<Exit> {
    if invocation.build.gram.is_some() && kind != IndexKind::Ngram {
        bail!("--gram is for an ngram index");
    }
    if invocation.build.append_only && kind == IndexKind::Words {
        bail!("--append-only is for an ngram or suffix index");
    }
    process::raise_open_file_limit();
    let indexes = index_directory(invocation)?;
    Ok(for_each_path(&paths(invocation, "--build-index")?, |path| {
        let started = Instant::now();
        let summary = with_progress(invocation, |mut options| {
            options.kind = kind;
            indexes.build(path, &options)
        })?;
        summarise(invocation, path, &summary, started);
        Ok(Exit::of(true, !summary.errors.is_empty()))
    }))
}

fn write_info(out: &mut dyn io::Write, IndexInfo { path, kind, state, watcher, .. }: &IndexInfo) -> io::Result<()> {
    out.write_all(&printable(path))?;
    match state {
        Ok(state) => {
            write!(out, ": {} index of {}; ", state.spec, sizes(state.files, state.data_bytes, state.index_bytes))?;
            let stale = counted(state.stale_files as u64, "file", "files");
            let bytes = HumanBytes(state.stale_bytes);
            writeln!(out, "stale: {stale} ({bytes}) new or changed, {} removed", state.removed_files)?;
        }
        Err(error) => writeln!(out, ": the {} index {error}", kind.name())?,
    }
    watcher.iter().try_for_each(|watcher| writeln!(out, "  watcher: pid {}, {}", watcher.pid, watcher.description))
}

fn write_json(out: &mut dyn io::Write, info: &IndexInfo) -> io::Result<()> {
    let watcher =
        info.watcher.as_ref().map(|watcher| json!({ "pid": watcher.pid, "description": watcher.description }));
    let mut object = match &info.state {
        Ok(state) => json!({
            "description": state.spec.to_string(),
            "files": state.files,
            "data_bytes": state.data_bytes,
            "index_bytes": state.index_bytes,
            "stale_files": state.stale_files,
            "stale_bytes": state.stale_bytes,
            "removed_files": state.removed_files,
        }),
        Err(error) => json!({ "error": error }),
    };
    object["path"] = serde_json::from_slice(&json_text(&info.path))?;
    object["kind"] = info.kind.name().into();
    object["automatic"] = info.is_automatic.into();
    object["watcher"] = watcher.into();
    writeln!(out, "{object}")
}

pub(super) fn describe(invocation: &Invocation) -> Result<Exit> {
    let indexes = index_directory(invocation)?;
    let mut reports = Vec::new();
    let paths = Vec::from_iter(invocation.paths.iter().map(|path| Some(Path::new(path))));
    for path in if paths.is_empty() { vec![None] } else { paths } {
        let name = path.unwrap_or(indexes.path()).as_os_str().as_encoded_bytes();
        let found = indexes.describe(path).map_err(|error| failure(name, &error))?;
        if found.is_empty() {
            print_error(&[name, b"no index"]);
        }
        reports.extend(found);
    }
    let write = if invocation.format.layout == Layout::Json { write_json } else { write_info };
    print(|out| reports.iter().try_for_each(|info| write(out, info)))?;
    Ok(Exit::of(!reports.is_empty(), false))
}

pub(super) fn drop(invocation: &Invocation) -> Result<Exit> {
    let indexes = index_directory(invocation)?;
    Ok(for_each_path(&paths(invocation, "--drop-index")?, |path| match indexes.remove(path)? {
        true => Ok(Exit::Selected),
        false => Err(io::Error::other("no index was built for this path; --index-info lists those that were")),
    }))
}

pub(super) fn unwatch(invocation: &Invocation) -> Result<Exit> {
    let indexes = index_directory(invocation)?;
    let paths = if invocation.paths.is_empty() { vec![Path::new(".")] } else { paths(invocation, "--unwatch")? };
    Ok(for_each_path(&paths, |path| match indexes.unwatch(path)? {
        true => Ok(Exit::Selected),
        false => Err(io::Error::other("no watcher is running for this path; --index-info lists those that are")),
    }))
}

/// The directory of indexes, for a flag that is about all of them.
fn all_indexes(invocation: &Invocation, flag: &str) -> Result<IndexDirectory> {
    if !invocation.paths.is_empty() {
        bail!("{flag} takes no path");
    }
    index_directory(invocation)
}

pub(super) fn unwatch_all(invocation: &Invocation) -> Result<Exit> {
    let count = all_indexes(invocation, "--unwatch-all")?.unwatch_all()?;
    if !invocation.is_quiet {
        print_error(&[format!("stopped {}", counted(count as u64, "watcher", "watchers")).as_bytes()]);
    }
    Ok(Exit::Selected)
}

pub(super) fn prune(invocation: &Invocation) -> Result<Exit> {
    for path in all_indexes(invocation, "--prune-indexes")?.prune()?.iter().filter(|_| !invocation.is_quiet) {
        print_error(&[&process::bytes_of(path), b"its index has been removed"]);
    }
    Ok(Exit::Selected)
}
