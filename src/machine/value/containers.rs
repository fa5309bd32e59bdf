//! Tuples, lists, sets and maps, and how to drop them however deeply they nest.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::mem;
use std::rc::Rc;

use rpds::RedBlackTreeMap;

use super::Value;

#[derive(Debug)]
pub(crate) struct Tuple(pub Vec<Value>);

/// A sorted map whose updates share all but a path with the original.
#[derive(Debug)]
pub(crate) struct Dictionary(pub RedBlackTreeMap<Value, Value>);

/// A linked list: `cons`, `hd`, `tl` and `length` take constant time.
#[derive(Clone, Debug, Default)]
pub(crate) struct List(Option<Rc<Link>>);

#[derive(Debug)]
struct Link {
    head: Value,
    tail: List,
    length: usize,
}

/// The values directly inside another.
pub(crate) enum Parts<'v> {
    Slice(std::slice::Iter<'v, Value>),
    List(&'v List),
    Tree(Box<dyn Iterator<Item = &'v Value> + 'v>),
}

impl List {
    pub fn cons(self, head: Value) -> List {
        List(Some(Rc::new(Link { head, length: self.len() + 1, tail: self })))
    }

    /// These elements, followed by this list.
    pub fn preceded_by(self, elements: impl DoubleEndedIterator<Item = Value>) -> List {
        elements.rfold(self, List::cons)
    }

    pub fn split(&self) -> Option<(&Value, &List)> {
        self.0.as_ref().map(|link| (&link.head, &link.tail))
    }

    pub fn len(&self) -> usize {
        self.0.as_ref().map_or(0, |link| link.length)
    }

    pub fn iter(&self) -> Parts<'_> {
        Parts::List(self)
    }

    /// This list, its tail, the tail of that, and so on down to the empty list.
    pub fn tails(&self) -> impl Iterator<Item = &List> {
        std::iter::successors(Some(self), |list| Some(list.split()?.1))
    }

    /// Whether both are the same list in memory.
    pub fn is(&self, other: &List) -> bool {
        self.0.as_ref().map(Rc::as_ptr) == other.0.as_ref().map(Rc::as_ptr)
    }
}

impl FromIterator<Value> for List {
    fn from_iter<I: IntoIterator<Item = Value>>(elements: I) -> List {
        List::default().preceded_by(Vec::from_iter(elements).into_iter())
    }
}

impl<'v> Iterator for Parts<'v> {
    type Item = &'v Value;

    fn next(&mut self) -> Option<&'v Value> {
        match self {
            Parts::Slice(parts) => parts.next(),
            Parts::Tree(parts) => parts.next(),
            Parts::List(rest) => {
                let (head, tail) = rest.split()?;
                *rest = tail;
                Some(head)
            }
        }
    }
}

impl Drop for Link {
    fn drop(&mut self) {
        if self.head.size().is_some() {
            drop_shallowly(mem::take(&mut self.head));
        }
        let mut next = self.tail.0.take();
        while let Some(mut link) = next.and_then(Rc::into_inner) {
            next = link.tail.0.take();
        }
    }
}

impl Drop for Tuple {
    fn drop(&mut self) {
        drop_shallowly(mem::take(&mut self.0));
    }
}

impl Drop for Dictionary {
    fn drop(&mut self) {
        drop_shallowly(mem::take(&mut self.0));
    }
}

/// Drops a container's parts. Those that lie too deep wait until the outermost drop gets to them.
fn drop_shallowly(parts: impl Any) {
    const DEEPEST: usize = 32;
    thread_local! {
        static DEPTH: Cell<usize> = const { Cell::new(0) };
        static WAITING: RefCell<Vec<Box<dyn Any>>> = const { RefCell::new(Vec::new()) };
    }
    let depth = DEPTH.get();
    if depth == DEEPEST {
        return WAITING.with_borrow_mut(|waiting| waiting.push(Box::new(parts)));
    }
    DEPTH.set(depth + 1);
    drop(parts);
    while depth == 0
        && let Some(parts) = WAITING.with_borrow_mut(Vec::pop)
    {
        drop(parts);
    }
    DEPTH.set(depth);
}
