//! The part of the build script that compiles the preload library, which the binary embeds.

use std::error::Error;
use std::path::Path;
use std::{env, fs};

const FOLDER: &str = "src/bridge/preload";

/// Leaves `preload.so` in `OUT_DIR` and sets `cfg(preload)`, if the target can use the library.
pub fn compile() -> Result<(), Box<dyn Error>> {
    println!("cargo::rustc-check-cfg=cfg(preload)");
    println!("cargo::rerun-if-changed={FOLDER}");
    if env::var("CARGO_CFG_TARGET_OS")? != "linux" || env::var("CARGO_CFG_TARGET_ENV")? != "gnu" {
        return Ok(());
    }

    let mut sources = Vec::new();
    for entry in fs::read_dir(FOLDER)? {
        sources.push(entry?.path());
    }
    sources.retain(|path| path.extension().is_some_and(|extension| extension == "c"));
    sources.sort();

    let output = (cc::Build::new().try_get_compiler()?.to_command())
        .args(["-std=gnu11", "-shared", "-fPIC", "-fvisibility=hidden", "-pthread"])
        // Wrappers call each other, which must not lead through another preloaded library.
        .arg("-Wl,-Bsymbolic-functions")
        // Programs pass NULL where the C library's headers forbid it, and the kernel copes.
        .arg("-fno-delete-null-pointer-checks")
        .args(sources)
        .args(["-ldl", "-o"])
        .arg(Path::new(&env::var("OUT_DIR")?).join("preload.so"))
        .output()
        .map_err(|error| format!("cannot run the C compiler: {error}"))?;
    if output.status.success() {
        println!("cargo::rustc-cfg=preload");
    } else {
        // The other commands are still of use.
        println!("cargo::warning=`softfx2 exec` is left out, as its library does not compile:");
        for line in String::from_utf8_lossy(&output.stderr).lines() {
            println!("cargo::warning={line}");
        }
    }
    Ok(())
}
