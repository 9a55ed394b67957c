//! Which PHY registers to write, and when.

use super::utmi::PhyMode;
use crate::cells::kernel::*;

constants! {
    /// ULPI register addresses, and the one interrupt that we enable.
    pub mod phy {
        FUNCTION_CONTROL = 0x04,
        OTG_CONTROL = 0x0A,
        RISING_INTERRUPTS = 0x0D,
        FALLING_INTERRUPTS = 0x10,
        SESSION_VALID = 0x04,
    }
}

constants! {
    /// Values of Function Control.
    pub mod function {
        DETACHED = 0x49,
        RESET = DETACHED | 0x20,
        FULL_SPEED = 0x45,
        CHIRP = 0x54,
        HIGH_SPEED = 0x40,
        RESUME = 0x55,
        TEST_LEVEL = 0x50,
    }
}

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum SetupStep {
    Off,
    Reset,
    Board,
    /// Of VBUS's three thresholds, the other two would only interrupt our transmissions.
    RisingInterrupts,
    FallingInterrupts,
    /// The host's pull-downs are on after a reset.
    PullDowns,
    Settled,
    ChangeMode,
}

/// Sets the PHY up, then keeps its Function Control in step with the bus state (ULPI 1.1, 4.2).
#[derive(LogicBlock, Default)]
pub struct PhySetup {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// After this falls, a last change of mode is still written, so that RESET# detaches. The PHY
    /// may have been reset too, so it is then set up afresh, however long it takes to answer.
    pub enable: Signal<In, Bit>,
    /// A constant: a further register to write, or 0.
    pub board_address: Signal<In, Bits<6>>,
    /// Its value.
    pub board_value: Signal<In, Bits<8>>,
    /// What the bus state wants.
    pub mode: Signal<In, PhyMode>,
    /// The registers that never change have been written.
    pub is_set_up: Signal<Out, Bit>,
    /// And the PHY is in `mode`.
    pub settled: Signal<Out, Bit>,
    /// The link has just handed the PHY the end of a transmission.
    pub transmitting: Signal<In, Bit>,

    /// Write `value` to `address`. Both are stable until `written`.
    pub request: Signal<Out, Bit>,
    /// A register of the PHY.
    pub address: Signal<Out, Bits<6>>,
    /// Its new content.
    pub value: Signal<Out, Bits<8>>,
    /// One clock, as the write has ended.
    pub written: Signal<In, Bit>,

    step: DFF<SetupStep>,
    applied: DFF<PhyMode>,
    finished: DFF<Bit>,
    /// `enable` has stayed high since the set-up began.
    is_current: DFF<Bit>,
    /// Time for the PHY to begin its reset, or to get a full-speed packet off the wire.
    pause: DFF<Bits<8>>,
    /// A write that a reset has overtaken must not attach a PHY that is not set up.
    wanted: Signal<Local, PhyMode>,
}

impl Logic for PhySetup {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, step, applied, finished, is_current, pause);
        self.is_set_up.next = self.is_current.q.val()
            && (self.step.q.val() == SetupStep::Settled
                || self.step.q.val() == SetupStep::ChangeMode);
        self.settled.next = self.is_current.q.val()
            && self.step.q.val() == SetupStep::Settled
            && self.applied.q.val() == self.mode.val();
        self.request.next = self.step.q.val() != SetupStep::Off
            && self.step.q.val() != SetupStep::Settled
            && !self.finished.q.val()
            && !self.pause.q.val().any();

        self.wanted.next = PhyMode::Detached;
        if self.is_current.q.val() {
            self.wanted.next = self.applied.q.val();
        }
        self.address.next = phy::FUNCTION_CONTROL.to_bits();
        self.value.next = 0.into();
        match self.step.q.val() {
            SetupStep::Reset => self.value.next = function::RESET.to_bits(),
            SetupStep::Board => {
                self.address.next = self.board_address.val();
                self.value.next = self.board_value.val();
            }
            SetupStep::RisingInterrupts => {
                self.address.next = phy::RISING_INTERRUPTS.to_bits();
                self.value.next = phy::SESSION_VALID.to_bits();
            }
            SetupStep::FallingInterrupts => {
                self.address.next = phy::FALLING_INTERRUPTS.to_bits();
                self.value.next = phy::SESSION_VALID.to_bits();
            }
            SetupStep::PullDowns => self.address.next = phy::OTG_CONTROL.to_bits(),
            _ => match self.wanted.val() {
                PhyMode::FullSpeed => self.value.next = function::FULL_SPEED.to_bits(),
                PhyMode::Chirp => self.value.next = function::CHIRP.to_bits(),
                PhyMode::HighSpeed => self.value.next = function::HIGH_SPEED.to_bits(),
                PhyMode::Resume => self.value.next = function::RESUME.to_bits(),
                PhyMode::TestLevel => self.value.next = function::TEST_LEVEL.to_bits(),
                _ => self.value.next = function::DETACHED.to_bits(),
            },
        }

        if self.pause.q.val().any() {
            self.pause.d.next = self.pause.q.val() - 1;
        }
        if self.transmitting.val() {
            self.pause.d.next = 0xFF.into();
        }

        self.finished.d.next = self.written.val();
        self.is_current.d.next =
            self.enable.val() && (self.is_current.q.val() || self.step.q.val() == SetupStep::Off);
        match self.step.q.val() {
            SetupStep::Off => {
                if self.enable.val() {
                    self.step.d.next = SetupStep::Reset;
                }
            }
            SetupStep::Settled => {
                if self.applied.q.val() != self.mode.val() {
                    self.applied.d.next = self.mode.val();
                    self.step.d.next = SetupStep::ChangeMode;
                } else if !self.is_current.q.val() {
                    self.step.d.next = SetupStep::Off;
                }
            }
            _ => {}
        }
        if self.finished.q.val() {
            match self.step.q.val() {
                SetupStep::Reset => {
                    self.pause.d.next = 0xFF.into();
                    self.step.d.next = SetupStep::RisingInterrupts;
                    if self.board_address.val().any() {
                        self.step.d.next = SetupStep::Board;
                    }
                }
                SetupStep::Board => self.step.d.next = SetupStep::RisingInterrupts,
                SetupStep::RisingInterrupts => self.step.d.next = SetupStep::FallingInterrupts,
                SetupStep::FallingInterrupts => self.step.d.next = SetupStep::PullDowns,
                _ => self.step.d.next = SetupStep::Settled,
            }
        }
    }
}
