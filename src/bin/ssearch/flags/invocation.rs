//! What a command line asks for.

use std::ffi::OsString;

use ssearch::command::indexes::IndexKind;
use ssearch::edit::EditMode;
use ssearch::index::BuildOptions;
use ssearch::ranking::DocumentUnit;
use ssearch::request::Reading;
use ssearch::{Operand, Request};

use super::needles::Origins;
use super::values::GeneratedFile;
use crate::printer::{CountStyle, Format, Messages, ValueNames};

/// What the program says of itself.
pub(crate) enum Manual {
    /// The short help, on standard error.
    Summary,
    Help(fn() -> clap::Command),
    Generate(GeneratedFile, fn() -> clap::Command),
    Text(String),
}

#[derive(Default)]
pub(crate) enum Task {
    #[default]
    Search,
    Edit(EditMode),
    Explain,
    Compare,
    Files,
    TypeList,
    Words(OsString),
    Terms(OsString),
    BuildIndex(IndexKind),
    Watch,
    Unwatch,
    UnwatchAll,
    PruneIndexes,
    IndexInfo,
    DropIndex,
    Manual(Manual),
}

impl Task {
    /// Whether the first operand may be a needle.
    pub fn takes_needles(&self) -> bool {
        matches!(self, Self::Search | Self::Edit(_) | Self::Explain | Self::Compare)
    }
}

/// How the end of a search is judged.
#[derive(Clone, Copy, Default)]
pub(crate) struct ExitRules {
    /// Whether nothing can be selected, so that the run ends without opening a file or printing a count.
    pub is_hopeless: bool,
    /// Whether success is that some input has no match, rather than that some has one.
    pub wants_input_without_match: bool,
    /// Whether it is an error that the filters leave no file in the current directory.
    pub needs_some_file: bool,
}

#[derive(Default)]
pub(crate) struct Invocation {
    pub task: Task,
    pub request: Request,
    pub format: Format,
    pub paths: Vec<OsString>,
    /// Whether some list was to give paths, so that none means none.
    pub has_path_list: bool,
    /// Whether no path means standard input, rather than the current directory.
    pub defaults_to_stdin: bool,
    pub stdin_label: Vec<u8>,
    pub origins: Origins,
    /// What only the building of an index takes.
    pub build: BuildOptions,
    pub top: Option<u64>,
    pub value_names: ValueNames,
    pub count_style: CountStyle,
    pub document: Option<DocumentUnit>,
    /// Whether a watcher runs in this process.
    pub stays_attached: bool,
    pub messages: Messages,
    pub exit_rules: ExitRules,
    pub is_quiet: bool,
    pub shows_statistics: bool,
    pub shows_progress: bool,
    pub is_debugging: bool,
}

impl Invocation {
    pub fn operands(&self) -> Vec<Operand> {
        let stdin = || Operand::stdin(&*self.stdin_label);
        match &self.paths[..] {
            [] if self.has_path_list => Vec::new(),
            [] if self.defaults_to_stdin => vec![stdin()],
            [] => vec![Operand::current_directory()],
            paths => paths.iter().map(|path| if path == "-" { stdin() } else { path.into() }).collect(),
        }
    }

    /// The options of a build, with the filters and settings that it shares with a search.
    pub fn build_options(&self) -> BuildOptions {
        let Self { request, build, .. } = self;
        let mut options = build.clone();
        let Reading { raw, decompress, archives, run_decompressors, .. } = request.reading;
        options.raw = raw && !(decompress || archives || run_decompressors);
        options.documents = request.reading.documents;
        options.files = request.files.clone();
        options.threads = request.tuning.threads;
        options.listener = request.listener.clone();
        options
    }
}
