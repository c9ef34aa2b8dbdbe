//! `--words` and `--terms`.

use std::time::Instant;

use anyhow::Result;
use ssearch::SearchError;
use ssearch::command::process;
use ssearch::command::settings::Report;
use ssearch::ranking::{Ranked, WordSearch, Words};

use crate::flags::{Invocation, in_memory};
use crate::messages::report_search_error;
use crate::output::{Exit, print, print_statistics, seconds};
use crate::printer::{Format, Messages, OutputBuffer, RankedFormat};

const DEFAULT_TOP: u64 = 10;

fn print_terms(format: &Format, ranked: &Ranked) -> Result<()> {
    print(|out| {
        for (number, (term, frequency)) in ranked.terms().enumerate() {
            let mut written =
                out.write_all(&OutputBuffer::collect(|out| RankedFormat(format).term(out, term, frequency)));
            ranked.postings(number, |posting| {
                if written.is_ok() {
                    written =
                        out.write_all(&OutputBuffer::collect(|out| RankedFormat(format).posting(out, term, &posting)));
                }
            });
            written?;
        }
        Ok(())
    })
}

pub(super) fn run(invocation: &Invocation, words: Words) -> Result<Exit> {
    let started = Instant::now();
    let Invocation { request, format, .. } = invocation;
    process::keep_freed_memory();
    process::raise_open_file_limit();
    let search = WordSearch::new(request, words, invocation.build.language.unwrap_or_default(), invocation.operands())?;
    // The end of the process frees thousands of small lists sooner than dropping them would.
    let search = &*Box::leak(Box::new(search));
    let mut has_failed = false;
    let mut report = |errors: &[SearchError]| {
        has_failed |= !errors.is_empty();
        errors.iter().filter(|_| invocation.messages == Messages::Show).for_each(report_search_error);
    };
    report(&search.errors);

    let ranked = search.rank(invocation.document.unwrap_or_default());
    let top = in_memory(invocation.top.unwrap_or(DEFAULT_TOP));
    match request.report {
        Report::Quiet => {}
        _ if matches!(words, Words::Any(_)) => print_terms(format, &ranked)?,
        Report::Count => print(|out| writeln!(out, "{}", ranked.count()))?,
        Report::FilesWith => print(|out| {
            ranked
                .files()
                .take(top)
                .try_for_each(|path| out.write_all(&OutputBuffer::collect(|out| format.listed_name(out, path))))
        })?,
        _ => {
            let (documents, errors) = ranked.best(top);
            report(&errors);
            let line = |document| OutputBuffer::collect(|out| RankedFormat(format).document(out, document));
            print(|out| documents.iter().try_for_each(|document| out.write_all(&line(document))))?;
        }
    }
    if invocation.shows_statistics {
        let index = if search.indexes.is_empty() { "none".to_owned() } else { search.indexes.join("; ") };
        print_statistics(&[
            ("engine", &"bm25"),
            ("threads", &search.threads),
            ("index", &index),
            ("bytes read", &search.bytes_read),
            ("bytes skipped", &search.bytes_skipped),
            ("matches", &ranked.count()),
            ("time", &seconds(started.elapsed())),
        ]);
    }
    let has_selected = ranked.count() > 0;
    Ok(Exit::of(has_selected, has_failed && !(invocation.is_quiet && has_selected)))
}
