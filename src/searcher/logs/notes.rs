//! What a search of logs notices on the way, from which a miss is explained.

use std::collections::BTreeSet;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use bstr::ByteSlice;

use crate::logs::Span;
use crate::searcher::log_plan::LogPlan;

#[derive(Default)]
pub(in crate::searcher) struct LogNotes {
    /// Whether the fields of any line were read, and for each test whether some line had its field.
    pub has_read_fields: AtomicBool,
    pub has_field: Vec<AtomicBool>,
    /// The times of what only the window has left out.
    left_out: Mutex<Option<Span>>,
    /// Where the inputs have their timestamps, in words.
    pub layouts: Mutex<BTreeSet<String>>,
}

impl LogNotes {
    pub fn new(plan: &LogPlan) -> Self {
        Self { has_field: plan.tests.iter().map(|_| false.into()).collect(), ..Self::default() }
    }

    pub fn leave_out(&self, span: Option<Span>) {
        if let Some(span) = span {
            let mut all = self.left_out.lock().expect("no worker panics");
            *all = Some(all.map_or(span, |all| all.join(span)));
        }
    }

    /// Why nothing was selected, if it was for a time or a field.
    pub fn explain_miss(&self, plan: &LogPlan) -> Option<String> {
        if let Some(Span { least, greatest }) = *self.left_out.lock().expect("no worker panics") {
            return Some(format!(
                "no line is within the times; those that match run from {} to {}",
                least.wall, greatest.wall
            ));
        }
        let mut tests = plan.tests.iter().zip(&self.has_field).filter(|_| self.has_read_fields.load(Ordering::Relaxed));
        tests.find_map(|(test, has_field)| match has_field.load(Ordering::Relaxed) {
            false => Some(format!("no line that the needle selects has the field '{}'", test.name.as_bstr())),
            true => test.orders_text().then(|| "< and > compare only numbers; for text, use ~ with a pattern".into()),
        })
    }
}
