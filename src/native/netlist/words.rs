//! Lowered logic in words, for the reports of mutants and of coverage.

use crate::export::lowered::{Form, Nets, Statement, Value};

/// A statement without the blocks that it holds.
pub fn heading(nets: &Nets, statement: &Statement) -> String {
    match statement {
        Statement::Assign(net, value) => {
            format!("{} = {}", nets[*net].path, text(nets, value))
        }
        Statement::If { test, .. } => format!("if {}", text(nets, test)),
        Statement::Case { test, .. } => format!("match {}", text(nets, test)),
    }
}

pub fn text(nets: &Nets, value: &Value) -> String {
    match &value.form {
        Form::Constant { name: Some(name), .. } => name.clone(),
        Form::Constant { value, .. } => format!("{value:#x}"),
        Form::Net { id, .. } if nets[*id].width == value.width => nets[*id].path.clone(),
        Form::Net { id, lowest, .. } => {
            format!("{}[{}:{lowest}]", nets[*id].path, lowest + value.width - 1)
        }
        Form::Pick { id, index } => format!("{}[{}]", nets[*id].path, text(nets, index)),
        Form::Concatenation(parts) => {
            format!(
                "{{{}}}",
                parts.iter().rev().map(|it| text(nets, it)).collect::<Vec<_>>().join(", ")
            )
        }
        Form::Unary(operator, operand) => format!("{operator}{}", text(nets, operand)),
        Form::Binary(operator, left, right) => {
            format!("({} {operator} {})", text(nets, left), text(nets, right))
        }
    }
}
