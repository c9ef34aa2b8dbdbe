//! What a search selects, and what it reports of that.

use crate::matcher::Strands;

/// What is selected and counted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unit {
    /// Each line that holds a match.
    #[default]
    Line,
    /// Each place where a match starts. No line is held, and no input is binary.
    Occurrence(Overlap),
    /// Each FASTA or FASTQ record whose sequence holds a match.
    Sequence(SequenceOptions),
    /// Each match in the sequences of FASTA or FASTQ.
    Site(SequenceOptions),
    /// Each FASTA or FASTQ record whose ID is a needle.
    #[doc(hidden)]
    SequenceById,
}

impl Unit {
    /// Whether the inputs are FASTA or FASTQ.
    #[doc(hidden)]
    pub fn reads_sequences(self) -> bool {
        matches!(self, Self::Sequence(_) | Self::Site(_) | Self::SequenceById)
    }
}

/// How needles match the letters of sequences.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct SequenceOptions {
    /// Where a needle of bases is sought.
    #[doc(hidden)]
    pub strands: Strands,
    /// Whether codes such as `N` and `R` in a needle stand for their bases.
    #[doc(hidden)]
    pub iupac: bool,
}

/// Whether a match may overlap the one before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Overlap {
    /// Matches may overlap, unless the needles are regular expressions.
    Keep,
    /// The leftmost match is kept, then the longest, and the search goes on from its end.
    Drop,
}

/// What is reported of each input.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Report {
    /// What is selected.
    #[default]
    Results,
    /// How much is selected.
    Count,
    /// How many matches there are in what is selected.
    MatchCount,
    /// Whether anything is selected, for a list of the inputs where it is.
    FilesWith,
    /// Whether anything is selected, for a list of the inputs where nothing is.
    FilesWithout,
    /// Whether anything is selected, for no output at all.
    Quiet,
}

/// The text that a result comes with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Excerpt {
    /// None, for an occurrence.
    Nothing,
    /// The result's whole line.
    #[default]
    Line,
    /// Each match, as a result of its own.
    Match,
    /// Each match, with this many bytes of its line on each side.
    Window(usize),
}

/// How many lines are reported before and after each selected line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Context {
    pub(crate) before: u64,
    pub(crate) after: u64,
}

impl Context {
    /// Every line that is not selected, from the first on.
    #[doc(hidden)]
    pub const PASSTHRU: Self = Self { before: 0, after: u64::MAX };

    /// So many lines before, and so many after.
    pub fn new(before: u64, after: u64) -> Self {
        Self { before, after }
    }
}

/// The inputs whose adjacent selected lines a sink can take as one piece of text, since it adds nothing to each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum JoinLines {
    /// None.
    #[default]
    Never,
    /// The inputs that were named.
    InNamedFiles,
    /// All.
    Always,
}

/// What a sink needs to know of each result, and what it can do without. Each fact costs time to find out.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Details {
    /// Whether lines are numbered.
    pub line_numbers: bool,
    /// Whether a line's offset is given.
    pub byte_offsets: bool,
    /// Whether the column of a match is given.
    pub columns: bool,
    /// Whether a line comes with its time, to the nanosecond, where the search reads times.
    pub times: bool,
    /// Whether a line comes with the spans of its matches.
    pub spans: bool,
    /// Whether matches are counted, the empty ones too, even if no lines are reported.
    pub count_matches: bool,
    /// Whether the end of an input is reported even if nothing in it is selected.
    pub every_input: bool,
    /// Whether a NUL at the start of an input is looked for even if binary files are taken for text.
    pub first_nul: bool,
    /// Whether the sink can take the lines of a binary file.
    pub binary_lines: bool,
    /// Where the sink can take adjacent lines as one item.
    pub join_lines: JoinLines,
    /// Whether the sink shows only the matches of a selected line, so that it can be given those instead if none is empty.
    /// With a replacement, it is given what replaces each.
    pub takes_matches: bool,
    /// Whether the sink puts something around each input's results, so that no input may be cut between shards.
    pub wraps_inputs: bool,
    /// Whether the line that names a function is reported above the lines in it, where functions are shown.
    pub function_lines: bool,
}

impl Default for Details {
    fn default() -> Self {
        Self {
            line_numbers: true,
            byte_offsets: true,
            columns: false,
            times: true,
            spans: true,
            count_matches: false,
            every_input: false,
            first_nul: false,
            binary_lines: false,
            join_lines: JoinLines::Never,
            takes_matches: false,
            wraps_inputs: false,
            function_lines: true,
        }
    }
}

/// Whether likely causes of missed matches are looked for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Hints {
    /// No hint is looked for.
    #[default]
    Off,
    /// Hints are looked for, but a file in a directory earns one only if nothing is selected.
    ForScripts,
    /// Hints are looked for in every input.
    ForPeople,
}
