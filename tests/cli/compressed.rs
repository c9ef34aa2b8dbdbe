//! Compressed files.

use std::io::Write;

use lz4_flex::frame::{BlockMode, BlockSize, FrameEncoder, FrameInfo};

use crate::sandbox::{Sandbox, numbers};

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn bzip2(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn lz4(bytes: &[u8], frame: FrameInfo) -> Vec<u8> {
    let mut encoder = FrameEncoder::with_frame_info(frame.block_size(BlockSize::Max64KB), Vec::new());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn lzma(bytes: &[u8]) -> Vec<u8> {
    let options = liblzma::stream::LzmaOptions::new_preset(1).unwrap();
    let stream = liblzma::stream::Stream::new_lzma_encoder(&options).unwrap();
    let mut encoder = liblzma::write::XzEncoder::new_stream(Vec::new(), stream);
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn long_zstd(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = zstd::Encoder::new(Vec::new(), 1).unwrap();
    encoder.window_log(28).unwrap();
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn packings(bytes: &[u8]) -> Vec<Vec<u8>> {
    let skippable = b"\x5a\x2a\x4d\x18\x03\0\0\0key".to_vec();
    let checked = FrameInfo::new().block_checksums(true).content_checksum(true).block_mode(BlockMode::Linked);
    let block = lz4_flex::block::compress(bytes);
    vec![
        gzip(bytes),
        [skippable.clone(), zstd::encode_all(bytes, 1).unwrap()].concat(),
        long_zstd(bytes),
        liblzma::encode_all(bytes, 1).unwrap(),
        lzma(bytes),
        bzip2(bytes),
        [skippable, lz4(bytes, FrameInfo::new())].concat(),
        lz4(bytes, checked.content_size(Some(bytes.len() as u64))),
        [b"\x02\x21\x4c\x18", &(block.len() as u32).to_le_bytes()[..], &block].concat(),
    ]
}

#[test]
fn members_and_padding() {
    let sandbox = Sandbox::new();
    let text = format!("key\n{}", numbers(100_000));
    for packed in packings(text.as_bytes()) {
        sandbox.write("f", [packed.repeat(2), vec![0; 512]].concat());
        sandbox.ssearch("--decompress -O key f").prints(&format!("0\n{}\n", text.len()));
    }
    sandbox.write("f", [&bzip2(b"key\n")[..], b"\xff\xff"].concat()).ssearch("--decompress key f").prints("key\n");
    sandbox.write("f", "key\n").ssearch("--decompress key f").prints("key\n");
}

#[test]
fn damage_is_an_error_after_the_hits_before_it() {
    let sandbox = Sandbox::new();
    let text = format!("key\n{}", numbers(100_000));
    for packed in &packings(text.as_bytes())[..8] {
        for cut in [4, 5] {
            sandbox.write("f", &packed[..packed.len() - cut]).ssearch("--decompress key f").says(
                "key\n",
                "cut short",
                2,
            );
        }
        sandbox.write("f", [&packed[..], b"BZh rubbish at the end"].concat());
        sandbox.ssearch("--decompress key f").says("key\n", "damaged", 2);
    }
}

#[cfg(unix)]
#[test]
fn a_gzip_header_may_have_a_name_and_a_comment_of_any_length() {
    let sandbox = Sandbox::new();
    let member = sandbox.shell("echo walnut | gzip -n").stdout;
    let long = [&vec![b'n'; 300_000][..], b"\0"].concat();
    sandbox.write("f", [b"\x1f\x8b\x08\x1a\0\0\0\0\0\0", &long[..], &long, b"ck", &member[10..]].concat());
    sandbox.shell("ssearch --decompress nut f; cat f f | ssearch --decompress -c nut").prints("walnut\n2\n");
}
