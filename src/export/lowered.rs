//! The form from which both the Verilog and the native engine's code are made.

use anyhow::Result;
use rust_hdl::prelude::ast::VerilogStatement;

pub use super::cell_text::cell_text;
pub use super::context::NamedConstants;
pub use super::hierarchy::Scope;
pub use super::names::identifier;
pub use super::nets::{Net, NetId, Nets, Role};
pub use super::number::literal_value;
pub use super::statement::{Statement, filter, walk_mut};
pub use super::value::{Form, Value};
use super::{check, lower};

/// The kernel of `scope` with exact widths, unless a circuit could not imitate it.
pub fn kernel(
    kernel: &[VerilogStatement],
    scope: &Scope,
    nets: &mut Nets,
    constants: &NamedConstants,
) -> Result<Vec<Statement>> {
    let body = lower::kernel(kernel, nets, constants.seen_from(scope))?;
    check::kernel(&body, nets)?;
    Ok(body)
}
