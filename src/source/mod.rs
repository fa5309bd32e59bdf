//! Source text and places in it. This module knows nothing of the language.

mod files;
mod span;

pub(crate) use files::{File, Location, Sources};
pub(crate) use span::Span;
