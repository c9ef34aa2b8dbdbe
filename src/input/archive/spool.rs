//! Makes a stream seekable, since a zip's central directory is at its end.

use std::io::{self, Cursor, Read, Seek, Write};

/// A longer stream goes to a temporary file that has no name.
const MAX_HELD_BYTES: u64 = 32 << 20;

pub(crate) trait Seekable: Read + Seek + Send {}
impl<T: Read + Seek + Send> Seekable for T {}

/// A copy of a stream.
pub(in crate::input) struct Spooled {
    pub bytes: Box<dyn Seekable>,
    /// The error that ended the stream after those bytes, if one did.
    pub outcome: io::Result<()>,
}

pub(in crate::input) fn spool(mut reader: impl Read) -> Spooled {
    let mut held = Vec::new();
    let mut outcome = reader.by_ref().take(MAX_HELD_BYTES).read_to_end(&mut held).map(drop);
    if outcome.is_ok() && held.len() as u64 == MAX_HELD_BYTES {
        match tempfile::tempfile().and_then(|mut file| file.write_all(&held).map(|()| file)) {
            Ok(mut file) => {
                let outcome = io::copy(&mut reader, &mut file).map(drop);
                return Spooled { bytes: Box::new(file), outcome };
            }
            Err(_) => outcome = reader.read_to_end(&mut held).map(drop),
        }
    }
    Spooled { bytes: Box::new(Cursor::new(held)), outcome }
}
