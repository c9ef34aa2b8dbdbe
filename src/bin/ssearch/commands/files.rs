//! `--files` and `--type-list`.

use std::io::Write;
use std::ops::ControlFlow;

use anyhow::Result;
use ssearch::command::process::{self, Stdout};
use ssearch::command::results::{FileBatch, Statistics};
use ssearch::list_files;

use crate::flags::Invocation;
use crate::messages::{failure, report_left_out, report_search_error};
use crate::output::{Exit, print};
use crate::printer::{Format, Messages, OutputBuffer};

pub(super) fn types(invocation: &Invocation) -> Result<Exit> {
    let types = invocation.request.files.type_list()?;
    print(|out| types.iter().try_for_each(|(name, globs)| writeln!(out, "{name}: {}", globs.join(", "))))?;
    Ok(Exit::Selected)
}

pub(super) fn list(invocation: &Invocation) -> Result<Exit> {
    let Invocation { request, is_quiet, .. } = invocation;
    // A list of files ends its lines with newlines, whatever ends those of the files.
    let format = Format { terminator: b'\n', is_crlf: false, ..invocation.format.clone() };
    process::keep_freed_memory();
    process::raise_open_file_limit();
    let mut out = Stdout::default();
    let mut written = Ok(());
    let mut has_files = false;
    let mut has_failed = false;
    let receive = |batch: FileBatch| {
        for error in batch.iter().filter_map(|file| file.as_ref().err()) {
            has_failed = true;
            if invocation.messages == Messages::Show {
                report_search_error(error);
            }
        }
        has_files |= batch.iter().any(Result::is_ok);
        let text = OutputBuffer::collect(|out| {
            out.expect(batch.iter().flatten().map(|file| file.as_bytes().len() + 1).sum());
            batch.iter().flatten().for_each(|file| format.listed_name(out, file.as_bytes()));
        });
        written = if *is_quiet { Ok(()) } else { out.write_all(&text) };
        if written.is_err() || *is_quiet && has_files { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    let Statistics { left_out, walks, .. } = list_files(request, invocation.operands(), receive)?;
    super::watch::start_automatically(request, &walks);
    report_left_out(&left_out, None);
    has_files |= left_out.count > 0;
    written.map_err(|error| failure(b"write error", &error))?;
    Ok(Exit::of(has_files, has_failed && !(*is_quiet && has_files)))
}
