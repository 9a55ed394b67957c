//! rust-hdl blocks to Verilog-2005 that means what the Rust means.
//!
//! rust-hdl's own printer leaves widths and precedence to Verilog's rules, which are not Rust's.
//! [`verilog`] works from the same syntax tree, and gives every expression its exact width.

// 1. `hierarchy` walks the blocks, and `nets` names each block's signals, one net per field.
// 2. `lower` gives every expression its width, and unrolls loops.
// 3. `snapshots` makes the result independent of the order of the nets' processes.
// 4. `check` refuses latches and loops.
// 5. `print` writes each net as an `assign` or a small process, and the flip-flops as one.
//
// The tree does not show `.index()`. The build refuses arithmetic on its result in the project's
// own kernels (`scan.rs`).

mod cell_text;
mod check;
mod context;
mod documentation;
mod expression;
mod hierarchy;
mod library;
mod lower;
pub(crate) mod lowered;
mod names;
mod nets;
mod number;
mod print;
mod signed;
mod snapshots;
mod statement;
mod value;

use anyhow::{Result, ensure};
use rust_hdl::prelude::Block;

use crate::cells::kernel::NamedConstant;
use crate::chip::{self, ChipOptions, Softfx2};
use hierarchy::Scope;

const PREFIX: &str = "softfx2_";

const CHIP_COMMENT: &str = "\
softfx2: the Cypress EZ-USB FX2LP behind a ULPI PHY. The top module is `softfx2`.

Written by `softfx2 generate` from the rust-hdl blocks in src/chip. Change those, not this file.
Verilog-2005, with no vendor primitive and no tristate. docs/integration.md describes the ports.

SPDX-License-Identifier: MIT OR Apache-2.0";

/// A file with `block` as the module `name`, and with every module that it needs as `name_*`.
///
/// The block may hold a [`Softfx2`]. A bundle or an interface is one port for each of its fields,
/// with `_` between the names. A vendor's primitives are left to its library.
///
/// ```
/// let text = softfx2::export::verilog(&rust_hdl::prelude::EdgeDetector::new(true), "edges")?;
/// assert!(text.contains("module edges"));
/// # anyhow::Ok(())
/// ```
///
/// # Errors
///
/// If something has no exact translation, such as a latch, a combinational loop, or a Rust `const`
/// in a kernel, whose value rust-hdl does not show. The message names the block and the signal.
///
/// One case cannot be told from the tree: `a.val().index() + 1 == b.val().index()` is exported as
/// `a.val() + 1 == b.val()`, which wraps. Use `bit_cast` to widen.
pub fn verilog(block: &dyn Block, name: &str) -> Result<String> {
    ensure!(names::is_plain(name), "{name:?} is no name for a Verilog module");
    let top = Scope::of_users(block, name);
    let modules = library::modules(&top, &format!("{name}_"), &chip::constants())?;
    Ok(file("Written by softfx2::export::verilog. Change the Rust, not this file.", &modules))
}

/// The text of `softfx2.v`.
#[doc(hidden)]
pub fn chip_verilog(options: &ChipOptions) -> Result<String> {
    let chip = Box::new(Softfx2::new(options));
    Ok(file(CHIP_COMMENT, &modules(&*chip, "softfx2", &chip::constants())?))
}

/// One of the project's blocks as the module `name`, followed by every module that it needs.
///
/// `constants` are the Rust constants that its kernels name.
#[doc(hidden)]
pub fn modules(block: &dyn Block, name: &str, constants: &[NamedConstant]) -> Result<String> {
    let prefix = if name.starts_with(PREFIX) { format!("{name}_") } else { PREFIX.into() };
    library::modules(&Scope::of(block, name), &prefix, constants)
}

/// A file of `modules` under a comment, safe to compile in any order with other files.
#[doc(hidden)]
pub fn file(comment: &str, modules: &str) -> String {
    format!(
        "{}\n`timescale 1ns / 1ps\n`default_nettype none\n\n{modules}\n`default_nettype wire\n",
        print::comment(comment, "")
    )
}
