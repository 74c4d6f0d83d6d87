//! Pairs each problem with its certificate, so that a file without its partner is not overlooked.

use std::collections::HashSet;
use std::io::Read;
use std::path::{Path, PathBuf};

use nocert_certs::{Certificate, Decoder, Ending};

use super::batch::BatchArgs;
use crate::Limits;
use crate::files::{self, has_extension, is_missing, shown};
use crate::run::{gaps, shortfall};

/// Where a problem and its certificate are, or should be.
#[derive(Clone, Debug)]
pub struct Pair {
    pub problem: PathBuf,
    pub certificate: PathBuf,
    known: Known,
}

/// Which paths of a pair were given or found. The other one is only inferred.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Known {
    Problem,
    Certificate,
    Both,
}

impl Pair {
    pub fn new(problem: &Path, certificate: &Path) -> Pair {
        Pair { problem: problem.into(), certificate: certificate.into(), known: Known::Both }
    }

    pub fn of_problem(problem: &Path) -> Pair {
        Pair { known: Known::Problem, ..Pair::new(problem, &files::certificate_path(problem)) }
    }

    /// The problem of `FILE.ncert` is `FILE`, or else `FILE.smt2`.
    pub fn of_certificate(certificate: &Path) -> Pair {
        let stem = certificate.with_extension("");
        let is_problem = has_extension(&stem, "smt2") || stem != certificate && stem.is_file();
        let problem = if is_problem { stem } else { certificate.with_extension("smt2") };
        Pair { known: Known::Certificate, ..Pair::new(&problem, certificate) }
    }

    /// A pair for each problem under the folder, and for each other certificate.
    pub fn all_in(folder: &Path) -> Result<Vec<Pair>, String> {
        let (certificates, problems): (Vec<_>, Vec<_>) =
            files::files_in(folder)?.into_iter().partition(|path| has_extension(path, "ncert"));
        let mut pairs: Vec<Pair> = problems.iter().map(|path| Pair::of_problem(path)).collect();
        let paired: HashSet<PathBuf> = pairs.iter().map(|pair| pair.certificate.clone()).collect();
        let others = certificates.iter().filter(|&path| !paired.contains(path));
        pairs.extend(others.map(|path| Pair::of_certificate(path)));
        ensure!(!pairs.is_empty(), "there is no .smt2 file in {}", shown(folder));
        Ok(pairs)
    }

    /// Why the pair fails, if it is a certificate whose problem is not there.
    pub fn lost_problem(&self, limits: &Limits) -> Option<String> {
        if self.known != Known::Certificate || !is_missing(&self.problem) {
            return None;
        }
        // A solver makes the certificate first, and writes the transcript with the first query.
        let bytes = files::read(&self.certificate, limits).ok();
        let cause = bytes.and_then(|bytes| match Decoder::new(&bytes) {
            Ok(decoder) => shortfall(decoder.ending),
            Err(_) => shortfall(Ending::Interrupted).filter(|_| bytes.is_empty()),
        });
        let cause = cause.unwrap_or("restore it, or delete its certificate too");
        let [problem, certificate] = [&self.problem, &self.certificate].map(|path| shown(path));
        Some(format!("{problem}, the problem of {certificate}, is missing; {cause}"))
    }

    /// Why the pair fails, if it is a problem of this text whose certificate is not there.
    pub fn lost_certificate(&self, text: &str) -> Option<String> {
        (self.known == Known::Problem && is_missing(&self.certificate)).then(|| {
            let gaps = gaps(text, Ending::Complete);
            let cause = gaps.first().map_or("`nocert solve` writes it", String::as_str);
            format!("{} is missing; {cause}", shown(&self.certificate))
        })
    }
}

/// Whether the path has the name of a certificate, or is a file that begins like one.
fn is_certificate(path: &Path) -> bool {
    let mut start = Vec::new();
    let mut read = || std::fs::File::open(path)?.take(16).read_to_end(&mut start);
    has_extension(path, "ncert") && !path.is_dir()
        || path.is_file() && read().is_ok() && Certificate::resembles(&start)
}

/// What the arguments ask to check in this shard, and whether that is a batch.
///
/// A certificate belongs to the problem before it. Among more than two arguments, as a shell
/// pattern gives them, `FILE.ncert` belongs to `FILE` if there is such a file.
pub(super) fn of_arguments(
    arguments: &[PathBuf],
    batch: &BatchArgs,
) -> Result<(Vec<Pair>, bool), String> {
    let is_problem = |path: &Path| !path.is_dir() && !is_certificate(path);
    let owner = |certificate: &Path| {
        let problem = certificate.with_extension("");
        (has_extension(certificate, "ncert") && problem.is_file()).then_some(problem)
    };
    if let [first, second] = arguments {
        let swapped = is_certificate(first) && is_problem(second);
        ensure!(!swapped, "the arguments are swapped: give the problem, then its certificate");
    }
    let follows = |next: &&PathBuf| match arguments.len() {
        2 => is_certificate(next) || !next.is_dir() && !has_extension(next, "smt2"),
        _ => is_certificate(next) && owner(next).is_none(),
    };
    let mut pairs = Vec::new();
    let mut count = 0;
    let mut rest = arguments.iter().peekable();
    while let Some(path) = rest.next() {
        count += 1;
        let found = if path.is_dir() {
            Pair::all_in(path)?
        } else if is_certificate(path) {
            let message = format!("give the problem of {} before it", shown(path));
            vec![Pair::of_problem(&owner(path).ok_or(message)?)]
        } else if let Some(certificate) = rest.next_if(follows) {
            vec![Pair::new(path, certificate)]
        } else {
            vec![Pair::of_problem(path)]
        };
        pairs.extend(found.into_iter().filter(|pair| batch.takes(path, &pair.problem)));
    }
    let named: HashSet<&PathBuf> = arguments.iter().collect();
    pairs.retain(|pair| pair.known != Known::Certificate || !named.contains(&pair.certificate));
    let mut seen = HashSet::new();
    pairs.retain(|pair| seen.insert((pair.problem.clone(), pair.certificate.clone())));
    Ok((pairs, count > 1 || arguments[0].is_dir() || batch.shard.is_some()))
}
