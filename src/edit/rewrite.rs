//! Goes through one file once, keeping its bytes between the matches and replacing the rest.

use super::diff::{Diff, Differ};
use super::failure::Failure;
use super::flush::Flusher;
use super::original::Original;
use super::sink::FileMatches;
use super::staged::{Staged, UnfinishedFile};
use super::text::TextReader;
use crate::searcher::Replacement;

/// Where the kept and the new bytes go.
struct Outputs<'a> {
    differ: Option<Differ>,
    /// The new file. It is started at the first byte that differs, so that a file with no change is not touched.
    draft: Option<UnfinishedFile<'a>>,
    /// How many of the old file's bytes have been passed.
    offset: u64,
}

impl Outputs<'_> {
    fn keep(&mut self, stored: &[u8], text: &[u8]) -> Result<(), Failure> {
        self.offset += stored.len() as u64;
        self.differ.iter_mut().try_for_each(|differ| differ.keep(text)).map_err(Failure::Fatal)?;
        self.draft.iter_mut().try_for_each(|draft| draft.write(stored))
    }
}

pub(super) struct Rewrite<'a> {
    old: &'a Original,
    /// `None` if no new file is to be made.
    flusher: Option<&'a Flusher<'a>>,
    reader: TextReader<'a>,
    outputs: Outputs<'a>,
    /// A match as the file stores it, and its replacement.
    stored_old: Vec<u8>,
    stored_new: Vec<u8>,
    replaced: FileMatches,
    is_different: bool,
}

/// What has been made for one file.
#[derive(Default)]
pub(super) struct Rewritten {
    pub replaced: FileMatches,
    pub is_different: bool,
    pub diff: Option<Diff>,
    pub staged: Option<Staged>,
}

impl<'a> Rewrite<'a> {
    pub fn new(
        old: &'a Original,
        mut reader: TextReader<'a>,
        differ: Option<Differ>,
        flusher: Option<&'a Flusher<'a>>,
        replaced: FileMatches,
    ) -> Result<Self, Failure> {
        let mut outputs = Outputs { differ, draft: None, offset: 0 };
        reader.read_mark(&mut |stored, text| outputs.keep(stored, text))?;
        let (stored_old, stored_new) = Default::default();
        Ok(Self { old, flusher, reader, outputs, stored_old, stored_new, replaced, is_different: false })
    }

    /// Matches must come in order.
    pub fn replace(&mut self, Replacement { position, old, new }: Replacement) -> Result<(), Failure> {
        let Self { reader, outputs, stored_old, stored_new, .. } = self;
        self.replaced.matches += 1;
        self.replaced.spellings.iter_mut().for_each(|spellings| *spellings.entry(old.into()).or_default() += 1);
        if old == new {
            return Ok(());
        }
        reader.read_to(Some(position), &mut |stored, text| outputs.keep(stored, text))?;
        stored_old.clear();
        reader.read_to(Some(position + old.len() as u64), &mut |stored, _| {
            stored_old.extend_from_slice(stored);
            Ok(())
        })?;
        reader.check(stored_old, old)?;
        reader.encode(new, stored_new)?;
        self.is_different = true;
        if let (None, Some(flusher)) = (&outputs.draft, self.flusher) {
            outputs.draft = Some(UnfinishedFile::new(self.old, outputs.offset, flusher)?);
        }
        outputs.differ.iter_mut().try_for_each(|differ| differ.replace(old, new)).map_err(Failure::Fatal)?;
        outputs.draft.iter_mut().try_for_each(|draft| draft.write(stored_new))
    }

    pub fn finish(self) -> Result<Rewritten, Failure> {
        let Self { mut reader, mut outputs, replaced, is_different, .. } = self;
        if !is_different {
            return Ok(Rewritten { replaced, ..Rewritten::default() });
        }
        reader.read_to(None, &mut |stored, text| outputs.keep(stored, text))?;
        Ok(Rewritten {
            replaced,
            is_different,
            diff: outputs.differ.map(Differ::finish).transpose().map_err(Failure::Fatal)?,
            staged: outputs.draft.map(|draft| draft.finish(self.old)).transpose()?,
        })
    }
}
