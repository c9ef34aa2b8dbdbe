//! The Huffman codes of a deflate block, as tables that the next bits index.

const MAX_LENGTH: usize = 15;

/// What a code stands for. From the lowest bit: 8 for all the bits that it takes with its extra ones, 4 for its own
/// length, 4 for its kind, and 16 for the least number that it can mean, or for a literal and perhaps the next.
#[derive(Clone, Copy)]
pub(super) struct CodeEntry(u32);

impl CodeEntry {
    const LITERAL: u32 = 1 << 15;
    const END: u32 = 1 << 14;
    const UNKNOWN: u32 = 1 << 13;
    const PAIR: u32 = 1 << 12;
    /// A code that is too long for the table, or that does not exist.
    pub const MISSING: Self = Self(Self::UNKNOWN);
    pub const BLOCK_END: Self = Self(Self::END);

    pub const fn literal(byte: u8) -> Self {
        Self((byte as u32) << 16 | Self::LITERAL)
    }

    pub const fn number(least: u32, extra_bits: u32) -> Self {
        Self(least << 16 | extra_bits)
    }

    #[inline(always)]
    pub fn is_literal(self) -> bool {
        self.0 & Self::LITERAL != 0
    }

    #[inline(always)]
    pub fn is_number(self) -> bool {
        self.0 & (Self::LITERAL | Self::END | Self::UNKNOWN) == 0
    }

    #[inline(always)]
    pub fn is_missing(self) -> bool {
        self.0 & Self::UNKNOWN != 0
    }

    #[inline(always)]
    pub fn bits(self) -> u32 {
        self.0 & 63
    }

    #[inline(always)]
    pub fn byte(self) -> u8 {
        (self.0 >> 16) as u8
    }

    /// Two bytes, and how many of them are its literals.
    #[inline(always)]
    pub fn literals(self) -> ([u8; 2], usize) {
        (((self.0 >> 16) as u16).to_le_bytes(), 1 + usize::from(self.0 & Self::PAIR != 0))
    }

    /// The entry without its second literal.
    fn single(self) -> Self {
        if self.0 & Self::PAIR == 0 { self } else { Self(self.0 & 0x00ff_ef00 | self.0 >> 8 & 15) }
    }

    /// The number, given the bits from its code's first on.
    #[inline(always)]
    pub fn value(self, bits: u64) -> usize {
        (self.0 >> 16) as usize + ((bits & !(u64::MAX << self.bits())) >> (self.0 >> 8 & 15)) as usize
    }
}

pub(super) struct HuffmanCode<const SIZE: usize> {
    table: [CodeEntry; SIZE],
    /// How many codes have each length, and their entries in the order of the codes.
    counts: [u16; MAX_LENGTH + 1],
    entries: [CodeEntry; 288],
}

impl<const SIZE: usize> HuffmanCode<SIZE> {
    pub const NONE: Self = Self { table: [CodeEntry::MISSING; SIZE], counts: [0; _], entries: [CodeEntry::MISSING; _] };

    /// Makes this the code in which each symbol has so many bits. False if there is no room for them all.
    pub fn assign(&mut self, lengths: &[u8], meaning: impl Fn(usize) -> CodeEntry) -> bool {
        self.counts = [0; _];
        lengths.iter().for_each(|&length| self.counts[usize::from(length)] += 1);
        self.counts[0] = 0;
        let mut places = [0; MAX_LENGTH + 2];
        let mut room = 1_i32;
        for length in 1..=MAX_LENGTH {
            places[length + 1] = places[length] + usize::from(self.counts[length]);
            room = 2 * room - i32::from(self.counts[length]);
        }
        if room < 0 {
            return false;
        }
        for (symbol, &length) in lengths.iter().enumerate().filter(|&(_, &length)| length > 0) {
            self.entries[places[usize::from(length)]] = CodeEntry(meaning(symbol).0 + 0x101 * u32::from(length));
            places[usize::from(length)] += 1;
        }

        // The table for one more bit is the table so far twice, with the codes of that length added.
        let mut code = 0_u16;
        let mut entries = self.entries.iter();
        // The literals so far, each with its index, and where those of each length end.
        let mut literals = [(0, CodeEntry::MISSING); 256];
        let mut ends = [0; MAX_LENGTH + 1];
        self.table[0] = CodeEntry::MISSING;
        for length in 1..=SIZE.ilog2() as usize {
            self.table.copy_within(..1 << (length - 1), 1 << (length - 1));
            ends[length] = ends[length - 1];
            for &entry in entries.by_ref().take(self.counts[length].into()) {
                let index = code.reverse_bits() >> (16 - length);
                self.table[usize::from(index)] = entry;
                code += 1;
                if entry.is_literal() {
                    literals[ends[length]] = (index, entry);
                    ends[length] += 1;
                }
            }
            code <<= 1;

            // Two literals whose codes have this length together share an entry.
            let of_length = |length: usize| &literals[ends[length - 1]..ends[length]];
            for &(index, first) in &literals[..ends[length - 1]] {
                for &(later, second) in of_length(length - first.bits() as usize) {
                    let pair = first.0 + (u32::from(second.byte()) << 24 | CodeEntry::PAIR | second.bits());
                    self.table[usize::from(index | later << first.bits()) % SIZE] = CodeEntry(pair);
                }
            }
        }
        true
    }

    /// The entry for the next bits, unless its code is long.
    #[inline(always)]
    pub fn short(&self, bits: u64) -> CodeEntry {
        self.table[bits as usize % SIZE]
    }

    #[inline(always)]
    pub fn any(&self, bits: u64) -> CodeEntry {
        let entry = self.short(bits);
        if entry.is_missing() { self.long(bits) } else { entry.single() }
    }

    /// Goes through the lengths, a bit at a time. No code at all is taken to have the greatest.
    #[cold]
    fn long(&self, bits: u64) -> CodeEntry {
        let mut rank = 0;
        let mut earlier = 0;
        for (bit, &count) in self.counts[1..].iter().enumerate() {
            rank = 2 * rank + (bits >> bit & 1) as usize;
            if rank < count.into() {
                return self.entries[earlier + rank];
            }
            rank -= usize::from(count);
            earlier += usize::from(count);
        }
        CodeEntry(CodeEntry::UNKNOWN | MAX_LENGTH as u32)
    }
}
