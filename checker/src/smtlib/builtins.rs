//! The operators of the core theory, arrays, sets and multisets, written in terms of [`Op`].

use dashu_int::UBig;
use nocert_certs::{Op, Sort, SortKind, Term};

use super::{Reader, arithmetic, bitvectors};
use crate::terms::{BOOL, FALSE, INT, REAL, ROUNDING_MODE, TRUE, Terms};

/// The five values, by their short names and again by their long ones.
#[rustfmt::skip]
const ROUNDING_MODES: [&str; 10] = [
    "RNE", "RNA", "RTP", "RTN", "RTZ", "roundNearestTiesToEven", "roundNearestTiesToAway",
    "roundTowardPositive", "roundTowardNegative", "roundTowardZero",
];

/// Why a built-in operator could not be applied.
pub(super) enum Refusal {
    /// The name is not built in.
    Unknown,
    /// It does not take these arguments.
    Mismatch,
    Other(String),
}

impl From<String> for Refusal {
    fn from(message: String) -> Refusal {
        Refusal::Other(message)
    }
}

pub(super) type Applied = Result<Term, Refusal>;

type Relation = fn(&mut Terms, Term, Term) -> Term;

impl Reader {
    pub(super) fn builtin(
        &mut self,
        name: &str,
        indices: &[UBig],
        args: &[Term],
        sort: Option<Sort>,
    ) -> Applied {
        self.terms.work.spend(1)?;
        match (name, indices) {
            ("true" | "false" | "not" | "and" | "or" | "=>" | "implies" | "xor", []) => {
                self.connective(name, args)
            }
            ("=" | "distinct" | "ite", []) => self.comparison(name, args),
            ("select" | "store" | "const", []) => self.array(name, args, sort),
            ("divisible", [divisor]) => self.divisible(divisor, args),
            ("at-most" | "at-least" | "pble" | "pbge" | "pbeq", [bound, weights @ ..]) => {
                self.pseudo_boolean(name, bound, weights, args)
            }
            (_, [_, ..]) => self.indexed_bitvector(name, indices, args),
            _ if arithmetic::NAMES.contains(&name) => self.arithmetic(name, args),
            _ if bitvectors::NAMES.contains(&name) || bitvectors::EXTENSIONS.contains(&name) => {
                self.bitvector(name, args)
            }
            _ => match ROUNDING_MODES.iter().position(|&mode| mode == name) {
                Some(position) => {
                    let sort =
                        self.terms.sorts.make(SortKind::Datatype(ROUNDING_MODE, Vec::new()))?;
                    Ok(self.terms.apply_as(Op::Construct(position as u32 % 5), args, Some(sort))?)
                }
                None => self.collection(name, args, sort),
            },
        }
    }

    pub(super) fn apply(&mut self, op: Op, args: &[Term]) -> Applied {
        let sort = self.terms.result_sort(op, args, None)?;
        Ok(self.terms.build(op, args, sort.ok_or(Refusal::Mismatch)?))
    }

    /// Applies a binary operator from the left.
    pub(super) fn fold(&mut self, op: Op, args: &[Term]) -> Applied {
        match args {
            [first, rest @ ..] if !rest.is_empty() => {
                rest.iter().try_fold(*first, |left, &right| self.apply(op, &[left, right]))
            }
            _ => Err(Refusal::Mismatch),
        }
    }

    /// The conjunction of a relation over each two neighbours.
    pub(super) fn chain(&mut self, args: &[Term], relation: Relation) -> Applied {
        let links = args.windows(2).map(|pair| relation(&mut self.terms, pair[0], pair[1]));
        match links.collect::<Vec<_>>()[..] {
            [] => Err(Refusal::Mismatch),
            [link] => Ok(link),
            ref links => Ok(self.terms.and(links)),
        }
    }

    /// The arguments at one sort: `Real`, if both `Int` and `Real` are among them.
    pub(super) fn alike(&mut self, args: &[Term]) -> Result<Vec<Term>, Refusal> {
        let first = self.terms.sort(*args.first().ok_or(Refusal::Mismatch)?);
        let sort = if args.iter().any(|&arg| self.terms.sort(arg) == REAL) { REAL } else { first };
        self.all_as(args, sort)
    }

    fn connective(&mut self, name: &str, args: &[Term]) -> Applied {
        if args.iter().any(|&arg| self.terms.sort(arg) != BOOL) {
            return Err(Refusal::Mismatch);
        }
        Ok(match (name, args) {
            ("true", []) => TRUE,
            ("false", []) => FALSE,
            ("not", &[a]) => !a,
            ("and", _) => self.terms.and(args),
            ("or", _) => self.terms.or(args),
            ("=>" | "implies", [premises @ .., conclusion]) if !premises.is_empty() => {
                !self.terms.and(&[premises, &[!*conclusion]].concat())
            }
            ("xor", [first, rest @ ..]) => {
                rest.iter().fold(*first, |a, &b| !self.terms.equal(a, b))
            }
            _ => return Err(Refusal::Mismatch),
        })
    }

    fn comparison(&mut self, name: &str, args: &[Term]) -> Applied {
        match (name, args) {
            ("ite", [condition, branches @ ..]) if branches.len() == 2 => {
                let branches = self.alike(branches)?;
                self.apply(Op::Ite, &[*condition, branches[0], branches[1]])
            }
            ("=", _) => {
                let args = self.alike(args)?;
                self.chain(&args, Terms::equal)
            }
            ("distinct", _) => {
                let args = self.alike(args)?;
                self.apply(Op::Distinct, &args)
            }
            _ => Err(Refusal::Mismatch),
        }
    }

    fn array(&mut self, name: &str, args: &[Term], given: Option<Sort>) -> Applied {
        let array = if name == "const" { given } else { args.first().map(|&a| self.terms.sort(a)) };
        let array = array.ok_or(Refusal::Mismatch)?;
        let SortKind::Array(index, element) = *self.terms.sorts.kind(array) else {
            return Err(Refusal::Mismatch);
        };
        let (op, domain, range): (_, &[Sort], _) = match name {
            "select" => (Op::Select, &[array, index], element),
            "store" => (Op::Store, &[array, index, element], array),
            _ => (Op::Fill, &[element], array),
        };
        let args = self.fit(args, domain, true).ok_or(Refusal::Mismatch)?;
        Ok(self.terms.build(op, &args, range))
    }

    /// The operators of sets and of multisets.
    fn collection(&mut self, name: &str, args: &[Term], given: Option<Sort>) -> Applied {
        let is_set = name.starts_with("set.");
        let kind = if is_set { SortKind::Set } else { SortKind::Bag };
        // Without `as`, cvc5 takes an empty container to be one of truth values.
        let sort = args.last().map(|&arg| self.terms.sort(arg)).or(given);
        let sort = sort.map_or_else(|| self.terms.sorts.make(kind(BOOL)), Ok)?;
        let sorts = self.terms.sorts.container(sort).map(|(element, _)| (sort, element));
        let sorts = sorts.filter(|&(_, element)| *self.terms.sorts.kind(sort) == kind(element));
        let sorts = sorts.ok_or(Refusal::Mismatch);
        let op = match (name, args) {
            ("set.singleton", [_]) | ("bag", [_, _]) => return self.apply(Op::Singleton, args),
            ("set.singleton" | "bag", _) => return Err(Refusal::Mismatch),
            ("set.union" | "bag.union_max", _) => Op::Union,
            ("set.inter" | "bag.inter_min", _) => Op::Intersect,
            ("set.minus" | "bag.difference_subtract", _) => Op::Minus,
            ("bag.union_disjoint", _) => Op::BagSum,
            ("bag.difference_remove", _) => Op::BagRemove,
            ("set.card" | "bag.card", _) => {
                return sorts.and_then(|_| self.apply(Op::Cardinality, args));
            }
            ("set.empty" | "bag.empty" | "set.is_empty" | "set.subset" | "bag.subbag", _)
            | ("set.member" | "bag.member" | "bag.count" | "set.insert" | "bag.setof", _) => {
                return self.derived_collection(name, args, sorts?);
            }
            _ => return Err(Refusal::Unknown),
        };
        sorts.and_then(|_| self.fold(op, args))
    }

    fn derived_collection(&mut self, name: &str, args: &[Term], sorts: (Sort, Sort)) -> Applied {
        let (empty, of) = (self.terms.build(Op::Empty, &[], sorts.0), sorts.1);
        match (name, args) {
            ("set.empty" | "bag.empty", []) => Ok(empty),
            ("set.is_empty", &[set]) => Ok(self.terms.equal(set, empty)),
            ("bag.setof", [_]) => self.apply(Op::BagSetOf, args),
            ("set.subset" | "bag.subbag", [_, _]) => {
                let excess = self.apply(Op::Minus, args)?;
                Ok(self.terms.equal(excess, empty))
            }
            ("set.member" | "bag.count" | "bag.member", &[element, container]) => {
                let element = self.convert(element, of).ok_or(Refusal::Mismatch)?;
                let held = self.apply(Op::Select, &[container, element])?;
                if name != "bag.member" {
                    return Ok(held);
                }
                let one = self.terms.number(1, INT);
                Ok(self.terms.at_most(one, held))
            }
            ("set.insert", [elements @ .., set]) if !elements.is_empty() => {
                elements.iter().try_fold(*set, |set, &element| {
                    let element = self.convert(element, of).ok_or(Refusal::Mismatch)?;
                    let singleton = self.apply(Op::Singleton, &[element])?;
                    self.apply(Op::Union, &[set, singleton])
                })
            }
            _ => Err(Refusal::Mismatch),
        }
    }
}
