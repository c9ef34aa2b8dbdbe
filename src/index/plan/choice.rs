//! Which index a search used, or why it used none.

/// Why no index serves a search.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, thiserror::Error)]
pub(crate) enum Obstacle {
    #[error("indexes are turned off")]
    Disabled,
    #[error("a named engine does all the searching")]
    NamedEngine,
    #[error("the search needs every line")]
    NeedsEveryLine,
    #[error("an index holds lines, not sequences")]
    Sequences,
    #[error("an index holds the bytes as they are stored, not decoded")]
    Decoded,
    #[error("an index holds whole files, not their first bytes")]
    CutShort,
    #[error("a match need hold no particular string")]
    NoRequiredLiteral,
    #[error("so small a file is scanned sooner")]
    SmallFile,
    #[error("no index covers the path")]
    NotIndexed,
    #[error("the index cannot be used")]
    Unusable,
    #[error("the file is new or has changed")]
    Changed,
    #[error("for so many needles a scan is faster")]
    ManyNeedles,
    #[error("for so many spellings a scan is faster")]
    ManySpellings,
    #[error("a needle is too short for it")]
    ShortNeedle,
    #[error("a needle starts with too many wildcards")]
    LeadingWildcards,
    #[error("it holds words")]
    HoldsWords,
}

/// The description of the index that was used.
pub(crate) type IndexChoice = Result<String, Obstacle>;

/// The error for an input that has no index, where one is required.
#[derive(Debug, thiserror::Error)]
#[error("no index covers it")]
pub struct NoIndex;
