//! The choice of how results are laid out.

use ssearch::command::results::InputInfo;
use ssearch::command::settings::{Details, JoinLines, Report};

use super::color::Palette;
use super::escape::printable;
use super::label::{InputLabel, Names};
use super::ripgrep::target_of;
use super::style::{BinaryNotice, PrintStyle};

/// How the text of a line is changed before it is printed.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct LineStyle {
    pub only_matching: bool,
    /// Whether blanks at its start are left out.
    pub trims: bool,
    /// A line with more bytes than this is left out, or with `previews` cut to as many characters.
    pub max_columns: Option<usize>,
    pub previews: bool,
    /// Whether a CR before a newline is part of the line's end.
    pub is_crlf: bool,
}

impl LineStyle {
    /// Whether the style prints each match on a line of its own, and does no more.
    pub fn keeps_matches_as_they_are(self) -> bool {
        self.only_matching && !self.trims && self.max_columns.is_none() && !self.is_crlf
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Layout {
    #[default]
    Grep,
    /// The file's name stands once, above its results.
    Heading,
    /// A line is repeated for each of its matches.
    Vimgrep,
    Json,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Format {
    pub layout: Layout,
    pub names: Names,
    pub style: PrintStyle,
    /// Set if the text of lines is printed by ripgrep's rules.
    pub line_style: Option<LineStyle>,
    /// Whether matches are replaced.
    pub replaces: bool,
    pub shows_functions: bool,
    /// Whether a line about each commit stands above its results.
    pub heads_commits: bool,
    /// The name of each value, if rows of values are printed as JSON.
    pub row_names: Option<Vec<Vec<u8>>>,
    /// What ends the lines that the printer makes up, where that is not just the terminator.
    pub is_crlf: bool,
    pub palette: Palette,
    /// Whether the results are occurrences rather than lines.
    pub is_offsets: bool,
    pub line_numbers: bool,
    pub columns: bool,
    pub byte_offsets: bool,
    pub initial_tab: bool,
    pub null_after_name: bool,
    /// Whether the output is a terminal, on which control characters in names and in `-O` text are escaped.
    pub escape_names: bool,
    /// Whether the text of an occurrence is shown as hex.
    pub hex: bool,
    /// Whether a match comes with its number of errors.
    pub distances: bool,
    pub terminator: u8,
    /// The line between groups of context, if there are groups and they are to be separated.
    pub separator: Option<Vec<u8>>,
    /// Whether that line also stands between the groups of two inputs.
    pub separates_files: bool,
}

impl Format {
    pub fn label<'a>(&self, name: &'a [u8], is_shown: bool, size: Option<u64>) -> InputLabel<'a> {
        // With -T, grep pads to the largest number that the input's size allows.
        let largest = size.map_or(i64::MAX as u64, |size| size + u64::from(self.line_numbers));
        let width = if self.initial_tab { largest.max(1).ilog10() as usize + 1 } else { 0 };
        let link = self.style.hyperlink.as_ref().and_then(|_| target_of(name));
        let mut name = if self.escape_names { printable(name) } else { name.into() };
        if let Some(separator) = self.style.path_separator.filter(|_| self.layout != Layout::Json) {
            name.to_mut().iter_mut().filter(|byte| **byte == b'/').for_each(|slash| *slash = separator);
        }
        InputLabel { name, is_shown, commit: None, sheets: &[], link, width }
    }

    pub(super) fn label_for<'a>(&self, input: &'a InputInfo) -> InputLabel<'a> {
        let is_shown = self.names == Names::Always || self.names == Names::InsideDirectories && input.is_inside;
        let mut label = InputLabel { commit: input.commit.as_deref(), ..self.label(&input.path, is_shown, input.size) };
        label.sheets = input.sheets.as_deref().unwrap_or_default();
        // JSON has a field for the commit, and a heading has a line for it.
        let names_commit = !self.heads_commits && self.layout != Layout::Json && self.row_names.is_none();
        if let Some(commit) = label.commit.filter(|_| names_commit) {
            label.name = [commit.short_hash().as_bytes(), b":", &label.name].concat().into();
        }
        label
    }

    /// What a search must find out for this format.
    pub fn details(&self, report: Report) -> Details {
        let style = &self.style;
        let line_style = self.line_style.unwrap_or_default();
        let has_statistics = style.prints_statistics;
        let colors_text = if style.colors_only_with_matches {
            !self.palette.selected_match.is_plain()
        } else {
            self.palette.colors_text()
        };
        let spans = self.layout == Layout::Json
            || self.layout == Layout::Vimgrep
            || self.columns
            || colors_text
            || self.replaces && (self.palette.colors_text() || line_style.max_columns.is_some())
            || line_style.only_matching
            || has_statistics;
        let mut details = Details::default();
        details.line_numbers = self.line_numbers || self.shows_functions && self.layout == Layout::Json;
        details.function_lines = !matches!(self.layout, Layout::Json | Layout::Vimgrep);
        details.byte_offsets = self.byte_offsets;
        details.columns = self.columns;
        details.times = false;
        details.spans = spans;
        details.count_matches = has_statistics || style.counts_empty_matches && report == Report::MatchCount;
        details.binary_lines = style.binary_notice == BinaryNotice::InOutput && self.layout == Layout::Json;
        details.every_input = has_statistics
            || report == Report::FilesWithout
            || matches!(report, Report::Count | Report::MatchCount) && style.includes_zero_counts;
        details.wraps_inputs = self.layout == Layout::Heading || self.layout == Layout::Json && !self.is_offsets;
        // A match that comes without its line does not show whether a CR in it ends that line.
        details.takes_matches = style.matches_show_returns
            && style.hyperlink.is_none()
            && line_style.keeps_matches_as_they_are()
            // The offset of a replacement is that in the replaced line, and an empty one has no colour.
            && !(self.replaces && (self.byte_offsets || colors_text))
            && self.layout != Layout::Vimgrep
            && self.palette.selected_line.is_plain();
        let changes_lines = self.line_numbers
            || self.byte_offsets
            || spans
            || self.replaces
            || line_style.trims
            || line_style.max_columns.is_some()
            || style.hyperlink.is_some();
        details.join_lines = match self.names {
            _ if changes_lines => JoinLines::Never,
            _ if self.layout == Layout::Heading => JoinLines::Always,
            Names::Always => JoinLines::Never,
            Names::InsideDirectories => JoinLines::InNamedFiles,
            Names::Never => JoinLines::Always,
        };
        details
    }
}
