//! Archives: tar and zip.

pub(crate) fn is_zip(head: &[u8]) -> bool {
    head.starts_with(b"PK\x03\x04")
}

pub(crate) fn is_tar(head: &[u8]) -> bool {
    head.len() >= 512 && head[257..].starts_with(b"ustar")
}
