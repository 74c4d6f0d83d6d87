//! The kinds of parameters, and how they are found by name.

use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};

/// Whether an optional technique is used. It is on by default.
///
/// It notes that it has been asked. A run that never asks is the same with the technique off, so an
/// ablation need not repeat that run. So ask last, when the technique has something to do.
#[derive(Debug)]
pub struct Switch {
    is_on: bool,
    was_asked: AtomicBool,
}

impl Switch {
    pub fn new(is_on: bool) -> Switch {
        Switch { is_on, was_asked: AtomicBool::new(false) }
    }

    #[inline]
    pub fn allows(&self) -> bool {
        self.was_asked.store(true, Ordering::Relaxed);
        self.is_on
    }

    pub(super) fn was_asked(&self) -> bool {
        self.was_asked.load(Ordering::Relaxed)
    }
}

impl Default for Switch {
    fn default() -> Switch {
        Switch::new(true)
    }
}

impl Clone for Switch {
    fn clone(&self) -> Switch {
        Switch { is_on: self.is_on, was_asked: self.was_asked().into() }
    }
}

impl fmt::Display for Switch {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.is_on.fmt(out)
    }
}

/// A parameter.
pub(super) trait Value: fmt::Display {
    /// The error says what the text should have been.
    fn set(&mut self, text: &str) -> Result<(), &'static str>;

    fn as_switch(&self) -> Option<&Switch> {
        None
    }
}

impl Value for Switch {
    fn set(&mut self, text: &str) -> Result<(), &'static str> {
        self.is_on = text.parse().map_err(|_| "`true` or `false`")?;
        Ok(())
    }

    fn as_switch(&self) -> Option<&Switch> {
        Some(self)
    }
}

/// Many numbers are divisors, so none may be zero.
macro_rules! numbers {
    ($($type:ty),*) => {$(
        impl Value for $type {
            fn set(&mut self, text: &str) -> Result<(), &'static str> {
                let is_positive = |&number: &$type| number > 0 as $type && number <= <$type>::MAX;
                let number = text.parse().ok().filter(is_positive);
                *self = number.ok_or(concat!("a positive ", stringify!($type)))?;
                Ok(())
            }
        }
    )*};
}

numbers!(u16, u32, u64, usize, i64, f32, f64);

/// A parameter, or a layer of them.
pub(super) trait Field {
    /// Visits each parameter with its full name, given the name of this field.
    fn visit(&mut self, name: &str, visit: &mut dyn FnMut(&str, &mut dyn Value));
}

impl<T: Value> Field for T {
    fn visit(&mut self, name: &str, visit: &mut dyn FnMut(&str, &mut dyn Value)) {
        visit(name.trim_start_matches('.'), self);
    }
}

/// Declares a structure of [`Field`]s with their defaults. One without a value has that of its type.
macro_rules! layer {
    (@default) => { Default::default() };
    (@default $value:expr) => { $value };
    (
        $(#[$about:meta])*
        $layer:ident { $($(#[$reason:meta])* $field:ident: $type:ty $(= $value:expr)?,)* }
    ) => {
        $(#[$about])*
        #[derive(Clone, Debug)]
        pub struct $layer {
            $($(#[$reason])* pub $field: $type,)*
        }

        impl Default for $layer {
            fn default() -> $layer {
                $layer { $($field: layer!(@default $($value)?),)* }
            }
        }

        impl $crate::tuning::fields::Field for $layer {
            fn visit(
                &mut self,
                name: &str,
                visit: &mut dyn FnMut(&str, &mut dyn $crate::tuning::fields::Value),
            ) {
                use $crate::tuning::fields::Field;
                for (own, field) in [$((stringify!($field), &mut self.$field as &mut dyn Field)),*] {
                    field.visit(&format!("{name}.{own}"), visit);
                }
            }
        }
    };
}
pub(super) use layer;
