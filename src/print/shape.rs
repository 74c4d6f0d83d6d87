//! How each term is spelled: the reader's few operators go back to the usual SMT-LIB ones.

use dashu_base::{Sign, UnsignedAbs};
use dashu_ratio::RBig;
use nocert_certs::{Op, Sort, SortKind, Term};
use nocert_checker::smtlib::{printable, quoted};
use nocert_checker::terms::{FALSE, INT, REAL, Terms};
use nocert_checker::theory;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Audience, Dialect, Printer};

/// `head`, `(head arg …)`, or `(head (variable …) arg)` for a quantifier.
pub(super) struct Shape {
    pub head: String,
    pub variables: Vec<Term>,
    pub args: Vec<Term>,
    /// What follows the last argument.
    pub close: &'static str,
}

/// What the script's own names force on the printer.
pub(super) struct Vocabulary {
    /// No function or constructor begins with this.
    pub unused_prefix: String,
    /// The functions that only their range tells from another.
    overloaded: FxHashSet<u32>,
    /// The names that look like those that are made up: a peer's, and single letters.
    lookalikes: FxHashSet<String>,
}

impl Vocabulary {
    fn new(terms: &Terms) -> Vocabulary {
        let constructors = terms.sorts.datatypes.iter().flat_map(|d| &d.constructors);
        let of_datatypes =
            constructors.flat_map(|c| c.fields.iter().map(|field| &field.0).chain([&c.name]));
        let names = terms.functions.iter().map(|function| &function.name).chain(of_datatypes);
        let lookalikes = names
            .clone()
            .filter(|name| name.contains('!') || name.starts_with('_') || name.len() == 1)
            .cloned()
            .collect();
        let marks = names.map(|name| name.bytes().take_while(|&byte| byte == b'?').count()).max();
        let (mut first, mut overloaded) = (FxHashMap::default(), FxHashSet::default());
        for (n, function) in (0..).zip(&terms.functions) {
            let key = (&function.name, &function.domain);
            let (earlier, range) = *first.entry(key).or_insert((n, function.range));
            if range != function.range {
                overloaded.extend([earlier, n]);
            }
        }
        Vocabulary { unused_prefix: "?".repeat(marks.unwrap_or(0) + 1), overloaded, lookalikes }
    }
}

/// The name of a sort, as it stands in those of its elements.
fn stem(terms: &Terms, sort: Sort) -> String {
    terms.sorts.name(sort).replace(['|', '(', ')'], "").replace(' ', "_")
}

/// The element of one of these sorts that is printed so, in any dialect.
pub(crate) fn element_named(terms: &mut Terms, sorts: &[Sort], name: &str) -> Option<Term> {
    let name = name.trim_matches('|');
    let (of, position) =
        name.rsplit_once("!val!").or_else(|| name.strip_prefix('@')?.rsplit_once('_'))?;
    let sort = sorts.iter().copied().find(|&sort| stem(terms, sort) == of)?;
    Some(terms.element(sort, position.parse().ok()?))
}

impl Printer<'_> {
    pub(super) fn vocabulary(&self) -> &Vocabulary {
        self.vocabulary.get_or_init(|| Vocabulary::new(self.terms))
    }

    pub(super) fn text(&self, text: String) -> String {
        if self.audience == Audience::Person { printable(&text) } else { text }
    }

    pub(super) fn symbol(&self, name: &str) -> String {
        self.text(quoted(name))
    }

    /// `(as name sort)`, which a person does not need.
    fn qualified(&self, name: String, sort: Sort) -> String {
        match self.audience {
            Audience::Program => format!("(as {name} {})", self.sort(sort)),
            Audience::Person => name,
        }
    }

    /// The abstract value for the element at this position of a declared sort.
    pub fn element(&self, sort: Sort, position: u32) -> String {
        let sort = stem(self.terms, sort);
        self.symbol(&if self.dialect == Dialect::Z3 {
            format!("{sort}!val!{position}")
        } else {
            format!("@{sort}_{position}")
        })
    }

    /// The name, made longer until no function has it.
    pub(super) fn unused(&self, mut name: String) -> String {
        while self.vocabulary().lookalikes.contains(&name) {
            name.push('_');
        }
        name
    }

    pub(super) fn shape(&self, term: Term) -> Shape {
        let terms = self.terms;
        let apply = |head: &str, args: &[Term]| Shape {
            head: head.into(),
            variables: Vec::new(),
            args: args.to_vec(),
            close: ")",
        };
        if let Some(name) = self.names.get(&term) {
            return apply(name, &[]);
        }
        match (term.is_negated(), terms.op(term), terms.args(term)) {
            _ if term == FALSE => apply("false", &[]),
            (true, ..) if self.names.contains_key(&!term) => apply("not", &[!term]),
            (exists, Op::Forall, [variables @ .., body]) => Shape {
                variables: variables.to_vec(),
                ..apply(if exists { "exists" } else { "forall" }, &[body.negated_if(exists)])
            },
            (true, Op::And, args) if args.iter().any(|arg| arg.is_negated()) => {
                apply("or", &args.iter().map(|&arg| !arg).collect::<Vec<_>>())
            }
            (true, Op::AtMost, &[a, b]) => apply("<", &[b, a]),
            (true, ..) => apply("not", &[!term]),
            (_, Op::Equal, &[a, b]) => match self.tester(a, b) {
                Some(tester) => apply(&tester, &[a]),
                None => apply("=", &[a, b]),
            },
            (_, Op::Scale, &[factor, a]) if terms.as_number(factor) == Some(&RBig::NEG_ONE) => {
                apply("-", &[a])
            }
            (_, Op::Select, &[container, index]) => match terms.sorts.kind(terms.sort(container)) {
                SortKind::Array(..) => apply(&self.head(term), &[container, index]),
                _ => apply(&self.head(term), &[index, container]),
            },

            (_, op @ (Op::DivideByZero | Op::DivByZero | Op::ModByZero), args) => {
                let close = if op == Op::DivideByZero { " 0.0)" } else { " 0)" };
                Shape { close, ..apply(division(op), args) }
            }
            (_, Op::Bit(n), word) if self.audience == Audience::Program => {
                Shape { close: "))", ..apply(&format!("= #b1 ((_ extract {n} {n})"), word) }
            }
            (_, _, args) => apply(&self.head(term), args),
        }
    }

    /// `(_ is C)`, if `built` applies a constructor with fields to the term's own selectors.
    pub(super) fn tester(&self, term: Term, built: Term) -> Option<String> {
        let (Op::Construct(n), fields) = (self.terms.op(built), self.terms.args(built)) else {
            return None;
        };
        let selects = |(position, &field): (u32, &Term)| {
            self.terms.args_of(Op::Field(n, position), field) == Some(&[term])
        };
        let tests = !fields.is_empty() && (0..).zip(fields).all(selects);
        tests.then(|| format!("(_ is {})", self.constructor(self.terms.sort(built), n).0))
    }

    /// The constructor's name, and whether its arguments show the sort of the result.
    pub fn constructor(&self, sort: Sort, position: u32) -> (String, bool) {
        let sorts = &self.terms.sorts;
        let SortKind::Datatype(n, _) = *sorts.kind(sort) else { unreachable!("it is well sorted") };
        let datatype = sorts.declaration(n);
        let constructor = &datatype.constructors[position as usize];
        let mut pending: Vec<Sort> = constructor.fields.iter().map(|field| field.1).collect();
        let mut parameters = FxHashSet::default();
        while let Some(sort) = pending.pop() {
            match sorts.kind(sort) {
                SortKind::Parameter(n) => drop(parameters.insert(n)),
                kind => pending.extend(kind.arguments()),
            }
        }
        (self.symbol(&constructor.name), parameters.len() == datatype.arity)
    }

    pub fn selector(&self, sort: Sort, constructor: u32, field: u32) -> String {
        let sorts = &self.terms.sorts;
        let SortKind::Datatype(n, _) = *sorts.kind(sort) else { unreachable!("it is well sorted") };
        let constructor = &sorts.declaration(n).constructors[constructor as usize];
        self.symbol(&constructor.fields[field as usize].0)
    }

    fn head(&self, term: Term) -> String {
        let (terms, op, sort) = (self.terms, self.terms.op(term), self.terms.sort(term));
        let spelling = || theory::spelling(terms, term).expect("each other operator has a name");
        let name = match op {
            Op::Function(n) => {
                let name = self.symbol(&terms.functions[n as usize].name);
                let is_overloaded = self.vocabulary().overloaded.contains(&n);
                &if is_overloaded { self.qualified(name, sort) } else { name }
            }
            Op::Number(_) => &self.number(term),
            Op::Variable(n) => &format!("{}v{n}", self.vocabulary().unused_prefix),
            Op::Counterexample(n) => &format!("(_ @counterexample {n})"),
            Op::Card(sort, size) => &match self.audience {
                Audience::Program => format!("(_ fmf.card {} {size})", self.sort(sort)),
                Audience::Person => format!("|{}|≤{size}", self.sort(sort)),
            },
            Op::Element(position) if self.dialect == Dialect::Z3 => &self.element(sort, position),
            Op::Element(position) => &self.qualified(self.element(sort, position), sort),
            Op::Construct(position) => &match self.constructor(sort, position) {
                (name, true) => name,
                (name, false) => self.qualified(name, sort),
            },
            Op::Field(n, field) => &self.selector(terms.sort(terms.args(term)[0]), n, field),
            Op::Fill | Op::Empty => &self.qualified(spelling().into(), sort),
            Op::Extract(high, low) => &format!("(_ extract {high} {low})"),
            Op::Bit(position) => &format!("(_ @bit {position})"),
            Op::ToWord => &format!("(_ int_to_bv {})", terms.sorts.width(sort).unwrap_or(0)),
            Op::DivideByZero | Op::DivByZero | Op::ModByZero => division(op),
            Op::Forall => "forall",
            Op::Outside => "@outside",
            Op::Diff => "@diff",
            Op::Bits => "@bits",
            _ => spelling(),
        };
        name.into()
    }

    fn number(&self, term: Term) -> String {
        let (value, sort) = (self.terms.as_number(term).expect("a number"), self.terms.sort(term));
        let (magnitude, denominator) = (value.numerator().unsigned_abs(), value.denominator());
        let unsigned = match (self.terms.sorts.width(sort).map(|width| width as usize), sort) {
            (Some(width), _) if width % 4 == 0 => padded("#x", format!("{magnitude:x}"), width / 4),
            (Some(width), _) => padded("#b", format!("{magnitude:b}"), width),
            (_, INT) => magnitude.to_string(),
            (_, REAL) if value.is_int() => format!("{magnitude}.0"),
            _ => format!("(/ {magnitude}.0 {denominator}.0)"),
        };
        if value.sign() == Sign::Negative { format!("(- {unsigned})") } else { unsigned }
    }
}

fn padded(prefix: &str, digits: String, length: usize) -> String {
    format!("{prefix}{}{digits}", "0".repeat(length - digits.len()))
}

/// The name of one of the three divisions by zero.
pub(super) fn division(op: Op) -> &'static str {
    match op {
        Op::DivByZero => "div",
        Op::ModByZero => "mod",
        _ => "/",
    }
}
