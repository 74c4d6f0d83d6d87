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
use super::watchdog::{Budget, Watchdog};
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
    if args.transcript.is_none()
        && certificate.is_none()
        && !args.no_cert
        && let Some(recorded) = Transcript::in_folder()?
    {
        return Ok(recorded);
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
    } else if args.threads > 1 {
        return Err("--threads races searches on a file, and not on `-`".into());
    }
    let (mut files, start) = (transcript(args)?, Instant::now());
    let mut dialogue = ManuallyDrop::new(Dialogue::new(args.policy(files.certificate().is_some())));
    converse(
        &mut dialogue,
        (io::stdin().lock(), "standard input"),
        &mut files,
        Timing::Own(args.budget, !args.quiet),
    )?;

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

/// The limits of a dialogue.
#[derive(Clone, Copy)]
pub(super) enum Timing {
    /// Those for each query, and whether to show progress.
    Own(Budget, bool),
    /// Those for the whole run. The option `:timeout` gives one for each query.
    Peer(Budget),
}

impl Timing {
    fn watch(
        self,
        dialogue: &mut Dialogue,
        start: Instant,
    ) -> Result<[Option<Watchdog>; 2], String> {
        let give_up = |reason: &str| {
            terminal::print("unknown").ok();
            terminal::complain(Status::Unknown, &format!("{reason}: the dialogue ends here"));
        };
        let monitor = dialogue.monitor();
        match self {
            Timing::Own(budget, shows_progress) => {
                Ok([Watchdog::start(budget, &monitor, shows_progress, give_up)?, None])
            }
            Timing::Peer(Budget { timeout, memory }) => {
                let left = Budget {
                    timeout: timeout.map(|timeout| timeout.saturating_sub(start.elapsed())),
                    memory,
                };
                Ok([
                    Watchdog::limit(left, &monitor, Some(Box::new(give_up)))?,
                    Watchdog::limit(
                        Budget { timeout: dialogue.script.timeout(), memory: None },
                        &monitor,
                        None,
                    )?,
                ])
            }
        }
    }
}

/// Answers each command of the stream, which has this name, before it reads the next.
pub(super) fn converse(
    dialogue: &mut Dialogue,
    (stream, name): (impl BufRead + 'static, &str),
    files: &mut Transcript,
    timing: Timing,
) -> Result<(), String> {
    let unreadable = |error: io::Error| format!("cannot read {name}: {error}");
    let most = u64::from(dialogue.script.input.reader.terms.limits.max_file_size) << 20;
    let (mut commands, mut decoder, start) = (
        Framer::new(plain(stream, most).map_err(unreadable)?, most),
        Decoder::default(),
        Instant::now(),
    );
    while !dialogue.script.input.reader.has_exited() {
        let bytes = commands.next_command().map_err(unreadable)?;
        if bytes.is_empty() {
            break;
        }
        let text = decoder.decode(&bytes).map_err(|(_, cause)| format!("{name}: {cause}"))?;
        let (answered, refused) = (dialogue.script.verdicts.len(), dialogue.bad_commands);
        let response = match dialogue.read(&text) {
            Ok(Some(Command::Query(query))) => {
                if files.is_in_folder() {
                    dialogue.script.announce(&query);
                    files.save(&mut dialogue.script)?;
                }
                let _watchdogs = timing.watch(dialogue, start)?;
                let response = dialogue.perform(Command::Query(query));
                if files.is_in_folder() && dialogue.script.verdicts.len() == answered {
                    let refusal = response.unwrap_or_default();
                    return Err(format!("a query in the transcript is refused: {refusal}"));
                }
                response
            }
            Ok(command) => command.and_then(|command| dialogue.perform(command)),
            Err(response) => Some(response),
        };
        // A client may end the process as soon as it has its last answer, or an error.
        if dialogue.script.verdicts.len() > answered {
            files.save(&mut dialogue.script)?;
        } else if dialogue.bad_commands > refused && files.is_in_folder() {
            dialogue.remark_now();
            files.add_text(&dialogue.script.text)?;
        }
        response.iter().try_for_each(|response| terminal::print(response))?;
    }
    dialogue.end_line();
    // A process that was only asked for its version leaves nothing in a folder.
    if !files.is_in_folder() || !dialogue.script.verdicts.is_empty() || dialogue.bad_commands > 0 {
        files.add_text(&dialogue.script.text)?;
    }
    files.sync()
}

/// The stream without a byte-order mark. Text in UTF-16 is a file and no dialogue, so it is read
/// whole.
fn plain(mut input: impl BufRead + 'static, most: u64) -> io::Result<Box<dyn BufRead>> {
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
