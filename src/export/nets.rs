//! The nets of one module: its own signals, its flip-flops and its children's ports.

use std::collections::{HashMap, HashSet};

use anyhow::{Result, bail, ensure};
use num_bigint::BigUint;
use rust_hdl::prelude::{AtomKind, Clock, Synth, TypeDescriptor, TypeKind};

use super::documentation::Documented;
use super::hierarchy::{Member, Scope};
use super::names;
use super::number::literal_value;
use super::value::low_bits;
use crate::cells::kernel::range;

pub type NetId = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Input,
    Output,
    /// A pin that is only passed on to a child.
    Bidirectional,
    Local,
    Parameter,
    Register,
    /// What `register` takes at the next edge of `clock`.
    Next {
        register: NetId,
        clock: NetId,
    },
    /// The clock input of a flip-flop.
    Clock,
    ChildInput,
    ChildOutput,
}

impl Role {
    /// The kernel must assign it.
    pub fn is_assigned(self) -> bool {
        matches!(
            self,
            Self::Output | Self::Local | Self::Next { .. } | Self::Clock | Self::ChildInput
        )
    }
}

pub struct Net {
    pub name: String,
    /// As the Rust spells it, for messages.
    pub path: String,
    pub width: usize,
    pub is_signed: bool,
    pub is_clock: bool,
    pub role: Role,
    /// Of a parameter, or of a register at power-on.
    pub value: BigUint,
    pub doc: String,
    /// The kernel's comments on its assignments.
    pub notes: String,
}

/// A bundle is one net for each field, so that no tool sees a loop through unrelated bits.
#[derive(Default)]
pub struct Nets {
    pub all: Vec<Net>,
    /// The nets of each signal, lowest bits first.
    signals: HashMap<String, Vec<NetId>>,
    taken: HashSet<String>,
    is_users: bool,
}

/// A field that is not itself a bundle.
pub struct Leaf {
    /// To append to the signal's path.
    pub suffix: String,
    pub width: usize,
    is_signed: bool,
    doc: &'static str,
}

pub fn leaves(descriptor: &TypeDescriptor) -> Result<Vec<Leaf>> {
    let width = match &descriptor.kind {
        TypeKind::Bits(width) | TypeKind::Signed(width) => *width,
        TypeKind::Enum(variants) => rust_hdl::prelude::clog2(variants.len()),
        TypeKind::Composite(fields) => {
            let documented = Documented::named(&descriptor.name);
            let mut all = Vec::new();
            for field in fields {
                let doc = documented.map_or("", |bundle| bundle.field(&field.fieldname));
                for leaf in leaves(&field.kind)? {
                    all.push(Leaf {
                        suffix: format!("${}{}", field.fieldname, leaf.suffix),
                        doc,
                        ..leaf
                    });
                }
            }
            return Ok(all);
        }
    };
    ensure!(width > 0, "it has no bits");
    let is_signed = matches!(descriptor.kind, TypeKind::Signed(_));
    Ok(vec![Leaf { suffix: String::new(), width, is_signed, doc: "" }])
}

/// Moves the lowest field out of a bundle's value.
pub fn take_low_bits(rest: &mut BigUint, width: usize) -> BigUint {
    let low = low_bits(rest, width);
    *rest >>= width;
    low
}

impl Nets {
    pub fn of(scope: &Scope) -> Result<Self> {
        let mut nets = Self { is_users: scope.is_users, ..Self::default() };
        let instances = scope.children.iter().filter(|child| !child.is_flip_flop());
        nets.taken.extend(instances.map(|child| instance_name(&child.name)));

        let (ports, others): (Vec<_>, Vec<_>) =
            scope.members.iter().partition(|member| member.kind.is_parameter());
        for member in ports.into_iter().chain(others) {
            let role = match member.kind {
                AtomKind::InputParameter => Role::Input,
                AtomKind::OutputParameter => Role::Output,
                AtomKind::InOutParameter => Role::Bidirectional,
                AtomKind::Constant => Role::Parameter,
                _ => Role::Local,
            };
            nets.declare(&member.path, &member.path, member, role, scope.doc(&member.path))?;
        }
        for child in scope.children.iter().filter(|child| child.is_flip_flop()) {
            nets.declare_flip_flop(child, scope.doc(&child.name))?;
        }
        for child in scope.children.iter().filter(|child| !child.is_flip_flop()) {
            for port in child.members.iter().filter(|member| member.kind.is_parameter()) {
                let is_output = port.kind == AtomKind::OutputParameter;
                let role = if is_output { Role::ChildOutput } else { Role::ChildInput };
                let path = format!("{}${}", child.name, port.path);
                nets.declare(&path, &path, port, role, "")?;
            }
        }
        for (target, text) in scope.documented.map_or(&[][..], |known| known.comments) {
            let is_meant = |net: &&mut Net| {
                let mut parts = net.path.split('.');
                target
                    .split('.')
                    .all(|wanted| parts.next().is_some_and(|it| wanted == it || wanted == "*"))
            };
            let Some(net) = nets.all.iter_mut().find(is_meant) else {
                bail!("a comment is on `{target}`, which is no signal");
            };
            net.notes += &format!("{text}\n");
        }
        Ok(nets)
    }

    pub fn signal(&self, path: &str) -> Option<&[NetId]> {
        self.signals.get(path).map(Vec::as_slice)
    }

    /// A net for an intermediate result. It is named after another, with `suffix`.
    pub fn temporary(&mut self, beside: NetId, suffix: &str, width: usize) -> NetId {
        let (name, path) = (format!("{}_{suffix}", self[beside].name), self[beside].path.clone());
        let name = self.unique(name);
        self.all.push(Net {
            name,
            path,
            width,
            is_signed: false,
            is_clock: false,
            role: Role::Local,
            value: BigUint::ZERO,
            doc: String::new(),
            notes: String::new(),
        });
        self.all.len() - 1
    }

    fn declare_flip_flop(&mut self, flip_flop: &Scope, doc: &str) -> Result<()> {
        let [d, q, clock] = &flip_flop.members[..] else { bail!("a flip-flop has three ports") };
        let path = |port: &Member| format!("{}${}", flip_flop.name, port.path);
        let registers = self.declare(&path(q), &flip_flop.name, q, Role::Register, doc)?;
        let clock = self.declare(&path(clock), &path(clock), clock, Role::Clock, "")?[0];
        let inputs = self.declare(&path(d), &path(d), d, Role::Local, "")?;
        for (input, register) in inputs.into_iter().zip(registers) {
            self.all[input].role = Role::Next { register, clock };
        }
        Ok(())
    }

    fn declare(
        &mut self,
        path: &str,
        name: &str,
        member: &Member,
        role: Role,
        doc: &str,
    ) -> Result<Vec<NetId>> {
        let spelled = |suffix: &str| format!("{path}{suffix}").replace('$', ".");
        let leaves = leaves(&member.descriptor);
        let leaves = leaves.map_err(|error| error.context(format!("signal `{}`", spelled(""))))?;
        let has_value = matches!(role, Role::Parameter | Role::Register);
        let mut rest = if has_value { literal_value(&member.value)? } else { BigUint::ZERO };
        let mut ids = Vec::new();
        for Leaf { suffix, width, is_signed, doc: field_doc } in leaves {
            let wanted = match role {
                Role::Parameter => names::constant(&format!("{name}{suffix}")),
                _ => names::identifier(&format!("{name}{suffix}")),
            };
            let is_port = matches!(role, Role::Input | Role::Output | Role::Bidirectional);
            let name = self.unique(wanted.clone());
            ensure!(name == wanted || !is_port, "two ports would be called `{wanted}`");
            // A bundle's fields are explained where they are made.
            let field_doc = if role == Role::Output && !self.is_users { field_doc } else { "" };
            let docs = [if ids.is_empty() { doc } else { "" }, field_doc];
            let doc = docs.join("\n").trim().to_owned();
            ids.push(self.all.len());
            let value = take_low_bits(&mut rest, width);
            self.all.push(Net {
                name,
                path: spelled(&suffix),
                width,
                is_signed,
                is_clock: member.descriptor.name == Clock::descriptor().name,
                role,
                value,
                doc,
                notes: String::new(),
            });
        }
        self.signals.insert(path.to_owned(), ids.clone());
        Ok(ids)
    }

    fn unique(&mut self, wanted: String) -> String {
        let mut name = wanted.clone();
        let mut count = 1;
        while !self.taken.insert(name.clone()) {
            count += 1;
            name = format!("{wanted}_{count}");
        }
        name
    }
}

/// The prefix keeps an instance from hiding a signal of the same name inside it.
pub fn instance_name(field: &str) -> String {
    names::identifier(&format!("u_{field}"))
}

impl Net {
    /// What stands between `wire` or `reg` and its name.
    pub fn shape(&self) -> String {
        format!("{}{}", if self.is_signed { "signed " } else { "" }, range(self.width))
    }
}

impl std::ops::Index<NetId> for Nets {
    type Output = Net;

    fn index(&self, id: NetId) -> &Net {
        &self.all[id]
    }
}
