//! Makes the hunks of a unified diff from a text that comes as kept and replaced pieces. Nothing has to be compared.

use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, BufWriter, Seek, Write};

use bstr::ByteSlice;
use tempfile::SpooledTempFile;

use super::names::DiffNames;

const CONTEXT_LINES: usize = 3;
/// A longer hunk, or diff, waits in a temporary file.
const MEMORY_BYTES: usize = 1 << 20;

/// What a line of a diff is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DiffLine {
    /// The line names the old file or the new one.
    #[doc(hidden)]
    Name,
    /// The line starts a hunk.
    #[doc(hidden)]
    Hunk,
    /// The line is the same in both files, or is the note that a file has no last newline.
    #[doc(hidden)]
    Context,
    /// Only the old file has it.
    #[doc(hidden)]
    Removed,
    /// Only the new file has it.
    #[doc(hidden)]
    Added,
}

type Spool = BufWriter<SpooledTempFile>;

fn spool() -> Spool {
    BufWriter::new(SpooledTempFile::new(MEMORY_BYTES))
}

fn rewound(spool: Spool) -> io::Result<BufReader<SpooledTempFile>> {
    let mut file = spool.into_inner().map_err(io::IntoInnerError::into_error)?;
    file.rewind().map(|()| BufReader::new(file))
}

fn put_line(out: &mut impl Write, sign: u8, line: &[u8]) -> io::Result<()> {
    let end: &[u8] = if line.ends_with(b"\n") { b"" } else { b"\n\\ No newline at end of file\n" };
    [&[sign], line, end].into_iter().try_for_each(|part| out.write_all(part))
}

/// Something of the old file and of the new one.
#[derive(Clone, Copy, Default)]
struct Sides<T> {
    old: T,
    new: T,
}

/// A hunk that is being gathered. Its header has its counts, and so cannot be written until it ends.
struct Hunk {
    body: Spool,
    /// How many lines come before it.
    before: Sides<u64>,
    /// The added lines that wait until the removed ones next to them have been written.
    added: Vec<u8>,
}

pub(super) struct Differ {
    /// The lines that are not complete on both sides yet.
    open: Sides<Vec<u8>>,
    /// The last unchanged lines, which are in no hunk yet.
    unchanged: VecDeque<Vec<u8>>,
    /// How many lines have been passed, without those.
    passed: Sides<u64>,
    hunk: Option<Hunk>,
    hunks: Spool,
}

impl Differ {
    pub fn new() -> Self {
        Self {
            open: Sides::default(),
            unchanged: VecDeque::new(),
            passed: Sides::default(),
            hunk: None,
            hunks: spool(),
        }
    }

    pub fn keep(&mut self, text: &[u8]) -> io::Result<()> {
        text.lines_with_terminator().try_for_each(|piece| self.replace(piece, piece))
    }

    pub fn replace(&mut self, old: &[u8], new: &[u8]) -> io::Result<()> {
        self.open.old.extend_from_slice(old);
        self.open.new.extend_from_slice(new);
        let is_complete = |side: &[u8]| side.last().is_none_or(|&last| last == b'\n');
        if is_complete(&self.open.old) && is_complete(&self.open.new) { self.close_lines() } else { Ok(()) }
    }

    fn close_lines(&mut self) -> io::Result<()> {
        let Sides { mut old, mut new } = std::mem::take(&mut self.open);
        let same = |pair: &(&[u8], &[u8])| pair.0 == pair.1;
        let length = |pair: (&[u8], &[u8])| pair.0.len();
        let start: usize =
            old.lines_with_terminator().zip(new.lines_with_terminator()).take_while(same).map(length).sum();
        let from_end = old[start..].lines_with_terminator().rev().zip(new[start..].lines_with_terminator().rev());
        let end: usize = from_end.take_while(same).map(length).sum();
        old[..start].lines_with_terminator().try_for_each(|line| self.pass(line))?;
        if old != new {
            self.change(&old[start..old.len() - end], &new[start..new.len() - end])?;
        }
        old[old.len() - end..].lines_with_terminator().try_for_each(|line| self.pass(line))?;
        old.clear();
        new.clear();
        self.open = Sides { old, new };
        Ok(())
    }

    fn pass(&mut self, line: &[u8]) -> io::Result<()> {
        if self.hunk.is_some() && self.unchanged.len() == 2 * CONTEXT_LINES {
            self.end_hunk()?;
        }
        let is_full = self.hunk.is_none() && self.unchanged.len() == CONTEXT_LINES;
        let mut copy = self.unchanged.pop_front_if(|_| is_full).unwrap_or_default();
        self.passed.old += u64::from(is_full);
        self.passed.new += u64::from(is_full);
        line.clone_into(&mut copy);
        self.unchanged.push_back(copy);
        Ok(())
    }

    /// Moves the first `count` unchanged lines into the hunk.
    fn put_context(&mut self, hunk: &mut Hunk, count: usize) -> io::Result<()> {
        hunk.body.write_all(&std::mem::take(&mut hunk.added))?;
        self.passed.old += count as u64;
        self.passed.new += count as u64;
        self.unchanged.drain(..count).try_for_each(|line| put_line(&mut hunk.body, b' ', &line))
    }

    fn change(&mut self, old: &[u8], new: &[u8]) -> io::Result<()> {
        let mut hunk =
            self.hunk.take().unwrap_or_else(|| Hunk { body: spool(), before: self.passed, added: Vec::new() });
        if !self.unchanged.is_empty() || hunk.added.len() > MEMORY_BYTES {
            self.put_context(&mut hunk, self.unchanged.len())?;
        }
        for line in old.lines_with_terminator() {
            put_line(&mut hunk.body, b'-', line)?;
            self.passed.old += 1;
        }
        for line in new.lines_with_terminator() {
            put_line(&mut hunk.added, b'+', line)?;
            self.passed.new += 1;
        }
        self.hunk = Some(hunk);
        Ok(())
    }

    fn end_hunk(&mut self) -> io::Result<()> {
        let Some(mut hunk) = self.hunk.take() else { return Ok(()) };
        self.put_context(&mut hunk, self.unchanged.len().min(CONTEXT_LINES))?;
        let range = |before: u64, passed: u64| match passed - before {
            0 => format!("{before},0"),
            1 => format!("{passed}"),
            count => format!("{},{count}", before + 1),
        };
        writeln!(
            self.hunks,
            "@@ -{} +{} @@",
            range(hunk.before.old, self.passed.old),
            range(hunk.before.new, self.passed.new)
        )?;
        io::copy(&mut rewound(hunk.body)?, &mut self.hunks).map(drop)
    }

    pub fn finish(mut self) -> io::Result<Diff> {
        self.close_lines()?;
        self.end_hunk()?;
        rewound(self.hunks).map(Diff)
    }
}

/// The hunks of one file.
pub(super) struct Diff(BufReader<SpooledTempFile>);

impl Diff {
    /// Calls `visit` with each line, the names first. There is none if nothing changed.
    pub fn for_each_line(
        mut self,
        names: &DiffNames,
        mut visit: impl FnMut(DiffLine, &[u8]) -> io::Result<()>,
    ) -> io::Result<()> {
        if !self.0.fill_buf()?.is_empty() {
            visit(DiffLine::Name, &name_line("--- ", &names.old))?;
            visit(DiffLine::Name, &name_line("+++ ", &names.new))?;
        }
        let mut line = Vec::new();
        while self.0.read_until(b'\n', &mut line)? > 0 {
            let kind = match line[0] {
                b'@' => DiffLine::Hunk,
                b'-' => DiffLine::Removed,
                b'+' => DiffLine::Added,
                _ => DiffLine::Context,
            };
            visit(kind, &line)?;
            line.clear();
        }
        Ok(())
    }
}

/// As git writes it: quoted as in C if it has an unusual byte, and with a tab after it if it has a space.
fn name_line(mark: &str, path: &[u8]) -> Vec<u8> {
    let mut name = String::new();
    for &byte in path {
        match byte {
            b'"' | b'\\' => name.extend(['\\', byte.into()]),
            7..=13 => name.extend(['\\', b"abtnvfr"[usize::from(byte - 7)].into()]),
            b' '..=b'~' => name.push(byte.into()),
            _ => name.push_str(&format!("\\{byte:03o}")),
        }
    }
    let quote = if name.contains('\\') { "\"" } else { "" };
    format!("{mark}{quote}{name}{quote}{}\n", if name.contains(' ') { "\t" } else { "" }).into()
}
