//! A compiler and checker for Creol.

#![allow(dead_code, unused_imports)]
// Only `cli` may touch files, the terminal or other processes: see clippy.toml.
#![cfg_attr(not(test), warn(clippy::disallowed_macros, clippy::disallowed_methods, clippy::disallowed_types))]

mod backward;
mod classic;
mod cli;
mod compile;
mod diagnostic;
mod machine;
mod parallel;
mod source;
mod syntax;
mod types;

#[doc(hidden)]
pub use cli::main as cli_main;
