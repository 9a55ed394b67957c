//! The engine that runs Verilog, as a shared library that Verilator has made of it.

use std::collections::HashMap;
use std::ffi::c_void;
use std::path::Path;
use std::sync::{LazyLock, Mutex, PoisonError};

use anyhow::{Context, Result};
use libloading::Library;

use super::{Engine, Inputs, Outputs, toolchain};
use crate::chip::ChipOptions;
use crate::export::chip_verilog;

/// A compiled design, from which any number of chips can be started.
#[derive(Clone, Copy)]
pub struct Compiled {
    new: unsafe extern "C" fn() -> *mut c_void,
    evaluate: unsafe extern "C" fn(*mut c_void, *const Inputs, *mut Outputs),
    delete: unsafe extern "C" fn(*mut c_void),
}

impl Compiled {
    /// The exported chip.
    ///
    /// While `SOFTFX2_COVERAGE` names a directory, each chip leaves its line coverage there.
    pub fn chip(options: &ChipOptions) -> Result<Self> {
        static KNOWN: LazyLock<Mutex<HashMap<ChipOptions, Compiled>>> =
            LazyLock::new(Mutex::default);
        let known = || KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(compiled) = known().get(options) {
            return Ok(*compiled);
        }
        let coverage = std::env::var_os("SOFTFX2_COVERAGE").map(|_| "--coverage-line");
        let compiled = Self::verilog(&chip_verilog(options)?, coverage.as_slice())?;
        known().insert(options.clone(), compiled);
        Ok(compiled)
    }

    /// Any Verilog whose module `softfx2` has the chip's ports. `flags`, such as `-DNAME`, go to
    /// Verilator.
    pub fn verilog(text: &str, flags: &[&str]) -> Result<Self> {
        Self::at_level(text, flags, toolchain::OPTIMISED)
    }

    /// The same for one short run: it compiles sooner, and runs slower.
    pub fn hastily(text: &str) -> Result<Self> {
        Self::at_level(text, &[], toolchain::HASTY)
    }

    fn at_level(text: &str, flags: &[&str], level: &str) -> Result<Self> {
        let path = toolchain::find()?.library(text, flags, level)?;
        Self::load(&path).with_context(|| {
            format!("cannot load {}; delete it to have it compiled again", path.display())
        })
    }

    fn load(path: &Path) -> Result<Self> {
        // SAFETY: the library was built from shim.cpp, which has these signatures. It is never
        // unloaded, so the pointers stay valid.
        unsafe {
            let library = Box::leak(Box::new(Library::new(path)?));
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
