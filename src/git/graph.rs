//! Walks commits in the order of `git rev-list --date-order`: the newest first, but none before all its children.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::io;

use foldhash::HashMap;
use gix_hash::ObjectId;
use smallvec::SmallVec;

use super::commit::CommitNode;
use super::repository::Repository;

/// Like git, a walk reads this many more excluded commits than their dates call for, in case a clock was wrong.
const EXTRA_EXCLUDED: usize = 5;

/// The commits that lead to one of `included`, and to none of `excluded`.
#[derive(Clone, Default)]
pub(crate) struct CommitRange {
    pub included: Vec<ObjectId>,
    pub excluded: Vec<ObjectId>,
}

/// A commit, with the tree of each parent.
pub(crate) struct WalkedCommit {
    pub node: CommitNode,
    pub parent_trees: SmallVec<[ObjectId; 1]>,
}

struct Vertex {
    node: CommitNode,
    /// `None` until the parents have been read. Those that cannot be are left out.
    parents: Option<SmallVec<[usize; 2]>>,
    is_excluded: bool,
    is_given: bool,
    /// How many of its children have been read and not yet given.
    children: usize,
}

/// Gives the newest commit first, and of two with one date the one that was pushed first.
#[derive(Default)]
struct DateQueue {
    heap: BinaryHeap<(i64, Reverse<usize>, usize)>,
    pushed: usize,
}

impl DateQueue {
    fn push(&mut self, number: usize, vertex: &Vertex) {
        self.pushed += 1;
        self.heap.push((vertex.node.time.instant.seconds, Reverse(self.pushed), number));
    }

    fn pop(&mut self) -> Option<usize> {
        self.heap.pop().map(|(.., number)| number)
    }
}

/// Dates cannot prove that all the children of a commit have been read. But when one commit is left to read and every
/// other leads to it, none of the rest is a child of those others. So the walk reads only as far as the next such commit.
pub(crate) struct DateOrder<'a> {
    repository: &'a Repository,
    vertices: Vec<Vertex>,
    /// `None` for a commit that cannot be read.
    numbers: HashMap<ObjectId, Option<usize>>,
    /// The commits whose parents have yet to be read.
    frontier: DateQueue,
    has_exclusions: bool,
    due: VecDeque<io::Result<WalkedCommit>>,
    /// The excluded parents of the commits that were given.
    boundary: Vec<ObjectId>,
}

impl<'a> DateOrder<'a> {
    pub fn new(repository: &'a Repository, range: &CommitRange) -> Self {
        let mut walk = Self {
            repository,
            vertices: Vec::new(),
            numbers: HashMap::default(),
            frontier: DateQueue::default(),
            has_exclusions: !range.excluded.is_empty(),
            due: VecDeque::new(),
            boundary: Vec::new(),
        };
        range.included.iter().for_each(|&id| _ = walk.discover(id));
        for &id in &range.excluded {
            walk.discover(id).into_iter().for_each(|number| walk.exclude(number));
        }
        walk
    }

    fn discover(&mut self, id: ObjectId) -> Option<usize> {
        *self.numbers.entry(id).or_insert_with(|| {
            let node = self.repository.node(id).map_err(|error| self.due.push_back(Err(error))).ok()?;
            let number = self.vertices.len();
            self.vertices.push(Vertex { node, parents: None, is_excluded: false, is_given: false, children: 0 });
            self.frontier.push(number, &self.vertices[number]);
            Some(number)
        })
    }

    /// Excludes a commit, and those of its ancestors that have been read.
    fn exclude(&mut self, number: usize) {
        let mut left = vec![number];
        while let Some(vertex) = left.pop().map(|number| &mut self.vertices[number]) {
            if !std::mem::replace(&mut vertex.is_excluded, true) {
                left.extend(vertex.parents.iter().flatten());
            }
        }
    }

    /// Reads commits until the order of those is certain, and gives them.
    fn read_segment(&mut self) -> Vec<usize> {
        let mut segment = Vec::new();
        let (mut has_root, mut oldest, mut extra) = (false, i64::MAX, EXTRA_EXCLUDED);
        while let Some(number) = self.frontier.pop() {
            let ids = self.vertices[number].node.parents.clone();
            let parents = SmallVec::from_iter(ids.into_iter().filter_map(|id| self.discover(id)));
            has_root |= parents.is_empty();
            if self.vertices[number].is_excluded {
                parents.iter().for_each(|&parent| self.exclude(parent));
            } else {
                oldest = oldest.min(self.vertices[number].node.time.instant.seconds);
                segment.push(number);
            }
            self.vertices[number].parents = Some(parents);
            if self.has_exclusions {
                let is_past = |&(date, _, number): &(i64, _, usize)| date < oldest && self.vertices[number].is_excluded;
                extra = if self.frontier.heap.iter().all(is_past) { extra - 1 } else { EXTRA_EXCLUDED };
                if extra == 0 {
                    self.frontier.heap.clear();
                }
            } else if self.frontier.heap.len() == 1 && !has_root {
                break;
            }
        }
        segment.retain(|&number| !self.vertices[number].is_excluded);
        segment
    }

    /// Kahn's algorithm, with the newest of the commits that have no children left first.
    fn sort(&mut self, segment: &[usize]) {
        let parents_of = |vertex: &Vertex| vertex.parents.clone().unwrap_or_default();
        for parent in Vec::from_iter(segment.iter().flat_map(|&number| parents_of(&self.vertices[number]))) {
            self.vertices[parent].children += 1;
        }
        let mut ready = DateQueue::default();
        let tips = segment.iter().filter(|&&number| self.vertices[number].children == 0);
        tips.for_each(|&number| ready.push(number, &self.vertices[number]));
        let mut left = segment.len();
        while let Some(number) = ready.pop() {
            left -= 1;
            self.vertices[number].is_given = true;
            let parents = parents_of(&self.vertices[number]);
            for &parent in &parents {
                let vertex = &mut self.vertices[parent];
                vertex.children -= 1;
                if vertex.is_excluded {
                    self.boundary.push(vertex.node.id);
                } else if vertex.children == 0 && vertex.parents.is_some() && !vertex.is_given {
                    ready.push(parent, vertex);
                }
            }
            let parent_trees = parents.iter().map(|&parent| self.vertices[parent].node.tree).collect();
            self.due.push_back(Ok(WalkedCommit { node: self.vertices[number].node.clone(), parent_trees }));
        }
        if left > 0 {
            self.due.push_back(Err(io::Error::other("git's history is damaged: a commit is its own ancestor")));
        }
    }
}

impl Iterator for DateOrder<'_> {
    type Item = io::Result<WalkedCommit>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.due.is_empty() && !self.frontier.heap.is_empty() {
            let segment = self.read_segment();
            self.sort(&segment);
        }
        self.due.pop_front()
    }
}

impl Repository {
    /// Common ancestors of two commits, among which is each that leads to no other.
    pub(super) fn common_ancestors(&self, ours: ObjectId, theirs: ObjectId) -> io::Result<Vec<ObjectId>> {
        let mut walk = DateOrder::new(self, &CommitRange { included: vec![ours], excluded: vec![theirs] });
        let own = walk.by_ref().try_fold(0, |count, commit| commit.map(|_| count + 1))?;
        Ok(if own == 0 { vec![ours] } else { walk.boundary })
    }

    /// The newest common ancestor that is no ancestor of another.
    pub fn merge_base(&self, ours: ObjectId, theirs: ObjectId) -> io::Result<Option<CommitNode>> {
        let included = if ours == theirs { vec![ours] } else { self.common_ancestors(ours, theirs)? };
        let first = DateOrder::new(self, &CommitRange { included, excluded: Vec::new() }).next();
        Ok(first.transpose()?.map(|commit| commit.node))
    }
}
