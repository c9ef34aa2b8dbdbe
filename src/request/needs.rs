//! How much text round a match each setting has to see.

use super::settings::Request;
use crate::setting::Setting::{self, *};

/// The least first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Needs {
    /// The matches alone will do, so lines may have any length.
    Matches,
    Lines,
    /// A chunk's lines are chosen from after all of them have been found.
    WholeFile,
}

fn needs(setting: Setting) -> Needs {
    match setting {
        ShowFunction | FunctionContext | Definitions | Within | Changes => Needs::WholeFile,
        Context | Range | MaxTotal | StopOnNonmatch | Records | Fields | TimeOrder => Needs::Lines,
        // For these, the compiled needles or the plan of the log say whether lines are needed.
        Invert | WholeLines | WholeWords | Required | Forbidden | Multiline | Replacement | TimeWindow | TimeFormat
        | TimeField | CountBy | Aggregate | ChosenFields => Needs::Matches,
        // These shape the needles.
        NulLines | Regex | Basic | Extended | Perl | NoUnicode | Normalize | Distance | ByteNeedles | Iupac
        | KeepCase | VectorWidth => Needs::Matches,
        // These choose and read the inputs.
        AllMatch | Raw | Archives | Documents | MaxBytes | Preprocessor | Sort | FileOrder | Shard | Encoding
        | History | Revisions | Types | Globs | Include | Decompression | IndexBuild | IndexDirectory | NoIndex
        | TrustedIndex => Needs::Matches,
        // These say what is reported.
        Window | MatchCount | MaxCount | Occurrences | Sequences | SequenceIds | Words | Editing => Needs::Matches,
    }
}

impl Request {
    /// The most that any of its settings needs.
    pub(crate) fn needs(&self) -> Needs {
        let demanding = Setting::ALL.iter().filter(|&&setting| needs(setting) > Needs::Matches && self.has(setting));
        demanding.map(|&setting| needs(setting)).max().unwrap_or(Needs::Matches)
    }
}
