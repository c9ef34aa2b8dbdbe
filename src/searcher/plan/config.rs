//! A request, and what is made of it before any needle is compiled.

use std::sync::Arc;

use super::log_plan::LogPlan;
use super::selection::LineCriteria;
use crate::input::{FileId, ReadOptions};
use crate::matcher::Needles;
use crate::request::{NeedleForm, Needs, Request, Sort};
use crate::searcher::open::preprocess::Preprocessors;
use crate::searcher::render::values::ValuePlan;
use crate::walk::Rules;

#[derive(Clone)]
pub(crate) struct Config {
    /// The caller's request, without the settings that its report makes idle, and with those that its values need.
    pub request: Request,
    pub needs: Needs,
    pub criteria: LineCriteria,
    pub logs: Option<Arc<LogPlan>>,
    pub values: Option<Arc<ValuePlan>>,
    /// The direction in which results are merged by their times, if they are.
    pub time_order: Option<Sort>,
    /// What results call the needles, if not their own text.
    pub needle_names: Option<Arc<Needles>>,
    /// How many lines or occurrences to select in each input at most.
    pub limit: Option<u64>,
    pub preprocessors: Arc<Preprocessors>,
    pub walk: Arc<Rules>,
    pub reading: ReadOptions,
    /// The file that the results go to, if searching it could feed on them.
    pub output: Option<FileId>,
}

impl Config {
    /// Whether a window is plain bytes, and so stops at no line end or character boundary.
    pub fn has_raw_windows(&self) -> bool {
        self.request.pattern.form == NeedleForm::Hex
    }

    pub fn judges_whole_files(&self) -> bool {
        self.needs == Needs::WholeFile
    }

    /// Whether a line is judged by those around it, so that chunks must hold whole records or definitions.
    pub fn needs_records(&self) -> bool {
        self.judges_whole_files() || self.logs.as_ref().is_some_and(|logs| logs.needs_records())
    }
}
