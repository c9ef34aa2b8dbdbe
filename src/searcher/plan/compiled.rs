//! A search with its patterns compiled and its plan made. Every stage of a scan reads this, and none changes it.

use std::ops::Range;
use std::sync::Arc;

use super::binary::BinaryRules;
use super::config::Config;
use super::scan_plan::ScanPlan;
use super::selection::Selection;
use crate::Error;
use crate::framing::{Framing, LineFraming, RecordFraming, Selects};
use crate::input::{Containers, ReadOptions};
use crate::logs::Resolution;
use crate::matcher::{self, AllNeedles, NeedleKind, Needles, PosixSyntax, Query, Replacer};
use crate::pipeline::workers::Workers;
use crate::request::Unit;

#[derive(Clone)]
pub(crate) struct Compiled {
    pub config: Config,
    pub selection: Arc<Selection>,
    pub(crate) binary: BinaryRules,
    pub(crate) plan: ScanPlan,
    pub(crate) lines: Arc<dyn Framing>,
    /// For a file in no known language, if functions are wanted: each function is a record.
    pub(crate) plain_functions: Option<Arc<dyn Framing>>,
    pub(crate) all_needles: Option<Arc<AllNeedles>>,
    pub(crate) replacer: Option<Arc<Replacer>>,
    pub workers: Arc<Workers>,
    /// The same search as documents need it, if they spell its needles otherwise.
    pub(crate) for_documents: Option<Arc<Self>>,
}

impl Compiled {
    pub fn new(mut config: Config) -> Result<Self, Error> {
        // The other searches tell needles apart, and would see more of them.
        if config.request.unit == Unit::Line
            && !config.request.all_match
            && config.values.is_none()
            && let Some(words) = matcher::plain_alternatives(&config.criteria.query)
        {
            config.criteria.query.needles = words.into();
        }
        config.criteria = config.criteria.simplified();
        let query = &config.criteria.query;
        let mut selection = Selection::new(&config.criteria, config.request.policy)?;
        if config.logs.is_some() || config.judges_whole_files() {
            selection.reach.lines = selection.reach.lines.max(matcher::LineReach::Whole);
        }
        let all_needles = config.request.all_match.then(|| AllNeedles::new(query)).transpose()?;
        let replacer = (config.request.replacement.as_ref())
            .map(|template| {
                if config.request.pattern.keep_case {
                    Ok(Replacer::in_style(template))
                } else {
                    Replacer::new(template, query)
                }
            })
            .transpose()?;
        let binary = BinaryRules::new(&config, &selection);
        let plan = ScanPlan::new(&config, &selection, binary);
        config.reading.start = plan.first_offset(&config);
        let matcher = Arc::clone(&selection.search);
        let plain_functions = || -> Result<Arc<dyn Framing>, Error> {
            let start = Query {
                kind: NeedleKind::Pattern(PosixSyntax::Extended),
                ..Query::new(Needles::from_list(["^[A-Za-z_$]"])?)
            };
            Ok(Arc::new(RecordFraming {
                start_pattern: Some(matcher::compile(&start)?.into()),
                layout: None,
                resolution: Resolution::Second,
                selects: Selects::Lines,
                terminator: b'\n',
                matcher: Arc::clone(&selection.search),
                long_record: Default::default(),
            }))
        };
        Ok(Self {
            plain_functions: (config.request.code.show_function || config.request.code.function_context)
                .then(plain_functions)
                .transpose()?,
            lines: Arc::new(LineFraming { terminator: selection.terminator, reach: selection.reach.lines, matcher }),
            workers: Workers::new(config.request.tuning.threads).into(),
            for_documents: None,
            all_needles: all_needles.map(Arc::new),
            replacer: replacer.map(Arc::new),
            selection: selection.into(),
            config,
            binary,
            plan,
        })
    }

    /// The same search, limited to the results that start in a range.
    pub fn with_range(&self, range: Option<Range<u64>>) -> Self {
        let for_documents = self.for_documents.as_ref().map(|own| own.with_range(range.clone()).into());
        let mut config = self.config.clone();
        config.request.range = range;
        config.needs = config.request.needs();
        let plan = ScanPlan::new(&config, &self.selection, self.binary);
        config.reading.start = plan.first_offset(&config);
        Self { config, plan, for_documents, ..self.clone() }
    }

    /// The same search with its ages, such as `15m`, counted from now. `None` if it has no window of time.
    pub fn at_now(&self) -> Option<Self> {
        let logs = Some(self.config.logs.as_ref()?.at_now()?.into());
        Some(Self { config: Config { logs, ..self.config.clone() }, ..self.clone() })
    }

    pub(crate) fn selects_records(&self) -> bool {
        self.config.logs.as_ref().is_some_and(|logs| logs.selects == Selects::Records)
    }

    /// How an input is read that was found in a directory, or else named.
    pub(crate) fn reading(&self, is_inside: bool) -> ReadOptions {
        let reading = self.config.reading;
        ReadOptions {
            splits_binary_at_nul: self.binary.splits_at_nul(is_inside),
            containers: if is_inside && reading.containers == Containers::Opened {
                Containers::Shut
            } else {
                reading.containers
            },
            ..reading
        }
    }
}
