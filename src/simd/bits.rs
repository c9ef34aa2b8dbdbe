//! Work on eight bytes, or 64 bits, at a time.

/// The numbers of the bits that are set, ascending.
#[inline(always)]
pub(crate) fn set_bits(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lowest
    })
}

/// The eight bytes at `at`, with zeros past the end of the text.
#[inline(always)]
pub(crate) fn word_at(text: &[u8], at: usize) -> u64 {
    #[cold]
    fn padded(rest: &[u8]) -> u64 {
        rest.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte))
    }
    let rest = text.get(at..).unwrap_or_default();
    rest.first_chunk().map_or_else(|| padded(rest), |&word| u64::from_le_bytes(word))
}

/// How many leading bytes `a` and `b` share.
#[inline]
pub(crate) fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    let mut shared = 0;
    for (x, y) in a.as_chunks::<8>().0.iter().zip(b.as_chunks::<8>().0) {
        let difference = u64::from_le_bytes(*x) ^ u64::from_le_bytes(*y);
        if difference != 0 {
            return shared + difference.trailing_zeros() as usize / 8;
        }
        shared += 8;
    }
    shared + a[shared..].iter().zip(&b[shared..]).take_while(|(x, y)| x == y).count()
}

const ONES: u64 = u64::from_le_bytes([1; 8]);

/// A top bit for the first byte of a word that is below `limit`, which is at most 128. Later bits may be wrong.
#[inline(always)]
pub(crate) fn bytes_below(word: u64, limit: u8) -> u64 {
    word.wrapping_sub(ONES * u64::from(limit)) & !word & (ONES << 7)
}

/// The same for a byte that equals `byte`.
#[inline(always)]
pub(crate) fn bytes_equal(word: u64, byte: u8) -> u64 {
    bytes_below(word ^ (ONES * u64::from(byte)), 1)
}

/// The first place from `at` on whose byte `marks` gives a bit for. Over a few words, it is quicker than a call of `memchr`.
#[inline(always)]
pub(crate) fn find_marked(text: &[u8], mut at: usize, marks: impl Fn(u64) -> u64) -> Option<usize> {
    let first = |found: u64| found.trailing_zeros() as usize / 8;
    while let Some(&word) = text.get(at..)?.first_chunk() {
        match marks(u64::from_le_bytes(word)) {
            0 => at += 8,
            found => return Some(at + first(found)),
        }
    }
    // The last word overlaps bytes that have been passed, which the shift drops.
    let passed = (8 * (at + 8 - text.len())) as u32;
    let rest =
        text.last_chunk().map_or_else(|| word_at(text, at), |&last| u64::from_le_bytes(last).unbounded_shr(passed));
    Some(at + first(marks(rest))).filter(|&found| found < text.len())
}

#[test]
fn the_first_marked_byte_is_found_wherever_it_is() {
    let rng = &mut fastrand::Rng::with_seed(1);
    for _ in 0..20_000 {
        let text = Vec::from_iter((0..rng.usize(..20)).map(|_| b"aaaaaa\xff\x80<>!= \0"[rng.usize(..14)]));
        let at = rng.usize(..22);
        let expected = (at..text.len()).find(|&at| text[at] <= b' ' || text[at] == b'=');
        assert_eq!(find_marked(&text, at, |word| bytes_below(word, b'!') | bytes_equal(word, b'=')), expected);
    }
}
