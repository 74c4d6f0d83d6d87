//! Stands in for z3 or cvc5: takes their command lines, and answers as their clients expect.
//!
//! Each answer is verified as ever. Nothing is written, but in the folder of `NOCERT_TRANSCRIPTS`.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, BufReader};
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use nocert_checker::Limits;
use nocert_checker::command::files::shown;
use nocert_checker::command::report::Status;

use super::pipe::{Timing, converse};
use super::terminal;
use super::transcript::Transcript;
use super::watchdog::Budget;
use crate::combine::{Method, Minimal};
use crate::print::Dialect;
use crate::script::{Dialogue, Policy};

const HELP: &str = "This is nocert, which takes the command lines of z3 and cvc5.

  FILE, -in                                   read this file, or standard input
  -T:SECONDS, --tlimit=MS                     limit the time of the whole run
  -t:MS, timeout=MS, --tlimit-per=MS          limit the time of each query
  -memory:MIB                                 limit the memory
  -model, --dump-models                       print a model after each `sat`

Options that tune those solvers are passed over. With NOCERT_TRANSCRIPTS=DIR, the transcript and its
certificate are left in that folder. `nocert --help` lists nocert's own commands.";

/// The long options of cvc5 that take their value as the next argument.
const WITH_VALUE: [&str; 12] = [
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

/// A peer's command line.
pub(super) struct Invocation {
    dialect: Dialect,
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

impl Invocation {
    /// An option that is not known here cannot change an answer, and is passed over.
    pub fn parse(dialect: Dialect, args: &[OsString]) -> Result<Invocation, String> {
        let budget = Budget { timeout: None, memory: None };
        let mut parsed =
            Invocation { dialect, file: None, options: Vec::new(), budget, notice: None };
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

    /// As with the peers, `unknown` is no failure, and a refused command is.
    pub fn run(self) -> Result<ExitCode, String> {
        if let Some(notice) = self.notice {
            return terminal::print(notice).map(|()| ExitCode::SUCCESS);
        }
        let mut files = Transcript::in_folder()?.unwrap_or_else(|| Transcript::new(None, None));
        let (method, minimal, limits, keep_certificate) =
            (Method::Auto, Minimal::Auto, Limits::default(), files.certificate().is_some());
        let policy = Policy {
            method,
            minimal,
            limits,
            verify: true,
            keep_certificate,
            is_dialogue: true,
            dialect: self.dialect,
            tuning: None,
        };
        let mut dialogue = ManuallyDrop::new(Dialogue::new(policy));
        for (name, value) in &self.options {
            dialogue.script.set_option(name, value)?;
            // This one changes what the script means, so the checker has to read it too.
            if [":global-declarations", ":global-decls"].contains(&&name[..]) {
                dialogue.read(&format!("(set-option {name} {value})"))?;
            }
        }
        let timing = Timing::Peer(self.budget);
        match self.file.filter(|file| file.as_os_str() != "-") {
            Some(path) => {
                let file = File::open(&path)
                    .map_err(|error| format!("cannot read {}: {error}", shown(&path)))?;
                converse(&mut dialogue, (BufReader::new(file), &shown(&path)), &mut files, timing)?;
            }
            None => {
                converse(&mut dialogue, (io::stdin().lock(), "standard input"), &mut files, timing)?
            }
        }
        dialogue
            .script
            .rejection
            .iter()
            .for_each(|rejection| terminal::complain(Status::Failed, rejection));
        Ok(ExitCode::from(u8::from(
            dialogue.bad_commands > 0 || dialogue.script.rejection.is_some(),
        )))
    }
}
