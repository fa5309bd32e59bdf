//! How names, types and signatures are spelled on one line.

use std::fmt::{self, Display, Formatter};

use super::{Signature, Symbol, Type};

/// The words that are never names, unless they are in backquotes.
pub(crate) const RESERVED: [&str; 28] = [
    "class",
    "interface",
    "object",
    "extends",
    "implements",
    "init",
    "val",
    "new",
    "await",
    "release",
    "skip",
    "return",
    "if",
    "then",
    "else",
    "fi",
    "while",
    "do",
    "od",
    "assert",
    "print",
    "this",
    "null",
    "true",
    "false",
    "empty",
    "free",
    "default",
];

/// A name, in backquotes if it would not be read back without them.
pub(crate) struct Quoted(pub Symbol);

/// The same for the name of a class, interface or datatype, which must not read as a built-in type.
pub(crate) struct QuotedType(pub Symbol);

fn is_plain(name: &str) -> bool {
    let mut chars = name.trim_end_matches('\'').chars();
    chars.next().is_some_and(|first| first == '_' || unicode_ident::is_xid_start(first))
        && chars.all(unicode_ident::is_xid_continue)
        && !RESERVED.contains(&name)
}

impl Display for Quoted {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if is_plain(self.0.as_str()) { f.write_str(self.0.as_str()) } else { write!(f, "`{}`", self.0) }
    }
}

impl Display for QuotedType {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let is_built_in = Type::WORDS.iter().any(|(word, _)| *word == self.0.as_str());
        if is_built_in { write!(f, "`{}`", self.0) } else { Quoted(self.0).fmt(f) }
    }
}

impl Display for Type {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Type::Named(name) => QuotedType(*name).fmt(f),
            Type::Intersection(names) => separated(f, names.iter().copied().map(QuotedType), " & "),
            Type::List(element) => write!(f, "List[{element}]"),
            Type::Set(element) => write!(f, "Set[{element}]"),
            Type::Map(parts) => write!(f, "Map[{}, {}]", parts[0], parts[1]),
            Type::Fut(reply) => write!(f, "Fut[{reply}]"),
            Type::Tuple(parts) => separated(f, parts.iter().map(Part), " * "),
            Type::Variable(name) => write!(f, "?{}", Quoted(*name)),
            Type::Unknown => f.write_str("_"),
            _ => f.write_str(Type::WORDS.iter().find(|(_, ty)| ty == self).map_or("_", |(word, _)| word)),
        }
    }
}

impl Display for Signature {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.args.is_empty() {
            f.write_str("()")?;
        }
        separated(f, self.args.iter().map(Part), " * ")?;
        write!(f, " -> {}", self.result)
    }
}

/// One factor of a product. Products are flat, so a tuple inside one keeps its parentheses.
struct Part<'a>(&'a Type);

impl Display for Part<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if let Type::Tuple(_) = self.0 { write!(f, "({})", self.0) } else { self.0.fmt(f) }
    }
}

fn separated(f: &mut Formatter<'_>, items: impl Iterator<Item = impl Display>, separator: &str) -> fmt::Result {
    for (index, item) in items.enumerate() {
        if index > 0 {
            f.write_str(separator)?;
        }
        item.fmt(f)?;
    }
    Ok(())
}
