//! What a query rests on, worked out apart from the reader: the declarations, assertions and
//! objectives that are in scope.

use crate::expression::Expression;

#[derive(Default)]
pub struct Context {
    /// A named assertion is here as a definition, and the assertion of its name.
    commands: Vec<Expression>,
    /// How many there were when each scope was opened.
    scopes: Vec<usize>,
    /// Those of the named assertions.
    names: Vec<Expression>,
    has_global_declarations: bool,
}

/// Whether the command asks something of a model, and so goes with its scope whatever the options.
fn is_demand(command: &Expression) -> bool {
    ["assert", "assert-soft", "minimize", "maximize"].contains(&command.head())
}

impl Context {
    /// Takes in a command that was accepted.
    pub fn follow(&mut self, command: &Expression) {
        let levels = || command.args().first().map_or(1, |count| count.name().parse().unwrap());
        match (command.head(), command.args()) {
            ("push", _) => self.scopes.extend(std::iter::repeat_n(self.commands.len(), levels())),
            ("pop", _) => {
                let closed = self.scopes.split_off(self.scopes.len() - levels());
                closed.into_iter().take(1).for_each(|kept| self.retract(kept));
            }
            ("reset-assertions", _) => {
                self.scopes.clear();
                self.retract(0);
            }
            ("reset", _) => *self = Context::default(),
            ("set-option", [option, value]) if option.name() == ":global-declarations" => {
                self.has_global_declarations = value.name() == "true";
            }
            ("assert", [annotated]) if annotated.head() == "!" => match annotated.args() {
                [formula, key, name] if key.name() == ":named" => {
                    let definition = [name.clone(), Expression::atom("Bool"), formula.clone()];
                    self.commands.push(Expression::apply("define-const", definition));
                    self.commands.push(Expression::apply("assert", [name.clone()]));
                    self.names.push(name.clone());
                }
                _ => self.commands.push(command.clone()),
            },
            (head, _)
                if is_demand(command)
                    || head.starts_with("declare")
                    || head.starts_with("define") =>
            {
                self.commands.push(command.clone());
            }
            _ => {}
        }
    }

    fn retract(&mut self, kept: usize) {
        let closed = self.commands.split_off(kept).into_iter();
        let stays = |command: &Expression| self.has_global_declarations && !is_demand(command);
        self.commands.extend(closed.filter(stays));
    }

    /// A script for one query, with these formulas asserted too. If there is a core, the named
    /// assertions outside it are left out.
    pub fn alone(&self, further: &[Expression], core: Option<&[Expression]>) -> Vec<Expression> {
        let is_left_out = |command: &Expression| match (command.head(), command.args(), core) {
            ("assert", [name], Some(core)) => self.names.contains(name) && !core.contains(name),
            _ => false,
        };
        let kept = self.commands.iter().filter(|command| !is_left_out(command)).cloned();
        let further = further.iter().map(|formula| Expression::apply("assert", [formula.clone()]));
        kept.chain(further).chain([Expression::apply("check-sat", [])]).collect()
    }
}
