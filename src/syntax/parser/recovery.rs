//! Says what is wrong with a declaration that pest has refused.

use super::{Grammar, Rule};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::{File, Span};
use crate::syntax::{Stage, failure};

pub(super) fn mistakes(text: &str, base: u32, _: Stage) -> Vec<Diagnostic> {
    Vec::from_iter(mistake(Rule::program, text, base))
}

pub(super) fn creation_mistake(file: &File) -> Option<Diagnostic> {
    mistake(Rule::creation, &file.text, file.base)
}

fn mistake(rule: Rule, text: &str, base: u32) -> Option<Diagnostic> {
    let at = base + failure::<Grammar, _>(rule, text)?.offset as u32;
    Some(Diagnostic::new(Code::Syntax, "syntax error").label(Span { start: at, end: at }, "cannot read on from here"))
}
