//! `=` and `distinct` between declared functions, which z3 and Yices take. Two functions are equal
//! if they agree on all arguments.

use nocert_certs::{Op, Term};

use super::scope::Meaning;
use super::syntax::{Expr, Items, Kind};
use super::{ReadError, Reader};

impl Reader {
    /// The function that the expression names, if it has arguments and the name means nothing else.
    pub(super) fn as_function(&self, expr: Expr) -> Option<u32> {
        let name =
            matches!(expr.kind(), Kind::Symbol | Kind::Quoted).then(|| expr.name().ok())??;
        match self.scope.meanings(name) {
            &[Meaning::Function(n)] if self.local(name).is_none() => {
                (!self.terms.functions[n as usize].domain.is_empty()).then_some(n)
            }
            _ => None,
        }
    }

    pub(super) fn compare_functions(&mut self, head: Expr, args: Items) -> Result<Term, ReadError> {
        let function = |arg: Expr| self.as_function(arg).ok_or_else(|| arg.expected("a function"));
        let functions = args.map(function).collect::<Result<Vec<_>, _>>()?;
        let Some(&first) = functions.first().filter(|_| functions.len() > 1) else {
            return Err(head.error("two or more functions are needed"));
        };
        // The formula is closed, so its variables can clash with no others.
        let domain = (0..).zip(self.terms.functions[first as usize].domain.clone());
        let variables: Vec<Term> =
            domain.map(|(n, sort)| self.terms.build(Op::Variable(n), &[], sort)).collect();
        let mut compare = |f: u32, g: u32| {
            let sides = [
                self.terms.apply(Op::Function(f), &variables)?,
                self.terms.apply(Op::Function(g), &variables)?,
            ];
            let agree = self.terms.apply(Op::Equal, &sides)?;
            let equal = self.terms.apply(Op::Forall, &[&variables[..], &[agree]].concat())?;
            Ok::<Term, String>(equal.negated_if(head.text() == "distinct"))
        };
        let pairs = functions
            .iter()
            .enumerate()
            .flat_map(|(at, &g)| functions[..at].iter().map(move |&f| (f, g)));
        let parts = pairs.map(|(f, g)| compare(f, g)).collect::<Result<Vec<_>, _>>();
        let parts = parts.map_err(|reason| {
            head.error(format!("these functions cannot be compared: one {reason}"))
        })?;
        Ok(self.terms.and(&parts))
    }
}
