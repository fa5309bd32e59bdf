//! `locks`, `fields` and `protocol`, as a user meets them.

#[path = "../common/mod.rs"]
mod common;
mod fields;
mod locks;
mod protocol;
mod solver;
