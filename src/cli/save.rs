//! Writes files so that a kill or a full disk leaves the old one or a whole new one, and nothing else.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Seek, Write};
use std::path::{Path, PathBuf};

use nocert_checker::files::{has_extension, shown};

use super::system;
use crate::script::{Frames, Unwritten};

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

    pub fn write(&self, bytes: &[u8]) -> Result<(), String> {
        let mut draft = self.draft()?;
        self.describe(draft.file.write_all(bytes))?;
        draft.finish()
    }

    pub fn draft(&self) -> Result<Draft, String> {
        let beside = |target: PathBuf| Ok((tempfile::tempfile_in(folder(&target))?, Some(target)));
        let opened = match fs::metadata(&self.0) {
            Ok(metadata) if !metadata.is_file() => File::create(&self.0).map(|file| (file, None)),
            Ok(_) => self.0.canonicalize().and_then(beside),
            Err(_) => beside(self.0.clone()),
        };
        let (file, target) = self.describe(opened)?;
        Ok(Draft { destination: self.clone(), file: BufWriter::new(file), target })
    }

    pub fn describe<T>(&self, result: io::Result<T>) -> Result<T, String> {
        result.map_err(|error| format!("cannot write {self}: {error}"))
    }

    /// Writes the new entries to a file that is to be this one.
    pub fn add_frames(&self, frames: &mut Frames, file: &mut impl Write) -> Result<(), String> {
        frames.write(file).or_else(|fault| match fault {
            Unwritten::Unreadable(cause) => Err(cause),
            Unwritten::Output(error) => self.describe(Err(error)),
        })
    }
}

/// A file that is being written in the folder of its destination. It has no name until it is finished.
pub(super) struct Draft {
    destination: Destination,
    file: BufWriter<File>,
    /// None for a device or a pipe, which is written directly.
    target: Option<PathBuf>,
}

impl Draft {
    pub fn append(&mut self, frames: &mut Frames) -> Result<(), String> {
        self.destination.add_frames(frames, &mut self.file)
    }

    /// All that has been written.
    pub fn contents(&mut self) -> Result<Vec<u8>, String> {
        let mut bytes = Vec::new();
        let read = self.file.rewind().and_then(|()| self.file.get_mut().read_to_end(&mut bytes));
        self.destination.describe(read).map(|_| bytes)
    }

    /// Puts it in the destination's place.
    pub fn finish(self) -> Result<(), String> {
        let file = self.file.into_inner().map_err(io::IntoInnerError::into_error);
        let replaced =
            file.and_then(|file| self.target.map_or(Ok(()), |path| replace(file, &path)));
        self.destination.describe(replaced)
    }
}

fn replace(mut draft: File, target: &Path) -> io::Result<()> {
    let old = fs::metadata(target).ok();
    // Without the sync, a power failure could lose both files. With no old one there is nothing to
    // lose, and a certificate that is torn fails its checksum.
    let succeed = |file: &File| {
        old.iter().try_for_each(|old| file.set_permissions(old.permissions()).and(file.sync_data()))
    };
    let mut names = tempfile::Builder::new();
    names.prefix(".nocert-");
    succeed(&draft)?;
    let name = match names.make_in(folder(target), |path| system::link(&draft, path)) {
        Ok(linked) => linked.into_temp_path(),
        Err(_) => {
            // Opened here, so that it gets the permissions of any new file and not those of a secret.
            let mut copy = names.make_in(folder(target), |path| File::create_new(path))?;
            draft.rewind()?;
            io::copy(&mut draft, copy.as_file_mut())?;
            succeed(copy.as_file())?;
            copy.into_temp_path()
        }
    };
    name.persist(target).map_err(|error| error.error)
}

impl std::fmt::Display for Destination {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&shown(&self.0))
    }
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
