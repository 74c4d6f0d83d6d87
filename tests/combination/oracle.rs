//! Brute force: tries every value for each cell of a function that the formulas look at.
//!
//! A value is a number. A set or an array has a digit for each index, and `none` is 0.

use std::collections::HashMap;

use crate::formulas::{Sort, Term};

type Cell = (&'static str, Vec<u32>);

struct Structure {
    sizes: [u32; 2],
    cells: HashMap<Cell, u32>,
}

impl Structure {
    fn size(&self, sort: Sort) -> u32 {
        let [u, v] = self.sizes;
        match sort {
            Sort::Bool => 2,
            Sort::U => u,
            Sort::V => v,
            Sort::Set => 1 << u,
            Sort::Array => v.pow(u),
            Sort::Option => u + 1,
            Sort::Table => (u + 1).pow(2),
            Sort::Pair => u * v,
            _ => unreachable!("{sort:?} is not for brute force"),
        }
    }

    /// The error is a cell that has no value yet, with its sort.
    fn value(&self, term: &Term, bound: &[(&str, u32)]) -> Result<u32, (Cell, Sort)> {
        if let [quantifier, variable, sort] = term.head.split(' ').collect::<Vec<_>>()[..]
            && let Some(variable) = variable.strip_prefix("((")
        {
            let decisive = u32::from(quantifier == "exists");
            for value in 0..self.sizes[usize::from(sort.starts_with('V'))] {
                if self.value(&term.args[0], &[bound, &[(variable, value)]].concat())? == decisive {
                    return Ok(decisive);
                }
            }
            return Ok(1 - decisive);
        } else if let Some(&(_, value)) = bound.iter().rfind(|binding| binding.0 == term.head) {
            return Ok(value);
        }
        let args =
            term.args.iter().map(|arg| self.value(arg, bound)).collect::<Result<Vec<_>, _>>()?;
        Ok(match (term.head, &args[..]) {
            ("not", [a]) => 1 - a,
            ("or" | "set.union", [a, b]) => a | b,
            ("and" | "set.inter", [a, b]) => a & b,
            ("ite", &[condition, a, b]) => [b, a][condition as usize],
            ("=", [a, b]) => (a == b).into(),
            ("distinct", _) => (0..args.len()).all(|at| !args[..at].contains(&args[at])).into(),
            ("(as set.empty (Set U))" | "none", _) => 0,
            ("set.singleton", [a]) => 1 << a,
            ("set.member", [a, set]) => set >> a & 1,
            ("set.minus", [a, b]) => a & !b,
            ("set.subset", [a, b]) => (a & !b == 0).into(),
            ("set.card", [a]) => a.count_ones(),
            ("2", []) => 2,
            ("weigh", [holds]) => 3 - 2 * holds,
            ("+", [a, b]) => a + b,
            ("<", [a, b]) => (a < b).into(),
            ("pair", [a, b]) => a * self.sizes[1] + b,
            ("left", [pair]) => pair / self.sizes[1],
            ("right", [pair]) => pair % self.sizes[1],
            ("some", [a]) => a + 1,
            ("the", &[option]) if option > 0 => option - 1,
            ("select", &[array, index]) => {
                array / self.size(term.sort).pow(index) % self.size(term.sort)
            }
            ("store", &[array, index, element]) => {
                let base = self.size(term.args[2].sort);
                let place = base.pow(index);
                array - array / place % base * place + element * place
            }
            (head, &[element]) if head.starts_with("(as const") => {
                let indices = if term.sort == Sort::Array { self.sizes[0] } else { 2 };
                (0..indices).map(|index| element * self.size(term.args[0].sort).pow(index)).sum()
            }
            (head, _) => {
                let cell = (head, args);
                *self.cells.get(&cell).ok_or((cell.clone(), term.sort))?
            }
        })
    }

    /// `None` once the steps are used up.
    fn satisfies(&mut self, formulas: &[Term], steps: &mut u32) -> Option<bool> {
        *steps = steps.checked_sub(1)?;
        let Some((first, rest)) = formulas.split_first() else { return Some(true) };
        match self.value(first, &[]) {
            Ok(holds) => Some(holds == 1 && self.satisfies(rest, steps)?),
            Err((cell, sort)) => {
                for value in 0..self.size(sort) {
                    self.cells.insert(cell.clone(), value);
                    if self.satisfies(formulas, steps)? {
                        return Some(true);
                    }
                }
                self.cells.remove(&cell);
                Some(false)
            }
        }
    }
}

/// Whether there is a model of exactly these sizes; `None` if that takes too long to find out.
pub fn has_model(formulas: &[Term], sizes: [u32; 2]) -> Option<bool> {
    Structure { sizes, cells: HashMap::new() }.satisfies(formulas, &mut 20_000)
}

/// The minimal vectors among the sizes up to the bound that have a model, in order.
pub fn minmods(formulas: &[Term], bound: u32) -> Option<Vec<Vec<u32>>> {
    let mut minimal: Vec<Vec<u32>> = Vec::new();
    for (u, v) in (1..=bound).flat_map(|u| (1..=bound).map(move |v| (u, v))) {
        if !minimal.iter().any(|known| known[0] <= u && known[1] <= v)
            && has_model(formulas, [u, v])?
        {
            minimal.push(vec![u, v]);
        }
    }
    Some(minimal)
}
