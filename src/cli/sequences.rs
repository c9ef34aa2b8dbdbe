//! What `--fasta` changes in a search.

use anyhow::{Result, bail};

use super::args::Args;
use super::lists::List;
use crate::Error;

use crate::matcher::{Boundary, Case, Characters, Letters, LineEnd, MaxDistance, Metric, Needles, Query, Strands};

use crate::simd::is_letter;

/// Needles, each with the name that its sites are given.
#[derive(Default)]
pub(super) struct Named {
    pub needles: Needles,
    pub names: Needles,
    seen: foldhash::HashSet<(Vec<u8>, Vec<u8>)>,
}

impl Named {
    pub fn gather(args: &Args) -> Result<Self> {
        let mut named = Self::default();
        for needle in args.matching.regexp.iter().flat_map(|word| word.as_encoded_bytes().split(|&byte| byte == b'\n'))
        {
            named.add(args, needle, needle)?;
        }
        for path in &args.matching.file {
            // The ID and letters of the record that is being read, if the list is FASTA.
            let mut record: Option<(Vec<u8>, Vec<u8>)> = None;
            List { path: path.as_os_str(), reading: args.list_reading(), messages: args.advice() }.for_each_line(
                |_, line| match (line.trim_ascii(), &mut record) {
                    ([] | [b';', ..], _) => Ok(()),
                    ([b'>', header @ ..], _) => {
                        let id =
                            header.trim_ascii_start().iter().copied().take_while(|&byte| is_letter(byte)).collect();
                        named.add_record(args, record.replace((id, Vec::new())))
                    }
                    (line, Some((_, letters))) => {
                        letters.extend(line.iter().filter(|&&byte| is_letter(byte) && !byte.is_ascii_digit()));
                        Ok(())
                    }
                    (line, None) => named.add(args, line, line),
                },
            )?;
            named.add_record(args, record)?;
        }
        Ok(named)
    }

    fn add_record(&mut self, args: &Args, record: Option<(Vec<u8>, Vec<u8>)>) -> Result<()> {
        match record {
            Some((id, _)) if args.sequences.by_id => self.add(args, &id, &id),
            Some((id, letters)) if letters.is_empty() => bail!("the needle {} has no letters", id.escape_ascii()),
            Some((id, letters)) => self.add(args, &id, &letters),
            None => Ok(()),
        }
    }

    fn add(&mut self, args: &Args, name: &[u8], needle: &[u8]) -> Result<()> {
        if needle.is_empty() && args.printing.offsets {
            bail!(Error::EmptyNeedle);
        }
        // An ID may be given as its header has it, and may also itself start with such a sign.
        if let [b'>' | b'@', id @ ..] = needle
            && args.sequences.by_id
            && !id.trim_ascii().is_empty()
        {
            self.add(args, name, id.trim_ascii_start().split(|&byte| !is_letter(byte)).next().unwrap_or(id))?;
        }
        if self.seen.insert((name.into(), needle.into())) {
            self.needles.push(needle)?;
            self.names.push(name)?;
        }
        Ok(())
    }
}

pub(super) fn adapt_query(args: &Args, query: &mut Query) {
    query.edges.line_end = LineEnd::Newline;
    if args.sequences.by_id {
        query.edges.boundary = Boundary::Line;
        return;
    }
    query.case = Case::Exact;
    query.strands = Some(args.sequences.strand.unwrap_or(Strands::Both));
    query.edges.characters = Characters::Bytes;
    if args.sequences.iupac {
        let exact = MaxDistance { most: 0, errors: Metric::Mismatches, letters: Letters::Iupac };
        query.max_distance = Some(MaxDistance { letters: Letters::Iupac, ..query.max_distance.unwrap_or(exact) });
    }
}
