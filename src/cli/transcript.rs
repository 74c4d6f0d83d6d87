//! Keeps a dialogue and its certificate in files that grow by what is new.
//!
//! The record fails closed. Before the solver acts on input that a goal could be lost with, it marks
//! the certificate as `Working`, and it marks it `Idle` only when all such input is on record. So a
//! kill or a failed write leaves a record that says that it is incomplete, unless nothing was lost.

use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use nocert_certs::Mark;
use nocert_checker::files::{certificate_path, files_in, has_extension, shown};

use super::save::Destination;
use crate::script::{Dialogue, Frames};

/// A file that is emptied at the first write, and then added to.
struct Growing {
    destination: Destination,
    file: Option<File>,
}

impl Growing {
    fn open(&mut self) -> Result<&mut File, String> {
        let create = || self.destination.describe(File::create(self.destination.path()));
        let file = self.file.take().map_or_else(create, Ok)?;
        Ok(self.file.insert(file))
    }

    fn add(&mut self, write: impl FnOnce(&mut File) -> io::Result<()>) -> Result<(), String> {
        let written = write(self.open()?);
        self.destination.describe(written)
    }
}

#[derive(Default)]
pub(super) struct Transcript {
    text: Option<Growing>,
    certificate: Option<Growing>,
    /// How much of the script has been written.
    written: usize,
    /// The last one in the certificate.
    mark: Option<Mark>,
    /// Whether the files are worth keeping. In a folder, they are once a goal has come.
    is_wanted: bool,
    folder: Option<PathBuf>,
}

/// Where each process leaves its own transcript, if anywhere.
pub(super) fn folder() -> Option<PathBuf> {
    let folder = std::env::var_os("NOCERT_TRANSCRIPTS").filter(|folder| !folder.is_empty())?;
    // Why3 starts its provers in the temporary folder. Only `PWD` still says where the user is.
    let is_displaced = same_file::is_same_file(".", std::env::temp_dir()).unwrap_or(false);
    let origin = std::env::var_os("PWD").filter(|_| is_displaced).unwrap_or_default();
    Some(Path::new(&origin).join(folder))
}

impl Transcript {
    /// One under names that the user gave. The files of an earlier run are replaced at once, so that
    /// they never stand for this one.
    pub fn named(
        text: Option<Destination>,
        certificate: Option<Destination>,
    ) -> Result<Transcript, String> {
        let mut transcript = Transcript { is_wanted: true, ..Transcript::new(text, certificate) };
        transcript.files().try_for_each(|growing| growing.open().map(drop))?;
        Ok(transcript)
    }

    /// One in the [`folder`], under a name that no other process has. Without one, nothing is kept.
    pub fn in_folder() -> Result<Transcript, String> {
        let Some(folder) = folder() else { return Ok(Transcript::default()) };
        fs::create_dir_all(&folder).map_err(|error| {
            format!("cannot make {}, the folder of NOCERT_TRANSCRIPTS: {error}", shown(&folder))
        })?;
        let now = SystemTime::now().duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
        let path = folder.join(format!("{}-{}.smt2", now.as_nanos(), std::process::id()));
        let certificate = Destination::certificate(certificate_path(&path), None)?;
        let files = Transcript::new(Some(Destination::new(path, None)?), Some(certificate));
        Ok(Transcript { folder: Some(folder), ..files })
    }

    fn new(text: Option<Destination>, certificate: Option<Destination>) -> Transcript {
        let growing = |destination| Growing { destination, file: None };
        let (text, certificate) = (text.map(growing), certificate.map(growing));
        Transcript { text, certificate, ..Transcript::default() }
    }

    fn files(&mut self) -> impl Iterator<Item = &mut Growing> {
        self.certificate.iter_mut().chain(&mut self.text)
    }

    pub fn is_kept(&self) -> bool {
        self.text.is_some() || self.certificate.is_some()
    }

    pub fn certificate(&self) -> Option<&Destination> {
        self.certificate.as_ref().map(|growing| &growing.destination)
    }

    /// Puts on record that there is input to do.
    pub fn resume(&mut self, frames: &mut Frames) -> Result<(), String> {
        self.set_mark(Mark::Working, frames)
    }

    fn set_mark(&mut self, mark: Mark, frames: &mut Frames) -> Result<(), String> {
        if self.mark != Some(mark) && self.mark != Some(Mark::Lost) {
            self.certificate
                .iter_mut()
                .try_for_each(|to| to.add(|file| frames.mark(mark, file)))?;
            self.mark = Some(mark);
        }
        Ok(())
    }

    /// Adds the dialogue's new entries, then its new commands, and then whether that `is_all`.
    pub fn save(&mut self, dialogue: &mut Dialogue, is_all: bool) -> Result<(), String> {
        let script = &mut dialogue.script;
        self.is_wanted |= dialogue.is_lossy || script.frames.has_pending();
        if !self.is_wanted {
            return if is_all { self.withdraw(&mut script.frames) } else { Ok(()) };
        }
        if dialogue.is_lossy {
            self.set_mark(Mark::Lost, &mut script.frames)?;
        }
        if script.frames.has_pending() {
            self.resume(&mut script.frames)?;
            if let Some(Growing { destination, file: Some(file) }) = &mut self.certificate {
                let mut buffer = BufWriter::new(file);
                destination.add_frames(&mut script.frames, &mut buffer)?;
                destination.describe(buffer.flush())?;
            }
        }
        self.add_text(&script.text)?;
        if is_all { self.set_mark(Mark::Idle, &mut script.frames) } else { Ok(()) }
    }

    fn add_text(&mut self, script: &str) -> Result<(), String> {
        let new = &script[std::mem::replace(&mut self.written, script.len())..];
        self.text.iter_mut().try_for_each(|text| text.add(|file| file.write_all(new.as_bytes())))
    }

    /// A process that has been given no goal leaves nothing in a folder.
    fn withdraw(&mut self, frames: &mut Frames) -> Result<(), String> {
        (self.mark, *frames) = (None, Frames::new());
        match &mut self.certificate {
            Some(Growing { destination, file: file @ Some(_) }) => {
                *file = None;
                destination.describe(fs::remove_file(destination.path()))
            }
            _ => Ok(()),
        }
    }

    /// Leaves the record incomplete for this cause, even if nothing more can be written.
    pub fn abandon(&mut self, dialogue: &mut Dialogue, cause: &str) {
        let is_marked = self.set_mark(Mark::Lost, &mut dialogue.script.frames).is_ok();
        match self.certificate.as_mut().and_then(|certificate| certificate.file.as_mut()) {
            _ if is_marked => {}
            // To take a mark back needs no room.
            Some(file) if self.mark == Some(Mark::Idle) => {
                file.stream_position().and_then(|end| file.set_len(end - 1)).ok();
            }
            Some(_) => {}
            None => self.folder.iter().for_each(|folder| mark_another(folder)),
        }
        dialogue.stop(cause);
        self.add_text(&dialogue.script.text).ok();
    }

    pub fn sync(&mut self) -> Result<(), String> {
        let mut files = self.files().filter(|growing| growing.destination.path().is_file());
        files.try_for_each(|growing| {
            growing.destination.describe(growing.file.iter().try_for_each(File::sync_data))
        })
    }
}

/// Where not even an empty file can be made, the loss goes on record in another certificate of the
/// run. The folder would pass otherwise.
fn mark_another(folder: &Path) {
    let mark =
        |path: &PathBuf| File::options().append(true).open(path)?.write_all(&[Mark::Lost as u8]);
    let files = files_in(folder).unwrap_or_default();
    files.iter().rev().filter(|path| has_extension(path, "ncert")).any(|path| mark(path).is_ok());
}
