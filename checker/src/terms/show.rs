//! Terms as text, for the few that a report names.

use nocert_certs::{Op, Sort, SortKind, Term};

use super::{Constructor, TRUE, Terms};
use crate::smtlib::quoted;
use crate::theory::spelling;

/// Whose names the operators go by.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Wording {
    /// Programs compare the arranged terms of verdicts, which have always had these.
    Format,
    SmtLib,
}

impl Terms {
    /// The term with the problem's names for its symbols. Each subterm uses up some
    /// room, and where there is none left, `…` stands.
    pub(crate) fn show(&self, term: Term, wording: Wording, room: &mut u32) -> String {
        let Some(left) = room.checked_sub(1) else { return "…".into() };
        *room = left;
        let head = match (self.op(term), self.as_number(term)) {
            (Op::True, _) => return (term == TRUE).to_string(),
            _ if term.is_negated() => return format!("(not {})", self.show(!term, wording, room)),
            (_, Some(number)) => number.to_string(),
            (Op::Function(n), _) => quoted(&self.functions[n as usize].name),
            (Op::Variable(n), _) if wording == Wording::SmtLib => format!("?{n}"),
            (Op::Element(n), _) => self.element_name(self.sort(term), n),
            (Op::Construct(n), _) => self.constructor_name(self.sort(term), n),
            (Op::Field(n, i), _) => {
                quoted(&self.constructor(self.sort(self.args(term)[0]), n).fields[i as usize].0)
            }
            (op, _) => match (format!("{op:?}").to_lowercase(), spelling(self, term)) {
                // The name of an operator with indices would leave those out.
                (plain, Some(name)) if wording == Wording::SmtLib && !plain.contains('(') => {
                    name.into()
                }
                (plain, _) => plain,
            },
        };
        let args = self.args(term).iter().take(left as usize + 1);
        let args: Vec<String> = args.map(|&arg| self.show(arg, wording, room)).collect();
        if args.is_empty() { head } else { format!("({head} {})", args.join(" ")) }
    }

    pub(crate) fn element_name(&self, sort: Sort, position: u32) -> String {
        format!("@{}_{position}", self.sorts.name(sort))
    }

    pub(crate) fn constructor_name(&self, sort: Sort, position: u32) -> String {
        quoted(&self.constructor(sort, position).name)
    }

    fn constructor(&self, sort: Sort, position: u32) -> &Constructor {
        match *self.sorts.kind(sort) {
            SortKind::Datatype(of, _) => {
                &self.sorts.declaration(of).constructors[position as usize]
            }
            _ => unreachable!("terms are well sorted"),
        }
    }
}
