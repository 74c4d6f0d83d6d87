//! `nocert solve -`: an SMT-LIB process, which answers each command before it reads the next.

use std::mem::ManuallyDrop;
use std::path::Path;
use std::time::Instant;

use nocert_checker::command::report::{Status, counted};
use nocert_checker::files;

use super::Ending;
use super::conversation::{Conversation, Timing};
use super::problem::no_query;
use super::save::Destination;
use super::solve::Args;
use super::transcript::Transcript;
use crate::script::Dialogue;

/// Where the dialogue is kept.
fn transcript(args: &Args) -> Result<Transcript, String> {
    // Standard input may be redirected from a file, which must not be overwritten.
    let input = Some(Path::new("/dev/stdin"));
    let beside = args.transcript.as_deref().map(files::certificate_path);
    let certificate = args.cert.clone().or(beside).filter(|_| !args.no_cert);
    if certificate.is_some() && certificate == args.transcript {
        return Err("--cert and --transcript name the same file".into());
    }
    if args.transcript.is_none() && certificate.is_none() && !args.no_cert {
        return Transcript::in_folder();
    }
    let text = args.transcript.clone().map(|path| Destination::new(path, input)).transpose()?;
    let certificate = certificate.map(|path| Destination::certificate(path, input)).transpose()?;
    Transcript::named(text, certificate)
}

pub(super) fn run(args: &Args) -> Ending {
    if args.paths.len() > 1 || args.json || args.batch.shard.is_some() {
        return Err("`-` goes with no other path, nor with --json or --shard".into());
    } else if args.threads > 1 {
        return Err("--threads races searches on a file, and not on `-`".into());
    }
    let (mut files, start) = (transcript(args)?, Instant::now());
    let mut dialogue = ManuallyDrop::new(Dialogue::new(args.policy(files.certificate().is_some())));
    let (timing, is_gated) = (Timing::Own(args.budget, !args.quiet), args.expect.is_some());
    Conversation { dialogue: &mut dialogue, transcript: &mut files, timing, is_gated }
        .hold(None)?;

    let script = &dialogue.script;
    let certificate = files.certificate().filter(|_| !script.verdicts.is_empty());
    let mut outcome = args.script_outcome(Path::new("-"), script, certificate);
    if dialogue.bad_commands > 0 && script.rejection.is_none() {
        let bad = counted(dialogue.bad_commands, "command was", "commands were");
        (outcome.status, outcome.message) = (Status::Error, format!("{bad} refused"));
    } else if script.verdicts.is_empty() && (script.text.trim().is_empty() || args.expect.is_some())
    {
        (outcome.status, outcome.message) =
            (Status::Error, no_query("standard input".as_ref(), &script.text));
    }
    args.report(outcome, start)
}
