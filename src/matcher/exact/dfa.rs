//! A finite automaton whose state is the number of needle bytes matched so far.

use std::fmt;
use std::ops::Range;

use super::engine::Engine;
use super::literal::{Literal, shown};
use crate::Error;
use crate::matcher::HitSink;

const MAX_TABLE_BYTES: usize = 1 << 30;

pub(super) struct Dfa {
    needle: Literal,
    /// Each distinct byte of the needle is a class of its own. All other bytes are class 0.
    class_of: Box<[u16; 256]>,
    classes: usize,
    /// A row for each state, a column for each class. A state is named by where its row starts,
    /// which spares the search a multiplication.
    table: Vec<u32>,
}

impl Dfa {
    pub fn new(needle: Literal) -> Result<Self, Error> {
        let mut class_of = Box::new([0; 256]);
        let mut classes = 1;
        for &byte in &needle.bytes {
            if class_of[usize::from(byte)] == 0 {
                class_of[usize::from(byte)] = classes as u16;
                classes += 1;
            }
        }
        let cells = (needle.bytes.len() + 1) * classes;
        if cells > MAX_TABLE_BYTES / size_of::<u32>() {
            return Err(Error::BadNeedles(
                "the dfa table would be over the limit of 1 GiB; choose another algorithm".into(),
            ));
        }

        // A state acts like `restart`, the state reached by the same bytes less the first,
        // except on the one byte that extends its match.
        let mut table = vec![0; cells];
        let mut restart = 0;
        for (matched, &byte) in needle.bytes.iter().enumerate() {
            let state = matched * classes;
            let class = usize::from(class_of[usize::from(byte)]);
            table.copy_within(restart..restart + classes, state);
            restart = table[restart + class] as usize;
            table[state + class] = (state + classes) as u32;
        }
        table.copy_within(restart..restart + classes, cells - classes);
        Ok(Self { needle, class_of, classes, table })
    }
}

impl Engine for Dfa {
    fn search(&self, text: &[u8], starts: Range<usize>, sink: &mut HitSink) {
        let text = self.needle.cut(text, starts.end);
        let accepting = self.table.len() - self.classes;
        let mut at = starts.start;
        let mut state = 0;
        while at < text.len() {
            state = self.table[state + usize::from(self.class_of[usize::from(text[at])])] as usize;
            at += 1;
            if state == accepting {
                sink.report(self.needle.at(at - self.needle.bytes.len()));
                if sink.wanted() >= at {
                    at = sink.wanted();
                    state = 0;
                }
            }
        }
    }

    fn explain(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        let bytes: Vec<u8> = (0..=255).filter(|&byte| self.class_of[usize::from(byte)] != 0).collect();
        writeln!(out, "transitions (state {} is a match):", self.needle.bytes.len())?;
        write!(out, "  state")?;
        bytes.iter().try_for_each(|&byte| write!(out, " {:>5}", shown(byte)))?;
        writeln!(out, " other")?;
        for (state, row) in self.table.chunks(self.classes).enumerate() {
            write!(out, "  {state:>5}")?;
            for class in bytes.iter().map(|&byte| self.class_of[usize::from(byte)]).chain([0]) {
                write!(out, " {:>5}", row[usize::from(class)] as usize / self.classes)?;
            }
            writeln!(out)?;
        }
        Ok(())
    }
}
