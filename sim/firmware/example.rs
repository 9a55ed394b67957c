//! The bundled example firmware.

use std::fs;

use softfx2::firmware::Firmware;

use crate::support::sdcc::compile;
use crate::support::tools::project_path;

#[test]
#[ignore = "needs SDCC"]
fn the_bundled_image_is_what_the_command_in_its_source_builds() {
    let path = project_path("src/firmware/example/echo.c");
    let source = fs::read_to_string(&path).unwrap();
    let command = source.lines().find_map(|line| line.split_once(" sdcc ")).unwrap().1;
    let options: Vec<&str> = command.trim_end_matches("echo.c").split_whitespace().collect();
    assert!(
        compile(&path, &options) == Firmware::example(),
        "echo.ihx is stale, or this is not the version of SDCC that echo.c names"
    );
}

#[test]
#[ignore = "needs SDCC"]
fn so_is_the_self_tests() {
    let committed = Firmware::read(project_path("src/selftest/firmware.ihx")).unwrap();
    assert!(compile(&project_path("src/selftest/firmware.c"), &[]) == committed);
}

#[test]
#[ignore = "needs SDCC"]
fn so_are_the_workloads_of_the_benchmark() {
    for (name, options) in [("idle", &[][..]), ("busy", &["--xram-loc", "0x2000"])] {
        let source = project_path(&format!("src/benchmark/workloads/{name}.c"));
        assert!(compile(&source, options) == Firmware::read(source.with_extension("ihx")).unwrap());
    }
}
