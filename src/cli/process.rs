//! The stack and the heap that a command runs on.

use std::process::ExitCode;

/// Evaluating and printing recurse for each quantifier inside another, and only the part of a stack
/// that is used takes memory. This one has room for the deepest nest that the reader takes by default.
const LARGE_STACK: u64 = 4 << 30;
/// All of a stack counts against a limit on the address space, such as Why3 sets.
const MODEST_STACK: u64 = 128 << 20;

/// Does the work on the largest stack that is to be had.
pub(super) fn run(work: fn() -> ExitCode) -> ExitCode {
    tune_heap();
    let sizes =
        has_unlimited_address_space().then_some(LARGE_STACK).into_iter().chain([MODEST_STACK]);
    sizes.into_iter().find_map(|size| on_stack(size.try_into().ok()?, work)).unwrap_or_else(work)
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

/// Has each large block mapped by itself, so that it goes back to the system when it is freed, and
/// grows without a copy. Left alone, glibc raises this threshold to the largest block so far.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn tune_heap() {
    // SAFETY: the call takes no pointer, and no other thread runs yet.
    unsafe { libc::mallopt(libc::M_MMAP_THRESHOLD, 128 << 10) };
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
fn tune_heap() {}
