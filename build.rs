//! Collects what rust-hdl cannot tell about the logic's structs.
//!
//! Their names, their doc comments and their kernels' comments go into the exported Verilog. Their ports go into `parts!`.

#[path = "src/bridge/preload/compile.rs"]
mod preload;
#[path = "src/export/scan.rs"]
mod scan;

use std::collections::HashMap;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

const LOGIC_FOLDERS: [&str; 3] = ["src/board", "src/cells", "src/chip"];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    preload::compile()?;

    let mut files = Vec::new();
    for folder in LOGIC_FOLDERS {
        println!("cargo::rerun-if-changed={folder}");
        find_sources(Path::new(folder), &mut files)?;
    }
    files.sort();

    let out = PathBuf::from(env::var("OUT_DIR")?);
    let mut table = String::from("&[\n");
    let mut homes = HashMap::new();
    for path in &files {
        // A file that does not parse is left to the compiler, whose message is better.
        let source = fs::read_to_string(path)?.replace('\r', "");
        let Ok(file) = syn::parse_file(&source) else { continue };
        if let Some(block) = scan::misuses_of_index(&file).first() {
            let rule = "may only be compared, be matched or select bits";
            return Err(format!("{}: in {block}, an `.index()` {rule}", path.display()).into());
        }
        for item in file.items {
            let syn::Item::Struct(item) = item else { continue };
            if !is_logic(&item) {
                continue;
            }
            let fields: Vec<(String, String)> = (item.fields.iter())
                .filter_map(|field| Some((field.ident.as_ref()?.to_string(), doc(&field.attrs))))
                .filter(|(name, _)| !name.starts_with('_'))
                .collect();
            let (name, doc) = (item.ident.to_string(), doc(&item.attrs));
            // rust-hdl shows no type's path, so a bundle is known by its name and a block by its fields.
            let names: Vec<_> = fields.iter().map(|(name, _)| name.as_str()).collect();
            let is_block = derives(&item).iter().any(|it| it == "LogicBlock");
            let keys = [format!("the name {name}")].into_iter();
            for key in keys.chain(is_block.then(|| format!("the fields {names:?}"))) {
                if let Some(other) = homes.insert(key.clone(), path) {
                    let (one, other) = (path.display(), other.display());
                    return Err(format!("structs in {one} and {other} both have {key}").into());
                }
            }
            let comments = scan::comments(&source, &name)?;
            let lists = format!("fields: &{fields:?}, comments: &{comments:?}");
            writeln!(table, "Documented {{ name: {name:?}, doc: {doc:?}, {lists} }},")?;
            fs::write(out.join(format!("{name}.rs")), test_of_ports(&item))?;
        }
    }
    fs::write(out.join("documented.rs"), table + "]\n")?;
    Ok(())
}

fn derives(item: &syn::ItemStruct) -> Vec<String> {
    let lists = item.attrs.iter().filter(|attribute| attribute.path().is_ident("derive"));
    let lists = lists.filter_map(|attribute| attribute.meta.require_list().ok());
    lists.flat_map(|list| list.tokens.clone()).map(|token| token.to_string()).collect()
}

fn is_logic(item: &syn::ItemStruct) -> bool {
    derives(item).iter().any(|name| name.starts_with("Logic"))
}

/// A closure that asks each public field of the struct for news.
fn test_of_ports(item: &syn::ItemStruct) -> String {
    let ports = item.fields.iter().filter(|field| matches!(field.vis, syn::Visibility::Public(_)));
    let tests = ports.filter_map(|port| Some(format!("block.{}.has_news()", port.ident.as_ref()?)));
    format!("|block: &Self| {}", tests.collect::<Vec<_>>().join(" || "))
}

fn find_sources(folder: &Path, files: &mut Vec<PathBuf>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            find_sources(&path, files)?;
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            files.push(path);
        }
    }
    Ok(())
}

fn doc(attributes: &[syn::Attribute]) -> String {
    let lines = attributes.iter().filter(|attribute| attribute.path().is_ident("doc"));
    let lines =
        lines.filter_map(|attribute| match &attribute.meta.require_name_value().ok()?.value {
            syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(line), .. }) => {
                Some(line.value().trim().to_owned())
            }
            _ => None,
        });
    lines.collect::<Vec<_>>().join("\n")
}
