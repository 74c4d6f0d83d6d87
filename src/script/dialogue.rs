//! A script that arrives a command at a time, and goes on after a bad one.
//!
//! The script's text holds only the accepted commands, so it is a transcript that the checker can
//! read. A reader cannot be used after an error: a new one reads the accepted commands again.

use nocert_checker::run::{DECLINED, REFUSED, STOPPED};
use nocert_checker::smtlib::{Command, printable};

use super::{Policy, Role, Script, requests};
use crate::combine::Refusal;
use crate::input::Input;
use crate::monitor::Monitor;

pub(crate) struct Dialogue {
    pub script: Script,
    pub bad_commands: usize,
    /// Whether a goal may be lost, since a command was refused or the input was given up.
    pub is_lossy: bool,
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
        Dialogue {
            script,
            bad_commands: 0,
            is_lossy: false,
            start: 0,
            remarks: String::new(),
            is_in_remark: false,
        }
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
        self.add(text);
        match self.script.read() {
            Ok(command) => Ok(command.map(|(command, _)| command)),
            Err(refusal) => Err(self.refuse(refusal)),
        }
    }

    /// Adds to the text, outside any remark.
    pub fn add(&mut self, text: &str) {
        let was_in_remark = std::mem::take(&mut self.is_in_remark);
        if text.trim_start_matches([' ', '\t', '\r']).starts_with(['\n', ';']) {
            self.end_line();
        } else if was_in_remark {
            self.script.text.push('\n');
        }
        self.start = self.script.text.len();
        self.script.text.push_str(text);
    }

    /// Says in the text which commands of the present line were refused.
    pub fn end_line(&mut self) {
        self.script.text += &std::mem::take(&mut self.remarks);
    }

    /// Says so at once, even if the next command then needs a line break that the client did not send.
    pub fn remark_now(&mut self) {
        self.is_in_remark |= !self.remarks.is_empty();
        self.end_line();
    }

    pub fn perform(&mut self, command: Command) -> Option<String> {
        self.script.perform(command).unwrap_or_else(|refusal| Some(self.refuse(refusal)))
    }

    /// Says in the text that the rest of the input is not carried out, and why.
    pub fn stop(&mut self, cause: &str) {
        self.remark(STOPPED, cause);
        self.remark_now();
        self.is_lossy = true;
    }

    fn remark(&mut self, start: &str, cause: &str) {
        self.remarks += &format!("{start} {} ", printable(cause));
    }

    /// Refuses the last command of a client that may not heed the error, and returns the response.
    fn refuse(&mut self, refusal: Refusal) -> String {
        let place = refusal.span.map_or(String::new(), |span| {
            let (line, column) = span.position(&self.script.text);
            format!("line {line} column {column}: ")
        });
        let message = format!("{place}{}", refusal.message);
        let role = Role::of(&self.script.text[self.start..]);
        self.remark(if role == Role::Request { DECLINED } else { REFUSED }, &refusal.message);
        self.is_lossy |= role != Role::Request;
        self.bad_commands += 1;
        self.blank();

        let script = &mut self.script;
        let is_global = script.options.is(":global-declarations", "true");
        script.doubts.add(role, script.input.reader.depth(), is_global, &message);
        let help = refusal.help.map_or(String::new(), |help| format!("; {help}"));
        requests::response(Err(printable(&format!("{message}{help}"))))
    }

    /// Blanks the last command, so that later ones keep their places.
    pub(super) fn blank(&mut self) {
        let script = &mut self.script;
        let bad = script.text.split_off(self.start);
        script.text += &"\n".repeat(bad.matches('\n').count());
        script.text.extend(bad.chars().rev().take_while(|&c| c != '\n').map(|_| ' '));

        let old = std::mem::replace(&mut script.input, Input::new(script.policy.limits));
        let combiner = script.combiner.successor();
        let combiner = std::mem::replace(&mut script.combiner, combiner);
        if script.standing.is_some() {
            script.origin.get_or_insert((old, combiner));
        }
        while script.read().is_ok_and(|command| command.is_some()) {}
    }
}
