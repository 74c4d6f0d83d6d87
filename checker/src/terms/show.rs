//! Terms as text, for the few that a report names.

use nocert_certs::{Op, SortKind, Term};

use super::{TRUE, Terms};
use crate::smtlib::quoted;

impl Terms {
    /// The term with the problem's names and the format's operators. Each subterm uses up some
    /// room, and where there is none left, `…` stands.
    pub(crate) fn show(&self, term: Term, room: &mut u32) -> String {
        let Some(left) = room.checked_sub(1) else { return "…".into() };
        *room = left;
        let constructor = |term, n: u32| match *self.sorts.kind(self.sort(term)) {
            SortKind::Datatype(of, _) => &self.sorts.declaration(of).constructors[n as usize],
            _ => unreachable!("terms are well sorted"),
        };
        let head = match self.op(term) {
            Op::True => return (term == TRUE).to_string(),
            _ if term.is_negated() => return format!("(not {})", self.show(!term, room)),
            Op::Function(n) => quoted(&self.functions[n as usize].name),
            Op::Construct(n) => quoted(&constructor(term, n).name),
            Op::Field(n, i) => quoted(&constructor(self.args(term)[0], n).fields[i as usize].0),
            op => self.as_number(term).map_or(format!("{op:?}").to_lowercase(), |n| n.to_string()),
        };
        let args = self.args(term).iter().take(left as usize + 1);
        let args: Vec<String> = args.map(|&arg| self.show(arg, room)).collect();
        if args.is_empty() { head } else { format!("({head} {})", args.join(" ")) }
    }
}
