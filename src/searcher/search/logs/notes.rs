//! What a search of logs notices on the way, from which a miss is explained.

use std::collections::BTreeSet;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use bstr::ByteSlice;

use super::field_names::FieldNames;
use crate::logs::TimeSpan;
use crate::searcher::plan::log_plan::{LineTest, LogPlan};

#[derive(Default)]
pub(crate) struct LogNotes {
    pub names: FieldNames,
    /// For each test, whether some line had its field.
    pub has_field: Vec<AtomicBool>,
    /// The times of what only the window has left out.
    left_out: Mutex<Option<TimeSpan>>,
    /// Where the inputs have their timestamps, in words.
    pub layouts: Mutex<BTreeSet<String>>,
}

impl LogNotes {
    pub fn new(plan: &LogPlan) -> Self {
        Self { has_field: plan.tests.iter().map(|_| false.into()).collect(), ..Self::default() }
    }

    pub fn leave_out(&self, span: Option<TimeSpan>) {
        if let Some(span) = span {
            let mut all = self.left_out.lock().expect("no worker panics");
            *all = Some(all.map_or(span, |all| all.join(span)));
        }
    }

    /// Why nothing was selected, if it was for a time or a field.
    pub fn explain_miss(&self, plan: &LogPlan) -> Option<String> {
        if let Some(TimeSpan { least, greatest }) = *self.left_out.lock().expect("no worker panics") {
            let has_dates = plan.times.format.as_ref().is_none_or(|format| format.has_date);
            let [from, to] =
                [least, greatest].map(|time| time.wall.to_string().split_off(if has_dates { 0 } else { 11 }));
            return Some(format!("no line is within the times; those that match run from {from} to {to}"));
        }
        let names = self.names.describe()?;
        plan.tests.iter().zip(&self.has_field).find_map(|(LineTest { test, .. }, has_field)| {
            match has_field.load(Ordering::Relaxed) {
                false => {
                    Some(format!("no line that the needle selects has the field '{}'; {names}", test.name.as_bstr()))
                }
                true => test
                    .orders_text()
                    .then(|| "< and > compare only numbers and durations; for text, use ~ with a pattern".into()),
            }
        })
    }
}
