//! Keeps a dialogue and its certificate in files that grow by what is new.
//!
//! The entry of a query is written before the query, and the checker passes over a last entry that
//! is cut off or has no query. New commands appear all at once. So a kill at any moment leaves a pair that verifies.

use std::fs::File;
use std::io::{Seek, SeekFrom, Write};
use std::path::PathBuf;
use std::time::SystemTime;

use nocert_checker::command::files::{certificate_path, shown};

use super::save::Destination;
use crate::script::Script;

/// A kill can cut a write short, but only where a page of the file ends.
const PAGE: usize = 4096;
/// Text that no shorter padding suits is rare, and is written with the whole file.
const MAX_PADDING: usize = 256;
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
        self.add_frames(&script.frames.take()?)?;
        self.add_text(&script.text)
    }

    pub fn certificate(&self) -> Option<&Destination> {
        self.certificate.as_ref().map(|growing| &growing.destination)
    }

    fn add_frames(&mut self, bytes: &[u8]) -> Result<(), String> {
        match &mut self.certificate {
            Some(Growing { destination, file: Some(file) }) => {
                destination.describe(file.write_all(bytes))
            }
            Some(Growing { destination, file }) => {
                destination.write(bytes).map(|opened| *file = Some(opened))
            }
            None => Ok(()),
        }
    }

    /// Brings the file up to date with the script, which has only grown.
    pub fn add_text(&mut self, script: &str) -> Result<(), String> {
        let Some(Growing { destination, file }) = &mut self.text else { return Ok(()) };
        let new = &script[std::mem::replace(&mut self.written, script.len())..];
        match (file.as_mut(), padding(self.length, new)) {
            (Some(file), _) if !destination.path().is_file() => {
                destination.describe(file.write_all(new.as_bytes()))
            }
            (Some(file), Some(padding)) => {
                let end = self.length;
                self.length += padding + new.len();
                let write = |(place, bytes): (usize, Vec<u8>)| {
                    file.seek(SeekFrom::Start(place as u64))?;
                    file.write_all(&bytes)
                };
                destination.describe(writes(end, padding, new).into_iter().try_for_each(write))
            }
            _ => destination
                .write(script.as_bytes())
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

/// The length of the first characters, which [`END`] stands in for.
fn head(new: &str) -> usize {
    (END.len()..new.len()).find(|&at| new.is_char_boundary(at)).unwrap_or(new.len())
}

/// How many spaces must come before the new text, so that no page ends within its [`head`] or within
/// a character. Half a character would change how the whole file is decoded.
fn padding(length: usize, new: &str) -> Option<usize> {
    (0..MAX_PADDING).find(|padding| {
        let mut page_ends = (PAGE - (length + padding) % PAGE..new.len()).step_by(PAGE);
        page_ends.all(|at| at >= head(new) && new.is_char_boundary(at))
    })
}

/// The places and bytes that append the text so that a reader sees all of it or none. Text that
/// spans pages is first written with [`END`] in place of its head.
fn writes(length: usize, padding: usize, new: &str) -> Vec<(usize, Vec<u8>)> {
    let (start, (first, rest)) = (length + padding, new.as_bytes().split_at(head(new)));
    let mut bytes = [&vec![b' '; padding], new.as_bytes()].concat();
    if rest.is_empty() || start % PAGE + new.len() <= PAGE {
        return vec![(length, bytes)];
    }
    bytes[padding..][..first.len()].fill(b' ');
    bytes[padding..][..END.len()].copy_from_slice(END);
    vec![(length, bytes), (start, first.into())]
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What the checker reads of the file: it stops at `(exit)`, and spaces mean nothing.
    fn visible(file: &[u8]) -> String {
        let text = std::str::from_utf8(file).expect("no character is cut in two");
        text.split("(exit)").next().unwrap().split_whitespace().collect()
    }

    #[test]
    fn a_write_that_is_cut_at_any_page_shows_all_the_new_text_or_none() {
        let long = |name: &str| format!("(assert {name})").repeat(1000);
        for new in ["(pop)".into(), "(é€𝔸 a)".into(), long("p"), long("|größer≤𝔸|")] {
            for length in (PAGE - 40..PAGE + 8).chain([0]) {
                let mut file = vec![b'x'; length];
                let allowed = [visible(&file), visible(&[&file, new.as_bytes()].concat())];
                for (place, bytes) in writes(length, padding(length, &new).unwrap(), &new) {
                    for (at, byte) in (place..).zip(bytes) {
                        assert!(at % PAGE > 0 || allowed.contains(&visible(&file)));
                        file.resize(file.len().max(at + 1), 0);
                        file[at] = byte;
                    }
                    assert!(allowed.contains(&visible(&file)));
                }
                assert_eq!(visible(&file), allowed[1]);
            }
        }
    }
}
