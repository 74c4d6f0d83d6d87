//! First-order logic by brute force: formulas, finite interpretations, and truth.

use proptest::prelude::*;
use proptest::strategy::Union;

/// The sorts are `U` and `V`, by position. A predicate has no range.
#[derive(Clone, Copy, Debug)]
pub struct Symbol(pub &'static str, pub &'static [usize], pub Option<usize>);

pub const SORTS: [&str; 2] = ["U", "V"];

#[derive(Clone, Debug)]
pub enum Expr {
    /// By the number of quantifiers around its own.
    Variable(usize),
    Apply(usize, Vec<Expr>),
    Equal(Box<[Expr; 2]>),
    Not(Box<Expr>),
    Or(Vec<Expr>),
    Iff(Box<[Expr; 2]>),
    Forall(usize, Box<Expr>),
}

impl Expr {
    pub fn not(self) -> Expr {
        Expr::Not(self.into())
    }

    pub fn text(&self, signature: &[Symbol], depth: usize) -> String {
        let all = |args: &[Expr]| -> String {
            args.iter().map(|arg| format!(" {}", arg.text(signature, depth))).collect()
        };
        match self {
            Expr::Variable(n) => format!("v{n}"),
            Expr::Apply(f, args) if args.is_empty() => signature[*f].0.into(),
            Expr::Apply(f, args) => format!("({}{})", signature[*f].0, all(args)),
            Expr::Equal(sides) | Expr::Iff(sides) => format!("(={})", all(&sides[..])),
            Expr::Not(formula) => format!("(not {})", formula.text(signature, depth)),
            Expr::Or(cases) => format!("(or false{})", all(cases)),
            Expr::Forall(sort, body) => {
                format!(
                    "(forall ((v{depth} {})) {})",
                    SORTS[*sort],
                    body.text(signature, depth + 1)
                )
            }
        }
    }
}

pub fn declarations(signature: &[Symbol]) -> String {
    let declare = |Symbol(name, domain, range): &Symbol| {
        let domain: Vec<&str> = domain.iter().map(|&sort| SORTS[sort]).collect();
        format!(
            "(declare-fun {name} ({}) {})\n",
            domain.join(" "),
            range.map_or("Bool", |s| SORTS[s])
        )
    };
    signature.iter().map(declare).collect()
}

pub fn assertions(signature: &[Symbol], formulas: &[Expr]) -> String {
    formulas.iter().map(|formula| format!("(assert {})\n", formula.text(signature, 0))).collect()
}

/// For each symbol, its results in the order of [`tuples`]. Truth is 1.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Interpretation {
    pub sizes: Vec<usize>,
    pub tables: Vec<Vec<usize>>,
}

/// Every tuple of numbers below these bounds. The last place changes fastest.
pub fn tuples(bounds: Vec<usize>) -> impl Iterator<Item = Vec<usize>> {
    (0..bounds.iter().product()).map(move |mut code: usize| {
        let mut tuple = bounds.clone();
        tuple.iter_mut().rev().for_each(|digit| (*digit, code) = (code % *digit, code / *digit));
        tuple
    })
}

impl Interpretation {
    pub fn all(
        signature: &[Symbol],
        sizes: &[usize],
    ) -> impl Iterator<Item = Interpretation> + use<> {
        let length = |symbol: &Symbol| symbol.1.iter().map(|&sort| sizes[sort]).product();
        let lengths: Vec<usize> = signature.iter().map(length).collect();
        let cells = |symbol: &Symbol| vec![symbol.2.map_or(2, |sort| sizes[sort]); length(symbol)];
        let (bounds, sizes) = (signature.iter().flat_map(cells).collect(), sizes.to_vec());
        tuples(bounds).map(move |mut cells| Interpretation {
            sizes: sizes.clone(),
            tables: lengths.iter().map(|&length| cells.drain(..length).collect()).collect(),
        })
    }

    pub fn satisfies(&self, signature: &[Symbol], formulas: &[Expr]) -> bool {
        formulas.iter().all(|formula| self.value(signature, formula, &mut Vec::new()) == 1)
    }

    fn value(&self, signature: &[Symbol], expr: &Expr, bound: &mut Vec<usize>) -> usize {
        let mut of = |expr: &Expr| self.value(signature, expr, bound);
        match expr {
            Expr::Variable(n) => bound[*n],
            Expr::Apply(f, args) => {
                let typed = args.iter().zip(signature[*f].1);
                self.tables[*f][typed.fold(0, |row, (arg, &sort)| row * self.sizes[sort] + of(arg))]
            }
            Expr::Equal(sides) | Expr::Iff(sides) => (of(&sides[0]) == of(&sides[1])).into(),
            Expr::Not(formula) => 1 - of(formula),
            Expr::Or(cases) => cases.iter().any(|case| of(case) == 1).into(),
            Expr::Forall(sort, body) => usize::from((0..self.sizes[*sort]).all(|element| {
                bound.push(element);
                let holds = self.value(signature, body, bound) == 1;
                bound.pop();
                holds
            })),
        }
    }
}

/// Terms of a sort, in variables of these sorts. The signature has a constant of each sort.
fn term(
    signature: &'static [Symbol],
    scope: &[usize],
    sort: usize,
    depth: u32,
) -> BoxedStrategy<Expr> {
    let variables = (0..scope.len()).filter(|&n| scope[n] == sort);
    let mut choices: Vec<_> = variables.map(|n| (3, Just(Expr::Variable(n)).boxed())).collect();
    for (f, symbol) in signature.iter().enumerate() {
        if symbol.2 == Some(sort) && (depth > 0 || symbol.1.is_empty()) {
            choices.push((
                1 + symbol.1.len() as u32,
                application(signature, scope, f, depth.saturating_sub(1)),
            ));
        }
    }
    Union::new_weighted(choices).boxed()
}

fn application(
    signature: &'static [Symbol],
    scope: &[usize],
    f: usize,
    depth: u32,
) -> BoxedStrategy<Expr> {
    let args: Vec<_> =
        signature[f].1.iter().map(|&sort| term(signature, scope, sort, depth)).collect();
    args.prop_map(move |args| Expr::Apply(f, args)).boxed()
}

fn signed(formula: impl Strategy<Value = Expr> + 'static) -> BoxedStrategy<Expr> {
    (formula, any::<bool>())
        .prop_map(|(formula, sign)| if sign { formula } else { formula.not() })
        .boxed()
}

fn sorts(signature: &[Symbol]) -> usize {
    1 + signature.iter().filter_map(|symbol| symbol.2).max().unwrap()
}

pub fn literal(signature: &'static [Symbol], scope: &[usize]) -> BoxedStrategy<Expr> {
    let predicates = (0..signature.len()).filter(|&p| signature[p].2.is_none());
    let mut atoms: Vec<_> = predicates.map(|p| application(signature, scope, p, 1)).collect();
    for side in (0..sorts(signature)).map(|sort| term(signature, scope, sort, 2)) {
        atoms.push([side.clone(), side].prop_map(|sides| Expr::Equal(sides.into())).boxed());
    }
    signed(Union::new(atoms))
}

/// A clause under this many universal quantifiers.
pub fn clause(signature: &'static [Symbol], variables: usize) -> BoxedStrategy<Expr> {
    let close = move |scope: Vec<usize>| {
        prop::collection::vec(literal(signature, &scope), 2..4).prop_map(move |literals| {
            scope.iter().rfold(Expr::Or(literals), |body, &sort| Expr::Forall(sort, body.into()))
        })
    };
    prop::collection::vec(0..sorts(signature), variables).prop_flat_map(close).boxed()
}

/// A formula with quantifiers anywhere.
pub fn formula(signature: &'static [Symbol], scope: Vec<usize>, depth: u32) -> BoxedStrategy<Expr> {
    if depth == 0 {
        return literal(signature, &scope);
    }
    let choose = move |(shape, sort)| {
        let part = formula(signature, scope.clone(), depth - 1);
        match shape {
            0 => [part.clone(), part].prop_map(|sides| Expr::Iff(sides.into())).boxed(),
            1 | 2 => [part.clone(), part].prop_map(|cases| Expr::Or(cases.into())).boxed(),
            _ => formula(signature, [&scope[..], &[sort]].concat(), depth - 1)
                .prop_map(move |body| Expr::Forall(sort, body.into()))
                .boxed(),
        }
    };
    signed((0..6, 0..sorts(signature)).prop_flat_map(choose))
}
