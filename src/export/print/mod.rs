//! A module as text: header, declarations, logic, flip-flops and instances.

mod layout;
mod writer;

use std::collections::BTreeMap;
use std::fmt::Write;

use anyhow::{Result, bail, ensure};
use num_bigint::BigUint;
use rust_hdl::prelude::{AtomKind, Verilog};

use super::cell_text::{cell_text, is_assigned_continuously};
use super::hierarchy::{Member, Scope};
use super::names;
use super::nets::{NetId, Nets, Role, instance_name, leaves, take_low_bits};
use super::number::literal_value;
use super::statement::{Statement, filter};
use super::value::{Form, Value};
use crate::cells::kernel::range;
pub use layout::comment;
use layout::{INDENT, line};
use writer::Writer;

/// A module that has no name yet, so that equal ones can be found.
#[derive(PartialEq, Eq)]
pub struct Module {
    comment: String,
    /// From after the name to the end.
    rest: String,
}

impl Module {
    pub fn named(&self, name: &str) -> String {
        format!("{}module {name} {}endmodule\n", self.comment, self.rest)
    }

    fn new(scope: &Scope, rest: String) -> Self {
        Self { comment: comment(scope.documented.map_or("", |known| known.doc), ""), rest }
    }
}

/// The entries of a port list or a parameter list, each after its comment.
fn list(entries: impl IntoIterator<Item = (String, String)>) -> String {
    let entry = |(doc, text): (String, String)| comment(&doc, INDENT) + line(&text, 1).trim_end();
    format!("(\n{}\n)", entries.into_iter().map(entry).collect::<Vec<_>>().join(",\n"))
}

fn direction(role: Role) -> Option<&'static str> {
    match role {
        Role::Input => Some("input "),
        Role::Output => Some("output"),
        Role::Bidirectional => Some("inout "),
        _ => None,
    }
}

/// A cell's own Verilog under a header, in which a bundle is one vector.
///
/// With `has_registers`, what no `assign` drives is a `reg`, as rust-hdl declares it.
pub fn cell(scope: &Scope, nets: &Nets, body: &str, has_registers: bool) -> Result<Module> {
    ensure!(scope.children.is_empty(), "it has both Verilog of its own and blocks inside");
    let (body, mut ports, mut inner) = (cell_text(scope, body), Vec::new(), String::new());
    for member in &scope.members {
        let fields = nets.signal(&member.path).unwrap_or_default();
        let (first, width) = (&nets[fields[0]], fields.iter().map(|&net| nets[net].width).sum());
        let shape = if fields.len() == 1 { first.shape() } else { range(width) };
        let name = names::identifier(&member.path);
        let is_register =
            has_registers && first.role.is_assigned() && !is_assigned_continuously(&body, &name);
        let value = layout::number(&literal_value(&member.value)?, width);
        let declaration = match is_register {
            true => format!("reg  {shape}{name} = {value}"),
            false => format!("wire {shape}{name}"),
        };
        if let Some(direction) = direction(first.role) {
            ports.push((scope.doc(&member.path).to_owned(), format!("{direction} {declaration}")));
        } else if first.role == Role::Parameter {
            inner += &line(&format!("localparam {shape}{name} = {value};"), 1);
        } else {
            inner += &line(&format!("{declaration};"), 1);
        }
    }
    let indented = body.lines().map(|text| format!("{INDENT}{text}").trim_end().to_owned() + "\n");
    Ok(Module::new(scope, format!("{};\n{inner}{}", list(ports), indented.collect::<String>())))
}

/// A translated block, whose children other than flip-flops are the modules `children`.
///
/// Each instance sets its parameters, so that they can share a module. Nothing would set the top's.
pub fn kernel(
    scope: &Scope,
    nets: &Nets,
    body: &[Statement],
    children: &[String],
    is_top: bool,
) -> Result<Module> {
    let mut printer = Printer {
        nets,
        writer: Writer::new(nets),
        drivers: (0..nets.all.len()).map(|net| filter(body, &|target| target == net)).collect(),
    };
    let mut sections = printer.logic();
    sections.extend(printer.flip_flops(body)?);
    let instances = scope.children.iter().filter(|child| !child.is_flip_flop());
    for (child, module) in instances.zip(children) {
        sections.push(comment(scope.doc(&child.name), INDENT) + &printer.instance(child, module)?);
    }
    let mut all = vec![printer.writer.constants(), printer.declarations()];
    all.extend(sections);
    all.retain(|section| !section.is_empty());
    Ok(Module::new(scope, format!("{};\n{}", printer.header(is_top), all.join("\n"))))
}

struct Printer<'a> {
    nets: &'a Nets,
    writer: Writer<'a>,
    /// For each net, the part of the kernel that assigns it.
    drivers: Vec<Vec<Statement>>,
}

impl Printer<'_> {
    /// The value of a net that is assigned once, unconditionally.
    fn sole_value(&self, net: NetId) -> Option<&Value> {
        if let [Statement::Assign(_, value)] = &self.drivers[net][..] { Some(value) } else { None }
    }

    /// A child's input that is written in its port list, and needs no net and no comment.
    fn is_inline(&self, net: NetId) -> bool {
        self.nets[net].role == Role::ChildInput
            && self.sole_value(net).is_some()
            && self.nets[net].notes.is_empty()
    }

    fn declaration(&self, id: NetId) -> String {
        let net = &self.nets[id];
        let is_wire = self.drivers[id].is_empty() || self.sole_value(id).is_some();
        let (width, name) = (net.shape(), &net.name);
        match net.role {
            Role::Register => {
                format!("reg  {width}{name} = {}", layout::number(&net.value, net.width))
            }
            _ if is_wire => format!("wire {width}{name}"),
            _ => format!("reg  {width}{name}"),
        }
    }

    fn header(&self, is_top: bool) -> String {
        let parameters = self.nets.all.iter().filter(|net| net.role == Role::Parameter);
        let parameters: Vec<_> = parameters
            .map(|net| {
                let value = if is_top { &net.value } else { &BigUint::ZERO };
                let (width, value) = (net.width - 1, layout::number(value, net.width));
                (net.doc.clone(), format!("parameter [{width}:0] {} = {value}", net.name))
            })
            .collect();
        let ports = self.nets.all.iter().enumerate().filter_map(|(id, net)| {
            Some((net.doc.clone(), format!("{} {}", direction(net.role)?, self.declaration(id))))
        });
        if parameters.is_empty() {
            list(ports)
        } else {
            format!("#{} {}", list(parameters), list(ports))
        }
    }

    fn declarations(&self) -> String {
        let group = |roles: &[Role]| {
            let nets = self.nets.all.iter().enumerate();
            nets.filter(|(id, net)| roles.contains(&net.role) && !self.is_inline(*id))
                .map(|(id, net)| {
                    comment(&net.doc, INDENT) + &line(&(self.declaration(id) + ";"), 1)
                })
                .collect::<String>()
        };
        let roles: [&[Role]; 3] =
            [&[Role::Register], &[Role::Local], &[Role::ChildInput, Role::ChildOutput]];
        let groups = roles.map(group).into_iter().filter(|group| !group.is_empty());
        groups.collect::<Vec<_>>().join("\n")
    }

    /// The continuous assignments, then a process for each net that needs one.
    fn logic(&mut self) -> Vec<String> {
        let mut sections = vec![String::new()];
        for (id, net) in self.nets.all.iter().enumerate() {
            if !matches!(net.role, Role::Output | Role::Local | Role::ChildInput)
                || self.is_inline(id)
            {
                continue;
            }
            let notes = comment(&net.notes, INDENT);
            if let Some(value) = self.sole_value(id).cloned() {
                let assignment = format!("assign {} = {};", net.name, self.writer.value(&value));
                sections[0] += &(notes + &line(&assignment, 1));
            } else {
                sections.push(notes + &self.writer.process("always @*", &self.drivers[id]));
            }
        }
        sections
    }

    /// One process for each clock edge.
    fn flip_flops(&mut self, body: &[Statement]) -> Result<Vec<String>> {
        let mut edges: BTreeMap<String, Vec<NetId>> = BTreeMap::new();
        for (id, net) in self.nets.all.iter().enumerate() {
            let Role::Next { clock, .. } = net.role else { continue };
            let edge = match self.sole_value(clock).cloned() {
                Some(value @ Value { form: Form::Net { .. }, .. }) => {
                    format!("posedge {}", self.writer.value(&value))
                }
                Some(Value { form: Form::Unary("~", value), .. })
                    if matches!(value.form, Form::Net { .. }) =>
                {
                    format!("negedge {}", self.writer.value(&value))
                }
                _ => bail!("`{}` is not a signal or its inverse", self.nets[clock].path),
            };
            edges.entry(edge).or_default().push(id);
        }
        let mut sections = Vec::new();
        for (edge, registers) in edges.iter().rev() {
            let block = self.without_holds(filter(body, &|net| registers.contains(&net)));
            sections.push(self.writer.process(&format!("always @({edge})"), &block));
        }
        Ok(sections)
    }

    /// Drops each opening `d = q`, which is what a Verilog register does anyway.
    fn without_holds(&self, mut block: Vec<Statement>) -> Vec<Statement> {
        let mut started = Vec::new();
        block.retain(|statement| {
            let Statement::Assign(net, value) = statement else { return true };
            let Role::Next { register, .. } = self.nets[*net].role else { return true };
            let is_first =
                !started.contains(net) && matches!(self.drivers[*net][0], Statement::Assign(..));
            started.push(*net);
            !(is_first && *value == Value::net(register, value.width))
        });
        block
    }

    fn instance(&mut self, child: &Scope, module: &str) -> Result<String> {
        let (mut parameters, mut ports) = (Vec::new(), Vec::new());
        for member in &child.members {
            if member.kind == AtomKind::Constant && child.is_translated() {
                parameters.extend(parameter_values(member)?);
            }
            let Some(nets) = self.nets.signal(&format!("{}${}", child.name, member.path)) else {
                continue;
            };
            let values = nets.iter().map(|&net| {
                match self.sole_value(net).filter(|_| self.is_inline(net)) {
                    Some(value) => value.clone(),
                    None => Value::net(net, self.nets[net].width),
                }
            });
            let values: Vec<Value> = values.collect();
            let connections = if child.is_translated() {
                leaves(&member.descriptor)?
                    .into_iter()
                    .map(|leaf| leaf.suffix)
                    .zip(values)
                    .collect()
            } else {
                vec![(String::new(), Value::concatenation(values))]
            };
            for (suffix, value) in connections {
                // Another file's module has the names that rust-hdl would have given it.
                let port = match child.hdl {
                    Verilog::Blackbox(_) => member.path.clone(),
                    _ => names::identifier(&format!("{}{suffix}", member.path)),
                };
                ports.push(format!(".{port}({})", self.writer.value(&value)));
            }
        }
        ensure!(!ports.is_empty(), "`{}` has no ports", child.name);

        let entries = |entries: &[String]| {
            let lines = entries.iter().map(|entry| line(entry, 2).trim_end().to_owned());
            lines.collect::<Vec<_>>().join(",\n")
        };
        let mut text = format!("{INDENT}{module} ");
        if !parameters.is_empty() {
            write!(text, "#(\n{}\n{INDENT}) ", entries(&parameters))?;
        }
        writeln!(text, "{} (\n{}\n{INDENT});", instance_name(&child.name), entries(&ports))?;
        Ok(text)
    }
}

fn parameter_values(member: &Member) -> Result<Vec<String>> {
    let (mut rest, mut values) = (literal_value(&member.value)?, Vec::new());
    for leaf in leaves(&member.descriptor)? {
        let value = take_low_bits(&mut rest, leaf.width);
        let name = names::constant(&format!("{}{}", member.path, leaf.suffix));
        values.push(format!(".{name}({})", layout::number(&value, leaf.width)));
    }
    Ok(values)
}
