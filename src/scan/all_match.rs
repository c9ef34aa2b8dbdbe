//! `--all-match`: a first pass that tells whether an input holds every needle.

use std::borrow::Cow;
use std::io;

use bstr::ByteSlice;
use unicode_normalization::UnicodeNormalization;

use super::selection::Selection;
use super::settings::Spellings;
use crate::input::Source;
use crate::search::{Flow, NeedleId};

/// The needles in groups, of which a file must hold one each. Equal needles, and the
/// spellings of one needle, share a group.
pub(super) struct Required {
    group_of: Vec<u32>,
    groups: usize,
}

impl Required {
    pub fn new(selection: &Selection, spellings: Spellings) -> Self {
        let needles = &selection.matcher.searched;
        let mut groups = foldhash::HashMap::default();
        let group_of = |id: NeedleId| {
            let text = match needles.get(id).to_str() {
                Ok(text) if spellings == Spellings::Normalized => {
                    Cow::Owned(text.nfc().collect::<String>().into_bytes())
                }
                _ => Cow::Borrowed(needles.get(id)),
            };
            let next = groups.len() as u32;
            *groups.entry((text, needles.pieces(id))).or_insert(next)
        };
        let group_of = needles.ids().map(group_of).collect();
        Self { group_of, groups: groups.len() }
    }

    pub fn are_all_in(&self, selection: &Selection, source: Source) -> io::Result<bool> {
        let (mut seen, mut missing) = (vec![false; self.groups], self.groups);
        source.for_each_chunk(|chunk| {
            selection.hits(chunk.text(), chunk.own.clone(), |hit| {
                let group = self.group_of[hit.needle.index()] as usize;
                missing -= usize::from(!std::mem::replace(&mut seen[group], true));
                if missing == 0 { Flow::Stop } else { Flow::Continue }
            });
            missing > 0
        })?;
        Ok(missing == 0)
    }
}
