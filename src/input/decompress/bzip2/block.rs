//! Undoes the Huffman coding and the move-to-front transform of one bzip2 block.

use super::bits::BitReader;
use super::bwt;

const MAX_BYTES: usize = 900_000;
const MAX_CODE_BITS: u32 = 20;
/// A code of at most this many bits is found by one look-up.
const QUICK_BITS: u32 = 10;
/// Each selector names the Huffman table of this many symbols.
const GROUP_SYMBOLS: usize = 50;

type Decoded<T> = Result<T, &'static str>;

pub(super) struct Bzip2Block {
    /// The block's bytes, with runs still encoded. `None` for the randomised blocks that bzip2 wrote before 0.9.5.
    pub runs: Option<Vec<u8>>,
    pub checksum: u32,
    /// The bit after its last.
    pub end: usize,
}

#[derive(Clone, Copy, Default)]
struct Code {
    symbol: u16,
    bits: u8,
}

/// A canonical Huffman code.
struct Huffman {
    quick: [Code; 1 << QUICK_BITS],
    /// How many codes each length has, and the symbols in the order of their codes.
    counts: [u32; MAX_CODE_BITS as usize + 1],
    symbols: Vec<u16>,
}

impl Huffman {
    fn read(bits: &mut BitReader, symbol_count: usize) -> Decoded<Self> {
        let mut length = bits.take(5) as u32;
        let mut codes = Vec::with_capacity(symbol_count);
        for symbol in 0..symbol_count as u16 {
            while (1..=MAX_CODE_BITS).contains(&length) && bits.take_flag() {
                length = if bits.take_flag() { length - 1 } else { length + 1 };
            }
            if !(1..=MAX_CODE_BITS).contains(&length) {
                return Err("a code's length is out of range");
            }
            codes.push(Code { symbol, bits: length as u8 });
        }
        codes.sort_by_key(|code| code.bits);
        let symbols = codes.iter().map(|code| code.symbol).collect();
        let mut table = Self { quick: [Code::default(); _], counts: [0; _], symbols };
        let mut free = table.quick.iter_mut();
        for code in codes {
            table.counts[usize::from(code.bits)] += 1;
            let entries = QUICK_BITS.checked_sub(code.bits.into()).map_or(0, |spare_bits| 1 << spare_bits);
            free.by_ref().take(entries).for_each(|entry| *entry = code);
        }
        Ok(table)
    }

    #[inline(always)]
    fn take_symbol(&self, bits: &mut BitReader) -> Decoded<usize> {
        let code = self.quick[bits.peek(QUICK_BITS) as usize];
        let code = if code.bits > 0 { code } else { self.long_code(bits.peek(MAX_CODE_BITS) as u32)? };
        bits.position += usize::from(code.bits);
        Ok(code.symbol.into())
    }

    fn long_code(&self, upcoming: u32) -> Decoded<Code> {
        let (mut first_code, mut first_symbol) = (0, 0);
        for (length, &count) in (0..).zip(&self.counts).skip(1) {
            let number = (upcoming >> (MAX_CODE_BITS - length)).wrapping_sub(first_code);
            if number < count {
                return Ok(Code { symbol: self.symbols[(first_symbol + number) as usize], bits: length as u8 });
            }
            first_code = (first_code + count) << 1;
            first_symbol += count;
        }
        Err("a code is not in its table")
    }
}

/// The bytes that the block holds, in order.
fn read_alphabet(bits: &mut BitReader) -> Vec<u8> {
    let rows = Vec::from_iter((0..16_u8).filter(|_| bits.take_flag()));
    rows.into_iter().flat_map(|row| (0..16).map(move |column| 16 * row + column)).filter(|_| bits.take_flag()).collect()
}

fn read_selectors(bits: &mut BitReader, table_count: usize) -> Decoded<Vec<u8>> {
    let mut recent = [0, 1, 2, 3, 4, 5];
    let count = bits.take(15);
    let selector = |_| {
        let rank = (0..table_count).find(|_| !bits.take_flag()).ok_or("a selector names no table")?;
        recent[..=rank].rotate_right(1);
        Ok(recent[0])
    };
    (0..count).map(selector).collect()
}

/// Moves the byte of this rank to the front.
#[inline(always)]
fn move_to_front(recent: &mut [u8; 256], rank: usize) {
    let byte = recent[rank];
    match recent.first_chunk_mut() {
        // Most ranks are small, and a shift in a register is quicker than a call of memmove.
        Some(front) if rank < 16 => {
            let word = u128::from_le_bytes(*front);
            let moved = u128::MAX >> (8 * (15 - rank));
            *front = (word & !moved | word << 8 & moved | u128::from(byte)).to_le_bytes();
        }
        _ => {
            recent.copy_within(..rank, 1);
            recent[0] = byte;
        }
    }
}

/// The last column of the Burrows-Wheeler matrix.
fn read_column(bits: &mut BitReader) -> Decoded<Vec<u8>> {
    const TOO_LONG: &str = "a block is too long";
    let alphabet = read_alphabet(bits);
    let table_count = bits.take(3) as usize;
    if alphabet.is_empty() || !(2..=6).contains(&table_count) {
        return Err("a block's header is wrong");
    }
    let end_of_block = alphabet.len() + 1;
    let selectors = read_selectors(bits, table_count)?;
    let tables = (0..table_count).map(|_| Huffman::read(bits, end_of_block + 1)).collect::<Decoded<Vec<_>>>()?;

    let mut recent = [0; 256];
    recent[..alphabet.len()].copy_from_slice(&alphabet);
    let mut column = Vec::with_capacity(MAX_BYTES);
    // Symbols 0 and 1 are the digits 1 and 2 of the length of a run, the lowest first.
    let mut digit_shift = 0;
    for selector in selectors {
        let table = &tables[usize::from(selector)];
        for _ in 0..GROUP_SYMBOLS {
            match table.take_symbol(bits)? {
                digit @ 0..=1 => {
                    let length = column.len() + ((digit + 1) << digit_shift);
                    column.resize(Some(length).filter(|&length| length <= MAX_BYTES).ok_or(TOO_LONG)?, recent[0]);
                    digit_shift += 1;
                }
                symbol if symbol == end_of_block => return Ok(column),
                _ if column.len() == MAX_BYTES => return Err(TOO_LONG),
                symbol => {
                    move_to_front(&mut recent, symbol - 1);
                    column.push(recent[0]);
                    digit_shift = 0;
                }
            }
        }
    }
    Err("a block has no end")
}

/// Decodes the block that follows a block's magic number. `None` if it does not end within the reader's bytes.
pub(super) fn decode(mut bits: BitReader) -> Option<Decoded<Bzip2Block>> {
    let checksum = bits.take(32) as u32;
    let is_randomised = bits.take_flag();
    let origin = bits.take(24) as usize;
    let column = read_column(&mut bits);
    let block = |column: Vec<u8>| match origin < column.len() {
        true => {
            Ok(Bzip2Block { runs: (!is_randomised).then(|| bwt::invert(column, origin)), checksum, end: bits.position })
        }
        false => Err("a block starts past its end"),
    };
    // A code that failed may have looked at bits that are not there yet.
    let has_seen_all = column.is_ok() || bits.has(MAX_CODE_BITS);
    (bits.has(0) && has_seen_all).then(|| column.and_then(block))
}
