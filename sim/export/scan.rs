//! What the build reads from the kernels' source.

#[path = "../../src/export/scan.rs"]
mod of_build;

use softfx2::internals::{ChipOptions, chip_verilog};

fn source(kernel: &str) -> String {
    format!(
        "impl Logic for Block {{\n    #[hdl_gen]\n    fn update(&mut self) {{\n{kernel}\n    }}\n}}\n"
    )
}

#[test]
fn an_index_may_only_be_compared_matched_or_used_to_select() {
    let misuses = |kernel: &str| {
        let kernel = kernel.replace('X', "self.x.val().index()");
        of_build::misuses_of_index(&syn::parse_file(&source(&kernel)).unwrap())
    };
    for kernel in ["a = X == 3;", "a = 3 - i >= X;", "match X { _ => {} }", "a = b.get_bit(X);"] {
        assert_eq!(misuses(kernel), [""; 0], "{kernel}");
    }
    for kernel in [
        "a = X + 1 == 4;",
        "a = 1 + X == 4;",
        "a = (X) << 1;",
        "match 2 * X { _ => {} }",
        "a = b.get_bit(X + 1);",
        "a = X.to_bits();",
    ] {
        assert_eq!(misuses(kernel), ["Block"], "{kernel}");
    }
}

#[test]
fn a_sentence_goes_with_the_next_assignment_and_a_heading_with_none() {
    let kernel =
        "// A heading\nself.a.next = b;\n// Two\n// lines.\nif c {\nself.d[3 - i].e.next.f = g;\n}";
    let found = of_build::comments(&source(kernel), "Block").unwrap();
    assert_eq!(found, [("d.*.e.f".into(), "Two\nlines.".into())]);
    let error = of_build::comments(&source("// Too late."), "Block").unwrap_err();
    assert!(error.contains("Too late."), "{error}");
}

#[test]
fn every_sentence_in_the_chips_kernels_is_in_the_verilog() {
    let verilog = chip_verilog(&ChipOptions::default()).unwrap();
    let mut count = 0;
    for (path, source) in crate::support::tools::rust_sources("src/chip") {
        let kernels = source.split("#[hdl_gen]").skip(1);
        let lines = kernels.flat_map(|kernel| kernel.lines().take_while(|line| *line != "}"));
        for line in lines.map(str::trim).filter(|it| it.starts_with("// ") && it.ends_with('.')) {
            assert!(verilog.contains(line), "{}: {line}", path.display());
            count += 1;
        }
    }
    assert!(count > 80, "only {count}");
}
