//! Runs an ordinary search, and says afterwards what the user asked to know or is likely to need.

use std::ops::ControlFlow;
use std::time::Instant;

use anyhow::{Result, anyhow};
use bstr::ByteSlice;
use ssearch::command::process::{self, Stdout};
use ssearch::command::results::{Counts, Statistics};
use ssearch::command::settings::{Directories, Report, Setting};
use ssearch::request::{Listener, Records, Unit};
use ssearch::{Error, Operand, Request, Searcher, list_files};

use crate::flags::{Invocation, in_memory};
use crate::messages::{self, DIAGNOSTICS, print_error};
use crate::output::{Exit, print, print_statistics, seconds};
use crate::printer::{Messages, Printer, Writer};
use crate::progress;

/// Keeps the type of the library's own error, for whose wording that matters.
fn unboxed(error: Box<dyn std::error::Error + Send + Sync>) -> anyhow::Error {
    error.downcast::<Error>().map_or_else(|other| anyhow!(other), |error| (*error).into())
}

pub(super) fn explain(invocation: &Invocation) -> Result<Exit> {
    let text = process::explain(&invocation.request, invocation.operands()).map_err(unboxed)?;
    print(|out| out.write_all(text.as_bytes())).map(|()| Exit::Selected)
}

pub(super) fn compare(invocation: &Invocation) -> Result<Exit> {
    let matches =
        process::compare(&invocation.request, invocation.operands(), &mut Stdout::default()).map_err(unboxed)?;
    Ok(Exit::of(matches > 0, false))
}

pub(super) fn run(invocation: &Invocation) -> Result<Exit> {
    let started = Instant::now();
    let Invocation { format, exit_rules, is_quiet, .. } = invocation;
    let mut request = invocation.request.clone();
    // A shard with no match has not failed.
    let is_shard = request.shard.is_some();
    if exit_rules.is_hopeless {
        return Ok(Exit::of(is_shard, false));
    }
    process::keep_freed_memory();
    if request.directories == Directories::Recurse || invocation.paths.len() > 1 {
        process::raise_open_file_limit();
    }
    let bar = invocation.shows_progress.then(|| progress::bar("searching"));
    request.progress = progress::moving(bar.as_ref());
    // The end of the process frees a large list's tables, and ends the threads, sooner than dropping them would.
    let searcher = &*Box::leak(Box::new(Searcher::new(&request)?));
    let writer = Writer::new(Stdout::default(), format, request.report, invocation.messages, DIAGNOSTICS, bar);
    let printer = Printer::new(format, writer.silenced(*is_quiet && request.report != Report::Quiet));
    let statistics = searcher.run(invocation.operands(), &printer)?;
    let mut outcome = printer.into_writer().finish(statistics.inputs, statistics.bytes_read);
    // Counts that lack a part of the input would pass for the answer, so an aggregate that failed prints none.
    if request.report == Report::Results && !(outcome.has_failed && request.has(Setting::Aggregate)) {
        let Invocation { count_style, value_names, top, .. } = invocation;
        if !statistics.values.is_empty() {
            print(|out| count_style.write(&statistics.values, value_names, top.map(in_memory), out))?;
        }
    }

    if exit_rules.needs_some_file && statistics.inputs == 0 && !has_any_file(&request)? {
        outcome.has_failed = true;
        if invocation.messages == Messages::Show {
            print_error(&[b"No files were searched: the filters left out all of them, and --debug says why"]);
        }
    }
    super::watch::start_automatically(&request, &statistics.walks);
    explain_search(invocation, searcher, &statistics, outcome.counts, started);
    let has_selected = if exit_rules.wants_input_without_match {
        outcome.has_input_without_match
    } else {
        outcome.counts.selected > 0
    };
    let has_selected = has_selected || statistics.left_out.count > 0;
    Ok(Exit::of(has_selected || is_shard, outcome.has_failed && !(*is_quiet && has_selected)))
}

/// Whether the filters let in any file of the current directory. An index may have ruled out every one unseen.
fn has_any_file(request: &Request) -> Result<bool> {
    let mut request = request.clone();
    request.listener = Listener::default();
    request.max_total = None;
    let mut has_file = false;
    list_files(&request, [Operand::current_directory()], |batch| {
        has_file = batch.iter().any(Result::is_ok);
        if has_file { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    })?;
    Ok(has_file)
}

/// Gives the hint, and what `--debug` and `--stats` ask for.
fn explain_search(
    invocation: &Invocation,
    searcher: &Searcher,
    statistics: &Statistics,
    counts: Counts,
    started: Instant,
) {
    let report = invocation.request.report;
    let noun = match invocation.request.unit {
        Unit::Line if invocation.request.logs.records == Records::Off => "line",
        Unit::Occurrence(_) | Unit::Site(_) => "occurrence",
        _ => "record",
    };
    messages::report_left_out(&statistics.left_out, (report == Report::Results).then_some(noun));
    statistics.hint.iter().for_each(messages::report_hint);
    if invocation.is_debugging {
        messages::debug(b"index", &statistics.index_use());
        messages::debug(b"watcher", &statistics.watcher_use());
        statistics.timestamps().inspect(|layouts| messages::debug(b"timestamps", layouts));
    }
    if !invocation.shows_statistics {
        return;
    }
    print_statistics(&[
        ("engine", &searcher.method()),
        ("vector width", &process::vector_widths().1),
        ("threads", &searcher.threads()),
        ("index", &statistics.index_use()),
        ("watcher", &statistics.watcher_use()),
        ("files read", &statistics.inputs),
        ("bytes read", &statistics.bytes_read),
        ("bytes skipped", &statistics.bytes_skipped),
        ("matches", &if report == Report::MatchCount { counts.matches } else { counts.selected }),
        ("merge time", &seconds(statistics.merge_time)),
        ("write time", &seconds(statistics.write_time)),
        ("time", &seconds(started.elapsed())),
    ]);
    statistics.timestamps().inspect(|layouts| print_statistics(&[("timestamps", layouts)]));
    if let Some(shard) = statistics.shard {
        let yes_or_no = |is_so: bool| if is_so { "yes" } else { "no" };
        print_statistics(&[
            ("listing", &format!("{:016x}", shard.hash)),
            ("continues a count", &yes_or_no(shard.continues_file && report != Report::Results)),
            ("keys", &bstr::join("\t", &invocation.value_names.keys).as_bstr()),
            ("aggregates", &bstr::join("\t", &invocation.value_names.aggregates).as_bstr()),
            ("quiet", &yes_or_no(invocation.is_quiet)),
        ]);
    }
}
