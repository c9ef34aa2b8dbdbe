//! Memory with an unreadable page on each side, so that a test dies if a kernel reads outside its text.

use memmap2::MmapMut;

/// A multiple of every page size in use.
const FENCE: usize = 64 << 10;

pub(crate) struct Fenced(MmapMut);

impl Fenced {
    pub fn new(room: usize) -> Self {
        #[cfg_attr(not(unix), expect(unused_mut, reason = "only Unix gets the fences"))]
        let mut map = MmapMut::map_anon(room.next_multiple_of(FENCE) + 2 * FENCE).expect("there is memory");
        #[cfg(unix)]
        for start in [0, map.len() - FENCE] {
            // SAFETY: the pages belong to the mapping, and the methods here hand out no reference to them.
            assert_eq!(unsafe { libc::mprotect(map[start..].as_mut_ptr().cast(), FENCE, libc::PROT_NONE) }, 0);
        }
        Self(map)
    }

    /// A copy of `text` that starts where the first fence ends.
    pub fn after_fence(&mut self, text: &[u8]) -> &[u8] {
        self.copy_to(FENCE, text)
    }

    /// A copy of `text` that ends where the second fence starts.
    pub fn before_fence(&mut self, text: &[u8]) -> &[u8] {
        self.copy_to(self.0.len() - FENCE - text.len(), text)
    }

    fn copy_to(&mut self, start: usize, text: &[u8]) -> &[u8] {
        let copy = &mut self.0[start..start + text.len()];
        copy.copy_from_slice(text);
        copy
    }
}
