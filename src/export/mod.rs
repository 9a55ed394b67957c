//! rust-hdl blocks to Verilog-2005 that means what the Rust means.
//!
//! rust-hdl's own printer leaves widths and precedence to Verilog's rules, which are not Rust's.
//! This one works from the same syntax tree, in four steps:
//!
//! 1. `hierarchy` walks the blocks, and `nets` names each block's signals, one net per field.
//! 2. `lower` gives every expression its exact width, and unrolls loops.
//! 3. `check` refuses latches, loops, and reads whose result would depend on statement order.
//! 4. `print` writes each net as an `assign` or a small process, and the flip-flops as one.
//!
//! The tree does not show `.index()`, so arithmetic on its result would be printed at the width of
//! the signal. The build refuses that in the project's own kernels (`scan.rs`).

mod check;
mod context;
mod documentation;
mod expression;
mod hierarchy;
mod lower;
pub mod lowered;
mod names;
mod nets;
mod number;
mod print;
mod statement;
mod value;

use std::collections::HashMap;

use anyhow::{Context, Result, bail};
use rust_hdl::prelude::{Block, Verilog};

use crate::cells::kernel::NamedConstant;
use crate::chip::{self, ChipOptions, Softfx2};
use context::Constants;
use hierarchy::Scope;
use nets::Nets;
use print::Module;

const PREFIX: &str = "softfx2_";

const CHIP_COMMENT: &str = "\
softfx2: the Cypress EZ-USB FX2LP behind a ULPI PHY. The top module is `softfx2`.

Written by `softfx2 generate` from the rust-hdl blocks in src/chip. Change those, not this file.
Verilog-2005, with no vendor primitive and no tristate. docs/integration.md describes the ports.

SPDX-License-Identifier: MIT OR Apache-2.0";

/// The text of `softfx2.v`.
///
/// # Errors
///
/// As for [`modules`].
pub fn chip_verilog(options: &ChipOptions) -> Result<String> {
    let chip = Box::new(Softfx2::new(options));
    Ok(file(CHIP_COMMENT, &modules(&*chip, "softfx2", &chip::constants())?))
}

/// The Verilog of `block` as the module `name`, followed by every module that it needs.
///
/// `constants` are the Rust constants that its kernels name.
///
/// # Errors
///
/// If something has no exact translation. The message names the block and the signal.
pub fn modules(block: &dyn Block, name: &str, constants: &[NamedConstant]) -> Result<String> {
    let top = Scope::of(block, name);
    let constants = Constants::new(constants, &top);
    let mut library = Library { constants, prefix: PREFIX.into(), ..Library::default() };
    if name.starts_with(PREFIX) {
        library.prefix = format!("{name}_");
    }
    let module = library.translate(&top, name)?;
    let mut text = module.named(name);
    for (name, module) in library.modules.iter().rev() {
        text += "\n";
        text += &module.named(name);
    }
    Ok(text)
}

/// A file of `modules` under a comment, safe to compile in any order with other files.
pub fn file(comment: &str, modules: &str) -> String {
    format!(
        "{}\n`timescale 1ns / 1ps\n`default_nettype none\n\n{modules}\n`default_nettype wire\n",
        print::comment(comment, "")
    )
}

/// The modules so far, each once.
#[derive(Default)]
struct Library {
    constants: Constants,
    prefix: String,
    modules: Vec<(String, Module)>,
    /// How many different modules each type has given.
    variants: HashMap<String, usize>,
}

impl Library {
    fn translate(&mut self, scope: &Scope, path: &str) -> Result<Module> {
        let mut children = Vec::new();
        for child in scope.children.iter().filter(|child| !child.is_flip_flop()) {
            children.push(self.module_for(child, &format!("{path}.{}", child.name))?);
        }
        let module = || {
            let mut nets = Nets::of(scope)?;
            match &scope.hdl {
                Verilog::Combinatorial(kernel) => {
                    let body = lowered::kernel(kernel, &mut nets, &self.constants)?;
                    print::kernel(scope, &nets, &body, &children)
                }
                Verilog::Custom(body) => Ok(print::cell(scope, &nets, body)),
                // The vendor's library declares the primitive, so the wrapper's own stub is left out.
                Verilog::Wrapper(wrapper) => Ok(print::cell(scope, &nets, wrapper.code.trim())),
                _ => bail!("it has neither a kernel nor a body of Verilog"),
            }
        };
        module().with_context(|| format!("cannot export the block `{path}`"))
    }

    fn module_for(&mut self, scope: &Scope, path: &str) -> Result<String> {
        if let Verilog::Blackbox(external) = &scope.hdl {
            return Ok(external.name.clone());
        }
        let module = self.translate(scope, path)?;
        if let Some((name, _)) = self.modules.iter().find(|(_, known)| *known == module) {
            return Ok(name.clone());
        }
        let kind = scope.documented.map_or(scope.name.as_str(), |documented| documented.name);
        let mut name = format!("{}{}", self.prefix, names::snake_case(kind));
        let count = self.variants.entry(name.clone()).or_default();
        *count += 1;
        if *count > 1 {
            name = format!("{name}_{count}");
        }
        self.modules.push((name.clone(), module));
        Ok(name)
    }
}
