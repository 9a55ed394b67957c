//! The form of the register table.

/// Where the value that firmware reads comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Only firmware changes it, so the register shadow answers reads.
    Stored,
    /// The hardware can change it, so the block that owns it answers reads.
    Live,
    /// Writing it does something. It reads 0.
    Command,
    /// A buffer.
    Memory,
}

/// Neighbouring bits of a register under one name.
#[derive(Clone, Copy, Debug)]
pub struct Field {
    pub name: &'static str,
    pub lowest: usize,
    pub width: usize,
}

/// One row of the table.
#[derive(Clone, Copy, Debug)]
pub struct Register {
    pub name: &'static str,
    pub summary: &'static str,
    pub address: usize,
    pub size: usize,
    pub reset: u8,
    pub kind: Kind,
    /// A letter for each bit from 7 down: `r`ead, `w`rite, `b`oth, or `c`leared by writing 1.
    pub access: &'static str,
    pub fields: &'static [Field],
}

impl Register {
    /// The bits whose access is `letter`.
    pub fn bits_with(&self, letter: u8) -> u8 {
        self.access.bytes().fold(0, |mask, access| mask << 1 | u8::from(access == letter))
    }
}

/// Declares an address space. Each row reads
/// `NAME[size] @ address = reset, Kind "access" {FIELD lowest+width, ...}`.
///
/// `reg::USBCS` is then an address, `reg::USBCS::DISCON` a bit number, `reg::USBCS::RESET` a
/// value and `reg::TABLE` the rows.
macro_rules! registers {
    ($space:ident: $(
        $(#[doc = $summary:literal])*
        $name:ident $([$size:literal])? @ $address:literal = $reset:literal,
        $kind:ident $access:literal {$($field:ident $lowest:literal $(+ $width:literal)?),*}
    )*) => {
        $(
            $(#[doc = $summary])*
            pub const $name: usize = $address;

            #[allow(non_snake_case, reason = "registers keep the names that Cypress gave them")]
            pub mod $name {
                pub const RESET: usize = $reset;
                $(pub const $field: usize = $lowest;)*
            }
        )*

        /// Every row, in address order.
        pub const TABLE: &[super::Register] = &[$(super::Register {
            name: stringify!($name),
            summary: concat!($($summary),*),
            address: $name,
            size: [$($size,)? 1][0],
            reset: $name::RESET as u8,
            kind: super::Kind::$kind,
            access: $access,
            fields: &[$(super::Field {
                name: stringify!($field),
                lowest: $name::$field,
                width: [$($width,)? 1][0],
            }),*],
        }),*];

        /// The row for one of the addresses above.
        pub fn at(address: usize) -> &'static super::Register {
            TABLE.iter().find(|row| row.address == address).expect("an address from the table")
        }

        /// Every address and bit number, as kernels name them.
        pub const ALL: &[crate::cells::kernel::NamedConstant] = &[$(
            crate::cells::kernel::NamedConstant {
                path: concat!(stringify!($space), "::", stringify!($name)),
                value: $name,
            },
            crate::cells::kernel::NamedConstant {
                path: concat!(stringify!($space), "::", stringify!($name), "::RESET"),
                value: $name::RESET,
            },
            $(crate::cells::kernel::NamedConstant {
                path: concat!(stringify!($space), "::", stringify!($name), "::", stringify!($field)),
                value: $name::$field,
            },)*
        )*];
    };
}
pub(super) use registers;
