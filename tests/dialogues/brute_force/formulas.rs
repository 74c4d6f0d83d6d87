//! Random formulas over one sort, with their text and their meaning.

use proptest::prelude::*;

pub const UNKNOWNS: usize = 4;
pub const FLAGS: usize = 2;

/// The sort `S` of all terms.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Domain {
    Integers,
    Words(u32),
    /// Uninterpreted. It has no numbers or operators, so those stand for one of their parts.
    Elements,
}

#[derive(Clone, Debug)]
pub enum Term {
    Unknown(usize),
    /// Counted from the innermost variable. Outside all quantifiers it is an unknown.
    Variable(usize),
    Number(i64),
    Operation(Operator, Box<[Term; 2]>),
    Ite(Box<Formula>, Box<[Term; 2]>),
    /// The defined function `f`.
    Call(Box<[Term; 2]>),
}

#[derive(Clone, Copy, Debug)]
pub enum Operator {
    Add,
    Subtract,
    /// For integers, twice the first argument.
    Multiply,
    /// For integers, the negative of the first argument.
    Xor,
}

#[derive(Clone, Debug)]
pub enum Formula {
    Flag(usize),
    Equal([Term; 2]),
    /// For elements, that they differ.
    Less([Term; 2]),
    Not(Box<Formula>),
    And(Box<[Formula; 2]>),
    Or(Box<[Formula; 2]>),
    Iff(Box<[Formula; 2]>),
    /// With this many variables.
    Forall(usize, Box<Formula>),
    Exists(usize, Box<Formula>),
    /// `∀v. v = t → φ`, which destructive equality resolution removes.
    Resolvable(Term, Box<Formula>),
}

/// What the formulas of a test may have.
#[derive(Clone, Copy)]
pub struct Grammar {
    /// How many of the unknowns.
    pub unknowns: usize,
    /// The weights of `Resolvable`, of other quantifiers, and of calls. An equation has 6.
    pub resolvables: u32,
    pub quantifiers: u32,
    pub calls: u32,
}

/// One of the strategies that have a weight.
fn weighted<T: std::fmt::Debug + 'static>(
    mut all: Vec<(u32, BoxedStrategy<T>)>,
) -> BoxedStrategy<T> {
    all.retain(|(weight, _)| *weight > 0);
    proptest::strategy::Union::new_weighted(all).boxed()
}

fn two<T: std::fmt::Debug>(one: &BoxedStrategy<T>) -> impl Strategy<Value = [T; 2]> + use<T> {
    [one.clone(), one.clone()]
}

impl Grammar {
    /// Terms and formulas of at most this depth.
    pub fn strategies(self, depth: u32) -> (BoxedStrategy<Term>, BoxedStrategy<Formula>) {
        let leaf = prop_oneof![
            3 => (0..self.unknowns).prop_map(Term::Unknown),
            3 => (0..self.unknowns.max(3)).prop_map(Term::Variable),
            2 => (-2..3i64).prop_map(Term::Number),
        ];
        let (leaf, flag) = (leaf.boxed(), (0..FLAGS).prop_map(Formula::Flag).boxed());
        if depth == 0 {
            return (leaf.clone(), prop_oneof![flag, two(&leaf).prop_map(Formula::Equal)].boxed());
        }
        let (term, formula) = self.strategies(depth - 1);
        let (terms, formulas) =
            (|| two(&term).prop_map(Box::new), || two(&formula).prop_map(Box::new));
        let inner = || formula.clone().prop_map(Box::new);
        let operators = [Operator::Add, Operator::Subtract, Operator::Multiply, Operator::Xor];
        let operator = prop::sample::select(operators.to_vec());
        let deeper = weighted(vec![
            (7, leaf),
            (5, (operator, terms()).prop_map(|(op, args)| Term::Operation(op, args)).boxed()),
            (2, (inner(), terms()).prop_map(|(test, args)| Term::Ite(test, args)).boxed()),
            (self.calls, terms().prop_map(Term::Call).boxed()),
        ]);
        let quantified = (any::<bool>(), 1..3usize, inner()).prop_map(|(is_all, count, body)| {
            if is_all { Formula::Forall(count, body) } else { Formula::Exists(count, body) }
        });
        let resolvable = (term.clone(), inner()).prop_map(|(t, body)| Formula::Resolvable(t, body));
        let formula = weighted(vec![
            (1, flag),
            (6, two(&deeper).prop_map(Formula::Equal).boxed()),
            (3, two(&deeper).prop_map(Formula::Less).boxed()),
            (3, inner().prop_map(Formula::Not).boxed()),
            (2, formulas().prop_map(Formula::And).boxed()),
            (2, formulas().prop_map(Formula::Or).boxed()),
            (1, formulas().prop_map(Formula::Iff).boxed()),
            (self.resolvables, resolvable.boxed()),
            (self.quantifiers, quantified.boxed()),
        ]);
        (deeper, formula)
    }
}

/// Writes SMT-LIB. A `depth` is the number of variables in scope, which are `v0`, `v1` and so on.
#[derive(Clone, Copy)]
pub struct Writer {
    pub domain: Domain,
    pub unknowns: usize,
}

impl Writer {
    pub fn term(self, term: &Term, depth: usize) -> String {
        let both = |[a, b]: &[Term; 2]| format!("{} {}", self.term(a, depth), self.term(b, depth));
        match (term, self.domain) {
            (Term::Variable(n), _) if depth > 0 => format!("v{}", depth - 1 - n % depth),
            (Term::Unknown(n) | Term::Variable(n), _) => format!("x{}", n % self.unknowns),
            (Term::Number(n), Domain::Elements) => format!("x{}", n.unsigned_abs()),
            (Term::Number(n), Domain::Words(width)) => {
                format!("(_ bv{} {width})", n.rem_euclid(1 << width))
            }
            (Term::Number(n @ ..0), _) => format!("(- {})", -n),
            (Term::Number(n), _) => n.to_string(),
            (Term::Operation(_, args), Domain::Elements) => self.term(&args[0], depth),
            (Term::Operation(op, args), Domain::Words(_)) => {
                format!("({} {})", ["bvadd", "bvsub", "bvmul", "bvxor"][*op as usize], both(args))
            }
            (Term::Operation(op, args), _) => match op {
                Operator::Add => format!("(+ {})", both(args)),
                Operator::Subtract => format!("(- {})", both(args)),
                Operator::Multiply => format!("(* 2 {})", self.term(&args[0], depth)),
                Operator::Xor => format!("(- {})", self.term(&args[0], depth)),
            },
            (Term::Ite(test, args), _) => {
                format!("(ite {} {})", self.formula(test, depth), both(args))
            }
            (Term::Call(args), _) => format!("(f {})", both(args)),
        }
    }

    pub fn formula(self, formula: &Formula, depth: usize) -> String {
        let terms = |name: &str, [a, b]: &[Term; 2]| {
            format!("({name} {} {})", self.term(a, depth), self.term(b, depth))
        };
        let formulas = |name: &str, [a, b]: &[Formula; 2]| {
            format!("({name} {} {})", self.formula(a, depth), self.formula(b, depth))
        };
        let quantified = |word: &str, count: usize, body: &Formula| {
            let variables: String = (depth..depth + count).map(|n| format!("(v{n} S)")).collect();
            format!("({word} ({variables}) {})", self.formula(body, depth + count))
        };
        match formula {
            Formula::Flag(n) => format!("p{n}"),
            Formula::Equal(sides) => terms("=", sides),
            Formula::Less(sides) => match self.domain {
                Domain::Integers => terms("<", sides),
                Domain::Words(_) => terms("bvult", sides),
                Domain::Elements => terms("distinct", sides),
            },
            Formula::Not(inner) => format!("(not {})", self.formula(inner, depth)),
            Formula::And(parts) => formulas("and", parts),
            Formula::Or(parts) => formulas("or", parts),
            Formula::Iff(parts) => formulas("=", parts),
            Formula::Forall(count, body) => quantified("forall", *count, body),
            Formula::Exists(count, body) => quantified("exists", *count, body),
            Formula::Resolvable(value, body) => {
                let (value, body) = (self.term(value, depth), self.formula(body, depth + 1));
                format!("(forall ((v{depth} S)) (=> (= v{depth} {value}) {body}))")
            }
        }
    }
}

/// An interpretation.
pub struct World<'a> {
    pub domain: Domain,
    /// Quantifiers range over the numbers below this.
    pub size: i64,
    pub unknowns: &'a [i64],
    pub flags: [bool; FLAGS],
    /// The body of `f`, whose parameters are its two variables.
    pub function: &'a Term,
}

impl World<'_> {
    pub fn value(&self, term: &Term, bound: &mut Vec<i64>) -> i64 {
        let exact = match term {
            Term::Variable(n) if !bound.is_empty() => bound[bound.len() - 1 - n % bound.len()],
            Term::Unknown(n) | Term::Variable(n) => self.unknowns[n % self.unknowns.len()],
            Term::Number(n) if self.domain == Domain::Elements => {
                self.unknowns[n.unsigned_abs() as usize]
            }
            Term::Number(n) => *n,
            Term::Operation(op, args) => {
                let [a, b] = self.values(args, bound);
                match (op, self.domain) {
                    (_, Domain::Elements) => a,
                    (Operator::Add, _) => a + b,
                    (Operator::Subtract, _) => a - b,
                    (Operator::Multiply, Domain::Integers) => 2 * a,
                    (Operator::Multiply, _) => a * b,
                    (Operator::Xor, Domain::Integers) => -a,
                    (Operator::Xor, _) => a ^ b,
                }
            }
            Term::Ite(test, args) => {
                self.value(&args[usize::from(!self.holds(test, bound))], bound)
            }
            Term::Call(args) => self.value(self.function, &mut self.values(args, bound).into()),
        };
        if let Domain::Words(width) = self.domain { exact & ((1 << width) - 1) } else { exact }
    }

    fn values(&self, [a, b]: &[Term; 2], bound: &mut Vec<i64>) -> [i64; 2] {
        [self.value(a, bound), self.value(b, bound)]
    }

    pub fn holds(&self, formula: &Formula, bound: &mut Vec<i64>) -> bool {
        match formula {
            Formula::Flag(n) => self.flags[*n],
            Formula::Equal([a, b]) => self.value(a, bound) == self.value(b, bound),
            Formula::Less(sides) => {
                let [a, b] = self.values(sides, bound);
                if self.domain == Domain::Elements { a != b } else { a < b }
            }
            Formula::Not(inner) => !self.holds(inner, bound),
            Formula::And(parts) => parts.iter().all(|part| self.holds(part, bound)),
            Formula::Or(parts) => parts.iter().any(|part| self.holds(part, bound)),
            Formula::Iff(parts) => self.holds(&parts[0], bound) == self.holds(&parts[1], bound),
            Formula::Forall(count, body) => !self.can_be(false, *count, body, bound),
            Formula::Exists(count, body) => self.can_be(true, *count, body, bound),
            Formula::Resolvable(value, body) => {
                with(self.value(value, bound), bound, |bound| self.holds(body, bound))
            }
        }
    }

    /// Whether some values of `count` further variables give the body this truth value.
    fn can_be(&self, truth: bool, count: usize, body: &Formula, bound: &mut Vec<i64>) -> bool {
        match count {
            0 => self.holds(body, bound) == truth,
            _ => (0..self.size).any(|value| {
                with(value, bound, |bound| self.can_be(truth, count - 1, body, bound))
            }),
        }
    }
}

fn with(value: i64, bound: &mut Vec<i64>, test: impl FnOnce(&mut Vec<i64>) -> bool) -> bool {
    bound.push(value);
    let holds = test(bound);
    bound.pop();
    holds
}
