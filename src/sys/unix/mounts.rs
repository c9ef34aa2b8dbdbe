//! What is mounted where, and which file systems report all their changes.

use std::io;
use std::path::Path;

use bstr::ByteSlice;

/// The mount points that this process sees.
pub(crate) fn mount_points() -> io::Result<Vec<Vec<u8>>> {
    let mut table = Vec::with_capacity(16 << 10);
    io::Read::read_to_end(&mut std::fs::File::open("/proc/self/mountinfo")?, &mut table)?;
    Ok(table.lines().filter_map(|line| line.split_str(" ").nth(4)).map(unescape).collect())
}

/// The kernel writes blanks and backslashes as a backslash and three octal digits.
fn unescape(field: &[u8]) -> Vec<u8> {
    let mut pieces = field.split_str("\\");
    let mut path = pieces.next().unwrap_or_default().to_vec();
    for (digits, rest) in pieces.filter_map(|piece| piece.split_at_checked(3)) {
        path.push(digits.iter().fold(0, |byte, digit| byte << 3 | digit & 7));
        path.extend(rest);
    }
    path
}

/// Whether every change goes through this kernel. On NFS, SMB, FUSE, 9p and others, some do not.
pub(crate) fn reports_all_changes(path: &Path) -> io::Result<bool> {
    const LOCAL: [(&str, u32); 12] = [
        ("bcachefs", 0xca45_1a4e),
        ("btrfs", 0x9123_683e),
        ("ext2, ext3 and ext4", 0xef53),
        ("f2fs", 0xf2f5_2010),
        ("jfs", 0x3153_464a),
        ("nilfs", 0x3434),
        ("overlay", 0x794c_7630),
        ("ramfs", 0x8584_58f6),
        ("reiserfs", 0x5265_4973),
        ("tmpfs", 0x0102_1994),
        ("xfs", 0x5846_5342),
        ("zfs", 0x2fc1_2fc1),
    ];
    let found = rustix::fs::statfs(path)?.f_type as u32;
    Ok(LOCAL.iter().any(|&(_, magic)| magic == found))
}

#[test]
fn a_mount_point_is_unescaped() {
    assert_eq!(unescape(br"/my\040disk/a\134b"), br"/my disk/a\b");
}
