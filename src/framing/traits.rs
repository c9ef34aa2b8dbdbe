//! The `Framing` trait.

use std::ops::Range;

use std::time::Duration;

use memchr::{memchr_iter, memrchr};

/// What a stream cannot hold whole.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[allow(missing_docs, reason = "each message says it")]
pub enum TooLong {
    #[error("a line is over the limit of 1 GiB")]
    Line,
    #[error("a record is over the limit of 1 GiB")]
    Record,
    #[error("a record is over the limit of 1 GiB")]
    LogRecord,
    #[error("a source file is over the limit of 1 GiB")]
    SourceFile,
    #[error("a match across lines could span more than the limit of 1 GiB for a stream")]
    Lines,
}

/// Says where an input's text may be cut into chunks, and what surrounds a place in it.
pub(crate) trait Framing: Send + Sync {
    /// The first place from `piece.end` on where the text may be cut, or else its end. The piece starts at a cut.
    fn cut_after(&self, text: &[u8], piece: Range<usize>) -> usize;

    /// The last such place after `start`, in a text that goes on. There was none when it ended at `searched`.
    fn last_cut(&self, text: &[u8], start: usize, searched: usize) -> Option<usize>;

    /// The error for a stream that has gone on too long with no cut. `None` if it may also be cut inside a frame.
    fn too_long(&self) -> Option<TooLong>;

    /// After a live stream has been quiet for this long, it may be cut at the end of any line.
    fn quiet(&self) -> Option<Duration> {
        None
    }

    /// The first byte that a chunk which starts at `end` must see, if it may report `context` frames before its own.
    fn looks_back_to(&self, _text: &[u8], end: usize, _context: u64) -> usize {
        end
    }

    /// The byte that ends each line of a frame.
    fn terminator(&self) -> u8 {
        b'\n'
    }

    /// The start of the frame that holds `at`. It is `floor` or later.
    fn start_of(&self, text: &[u8], floor: usize, at: usize) -> usize {
        memrchr(self.terminator(), &text[floor..at]).map_or(floor, |length| floor + length + 1)
    }

    /// The end of the `most` frames from `start` on, or of as many as have ended, and how many that is.
    fn skip(&self, text: &[u8], start: usize, most: u64) -> (usize, u64) {
        let ends = memchr_iter(self.terminator(), &text[start..]).take(most.try_into().unwrap_or(usize::MAX));
        ends.fold((start, 0), |(_, count), length| (start + length + 1, count + 1))
    }
}
