//! How the output looks.

use std::io::{self, IsTerminal};

use ssearch::Request;
use ssearch::command::process::enable_color;
use ssearch::command::settings::{Excerpt, NeedleForm, Report};
use ssearch::request::{Context, Multiline, Unit};

use super::values::{self, When};
use crate::printer::{CountStyle, Format, Layout, LineStyle, Names};

/// The flags that shape the output.
#[derive(Default)]
pub(super) struct LayoutFlags {
    pub json: bool,
    pub vimgrep: bool,
    pub heading: bool,
    pub line_number: bool,
    pub column: bool,
    pub byte_offset: bool,
    pub initial_tab: bool,
    pub null: bool,
    /// `None` where it depends on the operands.
    pub names: Option<Names>,
    pub only_matching: bool,
    pub window: Option<usize>,
    pub trim: bool,
    pub max_columns: Option<u64>,
    pub previews: bool,
    pub color: Option<When>,
    pub group_separator: Option<Vec<u8>>,
    pub no_group_separator: bool,
}

pub(super) fn lists_occurrences(request: &Request) -> bool {
    matches!(request.unit, Unit::Occurrence(_) | Unit::Site(_))
}

impl LayoutFlags {
    pub fn is_colored(&self) -> bool {
        let variable = |name| std::env::var_os(name).unwrap_or_default();
        match self.color.unwrap_or(When::Auto) {
            When::Auto => {
                io::stdout().is_terminal()
                    && variable("NO_COLOR").is_empty()
                    && variable("TERM") != "dumb"
                    && enable_color()
            }
            When::Always => {
                enable_color();
                true
            }
            When::Never => false,
        }
    }

    pub fn count_style(&self) -> CountStyle {
        match (self.json, io::stdout().is_terminal()) {
            (true, _) => CountStyle::Json,
            (false, true) => CountStyle::Bars,
            (false, false) => CountStyle::Plain,
        }
    }

    /// How lines are printed by ripgrep's rules. `None` if the output is not lines.
    pub fn line_style(&self, request: &Request) -> Option<LineStyle> {
        (!self.json && self.window.is_none() && !lists_occurrences(request)).then(|| LineStyle {
            only_matching: self.only_matching,
            trims: self.trim,
            max_columns: self.max_columns.filter(|&limit| limit > 0).map(values::in_memory),
            previews: self.previews,
            is_crlf: false,
        })
    }

    /// The format under our own name and grep's, with no colours.
    pub fn format(&self, request: &Request, path_count: usize) -> Format {
        let prints_results = request.report == Report::Results;
        let is_json = self.json && prints_results;
        let is_offsets = lists_occurrences(request);
        let has_context = request.context.is_some() || request.code.function_context;
        let has_columns = self.column || self.vimgrep;
        // Lines are printed by ripgrep's rules with any of the flags that come from it.
        let changes_text = |line_style: &LineStyle| {
            line_style.trims
                || line_style.max_columns.is_some()
                || request.replacement.is_some()
                || request.pattern.multiline != Multiline::Off
        };
        Format {
            layout: match (is_json, self.vimgrep, self.heading) {
                (true, ..) => Layout::Json,
                (false, true, _) => Layout::Vimgrep,
                (false, false, true) => Layout::Heading,
                (false, false, false) => Layout::Grep,
            },
            names: self.names.unwrap_or(match path_count {
                // A seventh column is no longer BED6, so it must be asked for.
                _ if request.unit.reads_sequences() && prints_results => Names::Never,
                0 | 1 if !self.vimgrep => Names::InsideDirectories,
                _ => Names::Always,
            }),
            line_style: self.line_style(request).filter(changes_text),
            replaces: request.replacement.is_some(),
            is_offsets,
            line_numbers: prints_results && (self.line_number || has_columns || self.json && !is_offsets),
            columns: prints_results && has_columns,
            byte_offsets: self.byte_offset || is_json && !is_offsets,
            initial_tab: self.initial_tab,
            null_after_name: self.null,
            escape_names: !is_json && io::stdout().is_terminal(),
            hex: request.pattern.form == NeedleForm::Hex,
            distances: request.pattern.distance.is_some(),
            terminator: request.pattern.line_end.terminator(),
            shows_functions: request.code.show_function,
            separator: ((has_context || request.code.show_function) && !self.no_group_separator && !is_json)
                .then(|| self.group_separator.clone().unwrap_or(b"--".into())),
            separates_files: has_context && request.context != Some(Context::PASSTHRU),
            ..Format::default()
        }
    }

    pub fn excerpt(&self, request: &Request, format: &Format) -> Excerpt {
        match (self.window, self.only_matching) {
            _ if format.layout == Layout::Json && !format.is_offsets => Excerpt::Line,
            _ if format.line_style.is_some() && !request.unit.reads_sequences() => Excerpt::Line,
            (Some(size), _) => Excerpt::Window(size),
            (None, true) => Excerpt::Match,
            (None, false) if format.is_offsets => Excerpt::Nothing,
            (None, false) => Excerpt::Line,
        }
    }
}
