//! `=` and `distinct` between declared functions, which z3 and Yices take. Two functions are equal
//! if they agree on all arguments.

use nocert_certs::{Op, Term};

use super::scope::Meaning;
use super::syntax::{Expr, Items, Kind};
use super::{Parsed, Reader};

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

    pub(super) fn compare_functions(&mut self, head: Expr, args: Items) -> Parsed<Term> {
        let function = |arg: Expr| self.as_function(arg).ok_or_else(|| arg.expected("a function"));
        let functions = args.map(function).collect::<Result<Vec<_>, _>>()?;
        ensure!(functions.len() > 1, at: head, "two or more functions are needed");
        // The formula is closed, so its variables can clash with no others.
        let domain = (0..).zip(self.terms.functions[functions[0] as usize].domain.clone());
        let variables: Vec<Term> =
            domain.map(|(n, sort)| self.terms.build(Op::Variable(n), &[], sort)).collect();
        let mut compare = |f: u32, g: u32| {
            let [f, g] = [f, g].map(|n| self.terms.apply(Op::Function(n), &variables));
            let agree = self.terms.apply(Op::Equal, &[f?, g?])?;
            let equal = self.terms.apply(Op::Forall, &[&variables[..], &[agree]].concat())?;
            Ok::<Term, String>(equal.negated_if(head.text() == "distinct"))
        };
        let mut parts = Vec::new();
        for (at, &g) in functions.iter().enumerate() {
            for &f in &functions[..at] {
                let fail =
                    |why| head.error(format!("these functions cannot be compared: one {why}"));
                parts.push(compare(f, g).map_err(fail)?);
            }
        }
        Ok(self.terms.and(&parts))
    }
}
