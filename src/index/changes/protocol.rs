//! The messages between a search and a watcher. A connection carries one request, and one reply after its length.

use super::{Changes, Suspect, WalkReason};
use crate::index::store::Generation;
use crate::sys::FileKind;

/// Starts every request. Only a request to stop is honoured between versions, so its bytes must never change.
const VERSION: &str = concat!("ssearch ", env!("CARGO_PKG_VERSION"), " protocol 1");
pub(crate) const REQUEST_BYTES: usize = 64;
const VERSION_START: usize = 9;

const KINDS: [Option<FileKind>; 6] = [
    None,
    Some(FileKind::Regular),
    Some(FileKind::Directory),
    Some(FileKind::Link),
    Some(FileKind::BlockDevice),
    Some(FileKind::Live),
];
/// The reasons that a watcher may reply with.
const WALK_REASONS: [WalkReason; 3] = [WalkReason::OtherVersion, WalkReason::OtherGeneration, WalkReason::LostEvents];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum WatcherRequest {
    /// Which paths may differ from this catalogue?
    Changes(Generation),
    Status,
    Stop,
}

impl WatcherRequest {
    pub fn encode(self) -> [u8; REQUEST_BYTES] {
        let mut bytes = [0; REQUEST_BYTES];
        bytes[0] = match self {
            Self::Changes(generation) => {
                bytes[1..VERSION_START].copy_from_slice(&generation.0.to_le_bytes());
                b'c'
            }
            Self::Status => b'i',
            Self::Stop => b's',
        };
        bytes[VERSION_START..][..VERSION.len()].copy_from_slice(VERSION.as_bytes());
        bytes
    }

    /// `None` if it is from another version, or is no request.
    pub fn decode(bytes: &[u8; REQUEST_BYTES]) -> Option<Self> {
        let request = match bytes[0] {
            b'c' => Self::Changes(Generation(u64::from_le_bytes(*bytes[1..].first_chunk()?))),
            b'i' => Self::Status,
            b's' if bytes[VERSION_START..].starts_with(b"ssearch ") => return Some(Self::Stop),
            _ => return None,
        };
        (request.encode() == *bytes).then_some(request)
    }
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Reply {
    /// `root` identifies the directory that the watcher sees.
    Changes {
        root: [u8; 16],
        changes: Changes,
    },
    WalkReason(WalkReason),
    Status(String),
}

/// Each is a byte for its kind, its path, and a NUL. Another NUL ends the list.
fn encode_suspects(suspects: &[Suspect], out: &mut Vec<u8>) {
    for Suspect { path, kind } in suspects {
        out.push(1 + KINDS.iter().position(|known| known == kind).unwrap_or(0) as u8);
        out.extend(path);
        out.push(0);
    }
    out.push(0);
}

fn decode_suspects(bytes: &mut &[u8]) -> Option<Vec<Suspect>> {
    let mut suspects = Vec::new();
    loop {
        let record = bytes.split_off(..memchr::memchr(0, bytes)?)?;
        bytes.split_off_first();
        let Some((&kind, path)) = record.split_first() else { return Some(suspects) };
        if !path.is_empty() && path.split(|&byte| byte == b'/').any(|name| matches!(name, b"" | b"." | b"..")) {
            return None;
        }
        suspects.push(Suspect { path: path.into(), kind: *KINDS.get(usize::from(kind) - 1)? });
    }
}

impl Reply {
    /// With its length before it.
    pub fn encode(&self) -> Vec<u8> {
        let mut out = vec![0; 8];
        match self {
            Self::Changes { root, changes } => {
                out.push(b'c');
                out.extend(root);
                encode_suspects(changes.suspects(), &mut out);
                encode_suspects(&changes.rule_files, &mut out);
            }
            Self::WalkReason(reason) => {
                out.extend([b'd', WALK_REASONS.iter().position(|known| known == reason).unwrap_or(0) as u8])
            }
            Self::Status(text) => out.extend([b"i", text.as_bytes()].concat()),
        }
        let length = out.len() as u64 - 8;
        out[..8].copy_from_slice(&length.to_le_bytes());
        out
    }

    pub fn is_complete(bytes: &[u8]) -> bool {
        bytes.split_first_chunk().is_some_and(|(length, rest)| u64::from_le_bytes(*length) == rest.len() as u64)
    }

    pub fn decode(bytes: &[u8]) -> Option<Self> {
        match bytes.get(8..).filter(|_| Self::is_complete(bytes))?.split_first()? {
            (b'c', rest) => {
                let (&root, mut rest) = rest.split_first_chunk()?;
                let changes = Changes::new(decode_suspects(&mut rest)?, decode_suspects(&mut rest)?);
                rest.is_empty().then_some(Self::Changes { root, changes })
            }
            (b'd', &[reason]) => WALK_REASONS.get(usize::from(reason)).copied().map(Self::WalkReason),
            (b'i', text) => Some(Self::Status(String::from_utf8_lossy(text).into_owned())),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reply_is_taken_only_whole() {
        let suspect = |path: &[u8], kind| Suspect { path: path.into(), kind };
        let changes = Changes::new(
            vec![suspect(b"a\n/\xff", None), suspect(b"b", Some(FileKind::Link))],
            vec![suspect(b".git", Some(FileKind::Directory))],
        );
        let reply = Reply::Changes { root: [7; 16], changes };
        let bytes = reply.encode();
        assert!((0..bytes.len()).all(|end| Reply::decode(&bytes[..end]).is_none()));
        assert_eq!(Reply::decode(&bytes), Some(reply));
    }

    #[test]
    fn another_version_can_only_ask_to_stop() {
        let from_other_version = |request: WatcherRequest| {
            let mut bytes = request.encode();
            bytes[VERSION_START + "ssearch ".len()] = b'9';
            WatcherRequest::decode(&bytes)
        };
        let requests = [WatcherRequest::Changes(Generation(3)), WatcherRequest::Status, WatcherRequest::Stop];
        assert_eq!(requests.map(|request| WatcherRequest::decode(&request.encode())), requests.map(Some));
        assert_eq!(requests.map(from_other_version), [None, None, Some(WatcherRequest::Stop)]);
    }
}
