//! Runs an ordinary search, and says afterwards what the user asked to know or is likely to need.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Instant;

use anyhow::Result;

use super::args::Args;
use super::hints::Hints;
use super::messages::{self, DIAGNOSTICS, print_error};
use super::sequences::{self, Named};
use super::shards::{self, Plan, Share};
use super::{Exit, conflicts, inspect, listing, needles, print_statistics, progress, seconds, watch};
use crate::index::{Doubt, IndexChoice, Obstacle};
use crate::matcher::{Boundary, Needles, Query};
use crate::printer::{Messages, Outcome, Printer, SortKey, Writer};
use crate::searcher::{HintUrgency, Inspector, LineCriteria, Observers, Report, Searcher, Stats};
use crate::simd::SimdLevel;
use crate::sys::{self, Stdout};
use crate::walk::{self, Entry, Ignore, PathSpan, Rules};

pub(super) fn run(mut args: Args) -> Result<Exit> {
    let started = Instant::now();
    args.take_needle_operand()?;
    args.expand_wildcards();
    conflicts::check(&args)?;
    let invert = args.matching.invert_match;
    if args.sequences.fasta {
        let Named { needles, names, .. } = Named::gather(&args)?;
        let mut query = args.query(needles)?;
        sequences::adapt_query(&args, &mut query);
        return search(&args, LineCriteria { conditions: Vec::new(), query, invert }, Some(names.into()), started);
    }
    let (needles, origins) = needles::gather(&args)?;
    let query = args.query(needles)?;
    let criteria = LineCriteria { conditions: needles::conditions(&args, &query)?, query, invert };
    search(&args, criteria.clone(), None, started).map_err(|error| origins.blame(args.program, &criteria, error))
}

/// `names` are those of the needles, in a search of sequences.
fn search(args: &Args, criteria: LineCriteria, names: Option<Arc<Needles>>, started: Instant) -> Result<Exit> {
    if args.engines.explain {
        return inspect::explain(args, &criteria.query);
    }
    if args.engines.compare {
        return inspect::compare(args, &criteria.query);
    }
    // A shard with no match has not failed.
    let is_shard = args.inputs.shard.is_some();
    if cannot_select(args, &criteria) {
        return Ok(Exit::of(is_shard, false));
    }
    sys::keep_freed_memory();
    if args.is_recursive() || args.operands.len() > 1 {
        sys::raise_open_file_limit();
    }
    let report = args.report();
    let hints = (report != Report::Quiet && args.advice() == Messages::Show).then(|| Hints::new(args, &criteria));
    let format = args.format()?;
    let mut searcher = Searcher::new(args.config(criteria, names, &format)?)?;
    let observers = Observers {
        inspector: hints.as_ref().map(|hints| hints as &dyn Inspector),
        progress: args.engines.progress.then(|| progress::bar("searching", 0)),
        ..Observers::default()
    };
    let writer =
        Writer::new(Stdout::default(), &format, report, args.messages(), DIAGNOSTICS, observers.progress.clone());
    // A search changes the times of access, so that order is settled before it. The others are applied to its output.
    let sort_first = args.sort().filter(|sort| sort.key == SortKey::Accessed);
    let printer = Printer::new(
        &format,
        writer.silenced(args.printing.quiet && report != Report::Quiet),
        args.sort().filter(|_| sort_first.is_none()),
    );
    let operands = match sort_first {
        Some(sort) => listing::sorted_operands(args, sort)?,
        None => args.operands(),
    };

    let mut shard =
        args.inputs.shard.map(|shard| shards::plan(shard, &searcher, &format, args.operands())).transpose()?;
    let whole = || vec![Share { operands, paths: PathSpan::default(), range: None }];
    for Share { operands, paths, range } in shard.as_mut().map_or_else(whole, |plan| std::mem::take(&mut plan.shares)) {
        let overlap = |a: Range<u64>, b: Range<u64>| a.start.max(b.start)..a.end.min(b.end).max(a.start.max(b.start));
        if is_shard {
            searcher.set_range(range.into_iter().chain(args.inputs.range.clone()).reduce(overlap));
        }
        searcher.run(operands, &paths, &printer, &observers)?;
    }
    let stats = &observers.stats;
    let mut outcome =
        printer.into_writer().finish(stats.inputs.load(Ordering::Relaxed), stats.read.load(Ordering::Relaxed));

    let is_ripgrep = args.ripgrep.is_some();
    let has_selected = if is_ripgrep && report == Report::FilesWithout {
        outcome.has_input_without_match
    } else {
        outcome.counts.selected > 0
    };
    let is_quiet = args.printing.quiet;
    if is_ripgrep && stats.inputs.load(Ordering::Relaxed) == 0 && filters_leave_nothing(args)? {
        outcome.has_failed = true;
        if args.messages() == Messages::Show {
            print_error(&[b"No files were searched: the filters left out all of them, and --debug says why"]);
        }
    }
    if let Some(hints) = &hints {
        give_hint(
            hints,
            &outcome,
            if has_selected || is_shard { HintUrgency::Always } else { HintUrgency::IfNothingSelected },
        );
    }
    if args.engines.debug {
        messages::debug(b"index", &describe_index_choices(stats));
    }
    if args.engines.stats {
        statistics(&searcher, stats, &outcome, started);
        if let Some(Plan { listing, continues_file, .. }) = shard {
            let yes_or_no = |is_so: bool| if is_so { "yes" } else { "no" };
            print_statistics(&[
                ("listing", &format!("{listing:016x}")),
                ("continues a count", &yes_or_no(continues_file && report != Report::Results)),
                ("quiet", &yes_or_no(is_quiet)),
            ]);
        }
    }
    watch::start_automatically(args);
    // The process is about to end, which frees a large list's tables sooner than dropping them would.
    std::mem::forget(searcher);
    Ok(Exit::of(has_selected || is_shard, outcome.has_failed && !(is_quiet && has_selected)))
}

/// Whether no path was given, and the current directory has no file that is let in. An index may have ruled out
/// every file unseen, so this looks for itself.
fn filters_leave_nothing(args: &Args) -> Result<bool> {
    if !args.operands.is_empty() || args.reads_only_stdin() {
        return Ok(false);
    }
    let mut rules = Rules { observer: None, ..args.rules()? };
    if let Ignore::Ripgrep(options) = &mut rules.ignore {
        Arc::make_mut(options).on_problem = None;
    }
    let mut has_file = false;
    walk::walk_files(
        vec![Entry::here()],
        &rules,
        &crate::pipeline::workers::Workers::new(Some(1)),
        |_| (),
        |runs| {
            has_file = runs.iter().any(Result::is_ok);
            if has_file { std::ops::ControlFlow::Break(()) } else { std::ops::ControlFlow::Continue(()) }
        },
    );
    Ok(!has_file)
}

/// Whether grep would see that no line can be selected, and end without opening a file or printing a count.
fn cannot_select(args: &Args, criteria: &LineCriteria) -> bool {
    let LineCriteria { query: Query { needles, edges, max_distance, .. }, conditions, invert } = criteria;
    if args.ripgrep.is_some() {
        return args.printing.max_count == Some(0) || needles.is_empty() && !invert;
    }
    let matches_all = !needles.is_empty()
        && needles.longest() == 0
        && edges.boundary == Boundary::Any
        && conditions.is_empty()
        && max_distance.is_none();
    let selects_none = args.printing.max_count == Some(0) || if *invert { matches_all } else { needles.is_empty() };
    selects_none && args.report() != Report::FilesWithout && !args.layout.json && !args.engines.stats
}

fn give_hint(hints: &Hints, outcome: &Outcome, least: HintUrgency) {
    match (outcome.hint(least), hints.about_needles()) {
        (Some((path, cause)), _) => print_error(&[path, b"hint", cause.as_bytes()]),
        (None, Some(cause)) if least == HintUrgency::IfNothingSelected && !outcome.has_failed => {
            print_error(&[b"hint", cause.as_bytes()])
        }
        (None, _) => {}
    }
}

fn describe_index_choices(stats: &Stats) -> String {
    let describe = |choice: &IndexChoice| match choice {
        Ok(index) => format!("{index}, which can rule out blocks"),
        Err(Obstacle::Disabled) => "none (--no-index was given)".into(),
        Err(obstacle) => format!("none ({obstacle})"),
    };
    let choices = stats.index_choices.lock().expect("the search is over");
    if choices.is_empty() { "none".into() } else { Vec::from_iter(choices.iter().map(describe)).join("; ") }
}

fn describe_watcher_use(stats: &Stats) -> String {
    let doubts = stats.watcher_doubts.lock().expect("the search is over");
    let describe = |doubt: &Option<Doubt>| doubt.map_or("used".into(), |doubt| format!("not used ({doubt})"));
    if doubts.is_empty() {
        "not used (no directory was walked)".into()
    } else {
        Vec::from_iter(doubts.iter().map(describe)).join("; ")
    }
}

fn statistics(searcher: &Searcher, stats: &Stats, outcome: &Outcome, started: Instant) {
    let counts_matches = searcher.config().report == Report::MatchCount;
    print_statistics(&[
        ("engine", &searcher.method()),
        ("vector width", &SimdLevel::chosen().name()),
        ("threads", &searcher.threads()),
        ("index", &describe_index_choices(stats)),
        ("watcher", &describe_watcher_use(stats)),
        ("files read", &stats.inputs.load(Ordering::Relaxed)),
        ("bytes read", &stats.read.load(Ordering::Relaxed)),
        ("bytes skipped", &stats.skipped.load(Ordering::Relaxed)),
        ("matches", &if counts_matches { outcome.counts.matches } else { outcome.counts.selected }),
        ("merge time", &seconds(stats.merging.total())),
        ("write time", &seconds(stats.writing.total())),
        ("time", &seconds(started.elapsed())),
    ]);
}
