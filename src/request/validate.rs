//! The one table of settings that have no meaning together.

use super::options::{NeedleForm, SortKey};
use super::output::{Excerpt, Report, Unit};
use super::settings::{Purpose, Request};
use super::values::{AggregateFunction, CountKey};
use crate::error::Error;
use crate::input::decode::Measure;
use crate::matcher::{Boundary, LineEnd, Multiline, Syntax};
use crate::setting::Setting::{self, *};
use crate::simd::SimdLevel;

/// A setting, and those that refuse it.
const CONFLICTS: &[(Setting, &[Setting])] = &[
    (Words, &[Invert, WholeLines, NulLines, Context, Required, Forbidden, Distance, Occurrences, Window, MatchCount]),
    (Words, &[Range, Sequences, Archives, Replacement, Setting::Multiline, Preprocessor, Sort, TimeWindow, Records]),
    (Words, &[Fields, CountBy, Aggregate, ChosenFields, ShowFunction, FunctionContext, Definitions, Within, KeepCase]),
    (Words, &[MaxTotal, MaxBytes, History, Revisions, Changes]),
    (Invert, &[Occurrences]),
    (WholeLines, &[Occurrences, Sequences]),
    (WholeWords, &[Sequences]),
    (NulLines, &[Sequences]),
    (Context, &[Occurrences, Sequences]),
    (Required, &[Occurrences, Sequences]),
    (Forbidden, &[Occurrences, Sequences]),
    (Regex, &[Sequences]),
    (AllMatch, &[Sequences, Archives]),
    (ByteNeedles, &[Sequences, Regex]),
    (Window, &[Sequences]),
    (MatchCount, &[Sequences]),
    (Range, &[Sequences]),
    (Archives, &[Preprocessor]),
    (Replacement, &[Occurrences, Sequences, Window]),
    (Setting::Multiline, &[Sequences, AllMatch]),
    (Preprocessor, &[AllMatch, Shard]),
    (Sort, &[Shard]),
    (Normalize, &[Perl]),
    (TimeWindow, &[Occurrences, Sequences]),
    (Records, &[Occurrences, Sequences]),
    (Fields, &[Occurrences, Sequences]),
    (TimeOrder, &[Occurrences, Sequences, Context]),
    (CountBy, &[Context, FunctionContext, Replacement, Window]),
    (Aggregate, &[Context, FunctionContext, Replacement, Window, Editing]),
    (
        ChosenFields,
        &[CountBy, Aggregate, Context, FunctionContext, Replacement, Window, Occurrences, Sequences, Editing],
    ),
    (ShowFunction, &[Occurrences, Sequences, NulLines]),
    (FunctionContext, &[Occurrences, Sequences, NulLines, TimeOrder, Records]),
    (Definitions, &[Sequences, NulLines, Invert]),
    (Within, &[Sequences, NulLines, Invert]),
    (KeepCase, &[Regex, Distance, ByteNeedles, Sequences, Normalize]),
    (MaxTotal, &[Shard]),
    (Context, &[History]),
    (Occurrences, &[History, Changes]),
    (Sequences, &[History, Changes]),
    (NulLines, &[History, Changes]),
    (Records, &[History, Changes]),
    (Archives, &[History, Revisions, Changes]),
    (Decompression, &[History, Revisions, Changes]),
    (Preprocessor, &[History, Revisions, Changes]),
    (Documents, &[History, Revisions, Changes, Sequences, Editing]),
    (MaxBytes, &[History, Changes, Sequences, Editing]),
    (Range, &[History, Revisions]),
    (Shard, &[History, Revisions]),
    (AllMatch, &[History, Revisions]),
    (Changes, &[History, Revisions]),
    (History, &[Setting::Multiline, Replacement, Window, MatchCount, Sort, Fields, TimeFormat, Editing]),
    (History, &[ShowFunction, FunctionContext, Definitions, Within]),
    (Revisions, &[FileOrder, Editing]),
    (Invert, &[Editing]),
    (TrustedIndex, &[Editing]),
    (Decompression, &[Editing]),
    (Archives, &[Editing]),
    (Preprocessor, &[Editing]),
    (Shard, &[Editing]),
    (CountBy, &[Editing]),
    (TimeOrder, &[Editing]),
];

impl Request {
    /// Whether the request has a setting.
    #[doc(hidden)]
    pub fn has(&self, setting: Setting) -> bool {
        let Self { pattern, reading, .. } = self;
        match setting {
            Invert => self.invert,
            WholeLines => pattern.boundary == Boundary::Line,
            WholeWords => pattern.boundary == Boundary::Word,
            NulLines => pattern.line_end == LineEnd::Nul,
            Context => self.context.is_some(),
            Required => !self.required.is_empty(),
            Forbidden => !self.forbidden.is_empty(),
            Regex => pattern.syntax.is_some(),
            Basic => pattern.syntax == Some(Syntax::Basic),
            Extended => pattern.syntax == Some(Syntax::Extended),
            Perl => pattern.syntax == Some(Syntax::Perl),
            NoUnicode => !pattern.unicode,
            Normalize => pattern.normalize,
            Distance => pattern.distance.is_some(),
            AllMatch => self.all_match,
            ByteNeedles => pattern.wide || pattern.form != NeedleForm::Text,
            Window => matches!(self.excerpt, Excerpt::Window(_)),
            MatchCount => self.report == Report::MatchCount,
            MaxCount => self.max_count.is_some(),
            Range => self.range.is_some(),
            Raw => reading.raw,
            Archives => reading.archives,
            Documents => reading.documents,
            MaxBytes => reading.max_bytes.is_some(),
            Replacement => self.replacement.is_some(),
            Setting::Multiline => pattern.multiline != Multiline::Off,
            Preprocessor => reading.preprocessor.is_some(),
            Sort => self.sort.is_some(),
            FileOrder => self
                .sort
                .is_some_and(|sort| sort != super::Sort::Ascending(SortKey::Path) && sort.key() != SortKey::Time),
            History => self.git.history,
            Revisions => !self.git.revisions.is_empty(),
            Changes => self.git.changed_since.is_some(),
            Shard => self.shard.is_some(),
            Occurrences => matches!(self.unit, Unit::Occurrence(_)),
            Sequences => self.unit.reads_sequences(),
            SequenceIds => self.unit == Unit::SequenceById,
            Iupac => matches!(self.unit, Unit::Sequence(options) | Unit::Site(options) if options.iupac),
            Words => self.purpose == Purpose::Ranking,
            // A build has options of its own, and no request.
            IndexBuild => false,
            IndexDirectory => self.index.directory.is_some(),
            NoIndex => self.index.when == crate::index::IndexUse::Never,
            Editing => self.is_edit(),
            Decompression => reading.decompress || reading.run_decompressors,
            TrustedIndex => self.index.freshness == crate::index::Freshness::Assume,
            TimeWindow => self.logs.since.is_some() || self.logs.until.is_some(),
            TimeFormat => self.logs.time_format.is_some() || self.logs.time_field.is_some(),
            TimeField => self.logs.time_field.is_some(),
            TimeOrder => self.sorts_by_time(),
            Records => self.logs.records != super::Records::Off,
            Fields => !self.logs.field_tests.is_empty(),
            CountBy => self.keys().next().is_some(),
            Aggregate => !self.values.aggregates.is_empty(),
            ChosenFields => !self.values.fields.is_empty(),
            ShowFunction => self.code.show_function,
            FunctionContext => self.code.function_context,
            Definitions => self.code.only_definitions,
            Within => !self.code.within.is_empty(),
            KeepCase => pattern.keep_case,
            MaxTotal => self.max_total.is_some(),
            StopOnNonmatch => self.stop_on_nonmatch,
            Encoding => reading.encoding.is_some(),
            Types => !self.files.types.is_empty(),
            Globs => !self.files.globs.is_empty() || !self.files.caseless_globs.is_empty(),
            Include => self.files.name_globs.iter().any(|glob| matches!(glob, super::NameGlob::Include(_))),
            VectorWidth => std::env::var_os("SSEARCH_SIMD").is_some_and(|cap| !cap.is_empty()),
        }
    }

    /// Why the values cannot be had.
    fn refuses_values(&self) -> Option<&'static str> {
        use AggregateFunction::{Distinct, Max, Mean, Min, Sum};
        let mut aggregates = self.values.aggregates.iter();
        let is_message = |value: &CountKey| *value == CountKey::Message;
        if self.all_values().skip(self.keys().count()).any(is_message) {
            Some("the kind of message serves only as a key to count by")
        } else if aggregates.clone().any(|own| matches!((own.function, &own.value), (Sum | Mean, CountKey::Time(_)))) {
            Some("times cannot be added up")
        } else if aggregates.clone().any(|own| own.function != Distinct && own.value == CountKey::Path) {
            Some("a path is no number")
        } else if self.shard.is_some()
            && (self.keys().any(is_message) || aggregates.any(|own| !matches!(own.function, Sum | Min | Max)))
        {
            Some("of several shards, only counts, sum, min and max can be added up, and no kinds of message")
        } else {
            self.all_values().find_map(|value| self.refuses_key(value))
        }
    }

    fn refuses_key(&self, key: &CountKey) -> Option<&'static str> {
        match self.unit {
            _ if !matches!(self.report, Report::Results | Report::Quiet) => {
                Some("counting by a key cannot be used with a count for each input, or a list of inputs")
            }
            _ if *key == CountKey::Path && (self.all_values().count() == 1 || !self.unit.reads_sequences()) => None,
            _ if key.is_for_matches() && self.invert => Some("an inverted search has no matches to count"),
            Unit::Sequence(_) | Unit::SequenceById => Some("whole sequences can only be counted by path"),
            Unit::Occurrence(_) | Unit::Site(_) if !key.is_for_matches() => Some("occurrences have no times or fields"),
            _ => None,
        }
    }

    pub(crate) fn refuse_conflicts(&self) -> Result<(), Error> {
        for &(setting, rivals) in CONFLICTS.iter().filter(|(setting, _)| self.has(*setting)) {
            if let Some(&with) = rivals.iter().find(|&&rival| self.has(rival)) {
                return Err(Error::Conflict { setting, with });
            }
        }
        Ok(())
    }

    /// Refuses settings that have no meaning together. [`Searcher::new`](crate::Searcher::new) does this first.
    #[doc(hidden)]
    pub fn validate(&self) -> Result<(), Error> {
        self.refuse_conflicts()?;
        if self.git.history && matches!(self.report, Report::Count | Report::FilesWithout) {
            let cause = "a history has no count for each input, and no list of those with no match";
            return Err(Error::Invalid { setting: History, cause: cause.into() });
        }
        if let Some(cause) = self.refuses_values() {
            let setting = [ChosenFields, Aggregate].into_iter().find(|&setting| self.has(setting)).unwrap_or(CountBy);
            return Err(Error::Invalid { setting, cause: cause.into() });
        }
        if let Some(cap) = std::env::var_os("SSEARCH_SIMD").filter(|cap| !cap.is_empty())
            && !SimdLevel::NAMES.iter().any(|&name| cap == name)
        {
            let cause = format!("SSEARCH_SIMD is '{}'; expected one of {}", cap.display(), SimdLevel::NAMES.join(", "));
            return Err(Error::Invalid { setting: VectorWidth, cause });
        }
        let shows_offsets = self.report == Report::Results && (self.has(Occurrences) || self.details.byte_offsets);
        match self.reading.encoding.filter(|encoding| Measure::of(encoding.whatwg).is_none()) {
            Some(encoding) if (shows_offsets || self.has(Range)) && !self.policy.always_decodes => {
                Err(Error::Invalid {
                    setting: Encoding,
                    cause: format!("offsets cannot be exact in {}", encoding.whatwg.name()),
                })
            }
            _ => Ok(()),
        }
    }
}
