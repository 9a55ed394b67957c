//! What a file of logic imports: rust-hdl's prelude and a few additions to its kernel language.

pub use rust_hdl::prelude::*;

pub(crate) use super::part::parts;
pub use super::part::{HasInputs, Part};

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

/// The result of [`bits_to_shift`].
pub struct ToShift<const M: usize>(u64);

impl<const M: usize> ToShift<M> {
    /// The width, which `#[hdl_gen]` asks of every cast.
    pub fn bits(self) -> usize {
        M
    }
}

impl<const M: usize> std::ops::Shl<u32> for ToShift<M> {
    type Output = Bits<M>;

    #[inline(always)]
    fn shl(self, places: u32) -> Bits<M> {
        bits((self.0 << places) & ((1 << M) - 1))
    }
}

/// As [`bits_of`], for a value that is then shifted left by a constant: to its place in a word.
///
/// rust-hdl's own shift allocates several big numbers each time.
#[inline(always)]
pub fn bits_to_shift<const M: usize>(value: impl Resize) -> ToShift<M> {
    ToShift(value.resize::<M>().index() as u64)
}

/// Lets a kernel read a clock's level, as `clock.val().clk`.
///
/// `#[hdl_gen]` takes that for a bundle's field, and asks for its place by these names.
pub trait ClockLevel {
    /// One bit.
    fn get_my_width_clk(&self) -> usize {
        1
    }

    /// Bit 0.
    fn get_my_offset_clk(&self) -> usize {
        0
    }
}

impl ClockLevel for Clock {}

/// A constant of one instance, which the Verilog has as a `parameter`.
///
/// It is rust-hdl's `Constant` with a default, so that constructors need not list every field.
pub struct Parameter<T: Synth>(Constant<T>);

impl<T: Synth> Parameter<T> {
    /// The parameter `value`.
    pub fn new(value: T) -> Self {
        Self(Constant::new(value))
    }

    /// Its value.
    pub fn val(&self) -> T {
        self.0.val()
    }
}

impl<T: Synth> Default for Parameter<T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}

impl<T: Synth> Logic for Parameter<T> {
    fn update(&mut self) {}
}

impl<T: Synth> Block for Parameter<T> {
    fn connect_all(&mut self) {}

    fn update_all(&mut self) {}

    fn has_changed(&self) -> bool {
        false
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        self.0.accept(name, probe);
    }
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
            #[allow(unused_imports, reason = "only some values are computed")]
            use super::*;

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
pub(crate) fn range(width: usize) -> String {
    if width == 1 { String::new() } else { format!("[{}:0] ", width - 1) }
}
