//! FASTA and FASTQ: broken records, lists, hints, and sequences longer than a chunk.

use crate::sandbox::Sandbox;

#[test]
fn a_broken_record_names_its_line_after_the_hits_before_it() {
    let sandbox = Sandbox::new();
    let good = "@a\nACGT\n+\nIIII\n";
    for (rest, cause) in [
        ("@b\nACGT\n+\nII", "line 8: the qualities"),
        ("@b\nACGT\n", "line 7: the record is cut off"),
        ("@b\nAC\n@c\nGT\n+\nII\n", "line 7: a line that starts with +"),
        ("@b\nAC\nGT\n+\nIII\n", "line 9: the record is cut off"),
        ("\nb\nACGT\n+\nIIII\n", "line 6: a FASTQ record must start with @"),
        ("@b\n@c\nACGT\n+\nIIII\n", "line 6: a sequence must follow"),
    ] {
        for split in ["", "--chunk-size 1", "--chunk-size 1 --no-mmap", "--chunk-size 9"] {
            sandbox.write("f", [good, rest].concat()).ssearch(&format!("--fastq {split} ACG f")).says(good, cause, 2);
        }
    }
    sandbox.write("f", ">a\nACG\nAC>b\nACG\n").ssearch("--fasta -Oc ACG f").says("1\n", "line 3: a >", 2);
    sandbox.write("f", "\nACGT\n").ssearch("--fasta ACG f").fails("line 2: it is not FASTA or FASTQ");
    sandbox.write("f", ">a\rACGT\r").ssearch("--fasta ACG f").fails("line 1: its lines end with CR alone");
    assert_eq!(sandbox.write("f", "").ssearch("--fasta ACG f").status, 1);
}

#[test]
fn records_as_other_tools_write_them() {
    let sandbox = Sandbox::new();
    sandbox.write("fa", ";old style\n> s1 first\n;a > note\n  1 aaaa ggt\n 8 ctca\n");
    sandbox.write("fq", "@r1 x\nAGGT\nCTCA\nA\n+\n@III\n+III\n@\n@r2\nGGT\nCTC\n+r2\n+@@\n@++\n");
    for split in ["", "--chunk-size 1", "--chunk-size 1 --no-mmap", "--chunk-size 9"] {
        sandbox.ssearch(&format!("--fasta {split} -Oo GGTCTC fa")).prints("s1\t4\t10\tGGTCTC\t0\t+\tggtctc\n");
        sandbox
            .ssearch(&format!("--fastq {split} -O GGTCTC fq"))
            .prints("r1\t1\t7\tGGTCTC\t0\t+\nr2\t0\t6\tGGTCTC\t0\t+\n");
        sandbox.ssearch(&format!("--fastq {split} --by-id @r2 fq")).prints("@r2\nGGT\nCTC\n+r2\n+@@\n@++\n");
    }
}

#[test]
fn a_fasta_list_names_its_needles() {
    let sandbox = Sandbox::new();
    sandbox.write("f", ">c\nAAGGTCTC\n").write("list", ">BsaI site\nGGT\nCTC\n\n>same\nggtctc\n");
    sandbox.ssearch("--fasta -OH -f list f").prints("c\t2\t8\tBsaI\t0\t+\tf\nc\t2\t8\tsame\t0\t+\tf\n");
    assert_eq!(sandbox.ssearch("--fasta -O --json -f list f").json()[1]["needle"], "same");
}

#[test]
fn mistakes_are_named() {
    let sandbox = Sandbox::new();
    sandbox.write("f", ">chr1 human\nACGT\n");
    sandbox.ssearch("--fasta chr1 f").says("", "--by-id", 1);
    sandbox.ssearch("--fasta ACNT f").says("", "--iupac", 1);
    for flag in ["-n", "-b", "-w", "-x", "-C1", "-E"] {
        sandbox.ssearch(&format!("--fasta {flag} A f")).fails("cannot be used with --fasta");
    }
}

#[test]
fn long_sequences_give_what_their_letters_on_one_line_give() {
    let sandbox = Sandbox::new();
    let mut rng = fastrand::Rng::with_seed(1);
    let letters: Vec<u8> = (0..1_500_000).map(|_| *rng.choice(b"ACGT").unwrap()).collect();
    let wrapped = letters.chunks(61).collect::<Vec<_>>().join(&b'\n');
    sandbox.write("plain", &letters).write("wrapped", [b">c\n", &wrapped[..], b"\n"].concat());
    sandbox.write("unwrapped", [b">c\n", &letters[..], b"\n"].concat());
    for needle in ["ACGT", "-k1 GATTACAGA"] {
        let expected = sandbox.ssearch(&format!("-O {needle} plain")).text();
        let expected: Vec<&str> = expected.lines().filter_map(|line| line.split(':').next()).collect();
        for input in ["wrapped", "unwrapped", "--no-mmap wrapped", "--no-mmap unwrapped"] {
            let rows = sandbox.ssearch(&format!("--fasta --strand forward -O {needle} {input}")).text();
            assert!(
                rows.lines().filter_map(|row| row.split('\t').nth(1)).eq(expected.iter().copied()),
                "{needle} {input}"
            );
            assert!(sandbox.ssearch(&format!("--fasta {needle} {input}")).stdout.len() > letters.len());
        }
    }
}

#[test]
fn qualities_alone_may_be_wrapped() {
    let sandbox = Sandbox::new();
    sandbox.write("f", "@a\nTTGAATTCTT\n+\nFFFF\n@FFF\n+F\n@b\nGAATTC\n+\nFFFFFF\n");
    for split in ["", "--chunk-size 1", "--chunk-size 1 --no-mmap"] {
        sandbox.ssearch(&format!("--fastq -c {split} GAATTC f")).prints("2\n");
    }
}

#[test]
fn fastq_after_fasta_is_an_error_and_no_part_of_a_sequence() {
    let sandbox = Sandbox::new();
    sandbox.write("f", ">a\nCCCC\n@b\nGAATTC\n+\nFFFFFF\n");
    for split in ["", "--chunk-size 1", "--chunk-size 1 --no-mmap"] {
        sandbox.ssearch(&format!("--fasta -O {split} GAATTC f")).fails("line 3: a FASTQ record follows FASTA");
    }
}
