//! What only the `ssearch` command needs, in order to print as grep and ripgrep do. Nothing here is promised to stay,
//! and nor are the hidden fields and methods that take these types.

pub mod process;

/// Every kind of result, for a sink that formats on all cores.
pub mod results {
    pub use crate::matcher::Replaced;
    pub use crate::searcher::{
        ChunkResults, ChunkSink, Counts, Event, Function, InputEnd, InputInfo, Item, Line, LinePart, MatchSpans,
        Occurrence, Place, Role, SequenceSite, ShardListing, SkipReason, Statistics, ValueRow,
    };
    pub use crate::{Commit, CountRow, Hint, Part, Strand};
}

/// The settings that tune a search for a printer, or make it follow a habit of grep or ripgrep.
pub mod settings {
    pub use crate::matcher::LineEnd;
    pub use crate::progress::Progress;
    pub use crate::request::lists::{read_glob_list, read_path_list};
    pub use crate::request::options::Directories;
    pub use crate::request::output::{Details, Hints, JoinLines};
    pub use crate::request::policy::Policy;
    pub use crate::searcher::BadPattern;
    pub use crate::walk::{AppliesTo, IgnoreOptions};
}
