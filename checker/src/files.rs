//! Finds problems in folders, and reads files within the limits.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use nocert_certs::Certificate;

use crate::smtlib::printable;
use crate::{Limits, decode};

/// The path as a terminal may show it.
pub fn shown(path: &Path) -> String {
    printable(&path.to_string_lossy())
}

/// Where the certificate of a problem lies by default: `FILE.ncert`.
pub fn certificate_path(problem: &Path) -> PathBuf {
    let mut path = problem.as_os_str().to_owned();
    path.push(".ncert");
    path.into()
}

pub fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

/// Whether the path leads to nothing.
pub fn is_missing(path: &Path) -> bool {
    path.try_exists().is_ok_and(|exists| !exists)
}

/// The `.smt2` and `.ncert` files under a folder, sorted. Among them is whatever cannot be told from
/// a folder of such files, such as a link that leads nowhere.
pub fn files_in(folder: &Path) -> Result<Vec<PathBuf>, String> {
    let mut files = Vec::new();
    let mut pending = vec![folder.to_owned()];
    // Links may lead to one folder twice, or in a circle.
    let mut visited = HashSet::new();
    while let Some(folder) = pending.pop() {
        let mut list = || -> io::Result<Vec<PathBuf>> {
            if !visited.insert(folder.canonicalize()?) {
                return Ok(Vec::new());
            }
            fs::read_dir(&folder)?.map(|entry| Ok(entry?.path())).collect()
        };
        let mut paths = list().map_err(|error| cannot_read(&folder, &error))?;
        paths.sort();
        for path in paths.into_iter().rev() {
            let is_wanted = has_extension(&path, "smt2") || has_extension(&path, "ncert");
            match fs::metadata(&path) {
                Ok(metadata) if metadata.is_dir() => pending.push(path),
                Ok(_) if !is_wanted => {}
                _ => files.push(path),
            }
        }
    }
    files.sort();
    Ok(files)
}

fn cannot_read(path: &Path, error: &io::Error) -> String {
    match fs::read_link(path) {
        Ok(target) if is_missing(path) => {
            format!("cannot read {}: it is a dangling link to {}", shown(path), shown(&target))
        }
        _ => format!("cannot read {}: {error}", shown(path)),
    }
}

/// The bytes of a file, unless it is larger than the limit.
pub fn read(path: &Path, limits: &Limits) -> Result<Vec<u8>, String> {
    let most = u64::from(limits.max_file_size) << 20;
    let mut bytes = Vec::new();
    // A pipe or a device states no size, so the reading is bounded too.
    let size = File::open(path).and_then(|file| match file.metadata()?.len() {
        stated if stated > most => Ok(stated),
        stated => {
            bytes.try_reserve_exact(stated as usize)?;
            Ok(file.take(most + 1).read_to_end(&mut bytes)? as u64)
        }
    });
    let size = size.map_err(|error| cannot_read(path, &error))?;
    let limit = limits.max_file_size;
    let name = shown(path);
    ensure!(
        size <= most,
        "{name} is larger than {limit} MiB; raise the limit with --max-file-size"
    );
    Ok(bytes)
}

/// The text of a problem, from the bytes of the file at this path.
pub fn problem_text(path: &Path, bytes: Vec<u8>) -> Result<String, String> {
    ensure!(!Certificate::resembles(&bytes), "{} is a certificate, not a problem", shown(path));
    decode(bytes).map_err(|reason| format!("{}: {reason}", shown(path)))
}

pub fn read_problem(path: &Path, limits: &Limits) -> Result<String, String> {
    problem_text(path, read(path, limits)?)
}
