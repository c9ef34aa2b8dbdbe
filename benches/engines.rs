//! The engines on one thread, by needle length and kind of text, beside `memchr::memmem`.

use std::time::Duration;

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use fastrand::Rng;
use memchr::memmem;
use ssearch::{Algorithm, Finder};

const TEXT_BYTES: usize = 4 << 20;
const NEEDLE_LENGTHS: [usize; 5] = [2, 5, 10, 80, 1000];

/// Made-up words, a few of them common and most of them rare.
fn prose(rng: &mut Rng) -> Vec<u8> {
    const LETTERS: &[u8] = b"eeeeeetttttaaaaooooiiinnnssshhhrrrddllcumwfgypbvk";
    let word = |_| (0..rng.usize(2..10)).map(|_| LETTERS[rng.usize(..LETTERS.len())]).collect();
    let words: Vec<Vec<u8>> = (0..20_000).map(word).collect();
    let mut text = Vec::new();
    while text.len() < TEXT_BYTES {
        text.extend(&words[(words.len() as f64).powf(rng.f64()) as usize - 1]);
        text.push(if rng.u8(..12) == 0 { b'\n' } else { b' ' });
    }
    text
}

/// Counts overlapping occurrences, as the engines do.
fn count_with_memmem(finder: &memmem::Finder, text: &[u8]) -> u64 {
    let after = |from: usize| finder.find(&text[from..]).map(|at| from + at + 1);
    std::iter::successors(after(0), |&from| after(from)).count() as u64
}

fn engines(criterion: &mut Criterion) {
    let mut rng = Rng::with_seed(1);
    let mut repetitive = vec![b'a'; TEXT_BYTES];
    repetitive[TEXT_BYTES / 2] = b'b';
    let texts = [
        ("prose", prose(&mut rng)),
        ("dna", (0..TEXT_BYTES).map(|_| b"ACGT"[rng.usize(..4)]).collect()),
        ("binary", (0..TEXT_BYTES).map(|_| rng.u8(..)).collect()),
        ("repetitive", repetitive),
    ];
    for (kind, text) in &texts {
        let mut group = criterion.benchmark_group(*kind);
        group.throughput(Throughput::Bytes(text.len() as u64)).sample_size(10);
        group.warm_up_time(Duration::from_millis(200)).measurement_time(Duration::from_secs(1));
        for length in NEEDLE_LENGTHS {
            let needle = &text[TEXT_BYTES / 2 - length / 2..][..length];
            let expected = text.windows(length).filter(|&window| window == needle).count() as u64;
            for &algorithm in Algorithm::ALL {
                let finder = Finder::compile([needle], algorithm).expect("the needle is within the limits");
                let id = BenchmarkId::new(algorithm.name(), length);
                group.bench_function(id, |bencher| bencher.iter(|| assert_eq!(finder.count(text), expected)));
            }
            let finder = memmem::Finder::new(needle);
            let id = BenchmarkId::new("memmem", length);
            group.bench_function(id, |bencher| bencher.iter(|| assert_eq!(count_with_memmem(&finder, text), expected)));
        }
    }
}

criterion_group!(benches, engines);
criterion_main!(benches);
