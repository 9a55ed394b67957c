//! Declares what the native engine is to log, together with the struct that a record is read into.

/// The type of a logged signal.
pub trait Field {
    const WIDTH: usize;

    fn of(bits: u64) -> Self;
}

impl Field for bool {
    const WIDTH: usize = 1;

    fn of(bits: u64) -> Self {
        bits != 0
    }
}

impl Field for u8 {
    const WIDTH: usize = 8;

    fn of(bits: u64) -> Self {
        bits as Self
    }
}

impl Field for u16 {
    const WIDTH: usize = 16;

    fn of(bits: u64) -> Self {
        bits as Self
    }
}

/// `Name at "clock" when ["signal" == value, ...] { field: type = "signal", ... }`
///
/// The fields have the values from just before the edge. A signal that the chip lacks is an error
/// when the bench is built.
macro_rules! log {
    (
        $(#[$doc:meta])*
        $name:ident at $clock:literal when [$($signal:literal == $value:literal),*] {
            $($(#[$field_doc:meta])* $field:ident: $type:ty = $path:literal,)*
        }
    ) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Default)]
        pub struct $name {
            /// The edges of the clock before this one.
            #[allow(dead_code, reason = "not every reader needs it")]
            pub stamp: u64,
            $($(#[$field_doc])* pub $field: $type,)*
        }

        impl $name {
            pub const LOG: $crate::native::Log = $crate::native::Log {
                clock: $clock,
                when: &[$(($signal, $value)),*],
                fields: &[$(($path, <$type as $crate::testbench::debug::log::Field>::WIDTH)),*],
                is_stamped: true,
            };
        }

        impl From<$crate::native::Record<'_>> for $name {
            #[inline(always)]
            #[allow(unused, reason = "a record need not have fields")]
            fn from(mut record: $crate::native::Record) -> Self {
                use $crate::testbench::debug::log::Field;
                Self { stamp: record.stamp, $($field: Field::of(record.take(<$type>::WIDTH)),)* }
            }
        }
    };
}
pub(super) use log;
