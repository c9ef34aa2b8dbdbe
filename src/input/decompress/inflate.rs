//! Deflate (RFC 1951).
//!
//! An index must stop at a block's end and start there again, at any bit, and the inflater is all that a search of a
//! gzip file waits for. No crate does both at this speed: see "Dependencies" in `docs/architecture.md`.

use super::huffman::{CodeEntry, HuffmanCode};
use crate::simd::word_at;

/// A match reaches back this far at most.
pub(super) const HISTORY: usize = 32 << 10;
/// Output stops here, and the last symbols may write a little further.
const FULL: usize = HISTORY + (96 << 10);
const WINDOW: usize = FULL + 512;
/// A match is copied this many bytes at a time.
const STEP: usize = 32;

/// The order in which the lengths of the code for lengths are given.
const ORDER: [usize; 19] = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

const BAD_CODE: &str = "a Huffman code is bad";

pub(super) type Inflated<T = ()> = Result<T, &'static str>;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Header,
    /// So many bytes are left of a block that is stored as it is.
    Stored(usize),
    Coded,
    Ended,
}

/// Reads bits from the lowest of each byte on, and zeros past the end.
#[derive(Clone, Copy)]
struct Bits<'a> {
    input: &'a [u8],
    /// The next `count` bits, and where the byte after them is.
    next: u64,
    count: u32,
    at: usize,
}

impl<'a> Bits<'a> {
    fn new(input: &'a [u8], position: usize) -> Self {
        let mut bits = Self { input, next: 0, count: 0, at: position / 8 };
        bits.refill();
        bits.skip(position as u32 % 8);
        bits
    }

    fn position(&self) -> usize {
        8 * self.at - self.count as usize
    }

    fn has_overrun(&self) -> bool {
        self.position() > 8 * self.input.len()
    }

    /// Leaves at least 56 bits at hand.
    #[inline(always)]
    fn refill(&mut self) {
        self.refill_from(word_at(self.input, self.at));
    }

    #[inline(always)]
    fn refill_from(&mut self, word: u64) {
        self.next |= word << self.count;
        self.at += (self.count ^ 63) as usize / 8;
        self.count |= 56;
    }

    #[inline(always)]
    fn skip(&mut self, count: u32) {
        self.next >>= count;
        self.count -= count;
    }

    #[inline(always)]
    fn number(&mut self, entry: CodeEntry) -> usize {
        let value = entry.value(self.next);
        self.skip(entry.bits());
        value
    }

    fn take(&mut self, count: u32) -> usize {
        self.refill();
        self.number(CodeEntry::number(0, count))
    }
}

fn length_entry(symbol: usize) -> CodeEntry {
    match symbol as u32 {
        byte @ ..256 => CodeEntry::literal(byte as u8),
        256 => CodeEntry::BLOCK_END,
        code @ ..265 => CodeEntry::number(code - 254, 0),
        code @ ..285 => CodeEntry::number(3 + ((4 + (code - 261) % 4) << ((code - 261) / 4)), (code - 261) / 4),
        285 => CodeEntry::number(258, 0),
        _ => CodeEntry::MISSING,
    }
}

fn distance_entry(symbol: usize) -> CodeEntry {
    match symbol as u32 {
        code @ ..4 => CodeEntry::number(code + 1, 0),
        code @ ..30 => CodeEntry::number(1 + ((2 + code % 2) << (code / 2 - 1)), code / 2 - 1),
        _ => CodeEntry::MISSING,
    }
}

/// Repeats `length` bytes from `distance` back, and may write up to a [`STEP`] more.
#[inline(always)]
fn copy_match(window: &mut [u8; WINDOW], at: usize, distance: usize, length: usize) {
    window.copy_within(at - distance..at - distance + STEP, at);
    if length > STEP.min(distance) {
        copy_long_match(window, at, distance, length);
    }
}

#[inline]
fn copy_long_match(window: &mut [u8; WINDOW], at: usize, mut distance: usize, length: usize) {
    let mut done = STEP.min(distance);
    while done < length {
        // What is there by now repeats at twice the distance too.
        distance *= if distance < STEP { 2 } else { 1 };
        window.copy_within(at + done - distance..at + done - distance + STEP, at + done);
        done += STEP.min(distance);
    }
}

pub(super) struct Inflater {
    /// The output so far ends at `filled`, and has been handed over up to `given`.
    window: Box<[u8; WINDOW]>,
    filled: usize,
    given: usize,
    /// How many bits of the next byte of input are used.
    bit: u8,
    stage: Stage,
    is_last_block: bool,
    lengths: HuffmanCode<2048>,
    distances: HuffmanCode<512>,
}

impl Inflater {
    pub fn new() -> Box<Self> {
        Box::new(Self {
            window: vec![0; WINDOW].try_into().expect("it has that size"),
            filled: 0,
            given: 0,
            bit: 0,
            stage: Stage::Header,
            is_last_block: false,
            lengths: HuffmanCode::NONE,
            distances: HuffmanCode::NONE,
        })
    }

    /// Starts on a block that begins at this bit, after this output.
    pub fn restart(&mut self, bit: u8, history: &[u8]) {
        self.window[..history.len()].copy_from_slice(history);
        self.filled = history.len();
        self.given = history.len();
        self.bit = bit;
        self.stage = Stage::Header;
    }

    /// What [`Self::restart`] needs to go on from here, if this is between blocks.
    pub fn boundary(&self) -> Option<(u8, &[u8])> {
        (self.stage == Stage::Header && self.given == self.filled)
            .then(|| (self.bit, &self.window[self.filled.saturating_sub(HISTORY)..self.filled]))
    }

    pub fn has_ended(&self) -> bool {
        self.stage == Stage::Ended && !self.has_output()
    }

    pub fn has_output(&self) -> bool {
        self.given < self.filled
    }

    /// Hands over what has been inflated.
    pub fn give(&mut self, out: &mut [u8]) -> usize {
        let count = out.len().min(self.filled - self.given);
        out[..count].copy_from_slice(&self.window[self.given..][..count]);
        self.given += count;
        count
    }

    /// Goes on to the end of a block, of the input or of the window, once all output has been handed over. Says how
    /// many bytes it has used up. After an error, the output before it is still there.
    pub fn inflate(&mut self, input: &[u8]) -> Inflated<usize> {
        if self.filled > FULL - HISTORY / 2 {
            self.window.copy_within(self.filled - HISTORY..self.filled, 0);
            self.filled = HISTORY;
            self.given = HISTORY;
        }
        let mut bits = Bits::new(input, self.bit.into());
        if self.stage == Stage::Header {
            let stage = self.header(&mut bits);
            if bits.has_overrun() {
                return Ok(0);
            }
            self.stage = stage?;
        }
        let has_block_ended = match self.stage {
            Stage::Stored(left) => {
                let start = bits.position() / 8;
                let count = left.min(input.len() - start).min(FULL - self.filled);
                self.window[self.filled..][..count].copy_from_slice(&input[start..][..count]);
                self.filled += count;
                self.stage = Stage::Stored(left - count);
                bits = Bits::new(input, 8 * (start + count));
                count == left
            }
            Stage::Coded => self.symbols(&mut bits)?,
            Stage::Header | Stage::Ended => return Ok(0),
        };
        if has_block_ended {
            self.stage = if self.is_last_block { Stage::Ended } else { Stage::Header };
        }
        let position = if self.stage == Stage::Ended { bits.position().next_multiple_of(8) } else { bits.position() };
        self.bit = (position % 8) as u8;
        Ok(position / 8)
    }

    fn header(&mut self, bits: &mut Bits) -> Inflated<Stage> {
        self.is_last_block = bits.take(1) == 1;
        let mut lengths = [0; 288 + 32];
        let (literals, distances) = match bits.take(2) {
            0 => {
                bits.take(bits.position().wrapping_neg() as u32 % 8);
                let size = bits.take(16);
                let check = bits.take(16);
                return if size == check ^ 0xffff {
                    Ok(Stage::Stored(size))
                } else {
                    Err("a stored block has a bad length")
                };
            }
            1 => {
                for (symbols, length) in [(0..288, 8), (144..256, 9), (256..280, 7), (288..320, 5)] {
                    lengths[symbols].fill(length);
                }
                (288, 32)
            }
            2 => {
                let counts = (257 + bits.take(5), 1 + bits.take(5));
                Self::read_lengths(bits, &mut lengths[..counts.0 + counts.1])?;
                counts
            }
            _ => return Err("a block is of no known type"),
        };
        let is_sound = self.lengths.assign(&lengths[..literals], length_entry)
            && self.distances.assign(&lengths[literals..][..distances], distance_entry);

        if is_sound && lengths[256] > 0 { Ok(Stage::Coded) } else { Err(BAD_CODE) }
    }

    fn read_lengths(bits: &mut Bits, lengths: &mut [u8]) -> Inflated {
        let mut own_lengths = [0; 19];
        let mut code = HuffmanCode::<128>::NONE;
        let mut at = 0;
        ORDER[..4 + bits.take(4)].iter().for_each(|&symbol| own_lengths[symbol] = bits.take(3) as u8);
        code.assign(&own_lengths, |symbol| CodeEntry::literal(symbol as u8)).then_some(()).ok_or(BAD_CODE)?;
        while at < lengths.len() {
            bits.refill();
            let entry = code.any(bits.next);
            bits.skip(entry.bits());
            let (length, count) = match entry.byte() {
                _ if entry.is_missing() => return Err(BAD_CODE),
                16 => (*lengths[..at].last().ok_or(BAD_CODE)?, 3 + bits.take(2)),
                17 => (0, 3 + bits.take(3)),
                18 => (0, 11 + bits.take(7)),
                length => (length, 1),
            };
            lengths.get_mut(at..at + count).ok_or(BAD_CODE)?.fill(length);
            at += count;
        }
        Ok(())
    }

    /// Decodes until the block ends, which it then says, or the input does, or the window is full.
    fn symbols(&mut self, bits: &mut Bits) -> Inflated<bool> {
        loop {
            self.common_symbols(bits);
            if self.filled >= FULL {
                return Ok(false);
            }
            let mut ahead = *bits;
            ahead.refill();
            let entry = self.lengths.any(ahead.next);
            let length = ahead.number(entry);
            let far = entry.is_number().then(|| self.distances.any(ahead.next));
            let distance = far.map(|far| ahead.number(far));
            if ahead.has_overrun() {
                return Ok(false);
            }
            *bits = ahead;
            match distance {
                _ if entry.is_missing() || far.is_some_and(CodeEntry::is_missing) => return Err(BAD_CODE),
                Some(distance) if distance > self.filled => return Err("a match starts before the data"),
                Some(distance) => copy_match(&mut self.window, self.filled, distance, length),
                None if entry.is_literal() => self.window[self.filled] = entry.byte(),
                None => return Ok(true),
            }
            self.filled += if entry.is_literal() { 1 } else { length };
        }
    }

    /// Decodes literals and matches with short codes, away from the ends of the input and the window.
    #[inline(never)]
    fn common_symbols(&mut self, shared: &mut Bits) {
        let Self { window, lengths, distances, .. } = self;
        let mut bits = *shared;
        let mut at = self.filled;
        bits.refill();
        let mut entry = lengths.short(bits.next);
        // A refill is good for three entries of literals, or for a match, and then for a look at the next code.
        while at < FULL
            && let Some(word) = bits.input.get(bits.at..bits.at + 8)
        {
            let word = u64::from_le_bytes(word.try_into().expect("it has eight bytes"));
            if entry.is_literal() {
                for _ in 0..3 {
                    let (literals, count) = entry.literals();
                    window[at..at + 2].copy_from_slice(&literals);
                    at += count;
                    bits.skip(entry.bits());
                    entry = lengths.short(bits.next);
                    if !entry.is_literal() {
                        break;
                    }
                }
                bits.refill_from(word);
                continue;
            }
            let mut ahead = bits;
            let length = ahead.number(entry);
            let far = distances.short(ahead.next);
            let distance = ahead.number(far);
            if !entry.is_number() || !far.is_number() || distance > at {
                break;
            }
            bits = ahead;
            entry = lengths.short(ahead.next);
            bits.refill_from(word);
            copy_match(window, at, distance, length);
            at += length;
        }
        *shared = bits;
        self.filled = at;
    }
}
