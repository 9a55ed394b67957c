//! A plan as machine code, by Cranelift.

mod emitter;
pub mod layout;
mod partitions;
mod schedule;
mod sharing;
mod values;

use std::mem::ManuallyDrop;
use std::sync::Mutex;

use anyhow::{Context, Result, anyhow, ensure};
use cranelift_codegen::ir::{AbiParam, InstBuilder, Value, types::I64};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};

use super::netlist::graph::Node;
use super::plan::Plan;
use emitter::Emitter;
use layout::Layout;

/// More clock edges than this, each caused by the one before, are an oscillation.
const MAX_ROUNDS: u64 = 100_000;
/// What the function returns then.
pub const UNSETTLED: u64 = u64::MAX;

/// Takes a simulation's memory and a number of clock edges. Settles the logic, runs those edges
/// until a watched output has changed, and returns how many are left.
type Entry = unsafe extern "C" fn(*mut u64, u64) -> u64;

/// The function, and the executable memory that holds it.
pub struct Code {
    entry: Entry,
    /// The lock only lets threads share the code.
    module: Mutex<ManuallyDrop<JITModule>>,
}

impl Code {
    /// `clock` is the input that the function toggles.
    ///
    /// # Errors
    ///
    /// If Cranelift has no code generator for this machine, or memory cannot be made executable.
    pub fn generate(plan: &Plan, layout: &Layout, clock: Option<Node>) -> Result<Self> {
        ensure!(
            i32::try_from(size_of_val(&layout.image[..])).is_ok(),
            "the design needs over 2 GB"
        );
        Self::compile(|code, [memory, edges]| {
            let known = Vec::new();
            let mut emitter = Emitter { code, plan, layout, known, base: None, keeps_base: false };
            emitter.function(memory, edges, clock);
            emitter.code
        })
    }

    /// Finds out whether [`Code::generate`] can work here, with a function that does nothing.
    pub fn try_machine() -> Result<()> {
        let nothing = Self::compile(|mut code, [_, edges]| {
            code.ins().return_(&[edges]);
            code
        });
        nothing.map(drop)
    }

    fn compile(write: impl FnOnce(FunctionBuilder, [Value; 2]) -> FunctionBuilder) -> Result<Self> {
        let unsupported = |cause| anyhow!("there is no code generator for this machine: {cause}");
        let mut flags = settings::builder();
        // The graph is already simple. Cranelift's own optimiser doubles the time, and gains nothing.
        flags.set("opt_level", "none")?;
        flags.set("enable_verifier", "false")?;
        flags.set("enable_pinned_reg", "true")?;
        let isa = cranelift_native::builder().map_err(unsupported)?;
        let isa = isa.finish(settings::Flags::new(flags))?;
        ensure!(isa.pointer_type() == I64, unsupported("its addresses have under 64 bits"));

        let mut module = JITModule::new(JITBuilder::with_isa(isa, default_libcall_names()));
        let mut context = module.make_context();
        context.func.signature.params = vec![AbiParam::new(I64); 2];
        context.func.signature.returns = vec![AbiParam::new(I64)];
        let mut builder_context = FunctionBuilderContext::new();
        let mut code = FunctionBuilder::new(&mut context.func, &mut builder_context);
        let entry = code.create_block();
        code.append_block_params_for_function_params(entry);
        code.switch_to_block(entry);
        let parameters = [0, 1].map(|index| code.block_params(entry)[index]);
        let mut code = write(code, parameters);
        code.seal_all_blocks();
        code.finalize();
        let id = module.declare_anonymous_function(&context.func.signature)?;
        module.define_function(id, &mut context).context("cannot generate the code")?;
        module.finalize_definitions().context("the system refuses executable memory")?;
        // SAFETY: the function has just been given this signature, in the machine's C convention.
        let entry =
            unsafe { std::mem::transmute::<*const u8, Entry>(module.get_finalized_function(id)) };
        Ok(Self { entry, module: Mutex::new(ManuallyDrop::new(module)) })
    }

    /// # Safety
    ///
    /// `memory` must have begun as the image of the layout that this code was generated for, and
    /// each input's slot must hold no more bits than the input has.
    #[inline]
    pub unsafe fn run(&self, memory: &mut [u64], edges: u64) -> u64 {
        // SAFETY: the code touches only the slots of that layout. No address of a word has more
        // bits than its memory allows, and the queue has room for every rule.
        unsafe { (self.entry)(memory.as_mut_ptr(), edges) }
    }
}

impl Drop for Code {
    fn drop(&mut self) {
        let module = self.module.get_mut().unwrap_or_else(|poisoned| poisoned.into_inner());
        // SAFETY: nothing borrows the code any more, and the module is not used again.
        unsafe { ManuallyDrop::take(module).free_memory() }
    }
}
