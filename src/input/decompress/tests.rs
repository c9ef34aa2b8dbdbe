//! The inflater against another, and reading on from checkpoints.

use std::io::{self, Read, Write};

use fastrand::Rng;
use flate2::write::GzEncoder;

use super::{Compression, Decompressor};

/// Gives a few bytes at a time.
struct Trickle<'a>(&'a [u8], Rng);

impl Read for Trickle<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let most = self.1.choice([1, 7, 5000]).unwrap().min(out.len());
        self.0.read(&mut out[..most])
    }
}

/// Runs, short periods, text and noise, so that every kind of block and length of code is met.
fn sample(rng: &mut Rng) -> Vec<u8> {
    let mut data = Vec::new();
    for _ in 0..rng.usize(..12) {
        let length = rng.choice([1, 300, 40_000]).unwrap();
        let period = rng.usize(1..70);
        let part: Vec<u8> = match rng.u8(..4) {
            0 => (0..length).map(|_| rng.u8(..)).collect(),
            1 => (0..length).map(|_| rng.u64(..).trailing_zeros() as u8 * 9).collect(),
            2 => (0..length / 4).flat_map(|_| format!("{} ", rng.u16(..999)).into_bytes()).collect(),
            _ => Vec::from_iter((0..period).map(|_| rng.u8(..))).repeat(length / period + 1),
        };
        data.extend(part);
    }
    data
}

fn gzip(rng: &mut Rng, data: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::new(rng.u32(..=9)));
    for part in data.chunks(rng.choice([999, 1 << 20]).unwrap()) {
        encoder.write_all(part).and_then(|()| encoder.flush()).unwrap();
    }
    encoder.finish().unwrap()
}

#[test]
fn it_inflates_what_was_deflated_and_refuses_what_is_damaged() {
    for seed in 0..120 {
        let rng = &mut Rng::with_seed(seed);
        let data = sample(rng);
        let mut compressed = gzip(rng, &data);
        let mut out = Vec::new();
        Decompressor::new(Trickle(&compressed, rng.fork()), Compression::Gzip).read_to_end(&mut out).unwrap();
        assert!(out == data, "seed {seed}");

        let at = rng.usize(10..compressed.len());
        let mut out = Vec::new();
        assert!(
            Decompressor::new(&compressed[..at], Compression::Gzip).read_to_end(&mut out).is_err()
                && data.starts_with(&out),
            "seed {seed}"
        );
        compressed[at] ^= 1 << rng.u8(..8);
        out.clear();
        assert!(
            Decompressor::new(&compressed[..], Compression::Gzip).read_to_end(&mut out).is_err() || out == data,
            "seed {seed}"
        );
    }
}

#[test]
fn each_checkpoint_point_gives_the_bytes_up_to_the_next() {
    let mut inside = 0;
    for seed in 0..30 {
        let rng = &mut Rng::with_seed(seed);
        let members = [sample(rng), sample(rng), sample(rng)];
        let compressed: Vec<u8> = members.iter().flat_map(|member| gzip(rng, member)).collect();
        let data = members.concat();
        let mut decompress = Decompressor::new(&compressed[..], Compression::Gzip).noting_checkpoints(20_000);
        io::copy(&mut decompress, &mut io::sink()).unwrap();
        let checkpoints = decompress.take_checkpoints();
        for (number, checkpoint) in checkpoints.iter().enumerate() {
            let end = checkpoints.get(number + 1).map_or(data.len(), |next| next.decompressed as usize);
            let mut out = vec![0; end - checkpoint.decompressed as usize];
            super::resume(checkpoint, io::Cursor::new(compressed[checkpoint.compressed as usize..].to_vec()))
                .unwrap()
                .read_exact(&mut out)
                .unwrap();
            assert!(data[..end].ends_with(&out), "seed {seed}");
            inside += usize::from(!checkpoint.state.is_empty());
        }
    }
    assert!(inside > 100);
}

/// The same text in every format, with and without the optional checksums.
fn every_format(text: &[u8]) -> Vec<Vec<u8>> {
    fn encoded<W: Write>(mut encoder: W, text: &[u8], finish: impl FnOnce(W) -> Vec<u8>) -> Vec<u8> {
        encoder.write_all(text).unwrap();
        finish(encoder)
    }
    let zstd = |has_checksum| {
        let mut encoder = zstd::Encoder::new(Vec::new(), 3).unwrap();
        encoder.include_checksum(has_checksum).unwrap();
        encoded(encoder, text, |encoder| encoder.finish().unwrap())
    };
    let lzma = liblzma::stream::LzmaOptions::new_preset(0).unwrap();
    let lzma = liblzma::stream::Stream::new_lzma_encoder(&lzma).unwrap();
    vec![
        gzip(&mut Rng::with_seed(1), text),
        zstd(false),
        zstd(true),
        zstd::bulk::compress(text, 3).unwrap(),
        encoded(liblzma::write::XzEncoder::new(Vec::new(), 0), text, |encoder| encoder.finish().unwrap()),
        encoded(liblzma::write::XzEncoder::new_stream(Vec::new(), lzma), text, |encoder| encoder.finish().unwrap()),
        encoded(bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast()), text, |encoder| {
            encoder.finish().unwrap()
        }),
        encoded(lz4_flex::frame::FrameEncoder::new(Vec::new()), text, |encoder| encoder.finish().unwrap()),
    ]
}

#[test]
fn every_decoder_takes_its_input_cut_at_every_position() {
    let text: Vec<u8> = (0..150).flat_map(|number| format!("{number}\n").into_bytes()).collect();
    for compressed in every_format(&text) {
        let compression = Compression::of(&compressed).unwrap();
        for at in 1..compressed.len() {
            let (first, rest) = compressed.split_at(at);
            let mut out = Vec::new();
            let read = Decompressor::new(first.chain(rest), compression).read_to_end(&mut out);
            assert!(read.is_ok() && out == text, "{compression:?} in two parts at {at}: {read:?}");
            out.clear();
            let read = Decompressor::new(first, compression).read_to_end(&mut out);
            let is_recognised = Compression::of(first).is_some();
            assert!(!is_recognised || read.is_err() && text.starts_with(&out), "{compression:?} truncated at {at}");
        }
    }
}

#[test]
fn a_wrong_bgzf_size_changes_nothing_on_any_number_of_threads() {
    let mut rng = Rng::with_seed(1);
    let texts: Vec<Vec<u8>> = (0..30).map(|_| (0..20_000).map(|_| rng.u8(..)).collect()).collect();
    for (wrong_block, error) in [(0, -1), (20, -1), (13, 7), (29, -300)] {
        let block = |(number, text): (usize, &Vec<u8>)| {
            let mut encoder =
                flate2::GzBuilder::new().extra(*b"BC\x02\0\0\0").write(Vec::new(), flate2::Compression::fast());
            encoder.write_all(text).unwrap();
            let mut block = encoder.finish().unwrap();
            let size = block.len() as i32 - 1 + if number == wrong_block { error } else { 0 };
            block[16..18].copy_from_slice(&(size as u16).to_le_bytes());
            block
        };
        let compressed: Vec<u8> = texts.iter().enumerate().flat_map(block).collect();
        let mut out = Vec::new();
        Decompressor::new(&compressed[..], Compression::Gzip).on_threads(3).read_to_end(&mut out).unwrap();
        assert!(out == texts.concat(), "block {wrong_block}");
    }
}

fn bzip2(data: &[u8]) -> Vec<u8> {
    let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    encoder.write_all(data).unwrap();
    encoder.finish().unwrap()
}

fn bunzip2(compressed: impl Read, threads: usize) -> (Vec<u8>, io::Result<usize>) {
    let mut out = Vec::new();
    let read = Decompressor::new(compressed, Compression::Bzip2).on_threads(threads).read_to_end(&mut out);
    (out, read)
}

#[test]
fn bzip2_streams_decode_on_any_number_of_threads_and_damage_is_refused() {
    for seed in 0..40 {
        let rng = &mut Rng::with_seed(seed);
        let run = vec![rng.u8(..); rng.choice([0, 3, 4, 5, 259, 260, 9000]).unwrap()];
        let streams =
            [[sample(rng), sample(rng), run.clone()].concat(), run, b"ab".repeat(rng.usize(..999)), sample(rng)];
        let mut compressed: Vec<u8> = streams.iter().flat_map(|stream| bzip2(stream)).collect();
        let (data, threads) = (streams.concat(), rng.usize(1..4));
        let (out, read) = bunzip2(Trickle(&compressed, rng.fork()), threads);
        assert!(read.is_ok() && out == data, "seed {seed}: {read:?}");

        let at = rng.usize(10..bzip2(&streams[0]).len());
        let (out, read) = bunzip2(&compressed[..at], threads);
        assert!(read.is_err() && data.starts_with(&out), "seed {seed}");
        compressed[at] ^= 1 << rng.u8(..8);
        let (out, read) = bunzip2(&compressed[..], threads);
        assert!(read.is_err() || out == data, "seed {seed}");
    }
}

#[test]
fn a_magic_number_inside_a_bzip2_block_is_no_boundary() {
    // A block's header has a bit for each byte value that it holds, and these values spell the magic number.
    let is_set = |bit: &u8| 0x3141_5926_5359_u64 >> (47 - bit) & 1 == 1;
    let alphabet = Vec::from_iter((0..48).filter(is_set));
    let rng = &mut Rng::with_seed(1);
    let data: Vec<u8> = (0..200_000).flat_map(|_| rng.choose_multiple(alphabet.iter().copied(), 2)).collect();
    let compressed = bzip2(&data);
    let magic_numbers = (0..8 * (compressed.len() - 8)).filter(|bit| {
        u64::from_be_bytes(*compressed[bit / 8..].first_chunk().unwrap()) << (bit % 8) >> 16 == 0x3141_5926_5359
    });
    assert!(magic_numbers.count() >= 8);
    for threads in [1, 3] {
        assert!(bunzip2(Trickle(&compressed, rng.fork()), threads).0 == data);
    }
}

#[test]
fn a_randomised_bzip2_block_is_read() {
    // Randomising first changes the 618th byte, so a shorter block is the same but for its flag.
    for length in 1..40 {
        let data = Vec::from_iter(0..length);
        let mut compressed = bzip2(&data);
        compressed[14] |= 0x80;
        let (out, read) = bunzip2(&compressed[..], 1);
        assert!(read.is_ok() && out == data, "{read:?}");
    }
}
