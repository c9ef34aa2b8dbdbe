//! Turns flags into the settings of a search.

mod format;
mod inputs;
mod query;

use std::sync::LazyLock;

use anyhow::{Result, bail};

use super::args::Args;
use super::program::Program;
use super::usage_error::UsageError;
use super::values::When;
use crate::input::decode::{Measure, UTF8_BOM};
use crate::matcher::AllNeedles;
use crate::printer::{Layout, Messages, Report};
use crate::searcher::{Binary, Context, Directories, LineCriteria, Names, Overlap, Selection, Settings, Unit};
use crate::walk::{PathSpan, Rules};
use crate::{sys, workers};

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
        if self.program.is_grep() { Messages::Hide } else { self.messages() }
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
        !(indexes.build_index.is_some() || indexes.index_info || indexes.drop_index || inputs.files)
            && ranking.words.is_none()
            && ranking.terms.is_none()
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
            (printing.quiet, Report::Quiet),
            (printing.files_with_matches, Report::FilesWith),
            (printing.files_without_match, Report::FilesWithout),
            (printing.count, Report::Count),
            (printing.count_matches, Report::MatchCount),
        ];
        rivals.into_iter().find(|&(is_asked, _)| is_asked).map_or(Report::Records, |(_, report)| report)
    }

    pub(super) fn context(&self) -> Option<Context> {
        let lines = &self.context;
        let before = lines.before_context.or(lines.context);
        let after = lines.after_context.or(lines.context);
        before.or(after).map(|_| Context { before: before.unwrap_or(0), after: after.unwrap_or(0) })
    }

    /// Refuses flags that have no meaning together.
    pub(super) fn check_search(&self) -> Result<()> {
        let Self { matching, printing, layout, inputs, .. } = self;
        let for_lines = [
            (matching.invert_match, "-v"),
            (matching.line_regexp, "-x"),
            (self.context().is_some(), "context (-A, -B, -C)"),
            (!matching.and.is_empty(), "--and"),
            (!matching.not.is_empty(), "--not"),
            (layout.column, "--column"),
            (layout.vimgrep, "--vimgrep"),
        ];
        if let Some((_, flag)) = for_lines.iter().find(|(is_asked, _)| *is_asked && self.wants_offsets()) {
            bail!("{flag} is for lines, and cannot be used with occurrences (-O, --hex, --needle-file, --wide)");
        }
        if printing.window.is_some() && layout.json && !self.wants_offsets() {
            bail!("--json gives whole lines; with --window it needs -O");
        }
        let shows_offsets =
            self.report() == Report::Records && (self.wants_offsets() || layout.byte_offset || layout.json);
        if let Some(encoding) = inputs.encoding.filter(|&encoding| Measure::of(encoding).is_none())
            && (shows_offsets || inputs.range.is_some())
        {
            bail!("offsets cannot be exact in {}, so -O, -b, --json and --range cannot be used", encoding.name());
        }
        Ok(())
    }

    pub(super) fn settings(&self, criteria: &LineCriteria) -> Result<Settings> {
        let Self { matching, printing, layout, inputs, .. } = self;
        let format = self.format();
        let report = self.report();
        let threads = self.engines.threads;
        let mut reading = self.reading();
        // Whoever looks for the mark itself wants to find it.
        reading.honours_bom &= !matching.regexp.iter().any(|needle| needle.as_encoded_bytes().starts_with(UTF8_BOM));
        let overlap = if printing.no_overlap || self.has_patterns() { Overlap::Drop } else { Overlap::Keep };
        let binary = if inputs.text { Binary::Text } else { inputs.binary_files.unwrap_or(Binary::Notice) };
        let mut settings = Settings {
            selection: Selection::new(criteria)?,
            needles: criteria.query.needles.clone(),
            unit: if format.is_offsets { Unit::Occurrences(overlap) } else { Unit::Lines },
            report,
            excerpt: self.excerpt(&format),
            context: self.context().filter(|_| report == Report::Records),
            limit: printing.max_count.filter(|&limit| limit != u64::MAX),
            range: None,
            paths: PathSpan::default(),
            all_needles: matching.all_match.then(|| AllNeedles::new(&criteria.query)).transpose()?,
            binary: match binary {
                _ if format.is_offsets => Binary::Text,
                _ if inputs.skip_binary => Binary::Skip,
                // JSON can hold any line, and a tool that reads it would miss a notice.
                Binary::Notice if format.layout == Layout::Json => Binary::Text,
                binary => binary,
            },
            hides_invalid_text: self.program.is_grep() && !matching.no_unicode,
            directories: inputs.directories.unwrap_or(Directories::Refuse),
            walk: Rules { opens_archives: inputs.archives, ..self.rules()? }.into(),
            reading,
            threads: LazyLock::new(Box::new(move || workers::count(threads))),
            names: match self.operands.len() {
                _ if layout.no_filename => Names::Never,
                0 | 1 if !layout.with_filename && !layout.vimgrep => Names::InsideDirectories,
                _ => Names::Always,
            },
            stdin_label: self.stdin_label(),
            format: format.into(),
        };
        settings.reading.detects_binary =
            settings.binary != Binary::Text || settings.format.layout == Layout::Json && binary != Binary::Text;
        settings.set_range(inputs.range.clone());
        Ok(settings)
    }
}
