//! The ports of the Verilog module `softfx2`, under the same names.

/// The type of a port, or of a logged signal.
pub(in crate::testbench) trait Level {
    const WIDTH: usize;

    fn of(bits: u64) -> Self;
}

impl Level for bool {
    const WIDTH: usize = 1;

    fn of(bits: u64) -> Self {
        bits != 0
    }
}

impl Level for u8 {
    const WIDTH: usize = 8;

    fn of(bits: u64) -> Self {
        bits as Self
    }
}

impl Level for u16 {
    const WIDTH: usize = 16;

    fn of(bits: u64) -> Self {
        bits as Self
    }
}

/// Declares a struct of ports, with the list from which its C++ twin is written.
macro_rules! ports {
    ($(#[$doc:meta])* $name:ident { $($port:ident: $type:ty,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        #[repr(C)]
        pub struct $name {
            $(pub $port: $type,)*
        }

        impl $name {
            /// Each port's name, and its size in bytes.
            pub const PORTS: &[(&str, usize)] = &[$((stringify!($port), size_of::<$type>()),)*];

            /// Each port's name and level.
            pub fn levels(&self) -> impl Iterator<Item = (&'static str, u16)> {
                [$((stringify!($port), u16::from(self.$port)),)*].into_iter()
            }

            /// Sets the port at `index` of [`Self::PORTS`].
            #[inline]
            pub fn set(&mut self, index: usize, level: u64) {
                #[allow(non_camel_case_types, reason = "they are the ports' names")]
                enum Index { $($port,)* }
                match index {
                    $(_ if index == Index::$port as usize => self.$port = Level::of(level),)*
                    _ => {}
                }
            }
        }
    };
}

ports! {
    /// The levels on the chip's inputs.
    Inputs {
        clk: bool,
        clk48: bool,
        reset_n: bool,
        ulpi_data_in: u8,
        ulpi_dir: bool,
        ulpi_nxt: bool,
        phy_setup_address: u8,
        phy_setup_value: u8,
        pa_in: u8,
        pb_in: u8,
        pc_in: u8,
        pd_in: u8,
        pe_in: u8,
        ifclk_in: bool,
        rdy: u8,
        scl_in: bool,
        sda_in: bool,
        rxd0: bool,
        rxd1: bool,
        t0: bool,
        t1: bool,
        t2: bool,
        int4: bool,
        int5_n: bool,
        wakeup: bool,
        ea: bool,
        data_in: u8,
    }
}

ports! {
    /// The levels on the chip's outputs.
    Outputs {
        clk48_needed: bool,
        ulpi_data_out: u8,
        ulpi_data_oe: bool,
        ulpi_stp: bool,
        pa_out: u8,
        pa_oe: u8,
        pb_out: u8,
        pb_oe: u8,
        pc_out: u8,
        pc_oe: u8,
        pd_out: u8,
        pd_oe: u8,
        pe_out: u8,
        pe_oe: u8,
        ifclk_out: bool,
        ifclk_oe: bool,
        ctl_out: u8,
        ctl_oe: u8,
        clkout: bool,
        clkout_oe: bool,
        scl_oe: bool,
        sda_oe: bool,
        txd0: bool,
        txd1: bool,
        bkpt: bool,
        addr: u16,
        data_out: u8,
        data_oe: bool,
        psen_n: bool,
        rd_n: bool,
        wr_n: bool,
        oe_n: bool,
        cs_n: bool,
        status_addressed: bool,
        status_high_speed: bool,
        status_running: bool,
    }
}
