//! What ripgrep's flags have said so far, and the invocation that they come to.

use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::process::{Command, Stdio};

use anyhow::{Result, anyhow, bail};
use ssearch::command::process;
use ssearch::command::settings::{AppliesTo, Binary, Directories, IgnoreOptions, LineEnd, Policy, Report};
use ssearch::request::{Context, Ignore};
use ssearch::{Algorithm, Request, Syntax};

use crate::flags::draft::{ContextFlags, Draft};
use crate::flags::invocation::{ExitRules, Invocation, Task};
use crate::flags::layout::{LayoutFlags, lists_occurrences};
use crate::flags::needles::Wording;
use crate::flags::values::When;
use crate::messages::Warnings;
use crate::printer::ripgrep::{self, HyperlinkFormat};
use crate::printer::{Format, Layout, LineStyle, Messages, Names, PrintStyle};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum RegexEngine {
    #[default]
    Rust,
    Pcre2,
    /// Rust's if it takes the patterns, and else PCRE2.
    Auto,
}

/// What is printed. The last flag that says wins.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Mode {
    #[default]
    Lines,
    Count,
    CountMatches,
    FilesWith,
    FilesWithout,
    Json,
    Files,
    TypeList,
}

/// A flag that means the same as one of ours is set in the draft at once. The rest depend on one another.
#[derive(Default)]
pub(super) struct RipgrepSettings {
    pub draft: Draft,
    pub skips_config: bool,
    pub mode: Mode,
    pub engine: RegexEngine,
    pub unrestricted: u8,
    pub ignore: IgnoreOptions,
    pub skips_ignore_files: bool,
    pub hides_ignore_messages: bool,
    pub searches_hidden: bool,
    pub globs_ignore_case: bool,
    /// `None` where the default depends on the terminal, or on other flags.
    pub line_number: Option<bool>,
    pub column: Option<bool>,
    pub colors: Vec<String>,
    pub hyperlink_format: String,
    pub hostname_command: Option<OsString>,
    pub style: PrintStyle,
}

impl AsMut<Draft> for RipgrepSettings {
    fn as_mut(&mut self) -> &mut Draft {
        &mut self.draft
    }
}

impl RipgrepSettings {
    pub fn new() -> Self {
        Self { draft: Draft::new(), style: PrintStyle::ripgrep(), ..Self::default() }
    }

    pub fn request(&mut self) -> &mut Request {
        &mut self.draft.invocation.request
    }

    pub fn layout(&mut self) -> &mut LayoutFlags {
        &mut self.draft.layout
    }

    fn host(&self) -> String {
        let ask =
            |command| Command::new(command).stdin(Stdio::null()).output().ok().filter(|output| output.status.success());
        let printed = self.hostname_command.as_ref().and_then(ask);
        let name = printed.map(|output| String::from_utf8_lossy(&output.stdout).trim().to_owned());
        name.filter(|name| !name.is_empty()).unwrap_or_else(process::hostname)
    }

    fn context(&self) -> Option<Context> {
        let ContextFlags { before, after, around, passes_through } = self.draft.context;
        let [before, after] = [before, after].map(|lines| lines.or(around).unwrap_or(0));
        match (before, after) {
            _ if passes_through => Some(Context::PASSTHRU),
            // Ripgrep separates no groups unless there is some context.
            (0, 0) => None,
            // The line that ends the search is the last one that ripgrep reads.
            _ if self.draft.invocation.request.stop_on_nonmatch => Some(Context::new(before, after.min(1))),
            _ => Some(Context::new(before, after)),
        }
    }

    fn report(&self) -> Report {
        match self.mode {
            // The exit status then says whether some file has no match, even if nothing is printed.
            Mode::FilesWithout => Report::FilesWithout,
            _ if self.draft.invocation.is_quiet => Report::Quiet,
            Mode::FilesWith => Report::FilesWith,
            Mode::CountMatches if self.draft.invocation.request.invert => Report::Count,
            Mode::Count if !self.draft.layout.only_matching => Report::Count,
            Mode::Count | Mode::CountMatches => Report::MatchCount,
            Mode::Lines | Mode::Json | Mode::Files | Mode::TypeList => Report::Results,
        }
    }

    fn complete_request(&mut self) {
        let (context, report, needs_strings) = (self.context(), self.report(), self.draft.needs_strings());
        let request = &mut self.draft.invocation.request;
        request.policy = Policy::ripgrep();
        request.context = context;
        request.report = report;
        request.directories = Directories::Recurse;
        request.refuse_stdout = true;
        request.reading.binary = self.draft.binary.unwrap_or(Binary::Skip);

        let pattern = &mut request.pattern;
        if needs_strings || pattern.fixed_strings && pattern.algorithm != Algorithm::Auto {
            pattern.syntax = pattern.syntax.filter(|_| !pattern.fixed_strings);
        } else {
            pattern.syntax = Some(if self.engine == RegexEngine::Pcre2 { Syntax::Perl } else { Syntax::Rust });
        }
        pattern.fall_back_to_perl = self.engine == RegexEngine::Auto;
        pattern.line_end = self.draft.line_end.unwrap_or(LineEnd::Newline);

        let files = &mut request.files;
        files.devices = self.draft.devices.unwrap_or(AppliesTo::Named);
        files.skip_hidden = !self.searches_hidden;
        if self.globs_ignore_case {
            files.caseless_globs.splice(..0, std::mem::take(&mut files.globs));
        }
        if self.skips_ignore_files {
            self.ignore.files.clear();
        }
        self.ignore.vcs &= !files.edit_ignored;
        files.edit_ignored = !self.ignore.vcs;
        if matches!(files.ignore, Ignore::Nothing) {
            files.ignore = Ignore::Ripgrep(self.ignore.clone());
        }
    }

    fn format(&mut self) -> Result<Format> {
        let is_terminal = io::stdout().is_terminal();
        let is_json = self.mode == Mode::Json;
        let layout = &mut self.draft.layout;
        layout.json = is_json;
        layout.line_number = self.line_number == Some(true);
        layout.column = self.column.unwrap_or(layout.vimgrep);
        layout.heading = self.draft.heading.unwrap_or(is_terminal);
        // Ripgrep takes a terminal that has no name for one that has no colours.
        if cfg!(unix) && layout.color.is_none_or(|when| when == When::Auto) && std::env::var_os("TERM").is_none() {
            layout.color = Some(When::Never);
        }

        let Draft { invocation, layout, .. } = &self.draft;
        let Invocation { request, paths, .. } = invocation;
        let is_crlf = self.draft.line_end == Some(LineEnd::Text);
        let is_colored = !is_json && layout.is_colored();
        let prints_results = request.report == Report::Results;
        let reads_only_stdin = paths.is_empty() && invocation.defaults_to_stdin || paths == &["-"];
        let implies_numbers = layout.column
            || layout.vimgrep
            || is_json && !lists_occurrences(request)
            || is_terminal && !reads_only_stdin;
        let hyperlink = HyperlinkFormat::parse(&self.hyperlink_format, || self.host())
            .map_err(|cause| anyhow!("invalid hyperlink format: {cause}"))?;
        let mut style = self.style.clone();
        style.hyperlink = hyperlink.filter(|_| is_colored);
        style.prints_statistics |= is_json && invocation.is_quiet;
        let mut format = Format {
            line_style: layout.line_style(request).map(|line_style| LineStyle { is_crlf, ..line_style }),
            style,
            is_crlf,
            line_numbers: prints_results && self.line_number.unwrap_or(implies_numbers),
            columns: prints_results && layout.column,
            ..layout.format(request, paths.len())
        };
        if is_json {
            format.layout = Layout::Json;
        }
        if matches!(request.report, Report::FilesWith | Report::FilesWithout) {
            format.names = Names::Always;
        }
        // A specification that is wrong is an error even if there is to be no colour.
        if is_colored || !self.colors.is_empty() {
            let palette = ripgrep::palette(&self.colors).map_err(|cause| anyhow!(cause))?;
            format.palette = Some(palette).filter(|_| is_colored).unwrap_or_default();
        }
        Ok(format)
    }

    pub fn finish(mut self) -> Result<Invocation> {
        let task = &mut self.draft.invocation.task;
        match self.mode {
            Mode::Files if task.takes_needles() => *task = Task::Files,
            Mode::TypeList if task.takes_needles() => *task = Task::TypeList,
            _ => {}
        }
        self.draft.complete_request()?;
        self.draft.take_operands()?;
        self.complete_request();
        let Draft { invocation, needles, warnings, label, .. } = &mut self.draft;
        if needles.reads_stdin() && invocation.paths.iter().any(|path| path == "-") {
            bail!("standard input cannot give the patterns and be searched too");
        }
        // With no path, ripgrep reads standard input if that is a pipe, a file or a socket.
        invocation.defaults_to_stdin = invocation.paths.is_empty()
            && invocation.task.takes_needles()
            && !needles.reads_stdin()
            && !invocation.request.git.is_on()
            && process::is_stdin_readable();
        invocation.stdin_label = label.take().unwrap_or(b"<stdin>".into());
        invocation.origins.wording = Wording::First("regex parse error: ");
        // Some clients take any byte on standard error for a failure.
        let ignore_files = !self.hides_ignore_messages && invocation.messages == Messages::Show;
        *warnings = Warnings { ignore_files, broken_indexes: invocation.is_debugging, ..Warnings::default() };

        let format = self.format()?;
        let mut invocation = self.draft.finish(format)?;
        let request = &invocation.request;
        invocation.exit_rules = ExitRules {
            is_hopeless: request.max_count == Some(0) || request.needles().len() == 0 && !request.invert,
            wants_input_without_match: request.report == Report::FilesWithout,
            needs_some_file: !invocation.has_path_list
                && invocation.paths.is_empty()
                && !invocation.defaults_to_stdin
                && !request.git.is_on(),
        };
        Ok(invocation)
    }
}
