//! What `--fasta` changes in a search.

use std::sync::Arc;

use anyhow::{Result, bail};

use super::args::Args;
use super::lists::List;
use crate::Error;
use crate::input::sequences::Hold;
use crate::matcher::{Boundary, Case, Characters, Letters, LineEnd, MaxDistance, Metric, Needles, Query, Strands};
use crate::printer::Report;
use crate::searcher::{Binary, Names, SequenceTarget, Settings, Unit};
use crate::simd::is_letter;

pub(super) fn check(args: &Args) -> Result<()> {
    let Args { matching, printing, layout, .. } = args;
    let meaningless = [
        (layout.line_number, "-n"),
        (layout.byte_offset, "-b"),
        (matching.word_regexp, "-w"),
        (matching.line_regexp, "-x"),
        (matching.null_data, "-z"),
        (args.context().is_some(), "context (-A, -B, -C)"),
        (args.has_patterns(), "a regular expression"),
        (!matching.and.is_empty() || !matching.not.is_empty(), "--and or --not"),
        (matching.all_match, "--all-match"),
        (args.has_byte_needles() || matching.wide, "--hex, --needle-file or --wide"),
        (layout.column || layout.vimgrep || layout.heading, "--column, --vimgrep or --heading"),
        (printing.window.is_some(), "--window"),
        (printing.no_overlap || printing.count_matches, "--no-overlap or --count-matches"),
        (args.inputs.range.is_some(), "--range"),
        (args.engines.compare, "--compare"),
        (!printing.offsets && (printing.only_matching || layout.json), "without -O, -o or --json"),
    ];
    match meaningless.iter().find(|(is_asked, _)| *is_asked) {
        Some((_, what)) => bail!("{what} cannot be used with --fasta, which searches records and not lines"),
        None => Ok(()),
    }
}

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

pub(super) fn adapt_settings(args: &Args, names: Arc<Needles>, settings: &mut Settings) {
    let target = match (args.printing.offsets, args.sequences.by_id) {
        (true, _) => SequenceTarget::Sites(settings.excerpt),
        (false, true) => SequenceTarget::Ids,
        (false, false) => SequenceTarget::Records,
    };
    let prints = settings.report == Report::Records;
    settings.unit = Unit::Sequences(target);
    settings.needles = names;
    settings.binary = Binary::Text;
    settings.reading.decompress = true;
    settings.reading.sequences = Some(if prints && !args.printing.offsets { Hold::Records } else { Hold::Headers });
    // A seventh column is no longer BED6, so it must be asked for.
    if prints && !args.layout.with_filename {
        settings.names = Names::Never;
    }
}
