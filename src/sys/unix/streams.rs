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

/// Installs what the command needs before `main`. It is a macro so that the library's users get none of it.
#[doc(hidden)]
#[macro_export]
macro_rules! set_up_process {
    () => {
        #[global_allocator]
        static ALLOCATOR: $crate::cli::Allocator = $crate::cli::Allocator;

        // SAFETY: the loader calls each pointer in this section once, and the function needs no runtime.
        #[cfg(unix)]
        #[used]
        #[allow(unsafe_code)]
        #[cfg_attr(target_vendor = "apple", unsafe(link_section = "__DATA,__mod_init_func"))]
        #[cfg_attr(not(target_vendor = "apple"), unsafe(link_section = ".init_array"))]
        static BLOCK_CLOSED_STREAMS: extern "C" fn() = $crate::cli::block_closed_streams;
    };
}
