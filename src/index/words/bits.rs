//! Exponential Golomb codes. With parameter `k`, a number near 2^k takes about `k + 2` bits, and a
//! larger one two more for each doubling.

#[derive(Default)]
pub(super) struct BitWriter {
    bytes: Vec<u8>,
    pending: u64,
    len: u32,
}

impl BitWriter {
    /// At most 32 bits.
    #[inline]
    fn put(&mut self, bits: u64, count: u32) {
        self.pending |= bits << self.len;
        self.len += count;
        if self.len >= 32 {
            self.bytes.extend((self.pending as u32).to_le_bytes());
            self.pending >>= 32;
            self.len -= 32;
        }
    }

    /// Writes `number + 2^k`: in unary how many bits it has beyond `k + 1`, then all but its top bit.
    #[inline]
    pub fn code(&mut self, number: u32, k: u32) {
        let value = u64::from(number) + (1 << k);
        let top = value.ilog2();
        self.put(1 << (top - k), top - k + 1);
        self.put(value ^ 1 << top, top);
    }

    /// Pads to a whole byte, and hands all over to `use_bytes`.
    pub fn drain(&mut self, use_bytes: impl FnOnce(&[u8])) {
        self.bytes.extend(&self.pending.to_le_bytes()[..self.len.div_ceil(8) as usize]);
        use_bytes(&self.bytes);
        self.bytes.clear();
        self.pending = 0;
        self.len = 0;
    }
}

pub(super) struct PostingBitReader<'a> {
    pub bytes: &'a [u8],
    pub at: usize,
}

impl PostingBitReader<'_> {
    /// The next 57 bits or more, with zeros after the end.
    #[inline]
    fn peek(&self) -> u64 {
        crate::simd::word_at(self.bytes, self.at / 8) >> (self.at % 8)
    }

    /// `None` past the end.
    #[inline]
    pub fn code(&mut self, k: u32) -> Option<u64> {
        let extra = self.peek().trailing_zeros();
        let top = Some(extra + k).filter(|&top| top <= 32)?;
        self.at += extra as usize + 1;
        let value = 1 << top | self.peek() & ((1 << top) - 1);
        self.at += top as usize;
        Some(value - (1 << k))
    }
}
