//! `nocert solve -`: an SMT-LIB process, which answers each command before it reads the next.

use std::io::{self, BufRead, Cursor, Read};
use std::mem::ManuallyDrop;
use std::path::Path;
use std::time::Instant;

use nocert_checker::command::files;
use nocert_checker::command::report::{Status, counted};
use nocert_checker::decode;
use nocert_checker::smtlib::{Command, Decoder};

use super::problem::no_query;
use super::save::Destination;
use super::solve::Args;
use super::transcript::Transcript;
use super::watchdog::Watchdog;
use super::{Ending, terminal};
use crate::script::{Dialogue, Framer};

/// Where the dialogue is kept.
fn transcript(args: &Args) -> Result<Transcript, String> {
    // Standard input may be redirected from a file, which must not be overwritten.
    let input = Some(Path::new("/dev/stdin"));
    let beside = args.transcript.as_deref().map(files::certificate_path);
    let certificate = args.cert.clone().or(beside).filter(|_| !args.no_cert);
    if certificate.is_some() && certificate == args.transcript {
        return Err("--cert and --transcript name the same file".into());
    }
    let text = args.transcript.clone().map(|path| Destination::new(path, input)).transpose()?;
    Ok(Transcript::new(
        text,
        certificate.map(|path| Destination::certificate(path, input)).transpose()?,
    ))
}

pub(super) fn run(args: &Args) -> Ending {
    if args.paths.len() > 1 || args.json || args.batch.shard.is_some() {
        return Err("`-` goes with no other path, nor with --json or --shard".into());
    }
    let (mut files, start, mut decoder) = (transcript(args)?, Instant::now(), Decoder::default());
    let unreadable = |error: io::Error| format!("cannot read standard input: {error}");
    let most = u64::from(args.limits.max_file_size) << 20;
    let mut commands = Framer::new(input(most).map_err(unreadable)?, most);
    let mut dialogue = ManuallyDrop::new(Dialogue::new(args.policy(files.certificate().is_some())));
    while !dialogue.script.input.reader.has_exited() {
        let bytes = commands.next_command().map_err(unreadable)?;
        if bytes.is_empty() {
            break;
        }
        let text =
            decoder.decode(&bytes).map_err(|(_, cause)| format!("standard input: {cause}"))?;
        let answered = dialogue.script.verdicts.len();
        let response = match dialogue.read(&text) {
            Ok(Some(query @ Command::Query(_))) => {
                let _watchdog =
                    Watchdog::start(args.budget, &dialogue.monitor(), !args.quiet, |reason| {
                        terminal::print("unknown").ok();
                        terminal::complain(
                            Status::Unknown,
                            &format!("{reason}: the dialogue ends here"),
                        );
                    })?;
                dialogue.perform(query)
            }
            Ok(command) => command.and_then(|command| dialogue.perform(command)),
            Err(response) => Some(response),
        };
        // A client may end the process as soon as it has its last answer.
        if dialogue.script.verdicts.len() > answered {
            files.add_frames(&dialogue.script.frames.take())?;
            files.add_text(&dialogue.script.text)?;
        }
        response.iter().try_for_each(|response| terminal::print(response))?;
    }
    dialogue.end_line();
    files.add_text(&dialogue.script.text)?;
    files.sync()?;
    let script = &dialogue.script;
    let certificate = files.certificate().filter(|_| !script.verdicts.is_empty());
    let mut outcome = args.script_outcome(Path::new("-"), script, certificate);
    if dialogue.bad_commands > 0 && outcome.status != Status::Failed {
        let bad = counted(dialogue.bad_commands, "command was", "commands were");
        (outcome.status, outcome.message) = (Status::Error, format!("{bad} refused"));
    } else if script.verdicts.is_empty() && (script.text.trim().is_empty() || args.expect.is_some())
    {
        (outcome.status, outcome.message) =
            (Status::Error, no_query("standard input".as_ref(), &script.text));
    }
    args.report(outcome, start)
}

/// Standard input, without a byte-order mark. Text in UTF-16 is a file and no dialogue, so it is
/// read whole.
fn input(most: u64) -> io::Result<Box<dyn BufRead>> {
    let mut input = io::stdin().lock();
    match input.fill_buf()? {
        [0xef, 0xbb, 0xbf, ..] => input.consume(3),
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [0, ..] | [_, 0, ..] => {
            let mut bytes = Vec::new();
            if input.take(most + 1).read_to_end(&mut bytes)? as u64 > most {
                return Err(io::Error::other("it is longer than --max-file-size"));
            }
            return Ok(Box::new(Cursor::new(decode(bytes).map_err(io::Error::other)?)));
        }
        _ => {}
    }
    Ok(Box::new(input))
}
