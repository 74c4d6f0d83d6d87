//! Term constructors for arguments that are known to be well sorted.
//!
//! They put terms in a normal form that is part of the certificate format: constants are folded
//! out of the connectives, and negation moves out of `=` and out of the condition of `ite`.
//! [`Terms::apply`] is the way in for anything unchecked.

use dashu_ratio::RBig;
use nocert_certs::{Op, Sort, Term};

use super::{BOOL, FALSE, TRUE, Terms};

impl Terms {
    /// The term with these parts, in normal form.
    pub fn build(&mut self, op: Op, args: &[Term], sort: Sort) -> Term {
        match (op, args) {
            (Op::And, _) => self.and(args),
            (Op::Equal, &[a, b]) => self.equal(a, b),
            (Op::Ite, &[condition, a, b]) => self.ite(condition, a, b),
            (Op::Distinct, [] | [_]) => TRUE,
            (Op::Distinct, &[a, b]) => !self.equal(a, b),
            (Op::Card(_, 0), _) => FALSE,
            _ => self.intern(op, args, sort),
        }
    }

    pub fn and(&mut self, args: &[Term]) -> Term {
        if let [a, b] = *args {
            return match (a.min(b), a.max(b)) {
                (TRUE, b) => b,
                (a, b) if a == FALSE || a == !b => FALSE,
                (a, b) if a == b => a,
                (a, b) => self.intern(Op::And, &[a, b], BOOL),
            };
        }
        let mut args = args.to_vec();
        args.retain(|&arg| arg != TRUE);
        args.sort_unstable();
        args.dedup();
        match args[..] {
            [] => TRUE,
            [only] => only,
            [FALSE, ..] => FALSE,
            _ if args.windows(2).any(|pair| pair[0] == !pair[1]) => FALSE,
            _ => self.intern(Op::And, &args, BOOL),
        }
    }

    pub fn or(&mut self, args: &[Term]) -> Term {
        match *args {
            [a, b] => !self.and(&[!a, !b]),
            _ => !self.and(&args.iter().map(|&arg| !arg).collect::<Vec<_>>()),
        }
    }

    pub fn equal(&mut self, a: Term, b: Term) -> Term {
        debug_assert_eq!(self.sort(a), self.sort(b));
        let low = a.min(b).atom();
        let high = a.max(b).atom();
        let positive = if low == high {
            TRUE
        } else if low == TRUE {
            high
        } else if self.as_number(low).is_some() && self.as_number(high).is_some() {
            FALSE
        } else {
            self.intern(Op::Equal, &[low, high], BOOL)
        };
        positive.negated_if(a.is_negated() != b.is_negated())
    }

    pub fn ite(&mut self, condition: Term, a: Term, b: Term) -> Term {
        debug_assert_eq!(self.sort(a), self.sort(b));
        let (a, b) = if condition.is_negated() { (b, a) } else { (a, b) };
        match (condition.atom(), a, b) {
            (condition, ..) if condition == TRUE || a == b => a,
            (condition, TRUE, _) => !self.and(&[!condition, !b]),
            (condition, FALSE, _) => self.and(&[!condition, b]),
            (condition, _, TRUE) => !self.and(&[condition, !a]),
            (condition, _, FALSE) => self.and(&[condition, a]),
            (condition, ..) => self.intern(Op::Ite, &[condition, a, b], self.sort(a)),
        }
    }

    /// The literal "`sort` has at most `size` elements".
    pub fn card(&mut self, sort: Sort, size: u32) -> Term {
        self.build(Op::Card(sort, size), &[], BOOL)
    }

    pub fn element(&mut self, sort: Sort, position: u32) -> Term {
        self.intern(Op::Element(position), &[], sort)
    }

    /// A number or bit-vector constant. The value must be one of the sort's.
    pub fn number(&mut self, value: impl Into<RBig>, sort: Sort) -> Term {
        let id = self.number_id(value.into());
        self.intern(Op::Number(id), &[], sort)
    }

    pub fn at_most(&mut self, a: Term, b: Term) -> Term {
        self.intern(Op::AtMost, &[a, b], BOOL)
    }

    /// "The term has this constructor", which holds exactly if the term equals it [`Terms::rebuilt`].
    pub(crate) fn tester(&mut self, term: Term, constructor: u32) -> Term {
        let rebuilt = self.rebuilt(term, constructor);
        self.equal(term, rebuilt)
    }

    /// The `constructor` of the term's datatype, applied to its own selectors of the term.
    pub fn rebuilt(&mut self, term: Term, constructor: u32) -> Term {
        let sort = self.sort(term);
        let fields = self.sorts.constructors(sort)[constructor as usize].clone();
        let select = |(field, sort)| self.intern(Op::Field(constructor, field), &[term], sort);
        let args: Vec<Term> = (0..).zip(fields).map(select).collect();
        self.intern(Op::Construct(constructor), &args, sort)
    }
}
