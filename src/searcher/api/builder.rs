//! The options of a [`Searcher`].

use std::path::PathBuf;

use super::searcher::Searcher;
use crate::Error;
use crate::index::{IndexDirectory, IndexUse};
use crate::matcher::{Boundary, Syntax};
use crate::request::{Binary, Case, Context, Distance, Ignore, NameGlob, Request};

/// Sets the commonest options of a [`Searcher`]. Each is off, or automatic, unless it is set. A [`Request`] has them all.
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

    /// Whether to ignore case, by Unicode simple folding.
    pub fn ignore_case(mut self, yes: bool) -> Self {
        self.0.pattern.case = if yes { Case::Insensitive } else { Case::Sensitive };
        self
    }

    /// Whether a match must have no letter, digit or `_` on either side.
    pub fn whole_words(mut self, yes: bool) -> Self {
        self.0.pattern.boundary = if yes { Boundary::Word } else { Boundary::Any };
        self
    }

    /// Allows up to `most` insertions, deletions or substitutions of characters.
    pub fn errors(mut self, most: u8) -> Self {
        self.0.pattern.distance = Some(Distance::Edits(most));
        self
    }

    /// Whether to select the lines that do not match.
    pub fn invert(mut self, yes: bool) -> Self {
        self.0.invert = yes;
        self
    }

    /// Also reports this many lines before and after each selected line.
    pub fn context(mut self, before: u64, after: u64) -> Self {
        self.0.context = Some(Context::new(before, after));
        self
    }

    /// Selects at most this many lines in each input.
    pub fn max_count(mut self, lines: u64) -> Self {
        self.0.max_count = Some(lines);
        self
    }

    /// Whether to report the lines of binary files. Otherwise they are withheld, and [`Sink::binary_match`](crate::Sink::binary_match) is called.
    pub fn binary_as_text(mut self, yes: bool) -> Self {
        self.0.reading.binary = if yes { Binary::Text } else { Binary::Notice };
        self
    }

    /// Searches only files whose names match this shell glob, or another that is included.
    pub fn include(mut self, glob: &str) -> Self {
        self.0.files.name_globs.push(NameGlob::Include(glob.into()));
        self
    }

    /// Skips files whose names match this shell glob. The last glob that matches decides.
    pub fn exclude(mut self, glob: &str) -> Self {
        self.0.files.name_globs.push(NameGlob::Exclude(glob.into()));
        self
    }

    /// Whether to skip `.git` and what git ignores.
    pub fn gitignore(mut self, yes: bool) -> Self {
        self.0.files.ignore = if yes { Ignore::Git } else { Ignore::Nothing };
        self
    }

    /// Whether to follow the symbolic links inside directories.
    pub fn follow_links(mut self, yes: bool) -> Self {
        self.0.files.follow_links = yes;
        self
    }

    /// Whether to decompress gzip, zstd, xz, bzip2, lz4 and lzma, which are known by their content.
    pub fn decompress(mut self, yes: bool) -> Self {
        self.0.reading.decompress = yes;
        self
    }

    /// Whether to also search the members of tar and zip files, each under the path `ARCHIVE{MEMBER}`.
    pub fn archives(mut self, yes: bool) -> Self {
        self.0.reading.archives = yes;
        self
    }

    /// Whether to map large files into memory, which is faster, and lets an index skip parts of a file.
    ///
    /// See [`Tuning::memory_map`](crate::request::Tuning::memory_map) for the signal handler that this installs.
    pub fn memory_map(mut self, yes: bool) -> Self {
        self.0.tuning.memory_map = yes;
        self
    }

    /// Uses this many threads, rather than one for each core.
    pub fn threads(mut self, count: usize) -> Self {
        self.0.tuning.threads = Some(count.max(1));
        self
    }

    /// Whether to use the indexes and watchers that the `ssearch` command has made, as is the default. They never change an answer.
    pub fn use_indexes(mut self, yes: bool) -> Self {
        self.0.index.when = if yes { IndexUse::WhenFaster } else { IndexUse::Never };
        self
    }

    /// Looks for indexes here, rather than in `SSEARCH_INDEX_DIR` or the user's cache directory.
    pub fn index_directory(mut self, path: impl Into<PathBuf>) -> Self {
        self.0.index.directory = Some(IndexDirectory::at(path));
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
