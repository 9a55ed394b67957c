//! Finds Verilator and a C++ compiler, and keeps what they build in the user's cache directory.
//!
//! The compiler is called directly. Verilator's makefiles would need `make`, and fail in a
//! directory whose path has a space.

use std::env;
use std::ffi::OsString;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;
use std::thread;

use anyhow::{Context, Result, anyhow, ensure};

use super::{Inputs, Outputs};

const SHIM: &str = include_str!("shim.cpp");

const VERILATOR_FLAGS: &[&str] = &[
    "--cc",
    "--top-module",
    "softfx2",
    "-O3",
    "--x-assign",
    "fast",
    "--x-initial",
    "fast",
    "-Wno-fatal",
    "-Wno-lint",
    "-Wno-style",
];

const COMPILER_FLAGS: &[&str] =
    &["-std=c++17", "-fPIC", "-fvisibility=hidden", "-fno-stack-protector", "-pthread", "-w"];

/// For the code that runs in every clock. The rest is compiled without optimisation.
pub const OPTIMISED: &str = "-O2";
/// Takes a third of the time, which pays for a design that runs once, and briefly.
pub const HASTY: &str = "-Og";

/// Comes before the model's code. Most of the chip is idle in any clock, and that code is far
/// larger than a processor's instruction cache, so it pays to keep each `if`'s body out of line.
const HOT_PROLOGUE: &str = "\
#include \"shim.cpp\"
#include \"Vsoftfx2__Syms.h\"
#define if(...) if (__builtin_expect_with_probability(!!(__VA_ARGS__), 1, 0.01))
";

/// The programs that turn Verilog into a shared library.
pub struct Toolchain {
    verilator: &'static str,
    compiler: OsString,
    /// Verilator's headers and run-time sources.
    include: PathBuf,
    versions: String,
}

/// The tools of this machine, or what is missing.
pub fn find() -> Result<&'static Toolchain> {
    static FOUND: LazyLock<Result<Toolchain>> = LazyLock::new(Toolchain::search);
    FOUND.as_ref().map_err(|error| anyhow!("{error}"))
}

impl Toolchain {
    fn search() -> Result<Self> {
        let (verilator, version) = ["verilator", "verilator-cli"]
            .into_iter()
            .find_map(|name| Some((name, run(Command::new(name).arg("--version")).ok()?)))
            .context("the Verilator engine needs `verilator` on PATH")?;
        ensure!(
            !version.starts_with("Verilator 3.") && !version.starts_with("Verilator 4."),
            "the Verilator engine needs version 5 or later, not {}",
            version.trim()
        );
        let compiler = env::var_os("CXX").unwrap_or_else(|| "c++".into());
        let compiler_version =
            run(Command::new(&compiler).arg("--version")).with_context(|| {
                format!("the Verilator engine needs the C++ compiler `{}`", compiler.display())
            })?;
        let root = run(Command::new(verilator).args(["--getenv", "VERILATOR_ROOT"]))?;
        let include = Path::new(root.trim()).join("include");
        Ok(Self { verilator, compiler, include, versions: version + &compiler_version })
    }

    /// The shared library for `verilog`, which is built unless the cache has it.
    pub fn library(&self, verilog: &str, flags: &[&str], level: &str) -> Result<PathBuf> {
        let cache = crate::cache::folder()?.join("verilator");
        let library = cache.join(self.key(verilog, flags, level)).with_extension("so");
        if library.exists() {
            return Ok(library);
        }
        let cannot_write = || format!("cannot write to the cache directory {}", cache.display());
        fs::create_dir_all(&cache).with_context(cannot_write)?;
        // Whoever waits here finds the library built. The rename shows it whole or not at all.
        let lock = File::create(library.with_extension("lock")).with_context(cannot_write)?;
        lock.lock().with_context(cannot_write)?;
        if !library.exists() {
            let directory = tempfile::tempdir_in(&cache).with_context(cannot_write)?;
            self.build(directory.path(), verilog, flags, level)
                .context("cannot compile the chip")?;
            fs::rename(directory.path().join("chip.so"), &library).with_context(cannot_write)?;
        }
        Ok(library)
    }

    fn key(&self, verilog: &str, flags: &[&str], level: &str) -> String {
        let ports = ports_header();
        let texts = [verilog, SHIM, HOT_PROLOGUE, &ports, &self.versions, env::consts::ARCH, level];
        let all = [&texts, flags, VERILATOR_FLAGS, COMPILER_FLAGS].concat().join("\0");
        format!("{:021x}", crc::Crc::<u128>::new(&crc::CRC_82_DARC).checksum(all.as_bytes()))
    }

    fn build(&self, directory: &Path, verilog: &str, flags: &[&str], level: &str) -> Result<()> {
        fs::write(directory.join("softfx2.v"), verilog)?;
        fs::write(directory.join("shim.cpp"), SHIM)?;
        fs::write(directory.join("ports.h"), ports_header())?;
        run(Command::new(self.verilator)
            .current_dir(directory)
            .args(VERILATOR_FLAGS)
            .args(flags)
            .args(["--Mdir", "model", "softfx2.v"]))?;

        let coverage = flags.iter().any(|flag| flag.starts_with("--coverage"));
        write_units(directory, coverage)?;
        let compiler = || {
            let mut command = Command::new(&self.compiler);
            command.current_dir(directory).args(COMPILER_FLAGS);
            command.arg(format!("-DVM_COVERAGE={}", u8::from(coverage))).arg("-Imodel");
            command.arg("-I").arg(&self.include).arg("-I").arg(self.include.join("vltstd"));
            command
        };
        thread::scope(|scope| {
            let cold = scope.spawn(|| run(compiler().args(["-c", "cold.cpp"])));
            run(compiler().args([level, "-c", "hot.cpp"]))?;
            cold.join().expect("running a command does not panic")
        })?;
        // Of an inline function that both have, the linker keeps the first.
        run(compiler().args(["-shared", "hot.o", "cold.o", "-o", "chip.so"]))?;
        Ok(())
    }
}

/// Gathers all sources into `hot.cpp` and `cold.cpp`, so that the headers are read only twice.
fn write_units(directory: &Path, coverage: bool) -> Result<()> {
    let mut sources = Vec::new();
    for entry in fs::read_dir(directory.join("model"))? {
        sources.push(entry?.file_name().to_string_lossy().into_owned());
    }
    sources.retain(|name| name.ends_with(".cpp"));
    sources.sort();
    let (mut cold, hot): (Vec<_>, Vec<_>) =
        sources.into_iter().partition(|name| name.contains("__Slow") || name.contains("__Syms"));
    cold.extend(["verilated.cpp".into(), "verilated_threads.cpp".into()]);
    cold.extend(coverage.then(|| "verilated_cov.cpp".into()));
    for (unit, prologue, names) in [("hot.cpp", HOT_PROLOGUE, hot), ("cold.cpp", "", cold)] {
        let text: String = names.iter().map(|name| format!("#include \"{name}\"\n")).collect();
        fs::write(directory.join(unit), prologue.to_owned() + &text)?;
    }
    Ok(())
}

/// The C++ twins of [`Inputs`] and [`Outputs`], and the functions that copy them.
fn ports_header() -> String {
    fn lines(ports: &[(&str, usize)], line: impl Fn(&str, usize) -> String) -> String {
        ports.iter().map(|(name, bytes)| format!("    {};\n", line(name, bytes * 8))).collect()
    }
    let field = |name: &str, width| format!("uint{width}_t {name}");
    format!(
        "struct Inputs {{\n{}}};\nstruct Outputs {{\n{}}};\n\
         static void apply(const Inputs& inputs, Vsoftfx2& model) {{\n{}}}\n\
         static void sample(const Vsoftfx2& model, Outputs& outputs) {{\n{}}}\n",
        lines(Inputs::PORTS, field),
        lines(Outputs::PORTS, field),
        lines(Inputs::PORTS, |name, _| format!("model.{name} = inputs.{name}")),
        lines(Outputs::PORTS, |name, _| format!("outputs.{name} = model.{name}")),
    )
}

/// The standard output of `command`, which must succeed.
fn run(command: &mut Command) -> Result<String> {
    let program = command.get_program().display().to_string();
    let output = command.output().with_context(|| format!("cannot run `{program}`"))?;
    let messages = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "`{program}` failed:\n{}", messages.trim_end());
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}
