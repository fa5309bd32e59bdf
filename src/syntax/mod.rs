//! The one tree, its parser and its printer. This module knows how types are written, not what they mean.

mod spelling;
mod symbol;
mod tree;

pub(crate) use symbol::Symbol;
pub(crate) use tree::*;

/// How deep brackets, statements, types and inheritance may nest. Every recursive pass relies on it.
pub(crate) const MAX_DEPTH: usize = 1_000;

/// Which of the two languages of the one grammar a text is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stage {
    Source,
    Runtime,
}
