//! The `nocert` command and the library, end to end.

mod batch;
mod claims;
mod definitions;
mod documents;
mod files;
mod language;
mod library;
mod pipe;
mod report;
mod show;
mod solve;
mod support;
