//! Searches slices and readers for compiled needles.

mod builder;

use std::collections::VecDeque;
use std::fmt;
use std::io::{self, Read};
use std::iter::FusedIterator;
use std::ops::{ControlFlow, Range};
use std::sync::Arc;

pub use self::builder::FinderBuilder;
use crate::matcher::{Flow, Hit, HitSink, LineReach, Matcher};
use crate::{Algorithm, Error};

/// How much of a reader is searched at a time.
const READ_BYTES: usize = 256 << 10;
/// An iterator finds at most about this many matches ahead of its caller.
const MAX_BATCH: usize = 1024;

const INFALLIBLE: &str = "only a backtracker fails, and the builder makes none";

/// One occurrence of a needle. Matches are ordered by offset, and then shorter first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Match {
    offset: u64,
    length: usize,
    needle: usize,
    distance: u8,
}

impl Match {
    fn new(hit: Hit, base: u64) -> Self {
        Self {
            offset: base + hit.start as u64,
            length: hit.end - hit.start,
            needle: hit.needle.index(),
            distance: hit.distance,
        }
    }

    /// How many bytes come before the match.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// The needle's index in the list that was compiled. Of equal needles, it is the first's.
    pub fn needle(&self) -> usize {
        self.needle
    }

    /// How many errors the match has: 0 unless some were allowed.
    pub fn distance(&self) -> usize {
        self.distance.into()
    }

    /// Where the match is in the slice that was searched.
    pub fn range(&self) -> Range<usize> {
        self.offset as usize..self.offset as usize + self.length
    }
}

/// Compiled needles. One finder can serve any number of searches and threads, and a clone shares its tables.
#[derive(Clone)]
pub struct Finder(Arc<dyn Matcher>);

impl fmt::Debug for Finder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Finder").field("method", &self.0.method()).finish_non_exhaustive()
    }
}

impl Finder {
    /// Compiles one needle for [`Algorithm::Auto`].
    pub fn new(needle: impl AsRef<[u8]>) -> Result<Self, Error> {
        Self::compile([needle], Algorithm::Auto)
    }

    /// Compiles any number of needles, none of them empty.
    pub fn compile(needles: impl IntoIterator<Item = impl AsRef<[u8]>>, algorithm: Algorithm) -> Result<Self, Error> {
        Self::builder().algorithm(algorithm).build(needles)
    }

    /// Starts a finder with more options.
    pub fn builder() -> FinderBuilder {
        FinderBuilder::default()
    }

    /// Calls `receive` once with each distinct hit that starts in `starts`.
    fn search(&self, text: &[u8], starts: Range<usize>, mut receive: impl FnMut(Hit) -> Flow) {
        let mut last = 0..0;
        let mut distinct = |hit: Hit| {
            let is_new = std::mem::replace(&mut last, hit.start..hit.end) != (hit.start..hit.end);
            if is_new { receive(hit) } else { Flow::Continue }
        };
        self.0.matches(text, starts, &mut HitSink::new(&mut distinct)).expect(INFALLIBLE);
    }

    /// The first match.
    pub fn find(&self, haystack: &[u8]) -> Option<Match> {
        let mut first = None;
        self.search(haystack, 0..haystack.len(), |hit| {
            first = Some(Match::new(hit, 0));
            Flow::Stop
        });
        first
    }

    /// Every match, in order.
    pub fn find_iter<'a>(&'a self, haystack: &'a [u8]) -> impl FusedIterator<Item = Match> + 'a {
        Matches { finder: self, haystack, starts: 0..haystack.len(), found: VecDeque::new(), batch: 1 }
    }

    /// How many matches there are.
    pub fn count(&self, haystack: &[u8]) -> u64 {
        self.0.count_matches(haystack, 0..haystack.len()).expect(INFALLIBLE)
    }

    /// The byte that ends a line, if a search must not end inside one.
    fn keeps_whole(&self) -> Option<u8> {
        (self.0.reach().lines == LineReach::Whole).then_some(b'\n')
    }

    /// Calls `receive` with every match in what `reader` gives, until it breaks. Memory does not grow with the input.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    ///
    /// let mut offsets = Vec::new();
    /// ssearch::Finder::new("na")?.search_reader(&b"banana"[..], |found| {
    ///     offsets.push(found.offset());
    ///     ControlFlow::Continue(())
    /// })?;
    /// assert_eq!(offsets, [2, 4]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn search_reader(
        &self,
        mut reader: impl Read,
        mut receive: impl FnMut(Match) -> ControlFlow<()>,
    ) -> io::Result<()> {
        let reach = self.0.reach();
        let mut buffer = Vec::new();
        let mut filled = 0;
        let mut start = 0;
        let mut base = 0;
        loop {
            buffer.resize(buffer.len().max(filled + READ_BYTES.max(reach.after)), 0);
            let count = match reader.read(&mut buffer[filled..]) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                count => count,
            };
            let is_last = !matches!(count, Ok(1..));
            let fresh = filled..filled + count.as_ref().unwrap_or(&0);
            filled = fresh.end;
            let end = match self.keeps_whole() {
                _ if is_last => filled,
                Some(newline) => {
                    memchr::memrchr(newline, &buffer[fresh.clone()]).map_or(start, |at| fresh.start + at + 1)
                }
                None => (filled + 1).saturating_sub(reach.after.max(1)).max(start),
            };
            let mut flow = ControlFlow::Continue(());
            self.search(&buffer[..filled], start..end, |hit| {
                flow = receive(Match::new(hit, base));
                if flow.is_continue() { Flow::Continue } else { Flow::Stop }
            });
            if flow.is_break() {
                return Ok(());
            } else if is_last {
                return count.map(drop);
            }
            // Moving what is kept must cost no more than reading it did.
            let done = Some(end.saturating_sub(reach.before)).filter(|&done| done >= filled / 2).unwrap_or(0);
            if done > 0 {
                buffer.copy_within(done..filled, 0);
            }
            filled -= done;
            start = end - done;
            base += done as u64;
        }
    }
}

/// The iterator that [`Finder::find_iter`] returns.
struct Matches<'a> {
    finder: &'a Finder,
    haystack: &'a [u8],
    /// What is still to be searched.
    starts: Range<usize>,
    found: VecDeque<Hit>,
    /// Starting a search costs up to a needle's length, so each finds more matches than the last.
    batch: usize,
}

impl Iterator for Matches<'_> {
    type Item = Match;

    fn next(&mut self) -> Option<Match> {
        if self.found.is_empty() && !self.starts.is_empty() {
            let starts = self.starts.clone();
            self.starts.start = starts.end;
            self.finder.search(self.haystack, starts, |hit| {
                if self.found.len() >= self.batch && self.found.back().is_some_and(|last| last.start < hit.start) {
                    self.starts.start = hit.start;
                    return Flow::Stop;
                }
                self.found.push_back(hit);
                Flow::Continue
            });
            self.batch = (2 * self.batch).min(MAX_BATCH.max(self.finder.0.reach().after / 8));
        }
        self.found.pop_front().map(|hit| Match::new(hit, 0))
    }
}

impl FusedIterator for Matches<'_> {}
