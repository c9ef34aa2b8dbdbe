//! All that ranking needs to know of one file.

use std::io;

use super::{Memo, WordQuery, WordToken, tokenize, varint};
use crate::input::Source;

#[derive(Clone, Debug, Default)]
pub(crate) struct Evidence {
    pub words: u64,
    pub lines: u64,
    /// For each term of the query, the numbers of the words that have it. Empty if the file has no term.
    pub positions: Vec<Vec<u64>>,
    /// How many words each line has, as varints. Needed only if the file has a term.
    pub line_lengths: Vec<u8>,
}

impl Evidence {
    /// Reads a file. `None` if it is binary.
    pub fn read(source: Source, query: &WordQuery, memo: &mut Memo<Option<u32>>) -> io::Result<Option<Self>> {
        if source.first_nul.is_some() {
            return Ok(None);
        }
        let mut evidence = Self::default();
        let mut line_start = 0;
        source.for_each_chunk(|chunk| {
            let text = &chunk.text()[chunk.own.clone()];
            tokenize(text, |token| match token {
                WordToken::Word(word) => {
                    if let Some(term) = memo.get(text, word, |term| query.number_of(&term).map(|term| term as u32)) {
                        evidence.positions.resize(query.terms.len(), Vec::new());
                        evidence.positions[term as usize].push(evidence.words);
                    }
                    evidence.words += 1;
                }
                WordToken::LineEnd => {
                    varint::push(&mut evidence.line_lengths, evidence.words - line_start);
                    evidence.lines += 1;
                    line_start = evidence.words;
                }
            });
            true
        })?;
        if evidence.positions.is_empty() {
            evidence.line_lengths = Vec::new();
        }
        Ok(Some(evidence))
    }
}
