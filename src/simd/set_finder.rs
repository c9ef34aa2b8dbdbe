//! Finds the next byte of a set, where those are too close together for a call of a kernel each.

use super::byte_test::{ByteSet, ByteTest};
use super::{BLOCK, SimdLevel};

const BLOCKS: usize = 16;

pub(crate) struct SetFinder<'a> {
    text: &'a [u8],
    tests: Vec<ByteTest>,
    /// A bit for each member in a window of the text, and the number of that window's first block.
    marks: [u64; BLOCKS],
    first_block: usize,
}

impl<'a> SetFinder<'a> {
    pub fn new(text: &'a [u8], set: ByteSet) -> Self {
        Self { text, tests: set.tests(SimdLevel::chosen()), marks: [0; _], first_block: usize::MAX / 2 }
    }

    /// The first member from `at` on.
    #[inline]
    pub fn find(&mut self, mut at: usize) -> Option<usize> {
        while at < self.text.len() {
            let Some(marks) = self.marks.get((at / BLOCK).wrapping_sub(self.first_block)) else {
                self.fill(at / BLOCK);
                continue;
            };
            match marks >> (at % BLOCK) {
                0 => at += BLOCK - at % BLOCK,
                later => return Some(at + later.trailing_zeros() as usize),
            }
        }
        None
    }

    fn fill(&mut self, first_block: usize) {
        let start = first_block * BLOCK;
        let blocks = (self.text.len() - start).div_ceil(BLOCK).min(BLOCKS);
        (self.marks, self.first_block) = ([0; _], first_block);
        for test in &self.tests {
            let mut passed = [0; BLOCKS];
            test.mark(SimdLevel::chosen(), self.text, start, &mut passed[..blocks]);
            self.marks.iter_mut().zip(passed).for_each(|(marks, passed)| *marks |= passed);
        }
    }
}

#[test]
fn it_finds_what_a_loop_does() {
    let rng = &mut fastrand::Rng::with_seed(1);
    let text = Vec::from_iter((0..5001).map(|_| rng.u8(..)));
    let mut finder = SetFinder::new(&text, b"{}\"/\0".iter().copied().collect());
    for at in (0..2000).map(|_| rng.usize(..=text.len())) {
        assert_eq!(finder.find(at), (at..text.len()).find(|&at| b"{}\"/\0".contains(&text[at])));
    }
}
