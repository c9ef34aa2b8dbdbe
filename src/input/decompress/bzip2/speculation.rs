//! Decodes later bzip2 blocks on other threads, also those of later streams.
//!
//! A block says nothing of its length, and its magic number may also stand inside another by chance. So a thread's
//! result is used only if the block before it turns out to end just there.

use std::collections::VecDeque;
use std::io::{self, Read};

use super::bits::BitReader;
use super::block::{self, Bzip2Block};
use super::magic::{self, BLOCK_MAGIC, MAGIC_BITS, next_magic};
use crate::input::decompress::background::{BackgroundTask, TaskPermit};
use crate::input::decompress::peek_reader::PeekReader;

/// A block that a thread is decoding, and the bit of the whole input at which its magic number starts.
struct Guess {
    start: u64,
    task: BackgroundTask<Option<Bzip2Block>>,
}

#[derive(Default)]
pub(in crate::input::decompress) struct Speculation {
    threads: usize,
    guesses: VecDeque<Guess>,
    /// The bit of the whole input before which no more blocks are sought.
    searched_to: u64,
}

impl Speculation {
    pub fn new(threads: usize) -> Self {
        Self { threads, ..Self::default() }
    }

    /// The block at this bit of the input's first byte, if a thread has decoded it. Starts on the blocks after it.
    pub(super) fn block_at(&mut self, input: &mut PeekReader<impl Read>, bit: usize) -> io::Result<Option<Bzip2Block>> {
        let here = 8 * input.taken + bit as u64;
        self.guesses.retain(|guess| guess.start >= here);
        self.searched_to = self.searched_to.max(here + 1);
        self.launch(input);
        let Some(guess) = self.guesses.pop_front_if(|guess| guess.start == here) else { return Ok(None) };
        let (block, slot) = guess.task.wait()?;
        drop(slot);
        self.launch(input);
        Ok(block)
    }

    fn launch(&mut self, input: &mut PeekReader<impl Read>) {
        while self.threads > 1 && self.guess(input).is_some() {}
    }

    /// Moves on by one magic number, unless it cannot.
    fn guess(&mut self, input: &mut PeekReader<impl Read>) -> Option<()> {
        let slot = TaskPermit::take(self.threads)?;
        let base = 8 * input.taken;
        let start = input.speculating(|input| next_magic(input, (self.searched_to - base) as usize))??;
        self.searched_to = base + start as u64 + 1;
        if magic::is_at(input.at_hand(), start, BLOCK_MAGIC) {
            let end = input.speculating(|input| next_magic(input, start + MAGIC_BITS))??;
            let bytes = input.at_hand()[start / 8..end.div_ceil(8)].to_vec();
            let task = slot.spawn(move || block::decode(BitReader::new(&bytes, start % 8 + MAGIC_BITS))?.ok())?;
            self.guesses.push_back(Guess { start: base + start as u64, task });
            self.searched_to = base + end as u64;
        }
        Some(())
    }
}
