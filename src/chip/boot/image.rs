//! The content of a boot EEPROM: a C0 or C2 header, and C2's records.

use crate::cells::kernel::*;
use crate::chip::memory::DirectAccess;
use crate::chip::registers::reg;
use crate::chip::tables::table;

constants! {
    /// The header.
    pub mod header {
        C0 = 0xC0,
        C2 = 0xC2,
        /// The IDs lie in the order of the device descriptor, and go straight into one.
        IDS = table::EEPROM_DEVICE + 8,
        ID_BYTES = 6,
    }
}

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum ImagePart {
    Signature,
    Ids,
    Configuration,
    LengthHigh,
    LengthLow,
    AddressHigh,
    AddressLow,
    Data,
    End,
}

/// What an image has given so far.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct ImageContent {
    pub is_c2: Bit,
    /// The header is complete.
    pub has_header: Bit,
    pub configuration: Bits<8>,
    /// A record has cleared CPUCS.0.
    pub releases_cpu: Bit,
}

/// Follows the bytes of an image, and writes its IDs and records into RAM (TRM 3.4).
///
/// Four empty records in a row end the image: zero padding and a stuck SDA both read as those.
#[derive(LogicBlock, Default)]
pub struct ImageLoader {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// RESET#.
    pub reset: Signal<In, Bit>,
    /// At most every third clock.
    pub valid: Signal<In, Bit>,
    /// The image's next byte, with `valid`.
    pub data: Signal<In, Bits<8>>,
    /// From the clock after the image's last byte.
    pub enough: Signal<Out, Bit>,
    /// With `valid`: the write to RAM, if the byte belongs there.
    pub direct: Signal<Out, DirectAccess>,
    /// From the clock after each byte.
    pub content: Signal<Out, ImageContent>,

    part: DFF<ImagePart>,
    found: DFF<ImageContent>,
    address: DFF<Bits<16>>,
    bytes_left: DFF<Bits<10>>,
    is_last_record: DFF<Bit>,
    /// How many have come in a row.
    empty_records: DFF<Bits<2>>,
    stores: Signal<Local, Bit>,
    after_record: Signal<Local, ImagePart>,
}

impl Logic for ImageLoader {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, part, found, address, bytes_left, is_last_record, empty_records);
        self.content.next = self.found.q.val();
        self.enough.next = self.part.q.val() == ImagePart::End;
        self.stores.next = self.valid.val()
            && (self.part.q.val() == ImagePart::Ids || self.part.q.val() == ImagePart::Data);
        self.direct.next.read = false;
        self.direct.next.write = self.stores.val();
        self.direct.next.privileged = self.part.q.val() == ImagePart::Ids;
        self.direct.next.address = self.address.q.val();
        self.direct.next.data = self.data.val();
        if self.stores.val() {
            self.address.d.next = self.address.q.val() + 1;
            self.bytes_left.d.next = self.bytes_left.q.val() - 1;
        }

        self.after_record.next = ImagePart::LengthHigh;
        if self.is_last_record.q.val() || self.empty_records.q.val().all() {
            self.after_record.next = ImagePart::End;
        }
        if self.valid.val() {
            match self.part.q.val() {
                ImagePart::Signature => {
                    self.found.d.next.is_c2 = self.data.val().index() == header::C2;
                    self.part.d.next = ImagePart::End;
                    if self.data.val().index() == header::C0
                        || self.data.val().index() == header::C2
                    {
                        self.part.d.next = ImagePart::Ids;
                    }
                }
                ImagePart::Ids => {
                    if self.bytes_left.q.val() == 1 {
                        self.part.d.next = ImagePart::Configuration;
                    }
                }
                ImagePart::Configuration => {
                    self.found.d.next.has_header = true;
                    self.found.d.next.configuration = self.data.val();
                    self.part.d.next = ImagePart::End;
                    if self.found.q.val().is_c2 {
                        self.part.d.next = ImagePart::LengthHigh;
                    }
                }
                ImagePart::LengthHigh => {
                    self.is_last_record.d.next = self.data.val().get_bit(7);
                    self.bytes_left.d.next = bits_to_shift::<10>(self.data.val()) << 8;
                    self.part.d.next = ImagePart::LengthLow;
                }
                ImagePart::LengthLow => {
                    self.bytes_left.d.next =
                        (self.bytes_left.q.val() & 0x300) | bits_of::<10>(self.data.val());
                    self.part.d.next = ImagePart::AddressHigh;
                }
                ImagePart::AddressHigh => {
                    self.address.d.next = bits_to_shift::<16>(self.data.val()) << 8;
                    self.part.d.next = ImagePart::AddressLow;
                }
                ImagePart::AddressLow => {
                    self.address.d.next =
                        (self.address.q.val() & 0xFF00) | bits_of::<16>(self.data.val());
                    self.part.d.next = self.after_record.val();
                    self.empty_records.d.next = self.empty_records.q.val() + 1;
                    if self.bytes_left.q.val().any() {
                        self.empty_records.d.next = 0.into();
                        self.part.d.next = ImagePart::Data;
                    }
                }
                ImagePart::Data => {
                    if self.address.q.val().index() == reg::CPUCS {
                        self.found.d.next.releases_cpu =
                            !self.data.val().get_bit(reg::CPUCS::RES8051);
                    }
                    if self.bytes_left.q.val() == 1 {
                        self.part.d.next = self.after_record.val();
                    }
                }
                ImagePart::End => {}
            }
        }

        if self.reset.val() {
            self.part.d.next = ImagePart::Signature;
            self.address.d.next = header::IDS.to_bits();
            self.bytes_left.d.next = header::ID_BYTES.to_bits();
            self.empty_records.d.next = 0.into();
            self.found.d.next.is_c2 = false;
            self.found.d.next.has_header = false;
            self.found.d.next.configuration = 0.into();
            self.found.d.next.releases_cpu = false;
        }
    }
}
