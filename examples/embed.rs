//! The chip inside a rust-hdl design: a logic analyser on the slave FIFO.
//!
//! `cargo run --release --example embed [FILE.v]` checks the design, streams from it under the
//! simulated USB host, and writes it as Verilog.

use std::error::Error;

use softfx2::firmware::Firmware;
use softfx2::rust_hdl::prelude::*;
use softfx2::testbench::Bench;
use softfx2::{ChipOptions, Softfx2, export};

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum State {
    Await,
    Read,
    Stream,
}

/// Takes a command from EP2, and streams the answer into EP6. The strobes are active low.
///
/// A command is one word. Bits 14:0 are the number of 512-byte packets to send. With bit 15 clear
/// they hold the probes, and with it set a count.
#[derive(LogicBlock, Default)]
struct Sampler {
    pub clock: Signal<In, Clock>,
    pub probes: Signal<In, Bits<16>>,
    pub has_command: Signal<In, Bit>,
    pub has_room: Signal<In, Bit>,
    pub command: Signal<In, Bits<16>>,
    pub word: Signal<Out, Bits<16>>,
    /// FIFOADR is EP6, and not EP2.
    pub streams: Signal<Out, Bit>,
    pub slrd: Signal<Out, Bit>,
    pub slwr: Signal<Out, Bit>,
    state: DFF<State>,
    is_test: DFF<Bit>,
    words_left: DFF<Bits<23>>,
    count: DFF<Bits<16>>,
    sample: DFF<Bits<16>>,
}

impl Logic for Sampler {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, is_test, words_left, count, sample);
        self.sample.d.next = self.probes.val();
        self.word.next = self.sample.q.val();
        if self.is_test.q.val() {
            self.word.next = self.count.q.val();
        }
        self.streams.next = self.state.q.val() == State::Stream;
        self.slrd.next = self.state.q.val() != State::Read;
        self.slwr.next =
            !(self.streams.val() && self.has_room.val() && self.words_left.q.val().any());
        if !self.slwr.val() {
            self.count.d.next = self.count.q.val() + 1;
            self.words_left.d.next = self.words_left.q.val() - 1;
        }
        match self.state.q.val() {
            State::Await => {
                if self.has_command.val() {
                    self.state.d.next = State::Read;
                }
            }
            State::Read => {
                self.is_test.d.next = self.command.val().get_bit(15);
                self.words_left.d.next = bit_cast::<23, 16>(self.command.val()) << 8;
                self.count.d.next = 0.into();
                self.state.d.next = State::Stream;
            }
            State::Stream => {
                if !self.words_left.q.val().any() {
                    self.state.d.next = State::Await;
                }
            }
        }
    }
}

/// The chip and the sampler. The ports for the clocks and the PHY have the chip's own names.
#[derive(LogicBlock, Default)]
struct Analyser {
    pub clk: Signal<In, Clock>,
    pub clk48: Signal<In, Clock>,
    pub reset_n: Signal<In, Bit>,
    pub ulpi_data_in: Signal<In, Bits<8>>,
    pub ulpi_data_out: Signal<Out, Bits<8>>,
    pub ulpi_data_oe: Signal<Out, Bit>,
    pub ulpi_dir: Signal<In, Bit>,
    pub ulpi_nxt: Signal<In, Bit>,
    pub ulpi_stp: Signal<Out, Bit>,
    pub probes: Signal<In, Bits<16>>,
    /// For an LED.
    pub busy: Signal<Out, Bit>,
    chip: Softfx2,
    sampler: Sampler,
}

impl Logic for Analyser {
    #[hdl_gen]
    fn update(&mut self) {
        self.chip.clk.next = self.clk.val();
        self.chip.clk48.next = self.clk48.val();
        self.chip.reset_n.next = self.reset_n.val();
        self.chip.ulpi_data_in.next = self.ulpi_data_in.val();
        self.chip.ulpi_dir.next = self.ulpi_dir.val();
        self.chip.ulpi_nxt.next = self.ulpi_nxt.val();
        self.ulpi_data_out.next = self.chip.ulpi_data_out.val();
        self.ulpi_data_oe.next = self.chip.ulpi_data_oe.val();
        self.ulpi_stp.next = self.chip.ulpi_stp.val();

        // The slave FIFO. On the chip's own clock net, neither side has a hold time to fear.
        self.sampler.clock.next = self.chip.interface_clock.val();
        self.sampler.probes.next = self.probes.val();
        // The firmware drives PA0 once FLAGA and FLAGB have their meaning.
        self.sampler.has_command.next =
            self.chip.ctl_out.val().get_bit(0) && self.chip.pa_oe.val().get_bit(0);
        self.sampler.has_room.next = self.chip.ctl_out.val().get_bit(1);
        self.sampler.command.next = (bit_cast::<16, 8>(self.chip.pd_out.val()) << 8)
            | bit_cast::<16, 8>(self.chip.pb_out.val());
        self.chip.pb_in.next = self.sampler.word.val().get_bits::<8>(0);
        self.chip.pd_in.next = self.sampler.word.val().get_bits::<8>(8);
        self.chip.rdy.next = bits::<6>(0x3F)
            .replace_bit(0, self.sampler.slrd.val())
            .replace_bit(1, self.sampler.slwr.val());
        // SLOE is always asserted, since FD is two buses here. PA5 is FIFOADR1.
        self.chip.pa_in.next = bits::<8>(0b1100_1011).replace_bit(5, self.sampler.streams.val());
        self.busy.next = self.sampler.streams.val();

        // Not used.
        self.chip.scl_in.next = !self.chip.scl_oe.val();
        self.chip.sda_in.next = !self.chip.sda_oe.val();
        self.chip.phy_setup_address.next = 0.into();
        self.chip.phy_setup_value.next = 0.into();
        self.chip.pc_in.next = 0xFF.into();
        self.chip.pe_in.next = 0xFF.into();
        self.chip.data_in.next = 0xFF.into();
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

/// Sets up the slave FIFO, and leaves USB to the default device. `Firmware::read` takes a file.
fn firmware() -> Result<Firmware, Box<dyn Error>> {
    const WRITES: [(u16, u8); 6] = [
        (0xE680, 0x00), // USBCS: no RENUM
        (0xE601, 0xC3), // IFCONFIG: synchronous slave FIFO at 48 MHz
        (0xE602, 0xE8), // PINFLAGSAB: EP2's empty flag, and EP6's full flag
        (0xE61A, 0x09), // EP6FIFOCFG: AUTOIN, 16 bits
        (0xE618, 0x11), // EP2FIFOCFG: AUTOOUT, 16 bits
        (0xE600, 0x10), // CPUCS: 48 MHz
    ];
    // MOV DPTR,#address; MOV A,#value; MOVX @DPTR,A
    let store = |(address, value): (u16, u8)| {
        [0x90, (address >> 8) as u8, address as u8, 0x74, value, 0xF0]
    };
    // MOV OEA,#1; SJMP to itself
    let code = WRITES.into_iter().flat_map(store).chain([0x75, 0xB2, 0x01, 0x80, 0xFE]);
    Ok(Firmware::from_segments([(0, code.collect::<Vec<_>>())])?)
}

/// The host's part: sends a command, and returns the words of its answer.
fn capture(bench: &mut Bench, is_test: bool, packets: u16) -> Result<Vec<u16>, Box<dyn Error>> {
    bench.bulk_out(2, &(u16::from(is_test) << 15 | packets).to_le_bytes())?;
    let bytes = bench.bulk_in(6, 512 * usize::from(packets))?;
    Ok(bytes.chunks(2).map(|word| u16::from_le_bytes([word[0], word[1]])).collect())
}

fn main() -> Result<(), Box<dyn Error>> {
    let firmware = firmware()?;
    let around = |chip| Analyser { chip, ..Analyser::default() };

    let mut bench = Bench::builder().built_in_firmware(&firmware).design(around).build()?;
    bench.enumerate()?;
    bench.set_interface(0, 1)?;
    let start = bench.now();
    let counts = capture(&mut bench, true, 256)?;
    let rate = 2.0 * counts.len() as f64 / (bench.now() - start).as_secs_f64() / 1e6;
    assert!(counts.iter().copied().eq(0..=u16::MAX));
    println!("{} words count up, at {rate:.1} MB/s", counts.len());

    bench.set_port("probes", 0xBEEF)?;
    assert_eq!(capture(&mut bench, false, 1)?, [0xBEEF; 256]);
    assert_eq!(bench.port("busy")?, 0);
    println!("256 samples show the probes");

    let mut design = Box::new(around(Softfx2::new(ChipOptions::default().firmware(&firmware)?)));
    design.connect_all();
    check_all(&*design).map_err(|fault| format!("{fault:?}"))?;
    let verilog = export::verilog(&*design, "analyser")?;
    println!("the Verilog has {} lines", verilog.lines().count());
    if let Some(path) = std::env::args_os().nth(1) {
        std::fs::write(path, verilog)?;
    }
    Ok(())
}
