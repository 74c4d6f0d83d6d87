//! The digests of a folder's problems and certificates, in the format of `sha256sum`.
//!
//! The names are relative to the folder and in the order of their bytes. So the digest of the list
//! stands for the folder's contents, wherever the folder lies.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use nocert_certs::Digest;

use super::pairs::Pair;
use super::report::{Outcome, Status};
use crate::Limits;
use crate::files::{self, has_extension, shown};

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Manifests")]
pub struct ManifestArgs {
    /// If the folder passes, list the digests of its files here, as sha256sum does
    #[arg(long, value_name = "FILE", conflicts_with_all = ["shard", "manifest"])]
    write_manifest: Option<PathBuf>,
    /// Fail unless the folder has just the files of this list, with those digests
    #[arg(long, value_name = "FILE", conflicts_with = "shard")]
    manifest: Option<PathBuf>,
}

pub(super) struct Manifest<'a> {
    path: &'a Path,
    is_written: bool,
    folder: &'a Path,
    limits: Limits,
    /// Each file that is there, by its name as a line of the list has it.
    found: BTreeMap<String, Digest>,
}

impl ManifestArgs {
    /// The one that is asked for, of the folder that the paths must be.
    pub(super) fn of<'a>(
        &'a self,
        paths: &'a [PathBuf],
        limits: Limits,
    ) -> Result<Option<Manifest<'a>>, String> {
        let Some(path) = self.write_manifest.as_ref().or(self.manifest.as_ref()) else {
            return Ok(None);
        };
        ensure!(paths.len() == 1 && paths[0].is_dir(), "a manifest is of one folder");
        let is_listed = has_extension(path, "smt2") || has_extension(path, "ncert");
        ensure!(
            !is_listed,
            "{} is named as a problem or a certificate, not a manifest",
            shown(path)
        );
        let (is_written, found) = (self.write_manifest.is_some(), BTreeMap::new());
        Ok(Some(Manifest { path, is_written, folder: &paths[0], limits, found }))
    }
}

impl Manifest<'_> {
    /// Takes in a pair, with the digests of the bytes that were verified if they were.
    pub fn add(&mut self, pair: &Pair, verified: Option<[Digest; 2]>) -> Result<(), String> {
        for (at, path) in [&pair.problem, &pair.certificate].into_iter().enumerate() {
            let read = || files::read(path, &self.limits).ok().map(|bytes| Digest::of(&bytes));
            let parts =
                path.strip_prefix(self.folder).unwrap_or(path).iter().map(|part| part.to_str());
            let parts: Option<Vec<&str>> = parts.collect();
            let name = parts.ok_or_else(|| format!("the name {} is not in UTF-8", shown(path)))?;
            let name =
                name.join("/").replace('\\', r"\\").replace('\n', r"\n").replace('\r', r"\r");
            self.found
                .extend(verified.map(|both| both[at]).or_else(read).map(|digest| (name, digest)));
        }
        Ok(())
    }

    /// Writes the list or compares it, and adds an outcome for each file that differs. Returns the
    /// digest of the list, if all has passed.
    pub fn conclude(&self, outcomes: &mut Vec<Outcome>) -> Result<Option<Digest>, String> {
        let have_passed = |all: &[Outcome]| all.iter().all(|one| one.status == Status::Passed);
        let line = |(name, digest): (&String, &Digest)| {
            format!("{}{digest}  {name}\n", if name.contains('\\') { "\\" } else { "" })
        };
        let text: String = self.found.iter().map(line).collect();
        if !self.is_written {
            outcomes.extend(self.differences()?);
        } else if have_passed(outcomes) {
            std::fs::write(self.path, &text)
                .map_err(|error| format!("cannot write {}: {error}", shown(self.path)))?;
        }
        Ok(have_passed(outcomes).then(|| Digest::of(text.as_bytes())))
    }

    fn differences(&self) -> Result<Vec<Outcome>, String> {
        let bytes = files::read(self.path, &self.limits)?;
        let (text, mut unlisted) = (String::from_utf8_lossy(&bytes), self.found.clone());
        let mut faults = Vec::new();
        for (number, line) in (1..).zip(text.lines()) {
            let (digest, rest) = line.trim_start_matches('\\').split_once(' ').unwrap_or_default();
            let is_digest = digest.len() == 64 && digest.bytes().all(|b| b.is_ascii_hexdigit());
            let name = rest.strip_prefix([' ', '*']).filter(|_| is_digest);
            let place = || {
                format!("{}:{number}: expected a digest, two spaces and a name", shown(self.path))
            };
            let name = name.ok_or_else(place)?.trim_start_matches("./");
            unlisted.remove(name);
            match self.found.get(name) {
                None => faults.push((name, "it is in the manifest, but missing")),
                Some(found) if found.to_string().eq_ignore_ascii_case(digest) => {}
                Some(_) => faults.push((name, "it has changed since the manifest")),
            }
        }
        faults.extend(unlisted.keys().map(|name| (&name[..], "it is not in the manifest")));
        let outcome = |(name, fault): (&str, &str)| {
            Outcome::new(&self.folder.join(name), Status::Failed, fault.into())
        };
        Ok(faults.into_iter().map(outcome).collect())
    }
}
