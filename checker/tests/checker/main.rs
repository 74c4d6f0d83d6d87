//! The checker's tests. None needs the solver: certificates are written by hand in `notation`, or
//! kept in `samples/`.

mod bitvectors;
mod bounds;
mod claims;
mod command;
mod definitions;
mod encodings;
mod evaluation;
mod extensions;
mod forgery;
mod format;
mod frames;
mod fuzz;
mod limits;
mod models;
mod names;
mod needs;
mod notation;
mod oracle;
mod random;
mod rankings;
mod reader;
mod replay;
mod rules;
mod samples;
mod segments;
mod soundness;
mod structure;
mod symmetry;
mod theories;
mod tokens;
mod typing;
