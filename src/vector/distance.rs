//! Kernels that find where a needle may lie within some errors.
//!
//! They see only the low five bits of each byte. That keeps the letters of one alphabet apart and joins their
//! cases, and any other bytes that it confuses only let more pass.

use std::ops::Range;

use super::sieve::{Marks, Sieve, Test};
use super::{BLOCK, Kernel, Vectors, Width, set_bits};

const CODE_BITS: usize = 5;
const CODE_MASK: u8 = (1 << CODE_BITS) - 1;
/// A text is cut into this many stretches, whose words are worked on side by side.
const LANES: usize = 8;
/// Scores must fit in the bytes of a word.
pub(crate) const MAX_ROWS: usize = 64;
pub(crate) const MAX_LANE_ERRORS: usize = 31;

/// The codes that a letter of a needle matches, a bit for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Codes(u32);

impl Codes {
    pub const ALL: Self = Self(u32::MAX);

    pub fn of(bytes: impl Iterator<Item = u8>) -> Self {
        Self(bytes.fold(0, |codes, byte| codes | 1 << (byte & CODE_MASK)))
    }

    fn iter(self) -> impl Iterator<Item = usize> {
        set_bits(self.0.into())
    }
}

/// Differences between neighbouring cells of the distance table, each +1, 0 or −1.
#[derive(Clone, Copy, Default)]
pub(crate) struct Deltas {
    pub up: u64,
    pub down: u64,
}

impl Deltas {
    /// Myers's step: moves 64 cells on by one row or column, in which they match where `equal` says. `edge` is how
    /// the cell before the first changes, in its lowest bit. Gives how each of the 64 changes.
    #[inline(always)]
    pub fn advance(&mut self, equal: u64, edge: Self) -> Self {
        let (along, equal) = (equal | self.down, equal | edge.down);
        let across = (equal & self.up).wrapping_add(self.up) ^ self.up | equal;
        let change = Self { up: self.down | !(across | self.up), down: self.up & across };
        let (up, down) = (change.up << 1 | edge.up, change.down << 1 | edge.down);
        *self = Self { up: down | !(along | up), down: up & along };
        change
    }

    /// One of the 64, in the lowest bit.
    #[inline(always)]
    pub fn at(self, bit: usize) -> Self {
        Self { up: self.up >> bit & 1, down: self.down >> bit & 1 }
    }

    /// The sum of those that `mask` picks.
    #[inline(always)]
    pub fn sum(self, mask: u64) -> isize {
        (self.up & mask).count_ones() as isize - (self.down & mask).count_ones() as isize
    }
}

/// The first letters of a needle, for insertions, deletions and substitutions.
pub(crate) struct EditLanes {
    letters: Vec<Codes>,
    /// For each row of the table, its letter's place among those.
    rows: Vec<usize>,
    most: usize,
}

impl EditLanes {
    pub fn new(rows: &[Codes], most: usize) -> Self {
        assert!(most < rows.len() && rows.len() <= MAX_ROWS && most <= MAX_LANE_ERRORS);
        let mut letters = rows.to_vec();
        letters.sort_by_key(|codes| codes.0);
        letters.dedup();
        let rows = rows.iter().map(|row| letters.partition_point(|letter| letter.0 < row.0)).collect();
        Self { letters, rows, most }
    }

    /// Calls `found` with ranges, in no order, that hold every start of a part within the errors.
    pub fn find(&self, width: Width, text: &[u8], found: &mut dyn FnMut(Range<usize>)) {
        width.run(FindEdits { lanes: self, text, found });
    }
}

struct FindEdits<'a> {
    lanes: &'a EditLanes,
    text: &'a [u8],
    found: &'a mut dyn FnMut(Range<usize>),
}

type Words = [u64; LANES];
const BYTES: u64 = 0x0101_0101_0101_0101;

/// How many bits are set in each byte.
#[inline(always)]
fn count_in_bytes(word: u64) -> u64 {
    let pairs = word - (word >> 1 & (0x55 * BYTES));
    let fours = (pairs & (0x33 * BYTES)) + (pairs >> 2 & (0x33 * BYTES));
    (fours + (fours >> 4)) & (0x0f * BYTES)
}

/// The top bit of each byte of the word in which a score that starts at `score` could fall to `most`.
#[inline(always)]
fn low_bytes(deltas: Deltas, score: u64, most: u64) -> u64 {
    // Each byte's sum is raised by 8, and the last byte's least, so that no byte is ever negative.
    let falls = count_in_bytes(deltas.down);
    let mut before = (count_in_bytes(deltas.up) + 8 * BYTES - falls) << 8 | score;
    for shift in [8, 16, 32] {
        before += before << shift;
    }
    ((192 + most) * BYTES - (before + 0x0810_1820_2830_3840 - falls)) & (0x80 * BYTES)
}

/// The first and last of the cells whose score is at most `most`.
#[inline(always)]
fn low_cells(deltas: Deltas, score: u64, most: usize, bytes: u64) -> Option<(usize, usize)> {
    let cells = set_bits(bytes).flat_map(|top| top - 7..=top);
    let mut low = cells.filter(|cell| score as isize + deltas.sum(u64::MAX >> (63 - cell)) <= most as isize);
    low.next().map(|first| (first, low.last().unwrap_or(first)))
}

/// For each bit of a code, where the block at `at` has it. Past the text's end, anything.
#[inline(always)]
fn bit_planes<V: Vectors>(vectors: V, text: &[u8], at: usize) -> [u64; CODE_BITS] {
    let (rest, mut padded) = (text.get(at..).unwrap_or_default(), [0; BLOCK]);
    let block = vectors.load(rest.first_chunk().unwrap_or_else(|| {
        padded[..rest.len()].copy_from_slice(rest);
        &padded
    }));
    let mut planes = [0; CODE_BITS];
    for (bit, plane) in planes.iter_mut().enumerate() {
        *plane = vectors.bits(vectors.equal(vectors.and(block, vectors.splat(1 << bit)), vectors.splat(1 << bit)));
    }
    planes
}

#[inline(always)]
fn places_of(codes: Codes, planes: &[Words; CODE_BITS]) -> Words {
    if codes == Codes::ALL {
        return [u64::MAX; LANES];
    }
    let mut places = [0; LANES];
    for code in codes.iter() {
        let mut one = [u64::MAX; LANES];
        for (bit, plane) in planes.iter().enumerate() {
            let flip = (code as u64 >> bit & 1).wrapping_sub(1);
            (0..LANES).for_each(|lane| one[lane] &= plane[lane] ^ flip);
        }
        (0..LANES).for_each(|lane| places[lane] |= one[lane]);
    }
    places
}

impl Kernel for FindEdits<'_> {
    type Output = ();

    /// The bit vectors lie along the text, so each step takes 64 positions of every lane down one row.
    #[inline(always)]
    fn run<V: Vectors>(self, vectors: V) {
        let Self { lanes: EditLanes { letters, rows, most }, text, found } = self;
        let (longest, shortest) = (rows.len() + most, rows.len() - most);
        let stride = text.len().saturating_sub(longest).div_ceil(LANES);
        let mut places = vec![[0; LANES]; letters.len()];
        // For each row, how the last cell of the words before changed: up, and down.
        let mut edges: Vec<[Words; 2]> = vec![[[1; LANES], [0; LANES]]; rows.len()];
        let mut scores = [rows.len() as u64; LANES];

        for at in (0..stride + longest).step_by(BLOCK) {
            let mut planes = [[0; LANES]; CODE_BITS];
            for lane in 0..LANES {
                planes
                    .iter_mut()
                    .zip(bit_planes(vectors, text, lane * stride + at))
                    .for_each(|(all, one)| all[lane] = one);
            }
            for (places, &codes) in places.iter_mut().zip(letters) {
                *places = places_of(codes, &planes);
            }

            let (mut ups, mut downs) = ([0; LANES], [0; LANES]);
            for (&letter, [edge_ups, edge_downs]) in rows.iter().zip(&mut edges) {
                let equal = places[letter];
                for lane in 0..LANES {
                    let mut deltas = Deltas { up: ups[lane], down: downs[lane] };
                    let edge =
                        deltas.advance(equal[lane], Deltas { up: edge_ups[lane], down: edge_downs[lane] }).at(63);
                    (ups[lane], downs[lane], edge_ups[lane], edge_downs[lane]) =
                        (deltas.up, deltas.down, edge.up, edge.down);
                }
            }

            let mut low = [0; LANES];
            for lane in 0..LANES {
                low[lane] = low_bytes(Deltas { up: ups[lane], down: downs[lane] }, scores[lane], *most as u64);
            }
            for lane in 0..LANES {
                let (deltas, first_end) = (Deltas { up: ups[lane], down: downs[lane] }, lane * stride + at + 1);
                if low[lane] != 0
                    && let Some((first, last)) = low_cells(deltas, scores[lane], *most, low[lane])
                {
                    found((first_end + first).saturating_sub(longest)..(first_end + last + 1).saturating_sub(shortest));
                }
                scores[lane] = scores[lane].wrapping_add_signed(deltas.sum(u64::MAX) as i64);
            }
        }
    }
}

/// The first letters of a needle, for substitutions alone: each position counts those that it matches.
pub(crate) struct Counters {
    /// An offset and a code, for each way to match a letter.
    probes: Vec<(usize, u8)>,
    least: u8,
}

impl Counters {
    pub fn new(rows: &[Codes], most: usize) -> Self {
        let telling = rows.iter().enumerate().filter(|(_, codes)| **codes != Codes::ALL).take(u8::MAX.into());
        let probes = telling.clone().flat_map(|(offset, codes)| codes.iter().map(move |code| (offset, code as u8)));
        Self { probes: probes.collect(), least: telling.count().saturating_sub(most) as u8 }
    }

    /// Calls `found` with each start, in order, at which a part may be within the errors.
    pub fn find(&self, width: Width, text: &[u8], found: &mut dyn FnMut(Range<usize>)) {
        let (mut at, mut marks) = (0, Marks::default());
        while at < text.len() {
            at = width.run(Sieve { test: self, text, starts: at..text.len(), marks: &mut marks });
            marks.positions().for_each(|start| found(start..start + 1));
        }
    }
}

impl Test for &Counters {
    #[inline(always)]
    fn reach(&self) -> usize {
        self.probes.last().map_or(0, |&(offset, _)| offset)
    }

    #[inline(always)]
    unsafe fn block<V: Vectors>(&self, vectors: V, text: &[u8], at: usize) -> u64 {
        let mut counts = vectors.splat(0);
        for &(offset, code) in &self.probes {
            // SAFETY: the offsets ascend, so none is greater than the reach, for which the caller has left room.
            let codes = vectors.and(unsafe { vectors.load_at(text, at + offset) }, vectors.splat(CODE_MASK));
            counts = vectors.add_where(vectors.equal(codes, vectors.splat(code)), counts, vectors.splat(1));
        }
        vectors.bits(vectors.at_most(vectors.splat(self.least), counts))
    }

    fn one(&self, text: &[u8], at: usize) -> bool {
        let matches =
            |&&(offset, code): &&(usize, u8)| text.get(at + offset).is_some_and(|byte| byte & CODE_MASK == code);
        self.probes.iter().filter(matches).count() >= self.least.into()
    }
}
