//! The letters of DNA, and IUPAC's codes for sets of them. All are capitals, with T for U.

use crate::simd::normal_letter;

/// Each code, at the index that has a bit for each of its bases: A, C, G and T, from the lowest.
const CODES: &[u8; 16] = b"\0ACMGRSVTWYHKDBN";

fn bases_of(code: u8) -> Option<u8> {
    CODES.iter().position(|&known| known == code).filter(|&bases| bases > 0).map(|bases| bases as u8)
}

pub(crate) fn are_bases(letters: &[u8]) -> bool {
    letters.iter().all(|&letter| b"ACGTN".contains(&normal_letter(letter)))
}

pub(crate) fn are_codes(letters: &[u8]) -> bool {
    letters.iter().all(|&letter| bases_of(normal_letter(letter)).is_some())
}

/// The codes whose bases are all among this one's.
pub(super) fn within(code: u8) -> impl Iterator<Item = u8> {
    let bases = bases_of(code).unwrap_or(0);
    (1..16).filter(move |some| some & !bases == 0).map(|some| CODES[usize::from(some)])
}

pub(super) fn reverse_complement(codes: &[u8]) -> Vec<u8> {
    // A base and its complement have mirrored bits.
    codes
        .iter()
        .rev()
        .map(|&code| bases_of(code).map_or(code, |bases| CODES[usize::from(bases.reverse_bits() >> 4)]))
        .collect()
}
