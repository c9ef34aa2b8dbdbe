//! The front end under our own name and grep's.

use std::ffi::OsString;
use std::io::{self, IsTerminal};

use anyhow::{Result, bail};
use ssearch::Request;
use ssearch::command::process::is_utf8_locale;
use ssearch::command::settings::{AppliesTo, Directories, LineEnd, NeedleForm, Report, Setting};
use ssearch::request::{Boundary, Context, TypeChange};

use super::draft::{About, ContextFlags, Draft};
use super::invocation::{Invocation, Manual, Task};
use super::needles::Wording;
use super::parser::{self, Convention};
use super::program::Program;
use super::values::When;
use super::{manual, slips, table};
use crate::messages::{Warnings, print_error};
use crate::printer::{Layout, Messages, Palette};

fn palette(program: Program, invert: bool) -> Palette {
    let variable = |name| std::env::var(name).unwrap_or_default();
    let colors = variable("GREP_COLORS");
    let old = variable("GREP_COLOR");
    if !program.is_grep() || old.is_empty() || !old.bytes().all(|byte| byte.is_ascii_digit() || byte == b';') {
        return Palette::new(&colors, invert);
    }
    let sets = |name: &str| colors.split(':').any(|entry| entry.starts_with(name));
    if !(sets("mt=") || sets("ms=") && sets("mc=")) {
        print_error(&[format!("warning: GREP_COLOR='{old}' is deprecated; use GREP_COLORS='mt={old}'").as_bytes()]);
    }
    Palette::new(&format!("mt={old}:{colors}"), invert)
}

/// Whether grep would see that no line can be selected.
fn cannot_select(request: &Request) -> bool {
    let matches_all = || {
        request.needles().len() > 0
            && request.needles().all(<[u8]>::is_empty)
            && request.pattern.boundary == Boundary::Any
            && request.pattern.distance.is_none()
            && request.required.is_empty()
            && request.forbidden.is_empty()
    };
    request.max_count == Some(0) || if request.invert { matches_all() } else { request.needles().len() == 0 }
}

/// Sets what depends on several flags, where grep's rules and defaults are not ripgrep's.
fn apply_grep_rules(draft: &mut Draft) {
    let Invocation { task, request, is_quiet, .. } = &mut draft.invocation;
    if let Some(about) = draft.about {
        *task = Task::Manual(match about {
            About::Help => Manual::Help(manual::command),
            About::ShortVersion | About::Version | About::Pcre2Version => Manual::Text(manual::version()),
            About::Generate(file) => Manual::Generate(file, manual::command),
        });
    }
    let is_raw = request.reading.raw || request.has(Setting::ByteNeedles);
    request.pattern.line_end = draft.line_end.unwrap_or(if is_raw { LineEnd::Newline } else { LineEnd::Text });
    request.reading.binary = draft.binary.unwrap_or_default();
    request.report = is_quiet.then_some(Report::Quiet).or(draft.list).or(draft.count).unwrap_or_default();
    let ContextFlags { before, after, around, passes_through } = draft.context;
    let (before, after) = (before.or(around), after.or(around));
    let context = before.or(after).map(|_| Context::new(before.unwrap_or(0), after.unwrap_or(0)));
    request.context = if passes_through { Some(Context::PASSTHRU) } else { context };
    let files = &mut request.files;
    files.devices = draft.devices.unwrap_or(if files.follow_links { AppliesTo::All } else { AppliesTo::Named });
    // A type that is left out stays out, wherever its flag stands.
    files.types.sort_by_key(|change| matches!(change, TypeChange::Negate(_)));
    draft.layout.heading = draft.heading.unwrap_or(request.git.history && io::stdout().is_terminal());
}

pub(super) fn parse(program: Program, words: Vec<OsString>) -> Result<Invocation> {
    if words == ["-h"] && program == Program::Ssearch {
        return Ok(Invocation { task: Task::Manual(Manual::Summary), ..Invocation::default() });
    }
    let replacement_like_flag = slips::flag_as_replacement(&words, &["--replace"], |name| table::named(name).is_some());
    let mut draft = parser::read(words, Convention::Grep, &[], Draft::new())?;
    if program.is_grep() {
        draft.request().reading.raw = true;
        draft.request().pattern.unicode &= is_utf8_locale();
        draft.layout.color.get_or_insert(When::Never);
    }
    let lacks_multiline = draft.dot_matches_all && !draft.is_multiline;
    let is_fuzzy_multiline = draft.is_multiline && draft.request().pattern.distance.is_some();
    draft.complete_request()?;
    apply_grep_rules(&mut draft);
    draft.given.replacement_like_flag = replacement_like_flag;
    draft.take_operands()?;
    let needs_strings = draft.needs_strings();
    let Draft { invocation, layout, needles, warnings, label, .. } = &mut draft;
    let Invocation { task, request, paths, .. } = invocation;
    if task.takes_needles() && lacks_multiline {
        bail!("--multiline-dotall needs --multiline");
    } else if task.takes_needles() && is_fuzzy_multiline {
        bail!("--multiline cannot be used with -k or --mismatches");
    }
    if request.pattern.syntax.is_none() && !request.pattern.fixed_strings && !needs_strings {
        request.pattern.syntax = program.default_syntax();
    }
    request.pattern.gnu_escapes = program.is_grep();
    request.reading.hide_invalid_text = program.is_grep() && request.pattern.unicode;
    request.refuse_stdout = request.report == Report::Results && request.max_count.is_none_or(|limit| limit > 1);
    // An edit refuses a pasted block, each of whose lines would otherwise be replaced everywhere.
    let keeps_blocks = request.has(Setting::Multiline) || matches!(task, Task::Edit(_));
    needles.splits_words = request.pattern.form != NeedleForm::Hex && !keeps_blocks;
    let advice = program == Program::Ssearch && invocation.messages == Messages::Show;
    *warnings = Warnings { broken_indexes: true, advice, ..Warnings::default() };
    invocation.defaults_to_stdin = request.directories != Directories::Recurse && !matches!(task, Task::Files);
    invocation.stdin_label =
        label.take().unwrap_or_else(|| if layout.json { "<stdin>" } else { "(standard input)" }.into());
    if program.is_grep() {
        invocation.origins.wording = Wording::Each;
    }

    let mut format = layout.format(request, paths.len());
    if format.layout != Layout::Json && layout.is_colored() {
        format.palette = palette(program, request.invert);
    }
    let reports_anyway = request.report == Report::FilesWithout || layout.json || invocation.shows_statistics;
    let mut invocation = draft.finish(format)?;
    invocation.exit_rules.is_hopeless = !reports_anyway && cannot_select(&invocation.request);
    Ok(invocation)
}
