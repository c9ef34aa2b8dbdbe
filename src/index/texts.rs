//! Keeps the text of each document, so that a search parses only those that have changed.

use std::path::{Path, PathBuf};
use std::{fs, io};

use bstr::ByteSlice;

use super::segment_reader;
use super::store::{FileRecord, Form, IndexContainer, IndexError, Locked};
use crate::documents::{self, Document, Join, Joint};
use crate::input::{FileVersion, Margins, Mark, Metadata, Opened, Part, Places, ReadOptions, Source};
use crate::pipeline::workers::Workers;

/// The revision goes up whenever a document may be read as another text, so that no kept text changes an answer.
const REVISION: u64 = 1;

const VERSION: usize = 0;
const TEXT: usize = 1;
const MARKS: usize = 2;
const JOINS: usize = 3;
const SHEETS: usize = 4;
const NOTICE: usize = 5;
const DAMAGE: usize = 6;

fn path_of(directory: &Path, version: FileVersion) -> PathBuf {
    directory.join(format!("{:016x}", version.inode))
}

fn numbers_of(version: FileVersion) -> [u64; 4] {
    [REVISION, version.size, version.modified as u64, version.changed as u64]
}

fn open(directory: &Path, version: FileVersion) -> Result<IndexContainer, IndexError> {
    let container = IndexContainer::read(&path_of(directory, version), version.inode)?;
    if container.section(VERSION)?.row(0)? == numbers_of(version) { Ok(container) } else { Err(IndexError::Missing) }
}

/// The text of the document with this version, from a directory of texts.
pub(super) fn read(directory: &Path, version: FileVersion) -> Result<Document, IndexError> {
    let container = open(directory, version)?;
    let string = |section| Ok::<_, IndexError>(container.section(section)?.all()?.to_str_lossy().into_owned());
    let mark = |[position, number, sheet]: [u64; 3]| {
        let part = sheet.checked_sub(1).map_or(Part::Page, |sheet| Part::Sheet(sheet as u32));
        Mark { position, number, offset: position, part }
    };
    let join = |[number]: [u64; 1]| {
        let [written, other] = [number >> 2, number].map(|joint| Joint::ALL[joint as usize % 4]);
        Join { position: (number >> 4) as usize, written, other }
    };
    let document = Document {
        text: container.section(TEXT)?.all()?.into(),
        places: Places(container.section(MARKS)?.rows()?.map(mark).collect()),
        joins: container.section(JOINS)?.rows()?.map(join).collect(),
        sheets: string(SHEETS)?.split_terminator('\0').map(String::from).collect(),
        notice: Some(string(NOTICE)?).filter(|notice| !notice.is_empty()),
        damage: Some(string(DAMAGE)?).filter(|damage| !damage.is_empty()),
    };
    let Document { joins, text, .. } = &document;
    let is_sound = joins.is_sorted_by(|a, b| a.range().end <= b.position)
        && joins.iter().all(|join| join.range().end <= text.len());
    is_sound.then_some(document).ok_or(IndexError::Damaged)
}

fn write(locked: &Locked, version: FileVersion, document: &Document) -> io::Result<()> {
    let Document { text, places, sheets, joins, notice, damage } = document;
    let sheet_of = |mark: &Mark| if let Part::Sheet(sheet) = mark.part { u64::from(sheet) + 1 } else { 0 };
    locked.replace_unflushed(&path_of(&locked.folder.texts(), version), version.inode, |out| {
        out.numbers(numbers_of(version))?;
        out.section(text)?;
        out.numbers(places.0.iter().flat_map(|mark| [mark.position, mark.number, sheet_of(mark)]))?;
        out.numbers(
            joins.iter().map(|join| (join.position as u64) << 4 | (join.written as u64) << 2 | join.other as u64),
        )?;
        out.section(String::from_iter(sheets.iter().flat_map(|name| [name, "\0"])).as_bytes())?;
        [notice, damage].into_iter().try_for_each(|words| out.section(words.as_deref().unwrap_or_default().as_bytes()))
    })
}

/// `None` if the file is no document, has changed, or cannot be read. A search then reads it, and says what is wrong.
fn parse(root: &Path, file: &FileRecord, threads: usize) -> Option<Document> {
    let input = segment_reader::open(root, file).ok()?;
    let reading = ReadOptions { documents: true, decompress: true, ..ReadOptions::default() };
    let Opened::Document(stored) = Source::open_any(&input, &reading, Margins::WHOLE_LINES).ok()? else { return None };
    documents::read(stored, threads)
        .ok()
        .filter(|_| Metadata::of(&input.file).is_ok_and(|now| now.version == file.version))
}

/// Keeps the texts of these files' documents, and no others. What `is_rewritten` may differ although its version does not.
pub(super) fn update(
    locked: &Locked,
    root: &Path,
    files: &[FileRecord],
    is_rewritten: impl Fn(&FileRecord) -> bool + Sync,
    workers: &Workers,
) -> io::Result<()> {
    let directory = &locked.folder.texts();
    crate::sys::create_private_directory(directory)?;
    let candidates = Vec::from_iter(files.iter().filter(|file| file.extent.form == Form::Compressed));
    let keep = |file: &&FileRecord| {
        let is_kept = !is_rewritten(file) && open(directory, file.version).is_ok_and(|kept| kept.check_all().is_ok());
        let written = (!is_kept)
            .then(|| parse(root, file, workers.count()))
            .flatten()
            .map(|document| write(locked, file.version, &document));
        Ok((is_kept || written.transpose()?.is_some()).then(|| path_of(directory, file.version)))
    };
    let kept: foldhash::HashSet<_> = workers.map(&candidates, keep).into_iter().collect::<io::Result<_>>()?;
    for path in fs::read_dir(directory)?.flatten().map(|entry| entry.path()) {
        if !kept.contains(&Some(path.clone())) {
            // What cannot be removed now is tried again by the next build.
            let _ = fs::remove_file(path);
        }
    }
    Ok(())
}
