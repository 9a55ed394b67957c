//! What `build.rs` reads from the source of the kernels, since rust-hdl's syntax tree lacks it.
//!
//! This file is no module of the crate. The build and the tests include it by its path.

use syn::visit::{self, Visit};
use syn::{BinOp, Expr, ExprMethodCall};

/// The sentences in the comments of `block`'s kernel, each after the signal that is assigned next.
/// A comment with no full stop is a heading, which the Verilog's order would make wrong.
pub fn comments(source: &str, block: &str) -> Result<Vec<(String, String)>, String> {
    let Some((_, rest)) = source.split_once(&format!("Logic for {block} {{\n    #[hdl_gen]"))
    else {
        return Ok(Vec::new());
    };
    let (mut found, mut open) = (Vec::new(), Vec::new());
    for line in rest.lines().take_while(|line| *line != "}").map(str::trim) {
        if let Some(text) = line.strip_prefix("//") {
            open.push(text.trim());
        } else if open.last().is_some_and(|text| !text.ends_with('.')) {
            open.clear();
        } else if let Some(target) = target(line).filter(|_| !open.is_empty()) {
            found.push((target, std::mem::take(&mut open).join("\n")));
        }
    }
    match open.first() {
        Some(text) => Err(format!("no assignment follows the comment `{text}` in {block}")),
        None => Ok(found),
    }
}

/// `lanes.*.data.low` for a line that assigns `self.lanes[i].data.next.low`.
fn target(line: &str) -> Option<String> {
    let (before, after) = line.split_once(".next")?;
    let path = [before.rsplit_once("self.")?.1, after.split(' ').next()?].concat();
    let parts = path.split('[').map(|part| part.split_once(']').map_or(part, |(_, rest)| rest));
    Some(parts.collect::<Vec<_>>().join(".*"))
}

/// The functions of `file` that are kernels and use `.index()` other than to compare, to match or
/// to select bits. The tree drops the call, so arithmetic on it would be as narrow as the signal.
pub fn misuses_of_index(file: &syn::File) -> Vec<String> {
    let mut scan = IndexScan::default();
    scan.visit_file(file);
    scan.misuses
}

#[derive(Default)]
struct IndexScan {
    block: String,
    misuses: Vec<String>,
}

impl IndexScan {
    /// Visits a place where an index may stand.
    fn allow(&mut self, expression: &Expr) {
        match expression {
            Expr::MethodCall(call) if call.method == "index" => self.visit_expr(&call.receiver),
            other => self.visit_expr(other),
        }
    }
}

impl Visit<'_> for IndexScan {
    fn visit_item_impl(&mut self, item: &syn::ItemImpl) {
        if let syn::Type::Path(name) = &*item.self_ty {
            self.block = name.path.segments[0].ident.to_string();
        }
        visit::visit_item_impl(self, item);
    }

    fn visit_item_fn(&mut self, _: &syn::ItemFn) {}

    fn visit_impl_item_fn(&mut self, function: &syn::ImplItemFn) {
        if function.attrs.iter().any(|attribute| attribute.path().is_ident("hdl_gen")) {
            self.visit_block(&function.block);
        }
    }

    fn visit_expr_binary(&mut self, binary: &syn::ExprBinary) {
        use BinOp::{Eq, Ge, Gt, Le, Lt, Ne};
        if let Eq(_) | Ne(_) | Lt(_) | Le(_) | Gt(_) | Ge(_) = binary.op {
            self.allow(&binary.left);
            self.allow(&binary.right);
        } else {
            visit::visit_expr_binary(self, binary);
        }
    }

    fn visit_expr_match(&mut self, choice: &syn::ExprMatch) {
        self.allow(&choice.expr);
        choice.arms.iter().for_each(|arm| self.visit_arm(arm));
    }

    fn visit_expr_method_call(&mut self, call: &ExprMethodCall) {
        if call.method == "index" {
            self.misuses.push(self.block.clone());
        }
        let selects = ["get_bit", "get_bits", "replace_bit"].iter().any(|name| call.method == name);
        self.visit_expr(&call.receiver);
        for (place, argument) in call.args.iter().enumerate() {
            if selects && place == 0 { self.allow(argument) } else { self.visit_expr(argument) }
        }
    }
}
