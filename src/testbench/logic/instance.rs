//! The user's logic as Verilator has compiled it.

use std::ffi::{CStr, c_char, c_int, c_void};

use anyhow::{Result, bail};

use super::wrapper;
use crate::logic::{INSTANCE, Logic, Purpose};
use crate::verilator::{self, Job, Toolchain};

const SHIM: &str = include_str!("shim.cpp");

const FLAGS: [&str; 8] = [
    "--top-module",
    wrapper::TOP,
    "--assert",
    "--x-assign",
    "0",
    "--x-initial",
    "0",
    wrapper::FILE,
];

/// `$display` goes to standard error, and the shim has its own end for `$finish` and `$fatal`.
const DEFINITIONS: [&str; 3] =
    ["-DVL_PRINTF(...)=fprintf(stderr,__VA_ARGS__)", "-DVL_USER_FINISH", "-DVL_USER_FATAL"];

/// What goes in and comes out. Each of the first four has a bit for each pin.
#[derive(Clone, Copy, Default, PartialEq)]
#[repr(C)]
pub struct Wires {
    pub level: u128,
    pub taken: u128,
    pub out: u128,
    pub oe: u128,
    pub clocks: u64,
    pub picoseconds: u64,
}

type Visitor = unsafe extern "C" fn(*mut c_void, *const c_char, *const c_char, c_int, *const u8);

pub struct Instance {
    logic: *mut c_void,
    evaluate: unsafe extern "C" fn(*mut c_void, *mut Wires) -> *const c_char,
    signals: unsafe extern "C" fn(*mut c_void, Visitor, *mut c_void),
    delete: unsafe extern "C" fn(*mut c_void),
}

/// Up to 64 bits of a variable.
pub struct Variable {
    /// Its path, from `logic`.
    pub name: String,
    pub width: usize,
    data: *const u8,
}

impl Instance {
    /// Only with `shows_signals` has it any [`variables`](Self::variables). That costs speed.
    pub fn new(tools: &Toolchain, logic: &Logic, shows_signals: bool) -> Result<Self> {
        logic.keep_memories()?;
        let mut files = logic.files(Purpose::Simulation);
        files.push((wrapper::FILE.into(), wrapper::verilog(logic)?));
        let flags = FLAGS.into_iter().chain(shows_signals.then_some("--public-flat-rw"));
        let job = Job {
            files,
            verilator_arguments: [logic.verilator_arguments(), flags.map(String::from).collect()]
                .concat(),
            compiler_arguments: DEFINITIONS.map(String::from).into(),
            prologue: SHIM,
            level: verilator::OPTIMISED,
        };
        let library = tools
            .library(&job)
            .map_err(|error| logic.fault(logic.with_users_paths(&format!("{error:#}"))))?;
        // SAFETY: the library was built from shim.cpp, which has these signatures.
        unsafe {
            let new: unsafe extern "C" fn() -> *mut c_void = *library.get(b"softfx2_logic_new")?;
            Ok(Self {
                evaluate: *library.get(b"softfx2_logic_evaluate")?,
                signals: *library.get(b"softfx2_logic_signals")?,
                delete: *library.get(b"softfx2_logic_delete")?,
                logic: new(),
            })
        }
    }

    #[inline]
    pub fn evaluate(&self, wires: &mut Wires) -> Result<()> {
        // SAFETY: the logic is alive, and `Wires` is the shim's struct.
        let fault = unsafe { (self.evaluate)(self.logic, wires) };
        if !fault.is_null() {
            // SAFETY: it is a string that the logic keeps.
            bail!("{}", unsafe { CStr::from_ptr(fault) }.to_string_lossy());
        }
        Ok(())
    }

    /// One of over 64 bits comes in parts, such as `wide_127_64`.
    pub fn variables(&self) -> Vec<Variable> {
        unsafe extern "C" fn visit(
            list: *mut c_void,
            scope: *const c_char,
            name: *const c_char,
            width: c_int,
            data: *const u8,
        ) {
            // SAFETY: the shim passes our list back, with two strings.
            let (list, [scope, name]) = unsafe {
                (
                    &mut *list.cast::<Vec<Variable>>(),
                    [scope, name].map(|it| CStr::from_ptr(it).to_string_lossy()),
                )
            };
            let Some((_, below)) = scope.split_once(&format!(".{INSTANCE}")) else { return };
            let width = width.unsigned_abs() as usize;
            list.extend((0..width).step_by(64).map(|lowest| {
                let part = (width - lowest).min(64);
                let suffix = if part == width {
                    String::new()
                } else {
                    format!("_{}_{lowest}", lowest + part - 1)
                };
                Variable {
                    name: format!("logic{below}.{name}{suffix}"),
                    width: part,
                    data: data.wrapping_add(lowest / 8),
                }
            }));
        }
        let mut list: Vec<Variable> = Vec::new();
        // SAFETY: the logic is alive, and `visit` gets the list that it expects.
        unsafe { (self.signals)(self.logic, visit, (&raw mut list).cast()) };
        list
    }

    /// # Safety
    ///
    /// `variable` must be one of this instance's.
    pub unsafe fn read(&self, variable: &Variable) -> u64 {
        let mut bytes = [0; 8];
        // SAFETY: Verilator keeps it in at least so many bytes, lowest first, while the logic lives.
        unsafe {
            variable.data.copy_to_nonoverlapping(bytes.as_mut_ptr(), variable.width.div_ceil(8))
        };
        u64::from_le_bytes(bytes)
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        // SAFETY: the logic came from `new`, and is not used again.
        unsafe { (self.delete)(self.logic) }
    }
}
