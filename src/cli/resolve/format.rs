//! How the output looks.

use std::io::{self, IsTerminal};

use crate::cli::args::Args;
use crate::cli::messages::print_error;
use crate::cli::values::When;
use crate::printer::{Format, Layout, Names, Palette};
use crate::searcher::{Excerpt, Report};
use crate::sys;

impl Args {
    fn palette(&self) -> Palette {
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

    pub(in crate::cli) fn format(&self) -> Format {
        let layout = &self.layout;
        let prints_records = self.report() == Report::Records;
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
            names: match self.operands.len() {
                _ if layout.no_filename => Names::Never,
                // A seventh column is no longer BED6, so it must be asked for.
                _ if self.sequences.fasta && prints_records && !layout.with_filename => Names::Never,
                0 | 1 if !layout.with_filename && !layout.vimgrep => Names::InsideDirectories,
                _ => Names::Always,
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
            distances: self.max_distance().is_some(),
            terminator: self.edges().line_end.terminator(),
            separator: separates.then(|| separator.to_vec()),
        }
    }

    pub(super) fn excerpt(&self, format: &Format) -> Excerpt {
        match (self.printing.window, self.printing.only_matching) {
            _ if format.layout == Layout::Json && !format.is_offsets => Excerpt::Line,
            (Some(size), _) => Excerpt::Window(size),
            (None, true) => Excerpt::Match,
            (None, false) if format.is_offsets => Excerpt::Nothing,
            (None, false) => Excerpt::Line,
        }
    }
}
