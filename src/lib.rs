//! nocert, a certified theory combiner.

mod certify;
mod combine;
mod engine;
mod model;
mod monitor;
mod sat;
mod theory;
