//! The buffer in which a worker formats its output.

/// A page that has this many bytes is handed over before it takes more.
const FULL: usize = 2 << 20;

pub(crate) struct OutputBuffer<'a> {
    bytes: Vec<u8>,
    overflow: &'a mut dyn FnMut(Vec<u8>),
}

impl<'a> OutputBuffer<'a> {
    pub fn new(overflow: &'a mut dyn FnMut(Vec<u8>)) -> Self {
        Self { bytes: Vec::new(), overflow }
    }

    /// Formats a little output on its own.
    pub fn collect(fill: impl FnOnce(&mut OutputBuffer)) -> Vec<u8> {
        let mut all = Vec::new();
        let mut overflow = |bytes| all.extend(bytes);
        let mut out = OutputBuffer::new(&mut overflow);
        fill(&mut out);
        let rest = out.into_bytes();
        if all.is_empty() { rest } else { [all, rest].concat() }
    }

    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }

    #[inline]
    pub fn put(&mut self, bytes: &[u8]) {
        if self.bytes.len() + bytes.len() > FULL { self.put_across(bytes) } else { self.bytes.extend_from_slice(bytes) }
    }

    #[cold]
    fn put_across(&mut self, bytes: &[u8]) {
        for part in bytes.chunks(FULL) {
            (self.overflow)(std::mem::replace(&mut self.bytes, Vec::with_capacity(FULL + 64)));
            self.bytes.extend_from_slice(part);
        }
    }

    /// Adds a separator or terminator. Every result also has a [`Self::put`], which keeps the page bounded.
    #[inline]
    pub fn push(&mut self, byte: u8) {
        self.bytes.push(byte);
    }

    /// Makes room at once for about this many bytes.
    pub fn expect(&mut self, bytes: usize) {
        self.bytes.reserve(bytes.min(FULL));
    }

    #[inline]
    pub fn number(&mut self, number: u64) {
        match short_digits(number).filter(|_| self.bytes.len() < FULL) {
            // Copying all eight bytes, and taking some back, needs no loop and no call.
            Some(digits) => {
                let zeros = (digits | 1 << 56).trailing_zeros() / 8;
                self.bytes.extend_from_slice(&((digits | 0x3030_3030_3030_3030) >> (8 * zeros)).to_le_bytes());
                self.bytes.truncate(self.bytes.len() - zeros as usize);
            }
            None => self.put(itoa::Buffer::new().format(number).as_bytes()),
        }
    }
}

/// The eight decimal digits of a number that has no more, the first in the lowest byte. Each step
/// halves all the groups of digits at once, dividing by a multiplication.
#[inline]
fn short_digits(number: u64) -> Option<u64> {
    if number >= 100_000_000 {
        return None;
    }
    let fours = (number / 10_000) | (number % 10_000) << 32;
    let hundreds = ((fours * 10_486) >> 20) & 0x7f_0000_007f;
    let twos = hundreds | (fours - 100 * hundreds) << 16;
    let tens = ((twos * 103) >> 10) & 0x000f_000f_000f_000f;
    Some(tens | (twos - 10 * tens) << 8)
}

impl std::io::Write for OutputBuffer<'_> {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.put(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

#[test]
fn numbers_of_every_length() {
    let near_powers = (0..20).flat_map(|power| [10_u64.pow(power) - 1, 10_u64.pow(power)]);
    for number in (0..10_000).map(|half| half * 10_001).chain(0..10_000).chain(near_powers) {
        assert_eq!(OutputBuffer::collect(|out| out.number(number)), number.to_string().as_bytes());
    }
}
