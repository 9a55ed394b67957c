//! The 4 KB that the four endpoints share.
//!
//! The SIE, the CPU and the interface all need it at once, and block RAM has two ports. So it is
//! two lanes, of even and of odd bytes. The SIE takes the lanes in turn, which leaves each free for
//! the CPU at least every other clock.
//!
//! The FIFOs fetch two words ahead of the master, and have no clock in which to fetch the first two
//! of a buffer. So those are kept a second time, in a RAM that reads combinationally.

use crate::cells::kernel::*;
use crate::cells::{BlockRam, LutRam};

/// An access to one byte, in the core domain.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct ByteAccess {
    pub read: Bit,
    pub write: Bit,
    pub address: Bits<12>,
    pub data: Bits<8>,
}

/// An access to one word, in the interface domain.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct WordAccess {
    pub read: Bit,
    /// One bit for each lane.
    pub write: Bits<2>,
    pub address: Bits<11>,
    pub data: Bits<16>,
    /// A block in bits 3:1, and which of its first two words to show.
    pub start_word: Bits<4>,
}

/// The even bytes, or the odd ones (TRM 1.18).
#[derive(LogicBlock, Default)]
pub struct RamLane {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// The SIE's access, which goes first.
    pub usb: Signal<In, ByteAccess>,
    /// The CPU's access.
    pub cpu: Signal<In, ByteAccess>,
    /// That is to this lane, and takes place at this edge.
    pub serves_cpu: Signal<Out, Bit>,
    /// Valid from the clock after either has read.
    pub core_data: Signal<Out, Bits<8>>,

    /// IFCLK.
    pub interface_clock: Signal<In, Clock>,
    /// The FIFOs' access.
    pub word: Signal<In, WordAccess>,
    /// Valid from the clock after they have read.
    pub fetched: Signal<Out, Bits<8>>,
    /// Follows `word.start_word` combinationally.
    pub start_byte: Signal<Out, Bits<8>>,

    is_odd: Parameter<Bit>,
    bytes: BlockRam<11>,
    start_bytes: LutRam<Bits<8>, 4>,
    serves_usb: Signal<Local, Bit>,
    access: Signal<Local, ByteAccess>,
    word_writes: Signal<Local, Bit>,
}

impl Logic for RamLane {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, start_bytes);
        self.serves_usb.next = (self.usb.val().read || self.usb.val().write)
            && self.usb.val().address.get_bit(0) == self.is_odd.val();
        self.serves_cpu.next = (self.cpu.val().read || self.cpu.val().write)
            && self.cpu.val().address.get_bit(0) == self.is_odd.val()
            && !self.serves_usb.val();
        self.access.next = self.usb.val();
        if self.serves_cpu.val() {
            self.access.next = self.cpu.val();
        }
        self.bytes.a.clock.next = self.clock.val();
        self.bytes.a.enable.next = self.serves_usb.val() || self.serves_cpu.val();
        self.bytes.a.write.next = self.access.val().write;
        self.bytes.a.address.next = self.access.val().address.get_bits::<11>(1);
        self.bytes.a.write_data.next = self.access.val().data;
        self.core_data.next = self.bytes.a.read_data.val();

        self.start_bytes.write.next = (self.serves_usb.val() || self.serves_cpu.val())
            && self.access.val().write
            && !self.access.val().address.get_bits::<7>(2).any();
        self.start_bytes.write_address.next = self
            .access
            .val()
            .address
            .get_bits::<4>(8)
            .replace_bit(0, self.access.val().address.get_bit(1));
        self.start_bytes.write_data.next = self.access.val().data;
        self.start_bytes.read_address.next = self.word.val().start_word;
        self.start_byte.next = self.start_bytes.read_data.val();

        self.word_writes.next = self.word.val().write.get_bit(0);
        self.bytes.b.write_data.next = self.word.val().data.get_bits::<8>(0);
        if self.is_odd.val() {
            self.word_writes.next = self.word.val().write.get_bit(1);
            self.bytes.b.write_data.next = self.word.val().data.get_bits::<8>(8);
        }
        self.bytes.b.clock.next = self.interface_clock.val();
        // It reads at every edge, since a strobe comes too late to pass one more gate.
        self.bytes.b.enable.next = true;
        self.bytes.b.write.next = self.word_writes.val();
        self.bytes.b.address.next = self.word.val().address;
        self.fetched.next = self.bytes.b.read_data.val();
    }
}

/// Both lanes. The ports meet on a byte only if firmware uses a buffer that is not the CPU's (TRM 1.18).
#[derive(LogicBlock, Default)]
pub struct EndpointRam {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// The SIE's access, which never waits.
    pub usb: Signal<In, ByteAccess>,
    /// Valid in the clock after its read.
    pub usb_byte: Signal<Out, Bits<8>>,
    /// The CPU's access. Held until it is served, which is within two clocks.
    pub cpu: Signal<In, ByteAccess>,
    /// That takes place at this edge.
    pub serves_cpu: Signal<Out, Bit>,
    /// Valid in the clock after that.
    pub cpu_byte: Signal<Out, Bits<8>>,

    /// IFCLK.
    pub interface_clock: Signal<In, Clock>,
    /// The FIFOs' access, which never waits either.
    pub word: Signal<In, WordAccess>,
    /// Valid in the clock after their read.
    pub fetched: Signal<Out, Bits<16>>,
    /// Follows `word.start_word` combinationally.
    pub start_word: Signal<Out, Bits<16>>,

    usb_was_odd: DFF<Bit>,
    even: RamLane,
    odd: RamLane,
}

impl EndpointRam {
    pub fn new() -> Self {
        Self {
            odd: RamLane { is_odd: Parameter::new(true), ..RamLane::default() },
            ..Self::default()
        }
    }
}

impl Logic for EndpointRam {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, usb_was_odd);
        clock!(self, clock, even, odd);
        self.usb_was_odd.d.next = self.usb.val().address.get_bit(0);
        self.usb_byte.next = self.even.core_data.val();
        if self.usb_was_odd.q.val() {
            self.usb_byte.next = self.odd.core_data.val();
        }
        self.serves_cpu.next = self.even.serves_cpu.val() || self.odd.serves_cpu.val();
        self.cpu_byte.next = self.even.core_data.val();
        if self.cpu.val().address.get_bit(0) {
            self.cpu_byte.next = self.odd.core_data.val();
        }
        self.fetched.next = (bits_to_shift::<16>(self.odd.fetched.val()) << 8)
            | bits_of::<16>(self.even.fetched.val());
        self.start_word.next = (bits_to_shift::<16>(self.odd.start_byte.val()) << 8)
            | bits_of::<16>(self.even.start_byte.val());

        self.even.usb.next = self.usb.val();
        self.even.cpu.next = self.cpu.val();
        self.even.interface_clock.next = self.interface_clock.val();
        self.even.word.next = self.word.val();
        self.odd.usb.next = self.usb.val();
        self.odd.cpu.next = self.cpu.val();
        self.odd.interface_clock.next = self.interface_clock.val();
        self.odd.word.next = self.word.val();
    }
}
