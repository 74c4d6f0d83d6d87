//! Keeps a dialogue and its certificate in files that grow by what is new.
//!
//! The entry of a query is written before the query, and the checker passes over a last entry that
//! is cut off or has no query. So a kill at any moment leaves a pair that verifies.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::PathBuf;
use std::time::SystemTime;

use nocert_checker::command::files::{certificate_path, shown};

use super::save::Destination;
use crate::script::Script;

/// A kill can cut a write short, but only where a page of the file ends.
const PAGE: usize = 4096;
/// The checker reads no further than this.
const END: &[u8] = b"(exit)";

/// A file that is replaced at the first write, and then added to.
struct Growing {
    destination: Destination,
    file: Option<File>,
}

pub(super) struct Transcript {
    text: Option<Growing>,
    certificate: Option<Growing>,
    /// How much of the script has been written, and how long the file is with its padding.
    written: usize,
    length: usize,
    is_in_folder: bool,
}

/// Where each process leaves its own transcript, if anywhere.
pub(super) fn folder() -> Option<PathBuf> {
    std::env::var_os("NOCERT_TRANSCRIPTS").filter(|folder| !folder.is_empty()).map(PathBuf::from)
}

impl Transcript {
    pub fn new(text: Option<Destination>, certificate: Option<Destination>) -> Transcript {
        let [text, certificate] = [text, certificate]
            .map(|file| file.map(|destination| Growing { destination, file: None }));
        Transcript { text, certificate, written: 0, length: 0, is_in_folder: false }
    }

    /// One in the [`folder`], under a name that no other process has.
    pub fn in_folder() -> Result<Option<Transcript>, String> {
        let Some(folder) = folder() else { return Ok(None) };
        std::fs::create_dir_all(&folder).map_err(|error| {
            format!("cannot make {}, the folder of NOCERT_TRANSCRIPTS: {error}", shown(&folder))
        })?;
        let now = SystemTime::now().duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
        let path = folder.join(format!("{}-{}.smt2", now.as_nanos(), std::process::id()));
        let certificate = Destination::certificate(certificate_path(&path), None)?;
        Ok(Some(Transcript {
            is_in_folder: true,
            ..Transcript::new(Some(Destination::new(path, None)?), Some(certificate))
        }))
    }

    pub fn is_in_folder(&self) -> bool {
        self.is_in_folder
    }

    /// Adds the script's new entries, and then its new commands.
    pub fn save(&mut self, script: &mut Script) -> Result<(), String> {
        self.add_frames(&script.frames.take())?;
        self.add_text(&script.text)
    }

    pub fn certificate(&self) -> Option<&Destination> {
        self.certificate.as_ref().map(|growing| &growing.destination)
    }

    fn add_frames(&mut self, pieces: &[Vec<u8>]) -> Result<(), String> {
        match &mut self.certificate {
            Some(Growing { destination, file: Some(file) }) => {
                destination.describe(file.write_all(&pieces.concat()))
            }
            Some(Growing { destination, file }) => {
                destination.write(pieces).map(|opened| *file = Some(opened))
            }
            None => Ok(()),
        }
    }

    /// Brings the file up to date with the script, which has only grown.
    pub fn add_text(&mut self, script: &str) -> Result<(), String> {
        let Some(Growing { destination, file }) = &mut self.text else { return Ok(()) };
        let new = &script.as_bytes()[std::mem::replace(&mut self.written, script.len())..];
        match file {
            Some(file) if !destination.path().is_file() => {
                destination.describe(file.write_all(new))
            }
            // Half a character would change how the whole file is decoded.
            Some(file) if new.is_ascii() => {
                destination.describe(append_whole(file, &mut self.length, new))
            }
            _ => destination
                .write(&[script])
                .map(|opened| (*file, self.length) = (Some(opened), script.len())),
        }
    }

    pub fn sync(&self) -> Result<(), String> {
        let files = [&self.certificate, &self.text]
            .into_iter()
            .flatten()
            .filter(|growing| growing.destination.path().is_file());
        files.into_iter().try_for_each(|growing| {
            growing.destination.describe(growing.file.iter().try_for_each(File::sync_data))
        })
    }
}

/// Appends so that a reader sees all of it or none: first with [`END`] in place of its first bytes.
fn append_whole(file: &mut File, length: &mut usize, new: &[u8]) -> io::Result<()> {
    let room = PAGE - *length % PAGE;
    if new.len() <= room {
        *length += new.len();
        return file.write_all(new);
    }
    let padding = if room < END.len() { room } else { 0 };
    let (start, (first, rest)) = (*length + padding, new.split_at(END.len().min(new.len())));
    *length = start + new.len();
    file.write_all(
        &[&b"      "[..padding], if rest.is_empty() { first } else { END }, rest].concat(),
    )?;
    file.seek(SeekFrom::Start(start as u64))?;
    file.write_all(first)?;
    file.seek(SeekFrom::End(0)).map(drop)
}
