//! The value of each class of a family: the named elements as they are read, and for each region as
//! many further elements as it counts, each in the sets that its sample is in.

use nocert_certs::Term;
use rustc_hash::FxHashSet;

use super::family::Family;
use crate::engine::{Assembly, Node};
use crate::model::Value;

impl Family {
    pub(super) fn value(&self, assembly: &mut Assembly, root: Node) -> Value {
        let (sorts, sort) =
            (&assembly.view.terms.sorts, assembly.view.terms.sort(self.classes[&root]));
        let is_stopped = assembly.view.monitor.is_stopped();
        let elements = if is_stopped { Vec::new() } else { self.elements(assembly) };
        let mut entries = Vec::new();
        for (index, element) in elements {
            let read = self.roots.get(&index).and_then(|&index| self.reads.get(&(root, index)));
            entries.extend(read.map(|&read| (element, assembly.of_term(read))));
        }
        let empty = assembly.values.nth(sorts, sort, 0);
        let absent = assembly.values.entries(empty).0;
        assembly.values.map(sorts, sort, absent, entries)
    }

    /// Each element, with the index whose reads say where it is.
    fn elements(&self, assembly: &mut Assembly) -> Vec<(Term, Value)> {
        let mut elements: Vec<(Term, Value)> =
            self.named.iter().map(|&name| (name, assembly.of_term(name))).collect();
        let mut taken: FxHashSet<Value> = elements.iter().map(|element| element.1).collect();
        let mut wanted = Vec::new();
        // A sample keeps its own value if it can, since instances of axioms may speak of it.
        for &(sample, count) in &self.regions {
            let own = self.roots.get(&sample).map(|&root| assembly.of(root));
            let kept = own.filter(|&own| taken.insert(own));
            elements.extend(kept.map(|own| (sample, own)));
            wanted.push((sample, count - u64::from(kept.is_some())));
        }
        let (terms, mut position) = (assembly.view.terms, 0);
        for (sample, count) in wanted {
            let (sort, end) = (terms.sort(sample), elements.len() + count as usize);
            while elements.len() < end && position < assembly.values.size(&terms.sorts, sort) {
                let spare = assembly.values.nth(&terms.sorts, sort, position);
                elements.extend((!taken.contains(&spare)).then_some((sample, spare)));
                position += 1;
            }
        }
        elements
    }
}
