//! The modules of a design, each once.

use anyhow::{Context, Result, bail};
use rust_hdl::prelude::Verilog;

use super::context::NamedConstants;
use super::hierarchy::Scope;
use super::nets::Nets;
use super::print::{self, Module};
use super::{lowered, names};
use crate::cells::kernel::NamedConstant;

/// The module of `top`, and then all others, whose names begin with `prefix`.
pub fn modules(top: &Scope, prefix: &str, constants: &[NamedConstant]) -> Result<String> {
    let constants = NamedConstants::new(constants);
    let mut library = Library { constants, prefix, modules: Vec::new(), brought: Vec::new() };
    let mut texts = vec![library.translate(top, &top.name)?.named(&top.name)];
    texts.extend(library.modules.iter().rev().map(|(name, module)| module.named(name)));
    Ok([texts, library.brought].concat().join("\n"))
}

struct Library<'a> {
    constants: NamedConstants,
    prefix: &'a str,
    modules: Vec<(String, Module)>,
    /// Whole modules that blocks have brought with them.
    brought: Vec<String>,
}

impl Library<'_> {
    fn translate(&mut self, scope: &Scope, path: &str) -> Result<Module> {
        let mut children = Vec::new();
        for child in scope.children.iter().filter(|child| !child.is_flip_flop()) {
            children.push(self.module_for(child, &format!("{path}.{}", child.name))?);
        }
        let mut module = || {
            let mut nets = Nets::of(scope)?;
            match &scope.hdl {
                Verilog::Combinatorial(kernel) => {
                    let body = lowered::kernel(kernel, scope, &mut nets, &self.constants)?;
                    print::kernel(scope, &nets, &body, &children, path == scope.name)
                }
                Verilog::Custom(body) => print::cell(scope, &nets, body, scope.is_users),
                Verilog::Wrapper(wrapper) => {
                    self.bring(&wrapper.cores);
                    print::cell(scope, &nets, wrapper.code.trim(), false)
                }
                _ => bail!("it has neither a kernel nor a body of Verilog"),
            }
        };
        module().with_context(|| format!("cannot export the block `{path}`"))
    }

    /// A black box only stands for a primitive, which the vendor's library declares.
    fn bring(&mut self, text: &str) {
        let text = format!("`default_nettype wire\n{}\n", text.trim());
        if text.contains("module") && !text.contains("blackbox") && !self.brought.contains(&text) {
            self.brought.push(text);
        }
    }

    fn module_for(&mut self, scope: &Scope, path: &str) -> Result<String> {
        if let Verilog::Blackbox(external) = &scope.hdl {
            self.bring(&external.code);
            return Ok(external.name.clone());
        }
        let module = self.translate(scope, path)?;
        if let Some((name, _)) = self.modules.iter().find(|(_, known)| *known == module) {
            return Ok(name.clone());
        }
        let kind = scope.documented.map_or(scope.name.as_str(), |documented| documented.name);
        let stem = format!("{}{}", self.prefix, names::snake_case(kind));
        let (mut name, mut count) = (stem.clone(), 1);
        while self.modules.iter().any(|(taken, _)| *taken == name) {
            count += 1;
            name = format!("{stem}_{count}");
        }
        self.modules.push((name.clone(), module));
        Ok(name)
    }
}
