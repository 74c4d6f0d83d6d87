//! S-expressions: the commands, the responses, and the templates of the tables.

use std::fmt;
use std::rc::Rc;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Expression {
    Atom(Rc<str>),
    /// With its opening bracket. Only a template has any but `(`.
    List(char, Rc<[Expression]>),
}

/// The values of the `$` variables of a template.
pub type Bindings = Vec<(Rc<str>, Expression)>;

const BRACKETS: [(char, char); 3] = [('(', ')'), ('[', ']'), ('{', '}')];

fn closing(opening: char) -> Option<char> {
    BRACKETS.iter().find(|pair| pair.0 == opening).map(|pair| pair.1)
}

fn is_bracket(letter: char) -> bool {
    BRACKETS.iter().any(|pair| pair.0 == letter || pair.1 == letter)
}

/// All the expressions of the text, unless its brackets or quotes do not match.
pub fn parse(mut text: &str) -> Option<Vec<Expression>> {
    let (mut open, mut items) = (Vec::new(), Vec::new());
    while let Some(first) = text.chars().next() {
        let mut length = first.len_utf8();
        if first == ';' {
            length = text.find('\n').unwrap_or(text.len());
        } else if closing(first).is_some() {
            open.push((first, std::mem::take(&mut items)));
        } else if is_bracket(first) {
            let (opening, outer) = open.pop().filter(|list| closing(list.0) == Some(first))?;
            let inner = std::mem::replace(&mut items, outer);
            items.push(Expression::List(opening, inner.into()));
        } else if !first.is_whitespace() {
            length = match first {
                '"' | '|' => text[1..].find(first)? + 2,
                _ => text.find(|c: char| c.is_whitespace() || is_bracket(c)).unwrap_or(text.len()),
            };
            items.push(Expression::atom(&text[..length]));
        }
        text = &text[length..];
    }
    open.is_empty().then_some(items)
}

impl Expression {
    pub fn atom(text: &str) -> Expression {
        Expression::Atom(text.into())
    }

    pub fn list(items: impl IntoIterator<Item = Expression>) -> Expression {
        Expression::List('(', items.into_iter().collect())
    }

    pub fn apply(head: &str, args: impl IntoIterator<Item = Expression>) -> Expression {
        Expression::list([Expression::atom(head)].into_iter().chain(args))
    }

    /// That of an atom. A list's is empty.
    pub fn name(&self) -> &str {
        match self {
            Expression::Atom(name) => name,
            Expression::List(..) => "",
        }
    }

    pub fn items(&self) -> &[Expression] {
        match self {
            Expression::Atom(_) => &[],
            Expression::List(_, items) => items,
        }
    }

    pub fn head(&self) -> &str {
        self.items().first().map_or("", Expression::name)
    }

    pub fn args(&self) -> &[Expression] {
        self.items().get(1..).unwrap_or_default()
    }

    /// Itself and all that it contains, each list before its items.
    pub fn parts(&self) -> Vec<&Expression> {
        let (mut parts, mut pending) = (Vec::new(), vec![self]);
        while let Some(part) = pending.pop() {
            parts.push(part);
            pending.extend(part.items().iter().rev());
        }
        parts
    }

    pub fn mentions(&self, name: &str) -> bool {
        self.name() == name || self.items().iter().any(|item| item.mentions(name))
    }

    /// The same with a value in the place of each atom that has one.
    pub fn substitute(&self, bindings: &Bindings) -> Expression {
        match self {
            Expression::Atom(name) => value(bindings, name).unwrap_or(self).clone(),
            Expression::List(bracket, items) => Expression::List(
                *bracket,
                items.iter().map(|item| item.substitute(bindings)).collect(),
            ),
        }
    }

    /// Binds the variables of this pattern so that it is the target, if that can be done.
    pub fn matches(&self, target: &Expression, bindings: &mut Bindings) -> bool {
        match self {
            Expression::Atom(name) if name.starts_with('$') => match value(bindings, name) {
                Some(bound) => bound == target,
                None => {
                    bindings.push((name.clone(), target.clone()));
                    true
                }
            },
            Expression::Atom(_) => self == target,
            Expression::List(_, items) => {
                items.len() == target.items().len()
                    && items.iter().zip(target.items()).all(|(a, b)| a.matches(b, bindings))
            }
        }
    }
}

pub fn value<'a>(bindings: &'a Bindings, name: &str) -> Option<&'a Expression> {
    bindings.iter().find(|binding| &*binding.0 == name).map(|binding| &binding.1)
}

impl fmt::Display for Expression {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Expression::List(bracket, items) = self else { return out.write_str(self.name()) };
        write!(out, "{bracket}")?;
        for (position, item) in items.iter().enumerate() {
            write!(out, "{}{item}", if position > 0 { " " } else { "" })?;
        }
        write!(out, "{}", closing(*bracket).unwrap())
    }
}
