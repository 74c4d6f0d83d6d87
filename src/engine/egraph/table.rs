//! The table of signatures, in which congruent applications meet.
//!
//! An entry is never removed when its classes merge: it just stops matching, and matches again
//! after backtracking. So entries leave in the reverse order of their arrival, which linear probing
//! allows without tombstones.

use super::Node;

/// A head and the roots of two arguments, or a hash of the roots of more.
pub(super) type Signature = [u32; 3];

pub(super) fn wide_signature(head: u32, roots: impl Iterator<Item = u32>) -> Signature {
    let mix = |hash: u64, root| {
        (hash.rotate_left(23) ^ u64::from(root)).wrapping_mul(0xf135_7aea_2e62_a9c5)
    };
    let hash = roots.fold(1, mix);
    [head, hash as u32, (hash >> 32) as u32]
}

const EMPTY: (Signature, Node) = ([0; 3], Node::NONE);

pub(super) struct Table {
    slots: Vec<(Signature, Node)>,
    /// The slots in use, oldest first.
    filled: Vec<u32>,
    shift: u32,
}

impl Table {
    pub fn new() -> Table {
        Table { slots: vec![EMPTY; 256], filled: Vec::new(), shift: 56 }
    }

    pub fn len(&self) -> usize {
        self.filled.len()
    }

    /// A node with this signature that `confirm` accepts. If there is none, this one is entered.
    #[inline]
    pub fn find_or_insert(
        &mut self,
        signature: Signature,
        node: Node,
        confirm: impl Fn(Node) -> bool,
    ) -> Option<Node> {
        let at = match self.probe(signature, confirm) {
            Ok(found) => return Some(found),
            Err(free) => free,
        };
        self.slots[at] = (signature, node);
        self.filled.push(at as u32);
        if 3 * self.filled.len() > self.slots.len() {
            self.grow();
        }
        None
    }

    /// The node with this signature that `confirm` accepts, or else the slot where it would be.
    #[inline(always)]
    pub fn probe(
        &self,
        signature: Signature,
        confirm: impl Fn(Node) -> bool,
    ) -> Result<Node, usize> {
        let [head, first, second] = signature;
        let roots = u64::from(first) << 32 | u64::from(second);
        let mixed = roots.wrapping_add(u64::from(head).wrapping_mul(0x2545_f491_4f6c_dd1d));
        let hash = (mixed ^ mixed >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let (mut at, mask) = ((hash >> self.shift) as usize, self.slots.len() - 1);
        loop {
            let (known, node) = self.slots[at];
            if node == Node::NONE {
                return Err(at);
            } else if (known[0] ^ head) | (known[1] ^ first) | (known[2] ^ second) == 0
                && confirm(node)
            {
                return Ok(node);
            }
            at = (at + 1) & mask;
        }
    }

    /// Removes the newest entries, down to this many.
    pub fn truncate(&mut self, length: usize) {
        self.filled.drain(length..).for_each(|at| self.slots[at as usize].1 = Node::NONE);
    }

    #[cold]
    fn grow(&mut self) {
        let slots = vec![EMPTY; 2 * self.slots.len()];
        let old =
            std::mem::replace(self, Table { slots, filled: Vec::new(), shift: self.shift - 1 });
        for at in old.filled {
            let (signature, node) = old.slots[at as usize];
            self.find_or_insert(signature, node, refuse);
        }
    }
}

fn refuse(_: Node) -> bool {
    false
}
