//! One line in each program's default format, and the time that is read from it.

use super::{Clock, Moment, NoTimestamps, Resolution, StampReader, Time, TimeFormat, TimeOptions, TimeWindow, detect};

/// 2025-03-01T14:05:07, which each line of the table shows.
const SHOWN: i64 = 1_740_837_907;

/// The time of each line, or `None` for one that has none of its own.
fn times(text: &str, options: &TimeOptions) -> Result<Vec<Option<Time>>, NoTimestamps> {
    let layout = detect(text.as_bytes(), b'\n', options)?;
    let (mut reader, mut clock) =
        (StampReader::new(&layout, Resolution::Second), Clock::new(Moment::at(SHOWN + 86_400)));
    Ok(text.lines().map(|line| Some(clock.time(reader.read(line.as_bytes(), line.len())?))).collect())
}

fn with_format(format: &str) -> TimeOptions {
    TimeOptions { format: Some(TimeFormat::new(format).unwrap()), field: None }
}

#[test]
fn each_program_s_line_has_its_time() {
    let rows = include_str!("../../tests/fixtures/timestamps.tsv").lines().filter(|row| !row.starts_with('#'));
    for row in rows {
        let [program, zone, format, line] = Vec::from_iter(row.splitn(4, '\t'))[..] else { panic!("{row}") };
        let line = line.replace("\\e", "\x1b");
        let mut options = TimeOptions::default();
        if !format.is_empty() {
            assert!(times(&line, &options).is_err(), "{program} must be refused");
            options = with_format(format);
        }
        let Ok([Some(time)]) = times(&line, &options).as_deref().map(|times| [times[0]]) else {
            panic!("{program} has no time")
        };
        match zone {
            "local" => assert_eq!(time.wall.seconds, SHOWN, "{program}"),
            "1970" => assert_eq!(time.instant.seconds, SHOWN, "{program}"),
            minutes => {
                let instant = SHOWN - 60 * minutes.parse::<i64>().unwrap();
                assert_eq!((time.wall.seconds, time.instant.seconds), (SHOWN, instant), "{program}");
            }
        }
    }
}

#[test]
fn a_line_s_time_is_its_own_and_never_one_from_a_message() {
    // Each log, and the hour of each of its lines.
    let logs: [(&str, &[Option<i64>]); _] = [
        (
            "[ERROR] 2025-03-01 10:00:00 a\n[INFO ] 2025-03-01 11:00:00 b\n  at 2025-03-01 09:00:00",
            &[Some(10), Some(11), None],
        ),
        ("2025-03-01 10:00:00 a\n2025-03-01 11:00:00 b\ndue 2025-03-01 09:00:00", &[Some(10), Some(11), None]),
        (
            "x 2025-03-01 10:00:00 a\nCaused by: 2025-03-01 09:00:00\nMar  1 11:00:00 b\nx 2025-03-01 12:00:00",
            &[Some(10), None, Some(11), Some(12)],
        ),
        (
            "2025-03-01 10:00:00 a\nweb | {\"due\":\"2025-03-01 09:00:00\",\"time\":\"2025-03-01 11:00:00\"}",
            &[Some(10), Some(11)],
        ),
        (
            "a 2025-03-01 10:00:00 {\"time\":\"2025-03-01 09:00:00\"}\n{\"due\":\"2025-03-01 09:00:00\"}",
            &[Some(10), None],
        ),
        (
            "{\"at\":\"2025-03-01 10:00:00\"}\n{\"due\":\"2025-03-01 09:00:00\",\"at\":\"2025-03-01 11:00:00\"}",
            &[Some(10), Some(11)],
        ),
        (
            "2025-03-01 12:00:00 AM a\n2025-03-01 12:00:00 PM b\n2025-03-01 01:00:00 AMQP c",
            &[Some(0), Some(12), Some(1)],
        ),
    ];
    for (log, hours) in logs {
        let found = times(log, &TimeOptions::default())
            .unwrap()
            .into_iter()
            .map(|time| Some(time?.wall.seconds % 86_400 / 3600));
        assert_eq!(Vec::from_iter(found), hours, "{log}");
    }
}

#[test]
fn what_could_be_misread_is_refused() {
    let refusal = |log: &str| times(log, &TimeOptions::default()).unwrap_err();
    assert_eq!(refusal("03/01/2025 14:05:07 a"), NoTimestamps::Ambiguous);
    assert_eq!(refusal("x 07 Mar 25 14:05:07 a"), NoTimestamps::Ambiguous);
    assert_eq!(refusal("I 10:00:00 built 2024-11-05 09:00:00\nI 11:00:00 a\nI 12:00:00 b"), NoTimestamps::Unknown);
    assert_eq!(refusal("order 1740837907 paid\nb\nc"), NoTimestamps::Absent);
    assert!(matches!(
        refusal(r#"{"a":"2025-03-01T08:00:00Z","b":"2025-03-02T08:00:00Z"}"#),
        NoTimestamps::SeveralFields(_)
    ));
    let late = "setting\n".repeat(20_000) + "2025-03-01 14:05:07 up";
    assert_eq!(times(&late, &TimeOptions::default()).unwrap()[20_000].unwrap().wall.seconds, SHOWN);
}

#[test]
fn a_format_reads_what_strptime_does() {
    for (format, text) in [
        ("%c", "Sat Mar  1 14:05:07 2025"),
        ("%x %r", "03/01/25 02:05:07 PM"),
        ("%C%y %j %-k:%OM:%S,%f", "2025 060 14:05:07,5"),
        ("%Y %U %a %T", "2025 08 Sat 14:05:07"),
        ("%A, %e %B %Y%n%X%.f %Z", "Saturday, 1 March 2025  14:05:07 CET"),
        ("%y%m%d %H%M%S%z", "x250301 140507Z"),
    ] {
        assert_eq!(times(text, &with_format(format)).unwrap()[0].unwrap().wall.seconds, SHOWN, "{format}");
    }
    assert!(["%Y", "%m %T", "%Q", "%"].iter().all(|format| TimeFormat::new(format).is_err()));
}

#[test]
fn bounds_are_read_as_people_type_them() {
    let at = |seconds| Time { wall: Moment::at(seconds), instant: Moment::at(seconds) };
    let bounds = [
        "1h30m",
        "90 minutes ago",
        "1 hour 30 min ago",
        "[01/Mar/2025:14:05:07 +0000]",
        "Mar  1 14:05:07",
        "2:05:07 PM",
    ];
    for bound in bounds.into_iter().chain(["1 March 2025, 14:05:07", "2025-03-01 15:05:07 CET", "1740837907"]) {
        let window = TimeWindow::new(Some(bound), None, Moment::at(SHOWN + 5400)).unwrap();
        assert!(window.contains(at(SHOWN)) && !window.contains(at(SHOWN - 1)), "{bound}");
    }
    let yesterday = TimeWindow::new(Some("yesterday"), Some("today"), Moment::at(SHOWN)).unwrap();
    let days = [-3, -2, -1, 0, 1].map(|days| yesterday.contains(at(SHOWN + days * 86_400)));
    assert_eq!(days.iter().filter(|&&is_inside| is_inside).count(), 1);
    assert!(
        ["", "ago", "5", "soon", "03/01/2025"]
            .iter()
            .all(|bound| TimeWindow::new(Some(bound), None, Moment::at(0)).is_err())
    );
}

#[test]
fn fields_are_read_as_programs_write_them() {
    let access =
        r#"192.0.2.1, 10.0.0.1 - ann [01/Mar/2025:14:05:07 +0000] "GET /a?b=1 HTTP/1.1" 503 - "-" "x \"y\"" rt=0.2"#;
    for (line, name, value) in [
        ("to=<a@example.com>, delay=0.4, status=sent", "delay", Some("0.4")),
        ("a=1;b=2;c=x,y", "c", Some("x,y")),
        ("order [id=7, state=paid] done", "state", Some("paid")),
        ("Order{id=7,state=paid}", "id", Some("7")),
        ("ids=[1, 2] n=f(x)", "ids", Some("[1, 2]")),
        ("ids[0]=[1 n=f(x)", "n", Some("f(x)")),
        (r#"pid=1 msg='op=login acct="ann" res=failed'"#, "res", Some("failed")),
        (r#"msg="it set level=error" name='a b'"#, "level", None),
        (r#"a.go:9] "Set x=" pod="web""#, "pod", Some("web")),
        (r#"level=error body={"level": 1}"#, "level", Some("error")),
        (r#"level=error body={"id":1}"#, "id", None),
        (r#"{main} level=error {"loss":NaN}"#, "level", Some("error")),
        (r#"{main} level=error {"loss":-Infinity}"#, "loss", Some("-Infinity")),
        (access, "client", Some("192.0.2.1")),
        (access, "path", Some("/a")),
        (access, "query", Some("b=1")),
        (access, "status", Some("503")),
        (access, "agent", Some(r#"x "y""#)),
        (access, "rt", Some("0.2")),
    ] {
        let mut reader = super::fields::FieldReader::new([name.as_bytes()]);
        reader.read(line.as_bytes());
        assert_eq!(reader.value(line.as_bytes(), 0), value.map(str::as_bytes), "{line}");
    }
}
