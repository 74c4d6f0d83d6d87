//! What a script says about its terms beyond their meaning: patterns, weights, names and labels.

use nocert_certs::Term;
use nocert_checker::smtlib::{Note, Span};
use nocert_checker::terms::Terms;

use crate::scoped::{ScopedMap, ScopedVec};

/// The attributes of a quantifier.
#[derive(Clone, Debug, Default)]
pub(crate) struct Attributes {
    pub patterns: Vec<Vec<Term>>,
    /// The names of the functions that a `:no-pattern` applies. No trigger is inferred from those.
    pub barred: Vec<String>,
    /// The `:weight`, which each instance adds to the generation of its terms.
    pub weight: Option<u32>,
    /// The `:qid`.
    pub identifier: Option<String>,
    /// The names of its variables, as they are written.
    pub names: Vec<String>,
    /// Where its first variable stands.
    pub place: Span,
}

/// A formula with one of z3's attributes `:lblpos` and `:lblneg`.
#[derive(Clone, Debug)]
pub(crate) struct Label {
    pub name: String,
    /// The label is reported when this literal is true.
    pub literal: Term,
}

#[derive(Clone, Default)]
pub(crate) struct Hints {
    pub quantifiers: ScopedMap<Term, Attributes>,
    /// For the first variable of a quantifier inside a definition, that quantifier. Its expansions
    /// are other terms, but have the same variables.
    originals: ScopedMap<Term, Term>,
    /// The terms with a `:named` attribute, and where the name stands.
    pub named: ScopedVec<(Term, Span)>,
    pub labels: ScopedVec<Label>,
    /// The names that the last command declared or defined, each with whether it is a sort's.
    pub declared: Vec<(Span, bool)>,
}

/// The variables inside definitions are numbered from here on, each with a number of its own.
const FIRST_DEFINITION_VARIABLE: u32 = 1 << 31;

impl Hints {
    /// Takes in the reader's notes on one command.
    pub fn absorb(&mut self, terms: &Terms, text: &str, notes: &mut Vec<Note>) {
        // The attributes that came since the last quantifier, each with the term that has it.
        let mut pending: Vec<(Term, &str, &str, Vec<Term>)> = Vec::new();
        self.declared.clear();
        for note in notes.drain(..) {
            match note {
                Note::Declaration(name, is_sort) => self.declared.push((name, is_sort)),
                Note::Attribute(term, key, value, pattern) => {
                    let written = value.map_or("", |value| value.of(text));
                    match (key.of(text), value) {
                        (":named", Some(name)) => self.named.push((term, name)),
                        (key @ (":lblpos" | ":lblneg"), Some(_)) => {
                            let literal = term.negated_if(key == ":lblneg");
                            self.labels.push(Label { name: written.into(), literal });
                        }
                        (key, _) => pending.push((term, key, written, pattern)),
                    }
                }
                Note::Quantifier(forall, names) => {
                    let Some((&body, variables)) = terms.args(forall).split_last() else {
                        continue;
                    };
                    let mut attributes =
                        self.quantifiers.get(&forall).cloned().unwrap_or(Attributes {
                            place: names.first().copied().unwrap_or_default(),
                            names: names.iter().map(|name| name.of(text).into()).collect(),
                            ..Attributes::default()
                        });
                    let own = pending.drain(..).filter(|given| given.0.atom() == body.atom());
                    own.for_each(|(_, key, value, pattern)| attributes.set(key, value, pattern));
                    self.quantifiers.insert(forall, attributes);
                    let is_in_definition = matches!(
                        terms.op(variables[0]),
                        nocert_certs::Op::Variable(FIRST_DEFINITION_VARIABLE..)
                    );
                    if is_in_definition {
                        self.originals.insert(variables[0], forall);
                    }
                }
            }
        }
    }

    /// Those of the quantifier, or of the one in a definition that it is an expansion of.
    pub fn attributes(&self, terms: &Terms, forall: Term) -> Option<&Attributes> {
        self.quantifiers.get(&forall).or_else(|| {
            let original = self.originals.get(terms.args(forall).first()?)?;
            self.quantifiers.get(original)
        })
    }
}

impl Attributes {
    fn set(&mut self, key: &str, value: &str, pattern: Vec<Term>) {
        match key {
            ":pattern" if !self.patterns.contains(&pattern) => self.patterns.push(pattern),
            ":no-pattern" => {
                let applied = value.trim_start_matches('(').trim_start();
                let name = match applied.strip_prefix('|') {
                    Some(quoted) => quoted.split('|').next(),
                    None => applied.split(|c: char| c.is_whitespace() || c == '(').next(),
                };
                self.barred.extend(name.map(String::from));
            }
            ":weight" => self.weight = value.parse().ok(),
            ":qid" => self.identifier = Some(value.trim_matches('|').into()),
            _ => {}
        }
    }
}

crate::scoped::by_fields!(Hints: quantifiers, originals, named, labels);
