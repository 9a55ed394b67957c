//! What the names in a kernel stand for while it is being lowered.

use std::collections::{BTreeSet, HashMap};

use anyhow::{Context, Result, ensure};
use rust_hdl::prelude::{TypeDescriptor, TypeKind};

use super::hierarchy::Scope;
use super::names;
use super::nets::{NetId, Nets};
use super::number::{Number, parse_number};
use super::statement::Statement;
use crate::cells::kernel::NamedConstant;

/// The Rust constants of the project's own kernels, as those spell them.
#[derive(Default)]
pub struct NamedConstants(HashMap<String, usize>);

/// The values that one kernel can name.
pub struct Constants<'a> {
    named: Option<&'a NamedConstants>,
    /// Of the enums on its signals. rust-hdl shows no type's module, so two may share a name.
    variants: HashMap<String, BTreeSet<usize>>,
}

impl NamedConstants {
    pub fn new(named: &[NamedConstant]) -> Self {
        Self(named.iter().map(|it| (it.path.replace("::", "$"), it.value)).collect())
    }

    pub(super) fn seen_from(&self, scope: &Scope) -> Constants<'_> {
        // A user's constant must not be taken for one of ours that has the same name.
        let named = (!scope.is_users).then_some(self);
        let mut constants = Constants { named, variants: HashMap::new() };
        let ports = scope.children.iter().flat_map(|child| &child.members);
        let ports = ports.filter(|member| member.kind.is_parameter());
        scope.members.iter().chain(ports).for_each(|it| constants.add_type(&it.descriptor));
        constants
    }
}

impl Constants<'_> {
    fn add_type(&mut self, descriptor: &TypeDescriptor) {
        match &descriptor.kind {
            TypeKind::Enum(variants) => {
                for (value, variant) in variants.iter().enumerate() {
                    self.variants.entry(variant.replace("::", "$")).or_default().insert(value);
                }
            }
            TypeKind::Composite(fields) => {
                fields.iter().for_each(|field| self.add_type(&field.kind))
            }
            TypeKind::Bits(_) | TypeKind::Signed(_) => {}
        }
    }

    /// How many variants the enum has of which `path` is one. With any other path, none.
    pub fn variants_beside(&self, path: &str) -> usize {
        let kind = |path: &str| path.rsplit_once('$').map(|(kind, _)| kind.to_owned());
        self.variants.keys().filter(|variant| kind(variant) == kind(path)).count()
    }

    fn value(&self, path: &str) -> Result<usize> {
        let name = || path.replace('$', "::");
        let variant = self.variants.get(path);
        ensure!(variant.is_none_or(|it| it.len() == 1), "two enums have a variant `{}`", name());
        let value = variant.and_then(BTreeSet::first).or_else(|| self.named?.0.get(path));
        value.copied().with_context(|| match self.named {
            Some(_) => format!("`{}` is neither a signal nor a listed constant", name()),
            None => format!(
                "rust-hdl does not show the value of `{}`: keep it in a `Constant` field",
                name()
            ),
        })
    }
}

pub struct Lowering<'a> {
    pub nets: &'a mut Nets,
    pub constants: Constants<'a>,
    pub loop_indices: Vec<(String, usize)>,
    pub temporaries: Vec<Statement>,
    /// The net being assigned, after which temporaries are named.
    pub target: NetId,
}

impl Lowering<'_> {
    pub fn named_number(&self, path: &str) -> Result<Number> {
        if let Some((_, index)) = self.loop_indices.iter().rev().find(|(name, _)| name == path) {
            return Ok(Number::new(*index));
        }
        Ok(Number::named(self.constants.value(path)?, names::constant(path)))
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
            sum += sign
                * number.with_context(|| format!("in the index of `{before}`"))?.position() as i64;
        }
        Ok(format!("{before}${sum}{}", self.resolve(after)?))
    }
}
