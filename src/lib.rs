//! A compiler and checker for Creol.

#![allow(dead_code, unused_imports)]

mod backward;
mod compile;
mod diagnostic;
mod parallel;
mod source;
mod syntax;
mod types;
