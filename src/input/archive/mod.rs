//! Archives: tar and zip. A thread walks one, and those inside it, and hands each file over as it is decompressed.

mod member;
mod sparse;
mod spool;
mod tar;
mod zip;
mod zip_directory;

use std::io::{self, Cursor, Read, Seek};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, TryRecvError, sync_channel};

pub(crate) use self::member::Member;
use self::member::{Abandoned, MemberSender};
pub(super) use self::spool::{Seekable, Spooled, spool};
pub(crate) use self::tar::is_tar;
pub(crate) use self::zip::{Zip, is_zip};
pub(crate) use self::zip_directory::{TAIL_BYTES, has_end_record};
use super::decompress::{Compression, Decompressor};
use super::file::Input;
use super::options::ReadOptions;
use super::stream::{AnyReader, Ended, Wait};

const MAX_DEPTH: usize = 3;
/// This many members may wait to be searched.
const WAITING_MEMBERS: usize = 16;
/// How much of a member is looked at to tell whether it is an archive.
const PEEK_BYTES: u64 = 32 << 10;

/// How many archives are being walked.
static WALKS: AtomicUsize = AtomicUsize::new(0);

pub(crate) enum Archive {
    Stream(AnyReader),
    ZipFile(Box<dyn Seekable>),
}

/// A stream that has been read to its end, to see whether it is a zip.
pub(super) enum Probed {
    Zip(Box<dyn Seekable>, io::Result<()>),
    Other(AnyReader),
}

/// Whether a stream that starts so, and is no tar, has to be [`probe`]d.
pub(super) fn needs_probe(head: &[u8]) -> bool {
    !is_tar(head) && !is_zip(head) && zip::may_have_prefix(head)
}

pub(super) fn probe(reader: impl Read) -> Probed {
    let Spooled { mut bytes, outcome } = spool(reader);
    if zip::ends_with_zip(&mut bytes) {
        return Probed::Zip(bytes, outcome);
    }
    let outcome = bytes.rewind().and(outcome);
    Probed::Other(Box::new(bytes.chain(Ended(Some(outcome)))))
}

/// The archive, if a regular file that starts with `head` is a zip.
pub(super) fn zip_file(input: &Input, head: &[u8]) -> Option<Archive> {
    let mut file = (!is_tar(head)).then(|| Input { origin: Some(0), ..input.clone() }.reader(0))?;
    (is_zip(head) || zip::ends_with_zip(&mut file)).then(|| Archive::ZipFile(Box::new(file)))
}

/// Takes each file of an archive: its name, when it was last changed, and its stored bytes or why they cannot be read.
type Visit<'a> = &'a mut dyn FnMut(&[u8], Option<i64>, io::Result<&mut dyn Read>) -> Result<(), Abandoned>;

/// Why a walk ended early.
enum Stop {
    Failed(io::Error),
    Abandoned,
}

impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Self {
        Self::Failed(error)
    }
}

impl From<Abandoned> for Stop {
    fn from(_: Abandoned) -> Self {
        Self::Abandoned
    }
}

/// What the name filters say of a file, from the least against it to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Choice {
    Included,
    /// Only other names were asked for, so it is opened only if it is an archive.
    PassedOver,
    Excluded,
}

/// What the name filters say of a member's path.
pub(crate) type Chooser = Arc<dyn Fn(&[u8]) -> Choice + Send + Sync>;

/// Tells whether a zip is to be handed over whole, and gives it back.
pub(super) type ZipTest = fn(Box<dyn Seekable>) -> (Box<dyn Seekable>, bool);

struct Walker {
    sender: MemberSender,
    chooser: Chooser,
    is_whole: ZipTest,
}

/// A reader's first bytes, and all that it gives. An error among the first comes again in its place.
fn peek<'a>(mut reader: impl Read + 'a) -> (Vec<u8>, Box<dyn Read + 'a>) {
    let mut head = Vec::new();
    let rest: Box<dyn Read> = match reader.by_ref().take(PEEK_BYTES).read_to_end(&mut head) {
        Ok(_) => Box::new(reader),
        Err(error) => Box::new(Ended(Some(Err(error)))),
    };
    (head.clone(), Box::new(Cursor::new(head).chain(rest)))
}

impl Walker {
    /// Hands over the files of the archive that `walk` goes through, which lies inside `depth` others.
    fn archive(
        &self,
        name: &[u8],
        depth: usize,
        walk: impl FnOnce(Visit) -> Result<(), Stop>,
    ) -> Result<(), Abandoned> {
        if depth == MAX_DEPTH {
            return self.sender.fail(name, io::Error::other("archives nest over the limit of 3 deep"));
        }
        let walked = walk(&mut |path, changed, content| {
            let name = [name, b"{", path, b"}"].concat();
            match ((self.chooser)(path), content) {
                (Choice::Excluded, _) => Ok(()),
                (_, Err(error)) => self.sender.fail(&name, error),
                (choice, Ok(content)) => self.file(&name, changed, depth + 1, choice, content),
            }
        });
        match walked {
            Ok(()) => Ok(()),
            Err(Stop::Failed(error)) => self.sender.fail(name, error),
            Err(Stop::Abandoned) => Err(Abandoned),
        }
    }

    fn file(
        &self,
        name: &[u8],
        changed: Option<i64>,
        depth: usize,
        choice: Choice,
        stored: &mut dyn Read,
    ) -> Result<(), Abandoned> {
        let (mut head, mut content) = peek(stored);
        if let Some(compression) = Compression::of(&head).filter(|_| !is_tar(&head)) {
            (head, content) = peek(Decompressor::new(content, compression));
        }
        let walk_zip = |bytes, outcome: io::Result<()>| {
            // The error that cut the stream short says more than the zip's own.
            self.archive(name, depth, |visit| match zip::walk(bytes, visit) {
                Err(Stop::Abandoned) => Err(Stop::Abandoned),
                walked => outcome.map_err(Stop::from).and(walked),
            })
        };
        if is_tar(&head) {
            return self.archive(name, depth, |visit| tar::walk(content, visit));
        } else if is_zip(&head) {
            let Spooled { bytes, outcome } = spool(content);
            match (self.is_whole)(bytes) {
                (bytes, true) if outcome.is_ok() => content = bytes,
                (bytes, _) => return walk_zip(bytes, outcome),
            }
        } else if needs_probe(&head) {
            match probe(content) {
                Probed::Zip(bytes, outcome) => return walk_zip(bytes, outcome),
                Probed::Other(reader) => content = reader,
            }
        }
        if choice == Choice::Included { self.sender.send(name, changed, content) } else { Ok(()) }
    }
}

enum State {
    Unstarted(Archive, Chooser),
    Walking(Receiver<Member>),
    Ended,
}

/// The files of an archive, in their stored order.
pub(crate) struct Members {
    name: Vec<u8>,
    state: State,
    is_whole: ZipTest,
}

pub(crate) enum Next {
    Member(Member),
    /// Going on would mean waiting.
    NotYet,
    End,
}

impl Members {
    pub fn new(name: &[u8], archive: Archive, chooser: Chooser, reading: &ReadOptions) -> Self {
        // Only a search that asked for archives, and not for documents, takes an Office file for a zip.
        let is_whole =
            if reading.documents || !reading.archives { super::document::is_package } else { |zip| (zip, false) };
        Self { name: name.into(), state: State::Unstarted(archive, chooser), is_whole }
    }

    fn start(&mut self) -> io::Result<()> {
        let State::Unstarted(archive, chooser) = std::mem::replace(&mut self.state, State::Ended) else {
            return Ok(());
        };
        let (sender, receiver) = sync_channel(WAITING_MEMBERS);
        let name = self.name.clone();
        let walker = Walker { sender: MemberSender(sender), chooser, is_whole: self.is_whole };
        let walk = move || {
            let _ = match archive {
                Archive::Stream(mut reader) => walker.file(&name, None, 0, Choice::Included, &mut reader),
                Archive::ZipFile(file) => walker.archive(&name, 0, |visit| zip::walk(file, visit)),
            };
            WALKS.fetch_sub(1, Relaxed);
        };
        WALKS.fetch_add(1, Relaxed);
        std::thread::Builder::new().spawn(walk)?;
        self.state = State::Walking(receiver);
        Ok(())
    }

    /// Unless it may wait, it starts its walk only if fewer than `threads` are under way.
    pub fn next(&mut self, wait: Wait, threads: usize) -> Next {
        if matches!(self.state, State::Unstarted(..))
            && (wait == Wait::Allowed || WALKS.load(Relaxed) < threads)
            && let Err(error) = self.start()
        {
            return Next::Member(Member { name: self.name.clone(), changed: None, content: Err(error) });
        }
        match &self.state {
            State::Unstarted(..) => Next::NotYet,
            State::Walking(members) if wait == Wait::Allowed => members.recv().map_or(Next::End, Next::Member),
            State::Walking(members) => match members.try_recv() {
                Ok(member) => Next::Member(member),
                Err(TryRecvError::Empty) => Next::NotYet,
                Err(TryRecvError::Disconnected) => Next::End,
            },
            State::Ended => Next::End,
        }
    }
}
