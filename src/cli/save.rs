//! Writes files so that a kill or a full disk leaves the old one, or a whole new one.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use nocert_checker::command::files::{has_extension, shown};
use tempfile::TempPath;

/// A file that the command line asks for.
#[derive(Clone)]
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

    pub fn write(&self, bytes: &[u8]) -> Result<File, String> {
        let mut draft = self.draft()?;
        draft.append(|file| file.write_all(bytes))?;
        draft.finish()
    }

    pub fn draft(&self) -> Result<Draft, String> {
        // Opened here, so that it gets the permissions of any new file and not those of a secret.
        let beside = |target: PathBuf| {
            let (file, path) = tempfile::Builder::new()
                .prefix(".nocert-")
                .make_in(folder(&target), |path| File::create_new(path))?
                .into_parts();
            Ok((file, Some((path, target))))
        };
        let opened = match fs::metadata(&self.0) {
            Ok(metadata) if !metadata.is_file() => File::create(&self.0).map(|file| (file, None)),
            Ok(_) => self.0.canonicalize().and_then(beside),
            Err(_) => beside(self.0.clone()),
        };
        let (file, renaming) = self.describe(opened)?;
        Ok(Draft { destination: self.clone(), file: BufWriter::new(file), renaming })
    }

    pub fn describe<T>(&self, result: io::Result<T>) -> Result<T, String> {
        result.map_err(|error| format!("cannot write {self}: {error}"))
    }
}

/// A file that is being written beside its destination. Dropping it removes it.
pub(super) struct Draft {
    destination: Destination,
    file: BufWriter<File>,
    /// None for a device or a pipe, which is written directly.
    renaming: Option<(TempPath, PathBuf)>,
}

impl Draft {
    pub fn append(
        &mut self,
        write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
    ) -> Result<(), String> {
        self.destination.describe(write(&mut self.file))
    }

    /// Puts it in the destination's place. It stays open.
    pub fn finish(self) -> Result<File, String> {
        let rename = |file: File| {
            let Some((path, target)) = self.renaming else { return Ok(file) };
            if let Ok(old) = fs::metadata(&target) {
                file.set_permissions(old.permissions())?;
                // Otherwise a power failure could lose both files. With no old one there is nothing
                // to lose, and a certificate that is torn fails its checksum.
                file.sync_data()?;
            }
            path.persist(target).map(|()| file).map_err(|error| error.error)
        };
        self.destination.describe(
            self.file.into_inner().map_err(io::IntoInnerError::into_error).and_then(rename),
        )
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
