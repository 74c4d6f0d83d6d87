//! The stacks that a command runs on, and how long its process lives.

use std::process::ExitCode;

use super::system;

/// Evaluating and printing recurse for each quantifier inside another, and only the part of a stack
/// that is used takes memory. This one has room for the deepest nest that the reader takes by default.
const LARGE_STACK: u64 = 4 << 30;
/// All of a stack counts against a limit on the address space, such as Why3 sets.
const MODEST_STACK: u64 = 128 << 20;

/// The exit code of a process whose parent has gone.
const ORPHANED: i32 = 2;

/// Does the work on the largest stack that is to be had.
pub(super) fn run(work: fn() -> ExitCode) -> ExitCode {
    system::tune_heap();
    system::survive_size_limit();
    stack_sizes().find_map(|size| on_stack(size, work)).unwrap_or_else(work)
}

/// Starts a thread on the largest stack that is to be had.
pub(super) fn spawn(work: impl FnOnce() + Clone + Send + 'static) -> Result<(), String> {
    let mut started = Ok(());
    for size in stack_sizes() {
        started = std::thread::Builder::new().stack_size(size).spawn(work.clone()).map(drop);
        if started.is_ok() {
            break;
        }
    }
    started.map_err(|error| format!("cannot start a thread: {error}"))
}

/// Ends this process when its standard input is closed. So a parent that holds that open takes
/// the process with it, however it ends.
pub(super) fn end_with_parent() -> Result<(), String> {
    let watch = || {
        std::io::copy(&mut std::io::stdin(), &mut std::io::sink()).ok();
        std::process::exit(ORPHANED);
    };
    let started = std::thread::Builder::new().spawn(watch);
    started.map(drop).map_err(|error| format!("cannot start a thread: {error}"))
}

fn stack_sizes() -> impl Iterator<Item = usize> {
    let large = has_unlimited_address_space().then_some(LARGE_STACK);
    large.into_iter().chain([MODEST_STACK]).filter_map(|size| size.try_into().ok())
}

fn has_unlimited_address_space() -> bool {
    let limits = std::fs::read_to_string("/proc/self/limits").unwrap_or_default();
    let mut values = limits.lines().filter_map(|line| line.strip_prefix("Max address space"));
    values.any(|value| value.trim_start().starts_with("unlimited"))
}

/// The work stays on the main thread. In any other, glibc grows the heap by a system call for each
/// page, which takes a tenth of a short run.
#[cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]
fn on_stack(size: usize, work: fn() -> ExitCode) -> Option<ExitCode> {
    let mut stack = std::mem::ManuallyDrop::new(corosensei::stack::DefaultStack::new(size).ok()?);
    Some(corosensei::on_stack(&mut *stack, work))
}

#[cfg(not(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64"))))]
fn on_stack(size: usize, work: fn() -> ExitCode) -> Option<ExitCode> {
    let thread = std::thread::Builder::new().stack_size(size).spawn(work).ok()?;
    Some(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
}
