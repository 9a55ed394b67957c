//! rust-hdl's stock widgets, under Icarus and on the native engine, against rust-hdl's own simulation.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use softfx2::export::verilog;
use softfx2::rust_hdl::prelude::*;

use super::icarus::{Port, simulate_with_unknowns};

/// What rust-hdl has made of some random input.
#[derive(Default)]
pub struct Run {
    pub inputs: Vec<Port>,
    pub outputs: Vec<Port>,
    pub stimuli: Vec<Vec<u64>>,
    pub expected: Vec<Vec<u64>>,
}

impl Run {
    /// An output may be unknown while it shows a memory's word that has not been written.
    #[track_caller]
    pub fn assert_as_under_icarus(&self, block: &dyn Block) {
        let text = verilog(block, "block").unwrap();
        let found = simulate_with_unknowns(&text, &self.inputs, &self.outputs, &self.stimuli);
        assert_eq!(found.len(), self.expected.len());
        for (column, (name, _)) in self.outputs.iter().enumerate() {
            let known = found.iter().zip(&self.expected).enumerate().filter_map(
                |(step, (found, expected))| {
                    assert_eq!(found[column]?, expected[column], "`{name}` in step {step}\n{text}");
                    found[column]
                },
            );
            let known: Vec<_> = known.collect();
            assert!(4 * known.len() > 3 * found.len(), "`{name}` is mostly unknown\n{text}");
            assert!(BTreeSet::from_iter(known).len() > 1, "`{name}` has stood still");
        }
    }
}

/// In each step the inputs change in their order, each with the odds of one in its number.
macro_rules! assert_exact {
    ($block:expr, [$($($input:ident).+ / $odds:literal),*], [$($($output:ident).+),*]) => {{
        use $crate::native::{Compiled, Level};
        fn width<D: Direction, T: Synth>(_: &Signal<D, T>) -> usize {
            T::BITS
        }
        let (mut block, mut random) = ($block, $crate::support::random::Random::new("inputs"));
        let (fresh, mut run) = ($block, $crate::export::widgets::Run::default());
        let name = |path: &str, joiner| path.replace(' ', "").replace('.', joiner);
        run.inputs = vec![$((name(stringify!($($input).+), "_"), width(&block.$($input).+))),*];
        run.outputs = vec![$((name(stringify!($($output).+), "_"), width(&block.$($output).+))),*];
        let mut native = Compiled::new(&block, None).unwrap();
        (0..20).for_each(|_| block.update_all());
        native.simulation.settle().unwrap();
        for step in 0..2500 {
            $(if random.one_in($odds) {
                block.$($input).+.next = Level::random(&mut random);
                (0..20).for_each(|_| block.update_all());
                native.set(&name(stringify!($($input).+), "."), &block.$($input).+.next.limbs());
                native.simulation.settle().unwrap();
            })*
            run.stimuli.push(vec![$(block.$($input).+.next.limbs()[0]),*]);
            run.expected.push(vec![$(block.$($output).+.val().limbs()[0]),*]);
            $(
                let output = name(stringify!($($output).+), ".");
                assert_eq!(native.get(&output), block.$($output).+.val().limbs(), "native: `{output}` in step {step}");
            )*
        }
        run.assert_as_under_icarus(&fresh);
    }};
}
pub(super) use assert_exact;

macro_rules! widgets {
    ($($name:ident: $block:expr, $inputs:tt, $outputs:tt;)*) => {$(
        #[test]
        #[ignore = "needs Icarus Verilog"]
        fn $name() {
            assert_exact!($block, $inputs, $outputs);
        }
    )*};
}

/// Each end would panic at a random length, so this gives them one.
#[derive(LogicBlock)]
struct SpiPair {
    clock: Signal<In, Clock>,
    start: Signal<In, Bit>,
    to_slave: Signal<In, Bits<8>>,
    to_master: Signal<In, Bits<8>>,
    from_master: Signal<Out, Bits<8>>,
    from_slave: Signal<Out, Bits<8>>,
    is_done: Signal<Out, Bit>,
    master: SPIMaster<8>,
    slave: SPISlave<8>,
}

impl SpiPair {
    fn new() -> Self {
        let config = SPIConfig {
            clock_speed: 40,
            cs_off: true,
            mosi_off: true,
            speed_hz: 1,
            cpha: true,
            cpol: false,
        };
        let (clock, start, to_slave, to_master, from_master, from_slave, is_done) =
            Default::default();
        let (master, slave) = (SPIMaster::new(config), SPISlave::new(config));
        Self { clock, start, to_slave, to_master, from_master, from_slave, is_done, master, slave }
    }
}

impl Logic for SpiPair {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, master, slave);
        SPIWiresMaster::join(&mut self.master.wires, &mut self.slave.wires);
        self.master.bits_outbound.next = 2.into();
        self.master.data_outbound.next = self.to_slave.val();
        self.master.start_send.next = self.start.val();
        self.master.continued_transaction.next = false;
        self.slave.bits.next = 2.into();
        self.slave.data_outbound.next = self.to_master.val();
        self.slave.start_send.next = self.start.val();
        self.slave.continued_transaction.next = false;
        self.slave.disabled.next = false;
        self.from_master.next = self.slave.data_inbound.val();
        self.from_slave.next = self.master.data_inbound.val();
        self.is_done.next = self.master.transfer_done.val();
    }
}

fn table() -> BTreeMap<Bits<3>, Signed<12>> {
    (0..8).map(|index: i64| (bits(index as u64), signed(index * 300 - 1000))).collect()
}

widgets! {
    auto_reset: AutoReset::default(), [clock / 1], [reset];
    delay_line: DelayLine::<Bits<8>, 5, 3>::default(), [data_in / 1, delay / 9, clock / 1], [data_out];
    flip_flop_with_a_first_value: DFFWithInit::<Bits<40>>::new(bits(0xAB_CDEF_0123)), [d / 3, clock / 1], [q];
    edge_detector: EdgeDetector::new(false), [input_signal / 2, clock / 1], [edge_signal];
    synchronous_fifo: SynchronousFIFO::<Bits<8>, 2, 3, 1>::default(),
        [data_in / 1, write / 9, read / 9, clock / 1],
        [data_out, empty, almost_empty, underflow, full, almost_full, overflow];
    asynchronous_fifo: AsynchronousFIFO::<Signed<9>, 2, 3, 1>::default(),
        [data_in / 1, write / 9, read / 9, write_clock / 1, read_clock / 1],
        [data_out, empty, read_fill, full, write_fill];
    register_fifo: RegisterFIFO::<Bits<5>>::default(), [data_in / 1, write / 2, read / 2, clock / 1], [data_out, full, empty];
    fifo_reducer: FIFOReducer::<16, 8, false>::default(), [data_in / 1, empty / 2, full / 2, clock / 1], [data_out, read, write];
    fifo_expander: FIFOExpanderN::<4, 16>::new(WordOrder::MostSignificantFirst),
        [data_in / 1, empty / 2, full / 2, clock / 1], [data_out, read, write];
    fir_filter: MultiplyAccumulateSymmetricFiniteImpulseResponseFilter::<3>::new(&[-300, 7, 20_000, 7, -300]),
        [data_in / 1, strobe_in / 9, clock / 1], [data_out, strobe_out, busy];
    lfsr: LFSRSimple::default(), [strobe / 3, clock / 1], [num];
    pulser: Pulser::new(1000, 100.0, Duration::from_millis(4)), [enable / 50, clock / 1], [pulse];
    pulse_width_modulator: PulseWidthModulator::<4>::default(), [enable / 20, threshold / 20, clock / 1], [active];
    ram: RAM::<Signed<12>, 3>::new(table()),
        [read_address / 1, write_address / 1, write_data / 1, write_enable / 4, write_clock / 1, read_clock / 1], [read_data];
    rom: ROM::new(table()), [address / 1], [data];
    synchronous_rom: SyncROM::new(table()), [address / 1, clock / 1], [data];
    shot: Shot::<8>::new(1000, Duration::from_millis(5)), [trigger / 20, clock / 1], [active, fired];
    spi_master_and_slave: SpiPair::new(),
        [to_slave / 3, to_master / 3, start / 9, clock / 1], [from_master, from_slave, is_done];
    strobe: Strobe::<16>::new(1000, 150.0), [enable / 20, clock / 1], [strobe];
    synchroniser: VectorSynchronizer::<Bits<7>>::default(),
        [sig_in / 1, send / 9, clock_in / 1, clock_out / 1], [sig_out, busy, update];
}

/// These have tristates, which only the Verilog can run.
#[test]
#[ignore = "needs Icarus Verilog"]
fn widgets_with_tristates_are_legal_verilog() {
    let timings = MemoryTimings::fast_boot_sim(100e6);
    let blocks: [Box<dyn Block>; 4] = [
        Box::new(TristateBuffer::<Bits<8>>::default()),
        Box::new(OpenDrainBuffer::default()),
        Box::new(I2CTarget::default()),
        Box::new(SDRAMBaseController::<5, 5, 64, 16>::new(3, timings, OutputBuffer::DelayTwo)),
    ];
    for block in blocks {
        let folder = crate::support::folder::Folder::with(&[(
            "block.v",
            verilog(&*block, "block").unwrap().as_bytes(),
        )]);
        folder.run("iverilog", "-g2005 -o block block.v");
    }
}
