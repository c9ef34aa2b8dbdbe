//! Keeps closed standard streams closed.

/// Opens `/dev/null` the wrong way round on each standard stream that is closed, so that every transfer
/// fails with `EBADF`. Rust's runtime would open it both ways, and output would be lost in silence.
pub extern "C" fn block_closed_streams() {
    for (descriptor, mode) in [(0, libc::O_WRONLY), (1, libc::O_RDONLY), (2, libc::O_RDONLY)] {
        // SAFETY: the first call only asks. The second takes a valid C string, and gives the lowest free descriptor.
        unsafe {
            if libc::fcntl(descriptor, libc::F_GETFD) == -1 {
                libc::open(c"/dev/null".as_ptr(), mode);
            }
        }
    }
}
