//! What a condition tells of replies.

use rustc_hash::FxHashSet;

use crate::syntax::{BinaryOp, Expr, ExprKind, UnaryOp, Var};

/// The futures that must have arrived if the condition has this value: `t? && c` promises t, and `t? || c` nothing.
pub(super) fn arrived(condition: &Expr, value: bool) -> Vec<Var> {
    match &condition.kind {
        ExprKind::Poll(future) if value => vec![*future],
        ExprKind::Unary(UnaryOp::Not, operand) => arrived(operand, !value),
        ExprKind::Chain(chain) if matches!(chain.links[0].0, BinaryOp::And | BinaryOp::Or) => {
            let operands = std::iter::once(&chain.first).chain(chain.links.iter().map(|(_, operand)| operand));
            let each = operands.map(|operand| arrived(operand, value));
            let all_have_the_value = (chain.links[0].0 == BinaryOp::And) == value;
            if all_have_the_value { each.flatten().collect() } else { each.reduce(common).unwrap_or_default() }
        }
        _ => Vec::new(),
    }
}

fn common(mut these: Vec<Var>, those: Vec<Var>) -> Vec<Var> {
    let those = FxHashSet::from_iter(those.iter().map(|var| (var.name, var.seen_from)));
    these.retain(|var| those.contains(&(var.name, var.seen_from)));
    these
}
