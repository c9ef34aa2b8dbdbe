//! A request's tests of times and fields, compiled.

use std::sync::Arc;

use bstr::ByteSlice;

use crate::error::{Error, Setting};
use crate::framing::Selects;
use crate::logs::fields::FieldTest;
use crate::logs::{Moment, Resolution, TimeFormat, Window};
use crate::matcher::{self, Boundaries, Boundary, Case, Kind, Matcher, Needles, PosixSyntax, Query};
use crate::request::{self, CountKey, Records, Request};

const EXTENDED: Kind = Kind::Pattern(PosixSyntax::Extended);

pub(crate) struct LogPlan {
    pub window: Option<Window>,
    /// How many seconds a record may be earlier than one above it, if the inputs are said to be sorted.
    pub slack: Option<i64>,
    pub format: Option<TimeFormat>,
    /// Whether an input that has a match must have timestamps.
    pub needs_times: bool,
    pub resolution: Resolution,
    pub selects: Selects,
    pub start_pattern: Option<Arc<dyn Matcher>>,
    pub tests: Vec<FieldTest>,
    /// It has a match in every line that passes the tests.
    pub prefilter: Option<Box<dyn Matcher>>,
}

impl LogPlan {
    /// `None` if the request takes no notice of times, records or fields. `own` is the query for its needles.
    pub fn new(request: &Request, own: &Query) -> Result<Option<Self>, Error> {
        let logs = &request.logs;
        let invalid = |setting| move |cause| Error::Invalid { setting, cause };
        let window = || Window::new(logs.since.as_deref(), logs.until.as_deref(), Moment::now());
        let window = request.has(Setting::TimeWindow).then(window).transpose().map_err(invalid(Setting::TimeWindow))?;
        let format =
            logs.time_format.as_deref().map(TimeFormat::new).transpose().map_err(invalid(Setting::TimeFormat))?;
        let needs_times = window.is_some()
            || logs.records == Records::ByTimestamp
            || request.sorts_by_time()
            || matches!(request.count_by, Some(CountKey::Time(_)));
        if !needs_times && logs.records == Records::Off && logs.field_tests.is_empty() {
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
            request::Case::Sensitive => Case::Exact,
            request::Case::Smart if !matcher::is_all_lowercase([value].into_iter(), EXTENDED) => Case::Exact,
            _ => Case::Fold.among(own.edges.characters),
        };
        let test = |test: &Vec<u8>| FieldTest::parse(test, case_of, |value| pattern(value, case_of(value)));
        let tests: Vec<_> =
            logs.field_tests.iter().map(test).collect::<Result<_, _>>().map_err(invalid(Setting::Fields))?;
        let required = tests.iter().filter_map(|test| Some((test.required_text()?, test.case)));
        let longest = required.max_by_key(|(text, _)| text.len());
        let needs_fractions = request.sorts_by_time() || window.as_ref().is_some_and(Window::has_fractions);
        Ok(Some(Self {
            window,
            slack: logs.sorted.map(|slack| slack.as_secs().saturating_add(1).min(1 << 48) as i64),
            format,
            needs_times,
            resolution: if needs_fractions { Resolution::Nanosecond } else { Resolution::Second },
            selects: if logs.records == Records::Off { Selects::Lines } else { Selects::Records },
            start_pattern: match &logs.records {
                Records::ByPattern(start) => {
                    Some(pattern(start, Case::Exact).map_err(invalid(Setting::Records))?.into())
                }
                Records::Off | Records::ByTimestamp => None,
            },
            prefilter: longest.map(|(text, case)| compile(&[text, b"\\"], Kind::Exact, case)).transpose()?,
            tests,
        }))
    }

    /// Whether chunks must hold whole records.
    pub fn needs_records(&self) -> bool {
        self.needs_times || self.start_pattern.is_some()
    }
}
