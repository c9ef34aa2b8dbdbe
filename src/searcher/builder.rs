//! The options of a [`Searcher`].

use std::path::PathBuf;

use super::config::{Binary, Config, Context, Details};
use super::{LineCriteria, Searcher};
use crate::index::{IndexDirectory, IndexOptions, IndexUse};
use crate::input::{Mapping, ReadOptions};
use crate::matcher::{LineEnd, Needles};
use crate::walk::{Acceptance, Ignore, Rules, Verdict};
use crate::{Error, FinderBuilder, Syntax};

/// Sets the options of a [`Searcher`]. Each is off, or automatic, unless it is set.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct SearcherBuilder {
    matching: FinderBuilder,
    invert: bool,
    context: Option<Context>,
    max_count: Option<u64>,
    binary_as_text: bool,
    globs: Vec<(String, Verdict)>,
    gitignore: bool,
    follow_links: bool,
    decompress: bool,
    archives: bool,
    memory_map: bool,
    threads: Option<usize>,
    ignores_indexes: bool,
    index_directory: Option<PathBuf>,
}

impl Searcher {
    /// Starts a searcher.
    pub fn builder() -> SearcherBuilder {
        SearcherBuilder::default()
    }
}

impl SearcherBuilder {
    /// Reads the needles as regular expressions, in which back-references work too.
    pub fn syntax(self, syntax: Syntax) -> Self {
        Self { matching: self.matching.syntax(syntax), ..self }
    }

    /// Whether to ignore case, by Unicode simple folding.
    pub fn ignore_case(self, yes: bool) -> Self {
        Self { matching: self.matching.ignore_case(yes), ..self }
    }

    /// Whether a match must have no letter, digit or `_` on either side.
    pub fn whole_words(self, yes: bool) -> Self {
        Self { matching: self.matching.whole_words(yes), ..self }
    }

    /// Allows up to `most` insertions, deletions or substitutions of characters.
    pub fn errors(self, most: u8) -> Self {
        Self { matching: self.matching.errors(most), ..self }
    }

    /// Whether to select the lines that do not match.
    pub fn invert(self, yes: bool) -> Self {
        Self { invert: yes, ..self }
    }

    /// Also reports this many lines before and after each selected line.
    pub fn context(self, before: u64, after: u64) -> Self {
        Self { context: Some(Context { before, after }), ..self }
    }

    /// Selects at most this many lines in each input.
    pub fn max_count(self, lines: u64) -> Self {
        Self { max_count: Some(lines), ..self }
    }

    /// Whether to report the lines of binary files. Otherwise they are withheld, and [`Sink::binary_match`](crate::Sink::binary_match) is called.
    pub fn binary_as_text(self, yes: bool) -> Self {
        Self { binary_as_text: yes, ..self }
    }

    /// Searches only files whose names match this shell glob, or another that is included.
    pub fn include(mut self, glob: &str) -> Self {
        self.globs.push((glob.into(), Verdict::Include));
        self
    }

    /// Skips files whose names match this shell glob. The last glob that matches decides.
    pub fn exclude(mut self, glob: &str) -> Self {
        self.globs.push((glob.into(), Verdict::Exclude));
        self
    }

    /// Whether to skip `.git` and what git ignores.
    pub fn gitignore(self, yes: bool) -> Self {
        Self { gitignore: yes, ..self }
    }

    /// Whether to follow the symbolic links inside directories.
    pub fn follow_links(self, yes: bool) -> Self {
        Self { follow_links: yes, ..self }
    }

    /// Whether to decompress gzip, zstd, xz, bzip2, lz4 and lzma, which are known by their content.
    pub fn decompress(self, yes: bool) -> Self {
        Self { decompress: yes, ..self }
    }

    /// Whether to also search the members of tar and zip files, each under the path `ARCHIVE{MEMBER}`.
    pub fn archives(self, yes: bool) -> Self {
        Self { archives: yes, ..self }
    }

    /// Whether to map large files into memory, which is faster, and lets an index skip parts of a file.
    ///
    /// This installs a handler for SIGBUS in the whole process, so that a file that is truncated during the search is an
    /// error and no crash. The files of an index, which are never changed in place, are mapped in any case.
    pub fn memory_map(self, yes: bool) -> Self {
        Self { memory_map: yes, ..self }
    }

    /// Uses this many threads, rather than one for each core.
    pub fn threads(self, count: usize) -> Self {
        Self { threads: Some(count.max(1)), ..self }
    }

    /// Whether to use the indexes and watchers that the `ssearch` command has made, as is the default. They never change an answer.
    pub fn use_indexes(self, yes: bool) -> Self {
        Self { ignores_indexes: !yes, ..self }
    }

    /// Looks for indexes here, rather than in `SSEARCH_INDEX_DIR` or the user's cache directory.
    pub fn index_directory(self, path: impl Into<PathBuf>) -> Self {
        Self { index_directory: Some(path.into()), ..self }
    }

    /// Compiles any number of needles. A line is selected if it holds one of them.
    pub fn build(&self, needles: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Result<Searcher, Error> {
        let needles = Needles::from_list(needles)?;
        if let Some(needle) = needles.iter().position(|needle| needle.contains(&b'\n')) {
            return Err(Error::BadPattern { needle, cause: "a needle holds a newline, which no line does".into() });
        }
        let mut query = self.matching.query(needles);
        query.edges.line_end = LineEnd::Text;
        let links = if self.follow_links { Acceptance::Always } else { Acceptance::WhenNamed };
        let mut walk = Rules {
            links,
            ignore: if self.gitignore { Ignore::Git } else { Ignore::Nothing },
            opens_archives: self.archives,
            ..Rules::default()
        };
        self.globs.iter().for_each(|(glob, verdict)| walk.files.push(glob.as_bytes(), *verdict));
        if self.memory_map {
            crate::sys::guard_mappings();
        }
        Searcher::new(Config {
            criteria: LineCriteria { query: query.clone(), conditions: Vec::new(), invert: self.invert },
            details: Details { line_numbers: true, byte_offsets: true, spans: true, ..Details::default() },
            context: self.context,
            limit: self.max_count,
            binary: if self.binary_as_text { Binary::Text } else { Binary::Notice },
            walk: walk.into(),
            reading: ReadOptions {
                mapping: if self.memory_map { Mapping::WhenLarge } else { Mapping::Never },
                decompress: self.decompress || self.archives,
                archives: self.archives,
                threads: self.threads,
                ..ReadOptions::default()
            },
            index: IndexOptions {
                directory: IndexDirectory::new(self.index_directory.clone()),
                policy: if self.ignores_indexes { IndexUse::Never } else { IndexUse::WhenFaster },
                ..IndexOptions::default()
            },
            threads: self.threads,
            ..Config::new(query)
        })
    }
}
