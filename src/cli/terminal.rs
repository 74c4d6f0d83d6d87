//! Standard output and standard error, and the line of progress that a terminal shows.

use std::io::{self, IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};

use nocert_checker::command::report::{self, Status};
use nocert_checker::smtlib::printable;

/// The width of the line of progress on the screen.
static PROGRESS: Mutex<usize> = Mutex::new(0);

/// Wipes the line of progress, and keeps it away while the guard lives.
fn wiped() -> MutexGuard<'static, usize> {
    let mut width = PROGRESS.lock().unwrap_or_else(PoisonError::into_inner);
    if *width > 0 {
        write!(io::stderr(), "\r{}\r", " ".repeat(std::mem::take(&mut width))).ok();
    }
    width
}

/// Replaces the line of progress.
pub(super) fn progress(line: &str) {
    let mut width = wiped();
    *width = line.chars().count();
    write!(io::stderr(), "{line}").ok();
}

/// Writes lines to standard output. A terminal gets no control character from the input.
pub(super) fn print(lines: &str) -> Result<(), String> {
    let _screen = wiped();
    if lines.contains(|c: char| !c.is_ascii() || c.is_control() && c != '\n')
        && io::stdout().is_terminal()
    {
        return report::print(&lines.split('\n').map(printable).collect::<Vec<_>>().join("\n"));
    }
    report::print(lines)
}

/// Writes lines to standard error.
pub(super) fn note(lines: &str) {
    let _screen = wiped();
    io::stderr().write_all(format!("{lines}\n").as_bytes()).ok();
}

pub(super) fn complain(status: Status, message: &str) {
    let _screen = wiped();
    let label = if status == Status::Unknown { "warning" } else { status.name() };
    report::complain(status, label, message);
}
