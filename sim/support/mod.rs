//! What tests of all areas share.

pub mod assembler;
mod assembler_tests;
pub mod engine;
pub mod folder;
pub mod page;
pub mod pattern;
pub mod puppet;
pub mod random;
pub mod reference;
pub mod sdcc;
pub mod tools;
