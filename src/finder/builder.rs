//! The options of a [`Finder`].

use super::Finder;
use crate::matcher::{
    self, Boundaries, Boundary, Characters, Folding, Letters, MaxDistance, Metric, NeedleKind, Needles, Query,
};
use crate::{Algorithm, Error, Syntax};

/// Sets the options of a [`Finder`]. Each is off, or automatic, unless it is set.
#[derive(Clone, Debug)]
#[must_use]
pub struct FinderBuilder(Query);

impl Default for FinderBuilder {
    fn default() -> Self {
        Self(Query::new(Needles::default()))
    }
}

impl FinderBuilder {
    /// The algorithm that does the searching.
    pub fn algorithm(self, algorithm: Algorithm) -> Self {
        Self(Query { algorithm, ..self.0 })
    }

    /// Reads the needles as regular expressions, without back-references. A match then lies within one line, and
    /// the matches are those of `grep -o`: the leftmost, then the longest, then on from its end, and none is empty.
    ///
    /// ```
    /// use ssearch::{Finder, Syntax};
    ///
    /// let finder = Finder::builder().syntax(Syntax::Extended).build(["[0-9]+ ?ms"])?;
    /// assert_eq!(finder.find(b"took 125 ms").map(|found| found.range()), Some(5..11));
    /// # Ok::<(), ssearch::Error>(())
    /// ```
    pub fn syntax(self, syntax: Syntax) -> Self {
        Self(Query { kind: NeedleKind::from(syntax), ..self.0 })
    }

    /// Allows up to `most` insertions, deletions or substitutions of characters. A match then spans no newline, and is
    /// not reported again with a letter more or less.
    ///
    /// ```
    /// let finder = ssearch::Finder::builder().errors(2).build(["receive"])?;
    /// let found = finder.find(b"we recieve it").unwrap();
    /// assert_eq!((found.range(), found.distance()), (3..10, 2));
    /// # Ok::<(), ssearch::Error>(())
    /// ```
    pub fn errors(self, most: u8) -> Self {
        self.allowing(most, Metric::Edits)
    }

    /// As [`Self::errors`], but allows only substitutions, and reports every start.
    pub fn mismatches(self, most: u8) -> Self {
        self.allowing(most, Metric::Mismatches)
    }

    fn allowing(self, most: u8, errors: Metric) -> Self {
        Self(Query { max_distance: Some(MaxDistance { most, errors, letters: Letters::Text }), ..self.0 })
    }

    /// Whether to ignore case, by Unicode simple folding.
    pub fn ignore_case(self, yes: bool) -> Self {
        Self(Query { case: if yes { Folding::Fold } else { Folding::Exact }, ..self.0 })
    }

    /// Whether a match must have no letter, digit or `_` on either side.
    pub fn whole_words(self, yes: bool) -> Self {
        self.with_edges(|edges| edges.boundary = if yes { Boundary::Word } else { Boundary::Any })
    }

    /// Whether text is UTF-8, as it is unless this is turned off. Otherwise every byte is a character, and case and
    /// words are ASCII's.
    pub fn unicode(self, yes: bool) -> Self {
        self.with_edges(|edges| edges.characters = if yes { Characters::Utf8 } else { Characters::Bytes })
    }

    fn with_edges(mut self, change: impl FnOnce(&mut Boundaries)) -> Self {
        change(&mut self.0.edges);
        self
    }

    /// Compiles any number of needles, none of them empty.
    pub fn build(&self, needles: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Result<Finder, Error> {
        let needles = Needles::from_list(needles)?;
        if needles.has_empty() {
            return Err(Error::EmptyNeedle);
        }
        matcher::compile_infallible(&self.query(needles)).map(|matcher| Finder(matcher.into()))
    }

    fn query(&self, needles: Needles) -> Query {
        Query { case: self.0.case.among(self.0.edges.characters), ..self.0.with(needles) }
    }
}
