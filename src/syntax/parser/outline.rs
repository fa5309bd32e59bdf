//! Cuts a file into its declarations, so that pest holds only one at a time, and keeps hopeless nesting from pest.

use std::ops::Range;

use super::tokens::{Nesting, Token, tokens};
use crate::syntax::MAX_DEPTH;

/// Statements may hold expressions, which may hold types, and each has [`MAX_DEPTH`] to itself. The tree builder
/// counts exactly; this bound only has to be one that pest's recursion can bear.
pub(super) const MOST_OPEN: usize = 3 * MAX_DEPTH + 8;

/// A stretch of whole declarations, if the file is well formed.
pub(super) struct Piece {
    pub range: Range<usize>,
    pub is_too_deep: bool,
}

pub(super) fn pieces(text: &str) -> Vec<Piece> {
    let mut pieces = Vec::new();
    let mut nesting = Nesting::default();
    let (mut start, mut is_between) = (0, false);
    for token in tokens(text) {
        if is_between && starts_declaration(&token) {
            pieces.push(Piece { range: start..token.start, is_too_deep: false });
            start = token.start;
        }
        nesting.take(token);
        if nesting.open.len() > MOST_OPEN {
            break;
        }
        is_between = nesting.open.is_empty() && matches!(token.text, "}" | ";");
    }
    pieces.push(Piece { range: start..text.len(), is_too_deep: nesting.open.len() > MOST_OPEN });
    pieces
}

pub(super) fn starts_declaration(token: &Token) -> bool {
    matches!(token.text, "class" | "interface" | "object" | "open" | "reentrant" | "datatype" | "function" | "protocol")
}
