//! The one table of flags that have no meaning in some kinds of search.

use anyhow::{Result, bail};

use super::args::Args;
use crate::input::decode::Measure;
use crate::searcher::Report;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Search {
    Occurrences,
    Sequences,
    Words,
    /// In the members of archives, which can be read only once.
    Archives,
    Preprocessed,
    Windows,
    AllMatch,
    Shards,
}

use Search::*;

/// How a message names some flags, whether one was given, and the searches that refuse it.
type Conflict = (&'static str, fn(&Args) -> bool, &'static [Search]);

const CONFLICTS: &[Conflict] = &[
    ("-v", |args| args.matching.invert_match, &[Occurrences, Words]),
    ("-x", |args| args.matching.line_regexp, &[Occurrences, Sequences, Words]),
    ("-w", |args| args.matching.word_regexp, &[Sequences]),
    ("-z", |args| args.matching.null_data, &[Sequences, Words]),
    ("-n", |args| args.layout.line_number, &[Sequences]),
    ("-b", |args| args.layout.byte_offset, &[Sequences]),
    ("context (-A, -B, -C)", |args| args.context().is_some(), &[Occurrences, Sequences, Words]),
    ("--and", |args| !args.matching.and.is_empty(), &[Occurrences, Sequences, Words]),
    ("--not", |args| !args.matching.not.is_empty(), &[Occurrences, Sequences, Words]),
    ("--column", |args| args.layout.column, &[Occurrences, Sequences]),
    ("--vimgrep", |args| args.layout.vimgrep, &[Occurrences, Sequences]),
    ("--heading", |args| args.layout.heading, &[Sequences]),
    ("a regular expression", Args::has_patterns, &[Sequences]),
    (
        "-G, -E or -P",
        |args| args.matching.basic_regexp || args.matching.extended_regexp || args.matching.perl_regexp,
        &[Words],
    ),
    ("-k or --mismatches", |args| args.max_distance().is_some(), &[Words]),
    ("--all-match", |args| args.matching.all_match, &[Sequences, Archives]),
    ("--hex, --needle-file or --wide", |args| args.has_byte_needles() || args.matching.wide, &[Sequences]),
    ("another needle", |args| !args.matching.regexp.is_empty() || !args.matching.file.is_empty(), &[Words]),
    ("-O", Args::wants_offsets, &[Words]),
    ("-o", |args| args.printing.only_matching, &[Words]),
    (
        "without -O, -o or --json",
        |args| !args.printing.offsets && (args.printing.only_matching || args.layout.json),
        &[Sequences],
    ),
    ("--window", |args| args.printing.window.is_some(), &[Sequences, Words]),
    ("--no-overlap", |args| args.printing.no_overlap, &[Sequences]),
    ("--count-matches", |args| args.printing.count_matches, &[Sequences, Words]),
    ("-L", |args| args.printing.files_without_match, &[Words]),
    ("-m; see --top", |args| args.printing.max_count.is_some(), &[Words]),
    ("--range", |args| args.inputs.range.is_some(), &[Sequences, Words]),
    ("--compare", |args| args.engines.compare, &[Sequences]),
    ("--fasta", |args| args.sequences.fasta, &[Words]),
    ("--archives", |args| args.inputs.archives, &[Words, Preprocessed]),
    ("--replace", |args| args.printing.replace.is_some(), &[Occurrences, Sequences, Words, Windows]),
    ("--multiline", |args| args.matching.multiline, &[Sequences, Words, AllMatch]),
    (
        "--trim or --max-columns",
        |args| args.printing.trim || args.printing.max_columns.is_some(),
        &[Occurrences, Sequences, Words, Windows],
    ),
    ("--pre", |args| args.inputs.pre.is_some(), &[Words, AllMatch, Shards]),
    ("--sort or --sortr", |args| args.sort().is_some(), &[Words, Shards]),
];

impl Search {
    fn is_asked(self, args: &Args) -> bool {
        match self {
            Occurrences => args.wants_offsets() && !Words.is_asked(args),
            Sequences => args.sequences.fasta && !Words.is_asked(args),
            Words => args.ranking.words.is_some() || args.ranking.terms.is_some(),
            Archives => args.inputs.archives,
            Preprocessed => args.inputs.pre.is_some(),
            Windows => args.printing.window.is_some(),
            AllMatch => args.matching.all_match,
            Shards => args.inputs.shard.is_some(),
        }
    }

    fn refusal(self, flag: &str) -> String {
        match self {
            Occurrences => {
                format!("{flag} is for lines, and cannot be used with occurrences (-O, --hex, --needle-file, --wide)")
            }
            Sequences => format!("{flag} cannot be used with --fasta, which searches records and not lines"),
            Words => format!("a search by words cannot be used with {flag}"),
            Archives => format!("{flag} cannot be used with --archives"),
            Preprocessed => format!("{flag} cannot be used with --pre"),
            Windows => format!("{flag} cannot be used with --window"),
            AllMatch => format!("{flag} cannot be used with --all-match"),
            Shards => format!("{flag} cannot be used with --shard"),
        }
    }
}

/// Refuses flags that have no meaning together.
pub(super) fn check(args: &Args) -> Result<()> {
    for (flag, is_given, searches) in CONFLICTS {
        if let Some(search) = searches.iter().find(|search| search.is_asked(args) && is_given(args)) {
            bail!(search.refusal(flag));
        }
    }
    let Args { printing, layout, inputs, .. } = args;
    if printing.window.is_some() && layout.json && !args.wants_offsets() {
        bail!("--json gives whole lines; with --window it needs -O");
    }
    // Ripgrep takes flags that have no effect, and its offsets are those of the decoded text.
    if args.ripgrep.is_some() {
        return Ok(());
    } else if args.matching.multiline_dotall && !args.matching.multiline {
        bail!("--multiline-dotall needs --multiline");
    } else if args.matching.multiline && args.max_distance().is_some() {
        bail!("--multiline cannot be used with -k or --mismatches");
    }
    let shows_offsets = args.report() == Report::Results
        && (args.wants_offsets() || layout.byte_offset || layout.json)
        && !Words.is_asked(args);
    if let Some(encoding) = inputs.encoding.filter(|&encoding| Measure::of(encoding).is_none())
        && (shows_offsets || inputs.range.is_some())
    {
        bail!("offsets cannot be exact in {}, so -O, -b, --json and --range cannot be used", encoding.name());
    }
    Ok(())
}
