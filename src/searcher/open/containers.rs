//! From an open input to the named texts in it: its own, those of an archive's members, or a document's.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::documents::DocumentInput;
use super::opener::Opener;
use super::start::{Name, OpenInput};
use crate::input::{Container, Member, Members, Next, Opened, Source, Wait};
use crate::pipeline::{Footprint, Turn};
use crate::searcher::api::events::{InputEnd, SkipReason};
use crate::searcher::scan::Scan;
use crate::searcher::tasks::{BATCH_BYTES, BATCH_FILES, ScanTask, TaskOutput};

impl Opener<'_> {
    /// Goes on with contents that need no file of their own, and that were last `changed` at that second.
    pub(super) fn open_contents(&self, name: Name, opened: Opened, changed: Option<i64>, out: &mut TaskOutput) {
        let Scan { compiled, observers, .. } = self.0;
        match opened {
            Opened::Text(source) => self.0.start(name, OpenInput { changed, ..OpenInput::new(source) }, out),
            Opened::Archive(archive) => {
                let rules = Arc::clone(&compiled.config.walk);
                let chooser = Arc::new(move |path: &[u8]| rules.choose_below(path));
                out.tasks.push(ScanTask::Members(Members::new(name.path, archive, chooser, &compiled.config.reading)));
            }
            Opened::Document(stored) => out.tasks.push(ScanTask::Document(
                DocumentInput { path: name.path.into(), is_inside: name.is_inside, stored }.into(),
            )),
            Opened::Shut(container) => {
                let count =
                    if container == Container::Archive { &observers.shut_archives } else { &observers.shut_documents };
                count.fetch_add(u64::from(!name.is_passed_over), Ordering::Relaxed);
                self.0.end(name, InputEnd::default(), out);
            }
        }
    }

    /// Starts on an archive's next members. Gives the rest back if it has none at hand, and may not wait.
    pub fn open_members(&self, mut members: Members, turn: Turn, out: &mut TaskOutput) -> Option<Members> {
        let compiled = self.0.compiled;
        for count in 0..BATCH_FILES {
            // Waiting for the next member before the last one has been read would be waiting for ever.
            let wait = if turn == Turn::Now && count == 0 { Wait::Allowed } else { Wait::Forbidden };
            let Member { name, changed, content } = match members.next(wait, compiled.workers.count()) {
                Next::Member(member) => member,
                Next::NotYet if count == 0 => return Some(members),
                Next::NotYet => break,
                Next::End => return None,
            };
            self.0.observers.members.fetch_add(1, Ordering::Relaxed);
            match content
                .and_then(|content| Source::open_member(content, &compiled.reading(true), compiled.plan.margins))
            {
                Ok(opened) => self.open_contents(Name { is_inside: true, ..Name::given(&name) }, opened, changed, out),
                Err(error) => out.skip(&name, SkipReason::Unreadable(error)),
            }
            if !out.tasks.is_empty() || out.pieces.footprint() >= BATCH_BYTES {
                break;
            }
        }
        out.tasks.push(ScanTask::Members(members));
        None
    }
}
