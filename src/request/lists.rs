//! Reads the files that options name: lists of needles, globs or paths, and whole needles.

use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use crate::error::{Error, SearchError};
use crate::input::decode::UTF8_BOM;
use crate::input::misread::misread_list;
use crate::input::{HeadGatherer, Input, Margins, ReadOptions, Source};
use crate::listener::{Listener, WarningKind};
use crate::matcher::{LineEnd, MAX_LIST_BYTES, MAX_NEEDLE_BYTES, MAX_NEEDLES};
use crate::sys::{bytes_of, path_of};
use crate::walk::Entry;

fn open(path: &Path) -> io::Result<Input> {
    if path == Path::new("-") { Input::stdin() } else { Entry::named(&bytes_of(path)).open() }
}

/// The globs in a file that has one on each line, as grep's `--exclude-from` takes. `-` is standard input.
pub fn read_glob_list(path: &Path) -> Result<Vec<Vec<u8>>, SearchError> {
    let mut globs = Vec::new();
    let read =
        List { path, reading: ReadOptions::default(), listener: &Listener::default() }.for_each_line(|_, glob| {
            globs.extend(Some(glob.trim_ascii_end().to_vec()).filter(|glob| !glob.is_empty()));
            Ok(())
        });
    read.map(|()| globs).map_err(|source| SearchError::Input { path: path.into(), source })
}

/// The paths in a file that has one on each line, or a NUL after each. `-` is standard input.
pub fn read_path_list(path: &Path, line_end: LineEnd) -> Result<Vec<PathBuf>, SearchError> {
    let mut paths = Vec::new();
    let mut add = |name: &[u8]| paths.extend((!name.is_empty()).then(|| path_of(name).into_owned()));
    let read = if line_end == LineEnd::Nul {
        open(path)
            .and_then(|input| BufReader::new(input.reader(0)).split(0).try_for_each(|name| name.map(|name| add(&name))))
    } else {
        List { path, reading: ReadOptions::default(), listener: &Listener::default() }.for_each_line(|_, name| {
            add(name.strip_suffix(b"\r").unwrap_or(name));
            Ok(())
        })
    };
    match read {
        Ok(()) if paths.iter().any(|path| bytes_of(path).contains(&0)) => {
            Err(io::Error::other("a path holds a NUL, so the list is not one of lines"))
        }
        read => read.map(|()| paths),
    }
    .map_err(|source| SearchError::Input { path: path.into(), source })
}

/// The content of a file, if it is no longer than a needle may be.
pub(super) fn whole_needle(path: &Path) -> io::Result<Vec<u8>> {
    let input = open(path)?;
    let mut needle = Vec::new();
    let is_too_long = |size: u64| size > MAX_NEEDLE_BYTES as u64;
    if input.size().is_some_and(is_too_long)
        || is_too_long(input.reader(0).take(MAX_NEEDLE_BYTES as u64 + 1).read_to_end(&mut needle)? as u64)
    {
        return Err(io::Error::other(Error::needle_too_long()));
    }
    input.leave_at(None);
    Ok(needle)
}

/// A line less its CR, and the byte-order marks of the lists that were joined there.
fn without_boms(mut line: &[u8]) -> &[u8] {
    while let Some(rest) = line.strip_prefix(UTF8_BOM) {
        line = rest;
    }
    line.strip_suffix(b"\r").unwrap_or(line)
}

/// A file with an item on each line.
pub(super) struct List<'a> {
    pub path: &'a Path,
    pub reading: ReadOptions,
    pub listener: &'a Listener,
}

impl List<'_> {
    /// Calls `visit` with each line's number and text.
    pub fn for_each_line(&self, mut visit: impl FnMut(u64, &[u8]) -> Result<(), Error>) -> io::Result<()> {
        let mut number = 0;
        let mut partial = Vec::new();
        let mut outcome = Ok(());
        let mut line = |text: &[u8]| {
            number += 1;
            let text = if self.reading.honours_bom { without_boms(text) } else { text };
            visit(number, text).map_err(|error| io::Error::other(format!("line {number}: {error}")))
        };
        let mut add = |text: &[u8], is_last: bool| {
            let mut start = 0;
            for end in memchr::memchr_iter(b'\n', text) {
                if partial.is_empty() {
                    line(&text[start..end])?;
                } else {
                    partial.extend(&text[start..end]);
                    line(&std::mem::take(&mut partial))?;
                }
                start = end + 1;
            }
            partial.extend(&text[start..]);
            if partial.len() > MAX_NEEDLE_BYTES + 1 {
                return Err(io::Error::other(Error::needle_too_long()));
            }
            // The mark of an empty list that was joined last is no line.
            let is_mark = self.reading.honours_bom && partial == UTF8_BOM;
            if is_last && !partial.is_empty() && !is_mark { line(&partial) } else { Ok(()) }
        };
        let mut head = HeadGatherer::new(self.reading.honours_bom);
        let read = self.source().and_then(|source| {
            source.for_each_chunk(|chunk| {
                // A list that is misread may still match in part, so its hint does not wait for a search to fail.
                if let Some(cause) = head.add(chunk, misread_list) {
                    self.listener.warn(WarningKind::NeedleList, &bytes_of(self.path), cause);
                }
                outcome = add(&chunk.text()[chunk.own.clone()], chunk.is_last);
                outcome.is_ok()
            })
        });
        read.and(outcome)
    }

    fn source(&self) -> io::Result<Source> {
        let mut input = open(self.path)?;
        let margins = Margins::for_reach(0);
        let decompressed = ReadOptions { chunk_size: None, start: 0, ..self.reading.streamed() };
        let mut reading = ReadOptions { encoding: None, ..decompressed };
        if decompressed.encoding.is_some() {
            // The encoding is the inputs'. A list that is plainly UTF-8 was saved by someone else.
            input = input.rereadable()?;
            let mut is_plain = true;
            Source::open(&input, &reading, Margins::WHOLE_LINES)?.for_each_chunk(|chunk| {
                let text = &chunk.text()[chunk.own.clone()];
                is_plain = str::from_utf8(text).is_ok() && memchr::memchr2(0, 0x1b, text).is_none();
                is_plain
            })?;
            reading = if is_plain { reading } else { decompressed };
        }
        let source = Source::open(&input, &reading, margins)?;
        // A shared file is read without being moved, but a list must be used up.
        input.leave_at(None);
        // Line ends do not count towards the limit.
        if source.is_stored_text()
            && input.size().is_some_and(|size| size > (MAX_LIST_BYTES + 2 * MAX_NEEDLES + 3) as u64)
        {
            return Err(io::Error::other(Error::list_too_long()));
        }
        Ok(source)
    }
}
