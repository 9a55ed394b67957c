//! The engine that runs the Rust blocks themselves.

use anyhow::{Result, ensure};
use rust_hdl::prelude::{bits, simulate};

use super::{Engine, Inputs, Outputs};
use crate::chip::{ChipOptions, Softfx2};

/// Far more than the deepest path through the hierarchy needs.
const MAX_PASSES: usize = 200;

/// The chip, stepped by rust-hdl.
pub struct RustHdl(Box<Softfx2>);

impl RustHdl {
    /// A chip at power-on.
    pub fn new(options: &ChipOptions) -> Self {
        Self(Box::new(Softfx2::new(options)))
    }

    fn apply(&mut self, inputs: &Inputs) {
        let chip = &mut self.0;
        chip.clk.next = inputs.clk.into();
        chip.clk48.next = inputs.clk48.into();
        chip.reset_n.next = inputs.reset_n;
        chip.ulpi_data_in.next = bits(inputs.ulpi_data_in.into());
        chip.ulpi_dir.next = inputs.ulpi_dir;
        chip.ulpi_nxt.next = inputs.ulpi_nxt;
        chip.phy_setup_address.next = bits(inputs.phy_setup_address.into());
        chip.phy_setup_value.next = bits(inputs.phy_setup_value.into());
        chip.pa_in.next = bits(inputs.pa_in.into());
        chip.pb_in.next = bits(inputs.pb_in.into());
        chip.pc_in.next = bits(inputs.pc_in.into());
        chip.pd_in.next = bits(inputs.pd_in.into());
        chip.pe_in.next = bits(inputs.pe_in.into());
        chip.ifclk_in.next = inputs.ifclk_in;
        chip.rdy.next = bits(inputs.rdy.into());
        chip.scl_in.next = inputs.scl_in;
        chip.sda_in.next = inputs.sda_in;
        chip.rxd0.next = inputs.rxd0;
        chip.rxd1.next = inputs.rxd1;
        chip.t0.next = inputs.t0;
        chip.t1.next = inputs.t1;
        chip.t2.next = inputs.t2;
        chip.int4.next = inputs.int4;
        chip.int5_n.next = inputs.int5_n;
        chip.wakeup.next = inputs.wakeup;
        chip.ea.next = inputs.ea;
        chip.data_in.next = bits(inputs.data_in.into());
    }

    fn outputs(&self) -> Outputs {
        let chip = &self.0;
        Outputs {
            clk48_needed: chip.clk48_needed.val(),
            ulpi_data_out: chip.ulpi_data_out.val().index() as u8,
            ulpi_data_oe: chip.ulpi_data_oe.val(),
            ulpi_stp: chip.ulpi_stp.val(),
            pa_out: chip.pa_out.val().index() as u8,
            pa_oe: chip.pa_oe.val().index() as u8,
            pb_out: chip.pb_out.val().index() as u8,
            pb_oe: chip.pb_oe.val().index() as u8,
            pc_out: chip.pc_out.val().index() as u8,
            pc_oe: chip.pc_oe.val().index() as u8,
            pd_out: chip.pd_out.val().index() as u8,
            pd_oe: chip.pd_oe.val().index() as u8,
            pe_out: chip.pe_out.val().index() as u8,
            pe_oe: chip.pe_oe.val().index() as u8,
            ifclk_out: chip.ifclk_out.val(),
            ifclk_oe: chip.ifclk_oe.val(),
            ctl_out: chip.ctl_out.val().index() as u8,
            ctl_oe: chip.ctl_oe.val().index() as u8,
            clkout: chip.clkout.val(),
            clkout_oe: chip.clkout_oe.val(),
            scl_oe: chip.scl_oe.val(),
            sda_oe: chip.sda_oe.val(),
            txd0: chip.txd0.val(),
            txd1: chip.txd1.val(),
            bkpt: chip.bkpt.val(),
            addr: chip.addr.val().index() as u16,
            data_out: chip.data_out.val().index() as u8,
            data_oe: chip.data_oe.val(),
            psen_n: chip.psen_n.val(),
            rd_n: chip.rd_n.val(),
            wr_n: chip.wr_n.val(),
            oe_n: chip.oe_n.val(),
            cs_n: chip.cs_n.val(),
            status_addressed: chip.status_addressed.val(),
            status_high_speed: chip.status_high_speed.val(),
            status_running: chip.status_running.val(),
        }
    }
}

impl Engine for RustHdl {
    fn evaluate(&mut self, inputs: &Inputs, outputs: &mut Outputs) -> Result<bool> {
        self.apply(inputs);
        ensure!(simulate(&mut *self.0, MAX_PASSES), "the chip's logic does not settle");
        *outputs = self.outputs();
        Ok(true)
    }
}
