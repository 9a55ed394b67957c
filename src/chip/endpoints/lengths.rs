//! The length of the packet in each buffer.

use crate::cells::LutRam;
use crate::cells::kernel::*;

/// The buffer manager's access to the lengths.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct LengthAccess {
    /// An endpoint in bits 3:2, and a slot below.
    pub buffer: Bits<4>,
    pub write: Bit,
    pub length: Bits<11>,
}

/// A copy for each of three readers, so that none waits for another (TRM 15.11.4 to 15.11.6).
///
/// The FIFOs read theirs from the interface domain. A length is written before its buffer is
/// granted, and not again until the buffer is back.
#[derive(LogicBlock, Default)]
pub struct BufferLengths {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// The only writer.
    pub manager: Signal<In, LengthAccess>,
    /// The length of `manager.buffer`, combinationally.
    pub job_length: Signal<Out, Bits<11>>,
    /// The buffer that a token would get.
    pub usb_buffer: Signal<In, Bits<4>>,
    /// Its length, combinationally.
    pub usb_length: Signal<Out, Bits<11>>,
    /// The buffer that the master addresses.
    pub fifo_buffer: Signal<In, Bits<4>>,
    /// Its length, combinationally.
    pub fifo_length: Signal<Out, Bits<11>>,

    copies: [LutRam<Bits<11>, 4>; 3],
}

impl Logic for BufferLengths {
    #[hdl_gen]
    fn update(&mut self) {
        for i in 0..3 {
            self.copies[i].clock.next = self.clock.val();
            self.copies[i].write.next = self.manager.val().write;
            self.copies[i].write_address.next = self.manager.val().buffer;
            self.copies[i].write_data.next = self.manager.val().length;
        }
        self.copies[0].read_address.next = self.manager.val().buffer;
        self.job_length.next = self.copies[0].read_data.val();
        self.copies[1].read_address.next = self.usb_buffer.val();
        self.usb_length.next = self.copies[1].read_data.val();
        self.copies[2].read_address.next = self.fifo_buffer.val();
        self.fifo_length.next = self.copies[2].read_data.val();
    }
}
