//! How the lines of logs are chosen by their times and fields.

use std::time::Duration;

/// Whether whole records are selected and reported, and which lines start one.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Records {
    /// Each line stands for itself.
    #[default]
    Off,
    /// A record is a line with a timestamp, and the lines without one that follow it.
    ByTimestamp,
    /// A record starts at each line that this extended regular expression matches. It has the time of its first timestamp.
    ByPattern(Vec<u8>),
}

/// Tests that a line of a log must pass, besides holding a needle. Inverting a search does not invert these.
///
/// ```
/// use ssearch::{Operand, Request, Searcher};
///
/// let log = "2025-03-01 14:04:00 ms=2000\n2025-03-01 14:06:00 ms=20\n2025-03-01 14:07:00 ms=1800\n";
/// let mut request = Request::new([""])?;
/// request.logs.since = Some("14:05".into());
/// request.logs.field_tests.push("ms>1500".into());
/// let found = Searcher::new(&request)?.iter([Operand::reader("log", log.as_bytes())]).next().unwrap()?;
/// assert_eq!(found.line_number, 3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LogOptions {
    /// The earliest time: a date, a time of day, both, an age such as `15m`, or `@SECONDS`.
    pub since: Option<String>,
    /// The time before which a line must be, in the same forms.
    pub until: Option<String>,
    /// How timestamps are spelt, as for `strptime`, if not in one of the known ways.
    pub time_format: Option<String>,
    /// The name of the field that holds the time, if it is not a usual one.
    #[doc(hidden)]
    pub time_field: Option<Vec<u8>>,
    /// The caller's word that no record is more than this much earlier than one above it.
    #[doc(hidden)]
    pub sorted: Option<Duration>,
    /// Whether whole records are selected.
    pub records: Records,
    /// Tests of fields: a name or a group such as `$1`, one of `= != < <= > >= ~ !~`, and a value.
    pub field_tests: Vec<Vec<u8>>,
}
