//! What a file of logic imports: rust-hdl's prelude and a few additions to its kernel language.

pub use rust_hdl::prelude::*;

/// Slices without big-number arithmetic.
///
/// rust-hdl's own `get_bits` shifts through a `BigUint`, which would dominate a simulation.
/// This one means the same, and Rust prefers it because it takes `self` by value.
pub trait Slice {
    /// The `M` bits from bit `lowest` upwards.
    fn get_bits<const M: usize>(self, lowest: usize) -> Bits<M>;
}

impl<const N: usize> Slice for Bits<N> {
    #[inline(always)]
    fn get_bits<const M: usize>(self, lowest: usize) -> Bits<M> {
        if N <= 32 && M <= 32 && lowest <= N {
            bits((self.index() as u64 >> lowest) & ((1 << M) - 1))
        } else {
            Bits::get_bits(&self, lowest)
        }
    }
}

/// A value that [`bits_of`] can resize.
pub trait Resize {
    /// The value, cut or zero-extended to `M` bits.
    fn resize<const M: usize>(self) -> Bits<M>;
}

impl Resize for Bit {
    #[inline(always)]
    fn resize<const M: usize>(self) -> Bits<M> {
        bits(self.into())
    }
}

impl<const N: usize> Resize for Bits<N> {
    #[inline(always)]
    fn resize<const M: usize>(self) -> Bits<M> {
        bit_cast(self)
    }
}

/// Cuts or zero-extends a bit or a vector to `M` bits.
///
/// `#[hdl_gen]` takes any function whose name starts with `bits` for a cast.
#[inline(always)]
pub fn bits_of<const M: usize>(value: impl Resize) -> Bits<M> {
    value.resize()
}

/// A value that kernels name, and that the Verilog declares as a `localparam`.
#[derive(Clone, Copy, Debug)]
pub struct NamedConstant {
    /// The path exactly as kernels write it, such as `pid::ACK`.
    pub path: &'static str,
    /// Its value.
    pub value: usize,
}

/// Declares a module of constants for kernels, with the list `ALL` that the export needs.
macro_rules! constants {
    (
        $(#[$module_doc:meta])*
        $visibility:vis mod $module:ident { $($(#[$doc:meta])* $name:ident = $value:expr,)* }
    ) => {
        $(#[$module_doc])*
        $visibility mod $module {
            $($(#[$doc])* pub const $name: usize = $value;)*

            pub const ALL: &[$crate::cells::kernel::NamedConstant] = &[$(
                $crate::cells::kernel::NamedConstant {
                    path: concat!(stringify!($module), "::", stringify!($name)),
                    value: $name,
                },
            )*];
        }
    };
}
pub(crate) use constants;

/// A Verilog range such as `[7:0] `, or nothing for one bit.
pub(super) fn range(width: usize) -> String {
    if width == 1 { String::new() } else { format!("[{}:0] ", width - 1) }
}
