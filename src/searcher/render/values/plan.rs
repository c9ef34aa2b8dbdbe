//! The values of a request, compiled.

use std::sync::Arc;

use bstr::ByteSlice;

use crate::matcher::{Needles, Query, Replacer};
use crate::request::{AggregateFunction, CountKey, Request};
use crate::{Error, Setting};

pub(super) enum Value {
    Template(Replacer),
    /// For each needle of the query, the text that it was given as.
    Needle(Arc<Needles>),
    /// The field's place among the plan's field names.
    Field(usize),
    /// Cut to steps of so many seconds.
    Time(Option<i64>),
    Path,
    /// The place of `msg` among the field names. `message` follows it.
    Message(usize),
}

pub(crate) struct ValuePlan {
    /// The keys, and then the value of each function. If results are reported as rows, those rows' values.
    pub(super) values: Vec<Value>,
    pub(super) keys: usize,
    pub(super) functions: Vec<AggregateFunction>,
    pub(super) field_names: Vec<Vec<u8>>,
    /// Whether a row stands for a match, rather than for a selected line or record.
    pub has_match_rows: bool,
}

impl ValuePlan {
    /// `None` if the request asks for no value.
    pub fn new(
        request: &Request,
        query: &Query,
        given: impl Fn() -> Result<Arc<Needles>, Error>,
    ) -> Result<Option<Self>, Error> {
        let mut field_names = Vec::new();
        let mut place_of = |names: &[&[u8]]| {
            field_names.extend(names.iter().map(|name| name.to_vec()));
            field_names.len() - names.len()
        };
        let compile = |value: &CountKey| {
            Ok(match value {
                CountKey::Template(template) => {
                    let replacer = Replacer::new(template, query)?;
                    if let Some(group) = replacer.missing_group() {
                        let cause = format!(
                            "the value '{}' has ${group}, and the pattern has no such group",
                            template.as_bstr()
                        );
                        return Err(Error::Invalid { setting: Setting::CountBy, cause });
                    }
                    Value::Template(replacer)
                }
                CountKey::Needle => Value::Needle(given()?),
                CountKey::Field(name) => Value::Field(place_of(&[name])),
                CountKey::Time(unit) => Value::Time(unit.seconds()),
                CountKey::Path => Value::Path,
                CountKey::Message => Value::Message(place_of(&[b"msg", b"message"])),
            })
        };
        let values: Vec<Value> = request.all_values().map(compile).collect::<Result<_, _>>()?;
        Ok((!values.is_empty()).then(|| Self {
            values,
            keys: request.keys().count(),
            functions: request.values.aggregates.iter().map(|aggregate| aggregate.function).collect(),
            field_names,
            has_match_rows: request.all_values().any(CountKey::is_for_matches),
        }))
    }

    /// Whether each result is reported as a row of values, rather than counted.
    pub fn reports_rows(&self) -> bool {
        self.keys == 0 && self.functions.is_empty()
    }

    /// Whether the count of each input is all that is needed.
    pub fn counts_inputs(&self) -> bool {
        self.keys == 1 && matches!(self.values[..], [Value::Path])
    }

    /// Whether the matches are enough, with no lines around them.
    pub fn needs_only_matches(&self) -> bool {
        let is_of_match = |value: &Value| matches!(value, Value::Template(_) | Value::Needle(_) | Value::Path);
        self.has_match_rows && !self.reports_rows() && self.values.iter().all(is_of_match)
    }
}
