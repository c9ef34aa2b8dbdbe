//! The inflater against another, and reading on from restart points.

use std::io::{self, Read, Write};

use fastrand::Rng;
use flate2::Compression;
use flate2::write::GzEncoder;

use super::{Packing, Unpack};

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
        let (length, period) = (rng.choice([1, 300, 40_000]).unwrap(), rng.usize(1..70));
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
    let mut encoder = GzEncoder::new(Vec::new(), Compression::new(rng.u32(..=9)));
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
        let (mut packed, mut out) = (gzip(rng, &data), Vec::new());
        Unpack::new(Trickle(&packed, rng.fork()), Packing::Gzip).read_to_end(&mut out).unwrap();
        assert!(out == data, "seed {seed}");

        let (at, mut out) = (rng.usize(10..packed.len()), Vec::new());
        assert!(
            Unpack::new(&packed[..at], Packing::Gzip).read_to_end(&mut out).is_err() && data.starts_with(&out),
            "seed {seed}"
        );
        packed[at] ^= 1 << rng.u8(..8);
        out.clear();
        assert!(Unpack::new(&packed[..], Packing::Gzip).read_to_end(&mut out).is_err() || out == data, "seed {seed}");
    }
}

#[test]
fn each_restart_point_gives_the_bytes_up_to_the_next() {
    let mut inside = 0;
    for seed in 0..30 {
        let rng = &mut Rng::with_seed(seed);
        let members = [sample(rng), sample(rng), sample(rng)];
        let (packed, data): (Vec<u8>, _) =
            (members.iter().flat_map(|member| gzip(rng, member)).collect(), members.concat());
        let mut unpack = Unpack::new(&packed[..], Packing::Gzip).noting_restarts(20_000);
        io::copy(&mut unpack, &mut io::sink()).unwrap();
        let restarts = unpack.take_restarts();
        for (number, restart) in restarts.iter().enumerate() {
            let end = restarts.get(number + 1).map_or(data.len(), |next| next.unpacked as usize);
            let mut out = vec![0; end - restart.unpacked as usize];
            super::resume(restart, io::Cursor::new(packed[restart.packed as usize..].to_vec()))
                .unwrap()
                .read_exact(&mut out)
                .unwrap();
            assert!(data[..end].ends_with(&out), "seed {seed}");
            inside += usize::from(!restart.state.is_empty());
        }
    }
    assert!(inside > 100);
}
