//! A persistent list: saving it at a choice point costs nothing.

use std::rc::Rc;

pub struct List<T>(Option<Rc<(T, List<T>)>>);

impl<T> List<T> {
    pub fn push(&mut self, item: T) {
        self.0 = Some(Rc::new((item, std::mem::take(self))));
    }

    /// Puts `items` in front, in their order.
    pub fn prepend(&mut self, items: impl IntoIterator<Item = T, IntoIter: DoubleEndedIterator>) {
        items.into_iter().rev().for_each(|item| self.push(item));
    }

    pub fn first(&self) -> Option<&T> {
        self.0.as_deref().map(|(item, _)| item)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// Whether the two are one list in memory.
    pub fn is_same(&self, other: &List<T>) -> bool {
        self.0.as_ref().map(Rc::as_ptr) == other.0.as_ref().map(Rc::as_ptr)
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> {
        std::iter::successors(self.0.as_deref(), |(_, rest)| rest.0.as_deref()).map(|(item, _)| item)
    }
}

impl<T: Clone> List<T> {
    pub fn pop(&mut self) -> Option<T> {
        let (item, rest) = Rc::unwrap_or_clone(self.0.take()?);
        *self = rest;
        Some(item)
    }
}

impl<T> Default for List<T> {
    fn default() -> Self {
        List(None)
    }
}

impl<T> Clone for List<T> {
    fn clone(&self) -> Self {
        List(self.0.clone())
    }
}

impl<T> FromIterator<T> for List<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let mut list = List::default();
        list.prepend(Vec::from_iter(items));
        list
    }
}

impl<T> Drop for List<T> {
    fn drop(&mut self) {
        while let Some((_, mut rest)) = self.0.take().and_then(Rc::into_inner) {
            self.0 = rest.0.take();
        }
    }
}
