//! A stable sort of more bytes than memory may hold: sorted runs go to temporary files, and are merged.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, Write};
use std::ops::{ControlFlow, Range};

/// What an entry is ordered by, and the number of the input that it came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Label {
    pub key: i128,
    pub input: usize,
}

pub(crate) struct ExternalSort {
    memory_limit: usize,
    /// Each entry's label, with its part of `bytes`.
    entries: Vec<(Label, Range<usize>)>,
    bytes: Vec<u8>,
    runs: Vec<File>,
}

/// A sorted run in its file, with its next entry at hand.
struct RunReader {
    file: BufReader<File>,
    input: usize,
    bytes: Vec<u8>,
}

impl RunReader {
    /// Reads the next entry, and gives its key.
    fn advance(&mut self) -> io::Result<Option<i128>> {
        if self.file.fill_buf()?.is_empty() {
            return Ok(None);
        }
        let (mut key, mut input, mut length) = ([0; 16], [0; _], [0; _]);
        [&mut key[..], &mut input, &mut length].into_iter().try_for_each(|field| self.file.read_exact(field))?;
        self.input = usize::from_ne_bytes(input);
        self.bytes.resize(usize::from_ne_bytes(length), 0);
        self.file.read_exact(&mut self.bytes).map(|()| Some(i128::from_ne_bytes(key)))
    }
}

impl ExternalSort {
    pub fn new(memory_limit: usize) -> Self {
        Self { memory_limit, entries: Vec::new(), bytes: Vec::new(), runs: Vec::new() }
    }

    pub fn add(&mut self, label: Label, bytes: &[u8]) -> io::Result<()> {
        // Sorting needs room for half of the entries again.
        if self.bytes.len() + bytes.len() + size_of_val(&self.entries[..]) * 3 / 2 > self.memory_limit {
            self.spill()?;
        }
        self.entries.push((label, self.bytes.len()..self.bytes.len() + bytes.len()));
        self.bytes.extend_from_slice(bytes);
        Ok(())
    }

    fn spill(&mut self) -> io::Result<()> {
        self.entries.sort_by_key(|(label, _)| label.key);
        let mut out = BufWriter::with_capacity(1 << 20, tempfile::tempfile()?);
        for (Label { key, input }, range) in self.entries.drain(..) {
            let fields = [&key.to_ne_bytes()[..], &input.to_ne_bytes(), &range.len().to_ne_bytes(), &self.bytes[range]];
            fields.into_iter().try_for_each(|field| out.write_all(field))?;
        }
        self.bytes.clear();
        let mut file = out.into_inner()?;
        file.rewind().map(|()| self.runs.push(file))
    }

    /// Calls `visit` with the input and the bytes of each entry in order, until it breaks.
    pub fn finish(mut self, mut visit: impl FnMut(usize, &[u8]) -> ControlFlow<()>) -> io::Result<()> {
        if self.runs.is_empty() {
            self.entries.sort_by_key(|(label, _)| label.key);
            let _ = self.entries.into_iter().try_for_each(|(label, range)| visit(label.input, &self.bytes[range]));
            return Ok(());
        }
        self.spill()?;
        drop((self.entries, self.bytes));
        let reader = |file| RunReader { file: BufReader::with_capacity(128 << 10, file), input: 0, bytes: Vec::new() };
        let mut runs = Vec::from_iter(self.runs.into_iter().map(reader));
        // Of two equal keys, that of the earlier run comes first.
        let mut next = BinaryHeap::new();
        for (number, run) in runs.iter_mut().enumerate() {
            next.extend(run.advance()?.map(|key| Reverse((key, number))));
        }
        while let Some(Reverse((_, number))) = next.pop()
            && visit(runs[number].input, &runs[number].bytes).is_continue()
        {
            next.extend(runs[number].advance()?.map(|key| Reverse((key, number))));
        }
        Ok(())
    }
}

#[test]
fn spilled_runs_merge_in_stable_order() {
    let mut random = fastrand::Rng::with_seed(7);
    let mut entries =
        Vec::from_iter((0..2000).map(|input| (random.i128(-20..20), input, vec![input as u8; input % 9])));
    let mut sort = ExternalSort::new(10_000);
    entries.iter().for_each(|&(key, input, ref bytes)| sort.add(Label { key, input }, bytes).unwrap());
    assert!(sort.runs.len() > 5);
    entries.sort_by_key(|entry| entry.0);
    let mut sorted = Vec::new();
    sort.finish(|input, bytes| {
        sorted.push((input, bytes.to_vec()));
        ControlFlow::Continue(())
    })
    .unwrap();
    assert_eq!(sorted, Vec::from_iter(entries.into_iter().map(|(_, input, bytes)| (input, bytes))));
}
