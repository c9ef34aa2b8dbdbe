//! Hands the members of an archive from the thread that walks it to those that search them.

use std::io::{self, Cursor, Read};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};

/// A member's bytes go over in pieces of this size, and this many may wait.
const PIECE_BYTES: u64 = 256 << 10;
const WAITING_PIECES: usize = 4;

pub(crate) struct Member {
    /// `ARCHIVE{MEMBER}`.
    pub name: Vec<u8>,
    /// When it was last changed, in seconds since 1970.
    pub changed: Option<i64>,
    pub content: io::Result<MemberReader>,
}

/// A member's decompressed bytes. Dropping it makes the walk go on to the next.
pub(crate) struct MemberReader {
    piece: Cursor<Vec<u8>>,
    later: Receiver<io::Result<Vec<u8>>>,
}

impl Read for MemberReader {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            match self.piece.read(out)? {
                0 if !out.is_empty()
                    && let Ok(piece) = self.later.recv() =>
                {
                    self.piece = Cursor::new(piece?)
                }
                count => return Ok(count),
            }
        }
    }
}

/// Nobody takes the members any more.
pub(super) struct Abandoned;

pub(super) struct MemberSender(pub SyncSender<Member>);

impl MemberSender {
    pub fn fail(&self, name: &[u8], error: io::Error) -> Result<(), Abandoned> {
        self.0.send(Member { name: name.into(), changed: None, content: Err(error) }).map_err(|_| Abandoned)
    }

    pub fn send(&self, name: &[u8], changed: Option<i64>, mut reader: impl Read) -> Result<(), Abandoned> {
        let (pieces, later) = sync_channel(WAITING_PIECES);
        // Says whether there is more to send.
        let mut send_piece = move || {
            let mut piece = Vec::with_capacity(PIECE_BYTES as usize / 16);
            let read = reader.by_ref().take(PIECE_BYTES).read_to_end(&mut piece);
            let is_wanted = pieces.send(Ok(piece)).is_ok();
            is_wanted && read.map_err(|error| pieces.send(Err(error))).is_ok_and(|count| count as u64 == PIECE_BYTES)
        };
        // A small member is all there before anyone waits for it.
        let mut has_more = send_piece();
        self.0
            .send(Member { name: name.into(), changed, content: Ok(MemberReader { piece: Cursor::default(), later }) })
            .map_err(|_| Abandoned)?;
        while has_more {
            has_more = send_piece();
        }
        Ok(())
    }
}
