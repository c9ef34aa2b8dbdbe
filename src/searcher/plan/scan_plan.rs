//! How the scan goes about a search, worked out once from its configuration and its compiled patterns.

use std::ops::Range;

use super::binary::{BinaryRules, NUL_REACH, OnNul};
use super::config::Config;
use super::selection::Selection;
use crate::index::{IndexQuery, IndexUse, Obstacle, Padding, RecordQuery};
use crate::input::{Chunk, Margins};
use crate::matcher::{Algorithm, LineReach, LiteralScope, RequiredLiterals};
use crate::request::{Context, Details, Excerpt, Needs, NulScope, Overlap, Report, Unit};

/// A chunk with more results than this is cut short, and its rest becomes another chunk.
pub(crate) const MAX_RESULTS: usize = 32 << 10;
/// The longest UTF-8 character.
const CHARACTER: usize = 4;

/// How a range of offsets is served.
#[derive(Clone, Debug)]
enum RangePlan {
    Whole,
    /// Only the range is searched.
    Search(Range<u64>),
    /// What is reported in the range depends on matches before it, so the search starts at the top.
    ClipOutput(Range<u64>),
}

/// How much must be found out about an input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Goal {
    Presence,
    Count,
    Results,
}

/// What is wanted of one input, which for a binary file may be less than the plan's goal.
#[derive(Clone, Copy)]
pub(crate) struct InputGoal {
    pub goal: Goal,
    /// The most lines or occurrences that may be selected.
    pub limit: u64,
    /// Whether adjacent selected lines are reported as one piece of text.
    pub is_verbatim: bool,
    pub on_nul: OnNul,
    /// A chunk with this many results is cut short, and its rest becomes another chunk.
    pub most_results: usize,
}

impl InputGoal {
    /// The goal of a search that must list all the lines of a chunk, whatever becomes of them later.
    pub fn exhaustive(self) -> Self {
        Self { limit: u64::MAX, most_results: usize::MAX, ..self }
    }

    /// Whether each line or match must be listed, or counting them will do.
    pub fn lists(self) -> bool {
        self.goal == Goal::Results || self.limit != u64::MAX || self.most_results != MAX_RESULTS
    }
}

#[derive(Clone)]
pub(crate) struct ScanPlan {
    /// Whether the extents of the selected lines are found. If not, lines may have any length.
    pub finds_lines: bool,
    /// Whether the merge has to drop matches that overlap.
    pub overlap: Overlap,
    /// Whether matches are found without their lines, and the limit is on the lines that they lie in.
    pub limit_counts_lines: bool,
    pub goal: Goal,
    range: RangePlan,
    line_numbers: bool,
    pub margins: Margins,
}

fn finds_lines(config: &Config, selection: &Selection) -> bool {
    let reports_only_matches = match config.request.report {
        Report::MatchCount => true,
        // With a limit, a shared input must be left at the end of the last line.
        Report::Results
            if config.request.excerpt == Excerpt::Match
                || config.request.details.takes_matches && !selection.is_multiline() =>
        {
            config.limit.is_none()
        }
        Report::Results => config.request.excerpt != Excerpt::Line,
        _ => false,
    };
    let Details { columns, count_matches, .. } = config.request.details;
    let needs_lines = config.needs > Needs::Matches || config.logs.is_some() || columns || count_matches;
    config.request.unit == Unit::Line && (!reports_only_matches || needs_lines || !selection.selects_by_hits_alone())
}

fn margins(config: &Config, selection: &Selection, reports_lines: bool, stops_at_nul: bool) -> Margins {
    let reach = selection.reach;
    let mut around = match config.request.excerpt {
        Excerpt::Window(size) if config.request.report == Report::Results && !reports_lines => size + CHARACTER,
        _ => 0,
    };
    if stops_at_nul && !reports_lines {
        around += NUL_REACH;
    }
    let crosses_lines = reach.lines == LineReach::Crossed || config.has_raw_windows();
    Margins {
        before: around.max(CHARACTER).max(reach.before),
        after: around + reach.after.saturating_sub(1),
        barrier: (!crosses_lines).then_some(selection.terminator),
        whole_lines: (reports_lines || reach.lines >= LineReach::Whole)
            .then(|| config.request.context.unwrap_or_default().before),
    }
}

impl ScanPlan {
    pub fn new(config: &Config, selection: &Selection, binary: BinaryRules) -> Self {
        let finds_lines = finds_lines(config, selection);
        let finds_matches_in_lines = config.request.unit == Unit::Line && !finds_lines;
        let wants_disjoint = finds_matches_in_lines || config.request.unit == Unit::Occurrence(Overlap::Drop);
        let overlap = if wants_disjoint && selection.search.may_overlap() { Overlap::Drop } else { Overlap::Keep };
        let goal = match config.request.report {
            Report::Results => Goal::Results,
            // Matches are counted line by line, as if to report them.
            _ if config.request.details.count_matches && finds_lines => Goal::Results,
            Report::MatchCount if finds_lines => Goal::Results,
            Report::Count | Report::MatchCount => Goal::Count,
            Report::FilesWith | Report::FilesWithout | Report::Quiet => Goal::Presence,
        };
        let follows_earlier_matches = overlap == Overlap::Drop || selection.keeps_whole().is_some();
        let range = match config.request.range.clone() {
            None => RangePlan::Whole,
            Some(range)
                if config.request.context.is_some() && config.limit.is_none()
                    || selection.is_multiline()
                    || config.request.code.show_function
                    || config.request.unit != Unit::Line && follows_earlier_matches =>
            {
                RangePlan::ClipOutput(range)
            }
            Some(range) => RangePlan::Search(range),
        };
        let reports_lines = goal == Goal::Results && finds_lines;
        Self {
            finds_lines,
            overlap,
            limit_counts_lines: finds_matches_in_lines && config.limit.is_some(),
            goal,
            range,
            line_numbers: config.request.details.line_numbers,
            margins: margins(config, selection, reports_lines, binary.withholds_lines),
        }
    }

    pub fn counts_lines(&self, goal: Goal) -> bool {
        goal == Goal::Results && self.line_numbers || self.limit_counts_lines
    }

    pub fn clips_output(&self) -> bool {
        matches!(self.range, RangePlan::ClipOutput(_))
    }

    /// The indexes into a chunk's view at which a result may start.
    pub fn eligible(&self, chunk: &Chunk) -> Range<usize> {
        match &self.range {
            RangePlan::Search(range) | RangePlan::ClipOutput(range) => {
                chunk.index_at_offset(range.start)..chunk.index_at_offset(range.end)
            }
            RangePlan::Whole => 0..usize::MAX,
        }
    }

    /// The indexes at which results are looked for.
    pub fn searched(&self, chunk: &Chunk) -> Range<usize> {
        if self.clips_output() { 0..usize::MAX } else { self.eligible(chunk) }
    }

    /// The first offset that has to be read.
    pub fn first_offset(&self, config: &Config) -> u64 {
        match &self.range {
            RangePlan::Search(range)
                if !self.counts_lines(self.goal)
                    && !config.request.all_match
                    && !config.needs_records()
                    && config.request.context.is_none() =>
            {
                range.start
            }
            _ => 0,
        }
    }

    /// What an index must know of the search.
    pub fn index_query(&self, config: &Config, selection: &Selection, binary: BinaryRules) -> IndexQuery {
        let is_named_engine = config.criteria.query.algorithm != Algorithm::Auto;
        let logs = config.logs.as_ref().filter(|_| !config.judges_whole_files());
        let records = config.needs_records().then(|| RecordQuery {
            window: logs.and_then(|logs| logs.window),
            fits_zones: logs.is_some_and(|logs| logs.start_pattern.is_none() && logs.times == Default::default())
                && config.request.context.is_none()
                && !config.request.stop_on_nonmatch
                && !selection.is_multiline()
                && selection.terminator == b'\n',
        });
        let by_time = records.is_some_and(RecordQuery::rules_out_by_time);
        let obstacles = [
            (is_named_engine && config.request.index.when != IndexUse::Always, Obstacle::NamedEngine),
            (
                selection.invert && !by_time || config.request.context == Some(Context::PASSTHRU),
                Obstacle::NeedsEveryLine,
            ),
            (config.preprocessors.command.is_some(), Obstacle::Decoded),
            (config.request.unit.reads_sequences(), Obstacle::Sequences),
            (config.reading.encoding.is_some(), Obstacle::Decoded),
            (config.reading.max_bytes.is_some(), Obstacle::CutShort),
        ];
        let Margins { before, after, whole_lines, .. } = self.margins;
        let context = config.request.context.unwrap_or_default();
        let needs_lines = config.request.unit == Unit::Line || whole_lines.is_some();
        let lines = if needs_lines { context.before.max(context.after).saturating_add(1) } else { 0 };
        IndexQuery {
            // Chunks that keep lines whole must start where the line of a match does.
            required: selection
                .search
                .required()
                .map(|required| match required.site {
                    LiteralScope::Match | LiteralScope::Start if selection.keeps_whole().is_some() => {
                        RequiredLiterals { site: LiteralScope::Line, ..required }
                    }
                    LiteralScope::Near(_) if selection.keeps_whole().is_some() => {
                        RequiredLiterals { site: LiteralScope::File, ..required }
                    }
                    _ => required,
                })
                .filter(|required| required.site != LiteralScope::Line || selection.terminator == b'\n')
                .filter(|_| !selection.invert),
            records,
            reading: config.reading,
            is_plain_count: self.goal == Goal::Count
                && !self.finds_lines
                && self.overlap == Overlap::Keep
                && !config.request.unit.reads_sequences()
                && config.limit.is_none()
                && !config.judges_whole_files()
                && config.request.range.is_none(),
            reports_nuls: config.request.details.every_input
                && binary.quits_at_nul(true)
                && config.request.policy.nul_scope == NulScope::Anywhere,
            // An index knows no other line end than a newline.
            padding: (selection.terminator == b'\n' && config.request.policy.nul_scope == NulScope::HeadOrReportedLine)
                .then_some(Padding { bytes: before.max(after), lines }),
            obstacle: obstacles.into_iter().find(|&(applies, _)| applies).map(|(_, obstacle)| obstacle),
        }
    }
}
