//! Takes the line ends out of a sequence, and makes its letters capitals with T for U.

use std::ops::{Range, RangeInclusive};

use super::{BLOCK, Kernel, SimdLevel, Vectors, set_bits};

/// Copying may write this far past the letters.
pub(crate) const STRIP_SLACK: usize = 2 * BLOCK;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Stripped {
    /// Where it stopped: at the first byte from `0` to `@`, or at the end.
    pub end: usize,
    pub letters: usize,
    pub newlines: u64,
}

/// Whether a byte of a sequence's lines is a letter, rather than a line end or a blank.
#[inline]
pub(crate) fn is_letter(byte: u8) -> bool {
    byte > b' '
}

/// Digits, `;`, `>` and `@` may be position numbers, comments and headers, so the kernel leaves their range to its caller.
const STOPS: RangeInclusive<u8> = b'0'..=b'@';

/// A letter as it is searched for.
#[inline]
pub(crate) fn normal_letter(letter: u8) -> u8 {
    match letter.to_ascii_uppercase() {
        b'U' => b'T',
        capital => capital,
    }
}

/// Copies the letters of `range`, up to a byte from `0` to `@`. `out` must have room for all of it, and for [`STRIP_SLACK`].
pub(crate) fn strip(simd: SimdLevel, text: &[u8], range: Range<usize>, out: &mut [u8]) -> Stripped {
    simd.run(Strip { text, range, out })
}

struct Strip<'a> {
    text: &'a [u8],
    range: Range<usize>,
    out: &'a mut [u8],
}

#[inline(always)]
fn copy_block<V: Vectors>(vectors: V, from: &[u8], to: &mut [u8]) {
    let block = vectors.load(from.first_chunk().expect("a block is left"));
    let capitals = vectors.add_where(vectors.within(block, b'a', b'z'), block, vectors.splat(b'A'.wrapping_sub(b'a')));
    let normal = vectors.add_where(vectors.equal(capitals, vectors.splat(b'U')), capitals, vectors.splat(u8::MAX));
    to[..BLOCK].copy_from_slice(&vectors.store(normal));
}

impl Kernel for Strip<'_> {
    type Output = Stripped;

    /// Each block is copied whole, and again from after each byte that is no letter, over that byte.
    #[inline(always)]
    fn run<V: Vectors>(self, vectors: V) -> Stripped {
        let Self { text, range: Range { start: mut at, end }, out } = self;
        let mut letters = 0;
        let mut newlines = 0;
        while at < end
            && let Some(ahead) = text[at..].first_chunk::<{ 2 * BLOCK }>()
        {
            vectors.prefetch(text, at);
            let block = vectors.load(&ahead.as_chunks().0[0]);
            let stops = vectors.bits(vectors.within(block, *STOPS.start(), *STOPS.end()))
                | u64::MAX.unbounded_shl((end - at).min(BLOCK) as u32);
            let length = stops.trailing_zeros() as usize;
            let mut from = 0;
            copy_block(vectors, ahead, &mut out[letters..]);
            for gap in
                set_bits(vectors.bits(vectors.at_most(block, vectors.splat(b' '))) & !stops & stops.wrapping_sub(1))
            {
                (letters, from, newlines) = (letters + gap - from, gap + 1, newlines + u64::from(ahead[gap] == b'\n'));
                copy_block(vectors, &ahead[from..], &mut out[letters..]);
            }
            letters += length - from;
            if stops != 0 {
                return Stripped { end: at + length, letters, newlines };
            }
            at += BLOCK;
        }
        while at < end && !STOPS.contains(&text[at]) {
            out[letters] = normal_letter(text[at]);
            letters += usize::from(is_letter(text[at]));
            newlines += u64::from(text[at] == b'\n');
            at += 1;
        }
        Stripped { end: at, letters, newlines }
    }
}

#[test]
fn every_width_keeps_just_the_letters() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..500 {
        let bytes = &b"ACGTacgtuUN-*\xe9\n\r >"[..rng.choice([14, 15, 17, 17, 18]).unwrap()];
        let text: Vec<u8> = (0..rng.usize(..600)).map(|_| *rng.choice(bytes).unwrap()).collect();
        let start = rng.usize(..=text.len());
        let range = start..rng.usize(start..=text.len());
        let own = text[range.clone()].split(|&byte| byte == b'>').next().unwrap();
        let letters: Vec<u8> = own.iter().copied().filter(|&byte| is_letter(byte)).map(normal_letter).collect();
        for simd in SimdLevel::available() {
            let mut out = vec![0; range.len() + STRIP_SLACK];
            let stripped = strip(simd, &text, range.clone(), &mut out);
            let newlines = super::count_byte(own, b'\n');
            assert_eq!(stripped, Stripped { end: start + own.len(), letters: letters.len(), newlines });
            assert_eq!(out[..letters.len()], letters);
        }
    }
}
