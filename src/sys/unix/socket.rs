//! Unix sockets between the processes of one user.

use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::Path;
use std::time::Duration;

pub(crate) use rustix::event::{PollFd, PollFlags};
use rustix::net::{AddressFamily, SendFlags, SocketAddrUnix, SocketFlags, SocketType};

/// Calls `act` with a path to the same place that fits in a socket's address, which holds 107 bytes.
fn with_short_path<T>(path: &Path, act: impl FnOnce(&Path) -> io::Result<T>) -> io::Result<T> {
    match path.parent().zip(path.file_name()).filter(|_| path.as_os_str().len() > 100) {
        Some((parent, name)) => {
            let directory = std::fs::File::open(parent)?;
            act(&Path::new(&format!("/proc/self/fd/{}", directory.as_raw_fd())).join(name))
        }
        None => act(path),
    }
}

pub(crate) fn listen(path: &Path) -> io::Result<UnixListener> {
    let listener = with_short_path(path, |path| UnixListener::bind(path))?;
    std::fs::set_permissions(path, PermissionsExt::from_mode(0o600))?;
    listener.set_nonblocking(true).map(|()| listener)
}

/// Neither this nor the stream ever waits. A listener whose queue is full gives `WouldBlock`.
pub(crate) fn connect(path: &Path) -> io::Result<UnixStream> {
    let socket = rustix::net::socket_with(
        AddressFamily::UNIX,
        SocketType::STREAM,
        SocketFlags::CLOEXEC | SocketFlags::NONBLOCK,
        None,
    )?;
    with_short_path(path, |path| Ok(rustix::net::connect(&socket, &SocketAddrUnix::new(path)?)?))?;
    Ok(socket.into())
}

/// The process at the other end.
#[derive(Clone, Copy)]
pub(crate) struct Peer {
    /// 0 if it is in a namespace that this process cannot see.
    pub pid: i32,
}

impl Peer {
    /// Fails if it runs as another user.
    pub fn of(stream: &UnixStream) -> io::Result<Self> {
        let mut peer = libc::ucred { pid: 0, uid: u32::MAX, gid: 0 };
        let mut size = size_of::<libc::ucred>() as libc::socklen_t;
        // SAFETY: the call writes at most `size` bytes to `peer`, for which any bytes are valid.
        let status = unsafe {
            libc::getsockopt(stream.as_raw_fd(), libc::SOL_SOCKET, libc::SO_PEERCRED, (&raw mut peer).cast(), &mut size)
        };
        if status == 0 && peer.uid == rustix::process::geteuid().as_raw() {
            Ok(Self { pid: peer.pid })
        } else {
            Err(io::ErrorKind::PermissionDenied.into())
        }
    }

    pub fn kill(self) -> io::Result<()> {
        let pid = rustix::process::Pid::from_raw(self.pid).ok_or(io::ErrorKind::PermissionDenied)?;
        Ok(rustix::process::kill_process(pid, rustix::process::Signal::KILL)?)
    }
}

/// Writes without raising SIGPIPE if the other end has gone.
pub(crate) fn send(stream: &UnixStream, bytes: &[u8]) -> io::Result<usize> {
    Ok(rustix::net::send(stream, bytes, SendFlags::NOSIGNAL)?)
}

/// Waits until one of the descriptors is ready, a signal comes, or the time is up.
pub(crate) fn poll(descriptors: &mut [PollFd], timeout: Duration) -> io::Result<()> {
    match rustix::event::poll(descriptors, Some(&timeout.try_into().map_err(io::Error::other)?)) {
        Ok(_) | Err(rustix::io::Errno::INTR) => Ok(()),
        Err(error) => Err(error.into()),
    }
}
