//! Lets rust-hdl's simulation pass over a block that has settled.
//!
//! rust-hdl visits every signal of the design again and again until the longest path has settled.
//! Most blocks are done long before that. None of this shows in the Verilog.

use std::ops::{Deref, DerefMut};

use rust_hdl::prelude::*;

use super::absent::show_only_ports;

/// A port, or something that has ports.
pub trait HasInputs {
    /// Some input has been given a value that the block has not seen yet.
    fn has_news(&self) -> bool;
}

impl<T: Synth> HasInputs for Signal<In, T> {
    #[inline(always)]
    fn has_news(&self) -> bool {
        self.next != self.val()
    }
}

impl<T: Synth> HasInputs for Signal<Out, T> {
    #[inline(always)]
    fn has_news(&self) -> bool {
        false
    }
}

impl<T: HasInputs, const N: usize> HasInputs for [T; N] {
    fn has_news(&self) -> bool {
        self.iter().any(T::has_news)
    }
}

/// Implements [`HasInputs`] for blocks and interfaces from their public fields, which `build.rs` lists.
macro_rules! parts {
    ($($name:ident),*) => {$(
        impl $crate::cells::kernel::HasInputs for $name {
            fn has_news(&self) -> bool {
                include!(concat!(env!("OUT_DIR"), "/", stringify!($name), ".rs"))(self)
            }
        }
    )*};
}
pub(crate) use parts;

/// A block that is updated only while it has something to do. `parts!` must name its type.
#[derive(Default)]
pub struct Part<B> {
    /// On the heap, since a few copies of the whole chip would fill a thread's stack.
    block: Box<B>,
    is_settled: bool,
    is_absent: bool,
}

impl<B> Part<B> {
    /// `block`, or else only its ports: each output then keeps the value that it starts with.
    pub fn only_if(is_present: bool, block: B) -> Self {
        Self { block: Box::new(block), is_settled: !is_present, is_absent: !is_present }
    }
}

impl<B> From<B> for Part<B> {
    fn from(block: B) -> Self {
        Self::only_if(true, block)
    }
}

impl<B> Deref for Part<B> {
    type Target = B;

    #[inline(always)]
    fn deref(&self) -> &B {
        &self.block
    }
}

impl<B> DerefMut for Part<B> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut B {
        &mut self.block
    }
}

impl<B> Logic for Part<B> {
    fn update(&mut self) {}
}

impl<B: Block + HasInputs> Block for Part<B> {
    fn connect_all(&mut self) {
        self.block.connect_all();
    }

    fn update_all(&mut self) {
        if !self.is_absent && (!self.is_settled || self.block.has_news()) {
            self.block.update_all();
            self.is_settled = !self.block.has_changed();
        }
    }

    fn has_changed(&self) -> bool {
        !self.is_settled
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        match self.is_absent {
            true => show_only_ports(&*self.block, name, probe),
            false => self.block.accept(name, probe),
        }
    }
}
