//! Searches what a command prints for a file, instead of the file.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::thread::JoinHandle;

use bstr::ByteSlice;

use crate::input::AnyReader;
use crate::sys::{describe, path_of};
use crate::walk::Overrides;

/// By the end of a file's name, the commands for the formats that are not decompressed in process.
const DECOMPRESSORS: [(&str, &str, &[&str]); 2] =
    [(".br", "brotli", &["-d", "-c", "--"]), (".Z", "uncompress", &["-c", "--"])];
/// The ends of the names that ripgrep hands to a decompressor, of the formats that are decompressed in process.
const COMPRESSED_ENDS: [&str; 10] = [".gz", ".tgz", ".bz2", ".tbz2", ".xz", ".txz", ".lz4", ".lzma", ".zst", ".zstd"];
/// This much of what a failed command wrote to standard error is shown.
const MAX_MESSAGE_BYTES: u64 = 4096;

#[derive(Default)]
pub(crate) struct Preprocessors {
    /// The user's command, and the files that it is for if not all.
    pub command: Option<(OsString, Overrides)>,
    pub runs_decompressors: bool,
}

impl Preprocessors {
    pub fn is_empty(&self) -> bool {
        self.command.is_none() && !self.runs_decompressors
    }

    /// Whether it is an error if the file turns out not to be compressed.
    pub fn expects_compression(&self, path: &[u8]) -> bool {
        self.runs_decompressors && COMPRESSED_ENDS.iter().any(|end| path.ends_with(end.as_bytes()))
    }

    /// The command for a file, whose path is its last argument. No shell ever sees that.
    pub fn command_for(&self, path: &[u8]) -> Option<Command> {
        let mut command = match &self.command {
            Some((program, globs)) if globs.admits_file(path) => Command::new(program),
            _ => {
                let (_, program, arguments) =
                    DECOMPRESSORS.iter().find(|(end, ..)| self.runs_decompressors && path.ends_with(end.as_bytes()))?;
                let mut command = Command::new(program);
                command.args(*arguments);
                command
            }
        };
        command.arg(&*path_of(path));
        Some(command)
    }

    /// What the command prints, given the file on its standard input too. `None` if it is a decompressor that is not installed.
    pub(crate) fn run(&self, mut command: Command, file: &File) -> io::Result<Option<AnyReader>> {
        let program = command.get_program().to_owned();
        let mut child = match command.stdin(file.try_clone()?).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn() {
            Err(error) if error.kind() == io::ErrorKind::NotFound && self.command.is_none() => return Ok(None),
            spawned => spawned.map_err(|error| {
                io::Error::other(format!("the command {} could not start: {}", program.display(), describe(&error)))
            })?,
        };
        let (stdout, mut stderr) = child.stdout.take().zip(child.stderr.take()).expect("both are piped");
        let mut reader = CommandReader { program, child, stdout, message: None };
        // A command that fills its standard error would otherwise wait for ever.
        reader.message = Some(std::thread::Builder::new().spawn(move || {
            let mut message = Vec::new();
            let _ = stderr
                .by_ref()
                .take(MAX_MESSAGE_BYTES)
                .read_to_end(&mut message)
                .and_then(|_| io::copy(&mut stderr, &mut io::sink()));
            message
        })?);
        Ok(Some(Box::new(reader)))
    }
}

/// A command's output, which ends with an error if the command fails.
struct CommandReader {
    program: OsString,
    child: Child,
    stdout: ChildStdout,
    message: Option<JoinHandle<Vec<u8>>>,
}

impl Read for CommandReader {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.stdout.read(out)?;
        let Some(status) =
            (count == 0 && !out.is_empty()).then(|| self.child.wait()).transpose()?.filter(|status| !status.success())
        else {
            return Ok(count);
        };
        let message = self.message.take().and_then(|thread| thread.join().ok()).unwrap_or_default();
        let separator = if message.trim().is_empty() { "" } else { ": " };
        Err(io::Error::other(format!(
            "the command {} failed ({status}){separator}{}",
            self.program.display(),
            message.trim().as_bstr()
        )))
    }
}

impl Drop for CommandReader {
    /// A search that has its answer does not wait for the rest of the output.
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}
