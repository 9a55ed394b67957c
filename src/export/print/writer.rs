//! Values and statements as text.

use std::collections::{BTreeMap, BTreeSet};

use num_bigint::BigUint;

use super::layout::{INDENT, comment, line, number};
use crate::export::nets::{NetId, Nets, Role};
use crate::export::statement::{Statement, walk};
use crate::export::value::{Form, Value};

/// Writes the code of one module, and notes the constants that it names.
pub struct Writer<'a> {
    nets: &'a Nets,
    /// Each constant's value and width. A bit number has no width.
    constants: BTreeMap<String, (BigUint, Option<usize>)>,
    /// The registers whose comments have been written.
    noted: BTreeSet<NetId>,
}

impl<'a> Writer<'a> {
    pub fn new(nets: &'a Nets) -> Self {
        Self { nets, constants: BTreeMap::new(), noted: BTreeSet::new() }
    }

    /// The declarations of the constants named so far.
    pub fn constants(&self) -> String {
        let declaration = |(name, (value, width)): (&String, &(BigUint, _))| match *width {
            None => line(&format!("localparam {name} = {value};"), 1),
            Some(width) => {
                line(&format!("localparam [{}:0] {name} = {};", width - 1, number(value, width)), 1)
            }
        };
        self.constants.iter().map(declaration).collect()
    }

    /// A constant that is used at a second width gets that width in its name.
    fn constant(&mut self, name: &str, value: BigUint, width: Option<usize>) -> String {
        let (mut name, meaning) = (name.to_owned(), (value, width));
        while self.nets.all.iter().any(|net| net.name == name)
            || *self.constants.entry(name.clone()).or_insert_with(|| meaning.clone()) != meaning
        {
            name += &width.map_or("_BIT".into(), |width| format!("_W{width}"));
        }
        name
    }

    pub fn value(&mut self, value: &Value) -> String {
        let width = value.width;
        match &value.form {
            Form::Constant { value, name: None } => number(value, width),
            Form::Constant { value, name: Some(name) } => {
                self.constant(name, value.clone(), Some(width))
            }
            Form::Net { id, lowest, label } => {
                let name = &self.nets[*id].name;
                if width == self.nets[*id].width {
                    // Braces take the sign away, which would change what an operator does.
                    let is_signed = self.nets[*id].is_signed;
                    return if is_signed { format!("{{{name}}}") } else { name.clone() };
                }
                match (
                    label.as_ref().map(|label| self.constant(label, (*lowest).into(), None)),
                    width,
                ) {
                    (Some(label), 1) => format!("{name}[{label}]"),
                    (Some(label), _) => format!("{name}[{label} +: {width}]"),
                    (None, 1) => format!("{name}[{lowest}]"),
                    (None, _) => format!("{name}[{}:{lowest}]", lowest + width - 1),
                }
            }
            Form::Pick { id, index } => format!("{}[{}]", self.nets[*id].name, self.index(index)),
            Form::Concatenation(parts) => {
                let runs =
                    parts.chunk_by(|one, next| one == next).rev().map(|run| match run.len() {
                        1 => self.value(&run[0]),
                        count => format!("{{{count}{{{}}}}}", self.value(&run[0])),
                    });
                format!("{{{}}}", runs.collect::<Vec<_>>().join(", "))
            }
            Form::Unary(operator, operand) => {
                let operator = if *operator == "~" && width == 1 { "!" } else { operator };
                match operand.form {
                    Form::Unary(..) | Form::Binary(..) => {
                        format!("{operator}({})", self.value(operand))
                    }
                    _ => format!("{operator}{}", self.value(operand)),
                }
            }
            Form::Binary(operator, left, right) => {
                let is_chain = matches!(left.form, Form::Binary(inner @ ("&" | "|" | "^"), ..) if inner == *operator);
                let left = if is_chain { self.value(left) } else { self.operand(left) };
                let operator = match (*operator, width) {
                    ("&", 1) => "&&",
                    ("|", 1) => "||",
                    _ => operator,
                };
                format!("{left} {operator} {}", self.operand(right))
            }
        }
    }

    /// Some tools widen arithmetic in an index, so braces hold it to its width.
    fn index(&mut self, index: &Value) -> String {
        match index.form {
            Form::Unary(..) | Form::Binary(..) => format!("{{{}}}", self.value(index)),
            _ => self.value(index),
        }
    }

    fn operand(&mut self, value: &Value) -> String {
        match value.form {
            Form::Binary(..) | Form::Unary("&" | "|" | "^", _) => {
                format!("({})", self.value(value))
            }
            _ => self.value(value),
        }
    }

    pub fn process(&mut self, head: &str, block: &[Statement]) -> String {
        let noted = |statement| self.notes(statement) + &self.statement(statement, "", 2);
        line(&format!("{head} begin"), 1)
            + &block.iter().map(noted).collect::<String>()
            + &line("end", 1)
    }

    /// The comments on the registers that `statement` is the first to assign.
    fn notes(&mut self, statement: &Statement) -> String {
        let mut text = String::new();
        walk(std::slice::from_ref(statement), &mut |inner| {
            if let Statement::Assign(net, _) = *inner
                && matches!(self.nets[net].role, Role::Next { .. })
                && self.noted.insert(net)
            {
                text += &self.nets[net].notes;
            }
        });
        comment(&text, &INDENT.repeat(2))
    }

    fn block(&mut self, block: &[Statement], level: usize) -> String {
        block.iter().map(|statement| self.statement(statement, "", level)).collect()
    }

    /// `head`, then `block` on the same line if it is one assignment, or else between brackets.
    fn under(&mut self, head: &str, block: &[Statement], level: usize) -> String {
        match block {
            [] => line(&format!("{head} ;"), level),
            [only @ Statement::Assign(..)] => self.statement(only, &format!("{head} "), level),
            _ => {
                line(&format!("{head} begin"), level)
                    + &self.block(block, level + 1)
                    + &line("end", level)
            }
        }
    }

    fn statement(&mut self, statement: &Statement, prefix: &str, level: usize) -> String {
        match statement {
            Statement::Assign(net, value) => {
                let (target, operator) = match self.nets[*net].role {
                    Role::Next { register, .. } => (register, "<="),
                    _ => (*net, "="),
                };
                let value = self.value(value);
                line(&format!("{prefix}{} {operator} {value};", self.nets[target].name), level)
            }
            Statement::If { test, then, otherwise } if then.is_empty() => {
                let test = match &test.form {
                    Form::Unary("~", inner) => (**inner).clone(),
                    _ => test.clone().not(),
                };
                let inverse =
                    Statement::If { test, then: otherwise.clone(), otherwise: Vec::new() };
                self.statement(&inverse, prefix, level)
            }
            Statement::If { test, then, otherwise } => {
                let head = format!("{prefix}if ({})", self.value(test));
                let mut text = self.under(&head, then, level);
                let mut join = "else";
                if !otherwise.is_empty() && text.ends_with(&line("end", level)) {
                    text.truncate(text.len() - line("end", level).len());
                    join = "end else";
                }
                match &otherwise[..] {
                    [] => text,
                    [next @ Statement::If { .. }] => {
                        text + &self.statement(next, &format!("{join} "), level)
                    }
                    _ => text + &self.under(join, otherwise, level),
                }
            }
            Statement::Case { test, arms, otherwise, last } => {
                let mut text = line(&format!("case ({})", self.value(test)), level);
                for (label, arm) in arms {
                    let head = format!("{}:", self.value(label));
                    text += &self.under(&head, arm, level + 1);
                }
                let is_named = !last.is_empty() && !otherwise.is_empty();
                let head =
                    if is_named { format!("default: /* {last} */") } else { "default:".into() };
                text + &self.under(&head, otherwise, level + 1) + &line("endcase", level)
            }
        }
    }
}
