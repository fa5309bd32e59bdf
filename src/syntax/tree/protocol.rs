//! Protocols: the global types of Kamburjan and Chen.
//!
//! A formula is an expression. In it, `X.f` is the [`Var`](super::Var) f seen from X.

use super::{Expr, Name};
use crate::source::Span;

/// `protocol P { main -> X.m(names) ensures φ; steps }`
#[derive(Clone, Debug)]
pub(crate) struct Protocol {
    pub name: Name,
    /// The call from main, which has no `into` and no `requires`.
    pub first: Invocation,
    pub steps: Vec<ProtocolStep>,
}

#[derive(Clone, Debug)]
pub(crate) enum ProtocolStep {
    /// `X -> Y.m …;`
    Call { caller: Name, invocation: Box<Invocation> },
    /// `X reads f;`
    Read { reader: Name, future: Name, span: Span },
    /// `repeat invariant φ { steps }`
    Repeat { invariant: Option<Expr>, steps: Vec<ProtocolStep>, span: Span },
    /// `choose at X { branches }`
    Choose { chooser: Name, branches: Vec<ProtocolBranch>, span: Span },
}

/// `Y.m(names) into f requires φ ensures φ`
#[derive(Clone, Debug)]
pub(crate) struct Invocation {
    pub callee: Name,
    pub method: Name,
    /// Names for the call's arguments, if the parentheses are there.
    pub args: Option<Vec<Name>>,
    pub into: Option<Name>,
    pub requires: Option<Expr>,
    pub ensures: Option<Expr>,
    /// The whole step.
    pub span: Span,
}

/// `when φ with Y ensures φ … { steps }`
#[derive(Clone, Debug)]
pub(crate) struct ProtocolBranch {
    pub when: Expr,
    pub with: Vec<(Name, Expr)>,
    pub steps: Vec<ProtocolStep>,
}
