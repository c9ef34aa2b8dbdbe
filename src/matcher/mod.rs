//! Patterns in, positions in a byte slice out. Nothing outside knows which kind a [`Search`] is.

mod algorithm;
mod approximate;
pub(crate) mod bases;
mod case;
#[cfg(feature = "cli")]
mod checklist;
mod cuts;
mod edges;
mod exact;
mod hit;
mod needles;
mod query;
mod regex;
mod required;
mod strands;
mod traits;

pub use self::algorithm::Algorithm;
pub(crate) use self::case::{Case, fold_char, spellings};
#[cfg(feature = "cli")]
pub(crate) use self::checklist::Checklist;
pub(crate) use self::cuts::{next_line_start, parts};
pub(crate) use self::edges::{Boundary, Characters, Edges, LineEnd};
pub(crate) use self::exact::Narrowing;
#[cfg(any(test, fuzzing))]
pub(crate) use self::exact::oracle;
pub(crate) use self::hit::{Flow, Hit, NeedleId, Sink};
pub(crate) use self::needles::{MAX_LIST_BYTES, MAX_NEEDLE_BYTES, MAX_NEEDLES, Needles};
pub use self::query::Syntax;
pub(crate) use self::query::{Errors, Kind, Letters, Query, Spellings, Strands, Tolerance};
#[cfg(feature = "cli")]
pub(crate) use self::regex::smart_case::is_all_lowercase;
pub(crate) use self::required::{Required, Site, Strings};
pub(crate) use self::strands::Strand;
pub(crate) use self::traits::{Empties, Empty, Failure, Lines, Reach, Search, Searched, first_place};
use crate::Error;

pub(crate) fn compile(query: &Query) -> Result<Box<dyn Search>, Error> {
    if let Some(strands) = query.strands {
        return Ok(Box::new(strands::Stranded::new(query, strands, compile)?));
    }
    Ok(match (query.kind, query.tolerance) {
        (Kind::Exact | Kind::Wide, None) => Box::new(exact::Exact::new(query)?),
        (Kind::Pattern(_) | Kind::Perl, None) => Box::new(regex::Regex::new(query)?),
        (Kind::Exact, Some(tolerance)) => Box::new(approximate::Near::new(query, tolerance)?),
        (_, Some(_)) => return Err(Error::ErrorsNeedStrings),
    })
}

/// The same, but refuses a search that could give a [`Failure`].
pub(crate) fn compile_infallible(query: &Query) -> Result<Box<dyn Search>, Error> {
    if query.has_patterns() {
        regex::check_regular(query)?;
    }
    compile(query)
}

/// Whether the patterns select the same lines as strings, which are quicker to set up.
pub(crate) fn has_plain_patterns(query: &Query) -> bool {
    query.has_patterns()
        && query.tolerance.is_none()
        && query.algorithm == Algorithm::Auto
        && query.spellings == Spellings::AsGiven
        && query.needles.iter().all(regex::is_plain)
}
