//! The refused commands that are still in scope. The client may believe that they took effect, so an
//! answer that could rest on their absence is withheld.

use super::role::Role;

struct Doubt {
    /// The number of levels that were pushed at the time, or none if only `reset` ends it.
    depth: Option<u64>,
    /// Whether a refutation is in doubt too. One stays valid when an assertion is added, but not when
    /// a name gets another meaning or an assertion leaves.
    spoils_unsat: bool,
    reason: String,
}

#[derive(Default)]
pub(super) struct Doubts(Vec<Doubt>);

impl Doubts {
    /// Notes the refusal of a command at this depth. Global declarations outlive their scope.
    pub fn add(&mut self, role: Role, depth: u64, is_global: bool, refusal: &str) {
        let (what, depth) = match role {
            Role::Assertion => ("an assertion", Some(depth)),
            Role::Definition => ("a declaration or definition", Some(depth).filter(|_| !is_global)),
            Role::Scope => ("a change of scope", None),
            Role::Query | Role::Request | Role::Other => return,
        };
        let reason = format!("{what} was refused: {refusal}");
        self.0.push(Doubt { depth, spoils_unsat: role != Role::Assertion, reason });
    }

    /// Follows the command of this name, which has left so many levels.
    pub fn retract(&mut self, command: &str, left: u64) {
        self.0.retain(|doubt| match (command, doubt.depth) {
            ("reset", _) => false,
            (_, None) => true,
            (_, Some(depth)) => command == "pop" && depth <= left,
        });
    }

    /// Why `sat` may not be answered, if it may not.
    pub fn of_sat(&self) -> Option<&str> {
        self.0.first().map(|doubt| doubt.reason.as_str())
    }

    /// Why `unsat` may not be answered either.
    pub fn of_unsat(&self) -> Option<&str> {
        self.0.iter().find(|doubt| doubt.spoils_unsat).map(|doubt| doubt.reason.as_str())
    }
}
