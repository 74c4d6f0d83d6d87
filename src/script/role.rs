//! What a command is for, going by its name alone. That is known even of one that cannot be read.

use nocert_checker::smtlib::Span;

use crate::input::command_name;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Query,
    /// It narrows the models, or ranks them.
    Assertion,
    /// It gives a name a meaning.
    Definition,
    /// It opens or closes scopes.
    Scope,
    /// It sets an option or asks for information, and no goal depends on it.
    Request,
    /// It is not known to be any of those.
    Other,
}

const REQUESTS: [&str; 16] = [
    "echo",
    "eval",
    "exit",
    "get-assertions",
    "get-assignment",
    "get-info",
    "get-model",
    "get-objectives",
    "get-option",
    "get-proof",
    "get-unsat-assumptions",
    "get-unsat-core",
    "get-value",
    "labels",
    "set-info",
    "set-option",
];

/// A request that has one of these does bear on a goal. The first four are in it if a misplaced
/// parenthesis has made it swallow the next commands.
const WEIGHTY: [&str; 7] =
    ["check-sat", "(assert", "(minimize", "(maximize", ":status", ":global-decl", ":opt.priority"];

impl Role {
    /// The peers have more commands than the standard, such as `assert-soft` and `check-sat-using`.
    pub fn of(command: &str) -> Role {
        let name = command_name(Span { start: 0, end: command.len() as u32 }, command);
        let begins = |starts: &[&str]| starts.iter().any(|start| name.starts_with(start));
        match name {
            _ if begins(&["check-sat"]) => Role::Query,
            _ if begins(&["assert", "block-model", "minimize", "maximize"]) => Role::Assertion,
            _ if begins(&["declare-", "define-", "include"]) => Role::Definition,
            "push" | "pop" | "reset" | "reset-assertions" => Role::Scope,
            _ if REQUESTS.contains(&name) && !is_weighty(command) => Role::Request,
            _ => Role::Other,
        }
    }

    /// Whether a run that ends without carrying out such a command may have lost a goal.
    pub fn is_owed(self) -> bool {
        !matches!(self, Role::Scope | Role::Request)
    }
}

fn is_weighty(request: &str) -> bool {
    let mut lines = request.lines().filter(|line| !line.trim_start().starts_with(';'));
    lines.any(|line| WEIGHTY.iter().any(|word| line.contains(word)))
}
