//! The engine that runs Verilog, as a shared library that Verilator has made of it.

use std::collections::HashMap;
use std::ffi::c_void;
use std::sync::{LazyLock, Mutex, PoisonError};

use anyhow::{Context, Result};

use super::{Engine, Inputs, Outputs};
use crate::chip::ChipOptions;
use crate::export::chip_verilog;
use crate::verilator::{self, Job, Toolchain};

const SHIM: &str = include_str!("shim.cpp");

const FLAGS: &[&str] =
    &["--top-module", "softfx2", "--x-assign", "fast", "--x-initial", "fast", "softfx2.v"];

/// Comes before the model's code. Most of the chip is idle in any clock, and that code is far
/// larger than a processor's instruction cache, so it pays to keep each `if`'s body out of line.
const HOT_PROLOGUE: &str = "\
#include \"shim.cpp\"
#include \"Vsoftfx2__Syms.h\"
#define if(...) if (__builtin_expect_with_probability(!!(__VA_ARGS__), 1, 0.01))
";

pub fn toolchain() -> Result<&'static Toolchain> {
    verilator::find("the Verilator engine")
}

/// A compiled design, from which any number of chips can be started.
#[derive(Clone, Copy)]
pub struct Compiled {
    new: unsafe extern "C" fn() -> *mut c_void,
    evaluate: unsafe extern "C" fn(*mut c_void, *const Inputs, *mut Outputs),
    delete: unsafe extern "C" fn(*mut c_void),
}

impl Compiled {
    /// The exported chip.
    pub fn chip(options: &ChipOptions) -> Result<Self> {
        static KNOWN: LazyLock<Mutex<HashMap<ChipOptions, Compiled>>> =
            LazyLock::new(Mutex::default);
        let known = || KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(compiled) = known().get(options) {
            return Ok(*compiled);
        }
        let compiled = Self::verilog(&chip_verilog(options)?, &[])?;
        known().insert(options.clone(), compiled);
        Ok(compiled)
    }

    /// Any Verilog whose module `softfx2` has the chip's ports. `flags`, such as `-DNAME`, go to
    /// Verilator.
    pub fn verilog(text: &str, flags: &[&str]) -> Result<Self> {
        Self::at_level(text, flags, verilator::OPTIMISED)
    }

    /// The same for one short run: it compiles sooner, and runs slower.
    pub fn hastily(text: &str) -> Result<Self> {
        Self::at_level(text, &[], verilator::HASTY)
    }

    fn at_level(text: &str, flags: &[&str], level: &'static str) -> Result<Self> {
        let files = [("softfx2.v", text), ("shim.cpp", SHIM), ("ports.h", &ports_header())];
        let job = Job {
            files: files.map(|(path, text)| (path.into(), text.into())).into(),
            verilator_arguments: FLAGS.iter().chain(flags).map(|&flag| flag.into()).collect(),
            compiler_arguments: Vec::new(),
            prologue: HOT_PROLOGUE,
            level,
        };
        let library = toolchain()?.library(&job).context("cannot compile the chip")?;
        // SAFETY: the library was built from shim.cpp, which has these signatures.
        unsafe {
            Ok(Self {
                new: *library.get(b"softfx2_new")?,
                evaluate: *library.get(b"softfx2_evaluate")?,
                delete: *library.get(b"softfx2_delete")?,
            })
        }
    }

    /// A chip at power-on.
    pub fn start(self) -> Verilator {
        // SAFETY: the function takes nothing, and returns a new chip.
        Verilator { chip: unsafe { (self.new)() }, code: self }
    }
}

/// One running instance of a [`Compiled`] design.
pub struct Verilator {
    chip: *mut c_void,
    code: Compiled,
}

impl Engine for Verilator {
    fn evaluate(&mut self, inputs: &Inputs, outputs: &mut Outputs) -> Result<bool> {
        // SAFETY: the chip is alive, and the C++ structs were written from the Rust ones.
        // Verilator keeps a one-bit output at 0 or 1, as a `bool` must be.
        unsafe { (self.code.evaluate)(self.chip, inputs, outputs) };
        Ok(true)
    }
}

impl Drop for Verilator {
    fn drop(&mut self) {
        // SAFETY: the chip came from `new`, and is not used again.
        unsafe { (self.code.delete)(self.chip) }
    }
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
