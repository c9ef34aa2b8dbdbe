//! What each of ripgrep's flags does. A later flag undoes an earlier rival.

use std::ffi::OsString;
use std::io::{self, IsTerminal};

use anyhow::{Result, anyhow};
use bstr::ByteVec;

use super::Setting;
use super::flags::Flag;
use crate::cli::args::Args;
use crate::cli::messages::print_error;
use crate::cli::program::Program;
use crate::cli::ripgrep_args::{Engine, RipgrepArgs};
use crate::cli::values::{self, Document, When};
use crate::printer::SortKey;
use crate::searcher::Directories;
use crate::walk::TypeChange;

/// What a search prints. The last flag that says wins.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Output {
    #[default]
    Lines,
    Count,
    CountMatches,
    FilesWith,
    FilesWithout,
    Json,
}

struct Applier {
    args: Args,
    own: RipgrepArgs,
    output: Output,
    unrestricted: u8,
}

fn choose<T: Copy>(text: &str, choices: &[(&str, T)]) -> Result<T, String> {
    let names = || Vec::from_iter(choices.iter().map(|(name, _)| *name)).join(", ");
    choices
        .iter()
        .find(|(name, _)| *name == text)
        .map(|(_, choice)| *choice)
        .ok_or_else(|| format!("choice '{text}' is unrecognized; expected one of {}", names()))
}

/// Unlike ours, ripgrep's sizes have only these suffixes, and fail when they overflow.
fn size(text: &str) -> Result<u64, String> {
    let (digits, shift) = ["K", "M", "G"]
        .iter()
        .zip([10, 20, 30])
        .find_map(|(unit, shift)| Some((text.strip_suffix(unit)?, shift)))
        .unwrap_or((text, 0));
    digits
        .parse::<u64>()
        .ok()
        .and_then(|number| number.checked_mul(1 << shift))
        .ok_or("expected a number of bytes, such as 4096 or 16M".into())
}

impl Applier {
    fn switch(&mut self, name: &str, on: bool) -> Result<(), String> {
        let Self {
            args: Args { matching, printing, layout, context, inputs, engines, about, .. }, own, output, ..
        } = self;
        match name {
            "fixed-strings" => matching.fixed_strings = on,
            "ignore-case" | "case-sensitive" | "smart-case" => {
                matching.ignore_case = name == "ignore-case";
                matching.smart_case = name == "smart-case";
            }
            "word-regexp" | "line-regexp" => {
                matching.word_regexp = name == "word-regexp";
                matching.line_regexp = name == "line-regexp";
            }
            "invert-match" => matching.invert_match = on,
            "stop-on-nonmatch" => {
                own.stops_on_nonmatch = true;
                matching.multiline = false;
            }
            "multiline" => {
                matching.multiline = on;
                own.stops_on_nonmatch &= !on;
            }
            "multiline-dotall" => matching.multiline_dotall = on,
            "pcre2" => own.engine = if on { Engine::Pcre2 } else { Engine::Rust },
            "auto-hybrid-regex" => own.engine = if on { Engine::Auto } else { Engine::Rust },
            "no-unicode" | "no-pcre2-unicode" => matching.no_unicode = on,
            "crlf" => {
                own.is_crlf = on;
                matching.null_data &= !on;
            }
            "null-data" => {
                matching.null_data = true;
                own.is_crlf = false;
            }
            "text" | "binary" => {
                inputs.text = on && name == "text";
                own.searches_binary = on && name == "binary";
            }
            "encoding" => return self.text("encoding", "auto".into()),
            "search-zip" => {
                own.searches_zip = on;
                inputs.pre.take_if(|_| on);
            }
            "pre" => inputs.pre = None,
            "glob-case-insensitive" => own.globs_ignore_case = on,
            "hidden" => own.searches_hidden = on,
            "follow" => inputs.dereference_recursive = on,
            "one-file-system" => inputs.one_file_system = on,
            "unrestricted" => {
                self.unrestricted += 1;
                let implied = ["no-ignore", "hidden", "binary"].get(usize::from(self.unrestricted) - 1);
                return self.switch(implied.ok_or("it can be given at most 3 times")?, true);
            }
            "no-ignore" => {
                let ignore = &mut own.ignore;
                for counts in
                    [&mut ignore.dot, &mut ignore.vcs, &mut ignore.exclude, &mut ignore.global, &mut ignore.parents]
                {
                    *counts = !on;
                }
            }
            "no-ignore-dot" => own.ignore.dot = !on,
            "no-ignore-vcs" => own.ignore.vcs = !on,
            "no-ignore-exclude" => own.ignore.exclude = !on,
            "no-ignore-global" => own.ignore.global = !on,
            "no-ignore-parent" => own.ignore.parents = !on,
            "no-ignore-files" => own.skips_ignore_files = on,
            "no-require-git" => own.ignore.requires_git = !on,
            "ignore-file-case-insensitive" => own.ignore.ignores_case = on,
            "passthru" => {
                printing.passthru = true;
                [&mut context.after_context, &mut context.before_context, &mut context.context]
                    .into_iter()
                    .for_each(|lines| *lines = None);
            }
            "context-separator" => context.no_group_separator = true,
            "only-matching" => printing.only_matching = true,
            "max-columns-preview" => printing.max_columns_preview = on,
            "trim" => printing.trim = on,
            "line-number" | "no-line-number" => own.line_number = Some(name == "line-number"),
            "column" => own.column = Some(on),
            "byte-offset" => layout.byte_offset = on,
            "with-filename" | "no-filename" => {
                layout.with_filename = name == "with-filename";
                layout.no_filename = name == "no-filename";
            }
            "heading" => own.heading = Some(on),
            "null" => layout.null = true,
            "vimgrep" => layout.vimgrep = true,
            "pretty" => {
                printing.color = Some(When::Always);
                own.heading = Some(true);
                own.line_number = Some(true);
            }
            "sort-files" => {
                printing.sort = Some(on.then_some(SortKey::Path));
                printing.sortr = None;
            }
            "count" => *output = Output::Count,
            "count-matches" => *output = Output::CountMatches,
            "files-with-matches" => *output = Output::FilesWith,
            "files-without-match" => *output = Output::FilesWithout,
            "json" if on => *output = Output::Json,
            "json" if *output == Output::Json => *output = Output::Lines,
            "include-zero" => own.includes_zero_counts = on,
            "quiet" => printing.quiet = true,
            "stats" => own.prints_statistics = on,
            "no-messages" => printing.no_messages = on,
            "no-ignore-messages" => own.hides_ignore_messages = on,
            "debug" | "trace" => engines.debug = true,
            "mmap" => engines.no_mmap = !on,
            "files" | "type-list" => {
                inputs.files = name == "files";
                inputs.type_list = name == "type-list";
            }
            "pcre2-version" => own.prints_pcre2_version = true,
            "help" => about.help = true,
            "version" => about.version = true,
            "json" | "line-buffered" | "block-buffered" | "no-config" => {}
            _ => unreachable!("--{name} is in the table of flags"),
        }
        // Whichever flag comes last says what is printed, even after one that lists files.
        if matches!(name, "count" | "count-matches" | "files-with-matches" | "files-without-match")
            || name == "json" && on
        {
            inputs.files = false;
            inputs.type_list = false;
        }
        Ok(())
    }

    fn value(&mut self, name: &str, value: OsString) -> Result<(), String> {
        let Self { args, own, .. } = self;
        match name {
            "regexp" => args.matching.regexp.push(value),
            "file" => args.matching.file.push(value.into()),
            "ignore-file" => own.ignore.files.push(value.into()),
            "hostname-bin" => own.hostname_command = Some(value).filter(|command| !command.is_empty()),
            "pre" => {
                own.searches_zip &= value.is_empty();
                args.inputs.pre = Some(value).filter(|command| !command.is_empty());
            }
            _ => return self.text(name, value.into_string().map_err(|_| "its value is not UTF-8")?),
        }
        Ok(())
    }

    fn text(&mut self, name: &str, text: String) -> Result<(), String> {
        let Self { args: Args { printing, context, inputs, engines, about, .. }, own, .. } = self;
        let number = || values::number(&text).map(Some);
        printing.passthru &= !matches!(name, "after-context" | "before-context" | "context");
        match name {
            "max-count" => printing.max_count = number()?,
            "engine" => {
                own.engine =
                    choose(&text, &[("default", Engine::Rust), ("pcre2", Engine::Pcre2), ("auto", Engine::Auto)])?
            }
            "encoding" => {
                inputs.binary = text == "none";
                inputs.encoding = (text != "none" && text != "auto").then(|| values::encoding(&text)).transpose()?;
            }
            "pre-glob" => inputs.pre_glob.push(text),
            "glob" => inputs.glob.push(text),
            "iglob" => inputs.iglob.push(text),
            "type" => own.type_changes.push(TypeChange::Select(text)),
            "type-not" => own.type_changes.push(TypeChange::Negate(text)),
            "type-add" => own.type_changes.push(TypeChange::Add(text)),
            "type-clear" => own.type_changes.push(TypeChange::Clear(text)),
            "max-depth" => inputs.max_depth = number()?,
            "max-filesize" => inputs.max_filesize = Some(size(&text)?),
            "after-context" => context.after_context = number()?,
            "before-context" => context.before_context = number()?,
            "context" => context.context = number()?,
            "context-separator" => {
                context.group_separator = Some(crate::sys::os_string(&Vec::unescape_bytes(&text)).into_owned());
                context.no_group_separator = false;
            }
            "field-match-separator" => own.match_separator = Some(Vec::unescape_bytes(&text)),
            "field-context-separator" => own.context_separator = Some(Vec::unescape_bytes(&text)),
            "path-separator" => {
                let bytes = Vec::unescape_bytes(&text);
                own.path_separator = if bytes.len() < 2 {
                    bytes.first().copied()
                } else {
                    return Err("a path separator must be exactly one byte".into());
                };
            }
            "replace" => printing.replace = Some(text.into()),
            "max-columns" => printing.max_columns = number()?,
            "color" => {
                printing.color = Some(choose(
                    &text,
                    &[("auto", When::Auto), ("always", When::Always), ("ansi", When::Always), ("never", When::Never)],
                )?)
            }
            "colors" => own.colors.push(text),
            "hyperlink-format" => own.hyperlink_format = text,
            "sort" | "sortr" => {
                let key = Some(values::sort_key(&text)?);
                printing.sort = key.filter(|_| name == "sort");
                printing.sortr = key.filter(|_| name == "sortr");
            }
            "threads" => engines.threads = number()?.filter(|&count| count > 0).map(values::in_memory),
            "dfa-size-limit" | "regex-size-limit" => _ = size(&text)?,
            "generate" => {
                let documents = [
                    ("man", Document::Man),
                    ("complete-bash", Document::Bash),
                    ("complete-zsh", Document::Zsh),
                    ("complete-fish", Document::Fish),
                    ("complete-powershell", Document::Powershell),
                ];
                about.generate = Some(choose(&text, &documents)?);
            }
            _ => unreachable!("--{name} is in the table of flags"),
        }
        Ok(())
    }

    /// Fills in the defaults that depend on other flags or on the terminal.
    fn finish(self) -> Args {
        let Self { mut args, mut own, output, .. } = self;
        let Args { matching, printing, layout, inputs, .. } = &mut args;
        let output = match output {
            Output::CountMatches if matching.invert_match => Output::Count,
            Output::Count if printing.only_matching => Output::CountMatches,
            output => output,
        };
        printing.count = output == Output::Count;
        printing.count_matches = output == Output::CountMatches;
        printing.files_with_matches = output == Output::FilesWith;
        printing.files_without_match = output == Output::FilesWithout;
        layout.json = output == Output::Json;
        own.prints_statistics |= layout.json && printing.quiet;
        layout.column = own.column.unwrap_or(layout.vimgrep);
        layout.heading = own.heading.unwrap_or_else(|| io::stdout().is_terminal());
        inputs.directories = Some(Directories::Recurse);
        inputs.decompress |= own.searches_zip;
        if own.globs_ignore_case {
            inputs.iglob.splice(..0, std::mem::take(&mut inputs.glob));
        }
        if own.skips_ignore_files {
            own.ignore.files.clear();
        }
        if !own.hides_ignore_messages && !printing.no_messages {
            own.ignore.on_problem = Some(|file, problem| print_error(&[file, problem.as_bytes()]));
        }
        Args { program: Program::Ripgrep, ripgrep: Some(own), ..args }
    }
}

pub(super) fn settings(args: Args, settings: Vec<(&Flag, Setting)>) -> Result<Args> {
    let mut applier = Applier { args, own: RipgrepArgs::default(), output: Output::default(), unrestricted: 0 };
    for (flag, setting) in settings {
        let applied = match setting {
            Setting::On => applier.switch(flag.long, true),
            Setting::Off => applier.switch(flag.long, false),
            Setting::Value(value) => applier.value(flag.long, value),
        };
        applied.map_err(|cause| anyhow!("error parsing flag --{}: {cause}", flag.long))?;
    }
    Ok(applier.finish())
}

#[test]
fn every_flag_and_negation_is_applied() {
    assert_eq!(super::FLAGS.len(), 104);
    for flag in super::FLAGS {
        let given = if flag.value.is_some() { Setting::Value("1".into()) } else { Setting::On };
        for setting in [given].into_iter().chain(flag.negation.map(|_| Setting::Off)) {
            let refusal = settings(Args::default(), vec![(flag, setting)]).err().map(|error| error.to_string());
            assert!(refusal.is_none_or(|message| message.contains("expected")), "--{}", flag.long);
        }
    }
}
