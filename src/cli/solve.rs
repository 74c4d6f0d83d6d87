//! `nocert solve`: its flags, and the run of one file.

use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use nocert_checker::command::batch::BatchArgs;
use nocert_checker::command::findings;
use nocert_checker::command::gate::{self, Gate};
use nocert_checker::command::report::{self, Outcome, Status};
use nocert_checker::files::{self, shown};
use nocert_checker::run::Run;
use nocert_checker::smtlib::printable;
use nocert_checker::{Details, Finding, Limits, Optimality, Verdict, check_run};
use serde_json::{Value, json};

use super::progress::{Progress, lock};
use super::save::Destination;
use super::watchdog::{Budget, Watchdog};
use super::{Ending, batch, earlier, pipe, portfolio, problem, process, statistics, terminal};
use crate::combine::{Inquiry, Method, Minimal};
use crate::monitor::Monitor;
use crate::print::Dialect;
use crate::script::{Policy, Script};
use crate::tuning::Tuning;

pub(super) const HELP: &str = "Examples:
  nocert solve queue.smt2                       answer, and write queue.smt2.ncert
  nocert solve queue.smt2 --minimal always      go on until the model is proved smallest
  nocert solve goal.smt2 --nonvacuous           also prove that all but the goal has a model
  nocert solve proofs/ --expect unsat           every .smt2 file without a valid certificate
  nocert solve - --transcript session.smt2      an SMT-LIB process, to be checked afterwards";

#[derive(Clone, clap::Args)]
pub(super) struct Args {
    /// A problem and where its .ncert goes; any number of problems and folders; or `-` for
    /// commands on standard input
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Write the certificate here [default: FILE.ncert]
    #[arg(long, value_name = "PATH")]
    pub cert: Option<PathBuf>,
    /// Write no certificate
    #[arg(long, conflicts_with = "cert")]
    pub no_cert: bool,
    /// Print each answer without first having the checker verify it
    #[arg(long)]
    pub no_verify: bool,
    /// Fail unless every query has this answer [default: each query's :status]
    #[arg(long, value_name = "ANSWER", value_parser = ["sat", "unsat"])]
    pub expect: Option<String>,
    /// How hard to look for a smallest model, and for the proof that it is one
    #[arg(long, value_enum, value_name = "WHEN", default_value = "auto")]
    pub minimal: Minimal,
    /// With each `unsat`, certify a model of all but its goal, or else a refutation of that
    #[arg(long)]
    pub nonvacuous: bool,
    /// With each `unsat`, certify a core in which each named assertion and assumption is necessary
    #[arg(long)]
    pub minimal_core: bool,
    /// How to combine the theories
    #[arg(long, value_enum, default_value = "auto")]
    pub method: Method,
    #[command(flatten)]
    pub budget: Budget,
    /// Race this many different searches. With more than one, the certificate may differ between runs
    #[arg(long, value_name = "N", default_value = "1", value_parser = clap::value_parser!(u32).range(1..=256))]
    pub threads: u32,
    /// With `-`: save the accepted commands here, and their certificate beside them
    #[arg(long, value_name = "FILE")]
    pub transcript: Option<PathBuf>,
    /// Print a JSON report in place of the SMT-LIB responses
    #[arg(long)]
    pub json: bool,
    /// Report the time and the counters of the search
    #[arg(long)]
    pub stats: bool,
    /// Write only errors and warnings to standard error
    #[arg(long, short)]
    pub quiet: bool,
    #[command(flatten)]
    pub batch: BatchArgs,
    /// Replace a certificate even if it proves more, and in a batch even if it is valid
    #[arg(long)]
    pub force: bool,
    /// A batch gives this to the process for each file, and holds its standard input open.
    #[arg(long, hide = true)]
    pub in_batch: bool,
    /// Set parameters of the search, as `layer.name=value,…`; `help` lists them. With --stats, the JSON
    /// report then says which techniques had an occasion to act.
    #[arg(long, hide = true, value_name = "SETTINGS", value_parser = tune)]
    pub tune: Option<(String, &'static Tuning)>,
    #[command(flatten)]
    pub limits: Limits,
}

fn tune(settings: &str) -> Result<(String, &'static Tuning), String> {
    Ok((settings.into(), settings.parse::<Tuning>()?.leak()))
}

pub(super) const SUITE: &str = "nocert solve";

/// A report is written first and on every error, so that an older one never stands for this run.
pub(super) fn run(args: Args) -> Ending {
    let (batch, first) = (args.batch.clone(), args.paths[0].clone());
    batch.write_junit(SUITE, &[Outcome::unfinished(&first)])?;
    dispatch(args).inspect_err(|message| {
        batch.write_junit(SUITE, &[Outcome::new(&first, Status::Error, message.clone())]).ok();
    })
}

fn dispatch(mut args: Args) -> Ending {
    if let [problem, certificate] = &args.paths[..]
        && files::has_extension(certificate, "ncert")
        && !problem.is_dir()
        && args.cert.is_none()
        && !args.no_cert
    {
        args.cert = args.paths.pop();
    }
    let is_pipe = args.paths.iter().any(|path| path.as_os_str() == "-");
    if is_pipe {
        return pipe::run(&args);
    } else if args.transcript.is_some() {
        return Err("--transcript saves what comes on standard input; give `-` as the path".into());
    }
    match &args.paths[..] {
        [path] if !path.is_dir() && args.batch.shard.is_none() => {
            let start = Instant::now();
            let failed = |message| Outcome::new(path, Status::Error, message);
            args.report(solve_file(&args, path, start).unwrap_or_else(failed), start)
        }
        _ => batch::run(&args).inspect_err(|message| {
            if args.json {
                terminal::print(&json!({"status": "error", "message": message}).to_string()).ok();
            }
        }),
    }
}

fn solve_file(args: &Args, path: &Path, start: Instant) -> Result<Outcome, String> {
    if args.in_batch {
        process::end_with_parent()?;
    }
    let monitor = Monitor::default();
    let progress = Arc::new(Mutex::new(Progress::new(!args.json, args.force)));
    let watchdog = Watchdog::start(args.budget, &monitor, !args.quiet, {
        let (args, path, progress) = (args.clone(), path.to_owned(), progress.clone());
        move |reason| {
            let message = format!(
                "unknown ({reason}); {}",
                lock(&progress).cut_off(&path, args.limits, reason)
            );
            args.report(Outcome::new(&path, Status::Unknown, message), start).ok();
        }
    })?;

    let text = files::read_problem(path, &args.limits)?;
    let certificate = args.cert.clone().unwrap_or_else(|| files::certificate_path(path));
    let certificate = (!args.no_cert).then(|| Destination::certificate(certificate, Some(path)));
    let certificate = certificate.transpose()?;
    if let Some(certificate) = certificate.as_ref().filter(|_| !args.force) {
        earlier::refuse_incomplete(certificate.path(), &args.limits)?;
        if args.in_batch
            && let Some(run) = args.still_valid(&text, certificate.path())
        {
            return Ok(args.outcome(path, &run, Some(certificate), true));
        }
    }

    lock(&progress).destination.clone_from(&certificate);
    let (args, path, watchdog) = (args.clone(), path.to_owned(), Mutex::new(watchdog));
    let job = Job { args, path, certificate, progress, watchdog };
    if job.args.threads == 1 {
        return job.finish(&mut job.script(text, monitor), Vec::new());
    }
    portfolio::race(job.args.threads, &monitor, move |runner| {
        let mut script = job.script(text.clone(), runner.monitor());
        script.set_runner(runner.number);
        let mut held: Vec<Response> = Vec::new();
        while script.verdicts.is_empty()
            && held.last().is_none_or(Result::is_ok)
            && let Some(response) = job.next_response(&mut script)
        {
            held.push(response);
        }
        let is_unknown = |verdict: &Verdict| matches!(verdict.finding, Finding::Unknown { .. });
        if runner.wins(!script.verdicts.iter().any(is_unknown)) {
            return Some(job.finish(&mut script, held));
        }
        drop(ManuallyDrop::into_inner(script));
        None
    })?
}

/// What a command prints, or why it is refused.
type Response = Result<String, String>;

/// The run of one file.
struct Job {
    args: Args,
    path: PathBuf,
    certificate: Option<Destination>,
    progress: Arc<Mutex<Progress>>,
    watchdog: Mutex<Option<Watchdog>>,
}

impl Job {
    /// The process ends with this file, and freeing a large problem would only delay that.
    fn script(&self, text: String, monitor: Monitor) -> ManuallyDrop<Script> {
        ManuallyDrop::new(Script::new(text, self.args.policy(!self.args.no_cert), monitor))
    }

    fn next_response(&self, script: &mut Script) -> Option<Response> {
        loop {
            let read = script.read().transpose()?;
            match read.and_then(|(command, _)| script.perform(command)) {
                Ok(None) => {}
                Ok(Some(response)) => return Some(Ok(response)),
                Err(refusal) => return Some(Err(refusal.render(&shown(&self.path), &script.text))),
            }
        }
    }

    /// Gives the responses that were held back, and runs the script to its end.
    fn respond(&self, script: &mut Script, held: Vec<Response>) -> Result<(), String> {
        let (mut held, mut recorded) = (held.into_iter(), 0);
        while let Some(response) = held.next().or_else(|| self.next_response(script)) {
            let (response, mut progress) = (response?, lock(&self.progress));
            if std::mem::replace(&mut recorded, script.verdicts.len()) < recorded {
                progress.record(script)?;
            }
            (!self.args.json).then(|| terminal::print(&response)).transpose()?;
        }
        Ok(())
    }

    fn finish(&self, script: &mut Script, held: Vec<Response>) -> Result<Outcome, String> {
        let responded = self.respond(script, held);
        drop(self.watchdog.lock().unwrap_or_else(PoisonError::into_inner).take());
        responded?;
        if script.verdicts.is_empty() {
            return Err(problem::no_query(&self.path, &script.text));
        }
        let falls_short = script.verdicts.iter().any(|verdict| {
            verdict.finding.answer() == "unknown" || !findings::is_minimal(&verdict.finding)
        });
        let kept = lock(&self.progress).commit(&script.text, self.args.limits, falls_short)?;
        let mut outcome = self.args.script_outcome(&self.path, script, self.certificate.as_ref());
        outcome.message += &kept;
        Ok(outcome)
    }
}

impl Args {
    pub fn policy(&self, keep_certificate: bool) -> Policy {
        let (method, minimal, limits) = (self.method, self.minimal, self.limits);
        Policy {
            method,
            minimal,
            inquiry: Inquiry { nonvacuous: self.nonvacuous, minimal_core: self.minimal_core },
            limits,
            verify: !self.no_verify,
            keep_certificate,
            is_dialogue: false,
            dialect: Dialect::Own,
            tuning: self.tune.as_ref().map(|tune| tune.1),
        }
    }

    /// What the certificate shows, if that is all that solving again would.
    fn still_valid(&self, text: &str, certificate: &Path) -> Option<Run> {
        let certificate = earlier::read(certificate, &self.limits)?;
        let (entries, ending) = (certificate.entries.iter(), certificate.ending);
        let run = check_run(text, entries, ending, self.limits, Details::default()).ok()?;
        let suffices = |verdict: &Verdict| match verdict.finding {
            Finding::Sat { minimal, .. } => {
                (minimal || self.minimal != Minimal::Always)
                    && verdict.objectives.iter().all(|of| of.optimality != Optimality::Unproved)
            }
            Finding::Unsat => {
                (verdict.vacuous.is_some() || !self.nonvacuous)
                    && (verdict.core.as_ref().is_some_and(|core| core.minimal)
                        || !self.minimal_core)
            }
            _ => false,
        };
        run.verdicts.iter().all(suffices).then_some(run)
    }

    fn outcome(
        &self,
        path: &Path,
        run: &Run,
        certificate: Option<&Destination>,
        skipped: bool,
    ) -> Outcome {
        let gate = Gate { expect: self.expect.clone(), ..Gate::default() };
        let (verdicts, (mut status, mut message)) = (&run.verdicts, gate.judge(run));
        let unproved = verdicts.iter().filter(|v| !findings::is_minimal(&v.finding)).count();
        if status == Status::Passed && unproved > 0 {
            if verdicts.len() > 1 {
                let has_objectives = verdicts.iter().any(|v| !v.objectives.is_empty());
                let lack = if has_objectives { "optimal or minimal" } else { "minimal" };
                message += &format!(
                    ", {} not proved {lack}",
                    report::counted(unproved, "model", "models")
                );
            }
            if self.minimal == Minimal::Always {
                status = Status::Unknown;
            }
        }
        if let [Verdict { core: Some(core), .. }] = &verdicts[..] {
            message += &format!("; {}", printable(&findings::core(core)));
        }
        message.extend(gate::vacuity(verdicts).map(|note| format!("; {note}")));
        if skipped {
            message += " (the certificate is still valid)";
        }
        let mut outcome = Outcome::new(path, status, message);
        let fields = [
            ("queries", verdicts.iter().map(findings::json).collect()),
            ("certificate", json!(certificate.map(|file| file.path().to_string_lossy()))),
            ("verified", json!(skipped || !self.no_verify)),
            ("skipped", json!(skipped)),
        ];
        outcome.fields.extend(fields.map(|(name, value)| (name.into(), value)));
        outcome
    }

    pub fn script_outcome(
        &self,
        path: &Path,
        script: &Script,
        certificate: Option<&Destination>,
    ) -> Outcome {
        let mut outcome = self.outcome(path, &script.run(), certificate, false);
        if let Some((position, doubt)) = script.open_questions.first() {
            let number = position + 1;
            outcome.message +=
                &printable(&format!("; query {number} leaves a question open ({doubt})"));
        }
        let is_unsat = |open: &(usize, String)| script.verdicts[open.0].finding == Finding::Unsat;
        if (self.nonvacuous || self.minimal_core) && script.open_questions.iter().any(is_unsat) {
            outcome.status = outcome.status.max(Status::Unknown);
        }
        if let Some(rejection) = &script.rejection {
            outcome.status = Status::Failed;
            outcome.message =
                format!("{rejection}\nThis is a fault in nocert, not in the problem.");
        }
        outcome.fields.insert("methods".into(), json!(script.statistics().methods));
        if self.stats {
            outcome.fields.extend(statistics::fields(script));
            let techniques =
                || ("techniques".into(), script.tuning().switches().into_iter().collect());
            outcome.fields.extend(self.tune.is_some().then(techniques));
        }
        outcome
    }

    /// Tells how one file fared.
    pub fn report(&self, mut outcome: Outcome, start: Instant) -> Ending {
        outcome.time = start.elapsed();
        self.batch.write_junit(SUITE, std::slice::from_ref(&outcome))?;
        if self.json {
            terminal::print(&outcome.json().to_string())?;
            return Ok(outcome.status);
        }
        let certificate = outcome.fields.get("certificate").and_then(Value::as_str);
        match (outcome.status, certificate.map(|path| shown(path.as_ref()))) {
            (Status::Passed, _) if self.quiet => {}
            (Status::Passed, certificate) => terminal::note(&format!(
                "{}: {}{}",
                if self.no_verify { "not verified" } else { "verified" },
                outcome.message,
                certificate.map_or(String::new(), |path| format!("\ncertificate: {path}")),
            )),
            (status, _) => terminal::complain(status, &outcome.message),
        }
        statistics::table(&outcome).iter().for_each(|table| terminal::note(table));
        Ok(outcome.status)
    }
}
