//! Works through many files: takes one shard of them, and runs it in parallel.

use std::collections::BTreeMap;
use std::io::{IsTerminal, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use nocert_certs::Digest;

use super::report::{self, Outcome};

/// The stack of each thread that reads or checks, whatever the platform's default.
pub const STACK_SIZE: usize = 16 << 20;

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Batches")]
pub struct BatchArgs {
    /// Files to work on at once [default: the number of processors]
    #[arg(long, short, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
    /// Take only the K-th of N parts of the files. A file's part depends on its name alone
    #[arg(long, value_name = "K/N", value_parser = shard)]
    pub shard: Option<(u64, u64)>,
    /// Also write a JUnit XML report
    #[arg(long, value_name = "FILE")]
    pub junit: Option<PathBuf>,
}

fn shard(text: &str) -> Result<(u64, u64), String> {
    let parts = text.split_once('/').and_then(|(k, n)| Some((k.parse().ok()?, n.parse().ok()?)));
    let parts = parts.filter(|&(k, n)| 1 <= k && k <= n);
    parts.ok_or_else(|| "expected K/N with K from 1 to N, such as 2/8".into())
}

/// Parses the value of `--timeout`.
pub fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().filter(|&seconds: &f64| seconds > 0.0);
    // The cap, of some thirty years, keeps a deadline within the range of the clock.
    let duration = seconds.map(|seconds| Duration::from_secs_f64(seconds.min(1e9)));
    duration.ok_or_else(|| "expected a positive number of seconds".into())
}

impl BatchArgs {
    pub fn write_junit(&self, suite: &str, outcomes: &[Outcome]) -> Result<(), String> {
        self.junit.iter().try_for_each(|path| report::write_junit(path, suite, outcomes))
    }

    /// Whether the problem, which is this argument or lies under it, is in this shard.
    pub fn takes(&self, argument: &Path, problem: &Path) -> bool {
        let Some((part, parts)) = self.shard else { return true };
        let below = problem.strip_prefix(argument).ok().filter(|_| problem != argument);
        let name = below.unwrap_or(problem);
        let components: Vec<_> = name.iter().map(|component| component.to_string_lossy()).collect();
        let digest = Digest::of(components.join("/").as_bytes());
        digest.0[..8].iter().fold(0, |hash, &byte| hash << 8 | u64::from(byte)) % parts == part - 1
    }

    /// Works on the items in parallel, and hands over each result in the order of the items.
    /// Meanwhile a terminal shows how many are done.
    pub fn run<Item: Sync, Done: Send>(
        &self,
        items: &[Item],
        work: impl Fn(&Item) -> Done + Sync,
        mut finished: impl FnMut(Done),
    ) {
        let jobs = self.jobs.or_else(|| thread::available_parallelism().ok());
        let next = AtomicUsize::new(0);
        let (sender, receiver) = mpsc::channel();
        let worker = |sender: mpsc::Sender<(usize, Done)>| {
            let positions = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            let mut taken = positions.take_while(|&position| position < items.len());
            taken.try_for_each(|position| sender.send((position, work(&items[position])))).ok();
        };
        thread::scope(|scope| {
            let started = (0..jobs.map_or(1, usize::from).min(items.len())).filter(|_| {
                let builder = thread::Builder::new();
                let sender = sender.clone();
                builder.stack_size(STACK_SIZE).spawn_scoped(scope, || worker(sender)).is_ok()
            });
            match started.count() {
                0 => worker(sender),
                _ => drop(sender),
            }
            let mut waiting = BTreeMap::new();
            let mut handed = 0;
            for (position, result) in receiver {
                waiting.insert(position, result);
                progress("");
                while let Some(result) = waiting.remove(&handed) {
                    finished(result);
                    handed += 1;
                }
                if handed < items.len() {
                    progress(&format!("{} of {} files done", handed + waiting.len(), items.len()));
                }
            }
        });
    }
}

/// Replaces the last line of standard error, if that is a terminal.
fn progress(line: &str) {
    if std::io::stderr().is_terminal() {
        write!(std::io::stderr(), "\r{:40}\r{line}", "").ok();
    }
}
