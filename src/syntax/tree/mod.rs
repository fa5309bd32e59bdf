//! The one tree for source code and runtime code, whichever syntax a program came in.
//!
//! Whatever can be long is a flat list, so the depth of the tree is bounded by [`MAX_DEPTH`](super::MAX_DEPTH).
//! Expressions share their children, which makes the copies that a merge needs cheap.

mod declaration;
mod expression;
mod protocol;
mod statement;
mod ty;

use std::fmt;

pub(crate) use declaration::*;
pub(crate) use expression::*;
pub(crate) use protocol::*;
pub(crate) use statement::*;
pub(crate) use ty::*;

use super::Symbol;
use crate::source::Span;

/// A name where it is written.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Name {
    pub symbol: Symbol,
    pub span: Span,
}

/// A use of a variable or of an `object`: `x`, or `x@C` for the `x` that class C sees.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Var {
    pub name: Symbol,
    pub seen_from: Option<Symbol>,
    pub span: Span,
}

impl From<Name> for Var {
    fn from(name: Name) -> Var {
        Var { name: name.symbol, seen_from: None, span: name.span }
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.symbol.fmt(f)
    }
}

impl fmt::Display for Var {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name.fmt(f)
    }
}
