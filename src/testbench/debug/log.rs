//! Declares what the native engine is to log, together with the struct that a record is read into.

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
                fields: &[$(($path, <$type as $crate::testbench::engine::Level>::WIDTH)),*],
                is_stamped: true,
            };
        }

        impl From<$crate::native::Record<'_>> for $name {
            #[inline(always)]
            #[allow(unused, reason = "a record need not have fields")]
            fn from(mut record: $crate::native::Record) -> Self {
                use $crate::testbench::engine::Level;
                Self { stamp: record.stamp, $($field: Level::of(record.take(<$type>::WIDTH)),)* }
            }
        }
    };
}
pub(super) use log;
