//! `--watch` outside Linux, where it only keeps the index up to date.

use std::io::{self, BufRead, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::Result;
use indicatif::ProgressBar;

use super::Exit;
use super::args::Args;
use super::indexes::{self, for_each_path};
use crate::index::changes::Registration;
use crate::index::{self, BuildJob, IndexKind};
use crate::pipeline::workers;
use crate::printer::printable;
use crate::sys;

const UPDATE_PERIOD: Duration = Duration::from_secs(60);
const STOP_CHECK_PERIOD: Duration = Duration::from_secs(1);

pub(super) fn run(args: &Args) -> Result<Exit> {
    let index_directory = indexes::index_directory(args)?;
    let rules = args.rules()?;
    let update = |path: &Path| {
        let request = BuildJob {
            kind: IndexKind::Ngram,
            gram: args.indexes.gram,
            language: None,
            update_policy: indexes::update_policy(args, IndexKind::Ngram),
            rules: &rules,
            threads: workers::count(args.engines.threads),
            progress: ProgressBar::hidden(),
            postponed: &Default::default(),
        };
        index::build(&index_directory, path, &request)
    };
    let mut watched = Vec::new();
    let exit = for_each_path(args, "--watch", |path| {
        let started = Instant::now();
        indexes::summarise(args, path, &update(path)?, started);
        if args.indexes.foreground
            && let Some(registration) = Registration::new(&index_directory, path)?
        {
            watched.push((path.canonicalize()?, registration));
            sys::Stdout::default().write_all(&[b"watching ", &printable(&sys::bytes_of(path))[..], b"\n"].concat())?;
        }
        Ok(Exit::Selected)
    })?;
    if !args.indexes.foreground && exit == Exit::Selected {
        start_in_background(args.operands.len())?;
    }
    let mut updated = Instant::now();
    while !watched.is_empty() {
        std::thread::sleep(STOP_CHECK_PERIOD);
        watched.retain(|(path, registration)| path.exists() && registration.is_wanted());
        if updated.elapsed() >= UPDATE_PERIOD {
            // After a failure the earlier index serves, and the next round tries again.
            watched.iter().for_each(|(path, _)| drop(update(path)));
            updated = Instant::now();
        }
    }
    Ok(exit)
}

/// Runs this command again with `--foreground`, and waits until that has ended or is watching so many paths.
fn start_in_background(paths: usize) -> io::Result<()> {
    let mut command = Command::new(std::env::current_exe()?);
    command.arg("--foreground").args(std::env::args_os().skip(1));
    let output = command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?.stdout;
    output
        .into_iter()
        .flat_map(|output| io::BufReader::new(output).split(b'\n').take(paths))
        .try_for_each(|line| line.map(drop))
}

/// Searches here gain nothing from a watcher that would be worth starting one unasked.
pub(super) fn start_automatically(_: &Args) {}
