//! The values that terms have in a model. Each is a term in a normal form, which its methods read.

use std::cmp::Ordering;
use std::sync::Arc;

use dashu_base::BitTest;
use dashu_int::IBig;
use dashu_ratio::RBig;
use rustc_hash::FxHashSet;

use super::node::{Node, Op, Shape};
use super::{
    Any, AnyTerm, Array, Bag, BitVec, Bool, Datatype, Int, Kind, Operand, Real, Set, Term,
    Uninterpreted, sealed,
};
use crate::Error;

/// The value of a [`Term<K>`] in a [`Model`](super::Model). It outlives the model.
///
/// Two values from one model are `==` exactly if they are the same value. A number or a word prints
/// in decimal, with all its digits (`-7`, `1/3`), a formula as `true` or `false`, and any other value
/// as SMT-LIB.
///
/// A value is an [`Operand`], so `x.ne(&value)` rules it out. But an element of an uninterpreted sort
/// has a meaning only in its own model: that model evaluates terms with it, and nothing else takes
/// them.
pub struct Value<K>(Term<K>);

impl<K: Kind> sealed::Term for Value<K> {
    fn node(&self, _: &Shape) -> Arc<Node> {
        Arc::clone(&self.0.0)
    }
}

impl<K: Kind> AnyTerm for Value<K> {}
impl<K: Kind> Operand<K> for Value<K> {}

impl<K: Kind> Value<K> {
    pub(super) fn new(node: &Arc<Node>) -> Value<K> {
        Value(Term::new(Arc::clone(node)))
    }

    fn root(&self) -> &Arc<Node> {
        &self.0.0
    }

    fn number(&self) -> &RBig {
        let Op::Number(number) = &self.root().op else {
            unreachable!("the kind is one of numbers")
        };
        number
    }

    /// The arguments of each link in a chain of first arguments, from the innermost link on, and
    /// the node that ends the chain.
    fn chain(&self) -> (Vec<&[Arc<Node>]>, &Node) {
        let (mut links, mut node) = (Vec::new(), &**self.root());
        while let [inner, rest @ ..] = &node.args[..]
            && !rest.is_empty()
        {
            links.push(rest);
            node = inner;
        }
        links.reverse();
        (links, node)
    }

    /// A term that has this value.
    pub fn to_term(&self) -> Term<K> {
        self.0.clone()
    }

    /// The same value with another static kind, usually to or from [`Any`].
    ///
    /// # Errors
    ///
    /// If the value is not of that kind.
    pub fn cast<Other: Kind>(&self) -> Result<Value<Other>, Error> {
        match super::sort::of_kind::<Other>(self.0.shape()) {
            Shape::Invalid(mistake) => Err(Error::input(&mistake)),
            _ => Ok(Value::new(self.root())),
        }
    }
}

impl Value<Bool> {
    /// Whether the formula holds.
    pub fn is_true(&self) -> bool {
        matches!(&self.root().op, Op::BuiltIn(name) if name == "true")
    }
}

impl Value<Int> {
    /// The number, if it fits.
    pub fn to_i64(&self) -> Option<i64> {
        self.number().numerator().try_into().ok()
    }
}

impl Value<Real> {
    /// The numerator and the positive denominator, in lowest terms.
    pub fn fraction(&self) -> (Value<Int>, Value<Int>) {
        let integer = |part: IBig| Value::new(&Node::number(part, Shape::Int));
        let (numerator, denominator) = self.number().clone().into_parts();
        (integer(numerator), integer(denominator.into()))
    }

    /// The nearest floating-point number.
    pub fn to_f64(&self) -> f64 {
        self.number().to_f64().value()
    }
}

impl Value<BitVec> {
    /// The unsigned value, if it fits.
    pub fn to_u64(&self) -> Option<u64> {
        self.number().numerator().try_into().ok()
    }

    /// The value in two's complement, if it fits.
    pub fn to_i64(&self) -> Option<i64> {
        let (unsigned, width) = (self.number().numerator(), self.0.width() as usize);
        let wrap = if unsigned.bit(width - 1) { IBig::ONE << width } else { IBig::ZERO };
        (unsigned - wrap).try_into().ok()
    }
}

impl Value<Uninterpreted> {
    /// Its position among the [`elements`](super::Model::elements) of its sort.
    pub fn index(&self) -> usize {
        let Op::Element { index, .. } = self.root().op else { unreachable!("it is an element") };
        index as usize
    }
}

impl Value<Datatype> {
    /// The name of its constructor.
    pub fn constructor(&self) -> &str {
        let Op::Symbol(symbol) = &self.root().op else { unreachable!("it is constructed") };
        &symbol.name
    }

    /// The values of its fields, in order.
    pub fn fields(&self) -> Vec<Value<Any>> {
        self.root().args.iter().map(Value::new).collect()
    }
}

impl<I: Kind, E: Kind> Value<Array<I, E>> {
    /// The element at each index that has no entry.
    pub fn default(&self) -> Value<E> {
        Value::new(&self.chain().1.args[0])
    }

    /// The indices that hold another element than the default, each with its element.
    pub fn entries(&self) -> Vec<(Value<I>, Value<E>)> {
        self.chain().0.into_iter().map(pair).collect()
    }
}

impl<E: Kind> Value<Set<E>> {
    /// The members, each once. Numbers, words and elements are in ascending order.
    pub fn members(&self) -> Vec<Value<E>> {
        self.chain().0.into_iter().map(|link| Value::new(&link[0].args[0])).collect()
    }
}

impl<E: Kind> Value<Bag<E>> {
    /// The elements, each once and with its positive count.
    pub fn counts(&self) -> Vec<(Value<E>, Value<Int>)> {
        self.chain().0.into_iter().map(|link| pair(&link[0].args)).collect()
    }
}

fn pair<A: Kind, B: Kind>(both: &[Arc<Node>]) -> (Value<A>, Value<B>) {
    (Value::new(&both[0]), Value::new(&both[1]))
}

/// The normal form of a container: a chain that adds the entries, in order, to the array that holds
/// the default everywhere, or to the empty set or multiset.
pub(super) fn container(
    sort: &Shape,
    default: Arc<Node>,
    mut entries: Vec<(Arc<Node>, Arc<Node>)>,
) -> Arc<Node> {
    entries.sort_by(|a, b| compare(&a.0, &b.0));
    let apply = |name: &'static str, args| Node::built_in(name, args, sort.clone());
    let (start, args) = match sort {
        Shape::Set(_) => ("set.empty", Vec::new()),
        Shape::Bag(_) => ("bag.empty", Vec::new()),
        _ => ("const", vec![default]),
    };
    let add = |whole, (key, held)| match sort {
        Shape::Set(_) => apply("set.union", vec![whole, apply("set.singleton", vec![key])]),
        Shape::Bag(_) => apply("bag.union_disjoint", vec![whole, apply("bag", vec![key, held])]),
        _ => apply("store", vec![whole, key, held]),
    };
    entries.into_iter().fold(Node::new(Op::Qualified(start), args, sort.clone()), add)
}

/// A total order on the normal forms of one sort: that of their first difference.
fn compare(a: &Node, b: &Node) -> Ordering {
    let (mut pending, mut seen) = (vec![(a, b)], FxHashSet::default());
    while let Some((a, b)) = pending.pop() {
        let order = a.args.len().cmp(&b.args.len()).then_with(|| match (&a.op, &b.op) {
            (Op::Number(a), Op::Number(b)) => a.cmp(b),
            (Op::Element { index: a, .. }, Op::Element { index: b, .. }) => a.cmp(b),
            (Op::Symbol(a), Op::Symbol(b)) => a.id.cmp(&b.id),
            (Op::BuiltIn(a), Op::BuiltIn(b)) => a.cmp(b),
            _ => Ordering::Equal,
        });
        if order.is_ne() {
            return order;
        } else if !a.args.is_empty() && a.id != b.id && seen.insert((a.id, b.id)) {
            pending.extend(a.args.iter().zip(&b.args).rev().map(|(a, b)| (&**a, &**b)));
        }
    }
    Ordering::Equal
}

impl<K> Clone for Value<K> {
    fn clone(&self) -> Self {
        Value(self.0.clone())
    }
}

impl<K> PartialEq for Value<K> {
    fn eq(&self, other: &Self) -> bool {
        self.0.0.sort == other.0.0.sort && compare(&self.0.0, &other.0.0).is_eq()
    }
}

impl<K> Eq for Value<K> {}

impl<K> std::fmt::Display for Value<K> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match &self.0.0.op {
            Op::Number(number) => out.pad(&number.to_string()),
            _ => self.0.fmt(out),
        }
    }
}

impl<K> std::fmt::Debug for Value<K> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        std::fmt::Display::fmt(self, out)
    }
}
