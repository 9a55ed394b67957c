//! The engine on which the chip's tests run.

use std::cell::RefCell;

use softfx2::internals::{ChipOptions, UsbTimers};
use softfx2::testbench::{Bench, Builder, EngineKind};

type Choice = Box<dyn Fn() -> Builder>;

thread_local! {
    static CHOICE: RefCell<Option<Choice>> = const { RefCell::new(None) };
}

/// The usual bench for a test of the whole chip: on the native engine, unless `SOFTFX2_ENGINE` is
/// `verilator`, or `both` for the two in lock step.
pub fn chip_builder() -> Builder {
    if let Some(builder) = CHOICE.with_borrow(|choice| choice.as_ref().map(|builder| builder())) {
        return builder;
    }
    Bench::builder().engine(match std::env::var("SOFTFX2_ENGINE").as_deref() {
        Err(_) | Ok("native") => EngineKind::Native,
        Ok("verilator") => EngineKind::Verilator,
        Ok("both") => EngineKind::NativeAndVerilator,
        Ok(other) => panic!("SOFTFX2_ENGINE is native, verilator or both, not {other:?}"),
    })
}

/// The chip that a bench has by default, for tests that make their own engine.
pub fn short_timers() -> ChipOptions {
    ChipOptions { timers: UsbTimers::SHORT, ..ChipOptions::default() }
}

/// Makes [`chip_builder`] call `choice`, for the rest of this test.
pub fn choose(choice: impl Fn() -> Builder + 'static) {
    CHOICE.set(Some(Box::new(choice)));
}
