//! The system calls that the standard library lacks.

use std::fs::File;
use std::io;
use std::path::Path;
use std::time::Duration;

/// Whether a read of the file, or else of standard input, would return within this time.
#[cfg(unix)]
pub(super) fn is_readable(file: Option<&File>, patience: Duration) -> bool {
    let fd = file.map_or(libc::STDIN_FILENO, std::os::fd::AsRawFd::as_raw_fd);
    let mut request = libc::pollfd { fd, events: libc::POLLIN, revents: 0 };
    // SAFETY: the pointer is to one request, which outlives the call.
    unsafe { libc::poll(&mut request, 1, patience.as_millis() as libc::c_int) > 0 }
}

#[cfg(not(unix))]
pub(super) fn is_readable(file: Option<&File>, _patience: Duration) -> bool {
    file.is_some_and(|file| file.metadata().is_ok_and(|metadata| metadata.is_file()))
}

/// Gives a name to a file that has none.
#[cfg(target_os = "linux")]
pub(super) fn link(file: &File, path: &Path) -> io::Result<()> {
    use std::ffi::CString;
    use std::os::fd::AsRawFd;

    let from = CString::new(format!("/proc/self/fd/{}", file.as_raw_fd()))?;
    let to = CString::new(path.as_os_str().as_encoded_bytes())?;
    let (here, follow) = (libc::AT_FDCWD, libc::AT_SYMLINK_FOLLOW);
    // SAFETY: both pointers are to strings that end in NUL and outlive the call.
    match unsafe { libc::linkat(here, from.as_ptr(), here, to.as_ptr(), follow) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}

#[cfg(not(target_os = "linux"))]
pub(super) fn link(_file: &File, _path: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

/// Has a write past the limit on a file's size fail, as on a full disk, and not end the process.
pub(super) fn survive_size_limit() {
    #[cfg(unix)]
    // SAFETY: no handler is installed.
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN)
    };
}

/// Has each large block mapped by itself, so that it goes back to the system when it is freed, and
/// grows without a copy. Left alone, glibc raises this threshold to the largest block so far.
pub(super) fn tune_heap() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: the call takes no pointer, and no other thread runs yet.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 128 << 10)
    };
}
