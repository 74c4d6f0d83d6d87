//! The answers that the run of one file has given, so that a run that is cut off can keep them.

use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use nocert_checker::Limits;
use nocert_checker::command::files;
use nocert_checker::command::report::counted;

use super::save::{Destination, Draft};
use super::terminal;
use crate::script::{Frames, Script, leave_unknown};

pub(super) struct Progress {
    pub destination: Option<Destination>,
    /// The certificate so far.
    pub draft: Option<Draft>,
    /// Its end, and the number of its entries.
    end: Option<(Frames, usize)>,
    /// Whether another answer is expected on standard output.
    is_answer_due: bool,
}

pub(super) fn lock(progress: &Mutex<Progress>) -> MutexGuard<'_, Progress> {
    progress.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Progress {
    pub fn new(prints_answers: bool) -> Progress {
        Progress { destination: None, draft: None, end: None, is_answer_due: prints_answers }
    }

    /// Notes the answer that the script has just given.
    pub fn record(&mut self, script: &mut Script) -> Result<(), String> {
        self.is_answer_due &= script.text[script.input.reader.offset()..].contains("check-sat");
        if let Some(destination) = &self.destination {
            let draft = self.draft.take().map_or_else(|| destination.draft(), Ok)?;
            self.draft.insert(draft).append(|file| script.frames.write(file))?;
            self.end = Some((script.frames.branch(), script.verdicts.len()));
        }
        Ok(())
    }

    /// Answers `unknown`, and ends the certificate with that for each query that is left. Returns
    /// what has become of it.
    pub fn cut_off(&mut self, problem: &Path, limits: Limits, reason: &str) -> String {
        if self.is_answer_due {
            terminal::print("unknown").ok();
        }
        let mut keep = || {
            let (mut draft, (end, answered)) = self.draft.take().zip(self.end.take())?;
            let text = files::read_problem(problem, &limits).ok()?;
            let mut rest = leave_unknown(end, (&text, limits), answered, reason)?;
            draft.append(|file| rest.write(file)).ok()?;
            draft.finish().ok().map(|_| answered)
        };
        match keep() {
            Some(answered) => {
                format!("the certificate has the first {}", counted(answered, "answer", "answers"))
            }
            None => "no certificate is written".into(),
        }
    }
}
