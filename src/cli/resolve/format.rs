//! How the output looks.

use std::io::{self, IsTerminal};
use std::process::{Command, Stdio};

use anyhow::{Result, anyhow};

use crate::cli::args::Args;
use crate::cli::messages::print_error;
use crate::cli::ripgrep_args::RipgrepArgs;
use crate::cli::values::{self, When};
use crate::printer::ripgrep::{self, HyperlinkFormat, RipgrepStyle};
use crate::printer::{Format, Layout, Names, Palette, Shaping, Sort, SortKey};
use crate::searcher::{Context, Excerpt, Report};
use crate::sys;

impl RipgrepArgs {
    fn host(&self) -> String {
        let ask =
            |command| Command::new(command).stdin(Stdio::null()).output().ok().filter(|output| output.status.success());
        let printed = self
            .hostname_command
            .as_ref()
            .and_then(ask)
            .map(|output| String::from_utf8_lossy(&output.stdout).trim().to_owned());
        printed.filter(|name| !name.is_empty()).unwrap_or_else(sys::hostname)
    }

    fn style(&self, is_colored: bool) -> Result<RipgrepStyle> {
        let hyperlink = HyperlinkFormat::parse(&self.hyperlink_format, || self.host())
            .map_err(|cause| anyhow!("invalid hyperlink format: {cause}"))?;
        Ok(RipgrepStyle {
            match_separator: self.match_separator.clone().unwrap_or(b":".into()),
            context_separator: self.context_separator.clone().unwrap_or(b"-".into()),
            path_separator: self.path_separator,
            hyperlink: hyperlink.filter(|_| is_colored),
            includes_zero_counts: self.includes_zero_counts,
            prints_statistics: self.prints_statistics,
        })
    }
}

impl Args {
    fn is_colored(&self, is_terminal: bool) -> bool {
        let variable = |name| std::env::var_os(name).unwrap_or_default();
        match self.printing.color.unwrap_or(When::Auto) {
            When::Auto => {
                is_terminal && variable("NO_COLOR").is_empty() && variable("TERM") != "dumb" && sys::enable_color()
            }
            When::Always => {
                sys::enable_color();
                true
            }
            When::Never => false,
        }
    }

    fn grep_palette(&self) -> Palette {
        let variable = |name| std::env::var(name).unwrap_or_default();
        let colors = variable("GREP_COLORS");
        let old = variable("GREP_COLOR");
        if !self.program.is_grep() || old.is_empty() || !old.bytes().all(|byte| byte.is_ascii_digit() || byte == b';') {
            return Palette::new(&colors, self.matching.invert_match);
        }
        let sets = |name: &str| colors.split(':').any(|entry| entry.starts_with(name));
        if !(sets("mt=") || sets("ms=") && sets("mc=")) {
            print_error(&[format!("warning: GREP_COLOR='{old}' is deprecated; use GREP_COLORS='mt={old}'").as_bytes()]);
        }
        Palette::new(&format!("mt={old}:{colors}"), self.matching.invert_match)
    }

    fn palette(&self, is_colored: bool) -> Result<Palette> {
        Ok(match &self.ripgrep {
            // A specification that is wrong is an error even if there is to be no colour.
            Some(own) if is_colored || !own.colors.is_empty() => {
                Some(ripgrep::palette(&own.colors).map_err(|cause| anyhow!(cause))?)
                    .filter(|_| is_colored)
                    .unwrap_or_default()
            }
            None if is_colored => self.grep_palette(),
            _ => Palette::default(),
        })
    }

    /// Set if lines are printed by ripgrep's rules, as they are with any of the flags that come from it.
    fn shaping(&self) -> Option<Shaping> {
        let printing = &self.printing;
        let max_columns = printing.max_columns.filter(|&limit| limit > 0).map(values::in_memory);
        let is_asked = self.ripgrep.is_some()
            || printing.replace.is_some()
            || printing.trim
            || max_columns.is_some()
            || self.matching.multiline;
        (is_asked && !self.layout.json && printing.window.is_none() && !self.wants_offsets()).then_some(Shaping {
            only_matching: printing.only_matching,
            trims: printing.trim,
            max_columns,
            previews: printing.max_columns_preview,
            is_crlf: self.is_crlf(),
        })
    }

    fn names(&self, prints_results: bool) -> Names {
        let layout = &self.layout;
        match self.operands.len() {
            _ if self.ripgrep.is_some() && matches!(self.report(), Report::FilesWith | Report::FilesWithout) => {
                Names::Always
            }
            _ if layout.no_filename => Names::Never,
            // A seventh column is no longer BED6, so it must be asked for.
            _ if self.sequences.fasta && prints_results && !layout.with_filename => Names::Never,
            0 | 1 if !layout.with_filename && !layout.vimgrep => Names::InsideDirectories,
            _ => Names::Always,
        }
    }

    fn wants_line_numbers(&self, is_terminal: bool) -> bool {
        let layout = &self.layout;
        let is_implied = layout.column || layout.vimgrep || layout.json && !self.wants_offsets();
        match &self.ripgrep {
            Some(own) => own.line_number.unwrap_or_else(|| is_implied || is_terminal && !self.reads_only_stdin()),
            None => layout.line_number || is_implied,
        }
    }

    pub(in crate::cli) fn format(&self) -> Result<Format> {
        let layout = &self.layout;
        let prints_results = self.report() == Report::Results;
        let is_terminal = io::stdout().is_terminal();
        let is_json = layout.json && (prints_results || self.ripgrep.is_some());
        let is_colored = !is_json && self.is_colored(is_terminal);
        let separator = self.context.group_separator.as_deref().unwrap_or("--".as_ref()).as_encoded_bytes();
        let separates = self.context().is_some() && !self.context.no_group_separator && !is_json;
        Ok(Format {
            layout: match (is_json, layout.vimgrep, layout.heading) {
                (true, ..) => Layout::Json,
                (false, true, _) => Layout::Vimgrep,
                (false, false, true) => Layout::Heading,
                (false, false, false) => Layout::Grep,
            },
            names: self.names(prints_results),
            shaping: self.shaping(),
            ripgrep: self.ripgrep.as_ref().map(|own| own.style(is_colored)).transpose()?,
            replaces: self.printing.replace.is_some(),
            is_crlf: self.is_crlf(),
            palette: self.palette(is_colored)?,
            is_offsets: self.wants_offsets(),
            line_numbers: prints_results && self.wants_line_numbers(is_terminal),
            columns: prints_results && (layout.column || layout.vimgrep && self.ripgrep.is_none()),
            byte_offsets: layout.byte_offset || is_json && !self.wants_offsets(),
            initial_tab: layout.initial_tab,
            null_after_name: layout.null,
            escape_names: is_terminal && !is_json,
            hex: self.matching.hex,
            distances: self.max_distance().is_some(),
            terminator: self.edges().line_end.terminator(),
            separator: separates.then(|| separator.to_vec()),
            separates_files: self.context() != Some(Context::PASSTHRU),
        })
    }

    pub(super) fn excerpt(&self, format: &Format) -> Excerpt {
        match (self.printing.window, self.printing.only_matching) {
            _ if format.layout == Layout::Json && !format.is_offsets
                || format.shaping.is_some() && !self.sequences.fasta =>
            {
                Excerpt::Line
            }
            (Some(size), _) => Excerpt::Window(size),
            (None, true) => Excerpt::Match,
            (None, false) if format.is_offsets => Excerpt::Nothing,
            (None, false) => Excerpt::Line,
        }
    }

    /// `None` for the order of the walk.
    pub(in crate::cli) fn sort(&self) -> Option<Sort> {
        let forward = self
            .printing
            .sort
            .flatten()
            .filter(|&key| key != SortKey::Path)
            .map(|key| Sort { key, is_reversed: false });
        forward
            .or(self.printing.sortr.flatten().map(|key| Sort { key, is_reversed: true }))
            .filter(|_| !self.printing.quiet)
    }
}
