//! Sorts, the instances of datatypes, and the number of values in a sort.

use nocert_certs::{Sort, SortKind, Theory};
use rustc_hash::FxHashMap;

use super::closure;
use crate::Checked;
use crate::limits::MAX_RECURSION;
use crate::theory::{Description, Sizes, Used, datatypes, describe};

pub const BOOL: Sort = Sort(0);
pub const INT: Sort = Sort(1);
pub const REAL: Sort = Sort(2);

/// The size of a sort with at least this many values, perhaps infinitely many. Sizes saturate here.
pub const UNBOUNDED: u64 = u64::MAX;

/// The number of the datatype `RoundingMode`, which no script declares.
pub const ROUNDING_MODE: u32 = u32::MAX;

/// The most sorts that one sort may bring with it, or be written with.
const MAX_PARTS: usize = 4096;

/// The most that all sorts together may weigh: a bound on their memory and on the time to make them.
const MAX_WEIGHT: usize = 1 << 25;

/// A datatype as declared: the sorts of its fields may mention its parameters.
#[derive(Clone, Debug, Default)]
pub struct Datatype {
    pub name: String,
    pub arity: usize,
    pub constructors: Vec<Constructor>,
}

#[derive(Clone, Debug)]
pub struct Constructor {
    pub name: String,
    pub fields: Vec<(String, Sort)>,
}

#[derive(Clone)]
struct Info {
    kind: SortKind,
    /// The number of symbols in its name, and how deep they nest.
    extent: (usize, u16),
    /// For a datatype, the sorts of each constructor's fields.
    constructors: Vec<Vec<Sort>>,
    /// Whether a value can contain another of the same sort.
    recursive: bool,
    /// Exceeds the rank of each component that does not contain this sort in turn. 0 until the
    /// sort has been completed.
    rank: u16,
    /// One that it is made of and that is from a theory that is not built.
    unsupported: Option<Sort>,
}

#[derive(Clone, Default)]
pub struct Sorts {
    /// The name and arity of every `declare-sort` of the script, in order, in scope or not.
    pub declared: Vec<(String, usize)>,
    /// Every datatype of the script, in order, in scope or not.
    pub datatypes: Vec<Datatype>,
    /// The theories of all the sorts, operators and rules so far.
    pub(crate) used: Used,
    rounding_mode: Datatype,
    infos: Vec<Info>,
    unique: FxHashMap<SortKind, Sort>,
    max_width: u32,
    weight: usize,
}

impl Sorts {
    pub(super) fn new(max_width: u32) -> Sorts {
        // Widths saturate, so the largest stands for any that is larger.
        let max_width = max_width.min(u32::MAX - 1);
        let mode = |name: &str| Constructor { name: name.into(), fields: Vec::new() };
        let constructors = ["RNE", "RNA", "RTP", "RTN", "RTZ"].map(mode).into();
        let rounding_mode = Datatype { name: "RoundingMode".into(), arity: 0, constructors };
        let mut sorts = Sorts { rounding_mode, max_width, ..Sorts::default() };
        for kind in [SortKind::Bool, SortKind::Int, SortKind::Real] {
            sorts.make(kind).expect("the basic sorts are well formed");
        }
        // The numbers count once a script, a certificate or another sort names them.
        sorts.used = Used::default();
        sorts.used.enter(Theory::Logic);
        sorts
    }

    fn info(&self, sort: Sort) -> &Info {
        &self.infos[sort.0 as usize]
    }

    #[inline]
    pub fn kind(&self, sort: Sort) -> &SortKind {
        &self.info(sort).kind
    }

    /// The way into the sort's theory, which was noted when the sort was named.
    pub(crate) fn theory(&self, sort: Sort) -> &'static Description {
        describe(self.kind(sort).theory())
    }

    #[inline]
    pub fn is_declared(&self, sort: Sort) -> bool {
        matches!(self.kind(sort), SortKind::Declared(..))
    }

    #[inline]
    pub fn width(&self, sort: Sort) -> Option<u32> {
        if let SortKind::BitVec(width) = *self.kind(sort) { Some(width) } else { None }
    }

    /// A container seen as a map: the sort of its indices, and of what it holds at one.
    #[inline]
    pub fn container(&self, sort: Sort) -> Option<(Sort, Sort)> {
        match *self.kind(sort) {
            SortKind::Array(index, element) => Some((index, element)),
            SortKind::Set(element) => Some((element, BOOL)),
            SortKind::Bag(element) => Some((element, INT)),
            _ => None,
        }
    }

    /// The field sorts of each constructor; none unless the sort is a datatype.
    #[inline]
    pub fn constructors(&self, sort: Sort) -> &[Vec<Sort>] {
        &self.info(sort).constructors
    }

    /// Which of the script's datatypes the sort is an instance of.
    pub(crate) fn datatype(&self, sort: Sort) -> Option<u32> {
        if let SortKind::Datatype(n, _) = *self.kind(sort) { Some(n) } else { None }
    }

    /// The datatype of this number, which must have been declared, or be [`ROUNDING_MODE`].
    pub fn declaration(&self, n: u32) -> &Datatype {
        self.datatypes.get(n as usize).unwrap_or(&self.rounding_mode)
    }

    #[inline]
    pub fn unsupported(&self, sort: Sort) -> Option<Sort> {
        self.info(sort).unsupported
    }

    pub fn is_recursive(&self, sort: Sort) -> bool {
        self.info(sort).recursive
    }

    /// Orders sorts after their components. Mutually recursive datatypes share a rank.
    pub fn rank(&self, sort: Sort) -> u16 {
        self.info(sort).rank
    }

    /// The sorts that values of this one are made of.
    pub fn components(&self, sort: Sort) -> Vec<Sort> {
        match self.container(sort) {
            Some((index, element)) => vec![index, element],
            None => self.constructors(sort).concat(),
        }
    }

    /// The sorts and their components at any depth, in order of discovery.
    pub fn reachable(&self, from: impl IntoIterator<Item = Sort>) -> Vec<Sort> {
        closure(from, |sort| self.components(sort))
    }

    /// The number of values of the sort, given that of each declared sort.
    ///
    /// It never falls when a declared sort grows, so bounds on those give bounds on this.
    pub fn size(&self, sort: Sort, declared: &dyn Fn(Sort) -> u64) -> u64 {
        let mut parts = self.reachable([sort]);
        let mut known = Sizes::default();
        // Components first. Only a recursive datatype has one of its own rank, and it needs none.
        parts.sort_by_key(|&part| self.rank(part));
        for part in parts {
            let size = match self.kind(part) {
                SortKind::Declared(..) => declared(part),
                _ => (self.theory(part).size)(self, part, &known),
            };
            known.insert(part, size);
        }
        known[&sort]
    }

    /// The sort as SMT-LIB writes it.
    pub fn name(&self, sort: Sort) -> String {
        let head = (self.theory(sort).sort_name)(self, self.kind(sort));
        let args: Vec<String> = self.kind(sort).arguments().iter().map(|&s| self.name(s)).collect();
        if args.is_empty() { head } else { format!("({head} {})", args.join(" ")) }
    }

    /// Checks and builds a sort.
    pub fn make(&mut self, kind: SortKind) -> Checked<Sort> {
        let sort = self.intern(kind)?;
        self.complete(sort)?;
        Ok(sort)
    }

    /// Builds a sort without looking at its datatypes, which may not be declared in full yet.
    pub(crate) fn intern(&mut self, kind: SortKind) -> Checked<Sort> {
        self.used.enter(kind.theory());
        if let Some(&sort) = self.unique.get(&kind) {
            return Ok(sort);
        }
        let args = kind.arguments();
        let arity = match kind {
            SortKind::Declared(n, _) => self.declared.get(n as usize).map(|sort| sort.1),
            SortKind::Datatype(ROUNDING_MODE, _) => Some(0),
            SortKind::Datatype(n, _) => self.datatypes.get(n as usize).map(|sort| sort.arity),
            _ => Some(args.len()),
        };
        let arity = arity.ok_or("no such sort is declared")?;
        ensure!(arity == args.len(), "this sort takes {arity} arguments, not {}", args.len());
        if let SortKind::BitVec(width) = kind {
            ensure!(width > 0, "a bit-vector has at least one bit");
            let most = self.max_width;
            ensure!(width <= most, "wider than {most} bits; raise the limit with --max-width");
        }
        let extents = args.iter().map(|&arg| self.info(arg).extent);
        let extent = extents.fold((1, 1), |all, part| (all.0 + part.0, all.1.max(part.1 + 1)));
        ensure!(
            extent.0 <= MAX_PARTS && extent.1 <= MAX_RECURSION,
            "a sort is written with more than {MAX_PARTS} symbols or {MAX_RECURSION} levels, or a \
             datatype recurses at ever larger sorts"
        );
        self.weigh(32 + 2 * args.len())?;
        let sort = Sort(self.infos.len() as u32);
        self.unique.insert(kind.clone(), sort);
        let unsupported = matches!(kind, SortKind::Unsupported(_)).then_some(sort);
        self.infos.push(Info {
            kind,
            extent,
            constructors: Vec::new(),
            recursive: false,
            rank: 0,
            unsupported,
        });
        Ok(sort)
    }

    /// Counts towards the bound on all sorts together.
    pub(crate) fn weigh(&mut self, weight: usize) -> Checked {
        self.weight += weight;
        ensure!(self.weight <= MAX_WEIGHT, "there are too many sorts and constructors");
        Ok(())
    }

    /// Puts the arguments in place of the parameters.
    pub(crate) fn instantiate(&mut self, sort: Sort, args: &[Sort]) -> Checked<Sort> {
        let mut kind = self.kind(sort).clone();
        if let SortKind::Parameter(n) = kind {
            return Ok(args[n as usize]);
        }
        for part in kind.arguments_mut() {
            *part = self.instantiate(*part, args)?;
        }
        self.intern(kind)
    }

    /// Works out the fields of every datatype in the sort, and refuses those without a meaning here.
    pub(crate) fn complete(&mut self, sort: Sort) -> Checked {
        if self.rank(sort) > 0 {
            return Ok(());
        }
        let mut fresh = Vec::new();
        let mut fresh_datatypes = Vec::new();
        let mut pending = vec![sort];
        while let Some(sort) = pending.pop() {
            self.used.enter(self.kind(sort).theory());
            if self.rank(sort) > 0 || fresh.contains(&sort) {
                continue;
            }
            fresh.push(sort);
            ensure!(fresh.len() <= MAX_PARTS, "a sort is made of more than {MAX_PARTS} others");
            if let SortKind::Datatype(n, args) = self.kind(sort).clone() {
                self.infos[sort.0 as usize].constructors = datatypes::field_sorts(self, n, &args)?;
                fresh_datatypes.push(sort);
            }
            pending.extend(self.components(sort).into_iter().chain(self.kind(sort).arguments()));
        }
        let parts: usize = fresh.iter().map(|&sort| self.components(sort).len()).sum();
        self.weigh(fresh.len() * parts / 4)?;
        if !fresh_datatypes.is_empty() {
            datatypes::check_well_founded(self, &fresh_datatypes)?;
        }
        self.assign_ranks(&fresh)
    }

    fn assign_ranks(&mut self, fresh: &[Sort]) -> Checked {
        let unranked = |sort| self.components(sort).into_iter().filter(|&s| self.rank(s) == 0);
        let below = |sort| closure(unranked(sort), unranked);
        let mut order: Vec<(Sort, Vec<Sort>)> = fresh.iter().map(|&s| (s, below(s))).collect();
        // Counting the sort itself, a sort reaches more than a component that does not reach it.
        order.sort_by_cached_key(|(sort, below)| below.len() + usize::from(!below.contains(sort)));
        for (sort, below) in order {
            if self.rank(sort) > 0 {
                continue;
            }
            let recursive = below.contains(&sort);
            // What is below and still has no rank reaches this sort in turn.
            let mut group: Vec<Sort> = below.into_iter().filter(|&s| self.rank(s) == 0).collect();
            group.push(sort);
            ensure!(
                !recursive || group.iter().all(|&sort| self.container(sort).is_none()),
                "datatypes that recurse through an array, set or multiset are not supported"
            );
            let parts = group.iter().flat_map(|&sort| self.components(sort));
            let rank = 1 + parts.clone().map(|part| self.rank(part)).max().unwrap_or(0);
            let mut named = parts.chain([sort]).chain(self.kind(sort).arguments());
            let unsupported = named.find_map(|part| self.unsupported(part));
            ensure!(rank <= MAX_RECURSION, "sorts nest more than {MAX_RECURSION} deep");
            for sort in group {
                let info = &mut self.infos[sort.0 as usize];
                info.recursive = recursive;
                info.rank = rank;
                info.unsupported = unsupported;
            }
        }
        Ok(())
    }
}
