//! Starts, bytes and stops on the I2C bus.

use std::time::Duration;

use crate::cells::Synchronizer;
use crate::cells::kernel::*;
use crate::chip::timers::clocks;

constants! {
    /// A quarter of an SCL period, less one clock. The silicon is this far below its nominal rates,
    /// and firmware relies on the time.
    pub mod quarter {
        STANDARD = clocks(Duration::from_nanos(11_730)) / 4 - 1,
        FAST = clocks(Duration::from_nanos(3_330)) / 4 - 1,
    }
}

/// One-clock orders, from firmware or the boot loader.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct I2cOrders {
    /// Set or clear START and LASTRD as given, and set STOP if given.
    pub control: Bit,
    pub start: Bit,
    pub stop: Bit,
    pub last: Bit,
    /// Send `data`.
    pub write: Bit,
    /// Receive a byte, if a transaction is open.
    pub read: Bit,
    pub data: Bits<8>,
    /// With `write`: pulse SCL before the start, so that a slave in mid-byte moves on by a bit.
    pub pulse: Bit,
}

/// The bits of I2CS, and I2DAT.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct I2cStatus {
    pub start: Bit,
    pub stop: Bit,
    pub last: Bit,
    pub error: Bit,
    pub acknowledged: Bit,
    pub done: Bit,
    pub data: Bits<8>,
}

/// Each takes four quarters: SCL low, SDA set, and SCL high for two. A hold is only the last two.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Symbol {
    Idle,
    Start,
    StartHold,
    DataBit,
    Acknowledge,
    Stop,
    StopHold,
}

/// The only master on its bus, though it notices another. It waits for a slave that holds SCL (TRM
/// 13.4).
#[derive(LogicBlock, Default)]
pub struct I2cMaster {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// Lets go of the bus at once.
    pub reset: Signal<In, Bit>,
    /// 400 kHz, and not 100.
    pub fast: Signal<In, Bit>,
    /// From firmware or the boot loader.
    pub orders: Signal<In, I2cOrders>,
    /// From flip-flops.
    pub status: Signal<Out, I2cStatus>,
    /// The pin, unsynchronised.
    pub scl_in: Signal<In, Bit>,
    /// Likewise.
    pub sda_in: Signal<In, Bit>,
    /// Pull SCL low. From a flip-flop.
    pub scl_low: Signal<Out, Bit>,
    /// Pull SDA low. Likewise.
    pub sda_low: Signal<Out, Bit>,

    flags: DFF<I2cStatus>,
    symbol: DFF<Symbol>,
    phase: DFF<Bits<2>>,
    timer: DFF<Bits<8>>,
    count: DFF<Bits<3>>,
    /// From a start to a stop.
    is_open: DFF<Bit>,
    to_send: DFF<Bit>,
    receiving: DFF<Bit>,
    holds_scl: DFF<Bit>,
    holds_sda: DFF<Bit>,

    scl: Synchronizer<Bit>,
    sda: Synchronizer<Bit>,
    stretched: Signal<Local, Bit>,
    quarter_ends: Signal<Local, Bit>,
    symbol_ends: Signal<Local, Bit>,
    lost: Signal<Local, Bit>,
}

impl Logic for I2cMaster {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, flags, symbol, phase, timer, count, is_open, to_send, receiving);
        dff_setup!(self, clock, holds_scl, holds_sda);
        clock!(self, clock, scl, sda);
        self.scl.raw.next = self.scl_in.val();
        self.sda.raw.next = self.sda_in.val();
        self.status.next = self.flags.q.val();
        self.scl_low.next = self.holds_scl.q.val();
        self.sda_low.next = self.holds_sda.q.val();

        // We have let SCL go, so a low level is a slave that needs time.
        self.stretched.next =
            self.is_open.q.val() && self.phase.q.val() == 2 && !self.scl.synced.val();
        self.quarter_ends.next = !self.timer.q.val().any();
        self.symbol_ends.next = self.quarter_ends.val() && self.phase.q.val().all();
        self.timer.d.next = self.timer.q.val() - 1;
        if self.quarter_ends.val() || self.stretched.val() || self.symbol.q.val() == Symbol::Idle {
            self.timer.d.next = quarter::STANDARD.to_bits();
            if self.fast.val() {
                self.timer.d.next = quarter::FAST.to_bits();
            }
        }
        if self.quarter_ends.val() {
            self.phase.d.next = self.phase.q.val() + 1;
        }

        self.holds_scl.d.next = self.is_open.q.val() && !self.phase.q.val().get_bit(1);
        self.lost.next = false;
        match self.symbol.q.val() {
            Symbol::Idle => {
                self.phase.d.next = 0.into();
                self.count.d.next = 0.into();
                self.receiving.d.next = !self.to_send.q.val();
                if self.to_send.q.val() {
                    self.to_send.d.next = false;
                    self.symbol.d.next = Symbol::Start;
                    if !self.flags.q.val().start {
                        self.is_open.d.next = true;
                        self.symbol.d.next = Symbol::DataBit;
                    }
                } else if self.flags.q.val().stop
                    && (self.is_open.q.val() || self.flags.q.val().error)
                {
                    // With no transaction to end, STOP waits for the next byte, as on the silicon.
                    self.symbol.d.next = Symbol::Stop;
                } else if self.orders.val().read && self.is_open.q.val() {
                    self.symbol.d.next = Symbol::DataBit;
                }
            }
            Symbol::Start => {
                if self.phase.q.val() == 1 {
                    self.holds_sda.d.next = false;
                }
                if self.symbol_ends.val() {
                    self.lost.next = !self.scl.synced.val() || !self.sda.synced.val();
                    self.is_open.d.next = true;
                    self.phase.d.next = 2.into();
                    self.symbol.d.next = Symbol::StartHold;
                }
            }
            Symbol::StartHold => {
                self.holds_sda.d.next = true;
                if self.symbol_ends.val() {
                    self.symbol.d.next = Symbol::DataBit;
                }
            }
            Symbol::DataBit => {
                if self.phase.q.val() == 1 {
                    self.holds_sda.d.next =
                        !self.receiving.q.val() && !self.flags.q.val().data.get_bit(7);
                }
                if self.symbol_ends.val() {
                    self.lost.next = !self.receiving.q.val()
                        && !self.holds_sda.q.val()
                        && !self.sda.synced.val();
                    self.flags.d.next.data =
                        (self.flags.q.val().data << 1) | bits_of::<8>(self.sda.synced.val());
                    self.count.d.next = self.count.q.val() + 1;
                    if self.count.q.val().all() {
                        self.symbol.d.next = Symbol::Acknowledge;
                    }
                }
            }
            Symbol::Acknowledge => {
                if self.phase.q.val() == 1 {
                    self.holds_sda.d.next = self.receiving.q.val() && !self.flags.q.val().last;
                }
                if self.symbol_ends.val() {
                    self.flags.d.next.done = true;
                    self.symbol.d.next = Symbol::Idle;
                    if self.receiving.q.val() {
                        self.flags.d.next.last = false;
                    } else {
                        self.flags.d.next.start = false;
                        self.flags.d.next.acknowledged = !self.sda.synced.val();
                    }
                }
            }
            Symbol::Stop => {
                if self.phase.q.val() == 1 {
                    self.holds_sda.d.next = self.is_open.q.val();
                }
                if self.symbol_ends.val() {
                    self.is_open.d.next = false;
                    self.phase.d.next = 3.into();
                    self.symbol.d.next = Symbol::StopHold;
                }
            }
            Symbol::StopHold => {
                self.holds_sda.d.next = false;
                if self.symbol_ends.val() {
                    self.flags.d.next.stop = false;
                    self.symbol.d.next = Symbol::Idle;
                }
            }
        }

        if self.orders.val().control {
            self.flags.d.next.start = self.orders.val().start;
            self.flags.d.next.last = self.orders.val().last;
            if self.orders.val().stop {
                self.flags.d.next.stop = true;
            }
            if self.orders.val().start && self.scl.synced.val() && self.sda.synced.val() {
                self.flags.d.next.error = false;
            }
        }
        if self.orders.val().write {
            self.flags.d.next.data = self.orders.val().data;
            self.to_send.d.next = true;
            if self.orders.val().pulse {
                self.is_open.d.next = true;
            }
        }
        if self.orders.val().write || self.orders.val().read {
            self.flags.d.next.done = false;
            self.flags.d.next.error = false;
        }

        if self.lost.val() || self.reset.val() {
            self.flags.d.next.error = !self.reset.val();
            self.flags.d.next.done = !self.reset.val();
            self.flags.d.next.start = false;
            self.flags.d.next.last = false;
            self.is_open.d.next = false;
            self.holds_sda.d.next = false;
            self.symbol.d.next = Symbol::Idle;
        }
        if self.reset.val() {
            self.flags.d.next.stop = false;
            self.flags.d.next.acknowledged = false;
            self.flags.d.next.data = 0.into();
            self.to_send.d.next = false;
        }
    }
}
