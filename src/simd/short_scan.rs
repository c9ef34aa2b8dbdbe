//! Finds a byte that is only a few words away, where a call of `memchr` or of a kernel would cost more than the search.
//! It uses only the vectors that every CPU of the architecture has.

const WIDTH: usize = 16;

/// A bit for each byte that passes. The compiler applies `test` to all of them at once, if it has no branches.
#[inline(always)]
fn passing(bytes: &[u8; WIDTH], test: impl Fn(u8) -> bool) -> u32 {
    let mut marks = [0; WIDTH];
    for at in 0..WIDTH {
        marks[at] = if test(bytes[at]) { u8::MAX } else { 0 };
    }
    #[cfg(target_arch = "x86_64")]
    return super::x86::top_bits(marks).into();
    #[cfg(not(target_arch = "x86_64"))]
    {
        // The product gathers the top bits of eight bytes in its last byte.
        let gather = |word: u64| ((word & 0x8080_8080_8080_8080).wrapping_mul(0x0002_0408_1020_4081) >> 56) as u32;
        let both = u128::from_le_bytes(marks);
        gather(both as u64) | gather((both >> 64) as u64) << 8
    }
}

/// The first place from `at` on whose byte passes `test`.
#[inline(always)]
pub(crate) fn find_near(text: &[u8], mut at: usize, test: impl Fn(u8) -> bool + Copy) -> Option<usize> {
    let Some(last) = text.last_chunk() else { return (at..text.len()).find(|&at| test(text[at])) };
    let last_start = text.len() - WIDTH;
    while at < last_start {
        match passing(text[at..].first_chunk()?, test) {
            0 => at += WIDTH,
            found => return Some(at + found.trailing_zeros() as usize),
        }
    }
    // The last vector overlaps bytes that have been passed, which the shift drops.
    let found = passing(last, test) >> (at - last_start).min(WIDTH);
    (found != 0).then(|| at + found.trailing_zeros() as usize)
}

#[test]
fn the_first_byte_that_passes_is_found_wherever_it_is() {
    let rng = &mut fastrand::Rng::with_seed(1);
    let test = |byte: u8| (byte <= b' ') | (byte == b'=');
    for _ in 0..20_000 {
        let byte = |_| if rng.u8(..4) == 0 { b"\xff\x80<>!= \0"[rng.usize(..8)] } else { b'a' };
        let text = Vec::from_iter((0..50).map(byte));
        let (text, at) = (&text[..rng.usize(..50)], rng.usize(..70));
        assert_eq!(find_near(text, at, test), (at..text.len()).find(|&at| test(text[at])));
    }
}
