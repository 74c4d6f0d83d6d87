//! Brings the tables of a certificate entry into the store, checking every row.

use dashu_int::IBig;
use dashu_ratio::RBig;
use nocert_certs::{
    Integer, Node, Number, Op, Ordering, Refutation, Rule, Sort, SortKind, Tables, Term, Theory,
};

use super::{BOOL, Terms};
use crate::limits::Work;
use crate::{Checked, theory};

/// Translates a certificate's positions to the store's.
#[derive(Default)]
pub struct Loaded {
    sorts: Vec<Sort>,
    terms: Vec<Term>,
    /// Whether each term, as written and negated, is well sorted and closed.
    usable: Vec<[bool; 2]>,
}

impl Loaded {
    /// Continues the tables that are loaded with these.
    pub fn extend(&mut self, terms: &mut Terms, tables: &Tables) -> Checked {
        for kind in &tables.sorts {
            let sort = self.load_sort(terms, kind.clone());
            self.sorts.push(sort.map_err(|reason| format!("sort {}: {reason}", self.sorts.len()))?);
        }
        for node in &tables.terms {
            terms.work.grant(2 * Work::ALLOCATION);
            let term = self.load_term(terms, node, &tables.numbers);
            let term = term.map_err(|reason| format!("term {}: {reason}", self.terms.len()))?;
            let closed = !terms.contents(term).free_variable;
            self.terms.push(term);
            self.usable.push([closed, closed && terms.sort(term) == BOOL]);
        }
        Ok(())
    }

    /// The numbers of sorts and of terms.
    pub fn extent(&self) -> (usize, usize) {
        (self.sorts.len(), self.terms.len())
    }

    pub fn truncate(&mut self, (sorts, terms): (usize, usize)) {
        self.sorts.truncate(sorts);
        self.terms.truncate(terms);
        self.usable.truncate(terms);
    }

    /// The store's term for one of the table that may have free variables.
    pub fn open_term(&self, terms: &Terms, term: Term) -> Checked<Term> {
        let found = *self.terms.get(term.index()).ok_or("this is not an earlier term")?;
        ensure!(!term.is_negated() || terms.sort(found) == BOOL, "only Booleans can be negated");
        Ok(found.negated_if(term.is_negated()))
    }

    pub fn sort(&self, sort: Sort) -> Checked<Sort> {
        let found = self.sorts.get(sort.0 as usize).copied();
        found.ok_or_else(|| format!("sort {} is not in the table", sort.0))
    }

    /// The store's term for the entry's. Outside the table itself, every term must be closed.
    #[inline]
    pub fn term(&self, term: Term) -> Checked<Term> {
        match self.usable.get(term.index()) {
            Some(usable) if usable[usize::from(term.is_negated())] => {
                Ok(self.terms[term.index()].negated_if(term.is_negated()))
            }
            Some([true, _]) => Err(format!("term {} is negated but not Boolean", term.index())),
            Some(_) => Err(format!("term {} has a free variable", term.index())),
            None => Err(format!("term {} is not in the table", term.index())),
        }
    }

    pub fn terms(&self, terms: &[Term]) -> Checked<Vec<Term>> {
        terms.iter().map(|&term| self.term(term)).collect()
    }

    pub fn lists(&self, lists: &[Vec<Term>]) -> Checked<Vec<Vec<Term>>> {
        lists.iter().map(|list| self.terms(list)).collect()
    }

    pub fn orderings(&self, refutation: &Refutation) -> Checked<Vec<Ordering>> {
        let load = |Ordering { constants, terms }: &Ordering| {
            Ok(Ordering { constants: self.terms(constants)?, terms: self.terms(terms)? })
        };
        refutation.orderings.iter().map(load).collect()
    }

    /// The rule on the store's terms. Each term that it spells out earns it some work.
    pub fn rule(&self, rule: &Rule, work: &mut Work) -> Checked<Rule> {
        let mut rule = rule.clone();
        let mut outcome = Ok(());
        rule.for_each_term(|term| {
            work.grant(Work::ALLOCATION / 2);
            match self.term(*term) {
                Ok(loaded) => *term = loaded,
                Err(reason) => outcome = Err(reason),
            }
        });
        outcome.map(|()| rule)
    }

    /// The theory of a rule on the table's terms, and the rule's name.
    pub fn label(&self, terms: &Terms, rule: &Rule) -> (Theory, &'static str) {
        let (usual, name) = rule.label();
        let loaded = self.rule(rule, &mut Work::default());
        (loaded.map_or(usual, |rule| theory::of_rule(terms, &rule)), name)
    }

    fn load_sort(&self, terms: &mut Terms, mut kind: SortKind) -> Checked<Sort> {
        ensure!(!matches!(kind, SortKind::Parameter(_)), "a sort parameter is not a sort");
        for part in kind.arguments_mut() {
            *part = self.sort(*part)?;
        }
        let sort = terms.sorts.make(kind)?;
        ensure!(terms.sorts.unsupported(sort).is_none(), "this sort is not supported");
        Ok(sort)
    }

    fn load_term(&self, terms: &mut Terms, node: &Node, numbers: &[Number]) -> Checked<Term> {
        let op = match node.op {
            Op::Card(sort, size) => Op::Card(self.sort(sort)?, size),
            Op::Number(id) => {
                let number = numbers.get(id.0 as usize).ok_or("its number is not in the table")?;
                let value = read_number(terms, number)?;
                Op::Number(terms.number_id(value))
            }
            op => op,
        };
        let args = node.args.iter().map(|&arg| self.open_term(terms, arg));
        let args = args.collect::<Result<Vec<_>, _>>()?;
        let term = terms.apply_as(op, &args, Some(self.sort(node.sort)?));
        term.map_err(|reason| format!("{op:?} {reason}"))
    }
}

/// The value of a fraction, which must be in lowest terms.
pub fn read_number(terms: &mut Terms, number: &Number) -> Checked<RBig> {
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
