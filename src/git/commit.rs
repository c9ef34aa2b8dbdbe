//! What a commit object says. Git accepts odd authors and dates, so they are no error here.

use std::io;

use bstr::ByteSlice;
use gix_hash::ObjectId;
use gix_object::Kind;
use smallvec::SmallVec;

use super::objects::Objects;
use crate::logs::{Moment, Time};

/// A commit's place in the history.
#[derive(Clone)]
pub(crate) struct CommitNode {
    pub id: ObjectId,
    pub tree: ObjectId,
    pub parents: SmallVec<[ObjectId; 1]>,
    /// When it was committed.
    pub time: Time,
}

/// A commit that changed a selected line.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Commit {
    /// The commit's whole hash.
    pub hash: String,
    /// When it was committed, in ISO 8601 with the committer's offset.
    #[doc(hidden)]
    pub date: String,
    /// The author's name.
    pub author: Vec<u8>,
    /// The first paragraph of its message, on one line.
    pub subject: Vec<u8>,
    pub(crate) time: Time,
}

impl Commit {
    /// The first twelve digits of its hash.
    #[doc(hidden)]
    pub fn short_hash(&self) -> &str {
        &self.hash[..12]
    }
}

fn headers<'a>(object: &'a [u8], name: &'a str) -> impl Iterator<Item = &'a [u8]> {
    let lines = object.lines().take_while(|line| !line.is_empty());
    lines.filter_map(move |line| line.strip_prefix(name.as_bytes())?.strip_prefix(b" "))
}

pub(super) fn message(object: &[u8]) -> &[u8] {
    object.split_once_str("\n\n").map_or(b"", |(_, message)| message)
}

/// The time at the end of `NAME <ADDRESS> SECONDS ±HHMM`.
fn time_of(signature: &[u8]) -> Option<Time> {
    /// The last second of the year 9999.
    const LAST_SECOND: i64 = 253_402_300_799;
    let mut fields = signature.rsplit_once_str(">")?.1.to_str().ok()?.split_ascii_whitespace();
    let instant = Moment::at(fields.next()?.parse::<i64>().ok()?.clamp(0, LAST_SECOND));
    let zone = i64::from(fields.next().and_then(|zone| zone.parse::<i16>().ok()).unwrap_or(0));
    Some(Time { wall: instant.plus(zone / 100 * 3600 + zone % 100 * 60), instant })
}

impl Objects {
    pub(super) fn node(&self, id: ObjectId) -> io::Result<CommitNode> {
        let object = self.read(id, Kind::Commit)?;
        let parse = |hex: &[u8]| ObjectId::from_hex(hex).ok().filter(|id| id.kind() == self.hash);
        let tree = headers(&object, "tree").next().and_then(parse);
        let parents = headers(&object, "parent").map(parse).collect();
        let (tree, parents) =
            tree.zip(parents).ok_or_else(|| io::Error::other(format!("git's commit {id} is damaged")))?;
        let time = headers(&object, "committer").next().and_then(time_of);
        Ok(CommitNode { id, tree, parents, time: time.unwrap_or(Time { wall: Moment::at(0), instant: Moment::at(0) }) })
    }

    /// What a tag leads to, through any other tags. Any other object leads to itself.
    pub(super) fn peel(&self, mut id: ObjectId) -> io::Result<(ObjectId, Kind)> {
        const MAX_TAGS: usize = 100;
        for _ in 0..MAX_TAGS {
            let object = self.read_any(id)?;
            if object.kind != Kind::Tag {
                return Ok((id, object.kind));
            }
            let target = headers(&object.data, "object").next().and_then(|hex| ObjectId::from_hex(hex).ok());
            id = target.unwrap_or(id);
        }
        Err(io::Error::other(format!("git's tag {id} is damaged")))
    }

    pub fn describe(&self, node: &CommitNode) -> io::Result<Commit> {
        let object = self.read(node.id, Kind::Commit)?;
        let author = headers(&object, "author").next().and_then(|signature| signature.split_str("<").next());
        let subject = message(&object).trim_ascii_start().lines().take_while(|line| !line.trim_ascii().is_empty());
        let mut date = Vec::new();
        node.time.wall.write_label(Some(1), &mut date);
        let minutes = (node.time.wall.seconds - node.time.instant.seconds) / 60;
        let sign = if minutes < 0 { '-' } else { '+' };
        Ok(Commit {
            hash: node.id.to_string(),
            date: format!("{}{sign}{:02}:{:02}", date.as_bstr(), minutes.abs() / 60, minutes.abs() % 60),
            author: author.unwrap_or_default().trim_ascii().into(),
            subject: bstr::join(" ", subject.map(<[u8]>::trim_ascii)),
            time: node.time,
        })
    }
}
