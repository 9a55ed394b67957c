//! The crate as a user gets it: packaged, unpacked elsewhere and installed.

use std::fs;
use std::path::Path;
use std::process::Command;

use tempfile::TempDir;

use crate::support::tools::{project_path, run, search_path, softfx2, tool};

fn cargo(folder: &Path, target: &Path) -> Command {
    let mut command = Command::new(env!("CARGO"));
    command.current_dir(folder).env("CARGO_TARGET_DIR", target);
    command
}

/// Copies what is compiled already, but nothing of this crate, which must be built afresh.
fn borrow_dependencies(target: &Path) {
    let ours = Path::new(env!("CARGO_BIN_EXE_softfx2")).parent().unwrap();
    for part in [".fingerprint", "build", "deps"] {
        let entries = fs::read_dir(ours.join(part)).unwrap().map(Result::unwrap);
        let dependencies = entries.filter(|entry| {
            let name = entry.file_name().to_string_lossy().into_owned();
            !name.contains("softfx2-") && !name.starts_with("sim-")
        });
        let destination = target.join("debug").join(part);
        fs::create_dir_all(&destination).unwrap();
        run(tool("cp").arg("-pR").args(dependencies.map(|entry| entry.path())).arg(destination));
    }
}

/// It depends on nothing but the package, whose lock file and profiles spare a second compilation.
fn the_example_runs_as_a_crate_of_its_own(root: &Path, package: &Path, target: &Path) {
    let folder = root.join("analyser");
    fs::create_dir_all(folder.join("src")).unwrap();
    fs::copy(package.join("examples/embed.rs"), folder.join("src/main.rs")).unwrap();
    fs::copy(package.join("Cargo.lock"), folder.join("Cargo.lock")).unwrap();
    let ours = fs::read_to_string(project_path("Cargo.toml")).unwrap();
    let manifest = format!(
        "[package]\nname = \"analyser\"\nedition = \"2024\"\n[dependencies]\nsoftfx2.path = {package:?}\n{}",
        &ours[ours.find("[profile.dev]").unwrap()..]
    );
    fs::write(folder.join("Cargo.toml"), manifest).unwrap();
    let mut command = cargo(&folder, target);
    command.args([
        "run",
        "--config",
        "profile.dev.package.softfx2.opt-level=0",
        "--",
        "analyser.v",
    ]);
    let printed = run(command.env("CARGO_INCREMENTAL", "0"));
    assert!(
        printed.contains("65536 words count up, at 5") && printed.contains("256 samples"),
        "{printed}"
    );
    let lint = ["--lint-only", "-Wall", "-Wno-DECLFILENAME", "-Wno-UNUSEDSIGNAL", "analyser.v"];
    run(tool("verilator").current_dir(&folder).args(lint));
}

#[test]
#[ignore = "compiles the crate again"]
fn the_packaged_crate_installs_generates_simulates_and_is_embedded() {
    let folder = TempDir::new().unwrap();
    let (root, target) = (folder.path(), folder.path().join("target"));
    let name = concat!("softfx2-", env!("CARGO_PKG_VERSION"));
    run(cargo(&project_path(""), &target).args([
        "package",
        "--allow-dirty",
        "--no-verify",
        "--locked",
    ]));
    run(tool("tar").current_dir(root).args(["xzf", &format!("target/package/{name}.crate")]));

    borrow_dependencies(&target);
    let mut install = cargo(&root.join(name), &target);
    install.args(["install", "--path", ".", "--debug", "--locked", "--root"]).arg(root);
    // Optimising the crate would take minutes, and the native engine hardly needs it.
    install.args(["--config", "profile.dev.package.softfx2.opt-level=0"]);
    run(install.env("CARGO_INCREMENTAL", "0"));
    the_example_runs_as_a_crate_of_its_own(root, &root.join(name), &target);
    fs::remove_dir_all(root.join(name)).unwrap();

    let installed = |arguments: &[&str]| {
        let mut command = Command::new(root.join("bin/softfx2"));
        run(command.current_dir(root).env("PATH", search_path()).args(arguments))
    };
    let files = installed(&["generate"]);
    assert_eq!(files, run(softfx2().current_dir(&target).arg("generate")));
    for file in files.lines() {
        assert!(
            fs::read(root.join(file)).unwrap() == fs::read(target.join(file)).unwrap(),
            "{file}"
        );
    }
    let result: serde_json::Value = serde_json::from_str(&installed(&["sim", "--json"])).unwrap();
    assert_eq!(result["product"], "EP1 echo");
    if cfg!(target_os = "linux") {
        assert_eq!(installed(&["exec", "--", "ls", "/dev/bus/usb/001"]), "002\n");
    }
}
