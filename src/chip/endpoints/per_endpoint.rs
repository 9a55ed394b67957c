//! Arrays of four, whose bundles a kernel can read inside a loop.
//!
//! To find the place of `rings[i].val().field`, `#[hdl_gen]` evaluates it outside the loop, where
//! there is no `i`. Any element would do, since all have one type. A function is the only item that
//! a loop's index may shadow, so the function `i` stands in there, and selects element 0.

use std::ops::{Index, IndexMut};

use crate::cells::kernel::*;

/// The index of a loop, as it appears outside the loop.
pub fn i() {}

/// One for each of EP2, EP4, EP6 and EP8.
#[derive(Default)]
pub struct PerEndpoint<T>(pub [T; 4]);

impl<T> Index<usize> for PerEndpoint<T> {
    type Output = T;

    fn index(&self, index: usize) -> &T {
        &self.0[index]
    }
}

impl<T> IndexMut<usize> for PerEndpoint<T> {
    fn index_mut(&mut self, index: usize) -> &mut T {
        &mut self.0[index]
    }
}

impl<T, F: Fn()> Index<F> for PerEndpoint<T> {
    type Output = T;

    fn index(&self, _: F) -> &T {
        &self.0[0]
    }
}

impl<T: HasInputs> HasInputs for PerEndpoint<T> {
    fn has_news(&self) -> bool {
        self.0.has_news()
    }
}

impl<T: Block> Logic for PerEndpoint<T> {
    fn update(&mut self) {}
}

impl<T: Block> Block for PerEndpoint<T> {
    fn connect_all(&mut self) {
        self.0.connect_all();
    }

    fn update_all(&mut self) {
        self.0.update_all();
    }

    fn has_changed(&self) -> bool {
        self.0.has_changed()
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        self.0.accept(name, probe);
    }
}
