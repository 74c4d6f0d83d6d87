//! Sort checking: which arguments each operator takes, and the sort of its result.

use dashu_base::{BitTest, Sign};
use nocert_certs::{Op, Sort, SortKind, Term};
use rustc_hash::FxHashSet;

use super::{BOOL, INT, REAL, Terms};
use crate::Checked;

impl Terms {
    /// Checks the arguments and builds the term.
    pub fn apply(&mut self, op: Op, args: &[Term]) -> Checked<Term> {
        self.apply_as(op, args, None)
    }

    /// As [`Terms::apply`], with the result's sort, which some operators cannot tell from their
    /// arguments.
    pub fn apply_as(&mut self, op: Op, args: &[Term], sort: Option<Sort>) -> Checked<Term> {
        self.work.spend(1)?;
        let result = self.result_sort(op, args, sort)?;
        match result.filter(|&result| self.has_valid_shape(op, args, result)) {
            Some(result) if sort.is_none_or(|s| s == result) => Ok(self.build(op, args, result)),
            _ => Err(self.mismatch(args)),
        }
    }

    /// The message for an operator that does not take these arguments.
    pub(crate) fn mismatch(&self, args: &[Term]) -> String {
        let names = args.iter().take(8).map(|&arg| self.sorts.name(self.sort(arg)));
        let names = names.collect::<Vec<_>>().join(" ");
        match args.len() {
            0 => "cannot stand without arguments, or have this sort".into(),
            1..=8 => format!("cannot be applied to arguments of sorts ({names})"),
            _ => format!("cannot be applied to arguments of sorts ({names} …)"),
        }
    }

    /// The conditions that the sorts of the arguments do not show.
    fn has_valid_shape(&mut self, op: Op, args: &[Term], result: Sort) -> bool {
        let is_variable = |&v: &Term| !v.is_negated() && matches!(self.op(v), Op::Variable(_));
        match (op, args) {
            (Op::Forall, [variables @ .., _]) => {
                let different = variables.iter().collect::<FxHashSet<_>>().len() == variables.len();
                different && variables.iter().all(is_variable)
            }
            (Op::Counterexample(n), &[forall]) => {
                let (bound, _) = self.prefix(forall, n as usize + 1);
                self.work.note(bound.len());
                !self.contents(forall).free_variable
                    && bound.get(n as usize).is_some_and(|&v| self.sort(v) == result)
            }
            (Op::Scale, &[factor, _]) => self.as_number(factor).is_some(),
            (Op::Number(id), _) => {
                let value = &self.numbers[id.0 as usize];
                let fits = |width| {
                    value.sign() == Sign::Positive && value.numerator().bit_len() <= width as usize
                };
                let integral = result == INT || self.sorts.width(result).is_some_and(fits);
                result == REAL || (integral && value.is_int())
            }
            _ => true,
        }
    }

    /// The sort of the result, or `None` if the operator does not take these arguments.
    pub(crate) fn result_sort(
        &mut self,
        op: Op,
        args: &[Term],
        given: Option<Sort>,
    ) -> Checked<Option<Sort>> {
        use SortKind::{Array, Bag, BitVec, Declared, Set};
        self.scratch.clear();
        self.scratch.extend(args.iter().map(|arg| self.nodes[arg.index()].sort));
        let (sorts, args) = (&mut self.sorts, &self.scratch[..]);
        let alike = args.windows(2).all(|pair| pair[0] == pair[1]);
        let numeric = alike && matches!(args.first(), Some(&(INT | REAL)));
        let first = args.first().map(|&sort| sorts.kind(sort));
        let given_kind = given.map(|sort| sorts.kind(sort));
        let (words, bags) = (matches!(first, Some(BitVec(_))), matches!(first, Some(Bag(_))));
        let sets_or_bags = bags || matches!(first, Some(Set(_)));
        Ok(match (op, args) {
            (Op::True | Op::Card(..), []) => Some(BOOL),
            (Op::And, _) => args.iter().all(|&sort| sort == BOOL).then_some(BOOL),
            (Op::Equal, [_, _]) | (Op::Distinct, _) => alike.then_some(BOOL),
            (Op::Ite, &[BOOL, a, b]) => (a == b).then_some(a),
            (Op::Function(n), _) => {
                self.functions.get(n as usize).filter(|f| f.domain == args).map(|f| f.range)
            }
            (Op::Variable(_) | Op::Number(_), []) | (Op::Counterexample(_), [BOOL]) => given,
            (Op::Forall, [_, .., BOOL]) => Some(BOOL),
            (Op::Element(_), []) if matches!(given_kind, Some(Declared(..))) => given,
            (Op::Outside, &[sort, ..]) => alike.then_some(sort),

            (Op::Construct(n), _) => given.filter(|&sort| {
                sorts.constructors(sort).get(n as usize).is_some_and(|fields| fields == args)
            }),
            (Op::Field(n, field), &[sort]) => {
                let fields = sorts.constructors(sort).get(n as usize);
                fields.and_then(|fields| fields.get(field as usize).copied())
            }

            (Op::Select, &[container, index]) => {
                sorts.container(container).filter(|&(i, _)| i == index).map(|(_, element)| element)
            }
            (Op::Store, &[array, index, element]) => {
                (first == Some(&Array(index, element))).then_some(array)
            }
            (Op::Fill, [element]) if matches!(given_kind, Some(Array(_, e)) if e == element) => {
                given
            }
            (Op::Diff, &[container, _]) if alike => sorts.container(container).map(|(i, _)| i),
            (Op::Empty, []) if matches!(given_kind, Some(Set(_) | Bag(_))) => given,
            (Op::Singleton, &[element]) => Some(sorts.make(Set(element))?),
            (Op::Singleton, &[element, INT]) => Some(sorts.make(Bag(element))?),
            (Op::Union | Op::Intersect | Op::Minus, &[a, _]) if alike && sets_or_bags => Some(a),
            (Op::BagSum | Op::BagRemove, &[a, _]) | (Op::BagSetOf, &[a]) if alike && bags => {
                Some(a)
            }
            (Op::Cardinality, [_]) if sets_or_bags => Some(INT),

            (Op::Add, &[sort, _, ..]) | (Op::Scale | Op::Mul | Op::Div, &[sort, _]) => {
                numeric.then_some(sort)
            }
            (Op::Mod, [INT, INT]) => Some(INT),
            (Op::ToNat, [_]) if words => Some(INT),
            (Op::ToWord, [INT]) if matches!(given_kind, Some(BitVec(_))) => given,
            (Op::AtMost, [_, _]) => numeric.then_some(BOOL),
            (Op::ToReal, [INT]) | (Op::DivideByZero, [REAL]) => Some(REAL),
            (Op::Floor, [REAL]) | (Op::DivByZero | Op::ModByZero, [INT]) => Some(INT),

            (Op::Bit(n), &[word]) => sorts.width(word).filter(|&width| n < width).map(|_| BOOL),
            (Op::Concat, &[high, low]) => match (sorts.width(high), sorts.width(low)) {
                (Some(high), Some(low)) => Some(sorts.make(BitVec(high.saturating_add(low)))?),
                _ => None,
            },
            (Op::Extract(high, low), &[word]) => match sorts.width(word) {
                Some(width) if low <= high && high < width => {
                    Some(sorts.make(BitVec(high - low + 1))?)
                }
                _ => None,
            },
            (Op::Bits, [BOOL, ..]) if alike => Some(sorts.make(BitVec(args.len() as u32))?),
            (Op::BvUlt, [_, _]) if alike && words => Some(BOOL),
            (Op::BvNot, &[word])
            | (Op::BvAnd | Op::BvOr | Op::BvXor | Op::BvAdd | Op::BvSub | Op::BvMul, &[word, _])
            | (Op::BvUdiv | Op::BvUrem | Op::BvShl | Op::BvLshr | Op::BvAshr, &[word, _]) => {
                (alike && words).then_some(word)
            }
            _ => None,
        })
    }
}
