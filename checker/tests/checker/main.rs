//! The checker's tests. None needs the solver: certificates are written by hand in `notation`, or
//! kept in `samples/`.

mod bitvectors;
mod claims;
mod command;
mod encodings;
mod evaluation;
mod forgery;
mod format;
mod fuzz;
mod limits;
mod models;
mod notation;
mod oracle;
mod random;
mod reader;
mod replay;
mod rules;
mod samples;
mod soundness;
mod symmetry;
mod theories;
mod typing;
