//! Turns flags into the settings of a search.

use std::io::{self, IsTerminal};
use std::sync::LazyLock;

use anyhow::{Result, anyhow, bail};
use bstr::ByteSlice;

use super::args::{Args, FileGlob};
use super::lists::List;
use super::misuse::Misuse;
use super::program::Program;
use super::values::When;
use crate::index::{Home, Locator, Policy, Trust};
use crate::input::decode::{Measure, UTF8_MARK};
use crate::input::walk::{Accept, Entry, PathSpan, Rules};
use crate::input::{FileTypes, Mapping, Reading, Verdict};
use crate::messages::complain;
use crate::output::{Format, Layout, Messages, Palette, Report};
use crate::scan::{
    Binary, Context, Criteria, Directories, Excerpt, Names, Operand, Overlap, Selection, Settings, Unit,
};
use crate::search::{
    Boundary, Case, Characters, Checklist, Edges, Errors, Kind, Letters, LineEnd, Needles, Query, Spellings, Syntax,
    Tolerance,
};
use crate::sys;
use crate::vector::Width;
use crate::workers;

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
                bail!(Misuse::NoNeedle);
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

    /// Call it once the operands are all paths.
    pub(super) fn expand_wildcards(&mut self) {
        self.operands = std::mem::take(&mut self.operands).into_iter().flat_map(sys::expand_wildcards).collect();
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

    pub(super) fn stdin_label(&self) -> Vec<u8> {
        let default = if self.layout.json { "<stdin>" } else { "(standard input)" };
        self.layout.label.as_deref().unwrap_or(default.as_ref()).as_encoded_bytes().to_vec()
    }

    pub(super) fn is_recursive(&self) -> bool {
        self.inputs.directories == Some(Directories::Recurse) || self.inputs.files
    }

    pub(super) fn operands(&self) -> Vec<Operand> {
        let named = |path: &[u8]| if path == b"-" { Operand::Stdin } else { Operand::Entry(Entry::named(path)) };
        match &self.operands[..] {
            [] if self.is_recursive() => vec![Operand::Entry(Entry::here())],
            [] => vec![Operand::Stdin],
            paths => paths.iter().map(|path| named(&sys::bytes_of(path.as_ref()))).collect(),
        }
    }

    pub(super) fn reading(&self) -> Reading {
        // A given chunk size, and an index's plan, must hold for small files too.
        let must_map = self.engines.chunk_size.is_some() || self.indexes.require_index;
        Reading {
            mapping: match (self.engines.no_mmap, must_map) {
                (true, _) => Mapping::Never,
                (false, true) => Mapping::Always,
                (false, false) => Mapping::WhenLarge,
            },
            chunk_size: self.engines.chunk_size,
            decompress: self.inputs.decompress || self.inputs.archives,
            archives: self.inputs.archives,
            threads: self.engines.threads,
            encoding: self.inputs.encoding,
            honour_marks: !self.is_raw(),
            has_nul_lines: self.matching.null_data,
            detects_binary: true,
            sequences: None,
            start: 0,
        }
    }

    /// A list is text even where its needles are bytes.
    pub(super) fn list_reading(&self) -> Reading {
        Reading { honour_marks: !self.inputs.binary, ..self.reading() }
    }

    pub(super) fn rules(&self) -> Result<Rules> {
        let inputs = &self.inputs;
        let links = if inputs.dereference_recursive { Accept::Always } else { Accept::WhenNamed };
        let devices = inputs.devices.unwrap_or(links);
        let types =
            FileTypes::new(&inputs.types, &inputs.type_not).map_err(|error| anyhow!("{error}; see --type-list"))?;
        let mut rules = Rules { types, links, devices, gitignore: inputs.gitignore, ..Rules::default() };
        for glob in &inputs.file_globs {
            match glob {
                FileGlob::One(glob, verdict) => rules.files.push(glob.as_encoded_bytes(), *verdict),
                FileGlob::ExcludedList(path) => {
                    List { path, reading: Reading::default(), messages: Messages::Hide }.for_each_line(|_, glob| {
                        if !glob.trim_ascii_end().is_empty() {
                            rules.files.push(glob.trim_ascii_end(), Verdict::Exclude);
                        }
                        Ok(())
                    })?;
                }
            }
        }
        for glob in inputs.exclude_dir.iter().map(|glob| glob.as_encoded_bytes()) {
            let end = glob.iter().rposition(|&byte| byte != b'/').map_or(glob.len(), |last| last + 1);
            rules.directories.push(&glob[..end], Verdict::Exclude);
        }
        Ok(rules)
    }

    pub(super) fn home(&self) -> Option<Home> {
        Home::new(self.indexes.index_dir.clone())
    }

    pub(super) fn locator(&self) -> Locator {
        let policy = match (self.indexes.no_index, self.indexes.require_index) {
            (true, _) => Policy::Never,
            (false, true) => Policy::Always,
            (false, false) => Policy::WhenFaster,
        };
        Locator::new(self.home(), policy, if self.indexes.trust_index { Trust::Assume } else { Trust::Check })
    }

    fn case(&self, needles: &Needles) -> Case {
        // In a pattern, the capital of `\W` is no letter.
        let has_escapes = self.has_patterns();
        let has_capital = |needle: &[u8]| {
            let mut is_escaped = false;
            needle.chars().any(|c| {
                let is_capital = c.is_uppercase() && !is_escaped;
                is_escaped = has_escapes && c == '\\' && !is_escaped;
                is_capital
            })
        };
        let has_capital = || needles.iter().any(has_capital);
        if self.matching.ignore_case || self.matching.smart_case && !has_capital() { Case::Fold } else { Case::Exact }
    }

    fn tolerance(&self) -> Option<Tolerance> {
        let edits = self.matching.errors.map(|most| (most, Errors::Edits));
        let (most, errors) = edits.or(self.matching.mismatches.map(|most| (most, Errors::Mismatches)))?;
        Some(Tolerance { most, errors, letters: if self.has_byte_needles() { Letters::Binary } else { Letters::Text } })
    }

    fn edges(&self) -> Edges {
        let matching = &self.matching;
        Edges {
            boundary: match (matching.line_regexp, matching.word_regexp) {
                (true, _) => Boundary::Line,
                (false, true) => Boundary::Word,
                (false, false) => Boundary::Any,
            },
            characters: if matching.no_unicode || self.has_byte_needles() && self.tolerance().is_some() {
                Characters::Bytes
            } else {
                Characters::Utf8
            },
            line_end: match (matching.null_data, self.is_raw()) {
                (true, _) => LineEnd::Nul,
                (false, true) => LineEnd::Newline,
                (false, false) => LineEnd::Text,
            },
        }
    }

    /// How the needles are read.
    pub(super) fn kind(&self) -> Result<Kind> {
        let matching = &self.matching;
        let asked = [
            (matching.fixed_strings, Kind::Exact),
            (matching.basic_regexp, Kind::Pattern(Syntax::Basic)),
            (matching.extended_regexp, Kind::Pattern(Syntax::Extended)),
            (matching.perl_regexp, Kind::Perl),
        ];
        let mut asked = asked.into_iter().filter_map(|(is_asked, kind)| is_asked.then_some(kind));
        let has_bytes = matching.wide || self.has_byte_needles();
        match (
            asked.next().unwrap_or(if has_bytes || self.tolerance().is_some() || self.sequences.fasta {
                Kind::Exact
            } else {
                self.program.default_kind()
            }),
            asked.next(),
        ) {
            (_, Some(_)) => bail!("conflicting matchers specified"),
            (Kind::Exact, _) => Ok(if matching.wide { Kind::Wide } else { Kind::Exact }),
            _ if has_bytes => {
                bail!("--hex, --needle-file and --wide are for exact strings, not for -G, -E or -P")
            }
            (Kind::Perl, _) if matching.normalize => bail!("--normalize cannot be used with -P; try -E"),
            (kind, _) => Ok(kind),
        }
    }

    pub(super) fn has_patterns(&self) -> bool {
        matches!(self.kind(), Ok(Kind::Pattern(_) | Kind::Perl))
    }

    pub(super) fn query(&self, needles: Needles) -> Result<Query> {
        let matching = &self.matching;
        if let Some(cap) = std::env::var_os("SSEARCH_SIMD").filter(|cap| !cap.is_empty())
            && !Width::NAMES.iter().any(|&name| cap == name)
        {
            bail!("SSEARCH_SIMD is '{}'; expected one of {}", cap.display(), Width::NAMES.join(", "));
        }
        let edges = self.edges();
        let case = self.case(&needles).among(edges.characters);
        Ok(Query {
            kind: self.kind()?,
            tolerance: self.tolerance(),
            spellings: if matching.normalize { Spellings::Normalized } else { Spellings::AsGiven },
            case,
            algorithm: self.engines.algo.unwrap_or_default(),
            edges,
            ..Query::new(needles)
        })
    }

    pub(super) fn context(&self) -> Option<Context> {
        let lines = &self.context;
        let (before, after) = (lines.before_context.or(lines.context), lines.after_context.or(lines.context));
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

    fn palette(&self) -> Palette {
        let variable = |name| std::env::var(name).unwrap_or_default();
        let (colors, old) = (variable("GREP_COLORS"), variable("GREP_COLOR"));
        if !self.program.is_grep() || old.is_empty() || !old.bytes().all(|byte| byte.is_ascii_digit() || byte == b';') {
            return Palette::new(&colors, self.matching.invert_match);
        }
        let sets = |name: &str| colors.split(':').any(|entry| entry.starts_with(name));
        if !(sets("mt=") || sets("ms=") && sets("mc=")) {
            complain(&[format!("warning: GREP_COLOR='{old}' is deprecated; use GREP_COLORS='mt={old}'").as_bytes()]);
        }
        Palette::new(&format!("mt={old}:{colors}"), self.matching.invert_match)
    }

    pub(super) fn format(&self) -> Format {
        let (layout, prints_records) = (&self.layout, self.report() == Report::Records);
        let is_terminal = io::stdout().is_terminal();
        let variable = |name| std::env::var_os(name).unwrap_or_default();
        let is_colored = match self.printing.color.unwrap_or(When::Auto) {
            When::Auto => {
                is_terminal && variable("NO_COLOR").is_empty() && variable("TERM") != "dumb" && sys::enable_color()
            }
            When::Always => {
                sys::enable_color();
                true
            }
            When::Never => false,
        };
        let is_json = layout.json && prints_records;
        let is_json_lines = is_json && !self.wants_offsets();
        let columns = (layout.column || layout.vimgrep) && prints_records;
        let separator = self.context.group_separator.as_deref().unwrap_or("--".as_ref()).as_encoded_bytes();
        let separates = self.context().is_some() && !self.context.no_group_separator && !is_json;
        Format {
            layout: match (is_json, layout.vimgrep, layout.heading) {
                (true, ..) => Layout::Json,
                (false, true, _) => Layout::Vimgrep,
                (false, false, true) => Layout::Heading,
                (false, false, false) => Layout::Grep,
            },
            palette: match is_colored && !is_json {
                true => self.palette(),
                false => Palette::default(),
            },
            is_offsets: self.wants_offsets(),
            line_numbers: layout.line_number && prints_records || columns || is_json_lines,
            columns,
            byte_offsets: layout.byte_offset || is_json_lines,
            initial_tab: layout.initial_tab,
            null_after_name: layout.null,
            escape_names: is_terminal && !is_json,
            hex: self.matching.hex,
            distances: self.tolerance().is_some(),
            terminator: self.edges().line_end.terminator(),
            separator: separates.then(|| separator.to_vec()),
        }
    }

    fn excerpt(&self, format: &Format) -> Excerpt {
        match (self.printing.window, self.printing.only_matching) {
            _ if format.layout == Layout::Json && !format.is_offsets => Excerpt::Line,
            (Some(size), _) => Excerpt::Window(size),
            (None, true) => Excerpt::Match,
            (None, false) if format.is_offsets => Excerpt::Nothing,
            (None, false) => Excerpt::Line,
        }
    }

    pub(super) fn settings(&self, criteria: &Criteria) -> Result<Settings> {
        let Self { matching, printing, layout, inputs, .. } = self;
        let (format, report, threads) = (self.format(), self.report(), self.engines.threads);
        let mut reading = self.reading();
        // Whoever looks for the mark itself wants to find it.
        reading.honour_marks &= !matching.regexp.iter().any(|needle| needle.as_encoded_bytes().starts_with(UTF8_MARK));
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
            checklist: matching.all_match.then(|| Checklist::new(&criteria.query)).transpose()?,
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
