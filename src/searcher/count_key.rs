//! What results are counted under, compiled.

use std::sync::Arc;

use bstr::ByteSlice;

use crate::error::{Error, Setting};
use crate::logs::DAY;
use crate::matcher::{Needles, Query, Replacer};
use crate::request::{CountKey, TimeUnit};

pub(crate) enum Key {
    Template(Replacer),
    /// For each needle of the query, the text that it was given as.
    Needle(Arc<Needles>),
    Field(Vec<u8>),
    Time(TimeUnit),
    Path,
}

impl Key {
    pub fn new(
        key: &CountKey,
        query: &Query,
        given: impl FnOnce() -> Result<Arc<Needles>, Error>,
    ) -> Result<Self, Error> {
        Ok(match key {
            CountKey::Template(template) => {
                let replacer = Replacer::new(template, query)?;
                if let Some(group) = replacer.missing_group() {
                    let cause =
                        format!("the key '{}' has ${group}, and the pattern has no such group", template.as_bstr());
                    return Err(Error::Invalid { setting: Setting::CountBy, cause });
                }
                Self::Template(replacer)
            }
            CountKey::Needle => Self::Needle(given()?),
            CountKey::Field(name) => Self::Field(name.clone()),
            CountKey::Time(unit) => Self::Time(*unit),
            CountKey::Path => Self::Path,
        })
    }
}

impl TimeUnit {
    pub(super) fn seconds(self) -> i64 {
        match self {
            Self::Second => 1,
            Self::Minute => 60,
            Self::Hour => 3600,
            Self::Day => DAY,
        }
    }

    /// How many bytes at the end of `2025-03-01T14:05:00` say more than this unit.
    pub(super) fn finer_bytes(self) -> usize {
        3 * self as usize
    }
}
