//! The options of a [`Searcher`].

use super::searcher::Searcher;
use crate::Error;
use crate::matcher::Syntax;
use crate::request::{Ignore, Request};

/// The short way to a [`Searcher`] for strings or patterns. For any other setting, fill in a [`Request`].
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct SearcherBuilder(Request);

impl Searcher {
    /// Starts a searcher.
    pub fn builder() -> SearcherBuilder {
        SearcherBuilder::default()
    }
}

impl SearcherBuilder {
    /// Reads the needles as regular expressions, in which back-references work too.
    pub fn syntax(mut self, syntax: Syntax) -> Self {
        self.0.pattern.syntax = Some(syntax);
        self
    }

    /// Whether to skip `.git` and what git ignores.
    pub fn gitignore(mut self, yes: bool) -> Self {
        self.0.files.ignore = if yes { Ignore::Git } else { Ignore::Nothing };
        self
    }

    /// Compiles any number of needles. A line is selected if it holds one of them.
    pub fn build(&self, needles: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Result<Searcher, Error> {
        let request = Request { needles: Request::new(needles)?.needles, ..self.0.clone() };
        if let Some(needle) = request.needles().position(|needle| needle.contains(&b'\n')) {
            return Err(Error::BadPattern { needle, cause: "a needle holds a newline, which no line does".into() });
        }
        Searcher::new(&request)
    }
}
