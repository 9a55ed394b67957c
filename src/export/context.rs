//! What the names in a kernel stand for while it is being lowered.

use std::collections::HashMap;

use anyhow::{Context, Result, bail};
use rust_hdl::prelude::{TypeDescriptor, TypeKind};

use super::hierarchy::Scope;
use super::names;
use super::nets::{NetId, Nets};
use super::number::{Number, parse_number};
use super::statement::Statement;
use crate::cells::kernel::NamedConstant;

/// The Rust constants and the enum variants, as kernels spell them.
#[derive(Default)]
pub struct Constants(pub HashMap<String, usize>);

impl Constants {
    pub fn new(named: &[NamedConstant], top: &Scope) -> Self {
        let named = named.iter().map(|constant| (constant.path.replace("::", "$"), constant.value));
        let mut constants = Self(named.collect());
        constants.add_scope(top);
        constants
    }

    fn add_scope(&mut self, scope: &Scope) {
        scope.members.iter().for_each(|member| self.add_type(&member.descriptor));
        scope.children.iter().for_each(|child| self.add_scope(child));
    }

    fn add_type(&mut self, descriptor: &TypeDescriptor) {
        match &descriptor.kind {
            TypeKind::Enum(variants) => {
                self.0.extend(variants.iter().map(|variant| variant.replace("::", "$")).zip(0..));
            }
            TypeKind::Composite(fields) => {
                fields.iter().for_each(|field| self.add_type(&field.kind))
            }
            TypeKind::Bits(_) | TypeKind::Signed(_) => {}
        }
    }
}

pub struct Lowering<'a> {
    pub nets: &'a mut Nets,
    pub constants: &'a Constants,
    pub loop_indices: Vec<(String, usize)>,
    pub temporaries: Vec<Statement>,
    /// The net being assigned, after which temporaries are named.
    pub target: NetId,
}

impl Lowering<'_> {
    pub fn named_number(&self, path: &str) -> Result<Number> {
        if let Some((_, index)) = self.loop_indices.iter().rev().find(|(name, _)| name == path) {
            return Ok(Number::new(*index as u128));
        }
        let Some(value) = self.constants.0.get(path) else {
            bail!("`{}` is neither a signal nor a listed constant", path.replace('$', "::"));
        };
        Ok(Number::named(*value as u128, names::constant(path)))
    }

    /// `lanes[3-i]$data` as `lanes$2$data`.
    pub fn resolve(&self, path: &str) -> Result<String> {
        let path = path.replace('\n', "");
        let Some((before, rest)) = path.split_once('[') else { return Ok(path) };
        let (index, after) = rest.split_once(']').unwrap_or((rest, ""));
        let mut sum = 0;
        for term in index.replace('-', "+-").split('+') {
            let (sign, term) = term.strip_prefix('-').map_or((1, term), |term| (-1, term));
            let number = parse_number(term).map_or_else(|| self.named_number(term), Ok);
            sum +=
                sign * number.with_context(|| format!("in the index of `{before}`"))?.value as i128;
        }
        Ok(format!("{before}${sum}{}", self.resolve(after)?))
    }
}
