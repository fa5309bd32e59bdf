//! A compiler and checker for Creol.

#![allow(dead_code, unused_imports)]

mod diagnostic;
mod source;
mod syntax;
