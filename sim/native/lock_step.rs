//! The native engine and Verilator on the whole chip: the same pins, and the same files.

use std::collections::BTreeSet;
use std::fs;

use anyhow::Result;
use softfx2::firmware::Firmware;
use softfx2::internals::{Design, Plan, Probes};
use softfx2::testbench::engine::{Compiled, Engine, LockStep, Native};
use softfx2::testbench::models::from_description;
use softfx2::testbench::{Bench, EngineKind, Pin, Request};

use super::activity::{Activity, Watched};
use crate::endpoints::fifo::{AUTOIN, AUTOOUT};
use crate::support::engine::{choose, short_timers};
use crate::support::puppet::Puppet;
use crate::{boot, cpu, endpoints, gpif, peripherals, registers, slave_fifo, usb};

fn beside_verilator(native: impl Engine) -> impl Engine {
    LockStep::new(native, Compiled::chip(&short_timers()).unwrap().start())
}

#[test]
#[ignore = "needs Verilator"]
fn both_agree_on_every_output_in_tests_that_reach_every_block() -> Result<()> {
    let activity = Activity::default();
    let watcher = activity.clone();
    choose(move || {
        Bench::builder().custom_engine(beside_verilator(Watched::new(&watcher).unwrap()))
    });
    boot::eeprom::a_c2_image_starts_with_renum_set_and_its_configuration_in_place();
    cpu::arithmetic::check_mul(8);
    cpu::interrupts::each_source_reaches_its_vector_only_while_it_is_enabled();
    cpu::pointers::the_autopointers_copy_between_all_kinds_of_memory_with_any_stretch();
    cpu::timing::every_opcode_takes_the_cycles_of_the_table_whether_it_branches_or_not();
    endpoints::configurations::each_configuration_holds_4_kb_from_the_master();
    endpoints::in_endpoints::each_endpoint_holds_its_full_buffers_for_pktend();
    endpoints::interrupts::autovectors_come_in_order_of_priority();
    endpoints::isochronous::in_pids_count_down_from_inppf_or_with_aadj_from_what_is_there();
    endpoints::random_actions::random_actions_at_full_speed_match_the_model();
    gpif::ecc::the_codes_cover_the_first_512_bytes_in_each_direction_width_and_mode();
    gpif::flow::a_slave_reads_the_word_that_comes_with_each_selected_edge_of_a_rdy_pin();
    gpif::outputs::gpifholdamount_keeps_each_word_for_half_a_clock_or_a_clock_longer();
    gpif::udma::a_burst_in_either_direction_ends_with_the_crc_of_its_words();
    peripherals::breakpoint::bppulse_gives_eight_clocks_for_each_match();
    peripherals::clock_output::a_change_of_speed_makes_no_short_pulse();
    peripherals::interrupt_pins::the_active_edge_alone_sets_each_flag();
    peripherals::ports::each_pin_floats_until_it_is_enabled_and_then_shows_its_latch();
    peripherals::ports::each_read_of_port_c_pulses_rd_for_two_clocks();
    peripherals::ports::wr_falls_two_clocks_after_port_c_changes_and_stays_low_for_two();
    peripherals::power::each_pin_wakes_the_chip_at_its_polarity_if_it_is_enabled();
    peripherals::timer2::each_mode_counts_at_its_rate_and_overflows_in_its_way();
    peripherals::timers::modes_0_to_2_count_carry_and_overflow();
    peripherals::usart::both_flags_interrupt_and_a_port_hears_itself();
    registers::walk::every_bit_stores_clears_or_ignores_a_write_as_its_row_says();
    slave_fifo::asynchronous::data_and_flags_keep_up_with_the_shortest_strobes();
    slave_fifo::clocks::every_source_and_polarity_carries_data_and_keeps_what_is_there();
    slave_fifo::clocks::the_cpu_commits_what_the_master_wrote_before_its_clock_stopped();
    usb::frames::errors_are_counted_up_to_fifteen_and_reported_at_the_limit()?;
    usb::interrupts::all_sources_are_delivered_to_their_vectors_in_order_of_priority()?;
    usb::load::the_example_renumerates_and_can_be_loaded_again_at_both_speeds()?;
    usb::resets::each_reset_clears_its_own_share_of_the_registers()?;
    usb::suspend::the_device_wakes_the_bus_with_its_transfers_intact()?;
    // The other tests tie EA.
    let mut chip = Puppet::start();
    chip.set(Pin::EA, true)?;
    chip.pulse_reset()?;
    chip.run_clocks(2000)?;
    assert_eq!(activity.still(), BTreeSet::new(), "no register has moved in these blocks");
    Ok(())
}

/// Enumerates, loads and echoes on a native chip whose plan `spoil` has changed.
fn echo_with(spoil: impl FnOnce(&mut Plan)) -> Result<()> {
    let mut plan = Native::plan(&short_timers(), &Probes::default())?;
    spoil(&mut plan);
    let native = Native::start(&Design::compile(&plan, Some("clk"))?)?;
    let mut bench = Bench::builder().custom_engine(beside_verilator(native)).build()?;
    bench.boot(&Firmware::example())?;
    bench.bulk_out(1, b"hello")?;
    bench.bulk_in(1, 64).map(drop)
}

#[test]
#[ignore = "needs Verilator"]
fn a_fault_in_the_engine_is_caught() -> Result<()> {
    echo_with(|_| ())?;
    let faults: [fn(&mut Plan); 3] = [
        // The logic of the outputs forgets one of the things that it reads.
        |plan| plan.logic.iter_mut().for_each(|partition| _ = partition.sources.pop_last()),
        // So do the flip-flops.
        |plan| plan.domains[0].updates.iter_mut().for_each(|it| _ = it.sources.pop_first()),
        // Updates that should wait for a condition do not.
        |plan| {
            let updates = plan.domains[0].updates.iter_mut();
            updates.filter(|it| it.strobes.is_empty()).for_each(|it| it.gate = None);
        },
    ];
    for (number, fault) in faults.into_iter().enumerate() {
        let error = echo_with(fault).expect_err(&format!("fault {number} went unnoticed"));
        let error = format!("{error:#}");
        assert!(error.contains("the engines disagree: "), "{error}");
    }
    Ok(())
}

#[test]
#[ignore = "needs Verilator"]
fn both_write_the_same_capture_and_the_same_waveform() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let traces = |engine: EngineKind| -> Result<_> {
        let [wave, pcap] = ["a.vcd", "a.pcap"].map(|name| folder.path().join(name));
        let builder = Bench::builder().engine(engine).wave(&wave).pcap(&pcap);
        let mut chip = Puppet::on(builder.attach(from_description("fifo-loopback")?));
        chip.poke_all(&[("IFCONFIG", 0xE3), ("EP6FIFOCFG", AUTOIN), ("EP2FIFOCFG", AUTOOUT)]);
        let data = endpoints::pattern(1, 3000);
        let reading = chip.host().submit(Request::In { endpoint: 6, length: data.len() });
        chip.bulk_out(2, &data)?;
        assert_eq!(chip.wait(reading)?.data, data);
        chip.boot(&Firmware::example())?;
        drop(chip);
        Ok([fs::read(wave)?, fs::read(pcap)?])
    };
    let native = traces(EngineKind::Native)?;
    assert!(native.iter().all(|file| file.len() > 10_000));
    assert!(native == traces(EngineKind::Verilator)?);
    Ok(())
}
