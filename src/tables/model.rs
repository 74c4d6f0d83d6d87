//! The model that an assignment of the cells gives.

use nocert_certs::{Op, Term};
use nocert_checker::terms::{BOOL, INT};
use rustc_hash::FxHashMap;

use super::domains::position;
use super::encoder::{Encoder, nth};
use super::problem::Kind;
use crate::certify::containers::select;
use crate::model::{self, Model, Table, Value, Values};

impl Encoder<'_> {
    pub(super) fn model(&mut self) -> Model {
        let mut values = Values::new(self.all.domains.sizes.iter().copied().collect());
        let mut tables = FxHashMap::default();
        for &symbol in &self.problem.symbols {
            let mut rows = FxHashMap::default();
            for application in self.applications(symbol, usize::MAX) {
                let args = self.terms.args(application).to_vec();
                let key = args.into_iter().map(|arg| self.value(&mut values, arg)).collect();
                rows.insert(key, self.value(&mut values, application));
            }
            let first = self.terms.functions[symbol as usize].domain.first().copied();
            tables.insert((Op::Function(symbol), first), Table::new(rows));
        }
        let (names, known, supposed) = Default::default();
        let mut model = Model::new(values, tables, names, known, supposed);
        model.drop_default_rows();
        model
    }

    /// The value of a term whose holes have values. A cell that no clause has takes the first.
    fn value(&mut self, values: &mut Values, term: Term) -> Value {
        let sort = self.terms.sort(term);
        match self.problem.kind(sort) {
            Kind::Container(index) => {
                let mut entries = Vec::new();
                for &index in self.all.domains.of(self.terms, index).iter() {
                    let read = select(self.terms, term, index);
                    entries.push((self.value(values, index), self.value(values, read)));
                }
                let (_, element) = self.terms.sorts.container(sort).expect("it is a container");
                let default = values.nth(&self.terms.sorts, element, 0);
                values.map(&self.terms.sorts, sort, default, entries)
            }
            Kind::Record | Kind::Shaped => {
                let shape = self.problem.shape(self.terms, term);
                let Op::Construct(constructor) = self.terms.op(shape) else {
                    unreachable!("a shape has a constructor")
                };
                let args = self.terms.args(shape).to_vec();
                let fields = args.into_iter().map(|field| self.value(values, field)).collect();
                values.intern(sort, model::Kind::Constructed(constructor, fields))
            }
            _ => {
                let mut all = 0..self.all.domains.of(self.terms, sort).len();
                let assigned = self.all.literals.get(&term).and_then(|&first| {
                    all.find(|&value| self.all.cnf.is_true(nth(first, sort == BOOL, value)))
                });
                if sort == INT {
                    let number =
                        assigned.map_or(0, |at| self.all.domains.thresholds.start() + at as i64);
                    return values.intern(INT, model::Kind::Number(number.into()));
                }
                let value = position(self.terms, term).or(assigned).unwrap_or(0);
                values.nth(&self.terms.sorts, sort, value as u64)
            }
        }
    }
}
