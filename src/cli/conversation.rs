//! Answers each command of a stream before it waits for the next, and keeps the record up to date.

use std::path::Path;
use std::time::{Duration, Instant};

use nocert_checker::command::report::Status;
use nocert_checker::smtlib::{Command, Decoder, Query};

use super::inbox::{Inbox, Piece};
use super::terminal;
use super::transcript::Transcript;
use super::watchdog::{Budget, Watchdog};
use crate::monitor::Monitor;
use crate::script::{Dialogue, Role};

/// How long to wait after `exit` for the end of the input, which a client may hold open.
const LINGER: Duration = Duration::from_millis(50);

/// The limits of a dialogue.
#[derive(Clone, Copy)]
pub(super) enum Timing {
    /// Those for each query, and whether to show progress.
    Own(Budget, bool),
    /// Those for the whole run. The option `:timeout` gives one for each query.
    Peer(Budget),
}

pub(super) struct Conversation<'a> {
    pub dialogue: &'a mut Dialogue,
    pub transcript: &'a mut Transcript,
    pub timing: Timing,
    /// Whether an answer is expected, so that a query after `exit` matters even without a transcript.
    pub is_gated: bool,
}

impl Conversation<'_> {
    /// Goes through the file, or else through standard input.
    pub fn hold(&mut self, path: Option<&Path>) -> Result<(), String> {
        self.converse(path).inspect_err(|cause| self.transcript.abandon(self.dialogue, cause))
    }

    fn converse(&mut self, path: Option<&Path>) -> Result<(), String> {
        self.transcript.resume(&mut self.dialogue.script.frames)?;
        let limits = self.dialogue.script.input.reader.terms.limits;
        let most = u64::from(limits.max_file_size) << 20;
        let mut inbox = Inbox::open(path, most)?;
        let (mut decoder, start) = (Decoder::default(), Instant::now());
        let mut reading: Option<Watchdog> = None;
        while !self.dialogue.script.input.reader.has_exited() {
            let Some(piece) = inbox.pop() else {
                if inbox.has_ended {
                    break;
                }
                reading.take_if(|_| !inbox.is_ready(Duration::ZERO));
                self.wait(&mut inbox)?;
                continue;
            };
            if reading.is_none() && piece.role.is_owed() && piece.role != Role::Query {
                reading = Watchdog::limit(
                    self.left(start),
                    &Monitor::default(),
                    Some(Box::new(give_up)),
                )?;
            }
            let text = self.decode(&mut decoder, &piece, &inbox)?;
            let response = match self.dialogue.read(&text) {
                Ok(Some(Command::Query(query))) => {
                    reading = None;
                    self.answer(query, &mut inbox, start)?
                }
                Ok(command) => command.and_then(|command| self.dialogue.perform(command)),
                Err(response) => Some(response),
            };
            if piece.is_cut {
                self.dialogue.stop("the input ends inside a command");
            }
            // A client may end the process as soon as it has a response.
            if let Some(response) = response {
                self.settle(&mut inbox)?;
                terminal::print(&response)?;
            }
        }
        drop(reading);
        self.dialogue.end_line();
        if self.transcript.is_kept() || self.is_gated {
            self.keep_unread(&mut inbox, &mut decoder, most)?;
        }
        self.transcript.save(self.dialogue, true)?;
        self.transcript.sync()
    }

    /// Brings the record up to date, with whether more is waiting to be done.
    fn settle(&mut self, inbox: &mut Inbox) -> Result<(), String> {
        if !self.transcript.is_kept() {
            return Ok(());
        }
        inbox.look_ahead()?;
        if inbox.owes() {
            self.transcript.resume(&mut self.dialogue.script.frames)?;
        } else if inbox.is_empty() {
            self.dialogue.remark_now();
        }
        self.transcript.save(self.dialogue, !inbox.owes())
    }

    /// Gets more input into an inbox that is empty.
    fn wait(&mut self, inbox: &mut Inbox) -> Result<(), String> {
        if self.transcript.is_kept() && !inbox.is_ready(Duration::ZERO) {
            self.dialogue.remark_now();
            self.transcript.save(self.dialogue, !inbox.owes())?;
        }
        inbox.receive()?;
        match inbox.owes() {
            true => self.transcript.resume(&mut self.dialogue.script.frames),
            false => Ok(()),
        }
    }

    /// The query is on record as `unknown` while it is searched, unless it may yet be refused.
    fn answer(
        &mut self,
        query: Query,
        inbox: &mut Inbox,
        start: Instant,
    ) -> Result<Option<String>, String> {
        let is_announced = self.transcript.is_kept() && self.dialogue.script.announce(&query);
        if is_announced {
            self.settle(inbox)?;
        }
        let _watchdogs = self.watch(start)?;
        let command = Command::Query(query);
        match is_announced {
            true => self.dialogue.script.perform(command).map_err(|refusal| refusal.message),
            false => Ok(self.dialogue.perform(command)),
        }
    }

    /// Adds to the text what follows `exit`, if there is a query in it, as when two files are joined.
    fn keep_unread(
        &mut self,
        inbox: &mut Inbox,
        decoder: &mut Decoder,
        most: u64,
    ) -> Result<(), String> {
        let (mut unread, mut length) = (Vec::<Piece>::new(), 0);
        while unread.last().is_none_or(|last| last.role != Role::Query) {
            match inbox.pop() {
                Some(piece) => {
                    length += piece.bytes.len() as u64;
                    unread.push(piece);
                }
                None if length <= most && inbox.is_ready(LINGER) => inbox.receive()?,
                None => return Ok(()),
            }
        }
        self.transcript.resume(&mut self.dialogue.script.frames)?;
        for piece in unread {
            let text = self.decode(decoder, &piece, inbox)?;
            self.dialogue.add(&text);
        }
        Ok(())
    }

    fn decode(
        &self,
        decoder: &mut Decoder,
        piece: &Piece,
        inbox: &Inbox,
    ) -> Result<String, String> {
        let decoded = decoder.decode(&piece.bytes, &self.dialogue.script.text);
        decoded.map_err(|cause| format!("{}: {cause}", inbox.name))
    }

    /// What is left of the limits on the whole run.
    fn left(&self, start: Instant) -> Budget {
        match self.timing {
            Timing::Own(Budget { memory, .. }, _) => Budget { timeout: None, memory },
            Timing::Peer(Budget { timeout, memory }) => {
                Budget { timeout: timeout.map(|all| all.saturating_sub(start.elapsed())), memory }
            }
        }
    }

    /// Keeps the limits during a query.
    fn watch(&mut self, start: Instant) -> Result<[Option<Watchdog>; 2], String> {
        let monitor = self.dialogue.monitor();
        if let Timing::Own(budget, shows_progress) = self.timing {
            return Ok([Watchdog::start(budget, &monitor, shows_progress, give_up)?, None]);
        }
        let each = Budget { timeout: self.dialogue.script.timeout(), memory: None };
        Ok([
            Watchdog::limit(self.left(start), &monitor, Some(Box::new(give_up)))?,
            Watchdog::limit(each, &monitor, None)?,
        ])
    }
}

fn give_up(reason: &str) {
    terminal::print("unknown").ok();
    terminal::complain(Status::Unknown, &format!("{reason}: the dialogue ends here"));
}
