//! Lowers our own flags, which both front ends take, and completes what a front end has made of them.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail};
use bstr::ByteSlice;
use ssearch::command::process;
use ssearch::command::settings::{AppliesTo, Directories, Hints, LineEnd, read_glob_list, read_path_list};
use ssearch::edit::EditMode;
use ssearch::index::{Freshness, IndexDirectory, IndexUse};
use ssearch::request::Excerpt;
use ssearch::request::{
    Aggregate, Binary, Boundary, Case, Context, CountKey, Distance, FileFilter, Ignore, LogOptions, Multiline,
    NameGlob, NeedleForm, Overlap, PatternOptions, Reading, Records, Report, SequenceOptions, Sort, TypeChange, Unit,
};
use ssearch::{Request, Setting, Syntax};

use super::args::{self, Args, FileGlob};
use super::conflicts::{self, Given};
use super::invocation::{Invocation, Manual, Task};
use super::layout::LayoutFlags;
use super::needles::NeedleFlags;
use super::values::in_memory;
use crate::messages::Warnings;
use crate::printer::{Format, Layout, Messages, Names, ValueNames};

/// An invocation that a front end may still change.
#[derive(Default)]
pub(super) struct Draft {
    pub invocation: Invocation,
    pub layout: LayoutFlags,
    pub needles: NeedleFlags,
    pub warnings: Warnings,
    pub given: Given,
    pub label: Option<Vec<u8>>,
    pub path_lists: Vec<PathList>,
}

/// A file that names paths to search.
pub(super) struct PathList {
    pub path: PathBuf,
    pub line_end: LineEnd,
}

fn bytes(text: &std::ffi::OsString) -> Vec<u8> {
    text.as_encoded_bytes().into()
}

/// The first value whose flag was given.
fn first_given<T, const N: usize>(rivals: [(bool, T); N]) -> Option<T> {
    rivals.into_iter().find(|(is_given, _)| *is_given).map(|(_, value)| value)
}

fn parse_each<T>(flag: &str, texts: &[Vec<u8>], parse: fn(&[u8]) -> Result<T, ssearch::Error>) -> Result<Vec<T>> {
    texts
        .iter()
        .map(|text| parse(text).map_err(|cause| anyhow!("invalid value '{}' for '{flag}': {cause}", text.as_bstr())))
        .collect()
}

/// Whether the search is one of a git repository, where no path means the current directory.
pub(super) fn reads_repository(request: &Request) -> bool {
    [Setting::History, Setting::Revisions, Setting::Changes].into_iter().any(|setting| request.has(setting))
}

fn version() -> String {
    let widths = process::vector_widths().0.join(" ");
    let jit = if process::pcre2_has_jit() { "with" } else { "without" };
    format!(
        "ssearch {}\nvector widths: {widths}\nPCRE2 {}, {jit} JIT\n",
        env!("CARGO_PKG_VERSION"),
        process::pcre2_version()
    )
}

impl Args {
    fn task(&self) -> Task {
        let Self { about, indexes, inputs, ranking, engines, editing, .. } = self;
        let with_value = (about.generate.map(|document| Task::Manual(Manual::Generate(document, args::command))))
            .or_else(|| about.version.then(|| Task::Manual(Manual::Text(version()))))
            .or(about.help.then_some(Task::Manual(Manual::Help(args::command))))
            .or(indexes.build_index.map(Task::BuildIndex))
            .or(ranking.words.clone().map(Task::Words))
            .or(ranking.terms.clone().map(Task::Terms));
        let switch = first_given([
            (indexes.watch, Task::Watch { is_attached: indexes.foreground }),
            (indexes.unwatch, Task::Unwatch),
            (indexes.unwatch_all, Task::UnwatchAll),
            (indexes.prune_indexes, Task::PruneIndexes),
            (editing.diff && editing.write, Task::Edit(EditMode::DiffAndWrite)),
            (editing.diff, Task::Edit(EditMode::Diff)),
            (editing.write, Task::Edit(EditMode::Write)),
            (indexes.index_info, Task::IndexInfo),
            (indexes.drop_index, Task::DropIndex),
            (inputs.type_list, Task::TypeList),
            (inputs.files, Task::Files),
            (engines.explain, Task::Explain),
            (engines.compare, Task::Compare),
        ]);
        with_value.or(switch).unwrap_or_default()
    }

    fn pattern(&self, pattern: &mut PatternOptions) -> Result<()> {
        let matching = &self.matching;
        let syntaxes = [
            (matching.basic_regexp, Syntax::Basic),
            (matching.extended_regexp, Syntax::Extended),
            (matching.perl_regexp, Syntax::Perl),
        ];
        if syntaxes.iter().filter(|(is_given, _)| *is_given).count() + usize::from(matching.fixed_strings) > 1 {
            bail!("conflicting matchers specified");
        }
        pattern.syntax = first_given(syntaxes);
        pattern.fixed_strings = matching.fixed_strings;
        pattern.form =
            first_given([(matching.hex, NeedleForm::Hex), (!matching.needle_file.is_empty(), NeedleForm::Bytes)])
                .unwrap_or_default();
        pattern.wide = matching.wide;
        pattern.keep_case = self.editing.keep_case;
        pattern.case = first_given([(matching.ignore_case, Case::Insensitive), (matching.smart_case, Case::Smart)])
            .unwrap_or_default();
        pattern.boundary =
            first_given([(matching.line_regexp, Boundary::Line), (matching.word_regexp, Boundary::Word)])
                .unwrap_or(Boundary::Any);
        pattern.unicode = !matching.no_unicode;
        pattern.normalize = matching.normalize;
        let is_raw = self.inputs.binary || pattern.wide || pattern.form != NeedleForm::Text;
        pattern.line_end =
            first_given([(matching.null_data, LineEnd::Nul), (is_raw, LineEnd::Newline)]).unwrap_or(LineEnd::Text);
        if matching.multiline {
            pattern.multiline = if matching.multiline_dotall { Multiline::DotAll } else { Multiline::On };
        }
        pattern.distance = matching.errors.map(Distance::Edits).or(matching.mismatches.map(Distance::Mismatches));
        pattern.algorithm = self.engines.algo.unwrap_or_default();
        Ok(())
    }

    fn unit(&self, pattern: &PatternOptions) -> Unit {
        let Self { sequences, printing, .. } = self;
        let mut options = SequenceOptions::default();
        options.strands = sequences.strand.unwrap_or_default();
        options.iupac = sequences.iupac;
        let lists_occurrences = printing.offsets || pattern.wide || pattern.form != NeedleForm::Text;
        let unit = first_given([
            (sequences.by_id, Unit::SequenceById),
            (sequences.fasta && printing.offsets, Unit::Site(options)),
            (sequences.fasta, Unit::Sequence(options)),
            (lists_occurrences, Unit::Occurrence(if printing.no_overlap { Overlap::Drop } else { Overlap::Keep })),
        ]);
        unit.unwrap_or_default()
    }

    fn files(&self, files: &mut FileFilter) -> Result<()> {
        let inputs = &self.inputs;
        files.follow_links = inputs.dereference_recursive;
        files.devices = inputs.devices.unwrap_or(if files.follow_links { AppliesTo::All } else { AppliesTo::Named });
        for glob in &inputs.file_globs {
            match glob {
                FileGlob::Include(glob) => files.name_globs.push(NameGlob::Include(bytes(glob))),
                FileGlob::Exclude(glob) => files.name_globs.push(NameGlob::Exclude(bytes(glob))),
                FileGlob::ExcludeFrom(path) => {
                    files.name_globs.extend(read_glob_list(path.as_ref())?.into_iter().map(NameGlob::Exclude))
                }
            }
        }
        files.excluded_directories = inputs.exclude_dir.iter().map(bytes).collect();
        files.globs = inputs.glob.clone();
        files.caseless_globs = inputs.iglob.clone();
        files.types.extend(inputs.type_add.iter().cloned().map(TypeChange::Add));
        files.types.extend(inputs.types.iter().cloned().map(TypeChange::Select));
        files.types.extend(inputs.type_not.iter().cloned().map(TypeChange::Negate));
        files.ignore = if inputs.gitignore { Ignore::Git } else { Ignore::Nothing };
        files.edit_ignored = inputs.no_gitignore;
        files.max_depth = inputs.max_depth.map(in_memory);
        files.max_file_size = inputs.max_filesize;
        files.one_file_system = inputs.one_file_system;
        Ok(())
    }

    fn reading(&self, reading: &mut Reading) {
        let inputs = &self.inputs;
        reading.binary = first_given([(inputs.text, Binary::Text), (inputs.skip_binary, Binary::Skip)])
            .or(inputs.binary_files)
            .unwrap_or_default();
        reading.raw = inputs.binary;
        reading.encoding = inputs.encoding;
        reading.decompress = inputs.decompress;
        reading.archives = inputs.archives;
        reading.documents = inputs.documents;
        reading.max_bytes = inputs.max_bytes;
        reading.preprocessor = inputs.pre.clone();
        reading.preprocessor_globs = inputs.pre_glob.clone();
    }

    fn logs(&self, options: &mut LogOptions) {
        let logs = &self.logs;
        options.since = logs.since.clone();
        options.until = logs.until.clone();
        options.time_format = logs.time_format.clone();
        options.time_field = logs.time_field.as_ref().map(bytes);
        options.sorted = logs.sorted;
        options.field_tests = logs.field_tests.iter().map(bytes).collect();
        let by_pattern = logs.record_start.as_ref().map(bytes).map(Records::ByPattern);
        options.records = by_pattern.or(logs.records.then_some(Records::ByTimestamp)).unwrap_or_default();
    }

    fn value_names(&self) -> ValueNames {
        let logs = &self.logs;
        let fields = logs.fields.iter().flat_map(|list| list.as_encoded_bytes().split_str(","));
        ValueNames {
            keys: logs.count_by.iter().map(bytes).collect(),
            aggregates: logs.aggregate.iter().map(bytes).collect(),
            fields: fields.map(|name| name.trim_ascii().into()).collect(),
        }
    }

    fn request(&self) -> Result<Request> {
        let Self { matching, printing, context, inputs, indexes, engines, .. } = self;
        let mut request = Request::default();
        self.pattern(&mut request.pattern)?;
        self.files(&mut request.files)?;
        self.reading(&mut request.reading);
        self.logs(&mut request.logs);
        request.code.show_function = self.code.show_function;
        request.code.function_context = self.code.function_context;
        request.code.only_definitions = self.code.definitions;
        request.code.within = self.code.within.clone();
        request.max_total = self.code.max_total;
        request.git.history = self.git.history;
        request.git.revisions = self.git.rev.iter().map(bytes).collect();
        request.git.changed_since = self.git.changed.as_ref().map(bytes);
        let names = self.value_names();
        let keys = parse_each("--count-by", &names.keys, CountKey::parse)?;
        request.count_by = keys.first().cloned();
        request.values.then_by = keys.into_iter().skip(1).collect();
        request.values.aggregates = parse_each("--aggregate", &names.aggregates, Aggregate::parse)?;
        request.values.fields = parse_each("--fields", &names.fields, CountKey::parse)?;
        request.invert = matching.invert_match;
        request.all_match = matching.all_match;
        request.unit = self.unit(&request.pattern);
        let report = first_given([
            (printing.quiet, Report::Quiet),
            (printing.files_with_matches, Report::FilesWith),
            (printing.files_without_match, Report::FilesWithout),
            (printing.count, Report::Count),
            (printing.count_matches, Report::MatchCount),
        ]);
        request.report = report.unwrap_or_default();
        let before = context.before_context.or(context.context);
        let after = context.after_context.or(context.context);
        let around = before.or(after).map(|_| Context::new(before.unwrap_or(0), after.unwrap_or(0)));
        request.context = if printing.passthru { Some(Context::PASSTHRU) } else { around };
        request.max_count = printing.max_count;
        request.replacement = printing.replace.last().map(bytes);
        request.range = inputs.range.clone();
        request.shard = inputs.shard;
        request.sort = printing.sort.flatten().map(Sort::Ascending).or(printing.sortr.flatten().map(Sort::Descending));
        let unasked = if reads_repository(&request) { Directories::Recurse } else { Directories::Refuse };
        request.directories = inputs.directories.unwrap_or(unasked);
        request.index.directory = indexes.index_dir.clone().map(IndexDirectory::at);
        request.index.when =
            first_given([(indexes.no_index, IndexUse::Never), (indexes.require_index, IndexUse::Always)])
                .unwrap_or_default();
        request.index.freshness = if indexes.trust_index { Freshness::Assume } else { Freshness::Check };
        request.tuning.threads = engines.threads;
        request.tuning.chunk_size = engines.chunk_size;
        request.tuning.memory_map = !engines.no_mmap;
        Ok(request)
    }

    fn layout(&self) -> LayoutFlags {
        let Self { layout, printing, context, .. } = self;
        LayoutFlags {
            json: layout.json,
            vimgrep: layout.vimgrep,
            heading: layout.heading || self.git.history && !layout.no_heading && io::stdout().is_terminal(),
            line_number: layout.line_number,
            column: layout.column,
            byte_offset: layout.byte_offset,
            initial_tab: layout.initial_tab,
            null: layout.null,
            names: first_given([(layout.no_filename, Names::Never), (layout.with_filename, Names::Always)]),
            only_matching: printing.only_matching,
            window: printing.window,
            trim: printing.trim,
            max_columns: printing.max_columns,
            previews: printing.max_columns_preview,
            color: printing.color,
            group_separator: context.group_separator.as_ref().map(bytes),
            no_group_separator: context.no_group_separator,
        }
    }

    pub(super) fn into_draft(self) -> Result<Draft> {
        let mut invocation = Invocation {
            task: self.task(),
            request: self.request()?,
            top: self.logs.top,
            value_names: self.value_names(),
            document: self.ranking.document.unwrap_or_default(),
            messages: if self.printing.no_messages { Messages::Hide } else { Messages::Show },
            is_quiet: self.printing.quiet,
            shows_statistics: self.engines.stats,
            shows_progress: self.engines.progress,
            is_debugging: self.engines.debug,
            ..Invocation::default()
        };
        invocation.build.gram = self.indexes.gram;
        invocation.build.language = self.ranking.language;
        invocation.build.append_only = self.indexes.append_only;
        let layout = self.layout();
        let Self { operands, matching, inputs, .. } = self;
        let lists = |paths: Vec<PathBuf>, line_end| paths.into_iter().map(move |path| PathList { path, line_end });
        Ok(Draft {
            path_lists: lists(inputs.path_lines, LineEnd::Text)
                .chain(lists(inputs.paths_with_nuls, LineEnd::Nul))
                .collect(),
            given: Given {
                has_syntax: invocation.request.pattern.syntax.is_some(),
                has_needles: false,
                replacements: self.printing.replace.len(),
                replacement_like_flag: None,
                no_overlap: self.printing.no_overlap,
                has_document: self.ranking.document.is_some(),
            },
            invocation: Invocation { paths: operands, ..invocation },
            layout,
            needles: NeedleFlags {
                words: matching.regexp,
                lists: matching.file,
                files: matching.needle_file,
                required: matching.and,
                forbidden: matching.not,
                splits_words: false,
            },
            warnings: Warnings::default(),
            label: self.layout.label.as_ref().map(bytes),
        })
    }
}

impl Draft {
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
        let Self { mut invocation, layout, needles, warnings, given, .. } = self;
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
        conflicts::check(&invocation, &layout, &given)?;
        if invocation.task.takes_needles() {
            needles.add_needles(&mut invocation.request, &mut invocation.origins)?;
        }
        Ok(Invocation { format, ..invocation })
    }
}
