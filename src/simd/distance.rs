//! Kernels that find where a needle may lie within some errors, by Myers's bit-parallel method.
//!
//! A text is cut into eight lanes, whose words are worked on side by side.
//!
//! They read codes: the low five bits of each character. That keeps the letters of one alphabet apart and joins their
//! cases, and any other characters that it confuses only let more pass.

use std::ops::Range;

use super::myers::Deltas;
use super::words::{LANES, Word, WordLanes};
use super::{BLOCK, Kernel, SimdLevel, Vectors, set_bits};

/// Scores must fit in the bytes of a word.
pub(crate) const MAX_ROWS: usize = 64;
pub(crate) const MAX_LANE_ERRORS: usize = 31;

#[inline(always)]
fn code_of(character: u32) -> u8 {
    character as u8 & 31
}

/// The codes that a letter of a needle matches, a bit for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Codes(u32);

impl Codes {
    pub const ALL: Self = Self(u32::MAX);

    pub fn of(characters: &[u32]) -> Self {
        Self(characters.iter().fold(0, |codes, &character| codes | 1 << code_of(character)))
    }
}

/// A text cut into lanes, with the places of some letters in each.
#[derive(Default)]
pub(crate) struct Lanes {
    /// How far apart the lanes start, and how many words each has. They overlap by the longest match.
    stride: usize,
    words: usize,
    /// For each word, the marks of each letter. One with none comes first.
    marks: Vec<[u64; LANES]>,
    letters: usize,
}

/// The first letters of a needle, by their places in the list that was marked, and how many errors they may have.
#[derive(Clone, Copy)]
pub(crate) struct NeedleRows<'a> {
    pub rows: &'a [usize],
    pub most: usize,
}

/// Takes ranges, in no order, that hold every start of a part within the errors.
type Found<'a> = &'a mut dyn FnMut(Range<usize>);

impl Lanes {
    /// Marks `letters` in a text with a byte for each character, for matches of up to `longest`.
    pub fn fill(&mut self, simd: SimdLevel, text: &[u8], letters: &[Codes], longest: usize) {
        self.stride = text.len().saturating_sub(longest).div_ceil(LANES);
        self.words = (self.stride + longest).div_ceil(BLOCK);
        self.letters = letters.len();
        self.marks.resize((self.words + 1) * letters.len(), [0; LANES]);
        simd.run(Mark { lanes: self, text, letters });
    }

    pub fn find_edits(&self, simd: SimdLevel, rows: NeedleRows, found: Found) {
        simd.run(Edits { lanes: self, rows, found });
    }

    pub fn find_mismatches(&self, simd: SimdLevel, rows: NeedleRows, found: Found) {
        match rows.most {
            ..4 => simd.run(Mismatches::<2> { lanes: self, rows, found }),
            _ => simd.run(Mismatches::<5> { lanes: self, rows, found }),
        }
    }

    /// The marks of the word before this one.
    #[inline(always)]
    fn before(&self, word: usize) -> &[[u64; LANES]] {
        &self.marks[word * self.letters..][..self.letters]
    }
}

struct Mark<'a> {
    lanes: &'a mut Lanes,
    text: &'a [u8],
    letters: &'a [Codes],
}

impl Kernel for Mark<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vectors>(self, vectors: V) {
        let Self { lanes, text, letters } = self;
        let single: Vec<Option<u8>> =
            letters.iter().map(|codes| codes.0.is_power_of_two().then(|| codes.0.ilog2() as u8)).collect();
        let mut padded = [0; BLOCK];
        for lane in 0..LANES {
            for (word, marks) in lanes.marks[letters.len()..].chunks_exact_mut(letters.len()).enumerate() {
                let rest = text.get(lane * lanes.stride + word * BLOCK..).unwrap_or_default();
                vectors.prefetch(rest, 0);
                let block = rest.first_chunk().unwrap_or_else(|| {
                    padded[..rest.len()].copy_from_slice(rest);
                    &padded
                });
                let codes = vectors.and(vectors.load(block), vectors.splat(code_of(u32::MAX)));
                for ((marks, &letter), &single) in marks.iter_mut().zip(letters).zip(&single) {
                    marks[lane] = match single {
                        Some(code) => vectors.bits(vectors.equal(codes, vectors.splat(code))),
                        None if letter == Codes::ALL => u64::MAX,
                        None => {
                            let mut any = 0;
                            for code in set_bits(letter.0.into()) {
                                any |= vectors.bits(vectors.equal(codes, vectors.splat(code as u8)));
                            }
                            any
                        }
                    };
                }
            }
        }
    }
}

/// Myers's bit vectors. They lie along the text, so each step takes 64 positions of every lane down one row.
struct Edits<'a> {
    lanes: &'a Lanes,
    rows: NeedleRows<'a>,
    found: Found<'a>,
}

/// How many bits are set in each byte.
#[inline(always)]
fn count_in_bytes<V: Vectors>(vectors: V, mut words: WordLanes<V>) -> WordLanes<V> {
    for (shift, mask) in [(1, 0x55), (2, 0x33), (4, 0x0f)] {
        let mask = WordLanes::of_byte(vectors, mask);
        words = (words & mask).plus(words >> shift & mask);
    }
    words
}

/// Follows the scores of the last row over a word. Gives a bit for each byte in which one could fall to `most`.
#[inline(always)]
fn follow_scores<V: Vectors>(vectors: V, deltas: Deltas<WordLanes<V>>, scores: &mut WordLanes<V>, most: u8) -> u64 {
    // Each byte's sum is raised by 8, so that none is negative, and the bound is raised to match.
    let not_falling = count_in_bytes(vectors, !deltas.down);
    let mut sums = count_in_bytes(vectors, deltas.up).plus(not_falling).plus(*scores);
    for shift in [8, 16, 32] {
        sums = sums.plus(sums << shift);
    }
    let least = (sums << 8 | *scores).plus(not_falling);
    *scores = (sums >> 56).plus(WordLanes::new(vectors, [(BLOCK as u64).wrapping_neg(); LANES]));
    least.bytes_at_most(WordLanes::new(vectors, [0x4038_3028_2018_1008; LANES]).plus(WordLanes::of_byte(vectors, most)))
}

impl Kernel for Edits<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vectors>(self, vectors: V) {
        let Self { lanes, rows: NeedleRows { rows, most }, found } = self;
        let zero = WordLanes::of_byte(vectors, 0);

        // For each row, how the last cell of the words before changed.
        let mut edges = vec![Deltas { up: WordLanes::new(vectors, [1; LANES]), down: zero }; rows.len()];
        let mut scores = WordLanes::new(vectors, [rows.len() as u64; LANES]);

        for word in 0..lanes.words {
            let marks = lanes.before(word + 1);
            let mut deltas = Deltas { up: zero, down: zero };
            let before = scores;
            for (&letter, edge) in rows.iter().zip(&mut edges) {
                *edge = deltas.advance(WordLanes::new(vectors, marks[letter]), *edge).last();
            }
            for byte in set_bits(follow_scores(vectors, deltas, &mut scores, most as u8)) {
                let lane = byte / 8;
                let first = byte % 8 * 8;
                let own = Deltas { up: deltas.up.to_array()[lane], down: deltas.down.to_array()[lane] };
                let room = most as isize - before.to_array()[lane] as isize;
                let mut low = 0_u8;
                for cell in 0..8 {
                    low |= u8::from(own.sum(u64::MAX >> (63 - first - cell)) <= room) << cell;
                }
                if low != 0 {
                    let end = lane * lanes.stride + word * BLOCK + first + 1;
                    let ends = end + low.trailing_zeros() as usize..end + low.ilog2() as usize + 1;
                    found(ends.start.saturating_sub(rows.len() + most)..ends.end.saturating_sub(rows.len() - most));
                }
            }
        }
    }
}

/// A counter of `BITS` bits for each position, with each bit in a word of its own.
struct Mismatches<'a, const BITS: usize> {
    lanes: &'a Lanes,
    rows: NeedleRows<'a>,
    found: Found<'a>,
}

impl<const BITS: usize> Kernel for Mismatches<'_, BITS> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vectors>(self, vectors: V) {
        let Self { lanes, rows: NeedleRows { rows, most }, found } = self;
        let zero = WordLanes::of_byte(vectors, 0);

        // A counter starts so high that one error too many makes it overflow.
        let mut start = [zero; BITS];
        for bit in set_bits(((1 << BITS) - 1 - most) as u64) {
            start[bit] = !zero;
        }

        for word in 0..lanes.words {
            let earlier = lanes.before(word);
            let marks = lanes.before(word + 1);
            let mut counter = start;
            let mut overflow = zero;
            for (back, &letter) in (0..).zip(rows.iter().rev()) {
                let mut matches = WordLanes::new(vectors, marks[letter]);
                if back > 0 {
                    matches = matches << back | WordLanes::new(vectors, earlier[letter]) >> (64 - back);
                }
                let mut carry = !matches;
                for bit in &mut counter {
                    (*bit, carry) = (*bit ^ carry, *bit & carry);
                }
                overflow = overflow | carry;
            }
            for byte in set_bits(overflow.bytes_at_most(WordLanes::of_byte(vectors, u8::MAX - 1))) {
                for bit in set_bits(!overflow.to_array()[byte / 8] & 0xff << (byte % 8 * 8)) {
                    let end = byte / 8 * lanes.stride + word * BLOCK + bit + 1;
                    found(end.saturating_sub(rows.len())..(end + 1).saturating_sub(rows.len()));
                }
            }
        }
    }
}
