//! Windows of time and records, where the answer depends on files, zones, pipes or indexes.

use std::fmt::Write;

use crate::sandbox::Sandbox;

/// 60,000 records, a second apart from midnight on, in a spelling that `stamp` makes of hours, minutes and seconds.
/// Every 5,000th is `late` seconds out of order, and every tenth has a trace.
fn log(late: usize, stamp: impl Fn(usize, usize, usize) -> String) -> String {
    (0..60_000).fold(String::from("opened\n"), |mut log, number| {
        let second = if number % 5000 == 4999 { number - late } else { number };
        let trace = if number % 10 == 0 { "\tat pay\n\tat main\n" } else { "" };
        write!(
            log,
            "{} request {number} of sixty thousand\n{trace}",
            stamp(second / 3600, second / 60 % 60, second % 60)
        )
        .unwrap();
        log
    })
}

fn iso(hours: usize, minutes: usize, seconds: usize) -> String {
    format!("2025-03-01T{hours:02}:{minutes:02}:{seconds:02}Z")
}

/// Runs a search both ways, and expects the same lines, with most of the log skipped in the second.
#[track_caller]
fn skips_most(sandbox: &Sandbox, search: &str, slow: &str, fast: &str) {
    let [slow, fast] = [slow, fast].map(|way| sandbox.shell(&format!("TZ=XXX-3 ssearch --stats {way} {search}")));
    assert_eq!(slow.succeeds().text(), fast.succeeds().text(), "{search}");
    assert_eq!(slow.statistic("bytes skipped"), 0);
    assert!(fast.statistic("bytes skipped") > 2_000_000, "{search}: {}", fast.stderr);
}

#[test]
fn an_index_skips_by_time_in_plain_and_gzipped_logs_in_any_order() {
    let sandbox = Sandbox::new();
    sandbox
        .write("d/iso", log(4000, iso))
        .write("d/syslog", log(4000, |h, m, s| format!("Mar  1 {h:02}:{m:02}:{s:02} host")));
    sandbox.shell("gzip -k d/iso; touch -d 2025-06-01 d/*; ssearch -q --build-index --decompress d").succeeds();
    for file in ["iso", "iso.gz", "syslog"] {
        for search in [
            "-n --since 01:40 --until 01:41 ''",
            "-c --since 2025-03-01T04:40+03:00 --until 2025-03-01T04:50+03:00 -v main",
            "-nb --records --since 01:30 --until 01:45 pay",
            "-n --records 'request 6000 '",
        ] {
            skips_most(&sandbox, &format!("--decompress {search} d/{file}"), "--no-index", "--require-index");
        }
    }
    sandbox.ssearch("-c --since 01:39:59 --until 01:40 request d/iso").prints("2\n");
    sandbox.ssearch("--since 2026-01-01 request d/iso").says("", "from 2025-03-01T00:00:00 to 2025-03-01T16:39:58", 1);
    sandbox.shell("ssearch --drop-index d; ls indexes").prints("");
}

#[test]
fn a_window_may_start_and_end_within_a_second() {
    let sandbox = Sandbox::new();
    // The milliseconds of each second are out of order, and one line is in another zone.
    let line = |number: usize| {
        let zone = if number == 50 { "-01:00" } else { "+00:00" };
        format!("2025-03-01T10:00:{:02}.{:03}{zone} request {number}\n", number / 100, number * 70 % 1000)
    };
    sandbox.write("log", String::from_iter((0..1000).map(line)));
    sandbox.shell("ssearch -c --since 2025-03-01T10:00:03.5Z --until 2025-03-01T10:00:05.25Z '' log").prints("175\n");
    sandbox.shell("ssearch -c --since 10:00:03 --until 10:00:05.25 '' log").prints("225\n");
    sandbox.shell("ssearch -c --records --since 10:00:03 --until 10:00:05 '' log").prints("200\n");
    sandbox.ssearch("-c --since 10:00:03 --until 10:00:05 request log").prints("200\n");
    let joined = sandbox.shell("ssearch --since 10:00:03 --until 10:00:05 '' log");
    sandbox.shell("ssearch -n --since 10:00:03 --until 10:00:05 '' log | cut -d: -f2-").prints(&joined.text());
    sandbox.ssearch("--since 2025-03-01T10:30Z request log").prints(&line(50));
    sandbox.shell("ssearch --since 2025-03-01T10:30Z '' log").prints(&line(50));
}

#[test]
fn a_growing_log_keeps_its_times_indexed() {
    let sandbox = Sandbox::new();
    sandbox.write("log", log(0, iso)).ssearch("-q --build-index --append-only log").succeeds();
    for step in ["printf '\\tat late\\n2025-03-01T02:00:00Z late\\n' >>log", "ssearch -q --build-index log"] {
        sandbox.shell(step).succeeds();
        skips_most(&sandbox, "-n --since 02:00 --until 02:01 '' log", "--no-index", "--require-index");
        sandbox.ssearch("-c --since 16:39:59 late log").prints("1\n");
    }
}

#[test]
fn a_sorted_log_is_bisected_and_a_sorted_stream_is_left() {
    let sandbox = Sandbox::new();
    sandbox.write("log", log(50, iso));
    for search in
        ["--since 02:45:49 --until 02:46 ''", "-n -B2 --records --since 2025-03-01T16:30 pay", "-n --until 00:10 ''"]
    {
        skips_most(&sandbox, &format!("{search} log"), "", "--sorted");
    }
    sandbox.shell("{ cat log; yes '2025-03-02T00:00:00Z request'; } 2>&- | ssearch -c --sorted --until 2025-03-01T00:01 request").prints("60\n");
}

#[test]
fn a_missing_year_and_zone_are_the_file_s_and_the_user_s() {
    let sandbox = Sandbox::new();
    sandbox.write("f", "Dec 31 23:59:58 a\nJan  1 00:00:02 b\nFeb 29 12:00:00 c\n");
    sandbox.shell("touch -d 2026-01-02 f; tar cf f.tar f").succeeds();
    let days = "1\t2024-02-29\n1\t2025-12-31\n1\t2026-01-01\n";
    sandbox.shell("ssearch --count-by day --top 9 '' f").prints(days);
    sandbox.shell("ssearch --archives --count-by day --top 9 '' f.tar").prints(days);
    sandbox.shell("TZ=XXX-3 ssearch -o --since 2025-12-31T21:00Z -e ' a' -e ' b' f").prints(" b\n");
    sandbox.shell("echo '1740837900 a' | TZ=XXX-3 ssearch --count-by hour a").prints("1\t2025-03-01T17\n");
    let summer = "2025-03-30 01:59:00 a\n2025-03-30 03:00:00 b\n";
    sandbox
        .write("g", summer)
        .shell("TZ=CET-1CEST,M3.5.0,M10.5.0/3 ssearch -c --since 2025-03-30T00:59Z --until 01:01 '' g")
        .prints("2\n");
}

#[test]
fn a_live_pipe_does_not_wait_for_the_next_record() {
    // The writer goes on only once the first answer has come, so a search that waited would never end.
    let script = |search: &str, lines: usize| {
        format!(
            "mkfifo go; {{ printf '2025-03-01 14:05:00 failed\\n\\tat a\\n'; read <go; printf '\\tat b\\n'; }} \
             | ssearch {search} | {{ for n in $(seq {lines}); do read -r; done; echo >go; cat; }}"
        )
    };
    Sandbox::new().shell(&script("--records at", 2)).prints("\tat b\n");
    Sandbox::new().shell(&script("--since 14:00 at", 1)).prints("\tat b\n");
}

#[test]
fn inputs_merge_by_instant_under_both_names() {
    let sandbox = Sandbox::new();
    sandbox
        .write("a", "2025-03-01T13:00:01Z id 1\n\tmore\n2025-03-01T13:00:03Z id 3\n")
        .write("b", "{\"ts\":1740834002,\"m\":\"id 2\"}\n");
    sandbox
        .ssearch("--sort time -n -E --replace <$1> id.(.) a b")
        .prints("a:1:2025-03-01T13:00:01Z <1>\nb:1:{\"ts\":1740834002,\"m\":\"<2>\"}\na:3:2025-03-01T13:00:03Z <3>\n");
    sandbox
        .shell_with_rg("rg --sort time --records --heading -o 'id .|more' a b")
        .prints("a\nid 1\nmore\n\nb\nid 2\n\na\nid 3\n");
    sandbox.shell_with_rg("rg --count-by path id a b").prints("2\ta\n1\tb\n");
    sandbox.shell_with_rg("rg --count-by needle -e 'id [12]' -e 'i. .' a b").prints("2\tid [12]\n1\ti. .\n");
}

#[test]
fn shards_of_records_join_to_the_whole() {
    let sandbox = Sandbox::new();
    sandbox.write("log", log(0, iso));
    let whole = sandbox.ssearch("-n --records main log");
    let part = |part| sandbox.ssearch(&format!("-n --records --shard {part}/7 main log")).succeeds().text();
    let parts = Vec::from_iter((1..=7).map(part));
    assert!(parts.iter().all(|part| part.contains("request")));
    whole.prints(&parts.concat());
}

#[test]
fn lines_that_repeat_a_timestamp_or_have_none_count_under_their_records_time() {
    let sandbox = Sandbox::new();
    let record = |minute: u32, word| format!("2025-03-01 14:0{minute}:00 a {word}\n");
    let minute = |minute| record(minute, "key").repeat(3) + &record(minute + 1, "other") + "\tat key\n";
    sandbox.write("f", format!("key before any time\n{}{}{}", minute(0), minute(1), minute(0)).repeat(2));
    let counts = "12\t2025-03-01T14:00\n11\t2025-03-01T14:01\n2\t2025-03-01T14:02\n";
    sandbox.ssearch("--count-by minute key f").prints(counts);
}

#[test]
fn lines_that_go_on_with_a_number_do_not_outvote_a_later_field() {
    let record = "192.0.2.7 - - [09/Mar/2025:14:00:20 -0500] failed\n17 more\n3 retries\n";
    Sandbox::new().write("f", record.repeat(2)).ssearch("-c --records retries f").prints("2\n");
}

#[test]
fn a_date_in_a_message_does_not_stand_in_for_an_unknown_spelling() {
    let sandbox = Sandbox::new();
    let quiet = "250301 140500 job done\n".repeat(3);
    sandbox.write("f", format!("{quiet}250301 140501 job due 2024-01-01 09:00:00\n{quiet}"));
    sandbox.ssearch("-c --since 2025-03-01 job f").says("0\n", "--time-format", 2);
    sandbox.shell("ssearch -c --since 2025-03-01 --time-format '%y%m%d %H%M%S' job f").prints("7\n");
}

#[test]
fn a_miss_or_a_mistake_names_its_remedy() {
    let sandbox = Sandbox::new();
    sandbox.write("f", "2025-03-01 14:05:00 level=info\n");
    sandbox.ssearch("--where levle=error level f").says("", "the field 'levle'", 1);
    sandbox.ssearch("--where level>warn level f").says("", "compare only numbers", 1);
    assert_eq!(sandbox.ssearch("--where level=error level f").stderr, "");
    sandbox.ssearch("--since noon a f").fails("'noon' is not a time");
    sandbox.ssearch("--since 1h --time-format %H:%M a f").fails("gives no date");
    sandbox.ssearch("--since 1h --time-format %d.%m.%Y level f").fails("as --time-format or --time-field says");
    sandbox.ssearch("--record-start ( a f").fails("bad pattern");
    sandbox.ssearch("--count-by minute -c a f").fails("count for each input");
    sandbox.ssearch("--sort time -C1 a f").fails("context");
    assert!(
        sandbox.ssearch("--stats --records level f").stderr.contains("timestamps: RFC 3339 at the start of a line\n")
    );
}
