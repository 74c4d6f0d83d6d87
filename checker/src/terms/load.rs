//! Brings the tables of a certificate entry into the store, checking every row.

use dashu_int::IBig;
use dashu_ratio::RBig;
use nocert_certs::{Integer, Number, Op, Ordering, Refutation, Rule, Sort, SortKind, Tables, Term};

use super::{BOOL, Terms};
use crate::limits::Work;

/// Translates an entry's positions to the store's.
pub struct Loaded {
    sorts: Vec<Sort>,
    terms: Vec<Term>,
    /// Whether each term, as written and negated, is well sorted and closed.
    usable: Vec<[bool; 2]>,
}

impl Loaded {
    pub fn new(terms: &mut Terms, tables: &Tables) -> Result<Loaded, String> {
        let mut loaded = Loaded { sorts: Vec::new(), terms: Vec::new(), usable: Vec::new() };
        for (position, kind) in tables.sorts.iter().enumerate() {
            let sort = loaded.load_sort(terms, kind.clone());
            loaded.sorts.push(sort.map_err(|reason| format!("sort {position}: {reason}"))?);
        }
        for (position, node) in tables.terms.iter().enumerate() {
            let term = loaded.load_term(terms, node, &tables.numbers);
            let term = term.map_err(|reason| format!("term {position}: {reason}"))?;
            let closed = !terms.contents(term).free_variable;
            loaded.terms.push(term);
            loaded.usable.push([closed, closed && terms.sort(term) == BOOL]);
        }
        Ok(loaded)
    }

    pub fn sort(&self, sort: Sort) -> Result<Sort, String> {
        let found = self.sorts.get(sort.0 as usize).copied();
        found.ok_or_else(|| format!("sort {} is not in the table", sort.0))
    }

    /// The store's term for the entry's. Outside the table itself, every term must be closed.
    #[inline]
    pub fn term(&self, term: Term) -> Result<Term, String> {
        match self.usable.get(term.index()) {
            Some(usable) if usable[usize::from(term.is_negated())] => {
                Ok(self.terms[term.index()].negated_if(term.is_negated()))
            }
            Some([true, _]) => Err(format!("term {} is negated but not Boolean", term.index())),
            Some(_) => Err(format!("term {} has a free variable", term.index())),
            None => Err(format!("term {} is not in the table", term.index())),
        }
    }

    pub fn terms(&self, terms: &[Term]) -> Result<Vec<Term>, String> {
        terms.iter().map(|&term| self.term(term)).collect()
    }

    pub fn lists(&self, lists: &[Vec<Term>]) -> Result<Vec<Vec<Term>>, String> {
        lists.iter().map(|list| self.terms(list)).collect()
    }

    pub fn orderings(&self, refutation: &Refutation) -> Result<Vec<Ordering>, String> {
        let load = |Ordering { constants, terms }: &Ordering| {
            Ok(Ordering { constants: self.terms(constants)?, terms: self.terms(terms)? })
        };
        refutation.orderings.iter().map(load).collect()
    }

    /// The rule on the store's terms. Each term that it spells out earns it some work.
    pub fn rule(&self, rule: &Rule, work: &mut Work) -> Result<Rule, String> {
        let (mut rule, mut outcome) = (rule.clone(), Ok(()));
        rule.for_each_term(|term| {
            work.grant(Work::ALLOCATION / 2);
            match self.term(*term) {
                Ok(loaded) => *term = loaded,
                Err(reason) => outcome = Err(reason),
            }
        });
        outcome.map(|()| rule)
    }

    fn load_sort(&self, terms: &mut Terms, mut kind: SortKind) -> Result<Sort, String> {
        ensure!(!matches!(kind, SortKind::Parameter(_)), "a sort parameter is not a sort");
        for part in kind.arguments_mut() {
            *part = self.sort(*part)?;
        }
        terms.sorts.make(kind)
    }

    fn load_term(
        &self,
        terms: &mut Terms,
        node: &nocert_certs::Node,
        numbers: &[Number],
    ) -> Result<Term, String> {
        let op = match node.op {
            Op::Card(sort, size) => Op::Card(self.sort(sort)?, size),
            Op::Number(id) => {
                let number = numbers.get(id.0 as usize).ok_or("its number is not in the table")?;
                let value = read_number(terms, number)?;
                Op::Number(terms.number_id(value))
            }
            op => op,
        };
        let mut args = Vec::with_capacity(node.args.len());
        for arg in &node.args {
            let term = *self.terms.get(arg.index()).ok_or("an argument is not an earlier term")?;
            ensure!(!arg.is_negated() || terms.sort(term) == BOOL, "only Booleans can be negated");
            args.push(term.negated_if(arg.is_negated()));
        }
        let term = terms.apply_as(op, &args, Some(self.sort(node.sort)?));
        term.map_err(|reason| format!("{op:?} {reason}"))
    }
}

/// The value of a fraction, which must be in lowest terms.
pub fn read_number(terms: &mut Terms, number: &Number) -> Result<RBig, String> {
    if let (&Integer::Small(value), Integer::Small(1)) = (&number.numerator, &number.denominator) {
        return Ok(value.into());
    }
    let [numerator, denominator] = [&number.numerator, &number.denominator].map(|n| match n {
        Integer::Small(value) => IBig::from(*value),
        Integer::Large(bytes) => IBig::from_le_bytes(bytes),
    });
    ensure!(denominator > IBig::ZERO, "a denominator is not positive");
    let size = |part: &IBig| dashu_base::BitTest::bit_len(part) / 64 + 1;
    terms.work.spend(size(&numerator).saturating_mul(size(&denominator)))?;
    let value = RBig::from_parts_signed(numerator, denominator.clone());
    ensure!(*value.denominator().as_ibig() == denominator, "a fraction is not in lowest terms");
    Ok(value)
}
