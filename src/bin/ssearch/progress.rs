//! The progress bar on standard error.

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};
use ssearch::command::settings::Progress;

/// A bar that counts bytes, and clears itself when dropped. It is drawn even if standard error is no terminal.
pub(crate) fn bar(verb: &'static str) -> ProgressBar {
    let target = ProgressDrawTarget::term_like_with_hz(Box::new(console::Term::buffered_stderr()), 10);
    let style = ProgressStyle::with_template("{prefix} [{wide_bar}] {bytes}/{total_bytes} {bytes_per_sec}");
    let style = style.expect("the template is valid").progress_chars("=> ");
    ProgressBar::with_draw_target(Some(0), target)
        .with_style(style)
        .with_prefix(verb)
        .with_finish(ProgressFinish::AndClear)
}

/// Moves a bar, if there is one, as the library's work goes on.
pub(crate) fn moving(bar: Option<&ProgressBar>) -> Progress {
    bar.cloned().map_or_else(Progress::default, |bar| {
        Progress::new(move |done, total| {
            if bar.length() != Some(total) {
                bar.set_length(total);
            }
            bar.set_position(done);
        })
    })
}
