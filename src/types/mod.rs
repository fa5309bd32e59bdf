//! What types mean: the class table, subtyping, method lookup, and the typing of everything that has no effect on labels.
//!
//! [`Table`] knows the declarations, [`Scope`] the names inside one body, and [`Checker`] reports mistakes.
//! Both the backward pass and the forward check are built on these, and share nothing else.

mod annotation;
mod call;
mod checker;
mod classic;
mod declarations;
mod expression;
mod hierarchy;
mod library;
mod lookup;
mod operation;
mod scope;
mod statement;
mod subtyping;
mod table;

pub(crate) use call::CallSite;
pub(crate) use checker::{Checker, Future, Poll};
pub(crate) use declarations::check_declarations;
pub(crate) use hierarchy::SetUp;
pub(crate) use library::Builtin;
pub(crate) use lookup::{Caller, Request};
pub(crate) use operation::{Callee, Operation};
pub(crate) use scope::{Binding, LocalId, Owner, Place, Scope};
pub(crate) use table::{ClassId, Entry, FieldId, Kind, MethodId, MethodType, Table};
