//! A request's tests of times and fields, compiled.

use std::sync::Arc;

use bstr::ByteSlice;

use crate::framing::Selects;
use crate::logs::fields::FieldTest;
use crate::logs::{Moment, Resolution, TimeFormat, TimeOptions, TimeWindow};
use crate::matcher::{self, Boundaries, Boundary, Folding, Matcher, NeedleKind, Needles, PosixSyntax, Query, Replacer};
use crate::request::{self, CountKey, Records, Request, TimeUnit};
use crate::{Error, Setting};

const EXTENDED: NeedleKind = NeedleKind::Pattern(PosixSyntax::Extended);

/// A test, and for one of a group such as `$1`, what gives that group's text.
pub(crate) struct LineTest {
    pub test: FieldTest,
    pub group: Option<Replacer>,
}

#[derive(Clone)]
pub(crate) struct LogPlan {
    pub window: Option<TimeWindow>,
    /// The window's ends as they were given.
    bounds: [Option<String>; 2],
    /// How many seconds a record may be earlier than one above it, if the inputs are said to be sorted.
    pub slack: Option<i64>,
    pub times: TimeOptions,
    /// Whether a time must be known as an instant, and not only as it is written.
    pub needs_instants: bool,
    /// Whether an input that has a match must have timestamps.
    pub needs_times: bool,
    pub reads_messages: bool,
    pub resolution: Resolution,
    pub selects: Selects,
    pub start_pattern: Option<Arc<dyn Matcher>>,
    pub tests: Arc<[LineTest]>,
    /// A search that has a match in every line that passes the tests.
    pub prefilter: Option<Arc<dyn Matcher>>,
}

impl LogPlan {
    /// `None` if the request takes no notice of times, records or fields. `own` is the query for its needles.
    pub fn new(request: &Request, own: &Query) -> Result<Option<Self>, Error> {
        let logs = &request.logs;
        let invalid = |setting| move |cause| Error::Invalid { setting, cause };
        let window = || TimeWindow::new(logs.since.as_deref(), logs.until.as_deref(), Moment::now());
        let window = request.has(Setting::TimeWindow).then(window).transpose().map_err(invalid(Setting::TimeWindow))?;
        // In a history, the window chooses among commits.
        let window = window.filter(|_| !request.git.history);
        let format =
            logs.time_format.as_deref().map(TimeFormat::new).transpose().map_err(invalid(Setting::TimeFormat))?;
        let needs_times = request.reads_times();
        let reads_messages = request.keys().any(|key| *key == CountKey::Message);
        let needs_dates = window.is_some_and(|window| window.needs_dates())
            || request.sorts_by_time()
            || request.all_values().any(|value| matches!(value, CountKey::Time(_)));
        let has_dates = format.as_ref().is_none_or(|format| format.has_date);
        if needs_dates && !has_dates {
            let cause = "it gives no date, so it serves only records, and a window between times of day";
            return Err(invalid(Setting::TimeFormat)(cause.into()));
        }
        if !needs_times && !reads_messages && logs.records == Records::Off && logs.field_tests.is_empty() {
            return Ok(None);
        }

        let compile = |needles: &[&[u8]], kind, case| {
            let edges = Boundaries { boundary: Boundary::Any, ..own.edges };
            matcher::compile_infallible(&Query { kind, case, edges, ..Query::new(Needles::from_list(needles)?) })
        };
        let pattern = |pattern: &[u8], case| {
            compile(&[pattern], EXTENDED, case).map_err(|error| format!("bad pattern '{}': {error}", pattern.as_bstr()))
        };
        let case_of = |value: &[u8]| match request.pattern.case {
            request::Case::Sensitive => Folding::Exact,
            request::Case::Smart if !matcher::is_all_lowercase([value].into_iter(), EXTENDED) => Folding::Exact,
            _ => Folding::Fold.among(own.edges.characters),
        };
        let test = |test: &Vec<u8>| {
            let test = FieldTest::parse(test, case_of, |value| pattern(value, case_of(value)))?;
            let group = test
                .is_of_group()
                .then(|| Replacer::new(&test.name, own))
                .transpose()
                .map_err(|error| error.to_string())?;
            match group.as_ref().and_then(Replacer::missing_group) {
                Some(group) => Err(format!("the pattern has no group ${group}")),
                None => Ok(LineTest { test, group }),
            }
        };
        let tests: Arc<[_]> =
            logs.field_tests.iter().map(test).collect::<Result<_, _>>().map_err(invalid(Setting::Fields))?;
        let required = tests.iter().filter_map(|LineTest { test, .. }| Some((test.required_text()?, test.case)));
        let longest = required.max_by_key(|(text, _)| text.len());
        let needs_fractions = request.details.times
            || request.sorts_by_time()
            || request.all_values().any(|value| *value == CountKey::Time(TimeUnit::Exact))
            || window.as_ref().is_some_and(TimeWindow::has_fractions);
        Ok(Some(Self {
            window,
            bounds: [logs.since.clone(), logs.until.clone()],
            slack: logs.sorted.filter(|_| has_dates).map(|slack| slack.as_secs().saturating_add(1).min(1 << 48) as i64),
            times: TimeOptions {
                format,
                field: logs.time_field.as_ref().map(|name| name.strip_prefix(b".").unwrap_or(name).into()),
            },
            needs_instants: request.sorts_by_time() || window.is_some_and(|window| window.needs_instants()),
            needs_times,
            reads_messages,
            resolution: if needs_fractions { Resolution::Nanosecond } else { Resolution::Second },
            selects: if logs.records == Records::Off { Selects::Lines } else { Selects::Records },
            start_pattern: match &logs.records {
                Records::ByPattern(start) => {
                    Some(pattern(start, Folding::Exact).map_err(invalid(Setting::Records))?.into())
                }
                Records::Off | Records::ByTimestamp => None,
            },
            prefilter: longest
                .map(|(text, case)| compile(&[text, b"\\"], NeedleKind::Exact, case))
                .transpose()?
                .map(Arc::from),
            tests,
        }))
    }

    /// The plan with its ages counted from now. `None` if it has no window.
    pub fn at_now(&self) -> Option<Self> {
        let [since, until] = self.window.map(|_| &self.bounds)?;
        Some(Self {
            window: Some(TimeWindow::new(since.as_deref(), until.as_deref(), Moment::now()).ok()?),
            ..self.clone()
        })
    }

    /// Whether chunks must hold whole records.
    pub fn needs_records(&self) -> bool {
        self.needs_times || self.start_pattern.is_some()
    }
}
