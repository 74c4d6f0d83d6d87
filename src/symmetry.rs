//! Permutations of declared symbols that leave some formulas as they are, up to the order of
//! commutative arguments and the nesting of conjunctions.
//!
//! The checker tests that again, exactly, so here a hash will do. Candidates come from colour
//! refinement, as in the search for automorphisms of a graph.

use std::collections::BTreeMap;
use std::hash::BuildHasher;

use nocert_certs::{Op, Term};
use nocert_checker::terms::Terms;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

/// Pairs of symbols that are exchanged at once. No symbol is in two.
pub(crate) type Swap = Vec<(u32, u32)>;

/// Colours are refined so many times: at first, and after two symbols have been singled out.
const ROUNDS: [usize; 2] = [4, 2];
/// A symbol is tried with so many of those that follow it in its class.
const PARTNERS: usize = 3;

fn mix(value: u64) -> u64 {
    let value = (value ^ value >> 31).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (value ^ value >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9).rotate_left(32)
}

fn join(a: u64, b: u64) -> u64 {
    mix(mix(a ^ 1).wrapping_add(b))
}

struct Node {
    /// The hash of its operator and sort, but for a declared symbol.
    label: u64,
    /// The place of its declared symbol in [`Fingerprint::symbols`].
    symbol: Option<u32>,
    is_conjunction: bool,
    commutes: bool,
    /// As terms over the nodes.
    args: SmallVec<[Term; 2]>,
}

pub(crate) struct Fingerprint {
    /// Each after its arguments. The last is the conjunction of the formulas.
    nodes: Vec<Node>,
    symbols: Vec<u32>,
    places: FxHashMap<u32, u32>,
    /// The hash of the sorts of each symbol.
    signatures: Vec<u64>,
    /// For a conjunction, the sum over its leaves; for any other node, its hash.
    hashes: Vec<u64>,
    original: u64,
    /// The number of nodes and arguments, and how many have been visited.
    size: usize,
    work: usize,
}

impl Fingerprint {
    pub fn new(terms: &Terms, formulas: &[Term]) -> Fingerprint {
        let parts = terms.subterms(formulas);
        let mut numbers = vec![0; terms.count()];
        parts.iter().enumerate().for_each(|(at, part)| numbers[part.index()] = at);
        let over_nodes = |arg: &Term| Term::at(numbers[arg.index()]).negated_if(arg.is_negated());
        let (mut symbols, mut places, mut nodes) = (Vec::new(), FxHashMap::default(), Vec::new());
        for &part in &parts {
            let (op, sort) = (terms.op(part), terms.sort(part));
            let symbol = if let Op::Function(n) = op { Some(n) } else { None };
            nodes.push(Node {
                label: FxBuildHasher.hash_one((symbol.is_none().then_some(op), sort)),
                symbol: symbol.map(|n| {
                    *places.entry(n).or_insert_with(|| {
                        symbols.push(n);
                        symbols.len() as u32 - 1
                    })
                }),
                is_conjunction: op == Op::And,
                commutes: matches!(
                    op,
                    Op::And | Op::Equal | Op::Distinct | Op::Add | Op::Union | Op::Intersect
                ),
                args: terms.args(part).iter().map(over_nodes).collect(),
            });
        }
        let args = formulas.iter().map(over_nodes).collect();
        nodes.push(Node { label: 0, symbol: None, is_conjunction: true, commutes: true, args });
        let signature =
            |&n: &u32| FxBuildHasher.hash_one(Vec::from_iter(terms.functions[n as usize].sorts()));
        let (signatures, hashes) = (symbols.iter().map(signature).collect(), vec![0; nodes.len()]);
        let size = nodes.iter().map(|node| 1 + node.args.len()).sum();
        let mut fingerprint =
            Fingerprint { nodes, symbols, places, signatures, hashes, original: 0, size, work: 0 };
        fingerprint.original = fingerprint.under(&[]);
        fingerprint
    }

    /// Whether the formulas stay as they are if the first symbol of each pair becomes the second.
    pub fn is_kept_by(&mut self, renaming: &[(u32, u32)]) -> bool {
        self.under(renaming) == self.original
    }

    fn under(&mut self, renaming: &[(u32, u32)]) -> u64 {
        let mut colours: Vec<u64> = self.symbols.iter().map(|&n| n.into()).collect();
        for (old, new) in renaming {
            self.places.get(old).into_iter().for_each(|&at| colours[at as usize] = (*new).into());
        }
        self.hash(&colours)
    }

    /// Whether the argument of the node is a conjunction that is merged into it.
    fn is_merged(&self, node: &Node, arg: Term) -> bool {
        node.is_conjunction && !arg.is_negated() && self.nodes[arg.index()].is_conjunction
    }

    /// The hash of the whole, where the symbols have these colours.
    fn hash(&mut self, colours: &[u64]) -> u64 {
        self.work += self.size;
        for (at, node) in self.nodes.iter().enumerate() {
            let of = |&arg: &Term| match self.hashes[arg.index()] {
                sum if self.is_merged(node, arg) => sum,
                hash => join(hash, arg.is_negated().into()),
            };
            let head = node.symbol.map_or(node.label, |at| join(node.label, colours[at as usize]));
            let hashes = node.args.iter().map(of);
            self.hashes[at] = match node.commutes {
                true => hashes.fold(if node.is_conjunction { 0 } else { head }, u64::wrapping_add),
                false => hashes.fold(head, join),
            };
        }
        self.hashes[self.nodes.len() - 1]
    }

    /// Colours that also tell the places in which each symbol stands.
    fn refine(&mut self, mut colours: Vec<u64>, rounds: usize) -> Vec<u64> {
        for _ in 0..rounds {
            self.hash(&colours);
            self.work += self.size;
            let mut contexts = vec![0u64; self.nodes.len()];
            contexts[self.nodes.len() - 1] = 1;
            for (at, node) in self.nodes.iter().enumerate().rev() {
                // The hash of a conjunction would differ with its nesting.
                let context = if node.is_conjunction {
                    contexts[at]
                } else {
                    join(contexts[at], self.hashes[at])
                };
                for (position, &arg) in (1..).zip(&node.args) {
                    let role =
                        2 * if node.commutes { 0 } else { position } + u64::from(arg.is_negated());
                    let share = match self.is_merged(node, arg) {
                        true => context,
                        false if node.is_conjunction => context.wrapping_mul(mix(role + 1) | 1),
                        false => join(context, role),
                    };
                    // A denied conjunction is a clause, in which a leaf's neighbours matter.
                    let is_clause =
                        self.nodes[arg.index()].is_conjunction && !self.is_merged(node, arg);
                    let share =
                        if is_clause { join(share, self.hashes[arg.index()]) } else { share };
                    contexts[arg.index()] = contexts[arg.index()].wrapping_add(share);
                }
                if let Some(symbol) = node.symbol {
                    colours[symbol as usize] = colours[symbol as usize].wrapping_add(context);
                }
            }
        }
        colours
    }

    /// Swaps that each exchange one of these symbols with one soon after it, and as few others as can
    /// be. The search ends after about so many visits of terms.
    pub fn swaps(&mut self, symbols: &[u32], work: usize) -> Vec<Swap> {
        let colours = self.refine(self.signatures.clone(), ROUNDS[0]);
        let mut classes: BTreeMap<u64, Vec<u32>> = BTreeMap::new();
        for &symbol in symbols {
            if let Some(&at) = self.places.get(&symbol) {
                classes.entry(colours[at as usize]).or_default().push(symbol);
            }
        }
        let mut classes = Vec::from_iter(classes.into_values());
        classes.sort_unstable();
        let (mut swaps, mut raised) = (Vec::new(), FxHashSet::default());
        for class in classes {
            for (at, &a) in class.iter().enumerate() {
                let mut smallest: Option<Swap> = None;
                for &b in class[at + 1..].iter().take(PARTNERS).filter(|_| !raised.contains(&a)) {
                    if self.work < work && smallest.as_ref().is_none_or(|swap| swap.len() > 1) {
                        let candidates = smallest.into_iter().chain(self.swap(&colours, a, b));
                        smallest = candidates.min_by_key(Vec::len);
                    }
                }
                raised.extend(smallest.iter().flatten().map(|pair| pair.0));
                swaps.extend(smallest);
            }
        }
        swaps
    }

    /// A swap of the two symbols. If it has others, they are told by the colours that they get when
    /// these two are singled out in one order and in the other.
    fn swap(&mut self, colours: &[u64], a: u32, b: u32) -> Option<Swap> {
        if self.is_kept_by(&[(a, b), (b, a)]) {
            return Some(vec![(a, b)]);
        }
        let [forth, back] = [[a, b], [b, a]].map(|order| {
            let mut colours = colours.to_vec();
            for (mark, symbol) in (1..).zip(order) {
                let colour = &mut colours[self.places[&symbol] as usize];
                *colour = join(*colour, mark);
            }
            self.refine(colours, ROUNDS[1])
        });
        let mut moved: BTreeMap<(u64, u64), Vec<u32>> = BTreeMap::new();
        for (at, &symbol) in
            self.symbols.iter().enumerate().filter(|&(at, _)| forth[at] != back[at])
        {
            moved.entry((forth[at], back[at])).or_default().push(symbol);
        }
        moved.values_mut().for_each(|symbols| symbols.sort_unstable());
        let mut swap = Swap::new();
        for (&(first, second), symbols) in &moved {
            let partners =
                moved.get(&(second, first)).filter(|others| others.len() == symbols.len())?;
            swap.extend(
                symbols.iter().copied().zip(partners.iter().copied()).filter(|(a, b)| a < b),
            );
        }
        swap.sort_unstable();
        let renaming: Vec<_> = swap.iter().flat_map(|&(a, b)| [(a, b), (b, a)]).collect();
        (!swap.is_empty() && self.is_kept_by(&renaming)).then_some(swap)
    }
}
