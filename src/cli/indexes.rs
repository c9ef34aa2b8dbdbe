//! `--build-index`, `--index-info` and `--drop-index`.

use std::io::{self, IsTerminal};
use std::path::Path;
use std::time::Instant;

use anyhow::{Context, Result, bail};
use indicatif::{HumanBytes, ProgressBar};

use super::args::Args;
use super::messages::print_error;
use super::progress;
use super::{Exit, failure, print, report};
use crate::index::{self, BuildJob, BuildSummary, IndexDirectory, IndexInfo, IndexKind, UpdatePolicy};
use crate::pipeline::workers;
use crate::printer::printable;
use crate::sys;

pub(super) fn index_directory(args: &Args) -> Result<IndexDirectory> {
    args.index_directory().context("there is no cache directory for indexes; give --index-dir or set SSEARCH_INDEX_DIR")
}

/// Does a task for each operand, whether or not it fails for another.
pub(super) fn for_each_path(args: &Args, flag: &str, mut task: impl FnMut(&Path) -> io::Result<Exit>) -> Result<Exit> {
    if args.operands.is_empty() {
        bail!("{flag} needs the path of a file or a directory");
    }
    let mut has_failed = false;
    for path in &args.operands {
        has_failed |=
            task(path.as_ref()).map_err(|error| report(path.as_encoded_bytes(), &error)) != Ok(Exit::Selected);
    }
    Ok(Exit::of(true, has_failed))
}

fn sizes(files: usize, data_bytes: u64, index_bytes: u64) -> String {
    let share = if data_bytes < 1 << 20 {
        String::new()
    } else {
        format!(" ({:.1}%)", 100.0 * index_bytes as f64 / data_bytes as f64)
    };
    format!("{} ({}) in {}{share}", count_files(files), HumanBytes(data_bytes), HumanBytes(index_bytes))
}

fn count_files(count: usize) -> String {
    format!("{count} file{}", if count == 1 { "" } else { "s" })
}

pub(super) fn update_policy(args: &Args, kind: IndexKind) -> UpdatePolicy {
    // The other kinds hold what is stored, and leave compressed files to the scan.
    UpdatePolicy {
        is_append_only: args.indexes.append_only,
        decompresses: args.reading().decompress && kind == IndexKind::Ngram,
    }
}

pub(super) fn progress_bar(args: &Args) -> ProgressBar {
    let is_shown = args.engines.progress || io::stderr().is_terminal() && !args.printing.quiet;
    if is_shown { progress::bar("indexing", 0) } else { ProgressBar::hidden() }
}

pub(super) fn summarise(args: &Args, path: &Path, summary: &BuildSummary, started: Instant) {
    if !args.printing.quiet {
        let sizes = sizes(summary.files, summary.data_bytes, summary.index_bytes);
        let read = HumanBytes(summary.read_bytes);
        let seconds = started.elapsed().as_secs_f64();
        let line = format!("{} index of {sizes}; read {read} in {seconds:.2} s", summary.spec);
        print_error(&[path.as_os_str().as_encoded_bytes(), line.as_bytes()]);
    }
}

pub(super) fn build(args: &Args, kind: IndexKind) -> Result<Exit> {
    if args.indexes.gram.is_some() && kind != IndexKind::Ngram {
        bail!("--gram is for an ngram index");
    }
    if args.indexes.append_only && kind == IndexKind::Words {
        bail!("--append-only is for an ngram or suffix index");
    }
    sys::raise_open_file_limit();
    let index_directory = index_directory(args)?;
    let rules = args.rules()?;

    for_each_path(args, "--build-index", |path| {
        let request = BuildJob {
            kind,
            gram: args.indexes.gram,
            language: args.ranking.language,
            update_policy: update_policy(args, kind),
            postponed: &Default::default(),
            rules: &rules,
            threads: workers::count(args.engines.threads),
            progress: progress_bar(args),
        };
        let started = Instant::now();
        let summary = index::build(&index_directory, path, &request);
        request.progress.finish_and_clear();
        let summary = summary?;
        summary.unreadable.iter().for_each(|problem| report(&problem.path, &problem.error));
        summarise(args, path, &summary, started);
        Ok(Exit::of(true, !summary.unreadable.is_empty()))
    })
}

pub(super) fn describe(args: &Args) -> Result<Exit> {
    let index_directory = index_directory(args)?;
    let mut reports = Vec::new();
    let paths: Vec<Option<&Path>> = args.operands.iter().map(|path| Some(path.as_ref())).collect();
    for path in if paths.is_empty() { vec![None] } else { paths } {
        let name = path.unwrap_or(index_directory.path()).as_os_str().as_encoded_bytes();
        let found = IndexInfo::gather(&index_directory, path);
        let found = found.map_err(|error| failure(name, &error))?;
        if found.is_empty() {
            print_error(&[name, b"no index"]);
        }
        reports.extend(found);
    }
    print(|out| {
        for IndexInfo { path, kind, state, watcher } in &reports {
            out.write_all(&printable(path))?;
            match state {
                Ok(state) => {
                    write!(
                        out,
                        ": {} index of {}; ",
                        state.spec,
                        sizes(state.files, state.data_bytes, state.index_bytes)
                    )?;
                    let stale = count_files(state.stale_files);
                    let bytes = HumanBytes(state.stale_bytes);
                    writeln!(out, "stale: {stale} ({bytes}) new or changed, {} removed", state.removed_files)?;
                }
                Err(error) => writeln!(out, ": the {} index {error}", kind.name())?,
            }
            if let Some(watcher) = watcher {
                writeln!(out, "  watcher: pid {}, {}", watcher.pid, watcher.description)?;
            }
        }
        Ok(())
    })?;
    Ok(Exit::of(!reports.is_empty(), false))
}

pub(super) fn drop(args: &Args) -> Result<Exit> {
    let index_directory = index_directory(args)?;
    for_each_path(args, "--drop-index", |path| {
        match index::stop_watcher(&index_directory, path)? | index_directory.drop_indexes(path)? {
            true => Ok(Exit::Selected),
            false => Err(io::Error::other("no index was built for this path; --index-info lists those that were")),
        }
    })
}

pub(super) fn unwatch(args: &Args) -> Result<Exit> {
    let index_directory = index_directory(args)?;
    for_each_path(args, "--unwatch", |path| match index::stop_watcher(&index_directory, path)? {
        true => Ok(Exit::Selected),
        false => Err(io::Error::other("no watcher is running for this path; --index-info lists those that are")),
    })
}
