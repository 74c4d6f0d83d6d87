//! From a seed to a dialogue: its flags, its tables and sorts, and its commands.

use std::ops::Range;

use clap::ValueEnum;
use nocert::harness::{Client, Flags};
use nocert::{Method, Minimal};
use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};

use crate::expression::{Bindings, Expression, value};
use crate::grammar::{Product, Production, Table};
use crate::oracle::Case;

/// The limit for each query is in one of these ranges. The low ones stop it at any point of its way.
const EFFORTS: [(u32, Range<usize>); 5] = [
    (3, 1..300),
    (7, 300..5_000),
    (64, 20_000..40_000),
    (25, 100_000..150_000),
    (1, 1_000_000..3_000_000),
];
/// How often a production is drawn again because the dialogue lacks one of its sorts.
const ATTEMPTS: usize = 20;

/// Variables or closed terms, each with its sort.
type Sorted = Vec<(Expression, Expression)>;

struct Random(TestRng);

impl Random {
    fn new(seed: u64) -> Random {
        Random(TestRng::from_seed(RngAlgorithm::ChaCha, &seed.to_le_bytes().repeat(4)))
    }

    fn below(&mut self, bound: usize) -> usize {
        self.0.random_range(0..bound as u32) as usize
    }

    fn percent(&mut self, chance: u32) -> bool {
        self.0.random_ratio(chance, 100)
    }

    fn one_of<T>(&mut self, items: impl IntoIterator<Item = T>) -> Option<T> {
        self.weighted(items.into_iter().map(|item| (1, item)))
    }

    fn weighted<T>(&mut self, items: impl IntoIterator<Item = (u32, T)>) -> Option<T> {
        let items = Vec::from_iter(items);
        let total: u32 = items.iter().map(|item| item.0).sum();
        let (drawn, mut sum) = (self.0.random_range(0..total.max(1)), 0);
        items.into_iter().find_map(|(weight, item)| {
            sum += weight;
            (drawn < sum).then_some(item)
        })
    }

    fn flags(&mut self) -> Flags {
        let clients = [(4, Client::File), (4, Client::Pipe), (2, Client::Z3), (1, Client::Cvc5)];
        let client = self.weighted(clients).unwrap();
        let efforts = self.weighted(EFFORTS).unwrap();
        let effort = (efforts.start + self.below(efforts.len())) as u64;
        let mut flags = Flags { client, effort, ..Flags::default() };
        if matches!(client, Client::File | Client::Pipe) {
            flags.minimal = *self.one_of(Minimal::value_variants()).unwrap();
            flags.certifies = self.percent(95);
            (flags.nonvacuous, flags.minimal_core) = (self.percent(15), self.percent(15));
            if self.percent(25) {
                flags.method = *self.one_of(Method::value_variants()).unwrap();
            }
        }
        if client == Client::File && self.percent(20) {
            flags.runner = self.below(8) as u32;
        }
        flags
    }
}

/// How many productions and terms there were when a scope was opened.
#[derive(Clone, Copy)]
struct Mark {
    productions: usize,
    terms: usize,
}

struct Generator<'a> {
    random: Random,
    tables: Vec<&'a Table>,
    commands: Vec<Expression>,
    sorts: Vec<Expression>,
    /// Those of the symbols in scope.
    productions: Vec<Production>,
    /// The closed terms so far. They come back in later commands, also after a `pop`.
    terms: Sorted,
    scopes: Vec<Mark>,
    has_global_declarations: bool,
    /// The most levels of a term.
    depth: u32,
    /// Whether it has more constants, and asserts clauses several at a time, so that searches are long.
    is_large: bool,
}

pub fn generate(tables: &[Table], seed: u64) -> Case {
    let mut random = Random::new(seed);
    let flags = random.flags();
    let mut chosen = Vec::from_iter(tables.iter().filter(|table| random.percent(table.chance)));
    let is_needed = |chosen: &[&Table], table: &Table| {
        chosen.iter().any(|other| other.needs.contains(&table.name))
            && chosen.iter().all(|other| other.name != table.name)
    };
    while let Some(needed) = tables.iter().find(|table| is_needed(&chosen, table)) {
        chosen.push(needed);
    }
    let is_decidable = chosen.iter().all(|table| !table.is_incomplete);
    let is_large = random.percent(8);
    let depth = random.weighted([(2, 1), (5, 2), (3, 3), (1, 4)]).unwrap();
    let depth = if is_large { depth.min(2) } else { depth };
    let mut generator = Generator {
        random,
        tables: chosen,
        commands: Vec::new(),
        sorts: Vec::new(),
        productions: Vec::new(),
        terms: Vec::new(),
        scopes: Vec::new(),
        has_global_declarations: false,
        depth,
        is_large,
    };
    generator.converse();
    Case { flags, is_decidable, commands: generator.commands }
}

impl Generator<'_> {
    fn converse(&mut self) {
        self.set_options();
        self.declare();
        // Some procedures run only on a script's one query.
        let is_incremental = self.random.percent(80);
        for _ in 0..2 + self.random.below(if is_incremental { 20 } else { 10 }) {
            match self.random.below(if is_incremental { 100 } else { 50 }) {
                0..30 if self.is_large => self.assert_clauses(),
                0..44 => self.assert(),
                44..49 => self.declare_symbol(),
                49..50 => self.command(&Product::Request),
                50..74 => self.query(),
                74..87 => self.push(),
                87..98 => self.pop(),
                _ => self.reset(),
            }
        }
        self.query();
    }

    fn set_options(&mut self) {
        let first = self.commands.len();
        for _ in 0..self.random.below(4) {
            self.command(&Product::Option);
        }
        let mut options = self.commands[first..].iter();
        self.has_global_declarations = options.any(|set| set.mentions(":global-declarations"));
    }

    /// Chooses the sorts, and declares them with a constant of each and some further symbols.
    fn declare(&mut self) {
        (self.sorts, self.productions, self.terms) = Default::default();
        let mut offered = Vec::new();
        for &table in &self.tables {
            for _ in 0..1 + usize::from(self.random.percent(25)) {
                offered.extend(self.random.one_of(&table.sorts));
            }
        }
        let has_parameter = |sort: &Expression| sort.mentions("$X");
        offered.sort_by_cached_key(|sort| (has_parameter(&sort.pattern), self.random.below(100)));
        let first = self.commands.len();
        for sort in offered {
            for declaration in &sort.declarations {
                if !self.commands[first..].contains(declaration) {
                    self.commands.push(declaration.clone());
                }
            }
            let mut bindings = Bindings::new();
            for parameter in ["$X", "$Y"] {
                let argument = self.random.one_of(&self.sorts).cloned();
                bindings.extend(argument.map(|argument| (parameter.into(), argument)));
            }
            let sort = self.expand(&sort.pattern, &bindings, &Vec::new(), 0);
            if !self.sorts.contains(&sort) {
                self.sorts.push(sort);
            }
        }
        for sort in self.sorts.clone() {
            for _ in 0..1 + self.random.below(4) + 3 * usize::from(self.is_large) {
                let name = self.fresh_name("c");
                self.commands
                    .push(Expression::apply("declare-const", [name.clone(), sort.clone()]));
                self.productions.push(Production::constant(name, sort.clone()));
            }
        }
        for _ in 0..self.random.below(5) {
            self.declare_symbol();
        }
    }

    /// A name for what the next command declares.
    fn fresh_name(&self, stem: &str) -> Expression {
        Expression::atom(&format!("{stem}{}", self.commands.len()))
    }

    fn declare_symbol(&mut self) {
        let Some((symbol, mut bindings)) = self.choose(&Product::Symbol, &Vec::new(), false) else {
            return;
        };
        bindings.push(("$f".into(), self.fresh_name("f")));
        let command = self.expand(&symbol.template, &bindings, &Vec::new(), self.depth.min(2));
        self.commands.push(command);
        self.productions.extend(symbol.uses.iter().map(|used| used.substitute(&bindings)));
    }

    fn command(&mut self, product: &Product) {
        let command = self.make(product, &Vec::new(), self.depth);
        self.commands.extend(command);
    }

    fn assert(&mut self) {
        let mut formula = self.make(&Product::Assertion, &Vec::new(), self.depth).unwrap();
        if self.random.percent(25) {
            let name = [formula, Expression::atom(":named"), self.fresh_name("a")];
            formula = Expression::apply("!", name);
        }
        self.commands.push(Expression::apply("assert", [formula]));
    }

    fn assert_clauses(&mut self) {
        for _ in 0..1 + self.random.below(8) {
            let (length, sort) = (2 + self.random.below(2), Expression::atom("Bool"));
            let literals = (0..length).map(|_| self.term(&sort, &Vec::new(), self.depth));
            let clause = Expression::apply("or", literals);
            self.commands.push(Expression::apply("assert", [clause]));
        }
    }

    fn query(&mut self) {
        let query = if self.random.percent(35) {
            let (count, sort) = (self.random.below(4), Expression::atom("Bool"));
            let assumed = (0..count).map(|_| self.term(&sort, &Vec::new(), self.depth));
            Expression::apply("check-sat-assuming", [Expression::list(assumed)])
        } else {
            Expression::apply("check-sat", [])
        };
        self.commands.push(query);
        for _ in 0..self.random.below(4) {
            self.command(&Product::Request);
        }
    }

    fn push(&mut self) {
        let count = self.random.weighted([(1, 0), (16, 1), (3, 2)]).unwrap();
        let mark = Mark { productions: self.productions.len(), terms: self.terms.len() };
        self.scopes.extend(std::iter::repeat_n(mark, count));
        self.commands.push(Expression::apply("push", [Expression::atom(&count.to_string())]));
    }

    fn pop(&mut self) {
        if self.scopes.is_empty() {
            return self.push();
        }
        let count = if self.random.percent(80) { 1 } else { self.scopes.len() };
        let mark = self.scopes.split_off(self.scopes.len() - count)[0];
        if !self.has_global_declarations && mark.productions < self.productions.len() {
            self.productions.truncate(mark.productions);
            self.terms.truncate(mark.terms);
        }
        self.commands.push(Expression::apply("pop", [Expression::atom(&count.to_string())]));
    }

    fn reset(&mut self) {
        self.scopes.clear();
        if self.random.percent(40) {
            self.commands.push(Expression::apply("reset", []));
            self.set_options();
        } else {
            self.commands.push(Expression::apply("reset-assertions", []));
            if self.has_global_declarations {
                return;
            }
        }
        self.declare();
    }

    fn term(&mut self, sort: &Expression, variables: &Sorted, depth: u32) -> Expression {
        let is_formula = sort.name() == "Bool";
        let is_leaf = depth == 0 || self.random.percent(if is_formula { 8 } else { 35 });
        let known = match is_leaf {
            true => self.random.percent(70).then_some(variables),
            false => self.random.percent(10).then_some(&self.terms),
        };
        let known = known.into_iter().flatten().filter(|known| known.1 == *sort);
        if let Some(known) = self.random.one_of(known) {
            return known.0.clone();
        }
        let product = Product::Term(sort.clone());
        let compound = (!is_leaf).then(|| self.make(&product, variables, depth - 1)).flatten();
        if let Some(term) = compound {
            self.terms.extend(variables.is_empty().then(|| (term.clone(), sort.clone())));
            return term;
        }
        let (leaf, bindings) = self.choose(&product, variables, true).expect("there is a constant");
        self.expand(&leaf.template, &bindings, variables, 0)
    }

    /// Expands a production, whose own terms have at most this many levels.
    fn make(&mut self, product: &Product, variables: &Sorted, depth: u32) -> Option<Expression> {
        let (production, bindings) = self.choose(product, variables, false)?;
        Some(self.expand(&production.template, &bindings, variables, depth))
    }

    /// A production, and the sorts to use it with. Those of the variables in scope are preferred.
    fn choose(
        &mut self,
        product: &Product,
        variables: &Sorted,
        is_leaf: bool,
    ) -> Option<(Production, Bindings)> {
        let mut fitting = Vec::new();
        let built_in = self.tables.iter().flat_map(|table| &table.productions);
        for production in built_in.chain(&self.productions) {
            let mut bindings = Bindings::new();
            let fits = match (&production.product, product) {
                (Product::Term(pattern), Product::Term(sort)) => {
                    production.is_leaf == is_leaf && pattern.matches(sort, &mut bindings)
                }
                (made, wanted) => made == wanted,
            };
            fitting.extend(fits.then_some((production, bindings)));
        }
        (0..ATTEMPTS).find_map(|_| {
            let weighted = fitting.iter().map(|fit| (fit.0.weight, fit));
            let (production, mut bindings) = self.random.weighted(weighted)?.clone();
            for pattern in &production.sorts {
                let extended = |sort| {
                    let mut bindings = bindings.clone();
                    pattern.matches(sort, &mut bindings).then_some(bindings)
                };
                let sorts = self.sorts.iter().chain(variables.iter().map(|variable| &variable.1));
                bindings = self.random.one_of(sorts.filter_map(extended))?;
            }
            Some((production.clone(), bindings))
        })
    }

    fn expand(
        &mut self,
        template: &Expression,
        bindings: &Bindings,
        variables: &Sorted,
        depth: u32,
    ) -> Expression {
        match template {
            Expression::Atom(name) => match name.strip_prefix('?') {
                Some(stem) => Expression::atom(&format!("{stem}{}", variables.len())),
                None => value(bindings, name).unwrap_or(template).clone(),
            },
            Expression::List('{', choices) => {
                let choice = self.random.one_of(&choices[..]).unwrap();
                self.expand(choice, bindings, variables, depth)
            }
            Expression::List('[', hole) => {
                let mut inner = variables.clone();
                for variable in &hole[1..] {
                    let variable = self.expand(variable, bindings, variables, depth);
                    inner.push((variable.items()[0].clone(), variable.items()[1].clone()));
                }
                self.term(&hole[0].substitute(bindings), &inner, depth)
            }
            Expression::List(_, items) => Expression::list(
                items.iter().map(|item| self.expand(item, bindings, variables, depth)),
            ),
        }
    }
}
