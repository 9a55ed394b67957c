//! What keeps the chip's source and its Verilog readable.

use std::collections::{BTreeMap, BTreeSet};

use softfx2::internals::{ChipOptions, chip_verilog};

use crate::support::tools::{project_path, rust_sources};

/// Each block and interface of the chip and the cells, with the folder that it is in.
fn blocks() -> Vec<(&'static str, syn::ItemStruct)> {
    let mut found = Vec::new();
    for folder in ["src/chip", "src/cells"] {
        for (_, source) in rust_sources(folder) {
            for item in syn::parse_file(&source).unwrap().items {
                let syn::Item::Struct(item) = item else { continue };
                if derives(&item, "LogicBlock") || derives(&item, "LogicInterface") {
                    found.push((folder, item));
                }
            }
        }
    }
    assert!(found.len() > 100);
    found
}

fn derives(item: &syn::ItemStruct, name: &str) -> bool {
    let mut lists = item.attrs.iter().filter_map(|attribute| attribute.meta.require_list().ok());
    lists.any(|list| list.tokens.to_string().contains(name))
}

fn doc(attributes: &[syn::Attribute]) -> String {
    let values = attributes.iter().filter_map(|attribute| attribute.meta.require_name_value().ok());
    let lines = values.filter_map(|doc| match &doc.value {
        syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(line), .. }) => Some(line.value()),
        _ => None,
    });
    lines.collect()
}

#[test]
fn every_port_has_its_line() {
    for (_, block) in blocks() {
        for port in block.fields.iter().filter(|it| matches!(it.vis, syn::Visibility::Public(_))) {
            let name = port.ident.as_ref().unwrap();
            assert_ne!(doc(&port.attrs), "", "{}.{name}", block.ident);
        }
    }
}

#[test]
fn every_block_of_the_chip_cites_its_source() {
    for (folder, block) in blocks() {
        let cites = ["(TRM ", "(USB 2.0, ", "(ULPI 1.1, ", "(FX2LP data sheet"];
        let is_cited = cites.iter().any(|source| doc(&block.attrs).contains(source));
        let must = folder == "src/chip" && derives(&block, "LogicBlock");
        assert!(is_cited || !must, "{}", block.ident);
    }
}

#[test]
fn no_module_has_a_hundred_ports() {
    let verilog = chip_verilog(&ChipOptions::default()).unwrap();
    let mut most = 0;
    for module in verilog.split("\nmodule ").skip(1) {
        let is_port =
            |line: &&str| line.starts_with("    input ") || line.starts_with("    output ");
        let ports = module.lines().filter(is_port).count();
        assert!(ports < 100, "{} has {ports}", module.split(' ').next().unwrap());
        most = most.max(ports);
    }
    assert!(most > 50);
}

/// Within each folder of `src/chip`, its own included.
#[test]
fn the_chips_imports_have_no_circle() {
    let mut imports: BTreeMap<Vec<String>, BTreeSet<Vec<String>>> = BTreeMap::new();
    for (path, source) in rust_sources("src/chip") {
        let path = path.strip_prefix(project_path("src/chip")).unwrap().with_extension("");
        let parts = path.iter().map(|part| part.to_string_lossy().into_owned());
        let own: Vec<_> = parts.filter(|part| part != "mod").collect();
        let parent = &own[..own.len().saturating_sub(1)];
        for (start, base) in [("use super::", parent), ("crate::chip::", &[])] {
            for rest in source.split(start).skip(1) {
                let name =
                    rest.split(|it: char| !it.is_alphanumeric() && !"_:".contains(it)).next();
                let used = [base, &name.unwrap().split("::").map(String::from).collect::<Vec<_>>()]
                    .concat();
                let shared = own.iter().zip(&used).take_while(|(one, other)| one == other).count();
                if shared < own.len() {
                    let is_module = used[shared].starts_with(char::is_lowercase);
                    assert!(is_module, "{own:?} imports {used:?} from a module above it");
                    imports
                        .entry(own[..=shared].into())
                        .or_default()
                        .insert(used[..=shared].into());
                }
            }
        }
    }
    assert!(imports.len() > 50);
    loop {
        let left: BTreeSet<_> = imports.keys().cloned().collect();
        imports.retain(|_, used| !used.is_disjoint(&left));
        if imports.len() == left.len() {
            return assert!(left.is_empty(), "a circle is among {left:?}");
        }
    }
}
