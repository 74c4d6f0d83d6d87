//! Stands in for z3 or cvc5: takes their command lines, and answers as their clients expect.
//!
//! Each answer is verified as ever. Nothing is written, but in the folder of `NOCERT_TRANSCRIPTS`.

use std::ffi::OsString;
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use clap::Args as _;
use nocert_checker::Limits;
use nocert_checker::command::gate::Gate;
use nocert_checker::command::report::Status;
use nocert_checker::run::Run;

use super::conversation::{Conversation, Timing};
use super::transcript::Transcript;
use super::watchdog::Budget;
use super::{solve, terminal};
use crate::combine::{Method, Minimal};
use crate::print::Dialect;
use crate::script::{Dialogue, Policy};

const HELP: &str = "This is nocert, which takes the command lines of z3 and cvc5.

  FILE, -in                                   read this file, or standard input
  -T:SECONDS, --tlimit=MS                     limit the time of the whole run
  -t:MS, timeout=MS, --tlimit-per=MS          limit the time of each query
  -memory:MIB                                 limit the memory
  -model, --dump-models                       print a model after each `sat`
  --expect=ANSWER                             fail unless every query has this answer

Options that tune those solvers are passed over. With NOCERT_TRANSCRIPTS=DIR, the transcript and its
certificate are left in that folder. `nocert --help` lists nocert's own commands.";

/// The long options that take their value as the next argument.
const WITH_VALUE: [&str; 13] = [
    "expect",
    "lang",
    "input-language",
    "output-lang",
    "tlimit",
    "tlimit-per",
    "rlimit",
    "rlimit-per",
    "seed",
    "random-seed",
    "force-logic",
    "verbosity",
    "decision",
];
/// Those by which a command line is known to be cvc5's.
const OF_CVC5: [&str; 8] = [
    "lang",
    "input-language",
    "incremental",
    "tlimit",
    "tlimit-per",
    "produce-models",
    "finite-model-find",
    "no-interactive",
];

/// The flags of `nocert solve` that have a meaning here too.
const SHARED: [&str; 4] = ["expect", "memory", "quiet", "stats"];

/// A peer's command line.
#[derive(Default)]
struct Invocation {
    expect: Option<String>,
    file: Option<PathBuf>,
    /// As `set-option` would give them.
    options: Vec<(String, String)>,
    /// For the whole run.
    budget: Budget,
    /// What to print in place of any answer.
    notice: Option<&'static str>,
}

/// The peer that the program's name or one of its arguments is of.
pub(super) fn dialect(program: &OsString, args: &[OsString]) -> Option<Dialect> {
    let name = Path::new(program).file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
    let of_argument = |arg: &OsString| {
        let arg = arg.to_string_lossy();
        match arg.strip_prefix("--") {
            Some(long) => OF_CVC5.contains(&long.split('=').next()?).then_some(Dialect::Cvc5),
            None if ["-i", "-m", "-L"].contains(&&*arg) => Some(Dialect::Cvc5),
            None => {
                let is_flag = ["-in", "-smt2", "-st", "-nw", "-model", "-version"].contains(&&*arg)
                    || (arg.starts_with('-') && arg.contains(':'));
                (is_flag || parameter(&arg).is_some()).then_some(Dialect::Z3)
            }
        }
    };
    let by_name = [("z3", Dialect::Z3), ("cvc", Dialect::Cvc5)]
        .into_iter()
        .find(|peer| name.starts_with(peer.0));
    by_name.map(|peer| peer.1).or_else(|| args.iter().find_map(of_argument))
}

/// z3's `name=value`.
fn parameter(arg: &str) -> Option<(&str, &str)> {
    let is_name =
        |name: &str| name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"._".contains(&byte));
    arg.split_once('=').filter(|(name, _)| is_name(name) && !Path::new(arg).exists())
}

/// Whether `nocert solve` has a flag of this name that would do nothing here.
fn is_own_flag(name: &str) -> bool {
    let solve = solve::Args::augment_args(clap::Command::new("solve"));
    !SHARED.contains(&name) && solve.get_arguments().any(|flag| flag.get_long() == Some(name))
}

/// As with the peers, `unknown` is no failure, and a refused command or a wrong `:status` is.
pub(super) fn run(dialect: Dialect, args: &[OsString]) -> Result<ExitCode, String> {
    let invocation = Invocation::parse(args);
    if let Ok(Invocation { notice: Some(notice), .. }) = invocation {
        return terminal::print(notice).map(|()| ExitCode::SUCCESS);
    }
    let mut transcript = Transcript::in_folder()?;
    let mut dialogue = ManuallyDrop::new(Dialogue::new(Policy {
        method: Method::Auto,
        minimal: Minimal::Auto,
        inquiry: Default::default(),
        limits: Limits::default(),
        verify: true,
        keep_certificate: transcript.is_kept(),
        is_dialogue: true,
        dialect,
        tuning: None,
    }));
    let Invocation { expect, file, budget, .. } = invocation
        .and_then(|invocation| invocation.set_options(&mut dialogue).map(|()| invocation))
        .inspect_err(|cause| transcript.abandon(&mut dialogue, cause))?;
    let (timing, is_gated) = (Timing::Peer(budget), expect.is_some());
    Conversation { dialogue: &mut dialogue, transcript: &mut transcript, timing, is_gated }
        .hold(file.as_deref().filter(|file| file.as_os_str() != "-"))?;

    let script = &dialogue.script;
    let gate = Gate { allow_unknown: !is_gated, expect, ..Gate::default() };
    // Each refusal has had its response.
    let (status, message) = match &script.rejection {
        Some(rejection) => (Status::Failed, rejection.clone()),
        None if is_gated && script.verdicts.is_empty() => {
            (Status::Failed, "there is no query".into())
        }
        None => gate.judge(&Run { gaps: Vec::new(), ..script.run() }),
    };
    if status != Status::Passed {
        terminal::complain(status, &message);
    }
    Ok(if dialogue.bad_commands > 0 { Status::Failed } else { status }.exit_code())
}

impl Invocation {
    /// An option that is not known here cannot change an answer, and is passed over.
    fn parse(args: &[OsString]) -> Result<Invocation, String> {
        let mut parsed = Invocation::default();
        let mut args = args.iter();
        while let Some(arg) = args.next() {
            let text = arg.to_string_lossy();
            let mut next = || {
                args.next()
                    .map(|value| value.to_string_lossy().into_owned())
                    .ok_or(format!("{text} needs a value"))
            };
            let (name, value) = match (text.strip_prefix("--"), text.strip_prefix('-')) {
                (Some(long), _) if WITH_VALUE.contains(&long) => (long, next()?),
                (Some(long), _) => long
                    .split_once('=')
                    .map_or((long, "true".into()), |(name, value)| (name, value.into())),
                (_, Some("model")) => ("dump-models", "true".into()),
                (_, Some("L")) => ("lang", next()?),
                (_, Some(short)) => short
                    .split_once(':')
                    .map_or((short, "true".into()), |(name, value)| (name, value.into())),
                _ => match parameter(&text) {
                    Some((name, value)) => (name, value.into()),
                    None if parsed.file.replace(arg.into()).is_none() => continue,
                    None => return Err("give one problem, or none to read standard input".into()),
                },
            };
            if text.starts_with("--") && !OF_CVC5.contains(&name) && is_own_flag(name) {
                return Err(format!(
                    "--{name} is a flag of `nocert solve`, and this command line stands in for a peer"
                ));
            }
            parsed.set(name, &value)?;
        }
        Ok(parsed)
    }

    fn set(&mut self, name: &str, value: &str) -> Result<(), String> {
        let number = || {
            value
                .parse::<u32>()
                .map(|number| Some(number).filter(|&number| number > 0))
                .map_err(|_| format!("`{name}` takes a number, not `{value}`"))
        };
        match name {
            "version" | "V" => self.notice = Some(concat!("nocert ", env!("CARGO_PKG_VERSION"))),
            "help" | "h" | "?" => self.notice = Some(HELP),
            "expect" if ["sat", "unsat"].contains(&value) => self.expect = Some(value.into()),
            "expect" => return Err(format!("--expect takes sat or unsat, not `{value}`")),
            "file" => self.file = Some(value.into()),
            "T" => {
                self.budget.timeout = number()?.map(|seconds| Duration::from_secs(seconds.into()))
            }
            "tlimit" => {
                self.budget.timeout = number()?.map(|millis| Duration::from_millis(millis.into()))
            }
            "memory" | "memory_max_size" => self.budget.memory = number()?,
            "t" | "timeout" | "tlimit-per" => {
                self.options.push((":timeout".into(), number()?.unwrap_or(0).to_string()))
            }
            "lang" | "input-language" if !value.starts_with("smt") => {
                return Err(format!("nocert reads SMT-LIB, not `{value}`"));
            }
            "dimacs" | "dl" | "wcnf" | "opb" | "lp" | "log" | "tptp" => {
                return Err(format!("nocert reads SMT-LIB, not -{name}"));
            }
            "smtlib2_compliant" => self.options.push((":print-success".into(), value.into())),
            "dump_models" => self.options.push((":dump-models".into(), value.into())),
            _ => self.options.push((format!(":{name}"), value.into())),
        }
        Ok(())
    }

    fn set_options(&self, dialogue: &mut Dialogue) -> Result<(), String> {
        for (name, value) in &self.options {
            dialogue.script.set_option(name, value)?;
            // These change what the script means, so the checker has to read them too.
            let key = name.to_lowercase();
            if [":global-declarations", ":global-decls"].contains(&&name[..])
                || key == ":opt.priority"
            {
                dialogue.read(&format!("(set-option {name} {value})"))?;
            }
        }
        Ok(())
    }
}
