//! The parallel work of a scan, and its results.

use std::collections::VecDeque;
use std::io;
use std::sync::Arc;

use super::api::events::{Notice, SkipReason};
use super::api::operand::Target;
use super::hints::InputHint;
use super::job::Job;
use super::open::documents::DocumentInput;
use super::open::text::TextInput;
use super::search::findings::Findings;
use crate::index::{Content, IndexedRange, OperandIndex};
use crate::input::{AnyReader, Chunk, Members, Stream};
use crate::pipeline::Footprint;

/// Small files are searched this many to a task, unless their results take more than `BATCH_BYTES`.
pub(super) const BATCH_FILES: usize = 32;
pub(super) const BATCH_BYTES: usize = 1 << 20;

pub(super) enum ScanTask {
    Operands(VecDeque<Target>, Option<Arc<OperandIndex>>),
    /// Errors and notices from before the scan began.
    Report(Vec<Piece>),
    Texts(VecDeque<TextInput>),
    Document(Box<DocumentInput>),
    /// The members of an archive that are still to be opened.
    Members(Members),
    /// Text at hand, to be cut into chunks.
    Cut(UncutText),
    Search(Arc<Job>, Vec<PendingChunk>),
    Read(Arc<Job>, Box<Stream<AnyReader>>),
}

pub(super) struct UncutText {
    pub job: Arc<Job>,
    pub rest: PendingChunk,
    /// What an index knows of the text, if one was asked.
    pub ranges: VecDeque<IndexedRange>,
}

pub(super) struct PendingChunk {
    pub chunk: Chunk,
    pub content: Content,
    /// The offset of a NUL in the chunk's first line, once that has been found.
    pub nul: Option<u64>,
    /// The error that ended the input after this chunk.
    pub error: Option<io::Error>,
}

impl PendingChunk {
    pub fn new(chunk: Chunk) -> Self {
        Self { chunk, content: Content::Unknown, nul: None, error: None }
    }

    /// Cuts the part at `at`, keeping what comes after and returning what comes before.
    pub fn split_front(&mut self, at: usize, content: Content) -> Self {
        let error = self.error.take_if(|_| at == self.chunk.own.end);
        Self { chunk: self.chunk.split_front(at), content, nul: self.nul, error }
    }
}

/// A result that waits for its turn in the merge.
pub(super) enum Piece {
    Ready(Notice),
    Hint(InputHint),
    /// The input cannot be read on.
    Failed(Arc<Job>, io::Error),
    Chunk {
        job: Arc<Job>,
        chunk: Chunk,
        findings: Findings,
        nul: Option<u64>,
        error: Option<io::Error>,
    },
}

impl Piece {
    pub fn footprint(&self) -> usize {
        match self {
            Self::Ready(_) | Self::Hint(_) | Self::Failed(..) => size_of::<Self>(),
            Self::Chunk { chunk, findings, .. } => size_of::<Self>() + chunk.footprint() + findings.footprint(),
        }
    }
}

impl Footprint for Vec<Piece> {
    fn footprint(&self) -> usize {
        self.iter().map(Piece::footprint).sum()
    }
}

/// What a task has produced. Its pieces come before its tasks in the order.
#[derive(Default)]
pub(super) struct TaskOutput {
    pub pieces: Vec<Piece>,
    pub tasks: Vec<ScanTask>,
    pub inputs: u64,
    pub read: u64,
    pub skipped: u64,
}

impl TaskOutput {
    pub fn skip(&mut self, path: &[u8], reason: SkipReason) {
        self.pieces.push(Piece::Ready(Notice::Skipped(path.into(), reason)));
    }
}

/// Groups operands into tasks. A directory ends its group, so that what follows need not wait for it.
pub(super) fn batches(operands: Vec<Target>, index: Option<&Arc<OperandIndex>>) -> Vec<ScanTask> {
    let mut tasks = Vec::new();
    let mut batch = VecDeque::new();
    let last = operands.len();
    for (number, operand) in (1..).zip(operands) {
        let is_directory = matches!(&operand, Target::Entry(entry) if entry.is_directory());
        batch.push_back(operand);
        if is_directory || batch.len() == BATCH_FILES || number == last {
            tasks.push(ScanTask::Operands(std::mem::take(&mut batch), index.cloned()));
        }
    }
    tasks
}
