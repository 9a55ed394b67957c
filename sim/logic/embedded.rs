//! The chip inside a user's rust-hdl block. `cli::package` runs `examples/embed.rs`.

use std::time::Duration;

use anyhow::Result;
use softfx2::export::verilog;
use softfx2::firmware::Firmware;
use softfx2::rust_hdl::prelude::*;
use softfx2::testbench::{Bench, EngineKind};
use softfx2::{ChipOptions, OptionalPart, Softfx2};

use crate::support::assembler::assemble;
use crate::support::folder::Folder;

/// Port A reads `level`, and `latched` is port B a clock late.
#[derive(LogicBlock, Default)]
struct Holder {
    clk: Signal<In, Clock>,
    ulpi_data_in: Signal<In, Bits<8>>,
    ulpi_data_out: Signal<Out, Bits<8>>,
    ulpi_data_oe: Signal<Out, Bit>,
    ulpi_dir: Signal<In, Bit>,
    ulpi_nxt: Signal<In, Bit>,
    ulpi_stp: Signal<Out, Bit>,
    level: Signal<In, Bits<8>>,
    latched: Signal<Out, Bits<8>>,
    register: DFF<Bits<8>>,
    chip: Softfx2,
}

impl Logic for Holder {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clk, register);
        self.register.d.next = self.chip.pb_out.val();
        self.latched.next = self.register.q.val();
        self.chip.pa_in.next = self.level.val();
        self.chip.clk.next = self.clk.val();
        self.chip.clk48.next = self.clk.val();
        self.chip.ulpi_data_in.next = self.ulpi_data_in.val();
        self.chip.ulpi_dir.next = self.ulpi_dir.val();
        self.chip.ulpi_nxt.next = self.ulpi_nxt.val();
        self.ulpi_data_out.next = self.chip.ulpi_data_out.val();
        self.ulpi_data_oe.next = self.chip.ulpi_data_oe.val();
        self.ulpi_stp.next = self.chip.ulpi_stp.val();
        self.chip.reset_n.next = true;
        self.chip.phy_setup_address.next = 0.into();
        self.chip.phy_setup_value.next = 0.into();
        self.chip.pb_in.next = 0.into();
        self.chip.pc_in.next = 0.into();
        self.chip.pd_in.next = 0.into();
        self.chip.pe_in.next = 0.into();
        self.chip.rdy.next = 0.into();
        self.chip.data_in.next = 0.into();
        self.chip.scl_in.next = !self.chip.scl_oe.val();
        self.chip.sda_in.next = !self.chip.sda_oe.val();
        self.chip.ifclk_in.next = true;
        self.chip.rxd0.next = true;
        self.chip.rxd1.next = true;
        self.chip.t0.next = true;
        self.chip.t1.next = true;
        self.chip.t2.next = true;
        self.chip.int4.next = false;
        self.chip.int5_n.next = true;
        self.chip.wakeup.next = true;
        self.chip.ea.next = false;
    }
}

fn around(chip: Softfx2) -> Holder {
    Holder { chip, ..Holder::default() }
}

/// Port B shows port A and one more.
fn increment() -> Firmware {
    assemble("mov OEB,#0xFF\n again: mov a,IOA\n inc a\n mov IOB,a\n sjmp again")
}

fn lean_holder() -> Box<Holder> {
    let options = ChipOptions::default().without(OptionalPart::all_optional());
    Box::new(around(options.firmware(&increment()).unwrap().into()))
}

#[test]
fn the_chip_passes_rust_hdls_checks_and_runs_in_its_simulation() {
    for mut holder in [Box::default(), lean_holder()] {
        holder.connect_all();
        assert_eq!(check_all(&*holder), Ok(()));
    }
    let mut simulation = Simulation::new();
    simulation.add_clock(5, |it: &mut Box<Holder>| it.clk.next = !it.clk.val());
    simulation.add_testbench(|mut sim: Sim<Holder>| {
        let mut holder = sim.init()?;
        holder.level.next = 0x41.into();
        holder = sim.watch(|it| it.latched.val() == 0x42, holder)?;
        sim.done(holder)
    });
    assert_eq!(simulation.run(lean_holder(), 30_000), Ok(()));
}

#[test]
fn the_default_chip_is_the_one_with_the_default_options() -> Result<()> {
    assert!(
        verilog(&Softfx2::default(), "chip")?
            == verilog(&Softfx2::new(ChipOptions::default()), "chip")?
    );
    Ok(())
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn a_block_with_the_chip_does_the_same_as_verilog() -> Result<()> {
    let bench = "module bench; reg clk = 0; wire [7:0] latched; always #5 clk = !clk;
        holder it (.clk(clk), .ulpi_data_in(8'd0), .ulpi_dir(1'b0), .ulpi_nxt(1'b0), .level(8'h41), .latched(latched));
        initial begin #30000 $display(\"%h\", latched); $finish; end endmodule";
    let folder =
        Folder::with(&[("all.v", (verilog(&*lean_holder(), "holder")? + bench).as_bytes())]);
    folder.run("iverilog", "-g2005 -o all all.v");
    assert!(folder.run("vvp", "-n all").starts_with("42\n"));
    Ok(())
}

#[test]
fn a_bench_runs_the_block_with_its_host_its_trace_and_its_own_ports() -> Result<()> {
    let folder = Folder::with(&[]);
    let mut bench =
        Bench::builder().usb_id((0x1209, 2)).design(around).trace(folder.path("trace")).build()?;
    assert_eq!(bench.enumerate()?.id(), (0x1209, 2));
    bench.load(&increment())?;
    bench.set_port("level", 0x7F)?;
    bench.run_for(Duration::from_micros(20))?;
    assert_eq!(bench.port("latched")?, 0x80);
    assert!(bench.set_port("clk", 1).unwrap_err().to_string().contains("one of the chip's pins"));
    assert!(bench.port("nothing").unwrap_err().to_string().contains("no output `nothing`"));
    bench.finish()?;
    assert!(folder.text("trace").to_lowercase().contains("sjmp"));
    Ok(())
}

#[derive(LogicBlock, Default)]
struct Sealed {
    clk: Signal<In, Clock>,
    chip: Softfx2,
}

impl Logic for Sealed {
    fn update(&mut self) {}
}

#[test]
fn a_block_that_the_bench_cannot_use_is_refused_with_the_cause() {
    let builder = Bench::builder;
    let faults = [
        (builder().design(|_| Strobe::<8>::new(100, 1.0)), "must hold one `Softfx2`, and holds 0"),
        (
            builder().design(|chip| Sealed { chip, clk: Signal::default() }),
            "lacks the chip's ports ulpi_data_in, ",
        ),
        (builder().design(around).engine(EngineKind::RustHdl), "needs the native engine"),
    ];
    for (builder, cause) in faults {
        let error = format!("{:#}", builder.build().err().unwrap());
        assert!(error.contains(cause), "{error}");
    }
}
