//! Writes a file whole or not at all.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use nocert_checker::command::files::{has_extension, shown};

/// A file that the command line asks for.
pub(super) struct Destination(PathBuf);

impl Destination {
    /// Refuses at once what would fail, or destroy the input, after the work is done.
    pub fn new(path: PathBuf, input: Option<&Path>) -> Result<Destination, String> {
        let existing = fs::metadata(&path).ok();
        let is_file = existing.as_ref().is_some_and(fs::Metadata::is_file);
        let is_input = |input: &Path| {
            input.is_file() && same_file::is_same_file(input, &path).unwrap_or(false)
        };
        let fault = match existing {
            Some(metadata) if metadata.is_dir() => "it is a folder",
            Some(_) if is_file && input.is_some_and(is_input) => "it is the input",
            None if !folder(&path).is_dir() => "its folder does not exist",
            _ => return Ok(Destination(path)),
        };
        Err(format!("cannot write {}: {fault}", shown(&path)))
    }

    /// As [`Destination::new`], and no problem file is overwritten either.
    pub fn certificate(path: PathBuf, input: Option<&Path>) -> Result<Destination, String> {
        let destination = Destination::new(path, input)?;
        match has_extension(&destination.0, "smt2") {
            true => Err(format!(
                "{destination} is the name of a problem; end a certificate's name in .ncert"
            )),
            false => Ok(destination),
        }
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    /// Writes beside the file and renames, so that a kill or a full disk leaves the old file.
    pub fn write(&self, bytes: &[u8]) -> Result<(), String> {
        let written = match fs::metadata(&self.0) {
            Ok(metadata) if !metadata.is_file() => fs::write(&self.0, bytes),
            Ok(_) => self.0.canonicalize().and_then(|target| replace(&target, bytes)),
            Err(_) => replace(&self.0, bytes),
        };
        written.map_err(|error| format!("cannot write {self}: {error}"))
    }
}

impl std::fmt::Display for Destination {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&shown(&self.0))
    }
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // Opened here, so that it gets the permissions of any new file and not those of a secret.
    let create = |path: &Path| fs::File::create_new(path);
    let mut file = tempfile::Builder::new().prefix(".nocert-").make_in(folder(path), create)?;
    file.as_file_mut().write_all(bytes)?;
    if let Ok(old) = fs::metadata(path) {
        file.as_file().set_permissions(old.permissions())?;
    }
    // Otherwise a power failure could leave the new name with no content.
    file.as_file().sync_data()?;
    file.persist(path).map(drop).map_err(|error| error.error)
}
