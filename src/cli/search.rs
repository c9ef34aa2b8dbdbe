//! Runs an ordinary search, and says afterwards what the user asked to know or is likely to need.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Instant;

use anyhow::Result;

use super::args::Args;
use super::hints::Hints;
use super::sequences::{self, Named};
use super::shards::{self, Plan, Share};
use super::{Exit, inspect, needles, print_statistics, seconds};
use crate::index::{IndexQuery, Planner};
use crate::matcher::{Boundary, Needles, Query};
use crate::messages::print_error;
use crate::printer::{HintUrgency, Messages, Outcome, Report, Writer, progress};
use crate::searcher::{self, Inspector, LineCriteria, Settings, Stats};
use crate::simd::SimdLevel;
use crate::walk::PathSpan;
use crate::{Algorithm, sys};

pub(super) fn run(mut args: Args) -> Result<Exit> {
    let started = Instant::now();
    args.take_needle_operand()?;
    args.expand_wildcards();
    args.check_search()?;
    if args.sequences.fasta {
        sequences::check(&args)?;
        let Named { needles, names, .. } = Named::gather(&args)?;
        let mut query = args.query(needles)?;
        sequences::adapt_query(&args, &mut query);
        let criteria = LineCriteria { conditions: Vec::new(), query, invert: args.matching.invert_match };
        return search(&args, criteria, Some(names.into()), started);
    }
    let (needles, origins) = needles::gather(&args)?;
    let query = args.query(needles)?;
    let criteria =
        LineCriteria { conditions: needles::conditions(&args, &query)?, query, invert: args.matching.invert_match };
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
    let hints =
        (args.report() != Report::Quiet && args.advice() == Messages::Show).then(|| Hints::new(args, &criteria));
    let mut settings = args.settings(&criteria.clone().simplified())?;
    if let Some(names) = names {
        sequences::adapt_settings(args, names, &mut settings);
    }
    let planner = Planner::new(args.locator(), index_query(args, &settings));
    let stats = Stats::default();
    let bar = args.engines.progress.then(|| progress::bar("searching", 0));
    let mut writer = Writer::new(Arc::clone(&settings.format), settings.report, args.messages(), bar);
    let inspector = hints.as_ref().map(|hints| hints as &dyn Inspector);
    let mut shard = args.inputs.shard.map(|shard| shards::plan(shard, &settings, args.operands())).transpose()?;
    let whole = || vec![Share { operands: args.operands(), paths: PathSpan::default(), range: None }];
    for Share { operands, paths, range } in shard.as_mut().map_or_else(whole, |plan| std::mem::take(&mut plan.shares)) {
        let overlap = |a: Range<u64>, b: Range<u64>| a.start.max(b.start)..a.end.min(b.end).max(a.start.max(b.start));
        settings.set_range(range.into_iter().chain(args.inputs.range.clone()).reduce(overlap));
        settings.paths = paths;
        searcher::search(&settings, &planner, inspector, operands, &mut writer, &stats);
    }
    let outcome = writer.finish(stats.inputs.load(Ordering::Relaxed), stats.read.load(Ordering::Relaxed));

    let has_selected = outcome.tally.selected > 0;
    let is_quiet = settings.report == Report::Quiet;
    if let Some(hints) = &hints {
        give_hint(
            hints,
            &outcome,
            if has_selected || is_shard { HintUrgency::Always } else { HintUrgency::IfNothingSelected },
        );
    }
    if args.engines.stats {
        statistics(&settings, &planner, &stats, &outcome, started);
        if let Some(Plan { listing, continues_file, .. }) = shard {
            let continues_count = continues_file && settings.report != Report::Records;
            print_statistics(&[
                ("listing", &format!("{listing:016x}")),
                ("continues a count", &if continues_count { "yes" } else { "no" }),
                ("quiet", &if is_quiet { "yes" } else { "no" }),
            ]);
        }
    }
    // The process is about to end, which frees a large list's tables sooner than dropping them would.
    std::mem::forget((settings, planner, criteria));
    Ok(Exit::of(has_selected || is_shard, outcome.has_failed && !(is_quiet && has_selected)))
}

/// Whether grep would see that no line can be selected, and end without opening a file or printing a count.
fn cannot_select(args: &Args, criteria: &LineCriteria) -> bool {
    let LineCriteria { query: Query { needles, edges, max_distance, .. }, conditions, invert } = criteria;
    let matches_all = !needles.is_empty()
        && needles.longest() == 0
        && edges.boundary == Boundary::Any
        && conditions.is_empty()
        && max_distance.is_none();
    let selects_none = args.printing.max_count == Some(0) || if *invert { matches_all } else { needles.is_empty() };
    selects_none && args.report() != Report::FilesWithout && !args.layout.json && !args.engines.stats
}

fn index_query(args: &Args, settings: &Settings) -> IndexQuery {
    let selection = &settings.selection;
    let is_named_engine = args.engines.algo.is_some_and(|algorithm| algorithm != Algorithm::Auto);
    let obstacles = [
        (is_named_engine && !args.indexes.require_index, "a named engine does all the searching"),
        (selection.invert, "-v needs every line"),
        (args.sequences.fasta, "an index holds lines, not sequences"),
        (settings.reading.encoding.is_some(), "an index holds the bytes as they are stored, not decoded"),
    ];
    IndexQuery {
        required: selection.search.required(),
        reading: settings.reading,
        is_plain_count: settings.counts_all_occurrences() && args.inputs.shard.is_none(),
        padding: settings.padding(),
        obstacle: obstacles.into_iter().find(|&(is_there, _)| is_there).map(|(_, obstacle)| obstacle),
    }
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

fn statistics(settings: &Settings, planner: &Planner, stats: &Stats, outcome: &Outcome, started: Instant) {
    let matches = if settings.report == Report::MatchCount { outcome.tally.matches } else { outcome.tally.selected };
    print_statistics(&[
        ("engine", &settings.selection.search.method()),
        ("vector width", &SimdLevel::chosen().name()),
        ("threads", &*settings.threads),
        ("index", &planner.choices()),
        ("files read", &stats.inputs.load(Ordering::Relaxed)),
        ("bytes read", &stats.read.load(Ordering::Relaxed)),
        ("bytes skipped", &stats.skipped.load(Ordering::Relaxed)),
        ("matches", &matches),
        ("merge time", &seconds(stats.merging.total())),
        ("write time", &seconds(stats.writing.total())),
        ("time", &seconds(started.elapsed())),
    ]);
}
