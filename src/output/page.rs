//! The buffer in which a worker formats its output.

/// A page that has this many bytes is handed over before it takes more.
const FULL: usize = 2 << 20;

pub(crate) struct Page<'a> {
    bytes: Vec<u8>,
    overflow: &'a mut dyn FnMut(Vec<u8>),
}

impl<'a> Page<'a> {
    pub fn new(overflow: &'a mut dyn FnMut(Vec<u8>)) -> Self {
        Self { bytes: Vec::new(), overflow }
    }

    /// Formats a little output on its own.
    pub fn collect(fill: impl FnOnce(&mut Page)) -> Vec<u8> {
        let mut all = Vec::new();
        let mut overflow = |bytes| all.extend(bytes);
        let mut page = Page::new(&mut overflow);
        fill(&mut page);
        let rest = page.into_bytes();
        all.extend(rest);
        all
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

    /// Adds a separator or terminator. Every record also has a [`Self::put`], which keeps the page bounded.
    #[inline]
    pub fn push(&mut self, byte: u8) {
        self.bytes.push(byte);
    }

    #[inline]
    pub fn number(&mut self, number: u64) {
        self.put(itoa::Buffer::new().format(number).as_bytes());
    }
}

impl std::io::Write for Page<'_> {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.put(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}
