//! Numbers and strings.

use super::{Builder, syntax};
use crate::source::Span;
use crate::syntax::ExprKind;

impl Builder {
    pub(super) fn number(&mut self, text: &str, span: Span) -> ExprKind {
        if !text.bytes().all(|byte| byte.is_ascii_digit()) {
            return self.float(text, span);
        }
        ExprKind::Int(text.parse().unwrap_or_else(|_| {
            let mistake = syntax("this number is too large for an integer")
                .label(span, "needs more than 64 bits")
                .note(format!("integers go from {} to {}", i64::MIN, i64::MAX));
            self.report(mistake.help("add `.0` to make it a `Float`"));
            0
        }))
    }

    fn float(&mut self, text: &str, span: Span) -> ExprKind {
        let text = text.replace(|dash: char| !dash.is_ascii(), "-");
        let value: f64 = text.parse().unwrap_or(f64::INFINITY);
        let mut mantissa = text.bytes().take_while(|byte| !byte.eq_ignore_ascii_case(&b'e'));
        let is_lost = value == 0.0 && mantissa.any(|digit| digit > b'0');
        if value.is_infinite() || is_lost {
            let (size, fate) = if is_lost { ("small", "would be 0.0") } else { ("large", "would be infinite") };
            let mistake = syntax(format!("this number is too {size} for a `Float`")).label(span, fate);
            self.report(mistake.help("use 0.0, or a size between 5.0e-324 and 1.7e308"));
        }
        ExprKind::Float(value)
    }

    /// `text` has its quotes, which may be curly.
    pub(super) fn string(&mut self, text: &str, span: Span) -> ExprKind {
        let mut inside = text.chars();
        inside.next_back();
        let end = span.start + inside.as_str().len() as u32;
        inside.next();
        let mut rest = inside.as_str();
        if !rest.contains('\\') {
            return ExprKind::Str(rest.into());
        }
        let mut value = String::with_capacity(rest.len());
        while let Some((plain, after)) = rest.split_once('\\') {
            let (meaning, length) = escape(after);
            value.push_str(plain);
            value.extend(meaning);
            rest = &after[length..];
            if meaning.is_none() {
                self.bad_escape(after, Span { start: end - after.len() as u32 - 1, end: end - rest.len() as u32 });
            }
        }
        ExprKind::Str((value + rest).into())
    }

    fn bad_escape(&mut self, after_backslash: &str, span: Span) {
        self.report(if after_backslash.starts_with('u') {
            syntax("this escape names no character")
                .label(span, "not a Unicode scalar value in braces")
                .help(r"write up to six hexadecimal digits, as in `\u{e9}`")
        } else {
            syntax("unknown escape in a string")
                .label(span, "not an escape")
                .help(r#"the escapes are `\"`, `\\`, `\n`, `\t` and `\u{…}`; write `\\` for a backslash"#)
        });
    }
}

/// The meaning of the escape whose backslash stood before `text`, and how many bytes of `text` it takes.
fn escape(text: &str) -> (Option<char>, usize) {
    if let Some(inside) = text.strip_prefix("u{") {
        let digits = inside.bytes().take_while(u8::is_ascii_hexdigit).count();
        let is_closed = inside[digits..].starts_with('}');
        let value = u32::from_str_radix(&inside[..digits], 16).ok().filter(|_| is_closed);
        return (value.and_then(char::from_u32), 2 + digits + usize::from(is_closed));
    }
    match text.chars().next() {
        Some('n') => (Some('\n'), 1),
        Some('t') => (Some('\t'), 1),
        Some('\\') => (Some('\\'), 1),
        Some(quote @ ('"' | '“' | '”')) => (Some('"'), quote.len_utf8()),
        other => (None, other.map_or(0, char::len_utf8)),
    }
}
