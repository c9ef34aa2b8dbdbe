//! Where grep and ripgrep print the same results differently.

use super::ripgrep::HyperlinkFormat;

/// How the name and numbers before a line are written.
#[derive(Clone, Copy, Debug)]
pub(super) enum Prefix {
    /// Separators have a colour, and numbers may be padded.
    Padded,
    /// Separators may be any text, and a hyperlink may span the fields.
    Linked,
}

/// Where a binary file's match is announced.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum BinaryNotice {
    OnStandardError,
    /// With the offset of its first NUL. JSON has the lines themselves in its place.
    InOutput,
}

/// The default is grep's.
#[derive(Clone, Debug)]
pub(crate) struct PrintStyle {
    /// What follows each field of a selected line, and of a line of context, in a [`Prefix::Linked`].
    pub match_separator: Vec<u8>,
    pub context_separator: Vec<u8>,
    /// What stands for `/` in paths.
    pub path_separator: Option<u8>,
    pub hyperlink: Option<HyperlinkFormat>,
    pub includes_zero_counts: bool,
    pub prints_statistics: bool,
    pub(super) prefix: Prefix,
    pub(super) binary_notice: BinaryNotice,
    /// Whether counts, names and separators end as lines do, rather than with a newline.
    pub(super) ends_reports_as_lines: bool,
    /// Whether a CR at the end of a line is shown as part of a match.
    pub(super) matches_show_returns: bool,
    /// Whether a line's own colour is used only beside a colour for matches.
    pub(super) colors_only_with_matches: bool,
    /// Whether a count of matches includes the empty ones.
    pub(super) counts_empty_matches: bool,
    /// Whether an input that ended at a NUL or an error is left out of counts and lists, since its count would be low.
    pub(super) omits_incomplete_inputs: bool,
    /// Whether a blank line parts the inputs under headings even if their names are not shown.
    pub(super) parts_nameless_inputs: bool,
    pub(super) sorts_summary_keys: bool,
}

impl Default for PrintStyle {
    fn default() -> Self {
        Self {
            match_separator: Vec::new(),
            context_separator: Vec::new(),
            path_separator: None,
            hyperlink: None,
            includes_zero_counts: true,
            prints_statistics: false,
            prefix: Prefix::Padded,
            binary_notice: BinaryNotice::OnStandardError,
            ends_reports_as_lines: false,
            matches_show_returns: false,
            colors_only_with_matches: false,
            counts_empty_matches: false,
            omits_incomplete_inputs: false,
            parts_nameless_inputs: false,
            sorts_summary_keys: false,
        }
    }
}

impl PrintStyle {
    pub fn ripgrep() -> Self {
        Self {
            match_separator: b":".into(),
            context_separator: b"-".into(),
            includes_zero_counts: false,
            prefix: Prefix::Linked,
            binary_notice: BinaryNotice::InOutput,
            ends_reports_as_lines: true,
            matches_show_returns: true,
            colors_only_with_matches: true,
            counts_empty_matches: true,
            omits_incomplete_inputs: true,
            parts_nameless_inputs: true,
            sorts_summary_keys: true,
            ..Self::default()
        }
    }
}
