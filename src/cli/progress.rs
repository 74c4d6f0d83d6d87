//! The answers that the run of one file has given, so that a run that is cut off can keep them.

use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use nocert_checker::command::report::counted;
use nocert_checker::files;
use nocert_checker::{Certificate, Limits};

use super::save::{Destination, Draft};
use super::{earlier, terminal};
use crate::script::{Frames, Script, leave_unknown};

pub(super) struct Progress {
    pub destination: Option<Destination>,
    /// The certificate so far.
    draft: Option<Draft>,
    /// Its end, and the number of its entries.
    end: Option<(Frames, usize)>,
    /// Whether another answer is expected on standard output.
    is_answer_due: bool,
    /// Whether an earlier certificate is replaced even if it proves more.
    is_forced: bool,
}

pub(super) fn lock(progress: &Mutex<Progress>) -> MutexGuard<'_, Progress> {
    progress.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Progress {
    pub fn new(prints_answers: bool, is_forced: bool) -> Progress {
        Progress {
            destination: None,
            draft: None,
            end: None,
            is_answer_due: prints_answers,
            is_forced,
        }
    }

    /// Notes the answer that the script has just given.
    pub fn record(&mut self, script: &mut Script) -> Result<(), String> {
        self.is_answer_due &= script.text[script.input.reader.offset()..].contains("check-sat");
        if let Some(destination) = &self.destination {
            let draft = self.draft.take().map_or_else(|| destination.draft(), Ok)?;
            self.draft.insert(draft).append(&mut script.frames)?;
            self.end = Some((script.frames.branch(), script.verdicts.len()));
        }
        Ok(())
    }

    /// Puts the certificate in its place. If it `falls_short` on some query, or the one that is there
    /// explains an answer, it takes the better answers of that one, and the result says so.
    pub fn commit(
        &mut self,
        text: &str,
        limits: Limits,
        falls_short: bool,
    ) -> Result<String, String> {
        let (Some(mut draft), Some(destination)) = (self.draft.take(), &self.destination) else {
            return Ok(String::new());
        };
        if !self.is_forced
            && let Some(old) = earlier::read(destination.path(), &limits)
            && (falls_short || earlier::has_explanations(&old))
            && let Ok(new) = Certificate::decode(&draft.contents()?)
            && let Some((merged, taken)) = earlier::merge(&old, &new, text, limits)
        {
            destination.write(&merged.encode())?;
            let answers = counted(taken, "better answer", "better answers");
            return Ok(format!("; the certificate keeps {answers} of an earlier run"));
        }
        draft.finish().map(|()| String::new())
    }

    /// Answers `unknown`, and ends the certificate with that for each query that is left. Returns
    /// what has become of it.
    pub fn cut_off(&mut self, problem: &Path, limits: Limits, reason: &str) -> String {
        if self.is_answer_due {
            terminal::print("unknown").ok();
        }
        let mut keep = || {
            let (end, answered) = self.end.take()?;
            let text = files::read_problem(problem, &limits).ok()?;
            let mut rest = leave_unknown(end, (&text, limits), answered, reason)?;
            self.draft.as_mut()?.append(&mut rest).ok()?;
            let (kept, answers) =
                (self.commit(&text, limits, true).ok()?, counted(answered, "answer", "answers"));
            Some(format!("the certificate has the first {answers}{kept}"))
        };
        keep().unwrap_or_else(|| "no certificate is written".into())
    }
}
