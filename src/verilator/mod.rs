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
use libloading::Library;

use crate::cache::checksum;
use crate::output::OutputFiles;

const BUILT: &str = "model.so";

const VERILATOR_FLAGS: &[&str] = &["--cc", "-O3", "-Wno-fatal", "-Wno-lint", "-Wno-style"];

const COMPILER_FLAGS: &[&str] =
    &["-std=c++17", "-fPIC", "-fvisibility=hidden", "-fno-stack-protector", "-pthread", "-w"];

/// For the code that runs in every clock. The rest is compiled without optimisation.
pub const OPTIMISED: &str = "-O2";
/// Takes a third of the time, which pays for a design that runs once, and briefly.
pub const HASTY: &str = "-Og";

/// What a shared library is made from.
pub struct Job {
    /// Each after its path in the folder where the tools run.
    pub files: Vec<(String, String)>,
    pub verilator_arguments: Vec<String>,
    pub compiler_arguments: Vec<String>,
    /// The C++ that comes before the model's code, and is optimised with it.
    pub prologue: &'static str,
    pub level: &'static str,
}

/// The programs that turn Verilog into a shared library.
pub struct Toolchain {
    verilator: &'static str,
    compiler: OsString,
    /// Verilator's headers and run-time sources.
    include: PathBuf,
    versions: String,
}

/// The tools of this machine, or a message that says what `user` lacks.
pub fn find(user: &str) -> Result<&'static Toolchain> {
    static FOUND: LazyLock<Result<Toolchain>> = LazyLock::new(Toolchain::search);
    FOUND.as_ref().map_err(|error| anyhow!("{user} {error}"))
}

impl Toolchain {
    fn search() -> Result<Self> {
        let (verilator, version) = ["verilator", "verilator-cli"]
            .into_iter()
            .find_map(|name| Some((name, run(Command::new(name).arg("--version")).ok()?)))
            .context("needs `verilator` on PATH")?;
        ensure!(
            !version.starts_with("Verilator 3.") && !version.starts_with("Verilator 4."),
            "needs version 5 or later, not {}",
            version.trim()
        );
        let compiler = env::var_os("CXX").unwrap_or_else(|| "c++".into());
        let compiler_version = run(Command::new(&compiler).arg("--version"))
            .with_context(|| format!("needs the C++ compiler `{}`", compiler.display()))?;
        let root = run(Command::new(verilator).args(["--getenv", "VERILATOR_ROOT"]))?;
        let include = Path::new(root.trim()).join("include");
        Ok(Self { verilator, compiler, include, versions: version + &compiler_version })
    }

    /// Runs Verilator alone on `files`, in `folder`. The model's C++ is then in `model`.
    pub fn translate(
        &self,
        folder: &Path,
        files: &[(String, String)],
        arguments: &[String],
    ) -> Result<()> {
        let mut written = OutputFiles::default();
        files.iter().try_for_each(|(path, text)| written.write(&folder.join(path), text))?;
        written.commit()?;
        let mut command = Command::new(self.verilator);
        run(command
            .current_dir(folder)
            .args(VERILATOR_FLAGS)
            .args(["--Mdir", "model"])
            .args(arguments))
        .map(drop)
    }

    /// The library for `job`, which is built unless the cache has it whole. It is never unloaded.
    pub fn library(&self, job: &Job) -> Result<&'static Library> {
        let cache = crate::cache::folder()?.join("verilator");
        let path = cache.join(self.key(job)).with_extension("so");
        if !is_whole(&path) {
            let cannot_write =
                || format!("cannot write to the cache directory {}", cache.display());
            fs::create_dir_all(&cache).with_context(cannot_write)?;
            // Whoever waits here finds the library built. The rename shows it whole or not at all.
            let lock = File::create(path.with_extension("lock")).with_context(cannot_write)?;
            lock.lock().with_context(cannot_write)?;
            if !is_whole(&path) {
                let directory = tempfile::tempdir_in(&cache).with_context(cannot_write)?;
                let built = directory.path().join(BUILT);
                self.build(directory.path(), job)?;
                let sum = fs::read(&built).map(|bytes| checksum(&bytes));
                sum.and_then(|sum| fs::write(path.with_extension("sum"), sum))
                    .and_then(|()| fs::rename(built, &path))
                    .with_context(cannot_write)?;
            }
        }
        // SAFETY: we have built it, and its initialisers are those of Verilator's run-time library.
        let library = unsafe { Library::new(&path) };
        Ok(Box::leak(Box::new(library.with_context(|| format!("cannot load {}", path.display()))?)))
    }

    fn key(&self, job: &Job) -> String {
        let files = job.files.iter().flat_map(|(path, text)| [&**path, text]);
        let arguments = job.verilator_arguments.iter().chain(&job.compiler_arguments);
        let texts = [job.prologue, &self.versions, env::consts::ARCH, job.level];
        let mut all = [&texts, VERILATOR_FLAGS, COMPILER_FLAGS].concat();
        all.extend(files.chain(arguments.map(String::as_str)));
        checksum(all.join("\0").as_bytes())
    }

    fn build(&self, directory: &Path, job: &Job) -> Result<()> {
        self.translate(directory, &job.files, &job.verilator_arguments)?;
        write_units(directory, job.prologue)?;
        let compiler = || {
            let mut command = Command::new(&self.compiler);
            command.current_dir(directory).args(COMPILER_FLAGS).args(&job.compiler_arguments);
            command.arg("-Imodel");
            command.arg("-I").arg(&self.include).arg("-I").arg(self.include.join("vltstd"));
            command
        };
        thread::scope(|scope| {
            let cold = scope.spawn(|| run(compiler().args(["-c", "cold.cpp"])));
            run(compiler().args([job.level, "-c", "hot.cpp"]))?;
            cold.join().expect("running a command does not panic")
        })?;
        // Of an inline function that both have, the linker keeps the first.
        run(compiler().args(["-shared", "hot.o", "cold.o", "-o", BUILT]))?;
        Ok(())
    }
}

/// Loading a library that has been cut short could crash the process.
fn is_whole(library: &Path) -> bool {
    let both = fs::read(library).ok().zip(fs::read_to_string(library.with_extension("sum")).ok());
    both.is_some_and(|(bytes, sum)| checksum(&bytes) == sum)
}

/// Gathers all sources into `hot.cpp` and `cold.cpp`, so that the headers are read only twice.
fn write_units(directory: &Path, prologue: &str) -> Result<()> {
    let mut sources = Vec::new();
    for entry in fs::read_dir(directory.join("model"))? {
        sources.push(entry?.file_name().to_string_lossy().into_owned());
    }
    sources.retain(|name| name.ends_with(".cpp"));
    sources.sort();
    let (mut cold, hot): (Vec<_>, Vec<_>) =
        sources.into_iter().partition(|name| name.contains("__Slow") || name.contains("__Syms"));
    cold.extend(["verilated.cpp".into(), "verilated_threads.cpp".into()]);
    // A model with public signals needs it.
    cold.extend(
        cold.iter()
            .chain(&hot)
            .any(|name| name.contains("__Dpi"))
            .then(|| "verilated_dpi.cpp".into()),
    );
    for (unit, prologue, names) in [("hot.cpp", prologue, hot), ("cold.cpp", "", cold)] {
        let text: String = names.iter().map(|name| format!("#include \"{name}\"\n")).collect();
        fs::write(directory.join(unit), prologue.to_owned() + &text)?;
    }
    Ok(())
}

/// The standard output of `command`, which must succeed.
fn run(command: &mut Command) -> Result<String> {
    let program = command.get_program().display().to_string();
    let output = command.output().with_context(|| format!("cannot run `{program}`"))?;
    let messages = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "`{program}` failed:\n{}", messages.trim_end());
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}
