//! A script that arrives a command at a time, and goes on after a bad one.
//!
//! The script's text holds only the accepted commands, so it is a transcript that the checker can
//! read. A reader cannot be used after an error: a new one reads the accepted commands again.

use std::io::{self, BufRead};

use nocert_checker::command::REFUSED;
use nocert_checker::smtlib::{Command, printable};

use super::{Policy, Script, requests};
use crate::combine::Refusal;
use crate::input::Input;
use crate::monitor::Monitor;

pub(crate) struct Dialogue {
    pub script: Script,
    pub bad_commands: usize,
    /// Where the last command's text begins.
    pub(super) start: usize,
    /// Comments on refused commands, which wait for the end of the line.
    remarks: String,
    /// Whether the text ends in such a comment, although the client's line may go on.
    is_in_remark: bool,
}

impl Dialogue {
    pub fn new(policy: Policy) -> Dialogue {
        let script =
            Script::new(String::new(), Policy { is_dialogue: true, ..policy }, Monitor::default());
        Dialogue { script, bad_commands: 0, start: 0, remarks: String::new(), is_in_remark: false }
    }

    /// What can stop the next query. A search that was stopped is not taken up again.
    pub fn monitor(&mut self) -> Monitor {
        let combiner = &mut self.script.combiner;
        if combiner.settings.monitor.stopped().is_some() {
            combiner.settings.monitor = Monitor::default();
            combiner.forget();
        }
        combiner.settings.monitor.clone()
    }

    /// Reads the text of at most one command. An error is the response to it.
    pub fn read(&mut self, text: &str) -> Result<Option<Command>, String> {
        let was_in_remark = std::mem::take(&mut self.is_in_remark);
        if text.trim_start_matches([' ', '\t', '\r']).starts_with(['\n', ';']) {
            self.end_line();
        } else if was_in_remark {
            self.script.text.push('\n');
        }
        self.start = self.script.text.len();
        self.script.text.push_str(text);
        match self.script.read() {
            Ok(command) => Ok(command.map(|(command, _)| command)),
            Err(refusal) => Err(self.reject(refusal)),
        }
    }

    /// Says in the text which commands of the present line were refused.
    pub fn end_line(&mut self) {
        self.script.text += &std::mem::take(&mut self.remarks);
    }

    /// Says so at once, even if the next command then needs a line break that the client did not send.
    pub fn remark_now(&mut self) {
        self.is_in_remark = true;
        self.end_line();
    }

    pub fn perform(&mut self, command: Command) -> Option<String> {
        self.script.perform(command).unwrap_or_else(|refusal| Some(self.reject(refusal)))
    }

    /// Blanks the last command, so that later ones keep their places, and returns the response.
    pub(super) fn reject(&mut self, refusal: Refusal) -> String {
        let script = &mut self.script;
        let place = refusal.span.map_or(String::new(), |span| {
            let (line, column) = span.position(&script.text);
            format!("line {line} column {column}: ")
        });
        let help = refusal.help.map_or(String::new(), |help| format!("; {help}"));
        let bad = script.text.split_off(self.start);
        script.text += &"\n".repeat(bad.matches('\n').count());
        script.text.extend(bad.chars().rev().take_while(|&c| c != '\n').map(|_| ' '));
        self.remarks +=
            &format!("{REFUSED} {} ", printable(&refusal.message).replace(['\n', '\r'], " "));
        self.bad_commands += 1;

        let old = std::mem::replace(&mut script.input, Input::new(script.policy.limits));
        let combiner = script.combiner.successor();
        let combiner = std::mem::replace(&mut script.combiner, combiner);
        if script.standing.is_some() {
            script.origin.get_or_insert((old, combiner));
        }
        while script.read().is_ok_and(|command| command.is_some()) {}
        requests::response(Err(printable(&format!("{place}{}{help}", refusal.message))))
    }
}

/// Cuts a stream into commands by its parentheses, without waiting for anything after one.
pub(crate) struct Framer<Stream> {
    input: Stream,
    /// The most bytes in one command.
    most: u64,
}

impl<Stream: BufRead> Framer<Stream> {
    pub fn new(input: Stream, most: u64) -> Framer<Stream> {
        Framer { input, most }
    }

    /// The next command, or piece of stray text, with the spaces and comments before it. It is
    /// empty at the end of the stream.
    pub fn next_command(&mut self) -> io::Result<Vec<u8>> {
        let (mut command, mut frame) = (Vec::new(), Frame::default());
        loop {
            let bytes = self.input.fill_buf()?;
            let end = bytes.iter().enumerate().find_map(|(at, &byte)| Some(at + frame.ends(byte)?));
            let (taken, is_over) = (end.unwrap_or(bytes.len()), bytes.is_empty());
            command.extend(&bytes[..taken]);
            self.input.consume(taken);
            if command.len() as u64 > self.most {
                return Err(io::Error::other("a command is longer than --max-file-size"));
            } else if end.is_some() || is_over {
                return Ok(command);
            }
        }
    }
}

#[derive(Default)]
struct Frame {
    depth: usize,
    /// The byte that ends the string, quoted symbol or comment that is open.
    closer: Option<u8>,
    /// Whether there is text outside all parentheses.
    is_stray: bool,
}

impl Frame {
    /// `Some(1)` if the piece ends with this byte, and `Some(0)` if it ends before it.
    fn ends(&mut self, byte: u8) -> Option<usize> {
        match (self.closer, byte) {
            (Some(b'\n'), b'\r') => self.closer = None,
            (Some(closer), _) => self.closer = self.closer.filter(|_| byte != closer),
            (_, b'(' | b';' | b'\n' | b'\r') if self.is_stray => return Some(0),
            (_, b';') => self.closer = Some(b'\n'),
            (_, b'(') => self.depth += 1,
            (_, b')') if self.depth <= 1 => return Some(1),
            (_, b')') => self.depth -= 1,
            _ if self.depth == 0 => self.is_stray |= !byte.is_ascii_whitespace(),
            (_, b'"' | b'|') => self.closer = Some(byte),
            _ => {}
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stop_ends_one_query_and_not_the_dialogue() {
        let (method, minimal, limits) = Default::default();
        let policy = Policy {
            method,
            minimal,
            limits,
            verify: true,
            keep_certificate: true,
            is_dialogue: true,
            dialect: crate::print::Dialect::Own,
            tuning: None,
        };
        let mut dialogue = Dialogue::new(policy);
        let respond = |dialogue: &mut Dialogue, text| {
            let command = dialogue.read(text).unwrap().unwrap();
            dialogue.perform(command).unwrap()
        };
        dialogue.monitor().stop("timeout");
        assert_eq!(respond(&mut dialogue, "(check-sat)"), "unknown");
        let reason = respond(&mut dialogue, "(get-info :reason-unknown)");
        assert_eq!(reason, "(:reason-unknown timeout)");
        assert_eq!(dialogue.monitor().stopped(), None);
        assert_eq!(respond(&mut dialogue, "(check-sat)"), "sat");
    }
}
