//! Different values of a sort, by number. A finite sort's numbers give each of its values once.

use dashu_ratio::RBig;
use nocert_certs::{Sort, SortKind};
use nocert_checker::terms::{INT, Sorts, UNBOUNDED};
use rustc_hash::FxHashSet;

use super::values::{Kind, Value, Values};

impl Values {
    /// The value at a position below the sort's size. For a recursive sort, ask in rising order:
    /// later values are built from earlier ones.
    pub fn nth(&mut self, sorts: &Sorts, sort: Sort, position: u64) -> Value {
        if let Some(&value) = self.enumerated.get(&(sort, position)) {
            return value;
        }
        let value = match *sorts.kind(sort) {
            SortKind::Bool => (position == 1).into(),
            SortKind::Declared(..) => self.intern(sort, Kind::Element(position as u32)),
            SortKind::Datatype(..) => self.nth_constructed(sorts, sort, position),
            _ => match sorts.container(sort) {
                Some((index, element)) => self.nth_map(sorts, sort, (index, element), position),
                None => self.intern(sort, Kind::Number(RBig::from(position))),
            },
        };
        self.enumerated.insert((sort, position), value);
        value
    }

    /// The digits of the position are what the container holds at the first few indices.
    fn nth_map(
        &mut self,
        sorts: &Sorts,
        sort: Sort,
        (index, element): (Sort, Sort),
        position: u64,
    ) -> Value {
        let (base, default) = (self.size(sorts, element), self.nth(sorts, element, 0));
        if base == UNBOUNDED && !(element == INT && matches!(sorts.kind(sort), SortKind::Bag(_))) {
            let fill = self.nth(sorts, element, position);
            return self.map(sorts, sort, fill, Vec::new());
        }
        let (mut entries, mut rest) = (Vec::new(), position);
        while rest > 0 {
            let key = self.nth(sorts, index, entries.len() as u64);
            entries.push((key, self.nth(sorts, element, rest % base)));
            rest /= base;
        }
        self.map(sorts, sort, default, entries)
    }

    /// The constructors with finitely many values come first, and then the others in turn.
    fn nth_constructed(&mut self, sorts: &Sorts, sort: Sort, mut position: u64) -> Value {
        let (mut unbounded, mut chosen) = (Vec::new(), None);
        for (constructor, fields) in sorts.constructors(sort).iter().enumerate() {
            match fields.iter().map(|&field| self.size(sorts, field)).fold(1, u64::saturating_mul) {
                UNBOUNDED => unbounded.push(constructor),
                count if position < count => {
                    chosen = Some(constructor);
                    break;
                }
                count => position -= count,
            }
        }
        let constructor = chosen.unwrap_or_else(|| {
            let base = base_constructor(sorts, sort);
            unbounded.sort_by_key(|&constructor| constructor != base);
            let turn = unbounded[(position % unbounded.len() as u64) as usize];
            position /= unbounded.len() as u64;
            turn
        });
        let mut field_value = |&field: &Sort| {
            let size = self.size(sorts, field);
            let digit = position % size;
            position /= size;
            self.nth(sorts, field, digit)
        };
        let fields = sorts.constructors(sort)[constructor].iter().map(&mut field_value).collect();
        self.intern(sort, Kind::Constructed(constructor as u32, fields))
    }
}

/// A constructor of one of the datatype's shallowest values.
pub(crate) fn base_constructor(sorts: &Sorts, sort: Sort) -> usize {
    let mut open: FxHashSet<Sort> = sorts.reachable([sort]).into_iter().collect();
    open.retain(|&other| {
        sorts.rank(other) == sorts.rank(sort) && !sorts.constructors(other).is_empty()
    });
    loop {
        let base = |sort: Sort| {
            let is_ready = |fields: &Vec<Sort>| !fields.iter().any(|field| open.contains(field));
            sorts.constructors(sort).iter().position(is_ready)
        };
        if let Some(constructor) = base(sort) {
            return constructor;
        }
        open = open.iter().copied().filter(|&other| base(other).is_none()).collect();
    }
}
