//! What a theory is, and the services that it may use.
//!
//! | Service | Where |
//! |---|---|
//! | New atoms and lemmas | [`agenda`], [`connectives`] |
//! | The congruence closure | [`egraph`] |
//! | The bounds on the sizes of sorts | [`sizes`] |
//! | Which terms the assignment rests on | [`relevancy`] |
//! | The model under construction | [`assembly`] |
//! | How long a search may go on | [`budget`] |
//! | When a local search gets a turn | [`turns`] |

mod agenda;
mod assembly;
mod budget;
mod connectives;
mod context;
mod contract;
mod egraph;
mod relevancy;
mod services;
mod sizes;
mod statistics;
mod theory;
mod turns;
mod view;

pub(crate) use agenda::{Agenda, Lemmas, Task};
pub(crate) use assembly::{Assembly, Objections};
pub(crate) use budget::Budget;
pub(crate) use context::{Context, Premises, Workspace};
pub use contract::Contract;
pub(crate) use contract::{Signature, Stance};
pub(crate) use egraph::{EQUALITY, Egraph, Head, Node, head};
pub(crate) use relevancy::{Group, Owner, RELEVANCY, Relevancy};
pub(crate) use services::Services;
pub(crate) use sizes::{Sizes, outside, outside_facts};
pub(crate) use statistics::{Origin, Statistics};
pub(crate) use theory::{Numbers, Oracle, Reach, Reply, Separation, SideSearch, Theory};
pub(crate) use turns::Turns;
pub(crate) use view::View;
