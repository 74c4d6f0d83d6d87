//! The small tables of a model as arrays, which are quicker to read than its maps.

use nocert_certs::{Op, Sort};
use nocert_checker::terms::{BOOL, Terms};

use crate::model::{Model, Value};

/// An array may have this many cells for each row of its table.
const MAX_SPARSENESS: usize = 64;

/// A function of elements and truth values.
pub(super) struct Dense {
    /// The number of values of each argument.
    sizes: Vec<usize>,
    results: Vec<Value>,
}

pub(super) struct Tables {
    /// By the number of the function.
    pub functions: Vec<Option<Dense>>,
    /// Whether the function has more than one value.
    pub varies: Vec<bool>,
    /// By value, the position of an element or truth value in its sort.
    positions: Vec<u32>,
}

impl Tables {
    pub fn new(terms: &Terms, model: &mut Model) -> Tables {
        let (functions, varies) = (Vec::new(), Vec::new());
        let mut tables = Tables { functions, varies, positions: vec![0, 1] };
        let mut placed: Vec<Sort> = vec![BOOL];
        for (n, function) in (0..).zip(&terms.functions) {
            let table = model.tables.get(&(Op::Function(n), function.domain.first().copied()));
            tables
                .varies
                .push(table.is_some_and(|table| !table.rows.is_empty() || table.rule.is_some()));
            let size = |&sort: &Sort| match terms.sorts.is_declared(sort) {
                true => model.size(sort) as usize,
                false if sort == BOOL => 2,
                false => usize::MAX,
            };
            let sizes: Vec<usize> = function.domain.iter().map(size).collect();
            let cells = sizes.iter().copied().fold(1, usize::saturating_mul);
            let Some((table, default)) =
                table.and_then(|table| Some((table, table.default?))).filter(|(table, _)| {
                    table.rule.is_none() && cells <= MAX_SPARSENESS * (table.rows.len() + 1)
                })
            else {
                tables.functions.push(None);
                continue;
            };
            for (&sort, &size) in function.domain.iter().zip(&sizes) {
                if !placed.contains(&sort) {
                    placed.push(sort);
                    for position in 0..size as u32 {
                        let index = model.values.nth(&terms.sorts, sort, position.into()).index();
                        tables.positions.resize(tables.positions.len().max(index + 1), 0);
                        tables.positions[index] = position;
                    }
                }
            }
            let mut results = vec![default; cells];
            table
                .rows
                .iter()
                .for_each(|(args, &result)| results[tables.cell(&sizes, args)] = result);
            tables.functions.push(Some(Dense { sizes, results }));
        }
        tables
    }

    #[inline]
    fn cell(&self, sizes: &[usize], args: &[Value]) -> usize {
        let digits = sizes.iter().zip(args);
        digits.fold(0, |cell, (size, arg)| cell * size + self.positions[arg.index()] as usize)
    }

    #[inline]
    pub fn look_up(&self, function: &Dense, args: &[Value]) -> Value {
        function.results[self.cell(&function.sizes, args)]
    }
}
