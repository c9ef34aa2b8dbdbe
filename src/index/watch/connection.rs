//! One client of a watcher. Nothing here waits, so a client that is slow or sends rubbish holds nobody up.

use std::io::{self, Read};
use std::os::unix::net::UnixStream;
use std::time::{Duration, Instant};

use crate::index::changes::protocol::{REQUEST_BYTES, Reply, WatcherRequest};
use crate::sys::socket::{self, Peer, PollFd, PollFlags};

/// A client that has not finished by then is dropped.
const LIFETIME: Duration = Duration::from_secs(2);

enum Stage {
    Receiving { request: [u8; REQUEST_BYTES], filled: usize },
    Sending { reply: Vec<u8>, sent: usize },
}

pub(super) struct Connection {
    stream: UnixStream,
    stage: Stage,
    pub deadline: Instant,
}

impl Connection {
    /// Fails for another user's process.
    pub fn new(stream: UnixStream) -> io::Result<Self> {
        Peer::of(&stream)?;
        stream.set_nonblocking(true)?;
        Ok(Self {
            stream,
            stage: Stage::Receiving { request: [0; REQUEST_BYTES], filled: 0 },
            deadline: Instant::now() + LIFETIME,
        })
    }

    pub fn poll_fd(&self) -> PollFd<'_> {
        PollFd::new(&self.stream, if let Stage::Receiving { .. } = self.stage { PollFlags::IN } else { PollFlags::OUT })
    }

    /// Goes as far as it can, and says whether to keep the connection. `answer` gets `None` for a request that is
    /// not understood, and gives `None` to leave the client waiting.
    pub fn advance(&mut self, answer: impl FnOnce(Option<WatcherRequest>) -> Option<Reply>) -> bool {
        let is_waiting = |error: io::Error| error.kind() == io::ErrorKind::WouldBlock && Instant::now() < self.deadline;
        if let Stage::Receiving { request, filled } = &mut self.stage {
            while *filled < REQUEST_BYTES {
                match self.stream.read(&mut request[*filled..]) {
                    Ok(0) => return false,
                    Ok(count) => *filled += count,
                    Err(error) => return is_waiting(error),
                }
            }
            let Some(reply) = answer(WatcherRequest::decode(request)) else { return true };
            self.stage = Stage::Sending { reply: reply.encode(), sent: 0 };
        }
        while let Stage::Sending { reply, sent } = &mut self.stage
            && *sent < reply.len()
        {
            match socket::send(&self.stream, &reply[*sent..]) {
                Ok(count) => *sent += count,
                Err(error) => return is_waiting(error),
            }
        }
        false
    }
}
