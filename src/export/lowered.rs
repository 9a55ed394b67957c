//! The form from which both the Verilog and the native engine's code are made.

use anyhow::Result;
use rust_hdl::prelude::ast::VerilogStatement;

pub use super::context::Constants;
pub use super::hierarchy::Scope;
pub use super::names::identifier;
pub use super::nets::{NetId, Nets, Role};
pub use super::statement::{Statement, filter};
pub use super::value::{Form, Value};
use super::{check, lower};

/// A kernel with exact widths, unless a circuit could not imitate it.
pub fn kernel(
    kernel: &[VerilogStatement],
    nets: &mut Nets,
    constants: &Constants,
) -> Result<Vec<Statement>> {
    let body = lower::kernel(kernel, nets, constants)?;
    check::kernel(&body, nets)?;
    Ok(body)
}
