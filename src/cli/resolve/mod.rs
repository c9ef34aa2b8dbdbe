//! Turns flags into the settings of a search.

mod format;
mod inputs;
mod query;

use std::io;
use std::sync::Arc;

use anyhow::{Result, bail};

use super::args::Args;
use super::program::Program;
use super::usage_error::UsageError;
use super::values::When;
use crate::framing::sequences::Hold;
use crate::input::decode::UTF8_BOM;
use crate::input::{FileId, FileKind, Metadata, ReadOptions};
use crate::matcher::Needles;
use crate::printer::{Format, Layout, Messages};
use crate::searcher::{Binary, Config, Context, Directories, LineCriteria, Mode, Overlap, Report, SequenceTarget};
use crate::sys;
use crate::walk::Rules;

impl Args {
    /// Sets what grep's names imply.
    pub(super) fn for_program(mut self, program: Program) -> Self {
        if program.is_grep() {
            self.inputs.binary = true;
            self.matching.no_unicode |= !sys::is_utf8_locale();
            self.printing.color.get_or_insert(When::Never);
        }
        Self { program, ..self }
    }

    /// Whether to give hints, and warnings that grep would not.
    pub(super) fn advice(&self) -> Messages {
        if self.program == Program::Ssearch { self.messages() } else { Messages::Hide }
    }

    pub(super) fn is_crlf(&self) -> bool {
        self.ripgrep.as_ref().is_some_and(|own| own.is_crlf)
    }

    /// If no option gives a needle, makes the first operand one.
    pub(super) fn take_needle_operand(&mut self) -> Result<()> {
        let matching = &mut self.matching;
        if matching.regexp.is_empty() && matching.file.is_empty() && matching.needle_file.is_empty() {
            if self.operands.is_empty() {
                bail!(UsageError::NoNeedle);
            }
            matching.regexp.push(self.operands.remove(0));
        }
        Ok(())
    }

    /// Whether the first operand may be a needle.
    pub(super) fn is_search(&self) -> bool {
        let Self { indexes, inputs, ranking, .. } = self;
        let manages_index = indexes.build_index.is_some()
            || indexes.index_info
            || indexes.drop_index
            || indexes.watch
            || indexes.unwatch;
        !manages_index && !inputs.files && ranking.words.is_none() && ranking.terms.is_none()
    }

    pub(super) fn has_byte_needles(&self) -> bool {
        self.matching.hex || !self.matching.needle_file.is_empty()
    }

    pub(super) fn wants_offsets(&self) -> bool {
        self.printing.offsets || self.matching.wide || self.has_byte_needles()
    }

    /// Whether byte-order marks and carriage returns are bytes like any others.
    pub(super) fn is_raw(&self) -> bool {
        self.inputs.binary || self.matching.wide || self.has_byte_needles()
    }

    pub(super) fn messages(&self) -> Messages {
        if self.printing.no_messages { Messages::Hide } else { Messages::Show }
    }

    pub(super) fn report(&self) -> Report {
        let printing = &self.printing;
        let rivals = [
            // Ripgrep's exit status then says whether some file has no match.
            (printing.files_without_match && self.ripgrep.is_some(), Report::FilesWithout),
            (printing.quiet, Report::Quiet),
            (printing.files_with_matches, Report::FilesWith),
            (printing.files_without_match, Report::FilesWithout),
            (printing.count, Report::Count),
            (printing.count_matches, Report::MatchCount),
        ];
        rivals.into_iter().find(|&(is_asked, _)| is_asked).map_or(Report::Results, |(_, report)| report)
    }

    pub(super) fn context(&self) -> Option<Context> {
        let lines = &self.context;
        let before = lines.before_context.or(lines.context);
        let after = lines.after_context.or(lines.context);
        let context = Context { before: before.unwrap_or(0), after: after.unwrap_or(0) };
        match &self.ripgrep {
            _ if self.printing.passthru => Some(Context::PASSTHRU),
            // Ripgrep separates no groups unless there is some context.
            Some(_) if context == Context::default() => None,
            // The line that ends the search is the last one that ripgrep reads.
            Some(own) if own.stops_on_nonmatch => Some(Context { after: context.after.min(1), ..context }),
            _ => before.or(after).map(|_| context),
        }
    }

    fn mode(&self, format: &Format) -> Mode {
        match (self.sequences.fasta, self.sequences.by_id) {
            (true, _) if self.printing.offsets => Mode::Sequences(SequenceTarget::Sites(self.excerpt(format))),
            (true, true) => Mode::Sequences(SequenceTarget::Ids),
            (true, false) => Mode::Sequences(SequenceTarget::Records),
            _ if !self.wants_offsets() => Mode::Lines,
            _ if self.printing.no_overlap || self.has_patterns() => Mode::Occurrences(Overlap::Drop),
            _ => Mode::Occurrences(Overlap::Keep),
        }
    }

    fn binary(&self, format: &Format) -> Binary {
        match self.inputs.binary_files.unwrap_or(Binary::Notice) {
            _ if format.is_offsets || self.sequences.fasta || self.inputs.text => Binary::Text,
            _ if self.inputs.skip_binary => Binary::Skip,
            _ if let Some(own) = &self.ripgrep => {
                if own.searches_binary {
                    Binary::Notice
                } else {
                    Binary::Skip
                }
            }
            // JSON can hold any line, and a tool that reads it would miss a notice.
            Binary::Notice if format.layout == Layout::Json => Binary::Text,
            binary => binary,
        }
    }

    fn search_reading(&self, format: &Format) -> ReadOptions {
        let reading = self.reading();
        // Whoever looks for the byte-order mark itself wants to find it.
        let seeks_bom = self.matching.regexp.iter().any(|needle| needle.as_encoded_bytes().starts_with(UTF8_BOM));
        let is_text = self.inputs.text || self.inputs.binary_files == Some(Binary::Text);
        let prints_sequences = self.report() == Report::Results && !self.printing.offsets;
        ReadOptions {
            honours_bom: reading.honours_bom && !seeks_bom,
            detects_binary: self.binary(format) != Binary::Text || format.layout == Layout::Json && !is_text,
            decompress: reading.decompress || self.sequences.fasta,
            sequences: self.sequences.fasta.then_some(if prints_sequences { Hold::Records } else { Hold::Headers }),
            ..reading
        }
    }

    /// The regular file that records go to, if searching it could go on for ever.
    fn output_file(&self) -> Option<FileId> {
        let may_feed = self.ripgrep.is_some()
            || self.report() == Report::Results && self.printing.max_count.is_none_or(|limit| limit > 1);
        Metadata::of(io::stdout())
            .ok()
            .filter(|output| may_feed && output.kind == FileKind::Regular)
            .map(|output| output.id)
    }

    /// `needle_names` are those of the needles in a search of sequences.
    pub(super) fn config(
        &self,
        criteria: LineCriteria,
        needle_names: Option<Arc<Needles>>,
        format: &Format,
    ) -> Result<Config> {
        let report = self.report();
        Ok(Config {
            criteria,
            mode: self.mode(format),
            needle_names,
            report,
            excerpt: self.excerpt(format),
            details: format.details(report),
            stops_on_nonmatch: self.ripgrep.as_ref().is_some_and(|own| own.stops_on_nonmatch),
            replacement: self.printing.replace.as_ref().map(|text| text.as_encoded_bytes().into()),
            preprocessors: self.preprocessors()?.into(),
            policy: if self.ripgrep.is_some() { crate::request::Policy::ripgrep() } else { Default::default() },
            context: self.context().filter(|_| report == Report::Results),
            limit: self.printing.max_count.filter(|&limit| limit != u64::MAX),
            range: self.inputs.range.clone(),
            requires_all_needles: self.matching.all_match,
            binary: self.binary(format),
            hides_invalid_text: self.program.is_grep() && !self.matching.no_unicode,
            directories: self.inputs.directories.unwrap_or(Directories::Refuse),
            walk: Rules { opens_archives: self.inputs.archives, ..self.rules()? }.into(),
            reading: self.search_reading(format),
            index: self.index_options(),
            threads: self.engines.threads,
            output: self.output_file(),
        })
    }
}
