//! A needle as an index sees it: what the stored bytes can be, step by step.

use bstr::ByteSlice;

use crate::index::TAIL;
use crate::matcher::{Folding, NeedleId, Needles};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum NeedleStep {
    Byte(u8),
    /// Any one of these characters.
    Cases(Vec<char>),
    Any,
}

impl NeedleStep {
    /// The first steps of a needle. No index looks further than a tail.
    pub fn of(needles: &Needles, id: NeedleId, case: Folding) -> Vec<Self> {
        let needle = needles.get(id);
        let needle = &needle[..needle.len().min(TAIL + 4)];
        let whole = [0..needle.len(); 1];
        let mut steps = Vec::new();
        let mut done = 0;
        for piece in needles.pieces(id).unwrap_or(&whole).iter().take_while(|piece| piece.start < needle.len()) {
            steps.extend((done..piece.start).map(|_| Self::Any));
            done = piece.end;
            let piece = &needle[piece.start..needle.len().min(piece.end)];
            for (start, end, c) in piece.char_indices() {
                match case.spellings(c) {
                    cases if cases.len() > 1 => steps.push(Self::Cases(cases)),
                    _ => steps.extend(piece[start..end].iter().copied().map(Self::Byte)),
                }
            }
        }
        // The cut may have split a character, whose bytes would then not be folded.
        steps.truncate(Self::fitting(&steps, TAIL).len());
        steps
    }

    fn most_bytes(&self) -> usize {
        match self {
            Self::Cases(cases) => cases.iter().map(|c| c.len_utf8()).max().unwrap_or(1),
            Self::Byte(_) | Self::Any => 1,
        }
    }

    pub fn is_one_byte(&self) -> bool {
        self.most_bytes() == 1
    }

    /// The first steps that take at most `room` bytes, however they are spelled.
    pub fn fitting(steps: &[Self], room: usize) -> &[Self] {
        let mut used = 0;
        let fits = |step: &&Self| {
            used += step.most_bytes();
            used <= room
        };
        &steps[..steps.iter().take_while(fits).count()]
    }

    /// Each prefix followed by each spelling of this step. `None` for a wildcard.
    pub fn extend(&self, prefixes: &[Vec<u8>]) -> Option<Vec<Vec<u8>>> {
        let mut longer = Vec::new();
        for prefix in prefixes {
            match self {
                Self::Byte(byte) => longer.push([prefix, &[*byte][..]].concat()),
                Self::Cases(cases) => {
                    longer.extend(cases.iter().map(|c| [prefix, c.encode_utf8(&mut [0; 4]).as_bytes()].concat()));
                }
                Self::Any => return None,
            }
        }
        Some(longer)
    }
}
