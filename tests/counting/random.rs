//! Random dialogues about counted sets and multisets, against trying every model of a small sort.

use proptest::collection::vec;
use proptest::prelude::*;

use crate::{joined, sizes};

const SETS: usize = 3;
const NAMES: usize = 2;

/// How often each element occurs.
type Counts = [u8; 3];

#[derive(Clone, Debug)]
enum Container {
    Constant(usize),
    Empty,
    Single(usize),
    Operation(usize, Box<[Container; 2]>),
}

#[derive(Clone, Debug)]
enum Atom {
    Member(usize, Container),
    Equal(Container, Container),
    Subset(Container, Container),
    SameName,
    /// The count of the first, less that of the second, is at most this.
    Exceeds(Container, Container, u8),
}

#[derive(Clone, Debug)]
enum Step {
    Assert(Vec<(bool, Atom)>),
    Push,
    Pop,
}

struct World {
    containers: [Counts; SETS],
    names: [usize; NAMES],
}

#[derive(Clone, Copy)]
struct Kind {
    is_bag: bool,
    element: &'static str,
}

impl Kind {
    fn pick<T>(self, set: T, bag: T) -> T {
        if self.is_bag { bag } else { set }
    }

    fn sort(self) -> String {
        format!("({} {})", self.pick("Set", "Bag"), self.element)
    }
}

impl Container {
    fn text(&self, kind: Kind) -> String {
        const OF_SETS: [&str; 5] =
            ["set.union", "set.inter", "set.minus", "set.union", "set.minus"];
        const OF_BAGS: [&str; 5] = [
            "bag.union_max",
            "bag.inter_min",
            "bag.difference_subtract",
            "bag.union_disjoint",
            "bag.difference_remove",
        ];
        match self {
            Container::Constant(i) => format!("s{i}"),
            Container::Empty => format!("(as {}.empty {})", kind.pick("set", "bag"), kind.sort()),
            Container::Single(i) => {
                kind.pick(format!("(set.singleton x{i})"), format!("(bag x{i} 1)"))
            }
            Container::Operation(op, parts) => {
                format!(
                    "({} {} {})",
                    kind.pick(OF_SETS, OF_BAGS)[*op],
                    parts[0].text(kind),
                    parts[1].text(kind)
                )
            }
        }
    }

    fn value(&self, kind: Kind, world: &World) -> Counts {
        match self {
            Container::Constant(i) => world.containers[*i],
            Container::Empty => [0; 3],
            Container::Single(i) => [0, 1, 2].map(|at| u8::from(at == world.names[*i])),
            Container::Operation(op, parts) => {
                let (a, b) = (parts[0].value(kind, world), parts[1].value(kind, world));
                [0, 1, 2].map(|at| match (op, a[at], b[at]) {
                    (3, a, b) if kind.is_bag => a + b,
                    (0 | 3, a, b) => a.max(b),
                    (1, a, b) => a.min(b),
                    (2, a, b) => a.saturating_sub(b),
                    (_, a, b) => a * u8::from(b == 0),
                })
            }
        }
    }
}

impl Atom {
    fn text(&self, kind: Kind) -> String {
        let prefix = kind.pick("set", "bag");
        match self {
            Atom::Member(i, a) => format!("({prefix}.member x{i} {})", a.text(kind)),
            Atom::Equal(a, b) => format!("(= {} {})", a.text(kind), b.text(kind)),
            Atom::Subset(a, b) => format!(
                "({} {} {})",
                kind.pick("set.subset", "bag.subbag"),
                a.text(kind),
                b.text(kind)
            ),
            Atom::SameName => "(= x0 x1)".into(),
            Atom::Exceeds(a, b, gap) => {
                format!(
                    "(<= (- ({prefix}.card {}) ({prefix}.card {})) {gap})",
                    a.text(kind),
                    b.text(kind)
                )
            }
        }
    }

    fn holds(&self, kind: Kind, world: &World) -> bool {
        let value = |container: &Container| container.value(kind, world);
        match self {
            Atom::Member(i, a) => value(a)[world.names[*i]] > 0,
            Atom::Equal(a, b) => value(a) == value(b),
            Atom::Subset(a, b) => value(a).iter().zip(value(b)).all(|(&a, b)| a <= b),
            Atom::SameName => world.names[0] == world.names[1],
            Atom::Exceeds(a, b, gap) => {
                value(a).iter().sum::<u8>() <= value(b).iter().sum::<u8>() + gap
            }
        }
    }
}

fn container() -> impl Strategy<Value = Container> {
    let leaf = prop_oneof![
        6 => (0..SETS).prop_map(Container::Constant),
        1 => Just(Container::Empty),
        1 => (0..NAMES).prop_map(Container::Single),
    ];
    leaf.prop_recursive(2, 4, 2, |inner| {
        (0..5usize, [inner.clone(), inner])
            .prop_map(|(op, parts)| Container::Operation(op, parts.into()))
    })
}

fn step() -> impl Strategy<Value = Step> {
    let atom = prop_oneof![
        2 => (0..NAMES, container()).prop_map(|(i, a)| Atom::Member(i, a)),
        1 => (container(), container()).prop_map(|(a, b)| Atom::Equal(a, b)),
        1 => (container(), container()).prop_map(|(a, b)| Atom::Subset(a, b)),
        1 => Just(Atom::SameName),
        6 => (container(), container(), 0..2u8).prop_map(|(a, b, gap)| Atom::Exceeds(a, b, gap)),
    ];
    prop_oneof![
        6 => vec((any::<bool>(), atom), 1..3).prop_map(Step::Assert),
        1 => Just(Step::Push),
        1 => Just(Step::Pop),
    ]
}

/// Whether the clauses have a model of this size, in which no element occurs more than twice.
fn has_model(kind: Kind, clauses: &[&[(bool, Atom)]], size: usize) -> bool {
    let base: usize = kind.pick(2, 3);
    let counts = |code: usize| [0, 1, 2].map(|at| (code / base.pow(at) % base) as u8);
    let each = base.pow(size as u32);
    (0..each.pow(SETS as u32) * size).any(|code| {
        let containers = [0, 1, 2].map(|i| counts(code / size / each.pow(i) % each));
        let world = World { containers, names: [0, code % size] };
        clauses
            .iter()
            .all(|clause| clause.iter().any(|(sign, atom)| atom.holds(kind, &world) == *sign))
    })
}

fn agree(kind: Kind, steps: &[Step]) {
    let most = kind.pick(3, 2);
    let mut script = format!(
        "(declare-sort U 0) (assert (_ fmf.card U {most})) {} {}\n",
        joined(SETS, |i| format!("(declare-const s{i} {})", kind.sort())),
        joined(NAMES, |i| format!("(declare-const x{i} {})", kind.element)),
    );
    if kind.is_bag {
        let limit =
            |i| format!("(assert (forall ((e {})) (<= (bag.count e s{i}) 2)))", kind.element);
        script += &joined(SETS, limit);
    }
    let (mut clauses, mut scopes, mut expected) = (Vec::new(), Vec::new(), vec![Some(1)]);
    script += "(check-sat)\n";
    for step in steps {
        match step {
            Step::Push => {
                scopes.push(clauses.len());
                script += "(push)\n";
            }
            Step::Pop => {
                if let Some(length) = scopes.pop() {
                    clauses.truncate(length);
                    script += "(pop)\n";
                }
            }
            Step::Assert(clause) => {
                let literal = |i: usize| format!("(= {} {})", clause[i].0, clause[i].1.text(kind));
                script +=
                    &format!("(assert (or false {})) (check-sat)\n", joined(clause.len(), literal));
                clauses.push(&clause[..]);
                expected.push(match kind.element {
                    "U" => (1..=most)
                        .find(|&size| has_model(kind, &clauses, size))
                        .map(|size| size as u32),
                    _ => has_model(kind, &clauses, 2).then_some(1),
                });
            }
        }
    }
    assert_eq!(sizes(&script), expected, "{script}");
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(60))]

    #[test]
    fn sets_agree_with_brute_force(steps in vec(step(), 1..9), element in prop::sample::select(&["U", "U", "Bool", "(_ BitVec 1)"])) {
        agree(Kind { is_bag: false, element }, &steps);
    }

    #[test]
    fn multisets_agree_with_brute_force(steps in vec(step(), 1..7), element in prop::sample::select(&["U", "Bool"])) {
        agree(Kind { is_bag: true, element }, &steps);
    }
}
