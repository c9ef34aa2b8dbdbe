//! What the flags of either front end have said so far, and the steps that make an invocation of that.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail};
use bstr::ByteSlice;
use ssearch::command::process;
use ssearch::command::settings::{
    AppliesTo, Binary, Directories, Excerpt, Hints, LineEnd, NameGlob, NeedleForm, Report, Setting, Sort, SortKey,
    read_glob_list, read_path_list,
};
use ssearch::edit::EditMode;
use ssearch::request::{Aggregate, CountKey, Multiline};
use ssearch::{Request, Syntax};

use super::conflicts::{self, Given};
use super::invocation::{Invocation, Task};
use super::layout::LayoutFlags;
use super::needles::NeedleFlags;
use super::unit::UnitFlags;
use super::values::{self, GeneratedFile, Parsed};
use crate::messages::Warnings;
use crate::printer::{Format, Layout, Messages, Names};

/// Most flags set a field of the invocation at once. The other fields here wait for all the flags, and are `None` where
/// the front end chooses the default.
#[derive(Default)]
pub(super) struct Draft {
    pub invocation: Invocation,
    pub about: Option<About>,
    pub layout: LayoutFlags,
    pub needles: NeedleFlags,
    pub context: ContextFlags,
    pub unit: UnitFlags,
    pub warnings: Warnings,
    pub given: Given,
    pub label: Option<Vec<u8>>,
    pub path_lists: Vec<PathList>,
    pub file_globs: Vec<FileGlob>,
    pub is_multiline: bool,
    pub dot_matches_all: bool,
    pub line_end: Option<LineEnd>,
    pub binary: Option<Binary>,
    pub directories: Option<Directories>,
    pub devices: Option<AppliesTo>,
    pub heading: Option<bool>,
    pub count: Option<Report>,
    /// A list of inputs, which overrides a count.
    pub list: Option<Report>,
}

/// What the program is asked to say of itself.
#[derive(Clone, Copy)]
pub(super) enum About {
    Help,
    ShortVersion,
    Version,
    Pcre2Version,
    Generate(GeneratedFile),
}

#[derive(Clone, Copy, Default)]
pub(super) struct ContextFlags {
    pub before: Option<u64>,
    pub after: Option<u64>,
    pub around: Option<u64>,
    pub passes_through: bool,
}

/// A file that names paths to search.
pub(super) struct PathList {
    pub path: PathBuf,
    pub line_end: LineEnd,
}

pub(super) enum FileGlob {
    Given(NameGlob),
    /// A file of globs to exclude.
    ExcludedList(PathBuf),
}

fn parse_each<T>(flag: &str, texts: &[Vec<u8>], parse: fn(&[u8]) -> Result<T, ssearch::Error>) -> Result<Vec<T>> {
    texts
        .iter()
        .map(|text| parse(text).map_err(|cause| anyhow!("invalid value '{}' for '{flag}': {cause}", text.as_bstr())))
        .collect()
}

impl AsMut<Self> for Draft {
    fn as_mut(&mut self) -> &mut Self {
        self
    }
}

impl Draft {
    pub fn new() -> Self {
        let mut draft = Self::default();
        draft.request().tuning.memory_map = true;
        draft
    }

    pub fn request(&mut self) -> &mut Request {
        &mut self.invocation.request
    }

    /// `None` stands for exact strings.
    pub fn choose_syntax(&mut self, syntax: Option<Syntax>) {
        let pattern = &mut self.invocation.request.pattern;
        self.given.has_rival_syntaxes |=
            (pattern.fixed_strings || pattern.syntax.is_some()) && pattern.syntax != syntax;
        self.given.has_syntax |= syntax.is_some();
        (pattern.syntax, pattern.fixed_strings) = (syntax, syntax.is_none());
    }

    pub fn replace(&mut self, text: Vec<u8>) {
        self.given.replacements += 1;
        self.request().replacement = Some(text);
    }

    pub fn sort(&mut self, key: &str, direction: fn(SortKey) -> Sort) -> Parsed<()> {
        values::sort_key(key).map(|key| self.request().sort = key.map(direction))
    }

    pub fn edit(&mut self, mode: EditMode) {
        let is_second = matches!(self.invocation.task, Task::Edit(earlier) if earlier != mode);
        self.invocation.task = Task::Edit(if is_second { EditMode::DiffAndWrite } else { mode });
    }

    /// Sets what depends on several flags, and is the same under every name.
    pub fn complete_request(&mut self) -> Result<()> {
        if self.given.has_rival_syntaxes {
            bail!("conflicting matchers specified");
        }
        let Invocation { request, value_names, .. } = &mut self.invocation;
        if !self.needles.files.is_empty() && request.pattern.form == NeedleForm::Text {
            request.pattern.form = NeedleForm::Bytes;
        }
        if self.is_multiline {
            request.pattern.multiline = if self.dot_matches_all { Multiline::DotAll } else { Multiline::On };
        }
        request.unit = self.unit.unit(&request.pattern);
        for glob in self.file_globs.drain(..) {
            match glob {
                FileGlob::Given(glob) => request.files.name_globs.push(glob),
                FileGlob::ExcludedList(path) => {
                    request.files.name_globs.extend(read_glob_list(&path)?.into_iter().map(NameGlob::Exclude))
                }
            }
        }
        let keys = parse_each("--count-by", &value_names.keys, CountKey::parse)?;
        request.count_by = keys.first().cloned();
        request.values.then_by = keys.into_iter().skip(1).collect();
        request.values.aggregates = parse_each("--aggregate", &value_names.aggregates, Aggregate::parse)?;
        request.values.fields = parse_each("--fields", &value_names.fields, CountKey::parse)?;
        // In a git repository, no path means the current directory.
        let unasked = if request.git.is_on() { Directories::Recurse } else { Directories::Refuse };
        request.directories = self.directories.unwrap_or(unasked);
        Ok(())
    }

    /// Whether the flags ask for a search that only exact strings can have.
    pub fn needs_strings(&self) -> bool {
        let Request { pattern, unit, .. } = &self.invocation.request;
        pattern.wide
            || pattern.keep_case
            || pattern.form != NeedleForm::Text
            || pattern.distance.is_some()
            || unit.reads_sequences()
    }

    /// Parts the needle from the paths.
    pub fn take_operands(&mut self) -> Result<()> {
        let Invocation { task, paths, request, .. } = &mut self.invocation;
        self.given.has_needles = !self.needles.words.is_empty() || !self.needles.lists.is_empty();
        if task.takes_needles() {
            let has_tests =
                [Setting::TimeWindow, Setting::Fields, Setting::CountBy, Setting::Aggregate, Setting::ChosenFields]
                    .into_iter()
                    .any(|test| request.has(test));
            let reads_terminal = request.directories != Directories::Recurse && io::stdin().is_terminal();
            if let [only] = &paths[..]
                && has_tests
                && !self.given.has_needles
                && Path::new(only).is_file()
                && reads_terminal
            {
                bail!(
                    "'{0}' is taken for the needle; to select every line of that file, give an empty one: '' {0}",
                    only.display()
                );
            }
            self.needles.take_operand(paths)?;
        }
        *paths = std::mem::take(paths).into_iter().flat_map(process::expand_wildcards).collect();
        let from_stdin = self.path_lists.iter().filter(|list| list.path == Path::new("-")).count();
        if from_stdin > 0 && (from_stdin > 1 || self.needles.reads_stdin() || paths.iter().any(|path| path == "-")) {
            bail!("standard input cannot give the paths and be read for something else too");
        }
        for PathList { path, line_end } in &self.path_lists {
            // A file that is called `-` in a list is a file.
            let operand = |path: PathBuf| if path == Path::new("-") { "./-".into() } else { path.into() };
            paths.extend(read_path_list(path, *line_end)?.into_iter().map(operand));
        }
        self.invocation.has_path_list = !self.path_lists.is_empty();
        Ok(())
    }

    /// Asks for what the format needs, refuses flags that have no meaning together, and reads the needles.
    pub fn finish(self, mut format: Format) -> Result<Invocation> {
        let Self { mut invocation, layout, needles, warnings, given, unit, .. } = self;
        let request = &mut invocation.request;
        if !invocation.value_names.is_empty() {
            invocation.count_style = layout.count_style();
            format.row_names = layout.json.then(|| invocation.value_names.fields.clone());
            // A row has the same columns however many inputs there are, so a path or a number must be asked for.
            format.names = layout.names.unwrap_or(Names::Never);
            format.line_numbers = layout.line_number;
            format.layout = Layout::Grep;
        }
        format.heads_commits = format.layout == Layout::Heading && request.report == Report::Results;
        request.excerpt = layout.window.map_or_else(|| layout.excerpt(request, &format), Excerpt::Window);
        request.details = format.details(request.report);
        request.details.first_nul = format.layout == Layout::Json && request.reading.binary != Binary::Text;
        // JSON can hold any line, and a tool that reads it would miss a notice.
        if request.details.first_nul && request.reading.binary == Binary::Notice && !request.details.binary_lines {
            request.reading.binary = Binary::Text;
        }
        let notices = invocation.messages == Messages::Show && !invocation.is_quiet;
        request.listener =
            Warnings { skips: invocation.is_debugging, waits: !invocation.is_quiet, notices, ..warnings }.listener();
        if warnings.advice {
            request.hints = if io::stderr().is_terminal() { Hints::ForPeople } else { Hints::ForScripts };
        }
        needles.add_conditions(request);
        conflicts::check(&invocation, &layout, &given, &unit)?;
        if invocation.task.takes_needles() {
            needles.add_needles(&mut invocation.request, &mut invocation.origins)?;
        }
        Ok(Invocation { format, ..invocation })
    }
}
