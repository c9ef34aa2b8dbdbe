//! Finds the commits that a revision, a range or a glob names. Gitoxide parses git's syntax, and calls on this for each step.

use std::io;

use bstr::{BStr, ByteSlice};
use gix_glob::wildmatch;
use gix_hash::{ObjectId, Prefix};
use gix_object::Kind;
use gix_revision::spec::parse::delegate::{self, PeelTo, PrefixHint, ReflogLookup, SiblingBranch, Traversal};
use gix_revision::spec::{self, parse};

use super::commit;
use super::graph::{CommitRange, DateOrder};
use super::repository::Repository;

type Step = gix_error::Result;

/// A commit, and what the user calls it.
pub(crate) struct NamedCommit {
    pub name: Vec<u8>,
    pub id: ObjectId,
}

struct Resolver<'a> {
    repository: &'a Repository,
    /// The object that the steps so far lead to, and its reference if they have only named one.
    current: Option<ObjectId>,
    reference: Option<Vec<u8>>,
    /// What stands before the dots of a range.
    left: Option<ObjectId>,
    kind: spec::Kind,
    /// Why a step could not be taken, if the cause is more than that nothing has the name.
    failure: Option<io::Error>,
}

impl Resolver<'_> {
    fn step(&mut self, find: impl FnOnce(&mut Self) -> io::Result<Option<ObjectId>>) -> Step {
        let found = find(self).unwrap_or_else(|error| {
            self.failure = Some(error);
            None
        });
        self.current = Some(found.ok_or_else(|| gix_error::message("no such revision").not_found_error())?);
        Ok(())
    }

    fn commit(&self) -> io::Result<Option<ObjectId>> {
        Ok(self.current.map(|id| self.repository.commit_behind(id)).transpose()?.flatten())
    }

    fn named(&mut self, name: &[u8]) -> io::Result<Option<ObjectId>> {
        let id;
        (self.reference, id) = self.repository.references.find(name)?.unzip();
        Ok(id)
    }

    /// The reference that was named, or else the current branch.
    fn reference_or_branch(&self) -> io::Result<Vec<u8>> {
        self.reference.clone().map_or_else(|| Ok(self.repository.references.follow(b"HEAD")?.0), Ok)
    }
}

impl delegate::Revision for Resolver<'_> {
    fn find_ref(&mut self, name: &BStr) -> Step {
        self.step(|this| this.named(name))
    }

    fn disambiguate_prefix(&mut self, prefix: Prefix, _: Option<PrefixHint<'_>>) -> Step {
        self.step(|this| {
            let repository = this.repository;
            // A reference beats a hash that is cut short.
            if prefix.hex_len() < repository.objects.hash.len_in_hex()
                && let Some(id) = this.named(prefix.to_string().as_bytes())?
            {
                return Ok(Some(id));
            }
            let mut found = repository.objects.with_prefix(prefix);
            found.retain(|&id| !matches!(repository.commit_behind(id), Ok(None)));
            match found.len() {
                0 | 1 => Ok(found.pop_first()),
                _ => Err(io::Error::other(format!("the hashes of several commits start with {prefix}"))),
            }
        })
    }

    fn reflog(&mut self, query: ReflogLookup) -> Step {
        self.step(|this| {
            let log = this.repository.references.log(&this.reference_or_branch()?)?;
            let entry = match query {
                ReflogLookup::Entry(number) => log.get(number),
                ReflogLookup::Date(date) => log.iter().find(|entry| entry.seconds <= date.seconds).or(log.last()),
            };
            Ok(entry.map(|entry| entry.id))
        })
    }

    fn nth_checked_out_branch(&mut self, number: usize) -> Step {
        self.step(|this| {
            let log = this.repository.references.log(b"HEAD")?;
            let moves = log.iter().filter_map(|entry| entry.message.strip_prefix(b"checkout: moving from "));
            let Some(name) = moves.filter_map(|text| text.fields().next()).nth(number - 1) else { return Ok(None) };
            Ok(this.named(name)?.or(ObjectId::from_hex(name).ok()))
        })
    }

    fn sibling_branch(&mut self, _: SiblingBranch) -> Step {
        self.step(|this| {
            let (branch, _) = this.repository.references.follow(&this.reference_or_branch()?)?;
            let upstream = branch.strip_prefix(b"refs/heads/").and_then(|name| this.repository.settings.upstream(name));
            upstream.map_or(Ok(None), |upstream| this.named(&upstream))
        })
    }
}

impl delegate::Navigate for Resolver<'_> {
    fn traverse(&mut self, traversal: Traversal) -> Step {
        self.step(|this| {
            let (parent, generations) = match traversal {
                Traversal::NthParent(number) => (number.saturating_sub(1), number.min(1)),
                Traversal::NthAncestor(number) => (0, number),
            };
            let mut commit = this.commit()?;
            for _ in 0..generations {
                let Some(id) = commit else { break };
                commit = this.repository.node(id)?.parents.get(parent).copied();
            }
            Ok(commit)
        })
    }

    fn peel_until(&mut self, target: PeelTo<'_>) -> Step {
        self.step(|this| match target {
            PeelTo::Path(_) | PeelTo::ObjectKind(Kind::Blob) => Ok(None),
            // A commit is searched by its tree, so it can stand for that.
            _ => this.commit(),
        })
    }

    fn find(&mut self, pattern: &BStr, is_negated: bool) -> Step {
        self.step(|this| {
            let repository = this.repository;
            let pattern = regex_automata::meta::Regex::new(&pattern.to_str_lossy()).map_err(io::Error::other)?;
            let included = this.commit()?.map_or_else(|| repository.all_tips(), |id| Ok(vec![id]))?;
            for walked in DateOrder::new(repository, &CommitRange { included, excluded: Vec::new() }) {
                let id = walked?.node.id;
                if pattern.is_match(commit::message(&repository.objects.read(id, Kind::Commit)?)) != is_negated {
                    return Ok(Some(id));
                }
            }
            Ok(None)
        })
    }

    fn index_lookup(&mut self, _: &BStr, _: u8) -> Step {
        self.step(|_| Ok(None))
    }
}

impl delegate::Kind for Resolver<'_> {
    fn kind(&mut self, kind: spec::Kind) -> Step {
        self.kind = kind;
        if matches!(kind, spec::Kind::RangeBetween | spec::Kind::ReachableToMergeBase) {
            (self.left, self.reference) = (self.current.take(), None);
        }
        Ok(())
    }
}

impl spec::parse::Delegate for Resolver<'_> {
    fn done(&mut self) -> Step {
        Ok(())
    }
}

fn is_glob(text: &[u8]) -> bool {
    text.find_byteset("*?[").is_some() && text.find_byteset("{:").is_none()
}

fn no_commit(text: &[u8]) -> io::Error {
    io::Error::other(format!("the revision '{}' names no commit", text.as_bstr()))
}

impl Repository {
    /// The commit that an object is, or that it tags.
    fn commit_behind(&self, id: ObjectId) -> io::Result<Option<ObjectId>> {
        self.objects.peel(id).map(|(id, kind)| (kind == Kind::Commit).then_some(id))
    }

    /// The references that lead to commits, of those that `name_of` gives a name.
    fn commits_of_references(&self, name_of: impl Fn(&[u8]) -> Option<&[u8]>) -> io::Result<Vec<NamedCommit>> {
        let mut commits = Vec::new();
        for full in self.references.names()? {
            if let Some(name) = name_of(&full)
                && let (_, Some(id)) = self.references.follow(&full)?
            {
                commits.extend(self.commit_behind(id)?.map(|id| NamedCommit { name: name.into(), id }));
            }
        }
        Ok(commits)
    }

    /// The commits of every reference and of the stash, whose older entries are only in its log.
    fn all_tips(&self) -> io::Result<Vec<ObjectId>> {
        let named = self.commits_of_references(|name| Some(name))?.into_iter().map(|commit| commit.id);
        let stashed = self.references.log(b"refs/stash")?.into_iter().map(|entry| entry.id);
        Ok(named.chain(self.head()?).chain(stashed.filter(|id| !id.is_null())).collect())
    }

    fn matching(&self, glob: &[u8]) -> io::Result<Vec<NamedCommit>> {
        let matches = |name: &[u8]| wildmatch(glob.as_bstr(), name.as_bstr(), wildmatch::Mode::empty());
        let commits = self.commits_of_references(|full| {
            let places = ["refs/heads/", "refs/tags/", "refs/remotes/"];
            let short = places.into_iter().find_map(|place| full.strip_prefix(place.as_bytes()));
            if glob.starts_with(b"refs/") { Some(full) } else { short }.filter(|name| matches(name))
        })?;
        match commits.is_empty() {
            true => Err(io::Error::other(format!("no branch or tag matches '{}'", glob.as_bstr()))),
            false => Ok(commits),
        }
    }

    fn range_of(&self, text: &[u8]) -> io::Result<CommitRange> {
        let mut resolver = Resolver {
            repository: self,
            current: None,
            reference: None,
            left: None,
            kind: spec::Kind::IncludeReachable,
            failure: None,
        };
        let parsed = crate::contain::contain(|| parse(text.as_bstr(), &mut resolver).ok()).flatten();
        parsed.ok_or_else(|| resolver.failure.take().unwrap_or_else(|| no_commit(text)))?;
        let commit = |id: Option<ObjectId>| {
            id.map(|id| self.commit_behind(id)).transpose()?.flatten().ok_or_else(|| no_commit(text))
        };
        let right = commit(resolver.current)?;
        let parents = || self.node(right).map(|node| node.parents.to_vec());
        let (included, excluded) = match resolver.kind {
            spec::Kind::IncludeReachable => (vec![right], Vec::new()),
            spec::Kind::ExcludeReachable => (Vec::new(), vec![right]),
            spec::Kind::RangeBetween => (vec![right], vec![commit(resolver.left)?]),
            spec::Kind::ReachableToMergeBase => {
                let left = commit(resolver.left)?;
                (vec![left, right], self.common_ancestors(left, right)?)
            }
            spec::Kind::IncludeReachableFromParents => (parents()?, Vec::new()),
            spec::Kind::ExcludeReachableFromParents => (vec![right], parents()?),
        };
        Ok(CommitRange { included, excluded })
    }

    /// The commit that a revision names.
    pub fn commit(&self, text: &[u8]) -> io::Result<ObjectId> {
        match self.range_of(text)? {
            CommitRange { included, excluded } if included.len() == 1 && excluded.is_empty() => Ok(included[0]),
            _ => Err(io::Error::other(format!("'{}' is a range, where one commit is needed", text.as_bstr()))),
        }
    }

    /// The commit that a revision names, or those that a glob does.
    pub fn commits(&self, text: &[u8]) -> io::Result<Vec<NamedCommit>> {
        if is_glob(text) {
            self.matching(text)
        } else {
            Ok(vec![NamedCommit { name: text.into(), id: self.commit(text)? }])
        }
    }

    /// The history that revisions, ranges and globs name together. With none, that of `HEAD`.
    pub fn history(&self, texts: &[Vec<u8>]) -> io::Result<CommitRange> {
        let mut all = CommitRange::default();
        for text in texts {
            if text == b"*" {
                all.included.extend(self.all_tips()?);
            } else if is_glob(text) {
                all.included.extend(self.matching(text)?.iter().map(|commit| commit.id));
            } else {
                let range = self.range_of(text)?;
                all.included.extend(range.included);
                all.excluded.extend(range.excluded);
            }
        }
        if texts.iter().all(|text| text.starts_with(b"^")) {
            all.included.extend(self.head()?);
        }
        Ok(all)
    }
}
