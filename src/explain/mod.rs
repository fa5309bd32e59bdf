//! The teaching view: a recording of the backward pass, and four ways to show it.
//!
//! Every Δ that a view shows was recorded from the real pass, and every pending set from the real forward check.

mod code;
mod graph;
mod json;
mod labels;
mod page;
mod record;
mod text;
mod wording;

pub(crate) use graph::dot;
pub(crate) use json::json;
pub(crate) use page::html;
pub(crate) use record::Derivation;
pub(crate) use text::text;
