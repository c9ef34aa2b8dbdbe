//! What only the `ssearch` command needs: the types of its rarer settings, and results as its printers take them.
//! Nothing here is promised to stay, and nor is any hidden field, variant or method elsewhere.

pub mod process;

/// The kinds of index, and what is told of each.
pub mod indexes {
    pub use crate::index::changes::WatcherStatus;
    pub use crate::index::info::{IndexInfo, IndexState};
    pub use crate::index::options::{Freshness, IndexUse};
    pub use crate::index::plan::FinishedWalk;
    pub use crate::index::spec::{IndexKind, IndexSpec};
    #[cfg(target_os = "linux")]
    pub use crate::index::watch::automatic::{AutomaticStart, start_automatic_watchers};
}

/// Every kind of result, for a sink that formats on all cores.
pub mod results {
    pub use crate::matcher::Replaced;
    pub use crate::ranking::Posting;
    pub use crate::searcher::{
        ChunkResults, ChunkSink, Counts, Event, FileBatch, Function, Hint, InputEnd, InputInfo, Item, LeftOut, Line,
        LinePart, MatchSpans, Occurrence, Place, Role, SequenceSite, ShardListing, SkipReason, Statistics, ValueRow,
    };
    pub use crate::{Commit, CountRow, Part, Strand};
}

/// The settings that serve one flag, tune a search for a printer, or make it follow a habit of grep or ripgrep.
pub mod settings {
    pub use crate::listener::WarningKind;
    pub use crate::matcher::{LineEnd, Strands};
    pub use crate::progress::Progress;
    pub use crate::request::lists::{read_glob_list, read_path_list};
    pub use crate::request::options::{Binary, Directories, NeedleForm, Shard, Sort, SortKey};
    pub use crate::request::output::{Details, Excerpt, Hints, JoinLines, Report};
    pub use crate::request::policy::Policy;
    pub use crate::searcher::BadPattern;
    pub use crate::setting::Setting;
    pub use crate::walk::{AppliesTo, IgnoreOptions, NameGlob};
}
