//! The flags that have no meaning in some tasks or kinds of output. The library refuses the others.

use anyhow::{Result, bail};
use ssearch::command::settings::{Report, Setting};
use ssearch::request::Unit;

use super::invocation::{Invocation, Task};
use super::layout::{LayoutFlags, lists_occurrences};
use super::unit::UnitFlags;
use crate::messages::refusal;

/// What only our own flags can say, and the request does not keep.
#[derive(Default)]
pub(super) struct Given {
    pub has_syntax: bool,
    pub has_rival_syntaxes: bool,
    pub has_needles: bool,
    pub replacements: usize,
    /// A replacement that was more likely meant as a flag, as it was written.
    pub replacement_like_flag: Option<String>,
}

pub(super) fn check(invocation: &Invocation, layout: &LayoutFlags, given: &Given, unit: &UnitFlags) -> Result<()> {
    use Setting::{History, Occurrences, Sequences, Window, Words};
    let Invocation { task, request, .. } = invocation;
    refuse_idle_flags(invocation)?;
    let is_by_words = matches!(task, Task::Words(_) | Task::Terms(_));
    if !is_by_words && !task.takes_needles() {
        return Ok(());
    }
    if matches!(task, Task::Edit(_)) {
        let is_list = !matches!(request.report, Report::Results | Report::Quiet);
        let outputs = [("-o", layout.only_matching), ("--json", layout.json), ("-c, -l or -L", is_list)];
        if let Some((flag, _)) = outputs.into_iter().find(|&(_, is_given)| is_given) {
            bail!(refusal(flag, Setting::Editing));
        } else if request.replacement.is_none() {
            bail!("--diff and --write need --replace");
        } else if given.replacements > 1 {
            bail!("a second --replace would serve every needle; make one change at a time");
        } else if let Some(text) = &given.replacement_like_flag {
            bail!("'{text}' is taken for the replacement; if it is one, write --replace={text}");
        }
    }
    let shows_parts = layout.only_matching || layout.json;
    let conflicts: [(&str, bool, &[Setting]); _] = [
        ("-n", layout.line_number, &[Sequences]),
        ("-b", layout.byte_offset, &[Sequences, History]),
        ("--vimgrep", layout.vimgrep, &[Occurrences, Sequences, History]),
        ("--column", layout.column, &[Occurrences, Sequences, History]),
        ("-c or -L", matches!(request.report, Report::Count | Report::FilesWithout), &[History]),
        ("--heading", layout.heading, &[Sequences]),
        ("-G, -E or -P", given.has_syntax, &[Words]),
        ("another needle", given.has_needles, &[Words]),
        ("-o", layout.only_matching, &[Words]),
        ("without -O, -o or --json", shows_parts && !matches!(request.unit, Unit::Site(_)), &[Sequences]),
        ("--no-overlap", unit.no_overlap, &[Sequences]),
        ("-L", request.report == Report::FilesWithout, &[Words]),
        ("-m; see --top", request.max_count.is_some(), &[Words]),
        ("--compare", matches!(task, Task::Compare), &[Sequences, History, Setting::Revisions, Setting::Changes]),
        ("--top", invocation.top.is_some(), &[Setting::Shard]),
        (
            "--trim or --max-columns",
            layout.trim || layout.max_columns.is_some(),
            &[Occurrences, Sequences, Words, Window],
        ),
    ];
    let is_asked = |&&with: &&Setting| match with {
        Words => is_by_words,
        Occurrences => lists_occurrences(request) && !is_by_words,
        _ => request.has(with) && !is_by_words,
    };
    for (flag, _, rivals) in conflicts.into_iter().filter(|&(_, is_given, _)| is_given) {
        if let Some(&with) = rivals.iter().find(is_asked) {
            bail!(refusal(flag, with));
        }
    }
    if request.has(Setting::TimeFormat) && !request.reads_times() {
        bail!(
            "--time-format and --time-field need a flag that reads times: --since, --until, --records, --sort time or --count-by minute"
        );
    }
    if layout.window.is_some() && layout.json && !lists_occurrences(request) {
        bail!("--json gives whole lines; with --window it needs -O");
    }
    if !is_by_words {
        request.validate()?;
    }
    Ok(())
}

/// Refuses the flags that would do nothing in this task.
fn refuse_idle_flags(invocation: &Invocation) -> Result<()> {
    let Invocation { task, request, build, top, document, .. } = invocation;
    let ranks = matches!(task, Task::Words(_) | Task::Terms(_));
    let builds = matches!(task, Task::BuildIndex(_) | Task::Watch);
    let is_search = task.takes_needles();
    let idle = [
        ("--top", top.is_some() && !ranks && !request.has(Setting::CountBy), "it is for --count-by and --words"),
        ("--document", document.is_some() && !ranks, "it is for --words"),
        ("--language", build.language.is_some() && is_search, "it is for --words"),
        ("--history, --rev or --changed", request.git.is_on() && !is_search && !ranks, "it is for a search"),
        ("--gram", build.gram.is_some() && !builds, "it is for --build-index"),
        ("--pre", builds && request.has(Setting::Preprocessor), "an index holds the files' own bytes"),
        ("--encoding", builds && request.has(Setting::Encoding), "an index holds the files' own bytes"),
    ];
    match idle.into_iter().find(|&(_, is_idle, _)| is_idle) {
        Some((flag, _, reason)) => bail!("{flag} has no effect here: {reason}"),
        None => Ok(()),
    }
}
