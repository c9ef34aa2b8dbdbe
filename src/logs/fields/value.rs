//! Where a field's value is in its line.

/// A value's bytes, without the quotes of a string.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct RawValue {
    pub start: usize,
    pub end: usize,
    pub has_escapes: bool,
}

impl RawValue {
    #[inline]
    pub fn bytes(self, line: &[u8]) -> &[u8] {
        &line[self.start..self.end]
    }
}
