//! `--diff` and `--write`.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use anyhow::{Result, anyhow};
use ssearch::command::process::{self, Stdout, Termination, bytes_of};
use ssearch::edit::{DiffLine, EditMode, EditSink, Editor};
use ssearch::request::Ignore;
use ssearch::{CancelToken, SearchError};

use crate::flags::Invocation;
use crate::messages::{self, counted, print_error, report_search_error};
use crate::output::Exit;
use crate::progress;

struct Terminal {
    out: BufWriter<Stdout>,
    is_colored: bool,
    has_failed: bool,
    cancel: CancelToken,
}

impl EditSink for Terminal {
    fn diff_line(&mut self, kind: DiffLine, line: &[u8]) -> io::Result<()> {
        let color: &[u8] = match kind {
            DiffLine::Name if self.is_colored => b"\x1b[1m",
            DiffLine::Hunk if self.is_colored => b"\x1b[36m",
            DiffLine::Removed if self.is_colored => b"\x1b[31m",
            DiffLine::Added if self.is_colored => b"\x1b[32m",
            _ => return self.out.write_all(line),
        };
        [color, line.strip_suffix(b"\n").unwrap_or(line), b"\x1b[m\n"]
            .into_iter()
            .try_for_each(|part| self.out.write_all(part))
    }

    fn diff_end(&mut self) -> io::Result<()> {
        self.out.flush()
    }

    /// Even `-s` does not hide that a file was left out of a change.
    fn error(&mut self, error: SearchError) {
        self.has_failed = true;
        report_search_error(&error);
    }

    fn binary_match(&mut self, path: &Path) {
        print_error(&[&bytes_of(path), b"binary file matches, and is left as it is; -a changes it too"]);
    }

    fn container(&mut self, path: &Path, what: &str) {
        print_error(&[&bytes_of(path), format!("it is {what}, and is left as it is").as_bytes()]);
    }

    fn cancel_token(&self) -> CancelToken {
        self.cancel.clone()
    }
}

/// Makes signals end the edit in good order, rather than the process with new files left behind.
fn cancel_on_signals(cancel: CancelToken) -> io::Result<()> {
    let termination = Termination::new()?;
    termination.catch(true);
    process::fail_on_closed_pipe();
    let wait = move || {
        termination.wait();
        cancel.cancel();
    };
    std::thread::Builder::new().spawn(wait).map(drop)
}

pub(super) fn run(invocation: &Invocation, mode: EditMode) -> Result<Exit> {
    process::keep_freed_memory();
    process::raise_open_file_limit();
    let mut request = invocation.request.clone();
    let bar = invocation.shows_progress.then(|| progress::bar("editing"));
    request.progress = progress::moving(bar.as_ref());
    let editor = Editor::new(&request)?;
    let is_colored = !invocation.format.palette.selected_match.is_plain();
    let out = BufWriter::with_capacity(64 << 10, Stdout::default());
    let mut terminal = Terminal { out, is_colored, has_failed: false, cancel: CancelToken::new() };
    if mode != EditMode::Diff {
        cancel_on_signals(terminal.cancel_token())?;
    }
    let outcome = editor.run(invocation.operands(), mode, &mut terminal);
    bar.inspect(|bar| bar.finish_and_clear());
    // After a failure, what is left in the buffer must not be tried again.
    drop(terminal.out.into_parts());
    if let Err(SearchError::Cancelled) = outcome {
        print_error(&[b"interrupted; no file was changed"]);
        Termination::resend();
    }
    let summary = outcome.map_err(|error| match mode {
        EditMode::Diff => error.into(),
        _ => anyhow!("{}; no file was changed", messages::word(&error.into())),
    })?;
    summary.hint.iter().for_each(messages::report_hint);
    if summary.ignored > 0 && !invocation.is_quiet {
        let passed = counted(summary.ignored, "file or folder", "files or folders");
        let flag = if matches!(request.files.ignore, Ignore::Ripgrep(_)) { "--no-ignore" } else { "--no-gitignore" };
        print_error(&[format!("passed over {passed} that git ignores; {flag} takes those too").as_bytes()]);
    }
    if mode != EditMode::Diff && !invocation.is_quiet && (summary.files > 0 || !terminal.has_failed) {
        let [matches, files] = [counted(summary.matches, "match", "matches"), counted(summary.files, "file", "files")];
        let each =
            summary.spellings.iter().map(|(spelling, count)| format!("{count} {}", String::from_utf8_lossy(spelling)));
        let spellings =
            each.reduce(|all, one| format!("{all}, {one}")).map(|all| format!(" ({all})")).unwrap_or_default();
        print_error(&[format!("replaced {matches} in {files}{spellings}").as_bytes()]);
    }
    Termination::resend();
    Ok(Exit::of(summary.has_matched, terminal.has_failed))
}
