//! Runs the command in a folder of its own, which holds a copy of `examples/`.

use std::fs;
use std::io::{BufRead, BufReader, Lines, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};

pub const NOCERT: &str = env!("CARGO_BIN_EXE_nocert");
pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

pub const TWO_APART: &str =
    "(declare-sort U 0) (declare-const a U) (declare-const b U) (assert (distinct a b))";

pub struct Folder(tempfile::TempDir);

#[derive(Debug)]
pub struct Ran {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Folder {
    pub fn new() -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        for entry in fs::read_dir(Path::new(ROOT).join("examples")).unwrap() {
            let name = format!("examples/{}", entry.unwrap().file_name().to_str().unwrap());
            if name.ends_with(".smt2") {
                folder.write(&name, fs::read(Path::new(ROOT).join(&name)).unwrap());
            }
        }
        folder
    }

    /// A folder that also holds this text as `p.smt2`.
    pub fn with(problem: &str) -> Folder {
        let folder = Folder::new();
        folder.write("p.smt2", problem);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// The command, with arguments that spaces separate.
    pub fn command(&self, args: &str) -> Command {
        let mut command = Command::new(NOCERT);
        command.current_dir(self.0.path()).args(args.split(' '));
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, args: &str) -> Ran {
        self.feed(args, "")
    }

    pub fn feed(&self, args: &str, input: impl AsRef<[u8]>) -> Ran {
        let mut child = self.command(args).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input.as_ref()).unwrap();
        let output = child.wait_with_output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|b| String::from_utf8(b).unwrap());
        Ran { code: output.status.code().unwrap(), out, err }
    }
}

impl Ran {
    #[track_caller]
    pub fn exits(self, code: i32) -> Ran {
        assert_eq!(self.code, code, "{}{}", self.out, self.err);
        self
    }

    /// Asserts the whole of standard output.
    #[track_caller]
    pub fn prints(self, out: &str) -> Ran {
        assert_eq!(self.out.trim_end(), out, "{}", self.err);
        self
    }

    /// Asserts a part of standard output.
    #[track_caller]
    pub fn shows(self, part: &str) -> Ran {
        assert!(self.out.contains(part), "no `{part}` in:\n{}{}", self.out, self.err);
        self
    }

    /// Asserts a part of standard error.
    #[track_caller]
    pub fn says(self, part: &str) -> Ran {
        assert!(self.err.contains(part), "no `{part}` in:\n{}", self.err);
        self
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.out).unwrap()
    }
}

/// A process that has `NOCERT_TRANSCRIPTS=runs`.
pub struct Process(pub Child, Lines<BufReader<ChildStdout>>);

impl Process {
    pub fn start(folder: &Folder, args: &str) -> Process {
        Process::of(folder, folder.command(args))
    }

    pub fn of(folder: &Folder, mut command: Command) -> Process {
        command.current_dir(folder.path("")).env("NOCERT_TRANSCRIPTS", "runs");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let lines = BufReader::new(child.stdout.take().unwrap()).lines();
        Process(child, lines)
    }

    pub fn send(&mut self, commands: &str) {
        // A process that has ended gives no response, which is noticed.
        self.0.stdin.as_mut().unwrap().write_all(commands.as_bytes()).ok();
    }

    pub fn ask(&mut self, commands: &str) -> String {
        self.try_ask(commands).unwrap()
    }

    pub fn try_ask(&mut self, commands: &str) -> Option<String> {
        self.send(commands);
        self.1.next().map(Result::unwrap)
    }

    /// Returns the responses that have not been read.
    pub fn kill(mut self) -> Vec<String> {
        self.0.kill().unwrap();
        self.finish()
    }

    pub fn finish(mut self) -> Vec<String> {
        drop(self.0.stdin.take());
        let rest = self.1.map(Result::unwrap).collect();
        self.0.wait().unwrap();
        rest
    }
}

/// The names of the transcripts in `runs`.
pub fn transcripts(folder: &Folder) -> Vec<String> {
    let entries = fs::read_dir(folder.path("runs")).into_iter().flatten();
    let names = entries.map(|entry| format!("runs/{}", entry.unwrap().file_name().display()));
    names.filter(|name| name.ends_with(".smt2")).collect()
}

/// The assertions that one more pigeon than holes fit, in Booleans alone. With 20 holes, no search
/// by resolution ends.
pub fn pigeons(holes: usize) -> String {
    let mut text = String::new();
    for pigeon in 0..=holes {
        let places: Vec<_> = (0..holes).map(|hole| format!("in{pigeon}_{hole}")).collect();
        for (hole, place) in places.iter().enumerate() {
            text += &format!("(declare-const {place} Bool)\n");
            for other in 0..pigeon {
                text += &format!("(assert (not (and {place} in{other}_{hole})))\n");
            }
        }
        text += &format!("(assert (or {}))\n", places.join(" "));
    }
    text
}
