//! Reads bits, the highest of each byte first.

/// Past the end of its bytes it gives zeros, so that only [`Self::has`] need test for that.
pub(super) struct BitReader<'a> {
    bytes: &'a [u8],
    pub position: usize,
}

impl<'a> BitReader<'a> {
    pub fn new(bytes: &'a [u8], position: usize) -> Self {
        Self { bytes, position }
    }

    /// The next `count` bits, which are from 1 to 57.
    #[inline(always)]
    pub fn peek(&self, count: u32) -> u64 {
        let rest = self.bytes.get(self.position / 8..).unwrap_or_default();
        let word = rest.first_chunk().copied().unwrap_or_else(|| std::array::from_fn(|at| *rest.get(at).unwrap_or(&0)));
        u64::from_be_bytes(word) << (self.position % 8) >> (64 - count)
    }

    #[inline(always)]
    pub fn take(&mut self, count: u32) -> u64 {
        let bits = self.peek(count);
        self.position += count as usize;
        bits
    }

    pub fn take_flag(&mut self) -> bool {
        self.take(1) == 1
    }

    /// Whether all the bits that were taken are real, and this many more.
    pub fn has(&self, count: u32) -> bool {
        self.position + count as usize <= 8 * self.bytes.len()
    }
}
