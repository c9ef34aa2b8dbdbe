//! Patterns in, positions in a byte slice out. Nothing outside knows which kind a [`Matcher`] is.
#![cfg_attr(not(feature = "fs"), allow(dead_code, unused_imports, reason = "a Finder uses only part of each engine"))]

#[cfg(feature = "fs")]
mod all_needles;
mod approximate;
pub(crate) mod bases;
mod budget;
mod case;
mod cuts;
mod edges;
mod exact;
mod hit;
#[cfg(feature = "fs")]
pub(crate) mod name_styles;
mod needles;
mod query;
mod regex;
#[cfg(feature = "fs")]
mod replace;
mod required;
mod strands;
mod traits;

#[cfg(feature = "fs")]
pub(crate) use self::all_needles::AllNeedles;
pub(crate) use self::case::{Folding, fold_char, spellings};
pub(crate) use self::cuts::{next_line_start, parts};
pub(crate) use self::edges::{Boundaries, Characters};
pub use self::edges::{Boundary, LineEnd};
pub(crate) use self::exact::Narrowing;
#[cfg(any(test, fuzzing))]
pub(crate) use self::exact::oracle;
pub(crate) use self::hit::{Flow, Hit, HitSink, NeedleId};
pub(crate) use self::needles::{MAX_LIST_BYTES, MAX_NEEDLE_BYTES, MAX_NEEDLES, Needles};
pub(crate) use self::query::{
    AdjacentMatches, Crlf, Dialect, Escapes, Letters, MaxDistance, Metric, NeedleKind, Normalization, PosixSyntax,
    Query,
};
pub use self::query::{Multiline, Strands, Syntax};
#[cfg(feature = "fs")]
pub(crate) use self::regex::captures::{Captures, Groups};
pub(crate) use self::regex::syntax::escapes::{has_lazy_repetition, names_return};
#[cfg(feature = "fs")]
pub(crate) use self::regex::syntax::smart_case::is_all_lowercase;
#[cfg(feature = "fs")]
pub use self::replace::Replaced;
#[cfg(feature = "fs")]
pub(crate) use self::replace::Replacer;
pub(crate) use self::required::{LiteralScope, RequiredLiterals, Strings};
pub use self::strands::Strand;
pub(crate) use self::traits::{
    Empties, Empty, LineReach, Lookaround, MatchError, MatchResult, Matcher, first_match_position,
};
use crate::Error;
pub(crate) use crate::algorithm::Algorithm;

pub(crate) fn compile(query: &Query) -> Result<Box<dyn Matcher>, Error> {
    if let Some(strands) = query.strands {
        return Ok(Box::new(strands::Stranded::new(query, strands, compile)?));
    }
    Ok(match (query.kind, query.max_distance) {
        (NeedleKind::Exact | NeedleKind::Wide, None) => Box::new(exact::Exact::new(query)?),
        (NeedleKind::Pattern(_) | NeedleKind::Perl | NeedleKind::Rust, None) => regex::compile(query)?,
        (NeedleKind::Exact, Some(max_distance)) => Box::new(approximate::Approximate::new(query, max_distance)?),
        (_, Some(_)) => {
            let cause = "approximate search is for plain strings, not for regular expressions or UTF-16 forms";
            return Err(Error::BadNeedles(cause.into()));
        }
    })
}

/// Whether each of the patterns can be parsed.
pub(crate) fn is_valid(query: &Query) -> bool {
    regex::can_parse(query)
}

/// Compiles a query, but refuses a search that could give a [`MatchError`].
pub(crate) fn compile_infallible(query: &Query) -> Result<Box<dyn Matcher>, Error> {
    if matches!(query.kind, NeedleKind::Perl | NeedleKind::Rust) {
        let cause = "a Finder takes only basic and extended patterns; a Searcher takes every syntax".into();
        return Err(Error::Invalid { setting: crate::Setting::Regex, cause });
    } else if query.has_patterns() {
        regex::check_regular(query)?;
    }
    compile(query)
}

/// Whether the patterns select the same lines as strings, which are quicker to set up.
pub(crate) fn has_plain_patterns(query: &Query) -> bool {
    query.has_patterns()
        && query.max_distance.is_none()
        && query.algorithm == Algorithm::Auto
        && query.spellings == Normalization::AsGiven
        && query.needles.iter().all(regex::is_plain)
        && !(query.multiline != Multiline::Off && query.needles.iter().any(|needle| needle.contains(&b'\n')))
        && (query.dialect == Dialect::Grep || agrees_with_ripgrep(query))
        && (!query.is_perl() || agrees_with_pcre2(query))
}

/// The words of a long alternation of plain words, if as a list they give the same matches.
pub(crate) fn plain_alternatives(query: &Query) -> Option<Needles> {
    /// An automaton for fewer is small enough to be as quick.
    const LEAST_WORDS: usize = 17;
    let separator = match query.kind {
        NeedleKind::Pattern(PosixSyntax::Basic) => r"\|",
        NeedleKind::Pattern(PosixSyntax::Extended) | NeedleKind::Rust => "|",
        _ => return None,
    };
    let words = || query.needles.iter().flat_map(|pattern| bstr::ByteSlice::split_str(pattern, separator));
    let is_list = words().count() >= query.needles.len() + LEAST_WORDS - 1
        && words().all(|word| !word.is_empty() && regex::is_plain(word));
    is_list.then(|| Needles::from_list(words()).ok()).flatten()
}

/// PCRE2 has its own words and cases, and across lines it is matches that are counted.
fn agrees_with_pcre2(query: &Query) -> bool {
    query.case == Folding::Exact && query.edges.boundary == Boundary::Any && query.multiline == Multiline::Off
}

/// Whether a search for strings gives the matches that ripgrep's engines would. Those differ in which letters are
/// cases of one another or parts of words, in CRs, and in preferring an earlier needle to a longer one.
fn agrees_with_ripgrep(Query { needles, case, edges, .. }: &Query) -> bool {
    *case == Folding::Exact && edges.boundary == Boundary::Any && needles.match_alike_in_every_syntax()
}
