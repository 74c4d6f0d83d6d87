//! The `nocert` command and the library, end to end.

mod batch;
mod claims;
mod constructs;
mod definitions;
mod documents;
mod files;
mod findings;
mod gate;
mod language;
mod layers;
mod library;
mod peers;
mod pipe;
mod quantifiers;
mod refusals;
mod report;
mod reruns;
mod show;
mod solve;
mod support;
mod transcripts;
