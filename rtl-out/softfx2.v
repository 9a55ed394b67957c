// softfx2: the Cypress EZ-USB FX2LP behind a ULPI PHY. The top module is `softfx2`.
//
// Written by `softfx2 generate` from the rust-hdl blocks in src/chip. Change those, not this file.
// Verilog-2005, with no vendor primitive and no tristate. docs/integration.md describes the ports.
//
// SPDX-License-Identifier: MIT OR Apache-2.0

`timescale 1ns / 1ps
`default_nettype none

// The Cypress EZ-USB FX2LP behind a ULPI PHY (TRM 1.12).
//
// A bidirectional pin is three ports: `_in` is the level on the pin, which the chip drives with
// `_out` where `_oe` is high. Tie unused inputs high, except `ea`, `int4` and `phy_setup_*`.
module softfx2 (
    // The 60 MHz ULPI clock, on which the core runs.
    input  wire clk,
    // 48 MHz at any phase: the source of CLKOUT and of the faster internal IFCLK.
    input  wire clk48,
    // High while IFCLK is made from `clk48`. Otherwise only CLKOUT needs that clock.
    output wire clk48_needed,
    // RESET#, asynchronous. It needs no clock. Hold it low until the PHY's own reset has ended.
    input  wire reset_n,
    // ULPI data from the PHY.
    input  wire [7:0] ulpi_data_in,
    // ULPI data to the PHY, straight from flip-flops.
    output wire [7:0] ulpi_data_out,
    // Falls combinationally when `ulpi_dir` rises.
    output wire ulpi_data_oe,
    // ULPI direction: high while the PHY owns the data lines.
    input  wire ulpi_dir,
    // ULPI next: the PHY takes or gives a byte.
    input  wire ulpi_nxt,
    // ULPI stop, straight from a flip-flop.
    output wire ulpi_stp,
    // A constant: a PHY register to write at start-up, or 0 for none.
    input  wire [5:0] phy_setup_address,
    // A constant: the value for that register.
    input  wire [7:0] phy_setup_value,
    // Port A: also INT0#, INT1#, SLOE, WU2, FIFOADR0, FIFOADR1, PKTEND and SLCS#.
    input  wire [7:0] pa_in,
    // Port A: also FLAGD.
    output wire [7:0] pa_out,
    // Port A's pins that are driven.
    output wire [7:0] pa_oe,
    // Port B: also FD7:0.
    input  wire [7:0] pb_in,
    // Port B: also FD7:0.
    output wire [7:0] pb_out,
    // Port B's pins that are driven.
    output wire [7:0] pb_oe,
    // Port C: also GPIFADR7:0.
    input  wire [7:0] pc_in,
    // Port C: also GPIFADR7:0.
    output wire [7:0] pc_out,
    // Port C's pins that are driven.
    output wire [7:0] pc_oe,
    // Port D: also FD15:8.
    input  wire [7:0] pd_in,
    // Port D: also FD15:8.
    output wire [7:0] pd_out,
    // Port D's pins that are driven.
    output wire [7:0] pd_oe,
    // Port E: also INT6 and T2EX.
    input  wire [7:0] pe_in,
    // Port E: also T0OUT to T2OUT or GSTATE, RXD0OUT, RXD1OUT and GPIFADR8.
    output wire [7:0] pe_out,
    // Port E's pins that are driven.
    output wire [7:0] pe_oe,
    // IFCLK from the pin, 5 to 48 MHz. It may stop.
    input  wire ifclk_in,
    // The internal IFCLK, for the pin.
    output wire ifclk_out,
    // IFCLK is driven.
    output wire ifclk_oe,
    // RDY5:0. RDY0 is also SLRD, and RDY1 is SLWR.
    input  wire [5:0] rdy,
    // CTL5:0. CTL0 to CTL2 are also FLAGA to FLAGC.
    output wire [5:0] ctl_out,
    // The CTL pins that are driven.
    output wire [5:0] ctl_oe,
    // CLKOUT: 12, 24 or 48 MHz.
    output wire clkout,
    // CLKOUT is driven.
    output wire clkout_oe,
    // I2C clock.
    input  wire scl_in,
    // High to pull SCL low.
    output wire scl_oe,
    // I2C data.
    input  wire sda_in,
    // High to pull SDA low.
    output wire sda_oe,
    // USART 0 receive.
    input  wire rxd0,
    // USART 0 transmit.
    output wire txd0,
    // USART 1 receive.
    input  wire rxd1,
    // USART 1 transmit.
    output wire txd1,
    // Timer 0's count input.
    input  wire t0,
    // Timer 1's count input.
    input  wire t1,
    // Timer 2's count input.
    input  wire t2,
    // INT4, on a rising edge.
    input  wire int4,
    // INT5#, on a falling edge.
    input  wire int5_n,
    // WAKEUP, active low after reset.
    input  wire wakeup,
    // BKPT.
    output wire bkpt,
    // EA: high to fetch all code from the external bus.
    input  wire ea,
    // A15:0 of the external bus.
    output wire [15:0] addr,
    // D7:0 of the external bus.
    input  wire [7:0] data_in,
    // D7:0 of an external write.
    output reg  [7:0] data_out,
    // D7:0 are driven.
    output wire data_oe,
    // PSEN#: an external code read.
    output wire psen_n,
    // RD#: an external data read, or the port C strobe.
    output wire rd_n,
    // WR#: an external data write, or the port C strobe.
    output wire wr_n,
    // OE#: either kind of external read.
    output wire oe_n,
    // CS#: any external access.
    output wire cs_n,
    // For an LED: the host has given the device an address.
    output wire status_addressed,
    // For an LED: the bus runs at high speed.
    output wire status_high_speed,
    // For an LED: the CPU is out of reset.
    output wire status_running,
    // The slave FIFO's and the GPIF's own clock, for logic in the same FPGA. An internal IFCLK is
    // here whatever IFCLKOE and IFCLKPOL are.
    output wire interface_clock
);
    localparam REG_CPUCS_CLKINV = 2;
    localparam REG_CPUCS_CLKOE = 1;
    localparam REG_CPUCS_CLKSPD = 3;
    localparam REG_CPUCS_PORTCSTB = 5;

    // RESET# has ended, and the register shadow has been filled.
    reg  has_started = 1'b0;

    wire reset;
    wire cpu_reset;
    wire tick_step0;
    wire tick_step1;
    wire tick_step2;
    wire tick_step3;
    wire tick_cycle;
    wire [15:0] bus_address;
    wire [7:0] bus_data;
    wire bus_write;
    wire bus_read;
    wire [7:0] sfr_bus_address;
    wire [7:0] sfr_bus_data;
    wire sfr_bus_write;
    wire sfr_bus_read;
    wire sfr_bus_modify;
    wire [7:0] cpucs;

    wire reset_request_reset;
    wire reset_pin_synced;
    wire ea_pin_synced;
    wire wakeup_pin_synced;
    wire cycle_timer_tick_step0;
    wire cycle_timer_tick_step1;
    wire cycle_timer_tick_step2;
    wire cycle_timer_tick_step3;
    wire cycle_timer_tick_cycle;
    wire [7:0] cpu_control_answer;
    wire [7:0] cpu_control_cpucs;
    wire cpu_control_cpu_reset;
    wire [15:0] cpu_code_address;
    wire cpu_data_request_start;
    wire cpu_data_request_write;
    wire [15:0] cpu_data_request_address;
    wire [7:0] cpu_data_request_data;
    wire cpu_data_cycle_active;
    wire cpu_data_cycle_first;
    wire cpu_data_cycle_last;
    wire [7:0] cpu_sfr_bus_address;
    wire [7:0] cpu_sfr_bus_data;
    wire cpu_sfr_bus_write;
    wire cpu_sfr_bus_read;
    wire cpu_sfr_bus_modify;
    wire [7:0] cpu_ckcon;
    wire cpu_smod1;
    reg  cpu_interrupt_events_int4;
    wire cpu_interrupt_entered;
    wire [3:0] cpu_interrupt_served;
    wire memory_ready;
    wire [7:0] memory_code;
    wire memory_code_valid;
    wire [7:0] memory_read_data;
    wire [7:0] memory_sfr_answer;
    wire [15:0] memory_register_bus_address;
    wire [7:0] memory_register_bus_data;
    wire memory_register_bus_write;
    wire memory_register_bus_read;
    wire memory_access_begins;
    wire memory_access_write;
    wire [15:0] memory_access_address;
    wire [7:0] memory_access_data;
    wire memory_in_window;
    wire memory_int2_fetched;
    wire memory_int4_is_internal;
    reg  memory_direct_read;
    reg  memory_direct_write;
    reg  memory_direct_privileged;
    reg  [15:0] memory_direct_address;
    reg  [7:0] memory_direct_data;
    wire [7:0] memory_direct_byte;
    wire [15:0] memory_address;
    wire memory_strobes_psen;
    wire memory_strobes_rd;
    wire memory_strobes_wr;
    wire memory_strobes_oe;
    wire memory_strobes_cs;
    wire memory_strobes_drive;
    wire boot_i2c_reset;
    wire boot_i2c_orders_control;
    wire boot_i2c_orders_start;
    wire boot_i2c_orders_stop;
    wire boot_i2c_orders_last;
    wire boot_i2c_orders_write;
    wire boot_i2c_orders_read;
    wire [7:0] boot_i2c_orders_data;
    wire boot_i2c_orders_pulse;
    wire boot_direct_read;
    wire boot_direct_write;
    wire boot_direct_privileged;
    wire [15:0] boot_direct_address;
    wire [7:0] boot_direct_data;
    wire boot_result_finished;
    wire boot_result_ids;
    wire boot_result_firmware;
    wire boot_result_disconnected;
    wire boot_result_no_chirp;
    wire boot_result_fast;
    wire [1:0] boot_result_address_bytes;
    wire boot_run_cpu;
    wire [7:0] usb_ulpi_data_out;
    wire usb_ulpi_data_oe;
    wire usb_ulpi_stp;
    wire usb_status_online;
    wire usb_status_high_speed;
    wire usb_status_suspended;
    wire usb_status_active;
    wire usb_status_reset;
    wire usb_status_disconnect;
    wire usb_status_suspend;
    wire usb_status_granted;
    wire usb_addressed;
    wire [7:0] usb_answer;
    wire [7:0] usb_sfr_answer;
    wire [7:0] usb_vector;
    wire usb_interrupt;
    wire usb_direct_read;
    wire usb_direct_write;
    wire usb_direct_privileged;
    wire [15:0] usb_direct_address;
    wire [7:0] usb_direct_data;
    wire usb_halt_cpu;
    wire usb_run_cpu;
    wire [1:0] usb_transfer_kind;
    wire [3:0] usb_transfer_endpoint;
    wire usb_transfer_begin;
    wire usb_transfer_read;
    wire usb_transfer_write;
    wire [7:0] usb_transfer_data;
    wire [1:0] usb_transfer_space;
    wire [15:0] usb_transfer_address;
    wire [10:0] usb_transfer_count;
    wire usb_transfer_complete;
    wire usb_transfer_refused;
    wire [7:0] endpoints_answer;
    wire [7:0] endpoints_late_answer;
    wire [7:0] endpoints_sfr_answer;
    wire [7:0] endpoints_window_data;
    wire endpoints_hold;
    wire [7:0] endpoints_vector;
    wire endpoints_interrupt;
    wire endpoints_any_wide;
    wire endpoints_offer_exists;
    wire endpoints_offer_isochronous;
    wire endpoints_offer_stalled;
    wire endpoints_offer_ready;
    wire endpoints_offer_last;
    wire endpoints_offer_toggle;
    wire [1:0] endpoints_offer_space;
    wire [15:0] endpoints_offer_address;
    wire [10:0] endpoints_offer_length;
    wire [1:0] endpoints_committed;
    wire [7:0] endpoints_usb_byte;
    wire endpoints_nak_all;
    wire endpoints_gpif_progress_sent;
    wire [3:0] endpoints_gpif_progress_waiting;
    wire endpoints_gpif_progress_aborting;
    wire endpoints_gpif_progress_is_silent;
    wire endpoints_gpif_events_counted;
    wire endpoints_gpif_events_stepped;
    wire endpoints_gpif_events_interrupted;
    wire endpoints_gpif_events_finished;
    wire [15:0] endpoints_fifo_answer_next_word;
    wire [3:0] endpoints_fifo_answer_has_room;
    wire [3:0] endpoints_fifo_answer_has_data;
    wire [15:0] endpoints_fifo_answer_moved_word;
    wire [3:0] endpoints_flags_full;
    wire [3:0] endpoints_flags_empty;
    wire [3:0] endpoints_flags_programmable;
    wire [3:0] endpoints_engine_orders_message;
    wire endpoints_engine_orders_is_locked;
    wire parallel_needs_clk48;
    wire [7:0] parallel_answer;
    wire [7:0] parallel_sfr_answer;
    wire [3:0] parallel_gpif_requests_message;
    wire parallel_gpif_requests_abort;
    wire parallel_gpif_requests_done;
    wire parallel_ifclk_out;
    wire parallel_ifclk_oe;
    wire [5:0] parallel_ctl_out;
    wire [5:0] parallel_ctl_oe;
    wire [7:0] parallel_pins_takes_a;
    wire parallel_pins_flagd;
    wire parallel_pins_drives_flagd;
    wire parallel_pins_takes_b;
    wire parallel_pins_takes_d;
    wire [15:0] parallel_pins_data;
    wire parallel_pins_drives_data;
    wire [8:0] parallel_pins_address;
    wire [2:0] parallel_pins_state;
    wire parallel_pins_shows_state;
    wire parallel_interface_clock;
    wire [1:0] parallel_access_shown;
    wire [1:0] parallel_access_endpoint;
    wire parallel_access_read;
    wire parallel_access_write;
    wire parallel_access_packet_end;
    wire [15:0] parallel_access_data;
    wire parallel_access_freezes_flags;
    wire parallel_engine_events_counted;
    wire parallel_engine_events_stepped;
    wire parallel_engine_events_interrupted;
    wire parallel_engine_events_finished;
    wire [7:0] ports_sfr_answer;
    wire [7:0] ports_pins_a_out;
    wire [7:0] ports_pins_a_oe;
    wire [7:0] ports_pins_b_out;
    wire [7:0] ports_pins_b_oe;
    wire [7:0] ports_pins_c_out;
    wire [7:0] ports_pins_c_oe;
    wire [7:0] ports_pins_d_out;
    wire [7:0] ports_pins_d_oe;
    wire [7:0] ports_pins_e_out;
    wire [7:0] ports_pins_e_oe;
    wire [7:0] ports_a_levels;
    wire [7:0] ports_e_levels;
    wire port_strobes_rd;
    wire port_strobes_wr;
    wire [7:0] standard_sfr_answer;
    wire [1:0] standard_txd;
    wire [1:0] standard_rxd_out;
    wire [2:0] standard_timer_outputs;
    wire [6:0] standard_interrupt_flags;
    wire standard_int4_rises;
    wire standard_int5_falls;
    wire standard_int6_rises;
    wire [7:0] i2c_answer;
    wire i2c_status_start;
    wire i2c_status_stop;
    wire i2c_status_last;
    wire i2c_status_error;
    wire i2c_status_acknowledged;
    wire i2c_status_done;
    wire [7:0] i2c_status_data;
    wire i2c_interrupt;
    wire i2c_scl_low;
    wire i2c_sda_low;
    wire [7:0] power_answer;
    wire [7:0] power_sfr_answer;
    wire power_idle;
    wire power_asleep;
    wire power_resume;
    wire power_smod0;
    wire [7:0] breakpoint_answer;
    wire breakpoint_bkpt;
    wire clock_output_clkout;

    assign clk48_needed = parallel_needs_clk48;
    assign ulpi_data_out = usb_ulpi_data_out;
    assign ulpi_data_oe = usb_ulpi_data_oe;
    assign ulpi_stp = usb_ulpi_stp;
    assign pa_out = ports_pins_a_out;
    assign pa_oe = ports_pins_a_oe;
    assign pb_out = ports_pins_b_out;
    assign pb_oe = ports_pins_b_oe;
    assign pc_out = ports_pins_c_out;
    assign pc_oe = ports_pins_c_oe;
    assign pd_out = ports_pins_d_out;
    assign pd_oe = ports_pins_d_oe;
    assign pe_out = ports_pins_e_out;
    assign pe_oe = ports_pins_e_oe;
    assign ifclk_out = parallel_ifclk_out;
    assign ifclk_oe = parallel_ifclk_oe;
    assign ctl_out = parallel_ctl_out;
    assign ctl_oe = parallel_ctl_oe;
    assign clkout = clock_output_clkout;
    assign clkout_oe = cpucs[REG_CPUCS_CLKOE];
    assign scl_oe = i2c_scl_low;
    assign sda_oe = i2c_sda_low;
    assign txd0 = standard_txd[0];
    assign txd1 = standard_txd[1];
    assign bkpt = breakpoint_bkpt;
    // The external bus. The silicon drives its data lines low while it sleeps.
    assign addr = memory_address;
    assign data_oe = memory_strobes_drive || (power_asleep && !memory_strobes_oe);
    assign psen_n = !memory_strobes_psen;
    assign rd_n = !memory_strobes_rd && !port_strobes_rd;
    assign wr_n = !memory_strobes_wr && !port_strobes_wr;
    assign oe_n = !memory_strobes_oe;
    assign cs_n = !memory_strobes_cs;
    assign status_addressed = usb_addressed;
    assign status_high_speed = usb_status_high_speed;
    assign status_running = !cpu_reset;
    assign interface_clock = parallel_interface_clock;
    assign reset = !has_started;
    assign cpu_reset = cpu_control_cpu_reset;
    assign tick_step0 = cycle_timer_tick_step0;
    assign tick_step1 = cycle_timer_tick_step1;
    assign tick_step2 = cycle_timer_tick_step2;
    assign tick_step3 = cycle_timer_tick_step3;
    assign tick_cycle = cycle_timer_tick_cycle;
    assign bus_address = memory_register_bus_address;
    assign bus_data = memory_register_bus_data;
    assign bus_write = memory_register_bus_write;
    assign bus_read = memory_register_bus_read;
    assign sfr_bus_address = cpu_sfr_bus_address;
    assign sfr_bus_data = cpu_sfr_bus_data;
    assign sfr_bus_write = cpu_sfr_bus_write;
    assign sfr_bus_read = cpu_sfr_bus_read;
    assign sfr_bus_modify = cpu_sfr_bus_modify;
    assign cpucs = cpu_control_cpucs;

    always @* begin
        data_out = memory_access_data;
        if (power_asleep) data_out = 8'd0;
    end

    always @* begin
        cpu_interrupt_events_int4 = standard_int4_rises;
        if (memory_int4_is_internal) cpu_interrupt_events_int4 = endpoints_interrupt;
    end

    always @* begin
        memory_direct_read = boot_direct_read;
        if (boot_result_finished) memory_direct_read = usb_direct_read;
    end

    always @* begin
        memory_direct_write = boot_direct_write;
        if (boot_result_finished) memory_direct_write = usb_direct_write;
    end

    always @* begin
        memory_direct_privileged = boot_direct_privileged;
        if (boot_result_finished) memory_direct_privileged = usb_direct_privileged;
    end

    always @* begin
        memory_direct_address = boot_direct_address;
        if (boot_result_finished) memory_direct_address = usb_direct_address;
    end

    always @* begin
        memory_direct_data = boot_direct_data;
        if (boot_result_finished) memory_direct_data = usb_direct_data;
    end

    always @(posedge clk) begin
        has_started <= reset_pin_synced && memory_ready;
    end

    // Keeps RESET# until `clk` has run: a PHY that supplies the clock stops it in its own reset.
    softfx2_reset_bridge u_reset_request (
        .clock(clk),
        .request(!reset_n),
        .reset(reset_request_reset)
    );

    // Zero at power-on, which is therefore a reset too.
    softfx2_synchronizer u_reset_pin (
        .clock(clk),
        .raw(!reset_request_reset),
        .synced(reset_pin_synced)
    );

    softfx2_synchronizer u_ea_pin (
        .clock(clk),
        .raw(ea),
        .synced(ea_pin_synced)
    );

    softfx2_synchronizer u_wakeup_pin (
        .clock(clk),
        .raw(wakeup),
        .synced(wakeup_pin_synced)
    );

    softfx2_cycle_timer u_cycle_timer (
        .clock(clk),
        .speed(cpucs[REG_CPUCS_CLKSPD +: 2]),
        .tick_step0(cycle_timer_tick_step0),
        .tick_step1(cycle_timer_tick_step1),
        .tick_step2(cycle_timer_tick_step2),
        .tick_step3(cycle_timer_tick_step3),
        .tick_cycle(cycle_timer_tick_cycle)
    );

    softfx2_cpu_control u_cpu_control (
        .clock(clk),
        .reset(reset),
        .tick_step0(tick_step0),
        .tick_step1(tick_step1),
        .tick_step2(tick_step2),
        .tick_step3(tick_step3),
        .tick_cycle(tick_cycle),
        .bus_address(bus_address),
        .bus_data(bus_data),
        .bus_write(bus_write),
        .bus_read(bus_read),
        .answer(cpu_control_answer),
        .halt(usb_halt_cpu),
        .run(usb_run_cpu || boot_run_cpu),
        .cpucs(cpu_control_cpucs),
        .cpu_reset(cpu_control_cpu_reset)
    );

    softfx2_cpu u_cpu (
        .clock(clk),
        .reset(cpu_reset),
        .tick_step0(tick_step0),
        .tick_step1(tick_step1),
        .tick_step2(tick_step2),
        .tick_step3(tick_step3),
        .tick_cycle(tick_cycle),
        .idle(power_idle),
        .hold(endpoints_hold || power_asleep),
        .code_address(cpu_code_address),
        .code(memory_code),
        .code_valid(memory_code_valid),
        .data_request_start(cpu_data_request_start),
        .data_request_write(cpu_data_request_write),
        .data_request_address(cpu_data_request_address),
        .data_request_data(cpu_data_request_data),
        .data_cycle_active(cpu_data_cycle_active),
        .data_cycle_first(cpu_data_cycle_first),
        .data_cycle_last(cpu_data_cycle_last),
        .read_data(memory_read_data),
        .sfr_bus_address(cpu_sfr_bus_address),
        .sfr_bus_data(cpu_sfr_bus_data),
        .sfr_bus_write(cpu_sfr_bus_write),
        .sfr_bus_read(cpu_sfr_bus_read),
        .sfr_bus_modify(cpu_sfr_bus_modify),
        .sfr_answer(memory_sfr_answer | usb_sfr_answer | endpoints_sfr_answer | parallel_sfr_answer
                | ports_sfr_answer | standard_sfr_answer | power_sfr_answer),
        .ckcon(cpu_ckcon),
        .smod1(cpu_smod1),
        .interrupt_flags(standard_interrupt_flags),
        .interrupt_events_usb(usb_interrupt),
        .interrupt_events_i2c(i2c_interrupt),
        .interrupt_events_int4(cpu_interrupt_events_int4),
        .interrupt_events_int5(standard_int5_falls),
        .interrupt_events_int6(standard_int6_rises),
        .interrupt_events_resume(power_resume),
        .interrupt_entered(cpu_interrupt_entered),
        .interrupt_served(cpu_interrupt_served)
    );

    softfx2_memory u_memory (
        .clock(clk),
        .reset(!reset_pin_synced),
        .cpu_reset(cpu_reset),
        .tick_step0(tick_step0),
        .tick_step1(tick_step1),
        .tick_step2(tick_step2),
        .tick_step3(tick_step3),
        .tick_cycle(tick_cycle),
        .ready(memory_ready),
        .code_address(cpu_code_address),
        .code(memory_code),
        .code_valid(memory_code_valid),
        .data_request_start(cpu_data_request_start),
        .data_request_write(cpu_data_request_write),
        .data_request_address(cpu_data_request_address),
        .data_request_data(cpu_data_request_data),
        .data_cycle_active(cpu_data_cycle_active),
        .data_cycle_first(cpu_data_cycle_first),
        .data_cycle_last(cpu_data_cycle_last),
        .read_data(memory_read_data),
        .sfr_bus_address(sfr_bus_address),
        .sfr_bus_data(sfr_bus_data),
        .sfr_bus_write(sfr_bus_write),
        .sfr_bus_read(sfr_bus_read),
        .sfr_bus_modify(sfr_bus_modify),
        .sfr_answer(memory_sfr_answer),
        .register_bus_address(memory_register_bus_address),
        .register_bus_data(memory_register_bus_data),
        .register_bus_write(memory_register_bus_write),
        .register_bus_read(memory_register_bus_read),
        .register_answer(cpu_control_answer | usb_answer | endpoints_answer | parallel_answer | i2c_answer
                | power_answer | breakpoint_answer),
        .late_answer(endpoints_late_answer),
        .access_begins(memory_access_begins),
        .access_write(memory_access_write),
        .access_address(memory_access_address),
        .access_data(memory_access_data),
        .in_window(memory_in_window),
        .window_data(endpoints_window_data),
        .int2ivec(usb_vector),
        .int4ivec(endpoints_vector),
        .int2_fetched(memory_int2_fetched),
        .int4_is_internal(memory_int4_is_internal),
        .direct_read(memory_direct_read),
        .direct_write(memory_direct_write),
        .direct_privileged(memory_direct_privileged),
        .direct_address(memory_direct_address),
        .direct_data(memory_direct_data),
        .direct_byte(memory_direct_byte),
        .all_code_external(ea_pin_synced),
        .address(memory_address),
        .data_in(data_in),
        .strobes_psen(memory_strobes_psen),
        .strobes_rd(memory_strobes_rd),
        .strobes_wr(memory_strobes_wr),
        .strobes_oe(memory_strobes_oe),
        .strobes_cs(memory_strobes_cs),
        .strobes_drive(memory_strobes_drive)
    );

    softfx2_boot_loader #(
        .HAS_BUILT_IN_FIRMWARE(1'b0)
    ) u_boot (
        .clock(clk),
        .reset(reset),
        .all_code_external(ea_pin_synced),
        .i2c_reset(boot_i2c_reset),
        .i2c_orders_control(boot_i2c_orders_control),
        .i2c_orders_start(boot_i2c_orders_start),
        .i2c_orders_stop(boot_i2c_orders_stop),
        .i2c_orders_last(boot_i2c_orders_last),
        .i2c_orders_write(boot_i2c_orders_write),
        .i2c_orders_read(boot_i2c_orders_read),
        .i2c_orders_data(boot_i2c_orders_data),
        .i2c_orders_pulse(boot_i2c_orders_pulse),
        .i2c_status_start(i2c_status_start),
        .i2c_status_stop(i2c_status_stop),
        .i2c_status_last(i2c_status_last),
        .i2c_status_error(i2c_status_error),
        .i2c_status_acknowledged(i2c_status_acknowledged),
        .i2c_status_done(i2c_status_done),
        .i2c_status_data(i2c_status_data),
        .direct_read(boot_direct_read),
        .direct_write(boot_direct_write),
        .direct_privileged(boot_direct_privileged),
        .direct_address(boot_direct_address),
        .direct_data(boot_direct_data),
        .result_finished(boot_result_finished),
        .result_ids(boot_result_ids),
        .result_firmware(boot_result_firmware),
        .result_disconnected(boot_result_disconnected),
        .result_no_chirp(boot_result_no_chirp),
        .result_fast(boot_result_fast),
        .result_address_bytes(boot_result_address_bytes),
        .run_cpu(boot_run_cpu)
    );

    softfx2_usb u_usb (
        .clock(clk),
        .reset(reset),
        .cpu_reset(cpu_reset),
        .boot_finished(boot_result_finished),
        .boot_ids(boot_result_ids),
        .boot_firmware(boot_result_firmware),
        .boot_disconnected(boot_result_disconnected),
        .boot_no_chirp(boot_result_no_chirp),
        .boot_fast(boot_result_fast),
        .boot_address_bytes(boot_result_address_bytes),
        .ulpi_data_in(ulpi_data_in),
        .ulpi_data_out(usb_ulpi_data_out),
        .ulpi_data_oe(usb_ulpi_data_oe),
        .ulpi_dir(ulpi_dir),
        .ulpi_nxt(ulpi_nxt),
        .ulpi_stp(usb_ulpi_stp),
        .ulpi_setup_address(phy_setup_address),
        .ulpi_setup_value(phy_setup_value),
        .status_online(usb_status_online),
        .status_high_speed(usb_status_high_speed),
        .status_suspended(usb_status_suspended),
        .status_active(usb_status_active),
        .status_reset(usb_status_reset),
        .status_disconnect(usb_status_disconnect),
        .status_suspend(usb_status_suspend),
        .status_granted(usb_status_granted),
        .addressed(usb_addressed),
        .bus_address(bus_address),
        .bus_data(bus_data),
        .bus_write(bus_write),
        .bus_read(bus_read),
        .answer(usb_answer),
        .sfr_bus_address(sfr_bus_address),
        .sfr_bus_data(sfr_bus_data),
        .sfr_bus_write(sfr_bus_write),
        .sfr_bus_read(sfr_bus_read),
        .sfr_bus_modify(sfr_bus_modify),
        .sfr_answer(usb_sfr_answer),
        .vector_fetched(memory_int2_fetched),
        .vector(usb_vector),
        .interrupt(usb_interrupt),
        .direct_read(usb_direct_read),
        .direct_write(usb_direct_write),
        .direct_privileged(usb_direct_privileged),
        .direct_address(usb_direct_address),
        .direct_data(usb_direct_data),
        .direct_byte(memory_direct_byte),
        .cpucs(cpucs),
        .halt_cpu(usb_halt_cpu),
        .run_cpu(usb_run_cpu),
        .transfer_kind(usb_transfer_kind),
        .transfer_endpoint(usb_transfer_endpoint),
        .transfer_begin(usb_transfer_begin),
        .transfer_read(usb_transfer_read),
        .transfer_write(usb_transfer_write),
        .transfer_data(usb_transfer_data),
        .transfer_space(usb_transfer_space),
        .transfer_address(usb_transfer_address),
        .transfer_count(usb_transfer_count),
        .transfer_complete(usb_transfer_complete),
        .transfer_refused(usb_transfer_refused),
        .fifo_offer_exists(endpoints_offer_exists),
        .fifo_offer_isochronous(endpoints_offer_isochronous),
        .fifo_offer_stalled(endpoints_offer_stalled),
        .fifo_offer_ready(endpoints_offer_ready),
        .fifo_offer_last(endpoints_offer_last),
        .fifo_offer_toggle(endpoints_offer_toggle),
        .fifo_offer_space(endpoints_offer_space),
        .fifo_offer_address(endpoints_offer_address),
        .fifo_offer_length(endpoints_offer_length),
        .fifo_committed(endpoints_committed),
        .fifo_data(endpoints_usb_byte),
        .nak_all(endpoints_nak_all)
    );

    softfx2_endpoints u_endpoints (
        .clock(clk),
        .reset(reset),
        .bus_address(bus_address),
        .bus_data(bus_data),
        .bus_write(bus_write),
        .bus_read(bus_read),
        .answer(endpoints_answer),
        .late_answer(endpoints_late_answer),
        .sfr_bus_address(sfr_bus_address),
        .sfr_bus_data(sfr_bus_data),
        .sfr_bus_write(sfr_bus_write),
        .sfr_bus_read(sfr_bus_read),
        .sfr_bus_modify(sfr_bus_modify),
        .sfr_answer(endpoints_sfr_answer),
        .movx_begins(memory_access_begins),
        .movx_write(memory_access_write),
        .movx_address(memory_access_address),
        .movx_data(memory_access_data),
        .in_window(memory_in_window),
        .window_data(endpoints_window_data),
        .hold(endpoints_hold),
        .vector(endpoints_vector),
        .interrupt(endpoints_interrupt),
        .any_wide(endpoints_any_wide),
        .high_speed(usb_status_high_speed),
        .transfer_kind(usb_transfer_kind),
        .transfer_endpoint(usb_transfer_endpoint),
        .transfer_begin(usb_transfer_begin),
        .transfer_read(usb_transfer_read),
        .transfer_write(usb_transfer_write),
        .transfer_data(usb_transfer_data),
        .transfer_space(usb_transfer_space),
        .transfer_address(usb_transfer_address),
        .transfer_count(usb_transfer_count),
        .transfer_complete(usb_transfer_complete),
        .transfer_refused(usb_transfer_refused),
        .offer_exists(endpoints_offer_exists),
        .offer_isochronous(endpoints_offer_isochronous),
        .offer_stalled(endpoints_offer_stalled),
        .offer_ready(endpoints_offer_ready),
        .offer_last(endpoints_offer_last),
        .offer_toggle(endpoints_offer_toggle),
        .offer_space(endpoints_offer_space),
        .offer_address(endpoints_offer_address),
        .offer_length(endpoints_offer_length),
        .committed(endpoints_committed),
        .usb_byte(endpoints_usb_byte),
        .nak_all(endpoints_nak_all),
        .gpif_requests_message(parallel_gpif_requests_message),
        .gpif_requests_abort(parallel_gpif_requests_abort),
        .gpif_requests_done(parallel_gpif_requests_done),
        .gpif_progress_sent(endpoints_gpif_progress_sent),
        .gpif_progress_waiting(endpoints_gpif_progress_waiting),
        .gpif_progress_aborting(endpoints_gpif_progress_aborting),
        .gpif_progress_is_silent(endpoints_gpif_progress_is_silent),
        .gpif_events_counted(endpoints_gpif_events_counted),
        .gpif_events_stepped(endpoints_gpif_events_stepped),
        .gpif_events_interrupted(endpoints_gpif_events_interrupted),
        .gpif_events_finished(endpoints_gpif_events_finished),
        .interface_clock(parallel_interface_clock),
        .access_shown(parallel_access_shown),
        .access_endpoint(parallel_access_endpoint),
        .access_read(parallel_access_read),
        .access_write(parallel_access_write),
        .access_packet_end(parallel_access_packet_end),
        .access_data(parallel_access_data),
        .access_freezes_flags(parallel_access_freezes_flags),
        .fifo_answer_next_word(endpoints_fifo_answer_next_word),
        .fifo_answer_has_room(endpoints_fifo_answer_has_room),
        .fifo_answer_has_data(endpoints_fifo_answer_has_data),
        .fifo_answer_moved_word(endpoints_fifo_answer_moved_word),
        .flags_full(endpoints_flags_full),
        .flags_empty(endpoints_flags_empty),
        .flags_programmable(endpoints_flags_programmable),
        .engine_orders_message(endpoints_engine_orders_message),
        .engine_orders_is_locked(endpoints_engine_orders_is_locked),
        .engine_events_counted(parallel_engine_events_counted),
        .engine_events_stepped(parallel_engine_events_stepped),
        .engine_events_interrupted(parallel_engine_events_interrupted),
        .engine_events_finished(parallel_engine_events_finished)
    );

    softfx2_parallel_interface #(
        .HAS_SLAVE(1'b1),
        .HAS_GPIF(1'b1)
    ) u_parallel (
        .clock(clk),
        .clk48(clk48),
        .needs_clk48(parallel_needs_clk48),
        .reset(reset),
        .bus_address(bus_address),
        .bus_data(bus_data),
        .bus_write(bus_write),
        .bus_read(bus_read),
        .answer(parallel_answer),
        .sfr_bus_address(sfr_bus_address),
        .sfr_bus_data(sfr_bus_data),
        .sfr_bus_write(sfr_bus_write),
        .sfr_bus_read(sfr_bus_read),
        .sfr_bus_modify(sfr_bus_modify),
        .sfr_answer(parallel_sfr_answer),
        .any_wide(endpoints_any_wide),
        .gpif_requests_message(parallel_gpif_requests_message),
        .gpif_requests_abort(parallel_gpif_requests_abort),
        .gpif_requests_done(parallel_gpif_requests_done),
        .gpif_progress_sent(endpoints_gpif_progress_sent),
        .gpif_progress_waiting(endpoints_gpif_progress_waiting),
        .gpif_progress_aborting(endpoints_gpif_progress_aborting),
        .gpif_progress_is_silent(endpoints_gpif_progress_is_silent),
        .gpif_events_counted(endpoints_gpif_events_counted),
        .gpif_events_stepped(endpoints_gpif_events_stepped),
        .gpif_events_interrupted(endpoints_gpif_events_interrupted),
        .gpif_events_finished(endpoints_gpif_events_finished),
        .ifclk_in(ifclk_in),
        .ifclk_out(parallel_ifclk_out),
        .ifclk_oe(parallel_ifclk_oe),
        .port_a(pa_in),
        .data_in({pd_in, pb_in}),
        .rdy(rdy),
        .ctl_out(parallel_ctl_out),
        .ctl_oe(parallel_ctl_oe),
        .pins_takes_a(parallel_pins_takes_a),
        .pins_flagd(parallel_pins_flagd),
        .pins_drives_flagd(parallel_pins_drives_flagd),
        .pins_takes_b(parallel_pins_takes_b),
        .pins_takes_d(parallel_pins_takes_d),
        .pins_data(parallel_pins_data),
        .pins_drives_data(parallel_pins_drives_data),
        .pins_address(parallel_pins_address),
        .pins_state(parallel_pins_state),
        .pins_shows_state(parallel_pins_shows_state),
        .interface_clock(parallel_interface_clock),
        .access_shown(parallel_access_shown),
        .access_endpoint(parallel_access_endpoint),
        .access_read(parallel_access_read),
        .access_write(parallel_access_write),
        .access_packet_end(parallel_access_packet_end),
        .access_data(parallel_access_data),
        .access_freezes_flags(parallel_access_freezes_flags),
        .fifo_next_word(endpoints_fifo_answer_next_word),
        .fifo_has_room(endpoints_fifo_answer_has_room),
        .fifo_has_data(endpoints_fifo_answer_has_data),
        .fifo_moved_word(endpoints_fifo_answer_moved_word),
        .flags_full(endpoints_flags_full),
        .flags_empty(endpoints_flags_empty),
        .flags_programmable(endpoints_flags_programmable),
        .engine_orders_message(endpoints_engine_orders_message),
        .engine_orders_is_locked(endpoints_engine_orders_is_locked),
        .engine_events_counted(parallel_engine_events_counted),
        .engine_events_stepped(parallel_engine_events_stepped),
        .engine_events_interrupted(parallel_engine_events_interrupted),
        .engine_events_finished(parallel_engine_events_finished)
    );

    softfx2_ports u_ports (
        .clock(clk),
        .reset(reset),
        .bus_address(bus_address),
        .bus_data(bus_data),
        .bus_write(bus_write),
        .bus_read(bus_read),
        .sfr_bus_address(sfr_bus_address),
        .sfr_bus_data(sfr_bus_data),
        .sfr_bus_write(sfr_bus_write),
        .sfr_bus_read(sfr_bus_read),
        .sfr_bus_modify(sfr_bus_modify),
        .sfr_answer(ports_sfr_answer),
        .pins_a_in(pa_in),
        .pins_a_out(ports_pins_a_out),
        .pins_a_oe(ports_pins_a_oe),
        .pins_b_in(pb_in),
        .pins_b_out(ports_pins_b_out),
        .pins_b_oe(ports_pins_b_oe),
        .pins_c_in(pc_in),
        .pins_c_out(ports_pins_c_out),
        .pins_c_oe(ports_pins_c_oe),
        .pins_d_in(pd_in),
        .pins_d_out(ports_pins_d_out),
        .pins_d_oe(ports_pins_d_oe),
        .pins_e_in(pe_in),
        .pins_e_out(ports_pins_e_out),
        .pins_e_oe(ports_pins_e_oe),
        .parallel_takes_a(parallel_pins_takes_a),
        .parallel_flagd(parallel_pins_flagd),
        .parallel_drives_flagd(parallel_pins_drives_flagd),
        .parallel_takes_b(parallel_pins_takes_b),
        .parallel_takes_d(parallel_pins_takes_d),
        .parallel_data(parallel_pins_data),
        .parallel_drives_data(parallel_pins_drives_data),
        .parallel_address(parallel_pins_address),
        .parallel_state(parallel_pins_state),
        .parallel_shows_state(parallel_pins_shows_state),
        .timer_outputs(standard_timer_outputs),
        .serial_outputs(standard_rxd_out),
        .a_levels(ports_a_levels),
        .e_levels(ports_e_levels)
    );

    softfx2_port_strobes u_port_strobes (
        .clock(clk),
        .tick_step0(tick_step0),
        .tick_step1(tick_step1),
        .tick_step2(tick_step2),
        .tick_step3(tick_step3),
        .tick_cycle(tick_cycle),
        .bus_address(sfr_bus_address),
        .bus_data(sfr_bus_data),
        .bus_write(sfr_bus_write),
        .bus_read(sfr_bus_read),
        .bus_modify(sfr_bus_modify),
        .enable(cpucs[REG_CPUCS_PORTCSTB]),
        .rd(port_strobes_rd),
        .wr(port_strobes_wr)
    );

    softfx2_standard_peripherals u_standard (
        .clock(clk),
        .reset(reset),
        .cpu_reset(cpu_reset),
        .tick_step0(tick_step0),
        .tick_step1(tick_step1),
        .tick_step2(tick_step2),
        .tick_step3(tick_step3),
        .tick_cycle(tick_cycle),
        .asleep(power_asleep),
        .bus_address(bus_address),
        .bus_data(bus_data),
        .bus_write(bus_write),
        .bus_read(bus_read),
        .sfr_bus_address(sfr_bus_address),
        .sfr_bus_data(sfr_bus_data),
        .sfr_bus_write(sfr_bus_write),
        .sfr_bus_read(sfr_bus_read),
        .sfr_bus_modify(sfr_bus_modify),
        .sfr_answer(standard_sfr_answer),
        .ckcon(cpu_ckcon),
        .smod({cpu_smod1, power_smod0}),
        .event_pins({int5_n, int4, t2, t1, t0}),
        .port_a(ports_a_levels),
        .port_e(ports_e_levels),
        .rxd({rxd1, rxd0}),
        .txd(standard_txd),
        .rxd_out(standard_rxd_out),
        .timer_outputs(standard_timer_outputs),
        .interrupt_flags(standard_interrupt_flags),
        .interrupt_served(cpu_interrupt_served),
        .int4_rises(standard_int4_rises),
        .int5_falls(standard_int5_falls),
        .int6_rises(standard_int6_rises)
    );

    softfx2_i2c u_i2c (
        .clock(clk),
        .bus_address(bus_address),
        .bus_data(bus_data),
        .bus_write(bus_write),
        .bus_read(bus_read),
        .answer(i2c_answer),
        .boot_finished(boot_result_finished),
        .boot_ids(boot_result_ids),
        .boot_firmware(boot_result_firmware),
        .boot_disconnected(boot_result_disconnected),
        .boot_no_chirp(boot_result_no_chirp),
        .boot_fast(boot_result_fast),
        .boot_address_bytes(boot_result_address_bytes),
        .reset(boot_i2c_reset),
        .boot_orders_control(boot_i2c_orders_control),
        .boot_orders_start(boot_i2c_orders_start),
        .boot_orders_stop(boot_i2c_orders_stop),
        .boot_orders_last(boot_i2c_orders_last),
        .boot_orders_write(boot_i2c_orders_write),
        .boot_orders_read(boot_i2c_orders_read),
        .boot_orders_data(boot_i2c_orders_data),
        .boot_orders_pulse(boot_i2c_orders_pulse),
        .status_start(i2c_status_start),
        .status_stop(i2c_status_stop),
        .status_last(i2c_status_last),
        .status_error(i2c_status_error),
        .status_acknowledged(i2c_status_acknowledged),
        .status_done(i2c_status_done),
        .status_data(i2c_status_data),
        .interrupt(i2c_interrupt),
        .scl_in(scl_in),
        .sda_in(sda_in),
        .scl_low(i2c_scl_low),
        .sda_low(i2c_sda_low)
    );

    softfx2_power u_power (
        .clock(clk),
        .reset(reset),
        .cpu_reset(cpu_reset),
        .bus_address(bus_address),
        .bus_data(bus_data),
        .bus_write(bus_write),
        .bus_read(bus_read),
        .answer(power_answer),
        .sfr_bus_address(sfr_bus_address),
        .sfr_bus_data(sfr_bus_data),
        .sfr_bus_write(sfr_bus_write),
        .sfr_bus_read(sfr_bus_read),
        .sfr_bus_modify(sfr_bus_modify),
        .sfr_answer(power_sfr_answer),
        .usb_online(usb_status_online),
        .usb_high_speed(usb_status_high_speed),
        .usb_suspended(usb_status_suspended),
        .usb_active(usb_status_active),
        .usb_reset(usb_status_reset),
        .usb_disconnect(usb_status_disconnect),
        .usb_suspend(usb_status_suspend),
        .usb_granted(usb_status_granted),
        .wakeup(wakeup_pin_synced),
        .wu2(ports_a_levels[3]),
        .pa3_is_output(ports_pins_a_oe[3]),
        .interrupt_entered(cpu_interrupt_entered),
        .idle(power_idle),
        .asleep(power_asleep),
        .resume(power_resume),
        .smod0(power_smod0)
    );

    softfx2_breakpoint u_breakpoint (
        .clock(clk),
        .reset(reset),
        .cpu_reset(cpu_reset),
        .tick_step0(tick_step0),
        .tick_step1(tick_step1),
        .tick_step2(tick_step2),
        .tick_step3(tick_step3),
        .tick_cycle(tick_cycle),
        .bus_address(bus_address),
        .bus_data(bus_data),
        .bus_write(bus_write),
        .bus_read(bus_read),
        .answer(breakpoint_answer),
        .address(memory_address),
        .bkpt(breakpoint_bkpt)
    );

    softfx2_clock_output u_clock_output (
        .clock(clk48),
        .speed(cpucs[REG_CPUCS_CLKSPD +: 2]),
        .invert(cpucs[REG_CPUCS_CLKINV]),
        .clkout(clock_output_clkout)
    );
endmodule

// Divides 48 MHz by 4, 2 or 1, and changes between them without a short pulse (TRM 15.5.1).
module softfx2_clock_output (
    // 48 MHz.
    input  wire clock,
    // CPUCS.CLKSPD, from the core domain.
    input  wire [1:0] speed,
    // CPUCS.CLKINV, from the core domain.
    input  wire invert,
    // For the pin.
    output wire clkout
);
    reg  [1:0] phase = 2'd0;
    // The speed for these four periods.
    reg  [1:0] current = 2'd0;
    reg  divided = 1'b0;

    reg  [1:0] following;

    wire undivided_enable;
    wire undivided_open;
    wire undivided_gated;
    wire [1:0] wanted_synced;

    assign clkout = (divided || undivided_gated) ^ invert;
    // The gate takes two falling edges, so it is told a clock ahead of `current`.
    assign undivided_enable = following[1];

    always @* begin
        following = current;
        if (&phase) following = wanted_synced;
    end

    always @(posedge clock) begin
        phase <= phase + 2'd1;
        current <= following;
        case (current)
            2'd0: divided <= !phase[1];
            2'd1: divided <= !phase[0];
            default: divided <= 1'b0;
        endcase
    end

    softfx2_clock_gate u_undivided (
        .clock(clock),
        .enable(undivided_enable),
        .force_shut(1'b0),
        .open(undivided_open),
        .gated(undivided_gated)
    );

    softfx2_synchronizer_3 u_wanted (
        .clock(clock),
        .raw(speed),
        .synced(wanted_synced)
    );
endmodule

// Holds BREAKPT and BPADDRH:L. It watches the CPU and never stops it (TRM 15.5.5).
module softfx2_breakpoint (
    // The core clock.
    input  wire clock,
    // RESET#.
    input  wire reset,
    // The CPU is held in reset.
    input  wire cpu_reset,
    // The steps of the instruction cycle.
    input  wire tick_step0,
    input  wire tick_step1,
    input  wire tick_step2,
    input  wire tick_step3,
    input  wire tick_cycle,
    // The CPU's MOVX accesses to registers.
    input  wire [15:0] bus_address,
    input  wire [7:0] bus_data,
    input  wire bus_write,
    input  wire bus_read,
    // The addressed register if it is live and is one of these, or else zero.
    output reg  [7:0] answer,
    // The CPU's address bus.
    input  wire [15:0] address,
    // For the pin, from a flip-flop.
    output wire bkpt
);
    localparam [15:0] REG_BPADDRH = 16'hE606;
    localparam [15:0] REG_BPADDRL = 16'hE607;
    localparam [15:0] REG_BREAKPT = 16'hE605;
    localparam REG_BREAKPT_BPEN = 1;
    localparam REG_BREAKPT_BPPULSE = 2;
    localparam REG_BREAKPT_BREAK = 3;

    reg  [7:0] high = 8'd0;
    reg  [7:0] low = 8'd0;
    reg  enabled = 1'b0;
    reg  pulses = 1'b0;
    reg  hit = 1'b0;
    // The address matched in the previous cycle: a pulse lasts two.
    reg  just_matched = 1'b0;

    wire is_match;

    assign bkpt = hit;
    assign is_match = enabled && (address[15:8] == high) && (address[7:0] == low);

    always @* begin
        answer = 8'd0;
        if (bus_address == REG_BREAKPT) answer = {4'd0, hit, pulses, enabled, 1'b0};
    end

    always @(posedge clock) begin
        if (bus_write) begin
            case (bus_address)
                REG_BPADDRH: high <= bus_data;
                REG_BPADDRL: low <= bus_data;
                REG_BREAKPT: begin
                    enabled <= bus_data[REG_BREAKPT_BPEN];
                    pulses <= bus_data[REG_BREAKPT_BPPULSE];
                    hit <= hit && !bus_data[REG_BREAKPT_BREAK];
                end
                default: ;
            endcase
        end
        if (tick_step2) begin
            just_matched <= is_match;
            if (is_match) hit <= 1'b1;
            else if (pulses && !just_matched) hit <= 1'b0;
        end
        if (cpu_reset) hit <= 1'b0;
        if (reset) begin
            high <= 8'd0;
            low <= 8'd0;
            enabled <= 1'b0;
            pulses <= 1'b0;
        end
    end
endmodule

// Holds PCON, WAKEUPCS and SUSPEND (TRM 6).
//
// Where the silicon stops its oscillator, the clock here runs on and the CPU and its timers stand still.
module softfx2_power (
    // The core clock.
    input  wire clock,
    // RESET#.
    input  wire reset,
    // The CPU is held in reset.
    input  wire cpu_reset,
    // The CPU's MOVX accesses to registers.
    input  wire [15:0] bus_address,
    input  wire [7:0] bus_data,
    input  wire bus_write,
    input  wire bus_read,
    // The addressed register if it is live and is one of these, or else zero.
    output reg  [7:0] answer,
    // The CPU's accesses to SFRs.
    input  wire [7:0] sfr_bus_address,
    input  wire [7:0] sfr_bus_data,
    input  wire sfr_bus_write,
    input  wire sfr_bus_read,
    input  wire sfr_bus_modify,
    // The addressed SFR if it is one of these, or else zero.
    output reg  [7:0] sfr_answer,
    // The state of the bus.
    input  wire usb_online,
    input  wire usb_high_speed,
    input  wire usb_suspended,
    input  wire usb_active,
    input  wire usb_reset,
    input  wire usb_disconnect,
    input  wire usb_suspend,
    input  wire usb_granted,
    // The WAKEUP pin, synchronised.
    input  wire wakeup,
    // PA3, synchronised.
    input  wire wu2,
    // The port drives PA3, which is then not WU2.
    input  wire pa3_is_output,
    // One clock, which ends an idle.
    input  wire interrupt_entered,
    // PCON.IDLE, from the clock of the write that sets it.
    output wire idle,
    // The silicon's oscillator would be stopped.
    output wire asleep,
    // Sets EICON.RESI.
    output wire resume,
    // PCON.SMOD0, for USART 0.
    output wire smod0
);
    localparam [15:0] REG_SUSPEND = 16'hE681;
    localparam [15:0] REG_WAKEUPCS = 16'hE682;
    localparam REG_WAKEUPCS_DPEN = 2;
    localparam [7:0] REG_WAKEUPCS_RESET = 8'd5;
    localparam REG_WAKEUPCS_WU2EN = 1;
    localparam REG_WAKEUPCS_WU2POL = 5;
    localparam REG_WAKEUPCS_WUEN = 0;
    localparam REG_WAKEUPCS_WUPOL = 4;
    localparam [7:0] SFR_PCON = 8'h87;
    localparam SFR_PCON_IDLE = 0;
    localparam [7:0] SFR_PCON_RESET = 8'h30;
    localparam SFR_PCON_SMOD0 = 7;

    reg  [7:0] pcon = 8'd0;
    reg  [7:0] wakeupcs = 8'd0;
    // SUSPEND has been written since the last wake-up.
    reg  forced = 1'b0;
    reg  stopped = 1'b0;

    wire writes_pcon;
    wire wu_active;
    wire wu2_active;
    wire wakes;
    reg  [7:0] control;

    assign idle = pcon[SFR_PCON_IDLE] || (writes_pcon && sfr_bus_data[SFR_PCON_IDLE]);
    assign asleep = stopped;
    assign resume = pcon[SFR_PCON_IDLE] && wakes;
    assign smod0 = pcon[SFR_PCON_SMOD0];
    assign writes_pcon = sfr_bus_write && (sfr_bus_address == SFR_PCON);
    assign wu_active = wakeup == wakeupcs[REG_WAKEUPCS_WUPOL];
    assign wu2_active = !pa3_is_output && (wu2 == wakeupcs[REG_WAKEUPCS_WU2POL]);
    assign wakes = (wu_active && wakeupcs[REG_WAKEUPCS_WUEN]) || (wu2_active && wakeupcs[REG_WAKEUPCS_WU2EN])
            || (usb_active && wakeupcs[REG_WAKEUPCS_DPEN]);

    always @* begin
        answer = 8'd0;
        if (bus_address == REG_WAKEUPCS) answer = wakeupcs;
    end

    always @* begin
        sfr_answer = 8'd0;
        if (sfr_bus_address == SFR_PCON) sfr_answer = pcon | SFR_PCON_RESET;
    end

    always @* begin
        control = wakeupcs;
        if (bus_address == REG_WAKEUPCS) begin
            if (bus_write) control = (wakeupcs & ~bus_data & 8'hC0) | (bus_data & 8'h37);
        end
    end

    always @(posedge clock) begin
        // IDLE stops the oscillator only if the bus is suspended, or firmware has asked for that.
        stopped <= pcon[SFR_PCON_IDLE] && !wakes && (stopped || usb_suspended || forced);
        if (resume || interrupt_entered) pcon <= {pcon[7:1], 1'b0};
        if (writes_pcon) pcon <= sfr_bus_data & 8'hCF;
        wakeupcs <= control | {wu2_active, wu_active, 6'd0};
        if (bus_write && (bus_address == REG_SUSPEND)) forced <= 1'b1;
        if (resume || cpu_reset) forced <= 1'b0;
        if (cpu_reset) pcon <= 8'd0;
        if (reset) wakeupcs <= REG_WAKEUPCS_RESET;
    end
endmodule

// Lends the master to the boot loader, then gives it to firmware as I2CS, I2DAT and I2CTL (TRM
// 13.4.2).
module softfx2_i2c (
    // The core clock.
    input  wire clock,
    // The CPU's MOVX accesses to registers.
    input  wire [15:0] bus_address,
    input  wire [7:0] bus_data,
    input  wire bus_write,
    input  wire bus_read,
    // The addressed register if it is live and is one of these, or else zero.
    output reg  [7:0] answer,
    // What the boot loader has found.
    input  wire boot_finished,
    input  wire boot_ids,
    input  wire boot_firmware,
    input  wire boot_disconnected,
    input  wire boot_no_chirp,
    input  wire boot_fast,
    input  wire [1:0] boot_address_bytes,
    // The boot loader asks for this before and after its work.
    input  wire reset,
    // Obeyed until `boot.finished`.
    input  wire boot_orders_control,
    input  wire boot_orders_start,
    input  wire boot_orders_stop,
    input  wire boot_orders_last,
    input  wire boot_orders_write,
    input  wire boot_orders_read,
    input  wire [7:0] boot_orders_data,
    input  wire boot_orders_pulse,
    // For the boot loader.
    output wire status_start,
    output wire status_stop,
    output wire status_last,
    output wire status_error,
    output wire status_acknowledged,
    output wire status_done,
    output wire [7:0] status_data,
    // Sets EXIF.I2CINT.
    output wire interrupt,
    // The pin, unsynchronised.
    input  wire scl_in,
    // Likewise.
    input  wire sda_in,
    // Pull SCL low. From a flip-flop.
    output wire scl_low,
    // Pull SDA low. Likewise.
    output wire sda_low
);
    localparam [15:0] REG_I2CS = 16'hE678;
    localparam REG_I2CS_LASTRD = 5;
    localparam REG_I2CS_START = 7;
    localparam REG_I2CS_STOP = 6;
    localparam [15:0] REG_I2CTL = 16'hE67A;
    localparam REG_I2CTL_KHZ400 = 0;
    localparam REG_I2CTL_STOPIE = 1;
    localparam [15:0] REG_I2DAT = 16'hE679;

    reg  [1:0] i2ctl = 2'd0;
    reg  was_done = 1'b0;
    reg  was_stopping = 1'b0;

    wire at_data;

    reg  master_orders_control;
    reg  master_orders_start;
    reg  master_orders_stop;
    reg  master_orders_last;
    reg  master_orders_write;
    reg  master_orders_read;
    reg  [7:0] master_orders_data;
    reg  master_orders_pulse;
    wire master_status_start;
    wire master_status_stop;
    wire master_status_last;
    wire master_status_error;
    wire master_status_acknowledged;
    wire master_status_done;
    wire [7:0] master_status_data;
    wire master_scl_low;
    wire master_sda_low;

    assign status_start = master_status_start;
    assign status_stop = master_status_stop;
    assign status_last = master_status_last;
    assign status_error = master_status_error;
    assign status_acknowledged = master_status_acknowledged;
    assign status_done = master_status_done;
    assign status_data = master_status_data;
    assign interrupt = (status_done && !was_done)
            || (was_stopping && !status_stop && i2ctl[REG_I2CTL_STOPIE]);
    assign scl_low = master_scl_low;
    assign sda_low = master_sda_low;
    assign at_data = bus_address == REG_I2DAT;

    always @* begin
        case (bus_address)
            REG_I2CS: answer = {status_start, status_stop, status_last, boot_address_bytes, status_error,
                    status_acknowledged, status_done};
            REG_I2DAT: answer = status_data;
            REG_I2CTL: answer = {6'd0, i2ctl};
            default: answer = 8'd0;
        endcase
    end

    always @* begin
        if (boot_finished) master_orders_control = bus_write && (bus_address == REG_I2CS);
        else master_orders_control = boot_orders_control;
    end

    always @* begin
        if (boot_finished) master_orders_start = bus_data[REG_I2CS_START];
        else master_orders_start = boot_orders_start;
    end

    always @* begin
        if (boot_finished) master_orders_stop = bus_data[REG_I2CS_STOP];
        else master_orders_stop = boot_orders_stop;
    end

    always @* begin
        if (boot_finished) master_orders_last = bus_data[REG_I2CS_LASTRD];
        else master_orders_last = boot_orders_last;
    end

    always @* begin
        if (boot_finished) master_orders_write = bus_write && at_data;
        else master_orders_write = boot_orders_write;
    end

    always @* begin
        if (boot_finished) master_orders_read = bus_read && at_data;
        else master_orders_read = boot_orders_read;
    end

    always @* begin
        if (boot_finished) master_orders_data = bus_data;
        else master_orders_data = boot_orders_data;
    end

    always @* begin
        if (boot_finished) master_orders_pulse = 1'b0;
        else master_orders_pulse = boot_orders_pulse;
    end

    always @(posedge clock) begin
        was_done <= status_done;
        was_stopping <= status_stop;
        if (boot_finished) begin
            if (bus_write && (bus_address == REG_I2CTL)) i2ctl <= bus_data[1:0];
        end else i2ctl <= {1'b0, boot_fast};
    end

    softfx2_i2c_master u_master (
        .clock(clock),
        .reset(reset),
        .fast(i2ctl[REG_I2CTL_KHZ400]),
        .orders_control(master_orders_control),
        .orders_start(master_orders_start),
        .orders_stop(master_orders_stop),
        .orders_last(master_orders_last),
        .orders_write(master_orders_write),
        .orders_read(master_orders_read),
        .orders_data(master_orders_data),
        .orders_pulse(master_orders_pulse),
        .status_start(master_status_start),
        .status_stop(master_status_stop),
        .status_last(master_status_last),
        .status_error(master_status_error),
        .status_acknowledged(master_status_acknowledged),
        .status_done(master_status_done),
        .status_data(master_status_data),
        .scl_in(scl_in),
        .sda_in(sda_in),
        .scl_low(master_scl_low),
        .sda_low(master_sda_low)
    );
endmodule

// The only master on its bus, though it notices another. It waits for a slave that holds SCL (TRM
// 13.4).
module softfx2_i2c_master (
    // The core clock.
    input  wire clock,
    // Lets go of the bus at once.
    input  wire reset,
    // 400 kHz, and not 100.
    input  wire fast,
    // From firmware or the boot loader.
    input  wire orders_control,
    input  wire orders_start,
    input  wire orders_stop,
    input  wire orders_last,
    input  wire orders_write,
    input  wire orders_read,
    input  wire [7:0] orders_data,
    input  wire orders_pulse,
    // From flip-flops.
    output wire status_start,
    output wire status_stop,
    output wire status_last,
    output wire status_error,
    output wire status_acknowledged,
    output wire status_done,
    output wire [7:0] status_data,
    // The pin, unsynchronised.
    input  wire scl_in,
    // Likewise.
    input  wire sda_in,
    // Pull SCL low. From a flip-flop.
    output wire scl_low,
    // Pull SDA low. Likewise.
    output wire sda_low
);
    localparam [7:0] QUARTER_FAST = 8'h31;
    localparam [7:0] QUARTER_STANDARD = 8'hAF;
    localparam [2:0] SYMBOL_ACKNOWLEDGE = 3'd4;
    localparam [2:0] SYMBOL_DATA_BIT = 3'd3;
    localparam [2:0] SYMBOL_IDLE = 3'd0;
    localparam [2:0] SYMBOL_START = 3'd1;
    localparam [2:0] SYMBOL_START_HOLD = 3'd2;
    localparam [2:0] SYMBOL_STOP = 3'd5;
    localparam [2:0] SYMBOL_STOP_HOLD = 3'd6;

    reg  flags_start = 1'b0;
    reg  flags_stop = 1'b0;
    reg  flags_last = 1'b0;
    reg  flags_error = 1'b0;
    reg  flags_acknowledged = 1'b0;
    reg  flags_done = 1'b0;
    reg  [7:0] flags_data = 8'd0;
    reg  [2:0] symbol = 3'd0;
    reg  [1:0] phase = 2'd0;
    reg  [7:0] timer = 8'd0;
    reg  [2:0] count = 3'd0;
    // From a start to a stop.
    reg  is_open = 1'b0;
    reg  to_send = 1'b0;
    reg  receiving = 1'b0;
    reg  holds_scl = 1'b0;
    reg  holds_sda = 1'b0;

    wire stretched;
    wire quarter_ends;
    wire symbol_ends;
    reg  lost;

    wire scl_synced;
    wire sda_synced;

    assign status_start = flags_start;
    assign status_stop = flags_stop;
    assign status_last = flags_last;
    assign status_error = flags_error;
    assign status_acknowledged = flags_acknowledged;
    assign status_done = flags_done;
    assign status_data = flags_data;
    assign scl_low = holds_scl;
    assign sda_low = holds_sda;
    // We have let SCL go, so a low level is a slave that needs time.
    assign stretched = is_open && (phase == 2'd2) && !scl_synced;
    assign quarter_ends = !(|timer);
    assign symbol_ends = quarter_ends && (&phase);

    always @* begin
        lost = 1'b0;
        case (symbol)
            SYMBOL_START: begin
                if (symbol_ends) lost = !scl_synced || !sda_synced;
            end
            SYMBOL_DATA_BIT: begin
                if (symbol_ends) lost = !receiving && !holds_sda && !sda_synced;
            end
            default: ;
        endcase
    end

    always @(posedge clock) begin
        timer <= timer - 8'd1;
        if (quarter_ends || stretched || (symbol == SYMBOL_IDLE)) begin
            timer <= QUARTER_STANDARD;
            if (fast) timer <= QUARTER_FAST;
        end
        if (quarter_ends) phase <= phase + 2'd1;
        holds_scl <= is_open && !phase[1];
        // With no transaction to end, STOP waits for the next byte, as on the silicon.
        case (symbol)
            SYMBOL_IDLE: begin
                phase <= 2'd0;
                count <= 3'd0;
                receiving <= !to_send;
                if (to_send) begin
                    to_send <= 1'b0;
                    symbol <= SYMBOL_START;
                    if (!flags_start) begin
                        is_open <= 1'b1;
                        symbol <= SYMBOL_DATA_BIT;
                    end
                end else if (flags_stop && (is_open || flags_error)) symbol <= SYMBOL_STOP;
                else if (orders_read && is_open) symbol <= SYMBOL_DATA_BIT;
            end
            SYMBOL_START: begin
                if (phase == 2'd1) holds_sda <= 1'b0;
                if (symbol_ends) begin
                    is_open <= 1'b1;
                    phase <= 2'd2;
                    symbol <= SYMBOL_START_HOLD;
                end
            end
            SYMBOL_START_HOLD: begin
                holds_sda <= 1'b1;
                if (symbol_ends) symbol <= SYMBOL_DATA_BIT;
            end
            SYMBOL_DATA_BIT: begin
                if (phase == 2'd1) holds_sda <= !receiving && !flags_data[7];
                if (symbol_ends) begin
                    flags_data <= {flags_data[6:0], sda_synced};
                    count <= count + 3'd1;
                    if (&count) symbol <= SYMBOL_ACKNOWLEDGE;
                end
            end
            SYMBOL_ACKNOWLEDGE: begin
                if (phase == 2'd1) holds_sda <= receiving && !flags_last;
                if (symbol_ends) begin
                    flags_done <= 1'b1;
                    symbol <= SYMBOL_IDLE;
                    if (receiving) flags_last <= 1'b0;
                    else begin
                        flags_start <= 1'b0;
                        flags_acknowledged <= !sda_synced;
                    end
                end
            end
            SYMBOL_STOP: begin
                if (phase == 2'd1) holds_sda <= is_open;
                if (symbol_ends) begin
                    is_open <= 1'b0;
                    phase <= 2'd3;
                    symbol <= SYMBOL_STOP_HOLD;
                end
            end
            default: /* SYMBOL_STOP_HOLD */ begin
                holds_sda <= 1'b0;
                if (symbol_ends) begin
                    flags_stop <= 1'b0;
                    symbol <= SYMBOL_IDLE;
                end
            end
        endcase
        if (orders_control) begin
            flags_start <= orders_start;
            flags_last <= orders_last;
            if (orders_stop) flags_stop <= 1'b1;
            if (orders_start && scl_synced && sda_synced) flags_error <= 1'b0;
        end
        if (orders_write) begin
            flags_data <= orders_data;
            to_send <= 1'b1;
            if (orders_pulse) is_open <= 1'b1;
        end
        if (orders_write || orders_read) begin
            flags_done <= 1'b0;
            flags_error <= 1'b0;
        end
        if (lost || reset) begin
            flags_error <= !reset;
            flags_done <= !reset;
            flags_start <= 1'b0;
            flags_last <= 1'b0;
            is_open <= 1'b0;
            holds_sda <= 1'b0;
            symbol <= SYMBOL_IDLE;
        end
        if (reset) begin
            flags_stop <= 1'b0;
            flags_acknowledged <= 1'b0;
            flags_data <= 8'd0;
            to_send <= 1'b0;
        end
    end

    softfx2_synchronizer u_scl (
        .clock(clock),
        .raw(scl_in),
        .synced(scl_synced)
    );

    softfx2_synchronizer u_sda (
        .clock(clock),
        .raw(sda_in),
        .synced(sda_synced)
    );
endmodule

// The timers, the USARTs and the interrupt pins. They stand still while the chip sleeps (TRM 14).
module softfx2_standard_peripherals (
    // The core clock.
    input  wire clock,
    // RESET#.
    input  wire reset,
    // The CPU is held in reset.
    input  wire cpu_reset,
    // The steps of the instruction cycle.
    input  wire tick_step0,
    input  wire tick_step1,
    input  wire tick_step2,
    input  wire tick_step3,
    input  wire tick_cycle,
    // The silicon's oscillator would be stopped.
    input  wire asleep,
    // The CPU's MOVX accesses to registers.
    input  wire [15:0] bus_address,
    input  wire [7:0] bus_data,
    input  wire bus_write,
    input  wire bus_read,
    // The CPU's accesses to SFRs.
    input  wire [7:0] sfr_bus_address,
    input  wire [7:0] sfr_bus_data,
    input  wire sfr_bus_write,
    input  wire sfr_bus_read,
    input  wire sfr_bus_modify,
    // The addressed SFR if it is one of these, or else zero.
    output wire [7:0] sfr_answer,
    // CKCON, for the timers' rates.
    input  wire [7:0] ckcon,
    // SMOD0 and SMOD1.
    input  wire [1:0] smod,
    // The first five of `event_pin`, unsynchronised.
    input  wire [4:0] event_pins,
    // Its pins, synchronised, for INT0# and INT1#.
    input  wire [7:0] port_a,
    // Likewise, for INT6 and T2EX.
    input  wire [7:0] port_e,
    // RXD0 and RXD1, unsynchronised.
    input  wire [1:0] rxd,
    // Low during RESET#, as on the FX2LP.
    output reg  [1:0] txd,
    // RXD0OUT and RXD1OUT: the data in mode 0.
    output wire [1:0] rxd_out,
    // T0OUT to T2OUT.
    output wire [2:0] timer_outputs,
    // In the order of IE.
    output wire [6:0] interrupt_flags,
    // Vectoring clears IE0, TF0, IE1 or TF1.
    input  wire [3:0] interrupt_served,
    // With the `cycle` tick, like the next two.
    output wire int4_rises,
    // INT5# has fallen.
    output wire int5_falls,
    // INT6 has risen.
    output wire int6_rises
);
    localparam EVENT_PIN_INT4 = 3;
    localparam EVENT_PIN_INT5 = 4;
    localparam EVENT_PIN_INT6 = 7;
    localparam SFR_T2CON_EXF2 = 6;
    localparam SFR_T2CON_RCLK = 5;
    localparam SFR_T2CON_TCLK = 4;

    wire awake_step0;
    wire awake_step1;
    wire awake_step2;
    wire awake_step3;
    wire awake_cycle;

    wire [8:0] pins_levels;
    wire [8:0] pins_falls;
    wire [8:0] pins_rises;
    wire [7:0] timers_answer;
    wire [3:0] timers_flags;
    wire [7:0] timers_t2con;
    wire [2:0] timers_overflows;
    wire [2:0] timers_outputs;
    wire [1:0] fast_baud_pulses;
    wire [7:0] usart0_answer;
    wire usart0_txd;
    wire usart0_rxd_out;
    wire usart0_interrupt;
    wire [7:0] usart1_answer;
    wire usart1_txd;
    wire usart1_rxd_out;
    wire usart1_interrupt;

    assign sfr_answer = timers_answer | usart0_answer | usart1_answer;
    assign rxd_out = {usart1_rxd_out, usart0_rxd_out};
    assign timer_outputs = timers_outputs;
    assign interrupt_flags = {usart1_interrupt, |timers_t2con[SFR_T2CON_EXF2 +: 2], usart0_interrupt,
            timers_flags};
    assign int4_rises = pins_rises[EVENT_PIN_INT4];
    assign int5_falls = pins_falls[EVENT_PIN_INT5];
    assign int6_rises = pins_rises[EVENT_PIN_INT6];
    assign awake_step0 = tick_step0 && !asleep;
    assign awake_step1 = tick_step1 && !asleep;
    assign awake_step2 = tick_step2 && !asleep;
    assign awake_step3 = tick_step3 && !asleep;
    assign awake_cycle = tick_cycle && !asleep;

    always @* begin
        txd = {usart1_txd, usart0_txd};
        if (reset) txd = 2'd0;
    end

    softfx2_event_pins u_pins (
        .clock(clock),
        .tick_step0(awake_step0),
        .tick_step1(awake_step1),
        .tick_step2(awake_step2),
        .tick_step3(awake_step3),
        .tick_cycle(awake_cycle),
        .dedicated(event_pins),
        .port_a(port_a),
        .port_e(port_e),
        .levels(pins_levels),
        .falls(pins_falls),
        .rises(pins_rises)
    );

    softfx2_timers #(
        .HAS_TIMERS(1'b1)
    ) u_timers (
        .clock(clock),
        .reset(cpu_reset),
        .tick_step0(awake_step0),
        .tick_step1(awake_step1),
        .tick_step2(awake_step2),
        .tick_step3(awake_step3),
        .tick_cycle(awake_cycle),
        .bus_address(sfr_bus_address),
        .bus_data(sfr_bus_data),
        .bus_write(sfr_bus_write),
        .bus_read(sfr_bus_read),
        .bus_modify(sfr_bus_modify),
        .answer(timers_answer),
        .ckcon(ckcon),
        .pin_levels(pins_levels),
        .pin_falls(pins_falls),
        .served(interrupt_served),
        .flags(timers_flags),
        .t2con(timers_t2con),
        .overflows(timers_overflows),
        .outputs(timers_outputs)
    );

    softfx2_fast_baud u_fast_baud (
        .clock(clock),
        .reset(reset),
        .bus_address(bus_address),
        .bus_data(bus_data),
        .bus_write(bus_write),
        .bus_read(bus_read),
        .asleep(asleep),
        .timer1_overflow(timers_overflows[1]),
        .pulses(fast_baud_pulses)
    );

    softfx2_usart #(
        .ADDRESS(8'h98)
    ) u_usart0 (
        .clock(clock),
        .reset(cpu_reset),
        .tick_step0(awake_step0),
        .tick_step1(awake_step1),
        .tick_step2(awake_step2),
        .tick_step3(awake_step3),
        .tick_cycle(awake_cycle),
        .bus_address(sfr_bus_address),
        .bus_data(sfr_bus_data),
        .bus_write(sfr_bus_write),
        .bus_read(sfr_bus_read),
        .bus_modify(sfr_bus_modify),
        .answer(usart0_answer),
        .sources_timer1(fast_baud_pulses[0]),
        .sources_doubled(smod[0]),
        .sources_timer2(timers_overflows[2]),
        .sources_timer2_receives(timers_t2con[SFR_T2CON_RCLK]),
        .sources_timer2_transmits(timers_t2con[SFR_T2CON_TCLK]),
        .rxd(rxd[0]),
        .txd(usart0_txd),
        .rxd_out(usart0_rxd_out),
        .interrupt(usart0_interrupt)
    );

    softfx2_usart #(
        .ADDRESS(8'hC0)
    ) u_usart1 (
        .clock(clock),
        .reset(cpu_reset),
        .tick_step0(awake_step0),
        .tick_step1(awake_step1),
        .tick_step2(awake_step2),
        .tick_step3(awake_step3),
        .tick_cycle(awake_cycle),
        .bus_address(sfr_bus_address),
        .bus_data(sfr_bus_data),
        .bus_write(sfr_bus_write),
        .bus_read(sfr_bus_read),
        .bus_modify(sfr_bus_modify),
        .answer(usart1_answer),
        .sources_timer1(fast_baud_pulses[1]),
        .sources_doubled(smod[1]),
        .sources_timer2(1'b0),
        .sources_timer2_receives(1'b0),
        .sources_timer2_transmits(1'b0),
        .rxd(rxd[1]),
        .txd(usart1_txd),
        .rxd_out(usart1_rxd_out),
        .interrupt(usart1_interrupt)
    );
endmodule

// Holds SCONx and SBUFx. Both USARTs have the bits of SCON0 (TRM 14.3).
module softfx2_usart #(
    parameter [7:0] ADDRESS = 8'd0
) (
    // The core clock.
    input  wire clock,
    // The CPU is held in reset.
    input  wire reset,
    // The steps of the instruction cycle.
    input  wire tick_step0,
    input  wire tick_step1,
    input  wire tick_step2,
    input  wire tick_step3,
    input  wire tick_cycle,
    // The CPU's accesses to SFRs.
    input  wire [7:0] bus_address,
    input  wire [7:0] bus_data,
    input  wire bus_write,
    input  wire bus_read,
    input  wire bus_modify,
    // The addressed SFR if it is one of these, or else zero.
    output reg  [7:0] answer,
    // The rates of modes 1 and 3.
    input  wire sources_timer1,
    input  wire sources_doubled,
    input  wire sources_timer2,
    input  wire sources_timer2_receives,
    input  wire sources_timer2_transmits,
    // The pin, unsynchronised.
    input  wire rxd,
    // The data, or mode 0's shift clock.
    output reg  txd,
    // Mode 0's data.
    output wire rxd_out,
    // RI or TI.
    output wire interrupt
);
    localparam [1:0] SERIAL_MODE_SYNCHRONOUS = 2'd0;
    localparam SFR_SCON0_REN_0 = 4;
    localparam SFR_SCON0_RI_0 = 0;
    localparam SFR_SCON0_SM1_0 = 6;
    localparam SFR_SCON0_SM2_0 = 5;
    localparam SFR_SCON0_TB8_0 = 3;

    reg  [7:0] scon = 8'd0;
    reg  [7:0] sbuf = 8'd0;
    // Flags wait here for the `cycle` tick, on which no read-modify-write can lose them.
    reg  sent = 1'b0;
    reg  received = 1'b0;
    reg  ninth = 1'b0;

    wire [1:0] mode;
    wire synchronous;
    wire at_control;
    wire at_buffer;
    wire has_byte;
    reg  [7:0] control;

    wire timing_next_bit;
    wire timing_sample;
    wire timing_clock_low;
    wire transmitter_line;
    wire transmitter_sending;
    wire transmitter_finished;
    wire receiver_receiving;
    wire receiver_finished;
    wire [7:0] receiver_data;
    wire receiver_ninth;

    assign rxd_out = transmitter_line || !synchronous;
    assign interrupt = |scon[SFR_SCON0_RI_0 +: 2];
    assign mode = scon[SFR_SCON0_SM1_0 +: 2];
    assign synchronous = mode == SERIAL_MODE_SYNCHRONOUS;
    assign at_control = bus_address == ADDRESS;
    assign at_buffer = bus_address == (ADDRESS | 8'd1);
    assign has_byte = scon[SFR_SCON0_RI_0] || received;

    always @* begin
        answer = 8'd0;
        if (at_control) answer = scon;
        if (at_buffer) answer = sbuf;
    end

    always @* begin
        txd = transmitter_line;
        if (synchronous) txd = !timing_clock_low;
    end

    always @* begin
        control = scon;
        if (bus_write && at_control) control = bus_data;
        if (sent) control = {control[7:2], 1'b1, control[0]};
        if (received) begin
            control = {control[7:1], 1'b1};
            if (!synchronous) control = {control[7:3], ninth, control[1:0]};
        end
    end

    always @(posedge clock) begin
        if (tick_cycle) begin
            scon <= control;
            sent <= 1'b0;
            received <= 1'b0;
        end
        if (transmitter_finished) sent <= 1'b1;
        if (receiver_finished && !has_byte && (synchronous || receiver_ninth || !scon[SFR_SCON0_SM2_0])) begin
            sbuf <= receiver_data;
            ninth <= receiver_ninth;
            received <= 1'b1;
        end
        if (reset) begin
            scon <= 8'd0;
            sbuf <= 8'd0;
        end
    end

    softfx2_bit_timing u_timing (
        .clock(clock),
        .tick_step0(tick_step0),
        .tick_step1(tick_step1),
        .tick_step2(tick_step2),
        .tick_step3(tick_step3),
        .tick_cycle(tick_cycle),
        .mode(mode),
        .fast(scon[SFR_SCON0_SM2_0]),
        .sources_timer1(sources_timer1),
        .sources_doubled(sources_doubled),
        .sources_timer2(sources_timer2),
        .sources_timer2_receives(sources_timer2_receives),
        .sources_timer2_transmits(sources_timer2_transmits),
        .shifting(transmitter_sending || receiver_receiving),
        .next_bit(timing_next_bit),
        .sample(timing_sample),
        .clock_low(timing_clock_low)
    );

    softfx2_serial_transmitter u_transmitter (
        .clock(clock),
        .reset(reset),
        .mode(mode),
        .next_bit(timing_next_bit),
        .load(bus_write && at_buffer),
        .data(bus_data),
        .ninth(scon[SFR_SCON0_TB8_0]),
        .line(transmitter_line),
        .sending(transmitter_sending),
        .finished(transmitter_finished)
    );

    softfx2_serial_receiver u_receiver (
        .clock(clock),
        .reset(reset),
        .synchronous(synchronous),
        .enable(scon[SFR_SCON0_REN_0] && !(synchronous && has_byte)),
        .sample(timing_sample),
        .next_bit(timing_next_bit),
        .rxd(rxd),
        .receiving(receiver_receiving),
        .finished(receiver_finished),
        .data(receiver_data),
        .ninth(receiver_ninth)
    );
endmodule

// Finds frames and takes each bit by a vote of three, or clocks a byte in (TRM 14.3.3, 14.3.5).
module softfx2_serial_receiver (
    // The core clock.
    input  wire clock,
    // The CPU is held in reset.
    input  wire reset,
    // Mode 0.
    input  wire synchronous,
    // A frame may begin.
    input  wire enable,
    // Sixteen times in a bit, or in mode 0 once.
    input  wire sample,
    // A bit ends and the next begins.
    input  wire next_bit,
    // The pin, unsynchronised.
    input  wire rxd,
    // A frame is under way.
    output wire receiving,
    // One clock, at its end.
    output reg  finished,
    // Valid with `finished`.
    output wire [7:0] data,
    // Valid with `finished`: the ninth bit, or mode 1's stop bit.
    output reg  ninth
);
    reg  active = 1'b0;
    // The two samples before this one, the later in bit 0.
    reg  [1:0] history = 2'd0;
    reg  [3:0] sixteenth = 4'd0;
    // The bits taken so far, with the start bit that mode 0 lacks.
    reg  [3:0] count = 4'd0;
    reg  [7:0] shifter = 8'd0;

    reg  takes_bit;
    reg  begins;

    wire pin_synced;

    assign receiving = active;
    assign data = shifter;

    always @* begin
        if (synchronous) finished = next_bit && (count == 4'd9);
        else finished = sample && (sixteenth == 4'd8) && (count == 4'd9);
    end

    always @* begin
        if (synchronous) ninth = pin_synced;
        else ninth = (&history) || ((|history) && pin_synced);
    end

    always @* begin
        if (synchronous) takes_bit = sample;
        else takes_bit = sample && (sixteenth == 4'd8);
    end

    always @* begin
        if (synchronous) begins = next_bit;
        else begins = sample && history[0] && !pin_synced;
    end

    always @(posedge clock) begin
        if (sample) begin
            history <= {history[0], pin_synced};
            sixteenth <= sixteenth + 4'd1;
        end
        // A start bit that votes high was noise.
        if (!active) begin
            active <= begins && enable;
            sixteenth <= 4'd0;
            count <= {3'd0, synchronous};
        end else if (takes_bit) begin
            count <= count + 4'd1;
            shifter <= {ninth, shifter[7:1]};
            active <= (|count) || !ninth;
        end
        if (finished || reset) begin
            active <= 1'b0;
            count <= 4'd0;
        end
    end

    softfx2_synchronizer u_pin (
        .clock(clock),
        .raw(rxd),
        .synced(pin_synced)
    );
endmodule

// Shifts a frame out. A byte loaded during the stop bit follows it without a gap (TRM 14.3.3,
// 14.3.4).
module softfx2_serial_transmitter (
    // The core clock.
    input  wire clock,
    // The CPU is held in reset.
    input  wire reset,
    // SM0:SM1.
    input  wire [1:0] mode,
    // A bit ends and the next begins.
    input  wire next_bit,
    // One clock, as SBUFx is written.
    input  wire load,
    // Taken with `load`.
    input  wire [7:0] data,
    // TB8.
    input  wire ninth,
    // High when idle.
    output wire line,
    // From the first bit until the stop bit.
    output wire sending,
    // The stop bit begins, or mode 0's last bit ends.
    output wire finished
);
    localparam [1:0] SERIAL_MODE_EIGHT_BITS = 2'd1;
    localparam [1:0] SERIAL_MODE_SYNCHRONOUS = 2'd0;

    // The start bit, the byte and the ninth bit.
    reg  [9:0] frame = 10'd0;
    reg  [3:0] bits_left = 4'd0;
    reg  low = 1'b0;
    reg  started = 1'b0;

    assign line = !low;
    assign sending = started;
    assign finished = next_bit && (bits_left == 4'd1);

    always @(posedge clock) begin
        if (next_bit && (|bits_left)) begin
            bits_left <= bits_left - 4'd1;
            frame <= {1'b0, frame[9:1]};
            started <= 1'b1;
            low <= !frame[0];
            if (mode == SERIAL_MODE_SYNCHRONOUS) low <= !frame[1];
        end
        if (load) begin
            frame <= {ninth, data, 1'b0};
            case (mode)
                SERIAL_MODE_SYNCHRONOUS: bits_left <= 4'd9;
                SERIAL_MODE_EIGHT_BITS: bits_left <= 4'hA;
                default: bits_left <= 4'hB;
            endcase
        end
        if (finished || reset) begin
            low <= 1'b0;
            started <= 1'b0;
        end
        if (reset) bits_left <= 4'd0;
    end
endmodule

// Makes the strobes on which the transmitter and the receiver move (TRM 14.3.3 to 14.3.7).
module softfx2_bit_timing (
    // The core clock.
    input  wire clock,
    // The steps of the instruction cycle.
    input  wire tick_step0,
    input  wire tick_step1,
    input  wire tick_step2,
    input  wire tick_step3,
    input  wire tick_cycle,
    // SM0:SM1.
    input  wire [1:0] mode,
    // SM2: in mode 0, a bit in each cycle and not in every third.
    input  wire fast,
    // The rates of modes 1 and 3.
    input  wire sources_timer1,
    input  wire sources_doubled,
    input  wire sources_timer2,
    input  wire sources_timer2_receives,
    input  wire sources_timer2_transmits,
    // In mode 0: a byte is being shifted.
    input  wire shifting,
    // A bit ends and the next begins.
    output reg  next_bit,
    // Sixteen times in a bit. In mode 0 once, as the shift clock rises.
    output reg  sample,
    // In mode 0: TXD is low.
    output wire clock_low
);
    localparam [1:0] SERIAL_MODE_FIXED_RATE = 2'd2;
    localparam [1:0] SERIAL_MODE_SYNCHRONOUS = 2'd0;

    reg  halved = 1'b0;
    reg  [3:0] sixteenth = 4'd0;
    // In mode 0: the cycle within the bit.
    reg  [1:0] cycle = 2'd0;
    reg  low = 1'b0;

    wire is_fixed;
    reg  source;
    wire scaled;
    reg  transmit_pulse;
    reg  falls;
    reg  rises;
    wire cycle_is_last;

    assign clock_low = low;
    assign is_fixed = mode == SERIAL_MODE_FIXED_RATE;
    assign scaled = source && (halved || sources_doubled);
    // The shift clock is low for the middle half of a bit, to the nearest step.
    assign cycle_is_last = fast || cycle[1] || !shifting;

    always @* begin
        if (mode == SERIAL_MODE_SYNCHRONOUS) next_bit = tick_cycle && cycle_is_last;
        else next_bit = transmit_pulse && (&sixteenth);
    end

    always @* begin
        if (mode == SERIAL_MODE_SYNCHRONOUS) sample = rises;
        else begin
            sample = scaled;
            if (sources_timer2_receives && !is_fixed) sample = sources_timer2;
        end
    end

    always @* begin
        source = sources_timer1;
        if (is_fixed) source = tick_step1 || tick_cycle;
    end

    always @* begin
        transmit_pulse = scaled;
        if (sources_timer2_transmits && !is_fixed) transmit_pulse = sources_timer2;
    end

    always @* begin
        falls = tick_step3 && !(|cycle);
        if (fast) falls = tick_step0;
    end

    always @* begin
        rises = tick_step0 && cycle[1];
        if (fast) rises = tick_step3;
    end

    always @(posedge clock) begin
        halved <= halved ^ source;
        if (transmit_pulse) sixteenth <= sixteenth + 4'd1;
        if (tick_cycle) begin
            cycle <= cycle + 2'd1;
            if (cycle_is_last) cycle <= 2'd0;
        end
        low <= (low || falls) && !rises && shifting;
    end
endmodule

// Stands in for timer 1's overflows at 48 MHz / 13, which is four pulses in 65 core clocks (TRM
// 14.3.2).
module softfx2_fast_baud (
    // The core clock.
    input  wire clock,
    // RESET#.
    input  wire reset,
    // The CPU's MOVX accesses to registers.
    input  wire [15:0] bus_address,
    input  wire [7:0] bus_data,
    input  wire bus_write,
    input  wire bus_read,
    // The silicon's oscillator would be stopped.
    input  wire asleep,
    // One clock for each.
    input  wire timer1_overflow,
    // For each USART, the pulses that UART230 selects.
    output reg  [1:0] pulses
);
    localparam [15:0] REG_UART230 = 16'hE608;

    reg  [1:0] uart230 = 2'd0;
    // Stands still while neither USART uses it.
    reg  [6:0] count = 7'd0;

    always @* begin
        pulses = 2'd0;
        if (&count[3:0]) pulses = uart230;
        if (timer1_overflow) pulses = pulses | ~uart230;
    end

    always @(posedge clock) begin
        count <= count + 7'd1;
        if (count[6] || asleep || !(|uart230)) count <= 7'd0;
        if (bus_write && (bus_address == REG_UART230)) uart230 <= bus_data[1:0];
        if (reset) uart230 <= 2'd0;
    end
endmodule

// Counts, and raises the flags of TCON and T2CON. They rise only with the `cycle` tick (TRM 14.2).
module softfx2_timers #(
    parameter [0:0] HAS_TIMERS = 1'b0
) (
    // The core clock.
    input  wire clock,
    // The CPU is held in reset.
    input  wire reset,
    // The steps of the instruction cycle.
    input  wire tick_step0,
    input  wire tick_step1,
    input  wire tick_step2,
    input  wire tick_step3,
    input  wire tick_cycle,
    // The CPU's accesses to SFRs.
    input  wire [7:0] bus_address,
    input  wire [7:0] bus_data,
    input  wire bus_write,
    input  wire bus_read,
    input  wire bus_modify,
    // The addressed SFR if it is one of these, or else zero.
    output reg  [7:0] answer,
    // CKCON, for the timers' rates.
    input  wire [7:0] ckcon,
    // In the order of `event_pin`.
    input  wire [8:0] pin_levels,
    // Likewise, with the `cycle` tick.
    input  wire [8:0] pin_falls,
    // Vectoring clears IE0, TF0, IE1 or TF1.
    input  wire [3:0] served,
    // IE0, TF0, IE1 and TF1.
    output wire [3:0] flags,
    // T2CON.
    output wire [7:0] t2con,
    // One clock, after each timer's overflow.
    output wire [2:0] overflows,
    // T0OUT to T2OUT: one step, after each overflow.
    output wire [2:0] outputs
);
    localparam EVENT_PIN_INT0 = 5;
    localparam EVENT_PIN_INT1 = 6;
    localparam EVENT_PIN_T0 = 0;
    localparam EVENT_PIN_T1 = 1;
    localparam EVENT_PIN_T2 = 2;
    localparam EVENT_PIN_T2EX = 8;
    localparam SFR_CKCON_T0M = 3;
    localparam [7:0] SFR_TCON = 8'h88;
    localparam SFR_TCON_IE0 = 1;
    localparam SFR_TCON_IE1 = 3;
    localparam SFR_TCON_IT0 = 0;
    localparam SFR_TCON_IT1 = 2;
    localparam SFR_TCON_TF0 = 5;
    localparam SFR_TCON_TF1 = 7;
    localparam SFR_TCON_TR0 = 4;
    localparam SFR_TCON_TR1 = 6;
    localparam [7:0] SFR_TH0 = 8'h8C;
    localparam [7:0] SFR_TH1 = 8'h8D;
    localparam [7:0] SFR_TL0 = 8'h8A;
    localparam [7:0] SFR_TL1 = 8'h8B;
    localparam [7:0] SFR_TMOD = 8'h89;
    localparam SFR_TMOD_CT0 = 2;
    localparam SFR_TMOD_CT1 = 6;
    localparam SFR_TMOD_GATE0 = 3;
    localparam SFR_TMOD_GATE1 = 7;
    localparam SFR_TMOD_M0_0 = 0;
    localparam SFR_TMOD_M0_1 = 4;
    localparam [1:0] TIMER_MODE_SPLIT = 2'd3;

    reg  [7:0] tcon = 8'd0;
    reg  [7:0] tmod = 8'd0;
    // Divides cycles by three.
    reg  [1:0] third = 2'd0;
    reg  [2:0] overflowed = 3'd0;
    reg  [2:0] pulses = 3'd0;

    // A count for each timer that runs on the clock.
    reg  [2:0] prescaled;
    wire is_split;
    reg  pulse0;
    reg  pulse1;
    reg  sets_tf1;
    wire [2:0] overflowing;
    reg  [7:0] control;

    wire [7:0] timer0_low;
    wire [7:0] timer0_high;
    wire timer0_overflow;
    wire [7:0] timer1_low;
    wire [7:0] timer1_high;
    wire timer1_overflow;
    wire [7:0] timer2_answer;
    wire [7:0] timer2_control;
    wire timer2_overflow;

    assign flags = {tcon[SFR_TCON_TF1], tcon[SFR_TCON_IE1], tcon[SFR_TCON_TF0], tcon[SFR_TCON_IE0]};
    assign t2con = timer2_control;
    assign overflows = overflowed;
    assign outputs = pulses;
    // While timer 0 is split, its upper half has timer 1's run bit and flag.
    assign is_split = tmod[SFR_TMOD_M0_0 +: 2] == TIMER_MODE_SPLIT;
    assign overflowing = {timer2_overflow, timer1_overflow, timer0_overflow};

    always @* begin
        case (bus_address)
            SFR_TCON: answer = tcon;
            SFR_TMOD: answer = tmod;
            SFR_TL0: answer = timer0_low;
            SFR_TL1: answer = timer1_low;
            SFR_TH0: answer = timer0_high;
            SFR_TH1: answer = timer1_high;
            default: answer = 8'd0;
        endcase
        answer = answer | timer2_answer;
    end

    always @* begin
        prescaled = 3'd0;
        if (tick_cycle) begin
            prescaled = ckcon[SFR_CKCON_T0M +: 3];
            if (third[1]) prescaled = 3'd7;
        end
    end

    always @* begin
        pulse0 = prescaled[0];
        if (tmod[SFR_TMOD_CT0]) pulse0 = pin_falls[EVENT_PIN_T0];
    end

    always @* begin
        pulse1 = prescaled[1];
        if (tmod[SFR_TMOD_CT1]) pulse1 = pin_falls[EVENT_PIN_T1];
    end

    always @* begin
        sets_tf1 = timer1_overflow;
        if (is_split) sets_tf1 = prescaled[0] && tcon[SFR_TCON_TR1] && (&timer0_high);
    end

    // A level-triggered flag follows its pin, whatever firmware writes.
    always @* begin
        control = tcon;
        if (bus_write && (bus_address == SFR_TCON)) control = bus_data;
        control = (control & ~{served[3], 1'b0, served[1], 1'b0, served[2], 1'b0, served[0], 1'b0})
                | {sets_tf1, 1'b0, timer0_overflow, 1'b0, pin_falls[EVENT_PIN_INT1], 1'b0,
                pin_falls[EVENT_PIN_INT0], 1'b0};
        if (tick_cycle && !control[SFR_TCON_IT0]) control = {control[7:2], !pin_levels[EVENT_PIN_INT0],
                control[0]};
        if (tick_cycle && !control[SFR_TCON_IT1]) control = {control[7:4], !pin_levels[EVENT_PIN_INT1],
                control[2:0]};
    end

    always @(posedge clock) begin
        if (tick_cycle) begin
            third <= third + 2'd1;
            if (third[1]) third <= 2'd0;
        end
        // The lower half is that of INT0# and INT1#.
        tcon <= control;
        if (!HAS_TIMERS) tcon <= control & 8'hF;
        overflowed <= overflowing;
        pulses <= pulses | overflowing;
        if (tick_step0 || tick_step2) pulses <= 3'd0;
        if (bus_write && (bus_address == SFR_TMOD) && HAS_TIMERS) tmod <= bus_data;
        if (reset) begin
            tcon <= 8'd0;
            tmod <= 8'd0;
        end
    end

    softfx2_timer_counter u_timer0 (
        .clock(clock),
        .reset(reset),
        .mode(tmod[SFR_TMOD_M0_0 +: 2]),
        .count(pulse0 && tcon[SFR_TCON_TR0] && (!tmod[SFR_TMOD_GATE0] || pin_levels[EVENT_PIN_INT0])),
        .count_high(is_split && prescaled[0] && tcon[SFR_TCON_TR1]),
        .write_low(bus_write && (bus_address == SFR_TL0)),
        .write_high(bus_write && (bus_address == SFR_TH0)),
        .data(bus_data),
        .low(timer0_low),
        .high(timer0_high),
        .overflow(timer0_overflow)
    );

    softfx2_timer_counter u_timer1 (
        .clock(clock),
        .reset(reset),
        .mode(tmod[SFR_TMOD_M0_1 +: 2]),
        .count(pulse1 && (tmod[SFR_TMOD_M0_1 +: 2] != TIMER_MODE_SPLIT) && (tcon[SFR_TCON_TR1] || is_split)
                && (!tmod[SFR_TMOD_GATE1] || pin_levels[EVENT_PIN_INT1])),
        .count_high(1'b0),
        .write_low(bus_write && (bus_address == SFR_TL1)),
        .write_high(bus_write && (bus_address == SFR_TH1)),
        .data(bus_data),
        .low(timer1_low),
        .high(timer1_high),
        .overflow(timer1_overflow)
    );

    softfx2_timer2 u_timer2 (
        .clock(clock),
        .reset(reset),
        .tick_step0(tick_step0),
        .tick_step1(tick_step1),
        .tick_step2(tick_step2),
        .tick_step3(tick_step3),
        .tick_cycle(tick_cycle),
        .bus_address(bus_address),
        .bus_data(bus_data),
        .bus_write(bus_write),
        .bus_read(bus_read),
        .bus_modify(bus_modify),
        .answer(timer2_answer),
        .prescaled(prescaled[2]),
        .t2_falls(pin_falls[EVENT_PIN_T2]),
        .t2ex_falls(pin_falls[EVENT_PIN_T2EX]),
        .control(timer2_control),
        .overflow(timer2_overflow)
    );
endmodule

// A 16-bit counter that reloads, captures or makes the rate of USART 0 (TRM 14.2.4 to 14.2.7).
module softfx2_timer2 (
    // The core clock.
    input  wire clock,
    // The CPU is held in reset.
    input  wire reset,
    // The steps of the instruction cycle.
    input  wire tick_step0,
    input  wire tick_step1,
    input  wire tick_step2,
    input  wire tick_step3,
    input  wire tick_cycle,
    // The CPU's accesses to SFRs.
    input  wire [7:0] bus_address,
    input  wire [7:0] bus_data,
    input  wire bus_write,
    input  wire bus_read,
    input  wire bus_modify,
    // The addressed SFR if it is one of these, or else zero.
    output reg  [7:0] answer,
    // The rate that CKCON.T2M selects. Like the two below, it comes with the `cycle` tick.
    input  wire prescaled,
    // A count from the pin.
    input  wire t2_falls,
    // A capture or a reload from the pin.
    input  wire t2ex_falls,
    // T2CON.
    output wire [7:0] control,
    // With the count that wraps.
    output wire overflow
);
    localparam [7:0] SFR_RCAP2H = 8'hCB;
    localparam [7:0] SFR_RCAP2L = 8'hCA;
    localparam [7:0] SFR_T2CON = 8'hC8;
    localparam SFR_T2CON_CPRL2 = 0;
    localparam SFR_T2CON_CT2 = 1;
    localparam SFR_T2CON_EXEN2 = 3;
    localparam SFR_T2CON_TCLK = 4;
    localparam SFR_T2CON_TR2 = 2;
    localparam [7:0] SFR_TH2 = 8'hCD;
    localparam [7:0] SFR_TL2 = 8'hCC;

    reg  [7:0] t2con = 8'd0;
    reg  [7:0] tl2 = 8'd0;
    reg  [7:0] th2 = 8'd0;
    reg  [7:0] rcap2l = 8'd0;
    reg  [7:0] rcap2h = 8'd0;

    wire makes_baud_rate;
    wire captures;
    reg  pulse;
    wire counts;
    wire triggered;
    reg  [7:0] written;

    assign control = t2con;
    assign overflow = counts && (&tl2) && (&th2);
    assign makes_baud_rate = |t2con[SFR_T2CON_TCLK +: 2];
    assign captures = t2con[SFR_T2CON_CPRL2] && !makes_baud_rate;
    assign counts = pulse && t2con[SFR_T2CON_TR2];
    assign triggered = t2ex_falls && t2con[SFR_T2CON_EXEN2];

    always @* begin
        case (bus_address)
            SFR_T2CON: answer = t2con;
            SFR_TL2: answer = tl2;
            SFR_TH2: answer = th2;
            SFR_RCAP2L: answer = rcap2l;
            SFR_RCAP2H: answer = rcap2h;
            default: answer = 8'd0;
        endcase
    end

    always @* begin
        if (t2con[SFR_T2CON_CT2]) pulse = t2_falls;
        else if (makes_baud_rate) pulse = tick_step1 || tick_cycle;
        else pulse = prescaled;
    end

    always @* begin
        written = t2con;
        if (bus_write) begin
            case (bus_address)
                SFR_T2CON: written = bus_data;
                default: ;
            endcase
        end
    end

    always @(posedge clock) begin
        if (counts) begin
            tl2 <= tl2 + 8'd1;
            if (&tl2) th2 <= th2 + 8'd1;
        end
        if (captures) begin
            if (triggered) begin
                rcap2l <= tl2;
                rcap2h <= th2;
            end
        end else if (overflow || (triggered && !makes_baud_rate)) begin
            tl2 <= rcap2l;
            th2 <= rcap2h;
        end
        if (bus_write) begin
            case (bus_address)
                SFR_TL2: tl2 <= bus_data;
                SFR_TH2: th2 <= bus_data;
                SFR_RCAP2L: rcap2l <= bus_data;
                SFR_RCAP2H: rcap2h <= bus_data;
                default: ;
            endcase
        end
        t2con <= written | {overflow && !makes_baud_rate, triggered, 6'd0};
        if (reset) begin
            t2con <= 8'd0;
            tl2 <= 8'd0;
            th2 <= 8'd0;
            rcap2l <= 8'd0;
            rcap2h <= 8'd0;
        end
    end
endmodule

// TLx and THx in each of the four modes. A write wins over a count (TRM 14.2.2).
module softfx2_timer_counter (
    // The core clock.
    input  wire clock,
    // The CPU is held in reset.
    input  wire reset,
    // M1:0 of TMOD.
    input  wire [1:0] mode,
    // One clock for each count.
    input  wire count,
    // Counts THx in the split mode.
    input  wire count_high,
    // TLx takes `data`.
    input  wire write_low,
    // THx does.
    input  wire write_high,
    // The SFR bus's data.
    input  wire [7:0] data,
    // TLx.
    output wire [7:0] low,
    // THx.
    output wire [7:0] high,
    // With `count`.
    output wire overflow
);
    localparam [1:0] TIMER_MODE_AUTO_RELOAD = 2'd2;
    localparam [1:0] TIMER_MODE_SIXTEEN_BITS = 2'd1;
    localparam [1:0] TIMER_MODE_THIRTEEN_BITS = 2'd0;

    reg  [7:0] tl = 8'd0;
    reg  [7:0] th = 8'd0;

    reg  [7:0] incremented;
    reg  carry;
    wire is_cascaded;

    assign low = tl;
    assign high = th;
    assign overflow = carry && ((&th) || !is_cascaded);
    assign is_cascaded = mode <= TIMER_MODE_SIXTEEN_BITS;

    always @* begin
        incremented = tl + 8'd1;
        if (mode == TIMER_MODE_THIRTEEN_BITS) incremented = (tl & 8'hE0) | (incremented & 8'h1F);
    end

    always @* begin
        carry = count && (&tl);
        if (mode == TIMER_MODE_THIRTEEN_BITS) carry = count && (&tl[4:0]);
    end

    always @(posedge clock) begin
        if (write_low) tl <= data;
        else if (carry && (mode == TIMER_MODE_AUTO_RELOAD)) tl <= th;
        else if (count) tl <= incremented;
        if (write_high) th <= data;
        else if (count_high || (carry && is_cascaded)) th <= th + 8'd1;
        if (reset) begin
            tl <= 8'd0;
            th <= 8'd0;
        end
    end
endmodule

// Finds the edges on the timer and interrupt pins (TRM 4.3, 14.2).
module softfx2_event_pins (
    // The core clock.
    input  wire clock,
    // The steps of the instruction cycle.
    input  wire tick_step0,
    input  wire tick_step1,
    input  wire tick_step2,
    input  wire tick_step3,
    input  wire tick_cycle,
    // The five that have pins of their own, unsynchronised.
    input  wire [4:0] dedicated,
    // Its pins, synchronised, for INT0# and INT1#.
    input  wire [7:0] port_a,
    // Likewise, for INT6 and T2EX.
    input  wire [7:0] port_e,
    // In the order of `event_pin`, like the next two.
    output wire [8:0] levels,
    // Only with the `cycle` tick.
    output reg  [8:0] falls,
    // Only with the `cycle` tick.
    output reg  [8:0] rises
);
    localparam REG_PORTACFG_INT0 = 0;
    localparam REG_PORTACFG_INT1 = 1;
    localparam REG_PORTECFG_INT6 = 5;
    localparam REG_PORTECFG_T2EX = 6;

    reg  [8:0] previous = 9'd0;

    wire [4:0] sampled_synced;

    assign levels = {port_e[REG_PORTECFG_T2EX], port_e[REG_PORTECFG_INT6], port_a[REG_PORTACFG_INT1],
            port_a[REG_PORTACFG_INT0], sampled_synced};

    always @* begin
        falls = 9'd0;
        if (tick_cycle) falls = previous & ~levels;
    end

    always @* begin
        rises = 9'd0;
        if (tick_cycle) rises = levels & ~previous;
    end

    always @(posedge clock) begin
        if (tick_cycle) previous <= levels;
    end

    softfx2_synchronizer_4 u_sampled (
        .clock(clock),
        .raw(dedicated),
        .synced(sampled_synced)
    );
endmodule

// Pulses WR# after a write to IOC, and RD# after a read, to ask for the next byte (TRM 15.5.1).
//
// The silicon waits 2 and 3 CLKOUT periods and pulses for 2. Here that is 3, 4 and 3 steps.
module softfx2_port_strobes (
    // The core clock.
    input  wire clock,
    // The steps of the instruction cycle.
    input  wire tick_step0,
    input  wire tick_step1,
    input  wire tick_step2,
    input  wire tick_step3,
    input  wire tick_cycle,
    // The CPU's accesses to SFRs.
    input  wire [7:0] bus_address,
    input  wire [7:0] bus_data,
    input  wire bus_write,
    input  wire bus_read,
    input  wire bus_modify,
    // CPUCS.PORTCSTB.
    input  wire enable,
    // Active high.
    output wire rd,
    // Active high.
    output wire wr
);
    localparam [7:0] SFR_IOC = 8'hA0;

    reg  was_read = 1'b0;
    reg  was_written = 1'b0;
    reg  read_strobe = 1'b0;
    reg  write_strobe = 1'b0;

    assign rd = read_strobe;
    assign wr = write_strobe;

    always @(posedge clock) begin
        if (tick_step0) begin
            read_strobe <= was_read;
            was_read <= 1'b0;
            write_strobe <= 1'b0;
        end
        if (tick_step2) begin
            write_strobe <= was_written;
            was_written <= 1'b0;
        end
        if (tick_step3) read_strobe <= 1'b0;
        if (enable && (bus_address == SFR_IOC)) begin
            if (bus_read && !bus_modify) was_read <= 1'b1;
            if (bus_write) was_written <= 1'b1;
        end
    end
endmodule

// Decides which function has each port pin. Holds PORTCCFG and PORTECFG (TRM 13.3).
module softfx2_ports (
    // The core clock.
    input  wire clock,
    // RESET#.
    input  wire reset,
    // The CPU's MOVX accesses to registers.
    input  wire [15:0] bus_address,
    input  wire [7:0] bus_data,
    input  wire bus_write,
    input  wire bus_read,
    // The CPU's accesses to SFRs.
    input  wire [7:0] sfr_bus_address,
    input  wire [7:0] sfr_bus_data,
    input  wire sfr_bus_write,
    input  wire sfr_bus_read,
    input  wire sfr_bus_modify,
    // The addressed SFR if it is one of these, or else zero.
    output wire [7:0] sfr_answer,
    input  wire [7:0] pins_a_in,
    output wire [7:0] pins_a_out,
    output wire [7:0] pins_a_oe,
    input  wire [7:0] pins_b_in,
    output wire [7:0] pins_b_out,
    output wire [7:0] pins_b_oe,
    input  wire [7:0] pins_c_in,
    output wire [7:0] pins_c_out,
    output wire [7:0] pins_c_oe,
    input  wire [7:0] pins_d_in,
    output wire [7:0] pins_d_out,
    output wire [7:0] pins_d_oe,
    input  wire [7:0] pins_e_in,
    output wire [7:0] pins_e_out,
    output wire [7:0] pins_e_oe,
    // What the slave FIFO or the GPIF wants of them.
    input  wire [7:0] parallel_takes_a,
    input  wire parallel_flagd,
    input  wire parallel_drives_flagd,
    input  wire parallel_takes_b,
    input  wire parallel_takes_d,
    input  wire [15:0] parallel_data,
    input  wire parallel_drives_data,
    input  wire [8:0] parallel_address,
    input  wire [2:0] parallel_state,
    input  wire parallel_shows_state,
    // T0OUT to T2OUT.
    input  wire [2:0] timer_outputs,
    // RXD0OUT and RXD1OUT.
    input  wire [1:0] serial_outputs,
    // Port A's pins, synchronised.
    output wire [7:0] a_levels,
    // Port E's pins, synchronised.
    output wire [7:0] e_levels
);
    localparam [15:0] REG_PORTACFG = 16'hE670;
    localparam [15:0] REG_PORTCCFG = 16'hE671;
    localparam [15:0] REG_PORTECFG = 16'hE672;

    reg  [1:0] interrupt_pins = 2'd0;
    reg  [7:0] portccfg = 8'd0;
    reg  [7:0] portecfg = 8'd0;

    reg  [2:0] e_low;

    wire [7:0] a_answer;
    wire [7:0] a_pin_out;
    wire [7:0] a_pin_oe;
    wire [7:0] a_levels_2;
    wire [7:0] b_answer;
    reg  [7:0] b_alternate_taken;
    reg  [7:0] b_alternate_drive;
    wire [7:0] b_pin_out;
    wire [7:0] b_pin_oe;
    wire [7:0] b_levels;
    wire [7:0] c_answer;
    wire [7:0] c_pin_out;
    wire [7:0] c_pin_oe;
    wire [7:0] c_levels;
    wire [7:0] d_answer;
    reg  [7:0] d_alternate_taken;
    reg  [7:0] d_alternate_drive;
    wire [7:0] d_pin_out;
    wire [7:0] d_pin_oe;
    wire [7:0] d_levels;
    wire [7:0] e_answer;
    reg  [7:0] e_alternate_taken;
    wire [7:0] e_pin_out;
    wire [7:0] e_pin_oe;
    wire [7:0] e_levels_2;

    assign sfr_answer = a_answer | b_answer | c_answer | d_answer | e_answer;
    assign pins_a_out = a_pin_out;
    assign pins_a_oe = a_pin_oe;
    assign pins_b_out = b_pin_out;
    assign pins_b_oe = b_pin_oe;
    assign pins_c_out = c_pin_out;
    assign pins_c_oe = c_pin_oe;
    assign pins_d_out = d_pin_out;
    assign pins_d_oe = d_pin_oe;
    assign pins_e_out = e_pin_out;
    assign pins_e_oe = e_pin_oe;
    assign a_levels = a_levels_2;
    assign e_levels = e_levels_2;

    always @* begin
        e_low = timer_outputs;
        if (parallel_shows_state) e_low = parallel_state;
    end

    always @* begin
        b_alternate_taken = 8'd0;
        if (parallel_takes_b) b_alternate_taken = 8'hFF;
    end

    always @* begin
        b_alternate_drive = 8'd0;
        if (parallel_drives_data) b_alternate_drive = 8'hFF;
    end

    always @* begin
        d_alternate_taken = 8'd0;
        if (parallel_takes_d) d_alternate_taken = 8'hFF;
    end

    always @* begin
        d_alternate_drive = 8'd0;
        if (parallel_drives_data) d_alternate_drive = 8'hFF;
    end

    always @* begin
        e_alternate_taken = portecfg;
        if (parallel_shows_state) e_alternate_taken = portecfg | 8'd7;
    end

    always @(posedge clock) begin
        if (bus_write) begin
            case (bus_address)
                REG_PORTACFG: interrupt_pins <= bus_data[1:0];
                REG_PORTCCFG: portccfg <= bus_data;
                REG_PORTECFG: portecfg <= bus_data;
                default: ;
            endcase
        end
        if (reset) begin
            interrupt_pins <= 2'd0;
            portccfg <= 8'd0;
            portecfg <= 8'd0;
        end
    end

    softfx2_port #(
        .LATCH_ADDRESS(8'h80),
        .ENABLES_ADDRESS(8'hB2)
    ) u_a (
        .clock(clock),
        .reset(reset),
        .bus_address(sfr_bus_address),
        .bus_data(sfr_bus_data),
        .bus_write(sfr_bus_write),
        .bus_read(sfr_bus_read),
        .bus_modify(sfr_bus_modify),
        .answer(a_answer),
        .alternate_taken(parallel_takes_a | {6'd0, interrupt_pins}),
        .alternate_level({parallel_flagd, 7'd0}),
        .alternate_drive({parallel_drives_flagd, 7'd0}),
        .pin_in(pins_a_in),
        .pin_out(a_pin_out),
        .pin_oe(a_pin_oe),
        .levels(a_levels_2)
    );

    softfx2_port #(
        .LATCH_ADDRESS(8'h90),
        .ENABLES_ADDRESS(8'hB3)
    ) u_b (
        .clock(clock),
        .reset(reset),
        .bus_address(sfr_bus_address),
        .bus_data(sfr_bus_data),
        .bus_write(sfr_bus_write),
        .bus_read(sfr_bus_read),
        .bus_modify(sfr_bus_modify),
        .answer(b_answer),
        .alternate_taken(b_alternate_taken),
        .alternate_level(parallel_data[7:0]),
        .alternate_drive(b_alternate_drive),
        .pin_in(pins_b_in),
        .pin_out(b_pin_out),
        .pin_oe(b_pin_oe),
        .levels(b_levels)
    );

    softfx2_port #(
        .LATCH_ADDRESS(8'hA0),
        .ENABLES_ADDRESS(8'hB4)
    ) u_c (
        .clock(clock),
        .reset(reset),
        .bus_address(sfr_bus_address),
        .bus_data(sfr_bus_data),
        .bus_write(sfr_bus_write),
        .bus_read(sfr_bus_read),
        .bus_modify(sfr_bus_modify),
        .answer(c_answer),
        .alternate_taken(portccfg),
        .alternate_level(parallel_address[7:0]),
        .alternate_drive(8'hFF),
        .pin_in(pins_c_in),
        .pin_out(c_pin_out),
        .pin_oe(c_pin_oe),
        .levels(c_levels)
    );

    softfx2_port #(
        .LATCH_ADDRESS(8'hB0),
        .ENABLES_ADDRESS(8'hB5)
    ) u_d (
        .clock(clock),
        .reset(reset),
        .bus_address(sfr_bus_address),
        .bus_data(sfr_bus_data),
        .bus_write(sfr_bus_write),
        .bus_read(sfr_bus_read),
        .bus_modify(sfr_bus_modify),
        .answer(d_answer),
        .alternate_taken(d_alternate_taken),
        .alternate_level(parallel_data[15:8]),
        .alternate_drive(d_alternate_drive),
        .pin_in(pins_d_in),
        .pin_out(d_pin_out),
        .pin_oe(d_pin_oe),
        .levels(d_levels)
    );

    softfx2_port #(
        .LATCH_ADDRESS(8'hB1),
        .ENABLES_ADDRESS(8'hB6)
    ) u_e (
        .clock(clock),
        .reset(reset),
        .bus_address(sfr_bus_address),
        .bus_data(sfr_bus_data),
        .bus_write(sfr_bus_write),
        .bus_read(sfr_bus_read),
        .bus_modify(sfr_bus_modify),
        .answer(e_answer),
        .alternate_taken(e_alternate_taken),
        .alternate_level({parallel_address[8], 2'd0, serial_outputs, e_low}),
        .alternate_drive(8'h9F),
        .pin_in(pins_e_in),
        .pin_out(e_pin_out),
        .pin_oe(e_pin_oe),
        .levels(e_levels_2)
    );
endmodule

// Eight pins with their latch IOx and their enables OEx (TRM 13.2).
module softfx2_port #(
    parameter [7:0] LATCH_ADDRESS = 8'd0,
    parameter [7:0] ENABLES_ADDRESS = 8'd0
) (
    // The core clock.
    input  wire clock,
    // RESET#.
    input  wire reset,
    // The CPU's accesses to SFRs.
    input  wire [7:0] bus_address,
    input  wire [7:0] bus_data,
    input  wire bus_write,
    input  wire bus_read,
    input  wire bus_modify,
    // The addressed SFR if it is one of these, or else zero.
    output reg  [7:0] answer,
    // What other functions want of the pins.
    input  wire [7:0] alternate_taken,
    input  wire [7:0] alternate_level,
    input  wire [7:0] alternate_drive,
    // The pins, unsynchronised.
    input  wire [7:0] pin_in,
    // Their levels, where they are driven.
    output wire [7:0] pin_out,
    // Which of them are.
    output wire [7:0] pin_oe,
    // The pins, synchronised. One that the port drives reads its latch, even if the board lacks it.
    output wire [7:0] levels
);
    reg  [7:0] latch = 8'd0;
    reg  [7:0] enables = 8'd0;

    wire [7:0] driven;

    wire [7:0] sampled_synced;

    assign pin_out = (latch & ~alternate_taken) | (alternate_level & alternate_taken);
    assign pin_oe = driven | (alternate_drive & alternate_taken);
    assign levels = (latch & driven) | (sampled_synced & ~driven);
    assign driven = enables & ~alternate_taken;

    always @* begin
        answer = 8'd0;
        if (bus_address == LATCH_ADDRESS) begin
            answer = levels;
            if (bus_modify) answer = latch;
        end
        if (bus_address == ENABLES_ADDRESS) answer = enables;
    end

    always @(posedge clock) begin
        if (bus_address == LATCH_ADDRESS) begin
            if (bus_write) latch <= bus_data;
        end
        if (bus_address == ENABLES_ADDRESS) begin
            if (bus_write) enables <= bus_data;
        end
        if (reset) begin
            latch <= 8'd0;
            enables <= 8'd0;
        end
    end

    softfx2_synchronizer_6 u_sampled (
        .clock(clock),
        .raw(pin_in),
        .synced(sampled_synced)
    );
endmodule

// Brings a signal into a clock domain, two edges late.
//
// Each bit resolves by itself, so a vector must be Gray-coded or hold unrelated bits.
module softfx2_synchronizer_6 (
    // The clock of the domain that receives the signal.
    input  wire clock,
    // From a pin, or straight from a flip-flop of another domain.
    input  wire [7:0] raw,
    // Zero until two edges have passed.
    output wire [7:0] synced
);
    (* async_reg = "true" *) reg [7:0] sync_first = 8'd0;
    (* async_reg = "true" *) reg [7:0] sync_second = 8'd0;

    `ifdef SOFTFX2_LATE_SYNCHRONIZERS
    // For simulation: a bit that has just changed is taken a clock late, at random.
    reg [7:0] raw_before = 8'd0;
    reg [31:0] dice = 32'd0;
    wire [7:0] taken = raw ^ ((raw ^ raw_before) & dice[7:0]);
    always @(posedge clock) begin
        raw_before <= raw;
        dice <= $random;
    end
    `else
    wire [7:0] taken = raw;
    `endif

    assign synced = sync_second;
    always @(posedge clock) begin
        sync_first <= taken;
        sync_second <= sync_first;
    end
endmodule

// Holds IFCONFIG, and joins the slave FIFO logic or the GPIF to the endpoints (TRM 15.5.2).
module softfx2_parallel_interface #(
    parameter [0:0] HAS_SLAVE = 1'b0,
    parameter [0:0] HAS_GPIF = 1'b0
) (
    // The core clock.
    input  wire clock,
    // 48 MHz at any phase.
    input  wire clk48,
    // IFCLK is made from that.
    output wire needs_clk48,
    // RESET#.
    input  wire reset,
    // The CPU's MOVX accesses to registers and waveforms.
    input  wire [15:0] bus_address,
    input  wire [7:0] bus_data,
    input  wire bus_write,
    input  wire bus_read,
    // The addressed register if it is live and is the GPIF's, or else zero.
    output wire [7:0] answer,
    // The CPU's accesses to SFRs.
    input  wire [7:0] sfr_bus_address,
    input  wire [7:0] sfr_bus_data,
    input  wire sfr_bus_write,
    input  wire sfr_bus_read,
    input  wire sfr_bus_modify,
    // The addressed SFR if it is the GPIF's, or else zero.
    output wire [7:0] sfr_answer,
    // Some endpoint has WORDWIDE set, so port D is FD15:8.
    input  wire any_wide,
    // From the GPIF's registers to the crossing.
    // A message to send, or `Nothing`.
    output wire [3:0] gpif_requests_message,
    // Lock the engine out, which stops it.
    output wire gpif_requests_abort,
    // DONE, for its interrupt.
    output wire gpif_requests_done,
    // From the crossing to them.
    input  wire gpif_progress_sent,
    input  wire [3:0] gpif_progress_waiting,
    input  wire gpif_progress_aborting,
    input  wire gpif_progress_is_silent,
    // `engine_events`, once they have crossed.
    input  wire gpif_events_counted,
    input  wire gpif_events_stepped,
    input  wire gpif_events_interrupted,
    input  wire gpif_events_finished,
    // The IFCLK pin.
    input  wire ifclk_in,
    // The internal IFCLK, for that pin.
    output wire ifclk_out,
    // The pin is driven.
    output wire ifclk_oe,
    // The pins of port A, unsynchronised.
    input  wire [7:0] port_a,
    // FD15:0.
    input  wire [15:0] data_in,
    // RDY5:0, of which two are also SLRD and SLWR.
    input  wire [5:0] rdy,
    // CTL5:0, of which three are also FLAGA to FLAGC.
    output wire [5:0] ctl_out,
    // Which of them are driven.
    output wire [5:0] ctl_oe,
    // For the ports.
    output wire [7:0] pins_takes_a,
    output wire pins_flagd,
    output wire pins_drives_flagd,
    output wire pins_takes_b,
    output wire pins_takes_d,
    // FD15:0.
    output wire [15:0] pins_data,
    output wire pins_drives_data,
    // GPIFADR8:0.
    output wire [8:0] pins_address,
    // GSTATE.
    output wire [2:0] pins_state,
    output wire pins_shows_state,
    // IFCLK. The ports from here on are in its domain.
    output wire interface_clock,
    // What the master does at the coming edge.
    // The endpoint whose next word to show.
    output wire [1:0] access_shown,
    // The endpoint of the strobes. It differs from `shown` only with asynchronous strobes.
    output wire [1:0] access_endpoint,
    // Take a word from an OUT endpoint.
    output wire access_read,
    // Put `data` into an IN endpoint.
    output wire access_write,
    output wire access_packet_end,
    output reg  [15:0] access_data,
    // The flags must keep their values.
    output wire access_freezes_flags,
    // What it finds.
    input  wire [15:0] fifo_next_word,
    input  wire [3:0] fifo_has_room,
    input  wire [3:0] fifo_has_data,
    input  wire [15:0] fifo_moved_word,
    // The FIFOs' flags.
    input  wire [3:0] flags_full,
    input  wire [3:0] flags_empty,
    input  wire [3:0] flags_programmable,
    // From the crossing to the GPIF's engine.
    input  wire [3:0] engine_orders_message,
    input  wire engine_orders_is_locked,
    // What that does at the coming edge.
    // The transaction count went down.
    output wire engine_events_counted,
    // INCAD.
    output wire engine_events_stepped,
    // GINT.
    output wire engine_events_interrupted,
    // The transaction is over.
    output wire engine_events_finished
);
    localparam [1:0] MODE_GPIF = 2'd2;
    localparam [1:0] MODE_SLAVE_FIFO = 2'd3;
    localparam [15:0] REG_IFCONFIG = 16'hE601;
    localparam REG_IFCONFIG_ASYNC = 3;
    localparam REG_IFCONFIG_GSTATE = 2;
    localparam REG_IFCONFIG_IFCFG = 0;
    localparam [7:0] REG_IFCONFIG_RESET = 8'h80;
    localparam [7:0] SFR_GPIFTRIG = 8'hBB;

    reg  [7:0] ifconfig = 8'd0;

    wire is_slave;
    wire is_gpif;
    // The levels of CTL5:0, and their enables above.
    reg  [11:0] ctl;
    reg  [1:0] master_input_shown;
    reg  [1:0] master_input_endpoint;
    reg  master_input_read;
    reg  master_input_write;
    reg  [1:0] master_input_write_at_level;
    reg  master_input_packet_end;
    reg  master_input_freezes_flags;
    reg  master_input_uses_earlier;
    reg  [15:0] master_input_earlier;
    reg  master_output_drives;
    reg  master_output_shows_fifo;
    reg  [15:0] master_output_other;

    wire clock_select_pin_out;
    wire clock_select_pin_oe;
    wire clock_select_needs_clk48;
    wire clock_select_interface_clock;
    wire [7:0] slave_takes_a;
    wire slave_drives_flagd;
    wire [3:0] slave_flag_levels;
    wire [1:0] slave_to_fifos_shown;
    wire [1:0] slave_to_fifos_endpoint;
    wire slave_to_fifos_read;
    wire slave_to_fifos_write;
    wire [1:0] slave_to_fifos_write_at_level;
    wire slave_to_fifos_packet_end;
    wire slave_to_fifos_freezes_flags;
    wire slave_to_fifos_uses_earlier;
    wire [15:0] slave_to_fifos_earlier;
    wire slave_to_fd_drives;
    wire slave_to_fd_shows_fifo;
    wire [15:0] slave_to_fd_other;
    wire [7:0] gpif_answer;
    wire [7:0] gpif_sfr_answer;
    wire [3:0] gpif_requests_message_2;
    wire gpif_requests_abort_2;
    wire gpif_requests_done_2;
    wire gpif_ctl_pins_is_running;
    wire [11:0] gpif_ctl_pins_running;
    wire [11:0] gpif_ctl_pins_idle;
    wire [8:0] gpif_address;
    wire [2:0] gpif_state;
    wire gpif_engine_events_counted;
    wire gpif_engine_events_stepped;
    wire gpif_engine_events_interrupted;
    wire gpif_engine_events_finished;
    wire [1:0] gpif_to_fifos_shown;
    wire [1:0] gpif_to_fifos_endpoint;
    wire gpif_to_fifos_read;
    wire gpif_to_fifos_write;
    wire [1:0] gpif_to_fifos_write_at_level;
    wire gpif_to_fifos_packet_end;
    wire gpif_to_fifos_freezes_flags;
    wire gpif_to_fifos_uses_earlier;
    wire [15:0] gpif_to_fifos_earlier;
    wire gpif_to_fd_drives;
    wire gpif_to_fd_shows_fifo;
    wire [15:0] gpif_to_fd_other;
    reg  [15:0] data_lag_early;
    wire [15:0] data_lag_late;
    wire enable_lag_early;
    wire enable_lag_late;

    assign needs_clk48 = clock_select_needs_clk48;
    assign answer = gpif_answer;
    // DONE is answered here, so that it reads 1 in a chip that has no GPIF.
    assign sfr_answer = gpif_sfr_answer | {(sfr_bus_address == SFR_GPIFTRIG) && gpif_requests_done_2, 7'd0};
    assign gpif_requests_message = gpif_requests_message_2;
    assign gpif_requests_abort = gpif_requests_abort_2;
    assign gpif_requests_done = gpif_requests_done_2;
    assign ifclk_out = clock_select_pin_out;
    assign ifclk_oe = clock_select_pin_oe;
    assign ctl_out = ctl[5:0];
    assign ctl_oe = ctl[11:6];
    assign pins_takes_a = slave_takes_a;
    assign pins_flagd = slave_flag_levels[3];
    assign pins_drives_flagd = slave_drives_flagd;
    assign pins_takes_b = is_slave || is_gpif;
    assign pins_takes_d = pins_takes_b && any_wide;
    assign pins_data = data_lag_late;
    assign pins_drives_data = enable_lag_late;
    assign pins_address = gpif_address;
    assign pins_state = gpif_state;
    assign pins_shows_state = ifconfig[REG_IFCONFIG_GSTATE];
    assign interface_clock = clock_select_interface_clock;
    assign access_shown = master_input_shown;
    assign access_endpoint = master_input_endpoint;
    assign access_read = master_input_read;
    assign access_write = master_input_write || master_input_write_at_level[rdy[1]];
    assign access_packet_end = master_input_packet_end;
    assign access_freezes_flags = master_input_freezes_flags;
    assign engine_events_counted = gpif_engine_events_counted;
    assign engine_events_stepped = gpif_engine_events_stepped;
    assign engine_events_interrupted = gpif_engine_events_interrupted;
    assign engine_events_finished = gpif_engine_events_finished;
    // A mode whose master has been left out leaves the pins to the ports.
    assign is_slave = HAS_SLAVE && (ifconfig[REG_IFCONFIG_IFCFG +: 2] == MODE_SLAVE_FIFO);
    assign is_gpif = HAS_GPIF && (ifconfig[REG_IFCONFIG_IFCFG +: 2] == MODE_GPIF);
    // With no multiplexer between them, each master's enable goes straight to the pins.
    assign enable_lag_early = slave_to_fd_drives || (gpif_to_fd_drives && !is_slave);

    always @* begin
        access_data = data_in;
        if (master_input_uses_earlier) access_data = master_input_earlier;
    end

    // The GPIF's CTL pins are due soonest after the edge, so they are the last choice.
    always @* begin
        ctl = gpif_ctl_pins_idle;
        if (is_slave) ctl = (gpif_ctl_pins_idle & 12'hE38) | 12'h1C0 | {9'd0, slave_flag_levels[2:0]};
        if (gpif_ctl_pins_is_running) ctl = gpif_ctl_pins_running;
    end

    // Neither master strobes unless it is enabled, so one that is alone needs no multiplexer.
    always @* begin
        if (is_slave || !HAS_GPIF) master_input_shown = slave_to_fifos_shown;
        else master_input_shown = gpif_to_fifos_shown;
    end

    always @* begin
        if (is_slave || !HAS_GPIF) master_input_endpoint = slave_to_fifos_endpoint;
        else master_input_endpoint = gpif_to_fifos_endpoint;
    end

    always @* begin
        if (is_slave || !HAS_GPIF) master_input_read = slave_to_fifos_read;
        else master_input_read = gpif_to_fifos_read;
    end

    always @* begin
        if (is_slave || !HAS_GPIF) master_input_write = slave_to_fifos_write;
        else master_input_write = gpif_to_fifos_write;
    end

    always @* begin
        if (is_slave || !HAS_GPIF) master_input_write_at_level = slave_to_fifos_write_at_level;
        else master_input_write_at_level = gpif_to_fifos_write_at_level;
    end

    always @* begin
        if (is_slave || !HAS_GPIF) master_input_packet_end = slave_to_fifos_packet_end;
        else master_input_packet_end = gpif_to_fifos_packet_end;
    end

    always @* begin
        if (is_slave || !HAS_GPIF) master_input_freezes_flags = slave_to_fifos_freezes_flags;
        else master_input_freezes_flags = gpif_to_fifos_freezes_flags;
    end

    always @* begin
        if (is_slave || !HAS_GPIF) master_input_uses_earlier = slave_to_fifos_uses_earlier;
        else master_input_uses_earlier = gpif_to_fifos_uses_earlier;
    end

    always @* begin
        if (is_slave || !HAS_GPIF) master_input_earlier = slave_to_fifos_earlier;
        else master_input_earlier = gpif_to_fifos_earlier;
    end

    always @* begin
        if (is_slave || !HAS_GPIF) master_output_drives = slave_to_fd_drives;
        else master_output_drives = gpif_to_fd_drives;
    end

    always @* begin
        if (is_slave || !HAS_GPIF) master_output_shows_fifo = slave_to_fd_shows_fifo;
        else master_output_shows_fifo = gpif_to_fd_shows_fifo;
    end

    always @* begin
        if (is_slave || !HAS_GPIF) master_output_other = slave_to_fd_other;
        else master_output_other = gpif_to_fd_other;
    end

    always @* begin
        data_lag_early = master_output_other;
        if (master_output_shows_fifo) data_lag_early = fifo_next_word;
    end

    always @(posedge clock) begin
        if (bus_write && (bus_address == REG_IFCONFIG)) ifconfig <= bus_data;
        if (reset) ifconfig <= REG_IFCONFIG_RESET;
    end

    softfx2_clock_select u_clock_select (
        .clock(clock),
        .clk48(clk48),
        .ifconfig(ifconfig),
        .pin_in(ifclk_in),
        .pin_out(clock_select_pin_out),
        .pin_oe(clock_select_pin_oe),
        .needs_clk48(clock_select_needs_clk48),
        .interface_clock(clock_select_interface_clock)
    );

    softfx2_slave_fifo u_slave (
        .clock(clock),
        .reset(reset),
        .bus_address(bus_address),
        .bus_data(bus_data),
        .bus_write(bus_write),
        .bus_read(bus_read),
        .enabled(is_slave),
        .asynchronous(ifconfig[REG_IFCONFIG_ASYNC]),
        .takes_a(slave_takes_a),
        .drives_flagd(slave_drives_flagd),
        .port_a(port_a),
        .slrd(rdy[0]),
        .slwr(rdy[1]),
        .data_in(data_in),
        .flag_levels(slave_flag_levels),
        .interface_clock(interface_clock),
        .to_fifos_shown(slave_to_fifos_shown),
        .to_fifos_endpoint(slave_to_fifos_endpoint),
        .to_fifos_read(slave_to_fifos_read),
        .to_fifos_write(slave_to_fifos_write),
        .to_fifos_write_at_level(slave_to_fifos_write_at_level),
        .to_fifos_packet_end(slave_to_fifos_packet_end),
        .to_fifos_freezes_flags(slave_to_fifos_freezes_flags),
        .to_fifos_uses_earlier(slave_to_fifos_uses_earlier),
        .to_fifos_earlier(slave_to_fifos_earlier),
        .fifo_next_word(fifo_next_word),
        .fifo_has_room(fifo_has_room),
        .fifo_has_data(fifo_has_data),
        .fifo_moved_word(fifo_moved_word),
        .flags_full(flags_full),
        .flags_empty(flags_empty),
        .flags_programmable(flags_programmable),
        .to_fd_drives(slave_to_fd_drives),
        .to_fd_shows_fifo(slave_to_fd_shows_fifo),
        .to_fd_other(slave_to_fd_other)
    );

    softfx2_gpif u_gpif (
        .clock(clock),
        .reset(reset),
        .enabled(is_gpif),
        .bus_address(bus_address),
        .bus_data(bus_data),
        .bus_write(bus_write),
        .bus_read(bus_read),
        .answer(gpif_answer),
        .sfr_bus_address(sfr_bus_address),
        .sfr_bus_data(sfr_bus_data),
        .sfr_bus_write(sfr_bus_write),
        .sfr_bus_read(sfr_bus_read),
        .sfr_bus_modify(sfr_bus_modify),
        .sfr_answer(gpif_sfr_answer),
        .requests_message(gpif_requests_message_2),
        .requests_abort(gpif_requests_abort_2),
        .requests_done(gpif_requests_done_2),
        .progress_sent(gpif_progress_sent),
        .progress_waiting(gpif_progress_waiting),
        .progress_aborting(gpif_progress_aborting),
        .progress_is_silent(gpif_progress_is_silent),
        .events_counted(gpif_events_counted),
        .events_stepped(gpif_events_stepped),
        .events_interrupted(gpif_events_interrupted),
        .events_finished(gpif_events_finished),
        .rdy(rdy),
        .ctl_pins_is_running(gpif_ctl_pins_is_running),
        .ctl_pins_running(gpif_ctl_pins_running),
        .ctl_pins_idle(gpif_ctl_pins_idle),
        .data_in(data_in),
        .address(gpif_address),
        .state(gpif_state),
        .interface_clock(interface_clock),
        .orders_message(engine_orders_message),
        .orders_is_locked(engine_orders_is_locked),
        .engine_events_counted(gpif_engine_events_counted),
        .engine_events_stepped(gpif_engine_events_stepped),
        .engine_events_interrupted(gpif_engine_events_interrupted),
        .engine_events_finished(gpif_engine_events_finished),
        .to_fifos_shown(gpif_to_fifos_shown),
        .to_fifos_endpoint(gpif_to_fifos_endpoint),
        .to_fifos_read(gpif_to_fifos_read),
        .to_fifos_write(gpif_to_fifos_write),
        .to_fifos_write_at_level(gpif_to_fifos_write_at_level),
        .to_fifos_packet_end(gpif_to_fifos_packet_end),
        .to_fifos_freezes_flags(gpif_to_fifos_freezes_flags),
        .to_fifos_uses_earlier(gpif_to_fifos_uses_earlier),
        .to_fifos_earlier(gpif_to_fifos_earlier),
        .fifo_next_word(fifo_next_word),
        .fifo_has_room(fifo_has_room),
        .fifo_has_data(fifo_has_data),
        .fifo_moved_word(fifo_moved_word),
        .flags_full(flags_full),
        .flags_empty(flags_empty),
        .flags_programmable(flags_programmable),
        .to_fd_drives(gpif_to_fd_drives),
        .to_fd_shows_fifo(gpif_to_fd_shows_fifo),
        .to_fd_other(gpif_to_fd_other)
    );

    softfx2_pin_lag u_data_lag (
        .early(data_lag_early),
        .late(data_lag_late)
    );

    softfx2_pin_lag_2 u_enable_lag (
        .early(enable_lag_early),
        .late(enable_lag_late)
    );
endmodule

// A wire, which the macro `SOFTFX2_FD_DELAY` gives so many ns of delay.
//
// With no delays at all, logic that takes FD at an edge of CTL would race with FD's own change.
module softfx2_pin_lag_2 (
    // From the logic.
    input  wire early,
    // For the pins.
    output wire late
);
    `ifdef SOFTFX2_FD_DELAY
    assign #(`SOFTFX2_FD_DELAY) late = early;
    `else
    assign late = early;
    `endif
endmodule

// A wire, which the macro `SOFTFX2_FD_DELAY` gives so many ns of delay.
//
// With no delays at all, logic that takes FD at an edge of CTL would race with FD's own change.
module softfx2_pin_lag (
    // From the logic.
    input  wire [15:0] early,
    // For the pins.
    output wire [15:0] late
);
    `ifdef SOFTFX2_FD_DELAY
    assign #(`SOFTFX2_FD_DELAY) late = early;
    `else
    assign late = early;
    `endif
endmodule

// The GPIF's registers in the core domain, and its engine in the interface domain (TRM 10).
module softfx2_gpif (
    // The core clock.
    input  wire clock,
    // RESET#.
    input  wire reset,
    // IFCONFIG selects the GPIF.
    input  wire enabled,
    // The CPU's MOVX accesses to registers and waveforms.
    input  wire [15:0] bus_address,
    input  wire [7:0] bus_data,
    input  wire bus_write,
    input  wire bus_read,
    // The addressed register if it is live and is one of these, or else zero.
    output reg  [7:0] answer,
    // The CPU's accesses to SFRs.
    input  wire [7:0] sfr_bus_address,
    input  wire [7:0] sfr_bus_data,
    input  wire sfr_bus_write,
    input  wire sfr_bus_read,
    input  wire sfr_bus_modify,
    // The addressed SFR if it is one of these, or else zero. GPIFTRIG lacks its DONE bit.
    output wire [7:0] sfr_answer,
    // To the crossing.
    // A message to send, or `Nothing`.
    output reg  [3:0] requests_message,
    // Lock the engine out, which stops it.
    output wire requests_abort,
    // DONE, for its interrupt.
    output wire requests_done,
    // From the crossing.
    input  wire progress_sent,
    input  wire [3:0] progress_waiting,
    input  wire progress_aborting,
    input  wire progress_is_silent,
    // `engine_events`, once they have crossed.
    input  wire events_counted,
    input  wire events_stepped,
    input  wire events_interrupted,
    input  wire events_finished,
    // RDY5:0.
    input  wire [5:0] rdy,
    // For CTL5:0.
    // A transaction is running.
    output wire ctl_pins_is_running,
    output wire [11:0] ctl_pins_running,
    // Otherwise they follow GPIFIDLECTL, even with no IFCLK.
    output wire [11:0] ctl_pins_idle,
    // FD15:0.
    input  wire [15:0] data_in,
    // GPIFADR8:0.
    output wire [8:0] address,
    // GSTATE.
    output wire [2:0] state,
    // IFCLK. The ports from here on are in its domain.
    input  wire interface_clock,
    // From the crossing.
    input  wire [3:0] orders_message,
    input  wire orders_is_locked,
    // What the engine does at the coming edge, for the core.
    // The transaction count went down.
    output wire engine_events_counted,
    // INCAD.
    output wire engine_events_stepped,
    // GINT.
    output wire engine_events_interrupted,
    // The transaction is over.
    output wire engine_events_finished,
    // What it does to the FIFOs.
    // The endpoint whose next word to show.
    output wire [1:0] to_fifos_shown,
    // The endpoint of the strobes.
    output wire [1:0] to_fifos_endpoint,
    // Take a word from an OUT endpoint.
    output wire to_fifos_read,
    // Put FD into an IN endpoint.
    output wire to_fifos_write,
    // Do so also if the SLWR pin is low, for bit 0, or high, for bit 1. The pin settles last.
    output wire [1:0] to_fifos_write_at_level,
    output wire to_fifos_packet_end,
    // The flags must keep their values.
    output wire to_fifos_freezes_flags,
    // Write `earlier`, which FD had at the strobe, and not what it has now.
    output wire to_fifos_uses_earlier,
    output wire [15:0] to_fifos_earlier,
    // What it finds there.
    input  wire [15:0] fifo_next_word,
    input  wire [3:0] fifo_has_room,
    input  wire [3:0] fifo_has_data,
    input  wire [15:0] fifo_moved_word,
    // The FIFOs' flags.
    input  wire [3:0] flags_full,
    input  wire [3:0] flags_empty,
    input  wire [3:0] flags_programmable,
    // What it wants on FD.
    output wire to_fd_drives,
    // The FIFO's next word, and not `other`.
    output wire to_fd_shows_fifo,
    output wire [15:0] to_fd_other
);
    localparam [3:0] MESSAGE_KIND_LOAD_ADDRESS = 4'd8;
    localparam [3:0] MESSAGE_KIND_LOAD_COUNT = 4'd7;
    localparam [3:0] MESSAGE_KIND_NOTHING = 4'd0;
    localparam [3:0] MESSAGE_KIND_TRIGGER = 4'd9;
    localparam OPCODE_GINT = 4;
    localparam OPCODE_INCAD = 3;
    localparam REG_GPIFREADYCFG_TCXRDY5 = 5;
    localparam [15:0] REG_GPIFREADYSTAT = 16'hE6F4;
    localparam REG_GPIFWFSELECT_FIFORD = 0;
    localparam REG_GPIFWFSELECT_FIFOWR = 2;
    localparam REG_GPIFWFSELECT_SINGLERD = 4;
    localparam REG_GPIFWFSELECT_SINGLEWR = 6;

    // The transaction's waveform, in place before the engine has its trigger.
    reg  [1:0] waveform = 2'd0;
    // The engine is locked out and has no clock, so its pins must go idle without one.
    reg  is_stopped = 1'b0;

    wire [7:0] settings_wfselect;
    wire settings_idledrv;
    wire [7:0] settings_idlectl;
    wire [7:0] settings_ctlcfg;
    wire [7:0] settings_readycfg;
    wire [1:0] settings_holdtime;
    wire transaction_is_single;
    wire transaction_is_read;
    wire [1:0] transaction_endpoint;
    wire [1:0] transaction_flag;
    wire transaction_stops_on_flag;
    wire [15:0] transaction_data;
    wire step_was_idle;
    wire step_is_idle;
    wire step_advances;
    wire step_acts;
    wire step_flows;
    wire [5:0] opcode;
    wire moves;
    wire [3:0] sequencer_fifo_is_ready_whole;

    wire [7:0] registers_settings_wfselect;
    wire registers_settings_idledrv;
    wire [7:0] registers_settings_idlectl;
    wire [7:0] registers_settings_ctlcfg;
    wire [7:0] registers_settings_readycfg;
    wire [1:0] registers_settings_holdtime;
    wire [7:0] registers_flow_settings_state;
    wire [7:0] registers_flow_settings_function;
    wire [7:0] registers_flow_settings_eq0ctl;
    wire [7:0] registers_flow_settings_eq1ctl;
    wire [7:0] registers_flow_settings_holdoff;
    wire [7:0] registers_flow_settings_stb;
    wire [1:0] registers_flow_settings_stbedge;
    wire [7:0] registers_flow_settings_stbperiod;
    wire [7:0] trigger_answer;
    wire [7:0] trigger_sfr_answer;
    wire trigger_transaction_is_single;
    wire trigger_transaction_is_read;
    wire [1:0] trigger_transaction_endpoint;
    wire [1:0] trigger_transaction_flag;
    wire trigger_transaction_stops_on_flag;
    wire [15:0] trigger_transaction_data;
    wire trigger_done;
    wire trigger_is_pending;
    wire trigger_abort;
    reg  trigger_progress_sent;
    wire [7:0] count_answer;
    wire count_is_new;
    reg  count_progress_sent;
    wire count_counts;
    wire count_expired;
    wire [7:0] gpifadr_answer;
    wire gpifadr_is_new;
    wire gpifadr_progress_sent;
    wire [8:0] gpifadr_address;
    wire [5:0] readystat_synced;
    wire [7:0] waveforms_chosen_length;
    wire [5:0] waveforms_chosen_opcode;
    wire [7:0] waveforms_chosen_levels;
    wire [7:0] waveforms_chosen_function;
    wire [7:0] terms_terms;
    wire [5:0] terms_sampled_rdy;
    wire [5:0] terms_synced_rdy;
    wire sequencer_decision;
    wire sequencer_fetch;
    wire [2:0] sequencer_successors_0;
    wire [2:0] sequencer_successors_1;
    wire [2:0] sequencer_state;
    wire sequencer_step_was_idle;
    wire sequencer_step_is_idle;
    wire sequencer_step_advances;
    wire sequencer_step_acts;
    wire sequencer_step_flows;
    wire sequencer_is_running;
    wire sequencer_finished;
    wire [7:0] flow_wanted_levels;
    wire [7:0] flow_wanted_pin;
    wire flow_wanted_overrides;
    wire flow_wanted_level;
    wire flow_wanted_changes_late;
    wire flow_moves;
    wire flow_is_strobe_late;
    wire [7:0] ctl_levels;
    wire ctl_pins_is_running_2;
    wire [11:0] ctl_pins_running_2;
    wire [11:0] ctl_pins_idle_2;
    wire [1:0] data_input_to_fifos_shown;
    wire [1:0] data_input_to_fifos_endpoint;
    wire data_input_to_fifos_read;
    wire data_input_to_fifos_write;
    wire [1:0] data_input_to_fifos_write_at_level;
    wire data_input_to_fifos_packet_end;
    wire data_input_to_fifos_freezes_flags;
    wire data_input_to_fifos_uses_earlier;
    wire [15:0] data_input_to_fifos_earlier;
    wire [15:0] data_input_sampled;
    wire data_output_to_fd_drives;
    wire data_output_to_fd_shows_fifo;
    wire [15:0] data_output_to_fd_other;
    wire [7:0] crc_answer;
    wire [15:0] crc_value;

    assign sfr_answer = trigger_sfr_answer;
    assign requests_abort = trigger_abort;
    assign requests_done = trigger_done;
    assign ctl_pins_is_running = ctl_pins_is_running_2;
    assign ctl_pins_running = ctl_pins_running_2;
    assign ctl_pins_idle = ctl_pins_idle_2;
    assign address = gpifadr_address;
    assign state = sequencer_state;
    assign engine_events_counted = count_counts;
    assign engine_events_stepped = step_acts && opcode[OPCODE_INCAD];
    assign engine_events_interrupted = step_acts && opcode[OPCODE_GINT];
    assign engine_events_finished = sequencer_finished;
    assign to_fifos_shown = data_input_to_fifos_shown;
    assign to_fifos_endpoint = data_input_to_fifos_endpoint;
    assign to_fifos_read = data_input_to_fifos_read;
    assign to_fifos_write = data_input_to_fifos_write;
    assign to_fifos_write_at_level = data_input_to_fifos_write_at_level;
    assign to_fifos_packet_end = data_input_to_fifos_packet_end;
    assign to_fifos_freezes_flags = data_input_to_fifos_freezes_flags;
    assign to_fifos_uses_earlier = data_input_to_fifos_uses_earlier;
    assign to_fifos_earlier = data_input_to_fifos_earlier;
    assign to_fd_drives = data_output_to_fd_drives;
    assign to_fd_shows_fifo = data_output_to_fd_shows_fifo;
    assign to_fd_other = data_output_to_fd_other;
    assign settings_wfselect = registers_settings_wfselect;
    assign settings_idledrv = registers_settings_idledrv;
    assign settings_idlectl = registers_settings_idlectl;
    assign settings_ctlcfg = registers_settings_ctlcfg;
    assign settings_readycfg = registers_settings_readycfg;
    assign settings_holdtime = registers_settings_holdtime;
    assign transaction_is_single = trigger_transaction_is_single;
    assign transaction_is_read = trigger_transaction_is_read;
    assign transaction_endpoint = trigger_transaction_endpoint;
    assign transaction_flag = trigger_transaction_flag;
    assign transaction_stops_on_flag = trigger_transaction_stops_on_flag;
    assign transaction_data = trigger_transaction_data;
    assign step_was_idle = sequencer_step_was_idle;
    assign step_is_idle = sequencer_step_is_idle;
    assign step_advances = sequencer_step_advances;
    assign step_acts = sequencer_step_acts;
    assign step_flows = sequencer_step_flows;
    assign opcode = waveforms_chosen_opcode;
    // The FIFOs know this too, but their answer also depends on SLWR, which settles later.
    assign moves = (data_input_to_fifos_write && fifo_has_room[transaction_endpoint])
            || (data_input_to_fifos_read && fifo_has_data[transaction_endpoint]);
    // The engine gets its counters before its trigger.
    assign gpifadr_progress_sent = progress_sent;
    assign sequencer_fifo_is_ready_whole = (fifo_has_room | fifo_has_data) >> transaction_endpoint;

    always @* begin
        answer = trigger_answer | count_answer | gpifadr_answer | crc_answer;
        if (bus_address == REG_GPIFREADYSTAT) answer = answer | {2'd0, readystat_synced};
    end

    always @* begin
        if (gpifadr_is_new) requests_message = MESSAGE_KIND_LOAD_ADDRESS;
        else if (count_is_new) requests_message = MESSAGE_KIND_LOAD_COUNT;
        else if (trigger_is_pending) requests_message = MESSAGE_KIND_TRIGGER;
        else requests_message = MESSAGE_KIND_NOTHING;
    end

    always @* begin
        trigger_progress_sent = progress_sent;
        if (gpifadr_is_new) trigger_progress_sent = 1'b0;
        else if (count_is_new) trigger_progress_sent = 1'b0;
    end

    always @* begin
        count_progress_sent = progress_sent;
        if (gpifadr_is_new) count_progress_sent = 1'b0;
    end

    always @(posedge clock) begin
        is_stopped <= progress_aborting && progress_is_silent;
        if (transaction_is_single
                && transaction_is_read) waveform <= settings_wfselect[REG_GPIFWFSELECT_SINGLERD +: 2];
        else if (transaction_is_single) waveform <= settings_wfselect[REG_GPIFWFSELECT_SINGLEWR +: 2];
        else if (transaction_is_read) waveform <= settings_wfselect[REG_GPIFWFSELECT_FIFORD +: 2];
        else waveform <= settings_wfselect[REG_GPIFWFSELECT_FIFOWR +: 2];
    end

    softfx2_gpif_setting_registers u_registers (
        .clock(clock),
        .reset(reset),
        .bus_address(bus_address),
        .bus_data(bus_data),
        .bus_write(bus_write),
        .bus_read(bus_read),
        .settings_wfselect(registers_settings_wfselect),
        .settings_idledrv(registers_settings_idledrv),
        .settings_idlectl(registers_settings_idlectl),
        .settings_ctlcfg(registers_settings_ctlcfg),
        .settings_readycfg(registers_settings_readycfg),
        .settings_holdtime(registers_settings_holdtime),
        .flow_settings_state(registers_flow_settings_state),
        .flow_settings_function(registers_flow_settings_function),
        .flow_settings_eq0ctl(registers_flow_settings_eq0ctl),
        .flow_settings_eq1ctl(registers_flow_settings_eq1ctl),
        .flow_settings_holdoff(registers_flow_settings_holdoff),
        .flow_settings_stb(registers_flow_settings_stb),
        .flow_settings_stbedge(registers_flow_settings_stbedge),
        .flow_settings_stbperiod(registers_flow_settings_stbperiod)
    );

    softfx2_gpif_trigger u_trigger (
        .clock(clock),
        .reset(reset),
        .enabled(enabled),
        .bus_address(bus_address),
        .bus_data(bus_data),
        .bus_write(bus_write),
        .bus_read(bus_read),
        .answer(trigger_answer),
        .sfr_bus_address(sfr_bus_address),
        .sfr_bus_data(sfr_bus_data),
        .sfr_bus_write(sfr_bus_write),
        .sfr_bus_read(sfr_bus_read),
        .sfr_bus_modify(sfr_bus_modify),
        .sfr_answer(trigger_sfr_answer),
        .idledrv(settings_idledrv),
        .sampled(data_input_sampled),
        .transaction_is_single(trigger_transaction_is_single),
        .transaction_is_read(trigger_transaction_is_read),
        .transaction_endpoint(trigger_transaction_endpoint),
        .transaction_flag(trigger_transaction_flag),
        .transaction_stops_on_flag(trigger_transaction_stops_on_flag),
        .transaction_data(trigger_transaction_data),
        .done(trigger_done),
        .is_pending(trigger_is_pending),
        .abort(trigger_abort),
        .progress_sent(trigger_progress_sent),
        .progress_waiting(progress_waiting),
        .progress_aborting(progress_aborting),
        .progress_is_silent(progress_is_silent),
        .has_finished(events_finished)
    );

    softfx2_transaction_count u_count (
        .clock(clock),
        .reset(reset),
        .bus_address(bus_address),
        .bus_data(bus_data),
        .bus_write(bus_write),
        .bus_read(bus_read),
        .answer(count_answer),
        .is_new(count_is_new),
        .progress_sent(count_progress_sent),
        .progress_waiting(progress_waiting),
        .progress_aborting(progress_aborting),
        .progress_is_silent(progress_is_silent),
        .has_counted(events_counted),
        .interface_clock(interface_clock),
        .message(orders_message),
        .moves(moves),
        .counts(count_counts),
        .expired(count_expired)
    );

    softfx2_gpif_address u_gpifadr (
        .clock(clock),
        .reset(reset),
        .bus_address(bus_address),
        .bus_data(bus_data),
        .bus_write(bus_write),
        .bus_read(bus_read),
        .answer(gpifadr_answer),
        .is_new(gpifadr_is_new),
        .progress_sent(gpifadr_progress_sent),
        .progress_waiting(progress_waiting),
        .progress_aborting(progress_aborting),
        .progress_is_silent(progress_is_silent),
        .has_stepped(events_stepped),
        .address(gpifadr_address),
        .interface_clock(interface_clock),
        .message(orders_message),
        .steps(engine_events_stepped)
    );

    softfx2_synchronizer_5 u_readystat (
        .clock(clock),
        .raw(rdy),
        .synced(readystat_synced)
    );

    softfx2_waveforms u_waveforms (
        .clock(clock),
        .bus_address(bus_address),
        .bus_data(bus_data),
        .bus_write(bus_write),
        .bus_read(bus_read),
        .waveform(waveform),
        .interface_clock(interface_clock),
        .fetch(sequencer_fetch),
        .successors_0(sequencer_successors_0),
        .successors_1(sequencer_successors_1),
        .decision(sequencer_decision),
        .chosen_length(waveforms_chosen_length),
        .chosen_opcode(waveforms_chosen_opcode),
        .chosen_levels(waveforms_chosen_levels),
        .chosen_function(waveforms_chosen_function)
    );

    softfx2_terms u_terms (
        .clock(interface_clock),
        .readycfg(settings_readycfg),
        .transaction_is_single(transaction_is_single),
        .transaction_is_read(transaction_is_read),
        .transaction_endpoint(transaction_endpoint),
        .transaction_flag(transaction_flag),
        .transaction_stops_on_flag(transaction_stops_on_flag),
        .transaction_data(transaction_data),
        .rdy(rdy),
        .expired(count_expired),
        .flags_full(flags_full),
        .flags_empty(flags_empty),
        .flags_programmable(flags_programmable),
        .terms(terms_terms),
        .sampled_rdy(terms_sampled_rdy),
        .synced_rdy(terms_synced_rdy)
    );

    softfx2_waveform_sequencer u_sequencer (
        .clock(interface_clock),
        .orders_message(orders_message),
        .orders_is_locked(orders_is_locked),
        .is_stopped(is_stopped),
        .transaction_is_single(transaction_is_single),
        .transaction_is_read(transaction_is_read),
        .transaction_endpoint(transaction_endpoint),
        .transaction_flag(transaction_flag),
        .transaction_stops_on_flag(transaction_stops_on_flag),
        .transaction_data(transaction_data),
        .flowstate(registers_flow_settings_state),
        .terms(terms_terms),
        .expired(count_expired),
        .fifo_is_ready(sequencer_fifo_is_ready_whole[0]),
        .decision(sequencer_decision),
        .chosen_length(waveforms_chosen_length),
        .chosen_opcode(waveforms_chosen_opcode),
        .chosen_levels(waveforms_chosen_levels),
        .chosen_function(waveforms_chosen_function),
        .fetch(sequencer_fetch),
        .successors_0(sequencer_successors_0),
        .successors_1(sequencer_successors_1),
        .state(sequencer_state),
        .step_was_idle(sequencer_step_was_idle),
        .step_is_idle(sequencer_step_is_idle),
        .step_advances(sequencer_step_advances),
        .step_acts(sequencer_step_acts),
        .step_flows(sequencer_step_flows),
        .is_running(sequencer_is_running),
        .finished(sequencer_finished)
    );

    softfx2_flow_state u_flow (
        .clock(interface_clock),
        .settings_state(registers_flow_settings_state),
        .settings_function(registers_flow_settings_function),
        .settings_eq0ctl(registers_flow_settings_eq0ctl),
        .settings_eq1ctl(registers_flow_settings_eq1ctl),
        .settings_holdoff(registers_flow_settings_holdoff),
        .settings_stb(registers_flow_settings_stb),
        .settings_stbedge(registers_flow_settings_stbedge),
        .settings_stbperiod(registers_flow_settings_stbperiod),
        .terms(terms_terms),
        .sampled_rdy(terms_sampled_rdy),
        .synced_rdy(terms_synced_rdy),
        .is_read(transaction_is_read),
        .is_exhausted(count_expired && settings_readycfg[REG_GPIFREADYCFG_TCXRDY5]),
        .step_was_idle(step_was_idle),
        .step_is_idle(step_is_idle),
        .step_advances(step_advances),
        .step_acts(step_acts),
        .step_flows(step_flows),
        .ctl(ctl_levels),
        .wanted_levels(flow_wanted_levels),
        .wanted_pin(flow_wanted_pin),
        .wanted_overrides(flow_wanted_overrides),
        .wanted_level(flow_wanted_level),
        .wanted_changes_late(flow_wanted_changes_late),
        .moves(flow_moves),
        .is_strobe_late(flow_is_strobe_late)
    );

    softfx2_ctl_outputs u_ctl (
        .clock(interface_clock),
        .settings_wfselect(settings_wfselect),
        .settings_idledrv(settings_idledrv),
        .settings_idlectl(settings_idlectl),
        .settings_ctlcfg(settings_ctlcfg),
        .settings_readycfg(settings_readycfg),
        .settings_holdtime(settings_holdtime),
        .is_running(sequencer_is_running),
        .is_stopped(is_stopped),
        .step_was_idle(step_was_idle),
        .step_is_idle(step_is_idle),
        .step_advances(step_advances),
        .step_acts(step_acts),
        .step_flows(step_flows),
        .chosen_levels(waveforms_chosen_levels),
        .flow_levels(flow_wanted_levels),
        .flow_pin(flow_wanted_pin),
        .flow_overrides(flow_wanted_overrides),
        .flow_level(flow_wanted_level),
        .flow_changes_late(flow_wanted_changes_late),
        .levels(ctl_levels),
        .pins_is_running(ctl_pins_is_running_2),
        .pins_running(ctl_pins_running_2),
        .pins_idle(ctl_pins_idle_2)
    );

    softfx2_data_input u_data_input (
        .clock(interface_clock),
        .transaction_is_single(transaction_is_single),
        .transaction_is_read(transaction_is_read),
        .transaction_endpoint(transaction_endpoint),
        .transaction_flag(transaction_flag),
        .transaction_stops_on_flag(transaction_stops_on_flag),
        .transaction_data(transaction_data),
        .step_was_idle(step_was_idle),
        .step_is_idle(step_is_idle),
        .step_advances(step_advances),
        .step_acts(step_acts),
        .step_flows(step_flows),
        .opcode(opcode),
        .flow_moves(flow_moves),
        .flowstb(registers_flow_settings_stb),
        .data_in(data_in),
        .to_fifos_shown(data_input_to_fifos_shown),
        .to_fifos_endpoint(data_input_to_fifos_endpoint),
        .to_fifos_read(data_input_to_fifos_read),
        .to_fifos_write(data_input_to_fifos_write),
        .to_fifos_write_at_level(data_input_to_fifos_write_at_level),
        .to_fifos_packet_end(data_input_to_fifos_packet_end),
        .to_fifos_freezes_flags(data_input_to_fifos_freezes_flags),
        .to_fifos_uses_earlier(data_input_to_fifos_uses_earlier),
        .to_fifos_earlier(data_input_to_fifos_earlier),
        .sampled(data_input_sampled)
    );

    softfx2_data_output u_data_output (
        .clock(interface_clock),
        .settings_wfselect(settings_wfselect),
        .settings_idledrv(settings_idledrv),
        .settings_idlectl(settings_idlectl),
        .settings_ctlcfg(settings_ctlcfg),
        .settings_readycfg(settings_readycfg),
        .settings_holdtime(settings_holdtime),
        .transaction_is_single(transaction_is_single),
        .transaction_is_read(transaction_is_read),
        .transaction_endpoint(transaction_endpoint),
        .transaction_flag(transaction_flag),
        .transaction_stops_on_flag(transaction_stops_on_flag),
        .transaction_data(transaction_data),
        .step_was_idle(step_was_idle),
        .step_is_idle(step_is_idle),
        .step_advances(step_advances),
        .step_acts(step_acts),
        .step_flows(step_flows),
        .opcode(opcode),
        .is_stopped(is_stopped),
        .is_strobe_late(flow_is_strobe_late),
        .next_word(fifo_next_word),
        .crc(crc_value),
        .to_fd_drives(data_output_to_fd_drives),
        .to_fd_shows_fifo(data_output_to_fd_shows_fifo),
        .to_fd_other(data_output_to_fd_other)
    );

    softfx2_udma_crc u_crc (
        .clock(clock),
        .reset(reset),
        .bus_address(bus_address),
        .bus_data(bus_data),
        .bus_write(bus_write),
        .bus_read(bus_read),
        .answer(crc_answer),
        .done(trigger_done),
        .is_stopped(is_stopped),
        .interface_clock(interface_clock),
        .restarts(step_is_idle),
        .moves(moves),
        .word(fifo_moved_word),
        .ctl(ctl_levels),
        .value(crc_value)
    );
endmodule

// UDMACRCH:L and its qualifier (TRM 10.5, 15.9).
//
// Firmware sets the seed, and a transaction's end restores the usual one.
module softfx2_udma_crc (
    // The core clock.
    input  wire clock,
    // RESET#.
    input  wire reset,
    // The CPU's MOVX accesses to registers.
    input  wire [15:0] bus_address,
    input  wire [7:0] bus_data,
    input  wire bus_write,
    input  wire bus_read,
    // UDMACRCH or UDMACRCL while that is addressed, or else zero.
    output reg  [7:0] answer,
    // The DONE bit.
    input  wire done,
    // The engine has been aborted, and has no clock with which to reach IDLE.
    input  wire is_stopped,
    // IFCLK. The ports from here on are in its domain.
    input  wire interface_clock,
    // The engine is in IDLE after this edge, and so the CRC begins again.
    input  wire restarts,
    // `word` moves at this edge.
    input  wire moves,
    // The word, in either direction.
    input  wire [15:0] word,
    // The OUTPUT byte in force, for the qualifier.
    input  wire [7:0] ctl,
    // Has a word from the clock after it.
    output reg  [15:0] value
);
    localparam [15:0] REG_UDMACRCH = 16'hE67D;
    localparam [7:0] REG_UDMACRCH_RESET = 8'h4A;
    localparam [15:0] REG_UDMACRCL = 16'hE67E;
    localparam [7:0] REG_UDMACRCL_RESET = 8'hBA;
    localparam [15:0] REG_UDMACRCQUALIFIER = 16'hE67F;
    localparam REG_UDMACRCQUALIFIER_QENABLE = 7;
    localparam REG_UDMACRCQUALIFIER_QSIGNAL = 0;
    localparam REG_UDMACRCQUALIFIER_QSTATE = 3;

    reg  [7:0] seed_high = 8'd0;
    reg  [7:0] seed_low = 8'd0;
    reg  [7:0] qualifier = 8'd0;
    reg  was_done = 1'b0;
    // A word has counted since IDLE. Until then the seed stands for the remainder.
    reg  has_word = 1'b0;
    reg  [15:0] remainder = 16'd0;

    wire counts;
    reg  [15:0] dividend;
    wire [15:0] quotient;

    assign counts = moves
            && (!qualifier[REG_UDMACRCQUALIFIER_QENABLE]
            || (ctl[qualifier[REG_UDMACRCQUALIFIER_QSIGNAL +: 3]] == qualifier[REG_UDMACRCQUALIFIER_QSTATE]));
    // Sixteen steps of x^16 + x^12 + x^5 + 1 at once: the quotient, and then what it leaves.
    assign quotient = dividend ^ {4'd0, dividend[15:4]} ^ {8'd0, dividend[15:8]} ^ {11'd0, dividend[15:11]}
            ^ {12'd0, dividend[15:12]};

    always @* begin
        case (bus_address)
            REG_UDMACRCH: answer = value[15:8];
            REG_UDMACRCL: answer = value[7:0];
            default: answer = 8'd0;
        endcase
    end

    always @* begin
        value = {seed_high, seed_low};
        if (has_word && !is_stopped) value = remainder;
    end

    // The word is as wide as the remainder, so all of it can be added before the division.
    // FD0 comes first.
    always @* begin
        dividend = 16'd0;
        dividend = {dividend[15:1], value[0] != word[15]};
        dividend = {dividend[15:2], value[1] != word[14], dividend[0]};
        dividend = {dividend[15:3], value[2] != word[13], dividend[1:0]};
        dividend = {dividend[15:4], value[3] != word[12], dividend[2:0]};
        dividend = {dividend[15:5], value[4] != word[11], dividend[3:0]};
        dividend = {dividend[15:6], value[5] != word[10], dividend[4:0]};
        dividend = {dividend[15:7], value[6] != word[9], dividend[5:0]};
        dividend = {dividend[15:8], value[7] != word[8], dividend[6:0]};
        dividend = {dividend[15:9], value[8] != word[7], dividend[7:0]};
        dividend = {dividend[15:10], value[9] != word[6], dividend[8:0]};
        dividend = {dividend[15:11], value[10] != word[5], dividend[9:0]};
        dividend = {dividend[15:12], value[11] != word[4], dividend[10:0]};
        dividend = {dividend[15:13], value[12] != word[3], dividend[11:0]};
        dividend = {dividend[15:14], value[13] != word[2], dividend[12:0]};
        dividend = {dividend[15], value[14] != word[1], dividend[13:0]};
        dividend = {value[15] != word[0], dividend[14:0]};
    end

    always @(posedge interface_clock) begin
        if (counts) remainder <= quotient ^ {quotient[10:0], 5'd0} ^ {quotient[3:0], 12'd0};
        has_word <= (has_word || counts) && !restarts;
    end

    always @(posedge clock) begin
        if (bus_write) begin
            case (bus_address)
                REG_UDMACRCH: seed_high <= bus_data;
                REG_UDMACRCL: seed_low <= bus_data;
                REG_UDMACRCQUALIFIER: qualifier <= bus_data;
                default: ;
            endcase
        end
        was_done <= done;
        if (reset || (done && !was_done)) begin
            seed_high <= REG_UDMACRCH_RESET;
            seed_low <= REG_UDMACRCL_RESET;
        end
        if (reset) qualifier <= 8'd0;
    end
endmodule

// Chooses the word to drive, and applies GPIFHOLDAMOUNT and IDLEDRV (TRM 10.3.4, 15.5.10).
module softfx2_data_output (
    // IFCLK.
    input  wire clock,
    // From the core domain.
    input  wire [7:0] settings_wfselect,
    input  wire settings_idledrv,
    input  wire [7:0] settings_idlectl,
    input  wire [7:0] settings_ctlcfg,
    input  wire [7:0] settings_readycfg,
    input  wire [1:0] settings_holdtime,
    // What the engine is doing.
    input  wire transaction_is_single,
    input  wire transaction_is_read,
    input  wire [1:0] transaction_endpoint,
    input  wire [1:0] transaction_flag,
    input  wire transaction_stops_on_flag,
    input  wire [15:0] transaction_data,
    // What the coming edge does.
    input  wire step_was_idle,
    input  wire step_is_idle,
    input  wire step_advances,
    input  wire step_acts,
    input  wire step_flows,
    // The opcode of the state that it leads to.
    input  wire [5:0] opcode,
    // From the core domain: the engine has been aborted, and has no clock.
    input  wire is_stopped,
    // Adds half a clock to a hold of less than one.
    input  wire is_strobe_late,
    // The word that the FIFO shows.
    input  wire [15:0] next_word,
    // UDMACRCH:L.
    input  wire [15:0] crc,
    // For FD.
    output wire to_fd_drives,
    // The FIFO's next word, and not `other`.
    output wire to_fd_shows_fifo,
    output reg  [15:0] to_fd_other
);
    localparam OPCODE_DATA = 1;
    localparam OPCODE_NEXT = 2;
    localparam OPCODE_SGL = 5;

    // The current state drives a word, and where that comes from.
    reg  drives = 1'b0;
    reg  from_fifo = 1'b0;
    reg  from_crc = 1'b0;
    // The word driven last, and whether that was in the previous clock.
    reg  [15:0] previous = 16'd0;
    reg  drove = 1'b0;
    // These change at the rising and the falling edge, and so differ in the first half of a clock
    // that has `drove`.
    reg  toggle = 1'b0;
    reg  late_toggle = 1'b0;

    wire is_single_word;
    wire is_crc;
    reg  [15:0] own_word;
    reg  holds;
    wire shows_new;

    assign to_fd_drives = ((drives || holds) && !is_stopped) || (step_was_idle && settings_idledrv);
    assign to_fd_shows_fifo = shows_new && from_fifo;
    assign is_single_word = transaction_is_single || opcode[OPCODE_SGL];
    assign is_crc = !transaction_is_single && opcode[OPCODE_SGL] && opcode[OPCODE_NEXT];
    assign shows_new = drives && !holds;

    always @* begin
        to_fd_other = previous;
        if (shows_new) to_fd_other = own_word;
    end

    always @* begin
        own_word = transaction_data;
        if (from_crc) own_word = crc;
    end

    // A hold delays each change of a word that is being driven, but not the first word.
    always @* begin
        if (!drove) holds = 1'b0;
        else if (toggle != late_toggle) holds = (|settings_holdtime) || is_strobe_late;
        else holds = settings_holdtime[1] || (settings_holdtime[0] && is_strobe_late);
    end

    always @(posedge clock) begin
        // The CRC is driven even in a read waveform, which is how a UDMA burst ends.
        if (step_advances) begin
            drives <= !step_is_idle && opcode[OPCODE_DATA] && (is_crc || !transaction_is_read);
            from_fifo <= !is_single_word;
            from_crc <= is_crc;
        end
        if (drives) begin
            previous <= own_word;
            if (from_fifo) previous <= next_word;
        end
        drove <= drives && !is_stopped;
        toggle <= toggle != drives;
    end

    always @(negedge clock) begin
        late_toggle <= toggle;
    end
endmodule

// Turns opcodes into FIFO accesses, and samples FD for single reads (TRM 10.3.4, 10.4.1).
module softfx2_data_input (
    // IFCLK.
    input  wire clock,
    // What the engine is doing.
    input  wire transaction_is_single,
    input  wire transaction_is_read,
    input  wire [1:0] transaction_endpoint,
    input  wire [1:0] transaction_flag,
    input  wire transaction_stops_on_flag,
    input  wire [15:0] transaction_data,
    // What the coming edge does.
    input  wire step_was_idle,
    input  wire step_is_idle,
    input  wire step_advances,
    input  wire step_acts,
    input  wire step_flows,
    // The opcode of the state that it leads to.
    input  wire [5:0] opcode,
    // The flow state's strobe moves a word at that edge.
    input  wire flow_moves,
    // FLOWSTB.
    input  wire [7:0] flowstb,
    // FD15:0.
    input  wire [15:0] data_in,
    // For the FIFOs.
    // The endpoint whose next word to show.
    output wire [1:0] to_fifos_shown,
    // The endpoint of the strobes.
    output wire [1:0] to_fifos_endpoint,
    // Take a word from an OUT endpoint.
    output wire to_fifos_read,
    // Put FD into an IN endpoint.
    output wire to_fifos_write,
    // Do so also if the SLWR pin is low, for bit 0, or high, for bit 1. The pin settles last.
    output wire [1:0] to_fifos_write_at_level,
    output wire to_fifos_packet_end,
    // The flags must keep their values.
    output wire to_fifos_freezes_flags,
    // Write `earlier`, which FD had at the strobe, and not what it has now.
    output wire to_fifos_uses_earlier,
    output reg  [15:0] to_fifos_earlier,
    // What a single read, or a state with SGL, last sampled.
    output wire [15:0] sampled
);
    localparam OPCODE_DATA = 1;
    localparam OPCODE_NEXT = 2;
    localparam OPCODE_SGL = 5;
    localparam REG_FLOWSTB_RDYASYNC = 6;
    localparam REG_FLOWSTB_SLAVE = 7;

    reg  [15:0] single = 16'd0;
    // FD one and two edges ago, to match an outside master's strobe.
    reg  [15:0] late = 16'd0;
    reg  [15:0] later = 16'd0;

    wire is_slave;
    reg  by_opcode;
    wire moves;

    assign to_fifos_shown = transaction_endpoint;
    assign to_fifos_endpoint = transaction_endpoint;
    assign to_fifos_read = moves && !transaction_is_read;
    // A FIFO read by the GPIF is a write to the FIFO.
    assign to_fifos_write = moves && transaction_is_read;
    assign to_fifos_write_at_level = 2'd0;
    assign to_fifos_packet_end = 1'b0;
    assign to_fifos_freezes_flags = 1'b0;
    assign to_fifos_uses_earlier = step_flows && is_slave;
    assign sampled = single;
    assign is_slave = flowstb[REG_FLOWSTB_SLAVE];
    assign moves = !transaction_is_single
            && (flow_moves || (step_acts && !step_flows && by_opcode && !opcode[OPCODE_SGL]));

    always @* begin
        to_fifos_earlier = late;
        if (flowstb[REG_FLOWSTB_RDYASYNC]) to_fifos_earlier = later;
    end

    always @* begin
        by_opcode = opcode[OPCODE_NEXT];
        if (transaction_is_read) by_opcode = opcode[OPCODE_DATA];
    end

    always @(posedge clock) begin
        if (is_slave) begin
            late <= data_in;
            later <= late;
        end
        if (transaction_is_read && step_acts && opcode[OPCODE_DATA]
                && (transaction_is_single || (opcode[OPCODE_SGL] && !opcode[OPCODE_NEXT]))) single <= data_in;
    end
endmodule

// Keeps the OUTPUT byte in force, with the flow state's strobe in it (TRM 10.2.3, 15.12.3).
module softfx2_ctl_outputs (
    // IFCLK.
    input  wire clock,
    // From the core domain.
    input  wire [7:0] settings_wfselect,
    input  wire settings_idledrv,
    input  wire [7:0] settings_idlectl,
    input  wire [7:0] settings_ctlcfg,
    input  wire [7:0] settings_readycfg,
    input  wire [1:0] settings_holdtime,
    // From the trigger to the end of the transaction.
    input  wire is_running,
    // From the core domain: the engine has been aborted, and has no clock.
    input  wire is_stopped,
    // What the coming edge does.
    input  wire step_was_idle,
    input  wire step_is_idle,
    input  wire step_advances,
    input  wire step_acts,
    input  wire step_flows,
    // The OUTPUT byte of the state that it leads to, if it advances.
    input  wire [7:0] chosen_levels,
    // What the flow state wants.
    input  wire [7:0] flow_levels,
    input  wire [7:0] flow_pin,
    input  wire flow_overrides,
    input  wire flow_level,
    input  wire flow_changes_late,
    // The OUTPUT byte that is in force by the end of this clock.
    output wire [7:0] levels,
    // For the pins.
    // A transaction is running.
    output wire pins_is_running,
    output wire [11:0] pins_running,
    // Otherwise they follow GPIFIDLECTL, even with no IFCLK.
    output wire [11:0] pins_idle
);
    reg  [7:0] current = 8'd0;
    // `is_running` a clock later, which is when the first state begins. Only the pins read it, so
    // it can be placed beside them.
    reg  has_pins = 1'b0;
    // A pin shows the XOR of these two, so that either edge can change it.
    reg  [11:0] at_rise = 12'd0;
    reg  [11:0] at_fall = 12'd0;
    // After the coming falling edge, `at_fall` has the strobe's bits set.
    reg  is_flipped = 1'b0;

    reg  [7:0] following;
    // What changes on the pins when the strobe does.
    wire [11:0] strobe_bits;
    wire will_be_flipped;

    wire [11:0] modes_0_pins;
    wire [11:0] modes_1_pins;
    wire [11:0] modes_2_pins;
    wire [11:0] modes_3_pins;

    assign levels = current;
    assign pins_is_running = has_pins && !is_stopped;
    assign pins_running = at_rise ^ at_fall;
    assign pins_idle = modes_1_pins;
    assign strobe_bits = modes_2_pins ^ modes_3_pins;
    // A late edge flips the strobe's bits in `at_rise` too, which keeps the old level until
    // `at_fall` follows.
    assign will_be_flipped = is_flipped != flow_changes_late;

    always @* begin
        if (step_is_idle) following = settings_idlectl;
        else if (step_flows) following = flow_levels;
        else if (step_advances) following = chosen_levels;
        else following = current;
        if (flow_overrides && flow_level) following = following | flow_pin;
        else if (flow_overrides) following = following & ~flow_pin;
    end

    always @(posedge clock) begin
        current <= following;
        is_flipped <= will_be_flipped;
        at_rise <= modes_0_pins;
        if (will_be_flipped) at_rise <= modes_0_pins ^ strobe_bits;
        has_pins <= is_running;
    end

    always @(negedge clock) begin
        at_fall <= 12'd0;
        if (is_flipped) at_fall <= strobe_bits;
    end

    // For the next byte, for GPIFIDLECTL, for the strobe's bit alone, and for no bit.
    softfx2_ctl_modes u_modes_0 (
        .ctlcfg(settings_ctlcfg),
        .levels(following),
        .pins(modes_0_pins)
    );

    softfx2_ctl_modes u_modes_1 (
        .ctlcfg(settings_ctlcfg),
        .levels(settings_idlectl),
        .pins(modes_1_pins)
    );

    softfx2_ctl_modes u_modes_2 (
        .ctlcfg(settings_ctlcfg),
        .levels(flow_pin),
        .pins(modes_2_pins)
    );

    softfx2_ctl_modes u_modes_3 (
        .ctlcfg(settings_ctlcfg),
        .levels(8'd0),
        .pins(modes_3_pins)
    );
endmodule

// Applies GPIFCTLCFG to an OUTPUT byte (TRM 10.2.3).
module softfx2_ctl_modes (
    // GPIFCTLCFG.
    input  wire [7:0] ctlcfg,
    // The byte.
    input  wire [7:0] levels,
    // The levels of CTL5:0, and their enables above.
    output wire [11:0] pins
);
    localparam REG_GPIFCTLCFG_TRICTL = 7;

    reg  [5:0] enables;

    assign pins = {enables, levels[5:0]};

    // An open drain lets go of a 1.
    always @* begin
        if (ctlcfg[REG_GPIFCTLCFG_TRICTL]) enables = {2'd0, levels[7:4]};
        else enables = ~(ctlcfg[5:0] & levels[5:0]);
    end
endmodule

// Makes the strobe on a CTL pin, or follows one on a RDY pin (TRM 15.12.6).
//
// A read samples at each selected edge. A master's write presents a word at one, and takes it from
// the FIFO an interval later. An edge that falls between two clocks moves its word half a clock early:
// a read samples then, and a write must hold the old word on the pins.
module softfx2_flow_state (
    // IFCLK.
    input  wire clock,
    // The FLOW registers, from the core domain.
    input  wire [7:0] settings_state,
    input  wire [7:0] settings_function,
    input  wire [7:0] settings_eq0ctl,
    input  wire [7:0] settings_eq1ctl,
    input  wire [7:0] settings_holdoff,
    input  wire [7:0] settings_stb,
    input  wire [1:0] settings_stbedge,
    input  wire [7:0] settings_stbperiod,
    // What FLOWLOGIC can test.
    input  wire [7:0] terms,
    // RDY5:0, one edge late.
    input  wire [5:0] sampled_rdy,
    // RDY5:0, two edges late.
    input  wire [5:0] synced_rdy,
    // Data comes in from the pins.
    input  wire is_read,
    // The count has run out, and is to be obeyed.
    input  wire is_exhausted,
    // What the coming edge does.
    input  wire step_was_idle,
    input  wire step_is_idle,
    input  wire step_advances,
    input  wire step_acts,
    input  wire step_flows,
    // The OUTPUT byte in force, with the strobe in it.
    input  wire [7:0] ctl,
    // For the CTL pins.
    // The OUTPUT byte to use in the flow state.
    output reg  [7:0] wanted_levels,
    // The strobe's pin as a set, or else the pin that holds an outside master off.
    output reg  [7:0] wanted_pin,
    // That pin has `level`, whatever the OUTPUT byte says.
    output reg  wanted_overrides,
    output reg  wanted_level,
    // It changes half way through the clock, and not at the edge.
    output wire wanted_changes_late,
    // The strobe moves a word at this edge, which may be the one that leaves the flow state.
    output reg  moves,
    // The strobe's edge in this clock, if it makes one, comes half way through.
    output wire is_strobe_late
);
    localparam REG_FLOWHOLDOFF_HOCTL = 0;
    localparam REG_FLOWHOLDOFF_HOPERIOD = 4;
    localparam REG_FLOWHOLDOFF_HOSTATE = 3;
    localparam REG_FLOWSTBEDGE_FALLING = 1;
    localparam REG_FLOWSTBEDGE_RISING = 0;
    localparam REG_FLOWSTB_CTLTOGL = 5;
    localparam REG_FLOWSTB_MSTB = 0;
    localparam REG_FLOWSTB_RDYASYNC = 6;
    localparam REG_FLOWSTB_SLAVE = 7;
    localparam REG_FLOWSTB_SUSTAIN = 4;

    // The master's strobe has its CTL pin.
    reg  overriding = 1'b0;
    // Half clocks from this edge to the strobe's next.
    reg  [7:0] wait_ = 8'd0;
    reg  is_late = 1'b0;
    // A write's word has had its edge, and is still in the FIFO.
    reg  presented = 1'b0;
    reg  earlier_rdy = 1'b0;
    // The outside master's strobe made an edge in the previous clock.
    reg  had_edge = 1'b0;
    // Clocks for which that master is still held off.
    reg  [3:0] holdoff = 4'd0;

    wire is_slave;
    wire is_asynchronous;
    wire [2:0] pin;
    reg  rdy;
    // The strobe's level before this edge.
    reg  before_;
    wire is_due;
    // FLOWLOGIC lets the master's strobe run.
    wire runs;
    // If the flow state lasts, the strobe makes an edge.
    reg  toggles;
    // An edge in that direction is one that moves data.
    reg  edge_counts;
    wire owes_word;
    reg  [3:0] next_holdoff;
    wire [7:0] rdy_whole;
    wire [7:0] rdy_whole_2;

    wire function_result;

    assign wanted_changes_late = step_flows && !is_slave && (wait_ == 8'd1) && runs;
    assign is_strobe_late = is_late;
    assign is_slave = settings_stb[REG_FLOWSTB_SLAVE];
    assign is_asynchronous = settings_stb[REG_FLOWSTB_RDYASYNC];
    assign pin = settings_stb[REG_FLOWSTB_MSTB +: 3];
    assign is_due = !(|wait_[7:1]);
    assign runs = function_result == settings_stb[REG_FLOWSTB_CTLTOGL];
    assign owes_word = presented && !is_read && !is_slave && !step_was_idle && !is_exhausted;
    assign rdy_whole = {2'd0, sampled_rdy} >> pin;
    assign rdy_whole_2 = {2'd0, synced_rdy} >> pin;

    always @* begin
        wanted_levels = settings_eq0ctl;
        if (function_result) wanted_levels = settings_eq1ctl;
    end

    always @* begin
        if (is_slave) wanted_pin = 8'd1 << settings_holdoff[REG_FLOWHOLDOFF_HOCTL +: 3];
        else wanted_pin = 8'd1 << pin;
    end

    always @* begin
        if (is_slave) wanted_overrides = |next_holdoff;
        else wanted_overrides = step_flows
                || (overriding && settings_stb[REG_FLOWSTB_SUSTAIN] && !step_is_idle);
    end

    always @* begin
        if (is_slave) wanted_level = settings_holdoff[REG_FLOWHOLDOFF_HOSTATE];
        else wanted_level = before_ != (step_flows && toggles);
    end

    // The word goes as the next is presented, or when the strobe would have done that.
    always @* begin
        if (!step_flows) moves = owes_word;
        else if (is_slave || is_read) moves = toggles && edge_counts && !is_exhausted;
        else moves = owes_word && is_due && (edge_counts || !runs);
    end

    always @* begin
        rdy = rdy_whole[0];
        if (is_asynchronous) rdy = rdy_whole_2[0];
    end

    always @* begin
        if (is_slave) before_ = earlier_rdy;
        else before_ = ctl[pin];
    end

    always @* begin
        if (is_slave) toggles = rdy != earlier_rdy;
        else toggles = is_due && runs;
    end

    always @* begin
        edge_counts = settings_stbedge[REG_FLOWSTBEDGE_RISING];
        if (before_) edge_counts = settings_stbedge[REG_FLOWSTBEDGE_FALLING];
    end

    always @* begin
        if (!step_flows) next_holdoff = 4'd0;
        else if (is_asynchronous && had_edge
                && toggles) next_holdoff = settings_holdoff[REG_FLOWHOLDOFF_HOPERIOD +: 4];
        else next_holdoff = holdoff - {3'd0, |holdoff};
    end

    always @(posedge clock) begin
        earlier_rdy <= rdy;
        presented <= step_flows && ((toggles && edge_counts) || (presented && !moves));
        is_late <= step_flows && !is_slave && (wait_ == 8'd1);
        if (!step_flows) wait_ <= 8'd0;
        else if (!is_due) wait_ <= wait_ - 8'd2;
        else if (toggles && (|settings_stbperiod[7:1])) wait_ <= (settings_stbperiod - 8'd2) + {7'd0,
                wait_[0]};
        // An edge in each of two clocks is as fast as the synchroniser can follow. Any faster, and
        // a pair of edges would vanish between two samples.
        had_edge <= toggles && is_slave;
        holdoff <= next_holdoff;
        overriding <= wanted_overrides;
    end

    softfx2_logic_function u_function (
        .function_(settings_function),
        .terms(terms),
        .result(function_result)
    );
endmodule

// The GPIF's state machine (TRM 10.3.2, 10.4.3).
//
// A decision point lasts one clock, and any other state its LENGTH. IDLE is not DONE: a FIFO
// transaction passes through it after each run of the waveform, and may wait there for its FIFO.
module softfx2_waveform_sequencer (
    // IFCLK.
    input  wire clock,
    // A lockout may begin at any time. The next edge notes it and the one after leads to IDLE, so
    // that neither a FIFO access nor a pulse on a pin is cut short.
    input  wire [3:0] orders_message,
    input  wire orders_is_locked,
    // From the core domain: it is locked out, and there is no next edge to wait for.
    input  wire is_stopped,
    // What the trigger is for.
    input  wire transaction_is_single,
    input  wire transaction_is_read,
    input  wire [1:0] transaction_endpoint,
    input  wire [1:0] transaction_flag,
    input  wire transaction_stops_on_flag,
    input  wire [15:0] transaction_data,
    // FLOWSTATE.
    input  wire [7:0] flowstate,
    // What a decision point can test.
    input  wire [7:0] terms,
    // The transaction count is zero.
    input  wire expired,
    // The FIFO can take or give a word.
    input  wire fifo_is_ready,
    // The current state's decision, or 0 if it makes none.
    output wire decision,
    // The state to which that leads.
    input  wire [7:0] chosen_length,
    input  wire [5:0] chosen_opcode,
    input  wire [7:0] chosen_levels,
    input  wire [7:0] chosen_function,
    // The next two are to be fetched at this edge.
    output wire fetch,
    // The states that may follow the chosen one.
    output reg  [2:0] successors_0,
    output wire [2:0] successors_1,
    // GSTATE.
    output reg  [2:0] state,
    // What the coming edge does.
    // The engine is in IDLE before it.
    output wire step_was_idle,
    // It is in IDLE after it.
    output reg  step_is_idle,
    // It takes the chosen state's instruction. Otherwise it stays as it is.
    output reg  step_advances,
    // That state does what its opcode says: it is entered, or re-executed.
    output wire step_acts,
    // After the edge the engine is in the flow state.
    output reg  step_flows,
    // From the trigger to the end of the transaction.
    output wire is_running,
    // That end is at this edge.
    output wire finished
);
    localparam [2:0] BRANCH_IDLE = 3'd7;
    localparam BRANCH_IF_0 = 0;
    localparam BRANCH_IF_1 = 3;
    localparam BRANCH_REEXECUTE = 7;
    localparam [3:0] MESSAGE_KIND_TRIGGER = 4'd9;
    localparam OPCODE_DP = 0;
    localparam REG_FLOWSTATE_FS = 0;
    localparam REG_FLOWSTATE_FSE = 7;
    localparam TERM_FLAG = 6;

    reg  running = 1'b0;
    reg  stopping = 1'b0;
    // The waveform has run at least once.
    reg  passed = 1'b0;
    // The engine is in a waveform, and not in IDLE. The next four mean nothing otherwise.
    reg  active = 1'b0;
    reg  [2:0] current = 3'd0;
    reg  is_decision = 1'b0;
    // A decision point's BRANCH byte, or else the clocks that are left.
    reg  [7:0] remaining = 8'd0;
    reg  [7:0] test = 8'd0;

    wire is_idle;
    wire can_pass;
    reg  is_over;
    // Where the engine goes if it advances.
    reg  [2:0] target;

    wire decider_result;

    assign decision = is_decision && decider_result;
    // In IDLE state 0 is fetched at every edge, since firmware may be choosing the waveform.
    assign fetch = step_advances;
    assign successors_1 = chosen_length[BRANCH_IF_1 +: 3];
    assign step_was_idle = is_idle;
    assign step_acts = step_advances && !step_is_idle
            && (!is_decision || (target != current) || remaining[BRANCH_REEXECUTE]);
    assign is_running = running && !is_stopped;
    assign finished = running && !orders_is_locked && is_idle && is_over;
    assign is_idle = !active || is_stopped;
    assign can_pass = transaction_is_single || fifo_is_ready;

    always @* begin
        if (step_is_idle) successors_0 = 3'd0;
        else if (chosen_opcode[OPCODE_DP]) successors_0 = chosen_length[BRANCH_IF_0 +: 3];
        else successors_0 = target + 3'd1;
    end

    always @* begin
        state = current;
        if (is_idle) state = BRANCH_IDLE;
    end

    always @* begin
        if (stopping || !is_running) step_is_idle = 1'b1;
        else if (is_idle) step_is_idle = is_over || !can_pass;
        else if (is_decision || (remaining == 8'd1)) step_is_idle = target == BRANCH_IDLE;
        else step_is_idle = 1'b0;
    end

    always @* begin
        if (stopping || !is_running) step_advances = 1'b1;
        else if (is_idle) step_advances = 1'b1;
        else if (is_decision || (remaining == 8'd1)) step_advances = 1'b1;
        else step_advances = 1'b0;
    end

    always @* begin
        step_flows = current == flowstate[REG_FLOWSTATE_FS +: 3];
        if (step_advances) step_flows = !step_is_idle && (target == flowstate[REG_FLOWSTATE_FS +: 3]);
        step_flows = step_flows && flowstate[REG_FLOWSTATE_FSE];
    end

    always @* begin
        if (transaction_is_single) is_over = passed;
        else if (transaction_stops_on_flag) is_over = terms[TERM_FLAG] && (passed || !can_pass);
        else is_over = passed && expired;
    end

    always @* begin
        if (decision) target = remaining[BRANCH_IF_1 +: 3];
        else if (is_decision) target = remaining[BRANCH_IF_0 +: 3];
        else target = state + 3'd1;
    end

    always @(posedge clock) begin
        active <= !step_is_idle;
        if (step_advances) begin
            current <= target;
            is_decision <= chosen_opcode[OPCODE_DP] && !step_is_idle;
            remaining <= chosen_length;
            test <= chosen_function;
        end else remaining <= remaining - 8'd1;
        stopping <= orders_is_locked;
        running <= ((orders_message == MESSAGE_KIND_TRIGGER) && !orders_is_locked)
                || (is_running && !finished && !stopping);
        passed <= is_running && (passed || !is_idle);
    end

    softfx2_logic_function u_decider (
        .function_(test),
        .terms(terms),
        .result(decider_result)
    );
endmodule

// Evaluates a LOGIC byte (TRM 10.3.4).
module softfx2_logic_function (
    // The byte: an operation and two terms.
    input  wire [7:0] function_,
    // The values of the eight terms.
    input  wire [7:0] terms,
    // Follows both combinationally.
    output reg  result
);
    localparam REG_FLOWLOGIC_LFUNC = 6;
    localparam REG_FLOWLOGIC_TERMA = 3;
    localparam REG_FLOWLOGIC_TERMB = 0;

    wire a;
    wire b;

    assign a = terms[function_[REG_FLOWLOGIC_TERMA +: 3]];
    assign b = terms[function_[REG_FLOWLOGIC_TERMB +: 3]];

    always @* begin
        case (function_[REG_FLOWLOGIC_LFUNC +: 2])
            2'd0: result = a && b;
            2'd1: result = a || b;
            2'd2: result = a != b;
            default: result = !a && b;
        endcase
    end
endmodule

// Gathers the eight terms (TRM 10.2.4, 10.4.4).
module softfx2_terms (
    // IFCLK.
    input  wire clock,
    // GPIFREADYCFG, from the core domain.
    input  wire [7:0] readycfg,
    // Names the FIFO and its flag.
    input  wire transaction_is_single,
    input  wire transaction_is_read,
    input  wire [1:0] transaction_endpoint,
    input  wire [1:0] transaction_flag,
    input  wire transaction_stops_on_flag,
    input  wire [15:0] transaction_data,
    // The pins.
    input  wire [5:0] rdy,
    // The transaction count is zero.
    input  wire expired,
    // The FIFOs' flags.
    input  wire [3:0] flags_full,
    input  wire [3:0] flags_empty,
    input  wire [3:0] flags_programmable,
    // By the numbers that a LOGIC byte gives them.
    output reg  [7:0] terms,
    // RDY5:0, one edge late.
    output wire [5:0] sampled_rdy,
    // RDY5:0, two edges late.
    output wire [5:0] synced_rdy
);
    localparam REG_GPIFREADYCFG_INTRDY = 7;
    localparam REG_GPIFREADYCFG_SAS = 6;
    localparam REG_GPIFREADYCFG_TCXRDY5 = 5;

    reg  [5:0] sampled = 6'd0;

    reg  [3:0] selected_flags;

    wire [5:0] synced_synced;
    wire intrdy_synced;

    assign sampled_rdy = sampled;
    assign synced_rdy = synced_synced;

    always @* begin
        terms = {2'd0, synced_rdy};
        if (readycfg[REG_GPIFREADYCFG_SAS]) terms = {2'd0, sampled_rdy};
        if (readycfg[REG_GPIFREADYCFG_TCXRDY5]) terms = {terms[7:6], expired, terms[4:0]};
        terms = {intrdy_synced, selected_flags[transaction_endpoint], terms[5:0]};
    end

    always @* begin
        case (transaction_flag)
            2'd0: selected_flags = flags_programmable;
            2'd1: selected_flags = flags_empty;
            default: selected_flags = flags_full;
        endcase
    end

    always @(posedge clock) begin
        sampled <= rdy;
    end

    softfx2_synchronizer_5 u_synced (
        .clock(clock),
        .raw(rdy),
        .synced(synced_synced)
    );

    softfx2_synchronizer u_intrdy (
        .clock(clock),
        .raw(readycfg[REG_GPIFREADYCFG_INTRDY]),
        .synced(intrdy_synced)
    );
endmodule

// Two copies of 0xE400-0xE47F, which the CPU reads back from a third (TRM 10.3.4, 15.4.1).
//
// A state acts at the edge that enters it, which leaves no clock to fetch it in. So both states
// that may follow the current one are fetched as that is entered, and the decision picks one.
module softfx2_waveforms (
    // The core clock.
    input  wire clock,
    // The CPU's MOVX accesses to registers and waveforms.
    input  wire [15:0] bus_address,
    input  wire [7:0] bus_data,
    input  wire bus_write,
    input  wire bus_read,
    // The transaction's waveform, in place before the engine has its trigger.
    input  wire [1:0] waveform,
    // IFCLK. The ports from here on are in its domain.
    input  wire interface_clock,
    // Two states are fetched at this edge.
    input  wire fetch,
    // Those that follow if the next decision is 0, and if it is 1.
    input  wire [2:0] successors_0,
    input  wire [2:0] successors_1,
    // Picks one of the two that were fetched last.
    input  wire decision,
    // That state, combinationally.
    // LENGTH, or a decision point's BRANCH.
    output wire [7:0] chosen_length,
    output wire [5:0] chosen_opcode,
    // OUTPUT.
    output wire [7:0] chosen_levels,
    // LOGIC.
    output wire [7:0] chosen_function
);
    wire [4:0] first;
    reg  [31:0] bytes;

    wire [6:0] copies_0_write_address;
    wire [31:0] copies_0_read_data;
    wire [31:0] copies_1_read_data;

    assign chosen_length = bytes[7:0];
    assign chosen_opcode = bytes[13:8];
    assign chosen_levels = bytes[23:16];
    assign chosen_function = bytes[31:24];
    assign first = {waveform, 3'd0};
    // Firmware has a state's four bytes eight apart. Here they make one word.
    assign copies_0_write_address = {bus_address[6:5], bus_address[2:0], bus_address[4:3]};

    always @* begin
        bytes = copies_0_read_data;
        if (decision) bytes = copies_1_read_data;
    end

    softfx2_wide_ram u_copies_0 (
        .write_clock(clock),
        .write(bus_write && !(|bus_address[9:8])),
        .write_address(copies_0_write_address),
        .write_data(bus_data),
        .read_clock(interface_clock),
        .read(fetch),
        .read_address(first | {2'd0, successors_0}),
        .read_data(copies_0_read_data)
    );

    softfx2_wide_ram u_copies_1 (
        .write_clock(clock),
        .write(bus_write && !(|bus_address[9:8])),
        .write_address({bus_address[6:5], bus_address[2:0], bus_address[4:3]}),
        .write_data(bus_data),
        .read_clock(interface_clock),
        .read(fetch),
        .read_address(first | {2'd0, successors_1}),
        .read_data(copies_1_read_data)
    );
endmodule

// 128 bytes, or 32 words, between two clocks.
//
// In hardware, reading a word while one of its bytes is written gives an undefined value.
module softfx2_wide_ram (
    // The clock of the next three.
    input  wire write_clock,
    // A byte is written at this edge.
    input  wire write,
    // A word in bits 6:2, and its byte below.
    input  wire [6:0] write_address,
    // The byte.
    input  wire [7:0] write_data,
    // The clock of the next three.
    input  wire read_clock,
    // A word is read at this edge.
    input  wire read,
    // The word.
    input  wire [4:0] read_address,
    // Valid from the clock after a read until the next. Byte 0 is the lowest.
    output wire [31:0] read_data
);
    (* no_rw_check, ram_style = "block" *) reg [7:0] memory [0:127];
    reg [31:0] word = 32'd0;

    assign read_data = word;

    always @(posedge write_clock)
        if (write) memory[write_address] <= write_data;

    always @(posedge read_clock)
        if (read)
            word <= {memory[{read_address, 2'd3}], memory[{read_address, 2'd2}],
                     memory[{read_address, 2'd1}], memory[{read_address, 2'd0}]};

    integer i;
    initial for (i = 0; i < 128; i = i + 1) memory[i] = 8'h00;
endmodule

// Brings a signal into a clock domain, two edges late.
//
// Each bit resolves by itself, so a vector must be Gray-coded or hold unrelated bits.
module softfx2_synchronizer_5 (
    // The clock of the domain that receives the signal.
    input  wire clock,
    // From a pin, or straight from a flip-flop of another domain.
    input  wire [5:0] raw,
    // Zero until two edges have passed.
    output wire [5:0] synced
);
    (* async_reg = "true" *) reg [5:0] sync_first = 6'd0;
    (* async_reg = "true" *) reg [5:0] sync_second = 6'd0;

    `ifdef SOFTFX2_LATE_SYNCHRONIZERS
    // For simulation: a bit that has just changed is taken a clock late, at random.
    reg [5:0] raw_before = 6'd0;
    reg [31:0] dice = 32'd0;
    wire [5:0] taken = raw ^ ((raw ^ raw_before) & dice[5:0]);
    always @(posedge clock) begin
        raw_before <= raw;
        dice <= $random;
    end
    `else
    wire [5:0] taken = raw;
    `endif

    assign synced = sync_second;
    always @(posedge clock) begin
        sync_first <= taken;
        sync_second <= sync_first;
    end
endmodule

// GPIFADRH:L (TRM 10.2.5, 15.12.4, 15.12.5).
module softfx2_gpif_address (
    // The core clock.
    input  wire clock,
    // RESET#.
    input  wire reset,
    // The CPU's MOVX accesses to registers.
    input  wire [15:0] bus_address,
    input  wire [7:0] bus_data,
    input  wire bus_write,
    input  wire bus_read,
    // GPIFADRH or GPIFADRL while that is addressed, or else zero.
    output reg  [7:0] answer,
    // The engine must be told to copy the address.
    output wire is_new,
    // `sent` is for this message, if it is due.
    input  wire progress_sent,
    input  wire [3:0] progress_waiting,
    input  wire progress_aborting,
    input  wire progress_is_silent,
    // One clock for each `steps`, in the core domain.
    input  wire has_stepped,
    // For the pins, which follow a write at once.
    output reg  [8:0] address,
    // IFCLK. The ports from here on are in its domain.
    input  wire interface_clock,
    // From the core.
    input  wire [3:0] message,
    // INCAD acts at this edge.
    input  wire steps
);
    localparam [3:0] MESSAGE_KIND_LOAD_ADDRESS = 4'd8;
    localparam [15:0] REG_GPIFADRH = 16'hE6C4;
    localparam REG_GPIFADRH_GPIFA8 = 0;
    localparam [15:0] REG_GPIFADRL = 16'hE6C5;

    reg  adrh = 1'b0;
    reg  [7:0] adrl = 8'd0;
    reg  unsent = 1'b0;
    reg  shows_own = 1'b0;
    reg  [8:0] engine_address = 9'd0;

    wire [8:0] own;
    // The engine does not have the core's copy yet, so that must stand still.
    wire is_ahead;

    assign is_new = unsent;
    assign own = {adrh, adrl};
    assign is_ahead = unsent || (progress_waiting == MESSAGE_KIND_LOAD_ADDRESS);

    always @* begin
        answer = 8'd0;
        if (bus_address == REG_GPIFADRH) answer = {7'd0, adrh};
        if (bus_address == REG_GPIFADRL) answer = adrl;
    end

    always @* begin
        address = engine_address;
        if (shows_own) address = own;
    end

    always @(posedge interface_clock) begin
        if (message == MESSAGE_KIND_LOAD_ADDRESS) engine_address <= own;
        else if (steps) engine_address <= engine_address + 9'd1;
    end

    always @(posedge clock) begin
        shows_own <= is_ahead;
        if (has_stepped && !is_ahead) begin
            adrl <= adrl + 8'd1;
            adrh <= adrh != (&adrl);
        end
        if (progress_sent) unsent <= 1'b0;
        if (bus_address == REG_GPIFADRH) begin
            if (bus_write) begin
                adrh <= bus_data[REG_GPIFADRH_GPIFA8];
                unsent <= 1'b1;
            end
        end
        if (bus_address == REG_GPIFADRL) begin
            if (bus_write) begin
                adrl <= bus_data;
                unsent <= 1'b1;
            end
        end
        if (reset) begin
            adrh <= 1'b0;
            adrl <= 8'd0;
            unsent <= 1'b1;
        end
    end
endmodule

// GPIFTCB3:0. The count stops at zero (TRM 10.4.3, 15.12.7).
module softfx2_transaction_count (
    // The core clock.
    input  wire clock,
    // RESET#.
    input  wire reset,
    // The CPU's MOVX accesses to registers.
    input  wire [15:0] bus_address,
    input  wire [7:0] bus_data,
    input  wire bus_write,
    input  wire bus_read,
    // The addressed byte of the count, or else zero.
    output reg  [7:0] answer,
    // The engine must be told to copy GPIFTCB0.
    output wire is_new,
    // `sent` must be for this message.
    input  wire progress_sent,
    input  wire [3:0] progress_waiting,
    input  wire progress_aborting,
    input  wire progress_is_silent,
    // One clock for each `counts`, in the core domain.
    input  wire has_counted,
    // IFCLK. The ports from here on are in its domain.
    input  wire interface_clock,
    // From the core.
    input  wire [3:0] message,
    // The engine moves a word at this edge.
    input  wire moves,
    // That lowers the count.
    output wire counts,
    // The count is zero.
    output wire expired
);
    localparam [3:0] MESSAGE_KIND_LOAD_COUNT = 4'd7;
    localparam [7:0] REG_GPIFTCB0_RESET = 8'd1;

    reg  [7:0] bytes_0 = 8'd0;
    reg  [7:0] bytes_1 = 8'd0;
    reg  [7:0] bytes_2 = 8'd0;
    reg  [7:0] bytes_3 = 8'd0;
    reg  unsent = 1'b0;
    reg  rest_is_zero = 1'b0;
    reg  [7:0] engine_byte = 8'd0;

    // One bit for each byte: it goes down at this edge.
    reg  [3:0] lowers;
    reg  [3:0] writes;

    wire rest_sync_synced;

    assign is_new = unsent;
    assign counts = moves && !expired;
    assign expired = rest_sync_synced && !(|engine_byte);

    always @* begin
        answer = 8'd0;
        if (bus_address == 16'hE6D1) answer = bytes_0;
        if (bus_address == 16'hE6D0) answer = bytes_1;
        if (bus_address == 16'hE6CF) answer = bytes_2;
        if (bus_address == 16'hE6CE) answer = bytes_3;
    end

    // What the engine counts before it has taken a new byte belongs to the old one.
    always @* begin
        lowers = {3'd0, has_counted && !unsent && (progress_waiting != MESSAGE_KIND_LOAD_COUNT)};
        lowers = {lowers[3:2], lowers[0] && !(|bytes_0), lowers[0]};
        lowers = {lowers[3], lowers[1] && !(|bytes_1), lowers[1:0]};
        lowers = {lowers[2] && !(|bytes_2), lowers[2:0]};
    end

    always @* begin
        writes = 4'd0;
        if (bus_address == 16'hE6D1) writes = {writes[3:1], bus_write};
        if (bus_address == 16'hE6D0) writes = {writes[3:2], bus_write, writes[0]};
        if (bus_address == 16'hE6CF) writes = {writes[3], bus_write, writes[1:0]};
        if (bus_address == 16'hE6CE) writes = {bus_write, writes[2:0]};
    end

    always @(posedge interface_clock) begin
        if (message == MESSAGE_KIND_LOAD_COUNT) engine_byte <= bytes_0;
        else if (counts) engine_byte <= engine_byte - 8'd1;
    end

    always @(posedge clock) begin
        if (reset) bytes_0 <= 8'd0;
        else if (writes[0]) bytes_0 <= bus_data;
        else if (lowers[0]) bytes_0 <= bytes_0 - 8'd1;
        if (reset) bytes_1 <= 8'd0;
        else if (writes[1]) bytes_1 <= bus_data;
        else if (lowers[1]) bytes_1 <= bytes_1 - 8'd1;
        if (reset) bytes_2 <= 8'd0;
        else if (writes[2]) bytes_2 <= bus_data;
        else if (lowers[2]) bytes_2 <= bytes_2 - 8'd1;
        if (reset) bytes_3 <= 8'd0;
        else if (writes[3]) bytes_3 <= bus_data;
        else if (lowers[3]) bytes_3 <= bytes_3 - 8'd1;
        rest_is_zero <= !(|bytes_1) && !(|bytes_2) && !(|bytes_3);
        unsent <= (unsent && !progress_sent) || writes[0];
        if (reset) begin
            bytes_0 <= REG_GPIFTCB0_RESET;
            unsent <= 1'b1;
        end
    end

    softfx2_synchronizer u_rest_sync (
        .clock(interface_clock),
        .raw(rest_is_zero),
        .synced(rest_sync_synced)
    );
endmodule

// Holds DONE, GPIFTRIG and the single-transaction data (TRM 10.4.1 to 10.4.5, 15.12.16).
//
// DONE falls here with the trigger, and rises only with the engine's last report. So firmware that
// polls it at once sees neither an old DONE nor old byte counts.
module softfx2_gpif_trigger (
    // The core clock.
    input  wire clock,
    // RESET#.
    input  wire reset,
    // IFCONFIG selects the GPIF. Leaving that mode aborts.
    input  wire enabled,
    // The CPU's MOVX accesses to registers.
    input  wire [15:0] bus_address,
    input  wire [7:0] bus_data,
    input  wire bus_write,
    input  wire bus_read,
    // GPIFIDLECS or the single-transaction data while that is addressed, or else zero.
    output reg  [7:0] answer,
    // The CPU's accesses to SFRs.
    input  wire [7:0] sfr_bus_address,
    input  wire [7:0] sfr_bus_data,
    input  wire sfr_bus_write,
    input  wire sfr_bus_read,
    input  wire sfr_bus_modify,
    // Likewise, and GPIFTRIG without its DONE bit.
    output reg  [7:0] sfr_answer,
    // GPIFIDLECS.IDLEDRV.
    input  wire idledrv,
    // What the engine last sampled. It stands still while DONE is set.
    input  wire [15:0] sampled,
    // In place before the engine has its trigger.
    output wire transaction_is_single,
    // Data comes in from the pins.
    output wire transaction_is_read,
    output wire [1:0] transaction_endpoint,
    // That endpoint's EPxGPIFFLGSEL.
    output wire [1:0] transaction_flag,
    // Its EPxGPIFPFSTOP.
    output wire transaction_stops_on_flag,
    // SGLDATH:L.
    output wire [15:0] transaction_data,
    // The DONE bit.
    output wire done,
    // The engine has yet to be told.
    output wire is_pending,
    // The engine must be locked out.
    output wire abort,
    // `sent` must be for the trigger's message.
    input  wire progress_sent,
    input  wire [3:0] progress_waiting,
    input  wire progress_aborting,
    input  wire progress_is_silent,
    // One clock, as the engine reports the end.
    input  wire has_finished
);
    localparam [15:0] REG_GPIFABORT = 16'hE6F5;
    localparam [15:0] REG_GPIFIDLECS = 16'hE6C1;
    localparam [15:0] REG_XGPIFSGLDATH = 16'hE6F0;
    localparam [15:0] REG_XGPIFSGLDATLNOX = 16'hE6F2;
    localparam [15:0] REG_XGPIFSGLDATLX = 16'hE6F1;
    localparam [7:0] SFR_GPIFSGLDATH = 8'hBD;
    localparam [7:0] SFR_GPIFSGLDATLNOX = 8'hBF;
    localparam [7:0] SFR_GPIFSGLDATLX = 8'hBE;
    localparam [7:0] SFR_GPIFTRIG = 8'hBB;
    localparam SFR_GPIFTRIG_EP = 0;
    localparam SFR_GPIFTRIG_RW = 2;

    reg  busy = 1'b0;
    reg  pending = 1'b0;
    reg  aborting = 1'b0;
    reg  is_single = 1'b0;
    reg  is_read = 1'b0;
    reg  [2:0] gpiftrig = 3'd0;
    reg  [7:0] sgldath = 8'd0;
    reg  [7:0] sgldatl = 8'd0;
    // For each endpoint: the two bits of EPxGPIFFLGSEL, and EPxGPIFPFSTOP.
    reg  [3:0] select_low = 4'd0;
    reg  [3:0] select_high = 4'd0;
    reg  [3:0] flag_stops = 4'd0;
    // Those of the transaction's endpoint, which keeps their multiplexers out of the engine's paths.
    reg  [1:0] flag = 2'd0;
    reg  stops_on_flag = 1'b0;

    // A single-transaction register has an address in each space.
    reg  [7:0] data;
    wire single_write;
    wire single_read;
    wire by_sfr;
    reg  by_register;
    wire may_start;

    assign transaction_is_single = is_single;
    assign transaction_is_read = is_read;
    assign transaction_endpoint = gpiftrig[SFR_GPIFTRIG_EP +: 2];
    assign transaction_flag = flag;
    assign transaction_stops_on_flag = stops_on_flag;
    assign transaction_data = {sgldath, sgldatl};
    assign done = !busy;
    assign is_pending = pending;
    assign abort = aborting;
    assign single_write = (bus_write && (bus_address == REG_XGPIFSGLDATLX))
            || (sfr_bus_write && (sfr_bus_address == SFR_GPIFSGLDATLX));
    assign single_read = (bus_read && (bus_address == REG_XGPIFSGLDATLX))
            || (sfr_bus_read && (sfr_bus_address == SFR_GPIFSGLDATLX));
    assign by_sfr = sfr_bus_write && (sfr_bus_address == SFR_GPIFTRIG);
    assign may_start = !busy && enabled;

    always @* begin
        case (bus_address)
            REG_GPIFIDLECS: answer = {done, 6'd0, idledrv};
            REG_XGPIFSGLDATH: answer = sampled[15:8];
            REG_XGPIFSGLDATLX: answer = sampled[7:0];
            REG_XGPIFSGLDATLNOX: answer = sampled[7:0];
            default: answer = 8'd0;
        endcase
    end

    always @* begin
        case (sfr_bus_address)
            SFR_GPIFTRIG: sfr_answer = {5'd0, gpiftrig};
            SFR_GPIFSGLDATH: sfr_answer = sampled[15:8];
            SFR_GPIFSGLDATLX: sfr_answer = sampled[7:0];
            SFR_GPIFSGLDATLNOX: sfr_answer = sampled[7:0];
            default: sfr_answer = 8'd0;
        endcase
    end

    always @* begin
        data = sfr_bus_data;
        if (bus_write) data = bus_data;
    end

    always @* begin
        by_register = 1'b0;
        if (bus_address == 16'hE6D4) by_register = bus_write || bus_read;
        if (bus_address == 16'hE6DC) by_register = bus_write || bus_read;
        if (bus_address == 16'hE6E4) by_register = bus_write || bus_read;
        if (bus_address == 16'hE6EC) by_register = bus_write || bus_read;
    end

    always @(posedge clock) begin
        flag <= {select_high[transaction_endpoint], select_low[transaction_endpoint]};
        stops_on_flag <= flag_stops[transaction_endpoint];
        if ((bus_write && (bus_address == REG_XGPIFSGLDATH))
                || (sfr_bus_write && (sfr_bus_address == SFR_GPIFSGLDATH))) sgldath <= data;
        if (single_write) sgldatl <= data;
        if (bus_write && (bus_address == 16'hE6D2)) begin
            select_low <= {select_low[3:1], bus_data[0]};
            select_high <= {select_high[3:1], bus_data[1]};
        end
        if (bus_write && (bus_address == 16'hE6D3)) flag_stops <= {flag_stops[3:1], bus_data[0]};
        if (bus_write && (bus_address == 16'hE6DA)) begin
            select_low <= {select_low[3:2], bus_data[0], select_low[0]};
            select_high <= {select_high[3:2], bus_data[1], select_high[0]};
        end
        if (bus_write && (bus_address == 16'hE6DB)) flag_stops <= {flag_stops[3:2], bus_data[0],
                flag_stops[0]};
        if (bus_write && (bus_address == 16'hE6E2)) begin
            select_low <= {select_low[3], bus_data[0], select_low[1:0]};
            select_high <= {select_high[3], bus_data[1], select_high[1:0]};
        end
        if (bus_write && (bus_address == 16'hE6E3)) flag_stops <= {flag_stops[3], bus_data[0],
                flag_stops[1:0]};
        if (bus_write && (bus_address == 16'hE6EA)) begin
            select_low <= {bus_data[0], select_low[2:0]};
            select_high <= {bus_data[1], select_high[2:0]};
        end
        if (bus_write && (bus_address == 16'hE6EB)) flag_stops <= {bus_data[0], flag_stops[2:0]};
        // EPxGPIFTRIG is at 0xE6D4, 0xE6DC, 0xE6E4 or 0xE6EC.
        if (by_sfr && !busy) gpiftrig <= sfr_bus_data[2:0];
        else if (by_register && may_start) gpiftrig <= {bus_read, bus_address[5], bus_address[3]};
        if (progress_sent) pending <= 1'b0;
        // An end that is reported during an abort is that of the aborted transaction.
        if (has_finished && !progress_aborting && !aborting) busy <= 1'b0;
        if (may_start && (by_sfr || by_register || single_read || single_write)) begin
            busy <= 1'b1;
            pending <= 1'b1;
            is_single <= single_read || single_write;
            is_read <= single_read || (by_register && bus_read) || (by_sfr && sfr_bus_data[SFR_GPIFTRIG_RW]);
        end
        aborting <= reset || (busy && (!enabled || (bus_write && (bus_address == REG_GPIFABORT))));
        if (aborting) begin
            busy <= 1'b0;
            pending <= 1'b0;
        end
        if (reset) begin
            gpiftrig <= 3'd0;
            sgldath <= 8'd0;
            sgldatl <= 8'd0;
            select_low <= 4'd0;
            select_high <= 4'd0;
            flag_stops <= 4'd0;
        end
    end
endmodule

// Holds both sets (TRM 15.12).
module softfx2_gpif_setting_registers (
    // The core clock.
    input  wire clock,
    // RESET#.
    input  wire reset,
    // The CPU's MOVX accesses to registers.
    input  wire [15:0] bus_address,
    input  wire [7:0] bus_data,
    input  wire bus_write,
    input  wire bus_read,
    // They show a write in the clock after it.
    output wire [7:0] settings_wfselect,
    output wire settings_idledrv,
    output reg  [7:0] settings_idlectl,
    output wire [7:0] settings_ctlcfg,
    output wire [7:0] settings_readycfg,
    output wire [1:0] settings_holdtime,
    // Likewise.
    output wire [7:0] flow_settings_state,
    output wire [7:0] flow_settings_function,
    output wire [7:0] flow_settings_eq0ctl,
    output wire [7:0] flow_settings_eq1ctl,
    output wire [7:0] flow_settings_holdoff,
    output wire [7:0] flow_settings_stb,
    output wire [1:0] flow_settings_stbedge,
    output wire [7:0] flow_settings_stbperiod
);
    localparam [15:0] REG_FLOWEQ0CTL = 16'hE6C8;
    localparam [15:0] REG_FLOWEQ1CTL = 16'hE6C9;
    localparam [15:0] REG_FLOWHOLDOFF = 16'hE6CA;
    localparam [7:0] REG_FLOWHOLDOFF_RESET = 8'h12;
    localparam [15:0] REG_FLOWLOGIC = 16'hE6C7;
    localparam [15:0] REG_FLOWSTATE = 16'hE6C6;
    localparam [15:0] REG_FLOWSTB = 16'hE6CB;
    localparam [15:0] REG_FLOWSTBEDGE = 16'hE6CC;
    localparam [1:0] REG_FLOWSTBEDGE_RESET = 2'd1;
    localparam [15:0] REG_FLOWSTBPERIOD = 16'hE6CD;
    localparam [7:0] REG_FLOWSTBPERIOD_RESET = 8'd2;
    localparam [7:0] REG_FLOWSTB_RESET = 8'h20;
    localparam [15:0] REG_GPIFCTLCFG = 16'hE6C3;
    localparam [15:0] REG_GPIFHOLDAMOUNT = 16'hE60C;
    localparam [15:0] REG_GPIFIDLECS = 16'hE6C1;
    localparam REG_GPIFIDLECS_IDLEDRV = 0;
    localparam [15:0] REG_GPIFIDLECTL = 16'hE6C2;
    localparam [7:0] REG_GPIFIDLECTL_RESET = 8'hFF;
    localparam [15:0] REG_GPIFREADYCFG = 16'hE6F3;
    localparam [15:0] REG_GPIFWFSELECT = 16'hE6C0;
    localparam [7:0] REG_GPIFWFSELECT_RESET = 8'hE4;

    // With `idlectl` inverted, so that CTL5:0 are high from power-up, before the PHY gives a clock.
    reg  [7:0] gpif_wfselect = 8'd0;
    reg  gpif_idledrv = 1'b0;
    reg  [7:0] gpif_idlectl = 8'd0;
    reg  [7:0] gpif_ctlcfg = 8'd0;
    reg  [7:0] gpif_readycfg = 8'd0;
    reg  [1:0] gpif_holdtime = 2'd0;
    reg  [7:0] flow_state = 8'd0;
    reg  [7:0] flow_function = 8'd0;
    reg  [7:0] flow_eq0ctl = 8'd0;
    reg  [7:0] flow_eq1ctl = 8'd0;
    reg  [7:0] flow_holdoff = 8'd0;
    reg  [7:0] flow_stb = 8'd0;
    reg  [1:0] flow_stbedge = 2'd0;
    reg  [7:0] flow_stbperiod = 8'd0;

    wire [7:0] data;

    assign settings_wfselect = gpif_wfselect;
    assign settings_idledrv = gpif_idledrv;
    assign settings_ctlcfg = gpif_ctlcfg;
    assign settings_readycfg = gpif_readycfg;
    assign settings_holdtime = gpif_holdtime;
    assign flow_settings_state = flow_state;
    assign flow_settings_function = flow_function;
    assign flow_settings_eq0ctl = flow_eq0ctl;
    assign flow_settings_eq1ctl = flow_eq1ctl;
    assign flow_settings_holdoff = flow_holdoff;
    assign flow_settings_stb = flow_stb;
    assign flow_settings_stbedge = flow_stbedge;
    assign flow_settings_stbperiod = flow_stbperiod;
    assign data = bus_data;

    always @* begin
        settings_idlectl = gpif_idlectl;
        settings_idlectl = ~gpif_idlectl;
    end

    always @(posedge clock) begin
        if (bus_write) begin
            case (bus_address)
                REG_GPIFWFSELECT: gpif_wfselect <= data;
                REG_GPIFIDLECS: gpif_idledrv <= data[REG_GPIFIDLECS_IDLEDRV];
                REG_GPIFIDLECTL: gpif_idlectl <= ~data;
                REG_GPIFCTLCFG: gpif_ctlcfg <= data;
                REG_GPIFREADYCFG: gpif_readycfg <= data;
                REG_GPIFHOLDAMOUNT: gpif_holdtime <= data[1:0];
                REG_FLOWSTATE: flow_state <= data;
                REG_FLOWLOGIC: flow_function <= data;
                REG_FLOWEQ0CTL: flow_eq0ctl <= data;
                REG_FLOWEQ1CTL: flow_eq1ctl <= data;
                REG_FLOWHOLDOFF: flow_holdoff <= data;
                REG_FLOWSTB: flow_stb <= data;
                REG_FLOWSTBEDGE: flow_stbedge <= data[1:0];
                REG_FLOWSTBPERIOD: flow_stbperiod <= data;
                default: ;
            endcase
        end
        if (reset) begin
            gpif_wfselect <= REG_GPIFWFSELECT_RESET;
            gpif_idledrv <= 1'b0;
            gpif_idlectl <= ~REG_GPIFIDLECTL_RESET;
            gpif_ctlcfg <= 8'd0;
            gpif_readycfg <= 8'd0;
            gpif_holdtime <= 2'd0;
            flow_state <= 8'd0;
            flow_function <= 8'd0;
            flow_eq0ctl <= 8'd0;
            flow_eq1ctl <= 8'd0;
            flow_holdoff <= REG_FLOWHOLDOFF_RESET;
            flow_stb <= REG_FLOWSTB_RESET;
            flow_stbedge <= REG_FLOWSTBEDGE_RESET;
            flow_stbperiod <= REG_FLOWSTBPERIOD_RESET;
        end
    end
endmodule

// Holds PINFLAGSAB, PINFLAGSCD, FIFOPINPOLAR and PORTACFG's choice for PA7 (TRM 9.2).
//
// In synchronous mode no register stands between the pins and the FIFOs, as on the silicon.
module softfx2_slave_fifo (
    // The core clock.
    input  wire clock,
    // RESET#.
    input  wire reset,
    // The CPU's MOVX accesses to registers.
    input  wire [15:0] bus_address,
    input  wire [7:0] bus_data,
    input  wire bus_write,
    input  wire bus_read,
    // IFCONFIG selects the slave FIFO.
    input  wire enabled,
    // IFCONFIG.ASYNC.
    input  wire asynchronous,
    // The pins of port A that it needs.
    output reg  [7:0] takes_a,
    // PA7 is FLAGD, and not SLCS#.
    output wire drives_flagd,
    // The pins of port A, unsynchronised.
    input  wire [7:0] port_a,
    // The pin, at its own polarity.
    input  wire slrd,
    // Likewise.
    input  wire slwr,
    // FD15:0.
    input  wire [15:0] data_in,
    // FLAGA to FLAGD.
    output reg  [3:0] flag_levels,
    // IFCLK. The ports from here on are in its domain.
    input  wire interface_clock,
    // What the master does to the FIFOs at the coming edge.
    // The endpoint whose next word to show.
    output wire [1:0] to_fifos_shown,
    // The endpoint of the strobes.
    output reg  [1:0] to_fifos_endpoint,
    // Take a word from an OUT endpoint.
    output reg  to_fifos_read,
    // Put FD into an IN endpoint.
    output reg  to_fifos_write,
    // Do so also if the SLWR pin is low, for bit 0, or high, for bit 1. The pin settles last.
    output reg  [1:0] to_fifos_write_at_level,
    output reg  to_fifos_packet_end,
    // The flags must keep their values.
    output reg  to_fifos_freezes_flags,
    // Write `earlier`, which FD had at the strobe, and not what it has now.
    output reg  to_fifos_uses_earlier,
    output wire [15:0] to_fifos_earlier,
    // What it finds there.
    input  wire [15:0] fifo_next_word,
    input  wire [3:0] fifo_has_room,
    input  wire [3:0] fifo_has_data,
    input  wire [15:0] fifo_moved_word,
    // The FIFOs' flags.
    input  wire [3:0] flags_full,
    input  wire [3:0] flags_empty,
    input  wire [3:0] flags_programmable,
    // What is wanted on FD.
    output wire to_fd_drives,
    // The FIFO's next word, and not `other`.
    output wire to_fd_shows_fifo,
    output wire [15:0] to_fd_other
);
    localparam [15:0] REG_FIFOPINPOLAR = 16'hE609;
    localparam REG_FIFOPINPOLAR_EF = 1;
    localparam REG_FIFOPINPOLAR_FF = 0;
    localparam REG_FIFOPINPOLAR_PKTEND = 5;
    localparam REG_FIFOPINPOLAR_SLOE = 4;
    localparam REG_FIFOPINPOLAR_SLRD = 3;
    localparam REG_FIFOPINPOLAR_SLWR = 2;
    localparam [15:0] REG_PINFLAGSAB = 16'hE602;
    localparam REG_PINFLAGSAB_FLAGA = 0;
    localparam REG_PINFLAGSAB_FLAGB = 4;
    localparam [15:0] REG_PINFLAGSCD = 16'hE603;
    localparam REG_PINFLAGSCD_FLAGC = 0;
    localparam REG_PINFLAGSCD_FLAGD = 4;
    localparam [15:0] REG_PORTACFG = 16'hE670;
    localparam REG_PORTACFG_FLAGD = 7;
    localparam REG_PORTACFG_SLCS = 6;
    localparam SLAVE_PIN_FIFOADR = 4;
    localparam SLAVE_PIN_PKTEND = 6;
    localparam SLAVE_PIN_SLCS = 7;
    localparam SLAVE_PIN_SLOE = 2;

    reg  [7:0] pinflagsab = 8'd0;
    reg  [7:0] pinflagscd = 8'd0;
    reg  [5:0] polarity = 6'd0;
    reg  has_flagd = 1'b0;
    reg  has_slcs = 1'b0;

    wire is_selected;
    wire controls_read;
    wire controls_write;
    wire controls_packet_end;
    wire [1:0] controls_address;

    wire [1:0] strobes_to_fifos_shown;
    wire [1:0] strobes_to_fifos_endpoint;
    wire strobes_to_fifos_read;
    wire strobes_to_fifos_write;
    wire [1:0] strobes_to_fifos_write_at_level;
    wire strobes_to_fifos_packet_end;
    wire strobes_to_fifos_freezes_flags;
    wire strobes_to_fifos_uses_earlier;
    wire [15:0] strobes_to_fifos_earlier;
    wire [15:0] strobes_data_out;
    wire [1:0] pins_0_index;
    wire pins_0_level;
    wire pins_1_level;
    wire pins_2_level;
    reg  [1:0] pins_3_index;
    wire pins_3_level;

    assign drives_flagd = has_flagd;
    assign to_fifos_shown = strobes_to_fifos_shown;
    assign to_fifos_earlier = strobes_to_fifos_earlier;
    assign to_fd_drives = is_selected && (port_a[SLAVE_PIN_SLOE] == polarity[REG_FIFOPINPOLAR_SLOE]);
    assign to_fd_shows_fifo = !asynchronous;
    assign to_fd_other = strobes_data_out;
    assign is_selected = enabled && !(has_slcs && port_a[SLAVE_PIN_SLCS]);
    assign controls_read = is_selected && (slrd == polarity[REG_FIFOPINPOLAR_SLRD]);
    assign controls_write = is_selected && (slwr == polarity[REG_FIFOPINPOLAR_SLWR]);
    assign controls_packet_end = is_selected
            && (port_a[SLAVE_PIN_PKTEND] == polarity[REG_FIFOPINPOLAR_PKTEND]);
    assign controls_address = port_a[SLAVE_PIN_FIFOADR +: 2];
    // FLAGD does not follow FIFOADR.
    assign pins_0_index = controls_address;

    always @* begin
        takes_a = 8'd0;
        if (enabled) takes_a = {has_flagd || has_slcs, 7'h74};
    end

    always @* begin
        flag_levels = 4'd0;
        flag_levels = {flag_levels[3:1], pins_0_level};
        flag_levels = {flag_levels[3:2], pins_1_level, flag_levels[0]};
        flag_levels = {flag_levels[3], pins_2_level, flag_levels[1:0]};
        flag_levels = {pins_3_level, flag_levels[2:0]};
    end

    always @* begin
        to_fifos_endpoint = strobes_to_fifos_endpoint;
        if (!asynchronous) to_fifos_endpoint = controls_address;
    end

    always @* begin
        to_fifos_read = strobes_to_fifos_read;
        if (!asynchronous) to_fifos_read = controls_read;
    end

    always @* begin
        to_fifos_write = strobes_to_fifos_write;
        if (!asynchronous) to_fifos_write = 1'b0;
    end

    always @* begin
        to_fifos_write_at_level = strobes_to_fifos_write_at_level;
        if (!asynchronous) begin
            if (is_selected) to_fifos_write_at_level = 2'd1 << polarity[REG_FIFOPINPOLAR_SLWR];
        end
    end

    always @* begin
        to_fifos_packet_end = strobes_to_fifos_packet_end;
        if (!asynchronous) to_fifos_packet_end = controls_packet_end;
    end

    always @* begin
        to_fifos_freezes_flags = strobes_to_fifos_freezes_flags;
        if (!asynchronous) to_fifos_freezes_flags = 1'b0;
    end

    always @* begin
        to_fifos_uses_earlier = strobes_to_fifos_uses_earlier;
        if (!asynchronous) to_fifos_uses_earlier = 1'b0;
    end

    always @* begin
        pins_3_index = controls_address;
        pins_3_index = 2'd0;
    end

    always @(posedge clock) begin
        if (bus_write) begin
            case (bus_address)
                REG_PINFLAGSAB: pinflagsab <= bus_data;
                REG_PINFLAGSCD: pinflagscd <= bus_data;
                REG_FIFOPINPOLAR: polarity <= bus_data[5:0];
                REG_PORTACFG: begin
                    has_flagd <= bus_data[REG_PORTACFG_FLAGD];
                    has_slcs <= bus_data[REG_PORTACFG_SLCS] && !bus_data[REG_PORTACFG_FLAGD];
                end
                default: ;
            endcase
        end
        if (reset) begin
            pinflagsab <= 8'd0;
            pinflagscd <= 8'd0;
            polarity <= 6'd0;
            has_flagd <= 1'b0;
            has_slcs <= 1'b0;
        end
    end

    softfx2_asynchronous_strobes u_strobes (
        .clock(interface_clock),
        .controls_read(controls_read),
        .controls_write(controls_write),
        .controls_packet_end(controls_packet_end),
        .controls_address(controls_address),
        .data_in(data_in),
        .fifo_next_word(fifo_next_word),
        .fifo_has_room(fifo_has_room),
        .fifo_has_data(fifo_has_data),
        .fifo_moved_word(fifo_moved_word),
        .to_fifos_shown(strobes_to_fifos_shown),
        .to_fifos_endpoint(strobes_to_fifos_endpoint),
        .to_fifos_read(strobes_to_fifos_read),
        .to_fifos_write(strobes_to_fifos_write),
        .to_fifos_write_at_level(strobes_to_fifos_write_at_level),
        .to_fifos_packet_end(strobes_to_fifos_packet_end),
        .to_fifos_freezes_flags(strobes_to_fifos_freezes_flags),
        .to_fifos_uses_earlier(strobes_to_fifos_uses_earlier),
        .to_fifos_earlier(strobes_to_fifos_earlier),
        .data_out(strobes_data_out)
    );

    softfx2_flag_pin #(
        .OWN_KIND(2'd1)
    ) u_pins_0 (
        .code(pinflagsab[REG_PINFLAGSAB_FLAGA +: 4]),
        .index(pins_0_index),
        .flags_full(flags_full),
        .flags_empty(flags_empty),
        .flags_programmable(flags_programmable),
        .empty_is_high(polarity[REG_FIFOPINPOLAR_EF]),
        .full_is_high(polarity[REG_FIFOPINPOLAR_FF]),
        .level(pins_0_level)
    );

    softfx2_flag_pin #(
        .OWN_KIND(2'd3)
    ) u_pins_1 (
        .code(pinflagsab[REG_PINFLAGSAB_FLAGB +: 4]),
        .index(controls_address),
        .flags_full(flags_full),
        .flags_empty(flags_empty),
        .flags_programmable(flags_programmable),
        .empty_is_high(polarity[REG_FIFOPINPOLAR_EF]),
        .full_is_high(polarity[REG_FIFOPINPOLAR_FF]),
        .level(pins_1_level)
    );

    softfx2_flag_pin #(
        .OWN_KIND(2'd2)
    ) u_pins_2 (
        .code(pinflagscd[REG_PINFLAGSCD_FLAGC +: 4]),
        .index(controls_address),
        .flags_full(flags_full),
        .flags_empty(flags_empty),
        .flags_programmable(flags_programmable),
        .empty_is_high(polarity[REG_FIFOPINPOLAR_EF]),
        .full_is_high(polarity[REG_FIFOPINPOLAR_FF]),
        .level(pins_2_level)
    );

    softfx2_flag_pin #(
        .OWN_KIND(2'd1)
    ) u_pins_3 (
        .code(pinflagscd[REG_PINFLAGSCD_FLAGD +: 4]),
        .index(pins_3_index),
        .flags_full(flags_full),
        .flags_empty(flags_empty),
        .flags_programmable(flags_programmable),
        .empty_is_high(polarity[REG_FIFOPINPOLAR_EF]),
        .full_is_high(polarity[REG_FIFOPINPOLAR_FF]),
        .level(pins_3_level)
    );
endmodule

// Shows a fixed flag, or one of the endpoint that FIFOADR names (TRM 9.2.4, 15.5.3).
module softfx2_flag_pin #(
    // What `INDEXED` means on this pin.
    parameter [1:0] OWN_KIND = 2'd0
) (
    // The flag's kind, and below it the endpoint.
    input  wire [3:0] code,
    // The endpoint to show if the kind is `INDEXED`.
    input  wire [1:0] index,
    // The FIFOs' flags.
    input  wire [3:0] flags_full,
    input  wire [3:0] flags_empty,
    input  wire [3:0] flags_programmable,
    // FIFOPINPOLAR.EF. The programmable flag has no polarity.
    input  wire empty_is_high,
    // FIFOPINPOLAR.FF.
    input  wire full_is_high,
    // Follows all of them combinationally.
    output wire level
);
    localparam [1:0] FLAG_KIND_EF = 2'd2;
    localparam [1:0] FLAG_KIND_FF = 2'd3;
    localparam [1:0] FLAG_KIND_INDEXED = 2'd0;

    reg  [1:0] kind;
    reg  [1:0] endpoint;
    // The flag of that kind of each endpoint.
    reg  [3:0] candidates;
    reg  is_active_high;

    // FIFOADR comes from a pin, so it chooses last.
    assign level = candidates[endpoint] == is_active_high;

    always @* begin
        kind = code[3:2];
        if (code[3:2] == FLAG_KIND_INDEXED) kind = OWN_KIND;
    end

    always @* begin
        endpoint = code[1:0];
        if (code[3:2] == FLAG_KIND_INDEXED) endpoint = index;
    end

    always @* begin
        candidates = flags_programmable;
        if (kind == FLAG_KIND_FF) candidates = flags_full;
        else if (kind == FLAG_KIND_EF) candidates = flags_empty;
    end

    always @* begin
        is_active_high = 1'b1;
        if (kind == FLAG_KIND_FF) is_active_high = full_is_high;
        else if (kind == FLAG_KIND_EF) is_active_high = empty_is_high;
    end
endmodule

// Turns each strobe into one access in the interface domain (TRM 9.2.9, 9.2.10).
//
// A word is taken from its FIFO soon after SLRD asserts, so that the next is ready in time.
module softfx2_asynchronous_strobes (
    // IFCLK.
    input  wire clock,
    // From the pins, at any time.
    input  wire controls_read,
    input  wire controls_write,
    input  wire controls_packet_end,
    input  wire [1:0] controls_address,
    // FD15:0.
    input  wire [15:0] data_in,
    // The addressed FIFO's next word, and which FIFOs have one.
    input  wire [15:0] fifo_next_word,
    input  wire [3:0] fifo_has_room,
    input  wire [3:0] fifo_has_data,
    input  wire [15:0] fifo_moved_word,
    // Two or three edges after the strobe's.
    // The endpoint whose next word to show.
    output wire [1:0] to_fifos_shown,
    // The endpoint of the strobes.
    output wire [1:0] to_fifos_endpoint,
    // Take a word from an OUT endpoint.
    output wire to_fifos_read,
    // Put FD into an IN endpoint.
    output wire to_fifos_write,
    // Do so also if the SLWR pin is low, for bit 0, or high, for bit 1. The pin settles last.
    output wire [1:0] to_fifos_write_at_level,
    output wire to_fifos_packet_end,
    // The flags must keep their values.
    output wire to_fifos_freezes_flags,
    // Write `earlier`, which FD had at the strobe, and not what it has now.
    output wire to_fifos_uses_earlier,
    output wire [15:0] to_fifos_earlier,
    // The word that was read last.
    output wire [15:0] data_out
);
    reg  [15:0] read_word = 16'd0;
    reg  had_word = 1'b0;
    reg  [15:0] written_word = 16'd0;
    reg  before_read = 1'b0;
    reg  before_write = 1'b0;
    reg  before_packet_end = 1'b0;
    reg  [1:0] before_address = 2'd0;
    // FIFOADR one edge late, and as it was during the strobe. It stands still whenever it is used.
    reg  [1:0] address = 2'd0;
    reg  [1:0] endpoint = 2'd0;

    wire sampled_synced_read;
    wire sampled_synced_write;
    wire sampled_synced_packet_end;
    wire [1:0] sampled_synced_address;

    assign to_fifos_shown = controls_address;
    assign to_fifos_endpoint = endpoint;
    assign to_fifos_read = sampled_synced_read && !before_read && had_word;
    assign to_fifos_write = before_write && !sampled_synced_write;
    assign to_fifos_write_at_level = 2'd0;
    assign to_fifos_packet_end = before_packet_end && !sampled_synced_packet_end;
    // On the silicon a read takes its word as the strobe ends, and the flags wait for that.
    assign to_fifos_freezes_flags = sampled_synced_read;
    assign to_fifos_uses_earlier = 1'b1;
    assign to_fifos_earlier = written_word;
    assign data_out = read_word;

    always @(posedge controls_read) begin
        read_word <= fifo_next_word;
        had_word <= fifo_has_data[controls_address];
    end

    always @(posedge clock) begin
        before_read <= sampled_synced_read;
        before_write <= sampled_synced_write;
        before_packet_end <= sampled_synced_packet_end;
        before_address <= sampled_synced_address;
        address <= controls_address;
        // These two act as they end, and FIFOADR may change 10 ns later.
        endpoint <= address;
        if (sampled_synced_write || sampled_synced_packet_end) endpoint <= sampled_synced_address;
    end

    always @(negedge controls_write) begin
        written_word <= data_in;
    end

    softfx2_synchronizer_4 u_sampled (
        .clock(clock),
        .raw({controls_address, controls_packet_end, controls_write, controls_read}),
        .synced({sampled_synced_address, sampled_synced_packet_end, sampled_synced_write,
                sampled_synced_read})
    );
endmodule

// Brings a signal into a clock domain, two edges late.
//
// Each bit resolves by itself, so a vector must be Gray-coded or hold unrelated bits.
module softfx2_synchronizer_4 (
    // The clock of the domain that receives the signal.
    input  wire clock,
    // From a pin, or straight from a flip-flop of another domain.
    input  wire [4:0] raw,
    // Zero until two edges have passed.
    output wire [4:0] synced
);
    (* async_reg = "true" *) reg [4:0] sync_first = 5'd0;
    (* async_reg = "true" *) reg [4:0] sync_second = 5'd0;

    `ifdef SOFTFX2_LATE_SYNCHRONIZERS
    // For simulation: a bit that has just changed is taken a clock late, at random.
    reg [4:0] raw_before = 5'd0;
    reg [31:0] dice = 32'd0;
    wire [4:0] taken = raw ^ ((raw ^ raw_before) & dice[4:0]);
    always @(posedge clock) begin
        raw_before <= raw;
        dice <= $random;
    end
    `else
    wire [4:0] taken = raw;
    `endif

    assign synced = sync_second;
    always @(posedge clock) begin
        sync_first <= taken;
        sync_second <= sync_first;
    end
endmodule

// Makes the interface domain's clock, which stands still in Ports mode unless the pin shows it
// (TRM 10.2.9, 15.5.2).
module softfx2_clock_select (
    // The core clock.
    input  wire clock,
    // 48 MHz at any phase.
    input  wire clk48,
    // IFCONFIG. A change takes effect once the old clock has been shut off.
    input  wire [7:0] ifconfig,
    // The IFCLK pin.
    input  wire pin_in,
    // The selected clock with IFCLKPOL, for that pin.
    output wire pin_out,
    // The pin is driven.
    output wire pin_oe,
    // IFCLK is made from `clk48`.
    output wire needs_clk48,
    // The selected clock.
    output wire interface_clock
);
    localparam IFCLK_EXTERNAL = 2;
    localparam [5:0] IFCLK_EXTERNAL_WAIT = 6'h25;
    localparam IFCLK_INTERNAL_30 = 0;
    localparam IFCLK_INTERNAL_48 = 1;
    localparam [5:0] IFCLK_INTERNAL_WAIT = 6'd7;
    localparam REG_IFCONFIG_IFCLKOE = 5;
    localparam REG_IFCONFIG_IFCLKPOL = 4;
    localparam REG_IFCONFIG_IFCLKSRC = 7;
    localparam REG_IFCONFIG_MHZ3048 = 6;

    // On the falling edge, so that its edges are clear of the core's. It runs only while chosen.
    reg  clk30 = 1'b0;
    // At most one source, which keeps its place until its gate is shut.
    reg  [3:0] chosen = 4'd0;
    reg  [3:0] enabled = 4'd0;
    reg  [5:0] wait_ = 6'd0;
    reg  forcing = 1'b0;
    // IFCLKPOL, which reaches the pin only while the clock stands still.
    reg  inverted = 1'b0;
    // IFCLKOE, likewise when it is set: a pin that is taken over in mid-pulse would show a runt.
    reg  shown = 1'b0;

    reg  [3:0] wanted;
    wire is_internal;
    wire shows_clock;
    wire polarity;
    reg  level;

    wire gates_0_open;
    wire gates_0_gated;
    wire gates_1_open;
    wire gates_1_gated;
    wire gates_2_open;
    wire gates_2_gated;
    wire gates_3_open;
    wire gates_3_gated;
    wire tree_buffered;
    wire bypass_clock_out;

    assign pin_out = level ^ inverted;
    assign pin_oe = shown;
    assign needs_clk48 = chosen[IFCLK_INTERNAL_48];
    assign interface_clock = bypass_clock_out;
    assign is_internal = ifconfig[REG_IFCONFIG_IFCLKSRC];
    assign shows_clock = is_internal && ifconfig[REG_IFCONFIG_IFCLKOE];
    assign polarity = ifconfig[REG_IFCONFIG_IFCLKPOL];

    always @* begin
        wanted = 4'd0;
        if (shows_clock || ifconfig[1]) wanted = {!is_internal && polarity, !is_internal && !polarity,
                is_internal && ifconfig[REG_IFCONFIG_MHZ3048], is_internal
                && !ifconfig[REG_IFCONFIG_MHZ3048]};
    end

    always @* begin
        level = 1'b0;
        level = level || gates_0_gated;
        level = level || gates_1_gated;
        level = level || gates_2_gated;
        level = level || gates_3_gated;
    end

    always @(posedge clock) begin
        shown <= shown && shows_clock;
        // A clock that has not shut its own gate by the end of the wait has stopped.
        forcing <= wait_ == 6'd1;
        // The level at rest comes first, so that the pin is not driven to the old one.
        if (|wait_) wait_ <= wait_ - 6'd1;
        else if (!(|enabled)) begin
            inverted <= polarity;
            if (inverted == polarity) begin
                enabled <= wanted;
                chosen <= wanted;
                shown <= shows_clock;
            end
        end else if ((enabled != wanted) || (inverted != polarity) || (shows_clock && !shown)) begin
            enabled <= 4'd0;
            wait_ <= IFCLK_INTERNAL_WAIT;
            if (|enabled[IFCLK_EXTERNAL +: 2]) wait_ <= IFCLK_EXTERNAL_WAIT;
        end
    end

    always @(negedge clock) begin
        clk30 <= !clk30 && chosen[IFCLK_INTERNAL_30];
    end

    softfx2_clock_gate u_gates_0 (
        .clock(clk30),
        .enable(enabled[0]),
        .force_shut(forcing),
        .open(gates_0_open),
        .gated(gates_0_gated)
    );

    softfx2_clock_gate u_gates_1 (
        .clock(clk48),
        .enable(enabled[1]),
        .force_shut(forcing),
        .open(gates_1_open),
        .gated(gates_1_gated)
    );

    softfx2_clock_gate_2 u_gates_2 (
        .clock(pin_in),
        .enable(enabled[2]),
        .force_shut(forcing),
        .open(gates_2_open),
        .gated(gates_2_gated)
    );

    softfx2_clock_gate_2 u_gates_3 (
        .clock(!pin_in),
        .enable(enabled[3]),
        .force_shut(forcing),
        .open(gates_3_open),
        .gated(gates_3_gated)
    );

    softfx2_clock_buffer u_tree (
        .raw(level),
        .buffered(tree_buffered)
    );

    softfx2_clock_bypass u_bypass (
        .selected(tree_buffered),
        .direct(pin_in),
        .clock_out(bypass_clock_out)
    );
endmodule

// A wire from `selected`, or with the macro `SOFTFX2_DIRECT_IFCLK` from `direct`.
//
// The selector and a second clock tree would make the chip's registers some 5 ns later than those
// of that logic, which then could not keep their hold times.
module softfx2_clock_bypass (
    // What firmware has chosen.
    input  wire selected,
    // The IFCLK pin.
    input  wire direct,
    // One of the two.
    output wire clock_out
);
    `ifdef SOFTFX2_DIRECT_IFCLK
    assign clock_out = direct;
    wire unused = selected;
    `else
    assign clock_out = selected;
    wire unused = direct;
    `endif
endmodule

// Puts a clock on a clock tree.
//
// The chip's is a wire, or else the module that the macro `SOFTFX2_CLOCK_BUFFER` names.
module softfx2_clock_buffer (
    // The clock, from logic.
    input  wire raw,
    // The same, on the tree.
    output wire buffered
);
    `ifdef SOFTFX2_CLOCK_BUFFER
    `SOFTFX2_CLOCK_BUFFER buffer (.raw(raw), .buffered(buffered));
    `else
    assign buffered = raw;
    `endif
endmodule

// One leg of a clock selector.
//
// The gate moves only while the clock is low. A clock that has stopped can never close its own
// gate, which is what `force_shut` is for.
module softfx2_clock_gate_2 (
    // The clock to gate.
    input  wire clock,
    // From any domain. The gate follows it two falling edges later.
    input  wire enable,
    // Closes the gate at once. Use it only on a clock that is not running.
    input  wire force_shut,
    // The gate is open.
    output wire open,
    // The clock while the gate is open, otherwise low.
    output wire gated
);
    (* async_reg = "true" *) reg sync_first = 1'b0;
    (* async_reg = "true" *) reg sync_second = 1'b0;

    wire late_clock;
    `ifdef SOFTFX2_CLOCK_BUFFER
    // The way through the clock tree makes the gate move well after the falling edge has passed it.
    `SOFTFX2_CLOCK_BUFFER buffer (.raw(clock), .buffered(late_clock));
    `else
    assign late_clock = clock;
    `endif
    assign gated = clock & sync_second;

    assign open = sync_second;
    always @(negedge late_clock or posedge force_shut)
        if (force_shut) begin
            sync_first <= 1'b0;
            sync_second <= 1'b0;
        end else begin
            sync_first <= enable;
            sync_second <= sync_first;
        end
endmodule

// One leg of a clock selector.
//
// The gate moves only while the clock is low. A clock that has stopped can never close its own
// gate, which is what `force_shut` is for.
module softfx2_clock_gate (
    // The clock to gate.
    input  wire clock,
    // From any domain. The gate follows it two falling edges later.
    input  wire enable,
    // Closes the gate at once. Use it only on a clock that is not running.
    input  wire force_shut,
    // The gate is open.
    output wire open,
    // The clock while the gate is open, otherwise low.
    output wire gated
);
    (* async_reg = "true" *) reg sync_first = 1'b0;
    (* async_reg = "true" *) reg sync_second = 1'b0;

    `ifdef SOFTFX2_CLOCK_BUFFER
    // Each edge is the change of one flip-flop, so no delay can make another.
    reg rose = 1'b0;
    reg fell = 1'b0;
    always @(posedge clock) rose <= rose ^ sync_second;
    always @(negedge clock) fell <= rose;
    assign gated = rose ^ fell;
    `else
    assign gated = clock & sync_second;
    `endif

    assign open = sync_second;
    always @(negedge clock or posedge force_shut)
        if (force_shut) begin
            sync_first <= 1'b0;
            sync_second <= 1'b0;
        end else begin
            sync_first <= enable;
            sync_second <= sync_first;
        end
endmodule

// The four large endpoints, in both clock domains (TRM 8.2, 9.3).
module softfx2_endpoints (
    // The core clock.
    input  wire clock,
    // RESET#, for at least eight clocks.
    input  wire reset,
    // The CPU's MOVX accesses to registers.
    input  wire [15:0] bus_address,
    input  wire [7:0] bus_data,
    input  wire bus_write,
    input  wire bus_read,
    // The addressed register if it is live and is one of these, or else zero.
    output wire [7:0] answer,
    // Likewise for the status registers, from the fifth clock of the MOVX.
    output wire [7:0] late_answer,
    // The CPU's accesses to SFRs.
    input  wire [7:0] sfr_bus_address,
    input  wire [7:0] sfr_bus_data,
    input  wire sfr_bus_write,
    input  wire sfr_bus_read,
    input  wire sfr_bus_modify,
    // The addressed SFR if it is one of these, or else zero.
    output wire [7:0] sfr_answer,
    // The MOVX in progress.
    input  wire movx_begins,
    input  wire movx_write,
    input  wire [15:0] movx_address,
    input  wire [7:0] movx_data,
    // With `movx.begins`: its address is in the window.
    input  wire in_window,
    // What it has read there, from its fifth clock.
    output wire [7:0] window_data,
    // The CPU must wait for a commit.
    output wire hold,
    // INT4IVEC.
    output wire [7:0] vector,
    // One clock, to set EXIF.6.
    output wire interrupt,
    // Some endpoint has WORDWIDE set.
    output wire any_wide,
    // The bus's speed.
    input  wire high_speed,
    // The SIE's transaction.
    input  wire [1:0] transfer_kind,
    input  wire [3:0] transfer_endpoint,
    input  wire transfer_begin,
    input  wire transfer_read,
    input  wire transfer_write,
    input  wire [7:0] transfer_data,
    input  wire [1:0] transfer_space,
    input  wire [15:0] transfer_address,
    input  wire [10:0] transfer_count,
    input  wire transfer_complete,
    input  wire transfer_refused,
    // For its token, without the toggle, the stall and NAKALL.
    // Without this the token is ignored.
    output wire offer_exists,
    output wire offer_isochronous,
    output wire offer_stalled,
    // There is a packet to send, or a buffer to fill.
    output wire offer_ready,
    // It is the last such buffer, and the endpoint is of a type that says NYET.
    output wire offer_last,
    // DATA1 is due.
    output wire offer_toggle,
    output wire [1:0] offer_space,
    output wire [15:0] offer_address,
    // The bytes to send, or the room in the buffer.
    output wire [10:0] offer_length,
    // The packets that the addressed endpoint has ready, up to 3.
    output wire [1:0] committed,
    // Valid in the clock after `transfer.read`.
    output wire [7:0] usb_byte,
    // FIFORESET.NAKALL.
    output wire nak_all,
    // From the GPIF's registers.
    input  wire [3:0] gpif_requests_message,
    input  wire gpif_requests_abort,
    input  wire gpif_requests_done,
    // To them.
    // The message is sent at this edge.
    output wire gpif_progress_sent,
    // The message that the interface has not taken yet, or `Nothing`.
    output wire [3:0] gpif_progress_waiting,
    // The engine is locked out.
    output wire gpif_progress_aborting,
    // IFCLK has stopped.
    output wire gpif_progress_is_silent,
    // `engine_events`, in the core domain and in order with the FIFOs' changes.
    // The transaction count went down.
    output wire gpif_events_counted,
    // INCAD.
    output wire gpif_events_stepped,
    // GINT.
    output wire gpif_events_interrupted,
    // The transaction is over.
    output wire gpif_events_finished,
    // IFCLK. The ports from here on are in its domain.
    input  wire interface_clock,
    // What the master does at the coming edge.
    input  wire [1:0] access_shown,
    input  wire [1:0] access_endpoint,
    input  wire access_read,
    input  wire access_write,
    input  wire access_packet_end,
    input  wire [15:0] access_data,
    input  wire access_freezes_flags,
    // What it finds.
    // Follows `shown` combinationally. An 8-bit endpoint has its byte in the lower half.
    output wire [15:0] fifo_answer_next_word,
    // The IN endpoints that would take a word.
    output wire [3:0] fifo_answer_has_room,
    // The OUT endpoints that would give one.
    output wire [3:0] fifo_answer_has_data,
    // The word that the access moves if it can, in either direction.
    output wire [15:0] fifo_answer_moved_word,
    // They show an access right after its edge.
    output wire [3:0] flags_full,
    output wire [3:0] flags_empty,
    output wire [3:0] flags_programmable,
    // To the GPIF's engine.
    // `Nothing`, but for one clock.
    output wire [3:0] engine_orders_message,
    // It may rise at any time.
    output wire engine_orders_is_locked,
    // What that does at the coming edge.
    input  wire engine_events_counted,
    input  wire engine_events_stepped,
    input  wire engine_events_interrupted,
    input  wire engine_events_finished
);
    wire [3:0] decoder_command_register;
    wire [1:0] decoder_command_endpoint;
    wire decoder_command_write;
    wire decoder_command_read;
    wire [3:0] registers_setups_valid;
    wire [3:0] registers_setups_is_in;
    wire [3:0] registers_setups_is_bulk;
    wire [3:0] registers_setups_is_isochronous;
    wire [3:0] registers_setups_is_large;
    wire [3:0] registers_setups_has_three;
    wire [3:0] registers_setups_has_four;
    wire [3:0] registers_setups_borrows_block;
    wire [3:0] registers_setups_wide;
    wire [3:0] registers_setups_auto_commits;
    wire [3:0] registers_setups_zero_length;
    wire [3:0] registers_setups_flags_early;
    wire [3:0] registers_setups_has_auto_length;
    wire [3:0] registers_setups_has_tiny_packets;
    wire [3:0] registers_changes_reshapes;
    wire [3:0] registers_changes_sets_autoout;
    wire [10:0] registers_auto_length;
    wire dispatcher_hold;
    wire dispatcher_takes_packet;
    wire dispatcher_pop;
    wire [3:0] dispatcher_lock_lock;
    wire [3:0] dispatcher_lock_clear;
    wire dispatcher_lock_abort_gpif;
    wire dispatcher_lock_prolong;
    wire [3:0] dispatcher_message_kind;
    wire [1:0] dispatcher_message_endpoint;
    wire [1:0] dispatcher_message_slot;
    wire dispatcher_message_is_tiny;
    wire dispatcher_message_is_odd;
    wire [14:0] dispatcher_message_bias;
    wire dispatcher_sends_for_gpif;
    wire [3:0] dispatcher_job_task;
    wire [1:0] dispatcher_job_endpoint;
    wire [1:0] dispatcher_order_endpoint;
    wire dispatcher_order_skips;
    wire dispatcher_order_sets_length;
    wire [10:0] dispatcher_order_length;
    wire dispatcher_order_reads_length;
    wire [1:0] dispatcher_report_endpoint;
    wire [1:0] dispatcher_report_slot;
    wire dispatcher_report_moved;
    wire dispatcher_report_is_word;
    wire dispatcher_report_closed;
    wire dispatcher_report_committed;
    wire dispatcher_report_answered;
    wire dispatcher_report_ended_open;
    wire [3:0] pipeline_backlog_to_visit;
    wire [3:0] pipeline_backlog_to_grant;
    wire pipeline_backlog_is_granting;
    wire [3:0] pipeline_backlog_to_clear;
    wire pipeline_update_is_due;
    wire [1:0] pipeline_update_endpoint;
    wire pipeline_update_is_reset;
    wire [1:0] pipeline_usb_slot;
    wire [2:0] pipeline_usb_block;
    wire [1:0] pipeline_usb_buffers;
    wire pipeline_usb_is_ready;
    wire [2:0] pipeline_window_block;
    wire pipeline_window_is_writable;
    wire [3:0] pipeline_lengths_buffer;
    wire pipeline_lengths_write;
    wire [10:0] pipeline_lengths_length;
    wire [3:0] pipeline_grant_kind;
    wire [1:0] pipeline_grant_endpoint;
    wire [1:0] pipeline_grant_slot;
    wire pipeline_grant_is_tiny;
    wire pipeline_grant_is_odd;
    wire [14:0] pipeline_grant_bias;
    wire [7:0] pipeline_late_answer;
    wire [7:0] pipeline_sfr_answer;
    wire [3:0] pipeline_flags_full;
    wire [3:0] pipeline_flags_empty;
    wire [3:0] pipeline_flags_programmable;
    wire [3:0] pipeline_comparisons_at_least;
    wire [3:0] pipeline_comparisons_counts_packets;
    wire [10:0] lengths_job_length;
    wire [10:0] lengths_usb_length;
    wire [10:0] lengths_fifo_length;
    wire [7:0] usb_port_answer;
    wire usb_port_nak_all;
    wire usb_port_offer_exists;
    wire usb_port_offer_isochronous;
    wire usb_port_offer_stalled;
    wire usb_port_offer_ready;
    wire usb_port_offer_last;
    wire usb_port_offer_toggle;
    wire [1:0] usb_port_offer_space;
    wire [15:0] usb_port_offer_address;
    wire [10:0] usb_port_offer_length;
    wire [1:0] usb_port_buffers;
    wire usb_port_access_read;
    wire usb_port_access_write;
    wire [11:0] usb_port_access_address;
    wire [7:0] usb_port_access_data;
    wire [3:0] usb_port_buffer;
    wire usb_port_packet_is_waiting;
    wire [1:0] usb_port_packet_endpoint;
    wire [7:0] window_data_2;
    wire window_access_read;
    wire window_access_write;
    wire [11:0] window_access_address;
    wire [7:0] window_access_data;
    wire [7:0] interrupts_answer;
    wire [7:0] interrupts_vector;
    wire interrupts_interrupt;
    wire [7:0] ram_usb_byte;
    wire ram_serves_cpu;
    wire [7:0] ram_cpu_byte;
    wire [15:0] ram_fetched;
    wire [15:0] ram_start_word;
    wire [3:0] crossing_status_in_mailbox;
    wire crossing_status_has_report;
    wire crossing_status_is_silent;
    wire crossing_status_has_waited;
    wire [1:0] crossing_report_endpoint;
    wire [1:0] crossing_report_slot;
    wire crossing_report_moved;
    wire crossing_report_is_word;
    wire crossing_report_closed;
    wire crossing_report_committed;
    wire crossing_report_answered;
    wire crossing_report_ended_open;
    wire crossing_gpif_events_counted;
    wire crossing_gpif_events_stepped;
    wire crossing_gpif_events_interrupted;
    wire crossing_gpif_events_finished;
    wire [3:0] crossing_locks_locked;
    wire [3:0] crossing_locks_cleared;
    wire crossing_locks_gpif;
    wire [3:0] crossing_delivered_kind;
    wire [1:0] crossing_delivered_endpoint;
    wire [1:0] crossing_delivered_slot;
    wire crossing_delivered_is_tiny;
    wire crossing_delivered_is_odd;
    wire [14:0] crossing_delivered_bias;
    wire [3:0] crossing_interface_locks_locked;
    wire [3:0] crossing_interface_locks_cleared;
    wire crossing_interface_locks_gpif;
    wire [3:0] fifos_buffer;
    wire fifos_postpones;
    wire [1:0] fifos_report_endpoint;
    wire [1:0] fifos_report_slot;
    wire fifos_report_moved;
    wire fifos_report_is_word;
    wire fifos_report_closed;
    wire fifos_report_committed;
    wire fifos_report_answered;
    wire fifos_report_ended_open;
    wire [3:0] fifos_warnings;
    wire [15:0] fifos_answer_next_word;
    wire [3:0] fifos_answer_has_room;
    wire [3:0] fifos_answer_has_data;
    wire [15:0] fifos_answer_moved_word;
    wire [3:0] fifos_flags_full;
    wire [3:0] fifos_flags_empty;
    wire [3:0] fifos_flags_programmable;
    wire fifos_word_read;
    wire [1:0] fifos_word_write;
    wire [10:0] fifos_word_address;
    wire [15:0] fifos_word_data;
    wire [3:0] fifos_word_start_word;
    wire [7:0] ecc_answer;

    assign answer = usb_port_answer | interrupts_answer | ecc_answer;
    assign late_answer = pipeline_late_answer;
    assign sfr_answer = pipeline_sfr_answer;
    assign window_data = window_data_2;
    assign hold = dispatcher_hold;
    assign vector = interrupts_vector;
    assign interrupt = interrupts_interrupt;
    assign any_wide = |registers_setups_wide;
    assign offer_exists = usb_port_offer_exists;
    assign offer_isochronous = usb_port_offer_isochronous;
    assign offer_stalled = usb_port_offer_stalled;
    assign offer_ready = usb_port_offer_ready;
    assign offer_last = usb_port_offer_last;
    assign offer_toggle = usb_port_offer_toggle;
    assign offer_space = usb_port_offer_space;
    assign offer_address = usb_port_offer_address;
    assign offer_length = usb_port_offer_length;
    assign committed = usb_port_buffers;
    assign usb_byte = ram_usb_byte;
    assign nak_all = usb_port_nak_all;
    assign gpif_progress_sent = dispatcher_sends_for_gpif;
    assign gpif_progress_waiting = crossing_status_in_mailbox;
    assign gpif_progress_aborting = crossing_locks_gpif;
    assign gpif_progress_is_silent = crossing_status_is_silent;
    assign gpif_events_counted = crossing_gpif_events_counted;
    assign gpif_events_stepped = crossing_gpif_events_stepped;
    assign gpif_events_interrupted = crossing_gpif_events_interrupted;
    assign gpif_events_finished = crossing_gpif_events_finished;
    assign fifo_answer_next_word = fifos_answer_next_word;
    assign fifo_answer_has_room = fifos_answer_has_room;
    assign fifo_answer_has_data = fifos_answer_has_data;
    assign fifo_answer_moved_word = fifos_answer_moved_word;
    assign flags_full = fifos_flags_full;
    assign flags_empty = fifos_flags_empty;
    assign flags_programmable = fifos_flags_programmable;
    assign engine_orders_message = crossing_delivered_kind;
    assign engine_orders_is_locked = crossing_interface_locks_gpif;

    softfx2_command_decoder #(
        .HAS_EP4_AND_EP8(1'b1)
    ) u_decoder (
        .clock(clock),
        .bus_address(bus_address),
        .bus_data(bus_data),
        .bus_write(bus_write),
        .bus_read(bus_read),
        .command_register(decoder_command_register),
        .command_endpoint(decoder_command_endpoint),
        .command_write(decoder_command_write),
        .command_read(decoder_command_read)
    );

    softfx2_setup_registers #(
        .HAS_EP4_AND_EP8(1'b1)
    ) u_registers (
        .clock(clock),
        .reset(reset),
        .command_register(decoder_command_register),
        .command_endpoint(decoder_command_endpoint),
        .command_write(decoder_command_write),
        .command_read(decoder_command_read),
        .data(bus_data),
        .setups_valid(registers_setups_valid),
        .setups_is_in(registers_setups_is_in),
        .setups_is_bulk(registers_setups_is_bulk),
        .setups_is_isochronous(registers_setups_is_isochronous),
        .setups_is_large(registers_setups_is_large),
        .setups_has_three(registers_setups_has_three),
        .setups_has_four(registers_setups_has_four),
        .setups_borrows_block(registers_setups_borrows_block),
        .setups_wide(registers_setups_wide),
        .setups_auto_commits(registers_setups_auto_commits),
        .setups_zero_length(registers_setups_zero_length),
        .setups_flags_early(registers_setups_flags_early),
        .setups_has_auto_length(registers_setups_has_auto_length),
        .setups_has_tiny_packets(registers_setups_has_tiny_packets),
        .changes_reshapes(registers_changes_reshapes),
        .changes_sets_autoout(registers_changes_sets_autoout),
        .addressed(access_endpoint),
        .auto_length(registers_auto_length)
    );

    softfx2_dispatcher u_dispatcher (
        .clock(clock),
        .reset(reset),
        .bus_address(bus_address),
        .bus_data(bus_data),
        .bus_write(bus_write),
        .bus_read(bus_read),
        .command_register(decoder_command_register),
        .command_endpoint(decoder_command_endpoint),
        .command_write(decoder_command_write),
        .command_read(decoder_command_read),
        .is_in(registers_setups_is_in),
        .changes_reshapes(registers_changes_reshapes),
        .changes_sets_autoout(registers_changes_sets_autoout),
        .hold(dispatcher_hold),
        .packet_is_waiting(usb_port_packet_is_waiting),
        .packet_endpoint(usb_port_packet_endpoint),
        .takes_packet(dispatcher_takes_packet),
        .crossing_in_mailbox(crossing_status_in_mailbox),
        .crossing_has_report(crossing_status_has_report),
        .crossing_is_silent(crossing_status_is_silent),
        .crossing_has_waited(crossing_status_has_waited),
        .oldest_endpoint(crossing_report_endpoint),
        .oldest_slot(crossing_report_slot),
        .oldest_moved(crossing_report_moved),
        .oldest_is_word(crossing_report_is_word),
        .oldest_closed(crossing_report_closed),
        .oldest_committed(crossing_report_committed),
        .oldest_answered(crossing_report_answered),
        .oldest_ended_open(crossing_report_ended_open),
        .pop(dispatcher_pop),
        .locks_locked(crossing_locks_locked),
        .locks_cleared(crossing_locks_cleared),
        .locks_gpif(crossing_locks_gpif),
        .lock_lock(dispatcher_lock_lock),
        .lock_clear(dispatcher_lock_clear),
        .lock_abort_gpif(dispatcher_lock_abort_gpif),
        .lock_prolong(dispatcher_lock_prolong),
        .message_kind(dispatcher_message_kind),
        .message_endpoint(dispatcher_message_endpoint),
        .message_slot(dispatcher_message_slot),
        .message_is_tiny(dispatcher_message_is_tiny),
        .message_is_odd(dispatcher_message_is_odd),
        .message_bias(dispatcher_message_bias),
        .abort_gpif(gpif_requests_abort),
        .gpif_message(gpif_requests_message),
        .sends_for_gpif(dispatcher_sends_for_gpif),
        .job_task(dispatcher_job_task),
        .job_endpoint(dispatcher_job_endpoint),
        .order_endpoint(dispatcher_order_endpoint),
        .order_skips(dispatcher_order_skips),
        .order_sets_length(dispatcher_order_sets_length),
        .order_length(dispatcher_order_length),
        .order_reads_length(dispatcher_order_reads_length),
        .report_endpoint(dispatcher_report_endpoint),
        .report_slot(dispatcher_report_slot),
        .report_moved(dispatcher_report_moved),
        .report_is_word(dispatcher_report_is_word),
        .report_closed(dispatcher_report_closed),
        .report_committed(dispatcher_report_committed),
        .report_answered(dispatcher_report_answered),
        .report_ended_open(dispatcher_report_ended_open),
        .backlog_to_visit(pipeline_backlog_to_visit),
        .backlog_to_grant(pipeline_backlog_to_grant),
        .backlog_is_granting(pipeline_backlog_is_granting),
        .backlog_to_clear(pipeline_backlog_to_clear),
        .grant_kind(pipeline_grant_kind),
        .grant_endpoint(pipeline_grant_endpoint),
        .grant_slot(pipeline_grant_slot),
        .grant_is_tiny(pipeline_grant_is_tiny),
        .grant_is_odd(pipeline_grant_is_odd),
        .grant_bias(pipeline_grant_bias)
    );

    softfx2_job_pipeline u_pipeline (
        .clock(clock),
        .reset(reset),
        .setups_valid(registers_setups_valid),
        .setups_is_in(registers_setups_is_in),
        .setups_is_bulk(registers_setups_is_bulk),
        .setups_is_isochronous(registers_setups_is_isochronous),
        .setups_is_large(registers_setups_is_large),
        .setups_has_three(registers_setups_has_three),
        .setups_has_four(registers_setups_has_four),
        .setups_borrows_block(registers_setups_borrows_block),
        .setups_wide(registers_setups_wide),
        .setups_auto_commits(registers_setups_auto_commits),
        .setups_zero_length(registers_setups_zero_length),
        .setups_flags_early(registers_setups_flags_early),
        .setups_has_auto_length(registers_setups_has_auto_length),
        .setups_has_tiny_packets(registers_setups_has_tiny_packets),
        .high_speed(high_speed),
        .job_task(dispatcher_job_task),
        .job_endpoint(dispatcher_job_endpoint),
        .order_endpoint(dispatcher_order_endpoint),
        .order_skips(dispatcher_order_skips),
        .order_sets_length(dispatcher_order_sets_length),
        .order_length(dispatcher_order_length),
        .order_reads_length(dispatcher_order_reads_length),
        .report_endpoint(dispatcher_report_endpoint),
        .report_slot(dispatcher_report_slot),
        .report_moved(dispatcher_report_moved),
        .report_is_word(dispatcher_report_is_word),
        .report_closed(dispatcher_report_closed),
        .report_committed(dispatcher_report_committed),
        .report_answered(dispatcher_report_answered),
        .report_ended_open(dispatcher_report_ended_open),
        .packet_length(transfer_count),
        .locks_locked(crossing_locks_locked),
        .locks_cleared(crossing_locks_cleared),
        .locks_gpif(crossing_locks_gpif),
        .backlog_to_visit(pipeline_backlog_to_visit),
        .backlog_to_grant(pipeline_backlog_to_grant),
        .backlog_is_granting(pipeline_backlog_is_granting),
        .backlog_to_clear(pipeline_backlog_to_clear),
        .update_is_due(pipeline_update_is_due),
        .update_endpoint(pipeline_update_endpoint),
        .update_is_reset(pipeline_update_is_reset),
        .usb_slot(pipeline_usb_slot),
        .usb_block(pipeline_usb_block),
        .usb_buffers(pipeline_usb_buffers),
        .usb_is_ready(pipeline_usb_is_ready),
        .window_block(pipeline_window_block),
        .window_is_writable(pipeline_window_is_writable),
        .lengths_buffer(pipeline_lengths_buffer),
        .lengths_write(pipeline_lengths_write),
        .lengths_length(pipeline_lengths_length),
        .length(lengths_job_length),
        .grant_kind(pipeline_grant_kind),
        .grant_endpoint(pipeline_grant_endpoint),
        .grant_slot(pipeline_grant_slot),
        .grant_is_tiny(pipeline_grant_is_tiny),
        .grant_is_odd(pipeline_grant_is_odd),
        .grant_bias(pipeline_grant_bias),
        .command_register(decoder_command_register),
        .command_endpoint(decoder_command_endpoint),
        .command_write(decoder_command_write),
        .command_read(decoder_command_read),
        .data(bus_data),
        .movx_begins(movx_begins),
        .late_answer(pipeline_late_answer),
        .sfr_address(sfr_bus_address),
        .sfr_answer(pipeline_sfr_answer),
        .flags_full(pipeline_flags_full),
        .flags_empty(pipeline_flags_empty),
        .flags_programmable(pipeline_flags_programmable),
        .comparisons_at_least(pipeline_comparisons_at_least),
        .comparisons_counts_packets(pipeline_comparisons_counts_packets),
        .warnings(fifos_warnings),
        .is_silent(crossing_status_is_silent)
    );

    softfx2_buffer_lengths u_lengths (
        .clock(clock),
        .manager_buffer(pipeline_lengths_buffer),
        .manager_write(pipeline_lengths_write),
        .manager_length(pipeline_lengths_length),
        .job_length(lengths_job_length),
        .usb_buffer(usb_port_buffer),
        .usb_length(lengths_usb_length),
        .fifo_buffer(fifos_buffer),
        .fifo_length(lengths_fifo_length)
    );

    softfx2_usb_port u_usb_port (
        .clock(clock),
        .reset(reset),
        .bus_address(bus_address),
        .bus_data(bus_data),
        .bus_write(bus_write),
        .bus_read(bus_read),
        .answer(usb_port_answer),
        .nak_all(usb_port_nak_all),
        .setups_valid(registers_setups_valid),
        .setups_is_in(registers_setups_is_in),
        .setups_is_bulk(registers_setups_is_bulk),
        .setups_is_isochronous(registers_setups_is_isochronous),
        .setups_is_large(registers_setups_is_large),
        .setups_has_three(registers_setups_has_three),
        .setups_has_four(registers_setups_has_four),
        .setups_borrows_block(registers_setups_borrows_block),
        .setups_wide(registers_setups_wide),
        .setups_auto_commits(registers_setups_auto_commits),
        .setups_zero_length(registers_setups_zero_length),
        .setups_flags_early(registers_setups_flags_early),
        .setups_has_auto_length(registers_setups_has_auto_length),
        .setups_has_tiny_packets(registers_setups_has_tiny_packets),
        .update_is_due(pipeline_update_is_due),
        .update_endpoint(pipeline_update_endpoint),
        .update_is_reset(pipeline_update_is_reset),
        .view_slot(pipeline_usb_slot),
        .view_block(pipeline_usb_block),
        .view_buffers(pipeline_usb_buffers),
        .view_is_ready(pipeline_usb_is_ready),
        .transfer_kind(transfer_kind),
        .transfer_endpoint(transfer_endpoint),
        .transfer_begin(transfer_begin),
        .transfer_read(transfer_read),
        .transfer_write(transfer_write),
        .transfer_data(transfer_data),
        .transfer_space(transfer_space),
        .transfer_address(transfer_address),
        .transfer_count(transfer_count),
        .transfer_complete(transfer_complete),
        .transfer_refused(transfer_refused),
        .offer_exists(usb_port_offer_exists),
        .offer_isochronous(usb_port_offer_isochronous),
        .offer_stalled(usb_port_offer_stalled),
        .offer_ready(usb_port_offer_ready),
        .offer_last(usb_port_offer_last),
        .offer_toggle(usb_port_offer_toggle),
        .offer_space(usb_port_offer_space),
        .offer_address(usb_port_offer_address),
        .offer_length(usb_port_offer_length),
        .buffers(usb_port_buffers),
        .access_read(usb_port_access_read),
        .access_write(usb_port_access_write),
        .access_address(usb_port_access_address),
        .access_data(usb_port_access_data),
        .buffer(usb_port_buffer),
        .length(lengths_usb_length),
        .packet_is_waiting(usb_port_packet_is_waiting),
        .packet_endpoint(usb_port_packet_endpoint),
        .packet_is_taken(dispatcher_takes_packet)
    );

    softfx2_window u_window (
        .clock(clock),
        .is_large(registers_setups_is_large),
        .update_is_due(pipeline_update_is_due),
        .update_endpoint(pipeline_update_endpoint),
        .update_is_reset(pipeline_update_is_reset),
        .view_block(pipeline_window_block),
        .view_is_writable(pipeline_window_is_writable),
        .movx_begins(movx_begins),
        .movx_write(movx_write),
        .movx_address(movx_address),
        .movx_data(movx_data),
        .in_window(in_window),
        .data(window_data_2),
        .access_read(window_access_read),
        .access_write(window_access_write),
        .access_address(window_access_address),
        .access_data(window_access_data),
        .served(ram_serves_cpu),
        .ram_data(ram_cpu_byte)
    );

    softfx2_fifo_interrupts #(
        .PRESENT(14'h3FFF)
    ) u_interrupts (
        .clock(clock),
        .reset(reset),
        .bus_address(bus_address),
        .bus_data(bus_data),
        .bus_write(bus_write),
        .bus_read(bus_read),
        .answer(interrupts_answer),
        .sfr_bus_address(sfr_bus_address),
        .sfr_bus_data(sfr_bus_data),
        .sfr_bus_write(sfr_bus_write),
        .sfr_bus_read(sfr_bus_read),
        .sfr_bus_modify(sfr_bus_modify),
        .flags_full(pipeline_flags_full),
        .flags_empty(pipeline_flags_empty),
        .flags_programmable(pipeline_flags_programmable),
        .gpif_done(gpif_requests_done),
        .gpif_waveform(crossing_gpif_events_interrupted),
        .vector(interrupts_vector),
        .interrupt(interrupts_interrupt)
    );

    softfx2_endpoint_ram u_ram (
        .clock(clock),
        .usb_read(usb_port_access_read),
        .usb_write(usb_port_access_write),
        .usb_address(usb_port_access_address),
        .usb_data(usb_port_access_data),
        .usb_byte(ram_usb_byte),
        .cpu_read(window_access_read),
        .cpu_write(window_access_write),
        .cpu_address(window_access_address),
        .cpu_data(window_access_data),
        .serves_cpu(ram_serves_cpu),
        .cpu_byte(ram_cpu_byte),
        .interface_clock(interface_clock),
        .word_read(fifos_word_read),
        .word_write(fifos_word_write),
        .word_address(fifos_word_address),
        .word_data(fifos_word_data),
        .word_start_word(fifos_word_start_word),
        .fetched(ram_fetched),
        .start_word(ram_start_word)
    );

    softfx2_crossing u_crossing (
        .clock(clock),
        .status_in_mailbox(crossing_status_in_mailbox),
        .status_has_report(crossing_status_has_report),
        .status_is_silent(crossing_status_is_silent),
        .status_has_waited(crossing_status_has_waited),
        .message_kind(dispatcher_message_kind),
        .message_endpoint(dispatcher_message_endpoint),
        .message_slot(dispatcher_message_slot),
        .message_is_tiny(dispatcher_message_is_tiny),
        .message_is_odd(dispatcher_message_is_odd),
        .message_bias(dispatcher_message_bias),
        .report_endpoint(crossing_report_endpoint),
        .report_slot(crossing_report_slot),
        .report_moved(crossing_report_moved),
        .report_is_word(crossing_report_is_word),
        .report_closed(crossing_report_closed),
        .report_committed(crossing_report_committed),
        .report_answered(crossing_report_answered),
        .report_ended_open(crossing_report_ended_open),
        .pop(dispatcher_pop),
        .gpif_events_counted(crossing_gpif_events_counted),
        .gpif_events_stepped(crossing_gpif_events_stepped),
        .gpif_events_interrupted(crossing_gpif_events_interrupted),
        .gpif_events_finished(crossing_gpif_events_finished),
        .lock_lock(dispatcher_lock_lock),
        .lock_clear(dispatcher_lock_clear),
        .lock_abort_gpif(dispatcher_lock_abort_gpif),
        .lock_prolong(dispatcher_lock_prolong),
        .locks_locked(crossing_locks_locked),
        .locks_cleared(crossing_locks_cleared),
        .locks_gpif(crossing_locks_gpif),
        .interface_clock(interface_clock),
        .delivered_kind(crossing_delivered_kind),
        .delivered_endpoint(crossing_delivered_endpoint),
        .delivered_slot(crossing_delivered_slot),
        .delivered_is_tiny(crossing_delivered_is_tiny),
        .delivered_is_odd(crossing_delivered_is_odd),
        .delivered_bias(crossing_delivered_bias),
        .postpone(fifos_postpones),
        .fifo_report_endpoint(fifos_report_endpoint),
        .fifo_report_slot(fifos_report_slot),
        .fifo_report_moved(fifos_report_moved),
        .fifo_report_is_word(fifos_report_is_word),
        .fifo_report_closed(fifos_report_closed),
        .fifo_report_committed(fifos_report_committed),
        .fifo_report_answered(fifos_report_answered),
        .fifo_report_ended_open(fifos_report_ended_open),
        .engine_events_counted(engine_events_counted),
        .engine_events_stepped(engine_events_stepped),
        .engine_events_interrupted(engine_events_interrupted),
        .engine_events_finished(engine_events_finished),
        .interface_locks_locked(crossing_interface_locks_locked),
        .interface_locks_cleared(crossing_interface_locks_cleared),
        .interface_locks_gpif(crossing_interface_locks_gpif)
    );

    softfx2_fifos u_fifos (
        .clock(interface_clock),
        .setups_valid(registers_setups_valid),
        .setups_is_in(registers_setups_is_in),
        .setups_is_bulk(registers_setups_is_bulk),
        .setups_is_isochronous(registers_setups_is_isochronous),
        .setups_is_large(registers_setups_is_large),
        .setups_has_three(registers_setups_has_three),
        .setups_has_four(registers_setups_has_four),
        .setups_borrows_block(registers_setups_borrows_block),
        .setups_wide(registers_setups_wide),
        .setups_auto_commits(registers_setups_auto_commits),
        .setups_zero_length(registers_setups_zero_length),
        .setups_flags_early(registers_setups_flags_early),
        .setups_has_auto_length(registers_setups_has_auto_length),
        .setups_has_tiny_packets(registers_setups_has_tiny_packets),
        .comparisons_at_least(pipeline_comparisons_at_least),
        .comparisons_counts_packets(pipeline_comparisons_counts_packets),
        .auto_length(registers_auto_length),
        .buffer(fifos_buffer),
        .length(lengths_fifo_length),
        .locks_locked(crossing_interface_locks_locked),
        .locks_cleared(crossing_interface_locks_cleared),
        .locks_gpif(crossing_interface_locks_gpif),
        .message_kind(crossing_delivered_kind),
        .message_endpoint(crossing_delivered_endpoint),
        .message_slot(crossing_delivered_slot),
        .message_is_tiny(crossing_delivered_is_tiny),
        .message_is_odd(crossing_delivered_is_odd),
        .message_bias(crossing_delivered_bias),
        .postpones(fifos_postpones),
        .report_endpoint(fifos_report_endpoint),
        .report_slot(fifos_report_slot),
        .report_moved(fifos_report_moved),
        .report_is_word(fifos_report_is_word),
        .report_closed(fifos_report_closed),
        .report_committed(fifos_report_committed),
        .report_answered(fifos_report_answered),
        .report_ended_open(fifos_report_ended_open),
        .warnings(fifos_warnings),
        .access_shown(access_shown),
        .access_endpoint(access_endpoint),
        .access_read(access_read),
        .access_write(access_write),
        .access_packet_end(access_packet_end),
        .access_data(access_data),
        .access_freezes_flags(access_freezes_flags),
        .answer_next_word(fifos_answer_next_word),
        .answer_has_room(fifos_answer_has_room),
        .answer_has_data(fifos_answer_has_data),
        .answer_moved_word(fifos_answer_moved_word),
        .flags_full(fifos_flags_full),
        .flags_empty(fifos_flags_empty),
        .flags_programmable(fifos_flags_programmable),
        .word_read(fifos_word_read),
        .word_write(fifos_word_write),
        .word_address(fifos_word_address),
        .word_data(fifos_word_data),
        .word_start_word(fifos_word_start_word),
        .fetched(ram_fetched),
        .start_word(ram_start_word)
    );

    softfx2_ecc u_ecc (
        .clock(clock),
        .reset(reset),
        .bus_address(bus_address),
        .bus_data(bus_data),
        .bus_write(bus_write),
        .bus_read(bus_read),
        .answer(ecc_answer),
        .interface_clock(interface_clock),
        .report_endpoint(fifos_report_endpoint),
        .report_slot(fifos_report_slot),
        .report_moved(fifos_report_moved),
        .report_is_word(fifos_report_is_word),
        .report_closed(fifos_report_closed),
        .report_committed(fifos_report_committed),
        .report_answered(fifos_report_answered),
        .report_ended_open(fifos_report_ended_open),
        .data(fifo_answer_moved_word)
    );
endmodule

// Gathers SmartMedia's parities in the interface domain (FX2LP data sheet, ECC Generation).
//
// A code reads 0 until its block is complete. From then on it stands still, and the core can read it.
module softfx2_ecc (
    // The core clock.
    input  wire clock,
    // RESET#.
    input  wire reset,
    // The CPU's MOVX accesses to registers.
    input  wire [15:0] bus_address,
    input  wire [7:0] bus_data,
    input  wire bus_write,
    input  wire bus_read,
    // The addressed byte of a code, or else zero.
    output reg  [7:0] answer,
    // IFCLK. The ports from here on are in its domain.
    input  wire interface_clock,
    // Tells what crosses the bus at this edge.
    input  wire [1:0] report_endpoint,
    input  wire [1:0] report_slot,
    input  wire report_moved,
    input  wire report_is_word,
    input  wire report_closed,
    input  wire report_committed,
    input  wire report_answered,
    input  wire report_ended_open,
    // That byte or word.
    input  wire [15:0] data
);
    localparam [15:0] REG_ECC1B0 = 16'hE62A;
    localparam [15:0] REG_ECC1B1 = 16'hE62B;
    localparam [15:0] REG_ECC1B2 = 16'hE62C;
    localparam [15:0] REG_ECC2B0 = 16'hE62D;
    localparam [15:0] REG_ECC2B1 = 16'hE62E;
    localparam [15:0] REG_ECC2B2 = 16'hE62F;
    localparam [15:0] REG_ECCCFG = 16'hE628;
    localparam REG_ECCCFG_ECCM = 0;
    localparam [15:0] REG_ECCRESET = 16'hE629;

    // ECCCFG.ECCM.
    reg  is_one_code = 1'b0;
    reg  restart = 1'b0;
    reg  started = 1'b0;
    reg  [1:0] seen_bytes = 2'd0;
    reg  [15:0] seen = 16'd0;
    reg  [9:0] count = 10'd0;
    // Of all bytes so far, and of the first 256.
    reg  [7:0] whole_lines = 8'd0;
    reg  [2:0] whole_columns = 3'd0;
    reg  whole_all = 1'b0;
    reg  [7:0] first_lines = 8'd0;
    reg  [2:0] first_columns = 3'd0;
    reg  first_all = 1'b0;
    // Whether each half is complete.
    reg  [1:0] complete = 2'd0;

    wire restarts;
    reg  [7:0] high;
    wire [7:0] folded;
    reg  [7:0] lines;
    wire at_first;
    wire at_second;
    wire has_first;
    wire has_second;
    reg  [7:0] code_lines;
    reg  [2:0] code_columns;
    reg  code_all;
    reg  [15:0] line_pairs;
    reg  [7:0] column_pairs;

    wire restarting_reset;
    wire [1:0] complete_sync_synced;
    wire restarting_sync_synced;

    assign restarts = bus_write && (bus_address == REG_ECCRESET);
    assign folded = seen[7:0] ^ high;
    // `whole` covers both halves, so the second alone is `whole` less the first.
    assign at_first = (bus_address >= REG_ECC1B0) && (bus_address <= REG_ECC1B2);
    assign at_second = (bus_address >= REG_ECC2B0) && (bus_address <= REG_ECC2B2);
    assign has_first = started && !restarting_sync_synced && complete_sync_synced[0];
    assign has_second = has_first && complete_sync_synced[1];

    always @* begin
        answer = 8'd0;
        if ((at_first && has_first && (has_second || !is_one_code))
                || (at_second && has_second && !is_one_code)) begin
            if ((bus_address == REG_ECC1B0) || (bus_address == REG_ECC2B0)) answer = ~line_pairs[15:8];
            else if ((bus_address == REG_ECC1B1) || (bus_address == REG_ECC2B1)) answer = ~line_pairs[7:0];
            else answer = ~column_pairs;
        end
    end

    always @* begin
        high = 8'd0;
        if (seen_bytes[1]) high = seen[15:8];
    end

    always @* begin
        lines = {7'd0, ^high};
        if (^folded) lines = lines ^ count[7:0];
    end

    always @* begin
        code_lines = first_lines;
        if (is_one_code) code_lines = whole_lines;
        else if (at_second) code_lines = first_lines ^ whole_lines;
    end

    always @* begin
        code_columns = first_columns;
        if (is_one_code) code_columns = whole_columns;
        else if (at_second) code_columns = first_columns ^ whole_columns;
    end

    always @* begin
        code_all = first_all;
        if (is_one_code) code_all = whole_all;
        else if (at_second) code_all = first_all ^ whole_all;
    end

    always @* begin
        line_pairs = 16'd0;
        line_pairs = {line_pairs[15:2], code_lines[0], code_lines[0] ^ code_all};
        line_pairs = {line_pairs[15:4], code_lines[1], code_lines[1] ^ code_all, line_pairs[1:0]};
        line_pairs = {line_pairs[15:6], code_lines[2], code_lines[2] ^ code_all, line_pairs[3:0]};
        line_pairs = {line_pairs[15:8], code_lines[3], code_lines[3] ^ code_all, line_pairs[5:0]};
        line_pairs = {line_pairs[15:10], code_lines[4], code_lines[4] ^ code_all, line_pairs[7:0]};
        line_pairs = {line_pairs[15:12], code_lines[5], code_lines[5] ^ code_all, line_pairs[9:0]};
        line_pairs = {line_pairs[15:14], code_lines[6], code_lines[6] ^ code_all, line_pairs[11:0]};
        line_pairs = {code_lines[7], code_lines[7] ^ code_all, line_pairs[13:0]};
    end

    // Lines 17:16. All of this reads inverted, and ECC2B2 has zeros in their place.
    always @* begin
        column_pairs = 8'd0;
        if (at_second) column_pairs = 8'd3;
        else if (is_one_code) column_pairs = {6'd0, first_all ^ whole_all, first_all};
        column_pairs = {column_pairs[7:4], code_columns[0], code_columns[0] ^ code_all, column_pairs[1:0]};
        column_pairs = {column_pairs[7:6], code_columns[1], code_columns[1] ^ code_all, column_pairs[3:0]};
        column_pairs = {code_columns[2], code_columns[2] ^ code_all, column_pairs[5:0]};
    end

    always @(posedge interface_clock) begin
        seen_bytes <= 2'd0;
        if (report_moved) seen_bytes <= {report_is_word, !report_is_word};
        seen <= data;
        if ((|seen_bytes) && !count[9]) begin
            count <= count + {8'd0, seen_bytes};
            whole_all <= whole_all ^ (^folded);
            whole_lines <= whole_lines ^ lines;
            whole_columns <= whole_columns ^ {^(folded & 8'hF0), ^(folded & 8'hCC), ^(folded & 8'hAA)};
        end
        if (!complete[0]) begin
            first_lines <= whole_lines;
            first_columns <= whole_columns;
            first_all <= whole_all;
        end
        complete <= {count[9], |count[9:8]};
        if (restarting_reset) begin
            count <= 10'd0;
            complete <= 2'd0;
            whole_all <= 1'b0;
            whole_lines <= 8'd0;
            whole_columns <= 3'd0;
        end
    end

    always @(posedge clock) begin
        restart <= restarts;
        started <= (started || restarts) && !reset;
        if (bus_write && (bus_address == REG_ECCCFG)) is_one_code <= bus_data[REG_ECCCFG_ECCM];
        if (reset) is_one_code <= 1'b0;
    end

    softfx2_reset_bridge u_restarting (
        .clock(interface_clock),
        .request(restart),
        .reset(restarting_reset)
    );

    softfx2_synchronizer_3 u_complete_sync (
        .clock(clock),
        .raw(complete),
        .synced(complete_sync_synced)
    );

    softfx2_synchronizer u_restarting_sync (
        .clock(clock),
        .raw(restarting_reset),
        .synced(restarting_sync_synced)
    );
endmodule

// Brings a signal into a clock domain, two edges late.
//
// Each bit resolves by itself, so a vector must be Gray-coded or hold unrelated bits.
module softfx2_synchronizer_3 (
    // The clock of the domain that receives the signal.
    input  wire clock,
    // From a pin, or straight from a flip-flop of another domain.
    input  wire [1:0] raw,
    // Zero until two edges have passed.
    output wire [1:0] synced
);
    (* async_reg = "true" *) reg [1:0] sync_first = 2'd0;
    (* async_reg = "true" *) reg [1:0] sync_second = 2'd0;

    `ifdef SOFTFX2_LATE_SYNCHRONIZERS
    // For simulation: a bit that has just changed is taken a clock late, at random.
    reg [1:0] raw_before = 2'd0;
    reg [31:0] dice = 32'd0;
    wire [1:0] taken = raw ^ ((raw ^ raw_before) & dice[1:0]);
    always @(posedge clock) begin
        raw_before <= raw;
        dice <= $random;
    end
    `else
    wire [1:0] taken = raw;
    `endif

    assign synced = sync_second;
    always @(posedge clock) begin
        sync_first <= taken;
        sync_second <= sync_first;
    end
endmodule

// Serves one master from the buffers that the core has granted (TRM 9.2).
module softfx2_fifos (
    // IFCLK.
    input  wire clock,
    // The endpoints' settings, from the core domain.
    input  wire [3:0] setups_valid,
    input  wire [3:0] setups_is_in,
    input  wire [3:0] setups_is_bulk,
    input  wire [3:0] setups_is_isochronous,
    input  wire [3:0] setups_is_large,
    input  wire [3:0] setups_has_three,
    input  wire [3:0] setups_has_four,
    input  wire [3:0] setups_borrows_block,
    input  wire [3:0] setups_wide,
    input  wire [3:0] setups_auto_commits,
    input  wire [3:0] setups_zero_length,
    input  wire [3:0] setups_flags_early,
    input  wire [3:0] setups_has_auto_length,
    input  wire [3:0] setups_has_tiny_packets,
    // Likewise for the programmable flags.
    input  wire [3:0] comparisons_at_least,
    input  wire [3:0] comparisons_counts_packets,
    // The addressed endpoint's AUTOINLEN.
    input  wire [10:0] auto_length,
    // That endpoint and its open buffer's slot.
    output wire [3:0] buffer,
    // That buffer's length.
    input  wire [10:0] length,
    // They may rise at any time.
    input  wire [3:0] locks_locked,
    input  wire [3:0] locks_cleared,
    input  wire locks_gpif,
    // From the core.
    input  wire [3:0] message_kind,
    input  wire [1:0] message_endpoint,
    input  wire [1:0] message_slot,
    input  wire message_is_tiny,
    input  wire message_is_odd,
    input  wire [14:0] message_bias,
    // The message must come again in the next clock.
    output wire postpones,
    // What happens at this edge, for the core.
    // The one that the master addressed.
    output wire [1:0] report_endpoint,
    // Its open buffer.
    output wire [1:0] report_slot,
    // The master made a transfer.
    output wire report_moved,
    // That was of two bytes.
    output wire report_is_word,
    // The FIFO is done with that buffer.
    output wire report_closed,
    // PKTEND committed the oldest closed buffer.
    output wire report_committed,
    // After all that, a FIFO has acted on firmware's end of a packet. It may be another FIFO.
    output reg  report_answered,
    // The packet was the one in its open buffer.
    output reg  report_ended_open,
    // For the core, from flip-flops: INFM1 or OEP1 is set, and its flag is up.
    output reg  [3:0] warnings,
    // What the master does at the coming edge.
    input  wire [1:0] access_shown,
    input  wire [1:0] access_endpoint,
    input  wire access_read,
    input  wire access_write,
    input  wire access_packet_end,
    input  wire [15:0] access_data,
    input  wire access_freezes_flags,
    // What it finds.
    // Follows `shown` combinationally. An 8-bit endpoint has its byte in the lower half.
    output wire [15:0] answer_next_word,
    // The IN endpoints that would take a word.
    output wire [3:0] answer_has_room,
    // The OUT endpoints that would give one.
    output wire [3:0] answer_has_data,
    // The word that the access moves if it can, in either direction.
    output reg  [15:0] answer_moved_word,
    // They show an access right after its edge.
    output reg  [3:0] flags_full,
    output reg  [3:0] flags_empty,
    output reg  [3:0] flags_programmable,
    // To the endpoint RAM.
    output wire word_read,
    // One bit for each lane.
    output wire [1:0] word_write,
    output wire [10:0] word_address,
    output wire [15:0] word_data,
    // A block in bits 3:1, and which of its first two words to show.
    output reg  [3:0] word_start_word,
    // What it has read.
    input  wire [15:0] fetched,
    // The word that `word.start_word` names.
    input  wire [15:0] start_word
);
    reg  target_is_enabled;
    reg  target_is_open;
    reg  [1:0] target_slot;
    reg  [2:0] target_block;
    reg  [1:0] target_low_offset;
    reg  target_is_past_start;
    reg  target_has_held;
    reg  shown_is_enabled;
    reg  shown_is_open;
    reg  [1:0] shown_slot;
    reg  [2:0] shown_block;
    reg  [1:0] shown_low_offset;
    reg  shown_is_past_start;
    reg  shown_has_held;
    reg  [3:0] ready;
    reg  is_asked;

    wire each_0_place_is_enabled;
    wire each_0_place_is_open;
    wire [1:0] each_0_place_slot;
    wire [2:0] each_0_place_block;
    wire [1:0] each_0_place_low_offset;
    wire each_0_place_is_past_start;
    wire each_0_place_has_held;
    wire each_0_is_ready;
    wire each_0_is_asked;
    wire each_0_ends_open;
    wire each_0_full;
    wire each_0_empty;
    wire each_0_programmable;
    wire each_0_warning;
    wire each_1_place_is_enabled;
    wire each_1_place_is_open;
    wire [1:0] each_1_place_slot;
    wire [2:0] each_1_place_block;
    wire [1:0] each_1_place_low_offset;
    wire each_1_place_is_past_start;
    wire each_1_place_has_held;
    wire each_1_is_ready;
    wire each_1_is_asked;
    wire each_1_ends_open;
    wire each_1_full;
    wire each_1_empty;
    wire each_1_programmable;
    wire each_1_warning;
    wire each_2_place_is_enabled;
    wire each_2_place_is_open;
    wire [1:0] each_2_place_slot;
    wire [2:0] each_2_place_block;
    wire [1:0] each_2_place_low_offset;
    wire each_2_place_is_past_start;
    wire each_2_place_has_held;
    wire each_2_is_ready;
    wire each_2_is_asked;
    wire each_2_ends_open;
    wire each_2_full;
    wire each_2_empty;
    wire each_2_programmable;
    wire each_2_warning;
    wire each_3_place_is_enabled;
    wire each_3_place_is_open;
    wire [1:0] each_3_place_slot;
    wire [2:0] each_3_place_block;
    wire [1:0] each_3_place_low_offset;
    wire each_3_place_is_past_start;
    wire each_3_place_has_held;
    wire each_3_is_ready;
    wire each_3_is_asked;
    wire each_3_ends_open;
    wire each_3_full;
    wire each_3_empty;
    wire each_3_programmable;
    wire each_3_warning;
    wire addressed_setup_valid;
    wire addressed_setup_is_in;
    wire addressed_setup_is_bulk;
    wire addressed_setup_is_isochronous;
    wire addressed_setup_is_large;
    wire [3:0] addressed_setup_slots;
    wire addressed_setup_borrows_block;
    wire addressed_setup_wide;
    wire addressed_setup_auto_commits;
    wire addressed_setup_zero_length;
    wire addressed_setup_flags_early;
    wire addressed_setup_has_auto_length;
    wire addressed_setup_has_tiny_packets;
    wire mover_step_moves_two;
    wire [1:0] mover_step_low_offset;
    wire mover_step_leaves_group;
    wire mover_step_next_is_last;
    wire mover_step_closes_if_moved;
    wire mover_step_closes_anyway;
    wire mover_step_holds;
    wire mover_step_releases;
    wire [1:0] mover_report_endpoint;
    wire [1:0] mover_report_slot;
    wire mover_report_moved;
    wire mover_report_is_word;
    wire mover_report_closed;
    wire mover_report_committed;
    wire mover_report_answered;
    wire mover_report_ended_open;
    wire mover_word_read;
    wire [1:0] mover_word_write;
    wire [10:0] mover_word_address;
    wire [15:0] mover_word_data;
    wire [3:0] mover_word_start_word;
    wire [3:0] read_ahead_start_address;
    wire [15:0] read_ahead_next_word;

    assign buffer = {access_endpoint, target_slot};
    // If the master ends a packet at the edge at which firmware would, the master is first.
    // Whatever the FIFO does for firmware at that edge, it does for the master anyway.
    assign postpones = is_asked && (message_endpoint == access_endpoint)
            && (mover_report_closed || mover_report_committed);
    assign report_endpoint = mover_report_endpoint;
    assign report_slot = mover_report_slot;
    assign report_moved = mover_report_moved;
    assign report_is_word = mover_report_is_word;
    assign report_closed = mover_report_closed;
    assign report_committed = mover_report_committed;
    assign answer_next_word = read_ahead_next_word;
    assign answer_has_room = ready & setups_is_in;
    assign answer_has_data = ready & ~setups_is_in;
    assign word_read = mover_word_read;
    assign word_write = mover_word_write;
    assign word_address = mover_word_address;
    assign word_data = mover_word_data;

    always @* begin
        report_answered = mover_report_answered;
        report_answered = is_asked && !postpones;
    end

    always @* begin
        report_ended_open = mover_report_ended_open;
        report_ended_open = report_ended_open || each_0_ends_open;
        report_ended_open = report_ended_open || each_1_ends_open;
        report_ended_open = report_ended_open || each_2_ends_open;
        report_ended_open = report_ended_open || each_3_ends_open;
    end

    always @* begin
        warnings = 4'd0;
        warnings = {warnings[3:1], each_0_warning};
        warnings = {warnings[3:2], each_1_warning, warnings[0]};
        warnings = {warnings[3], each_2_warning, warnings[1:0]};
        warnings = {each_3_warning, warnings[2:0]};
    end

    always @* begin
        answer_moved_word = answer_next_word;
        if (addressed_setup_is_in) answer_moved_word = access_data;
    end

    always @* begin
        flags_full = 4'd0;
        flags_full = {flags_full[3:1], each_0_full};
        flags_full = {flags_full[3:2], each_1_full, flags_full[0]};
        flags_full = {flags_full[3], each_2_full, flags_full[1:0]};
        flags_full = {each_3_full, flags_full[2:0]};
    end

    always @* begin
        flags_empty = 4'd0;
        flags_empty = {flags_empty[3:1], each_0_empty};
        flags_empty = {flags_empty[3:2], each_1_empty, flags_empty[0]};
        flags_empty = {flags_empty[3], each_2_empty, flags_empty[1:0]};
        flags_empty = {each_3_empty, flags_empty[2:0]};
    end

    always @* begin
        flags_programmable = 4'd0;
        flags_programmable = {flags_programmable[3:1], each_0_programmable};
        flags_programmable = {flags_programmable[3:2], each_1_programmable, flags_programmable[0]};
        flags_programmable = {flags_programmable[3], each_2_programmable, flags_programmable[1:0]};
        flags_programmable = {each_3_programmable, flags_programmable[2:0]};
    end

    always @* begin
        word_start_word = mover_word_start_word;
        word_start_word = read_ahead_start_address;
    end

    always @* begin
        case (access_endpoint)
            2'd0: target_is_enabled = each_0_place_is_enabled;
            2'd1: target_is_enabled = each_1_place_is_enabled;
            2'd2: target_is_enabled = each_2_place_is_enabled;
            default: target_is_enabled = each_3_place_is_enabled;
        endcase
    end

    always @* begin
        case (access_endpoint)
            2'd0: target_is_open = each_0_place_is_open;
            2'd1: target_is_open = each_1_place_is_open;
            2'd2: target_is_open = each_2_place_is_open;
            default: target_is_open = each_3_place_is_open;
        endcase
    end

    always @* begin
        case (access_endpoint)
            2'd0: target_slot = each_0_place_slot;
            2'd1: target_slot = each_1_place_slot;
            2'd2: target_slot = each_2_place_slot;
            default: target_slot = each_3_place_slot;
        endcase
    end

    always @* begin
        case (access_endpoint)
            2'd0: target_block = each_0_place_block;
            2'd1: target_block = each_1_place_block;
            2'd2: target_block = each_2_place_block;
            default: target_block = each_3_place_block;
        endcase
    end

    always @* begin
        case (access_endpoint)
            2'd0: target_low_offset = each_0_place_low_offset;
            2'd1: target_low_offset = each_1_place_low_offset;
            2'd2: target_low_offset = each_2_place_low_offset;
            default: target_low_offset = each_3_place_low_offset;
        endcase
    end

    always @* begin
        case (access_endpoint)
            2'd0: target_is_past_start = each_0_place_is_past_start;
            2'd1: target_is_past_start = each_1_place_is_past_start;
            2'd2: target_is_past_start = each_2_place_is_past_start;
            default: target_is_past_start = each_3_place_is_past_start;
        endcase
    end

    always @* begin
        case (access_endpoint)
            2'd0: target_has_held = each_0_place_has_held;
            2'd1: target_has_held = each_1_place_has_held;
            2'd2: target_has_held = each_2_place_has_held;
            default: target_has_held = each_3_place_has_held;
        endcase
    end

    // Two choices in a row fit one wide LUT, which FD's path needs. A `match` would not.
    always @* begin
        shown_is_enabled = each_0_place_is_enabled;
        if (access_shown[1]) begin
            shown_is_enabled = each_2_place_is_enabled;
            if (access_shown[0]) shown_is_enabled = each_3_place_is_enabled;
        end else if (access_shown[0]) shown_is_enabled = each_1_place_is_enabled;
    end

    always @* begin
        shown_is_open = each_0_place_is_open;
        if (access_shown[1]) begin
            shown_is_open = each_2_place_is_open;
            if (access_shown[0]) shown_is_open = each_3_place_is_open;
        end else if (access_shown[0]) shown_is_open = each_1_place_is_open;
    end

    always @* begin
        shown_slot = each_0_place_slot;
        if (access_shown[1]) begin
            shown_slot = each_2_place_slot;
            if (access_shown[0]) shown_slot = each_3_place_slot;
        end else if (access_shown[0]) shown_slot = each_1_place_slot;
    end

    always @* begin
        shown_block = each_0_place_block;
        if (access_shown[1]) begin
            shown_block = each_2_place_block;
            if (access_shown[0]) shown_block = each_3_place_block;
        end else if (access_shown[0]) shown_block = each_1_place_block;
    end

    always @* begin
        shown_low_offset = each_0_place_low_offset;
        if (access_shown[1]) begin
            shown_low_offset = each_2_place_low_offset;
            if (access_shown[0]) shown_low_offset = each_3_place_low_offset;
        end else if (access_shown[0]) shown_low_offset = each_1_place_low_offset;
    end

    always @* begin
        shown_is_past_start = each_0_place_is_past_start;
        if (access_shown[1]) begin
            shown_is_past_start = each_2_place_is_past_start;
            if (access_shown[0]) shown_is_past_start = each_3_place_is_past_start;
        end else if (access_shown[0]) shown_is_past_start = each_1_place_is_past_start;
    end

    always @* begin
        shown_has_held = each_0_place_has_held;
        if (access_shown[1]) begin
            shown_has_held = each_2_place_has_held;
            if (access_shown[0]) shown_has_held = each_3_place_has_held;
        end else if (access_shown[0]) shown_has_held = each_1_place_has_held;
    end

    always @* begin
        ready = 4'd0;
        ready = {ready[3:1], each_0_is_ready};
        ready = {ready[3:2], each_1_is_ready, ready[0]};
        ready = {ready[3], each_2_is_ready, ready[1:0]};
        ready = {each_3_is_ready, ready[2:0]};
    end

    always @* begin
        is_asked = 1'b0;
        is_asked = is_asked || each_0_is_asked;
        is_asked = is_asked || each_1_is_asked;
        is_asked = is_asked || each_2_is_asked;
        is_asked = is_asked || each_3_is_asked;
    end

    softfx2_fifo #(
        .ENDPOINT(2'd0),
        .POSSIBLE_SLOTS(4'hF)
    ) u_each_0 (
        .clock(clock),
        .setups_valid(setups_valid),
        .setups_is_in(setups_is_in),
        .setups_is_bulk(setups_is_bulk),
        .setups_is_isochronous(setups_is_isochronous),
        .setups_is_large(setups_is_large),
        .setups_has_three(setups_has_three),
        .setups_has_four(setups_has_four),
        .setups_borrows_block(setups_borrows_block),
        .setups_wide(setups_wide),
        .setups_auto_commits(setups_auto_commits),
        .setups_zero_length(setups_zero_length),
        .setups_flags_early(setups_flags_early),
        .setups_has_auto_length(setups_has_auto_length),
        .setups_has_tiny_packets(setups_has_tiny_packets),
        .comparisons_at_least(comparisons_at_least),
        .comparisons_counts_packets(comparisons_counts_packets),
        .locks_locked(locks_locked),
        .locks_cleared(locks_cleared),
        .locks_gpif(locks_gpif),
        .message_kind(message_kind),
        .message_endpoint(message_endpoint),
        .message_slot(message_slot),
        .message_is_tiny(message_is_tiny),
        .message_is_odd(message_is_odd),
        .message_bias(message_bias),
        .access_shown(access_shown),
        .access_endpoint(access_endpoint),
        .access_read(access_read),
        .access_write(access_write),
        .access_packet_end(access_packet_end),
        .access_data(access_data),
        .access_freezes_flags(access_freezes_flags),
        .step_moves_two(mover_step_moves_two),
        .step_low_offset(mover_step_low_offset),
        .step_leaves_group(mover_step_leaves_group),
        .step_next_is_last(mover_step_next_is_last),
        .step_closes_if_moved(mover_step_closes_if_moved),
        .step_closes_anyway(mover_step_closes_anyway),
        .step_holds(mover_step_holds),
        .step_releases(mover_step_releases),
        .place_is_enabled(each_0_place_is_enabled),
        .place_is_open(each_0_place_is_open),
        .place_slot(each_0_place_slot),
        .place_block(each_0_place_block),
        .place_low_offset(each_0_place_low_offset),
        .place_is_past_start(each_0_place_is_past_start),
        .place_has_held(each_0_place_has_held),
        .is_ready(each_0_is_ready),
        .is_asked(each_0_is_asked),
        .ends_open(each_0_ends_open),
        .full(each_0_full),
        .empty(each_0_empty),
        .programmable(each_0_programmable),
        .warning(each_0_warning)
    );

    softfx2_fifo #(
        .ENDPOINT(2'd1),
        .POSSIBLE_SLOTS(4'd3)
    ) u_each_1 (
        .clock(clock),
        .setups_valid(setups_valid),
        .setups_is_in(setups_is_in),
        .setups_is_bulk(setups_is_bulk),
        .setups_is_isochronous(setups_is_isochronous),
        .setups_is_large(setups_is_large),
        .setups_has_three(setups_has_three),
        .setups_has_four(setups_has_four),
        .setups_borrows_block(setups_borrows_block),
        .setups_wide(setups_wide),
        .setups_auto_commits(setups_auto_commits),
        .setups_zero_length(setups_zero_length),
        .setups_flags_early(setups_flags_early),
        .setups_has_auto_length(setups_has_auto_length),
        .setups_has_tiny_packets(setups_has_tiny_packets),
        .comparisons_at_least(comparisons_at_least),
        .comparisons_counts_packets(comparisons_counts_packets),
        .locks_locked(locks_locked),
        .locks_cleared(locks_cleared),
        .locks_gpif(locks_gpif),
        .message_kind(message_kind),
        .message_endpoint(message_endpoint),
        .message_slot(message_slot),
        .message_is_tiny(message_is_tiny),
        .message_is_odd(message_is_odd),
        .message_bias(message_bias),
        .access_shown(access_shown),
        .access_endpoint(access_endpoint),
        .access_read(access_read),
        .access_write(access_write),
        .access_packet_end(access_packet_end),
        .access_data(access_data),
        .access_freezes_flags(access_freezes_flags),
        .step_moves_two(mover_step_moves_two),
        .step_low_offset(mover_step_low_offset),
        .step_leaves_group(mover_step_leaves_group),
        .step_next_is_last(mover_step_next_is_last),
        .step_closes_if_moved(mover_step_closes_if_moved),
        .step_closes_anyway(mover_step_closes_anyway),
        .step_holds(mover_step_holds),
        .step_releases(mover_step_releases),
        .place_is_enabled(each_1_place_is_enabled),
        .place_is_open(each_1_place_is_open),
        .place_slot(each_1_place_slot),
        .place_block(each_1_place_block),
        .place_low_offset(each_1_place_low_offset),
        .place_is_past_start(each_1_place_is_past_start),
        .place_has_held(each_1_place_has_held),
        .is_ready(each_1_is_ready),
        .is_asked(each_1_is_asked),
        .ends_open(each_1_ends_open),
        .full(each_1_full),
        .empty(each_1_empty),
        .programmable(each_1_programmable),
        .warning(each_1_warning)
    );

    softfx2_fifo #(
        .ENDPOINT(2'd2),
        .POSSIBLE_SLOTS(4'hF)
    ) u_each_2 (
        .clock(clock),
        .setups_valid(setups_valid),
        .setups_is_in(setups_is_in),
        .setups_is_bulk(setups_is_bulk),
        .setups_is_isochronous(setups_is_isochronous),
        .setups_is_large(setups_is_large),
        .setups_has_three(setups_has_three),
        .setups_has_four(setups_has_four),
        .setups_borrows_block(setups_borrows_block),
        .setups_wide(setups_wide),
        .setups_auto_commits(setups_auto_commits),
        .setups_zero_length(setups_zero_length),
        .setups_flags_early(setups_flags_early),
        .setups_has_auto_length(setups_has_auto_length),
        .setups_has_tiny_packets(setups_has_tiny_packets),
        .comparisons_at_least(comparisons_at_least),
        .comparisons_counts_packets(comparisons_counts_packets),
        .locks_locked(locks_locked),
        .locks_cleared(locks_cleared),
        .locks_gpif(locks_gpif),
        .message_kind(message_kind),
        .message_endpoint(message_endpoint),
        .message_slot(message_slot),
        .message_is_tiny(message_is_tiny),
        .message_is_odd(message_is_odd),
        .message_bias(message_bias),
        .access_shown(access_shown),
        .access_endpoint(access_endpoint),
        .access_read(access_read),
        .access_write(access_write),
        .access_packet_end(access_packet_end),
        .access_data(access_data),
        .access_freezes_flags(access_freezes_flags),
        .step_moves_two(mover_step_moves_two),
        .step_low_offset(mover_step_low_offset),
        .step_leaves_group(mover_step_leaves_group),
        .step_next_is_last(mover_step_next_is_last),
        .step_closes_if_moved(mover_step_closes_if_moved),
        .step_closes_anyway(mover_step_closes_anyway),
        .step_holds(mover_step_holds),
        .step_releases(mover_step_releases),
        .place_is_enabled(each_2_place_is_enabled),
        .place_is_open(each_2_place_is_open),
        .place_slot(each_2_place_slot),
        .place_block(each_2_place_block),
        .place_low_offset(each_2_place_low_offset),
        .place_is_past_start(each_2_place_is_past_start),
        .place_has_held(each_2_place_has_held),
        .is_ready(each_2_is_ready),
        .is_asked(each_2_is_asked),
        .ends_open(each_2_ends_open),
        .full(each_2_full),
        .empty(each_2_empty),
        .programmable(each_2_programmable),
        .warning(each_2_warning)
    );

    softfx2_fifo #(
        .ENDPOINT(2'd3),
        .POSSIBLE_SLOTS(4'd3)
    ) u_each_3 (
        .clock(clock),
        .setups_valid(setups_valid),
        .setups_is_in(setups_is_in),
        .setups_is_bulk(setups_is_bulk),
        .setups_is_isochronous(setups_is_isochronous),
        .setups_is_large(setups_is_large),
        .setups_has_three(setups_has_three),
        .setups_has_four(setups_has_four),
        .setups_borrows_block(setups_borrows_block),
        .setups_wide(setups_wide),
        .setups_auto_commits(setups_auto_commits),
        .setups_zero_length(setups_zero_length),
        .setups_flags_early(setups_flags_early),
        .setups_has_auto_length(setups_has_auto_length),
        .setups_has_tiny_packets(setups_has_tiny_packets),
        .comparisons_at_least(comparisons_at_least),
        .comparisons_counts_packets(comparisons_counts_packets),
        .locks_locked(locks_locked),
        .locks_cleared(locks_cleared),
        .locks_gpif(locks_gpif),
        .message_kind(message_kind),
        .message_endpoint(message_endpoint),
        .message_slot(message_slot),
        .message_is_tiny(message_is_tiny),
        .message_is_odd(message_is_odd),
        .message_bias(message_bias),
        .access_shown(access_shown),
        .access_endpoint(access_endpoint),
        .access_read(access_read),
        .access_write(access_write),
        .access_packet_end(access_packet_end),
        .access_data(access_data),
        .access_freezes_flags(access_freezes_flags),
        .step_moves_two(mover_step_moves_two),
        .step_low_offset(mover_step_low_offset),
        .step_leaves_group(mover_step_leaves_group),
        .step_next_is_last(mover_step_next_is_last),
        .step_closes_if_moved(mover_step_closes_if_moved),
        .step_closes_anyway(mover_step_closes_anyway),
        .step_holds(mover_step_holds),
        .step_releases(mover_step_releases),
        .place_is_enabled(each_3_place_is_enabled),
        .place_is_open(each_3_place_is_open),
        .place_slot(each_3_place_slot),
        .place_block(each_3_place_block),
        .place_low_offset(each_3_place_low_offset),
        .place_is_past_start(each_3_place_is_past_start),
        .place_has_held(each_3_place_has_held),
        .is_ready(each_3_is_ready),
        .is_asked(each_3_is_asked),
        .ends_open(each_3_ends_open),
        .full(each_3_full),
        .empty(each_3_empty),
        .programmable(each_3_programmable),
        .warning(each_3_warning)
    );

    softfx2_setup_of u_addressed (
        .setups_valid(setups_valid),
        .setups_is_in(setups_is_in),
        .setups_is_bulk(setups_is_bulk),
        .setups_is_isochronous(setups_is_isochronous),
        .setups_is_large(setups_is_large),
        .setups_has_three(setups_has_three),
        .setups_has_four(setups_has_four),
        .setups_borrows_block(setups_borrows_block),
        .setups_wide(setups_wide),
        .setups_auto_commits(setups_auto_commits),
        .setups_zero_length(setups_zero_length),
        .setups_flags_early(setups_flags_early),
        .setups_has_auto_length(setups_has_auto_length),
        .setups_has_tiny_packets(setups_has_tiny_packets),
        .endpoint(access_endpoint),
        .setup_valid(addressed_setup_valid),
        .setup_is_in(addressed_setup_is_in),
        .setup_is_bulk(addressed_setup_is_bulk),
        .setup_is_isochronous(addressed_setup_is_isochronous),
        .setup_is_large(addressed_setup_is_large),
        .setup_slots(addressed_setup_slots),
        .setup_borrows_block(addressed_setup_borrows_block),
        .setup_wide(addressed_setup_wide),
        .setup_auto_commits(addressed_setup_auto_commits),
        .setup_zero_length(addressed_setup_zero_length),
        .setup_flags_early(addressed_setup_flags_early),
        .setup_has_auto_length(addressed_setup_has_auto_length),
        .setup_has_tiny_packets(addressed_setup_has_tiny_packets)
    );

    softfx2_mover u_mover (
        .clock(clock),
        .access_shown(access_shown),
        .access_endpoint(access_endpoint),
        .access_read(access_read),
        .access_write(access_write),
        .access_packet_end(access_packet_end),
        .access_data(access_data),
        .access_freezes_flags(access_freezes_flags),
        .setup_valid(addressed_setup_valid),
        .setup_is_in(addressed_setup_is_in),
        .setup_is_bulk(addressed_setup_is_bulk),
        .setup_is_isochronous(addressed_setup_is_isochronous),
        .setup_is_large(addressed_setup_is_large),
        .setup_slots(addressed_setup_slots),
        .setup_borrows_block(addressed_setup_borrows_block),
        .setup_wide(addressed_setup_wide),
        .setup_auto_commits(addressed_setup_auto_commits),
        .setup_zero_length(addressed_setup_zero_length),
        .setup_flags_early(addressed_setup_flags_early),
        .setup_has_auto_length(addressed_setup_has_auto_length),
        .setup_has_tiny_packets(addressed_setup_has_tiny_packets),
        .place_is_enabled(target_is_enabled),
        .place_is_open(target_is_open),
        .place_slot(target_slot),
        .place_block(target_block),
        .place_low_offset(target_low_offset),
        .place_is_past_start(target_is_past_start),
        .place_has_held(target_has_held),
        .length(length),
        .auto_length(auto_length),
        .step_moves_two(mover_step_moves_two),
        .step_low_offset(mover_step_low_offset),
        .step_leaves_group(mover_step_leaves_group),
        .step_next_is_last(mover_step_next_is_last),
        .step_closes_if_moved(mover_step_closes_if_moved),
        .step_closes_anyway(mover_step_closes_anyway),
        .step_holds(mover_step_holds),
        .step_releases(mover_step_releases),
        .report_endpoint(mover_report_endpoint),
        .report_slot(mover_report_slot),
        .report_moved(mover_report_moved),
        .report_is_word(mover_report_is_word),
        .report_closed(mover_report_closed),
        .report_committed(mover_report_committed),
        .report_answered(mover_report_answered),
        .report_ended_open(mover_report_ended_open),
        .word_read(mover_word_read),
        .word_write(mover_word_write),
        .word_address(mover_word_address),
        .word_data(mover_word_data),
        .word_start_word(mover_word_start_word)
    );

    softfx2_read_ahead u_read_ahead (
        .clock(clock),
        .fetches(mover_word_read),
        .fetches_for(access_endpoint),
        .fetches_odd(target_low_offset[1]),
        .fetched(fetched),
        .shown(access_shown),
        .place_is_enabled(shown_is_enabled),
        .place_is_open(shown_is_open),
        .place_slot(shown_slot),
        .place_block(shown_block),
        .place_low_offset(shown_low_offset),
        .place_is_past_start(shown_is_past_start),
        .place_has_held(shown_has_held),
        .start_address(read_ahead_start_address),
        .start_word(start_word),
        .next_word(read_ahead_next_word)
    );
endmodule

// Keeps the two words ahead of each FIFO's master, and picks the one for FD (TRM 9.2.8).
module softfx2_read_ahead (
    // IFCLK.
    input  wire clock,
    // The block RAM is read at this edge.
    input  wire fetches,
    // That is for this endpoint.
    input  wire [1:0] fetches_for,
    // The word is the odd one of its group.
    input  wire fetches_odd,
    // It is here in the clock after.
    input  wire [15:0] fetched,
    // The endpoint to show.
    input  wire [1:0] shown,
    // Where its FIFO stands.
    input  wire place_is_enabled,
    input  wire place_is_open,
    input  wire [1:0] place_slot,
    input  wire [2:0] place_block,
    input  wire [1:0] place_low_offset,
    input  wire place_is_past_start,
    input  wire place_has_held,
    // The word that it wants if it is in its buffer's first group, which is never fetched.
    output wire [3:0] start_address,
    // That word.
    input  wire [15:0] start_word,
    // Follows `shown` combinationally. An 8-bit endpoint has its byte in the lower half.
    output reg  [15:0] next_word
);
    reg  is_arriving = 1'b0;
    reg  [2:0] arrival = 3'd0;

    reg  [15:0] whole_word;

    wire [15:0] words_read_data;

    assign start_address = {place_block, place_low_offset[1]};

    always @* begin
        next_word = whole_word;
        if (place_low_offset[0]) next_word = {{2{whole_word[15:8]}}};
    end

    always @* begin
        whole_word = start_word;
        if (place_is_past_start) whole_word = words_read_data;
    end

    always @(posedge clock) begin
        // A word replaces the one whose read fetched it, an edge later. The master takes the word
        // between them at that edge at the soonest, so the new one is just in time.
        is_arriving <= fetches;
        arrival <= {fetches_for, fetches_odd};
    end

    softfx2_lut_ram_9 u_words (
        .clock(clock),
        .write(is_arriving),
        .write_address(arrival),
        .write_data(fetched),
        .read_address({shown, place_low_offset[1]}),
        .read_data(words_read_data)
    );
endmodule

// A few words, written at a clock edge and read at any time.
//
// The read side has no clock, so it may belong to another clock domain, provided that it uses a
// word only while that word is not being written.
module softfx2_lut_ram_9 (
    // The clock of the next three.
    input  wire clock,
    // A word is written at this edge.
    input  wire write,
    // Its place.
    input  wire [2:0] write_address,
    // The word.
    input  wire [15:0] write_data,
    // From any clock domain.
    input  wire [2:0] read_address,
    // Follows `read_address` combinationally.
    output wire [15:0] read_data
);
    (* ram_style = "distributed" *) reg [15:0] memory [0:7];

    assign read_data = memory[read_address];
    always @(posedge clock)
        if (write) memory[write_address] <= write_data;

    integer i;
    initial for (i = 0; i < 8; i = i + 1) memory[i] = 16'd0;
endmodule

// Steps through the addressed FIFO's open buffer, and finds its end (TRM 9.2.5, 9.3.4).
//
// It has only the upper bits of each offset. Its outputs follow its inputs combinationally.
module softfx2_mover (
    // IFCLK.
    input  wire clock,
    // What the master does.
    input  wire [1:0] access_shown,
    input  wire [1:0] access_endpoint,
    input  wire access_read,
    input  wire access_write,
    input  wire access_packet_end,
    input  wire [15:0] access_data,
    input  wire access_freezes_flags,
    // The addressed endpoint's settings.
    input  wire setup_valid,
    input  wire setup_is_in,
    input  wire setup_is_bulk,
    input  wire setup_is_isochronous,
    input  wire setup_is_large,
    input  wire [3:0] setup_slots,
    input  wire setup_borrows_block,
    input  wire setup_wide,
    input  wire setup_auto_commits,
    input  wire setup_zero_length,
    input  wire setup_flags_early,
    input  wire setup_has_auto_length,
    input  wire setup_has_tiny_packets,
    // Where its FIFO stands.
    input  wire place_is_enabled,
    input  wire place_is_open,
    input  wire [1:0] place_slot,
    input  wire [2:0] place_block,
    input  wire [1:0] place_low_offset,
    input  wire place_is_past_start,
    input  wire place_has_held,
    // The length of its open buffer, if it is an OUT endpoint.
    input  wire [10:0] length,
    // Its AUTOINLEN.
    input  wire [10:0] auto_length,
    // For that FIFO.
    // A transfer would move two bytes.
    output wire step_moves_two,
    // After a transfer: the offset within its group, and whether that is a new group.
    output wire [1:0] step_low_offset,
    output wire step_leaves_group,
    // The transfer after it would be the buffer's last.
    output reg  step_next_is_last,
    // The open buffer closes if there is a transfer.
    output wire step_closes_if_moved,
    // It closes even without one.
    output wire step_closes_anyway,
    // A full IN buffer becomes held.
    output wire step_holds,
    // PKTEND commits a held buffer, and leaves the open one open.
    output wire step_releases,
    // For the core, without the answer to firmware.
    // The one that the master addressed.
    output wire [1:0] report_endpoint,
    // Its open buffer.
    output wire [1:0] report_slot,
    // The master made a transfer.
    output wire report_moved,
    // That was of two bytes.
    output wire report_is_word,
    // The FIFO is done with that buffer.
    output wire report_closed,
    // PKTEND committed the oldest closed buffer.
    output wire report_committed,
    // After all that, a FIFO has acted on firmware's end of a packet. It may be another FIFO.
    output wire report_answered,
    // The packet was the one in its open buffer.
    output wire report_ended_open,
    // For the endpoint RAM, without `start_word`.
    output wire word_read,
    // One bit for each lane.
    output reg  [1:0] word_write,
    output wire [10:0] word_address,
    output reg  [15:0] word_data,
    // A block in bits 3:1, and which of its first two words to show.
    output wire [3:0] word_start_word
);
    wire is_in;
    wire is_ready;
    reg  [7:0] group;
    wire [7:0] next_group;
    wire [2:0] low_sum;
    // The offset at which the buffer closes by itself.
    reg  [10:0] limit;
    // Bytes from the offset to there. Negative if AUTOINLEN has been lowered past the offset.
    wire [11:0] left;
    wire is_near_end;
    reg  is_last;
    wire has_begun;
    wire by_pktend;
    // PKTEND has something to commit even without a word.
    wire has_packet;
    wire writes;
    wire reads;
    wire moves;
    reg  [7:0] accessed_group;

    wire [7:0] groups_read_data;

    // The last word of an odd OUT packet is half empty.
    assign step_moves_two = setup_wide && (is_in || !is_last || !left[0]);
    assign step_low_offset = low_sum[1:0];
    assign step_leaves_group = low_sum[2];
    assign step_closes_if_moved = is_last || (by_pktend && !place_has_held);
    assign step_closes_anyway = by_pktend && (!place_has_held && has_packet);
    assign step_holds = moves && (is_last && !by_pktend);
    assign step_releases = by_pktend && place_has_held && !(moves && is_last);
    assign report_endpoint = access_endpoint;
    assign report_slot = place_slot;
    assign report_moved = moves;
    assign report_is_word = step_moves_two;
    assign report_closed = (moves && step_closes_if_moved) || step_closes_anyway;
    assign report_committed = by_pktend && (writes || (place_has_held || has_packet));
    assign report_answered = 1'b0;
    assign report_ended_open = 1'b0;
    assign word_read = reads && (setup_wide || place_low_offset[0]);
    assign word_address = {place_block | {2'd0, setup_is_large && accessed_group[7]}, accessed_group[6:0],
            place_low_offset[1]};
    assign word_start_word = 4'd0;
    assign is_in = setup_is_in;
    assign is_ready = place_is_enabled && place_is_open;
    assign next_group = group + 8'd1;
    assign low_sum = {1'b0, place_low_offset} + {1'b0, setup_wide, !setup_wide};
    assign left = {1'b0, limit} - {2'd0, group, place_low_offset};
    assign is_near_end = !(|left[10:3]);
    assign has_begun = place_is_past_start || (|place_low_offset);
    // PKTEND commits the oldest buffer that has no commit, which may be a held one.
    assign by_pktend = access_packet_end && (place_is_enabled && is_in);
    assign has_packet = place_is_open && (has_begun || setup_zero_length);
    assign writes = access_write && (is_ready && is_in);
    assign reads = access_read && (is_ready && !is_in);
    assign moves = writes || reads;

    always @* begin
        if (setup_wide) step_next_is_last = is_near_end && (left[2:0] <= 3'd4);
        else step_next_is_last = is_near_end && (left[2:0] <= 3'd2);
    end

    always @* begin
        word_write = 2'd0;
        if (writes) word_write = {setup_wide || place_low_offset[0], setup_wide || !place_low_offset[0]};
    end

    always @* begin
        word_data = access_data;
        if (!setup_wide) word_data = {{2{access_data[7:0]}}};
    end

    always @* begin
        group = 8'd0;
        if (place_is_past_start) group = groups_read_data;
    end

    always @* begin
        if (!is_in) limit = length;
        else if (setup_has_auto_length) limit = {1'b0, auto_length[9:0]};
        else if (setup_is_large) limit = 11'h400;
        else limit = 11'h200;
    end

    always @* begin
        if (setup_wide) is_last = is_near_end && (left[2:0] <= 3'd2);
        else is_last = is_near_end && (left[2:0] <= 3'd1);
        is_last = is_last || left[11];
    end

    // A write goes to where the FIFO stands. The read that finishes a word fetches the next
    // but one, which is the same word of the next group.
    always @* begin
        accessed_group = next_group;
        if (is_in) accessed_group = group;
    end

    // Each FIFO's offset, in groups of four bytes.
    softfx2_lut_ram_5 u_groups (
        .clock(clock),
        .write(moves && step_leaves_group),
        .write_address(access_endpoint),
        .write_data(next_group),
        .read_address(access_endpoint),
        .read_data(groups_read_data)
    );
endmodule

// The buffers that one endpoint's master may use, and its flags (TRM 9.2.4, 9.3.2).
module softfx2_fifo #(
    parameter [1:0] ENDPOINT = 2'd0,
    // The slots that this endpoint can ever have.
    parameter [3:0] POSSIBLE_SLOTS = 4'd0
) (
    // IFCLK.
    input  wire clock,
    // The settings of all endpoints.
    input  wire [3:0] setups_valid,
    input  wire [3:0] setups_is_in,
    input  wire [3:0] setups_is_bulk,
    input  wire [3:0] setups_is_isochronous,
    input  wire [3:0] setups_is_large,
    input  wire [3:0] setups_has_three,
    input  wire [3:0] setups_has_four,
    input  wire [3:0] setups_borrows_block,
    input  wire [3:0] setups_wide,
    input  wire [3:0] setups_auto_commits,
    input  wire [3:0] setups_zero_length,
    input  wire [3:0] setups_flags_early,
    input  wire [3:0] setups_has_auto_length,
    input  wire [3:0] setups_has_tiny_packets,
    // Likewise for the programmable flags.
    input  wire [3:0] comparisons_at_least,
    input  wire [3:0] comparisons_counts_packets,
    // They may rise at any time.
    input  wire [3:0] locks_locked,
    input  wire [3:0] locks_cleared,
    input  wire locks_gpif,
    // From the core, for any endpoint.
    input  wire [3:0] message_kind,
    input  wire [1:0] message_endpoint,
    input  wire [1:0] message_slot,
    input  wire message_is_tiny,
    input  wire message_is_odd,
    input  wire [14:0] message_bias,
    // What the master does, to any endpoint.
    input  wire [1:0] access_shown,
    input  wire [1:0] access_endpoint,
    input  wire access_read,
    input  wire access_write,
    input  wire access_packet_end,
    input  wire [15:0] access_data,
    input  wire access_freezes_flags,
    // What that would do to the addressed FIFO.
    input  wire step_moves_two,
    input  wire [1:0] step_low_offset,
    input  wire step_leaves_group,
    input  wire step_next_is_last,
    input  wire step_closes_if_moved,
    input  wire step_closes_anyway,
    input  wire step_holds,
    input  wire step_releases,
    // For the datapath, which uses the addressed FIFO's.
    // The master may use it: it is valid, and not locked out.
    output wire place_is_enabled,
    // It has an open buffer.
    output wire place_is_open,
    // That buffer, as a slot and as a block of the RAM.
    output wire [1:0] place_slot,
    output wire [2:0] place_block,
    // The offset of the next transfer, within its group of four bytes.
    output wire [1:0] place_low_offset,
    // That group is not the buffer's first. Only then is the rest of the offset stored.
    output wire place_is_past_start,
    // A full IN buffer is waiting for its commit.
    output wire place_has_held,
    // A transfer would take place.
    output wire is_ready,
    // Firmware's end of a packet has come, and this FIFO is not locked out.
    output wire is_asked,
    // The packet is the one in the open buffer.
    output wire ends_open,
    // FF, active high.
    output reg  full,
    // EF, active high.
    output reg  empty,
    // PF, active high.
    output wire programmable,
    // For the core, from a flip-flop: INFM1 or OEP1 is set, and its flag is up.
    output wire warning
);
    localparam [3:0] MESSAGE_KIND_DISCARD_PACKET = 4'd6;
    localparam [3:0] MESSAGE_KIND_END_PACKET = 4'd4;
    localparam [3:0] MESSAGE_KIND_FORCE_PACKET = 4'd5;
    localparam [3:0] MESSAGE_KIND_GRANT = 4'd2;
    localparam [3:0] MESSAGE_KIND_HELD = 4'd3;
    localparam [3:0] MESSAGE_KIND_THRESHOLD = 4'd1;

    // The buffers that have been granted. The open one leaves a clock after it was opened.
    reg  [3:0] granted = 4'd0;
    reg  is_open = 1'b0;
    reg  [1:0] slot = 2'd0;
    reg  [2:0] block = 3'd0;
    reg  [1:0] low_offset = 2'd0;
    reg  is_past_start = 1'b0;
    // Once the open buffer has had a transfer: the next one is its last.
    reg  is_at_last = 1'b0;
    // The length of the latest OUT packet. An early flag depends on no other's.
    reg  latest_is_tiny = 1'b0;
    reg  latest_is_odd = 1'b0;
    // The flag that stops the master: FF of an IN endpoint, EF of an OUT one.
    reg  is_blocked = 1'b0;
    // The other flag: the FIFO has every buffer, and has put nothing into an IN one.
    reg  has_all = 1'b0;
    reg  warned = 1'b0;

    wire setup_valid;
    wire setup_is_in;
    wire setup_is_bulk;
    wire setup_is_isochronous;
    wire setup_is_large;
    wire [3:0] setup_slots;
    wire setup_borrows_block;
    wire setup_wide;
    wire setup_auto_commits;
    wire setup_zero_length;
    wire setup_flags_early;
    wire setup_has_auto_length;
    wire setup_has_tiny_packets;
    wire is_locked;
    wire is_cleared;
    wire is_addressed;
    wire has_message;
    wire is_granted;
    reg  [3:0] open;
    // The buffers behind the open one.
    wire [3:0] waiting;
    // The buffers that USB and the CPU have.
    wire [3:0] missing;
    wire one_is_waiting;
    wire has_begun;
    // The latest buffer closes at its first transfer.
    reg  first_is_last;
    // The next transfer is its buffer's last.
    reg  is_last;
    wire can_write;
    wire reads;
    wire moves;
    wire write_closes;
    wire closes_otherwise;
    wire closes;
    wire restarts;

    wire own_setup_valid;
    wire own_setup_is_in;
    wire own_setup_is_bulk;
    wire own_setup_is_isochronous;
    wire own_setup_is_large;
    wire [3:0] own_setup_slots;
    wire own_setup_borrows_block;
    wire own_setup_wide;
    wire own_setup_auto_commits;
    wire own_setup_zero_length;
    wire own_setup_flags_early;
    wire own_setup_has_auto_length;
    wire own_setup_has_tiny_packets;
    wire [1:0] next_slot_first;
    wire [2:0] next_block_block;
    wire [2:0] elsewhere_count;
    wire held_lose;
    wire held_has_any;
    wire level_flag;

    assign place_is_enabled = setup_valid && !is_locked;
    assign place_is_open = is_open;
    assign place_slot = slot;
    assign place_block = block;
    assign place_low_offset = low_offset;
    assign place_is_past_start = is_past_start;
    assign place_has_held = held_has_any;
    assign is_ready = place_is_enabled && is_open;
    assign is_asked = has_message
            && ((message_kind == MESSAGE_KIND_END_PACKET) || (message_kind == MESSAGE_KIND_FORCE_PACKET)
            || (message_kind == MESSAGE_KIND_DISCARD_PACKET));
    // A word that comes at this very edge belongs to the packet, but does not make one.
    assign ends_open = is_asked && is_open && !held_has_any
            && (has_begun || setup_zero_length || (message_kind == MESSAGE_KIND_FORCE_PACKET));
    assign programmable = level_flag;
    assign warning = warned;
    assign setup_valid = own_setup_valid;
    assign setup_is_in = own_setup_is_in;
    assign setup_is_bulk = own_setup_is_bulk;
    assign setup_is_isochronous = own_setup_is_isochronous;
    assign setup_is_large = own_setup_is_large;
    assign setup_slots = own_setup_slots;
    assign setup_borrows_block = own_setup_borrows_block;
    assign setup_wide = own_setup_wide;
    assign setup_auto_commits = own_setup_auto_commits;
    assign setup_zero_length = own_setup_zero_length;
    assign setup_flags_early = own_setup_flags_early;
    assign setup_has_auto_length = own_setup_has_auto_length;
    assign setup_has_tiny_packets = own_setup_has_tiny_packets;
    assign is_locked = locks_locked[ENDPOINT];
    assign is_cleared = locks_cleared[ENDPOINT];
    assign is_addressed = access_endpoint == ENDPOINT;
    assign has_message = (message_endpoint == ENDPOINT) && !is_locked;
    assign is_granted = has_message && (message_kind == MESSAGE_KIND_GRANT);
    assign waiting = granted & ~open & POSSIBLE_SLOTS;
    assign missing = setup_slots & ~granted & ~open;
    assign one_is_waiting = (waiting == 4'd1) || (waiting == 4'd2) || (waiting == 4'd4) || (waiting == 4'd8);
    assign has_begun = is_past_start || (|low_offset);
    assign can_write = is_addressed && is_ready && setup_is_in;
    assign reads = access_read && (is_addressed && is_ready && !setup_is_in);
    // SLWR has the least time of all. So each of these is one gate on it, and on what has
    // settled before it.
    assign moves = (access_write && can_write) || reads;
    assign write_closes = access_write && (can_write && step_closes_if_moved);
    assign closes_otherwise = (reads && step_closes_if_moved)
            || ((is_addressed && step_closes_anyway)
            || (ends_open && (message_kind != MESSAGE_KIND_DISCARD_PACKET)));
    assign closes = write_closes || closes_otherwise;
    assign restarts = write_closes || (closes_otherwise || (ends_open || is_cleared));
    // Firmware's end waits a clock if the master closes a buffer or commits one at this edge.
    assign held_lose = (is_addressed && step_releases) || (is_asked && held_has_any && !closes);

    // A lockout shows at once, so the flag tells the truth even at the first edge after a pause.
    always @* begin
        if (setup_is_in) full = is_blocked || is_locked;
        else full = has_all && !is_locked;
    end

    always @* begin
        if (setup_is_in) empty = has_all && !is_locked;
        else empty = is_blocked || is_locked;
    end

    always @* begin
        open = 4'd0;
        if (is_open) open = 4'd1 << slot;
    end

    always @* begin
        if (setup_is_in) first_is_last = setup_has_tiny_packets;
        else first_is_last = latest_is_tiny && (latest_is_odd || setup_wide);
    end

    always @* begin
        is_last = first_is_last;
        if (has_begun) is_last = is_at_last;
    end

    always @(posedge clock) begin
        if (restarts) begin
            low_offset <= 2'd0;
            is_past_start <= 1'b0;
        end else if (moves) begin
            low_offset <= step_low_offset;
            is_past_start <= is_past_start || step_leaves_group;
        end
        if (moves) is_at_last <= step_next_is_last;
        // The offset survives a lockout: the core grants the open buffer again unless it clears it.
        granted <= waiting;
        if (is_granted) begin
            granted <= waiting | (4'd1 << message_slot);
            latest_is_tiny <= message_is_tiny;
            latest_is_odd <= message_is_odd;
        end
        // Grants come in the ring's order, and an idle FIFO opens one before the next can arrive.
        // So the oldest is the next round the ring, even if empty buffers have passed it by.
        if (write_closes || (closes_otherwise || !is_open)) begin
            is_open <= |waiting;
            slot <= next_slot_first;
            block <= next_block_block;
        end
        if (is_locked) begin
            granted <= 4'd0;
            is_open <= 1'b0;
        end
        // INFM1 and OEP1 raise the flag when the FIFO's last buffer has one transfer left.
        if (!access_freezes_flags) begin
            if (closes) is_blocked <= !(|waiting) || (setup_flags_early && one_is_waiting && first_is_last);
            else if (moves) is_blocked <= setup_flags_early && !(|waiting) && step_next_is_last;
            else if (is_open) is_blocked <= setup_flags_early && !(|waiting) && is_last;
            else is_blocked <= !(|waiting) || (setup_flags_early && one_is_waiting && is_last);
            has_all <= !(closes || (moves && setup_is_in) || ((|missing) || (has_begun && setup_is_in)));
        end
        warned <= is_blocked && setup_flags_early;
    end

    softfx2_setup_of u_own (
        .setups_valid(setups_valid),
        .setups_is_in(setups_is_in),
        .setups_is_bulk(setups_is_bulk),
        .setups_is_isochronous(setups_is_isochronous),
        .setups_is_large(setups_is_large),
        .setups_has_three(setups_has_three),
        .setups_has_four(setups_has_four),
        .setups_borrows_block(setups_borrows_block),
        .setups_wide(setups_wide),
        .setups_auto_commits(setups_auto_commits),
        .setups_zero_length(setups_zero_length),
        .setups_flags_early(setups_flags_early),
        .setups_has_auto_length(setups_has_auto_length),
        .setups_has_tiny_packets(setups_has_tiny_packets),
        .endpoint(ENDPOINT),
        .setup_valid(own_setup_valid),
        .setup_is_in(own_setup_is_in),
        .setup_is_bulk(own_setup_is_bulk),
        .setup_is_isochronous(own_setup_is_isochronous),
        .setup_is_large(own_setup_is_large),
        .setup_slots(own_setup_slots),
        .setup_borrows_block(own_setup_borrows_block),
        .setup_wide(own_setup_wide),
        .setup_auto_commits(own_setup_auto_commits),
        .setup_zero_length(own_setup_zero_length),
        .setup_flags_early(own_setup_flags_early),
        .setup_has_auto_length(own_setup_has_auto_length),
        .setup_has_tiny_packets(own_setup_has_tiny_packets)
    );

    softfx2_first_slot u_next_slot (
        .slots(waiting),
        .start(slot),
        .first(next_slot_first)
    );

    softfx2_buffer_block u_next_block (
        .endpoint(ENDPOINT),
        .setup_valid(setup_valid),
        .setup_is_in(setup_is_in),
        .setup_is_bulk(setup_is_bulk),
        .setup_is_isochronous(setup_is_isochronous),
        .setup_is_large(setup_is_large),
        .setup_slots(setup_slots),
        .setup_borrows_block(setup_borrows_block),
        .setup_wide(setup_wide),
        .setup_auto_commits(setup_auto_commits),
        .setup_zero_length(setup_zero_length),
        .setup_flags_early(setup_flags_early),
        .setup_has_auto_length(setup_has_auto_length),
        .setup_has_tiny_packets(setup_has_tiny_packets),
        .slot(next_slot_first),
        .block(next_block_block)
    );

    softfx2_slot_count u_elsewhere (
        .members(missing),
        .count(elsewhere_count)
    );

    softfx2_held_buffers u_held (
        .clock(clock),
        .forget(!setup_is_in || setup_auto_commits || is_locked),
        .gain((is_addressed && step_holds) || (has_message && (message_kind == MESSAGE_KIND_HELD))),
        .lose(held_lose),
        .has_any(held_has_any)
    );

    softfx2_programmable_flag u_level (
        .clock(clock),
        .setup_valid(setup_valid),
        .setup_is_in(setup_is_in),
        .setup_is_bulk(setup_is_bulk),
        .setup_is_isochronous(setup_is_isochronous),
        .setup_is_large(setup_is_large),
        .setup_slots(setup_slots),
        .setup_borrows_block(setup_borrows_block),
        .setup_wide(setup_wide),
        .setup_auto_commits(setup_auto_commits),
        .setup_zero_length(setup_zero_length),
        .setup_flags_early(setup_flags_early),
        .setup_has_auto_length(setup_has_auto_length),
        .setup_has_tiny_packets(setup_has_tiny_packets),
        .at_least(comparisons_at_least[ENDPOINT]),
        .counts_packets(comparisons_counts_packets[ENDPOINT]),
        .packets(elsewhere_count),
        .change_moves(moves),
        .change_moves_two(step_moves_two),
        .change_closes(closes),
        .change_restarts(write_closes
                || (is_cleared || (setup_is_in && ((is_addressed && step_closes_anyway) || ends_open)))),
        .change_is_cleared(is_cleared),
        .change_has_bias(is_granted
                || (has_message
                && ((message_kind == MESSAGE_KIND_THRESHOLD) || (message_kind == MESSAGE_KIND_HELD)))),
        .change_freezes_flag(access_freezes_flags),
        .new_bias(message_bias),
        .flag(level_flag)
    );
endmodule

// Compares a FIFO's level with its threshold, a clock ahead (TRM 9.3.3).
module softfx2_programmable_flag (
    // IFCLK.
    input  wire clock,
    // The endpoint's settings.
    input  wire setup_valid,
    input  wire setup_is_in,
    input  wire setup_is_bulk,
    input  wire setup_is_isochronous,
    input  wire setup_is_large,
    input  wire [3:0] setup_slots,
    input  wire setup_borrows_block,
    input  wire setup_wide,
    input  wire setup_auto_commits,
    input  wire setup_zero_length,
    input  wire setup_flags_early,
    input  wire setup_has_auto_length,
    input  wire setup_has_tiny_packets,
    // DECIS.
    input  wire at_least,
    // PKTSTAT is clear.
    input  wire counts_packets,
    // The buffers that the FIFO does not have.
    input  wire [2:0] packets,
    // What the coming edge does.
    input  wire change_moves,
    input  wire change_moves_two,
    input  wire change_closes,
    input  wire change_restarts,
    input  wire change_is_cleared,
    input  wire change_has_bias,
    input  wire change_freezes_flag,
    // Valid with `change.has_bias`.
    input  wire [14:0] new_bias,
    // From a flip-flop.
    output wire flag
);
    // The inverse of the latest bias. Zero is therefore a bias of -1: nothing has been granted.
    reg  [14:0] inverse_bias = 15'd0;
    // IN: the bytes in the open buffer. OUT: zero less all the bytes that have been read.
    reg  [14:0] moved = 15'd0;
    reg  raised = 1'b0;

    wire is_in;
    wire counts;
    reg  [2:0] counted_packets;
    // The level less the least that reaches the threshold. Negative if it is not reached.
    wire [14:0] margin;
    // Its upper bits once an IN buffer has closed, when the lower ones add nothing.
    wire [3:0] closed_margin;
    // A transfer takes the margin across zero.
    reg  crosses;
    reg  [14:0] stride;

    assign flag = raised;
    assign is_in = setup_is_in;
    assign counts = is_in && counts_packets;
    assign margin = ~inverse_bias + (moved | {2'd0, counted_packets, 10'd0});
    assign closed_margin = (~inverse_bias[13:10] + {1'b0, counted_packets}) + {3'd0, counts};

    always @* begin
        counted_packets = 3'd0;
        if (counts) counted_packets = packets;
    end

    always @* begin
        if (is_in) crosses = (&margin[14:1]) && (change_moves_two || margin[0]);
        else crosses = !(|margin[14:1]) && (change_moves_two || !margin[0]);
    end

    always @* begin
        if (is_in) stride = {13'd0, change_moves_two, !change_moves_two};
        else stride = {14'h3FFF, !change_moves_two};
    end

    always @(posedge clock) begin
        if (!change_freezes_flag) begin
            if (change_closes && is_in) raised <= closed_margin[3] != at_least;
            else raised <= (margin[14] != at_least) != (change_moves && crosses);
        end
        if (change_restarts) moved <= 15'd0;
        else if (change_moves) moved <= moved + stride;
        if (change_is_cleared && !is_in) inverse_bias <= 15'd0;
        else if (change_has_bias) inverse_bias <= ~new_bias;
    end
endmodule

// Counts a FIFO's held buffers, since PKTEND commits those before the open one (TRM 9.3.8).
//
// The count follows a clock late, which keeps it out of the strobes' paths.
module softfx2_held_buffers (
    // IFCLK.
    input  wire clock,
    // The endpoint can have none: it is OUT, or automatic, or locked out.
    input  wire forget,
    // One more from this edge on.
    input  wire gain,
    // One less, if there is any.
    input  wire lose,
    // Includes the previous edge.
    output wire has_any
);
    reg  gained = 1'b0;
    reg  lost = 1'b0;
    // The count before those two, as that many ones.
    reg  [3:0] earlier = 4'd0;

    reg  [3:0] present;

    assign has_any = present[0];

    always @* begin
        present = earlier;
        if (gained != lost) begin
            present = {1'b0, earlier[3:1]};
            if (gained) present = {earlier[2:0], 1'b1};
        end
    end

    always @(posedge clock) begin
        gained <= gain;
        lost <= lose;
        earlier <= present;
        if (forget) begin
            gained <= 1'b0;
            earlier <= 4'd0;
        end
    end
endmodule

// The three ways between the clocks, which stand in for the silicon's SYNCDELAY (TRM 15.14).
module softfx2_crossing (
    // The core clock.
    input  wire clock,
    // From flip-flops of the core domain.
    // The message that has not been taken yet. Another may be sent while this is `Nothing`.
    output wire [3:0] status_in_mailbox,
    output wire status_has_report,
    // IFCLK has stopped.
    output wire status_is_silent,
    // Every report from before the latest lockout began has crossed.
    output wire status_has_waited,
    // Sent at this edge, unless it is `Nothing`. The mailbox must be empty.
    input  wire [3:0] message_kind,
    input  wire [1:0] message_endpoint,
    input  wire [1:0] message_slot,
    input  wire message_is_tiny,
    input  wire message_is_odd,
    input  wire [14:0] message_bias,
    // The oldest, while `status.has_report`.
    // The one that the master addressed.
    output wire [1:0] report_endpoint,
    // Its open buffer.
    output wire [1:0] report_slot,
    // The master made a transfer.
    output wire report_moved,
    // That was of two bytes.
    output wire report_is_word,
    // The FIFO is done with that buffer.
    output wire report_closed,
    // PKTEND committed the oldest closed buffer.
    output wire report_committed,
    // After all that, a FIFO has acted on firmware's end of a packet. It may be another FIFO.
    output wire report_answered,
    // The packet was the one in its open buffer.
    output wire report_ended_open,
    // Takes it.
    input  wire pop,
    // In the clock after `pop`: what the GPIF did with that report.
    // The transaction count went down.
    output wire gpif_events_counted,
    // INCAD.
    output wire gpif_events_stepped,
    // GINT.
    output wire gpif_events_interrupted,
    // The transaction is over.
    output wire gpif_events_finished,
    // The lockouts that begin at this edge.
    input  wire [3:0] lock_lock,
    input  wire [3:0] lock_clear,
    input  wire lock_abort_gpif,
    input  wire lock_prolong,
    // Those in force, as the core sees them.
    // These FIFOs forget their grants, and refuse the master.
    output wire [3:0] locks_locked,
    // Of those, these also forget their place in the open buffer. Their reports no longer count.
    output wire [3:0] locks_cleared,
    // The GPIF goes to IDLE.
    output wire locks_gpif,
    // IFCLK. The ports from here on are in its domain.
    input  wire interface_clock,
    // `Nothing`, but for the clock in which a message arrives.
    output wire [3:0] delivered_kind,
    output wire [1:0] delivered_endpoint,
    output wire [1:0] delivered_slot,
    // The OUT packet in that slot has one byte or two.
    output wire delivered_is_tiny,
    // Its length is odd.
    output wire delivered_is_odd,
    // The OUT bytes granted so far, less the level from which the threshold counts as reached.
    output wire [14:0] delivered_bias,
    // Deliver it again in the next clock.
    input  wire postpone,
    // What the FIFOs do at this edge.
    input  wire [1:0] fifo_report_endpoint,
    input  wire [1:0] fifo_report_slot,
    input  wire fifo_report_moved,
    input  wire fifo_report_is_word,
    input  wire fifo_report_closed,
    input  wire fifo_report_committed,
    input  wire fifo_report_answered,
    input  wire fifo_report_ended_open,
    // What the GPIF does at this edge.
    input  wire engine_events_counted,
    input  wire engine_events_stepped,
    input  wire engine_events_interrupted,
    input  wire engine_events_finished,
    // They rise with `locks`, at any time, and fall two edges after them.
    // These FIFOs forget their grants, and refuse the master.
    output wire [3:0] interface_locks_locked,
    // Of those, these also forget their place in the open buffer. Their reports no longer count.
    output wire [3:0] interface_locks_cleared,
    // The GPIF goes to IDLE.
    output wire interface_locks_gpif
);
    localparam [3:0] MESSAGE_KIND_NOTHING = 4'd0;

    wire [3:0] mailbox_waiting;
    wire [3:0] mailbox_delivered_kind;
    wire [1:0] mailbox_delivered_endpoint;
    wire [1:0] mailbox_delivered_slot;
    wire mailbox_delivered_is_tiny;
    wire mailbox_delivered_is_odd;
    wire [14:0] mailbox_delivered_bias;
    wire reports_has_report;
    wire [1:0] reports_oldest_endpoint;
    wire [1:0] reports_oldest_slot;
    wire reports_oldest_moved;
    wire reports_oldest_is_word;
    wire reports_oldest_closed;
    wire reports_oldest_committed;
    wire reports_oldest_answered;
    wire reports_oldest_ended_open;
    wire reports_popped_events_counted;
    wire reports_popped_events_stepped;
    wire reports_popped_events_interrupted;
    wire reports_popped_events_finished;
    wire lockout_may_end;
    wire [3:0] lockout_locks_locked;
    wire [3:0] lockout_locks_cleared;
    wire lockout_locks_gpif;
    wire lockout_has_waited;
    wire [3:0] lockout_interface_locks_locked;
    wire [3:0] lockout_interface_locks_cleared;
    wire lockout_interface_locks_gpif;
    wire heartbeat_is_silent;

    assign status_in_mailbox = mailbox_waiting;
    assign status_has_report = reports_has_report;
    assign status_is_silent = heartbeat_is_silent;
    assign status_has_waited = lockout_has_waited;
    assign report_endpoint = reports_oldest_endpoint;
    assign report_slot = reports_oldest_slot;
    assign report_moved = reports_oldest_moved;
    assign report_is_word = reports_oldest_is_word;
    assign report_closed = reports_oldest_closed;
    assign report_committed = reports_oldest_committed;
    assign report_answered = reports_oldest_answered;
    assign report_ended_open = reports_oldest_ended_open;
    assign gpif_events_counted = reports_popped_events_counted;
    assign gpif_events_stepped = reports_popped_events_stepped;
    assign gpif_events_interrupted = reports_popped_events_interrupted;
    assign gpif_events_finished = reports_popped_events_finished;
    assign locks_locked = lockout_locks_locked;
    assign locks_cleared = lockout_locks_cleared;
    assign locks_gpif = lockout_locks_gpif;
    assign delivered_kind = mailbox_delivered_kind;
    assign delivered_endpoint = mailbox_delivered_endpoint;
    assign delivered_slot = mailbox_delivered_slot;
    assign delivered_is_tiny = mailbox_delivered_is_tiny;
    assign delivered_is_odd = mailbox_delivered_is_odd;
    assign delivered_bias = mailbox_delivered_bias;
    assign interface_locks_locked = lockout_interface_locks_locked;
    assign interface_locks_cleared = lockout_interface_locks_cleared;
    assign interface_locks_gpif = lockout_interface_locks_gpif;
    // While IFCLK is silent a lockout costs nothing, and saves the next commit from waiting.
    assign lockout_may_end = (mailbox_waiting == MESSAGE_KIND_NOTHING) && !reports_has_report
            && !heartbeat_is_silent;

    softfx2_mailbox u_mailbox (
        .clock(clock),
        .message_kind(message_kind),
        .message_endpoint(message_endpoint),
        .message_slot(message_slot),
        .message_is_tiny(message_is_tiny),
        .message_is_odd(message_is_odd),
        .message_bias(message_bias),
        .waiting(mailbox_waiting),
        .interface_clock(interface_clock),
        .delivered_kind(mailbox_delivered_kind),
        .delivered_endpoint(mailbox_delivered_endpoint),
        .delivered_slot(mailbox_delivered_slot),
        .delivered_is_tiny(mailbox_delivered_is_tiny),
        .delivered_is_odd(mailbox_delivered_is_odd),
        .delivered_bias(mailbox_delivered_bias),
        .postpone(postpone)
    );

    softfx2_report_queue u_reports (
        .interface_clock(interface_clock),
        .report_endpoint(fifo_report_endpoint),
        .report_slot(fifo_report_slot),
        .report_moved(fifo_report_moved),
        .report_is_word(fifo_report_is_word),
        .report_closed(fifo_report_closed),
        .report_committed(fifo_report_committed),
        .report_answered(fifo_report_answered),
        .report_ended_open(fifo_report_ended_open),
        .events_counted(engine_events_counted),
        .events_stepped(engine_events_stepped),
        .events_interrupted(engine_events_interrupted),
        .events_finished(engine_events_finished),
        .clock(clock),
        .has_report(reports_has_report),
        .oldest_endpoint(reports_oldest_endpoint),
        .oldest_slot(reports_oldest_slot),
        .oldest_moved(reports_oldest_moved),
        .oldest_is_word(reports_oldest_is_word),
        .oldest_closed(reports_oldest_closed),
        .oldest_committed(reports_oldest_committed),
        .oldest_answered(reports_oldest_answered),
        .oldest_ended_open(reports_oldest_ended_open),
        .pop(pop),
        .popped_events_counted(reports_popped_events_counted),
        .popped_events_stepped(reports_popped_events_stepped),
        .popped_events_interrupted(reports_popped_events_interrupted),
        .popped_events_finished(reports_popped_events_finished)
    );

    softfx2_lockout u_lockout (
        .clock(clock),
        .requests_lock(lock_lock),
        .requests_clear(lock_clear),
        .requests_abort_gpif(lock_abort_gpif),
        .requests_prolong(lock_prolong),
        .may_end(lockout_may_end),
        .locks_locked(lockout_locks_locked),
        .locks_cleared(lockout_locks_cleared),
        .locks_gpif(lockout_locks_gpif),
        .has_waited(lockout_has_waited),
        .interface_clock(interface_clock),
        .interface_locks_locked(lockout_interface_locks_locked),
        .interface_locks_cleared(lockout_interface_locks_cleared),
        .interface_locks_gpif(lockout_interface_locks_gpif)
    );

    softfx2_heartbeat u_heartbeat (
        .clock(clock),
        .interface_clock(interface_clock),
        .is_silent(heartbeat_is_silent)
    );
endmodule

// Watches a bit that flips at each edge of IFCLK, which may be 5 to 48 MHz (TRM 10.2.9).
//
// The verdict is up to three core clocks old, so whoever acts on it must allow for the clock being back.
module softfx2_heartbeat (
    // The core clock.
    input  wire clock,
    // IFCLK.
    input  wire interface_clock,
    // From a flip-flop of the core domain.
    output wire is_silent
);
    localparam SILENCE_LONG_ENOUGH = 5;

    reg  beat = 1'b0;
    reg  last_beat = 1'b0;
    reg  [5:0] quiet_for = 6'd0;

    wire beat_sync_synced;

    assign is_silent = quiet_for[SILENCE_LONG_ENOUGH];

    always @(posedge interface_clock) begin
        beat <= !beat;
    end

    always @(posedge clock) begin
        last_beat <= beat_sync_synced;
        if (last_beat != beat_sync_synced) quiet_for <= 6'd0;
        else if (!is_silent) quiet_for <= quiet_for + 6'd1;
    end

    softfx2_synchronizer u_beat_sync (
        .clock(clock),
        .raw(beat),
        .synced(beat_sync_synced)
    );
endmodule

// Holds the lockouts, for FIFORESET, GPIFABORT and a commit without IFCLK (TRM 15.5.4, 15.12.16).
module softfx2_lockout (
    // The core clock.
    input  wire clock,
    // Each lasts one clock or more.
    input  wire [3:0] requests_lock,
    input  wire [3:0] requests_clear,
    input  wire requests_abort_gpif,
    input  wire requests_prolong,
    // Nothing is under way between the clocks.
    input  wire may_end,
    // From the clock after a request. All end together.
    // These FIFOs forget their grants, and refuse the master.
    output wire [3:0] locks_locked,
    // Of those, these also forget their place in the open buffer. Their reports no longer count.
    output wire [3:0] locks_cleared,
    // The GPIF goes to IDLE.
    output wire locks_gpif,
    // Every report from before the latest request has crossed.
    output wire has_waited,
    // IFCLK.
    input  wire interface_clock,
    // They rise with `locks`, and fall two edges of IFCLK after them.
    // These FIFOs forget their grants, and refuse the master.
    output reg  [3:0] interface_locks_locked,
    // Of those, these also forget their place in the open buffer. Their reports no longer count.
    output reg  [3:0] interface_locks_cleared,
    // The GPIF goes to IDLE.
    output wire interface_locks_gpif
);
    localparam [2:0] LOCK_TIME_CLOCKS = 3'd6;

    reg  [3:0] active_locked = 4'd0;
    reg  [3:0] active_cleared = 4'd0;
    reg  active_gpif = 1'b0;
    // A copy that drives nothing but the bridges' asynchronous inputs.
    reg  [3:0] asserted_locked = 4'd0;
    reg  [3:0] asserted_cleared = 4'd0;
    reg  asserted_gpif = 1'b0;
    reg  [2:0] elapsed = 3'd0;

    wire begins;
    reg  [3:0] following_locked;
    reg  [3:0] following_cleared;
    reg  following_gpif;

    wire lock_bridges_0_reset;
    wire lock_bridges_1_reset;
    wire lock_bridges_2_reset;
    wire lock_bridges_3_reset;
    wire clear_bridges_0_reset;
    wire clear_bridges_1_reset;
    wire clear_bridges_2_reset;
    wire clear_bridges_3_reset;
    wire gpif_bridge_reset;

    assign locks_locked = active_locked;
    assign locks_cleared = active_cleared;
    assign locks_gpif = active_gpif;
    assign has_waited = elapsed == LOCK_TIME_CLOCKS;
    assign interface_locks_gpif = gpif_bridge_reset;
    assign begins = (|(requests_lock | requests_clear)) || requests_abort_gpif;

    always @* begin
        interface_locks_locked = 4'd0;
        interface_locks_locked = {interface_locks_locked[3:1], lock_bridges_0_reset};
        interface_locks_locked = {interface_locks_locked[3:2], lock_bridges_1_reset,
                interface_locks_locked[0]};
        interface_locks_locked = {interface_locks_locked[3], lock_bridges_2_reset,
                interface_locks_locked[1:0]};
        interface_locks_locked = {lock_bridges_3_reset, interface_locks_locked[2:0]};
    end

    always @* begin
        interface_locks_cleared = 4'd0;
        interface_locks_cleared = {interface_locks_cleared[3:1], clear_bridges_0_reset};
        interface_locks_cleared = {interface_locks_cleared[3:2], clear_bridges_1_reset,
                interface_locks_cleared[0]};
        interface_locks_cleared = {interface_locks_cleared[3], clear_bridges_2_reset,
                interface_locks_cleared[1:0]};
        interface_locks_cleared = {clear_bridges_3_reset, interface_locks_cleared[2:0]};
    end

    always @* begin
        following_locked = active_locked | requests_lock | requests_clear;
        if (!begins) begin
            if (has_waited) begin
                if (may_end && !requests_prolong) following_locked = 4'd0;
            end
        end
    end

    always @* begin
        following_cleared = active_cleared | requests_clear;
        if (!begins) begin
            if (has_waited) begin
                if (may_end && !requests_prolong) following_cleared = 4'd0;
            end
        end
    end

    always @* begin
        following_gpif = active_gpif || requests_abort_gpif;
        if (!begins) begin
            if (has_waited) begin
                if (may_end && !requests_prolong) following_gpif = 1'b0;
            end
        end
    end

    always @(posedge clock) begin
        if (begins) elapsed <= 3'd0;
        else if (!has_waited) elapsed <= elapsed + 3'd1;
        active_locked <= following_locked;
        active_cleared <= following_cleared;
        active_gpif <= following_gpif;
        asserted_locked <= following_locked;
        asserted_cleared <= following_cleared;
        asserted_gpif <= following_gpif;
    end

    softfx2_reset_bridge u_lock_bridges_0 (
        .clock(interface_clock),
        .request(asserted_locked[0]),
        .reset(lock_bridges_0_reset)
    );

    softfx2_reset_bridge u_lock_bridges_1 (
        .clock(interface_clock),
        .request(asserted_locked[1]),
        .reset(lock_bridges_1_reset)
    );

    softfx2_reset_bridge u_lock_bridges_2 (
        .clock(interface_clock),
        .request(asserted_locked[2]),
        .reset(lock_bridges_2_reset)
    );

    softfx2_reset_bridge u_lock_bridges_3 (
        .clock(interface_clock),
        .request(asserted_locked[3]),
        .reset(lock_bridges_3_reset)
    );

    softfx2_reset_bridge u_clear_bridges_0 (
        .clock(interface_clock),
        .request(asserted_cleared[0]),
        .reset(clear_bridges_0_reset)
    );

    softfx2_reset_bridge u_clear_bridges_1 (
        .clock(interface_clock),
        .request(asserted_cleared[1]),
        .reset(clear_bridges_1_reset)
    );

    softfx2_reset_bridge u_clear_bridges_2 (
        .clock(interface_clock),
        .request(asserted_cleared[2]),
        .reset(clear_bridges_2_reset)
    );

    softfx2_reset_bridge u_clear_bridges_3 (
        .clock(interface_clock),
        .request(asserted_cleared[3]),
        .reset(clear_bridges_3_reset)
    );

    softfx2_reset_bridge u_gpif_bridge (
        .clock(interface_clock),
        .request(asserted_gpif),
        .reset(gpif_bridge_reset)
    );
endmodule

// A queue of 16 places between unrelated clocks. It is never reset (TRM 15.14).
module softfx2_report_queue (
    // IFCLK.
    input  wire interface_clock,
    // Queued at each edge at which it or `events` has something to say.
    input  wire [1:0] report_endpoint,
    input  wire [1:0] report_slot,
    input  wire report_moved,
    input  wire report_is_word,
    input  wire report_closed,
    input  wire report_committed,
    input  wire report_answered,
    input  wire report_ended_open,
    // Queued with `report`.
    input  wire events_counted,
    input  wire events_stepped,
    input  wire events_interrupted,
    input  wire events_finished,
    // The core clock.
    input  wire clock,
    // From two or three core clocks after the report's edge, even if that was IFCLK's last.
    output wire has_report,
    // Valid with `has_report`.
    // The one that the master addressed.
    output wire [1:0] oldest_endpoint,
    // Its open buffer.
    output wire [1:0] oldest_slot,
    // The master made a transfer.
    output wire oldest_moved,
    // That was of two bytes.
    output wire oldest_is_word,
    // The FIFO is done with that buffer.
    output wire oldest_closed,
    // PKTEND committed the oldest closed buffer.
    output wire oldest_committed,
    // After all that, a FIFO has acted on firmware's end of a packet. It may be another FIFO.
    output wire oldest_answered,
    // The packet was the one in its open buffer.
    output wire oldest_ended_open,
    // Takes the oldest. Only with `has_report`.
    input  wire pop,
    // In the clock after `pop`: the events that were queued with that report.
    // The transaction count went down.
    output wire popped_events_counted,
    // INCAD.
    output wire popped_events_stepped,
    // GINT.
    output wire popped_events_interrupted,
    // The transaction is over.
    output wire popped_events_finished
);
    // Both pointers count in Gray code, and address the RAM in it.
    reg  [3:0] written = 4'd0;
    reg  [3:0] popped = 4'd0;
    reg  latest_events_counted = 1'b0;
    reg  latest_events_stepped = 1'b0;
    reg  latest_events_interrupted = 1'b0;
    reg  latest_events_finished = 1'b0;

    wire [3:0] written_sync_synced;
    wire [3:0] after_written_following;
    wire [3:0] after_popped_following;
    wire fifo_reports_write;
    wire [1:0] fifo_reports_read_data_endpoint;
    wire [1:0] fifo_reports_read_data_slot;
    wire fifo_reports_read_data_moved;
    wire fifo_reports_read_data_is_word;
    wire fifo_reports_read_data_closed;
    wire fifo_reports_read_data_committed;
    wire fifo_reports_read_data_answered;
    wire fifo_reports_read_data_ended_open;
    wire gpif_reports_read_data_counted;
    wire gpif_reports_read_data_stepped;
    wire gpif_reports_read_data_interrupted;
    wire gpif_reports_read_data_finished;

    assign has_report = popped != written_sync_synced;
    assign oldest_endpoint = fifo_reports_read_data_endpoint;
    assign oldest_slot = fifo_reports_read_data_slot;
    assign oldest_moved = fifo_reports_read_data_moved;
    assign oldest_is_word = fifo_reports_read_data_is_word;
    assign oldest_closed = fifo_reports_read_data_closed;
    assign oldest_committed = fifo_reports_read_data_committed;
    assign oldest_answered = fifo_reports_read_data_answered;
    assign oldest_ended_open = fifo_reports_read_data_ended_open;
    assign popped_events_counted = latest_events_counted;
    assign popped_events_stepped = latest_events_stepped;
    assign popped_events_interrupted = latest_events_interrupted;
    assign popped_events_finished = latest_events_finished;
    // The free place is written at every edge, and kept if the pointer moves on.
    assign fifo_reports_write = 1'b1;

    always @(posedge interface_clock) begin
        if (report_moved || report_committed || report_answered || events_stepped || events_interrupted
                || events_finished) written <= after_written_following;
    end

    always @(posedge clock) begin
        if (pop) begin
            popped <= after_popped_following;
            latest_events_counted <= gpif_reports_read_data_counted;
            latest_events_stepped <= gpif_reports_read_data_stepped;
            latest_events_interrupted <= gpif_reports_read_data_interrupted;
            latest_events_finished <= gpif_reports_read_data_finished;
        end else begin
            latest_events_counted <= 1'b0;
            latest_events_stepped <= 1'b0;
            latest_events_interrupted <= 1'b0;
            latest_events_finished <= 1'b0;
        end
    end

    softfx2_synchronizer_2 u_written_sync (
        .clock(clock),
        .raw(written),
        .synced(written_sync_synced)
    );

    softfx2_gray_step u_after_written (
        .code(written),
        .following(after_written_following)
    );

    softfx2_gray_step u_after_popped (
        .code(popped),
        .following(after_popped_following)
    );

    softfx2_lut_ram_7 u_fifo_reports (
        .clock(interface_clock),
        .write(fifo_reports_write),
        .write_address(written),
        .write_data({report_ended_open, report_answered, report_committed, report_closed, report_is_word,
                report_moved, report_slot, report_endpoint}),
        .read_address(popped),
        .read_data({fifo_reports_read_data_ended_open, fifo_reports_read_data_answered,
                fifo_reports_read_data_committed, fifo_reports_read_data_closed,
                fifo_reports_read_data_is_word, fifo_reports_read_data_moved, fifo_reports_read_data_slot,
                fifo_reports_read_data_endpoint})
    );

    softfx2_lut_ram_8 u_gpif_reports (
        .clock(interface_clock),
        .write(1'b1),
        .write_address(written),
        .write_data({events_finished, events_interrupted, events_stepped, events_counted}),
        .read_address(popped),
        .read_data({gpif_reports_read_data_finished, gpif_reports_read_data_interrupted,
                gpif_reports_read_data_stepped, gpif_reports_read_data_counted})
    );
endmodule

// A few words, written at a clock edge and read at any time.
//
// The read side has no clock, so it may belong to another clock domain, provided that it uses a
// word only while that word is not being written.
module softfx2_lut_ram_8 (
    // The clock of the next three.
    input  wire clock,
    // A word is written at this edge.
    input  wire write,
    // Its place.
    input  wire [3:0] write_address,
    // The word.
    input  wire [3:0] write_data,
    // From any clock domain.
    input  wire [3:0] read_address,
    // Follows `read_address` combinationally.
    output wire [3:0] read_data
);
    (* ram_style = "distributed" *) reg [3:0] memory [0:15];

    assign read_data = memory[read_address];
    always @(posedge clock)
        if (write) memory[write_address] <= write_data;

    integer i;
    initial for (i = 0; i < 16; i = i + 1) memory[i] = 4'd0;
endmodule

// A few words, written at a clock edge and read at any time.
//
// The read side has no clock, so it may belong to another clock domain, provided that it uses a
// word only while that word is not being written.
module softfx2_lut_ram_7 (
    // The clock of the next three.
    input  wire clock,
    // A word is written at this edge.
    input  wire write,
    // Its place.
    input  wire [3:0] write_address,
    // The word.
    input  wire [9:0] write_data,
    // From any clock domain.
    input  wire [3:0] read_address,
    // Follows `read_address` combinationally.
    output wire [9:0] read_data
);
    (* ram_style = "distributed" *) reg [9:0] memory [0:15];

    assign read_data = memory[read_address];
    always @(posedge clock)
        if (write) memory[write_address] <= write_data;

    integer i;
    initial for (i = 0; i < 16; i = i + 1) memory[i] = 10'd0;
endmodule

// Counts in Gray code, so that a pointer can cross to another clock (TRM 15.14).
module softfx2_gray_step (
    // Any of the 16.
    input  wire [3:0] code,
    // Differs from `code` in one bit.
    output reg  [3:0] following
);
    always @* begin
        if (!(^code)) following = code ^ 4'd1;
        else if (code[0]) following = code ^ 4'd2;
        else if (code[1]) following = code ^ 4'd4;
        else following = code ^ 4'd8;
    end
endmodule

// Carries one message at a time, with no SYNCDELAY (TRM 15.14).
module softfx2_mailbox (
    // The core clock.
    input  wire clock,
    // Sent at this edge, unless it is `Nothing`. The sender must have seen `waiting` empty.
    input  wire [3:0] message_kind,
    input  wire [1:0] message_endpoint,
    input  wire [1:0] message_slot,
    input  wire message_is_tiny,
    input  wire message_is_odd,
    input  wire [14:0] message_bias,
    // The kind that has not been taken yet, or `Nothing`.
    output reg  [3:0] waiting,
    // IFCLK.
    input  wire interface_clock,
    // Its kind is `Nothing`, but for the clock in which it arrives.
    output reg  [3:0] delivered_kind,
    output wire [1:0] delivered_endpoint,
    output wire [1:0] delivered_slot,
    // The OUT packet in that slot has one byte or two.
    output wire delivered_is_tiny,
    // Its length is odd.
    output wire delivered_is_odd,
    // The OUT bytes granted so far, less the level from which the threshold counts as reached.
    output wire [14:0] delivered_bias,
    // Deliver it again in the next clock.
    input  wire postpone
);
    localparam [3:0] MESSAGE_KIND_NOTHING = 4'd0;

    reg  [3:0] letter_kind = 4'd0;
    reg  [1:0] letter_endpoint = 2'd0;
    reg  [1:0] letter_slot = 2'd0;
    reg  letter_is_tiny = 1'b0;
    reg  letter_is_odd = 1'b0;
    reg  [14:0] letter_bias = 15'd0;
    reg  sent = 1'b0;
    reg  taken = 1'b0;

    wire sent_sync_synced;
    wire taken_sync_synced;

    assign delivered_endpoint = letter_endpoint;
    assign delivered_slot = letter_slot;
    assign delivered_is_tiny = letter_is_tiny;
    assign delivered_is_odd = letter_is_odd;
    assign delivered_bias = letter_bias;

    always @* begin
        waiting = MESSAGE_KIND_NOTHING;
        if (sent != taken_sync_synced) waiting = letter_kind;
    end

    always @* begin
        delivered_kind = letter_kind;
        if (sent_sync_synced == taken) delivered_kind = MESSAGE_KIND_NOTHING;
    end

    always @(posedge interface_clock) begin
        if (!postpone) taken <= sent_sync_synced;
    end

    always @(posedge clock) begin
        if (message_kind != MESSAGE_KIND_NOTHING) begin
            letter_kind <= message_kind;
            letter_endpoint <= message_endpoint;
            letter_slot <= message_slot;
            letter_is_tiny <= message_is_tiny;
            letter_is_odd <= message_is_odd;
            letter_bias <= message_bias;
            sent <= !sent;
        end
    end

    softfx2_synchronizer u_sent_sync (
        .clock(interface_clock),
        .raw(sent),
        .synced(sent_sync_synced)
    );

    softfx2_synchronizer u_taken_sync (
        .clock(clock),
        .raw(taken),
        .synced(taken_sync_synced)
    );
endmodule

// Both lanes. The ports meet on a byte only if firmware uses a buffer that is not the CPU's (TRM 1.18).
module softfx2_endpoint_ram (
    // The core clock.
    input  wire clock,
    // The SIE's access, which never waits.
    input  wire usb_read,
    input  wire usb_write,
    input  wire [11:0] usb_address,
    input  wire [7:0] usb_data,
    // Valid in the clock after its read.
    output reg  [7:0] usb_byte,
    // The CPU's access. Held until it is served, which is within two clocks.
    input  wire cpu_read,
    input  wire cpu_write,
    input  wire [11:0] cpu_address,
    input  wire [7:0] cpu_data,
    // That takes place at this edge.
    output wire serves_cpu,
    // Valid in the clock after that.
    output reg  [7:0] cpu_byte,
    // IFCLK.
    input  wire interface_clock,
    // The FIFOs' access, which never waits either.
    input  wire word_read,
    input  wire [1:0] word_write,
    input  wire [10:0] word_address,
    input  wire [15:0] word_data,
    input  wire [3:0] word_start_word,
    // Valid in the clock after their read.
    output wire [15:0] fetched,
    // Follows `word.start_word` combinationally.
    output wire [15:0] start_word
);
    reg  usb_was_odd = 1'b0;

    wire even_serves_cpu;
    wire [7:0] even_core_data;
    wire [7:0] even_fetched;
    wire [7:0] even_start_byte;
    wire odd_serves_cpu;
    wire [7:0] odd_core_data;
    wire [7:0] odd_fetched;
    wire [7:0] odd_start_byte;

    assign serves_cpu = even_serves_cpu || odd_serves_cpu;
    assign fetched = {odd_fetched, even_fetched};
    assign start_word = {odd_start_byte, even_start_byte};

    always @* begin
        usb_byte = even_core_data;
        if (usb_was_odd) usb_byte = odd_core_data;
    end

    always @* begin
        cpu_byte = even_core_data;
        if (cpu_address[0]) cpu_byte = odd_core_data;
    end

    always @(posedge clock) begin
        usb_was_odd <= usb_address[0];
    end

    softfx2_ram_lane #(
        .IS_ODD(1'b0)
    ) u_even (
        .clock(clock),
        .usb_read(usb_read),
        .usb_write(usb_write),
        .usb_address(usb_address),
        .usb_data(usb_data),
        .cpu_read(cpu_read),
        .cpu_write(cpu_write),
        .cpu_address(cpu_address),
        .cpu_data(cpu_data),
        .serves_cpu(even_serves_cpu),
        .core_data(even_core_data),
        .interface_clock(interface_clock),
        .word_read(word_read),
        .word_write(word_write),
        .word_address(word_address),
        .word_data(word_data),
        .word_start_word(word_start_word),
        .fetched(even_fetched),
        .start_byte(even_start_byte)
    );

    softfx2_ram_lane #(
        .IS_ODD(1'b1)
    ) u_odd (
        .clock(clock),
        .usb_read(usb_read),
        .usb_write(usb_write),
        .usb_address(usb_address),
        .usb_data(usb_data),
        .cpu_read(cpu_read),
        .cpu_write(cpu_write),
        .cpu_address(cpu_address),
        .cpu_data(cpu_data),
        .serves_cpu(odd_serves_cpu),
        .core_data(odd_core_data),
        .interface_clock(interface_clock),
        .word_read(word_read),
        .word_write(word_write),
        .word_address(word_address),
        .word_data(word_data),
        .word_start_word(word_start_word),
        .fetched(odd_fetched),
        .start_byte(odd_start_byte)
    );
endmodule

// The even bytes, or the odd ones (TRM 1.18).
module softfx2_ram_lane #(
    parameter [0:0] IS_ODD = 1'b0
) (
    // The core clock.
    input  wire clock,
    // The SIE's access, which goes first.
    input  wire usb_read,
    input  wire usb_write,
    input  wire [11:0] usb_address,
    input  wire [7:0] usb_data,
    // The CPU's access.
    input  wire cpu_read,
    input  wire cpu_write,
    input  wire [11:0] cpu_address,
    input  wire [7:0] cpu_data,
    // That is to this lane, and takes place at this edge.
    output wire serves_cpu,
    // Valid from the clock after either has read.
    output wire [7:0] core_data,
    // IFCLK.
    input  wire interface_clock,
    // The FIFOs' access.
    input  wire word_read,
    input  wire [1:0] word_write,
    input  wire [10:0] word_address,
    input  wire [15:0] word_data,
    input  wire [3:0] word_start_word,
    // Valid from the clock after they have read.
    output wire [7:0] fetched,
    // Follows `word.start_word` combinationally.
    output wire [7:0] start_byte
);
    wire serves_usb;
    reg  access_read;
    reg  access_write;
    reg  [11:0] access_address;
    reg  [7:0] access_data;
    reg  word_writes;

    wire [7:0] bytes_a_read_data;
    wire bytes_b_enable;
    reg  [7:0] bytes_b_write_data;
    wire [7:0] bytes_b_read_data;
    wire [7:0] start_bytes_read_data;

    assign serves_cpu = (cpu_read || cpu_write) && (cpu_address[0] == IS_ODD) && !serves_usb;
    assign core_data = bytes_a_read_data;
    assign fetched = bytes_b_read_data;
    assign start_byte = start_bytes_read_data;
    assign serves_usb = (usb_read || usb_write) && (usb_address[0] == IS_ODD);
    // It reads at every edge, since a strobe comes too late to pass one more gate.
    assign bytes_b_enable = 1'b1;

    always @* begin
        access_read = usb_read;
        if (serves_cpu) access_read = cpu_read;
    end

    always @* begin
        access_write = usb_write;
        if (serves_cpu) access_write = cpu_write;
    end

    always @* begin
        access_address = usb_address;
        if (serves_cpu) access_address = cpu_address;
    end

    always @* begin
        access_data = usb_data;
        if (serves_cpu) access_data = cpu_data;
    end

    always @* begin
        word_writes = word_write[0];
        if (IS_ODD) word_writes = word_write[1];
    end

    always @* begin
        bytes_b_write_data = word_data[7:0];
        if (IS_ODD) bytes_b_write_data = word_data[15:8];
    end

    softfx2_block_ram_4 u_bytes (
        .a_clock(clock),
        .a_enable(serves_usb || serves_cpu),
        .a_write(access_write),
        .a_address(access_address[11:1]),
        .a_write_data(access_data),
        .a_read_data(bytes_a_read_data),
        .b_clock(interface_clock),
        .b_enable(bytes_b_enable),
        .b_write(word_writes),
        .b_address(word_address),
        .b_write_data(bytes_b_write_data),
        .b_read_data(bytes_b_read_data)
    );

    softfx2_lut_ram u_start_bytes (
        .clock(clock),
        .write((serves_usb || serves_cpu) && access_write && !(|access_address[8:2])),
        .write_address({access_address[11:9], access_address[1]}),
        .write_data(access_data),
        .read_address(word_start_word),
        .read_data(start_bytes_read_data)
    );
endmodule

// Bytes behind two independent ports, in the form that synthesis maps to block RAM.
//
// In hardware, reading a byte while the other port writes it gives an undefined value.
module softfx2_block_ram_4 (
    input  wire a_clock,
    input  wire a_enable,
    input  wire a_write,
    input  wire [10:0] a_address,
    input  wire [7:0] a_write_data,
    output wire [7:0] a_read_data,
    input  wire b_clock,
    input  wire b_enable,
    input  wire b_write,
    input  wire [10:0] b_address,
    input  wire [7:0] b_write_data,
    output wire [7:0] b_read_data
);
    // Each port has its own process, as the true dual-port templates of all vendors require.
    /* verilator lint_off MULTIDRIVEN */
    (* no_rw_check, ram_style = "block" *) reg [7:0] memory [0:2047];
    /* verilator lint_on MULTIDRIVEN */

    reg [7:0] a_byte;
    assign a_read_data = a_byte;
    always @(posedge a_clock)
        if (a_enable) begin
            if (a_write) memory[a_address] <= a_write_data;
            else a_byte <= memory[a_address];
        end

    reg [7:0] b_byte;
    assign b_read_data = b_byte;
    always @(posedge b_clock)
        if (b_enable) begin
            if (b_write) memory[b_address] <= b_write_data;
            else b_byte <= memory[b_address];
        end

    initial a_byte = 8'h00;
    initial b_byte = 8'h00;

    // An FPGA clears its block RAM by itself, and Yosys takes a millisecond for each byte.
    `ifndef SYNTHESIS
    integer i;
    initial for (i = 0; i < 256; i = i + 1) memory[i] = 8'h00;
    initial for (i = 256; i < 512; i = i + 1) memory[i] = 8'h00;
    initial for (i = 512; i < 768; i = i + 1) memory[i] = 8'h00;
    initial for (i = 768; i < 1024; i = i + 1) memory[i] = 8'h00;
    initial for (i = 1024; i < 1280; i = i + 1) memory[i] = 8'h00;
    initial for (i = 1280; i < 1536; i = i + 1) memory[i] = 8'h00;
    initial for (i = 1536; i < 1792; i = i + 1) memory[i] = 8'h00;
    initial for (i = 1792; i < 2048; i = i + 1) memory[i] = 8'h00;
    `endif
endmodule

// Holds EPxFIFOIE, EPxFIFOIRQ, GPIFIE and GPIFIRQ (TRM 4.7, 4.8).
//
// EXIF is pulsed by the same rules as for INT2.
module softfx2_fifo_interrupts #(
    // The sources that this chip has.
    parameter [13:0] PRESENT = 14'd0
) (
    // The core clock.
    input  wire clock,
    // RESET#.
    input  wire reset,
    // The CPU's MOVX accesses to registers.
    input  wire [15:0] bus_address,
    input  wire [7:0] bus_data,
    input  wire bus_write,
    input  wire bus_read,
    // The addressed register if it is a request or INT4IVEC, or else zero.
    output reg  [7:0] answer,
    // For INT4CLR.
    input  wire [7:0] sfr_bus_address,
    input  wire [7:0] sfr_bus_data,
    input  wire sfr_bus_write,
    input  wire sfr_bus_read,
    input  wire sfr_bus_modify,
    // A request latches on a flag's edge, never on its level.
    input  wire [3:0] flags_full,
    input  wire [3:0] flags_empty,
    input  wire [3:0] flags_programmable,
    // The GPIF's DONE bit.
    input  wire gpif_done,
    // One clock for each GINT.
    input  wire gpif_waveform,
    // INT4IVEC.
    output wire [7:0] vector,
    // One clock, to set EXIF.6.
    output wire interrupt
);
    localparam INT4_SOURCE_EF = 4;
    localparam INT4_SOURCE_FF = 8;
    localparam INT4_SOURCE_GPIFDONE = 12;
    localparam INT4_SOURCE_PF = 0;
    localparam REG_EP2FIFOIE_EDGEPF = 3;
    localparam REG_EP2FIFOIRQ_EF = 1;
    localparam REG_EP2FIFOIRQ_FF = 0;
    localparam REG_EP2FIFOIRQ_PF = 2;
    localparam [15:0] REG_GPIFIE = 16'hE660;
    localparam [15:0] REG_INT4IVEC = 16'hE667;
    localparam [7:0] REG_INT4IVEC_RESET = 8'h80;
    localparam [7:0] SFR_INT4CLR = 8'hA2;

    reg  [13:0] enables = 14'd0;
    // EDGEPF.
    reg  [3:0] falling = 4'd0;
    reg  [13:0] requests = 14'd0;
    reg  [13:0] levels_before = 14'd0;
    reg  [13:0] was_pending = 14'd0;
    reg  was_cleared = 1'b0;
    reg  clears_source = 1'b0;
    reg  [3:0] source = 4'd0;
    reg  pulse = 1'b0;

    wire [13:0] levels;
    // The sources of the addressed pair of registers, and what the bus's data gives each.
    reg  [13:0] addressed;
    reg  [13:0] written;
    // Of that pair, the request register is addressed.
    wire at_requests;
    wire [13:0] shown;
    reg  [13:0] clearing;
    wire [13:0] pending;
    reg  [3:0] most_urgent;

    assign vector = REG_INT4IVEC_RESET | {2'd0, source, 2'd0};
    assign interrupt = pulse;
    assign levels = {gpif_waveform, gpif_done, flags_full, flags_empty, flags_programmable};
    assign at_requests = bus_address[0];
    assign shown = requests & addressed;
    assign pending = requests & enables;

    always @* begin
        answer = 8'd0;
        if (bus_address == REG_INT4IVEC) answer = vector;
        else if (at_requests) answer = {5'd0, |shown[INT4_SOURCE_PF +: 4], |shown[INT4_SOURCE_EF +: 4],
                |shown[INT4_SOURCE_FF +: 4]} | {6'd0, shown[INT4_SOURCE_GPIFDONE +: 2]};
    end

    always @* begin
        addressed = 14'd0;
        if ((bus_address & 16'hFFFE) == REG_GPIFIE) addressed = 14'h3000;
        if ((bus_address & 16'hFFFE) == 16'hE650) addressed = {addressed[13:9], 1'b1, addressed[7:5], 1'b1,
                addressed[3:1], 1'b1};
        if ((bus_address & 16'hFFFE) == 16'hE652) addressed = {addressed[13:10], 1'b1, addressed[8:6], 1'b1,
                addressed[4:2], 1'b1, addressed[0]};
        if ((bus_address & 16'hFFFE) == 16'hE654) addressed = {addressed[13:11], 1'b1, addressed[9:7], 1'b1,
                addressed[5:3], 1'b1, addressed[1:0]};
        if ((bus_address & 16'hFFFE) == 16'hE656) addressed = {addressed[13:12], 1'b1, addressed[10:8], 1'b1,
                addressed[6:4], 1'b1, addressed[2:0]};
    end

    always @* begin
        written = {bus_data[1:0], 12'd0};
        written = {written[13:9], bus_data[REG_EP2FIFOIRQ_FF], written[7:5], bus_data[REG_EP2FIFOIRQ_EF],
                written[3:1], bus_data[REG_EP2FIFOIRQ_PF]};
        written = {written[13:10], bus_data[REG_EP2FIFOIRQ_FF], written[8:6], bus_data[REG_EP2FIFOIRQ_EF],
                written[4:2], bus_data[REG_EP2FIFOIRQ_PF], written[0]};
        written = {written[13:11], bus_data[REG_EP2FIFOIRQ_FF], written[9:7], bus_data[REG_EP2FIFOIRQ_EF],
                written[5:3], bus_data[REG_EP2FIFOIRQ_PF], written[1:0]};
        written = {written[13:12], bus_data[REG_EP2FIFOIRQ_FF], written[10:8], bus_data[REG_EP2FIFOIRQ_EF],
                written[6:4], bus_data[REG_EP2FIFOIRQ_PF], written[2:0]};
    end

    // With nothing pending the vector names source 0, which may be latched but disabled.
    always @* begin
        clearing = 14'd0;
        if (bus_write && at_requests) clearing = written & addressed;
        if (clears_source) clearing = clearing | ((14'd1 << source) & (enables | 14'h3FFE));
    end

    always @* begin
        most_urgent = 4'd0;
        if (pending[13]) most_urgent = 4'hD;
        if (pending[12]) most_urgent = 4'hC;
        if (pending[11]) most_urgent = 4'hB;
        if (pending[10]) most_urgent = 4'hA;
        if (pending[9]) most_urgent = 4'd9;
        if (pending[8]) most_urgent = 4'd8;
        if (pending[7]) most_urgent = 4'd7;
        if (pending[6]) most_urgent = 4'd6;
        if (pending[5]) most_urgent = 4'd5;
        if (pending[4]) most_urgent = 4'd4;
        if (pending[3]) most_urgent = 4'd3;
        if (pending[2]) most_urgent = 4'd2;
        if (pending[1]) most_urgent = 4'd1;
        if (pending[0]) most_urgent = 4'd0;
    end

    always @(posedge clock) begin
        if (bus_write && !at_requests) begin
            if (addressed[4]) begin
                enables <= {enables[13:9], written[INT4_SOURCE_FF], enables[7:5], written[INT4_SOURCE_EF],
                        enables[3:1], written[INT4_SOURCE_PF]};
                falling <= {falling[3:1], bus_data[REG_EP2FIFOIE_EDGEPF]};
            end
            if (addressed[5]) begin
                enables <= {enables[13:10], written[INT4_SOURCE_FF], enables[8:6], written[INT4_SOURCE_EF],
                        enables[4:2], written[INT4_SOURCE_PF], enables[0]};
                falling <= {falling[3:2], bus_data[REG_EP2FIFOIE_EDGEPF], falling[0]};
            end
            if (addressed[6]) begin
                enables <= {enables[13:11], written[INT4_SOURCE_FF], enables[9:7], written[INT4_SOURCE_EF],
                        enables[5:3], written[INT4_SOURCE_PF], enables[1:0]};
                falling <= {falling[3], bus_data[REG_EP2FIFOIE_EDGEPF], falling[1:0]};
            end
            if (addressed[7]) begin
                enables <= {enables[13:12], written[INT4_SOURCE_FF], enables[10:8], written[INT4_SOURCE_EF],
                        enables[6:4], written[INT4_SOURCE_PF], enables[2:0]};
                falling <= {bus_data[REG_EP2FIFOIE_EDGEPF], falling[2:0]};
            end
            if (addressed[INT4_SOURCE_GPIFDONE]) enables <= {bus_data[1:0], enables[11:0]};
        end
        clears_source <= sfr_bus_write && (sfr_bus_address == SFR_INT4CLR);
        levels_before <= levels;
        requests <= ((requests & ~clearing) | ((levels ^ levels_before) & (levels ^ {10'd0, falling})))
                & PRESENT;
        was_pending <= pending;
        was_cleared <= |(requests & clearing);
        pulse <= (|(pending & ~was_pending)) || (was_cleared && (|pending));
        source <= most_urgent;
        if (reset) begin
            enables <= 14'd0;
            falling <= 4'd0;
            requests <= 14'd0;
        end
    end
endmodule

// Maps each endpoint's kilobyte to the buffer that the CPU has, or will get next (TRM 8.5).
module softfx2_window (
    // The core clock.
    input  wire clock,
    // The endpoints whose buffers are 1024 bytes.
    input  wire [3:0] is_large,
    // The endpoint whose ring has just changed.
    input  wire update_is_due,
    input  wire [1:0] update_endpoint,
    input  wire update_is_reset,
    // What its window shows from now on.
    input  wire [2:0] view_block,
    input  wire view_is_writable,
    // The MOVX in progress.
    input  wire movx_begins,
    input  wire movx_write,
    input  wire [15:0] movx_address,
    input  wire [7:0] movx_data,
    // With `movx.begins`: its address is in the window.
    input  wire in_window,
    // From the fifth clock of the MOVX until the next.
    output wire [7:0] data,
    // To the endpoint RAM. Held until `served`.
    output wire access_read,
    output wire access_write,
    output wire [11:0] access_address,
    output wire [7:0] access_data,
    // That takes place at this edge.
    input  wire served,
    // Valid in the clock after `served`.
    input  wire [7:0] ram_data
);
    reg  [2:0] block = 3'd0;
    reg  reads = 1'b0;
    reg  writes = 1'b0;
    reg  arriving = 1'b0;
    reg  [7:0] value = 8'd0;

    wire [1:0] endpoint;

    wire [2:0] views_read_data_block;
    wire views_read_data_is_writable;

    assign data = value;
    assign access_read = reads;
    assign access_write = writes;
    assign access_address = {block, movx_address[8:0]};
    assign access_data = movx_data;
    assign endpoint = movx_address[11:10];

    always @(posedge clock) begin
        if (served) begin
            reads <= 1'b0;
            writes <= 1'b0;
        end
        if (movx_begins) begin
            block <= views_read_data_block | {2'd0, is_large[endpoint] && movx_address[9]};
            reads <= in_window && !movx_write;
            writes <= in_window && movx_write && views_read_data_is_writable;
        end
        arriving <= served;
        if (arriving) value <= ram_data;
    end

    softfx2_lut_ram_6 u_views (
        .clock(clock),
        .write(update_is_due),
        .write_address(update_endpoint),
        .write_data({view_is_writable, view_block}),
        .read_address(endpoint),
        .read_data({views_read_data_is_writable, views_read_data_block})
    );
endmodule

// A few words, written at a clock edge and read at any time.
//
// The read side has no clock, so it may belong to another clock domain, provided that it uses a
// word only while that word is not being written.
module softfx2_lut_ram_6 (
    // The clock of the next three.
    input  wire clock,
    // A word is written at this edge.
    input  wire write,
    // Its place.
    input  wire [1:0] write_address,
    // The word.
    input  wire [3:0] write_data,
    // From any clock domain.
    input  wire [1:0] read_address,
    // Follows `read_address` combinationally.
    output wire [3:0] read_data
);
    (* ram_style = "distributed" *) reg [3:0] memory [0:3];

    assign read_data = memory[read_address];
    always @(posedge clock)
        if (write) memory[write_address] <= write_data;

    integer i;
    initial for (i = 0; i < 4; i = i + 1) memory[i] = 4'd0;
endmodule

// Offers each token the oldest buffer that USB owns. Holds NAKALL (TRM 8.6.2, 15.5.4).
//
// If firmware resets the endpoint in mid-packet, the buffer is no longer USB's: the rest of the
// packet is then neither stored nor reported.
module softfx2_usb_port (
    // The core clock.
    input  wire clock,
    // RESET#.
    input  wire reset,
    // The CPU's MOVX accesses to registers.
    input  wire [15:0] bus_address,
    input  wire [7:0] bus_data,
    input  wire bus_write,
    input  wire bus_read,
    // FIFORESET while that is addressed, or else zero.
    output reg  [7:0] answer,
    // FIFORESET.NAKALL.
    output wire nak_all,
    // The endpoints' settings.
    input  wire [3:0] setups_valid,
    input  wire [3:0] setups_is_in,
    input  wire [3:0] setups_is_bulk,
    input  wire [3:0] setups_is_isochronous,
    input  wire [3:0] setups_is_large,
    input  wire [3:0] setups_has_three,
    input  wire [3:0] setups_has_four,
    input  wire [3:0] setups_borrows_block,
    input  wire [3:0] setups_wide,
    input  wire [3:0] setups_auto_commits,
    input  wire [3:0] setups_zero_length,
    input  wire [3:0] setups_flags_early,
    input  wire [3:0] setups_has_auto_length,
    input  wire [3:0] setups_has_tiny_packets,
    // The endpoint whose ring has just changed.
    input  wire update_is_due,
    input  wire [1:0] update_endpoint,
    input  wire update_is_reset,
    // What a token to it will find from now on.
    input  wire [1:0] view_slot,
    input  wire [2:0] view_block,
    input  wire [1:0] view_buffers,
    input  wire view_is_ready,
    // The SIE's transaction.
    input  wire [1:0] transfer_kind,
    input  wire [3:0] transfer_endpoint,
    input  wire transfer_begin,
    input  wire transfer_read,
    input  wire transfer_write,
    input  wire [7:0] transfer_data,
    input  wire [1:0] transfer_space,
    input  wire [15:0] transfer_address,
    input  wire [10:0] transfer_count,
    input  wire transfer_complete,
    input  wire transfer_refused,
    // For the transaction's token, combinationally. The toggle and the stall are not kept here.
    // Without this the token is ignored.
    output wire offer_exists,
    output wire offer_isochronous,
    output wire offer_stalled,
    // There is a packet to send, or a buffer to fill.
    output wire offer_ready,
    // It is the last such buffer, and the endpoint is of a type that says NYET.
    output wire offer_last,
    // DATA1 is due.
    output wire offer_toggle,
    output wire [1:0] offer_space,
    output wire [15:0] offer_address,
    // The bytes to send, or the room in the buffer.
    output reg  [10:0] offer_length,
    // How many of the addressed endpoint's buffers USB owns, up to 3.
    output wire [1:0] buffers,
    // The transaction's access to the endpoint RAM.
    output wire access_read,
    output wire access_write,
    output wire [11:0] access_address,
    output wire [7:0] access_data,
    // The addressed endpoint and its slot.
    output wire [3:0] buffer,
    // That buffer's length.
    input  wire [10:0] length,
    // For the buffer manager, which takes it before the next token can have arrived.
    // Held until its job is given.
    output wire packet_is_waiting,
    output wire [1:0] packet_endpoint,
    // It does so at this edge.
    input  wire packet_is_taken
);
    localparam [15:0] REG_FIFORESET = 16'hE604;
    localparam REG_FIFORESET_NAKALL = 7;
    localparam [1:0] SPACE_FIFO = 2'd3;
    localparam [1:0] TOKEN_KIND_IN = 2'd1;

    reg  refuses_all = 1'b0;
    reg  [1:0] endpoint = 2'd0;
    // The endpoint has not been reset since the token.
    reg  is_undisturbed = 1'b0;
    reg  delivered = 1'b0;

    wire [1:0] addressed;

    wire [1:0] views_read_data_slot;
    wire [2:0] views_read_data_block;
    wire [1:0] views_read_data_buffers;
    wire views_read_data_is_ready;
    wire of_token_setup_valid;
    wire of_token_setup_is_in;
    wire of_token_setup_is_bulk;
    wire of_token_setup_is_isochronous;
    wire of_token_setup_is_large;
    wire [3:0] of_token_setup_slots;
    wire of_token_setup_borrows_block;
    wire of_token_setup_wide;
    wire of_token_setup_auto_commits;
    wire of_token_setup_zero_length;
    wire of_token_setup_flags_early;
    wire of_token_setup_has_auto_length;
    wire of_token_setup_has_tiny_packets;

    assign nak_all = refuses_all;
    assign offer_exists = of_token_setup_valid && (of_token_setup_is_in == (transfer_kind == TOKEN_KIND_IN));
    assign offer_isochronous = of_token_setup_is_isochronous;
    assign offer_stalled = 1'b0;
    assign offer_ready = views_read_data_is_ready;
    assign offer_last = (buffers == 2'd1) && of_token_setup_is_bulk;
    assign offer_toggle = 1'b0;
    assign offer_space = SPACE_FIFO;
    assign offer_address = {4'd0, views_read_data_block, 9'd0};
    assign buffers = views_read_data_buffers;
    assign access_read = transfer_read && (transfer_space == SPACE_FIFO);
    assign access_write = transfer_write && (transfer_space == SPACE_FIFO) && is_undisturbed;
    assign access_address = transfer_address[11:0];
    assign access_data = transfer_data;
    assign buffer = {addressed, views_read_data_slot};
    assign packet_is_waiting = delivered;
    assign packet_endpoint = endpoint;
    assign addressed = transfer_endpoint[2:1] - 2'd1;

    always @* begin
        answer = 8'd0;
        if (bus_address == REG_FIFORESET) answer = {refuses_all, 7'd0};
    end

    // A token in the wrong direction finds no endpoint, so its own direction will do.
    always @* begin
        if (transfer_kind == TOKEN_KIND_IN) offer_length = length;
        else if (of_token_setup_is_large) offer_length = 11'h400;
        else offer_length = 11'h200;
    end

    always @(posedge clock) begin
        if (bus_address == REG_FIFORESET) begin
            if (bus_write) refuses_all <= bus_data[REG_FIFORESET_NAKALL];
        end
        if (reset) refuses_all <= 1'b0;
        if (packet_is_taken) delivered <= 1'b0;
        if (transfer_complete && (transfer_space == SPACE_FIFO) && is_undisturbed) delivered <= 1'b1;
        // A token in the reset's own clock has still seen the old view.
        if (update_is_reset && (update_endpoint == endpoint)) begin
            is_undisturbed <= 1'b0;
            delivered <= 1'b0;
        end
        if (transfer_begin) begin
            endpoint <= addressed;
            is_undisturbed <= !update_is_reset || (update_endpoint != addressed);
        end
    end

    softfx2_lut_ram_5 u_views (
        .clock(clock),
        .write(update_is_due),
        .write_address(update_endpoint),
        .write_data({view_is_ready, view_buffers, view_block, view_slot}),
        .read_address(addressed),
        .read_data({views_read_data_is_ready, views_read_data_buffers, views_read_data_block,
                views_read_data_slot})
    );

    softfx2_setup_of u_of_token (
        .setups_valid(setups_valid),
        .setups_is_in(setups_is_in),
        .setups_is_bulk(setups_is_bulk),
        .setups_is_isochronous(setups_is_isochronous),
        .setups_is_large(setups_is_large),
        .setups_has_three(setups_has_three),
        .setups_has_four(setups_has_four),
        .setups_borrows_block(setups_borrows_block),
        .setups_wide(setups_wide),
        .setups_auto_commits(setups_auto_commits),
        .setups_zero_length(setups_zero_length),
        .setups_flags_early(setups_flags_early),
        .setups_has_auto_length(setups_has_auto_length),
        .setups_has_tiny_packets(setups_has_tiny_packets),
        .endpoint(addressed),
        .setup_valid(of_token_setup_valid),
        .setup_is_in(of_token_setup_is_in),
        .setup_is_bulk(of_token_setup_is_bulk),
        .setup_is_isochronous(of_token_setup_is_isochronous),
        .setup_is_large(of_token_setup_is_large),
        .setup_slots(of_token_setup_slots),
        .setup_borrows_block(of_token_setup_borrows_block),
        .setup_wide(of_token_setup_wide),
        .setup_auto_commits(of_token_setup_auto_commits),
        .setup_zero_length(of_token_setup_zero_length),
        .setup_flags_early(of_token_setup_flags_early),
        .setup_has_auto_length(of_token_setup_has_auto_length),
        .setup_has_tiny_packets(of_token_setup_has_tiny_packets)
    );
endmodule

// A few words, written at a clock edge and read at any time.
//
// The read side has no clock, so it may belong to another clock domain, provided that it uses a
// word only while that word is not being written.
module softfx2_lut_ram_5 (
    // The clock of the next three.
    input  wire clock,
    // A word is written at this edge.
    input  wire write,
    // Its place.
    input  wire [1:0] write_address,
    // The word.
    input  wire [7:0] write_data,
    // From any clock domain.
    input  wire [1:0] read_address,
    // Follows `read_address` combinationally.
    output wire [7:0] read_data
);
    (* ram_style = "distributed" *) reg [7:0] memory [0:3];

    assign read_data = memory[read_address];
    always @(posedge clock)
        if (write) memory[write_address] <= write_data;

    integer i;
    initial for (i = 0; i < 4; i = i + 1) memory[i] = 8'd0;
endmodule

// A copy for each of three readers, so that none waits for another (TRM 15.11.4 to 15.11.6).
//
// The FIFOs read theirs from the interface domain. A length is written before its buffer is
// granted, and not again until the buffer is back.
module softfx2_buffer_lengths (
    // The core clock.
    input  wire clock,
    // The only writer.
    input  wire [3:0] manager_buffer,
    input  wire manager_write,
    input  wire [10:0] manager_length,
    // The length of `manager.buffer`, combinationally.
    output wire [10:0] job_length,
    // The buffer that a token would get.
    input  wire [3:0] usb_buffer,
    // Its length, combinationally.
    output wire [10:0] usb_length,
    // The buffer that the master addresses.
    input  wire [3:0] fifo_buffer,
    // Its length, combinationally.
    output wire [10:0] fifo_length
);
    wire [10:0] copies_0_read_data;
    wire [10:0] copies_1_read_data;
    wire [10:0] copies_2_read_data;

    assign job_length = copies_0_read_data;
    assign usb_length = copies_1_read_data;
    assign fifo_length = copies_2_read_data;

    softfx2_lut_ram_4 u_copies_0 (
        .clock(clock),
        .write(manager_write),
        .write_address(manager_buffer),
        .write_data(manager_length),
        .read_address(manager_buffer),
        .read_data(copies_0_read_data)
    );

    softfx2_lut_ram_4 u_copies_1 (
        .clock(clock),
        .write(manager_write),
        .write_address(manager_buffer),
        .write_data(manager_length),
        .read_address(usb_buffer),
        .read_data(copies_1_read_data)
    );

    softfx2_lut_ram_4 u_copies_2 (
        .clock(clock),
        .write(manager_write),
        .write_address(manager_buffer),
        .write_data(manager_length),
        .read_address(fifo_buffer),
        .read_data(copies_2_read_data)
    );
endmodule

// A few words, written at a clock edge and read at any time.
//
// The read side has no clock, so it may belong to another clock domain, provided that it uses a
// word only while that word is not being written.
module softfx2_lut_ram_4 (
    // The clock of the next three.
    input  wire clock,
    // A word is written at this edge.
    input  wire write,
    // Its place.
    input  wire [3:0] write_address,
    // The word.
    input  wire [10:0] write_data,
    // From any clock domain.
    input  wire [3:0] read_address,
    // Follows `read_address` combinationally.
    output wire [10:0] read_data
);
    (* ram_style = "distributed" *) reg [10:0] memory [0:15];

    assign read_data = memory[read_address];
    always @(posedge clock)
        if (write) memory[write_address] <= write_data;

    integer i;
    initial for (i = 0; i < 16; i = i + 1) memory[i] = 11'd0;
endmodule

// The one datapath that the four endpoints share (TRM 9.3).
module softfx2_job_pipeline (
    // The core clock.
    input  wire clock,
    // RESET#.
    input  wire reset,
    // The endpoints' settings.
    input  wire [3:0] setups_valid,
    input  wire [3:0] setups_is_in,
    input  wire [3:0] setups_is_bulk,
    input  wire [3:0] setups_is_isochronous,
    input  wire [3:0] setups_is_large,
    input  wire [3:0] setups_has_three,
    input  wire [3:0] setups_has_four,
    input  wire [3:0] setups_borrows_block,
    input  wire [3:0] setups_wide,
    input  wire [3:0] setups_auto_commits,
    input  wire [3:0] setups_zero_length,
    input  wire [3:0] setups_flags_early,
    input  wire [3:0] setups_has_auto_length,
    input  wire [3:0] setups_has_tiny_packets,
    // The bus's speed.
    input  wire high_speed,
    // The job in its first clock.
    input  wire [3:0] job_task,
    input  wire [1:0] job_endpoint,
    // Valid with the jobs that firmware has caused.
    input  wire [1:0] order_endpoint,
    input  wire order_skips,
    input  wire order_sets_length,
    input  wire [10:0] order_length,
    input  wire order_reads_length,
    // Valid with `Report` and with `EndAnswered`.
    input  wire [1:0] report_endpoint,
    input  wire [1:0] report_slot,
    input  wire report_moved,
    input  wire report_is_word,
    input  wire report_closed,
    input  wire report_committed,
    input  wire report_answered,
    input  wire report_ended_open,
    // Valid with `Packet`: the bytes that USB has received.
    input  wire [10:0] packet_length,
    // The lockouts in force.
    input  wire [3:0] locks_locked,
    input  wire [3:0] locks_cleared,
    input  wire locks_gpif,
    // What the jobs so far have left to do.
    // These need a `Visit`.
    output wire [3:0] backlog_to_visit,
    // These need a `Grant`.
    output wire [3:0] backlog_to_grant,
    // A `Grant` is in the pipeline, and will need the mailbox.
    output wire backlog_is_granting,
    // These FIFOs must be cleared at this edge.
    output reg  [3:0] backlog_to_clear,
    // The job in its second clock: whom the next two are about.
    // The job may have moved buffers, so what is kept about the endpoint must be replaced.
    output wire update_is_due,
    output wire [1:0] update_endpoint,
    // The job was a reset.
    output wire update_is_reset,
    // For the USB port.
    // USB's oldest buffer, as a slot and as a block of the RAM.
    output wire [1:0] usb_slot,
    output wire [2:0] usb_block,
    // USB has so many, up to 3.
    output wire [1:0] usb_buffers,
    // It can use the oldest.
    output wire usb_is_ready,
    // For the window.
    // The CPU's oldest buffer, or else the next that it will get.
    output wire [2:0] window_block,
    // That is not an IN buffer which waits to be sent.
    output wire window_is_writable,
    // To the buffers' lengths.
    // An endpoint in bits 3:2, and a slot below.
    output wire [3:0] lengths_buffer,
    output wire lengths_write,
    output wire [10:0] lengths_length,
    // The length of `lengths.buffer`.
    input  wire [10:0] length,
    // A `Grant`'s message in its third clock, or else `Nothing`.
    output wire [3:0] grant_kind,
    output wire [1:0] grant_endpoint,
    output wire [1:0] grant_slot,
    // The OUT packet in that slot has one byte or two.
    output wire grant_is_tiny,
    // Its length is odd.
    output wire grant_is_odd,
    // The OUT bytes granted so far, less the level from which the threshold counts as reached.
    output reg  [14:0] grant_bias,
    // The CPU's access to an endpoint's register.
    input  wire [3:0] command_register,
    input  wire [1:0] command_endpoint,
    input  wire command_write,
    input  wire command_read,
    // The register bus's data.
    input  wire [7:0] data,
    // The first clock of any MOVX's data cycle.
    input  wire movx_begins,
    // From three clocks after `command.read` until the next MOVX. Otherwise zero.
    output wire [7:0] late_answer,
    // The address on the SFR bus.
    input  wire [7:0] sfr_address,
    // That SFR if it is one of the endpoints', or else zero.
    output wire [7:0] sfr_answer,
    // The flags as firmware sees them.
    output wire [3:0] flags_full,
    output wire [3:0] flags_empty,
    output wire [3:0] flags_programmable,
    // How the programmable flags compare, for the interface domain.
    // DECIS: the flag means at least the threshold, not at most.
    output wire [3:0] comparisons_at_least,
    // An IN endpoint's level has its packets above its bytes: PKTSTAT is clear.
    output wire [3:0] comparisons_counts_packets,
    // From that domain: the FIFOs whose flag INFM1 or OEP1 has raised.
    input  wire [3:0] warnings,
    // IFCLK has stopped.
    input  wire is_silent
);
    localparam [3:0] MESSAGE_KIND_NOTHING = 4'd0;

    reg  [3:0] second_job_task = 4'd0;
    reg  [1:0] second_job_endpoint = 2'd0;
    reg  second_setup_valid = 1'b0;
    reg  second_setup_is_in = 1'b0;
    reg  second_setup_is_bulk = 1'b0;
    reg  second_setup_is_isochronous = 1'b0;
    reg  second_setup_is_large = 1'b0;
    reg  [3:0] second_setup_slots = 4'd0;
    reg  second_setup_borrows_block = 1'b0;
    reg  second_setup_wide = 1'b0;
    reg  second_setup_auto_commits = 1'b0;
    reg  second_setup_zero_length = 1'b0;
    reg  second_setup_flags_early = 1'b0;
    reg  second_setup_has_auto_length = 1'b0;
    reg  second_setup_has_tiny_packets = 1'b0;
    reg  [1:0] second_counting_slot = 2'd0;
    reg  [10:0] second_counting_amount = 11'd0;
    reg  second_counting_is_negative = 1'b0;
    reg  second_counting_from_zero = 1'b0;
    reg  second_counting_adds_amount = 1'b0;
    reg  second_counting_adds_length = 1'b0;
    reg  second_counting_stores_amount = 1'b0;
    reg  second_counting_stores_sum = 1'b0;
    reg  second_counting_ends_level = 1'b0;
    reg  [3:0] second_message = 4'd0;
    reg  third_update_is_due = 1'b0;
    reg  [1:0] third_update_endpoint = 2'd0;
    reg  third_update_is_reset = 1'b0;
    reg  [3:0] third_message_kind = 4'd0;
    reg  [1:0] third_message_endpoint = 2'd0;
    reg  [1:0] third_message_slot = 2'd0;
    reg  third_message_is_tiny = 1'b0;
    reg  third_message_is_odd = 1'b0;
    reg  [14:0] third_message_bias = 15'd0;
    reg  was_high_speed = 1'b0;
    reg  [3:0] had_borrowed = 4'd0;

    wire speed_changes;

    wire setup_setup_valid;
    wire setup_setup_is_in;
    wire setup_setup_is_bulk;
    wire setup_setup_is_isochronous;
    wire setup_setup_is_large;
    wire [3:0] setup_setup_slots;
    wire setup_setup_borrows_block;
    wire setup_setup_wide;
    wire setup_setup_auto_commits;
    wire setup_setup_zero_length;
    wire setup_setup_flags_early;
    wire setup_setup_has_auto_length;
    wire setup_setup_has_tiny_packets;
    wire rules_moves_is_moving;
    wire rules_moves_reset;
    wire rules_moves_from_usb;
    wire rules_moves_from_cpu;
    wire rules_moves_from_fifo;
    wire [1:0] rules_moves_slot;
    wire rules_moves_fills;
    wire rules_moves_empties;
    wire rules_moves_grants;
    wire rules_moves_empties_cpu;
    wire rules_moves_is_locked;
    wire rules_moves_has_level;
    wire rules_moves_has_granted;
    wire [1:0] rules_counting_slot;
    wire [10:0] rules_counting_amount;
    wire rules_counting_is_negative;
    wire rules_counting_from_zero;
    wire rules_counting_adds_amount;
    wire rules_counting_adds_length;
    wire rules_counting_stores_amount;
    wire rules_counting_stores_sum;
    wire rules_counting_ends_level;
    wire [3:0] rules_message;
    wire rules_clears_fifo;
    wire [3:0] rings_state_usb;
    wire [3:0] rings_state_cpu;
    wire [1:0] rings_state_usb_slot;
    wire [1:0] rings_state_cpu_slot;
    wire [1:0] rings_state_fifo_slot;
    wire [3:0] rings_state_filled;
    wire [3:0] rings_state_to_grant;
    wire rings_state_has_level;
    wire rings_state_has_granted;
    wire [3:0] rings_fifo;
    wire [3:0] rings_result_usb;
    wire [3:0] rings_result_cpu;
    wire [1:0] rings_result_usb_slot;
    wire [1:0] rings_result_cpu_slot;
    wire [1:0] rings_result_fifo_slot;
    wire [3:0] rings_result_filled;
    wire [3:0] rings_result_to_grant;
    wire rings_result_has_level;
    wire rings_result_has_granted;
    wire [3:0] byte_counts_access_buffer;
    wire byte_counts_access_write;
    wire [10:0] byte_counts_access_length;
    wire [14:0] byte_counts_sum;
    wire [14:0] byte_counts_total;
    wire summary_update_is_due;
    wire [1:0] summary_update_endpoint;
    wire summary_update_is_reset;
    wire [1:0] summary_usb_slot;
    wire [2:0] summary_usb_block;
    wire [1:0] summary_usb_buffers;
    wire summary_usb_is_ready;
    wire [2:0] summary_window_block;
    wire summary_window_is_writable;
    wire [2:0] summary_counts_packets;
    wire summary_counts_is_full;
    wire [2:0] summary_counts_cpu;
    wire [2:0] summary_counts_outside_fifo;
    wire [2:0] summary_counts_fifo;
    wire [3:0] summary_to_visit;
    wire [3:0] summary_to_grant;
    wire [7:0] status_late_answer;
    wire [7:0] status_sfr_answer;
    reg  [3:0] thresholds_forgotten;
    wire [3:0] thresholds_unsent;
    wire [3:0] thresholds_comparisons_at_least;
    wire [3:0] thresholds_comparisons_counts_packets;
    wire [14:0] thresholds_difference;
    wire [3:0] thresholds_flags;
    wire [3:0] byte_flags_full;
    wire [3:0] byte_flags_empty;

    assign backlog_to_visit = summary_to_visit;
    assign backlog_to_grant = summary_to_grant | thresholds_unsent;
    assign backlog_is_granting = rules_moves_grants || (second_message != MESSAGE_KIND_NOTHING)
            || (grant_kind != MESSAGE_KIND_NOTHING);
    assign update_is_due = summary_update_is_due;
    assign update_endpoint = summary_update_endpoint;
    assign update_is_reset = summary_update_is_reset;
    assign usb_slot = summary_usb_slot;
    assign usb_block = summary_usb_block;
    assign usb_buffers = summary_usb_buffers;
    assign usb_is_ready = summary_usb_is_ready;
    assign window_block = summary_window_block;
    assign window_is_writable = summary_window_is_writable;
    assign lengths_buffer = byte_counts_access_buffer;
    assign lengths_write = byte_counts_access_write;
    assign lengths_length = byte_counts_access_length;
    assign grant_kind = third_message_kind;
    assign grant_endpoint = third_message_endpoint;
    assign grant_slot = third_message_slot;
    assign grant_is_tiny = third_message_is_tiny;
    assign grant_is_odd = third_message_is_odd;
    assign late_answer = status_late_answer;
    assign sfr_answer = status_sfr_answer;
    assign flags_full = byte_flags_full;
    assign flags_empty = byte_flags_empty;
    assign flags_programmable = thresholds_flags;
    assign comparisons_at_least = thresholds_comparisons_at_least;
    assign comparisons_counts_packets = thresholds_comparisons_counts_packets;
    assign speed_changes = high_speed != was_high_speed;

    always @* begin
        backlog_to_clear = 4'd0;
        if (rules_clears_fifo) backlog_to_clear = 4'd1 << job_endpoint;
    end

    always @* begin
        grant_bias = third_message_bias;
        grant_bias = thresholds_difference;
    end

    always @* begin
        thresholds_forgotten = locks_locked;
        if (speed_changes) thresholds_forgotten = 4'hF;
    end

    always @(posedge clock) begin
        second_job_task <= job_task;
        second_job_endpoint <= job_endpoint;
        second_setup_valid <= setup_setup_valid;
        second_setup_is_in <= setup_setup_is_in;
        second_setup_is_bulk <= setup_setup_is_bulk;
        second_setup_is_isochronous <= setup_setup_is_isochronous;
        second_setup_is_large <= setup_setup_is_large;
        second_setup_slots <= setup_setup_slots;
        second_setup_borrows_block <= setup_setup_borrows_block;
        second_setup_wide <= setup_setup_wide;
        second_setup_auto_commits <= setup_setup_auto_commits;
        second_setup_zero_length <= setup_setup_zero_length;
        second_setup_flags_early <= setup_setup_flags_early;
        second_setup_has_auto_length <= setup_setup_has_auto_length;
        second_setup_has_tiny_packets <= setup_setup_has_tiny_packets;
        second_counting_slot <= rules_counting_slot;
        second_counting_amount <= rules_counting_amount;
        second_counting_is_negative <= rules_counting_is_negative;
        second_counting_from_zero <= rules_counting_from_zero;
        second_counting_adds_amount <= rules_counting_adds_amount;
        second_counting_adds_length <= rules_counting_adds_length;
        second_counting_stores_amount <= rules_counting_stores_amount;
        second_counting_stores_sum <= rules_counting_stores_sum;
        second_counting_ends_level <= rules_counting_ends_level;
        second_message <= rules_message;
        third_update_is_due <= update_is_due;
        third_update_endpoint <= update_endpoint;
        third_update_is_reset <= update_is_reset;
        third_message_kind <= second_message;
        third_message_endpoint <= second_job_endpoint;
        third_message_slot <= second_counting_slot;
        if (second_message != MESSAGE_KIND_NOTHING) begin
            third_message_is_tiny <= !(|length[10:2]) && !(&length[1:0]);
            third_message_is_odd <= length[0];
        end
        // These two change what an endpoint's settings mean, with no write to them.
        was_high_speed <= high_speed;
        had_borrowed <= setups_borrows_block;
    end

    softfx2_setup_of u_setup (
        .setups_valid(setups_valid),
        .setups_is_in(setups_is_in),
        .setups_is_bulk(setups_is_bulk),
        .setups_is_isochronous(setups_is_isochronous),
        .setups_is_large(setups_is_large),
        .setups_has_three(setups_has_three),
        .setups_has_four(setups_has_four),
        .setups_borrows_block(setups_borrows_block),
        .setups_wide(setups_wide),
        .setups_auto_commits(setups_auto_commits),
        .setups_zero_length(setups_zero_length),
        .setups_flags_early(setups_flags_early),
        .setups_has_auto_length(setups_has_auto_length),
        .setups_has_tiny_packets(setups_has_tiny_packets),
        .endpoint(job_endpoint),
        .setup_valid(setup_setup_valid),
        .setup_is_in(setup_setup_is_in),
        .setup_is_bulk(setup_setup_is_bulk),
        .setup_is_isochronous(setup_setup_is_isochronous),
        .setup_is_large(setup_setup_is_large),
        .setup_slots(setup_setup_slots),
        .setup_borrows_block(setup_setup_borrows_block),
        .setup_wide(setup_setup_wide),
        .setup_auto_commits(setup_setup_auto_commits),
        .setup_zero_length(setup_setup_zero_length),
        .setup_flags_early(setup_setup_flags_early),
        .setup_has_auto_length(setup_setup_has_auto_length),
        .setup_has_tiny_packets(setup_setup_has_tiny_packets)
    );

    softfx2_job_rules u_rules (
        .job_task(job_task),
        .job_endpoint(job_endpoint),
        .setup_valid(setup_setup_valid),
        .setup_is_in(setup_setup_is_in),
        .setup_is_bulk(setup_setup_is_bulk),
        .setup_is_isochronous(setup_setup_is_isochronous),
        .setup_is_large(setup_setup_is_large),
        .setup_slots(setup_setup_slots),
        .setup_borrows_block(setup_setup_borrows_block),
        .setup_wide(setup_setup_wide),
        .setup_auto_commits(setup_setup_auto_commits),
        .setup_zero_length(setup_setup_zero_length),
        .setup_flags_early(setup_setup_flags_early),
        .setup_has_auto_length(setup_setup_has_auto_length),
        .setup_has_tiny_packets(setup_setup_has_tiny_packets),
        .ring_usb(rings_state_usb),
        .ring_cpu(rings_state_cpu),
        .ring_usb_slot(rings_state_usb_slot),
        .ring_cpu_slot(rings_state_cpu_slot),
        .ring_fifo_slot(rings_state_fifo_slot),
        .ring_filled(rings_state_filled),
        .ring_to_grant(rings_state_to_grant),
        .ring_has_level(rings_state_has_level),
        .ring_has_granted(rings_state_has_granted),
        .fifo_has_buffer(|rings_fifo),
        .locks_locked(locks_locked),
        .locks_cleared(locks_cleared),
        .locks_gpif(locks_gpif),
        .order_endpoint(order_endpoint),
        .order_skips(order_skips),
        .order_sets_length(order_sets_length),
        .order_length(order_length),
        .order_reads_length(order_reads_length),
        .report_endpoint(report_endpoint),
        .report_slot(report_slot),
        .report_moved(report_moved),
        .report_is_word(report_is_word),
        .report_closed(report_closed),
        .report_committed(report_committed),
        .report_answered(report_answered),
        .report_ended_open(report_ended_open),
        .packet_length(packet_length),
        .moves_is_moving(rules_moves_is_moving),
        .moves_reset(rules_moves_reset),
        .moves_from_usb(rules_moves_from_usb),
        .moves_from_cpu(rules_moves_from_cpu),
        .moves_from_fifo(rules_moves_from_fifo),
        .moves_slot(rules_moves_slot),
        .moves_fills(rules_moves_fills),
        .moves_empties(rules_moves_empties),
        .moves_grants(rules_moves_grants),
        .moves_empties_cpu(rules_moves_empties_cpu),
        .moves_is_locked(rules_moves_is_locked),
        .moves_has_level(rules_moves_has_level),
        .moves_has_granted(rules_moves_has_granted),
        .counting_slot(rules_counting_slot),
        .counting_amount(rules_counting_amount),
        .counting_is_negative(rules_counting_is_negative),
        .counting_from_zero(rules_counting_from_zero),
        .counting_adds_amount(rules_counting_adds_amount),
        .counting_adds_length(rules_counting_adds_length),
        .counting_stores_amount(rules_counting_stores_amount),
        .counting_stores_sum(rules_counting_stores_sum),
        .counting_ends_level(rules_counting_ends_level),
        .message(rules_message),
        .clears_fifo(rules_clears_fifo)
    );

    softfx2_rings u_rings (
        .clock(clock),
        .endpoint(job_endpoint),
        .setup_valid(setup_setup_valid),
        .setup_is_in(setup_setup_is_in),
        .setup_is_bulk(setup_setup_is_bulk),
        .setup_is_isochronous(setup_setup_is_isochronous),
        .setup_is_large(setup_setup_is_large),
        .setup_slots(setup_setup_slots),
        .setup_borrows_block(setup_setup_borrows_block),
        .setup_wide(setup_setup_wide),
        .setup_auto_commits(setup_setup_auto_commits),
        .setup_zero_length(setup_setup_zero_length),
        .setup_flags_early(setup_setup_flags_early),
        .setup_has_auto_length(setup_setup_has_auto_length),
        .setup_has_tiny_packets(setup_setup_has_tiny_packets),
        .state_usb(rings_state_usb),
        .state_cpu(rings_state_cpu),
        .state_usb_slot(rings_state_usb_slot),
        .state_cpu_slot(rings_state_cpu_slot),
        .state_fifo_slot(rings_state_fifo_slot),
        .state_filled(rings_state_filled),
        .state_to_grant(rings_state_to_grant),
        .state_has_level(rings_state_has_level),
        .state_has_granted(rings_state_has_granted),
        .fifo(rings_fifo),
        .moves_is_moving(rules_moves_is_moving),
        .moves_reset(rules_moves_reset),
        .moves_from_usb(rules_moves_from_usb),
        .moves_from_cpu(rules_moves_from_cpu),
        .moves_from_fifo(rules_moves_from_fifo),
        .moves_slot(rules_moves_slot),
        .moves_fills(rules_moves_fills),
        .moves_empties(rules_moves_empties),
        .moves_grants(rules_moves_grants),
        .moves_empties_cpu(rules_moves_empties_cpu),
        .moves_is_locked(rules_moves_is_locked),
        .moves_has_level(rules_moves_has_level),
        .moves_has_granted(rules_moves_has_granted),
        .result_usb(rings_result_usb),
        .result_cpu(rings_result_cpu),
        .result_usb_slot(rings_result_usb_slot),
        .result_cpu_slot(rings_result_cpu_slot),
        .result_fifo_slot(rings_result_fifo_slot),
        .result_filled(rings_result_filled),
        .result_to_grant(rings_result_to_grant),
        .result_has_level(rings_result_has_level),
        .result_has_granted(rings_result_has_granted)
    );

    softfx2_byte_counts u_byte_counts (
        .clock(clock),
        .job_task(second_job_task),
        .job_endpoint(second_job_endpoint),
        .order_slot(second_counting_slot),
        .order_amount(second_counting_amount),
        .order_is_negative(second_counting_is_negative),
        .order_from_zero(second_counting_from_zero),
        .order_adds_amount(second_counting_adds_amount),
        .order_adds_length(second_counting_adds_length),
        .order_stores_amount(second_counting_stores_amount),
        .order_stores_sum(second_counting_stores_sum),
        .order_ends_level(second_counting_ends_level),
        .access_buffer(byte_counts_access_buffer),
        .access_write(byte_counts_access_write),
        .access_length(byte_counts_access_length),
        .length(length),
        .sum(byte_counts_sum),
        .total(byte_counts_total)
    );

    softfx2_ring_summary u_summary (
        .clock(clock),
        .job_task(second_job_task),
        .job_endpoint(second_job_endpoint),
        .setup_valid(second_setup_valid),
        .setup_is_in(second_setup_is_in),
        .setup_is_bulk(second_setup_is_bulk),
        .setup_is_isochronous(second_setup_is_isochronous),
        .setup_is_large(second_setup_is_large),
        .setup_slots(second_setup_slots),
        .setup_borrows_block(second_setup_borrows_block),
        .setup_wide(second_setup_wide),
        .setup_auto_commits(second_setup_auto_commits),
        .setup_zero_length(second_setup_zero_length),
        .setup_flags_early(second_setup_flags_early),
        .setup_has_auto_length(second_setup_has_auto_length),
        .setup_has_tiny_packets(second_setup_has_tiny_packets),
        .ring_usb(rings_result_usb),
        .ring_cpu(rings_result_cpu),
        .ring_usb_slot(rings_result_usb_slot),
        .ring_cpu_slot(rings_result_cpu_slot),
        .ring_fifo_slot(rings_result_fifo_slot),
        .ring_filled(rings_result_filled),
        .ring_to_grant(rings_result_to_grant),
        .ring_has_level(rings_result_has_level),
        .ring_has_granted(rings_result_has_granted),
        .revisit_all(speed_changes || (setups_borrows_block != had_borrowed)),
        .update_is_due(summary_update_is_due),
        .update_endpoint(summary_update_endpoint),
        .update_is_reset(summary_update_is_reset),
        .usb_slot(summary_usb_slot),
        .usb_block(summary_usb_block),
        .usb_buffers(summary_usb_buffers),
        .usb_is_ready(summary_usb_is_ready),
        .window_block(summary_window_block),
        .window_is_writable(summary_window_is_writable),
        .counts_packets(summary_counts_packets),
        .counts_is_full(summary_counts_is_full),
        .counts_cpu(summary_counts_cpu),
        .counts_outside_fifo(summary_counts_outside_fifo),
        .counts_fifo(summary_counts_fifo),
        .to_visit(summary_to_visit),
        .to_grant(summary_to_grant)
    );

    softfx2_status_registers u_status (
        .clock(clock),
        .job_task(second_job_task),
        .job_endpoint(second_job_endpoint),
        .update_is_due(update_is_due),
        .update_endpoint(update_endpoint),
        .update_is_reset(update_is_reset),
        .setup_valid(second_setup_valid),
        .setup_is_in(second_setup_is_in),
        .setup_is_bulk(second_setup_is_bulk),
        .setup_is_isochronous(second_setup_is_isochronous),
        .setup_is_large(second_setup_is_large),
        .setup_slots(second_setup_slots),
        .setup_borrows_block(second_setup_borrows_block),
        .setup_wide(second_setup_wide),
        .setup_auto_commits(second_setup_auto_commits),
        .setup_zero_length(second_setup_zero_length),
        .setup_flags_early(second_setup_flags_early),
        .setup_has_auto_length(second_setup_has_auto_length),
        .setup_has_tiny_packets(second_setup_has_tiny_packets),
        .counts_packets(summary_counts_packets),
        .counts_is_full(summary_counts_is_full),
        .counts_cpu(summary_counts_cpu),
        .counts_outside_fifo(summary_counts_outside_fifo),
        .counts_fifo(summary_counts_fifo),
        .bytes(byte_counts_sum[12:0]),
        .register(command_register),
        .flags_full(flags_full),
        .flags_empty(flags_empty),
        .flags_programmable(flags_programmable),
        .movx_begins(movx_begins),
        .late_answer(status_late_answer),
        .sfr_address(sfr_address),
        .sfr_answer(status_sfr_answer)
    );

    softfx2_thresholds u_thresholds (
        .clock(clock),
        .reset(reset),
        .command_register(command_register),
        .command_endpoint(command_endpoint),
        .command_write(command_write),
        .command_read(command_read),
        .data(data),
        .high_speed(high_speed),
        .forgotten(thresholds_forgotten),
        .unsent(thresholds_unsent),
        .comparisons_at_least(thresholds_comparisons_at_least),
        .comparisons_counts_packets(thresholds_comparisons_counts_packets),
        .job_task(second_job_task),
        .job_endpoint(second_job_endpoint),
        .setup_valid(second_setup_valid),
        .setup_is_in(second_setup_is_in),
        .setup_is_bulk(second_setup_is_bulk),
        .setup_is_isochronous(second_setup_is_isochronous),
        .setup_is_large(second_setup_is_large),
        .setup_slots(second_setup_slots),
        .setup_borrows_block(second_setup_borrows_block),
        .setup_wide(second_setup_wide),
        .setup_auto_commits(second_setup_auto_commits),
        .setup_zero_length(second_setup_zero_length),
        .setup_flags_early(second_setup_flags_early),
        .setup_has_auto_length(second_setup_has_auto_length),
        .setup_has_tiny_packets(second_setup_has_tiny_packets),
        .packets(summary_counts_outside_fifo),
        .update_is_due(third_update_is_due),
        .update_endpoint(third_update_endpoint),
        .update_is_reset(third_update_is_reset),
        .total(byte_counts_total),
        .difference(thresholds_difference),
        .flags(thresholds_flags)
    );

    softfx2_byte_flags u_byte_flags (
        .clock(clock),
        .is_in(setups_is_in),
        .job_is_in(second_setup_is_in),
        .counts_packets(summary_counts_packets),
        .counts_is_full(summary_counts_is_full),
        .counts_cpu(summary_counts_cpu),
        .counts_outside_fifo(summary_counts_outside_fifo),
        .counts_fifo(summary_counts_fifo),
        .update_is_due(third_update_is_due),
        .update_endpoint(third_update_endpoint),
        .update_is_reset(third_update_is_reset),
        .has_bytes(|byte_counts_total[12:0]),
        .warnings(warnings),
        .is_silent(is_silent),
        .full(byte_flags_full),
        .empty(byte_flags_empty)
    );
endmodule

// Keeps the full and empty flags that count bytes, as EPxFIFOFLGS has them (TRM 15.11.13).
module softfx2_byte_flags (
    // The core clock.
    input  wire clock,
    // The endpoints' directions.
    input  wire [3:0] is_in,
    // In a job's second clock: its endpoint is an IN one.
    input  wire job_is_in,
    // In the same clock: who has its buffers.
    input  wire [2:0] counts_packets,
    input  wire counts_is_full,
    input  wire [2:0] counts_cpu,
    input  wire [2:0] counts_outside_fifo,
    input  wire [2:0] counts_fifo,
    // The job in its third clock.
    input  wire update_is_due,
    input  wire [1:0] update_endpoint,
    input  wire update_is_reset,
    // In that clock: the endpoint's level is not zero.
    input  wire has_bytes,
    // From the interface domain: the FIFOs whose flag INFM1 or OEP1 has raised.
    input  wire [3:0] warnings,
    // IFCLK has stopped, so those are stale.
    input  wire is_silent,
    // From the clock after `update`.
    output wire [3:0] full,
    // Likewise.
    output wire [3:0] empty
);
    reg  fifo_has_all = 1'b0;
    reg  fifo_has_one = 1'b0;
    reg  becomes_full = 1'b0;
    reg  was_in = 1'b0;
    reg  [3:0] is_full = 4'd0;
    reg  [3:0] is_empty = 4'd0;
    // IN FIFOs on their last buffer. Another FIFO's warning means only that a grant is under way.
    reg  [3:0] is_nearly_full = 4'd0;

    reg  [3:0] warns;

    wire [3:0] warned_synced;

    assign full = is_full | (warns & is_nearly_full);
    assign empty = is_empty | (warns & ~is_in);

    always @* begin
        warns = warned_synced;
        if (is_silent) warns = 4'd0;
    end

    always @(posedge clock) begin
        was_in <= job_is_in;
        fifo_has_all <= !(|counts_outside_fifo);
        fifo_has_one <= job_is_in && (counts_fifo == 3'd1);
        becomes_full <= !(|counts_outside_fifo);
        if (job_is_in) becomes_full <= !(|counts_fifo);
        if (update_is_due && (update_endpoint == 2'd0)) begin
            is_full <= {is_full[3:1], becomes_full};
            is_nearly_full <= {is_nearly_full[3:1], fifo_has_one};
            is_empty <= {is_empty[3:1], !has_bytes && (fifo_has_all || !was_in)};
        end
        if (update_is_due && (update_endpoint == 2'd1)) begin
            is_full <= {is_full[3:2], becomes_full, is_full[0]};
            is_nearly_full <= {is_nearly_full[3:2], fifo_has_one, is_nearly_full[0]};
            is_empty <= {is_empty[3:2], !has_bytes && (fifo_has_all || !was_in), is_empty[0]};
        end
        if (update_is_due && (update_endpoint == 2'd2)) begin
            is_full <= {is_full[3], becomes_full, is_full[1:0]};
            is_nearly_full <= {is_nearly_full[3], fifo_has_one, is_nearly_full[1:0]};
            is_empty <= {is_empty[3], !has_bytes && (fifo_has_all || !was_in), is_empty[1:0]};
        end
        if (update_is_due && (update_endpoint == 2'd3)) begin
            is_full <= {becomes_full, is_full[2:0]};
            is_nearly_full <= {fifo_has_one, is_nearly_full[2:0]};
            is_empty <= {!has_bytes && (fifo_has_all || !was_in), is_empty[2:0]};
        end
    end

    softfx2_synchronizer_2 u_warned (
        .clock(clock),
        .raw(warnings),
        .synced(warned_synced)
    );
endmodule

// Brings a signal into a clock domain, two edges late.
//
// Each bit resolves by itself, so a vector must be Gray-coded or hold unrelated bits.
module softfx2_synchronizer_2 (
    // The clock of the domain that receives the signal.
    input  wire clock,
    // From a pin, or straight from a flip-flop of another domain.
    input  wire [3:0] raw,
    // Zero until two edges have passed.
    output wire [3:0] synced
);
    (* async_reg = "true" *) reg [3:0] sync_first = 4'd0;
    (* async_reg = "true" *) reg [3:0] sync_second = 4'd0;

    `ifdef SOFTFX2_LATE_SYNCHRONIZERS
    // For simulation: a bit that has just changed is taken a clock late, at random.
    reg [3:0] raw_before = 4'd0;
    reg [31:0] dice = 32'd0;
    wire [3:0] taken = raw ^ ((raw ^ raw_before) & dice[3:0]);
    always @(posedge clock) begin
        raw_before <= raw;
        dice <= $random;
    end
    `else
    wire [3:0] taken = raw;
    `endif

    assign synced = sync_second;
    always @(posedge clock) begin
        sync_first <= taken;
        sync_second <= sync_first;
    end
endmodule

// Holds EPxFIFOPFH:L, and subtracts the threshold from each job's total (TRM 9.3.3, 15.6.5).
//
// From a level, the difference's sign gives the flag. From the granted bytes, the difference is
// all that the FIFO needs in order to work the flag out for the pins.
module softfx2_thresholds (
    // The core clock.
    input  wire clock,
    // RESET#.
    input  wire reset,
    // The CPU's access.
    input  wire [3:0] command_register,
    input  wire [1:0] command_endpoint,
    input  wire command_write,
    input  wire command_read,
    // The register bus's data.
    input  wire [7:0] data,
    // The bus's speed, on which the meaning of the registers' bits depends.
    input  wire high_speed,
    // These endpoints' FIFOs must be sent their thresholds again.
    input  wire [3:0] forgotten,
    // The FIFOs that have yet to be sent theirs.
    output wire [3:0] unsent,
    // For the interface domain.
    // DECIS: the flag means at least the threshold, not at most.
    output wire [3:0] comparisons_at_least,
    // An IN endpoint's level has its packets above its bytes: PKTSTAT is clear.
    output wire [3:0] comparisons_counts_packets,
    // The job in its second clock.
    input  wire [3:0] job_task,
    input  wire [1:0] job_endpoint,
    // Its endpoint's settings.
    input  wire setup_valid,
    input  wire setup_is_in,
    input  wire setup_is_bulk,
    input  wire setup_is_isochronous,
    input  wire setup_is_large,
    input  wire [3:0] setup_slots,
    input  wire setup_borrows_block,
    input  wire setup_wide,
    input  wire setup_auto_commits,
    input  wire setup_zero_length,
    input  wire setup_flags_early,
    input  wire setup_has_auto_length,
    input  wire setup_has_tiny_packets,
    // The buffers that this endpoint's FIFO does not have.
    input  wire [2:0] packets,
    // The job in its third clock.
    input  wire update_is_due,
    input  wire [1:0] update_endpoint,
    input  wire update_is_reset,
    // The total that it has left.
    input  wire [14:0] total,
    // In the same clock: that less the least level at which the threshold counts as reached.
    output wire [14:0] difference,
    // From the clock after it.
    output wire [3:0] flags
);
    localparam [3:0] ENDPOINT_REGISTER_CFG = 4'd1;
    localparam [3:0] ENDPOINT_REGISTER_FIFO_PF_H = 4'd5;
    localparam [3:0] ENDPOINT_REGISTER_FIFO_PF_L = 4'd6;
    localparam REG_EP2FIFOPFH_DECIS = 7;
    localparam REG_EP2FIFOPFH_PFC = 0;
    localparam REG_EP2FIFOPFH_PKTS = 3;
    localparam REG_EP2FIFOPFH_PKTSTAT = 6;
    localparam [3:0] TASK_GRANT = 4'd2;

    // For OUT, bytes. For IN, packets in bits 12:10 and bytes below.
    reg  [12:0] threshold = 13'd0;
    reg  at_least = 1'b0;
    reg  [2:0] counted_packets = 3'd0;
    reg  [3:0] raised = 4'd0;
    reg  [3:0] is_new = 4'd0;

    wire [7:0] high;
    wire [2:0] upper;
    wire [9:0] lower;
    wire counts_packets;
    // The threshold with its bits in order, and its packets whether or not they count.
    reg  [12:0] whole;

    wire [3:0] fifopfh_columns_0;
    wire [3:0] fifopfh_columns_1;
    wire [3:0] fifopfh_columns_2;
    wire [3:0] fifopfh_columns_3;
    wire [3:0] fifopfh_columns_4;
    wire [3:0] fifopfh_columns_5;
    wire [3:0] fifopfh_columns_6;
    wire [3:0] fifopfh_columns_7;
    wire [7:0] fifopfh_selected;
    wire [3:0] fifopfl_columns_0;
    wire [3:0] fifopfl_columns_1;
    wire [3:0] fifopfl_columns_2;
    wire [3:0] fifopfl_columns_3;
    wire [3:0] fifopfl_columns_4;
    wire [3:0] fifopfl_columns_5;
    wire [3:0] fifopfl_columns_6;
    wire [3:0] fifopfl_columns_7;
    wire [7:0] fifopfl_selected;

    assign unsent = is_new;
    assign comparisons_at_least = fifopfh_columns_7;
    assign comparisons_counts_packets = ~fifopfh_columns_6;
    // "At most" is "not at least one more". The inverse is one short of the negative, which is
    // that one.
    assign difference = ((total | {2'd0, counted_packets, 10'd0}) + ~{2'd0, threshold}) + {14'd0, at_least};
    assign flags = raised;
    assign high = fifopfh_selected;
    assign upper = high[REG_EP2FIFOPFH_PKTS +: 3];
    assign lower = {high[REG_EP2FIFOPFH_PFC +: 2], fifopfl_selected};
    assign counts_packets = !high[REG_EP2FIFOPFH_PKTSTAT];

    // Packets of 64 bytes leave room in EPxFIFOPFL for the count of packets.
    // EP4 and EP8 have one bit less below the gap in EPxFIFOPFH.
    always @* begin
        if (setup_is_in && !high_speed && !setup_is_isochronous) whole = {lower[8] && !job_endpoint[0],
                lower[7:6], 4'd0, lower[5:0]};
        else if (!setup_is_in && job_endpoint[0]) whole = {1'b0, upper, 9'd0} | {3'd0, lower};
        else whole = {upper, lower};
    end

    always @(posedge clock) begin
        threshold <= whole;
        if (setup_is_in && !counts_packets) threshold <= {3'd0, whole[9:0]};
        at_least <= high[REG_EP2FIFOPFH_DECIS];
        counted_packets <= 3'd0;
        if (setup_is_in && counts_packets && (job_task != TASK_GRANT)) counted_packets <= packets;
        if (update_is_due && (update_endpoint == 2'd0)) raised <= {raised[3:1], difference[14] != at_least};
        if (update_is_due && (update_endpoint == 2'd1)) raised <= {raised[3:2], difference[14] != at_least,
                raised[0]};
        if (update_is_due && (update_endpoint == 2'd2)) raised <= {raised[3], difference[14] != at_least,
                raised[1:0]};
        if (update_is_due && (update_endpoint == 2'd3)) raised <= {difference[14] != at_least, raised[2:0]};
        // Sending all four takes about a microsecond, and saves a decoder.
        is_new <= is_new | forgotten;
        if (job_task == TASK_GRANT) is_new <= (is_new & ~(4'd1 << job_endpoint)) | forgotten;
        if (command_write
                && ((command_register == ENDPOINT_REGISTER_FIFO_PF_H)
                || (command_register == ENDPOINT_REGISTER_FIFO_PF_L)
                || (command_register == ENDPOINT_REGISTER_CFG))) is_new <= 4'hF;
    end

    softfx2_register_set #(
        .REGISTER(4'd5),
        .WRITABLE_0(8'hFB),
        .WRITABLE_1(8'hD9),
        .WRITABLE_2(8'hFB),
        .WRITABLE_3(8'hD9),
        .AT_RESET_0(8'h88),
        .AT_RESET_1(8'h88),
        .AT_RESET_2(8'd8),
        .AT_RESET_3(8'd8)
    ) u_fifopfh (
        .clock(clock),
        .reset(reset),
        .command_register(command_register),
        .command_endpoint(command_endpoint),
        .command_write(command_write),
        .command_read(command_read),
        .data(data),
        .columns_0(fifopfh_columns_0),
        .columns_1(fifopfh_columns_1),
        .columns_2(fifopfh_columns_2),
        .columns_3(fifopfh_columns_3),
        .columns_4(fifopfh_columns_4),
        .columns_5(fifopfh_columns_5),
        .columns_6(fifopfh_columns_6),
        .columns_7(fifopfh_columns_7),
        .selection(job_endpoint),
        .selected(fifopfh_selected)
    );

    softfx2_register_set #(
        .REGISTER(4'd6),
        .WRITABLE_0(8'hFF),
        .WRITABLE_1(8'hFF),
        .WRITABLE_2(8'hFF),
        .WRITABLE_3(8'hFF),
        .AT_RESET_0(8'd0),
        .AT_RESET_1(8'd0),
        .AT_RESET_2(8'd0),
        .AT_RESET_3(8'd0)
    ) u_fifopfl (
        .clock(clock),
        .reset(reset),
        .command_register(command_register),
        .command_endpoint(command_endpoint),
        .command_write(command_write),
        .command_read(command_read),
        .data(data),
        .columns_0(fifopfl_columns_0),
        .columns_1(fifopfl_columns_1),
        .columns_2(fifopfl_columns_2),
        .columns_3(fifopfl_columns_3),
        .columns_4(fifopfl_columns_4),
        .columns_5(fifopfl_columns_5),
        .columns_6(fifopfl_columns_6),
        .columns_7(fifopfl_columns_7),
        .selection(job_endpoint),
        .selected(fifopfl_selected)
    );
endmodule

// Answers reads of the status registers, and keeps EP2468STAT (TRM 15.11.4 to 15.11.18).
module softfx2_status_registers (
    // The core clock.
    input  wire clock,
    // The job in its second clock.
    input  wire [3:0] job_task,
    input  wire [1:0] job_endpoint,
    // The same job: whether it changes the flags.
    input  wire update_is_due,
    input  wire [1:0] update_endpoint,
    input  wire update_is_reset,
    // Its endpoint's settings.
    input  wire setup_valid,
    input  wire setup_is_in,
    input  wire setup_is_bulk,
    input  wire setup_is_isochronous,
    input  wire setup_is_large,
    input  wire [3:0] setup_slots,
    input  wire setup_borrows_block,
    input  wire setup_wide,
    input  wire setup_auto_commits,
    input  wire setup_zero_length,
    input  wire setup_flags_early,
    input  wire setup_has_auto_length,
    input  wire setup_has_tiny_packets,
    // Who has that endpoint's buffers.
    input  wire [2:0] counts_packets,
    input  wire counts_is_full,
    input  wire [2:0] counts_cpu,
    input  wire [2:0] counts_outside_fifo,
    input  wire [2:0] counts_fifo,
    // With `Read`: the level, or the length for EPxBCH:L.
    input  wire [12:0] bytes,
    // With `Read`: the register.
    input  wire [3:0] register,
    // The flags that count bytes.
    input  wire [3:0] flags_full,
    input  wire [3:0] flags_empty,
    input  wire [3:0] flags_programmable,
    // The first clock of any MOVX's data cycle.
    input  wire movx_begins,
    // From the clock after a `Read` until the next MOVX. Otherwise zero.
    output wire [7:0] late_answer,
    // The address on the SFR bus.
    input  wire [7:0] sfr_address,
    // The addressed SFR if it is one of these, or else zero.
    output reg  [7:0] sfr_answer
);
    localparam [3:0] ENDPOINT_REGISTER_BC_H = 4'd7;
    localparam [3:0] ENDPOINT_REGISTER_BC_L = 4'd8;
    localparam [3:0] ENDPOINT_REGISTER_CS = 4'd9;
    localparam [3:0] ENDPOINT_REGISTER_FIFO_BC_H = 4'hB;
    localparam [3:0] ENDPOINT_REGISTER_FIFO_BC_L = 4'hC;
    localparam [3:0] ENDPOINT_REGISTER_FIFO_FLAGS = 4'hA;
    localparam [7:0] SFR_EP2468STAT = 8'hAA;
    localparam [7:0] SFR_EP24FIFOFLGS = 8'hAB;
    localparam [7:0] SFR_EP68FIFOFLGS = 8'hAC;
    localparam [3:0] TASK_READ = 4'd1;

    // FULL and EMPTY of EPxCS, which count packets.
    reg  [3:0] is_full = 4'd0;
    reg  [3:0] is_empty = 4'd0;
    reg  [7:0] value = 8'd0;

    // The bytes of an IN endpoint's held buffers, which are all full.
    reg  [12:0] held_bytes;
    // EPxFIFOFLGS of each endpoint.
    wire [7:0] fifoflgs_0;
    wire [7:0] fifoflgs_1;
    wire [7:0] fifoflgs_2;
    wire [7:0] fifoflgs_3;

    assign late_answer = value;
    assign fifoflgs_0 = {5'd0, flags_programmable[0], flags_empty[0], flags_full[0]};
    assign fifoflgs_1 = {5'd0, flags_programmable[1], flags_empty[1], flags_full[1]};
    assign fifoflgs_2 = {5'd0, flags_programmable[2], flags_empty[2], flags_full[2]};
    assign fifoflgs_3 = {5'd0, flags_programmable[3], flags_empty[3], flags_full[3]};

    always @* begin
        sfr_answer = 8'd0;
        case (sfr_address)
            SFR_EP2468STAT: begin
                sfr_answer = {sfr_answer[7:2], is_full[0], is_empty[0]};
                sfr_answer = {sfr_answer[7:4], is_full[1], is_empty[1], sfr_answer[1:0]};
                sfr_answer = {sfr_answer[7:6], is_full[2], is_empty[2], sfr_answer[3:0]};
                sfr_answer = {is_full[3], is_empty[3], sfr_answer[5:0]};
            end
            SFR_EP24FIFOFLGS: sfr_answer = {fifoflgs_1[3:0], fifoflgs_0[3:0]};
            SFR_EP68FIFOFLGS: sfr_answer = {fifoflgs_3[3:0], fifoflgs_2[3:0]};
            default: ;
        endcase
    end

    always @* begin
        if (!setup_is_in) held_bytes = 13'd0;
        else if (setup_is_large) held_bytes = {counts_cpu, 10'd0};
        else held_bytes = {1'b0, counts_cpu, 9'd0};
    end

    always @(posedge clock) begin
        if (update_is_due && (update_endpoint == 2'd0)) begin
            is_full <= {is_full[3:1], counts_is_full};
            is_empty <= {is_empty[3:1], !(|counts_packets)};
        end
        if (update_is_due && (update_endpoint == 2'd1)) begin
            is_full <= {is_full[3:2], counts_is_full, is_full[0]};
            is_empty <= {is_empty[3:2], !(|counts_packets), is_empty[0]};
        end
        if (update_is_due && (update_endpoint == 2'd2)) begin
            is_full <= {is_full[3], counts_is_full, is_full[1:0]};
            is_empty <= {is_empty[3], !(|counts_packets), is_empty[1:0]};
        end
        if (update_is_due && (update_endpoint == 2'd3)) begin
            is_full <= {counts_is_full, is_full[2:0]};
            is_empty <= {!(|counts_packets), is_empty[2:0]};
        end
        if (movx_begins) value <= 8'd0;
        else if (job_task == TASK_READ) begin
            value <= 8'd0;
            case (register)
                ENDPOINT_REGISTER_BC_L: value <= bytes[7:0];
                ENDPOINT_REGISTER_FIFO_BC_L: value <= bytes[7:0];
                ENDPOINT_REGISTER_BC_H: value <= {3'd0, bytes[12:8]};
                ENDPOINT_REGISTER_FIFO_BC_H: value <= {3'd0, bytes[12:8] | held_bytes[12:8]};
                ENDPOINT_REGISTER_CS: value <= {1'b0, counts_packets, counts_is_full, !(|counts_packets),
                        2'd0};
                ENDPOINT_REGISTER_FIFO_FLAGS: begin
                    if (job_endpoint == 2'd0) value <= fifoflgs_0;
                    if (job_endpoint == 2'd1) value <= fifoflgs_1;
                    if (job_endpoint == 2'd2) value <= fifoflgs_2;
                    if (job_endpoint == 2'd3) value <= fifoflgs_3;
                end
                default: ;
            endcase
        end
    end
endmodule

// Sums a ring up, and notes which endpoints need further jobs (TRM 15.11.9).
module softfx2_ring_summary (
    // The core clock.
    input  wire clock,
    // The job in its second clock.
    input  wire [3:0] job_task,
    input  wire [1:0] job_endpoint,
    // Its endpoint's settings.
    input  wire setup_valid,
    input  wire setup_is_in,
    input  wire setup_is_bulk,
    input  wire setup_is_isochronous,
    input  wire setup_is_large,
    input  wire [3:0] setup_slots,
    input  wire setup_borrows_block,
    input  wire setup_wide,
    input  wire setup_auto_commits,
    input  wire setup_zero_length,
    input  wire setup_flags_early,
    input  wire setup_has_auto_length,
    input  wire setup_has_tiny_packets,
    // The ring as the job has left it.
    input  wire [3:0] ring_usb,
    input  wire [3:0] ring_cpu,
    input  wire [1:0] ring_usb_slot,
    input  wire [1:0] ring_cpu_slot,
    input  wire [1:0] ring_fifo_slot,
    input  wire [3:0] ring_filled,
    input  wire [3:0] ring_to_grant,
    input  wire ring_has_level,
    input  wire ring_has_granted,
    // Something has changed on which any endpoint's summary may depend.
    input  wire revisit_all,
    // Whom the next three are about. All four follow the inputs combinationally.
    // The job may have moved buffers, so what is kept about the endpoint must be replaced.
    output wire update_is_due,
    output wire [1:0] update_endpoint,
    // The job was a reset.
    output wire update_is_reset,
    // For the USB port.
    // USB's oldest buffer, as a slot and as a block of the RAM.
    output wire [1:0] usb_slot,
    output wire [2:0] usb_block,
    // USB has so many, up to 3.
    output reg  [1:0] usb_buffers,
    // It can use the oldest.
    output wire usb_is_ready,
    // For the window.
    // The CPU's oldest buffer, or else the next that it will get.
    output wire [2:0] window_block,
    // That is not an IN buffer which waits to be sent.
    output wire window_is_writable,
    // For the flags.
    // NPAK.
    output wire [2:0] counts_packets,
    // NPAK has every buffer.
    output wire counts_is_full,
    output wire [2:0] counts_cpu,
    // USB's and the CPU's together.
    output wire [2:0] counts_outside_fifo,
    output wire [2:0] counts_fifo,
    // The endpoints with a buffer that can go on by itself, or with a stale summary.
    output wire [3:0] to_visit,
    // Those with a buffer of which the FIFO has not been told.
    output wire [3:0] to_grant
);
    localparam [3:0] TASK_GRANT = 4'd2;
    localparam [3:0] TASK_IDLE = 4'd0;
    localparam [3:0] TASK_READ = 4'd1;
    localparam [3:0] TASK_RESET = 4'd4;

    reg  [3:0] unvisited = 4'd0;
    reg  [3:0] ungranted = 4'd0;

    // The buffers that NPAK counts.
    reg  [3:0] packets;

    wire [3:0] view_fifo;
    wire view_has_empty_head;
    wire [2:0] usb_block_block;
    wire [2:0] cpu_block_block;
    wire [2:0] usb_count_count;
    wire [2:0] cpu_count_count;
    wire [2:0] fifo_count_count;
    wire [2:0] outside_count_count;
    wire [2:0] packet_count_count;

    assign update_is_due = (job_task != TASK_IDLE) && (job_task != TASK_READ) && (job_task != TASK_GRANT);
    assign update_endpoint = job_endpoint;
    assign update_is_reset = job_task == TASK_RESET;
    assign usb_slot = ring_usb_slot;
    assign usb_block = usb_block_block;
    assign usb_is_ready = (|ring_usb) && !(setup_is_in && view_has_empty_head);
    assign window_block = cpu_block_block;
    assign window_is_writable = !(setup_is_in && counts_is_full);
    assign counts_packets = packet_count_count;
    assign counts_is_full = !(|(setup_slots & ~packets));
    assign counts_cpu = cpu_count_count;
    assign counts_outside_fifo = outside_count_count;
    assign counts_fifo = fifo_count_count;
    assign to_visit = unvisited;
    assign to_grant = ungranted;

    always @* begin
        usb_buffers = usb_count_count[1:0];
        if (&ring_usb) usb_buffers = 2'd3;
    end

    // Firmware for AUTOOUT waits on EMPTY for the master to drain the endpoint.
    always @* begin
        if (setup_is_in) packets = ring_usb;
        else if (setup_auto_commits) packets = setup_slots & ~ring_usb;
        else packets = ring_cpu;
    end

    always @(posedge clock) begin
        if (job_endpoint == 2'd0) begin
            ungranted <= {ungranted[3:1], |ring_to_grant};
            if (update_is_due) unvisited <= {unvisited[3:1], view_has_empty_head
                    || (setup_auto_commits && (|ring_cpu))};
        end
        if (job_endpoint == 2'd1) begin
            ungranted <= {ungranted[3:2], |ring_to_grant, ungranted[0]};
            if (update_is_due) unvisited <= {unvisited[3:2], view_has_empty_head
                    || (setup_auto_commits && (|ring_cpu)), unvisited[0]};
        end
        if (job_endpoint == 2'd2) begin
            ungranted <= {ungranted[3], |ring_to_grant, ungranted[1:0]};
            if (update_is_due) unvisited <= {unvisited[3], view_has_empty_head
                    || (setup_auto_commits && (|ring_cpu)), unvisited[1:0]};
        end
        if (job_endpoint == 2'd3) begin
            ungranted <= {|ring_to_grant, ungranted[2:0]};
            if (update_is_due) unvisited <= {view_has_empty_head || (setup_auto_commits && (|ring_cpu)),
                    unvisited[2:0]};
        end
        if (revisit_all) unvisited <= 4'hF;
    end

    softfx2_ring_view u_view (
        .setup_valid(setup_valid),
        .setup_is_in(setup_is_in),
        .setup_is_bulk(setup_is_bulk),
        .setup_is_isochronous(setup_is_isochronous),
        .setup_is_large(setup_is_large),
        .setup_slots(setup_slots),
        .setup_borrows_block(setup_borrows_block),
        .setup_wide(setup_wide),
        .setup_auto_commits(setup_auto_commits),
        .setup_zero_length(setup_zero_length),
        .setup_flags_early(setup_flags_early),
        .setup_has_auto_length(setup_has_auto_length),
        .setup_has_tiny_packets(setup_has_tiny_packets),
        .state_usb(ring_usb),
        .state_cpu(ring_cpu),
        .state_usb_slot(ring_usb_slot),
        .state_cpu_slot(ring_cpu_slot),
        .state_fifo_slot(ring_fifo_slot),
        .state_filled(ring_filled),
        .state_to_grant(ring_to_grant),
        .state_has_level(ring_has_level),
        .state_has_granted(ring_has_granted),
        .fifo(view_fifo),
        .has_empty_head(view_has_empty_head)
    );

    softfx2_buffer_block u_usb_block (
        .endpoint(job_endpoint),
        .setup_valid(setup_valid),
        .setup_is_in(setup_is_in),
        .setup_is_bulk(setup_is_bulk),
        .setup_is_isochronous(setup_is_isochronous),
        .setup_is_large(setup_is_large),
        .setup_slots(setup_slots),
        .setup_borrows_block(setup_borrows_block),
        .setup_wide(setup_wide),
        .setup_auto_commits(setup_auto_commits),
        .setup_zero_length(setup_zero_length),
        .setup_flags_early(setup_flags_early),
        .setup_has_auto_length(setup_has_auto_length),
        .setup_has_tiny_packets(setup_has_tiny_packets),
        .slot(ring_usb_slot),
        .block(usb_block_block)
    );

    softfx2_buffer_block u_cpu_block (
        .endpoint(job_endpoint),
        .setup_valid(setup_valid),
        .setup_is_in(setup_is_in),
        .setup_is_bulk(setup_is_bulk),
        .setup_is_isochronous(setup_is_isochronous),
        .setup_is_large(setup_is_large),
        .setup_slots(setup_slots),
        .setup_borrows_block(setup_borrows_block),
        .setup_wide(setup_wide),
        .setup_auto_commits(setup_auto_commits),
        .setup_zero_length(setup_zero_length),
        .setup_flags_early(setup_flags_early),
        .setup_has_auto_length(setup_has_auto_length),
        .setup_has_tiny_packets(setup_has_tiny_packets),
        .slot(ring_cpu_slot),
        .block(cpu_block_block)
    );

    softfx2_slot_count u_usb_count (
        .members(ring_usb),
        .count(usb_count_count)
    );

    softfx2_slot_count u_cpu_count (
        .members(ring_cpu),
        .count(cpu_count_count)
    );

    softfx2_slot_count u_fifo_count (
        .members(view_fifo),
        .count(fifo_count_count)
    );

    softfx2_slot_count u_outside_count (
        .members(ring_usb | ring_cpu),
        .count(outside_count_count)
    );

    softfx2_slot_count u_packet_count (
        .members(packets),
        .count(packet_count_count)
    );
endmodule

// Counts a set of slots, as NPAK does (TRM 15.11.9).
module softfx2_slot_count (
    // The set, one bit for each slot.
    input  wire [3:0] members,
    // 0 to 4.
    output reg  [2:0] count
);
    always @* begin
        count = 3'd0;
        count = count + {2'd0, members[0]};
        count = count + {2'd0, members[1]};
        count = count + {2'd0, members[2]};
        count = count + {2'd0, members[3]};
    end
endmodule

// Finds a buffer in the endpoint RAM (TRM 1.18).
module softfx2_buffer_block (
    // 0 to 3 for EP2 to EP8.
    input  wire [1:0] endpoint,
    // That endpoint's settings.
    input  wire setup_valid,
    input  wire setup_is_in,
    input  wire setup_is_bulk,
    input  wire setup_is_isochronous,
    input  wire setup_is_large,
    input  wire [3:0] setup_slots,
    input  wire setup_borrows_block,
    input  wire setup_wide,
    input  wire setup_auto_commits,
    input  wire setup_zero_length,
    input  wire setup_flags_early,
    input  wire setup_has_auto_length,
    input  wire setup_has_tiny_packets,
    // One of its buffers.
    input  wire [1:0] slot,
    // The block of 512 bytes at which that buffer starts.
    output reg  [2:0] block
);
    wire [2:0] base;

    assign base = {endpoint, 1'b0};

    // No configuration carries from the slot into the base, so an XOR does for the sum.
    always @* begin
        if (setup_is_large) block = base ^ {slot, 1'b0};
        else if (setup_borrows_block && slot[1]) block = 3'd3;
        else block = base ^ {1'b0, slot};
    end
endmodule

// Keeps two totals for each endpoint, and the lengths of the buffers (TRM 15.11.15 to 15.11.18).
//
// The level is the unread bytes of an OUT endpoint, or the bytes in an IN endpoint's open buffer.
// The other total, which only a `Grant` uses, is all the OUT bytes that the FIFO has been granted.
module softfx2_byte_counts (
    // The core clock.
    input  wire clock,
    // The job in its second clock.
    input  wire [3:0] job_task,
    input  wire [1:0] job_endpoint,
    // What it does.
    input  wire [1:0] order_slot,
    input  wire [10:0] order_amount,
    input  wire order_is_negative,
    input  wire order_from_zero,
    input  wire order_adds_amount,
    input  wire order_adds_length,
    input  wire order_stores_amount,
    input  wire order_stores_sum,
    input  wire order_ends_level,
    // To the lengths.
    // An endpoint in bits 3:2, and a slot below.
    output wire [3:0] access_buffer,
    output wire access_write,
    output reg  [10:0] access_length,
    // The length of the job's buffer.
    input  wire [10:0] length,
    // In this clock: the total with what is added, which is what a `Read` answers.
    output wire [14:0] sum,
    // In the job's third clock: the total that it has left.
    output wire [14:0] total
);
    localparam [3:0] TASK_GRANT = 4'd2;
    localparam [3:0] TASK_READ = 4'd1;

    reg  [14:0] latest = 15'd0;

    wire [3:0] place;
    reg  [14:0] addend;

    wire [14:0] totals_read_data;

    assign access_buffer = {job_endpoint, order_slot};
    assign access_write = order_stores_amount || order_stores_sum;
    assign sum = totals_read_data + addend;
    assign total = latest;
    assign place = {1'b0, job_task == TASK_GRANT, job_endpoint};

    always @* begin
        access_length = sum[10:0];
        if (order_stores_amount) access_length = order_amount;
    end

    always @* begin
        if (order_adds_length) addend = {4'd0, length};
        else if (!order_adds_amount) addend = 15'd0;
        else if (order_is_negative) addend = {4'hF, order_amount};
        else addend = {4'd0, order_amount};
    end

    always @(posedge clock) begin
        latest <= sum;
        if (order_ends_level) latest <= 15'd0;
    end

    // Words 8 to 15 are never written. Reading one of those costs less than clearing a total.
    softfx2_lut_ram_3 u_totals (
        .clock(clock),
        .write(job_task != TASK_READ),
        .write_address(place),
        .write_data(sum),
        .read_address({order_from_zero, place[2:0]}),
        .read_data(totals_read_data)
    );
endmodule

// A few words, written at a clock edge and read at any time.
//
// The read side has no clock, so it may belong to another clock domain, provided that it uses a
// word only while that word is not being written.
module softfx2_lut_ram_3 (
    // The clock of the next three.
    input  wire clock,
    // A word is written at this edge.
    input  wire write,
    // Its place.
    input  wire [3:0] write_address,
    // The word.
    input  wire [14:0] write_data,
    // From any clock domain.
    input  wire [3:0] read_address,
    // Follows `read_address` combinationally.
    output wire [14:0] read_data
);
    (* ram_style = "distributed" *) reg [14:0] memory [0:15];

    assign read_data = memory[read_address];
    always @(posedge clock)
        if (write) memory[write_address] <= write_data;

    integer i;
    initial for (i = 0; i < 16; i = i + 1) memory[i] = 15'd0;
endmodule

// The rings of all four endpoints, of which one is read and rewritten in each clock (TRM 9.3.2).
module softfx2_rings (
    // The core clock.
    input  wire clock,
    // The job's endpoint.
    input  wire [1:0] endpoint,
    // Its settings. A change of direction or of buffers must come with a reset.
    input  wire setup_valid,
    input  wire setup_is_in,
    input  wire setup_is_bulk,
    input  wire setup_is_isochronous,
    input  wire setup_is_large,
    input  wire [3:0] setup_slots,
    input  wire setup_borrows_block,
    input  wire setup_wide,
    input  wire setup_auto_commits,
    input  wire setup_zero_length,
    input  wire setup_flags_early,
    input  wire setup_has_auto_length,
    input  wire setup_has_tiny_packets,
    // Its ring before the job, combinationally.
    // USB owns these.
    output wire [3:0] state_usb,
    // The CPU owns these. The FIFO owns all the rest.
    output wire [3:0] state_cpu,
    // Each owner's oldest buffer, or else the next that it will get.
    output wire [1:0] state_usb_slot,
    output wire [1:0] state_cpu_slot,
    output wire [1:0] state_fifo_slot,
    // These hold a packet that is still wanted. Any other passes its reader by.
    output wire [3:0] state_filled,
    // The FIFO has yet to be told of these.
    output wire [3:0] state_to_grant,
    // IN: the open buffer has bytes. OUT: a buffer has been committed since the reset. Without
    // this the level is zero, whatever `ByteCounts` has stored.
    output wire state_has_level,
    // Without this its total of granted bytes is zero, likewise.
    output wire state_has_granted,
    // The buffers that its FIFO owns in that state.
    output wire [3:0] fifo,
    // What the job does, which may follow from those two.
    input  wire moves_is_moving,
    input  wire moves_reset,
    input  wire moves_from_usb,
    input  wire moves_from_cpu,
    input  wire moves_from_fifo,
    input  wire [1:0] moves_slot,
    input  wire moves_fills,
    input  wire moves_empties,
    input  wire moves_grants,
    input  wire moves_empties_cpu,
    input  wire moves_is_locked,
    input  wire moves_has_level,
    input  wire moves_has_granted,
    // The ring as the previous clock's job left it.
    // USB owns these.
    output wire [3:0] result_usb,
    // The CPU owns these. The FIFO owns all the rest.
    output wire [3:0] result_cpu,
    // Each owner's oldest buffer, or else the next that it will get.
    output wire [1:0] result_usb_slot,
    output wire [1:0] result_cpu_slot,
    output wire [1:0] result_fifo_slot,
    // These hold a packet that is still wanted. Any other passes its reader by.
    output wire [3:0] result_filled,
    // The FIFO has yet to be told of these.
    output wire [3:0] result_to_grant,
    // IN: the open buffer has bytes. OUT: a buffer has been committed since the reset. Without
    // this the level is zero, whatever `ByteCounts` has stored.
    output wire result_has_level,
    // Without this its total of granted bytes is zero, likewise.
    output wire result_has_granted
);
    reg  [3:0] latest_usb = 4'd0;
    reg  [3:0] latest_cpu = 4'd0;
    reg  [1:0] latest_usb_slot = 2'd0;
    reg  [1:0] latest_cpu_slot = 2'd0;
    reg  [1:0] latest_fifo_slot = 2'd0;
    reg  [3:0] latest_filled = 4'd0;
    reg  [3:0] latest_to_grant = 4'd0;
    reg  latest_has_level = 1'b0;
    reg  latest_has_granted = 1'b0;

    wire passes;
    wire closes;
    wire [3:0] chosen;
    reg  [3:0] after_usb;
    reg  [3:0] after_cpu;
    reg  [1:0] after_usb_slot;
    reg  [1:0] after_cpu_slot;
    reg  [1:0] after_fifo_slot;
    reg  [3:0] after_filled;
    reg  [3:0] after_to_grant;
    wire after_has_level;
    wire after_has_granted;

    wire [3:0] states_read_data_usb;
    wire [3:0] states_read_data_cpu;
    wire [1:0] states_read_data_usb_slot;
    wire [1:0] states_read_data_cpu_slot;
    wire [1:0] states_read_data_fifo_slot;
    wire [3:0] states_read_data_filled;
    wire [3:0] states_read_data_to_grant;
    wire states_read_data_has_level;
    wire states_read_data_has_granted;
    wire [3:0] view_fifo;
    wire view_has_empty_head;
    wire [3:0] from_usb_leaving;
    wire [1:0] from_usb_following;
    wire [3:0] from_cpu_leaving;
    wire [1:0] from_cpu_following;
    wire [3:0] from_fifo_leaving;
    wire [1:0] from_fifo_following;

    assign state_usb = states_read_data_usb;
    assign state_cpu = states_read_data_cpu;
    assign state_usb_slot = states_read_data_usb_slot;
    assign state_cpu_slot = states_read_data_cpu_slot;
    assign state_fifo_slot = states_read_data_fifo_slot;
    assign state_filled = states_read_data_filled;
    assign state_to_grant = states_read_data_to_grant;
    assign state_has_level = states_read_data_has_level;
    assign state_has_granted = states_read_data_has_granted;
    assign fifo = view_fifo;
    assign result_usb = latest_usb;
    assign result_cpu = latest_cpu;
    assign result_usb_slot = latest_usb_slot;
    assign result_cpu_slot = latest_cpu_slot;
    assign result_fifo_slot = latest_fifo_slot;
    assign result_filled = latest_filled;
    assign result_to_grant = latest_to_grant;
    assign result_has_level = latest_has_level;
    assign result_has_granted = latest_has_granted;
    assign passes = moves_is_moving && view_has_empty_head;
    assign closes = moves_from_fifo && (|fifo);
    assign chosen = 4'd1 << moves_slot;
    assign after_has_level = moves_has_level;
    assign after_has_granted = moves_has_granted;

    always @* begin
        if (setup_is_in) after_usb = (state_usb | from_cpu_leaving) & ~from_usb_leaving;
        else after_usb = (state_usb | from_fifo_leaving) & ~from_usb_leaving;
        if (moves_reset) after_usb = 4'd0;
    end

    // An IN endpoint is ready to be filled. An OUT endpoint waits for firmware to arm it.
    always @* begin
        if (setup_is_in) after_cpu = (state_cpu | from_fifo_leaving) & ~from_cpu_leaving;
        else after_cpu = (state_cpu | from_usb_leaving) & ~from_cpu_leaving;
        if (moves_reset) begin
            after_cpu = setup_slots;
            if (setup_is_in) after_cpu = 4'd0;
        end
    end

    always @* begin
        after_usb_slot = from_usb_following;
        if (moves_reset) after_usb_slot = 2'd0;
    end

    always @* begin
        after_cpu_slot = from_cpu_following;
        if (moves_reset) after_cpu_slot = 2'd0;
    end

    always @* begin
        after_fifo_slot = from_fifo_following;
        if (moves_reset) after_fifo_slot = 2'd0;
    end

    always @* begin
        if (moves_reset) after_filled = 4'd0;
        else if (moves_empties_cpu) after_filled = state_filled & ~state_cpu;
        else if (moves_empties) after_filled = state_filled & ~chosen;
        else if (moves_fills) after_filled = state_filled | chosen;
        else after_filled = state_filled;
    end

    // The held buffers are included: PKTEND must know that they come before the open one.
    always @* begin
        if (setup_is_in && (moves_is_locked || moves_reset)) after_to_grant = setup_slots & ~after_usb;
        else if (moves_reset) after_to_grant = 4'd0;
        else if (moves_grants) after_to_grant = state_to_grant & ~chosen;
        else if (setup_is_in) after_to_grant = state_to_grant | from_usb_leaving;
        else after_to_grant = state_to_grant | (from_cpu_leaving & after_filled);
    end

    always @(posedge clock) begin
        latest_usb <= after_usb;
        latest_cpu <= after_cpu;
        latest_usb_slot <= after_usb_slot;
        latest_cpu_slot <= after_cpu_slot;
        latest_fifo_slot <= after_fifo_slot;
        latest_filled <= after_filled;
        latest_to_grant <= after_to_grant;
        latest_has_level <= after_has_level;
        latest_has_granted <= after_has_granted;
    end

    softfx2_lut_ram_2 u_states (
        .clock(clock),
        .write(1'b1),
        .write_address(endpoint),
        .write_data({after_has_granted, after_has_level, after_to_grant, after_filled, after_fifo_slot,
                after_cpu_slot, after_usb_slot, after_cpu, after_usb}),
        .read_address(endpoint),
        .read_data({states_read_data_has_granted, states_read_data_has_level, states_read_data_to_grant,
                states_read_data_filled, states_read_data_fifo_slot, states_read_data_cpu_slot,
                states_read_data_usb_slot, states_read_data_cpu, states_read_data_usb})
    );

    softfx2_ring_view u_view (
        .setup_valid(setup_valid),
        .setup_is_in(setup_is_in),
        .setup_is_bulk(setup_is_bulk),
        .setup_is_isochronous(setup_is_isochronous),
        .setup_is_large(setup_is_large),
        .setup_slots(setup_slots),
        .setup_borrows_block(setup_borrows_block),
        .setup_wide(setup_wide),
        .setup_auto_commits(setup_auto_commits),
        .setup_zero_length(setup_zero_length),
        .setup_flags_early(setup_flags_early),
        .setup_has_auto_length(setup_has_auto_length),
        .setup_has_tiny_packets(setup_has_tiny_packets),
        .state_usb(state_usb),
        .state_cpu(state_cpu),
        .state_usb_slot(state_usb_slot),
        .state_cpu_slot(state_cpu_slot),
        .state_fifo_slot(state_fifo_slot),
        .state_filled(state_filled),
        .state_to_grant(state_to_grant),
        .state_has_level(state_has_level),
        .state_has_granted(state_has_granted),
        .fifo(view_fifo),
        .has_empty_head(view_has_empty_head)
    );

    softfx2_hand_over u_from_usb (
        .slots(setup_slots),
        .oldest(state_usb_slot),
        .happens((moves_from_usb && (|state_usb)) || (passes && setup_is_in)),
        .leaving(from_usb_leaving),
        .following(from_usb_following)
    );

    softfx2_hand_over u_from_cpu (
        .slots(setup_slots),
        .oldest(state_cpu_slot),
        .happens(moves_from_cpu && ((|state_cpu) || (closes && setup_is_in))),
        .leaving(from_cpu_leaving),
        .following(from_cpu_following)
    );

    softfx2_hand_over u_from_fifo (
        .slots(setup_slots),
        .oldest(state_fifo_slot),
        .happens(closes || (passes && !setup_is_in)),
        .leaving(from_fifo_leaving),
        .following(from_fifo_following)
    );
endmodule

// One owner's hand-over of its oldest buffer (TRM 9.3.2).
module softfx2_hand_over (
    // The slots that the ring has.
    input  wire [3:0] slots,
    // The owner's oldest.
    input  wire [1:0] oldest,
    // The owner gives it up.
    input  wire happens,
    // That buffer as a set, or else the empty set.
    output reg  [3:0] leaving,
    // The owner's oldest afterwards.
    output reg  [1:0] following
);
    wire [1:0] successor;

    assign successor = oldest + 2'd1;

    always @* begin
        leaving = 4'd0;
        if (happens) leaving = 4'd1 << oldest;
    end

    always @* begin
        following = oldest;
        if (happens) begin
            following = 2'd0;
            if (slots[successor]) following = successor;
        end
    end
endmodule

// What follows from a ring's state (TRM 9.3.2).
module softfx2_ring_view (
    // An endpoint's settings.
    input  wire setup_valid,
    input  wire setup_is_in,
    input  wire setup_is_bulk,
    input  wire setup_is_isochronous,
    input  wire setup_is_large,
    input  wire [3:0] setup_slots,
    input  wire setup_borrows_block,
    input  wire setup_wide,
    input  wire setup_auto_commits,
    input  wire setup_zero_length,
    input  wire setup_flags_early,
    input  wire setup_has_auto_length,
    input  wire setup_has_tiny_packets,
    // Its ring.
    input  wire [3:0] state_usb,
    input  wire [3:0] state_cpu,
    input  wire [1:0] state_usb_slot,
    input  wire [1:0] state_cpu_slot,
    input  wire [1:0] state_fifo_slot,
    input  wire [3:0] state_filled,
    input  wire [3:0] state_to_grant,
    input  wire state_has_level,
    input  wire state_has_granted,
    // The buffers that the FIFO owns.
    output wire [3:0] fifo,
    // The oldest buffer of the ring's reader, which is USB or the FIFO, has nothing to read.
    output reg  has_empty_head
);
    wire [3:0] has_empty_head_whole;
    wire [3:0] has_empty_head_whole_2;

    assign fifo = setup_slots & ~state_usb & ~state_cpu;
    assign has_empty_head_whole = (state_usb & ~state_filled) >> state_usb_slot;
    assign has_empty_head_whole_2 = (fifo & ~state_filled) >> state_fifo_slot;

    always @* begin
        if (setup_is_in) has_empty_head = has_empty_head_whole[0];
        else has_empty_head = has_empty_head_whole_2[0];
    end
endmodule

// A few words, written at a clock edge and read at any time.
//
// The read side has no clock, so it may belong to another clock domain, provided that it uses a
// word only while that word is not being written.
module softfx2_lut_ram_2 (
    // The clock of the next three.
    input  wire clock,
    // A word is written at this edge.
    input  wire write,
    // Its place.
    input  wire [1:0] write_address,
    // The word.
    input  wire [23:0] write_data,
    // From any clock domain.
    input  wire [1:0] read_address,
    // Follows `read_address` combinationally.
    output wire [23:0] read_data
);
    (* ram_style = "distributed" *) reg [23:0] memory [0:3];

    assign read_data = memory[read_address];
    always @(posedge clock)
        if (write) memory[write_address] <= write_data;

    integer i;
    initial for (i = 0; i < 4; i = i + 1) memory[i] = 24'd0;
endmodule

// The manual's rules for commits, skips and the automatic modes (TRM 9.3.4 to 9.3.8).
//
// It has no state. All of its outputs follow its inputs combinationally.
module softfx2_job_rules (
    // This clock's job.
    input  wire [3:0] job_task,
    input  wire [1:0] job_endpoint,
    // Its endpoint's settings.
    input  wire setup_valid,
    input  wire setup_is_in,
    input  wire setup_is_bulk,
    input  wire setup_is_isochronous,
    input  wire setup_is_large,
    input  wire [3:0] setup_slots,
    input  wire setup_borrows_block,
    input  wire setup_wide,
    input  wire setup_auto_commits,
    input  wire setup_zero_length,
    input  wire setup_flags_early,
    input  wire setup_has_auto_length,
    input  wire setup_has_tiny_packets,
    // That endpoint's ring before the job.
    input  wire [3:0] ring_usb,
    input  wire [3:0] ring_cpu,
    input  wire [1:0] ring_usb_slot,
    input  wire [1:0] ring_cpu_slot,
    input  wire [1:0] ring_fifo_slot,
    input  wire [3:0] ring_filled,
    input  wire [3:0] ring_to_grant,
    input  wire ring_has_level,
    input  wire ring_has_granted,
    // Its FIFO owns a buffer.
    input  wire fifo_has_buffer,
    // The lockouts in force.
    input  wire [3:0] locks_locked,
    input  wire [3:0] locks_cleared,
    input  wire locks_gpif,
    // Valid with the jobs that firmware has caused.
    input  wire [1:0] order_endpoint,
    input  wire order_skips,
    input  wire order_sets_length,
    input  wire [10:0] order_length,
    input  wire order_reads_length,
    // Valid with `Report` and with `EndAnswered`.
    input  wire [1:0] report_endpoint,
    input  wire [1:0] report_slot,
    input  wire report_moved,
    input  wire report_is_word,
    input  wire report_closed,
    input  wire report_committed,
    input  wire report_answered,
    input  wire report_ended_open,
    // Valid with `Packet`: the bytes that USB has received.
    input  wire [10:0] packet_length,
    // For the ring, at this edge.
    // The job may move buffers. Without this, no `from_` may be set.
    output wire moves_is_moving,
    output wire moves_reset,
    output wire moves_from_usb,
    // With `from_fifo` on an IN endpoint, this may move the same buffer on.
    output wire moves_from_cpu,
    output wire moves_from_fifo,
    // The buffer that the next three concern.
    output reg  [1:0] moves_slot,
    output wire moves_fills,
    output wire moves_empties,
    output wire moves_grants,
    // All of the CPU's buffers are emptied.
    output wire moves_empties_cpu,
    // The FIFO is locked out, and has forgotten what it was told.
    output wire moves_is_locked,
    output wire moves_has_level,
    output wire moves_has_granted,
    // For the byte counts, in the next clock.
    // The buffer whose length is read or written.
    output reg  [1:0] counting_slot,
    output reg  [10:0] counting_amount,
    output wire counting_is_negative,
    // The total counts as zero, whatever is stored.
    output reg  counting_from_zero,
    output wire counting_adds_amount,
    // The buffer's length is added instead.
    output wire counting_adds_length,
    // The amount becomes the buffer's length.
    output wire counting_stores_amount,
    // Failing that, the sum does.
    output wire counting_stores_sum,
    // The level is zero after the job, whatever the sum.
    output wire counting_ends_level,
    // What a `Grant` sends. Otherwise `Nothing`.
    output reg  [3:0] message,
    // The FIFO must forget its buffers, and its place in the open one.
    output wire clears_fifo
);
    localparam [3:0] MESSAGE_KIND_GRANT = 4'd2;
    localparam [3:0] MESSAGE_KIND_HELD = 4'd3;
    localparam [3:0] MESSAGE_KIND_NOTHING = 4'd0;
    localparam [3:0] MESSAGE_KIND_THRESHOLD = 4'd1;
    localparam [3:0] TASK_COMMIT = 4'd6;
    localparam [3:0] TASK_END_ANSWERED = 4'd9;
    localparam [3:0] TASK_END_LOCKED = 4'hA;
    localparam [3:0] TASK_GRANT = 4'd2;
    localparam [3:0] TASK_IDLE = 4'd0;
    localparam [3:0] TASK_PACKET = 4'd7;
    localparam [3:0] TASK_READ = 4'd1;
    localparam [3:0] TASK_REPORT = 4'd8;
    localparam [3:0] TASK_RESET = 4'd4;
    localparam [3:0] TASK_SKIP_ALL = 4'd5;
    localparam [3:0] TASK_VISIT = 4'd3;

    wire is_in;
    wire cpu_has_buffer;
    // A `Report`, unless the FIFO has been cleared since.
    wire follows_master;
    wire by_firmware;
    wire skips;
    wire sets_length;
    wire auto_commits;
    // Firmware ends the packet in the FIFO's open buffer.
    reg  ends_open;
    // An IN buffer leaves the FIFO.
    wire closes;
    wire receives;
    // An OUT buffer leaves the CPU.
    wire commits_out;
    // It goes with the length that it came with.
    wire keeps_length;
    wire reads_length;
    // With no OUT packet in the window, EPxBCH:L shows the length that was committed last.
    wire shows_previous;

    reg  [1:0] next_grant_start;
    wire [1:0] next_grant_first;

    assign moves_is_moving = (job_task != TASK_IDLE) && (job_task != TASK_READ) && (job_task != TASK_GRANT);
    assign moves_reset = job_task == TASK_RESET;
    assign moves_from_usb = job_task == TASK_PACKET;
    assign moves_from_cpu = by_firmware || auto_commits
            || (follows_master && (report_committed || (closes && setup_auto_commits)));
    assign moves_from_fifo = closes;
    // An IN packet counts even with no bytes. An OUT packet with none is nothing to the FIFO.
    assign moves_fills = closes || receives || (sets_length && cpu_has_buffer);
    // A drained OUT buffer is only emptied. The ring passes it on when it is the oldest.
    assign moves_empties = (skips && cpu_has_buffer) || (!is_in && follows_master && report_closed)
            || (receives && !(|packet_length)) || (commits_out && sets_length && !(|order_length));
    assign moves_grants = job_task == TASK_GRANT;
    assign moves_empties_cpu = job_task == TASK_SKIP_ALL;
    assign moves_is_locked = locks_locked[job_endpoint];
    assign moves_has_level = !counting_ends_level
            && (ring_has_level || commits_out || (follows_master && report_moved));
    assign moves_has_granted = !moves_reset && (ring_has_granted || moves_grants);
    assign counting_is_negative = (job_task == TASK_REPORT) && !is_in && report_moved;
    assign counting_adds_amount = follows_master || commits_out;
    // A buffer that was never filled has an old length, which must read as 0. A drained one's
    // is still the length that was committed last.
    assign counting_adds_length = keeps_length || ((message == MESSAGE_KIND_GRANT) && !is_in)
            || (reads_length && (ring_filled[counting_slot] || (shows_previous && !is_in)));
    assign counting_stores_amount = receives || (commits_out && !keeps_length)
            || (sets_length && (cpu_has_buffer || closes));
    assign counting_stores_sum = closes;
    assign counting_ends_level = moves_reset || closes || ends_open;
    assign clears_fifo = (job_task == TASK_RESET) || ((job_task == TASK_END_LOCKED) && ends_open);
    assign is_in = setup_is_in;
    assign cpu_has_buffer = |ring_cpu;
    assign follows_master = (job_task == TASK_REPORT) && !locks_cleared[job_endpoint];
    assign by_firmware = (job_task == TASK_COMMIT) || (job_task == TASK_END_ANSWERED)
            || (job_task == TASK_END_LOCKED);
    assign skips = by_firmware && order_skips;
    assign sets_length = by_firmware && order_sets_length && !order_skips;
    assign auto_commits = (job_task == TASK_VISIT) && setup_auto_commits;
    assign closes = is_in && ((follows_master && report_closed) || (ends_open && !order_skips));
    assign receives = (job_task == TASK_PACKET) && !is_in && (|ring_usb);
    assign commits_out = !is_in && cpu_has_buffer && (by_firmware || auto_commits);
    assign keeps_length = commits_out && ring_filled[ring_cpu_slot] && !skips && !sets_length;
    assign reads_length = (job_task == TASK_READ) && order_reads_length;
    assign shows_previous = is_in || !cpu_has_buffer;

    always @* begin
        case (job_task)
            TASK_PACKET: moves_slot = ring_usb_slot;
            TASK_REPORT: moves_slot = report_slot;
            TASK_GRANT: moves_slot = next_grant_first;
            default: moves_slot = ring_cpu_slot;
        endcase
    end

    always @* begin
        counting_slot = moves_slot;
        if (reads_length && shows_previous) begin
            counting_slot = ring_cpu_slot - 2'd1;
            if (!(|ring_cpu_slot)) counting_slot = {setup_slots[2], setup_slots[3] || !setup_slots[2]};
        end
    end

    always @* begin
        if (job_task == TASK_PACKET) counting_amount = packet_length;
        else if (sets_length) counting_amount = order_length;
        else if (counting_is_negative) counting_amount = {10'h3FF, !report_is_word};
        else if ((job_task == TASK_REPORT) && report_moved) counting_amount = {9'd0, report_is_word,
                !report_is_word};
        else counting_amount = 11'd0;
    end

    always @* begin
        counting_from_zero = !ring_has_level || reads_length;
        if (moves_grants) counting_from_zero = !ring_has_granted;
    end

    // The FIFO hears of its buffers in the order of the ring, and of held ones first.
    always @* begin
        if (job_task != TASK_GRANT) message = MESSAGE_KIND_NOTHING;
        else if (|(ring_to_grant & ring_cpu)) message = MESSAGE_KIND_HELD;
        else if (|ring_to_grant) message = MESSAGE_KIND_GRANT;
        else message = MESSAGE_KIND_THRESHOLD;
    end

    // The same rule as the FIFO's own. A held buffer is older, and would be meant instead.
    always @* begin
        if (job_task == TASK_END_LOCKED) ends_open = fifo_has_buffer && !cpu_has_buffer
                && (ring_has_level || order_sets_length || setup_zero_length);
        else ends_open = (job_task == TASK_END_ANSWERED) && report_ended_open;
    end

    always @* begin
        next_grant_start = ring_fifo_slot;
        if (is_in) next_grant_start = ring_cpu_slot;
    end

    softfx2_first_slot u_next_grant (
        .slots(ring_to_grant),
        .start(next_grant_start),
        .first(next_grant_first)
    );
endmodule

// Goes round a ring to the first slot of a set (TRM 9.3.2).
module softfx2_first_slot (
    // The set, one bit for each slot.
    input  wire [3:0] slots,
    // The slot to look at first.
    input  wire [1:0] start,
    // Slot 0 if the set is empty.
    output reg  [1:0] first
);
    // The lowest slot from `start` on wins. Failing that, the ring wraps to the lowest of all.
    always @* begin
        first = 2'd0;
        if (slots[3]) first = 2'd3;
        if (slots[2]) first = 2'd2;
        if (slots[1]) first = 2'd1;
        if (slots[0]) first = 2'd0;
        if (slots[3]) first = 2'd3;
        if (slots[2] && (start <= 2'd2)) first = 2'd2;
        if (slots[1] && (start <= 2'd1)) first = 2'd1;
        if (slots[0] && !(|start)) first = 2'd0;
    end
endmodule

// Picks one endpoint's settings (TRM 8.4).
module softfx2_setup_of (
    // Those of all four.
    input  wire [3:0] setups_valid,
    input  wire [3:0] setups_is_in,
    input  wire [3:0] setups_is_bulk,
    input  wire [3:0] setups_is_isochronous,
    input  wire [3:0] setups_is_large,
    input  wire [3:0] setups_has_three,
    input  wire [3:0] setups_has_four,
    input  wire [3:0] setups_borrows_block,
    input  wire [3:0] setups_wide,
    input  wire [3:0] setups_auto_commits,
    input  wire [3:0] setups_zero_length,
    input  wire [3:0] setups_flags_early,
    input  wire [3:0] setups_has_auto_length,
    input  wire [3:0] setups_has_tiny_packets,
    // 0 to 3 for EP2 to EP8.
    input  wire [1:0] endpoint,
    // Follows both combinationally.
    output wire setup_valid,
    output wire setup_is_in,
    output wire setup_is_bulk,
    output wire setup_is_isochronous,
    output wire setup_is_large,
    // The slots that have a buffer: the lowest two, three or four.
    output wire [3:0] setup_slots,
    output wire setup_borrows_block,
    output wire setup_wide,
    output wire setup_auto_commits,
    output wire setup_zero_length,
    output wire setup_flags_early,
    output wire setup_has_auto_length,
    output wire setup_has_tiny_packets
);
    assign setup_valid = setups_valid[endpoint];
    assign setup_is_in = setups_is_in[endpoint];
    assign setup_is_bulk = setups_is_bulk[endpoint];
    assign setup_is_isochronous = setups_is_isochronous[endpoint];
    assign setup_is_large = setups_is_large[endpoint];
    assign setup_slots = {setups_has_four[endpoint], setups_has_three[endpoint], 2'd3};
    assign setup_borrows_block = setups_borrows_block[endpoint];
    assign setup_wide = setups_wide[endpoint];
    assign setup_auto_commits = setups_auto_commits[endpoint];
    assign setup_zero_length = setups_zero_length[endpoint];
    assign setup_flags_early = setups_flags_early[endpoint];
    assign setup_has_auto_length = setups_has_auto_length[endpoint];
    assign setup_has_tiny_packets = setups_has_tiny_packets[endpoint];
endmodule

// Turns what firmware, USB and the master do into one job in each clock (TRM 9.3).
//
// Grants have the mailbox first. So firmware's end of a packet and the GPIF's trigger find every
// buffer and threshold in place.
module softfx2_dispatcher (
    // The core clock.
    input  wire clock,
    // RESET#, for at least eight clocks.
    input  wire reset,
    // The CPU's MOVX accesses to registers.
    input  wire [15:0] bus_address,
    input  wire [7:0] bus_data,
    input  wire bus_write,
    input  wire bus_read,
    // The same access, decoded.
    input  wire [3:0] command_register,
    input  wire [1:0] command_endpoint,
    input  wire command_write,
    input  wire command_read,
    // The endpoints' directions.
    input  wire [3:0] is_in,
    // What the bus's data would change in their settings.
    input  wire [3:0] changes_reshapes,
    input  wire [3:0] changes_sets_autoout,
    // The CPU must not go on yet.
    output wire hold,
    // From the USB port.
    input  wire packet_is_waiting,
    input  wire [1:0] packet_endpoint,
    // Its job is given at this edge.
    output wire takes_packet,
    // The state of the mailbox, the reports and IFCLK.
    input  wire [3:0] crossing_in_mailbox,
    input  wire crossing_has_report,
    input  wire crossing_is_silent,
    input  wire crossing_has_waited,
    // The queue's oldest report.
    input  wire [1:0] oldest_endpoint,
    input  wire [1:0] oldest_slot,
    input  wire oldest_moved,
    input  wire oldest_is_word,
    input  wire oldest_closed,
    input  wire oldest_committed,
    input  wire oldest_answered,
    input  wire oldest_ended_open,
    // Takes it.
    output wire pop,
    // The lockouts in force.
    input  wire [3:0] locks_locked,
    input  wire [3:0] locks_cleared,
    input  wire locks_gpif,
    // The lockouts that begin at this edge.
    output wire [3:0] lock_lock,
    // These are locked too.
    output wire [3:0] lock_clear,
    output wire lock_abort_gpif,
    // Those in force must not end yet.
    output wire lock_prolong,
    // What enters the mailbox at this edge.
    output reg  [3:0] message_kind,
    output reg  [1:0] message_endpoint,
    output wire [1:0] message_slot,
    // The OUT packet in that slot has one byte or two.
    output wire message_is_tiny,
    // Its length is odd.
    output wire message_is_odd,
    // The OUT bytes granted so far, less the level from which the threshold counts as reached.
    output wire [14:0] message_bias,
    // The GPIF must stop.
    input  wire abort_gpif,
    // The GPIF's next message, or `Nothing`.
    input  wire [3:0] gpif_message,
    // It is the GPIF's turn, so that is sent at this edge.
    output wire sends_for_gpif,
    // The job in its first clock.
    output wire [3:0] job_task,
    output wire [1:0] job_endpoint,
    // Valid with the jobs that firmware has caused.
    output wire [1:0] order_endpoint,
    // The packet is dropped.
    output wire order_skips,
    // Its length is `length`, and not what the buffer was filled with.
    output wire order_sets_length,
    output wire [10:0] order_length,
    // Instead, firmware reads EPxBCH or EPxBCL.
    output wire order_reads_length,
    // Valid with `Report` and with `EndAnswered`.
    // The one that the master addressed.
    output wire [1:0] report_endpoint,
    // Its open buffer.
    output wire [1:0] report_slot,
    // The master made a transfer.
    output wire report_moved,
    // That was of two bytes.
    output wire report_is_word,
    // The FIFO is done with that buffer.
    output wire report_closed,
    // PKTEND committed the oldest closed buffer.
    output wire report_committed,
    // After all that, a FIFO has acted on firmware's end of a packet. It may be another FIFO.
    output wire report_answered,
    // The packet was the one in its open buffer.
    output wire report_ended_open,
    // What earlier jobs have left.
    input  wire [3:0] backlog_to_visit,
    input  wire [3:0] backlog_to_grant,
    input  wire backlog_is_granting,
    input  wire [3:0] backlog_to_clear,
    // A `Grant`'s message in its third clock, or else `Nothing`.
    input  wire [3:0] grant_kind,
    input  wire [1:0] grant_endpoint,
    input  wire [1:0] grant_slot,
    input  wire grant_is_tiny,
    input  wire grant_is_odd,
    input  wire [14:0] grant_bias
);
    localparam [3:0] MESSAGE_KIND_NOTHING = 4'd0;

    wire mailbox_is_free;
    // That, and the FIFOs have been told everything.
    wire is_settled;

    wire [3:0] firmware_job_task;
    wire [1:0] firmware_job_endpoint;
    wire firmware_ends_packet;
    wire [1:0] firmware_order_endpoint;
    wire firmware_order_skips;
    wire firmware_order_sets_length;
    wire [10:0] firmware_order_length;
    wire firmware_order_reads_length;
    wire packet_end_is_ending;
    wire [3:0] packet_end_request;
    wire [3:0] packet_end_lock;
    wire packet_end_prolongs;
    wire [3:0] packet_end_job_task;
    wire [1:0] packet_end_job_endpoint;
    wire scheduler_takes_packet;
    wire scheduler_finishes_end;
    wire scheduler_pop;
    reg  [3:0] scheduler_to_grant;
    wire [3:0] scheduler_job_task;
    wire [1:0] scheduler_job_endpoint;
    wire [1:0] scheduler_report_endpoint;
    wire [1:0] scheduler_report_slot;
    wire scheduler_report_moved;
    wire scheduler_report_is_word;
    wire scheduler_report_closed;
    wire scheduler_report_committed;
    wire scheduler_report_answered;
    wire scheduler_report_ended_open;

    assign hold = packet_end_is_ending;
    assign takes_packet = scheduler_takes_packet;
    assign pop = scheduler_pop;
    assign lock_lock = packet_end_lock;
    assign lock_clear = backlog_to_clear;
    assign lock_abort_gpif = abort_gpif;
    assign lock_prolong = packet_end_prolongs;
    assign message_slot = grant_slot;
    assign message_is_tiny = grant_is_tiny;
    assign message_is_odd = grant_is_odd;
    assign message_bias = grant_bias;
    assign sends_for_gpif = is_settled && !packet_end_is_ending && !locks_gpif;
    assign job_task = scheduler_job_task;
    assign job_endpoint = scheduler_job_endpoint;
    assign order_endpoint = firmware_order_endpoint;
    assign order_skips = firmware_order_skips;
    assign order_sets_length = firmware_order_sets_length;
    assign order_length = firmware_order_length;
    assign order_reads_length = firmware_order_reads_length;
    assign report_endpoint = scheduler_report_endpoint;
    assign report_slot = scheduler_report_slot;
    assign report_moved = scheduler_report_moved;
    assign report_is_word = scheduler_report_is_word;
    assign report_closed = scheduler_report_closed;
    assign report_committed = scheduler_report_committed;
    assign report_answered = scheduler_report_answered;
    assign report_ended_open = scheduler_report_ended_open;
    assign mailbox_is_free = (crossing_in_mailbox == MESSAGE_KIND_NOTHING) && !backlog_is_granting;
    assign is_settled = mailbox_is_free && !(|(backlog_to_visit | backlog_to_grant | locks_locked));

    always @* begin
        message_kind = grant_kind;
        if (sends_for_gpif) message_kind = gpif_message;
        else if (is_settled) message_kind = packet_end_request;
    end

    always @* begin
        message_endpoint = grant_endpoint;
        if (!sends_for_gpif) begin
            if (is_settled) message_endpoint = firmware_order_endpoint;
        end
    end

    always @* begin
        scheduler_to_grant = 4'd0;
        if (mailbox_is_free) scheduler_to_grant = backlog_to_grant & ~locks_locked;
    end

    softfx2_firmware_decoder u_firmware (
        .clock(clock),
        .reset(reset),
        .bus_address(bus_address),
        .bus_data(bus_data),
        .bus_write(bus_write),
        .bus_read(bus_read),
        .command_register(command_register),
        .command_endpoint(command_endpoint),
        .command_write(command_write),
        .command_read(command_read),
        .is_in(is_in),
        .changes_reshapes(changes_reshapes),
        .changes_sets_autoout(changes_sets_autoout),
        .job_task(firmware_job_task),
        .job_endpoint(firmware_job_endpoint),
        .ends_packet(firmware_ends_packet),
        .order_endpoint(firmware_order_endpoint),
        .order_skips(firmware_order_skips),
        .order_sets_length(firmware_order_sets_length),
        .order_length(firmware_order_length),
        .order_reads_length(firmware_order_reads_length)
    );

    softfx2_packet_end u_packet_end (
        .clock(clock),
        .reset(reset),
        .begins(firmware_ends_packet),
        .order_endpoint(order_endpoint),
        .order_skips(order_skips),
        .order_sets_length(order_sets_length),
        .order_length(order_length),
        .order_reads_length(order_reads_length),
        .is_ending(packet_end_is_ending),
        .may_send(is_settled),
        .request(packet_end_request),
        .crossing_in_mailbox(crossing_in_mailbox),
        .crossing_has_report(crossing_has_report),
        .crossing_is_silent(crossing_is_silent),
        .crossing_has_waited(crossing_has_waited),
        .locked(locks_locked),
        .lock(packet_end_lock),
        .prolongs(packet_end_prolongs),
        .job_task(packet_end_job_task),
        .job_endpoint(packet_end_job_endpoint),
        .finishes(scheduler_finishes_end)
    );

    softfx2_scheduler u_scheduler (
        .clock(clock),
        .reset(reset),
        .is_firmwares_turn(bus_read || bus_write),
        .firmware_task(firmware_job_task),
        .firmware_endpoint(firmware_job_endpoint),
        .packet_is_waiting(packet_is_waiting),
        .packet_endpoint(packet_endpoint),
        .takes_packet(scheduler_takes_packet),
        .is_ending(hold),
        .ending_task(packet_end_job_task),
        .ending_endpoint(packet_end_job_endpoint),
        .finishes_end(scheduler_finishes_end),
        .has_report(crossing_has_report),
        .oldest_endpoint(oldest_endpoint),
        .oldest_slot(oldest_slot),
        .oldest_moved(oldest_moved),
        .oldest_is_word(oldest_is_word),
        .oldest_closed(oldest_closed),
        .oldest_committed(oldest_committed),
        .oldest_answered(oldest_answered),
        .oldest_ended_open(oldest_ended_open),
        .pop(scheduler_pop),
        .to_visit(backlog_to_visit),
        .to_grant(scheduler_to_grant),
        .job_task(scheduler_job_task),
        .job_endpoint(scheduler_job_endpoint),
        .report_endpoint(scheduler_report_endpoint),
        .report_slot(scheduler_report_slot),
        .report_moved(scheduler_report_moved),
        .report_is_word(scheduler_report_is_word),
        .report_closed(scheduler_report_closed),
        .report_committed(scheduler_report_committed),
        .report_answered(scheduler_report_answered),
        .report_ended_open(scheduler_report_ended_open)
    );
endmodule

// Picks the next job, by a fixed order of urgency (TRM 9.3).
//
// Firmware is first, since it cannot wait. The last two kinds come only in clocks with no report,
// and each is needed only a few times for each packet, so none starves another.
module softfx2_scheduler (
    // The core clock.
    input  wire clock,
    // Resets each endpoint in turn, so it must last four clocks.
    input  wire reset,
    // Firmware accesses a register, which it does at most once in ten clocks.
    input  wire is_firmwares_turn,
    // The job for that access. It is decoded too late to give up its turn if it is `Idle`.
    input  wire [3:0] firmware_task,
    input  wire [1:0] firmware_endpoint,
    // From the USB port.
    input  wire packet_is_waiting,
    input  wire [1:0] packet_endpoint,
    // Its job is given at this edge.
    output reg  takes_packet,
    // Firmware is waiting for the end of an IN packet.
    input  wire is_ending,
    // That packet's endpoint, with `EndLocked` once that is due.
    input  wire [3:0] ending_task,
    input  wire [1:0] ending_endpoint,
    // Either job that ends it is given at this edge.
    output reg  finishes_end,
    // The queue is not empty.
    input  wire has_report,
    // The queue's oldest report.
    input  wire [1:0] oldest_endpoint,
    input  wire [1:0] oldest_slot,
    input  wire oldest_moved,
    input  wire oldest_is_word,
    input  wire oldest_closed,
    input  wire oldest_committed,
    input  wire oldest_answered,
    input  wire oldest_ended_open,
    // Its job is given at this edge.
    output reg  pop,
    // The endpoints that need a `Visit`.
    input  wire [3:0] to_visit,
    // Those that need a `Grant`, while the mailbox is free for one.
    input  wire [3:0] to_grant,
    // From flip-flops.
    output wire [3:0] job_task,
    output wire [1:0] job_endpoint,
    // Valid with `Report` and with `EndAnswered`.
    // The one that the master addressed.
    output wire [1:0] report_endpoint,
    // Its open buffer.
    output wire [1:0] report_slot,
    // The master made a transfer.
    output wire report_moved,
    // That was of two bytes.
    output wire report_is_word,
    // The FIFO is done with that buffer.
    output wire report_closed,
    // PKTEND committed the oldest closed buffer.
    output wire report_committed,
    // After all that, a FIFO has acted on firmware's end of a packet. It may be another FIFO.
    output wire report_answered,
    // The packet was the one in its open buffer.
    output wire report_ended_open
);
    localparam [3:0] TASK_END_ANSWERED = 4'd9;
    localparam [3:0] TASK_GRANT = 4'd2;
    localparam [3:0] TASK_IDLE = 4'd0;
    localparam [3:0] TASK_PACKET = 4'd7;
    localparam [3:0] TASK_REPORT = 4'd8;
    localparam [3:0] TASK_RESET = 4'd4;
    localparam [3:0] TASK_VISIT = 4'd3;

    reg  [3:0] current_task = 4'd0;
    reg  [1:0] current_endpoint = 2'd0;
    reg  [1:0] latest_endpoint = 2'd0;
    reg  [1:0] latest_slot = 2'd0;
    reg  latest_moved = 1'b0;
    reg  latest_is_word = 1'b0;
    reg  latest_closed = 1'b0;
    reg  latest_committed = 1'b0;
    reg  latest_answered = 1'b0;
    reg  latest_ended_open = 1'b0;
    // The latest report needs a second job, for its answer.
    reg  has_answer = 1'b0;

    reg  [3:0] wanting;

    assign job_task = current_task;
    assign job_endpoint = current_endpoint;
    assign report_endpoint = latest_endpoint;
    assign report_slot = latest_slot;
    assign report_moved = latest_moved;
    assign report_is_word = latest_is_word;
    assign report_closed = latest_closed;
    assign report_committed = latest_committed;
    assign report_answered = latest_answered;
    assign report_ended_open = latest_ended_open;

    always @* begin
        takes_packet = 1'b0;
        if (!reset) begin
            if (!is_firmwares_turn) begin
                if (packet_is_waiting) takes_packet = 1'b1;
            end
        end
    end

    always @* begin
        finishes_end = 1'b0;
        if (!reset) begin
            if (!is_firmwares_turn) begin
                if (!packet_is_waiting) begin
                    if (has_answer) finishes_end = 1'b1;
                    else if (!has_report) begin
                        if (ending_task != TASK_IDLE) finishes_end = 1'b1;
                    end
                end
            end
        end
    end

    // Reports that come now count for nothing, but the queue must not fill.
    always @* begin
        pop = 1'b0;
        if (reset) pop = has_report;
        else if (!is_firmwares_turn) begin
            if (!packet_is_waiting) begin
                if (!has_answer) begin
                    if (has_report) pop = 1'b1;
                end
            end
        end
    end

    always @* begin
        wanting = to_grant;
        if (|to_visit) wanting = to_visit;
    end

    always @(posedge clock) begin
        current_task <= TASK_IDLE;
        if (reset) begin
            current_task <= TASK_RESET;
            current_endpoint <= current_endpoint + 2'd1;
        end else if (is_firmwares_turn) begin
            current_task <= firmware_task;
            current_endpoint <= firmware_endpoint;
        end else if (packet_is_waiting) begin
            current_task <= TASK_PACKET;
            current_endpoint <= packet_endpoint;
        end else if (has_answer) begin
            current_task <= TASK_END_ANSWERED;
            current_endpoint <= ending_endpoint;
        end else if (has_report) begin
            current_task <= TASK_REPORT;
            current_endpoint <= oldest_endpoint;
        end else if (ending_task != TASK_IDLE) begin
            current_task <= ending_task;
            current_endpoint <= ending_endpoint;
        end else if (|wanting) begin
            current_task <= TASK_GRANT;
            if (|to_visit) current_task <= TASK_VISIT;
            if (wanting[3]) current_endpoint <= 2'd3;
            if (wanting[2]) current_endpoint <= 2'd2;
            if (wanting[1]) current_endpoint <= 2'd1;
            if (wanting[0]) current_endpoint <= 2'd0;
        end
        if (pop) begin
            latest_endpoint <= oldest_endpoint;
            latest_slot <= oldest_slot;
            latest_moved <= oldest_moved;
            latest_is_word <= oldest_is_word;
            latest_closed <= oldest_closed;
            latest_committed <= oldest_committed;
            latest_answered <= oldest_answered;
            latest_ended_open <= oldest_ended_open;
            has_answer <= oldest_answered && is_ending;
        end
        if (finishes_end || reset) has_answer <= 1'b0;
    end
endmodule

// Follows INPKTEND, or EPxBCL on an IN endpoint, until its job is given (TRM 9.3.7, 9.3.8).
module softfx2_packet_end (
    // The core clock.
    input  wire clock,
    // RESET#.
    input  wire reset,
    // One clock, as firmware writes.
    input  wire begins,
    // Valid from the clock after `begins`, since the CPU is then held.
    input  wire [1:0] order_endpoint,
    input  wire order_skips,
    input  wire order_sets_length,
    input  wire [10:0] order_length,
    input  wire order_reads_length,
    // From the clock after `begins`: the CPU must wait.
    output wire is_ending,
    // The mailbox is empty, and the FIFOs have been told everything.
    input  wire may_send,
    // The message to send at this edge, or `Nothing`.
    output reg  [3:0] request,
    // The state of IFCLK and of the lockout's wait.
    input  wire [3:0] crossing_in_mailbox,
    input  wire crossing_has_report,
    input  wire crossing_is_silent,
    input  wire crossing_has_waited,
    // The FIFOs that are locked out.
    input  wire [3:0] locked,
    // The FIFO to lock out at this edge, if any.
    output reg  [3:0] lock,
    // The lockout must last.
    output wire prolongs,
    // `EndLocked` once that is due. The scheduler gives it only after the last report.
    output reg  [3:0] job_task,
    output wire [1:0] job_endpoint,
    // That job or `EndAnswered` is given at this edge.
    input  wire finishes
);
    localparam [1:0] END_PHASE_AWAIT_ANSWER = 2'd2;
    localparam [1:0] END_PHASE_AWAIT_MAILBOX = 2'd1;
    localparam [1:0] END_PHASE_IDLE = 2'd0;
    localparam [1:0] END_PHASE_LOCKED_OUT = 2'd3;
    localparam [3:0] MESSAGE_KIND_DISCARD_PACKET = 4'd6;
    localparam [3:0] MESSAGE_KIND_END_PACKET = 4'd4;
    localparam [3:0] MESSAGE_KIND_FORCE_PACKET = 4'd5;
    localparam [3:0] MESSAGE_KIND_NOTHING = 4'd0;
    localparam [3:0] TASK_END_LOCKED = 4'hA;
    localparam [3:0] TASK_IDLE = 4'd0;

    reg  [1:0] phase = 2'd0;

    wire gives_up;

    assign is_ending = phase != END_PHASE_IDLE;
    assign prolongs = phase == END_PHASE_LOCKED_OUT;
    assign job_endpoint = order_endpoint;
    assign gives_up = is_ending && crossing_is_silent;

    always @* begin
        if ((phase != END_PHASE_AWAIT_MAILBOX) || !may_send) request = MESSAGE_KIND_NOTHING;
        else if (order_skips) request = MESSAGE_KIND_DISCARD_PACKET;
        else if (order_sets_length) request = MESSAGE_KIND_FORCE_PACKET;
        else request = MESSAGE_KIND_END_PACKET;
    end

    // A FIFO that is locked out already need not be waited for again.
    always @* begin
        lock = 4'd0;
        if (gives_up) lock = (4'd1 << order_endpoint) & ~locked;
    end

    always @* begin
        job_task = TASK_IDLE;
        if (prolongs && crossing_has_waited) job_task = TASK_END_LOCKED;
    end

    always @(posedge clock) begin
        if (finishes || reset) phase <= END_PHASE_IDLE;
        else if (gives_up) phase <= END_PHASE_LOCKED_OUT;
        else if ((phase == END_PHASE_AWAIT_MAILBOX) && may_send) phase <= END_PHASE_AWAIT_ANSWER;
        else if (begins) phase <= END_PHASE_AWAIT_MAILBOX;
    end
endmodule

// Turns commands into jobs. Holds REVCTL and the EPxBCH latches (TRM 9.3.5 to 9.3.8, 15.5.9).
module softfx2_firmware_decoder (
    // The core clock.
    input  wire clock,
    // RESET#.
    input  wire reset,
    // The CPU's MOVX accesses to registers.
    input  wire [15:0] bus_address,
    input  wire [7:0] bus_data,
    input  wire bus_write,
    input  wire bus_read,
    // The same access, decoded.
    input  wire [3:0] command_register,
    input  wire [1:0] command_endpoint,
    input  wire command_write,
    input  wire command_read,
    // The endpoints' directions.
    input  wire [3:0] is_in,
    // What the bus's data would change.
    input  wire [3:0] changes_reshapes,
    input  wire [3:0] changes_sets_autoout,
    // With `command`: its job, which cannot wait. Otherwise `Idle`.
    output reg  [3:0] job_task,
    output wire [1:0] job_endpoint,
    // With `command`, in place of a job: it ends an IN packet, for which the FIFO must be asked.
    output wire ends_packet,
    // From the clock after `command` until the next MOVX.
    output wire [1:0] order_endpoint,
    // The packet is dropped.
    output wire order_skips,
    // Its length is `length`, and not what the buffer was filled with.
    output wire order_sets_length,
    output wire [10:0] order_length,
    // Instead, firmware reads EPxBCH or EPxBCL.
    output wire order_reads_length
);
    localparam [3:0] ENDPOINT_REGISTER_BC_H = 4'd7;
    localparam [3:0] ENDPOINT_REGISTER_BC_L = 4'd8;
    localparam [3:0] ENDPOINT_REGISTER_CFG = 4'd1;
    localparam [3:0] ENDPOINT_REGISTER_FIFO_CFG = 4'd2;
    localparam [3:0] ENDPOINT_REGISTER_FIFO_RESET = 4'hD;
    localparam [3:0] ENDPOINT_REGISTER_IN_PKT_END = 4'hE;
    localparam [3:0] ENDPOINT_REGISTER_OUT_PKT_END = 4'hF;
    localparam REG_INPKTEND_SKIP = 7;
    localparam [15:0] REG_REVCTL = 16'hE60B;
    localparam REG_REVCTL_DYN_OUT = 1;
    localparam REG_REVCTL_ENH_PKT = 0;
    localparam [3:0] TASK_COMMIT = 4'd6;
    localparam [3:0] TASK_IDLE = 4'd0;
    localparam [3:0] TASK_READ = 4'd1;
    localparam [3:0] TASK_RESET = 4'd4;
    localparam [3:0] TASK_SKIP_ALL = 4'd5;
    localparam [3:0] TASK_VISIT = 4'd3;

    reg  [1:0] revctl = 2'd0;
    // EPxBCH has been written since the endpoint's last commit or skip.
    reg  [3:0] has_count_high = 4'd0;
    reg  [1:0] latest_endpoint = 2'd0;
    reg  latest_skips = 1'b0;
    reg  latest_sets_length = 1'b0;
    reg  [10:0] latest_length = 11'd0;
    reg  latest_reads_length = 1'b0;

    wire is_enhanced;
    wire to_in;
    wire is_count;
    wire skip_bit;
    wire commits_out;

    wire [3:0] bch_columns_0;
    wire [3:0] bch_columns_1;
    wire [3:0] bch_columns_2;
    wire [3:0] bch_columns_3;
    wire [3:0] bch_columns_4;
    wire [3:0] bch_columns_5;
    wire [3:0] bch_columns_6;
    wire [3:0] bch_columns_7;
    wire [7:0] bch_selected;

    assign job_endpoint = command_endpoint;
    assign ends_packet = command_write && to_in
            && (is_count || (command_register == ENDPOINT_REGISTER_IN_PKT_END));
    assign order_endpoint = latest_endpoint;
    assign order_skips = latest_skips;
    assign order_sets_length = latest_sets_length;
    assign order_length = latest_length;
    assign order_reads_length = latest_reads_length;
    assign is_enhanced = revctl[REG_REVCTL_ENH_PKT];
    assign to_in = is_in[command_endpoint];
    assign is_count = command_register == ENDPOINT_REGISTER_BC_L;
    assign skip_bit = bus_data[REG_INPKTEND_SKIP];
    assign commits_out = !to_in
            && (is_count || ((command_register == ENDPOINT_REGISTER_OUT_PKT_END) && is_enhanced));

    // Any other setting may move a flag, or let a buffer go on by itself.
    always @* begin
        if (command_read) job_task = TASK_READ;
        else if (!command_write || ends_packet) job_task = TASK_IDLE;
        else if (commits_out) job_task = TASK_COMMIT;
        else if ((command_register == ENDPOINT_REGISTER_FIFO_RESET)
                || ((command_register == ENDPOINT_REGISTER_CFG)
                && changes_reshapes[command_endpoint])) job_task = TASK_RESET;
        else if ((command_register == ENDPOINT_REGISTER_FIFO_CFG) && changes_sets_autoout[command_endpoint]
                && !revctl[REG_REVCTL_DYN_OUT]) job_task = TASK_SKIP_ALL;
        else job_task = TASK_VISIT;
    end

    always @(posedge clock) begin
        // No buffer is longer, and a FIFO would never get to the end of one that was.
        // Firmware written for ENH_PKT = 0 skips with 0x80. One that means 128 bytes has
        // written EPxBCH.
        if (bus_read || bus_write) begin
            latest_endpoint <= command_endpoint;
            latest_reads_length <= is_count || (command_register == ENDPOINT_REGISTER_BC_H);
            latest_sets_length <= is_count && (to_in || is_enhanced);
            latest_length <= {bch_selected[2:0], bus_data};
            if (bch_selected[2]) latest_length <= 11'h400;
            if (!is_count) latest_skips <= skip_bit && is_enhanced;
            else if (to_in) latest_skips <= 1'b0;
            else if (is_enhanced) latest_skips <= (bus_data == 8'h80) && !has_count_high[command_endpoint];
            else latest_skips <= skip_bit;
        end
        if (command_write && (command_endpoint == 2'd0)
                && (commits_out
                || (command_register == ENDPOINT_REGISTER_BC_H))) has_count_high <= {has_count_high[3:1],
                !commits_out};
        if (command_write && (command_endpoint == 2'd1)
                && (commits_out
                || (command_register == ENDPOINT_REGISTER_BC_H))) has_count_high <= {has_count_high[3:2],
                !commits_out, has_count_high[0]};
        if (command_write && (command_endpoint == 2'd2)
                && (commits_out
                || (command_register == ENDPOINT_REGISTER_BC_H))) has_count_high <= {has_count_high[3],
                !commits_out, has_count_high[1:0]};
        if (command_write && (command_endpoint == 2'd3)
                && (commits_out
                || (command_register == ENDPOINT_REGISTER_BC_H))) has_count_high <= {!commits_out,
                has_count_high[2:0]};
        if (bus_write && (bus_address == REG_REVCTL)) revctl <= bus_data[1:0];
        if (reset) begin
            revctl <= 2'd0;
            has_count_high <= 4'd0;
        end
    end

    softfx2_register_set #(
        .REGISTER(4'd7),
        .WRITABLE_0(8'd7),
        .WRITABLE_1(8'd3),
        .WRITABLE_2(8'd7),
        .WRITABLE_3(8'd3),
        .AT_RESET_0(8'd0),
        .AT_RESET_1(8'd0),
        .AT_RESET_2(8'd0),
        .AT_RESET_3(8'd0)
    ) u_bch (
        .clock(clock),
        .reset(reset),
        .command_register(command_register),
        .command_endpoint(command_endpoint),
        .command_write(command_write),
        .command_read(command_read),
        .data(bus_data),
        .columns_0(bch_columns_0),
        .columns_1(bch_columns_1),
        .columns_2(bch_columns_2),
        .columns_3(bch_columns_3),
        .columns_4(bch_columns_4),
        .columns_5(bch_columns_5),
        .columns_6(bch_columns_6),
        .columns_7(bch_columns_7),
        .selection(command_endpoint),
        .selected(bch_selected)
    );
endmodule

// Holds EPxCFG, EPxFIFOCFG and EPxAUTOINLENH:L (TRM 8.4, 15.6.2 to 15.6.4).
module softfx2_setup_registers #(
    parameter [0:0] HAS_EP4_AND_EP8 = 1'b0
) (
    // The core clock.
    input  wire clock,
    // RESET#.
    input  wire reset,
    // The CPU's access.
    input  wire [3:0] command_register,
    input  wire [1:0] command_endpoint,
    input  wire command_write,
    input  wire command_read,
    // The register bus's data.
    input  wire [7:0] data,
    // They show a write in the clock after it.
    output wire [3:0] setups_valid,
    output wire [3:0] setups_is_in,
    output wire [3:0] setups_is_bulk,
    output wire [3:0] setups_is_isochronous,
    // A buffer is 1024 bytes, and two blocks of the RAM.
    output wire [3:0] setups_is_large,
    // There are at least three buffers.
    output wire [3:0] setups_has_three,
    output wire [3:0] setups_has_four,
    // The third buffer is in block 3. Only a triple-buffered EP6 has that.
    output wire [3:0] setups_borrows_block,
    // WORDWIDE.
    output wire [3:0] setups_wide,
    // AUTOIN or AUTOOUT, whichever the direction has.
    output wire [3:0] setups_auto_commits,
    // ZEROLENIN.
    output wire [3:0] setups_zero_length,
    // INFM1 or OEP1, whichever the direction has.
    output wire [3:0] setups_flags_early,
    // AUTOIN is set, with an AUTOINLEN that ends a packet before its buffer is full.
    output wire [3:0] setups_has_auto_length,
    // AUTOIN commits after each transfer.
    output wire [3:0] setups_has_tiny_packets,
    // Follows `data` combinationally.
    // In EPxCFG: the direction or the buffers.
    output reg  [3:0] changes_reshapes,
    // In EPxFIFOCFG: AUTOOUT, from 0 to 1.
    output reg  [3:0] changes_sets_autoout,
    // The endpoint that the master addresses, from the interface domain.
    input  wire [1:0] addressed,
    // Its AUTOINLEN.
    output wire [10:0] auto_length
);
    localparam [3:0] ENDPOINT_SET_ALL_FOUR = 4'hF;
    localparam [3:0] ENDPOINT_SET_EP2_AND_EP6 = 4'd5;
    localparam REG_EP2CFG_BUF = 0;
    localparam REG_EP2CFG_DIR = 6;
    localparam REG_EP2CFG_SIZE = 3;
    localparam REG_EP2FIFOCFG_AUTOOUT = 4;

    wire [3:0] has_choices;
    reg  [3:0] present;
    wire [3:0] is_in;
    wire [3:0] type_low;
    wire [3:0] type_high;
    wire [3:0] buf_low;
    wire [3:0] buf_high;
    // AUTOINLEN is 4 or more.
    reg  [3:0] is_long;

    wire [3:0] cfg_columns_0;
    wire [3:0] cfg_columns_1;
    wire [3:0] cfg_columns_2;
    wire [3:0] cfg_columns_3;
    wire [3:0] cfg_columns_4;
    wire [3:0] cfg_columns_5;
    wire [3:0] cfg_columns_6;
    wire [3:0] cfg_columns_7;
    wire [7:0] cfg_selected;
    wire [3:0] fifocfg_columns_0;
    wire [3:0] fifocfg_columns_1;
    wire [3:0] fifocfg_columns_2;
    wire [3:0] fifocfg_columns_3;
    wire [3:0] fifocfg_columns_4;
    wire [3:0] fifocfg_columns_5;
    wire [3:0] fifocfg_columns_6;
    wire [3:0] fifocfg_columns_7;
    wire [7:0] fifocfg_selected;
    wire [3:0] autoinlenh_columns_0;
    wire [3:0] autoinlenh_columns_1;
    wire [3:0] autoinlenh_columns_2;
    wire [3:0] autoinlenh_columns_3;
    wire [3:0] autoinlenh_columns_4;
    wire [3:0] autoinlenh_columns_5;
    wire [3:0] autoinlenh_columns_6;
    wire [3:0] autoinlenh_columns_7;
    wire [7:0] autoinlenh_selected;
    wire [3:0] autoinlenl_columns_0;
    wire [3:0] autoinlenl_columns_1;
    wire [3:0] autoinlenl_columns_2;
    wire [3:0] autoinlenl_columns_3;
    wire [3:0] autoinlenl_columns_4;
    wire [3:0] autoinlenl_columns_5;
    wire [3:0] autoinlenl_columns_6;
    wire [3:0] autoinlenl_columns_7;
    wire [7:0] autoinlenl_selected;

    assign setups_valid = cfg_columns_7 & present;
    assign setups_is_in = is_in;
    assign setups_is_bulk = type_high & ~type_low;
    assign setups_is_isochronous = type_low & ~type_high;
    assign setups_is_large = cfg_columns_3;
    // BUF is 00 for four buffers and 11 for three. EP4 and EP8 read 00, and yet have two.
    assign setups_has_three = ~(buf_high ^ buf_low) & has_choices;
    assign setups_has_four = setups_has_three & ~buf_low;
    // Beside a triple-buffered EP6, blocks 6 and 7 are EP8's. Block 3 is free unless EP4 or
    // more than 1.5 KB of EP2 is there.
    assign setups_borrows_block = {1'b0, setups_has_three[2] && !setups_has_four[2] && !setups_is_large[2]
            && !setups_valid[1] && !(setups_valid[0] && (setups_is_large[0] || setups_has_four[0])), 2'd0};
    assign setups_wide = fifocfg_columns_0 & present;
    assign setups_auto_commits = (fifocfg_columns_3 & is_in) | (fifocfg_columns_4 & ~is_in);
    assign setups_zero_length = fifocfg_columns_2;
    assign setups_flags_early = (fifocfg_columns_6 & is_in) | (fifocfg_columns_5 & ~is_in);
    assign setups_has_auto_length = fifocfg_columns_3
            & (is_long | autoinlenl_columns_1 | autoinlenl_columns_0) & ~autoinlenh_columns_2
            & (setups_is_large | ~autoinlenh_columns_1);
    // AUTOINLEN is 1, or is 2 on a 16-bit bus.
    assign setups_has_tiny_packets = fifocfg_columns_3 & ~is_long
            & (autoinlenl_columns_0 ^ autoinlenl_columns_1) & (autoinlenl_columns_0 | setups_wide);
    assign auto_length = {autoinlenh_selected[2:0], autoinlenl_selected};
    assign has_choices = ENDPOINT_SET_EP2_AND_EP6;
    assign is_in = cfg_columns_6;
    assign type_low = cfg_columns_4;
    assign type_high = cfg_columns_5;
    assign buf_low = cfg_columns_0;
    assign buf_high = cfg_columns_1;

    always @* begin
        changes_reshapes = 4'd0;
        changes_reshapes = {changes_reshapes[3:1], (is_in[0] != data[REG_EP2CFG_DIR])
                || (has_choices[0]
                && ((setups_is_large[0] != data[REG_EP2CFG_SIZE]) || (buf_low[0] != data[REG_EP2CFG_BUF])
                || (buf_high[0] != data[1])))};
        changes_reshapes = {changes_reshapes[3:2], (is_in[1] != data[REG_EP2CFG_DIR])
                || (has_choices[1]
                && ((setups_is_large[1] != data[REG_EP2CFG_SIZE]) || (buf_low[1] != data[REG_EP2CFG_BUF])
                || (buf_high[1] != data[1]))), changes_reshapes[0]};
        changes_reshapes = {changes_reshapes[3], (is_in[2] != data[REG_EP2CFG_DIR])
                || (has_choices[2]
                && ((setups_is_large[2] != data[REG_EP2CFG_SIZE]) || (buf_low[2] != data[REG_EP2CFG_BUF])
                || (buf_high[2] != data[1]))), changes_reshapes[1:0]};
        changes_reshapes = {(is_in[3] != data[REG_EP2CFG_DIR])
                || (has_choices[3]
                && ((setups_is_large[3] != data[REG_EP2CFG_SIZE]) || (buf_low[3] != data[REG_EP2CFG_BUF])
                || (buf_high[3] != data[1]))), changes_reshapes[2:0]};
    end

    always @* begin
        changes_sets_autoout = 4'd0;
        if (data[REG_EP2FIFOCFG_AUTOOUT]) changes_sets_autoout = ~(setups_auto_commits | is_in);
    end

    always @* begin
        present = has_choices;
        if (HAS_EP4_AND_EP8) present = ENDPOINT_SET_ALL_FOUR;
    end

    always @* begin
        is_long = 4'd0;
        is_long = is_long | autoinlenl_columns_2 | autoinlenh_columns_0;
        is_long = is_long | autoinlenl_columns_3 | autoinlenh_columns_1;
        is_long = is_long | autoinlenl_columns_4 | autoinlenh_columns_2;
        is_long = is_long | autoinlenl_columns_5 | autoinlenh_columns_3;
        is_long = is_long | autoinlenl_columns_6 | autoinlenh_columns_4;
        is_long = is_long | autoinlenl_columns_7 | autoinlenh_columns_5;
    end

    softfx2_register_set #(
        .REGISTER(4'd1),
        .WRITABLE_0(8'hFB),
        .WRITABLE_1(8'hF0),
        .WRITABLE_2(8'hFB),
        .WRITABLE_3(8'hF0),
        .AT_RESET_0(8'hA2),
        .AT_RESET_1(8'hA0),
        .AT_RESET_2(8'hE2),
        .AT_RESET_3(8'hE0)
    ) u_cfg (
        .clock(clock),
        .reset(reset),
        .command_register(command_register),
        .command_endpoint(command_endpoint),
        .command_write(command_write),
        .command_read(command_read),
        .data(data),
        .columns_0(cfg_columns_0),
        .columns_1(cfg_columns_1),
        .columns_2(cfg_columns_2),
        .columns_3(cfg_columns_3),
        .columns_4(cfg_columns_4),
        .columns_5(cfg_columns_5),
        .columns_6(cfg_columns_6),
        .columns_7(cfg_columns_7),
        .selection(2'd0),
        .selected(cfg_selected)
    );

    softfx2_register_set #(
        .REGISTER(4'd2),
        .WRITABLE_0(8'h7D),
        .WRITABLE_1(8'h7D),
        .WRITABLE_2(8'h7D),
        .WRITABLE_3(8'h7D),
        .AT_RESET_0(8'd5),
        .AT_RESET_1(8'd5),
        .AT_RESET_2(8'd5),
        .AT_RESET_3(8'd5)
    ) u_fifocfg (
        .clock(clock),
        .reset(reset),
        .command_register(command_register),
        .command_endpoint(command_endpoint),
        .command_write(command_write),
        .command_read(command_read),
        .data(data),
        .columns_0(fifocfg_columns_0),
        .columns_1(fifocfg_columns_1),
        .columns_2(fifocfg_columns_2),
        .columns_3(fifocfg_columns_3),
        .columns_4(fifocfg_columns_4),
        .columns_5(fifocfg_columns_5),
        .columns_6(fifocfg_columns_6),
        .columns_7(fifocfg_columns_7),
        .selection(2'd0),
        .selected(fifocfg_selected)
    );

    softfx2_register_set #(
        .REGISTER(4'd3),
        .WRITABLE_0(8'd7),
        .WRITABLE_1(8'd3),
        .WRITABLE_2(8'd7),
        .WRITABLE_3(8'd3),
        .AT_RESET_0(8'd2),
        .AT_RESET_1(8'd2),
        .AT_RESET_2(8'd2),
        .AT_RESET_3(8'd2)
    ) u_autoinlenh (
        .clock(clock),
        .reset(reset),
        .command_register(command_register),
        .command_endpoint(command_endpoint),
        .command_write(command_write),
        .command_read(command_read),
        .data(data),
        .columns_0(autoinlenh_columns_0),
        .columns_1(autoinlenh_columns_1),
        .columns_2(autoinlenh_columns_2),
        .columns_3(autoinlenh_columns_3),
        .columns_4(autoinlenh_columns_4),
        .columns_5(autoinlenh_columns_5),
        .columns_6(autoinlenh_columns_6),
        .columns_7(autoinlenh_columns_7),
        .selection(addressed),
        .selected(autoinlenh_selected)
    );

    softfx2_register_set #(
        .REGISTER(4'd4),
        .WRITABLE_0(8'hFF),
        .WRITABLE_1(8'hFF),
        .WRITABLE_2(8'hFF),
        .WRITABLE_3(8'hFF),
        .AT_RESET_0(8'd0),
        .AT_RESET_1(8'd0),
        .AT_RESET_2(8'd0),
        .AT_RESET_3(8'd0)
    ) u_autoinlenl (
        .clock(clock),
        .reset(reset),
        .command_register(command_register),
        .command_endpoint(command_endpoint),
        .command_write(command_write),
        .command_read(command_read),
        .data(data),
        .columns_0(autoinlenl_columns_0),
        .columns_1(autoinlenl_columns_1),
        .columns_2(autoinlenl_columns_2),
        .columns_3(autoinlenl_columns_3),
        .columns_4(autoinlenl_columns_4),
        .columns_5(autoinlenl_columns_5),
        .columns_6(autoinlenl_columns_6),
        .columns_7(autoinlenl_columns_7),
        .selection(addressed),
        .selected(autoinlenl_selected)
    );
endmodule

// Holds four registers such as EP2CFG to EP8CFG, with the bits and reset values of the register
// table (TRM 15.6).
module softfx2_register_set #(
    parameter [3:0] REGISTER = 4'd0,
    parameter [7:0] WRITABLE_0 = 8'd0,
    parameter [7:0] WRITABLE_1 = 8'd0,
    parameter [7:0] WRITABLE_2 = 8'd0,
    parameter [7:0] WRITABLE_3 = 8'd0,
    parameter [7:0] AT_RESET_0 = 8'd0,
    parameter [7:0] AT_RESET_1 = 8'd0,
    parameter [7:0] AT_RESET_2 = 8'd0,
    parameter [7:0] AT_RESET_3 = 8'd0
) (
    // The core clock.
    input  wire clock,
    // RESET#.
    input  wire reset,
    // The CPU's access.
    input  wire [3:0] command_register,
    input  wire [1:0] command_endpoint,
    input  wire command_write,
    input  wire command_read,
    // The register bus's data.
    input  wire [7:0] data,
    // For each bit of the register, that bit of all four endpoints.
    output wire [3:0] columns_0,
    output wire [3:0] columns_1,
    output wire [3:0] columns_2,
    output wire [3:0] columns_3,
    output wire [3:0] columns_4,
    output wire [3:0] columns_5,
    output wire [3:0] columns_6,
    output wire [3:0] columns_7,
    // The endpoint for `selected`, from any clock domain.
    input  wire [1:0] selection,
    // Follows `selection` combinationally.
    output reg  [7:0] selected
);
    reg  [7:0] stored_0 = 8'd0;
    reg  [7:0] stored_1 = 8'd0;
    reg  [7:0] stored_2 = 8'd0;
    reg  [7:0] stored_3 = 8'd0;

    wire [7:0] values_0;
    wire [7:0] values_1;
    wire [7:0] values_2;
    wire [7:0] values_3;

    assign columns_0 = {values_3[0], values_2[0], values_1[0], values_0[0]};
    assign columns_1 = {values_3[1], values_2[1], values_1[1], values_0[1]};
    assign columns_2 = {values_3[2], values_2[2], values_1[2], values_0[2]};
    assign columns_3 = {values_3[3], values_2[3], values_1[3], values_0[3]};
    assign columns_4 = {values_3[4], values_2[4], values_1[4], values_0[4]};
    assign columns_5 = {values_3[5], values_2[5], values_1[5], values_0[5]};
    assign columns_6 = {values_3[6], values_2[6], values_1[6], values_0[6]};
    assign columns_7 = {values_3[7], values_2[7], values_1[7], values_0[7]};
    assign values_0 = (stored_0 & WRITABLE_0) | (AT_RESET_0 & ~WRITABLE_0);
    assign values_1 = (stored_1 & WRITABLE_1) | (AT_RESET_1 & ~WRITABLE_1);
    assign values_2 = (stored_2 & WRITABLE_2) | (AT_RESET_2 & ~WRITABLE_2);
    assign values_3 = (stored_3 & WRITABLE_3) | (AT_RESET_3 & ~WRITABLE_3);

    always @* begin
        case (selection)
            2'd0: selected = values_0;
            2'd1: selected = values_1;
            2'd2: selected = values_2;
            default: selected = values_3;
        endcase
    end

    always @(posedge clock) begin
        if (reset) stored_0 <= AT_RESET_0;
        else if (command_write && (command_register == REGISTER)
                && (command_endpoint == 2'd0)) stored_0 <= data;
        if (reset) stored_1 <= AT_RESET_1;
        else if (command_write && (command_register == REGISTER)
                && (command_endpoint == 2'd1)) stored_1 <= data;
        if (reset) stored_2 <= AT_RESET_2;
        else if (command_write && (command_register == REGISTER)
                && (command_endpoint == 2'd2)) stored_2 <= data;
        if (reset) stored_3 <= AT_RESET_3;
        else if (command_write && (command_register == REGISTER)
                && (command_endpoint == 2'd3)) stored_3 <= data;
    end
endmodule

// Turns register accesses into commands, by a table in block RAM (TRM 15.6, 15.11).
module softfx2_command_decoder #(
    parameter [0:0] HAS_EP4_AND_EP8 = 1'b0
) (
    // The core clock.
    input  wire clock,
    // The CPU's MOVX accesses to registers.
    input  wire [15:0] bus_address,
    input  wire [7:0] bus_data,
    input  wire bus_write,
    input  wire bus_read,
    // A write that names no endpoint of this chip is dropped.
    // Stays until the next MOVX.
    output wire [3:0] command_register,
    // 0 to 3 for EP2 to EP8.
    output reg  [1:0] command_endpoint,
    // One clock, with the bus's own strobe.
    output wire command_write,
    // Likewise.
    output wire command_read
);
    // The data as an endpoint, and whether it is one. It comes a clock before the strobe.
    reg  [1:0] named = 2'd0;
    reg  is_endpoint = 1'b0;

    wire [3:0] number;
    reg  names_endpoint;

    wire [8:0] table_address;
    wire [3:0] table_data_register;
    wire [1:0] table_data_endpoint;
    wire table_data_is_known;
    wire table_data_endpoint_in_data;

    assign command_register = table_data_register;
    assign command_write = bus_write && names_endpoint && (HAS_EP4_AND_EP8 || !command_endpoint[0]);
    assign command_read = bus_read && table_data_is_known;
    assign number = bus_data[3:0];
    // The pages below 0xE600 go to the table's empty half.
    assign table_address = {!bus_address[9], bus_address[7:0]};

    always @* begin
        command_endpoint = table_data_endpoint;
        if (table_data_endpoint_in_data) command_endpoint = named;
    end

    always @* begin
        names_endpoint = table_data_is_known;
        if (table_data_endpoint_in_data) names_endpoint = is_endpoint;
    end

    always @(posedge clock) begin
        named <= number[2:1] - 2'd1;
        is_endpoint <= (number == 4'd2) || (number == 4'd4) || (number == 4'd6) || (number == 4'd8);
    end

    softfx2_rom_3 u_table (
        .clock(clock),
        .enable(1'b1),
        .address(table_address),
        .data({table_data_endpoint_in_data, table_data_is_known, table_data_endpoint, table_data_register})
    );
endmodule

// A table, in the form that synthesis maps to block RAM.
module softfx2_rom_3 (
    // The clock of the reads.
    input  wire clock,
    // The table is read at this edge.
    input  wire enable,
    // Taken with `enable`.
    input  wire [8:0] address,
    // Valid from the clock after a read until the next read.
    output wire [7:0] data
);
    (* rom_style = "block" *) reg [7:0] memory [0:511];
    reg [7:0] word;

    assign data = word;
    always @(posedge clock)
        if (enable) word <= memory[address];

    integer i;
    initial begin
        word = 8'd0;
        for (i = 0; i < 512; i = i + 1) memory[i] = 8'd0;
        memory[9'h4] = 8'hfd;
        memory[9'h12] = 8'h41;
        memory[9'h13] = 8'h51;
        memory[9'h14] = 8'h61;
        memory[9'h15] = 8'h71;
        memory[9'h18] = 8'h42;
        memory[9'h19] = 8'h52;
        memory[9'h1a] = 8'h62;
        memory[9'h1b] = 8'h72;
        memory[9'h20] = 8'h43;
        memory[9'h21] = 8'h44;
        memory[9'h22] = 8'h53;
        memory[9'h23] = 8'h54;
        memory[9'h24] = 8'h63;
        memory[9'h25] = 8'h64;
        memory[9'h26] = 8'h73;
        memory[9'h27] = 8'h74;
        memory[9'h30] = 8'h45;
        memory[9'h31] = 8'h46;
        memory[9'h32] = 8'h55;
        memory[9'h33] = 8'h56;
        memory[9'h34] = 8'h65;
        memory[9'h35] = 8'h66;
        memory[9'h36] = 8'h75;
        memory[9'h37] = 8'h76;
        memory[9'h48] = 8'hfe;
        memory[9'h49] = 8'hff;
        memory[9'h90] = 8'h47;
        memory[9'h91] = 8'h48;
        memory[9'h94] = 8'h57;
        memory[9'h95] = 8'h58;
        memory[9'h98] = 8'h67;
        memory[9'h99] = 8'h68;
        memory[9'h9c] = 8'h77;
        memory[9'h9d] = 8'h78;
        memory[9'ha3] = 8'h49;
        memory[9'ha4] = 8'h59;
        memory[9'ha5] = 8'h69;
        memory[9'ha6] = 8'h79;
        memory[9'ha7] = 8'h4a;
        memory[9'ha8] = 8'h5a;
        memory[9'ha9] = 8'h6a;
        memory[9'haa] = 8'h7a;
        memory[9'hab] = 8'h4b;
        memory[9'hac] = 8'h4c;
        memory[9'had] = 8'h5b;
        memory[9'hae] = 8'h5c;
        memory[9'haf] = 8'h6b;
        memory[9'hb0] = 8'h6c;
        memory[9'hb1] = 8'h7b;
        memory[9'hb2] = 8'h7c;
    end
endmodule

// The USB side of the chip. It runs whether or not the CPU does (TRM 1.10).
module softfx2_usb (
    // The core clock.
    input  wire clock,
    // RESET#.
    input  wire reset,
    // The CPU is held in reset.
    input  wire cpu_reset,
    // What the boot loader has found.
    input  wire boot_finished,
    input  wire boot_ids,
    input  wire boot_firmware,
    input  wire boot_disconnected,
    input  wire boot_no_chirp,
    input  wire boot_fast,
    input  wire [1:0] boot_address_bytes,
    input  wire [7:0] ulpi_data_in,
    output wire [7:0] ulpi_data_out,
    output wire ulpi_data_oe,
    input  wire ulpi_dir,
    input  wire ulpi_nxt,
    output wire ulpi_stp,
    input  wire [5:0] ulpi_setup_address,
    input  wire [7:0] ulpi_setup_value,
    // From flip-flops.
    // Packets may be answered.
    output wire status_online,
    // USBCS.HSM, which a suspend keeps.
    output wire status_high_speed,
    output wire status_suspended,
    // The line is not idle.
    output wire status_active,
    // One clock at the onset of a bus reset.
    output wire status_reset,
    // One clock as the pull-up goes, and all through RESET#.
    output wire status_disconnect,
    // One clock as a suspend begins.
    output wire status_suspend,
    // One clock as high speed is granted.
    output wire status_granted,
    // The host has given the device an address.
    output wire addressed,
    // The CPU's MOVX accesses to registers.
    input  wire [15:0] bus_address,
    input  wire [7:0] bus_data,
    input  wire bus_write,
    input  wire bus_read,
    // The addressed register if it is live and is one of these, or else zero.
    output wire [7:0] answer,
    // The CPU's accesses to SFRs.
    input  wire [7:0] sfr_bus_address,
    input  wire [7:0] sfr_bus_data,
    input  wire sfr_bus_write,
    input  wire sfr_bus_read,
    input  wire sfr_bus_modify,
    // The addressed SFR if it is one of these, or else zero.
    output reg  [7:0] sfr_answer,
    // The CPU is fetching INT2's autovector.
    input  wire vector_fetched,
    // INT2IVEC.
    output wire [7:0] vector,
    // Sets EXIF.4.
    output wire interrupt,
    // To the RAMs' second ports.
    output reg  direct_read,
    output reg  direct_write,
    // Reach all of 0xE000-0xE7FF, not only scratch RAM. Never for an address from outside.
    output reg  direct_privileged,
    output reg  [15:0] direct_address,
    output reg  [7:0] direct_data,
    // What that has read, in the clock after.
    input  wire [7:0] direct_byte,
    // CPUCS, which the host can read.
    input  wire [7:0] cpucs,
    // One clock: the host has written 1 to CPUCS.
    output wire halt_cpu,
    // One clock: it has written 0, and that transfer is over.
    output wire run_cpu,
    // To EP2, EP4, EP6 and EP8.
    // The token. Valid from `begin` until `complete`.
    output wire [1:0] transfer_kind,
    output wire [3:0] transfer_endpoint,
    output wire transfer_begin,
    // Fetch the byte at `address` for the next clock.
    output wire transfer_read,
    // Store `data` at `address`. The packet may yet turn out damaged or be sent again.
    output wire transfer_write,
    output wire [7:0] transfer_data,
    output wire [1:0] transfer_space,
    // Steps with each byte.
    output wire [15:0] transfer_address,
    // The bytes so far.
    output wire [10:0] transfer_count,
    // The packet has been delivered, for the first and only time.
    output wire transfer_complete,
    // We have answered NAK.
    output wire transfer_refused,
    // Their offer, without the toggle, the stall and NAKALL.
    input  wire fifo_offer_exists,
    input  wire fifo_offer_isochronous,
    input  wire fifo_offer_stalled,
    input  wire fifo_offer_ready,
    input  wire fifo_offer_last,
    input  wire fifo_offer_toggle,
    input  wire [1:0] fifo_offer_space,
    input  wire [15:0] fifo_offer_address,
    input  wire [10:0] fifo_offer_length,
    // The packets that the addressed one has ready, up to 3.
    input  wire [1:0] fifo_committed,
    // Their byte, in the clock after `transfer.read`.
    input  wire [7:0] fifo_data,
    // FIFORESET.NAKALL.
    input  wire nak_all
);
    localparam MEMBER_EP2 = 2;
    localparam [3:0] PID_DATA0 = 4'd3;
    localparam [3:0] PID_DATA1 = 4'hB;
    localparam [3:0] PID_DATA2 = 4'd7;
    localparam [7:0] SFR_EP01STAT = 8'hBA;
    localparam [1:0] SPACE_FIFO = 2'd3;
    localparam [1:0] SPACE_INTERNAL = 2'd2;
    localparam [1:0] SPACE_NOWHERE = 2'd0;
    localparam [1:0] SPACE_RAM = 2'd1;
    localparam [1:0] TOKEN_KIND_IN = 2'd1;
    localparam [1:0] TOKEN_KIND_SETUP = 2'd2;

    reg  [1:0] committed = 2'd0;
    reg  has_toggle = 1'b0;

    wire is_in;
    reg  offer_exists;
    reg  offer_isochronous;
    reg  offer_stalled;
    reg  offer_ready;
    reg  offer_last;
    reg  offer_toggle;
    reg  [1:0] offer_space;
    reg  [15:0] offer_address;
    reg  [10:0] offer_length;
    // The addressed endpoint, in the layout of IBNIRQ.
    wire [7:0] numbered;
    reg  [5:0] completed;
    reg  [1:0] sequence_number;
    // One bit for each of EP2 to EP8.
    reg  [3:0] isochronous;
    reg  [3:0] out_of_sequence;

    wire [7:0] sie_ulpi_data_out;
    wire sie_ulpi_data_oe;
    wire sie_ulpi_stp;
    wire sie_status_online;
    wire sie_status_high_speed;
    wire sie_status_suspended;
    wire sie_status_active;
    wire sie_status_reset;
    wire sie_status_disconnect;
    wire sie_status_suspend;
    wire sie_status_granted;
    wire sie_packet_ended;
    wire sie_packet_token;
    wire sie_packet_sof;
    wire sie_packet_ack;
    wire sie_packet_data_ended;
    wire sie_packet_damaged;
    wire sie_packet_payload;
    wire [7:0] sie_packet_byte;
    wire [3:0] sie_packet_pid;
    wire [10:0] sie_packet_frame;
    wire [1:0] sie_packet_kind;
    wire [3:0] sie_packet_endpoint;
    reg  sie_offer_exists;
    reg  sie_offer_isochronous;
    reg  sie_offer_stalled;
    reg  sie_offer_ready;
    reg  sie_offer_last;
    reg  sie_offer_toggle;
    reg  [1:0] sie_offer_space;
    reg  [15:0] sie_offer_address;
    reg  [10:0] sie_offer_length;
    wire [1:0] sie_transfer_kind;
    wire [3:0] sie_transfer_endpoint;
    wire sie_transfer_begin;
    wire sie_transfer_read;
    wire sie_transfer_write;
    wire [7:0] sie_transfer_data;
    wire [1:0] sie_transfer_space;
    wire [15:0] sie_transfer_address;
    wire [10:0] sie_transfer_count;
    wire sie_transfer_complete;
    wire sie_transfer_refused;
    reg  [7:0] sie_byte;
    reg  [3:0] sie_isochronous_pid;
    wire sie_isochronous;
    wire sie_starved;
    wire sie_error;
    wire [7:0] setup_setup_request_type;
    wire [7:0] setup_setup_request;
    wire [7:0] setup_setup_value_low;
    wire [7:0] setup_setup_value_high;
    wire [7:0] setup_setup_index_low;
    wire [7:0] setup_setup_index_high;
    wire [7:0] setup_setup_length_low;
    wire [7:0] setup_setup_length_high;
    wire [7:0] setup_answer;
    wire requests_plan_by_hardware;
    wire requests_plan_refused;
    wire [1:0] requests_plan_space;
    wire [15:0] requests_plan_address;
    wire [2:0] requests_plan_extent;
    wire [7:0] requests_reply;
    wire [6:0] requests_address;
    wire [2:0] requests_test;
    wire [5:0] requests_orders_stall;
    wire [5:0] requests_orders_unstall;
    wire [5:0] requests_orders_clear_toggle;
    wire requests_halt_cpu;
    wire requests_run_cpu;
    wire [7:0] control_answer;
    wire control_busy;
    wire control_offer_exists;
    wire control_offer_isochronous;
    wire control_offer_stalled;
    wire control_offer_ready;
    wire control_offer_last;
    wire control_offer_toggle;
    wire [1:0] control_offer_space;
    wire [15:0] control_offer_address;
    wire [10:0] control_offer_length;
    wire control_events_setup_token;
    wire control_events_received;
    wire control_events_for_firmware;
    wire control_events_sent;
    wire control_events_stored;
    wire control_events_finished;
    wire control_probe_read;
    wire control_probe_write;
    wire control_probe_privileged;
    wire [15:0] control_probe_address;
    wire [7:0] control_probe_data;
    wire [7:0] endpoint1_answer;
    wire endpoint1_in_busy;
    wire endpoint1_out_busy;
    wire endpoint1_offer_exists;
    wire endpoint1_offer_isochronous;
    wire endpoint1_offer_stalled;
    wire endpoint1_offer_ready;
    wire endpoint1_offer_last;
    wire endpoint1_offer_toggle;
    wire [1:0] endpoint1_offer_space;
    wire [15:0] endpoint1_offer_address;
    wire [10:0] endpoint1_offer_length;
    wire [7:0] toggles_answer;
    reg  [5:0] toggles_flip;
    wire [5:0] toggles_toggles;
    wire [5:0] toggles_stalls;
    wire [1:0] sequences_0_number;
    wire sequences_0_broken;
    wire [1:0] sequences_1_number;
    wire sequences_1_broken;
    wire [1:0] sequences_2_number;
    wire sequences_2_broken;
    wire [1:0] sequences_3_number;
    wire sequences_3_broken;
    wire [7:0] frames_answer;
    wire frames_sof;
    wire [7:0] device_answer;
    wire device_connect;
    wire device_renum;
    wire device_no_synthesis;
    wire device_signal_resume;
    wire device_no_chirp;
    wire device_error_limit;
    wire [7:0] interrupts_answer;
    reg  [7:0] interrupts_requests_nakirq;
    reg  [7:0] interrupts_requests_usberrirq;
    reg  [7:0] interrupts_requests_ibnirq;
    wire [7:0] interrupts_vector;
    wire interrupts_interrupt;
    wire [5:0] target_selected;

    assign ulpi_data_out = sie_ulpi_data_out;
    assign ulpi_data_oe = sie_ulpi_data_oe;
    assign ulpi_stp = sie_ulpi_stp;
    assign status_online = sie_status_online;
    assign status_high_speed = sie_status_high_speed;
    assign status_suspended = sie_status_suspended;
    assign status_active = sie_status_active;
    assign status_reset = sie_status_reset;
    assign status_disconnect = sie_status_disconnect;
    assign status_suspend = sie_status_suspend;
    assign status_granted = sie_status_granted;
    assign addressed = |requests_address;
    assign answer = setup_answer | control_answer | endpoint1_answer | toggles_answer | frames_answer
            | device_answer | interrupts_answer;
    assign vector = interrupts_vector;
    assign interrupt = interrupts_interrupt;
    assign halt_cpu = requests_halt_cpu;
    assign run_cpu = requests_run_cpu;
    assign transfer_kind = sie_transfer_kind;
    assign transfer_endpoint = sie_transfer_endpoint;
    assign transfer_begin = sie_transfer_begin;
    assign transfer_read = sie_transfer_read;
    assign transfer_write = sie_transfer_write;
    assign transfer_data = sie_transfer_data;
    assign transfer_space = sie_transfer_space;
    assign transfer_address = sie_transfer_address;
    assign transfer_count = sie_transfer_count;
    assign transfer_complete = sie_transfer_complete;
    assign transfer_refused = sie_transfer_refused;
    assign is_in = transfer_kind == TOKEN_KIND_IN;
    assign numbered = {2'd0, target_selected[5:2], transfer_endpoint == 4'd1, transfer_endpoint == 4'd0};

    always @* begin
        sfr_answer = 8'd0;
        if (sfr_bus_address == SFR_EP01STAT) sfr_answer = {5'd0, endpoint1_in_busy, endpoint1_out_busy,
                control_busy};
    end

    always @* begin
        direct_read = control_probe_read;
        if (!control_probe_read) begin
            if ((transfer_space == SPACE_RAM)
                    || (transfer_space == SPACE_INTERNAL)) direct_read = transfer_read;
        end
    end

    always @* begin
        direct_write = control_probe_write;
        if (!control_probe_read) begin
            if ((transfer_space == SPACE_RAM)
                    || (transfer_space == SPACE_INTERNAL)) direct_write = transfer_write;
        end
    end

    always @* begin
        direct_privileged = control_probe_privileged;
        if (!control_probe_read) direct_privileged = transfer_space == SPACE_INTERNAL;
    end

    always @* begin
        direct_address = control_probe_address;
        if (!control_probe_read) direct_address = transfer_address;
    end

    always @* begin
        direct_data = control_probe_data;
        direct_data = transfer_data;
    end

    always @* begin
        offer_exists = fifo_offer_exists;
        if (transfer_endpoint[0]) offer_exists = endpoint1_offer_exists;
    end

    always @* begin
        offer_isochronous = fifo_offer_isochronous;
        if (transfer_endpoint[0]) offer_isochronous = endpoint1_offer_isochronous;
    end

    always @* begin
        offer_stalled = fifo_offer_stalled;
        if (transfer_endpoint[0]) offer_stalled = endpoint1_offer_stalled;
    end

    always @* begin
        offer_ready = fifo_offer_ready;
        if (transfer_endpoint[0]) offer_ready = endpoint1_offer_ready;
    end

    always @* begin
        offer_last = fifo_offer_last;
        if (transfer_endpoint[0]) offer_last = endpoint1_offer_last;
    end

    always @* begin
        offer_toggle = fifo_offer_toggle;
        if (transfer_endpoint[0]) offer_toggle = endpoint1_offer_toggle;
    end

    always @* begin
        offer_space = fifo_offer_space;
        if (transfer_endpoint[0]) offer_space = endpoint1_offer_space;
    end

    always @* begin
        offer_address = fifo_offer_address;
        if (transfer_endpoint[0]) offer_address = endpoint1_offer_address;
    end

    always @* begin
        offer_length = fifo_offer_length;
        if (transfer_endpoint[0]) offer_length = endpoint1_offer_length;
    end

    always @* begin
        completed = 6'd0;
        if (transfer_complete) completed = target_selected;
    end

    always @* begin
        sequence_number = 2'd0;
        if (target_selected[2]) sequence_number = sequences_0_number;
        if (target_selected[3]) sequence_number = sequences_1_number;
        if (target_selected[4]) sequence_number = sequences_2_number;
        if (target_selected[5]) sequence_number = sequences_3_number;
    end

    always @* begin
        isochronous = 4'd0;
        if (sie_isochronous) isochronous = target_selected[MEMBER_EP2 +: 4];
    end

    always @* begin
        out_of_sequence = 4'd0;
        out_of_sequence = {out_of_sequence[3:1], sequences_0_broken};
        out_of_sequence = {out_of_sequence[3:2], sequences_1_broken, out_of_sequence[0]};
        out_of_sequence = {out_of_sequence[3], sequences_2_broken, out_of_sequence[1:0]};
        out_of_sequence = {sequences_3_broken, out_of_sequence[2:0]};
    end

    always @* begin
        sie_offer_exists = offer_exists;
        sie_offer_exists = offer_exists && (|target_selected) && (transfer_kind != TOKEN_KIND_SETUP);
        if (!(|transfer_endpoint)) sie_offer_exists = control_offer_exists;
    end

    always @* begin
        sie_offer_isochronous = offer_isochronous;
        if (!(|transfer_endpoint)) sie_offer_isochronous = control_offer_isochronous;
    end

    always @* begin
        sie_offer_stalled = offer_stalled;
        sie_offer_stalled = |(toggles_stalls & target_selected);
        if (!(|transfer_endpoint)) sie_offer_stalled = control_offer_stalled;
    end

    always @* begin
        sie_offer_ready = offer_ready;
        sie_offer_ready = offer_ready && !nak_all;
        if (!(|transfer_endpoint)) sie_offer_ready = control_offer_ready;
    end

    always @* begin
        sie_offer_last = offer_last;
        if (!(|transfer_endpoint)) sie_offer_last = control_offer_last;
    end

    always @* begin
        sie_offer_toggle = offer_toggle;
        sie_offer_toggle = |(toggles_toggles & target_selected);
        if (!(|transfer_endpoint)) sie_offer_toggle = control_offer_toggle;
    end

    always @* begin
        sie_offer_space = offer_space;
        if (!(|transfer_endpoint)) sie_offer_space = control_offer_space;
    end

    always @* begin
        sie_offer_address = offer_address;
        if (!(|transfer_endpoint)) sie_offer_address = control_offer_address;
    end

    always @* begin
        sie_offer_length = offer_length;
        if (!(|transfer_endpoint)) sie_offer_length = control_offer_length;
    end

    always @* begin
        case (transfer_space)
            SPACE_NOWHERE: sie_byte = requests_reply;
            SPACE_FIFO: sie_byte = fifo_data;
            default: sie_byte = direct_byte;
        endcase
    end

    always @* begin
        case (sequence_number)
            2'd0: sie_isochronous_pid = PID_DATA0;
            2'd1: sie_isochronous_pid = PID_DATA1;
            default: sie_isochronous_pid = PID_DATA2;
        endcase
    end

    always @* begin
        toggles_flip = 6'd0;
        if (has_toggle) toggles_flip = completed;
    end

    always @* begin
        interrupts_requests_nakirq = 8'd0;
        if (!(transfer_refused && is_in)) begin
            if (transfer_refused) interrupts_requests_nakirq = {numbered[5:0], 2'd0};
        end
    end

    always @* begin
        interrupts_requests_usberrirq = {out_of_sequence, 3'd0, device_error_limit};
        if (sie_starved) interrupts_requests_usberrirq = {out_of_sequence | isochronous, 3'd0,
                device_error_limit};
    end

    always @* begin
        interrupts_requests_ibnirq = 8'd0;
        if (transfer_refused && is_in) interrupts_requests_ibnirq = numbered;
    end

    always @(posedge clock) begin
        if (transfer_begin) begin
            committed <= fifo_committed;
            has_toggle <= !offer_isochronous;
        end
    end

    softfx2_sie u_sie (
        .clock(clock),
        .reset(reset),
        .ulpi_data_in(ulpi_data_in),
        .ulpi_data_out(sie_ulpi_data_out),
        .ulpi_data_oe(sie_ulpi_data_oe),
        .ulpi_dir(ulpi_dir),
        .ulpi_nxt(ulpi_nxt),
        .ulpi_stp(sie_ulpi_stp),
        .ulpi_setup_address(ulpi_setup_address),
        .ulpi_setup_value(ulpi_setup_value),
        .connect(device_connect),
        .no_chirp(device_no_chirp),
        .signal_resume(device_signal_resume),
        .test(requests_test),
        .address(requests_address),
        .status_online(sie_status_online),
        .status_high_speed(sie_status_high_speed),
        .status_suspended(sie_status_suspended),
        .status_active(sie_status_active),
        .status_reset(sie_status_reset),
        .status_disconnect(sie_status_disconnect),
        .status_suspend(sie_status_suspend),
        .status_granted(sie_status_granted),
        .packet_ended(sie_packet_ended),
        .packet_token(sie_packet_token),
        .packet_sof(sie_packet_sof),
        .packet_ack(sie_packet_ack),
        .packet_data_ended(sie_packet_data_ended),
        .packet_damaged(sie_packet_damaged),
        .packet_payload(sie_packet_payload),
        .packet_byte(sie_packet_byte),
        .packet_pid(sie_packet_pid),
        .packet_frame(sie_packet_frame),
        .packet_kind(sie_packet_kind),
        .packet_endpoint(sie_packet_endpoint),
        .offer_exists(sie_offer_exists),
        .offer_isochronous(sie_offer_isochronous),
        .offer_stalled(sie_offer_stalled),
        .offer_ready(sie_offer_ready),
        .offer_last(sie_offer_last),
        .offer_toggle(sie_offer_toggle),
        .offer_space(sie_offer_space),
        .offer_address(sie_offer_address),
        .offer_length(sie_offer_length),
        .transfer_kind(sie_transfer_kind),
        .transfer_endpoint(sie_transfer_endpoint),
        .transfer_begin(sie_transfer_begin),
        .transfer_read(sie_transfer_read),
        .transfer_write(sie_transfer_write),
        .transfer_data(sie_transfer_data),
        .transfer_space(sie_transfer_space),
        .transfer_address(sie_transfer_address),
        .transfer_count(sie_transfer_count),
        .transfer_complete(sie_transfer_complete),
        .transfer_refused(sie_transfer_refused),
        .byte_(sie_byte),
        .isochronous_pid(sie_isochronous_pid),
        .isochronous(sie_isochronous),
        .starved(sie_starved),
        .error(sie_error)
    );

    softfx2_setup_register u_setup (
        .clock(clock),
        .transfer_kind(transfer_kind),
        .transfer_endpoint(transfer_endpoint),
        .transfer_begin(transfer_begin),
        .transfer_read(transfer_read),
        .transfer_write(transfer_write),
        .transfer_data(transfer_data),
        .transfer_space(transfer_space),
        .transfer_address(transfer_address),
        .transfer_count(transfer_count),
        .transfer_complete(transfer_complete),
        .transfer_refused(transfer_refused),
        .setup_request_type(setup_setup_request_type),
        .setup_request(setup_setup_request),
        .setup_value_low(setup_setup_value_low),
        .setup_value_high(setup_setup_value_high),
        .setup_index_low(setup_setup_index_low),
        .setup_index_high(setup_setup_index_high),
        .setup_length_low(setup_setup_length_low),
        .setup_length_high(setup_setup_length_high),
        .bus_address(bus_address),
        .bus_data(bus_data),
        .bus_write(bus_write),
        .bus_read(bus_read),
        .answer(setup_answer)
    );

    softfx2_hardware_requests u_requests (
        .clock(clock),
        .reset(reset),
        .bus_online(status_online),
        .bus_high_speed(status_high_speed),
        .bus_suspended(status_suspended),
        .bus_active(status_active),
        .bus_reset(status_reset),
        .bus_disconnect(status_disconnect),
        .bus_suspend(status_suspend),
        .bus_granted(status_granted),
        .renum(device_renum),
        .eeprom_ids(boot_ids),
        .setup_request_type(setup_setup_request_type),
        .setup_request(setup_setup_request),
        .setup_value_low(setup_setup_value_low),
        .setup_value_high(setup_setup_value_high),
        .setup_index_low(setup_setup_index_low),
        .setup_index_high(setup_setup_index_high),
        .setup_length_low(setup_setup_length_low),
        .setup_length_high(setup_setup_length_high),
        .transfer_kind(transfer_kind),
        .transfer_endpoint(transfer_endpoint),
        .transfer_begin(transfer_begin),
        .transfer_read(transfer_read),
        .transfer_write(transfer_write),
        .transfer_data(transfer_data),
        .transfer_space(transfer_space),
        .transfer_address(transfer_address),
        .transfer_count(transfer_count),
        .transfer_complete(transfer_complete),
        .transfer_refused(transfer_refused),
        .plan_by_hardware(requests_plan_by_hardware),
        .plan_refused(requests_plan_refused),
        .plan_space(requests_plan_space),
        .plan_address(requests_plan_address),
        .plan_extent(requests_plan_extent),
        .reply(requests_reply),
        .abandoned(control_events_setup_token),
        .received(control_events_received),
        .finished(control_events_finished),
        .address(requests_address),
        .test(requests_test),
        .stalls(toggles_stalls),
        .orders_stall(requests_orders_stall),
        .orders_unstall(requests_orders_unstall),
        .orders_clear_toggle(requests_orders_clear_toggle),
        .cpucs(cpucs),
        .halt_cpu(requests_halt_cpu),
        .run_cpu(requests_run_cpu)
    );

    softfx2_control_endpoint u_control (
        .clock(clock),
        .reset(reset),
        .cpu_reset(cpu_reset),
        .status_online(status_online),
        .status_high_speed(status_high_speed),
        .status_suspended(status_suspended),
        .status_active(status_active),
        .status_reset(status_reset),
        .status_disconnect(status_disconnect),
        .status_suspend(status_suspend),
        .status_granted(status_granted),
        .bus_address(bus_address),
        .bus_data(bus_data),
        .bus_write(bus_write),
        .bus_read(bus_read),
        .answer(control_answer),
        .busy(control_busy),
        .transfer_kind(transfer_kind),
        .transfer_endpoint(transfer_endpoint),
        .transfer_begin(transfer_begin),
        .transfer_read(transfer_read),
        .transfer_write(transfer_write),
        .transfer_data(transfer_data),
        .transfer_space(transfer_space),
        .transfer_address(transfer_address),
        .transfer_count(transfer_count),
        .transfer_complete(transfer_complete),
        .transfer_refused(transfer_refused),
        .offer_exists(control_offer_exists),
        .offer_isochronous(control_offer_isochronous),
        .offer_stalled(control_offer_stalled),
        .offer_ready(control_offer_ready),
        .offer_last(control_offer_last),
        .offer_toggle(control_offer_toggle),
        .offer_space(control_offer_space),
        .offer_address(control_offer_address),
        .offer_length(control_offer_length),
        .setup_request_type(setup_setup_request_type),
        .setup_request(setup_setup_request),
        .setup_value_low(setup_setup_value_low),
        .setup_value_high(setup_setup_value_high),
        .setup_index_low(setup_setup_index_low),
        .setup_index_high(setup_setup_index_high),
        .setup_length_low(setup_setup_length_low),
        .setup_length_high(setup_setup_length_high),
        .plan_by_hardware(requests_plan_by_hardware),
        .plan_refused(requests_plan_refused),
        .plan_space(requests_plan_space),
        .plan_address(requests_plan_address),
        .plan_extent(requests_plan_extent),
        .events_setup_token(control_events_setup_token),
        .events_received(control_events_received),
        .events_for_firmware(control_events_for_firmware),
        .events_sent(control_events_sent),
        .events_stored(control_events_stored),
        .events_finished(control_events_finished),
        .probe_read(control_probe_read),
        .probe_write(control_probe_write),
        .probe_privileged(control_probe_privileged),
        .probe_address(control_probe_address),
        .probe_data(control_probe_data),
        .probed(direct_byte)
    );

    softfx2_endpoint1 u_endpoint1 (
        .clock(clock),
        .reset(reset),
        .bus_address(bus_address),
        .bus_data(bus_data),
        .bus_write(bus_write),
        .bus_read(bus_read),
        .answer(endpoint1_answer),
        .in_busy(endpoint1_in_busy),
        .out_busy(endpoint1_out_busy),
        .transfer_kind(transfer_kind),
        .transfer_endpoint(transfer_endpoint),
        .transfer_begin(transfer_begin),
        .transfer_read(transfer_read),
        .transfer_write(transfer_write),
        .transfer_data(transfer_data),
        .transfer_space(transfer_space),
        .transfer_address(transfer_address),
        .transfer_count(transfer_count),
        .transfer_complete(transfer_complete),
        .transfer_refused(transfer_refused),
        .offer_exists(endpoint1_offer_exists),
        .offer_isochronous(endpoint1_offer_isochronous),
        .offer_stalled(endpoint1_offer_stalled),
        .offer_ready(endpoint1_offer_ready),
        .offer_last(endpoint1_offer_last),
        .offer_toggle(endpoint1_offer_toggle),
        .offer_space(endpoint1_offer_space),
        .offer_address(endpoint1_offer_address),
        .offer_length(endpoint1_offer_length)
    );

    softfx2_toggles #(
        .PRESENT(6'h3F)
    ) u_toggles (
        .clock(clock),
        .reset(reset),
        .status_online(status_online),
        .status_high_speed(status_high_speed),
        .status_suspended(status_suspended),
        .status_active(status_active),
        .status_reset(status_reset),
        .status_disconnect(status_disconnect),
        .status_suspend(status_suspend),
        .status_granted(status_granted),
        .bus_address(bus_address),
        .bus_data(bus_data),
        .bus_write(bus_write),
        .bus_read(bus_read),
        .answer(toggles_answer),
        .flip(toggles_flip),
        .orders_stall(requests_orders_stall),
        .orders_unstall(requests_orders_unstall),
        .orders_clear_toggle(requests_orders_clear_toggle),
        .toggles(toggles_toggles),
        .stalls(toggles_stalls)
    );

    softfx2_isochronous_sequence #(
        .ADDRESS(16'hE640),
        .HIGH_BANDWIDTH(1'b1)
    ) u_sequences_0 (
        .clock(clock),
        .reset(reset),
        .bus_address(bus_address),
        .bus_data(bus_data),
        .bus_write(bus_write),
        .bus_read(bus_read),
        .high_speed(status_high_speed),
        .sof(frames_sof),
        .committed(committed),
        .number(sequences_0_number),
        .sent(isochronous[0] && is_in),
        .received(isochronous[0] && !is_in),
        .received_pid(sie_packet_pid),
        .broken(sequences_0_broken)
    );

    softfx2_isochronous_sequence #(
        .ADDRESS(16'hE641),
        .HIGH_BANDWIDTH(1'b0)
    ) u_sequences_1 (
        .clock(clock),
        .reset(reset),
        .bus_address(bus_address),
        .bus_data(bus_data),
        .bus_write(bus_write),
        .bus_read(bus_read),
        .high_speed(status_high_speed),
        .sof(frames_sof),
        .committed(committed),
        .number(sequences_1_number),
        .sent(isochronous[1] && is_in),
        .received(isochronous[1] && !is_in),
        .received_pid(sie_packet_pid),
        .broken(sequences_1_broken)
    );

    softfx2_isochronous_sequence #(
        .ADDRESS(16'hE642),
        .HIGH_BANDWIDTH(1'b1)
    ) u_sequences_2 (
        .clock(clock),
        .reset(reset),
        .bus_address(bus_address),
        .bus_data(bus_data),
        .bus_write(bus_write),
        .bus_read(bus_read),
        .high_speed(status_high_speed),
        .sof(frames_sof),
        .committed(committed),
        .number(sequences_2_number),
        .sent(isochronous[2] && is_in),
        .received(isochronous[2] && !is_in),
        .received_pid(sie_packet_pid),
        .broken(sequences_2_broken)
    );

    softfx2_isochronous_sequence #(
        .ADDRESS(16'hE643),
        .HIGH_BANDWIDTH(1'b0)
    ) u_sequences_3 (
        .clock(clock),
        .reset(reset),
        .bus_address(bus_address),
        .bus_data(bus_data),
        .bus_write(bus_write),
        .bus_read(bus_read),
        .high_speed(status_high_speed),
        .sof(frames_sof),
        .committed(committed),
        .number(sequences_3_number),
        .sent(isochronous[3] && is_in),
        .received(isochronous[3] && !is_in),
        .received_pid(sie_packet_pid),
        .broken(sequences_3_broken)
    );

    softfx2_frames u_frames (
        .clock(clock),
        .reset(reset),
        .status_online(status_online),
        .status_high_speed(status_high_speed),
        .status_suspended(status_suspended),
        .status_active(status_active),
        .status_reset(status_reset),
        .status_disconnect(status_disconnect),
        .status_suspend(status_suspend),
        .status_granted(status_granted),
        .packet_ended(sie_packet_ended),
        .packet_token(sie_packet_token),
        .packet_sof(sie_packet_sof),
        .packet_ack(sie_packet_ack),
        .packet_data_ended(sie_packet_data_ended),
        .packet_damaged(sie_packet_damaged),
        .packet_payload(sie_packet_payload),
        .packet_byte(sie_packet_byte),
        .packet_pid(sie_packet_pid),
        .packet_frame(sie_packet_frame),
        .packet_kind(sie_packet_kind),
        .packet_endpoint(sie_packet_endpoint),
        .no_synthesis(device_no_synthesis),
        .bus_address(bus_address),
        .bus_data(bus_data),
        .bus_write(bus_write),
        .bus_read(bus_read),
        .answer(frames_answer),
        .sof(frames_sof)
    );

    softfx2_device_control u_device (
        .clock(clock),
        .reset(reset),
        .boot_finished(boot_finished),
        .boot_ids(boot_ids),
        .boot_firmware(boot_firmware),
        .boot_disconnected(boot_disconnected),
        .boot_no_chirp(boot_no_chirp),
        .boot_fast(boot_fast),
        .boot_address_bytes(boot_address_bytes),
        .status_online(status_online),
        .status_high_speed(status_high_speed),
        .status_suspended(status_suspended),
        .status_active(status_active),
        .status_reset(status_reset),
        .status_disconnect(status_disconnect),
        .status_suspend(status_suspend),
        .status_granted(status_granted),
        .bus_address(bus_address),
        .bus_data(bus_data),
        .bus_write(bus_write),
        .bus_read(bus_read),
        .answer(device_answer),
        .address(requests_address),
        .error(sie_error || (|out_of_sequence)),
        .connect(device_connect),
        .renum(device_renum),
        .no_synthesis(device_no_synthesis),
        .signal_resume(device_signal_resume),
        .no_chirp(device_no_chirp),
        .error_limit(device_error_limit)
    );

    softfx2_usb_interrupts u_interrupts (
        .clock(clock),
        .reset(reset),
        .cpu_reset(cpu_reset),
        .bus_address(bus_address),
        .bus_data(bus_data),
        .bus_write(bus_write),
        .bus_read(bus_read),
        .answer(interrupts_answer),
        .sfr_bus_address(sfr_bus_address),
        .sfr_bus_data(sfr_bus_data),
        .sfr_bus_write(sfr_bus_write),
        .sfr_bus_read(sfr_bus_read),
        .sfr_bus_modify(sfr_bus_modify),
        .requests_usbirq({1'b0, control_events_finished, status_granted, status_reset, status_suspend,
                control_events_setup_token, frames_sof, control_events_for_firmware}),
        .requests_epirq({completed, control_events_stored, control_events_sent}),
        .requests_nakirq(interrupts_requests_nakirq),
        .requests_usberrirq(interrupts_requests_usberrirq),
        .requests_ibnirq(interrupts_requests_ibnirq),
        .vector_fetched(vector_fetched),
        .vector(interrupts_vector),
        .interrupt(interrupts_interrupt)
    );

    softfx2_endpoint_select u_target (
        .number(transfer_endpoint),
        .is_in(is_in),
        .selected(target_selected)
    );
endmodule

// Merges the requests into one pulse for EXIF.4 and a vector (TRM 4.5).
//
// The pulse comes when a pending bit rises, and when firmware clears a request while another is
// pending. A level would not do: handlers clear EXIF.4 while their own request is still set.
module softfx2_usb_interrupts (
    // The core clock.
    input  wire clock,
    // RESET#.
    input  wire reset,
    // Clears the enables, which the next firmware may never touch.
    input  wire cpu_reset,
    // The CPU's MOVX accesses to registers.
    input  wire [15:0] bus_address,
    input  wire [7:0] bus_data,
    input  wire bus_write,
    input  wire bus_read,
    // The addressed register if it is live and is one of these, or else zero.
    output reg  [7:0] answer,
    // The CPU's accesses to SFRs.
    input  wire [7:0] sfr_bus_address,
    input  wire [7:0] sfr_bus_data,
    input  wire sfr_bus_write,
    input  wire sfr_bus_read,
    input  wire sfr_bus_modify,
    // One clock for each event.
    input  wire [7:0] requests_usbirq,
    input  wire [7:0] requests_epirq,
    input  wire [7:0] requests_nakirq,
    input  wire [7:0] requests_usberrirq,
    input  wire [7:0] requests_ibnirq,
    // The CPU is fetching the autovector.
    input  wire vector_fetched,
    // INT2IVEC.
    output wire [7:0] vector,
    // One clock, to set EXIF.4.
    output wire interrupt
);
    localparam [15:0] REG_INT2IVEC = 16'hE666;
    localparam [7:0] SFR_INT2CLR = 8'hA1;

    // The most urgent source: its register in bits 4:3, and its bit in 2:0.
    reg  [4:0] source = 5'd0;
    // The source that INT2CLR clears: the one delivered, so that a later arrival is not lost.
    reg  [4:0] served = 5'd0;
    reg  delivered = 1'b0;
    reg  clearing = 1'b0;
    reg  pulse = 1'b0;

    reg  [7:0] pending;
    reg  [1:0] group;
    reg  [2:0] position;
    reg  [7:0] clear_mask;
    reg  raised;
    reg  cleared;

    wire [7:0] groups_0_answer;
    reg  [7:0] groups_0_clear;
    wire [7:0] groups_0_enabled;
    wire [7:0] groups_0_pending;
    wire groups_0_raised;
    wire groups_0_cleared;
    wire [7:0] groups_1_answer;
    reg  [7:0] groups_1_clear;
    wire [7:0] groups_1_enabled;
    wire [7:0] groups_1_pending;
    wire groups_1_raised;
    wire groups_1_cleared;
    wire [7:0] groups_2_answer;
    reg  [7:0] groups_2_clear;
    wire [7:0] groups_2_enabled;
    wire [7:0] groups_2_pending;
    wire groups_2_raised;
    wire groups_2_cleared;
    wire [7:0] groups_3_answer;
    reg  [7:0] groups_3_clear;
    wire [7:0] groups_3_enabled;
    wire [7:0] groups_3_pending;
    wire groups_3_raised;
    wire groups_3_cleared;
    wire [7:0] in_bulk_nak_answer;
    wire [7:0] in_bulk_nak_enabled;
    wire [7:0] in_bulk_nak_pending;
    wire in_bulk_nak_raised;
    wire in_bulk_nak_cleared;

    assign vector = {1'b0, source, 2'd0};
    assign interrupt = pulse;

    always @* begin
        answer = in_bulk_nak_answer;
        if (bus_address == REG_INT2IVEC) answer = vector;
        answer = answer | groups_0_answer;
        answer = answer | groups_1_answer;
        answer = answer | groups_2_answer;
        answer = answer | groups_3_answer;
    end

    always @* begin
        pending = 8'd0;
        if (|groups_3_pending) pending = groups_3_pending;
        if (|groups_2_pending) pending = groups_2_pending;
        if (|groups_1_pending) pending = groups_1_pending;
        if (|groups_0_pending) pending = groups_0_pending;
    end

    always @* begin
        group = 2'd0;
        if (|groups_3_pending) group = 2'd3;
        if (|groups_2_pending) group = 2'd2;
        if (|groups_1_pending) group = 2'd1;
        if (|groups_0_pending) group = 2'd0;
    end

    always @* begin
        position = 3'd0;
        if (pending[7]) position = 3'd7;
        if (pending[6]) position = 3'd6;
        if (pending[5]) position = 3'd5;
        if (pending[4]) position = 3'd4;
        if (pending[3]) position = 3'd3;
        if (pending[2]) position = 3'd2;
        if (pending[1]) position = 3'd1;
        if (pending[0]) position = 3'd0;
    end

    always @* begin
        clear_mask = 8'd0;
        if (clearing) clear_mask = 8'd1 << served[2:0];
    end

    always @* begin
        raised = 1'b0;
        raised = raised || groups_0_raised;
        raised = raised || groups_1_raised;
        raised = raised || groups_2_raised;
        raised = raised || groups_3_raised;
    end

    always @* begin
        cleared = 1'b0;
        cleared = cleared || groups_0_cleared;
        cleared = cleared || groups_1_cleared;
        cleared = cleared || groups_2_cleared;
        cleared = cleared || groups_3_cleared;
    end

    always @* begin
        groups_0_clear = 8'd0;
        if (served[4:3] == 2'd0) groups_0_clear = clear_mask;
    end

    always @* begin
        groups_1_clear = 8'd0;
        if (served[4:3] == 2'd1) groups_1_clear = clear_mask;
    end

    always @* begin
        groups_2_clear = 8'd0;
        if (served[4:3] == 2'd2) groups_2_clear = clear_mask;
    end

    always @* begin
        groups_3_clear = 8'd0;
        if (served[4:3] == 2'd3) groups_3_clear = clear_mask;
    end

    always @(posedge clock) begin
        source <= {group, position};
        pulse <= raised || (cleared && (|pending));
        clearing <= sfr_bus_write && (sfr_bus_address == SFR_INT2CLR);
        if (vector_fetched || !delivered) served <= source;
        if (vector_fetched) delivered <= 1'b1;
        if (clearing || cpu_reset) delivered <= 1'b0;
    end

    // USBIRQ, EPIRQ, NAKIRQ and USBERRIRQ, in the order of the vectors.
    softfx2_request_register #(
        .ENABLE_ADDRESS(16'hE65C),
        .ENABLE_MASK(8'h7F),
        .REQUEST_MASK(8'h7F),
        .ANSWERS_ENABLES(1'b1)
    ) u_groups_0 (
        .clock(clock),
        .reset(reset),
        .disable_all(cpu_reset),
        .bus_address(bus_address),
        .bus_data(bus_data),
        .bus_write(bus_write),
        .bus_read(bus_read),
        .answer(groups_0_answer),
        .set(requests_usbirq),
        .clear(groups_0_clear),
        .enabled(groups_0_enabled),
        .pending(groups_0_pending),
        .raised(groups_0_raised),
        .cleared(groups_0_cleared)
    );

    softfx2_request_register #(
        .ENABLE_ADDRESS(16'hE65E),
        .ENABLE_MASK(8'hFF),
        .REQUEST_MASK(8'hFF),
        .ANSWERS_ENABLES(1'b1)
    ) u_groups_1 (
        .clock(clock),
        .reset(reset),
        .disable_all(cpu_reset),
        .bus_address(bus_address),
        .bus_data(bus_data),
        .bus_write(bus_write),
        .bus_read(bus_read),
        .answer(groups_1_answer),
        .set(requests_epirq),
        .clear(groups_1_clear),
        .enabled(groups_1_enabled),
        .pending(groups_1_pending),
        .raised(groups_1_raised),
        .cleared(groups_1_cleared)
    );

    softfx2_request_register #(
        .ENABLE_ADDRESS(16'hE65A),
        .ENABLE_MASK(8'hFD),
        .REQUEST_MASK(8'hFD),
        .ANSWERS_ENABLES(1'b1)
    ) u_groups_2 (
        .clock(clock),
        .reset(reset),
        .disable_all(cpu_reset),
        .bus_address(bus_address),
        .bus_data(bus_data),
        .bus_write(bus_write),
        .bus_read(bus_read),
        .answer(groups_2_answer),
        .set({requests_nakirq[7:1], |(requests_ibnirq & in_bulk_nak_enabled)}),
        .clear(groups_2_clear),
        .enabled(groups_2_enabled),
        .pending(groups_2_pending),
        .raised(groups_2_raised),
        .cleared(groups_2_cleared)
    );

    softfx2_request_register #(
        .ENABLE_ADDRESS(16'hE662),
        .ENABLE_MASK(8'hF1),
        .REQUEST_MASK(8'hF1),
        .ANSWERS_ENABLES(1'b1)
    ) u_groups_3 (
        .clock(clock),
        .reset(reset),
        .disable_all(cpu_reset),
        .bus_address(bus_address),
        .bus_data(bus_data),
        .bus_write(bus_write),
        .bus_read(bus_read),
        .answer(groups_3_answer),
        .set(requests_usberrirq),
        .clear(groups_3_clear),
        .enabled(groups_3_enabled),
        .pending(groups_3_pending),
        .raised(groups_3_raised),
        .cleared(groups_3_cleared)
    );

    softfx2_request_register #(
        .ENABLE_ADDRESS(16'hE658),
        .ENABLE_MASK(8'h3F),
        .REQUEST_MASK(8'h3F),
        .ANSWERS_ENABLES(1'b1)
    ) u_in_bulk_nak (
        .clock(clock),
        .reset(reset),
        .disable_all(cpu_reset),
        .bus_address(bus_address),
        .bus_data(bus_data),
        .bus_write(bus_write),
        .bus_read(bus_read),
        .answer(in_bulk_nak_answer),
        .set(requests_ibnirq),
        .clear(8'd0),
        .enabled(in_bulk_nak_enabled),
        .pending(in_bulk_nak_pending),
        .raised(in_bulk_nak_raised),
        .cleared(in_bulk_nak_cleared)
    );
endmodule

// Up to eight request latches, which firmware clears by writing 1, and their enables (TRM 15.7.4).
//
// A request latches whether or not it is enabled, and wins over a clear in the same clock.
module softfx2_request_register #(
    parameter [15:0] ENABLE_ADDRESS = 16'd0,
    parameter [7:0] ENABLE_MASK = 8'd0,
    parameter [7:0] REQUEST_MASK = 8'd0,
    parameter [0:0] ANSWERS_ENABLES = 1'b0
) (
    // The core clock.
    input  wire clock,
    // RESET#.
    input  wire reset,
    // Clears only the enables.
    input  wire disable_all,
    // The CPU's MOVX accesses to registers.
    input  wire [15:0] bus_address,
    input  wire [7:0] bus_data,
    input  wire bus_write,
    input  wire bus_read,
    // The requests, and the enables too unless the register shadow has them.
    output reg  [7:0] answer,
    // The requests to latch at this edge.
    input  wire [7:0] set,
    // From INT2CLR or INT4CLR.
    input  wire [7:0] clear,
    // The enable register.
    output wire [7:0] enabled,
    // The requests that are enabled.
    output wire [7:0] pending,
    // A bit of `pending` has just risen.
    output wire raised,
    // A request has just been cleared.
    output wire cleared
);
    reg  [7:0] enables = 8'd0;
    reg  [7:0] requests = 8'd0;
    reg  [7:0] was_pending = 8'd0;
    reg  was_cleared = 1'b0;

    wire at_enables;
    wire at_requests;
    reg  [7:0] clearing;

    assign enabled = enables;
    assign pending = requests & enables;
    assign raised = |(pending & ~was_pending);
    assign cleared = was_cleared;
    assign at_enables = bus_address == ENABLE_ADDRESS;
    assign at_requests = bus_address == (ENABLE_ADDRESS | 16'd1);

    always @* begin
        answer = 8'd0;
        if (at_enables && ANSWERS_ENABLES) answer = enables;
        if (at_requests) answer = requests;
    end

    always @* begin
        clearing = clear;
        if (bus_write && at_requests) clearing = clear | bus_data;
    end

    always @(posedge clock) begin
        requests <= ((requests & ~clearing) | set) & REQUEST_MASK;
        was_pending <= pending;
        was_cleared <= |(requests & clearing);
        if (bus_write && at_enables) enables <= bus_data & ENABLE_MASK;
        if (reset || disable_all) enables <= 8'd0;
        if (reset) requests <= 8'd0;
    end
endmodule

// Holds USBCS, CT1, GPCR2 and the error counter, and shows FNADDR (TRM 15.10.1, 15.7.8).
module softfx2_device_control (
    // The core clock.
    input  wire clock,
    // RESET#.
    input  wire reset,
    // What the boot loader has found.
    input  wire boot_finished,
    input  wire boot_ids,
    input  wire boot_firmware,
    input  wire boot_disconnected,
    input  wire boot_no_chirp,
    input  wire boot_fast,
    input  wire [1:0] boot_address_bytes,
    // The state of the bus.
    input  wire status_online,
    input  wire status_high_speed,
    input  wire status_suspended,
    input  wire status_active,
    input  wire status_reset,
    input  wire status_disconnect,
    input  wire status_suspend,
    input  wire status_granted,
    // The CPU's MOVX accesses to registers.
    input  wire [15:0] bus_address,
    input  wire [7:0] bus_data,
    input  wire bus_write,
    input  wire bus_read,
    // The addressed register if it is live and is one of these, or else zero.
    output reg  [7:0] answer,
    // FNADDR.
    input  wire [6:0] address,
    // Count an error.
    input  wire error,
    // Low until the boot loader has finished, so that the host never sees the wrong IDs.
    output wire connect,
    // USBCS.RENUM.
    output wire renum,
    // USBCS.NOSYNSOF.
    output wire no_synthesis,
    // USBCS.SIGRSUME.
    output wire signal_resume,
    // The EEPROM or firmware wants full speed only.
    output wire no_chirp,
    // One clock as the count reaches its limit.
    output wire error_limit
);
    localparam [15:0] REG_CLRERRCNT = 16'hE665;
    localparam [15:0] REG_CT1 = 16'hE6FB;
    localparam REG_CT1_NOCHIRP = 1;
    localparam [15:0] REG_ERRCNTLIM = 16'hE664;
    localparam [3:0] REG_ERRCNTLIM_RESET = 4'd4;
    localparam [15:0] REG_FNADDR = 16'hE687;
    localparam [15:0] REG_GPCR2 = 16'hE50D;
    localparam REG_GPCR2_FULL_SPEED_ONLY = 4;
    localparam [15:0] REG_USBCS = 16'hE680;
    localparam REG_USBCS_DISCON = 3;
    localparam REG_USBCS_NOSYNSOF = 2;
    localparam REG_USBCS_RENUM = 1;
    localparam REG_USBCS_SIGRSUME = 0;

    reg  [3:0] usbcs = 4'd0;
    reg  [7:0] ct1 = 8'd0;
    reg  full_speed_only = 1'b0;
    reg  [3:0] errors = 4'd0;
    reg  [3:0] limit = 4'd0;
    reg  counted = 1'b0;

    assign connect = boot_finished && !usbcs[REG_USBCS_DISCON];
    assign renum = usbcs[REG_USBCS_RENUM];
    assign no_synthesis = usbcs[REG_USBCS_NOSYNSOF];
    assign signal_resume = usbcs[REG_USBCS_SIGRSUME];
    assign no_chirp = boot_no_chirp || ct1[REG_CT1_NOCHIRP] || full_speed_only;
    assign error_limit = counted && (errors == limit);

    always @* begin
        case (bus_address)
            REG_USBCS: answer = {status_high_speed, 3'd0, usbcs};
            REG_CT1: answer = ct1;
            REG_GPCR2: answer = {3'd0, full_speed_only, 4'd0};
            REG_ERRCNTLIM: answer = {errors, limit};
            REG_FNADDR: answer = {1'b0, address};
            default: answer = 8'd0;
        endcase
    end

    always @(posedge clock) begin
        counted <= error && !(&errors);
        if (error && !(&errors)) errors <= errors + 4'd1;
        if (bus_write) begin
            case (bus_address)
                REG_USBCS: usbcs <= bus_data[3:0];
                REG_CT1: ct1 <= bus_data;
                REG_GPCR2: full_speed_only <= bus_data[REG_GPCR2_FULL_SPEED_ONLY];
                REG_ERRCNTLIM: limit <= bus_data[3:0];
                REG_CLRERRCNT: errors <= 4'd0;
                default: ;
            endcase
        end
        if (!boot_finished) begin
            usbcs <= {boot_disconnected, 1'b0, boot_firmware, 1'b0};
            ct1 <= {6'd0, boot_no_chirp, 1'b0};
        end
        if (reset) begin
            full_speed_only <= 1'b0;
            errors <= 4'd0;
            limit <= REG_ERRCNTLIM_RESET;
        end
    end
endmodule

// Holds USBFRAMEH, USBFRAMEL and MICROFRAME (TRM 15.10.5 to 15.10.7).
module softfx2_frames (
    // The core clock.
    input  wire clock,
    // RESET#.
    input  wire reset,
    // The state of the bus.
    input  wire status_online,
    input  wire status_high_speed,
    input  wire status_suspended,
    input  wire status_active,
    input  wire status_reset,
    input  wire status_disconnect,
    input  wire status_suspend,
    input  wire status_granted,
    // From the receiver.
    input  wire packet_ended,
    input  wire packet_token,
    input  wire packet_sof,
    input  wire packet_ack,
    input  wire packet_data_ended,
    input  wire packet_damaged,
    input  wire packet_payload,
    input  wire [7:0] packet_byte,
    input  wire [3:0] packet_pid,
    input  wire [10:0] packet_frame,
    input  wire [1:0] packet_kind,
    input  wire [3:0] packet_endpoint,
    // USBCS.NOSYNSOF.
    input  wire no_synthesis,
    // The CPU's MOVX accesses to registers.
    input  wire [15:0] bus_address,
    input  wire [7:0] bus_data,
    input  wire bus_write,
    input  wire bus_read,
    // The addressed register if it is live and is one of these, or else zero.
    output reg  [7:0] answer,
    // One clock for each SOF, real or synthesized, once the numbers have moved.
    output wire sof
);
    localparam [15:0] OVERDUE_FRAME = 16'hEA9F;
    localparam [15:0] OVERDUE_MARGIN = 16'h40;
    localparam [15:0] OVERDUE_MICROFRAME = 16'h1D8B;
    localparam [15:0] REG_MICROFRAME = 16'hE686;
    localparam [15:0] REG_USBFRAMEH = 16'hE684;
    localparam [15:0] REG_USBFRAMEL = 16'hE685;

    reg  [10:0] frame = 11'd0;
    reg  [2:0] microframe = 3'd0;
    // A real SOF has come since the last reset.
    reg  locked = 1'b0;
    reg  [15:0] timer = 16'd0;
    reg  began = 1'b0;

    wire missed;

    assign sof = began;
    assign missed = (timer == OVERDUE_FRAME) || (status_high_speed && (timer == OVERDUE_MICROFRAME));

    always @* begin
        case (bus_address)
            REG_USBFRAMEH: answer = {5'd0, frame[10:8]};
            REG_USBFRAMEL: answer = frame[7:0];
            REG_MICROFRAME: answer = {5'd0, microframe};
            default: answer = 8'd0;
        endcase
    end

    always @(posedge clock) begin
        began <= 1'b0;
        // The SOF was due a margin ago, and the next is counted from then.
        // An SOF has no microframe number: the eight of a frame repeat its number.
        if (packet_sof) begin
            locked <= 1'b1;
            timer <= 16'd0;
            began <= 1'b1;
            frame <= packet_frame;
            microframe <= 3'd0;
            if (status_high_speed && (packet_frame == frame)) microframe <= microframe + 3'd1;
        end else if (missed) begin
            timer <= OVERDUE_MARGIN;
            if (!no_synthesis) begin
                began <= 1'b1;
                microframe <= 3'd0;
                if (status_high_speed && !(&microframe)) microframe <= microframe + 3'd1;
                else frame <= frame + 11'd1;
            end
        end else if (locked) timer <= timer + 16'd1;
        if (status_reset || status_disconnect) begin
            locked <= 1'b0;
            timer <= 16'd0;
        end
        if (reset) begin
            frame <= 11'd0;
            microframe <= 3'd0;
        end
    end
endmodule

// Counts one endpoint's packets through a microframe (USB 2.0, 5.9.2), and holds its
// EPxISOINPKTS.
module softfx2_isochronous_sequence #(
    parameter [15:0] ADDRESS = 16'd0,
    parameter [0:0] HIGH_BANDWIDTH = 1'b0
) (
    // The core clock.
    input  wire clock,
    // RESET#.
    input  wire reset,
    // The CPU's MOVX accesses to registers.
    input  wire [15:0] bus_address,
    input  wire [7:0] bus_data,
    input  wire bus_write,
    input  wire bus_read,
    // The bus's speed.
    input  wire high_speed,
    // A real or a synthesized SOF.
    input  wire sof,
    // The packets that were ready at the token, up to 3.
    input  wire [1:0] committed,
    // 0, 1 or 2: the DATAx to send.
    output reg  [1:0] number,
    // One clock, as an IN packet is begun.
    input  wire sent,
    // One clock, as an OUT packet has arrived intact.
    input  wire received,
    // Its PID.
    input  wire [3:0] received_pid,
    // An OUT packet is missing or out of sequence.
    output reg  broken
);
    localparam [3:0] PID_DATA0 = 4'd3;
    localparam [3:0] PID_DATA1 = 4'hB;
    localparam [3:0] PID_DATA2 = 4'd7;
    localparam REG_EP2ISOINPKTS_AADJ = 7;
    localparam REG_EP2ISOINPKTS_INPPF = 0;

    reg  aadj = 1'b0;
    reg  [1:0] inppf = 2'd0;
    // IN: the packets still due after the first.
    reg  [1:0] to_send = 2'd0;
    // OUT: the MDATA packets so far.
    reg  [1:0] so_far = 2'd0;

    reg  [1:0] due;

    // The PID tells how many packets are still to come in this microframe.
    always @* begin
        number = 2'd0;
        if ((|due) && high_speed && HIGH_BANDWIDTH) number = due - 2'd1;
    end

    always @* begin
        broken = sof && (|so_far);
        if (received) begin
            case (received_pid)
                PID_DATA0: broken = so_far != 2'd0;
                PID_DATA1: broken = so_far != 2'd1;
                PID_DATA2: broken = so_far != 2'd2;
                default: broken = so_far == 2'd2;
            endcase
        end
    end

    always @* begin
        if (|to_send) due = to_send;
        else if (aadj && (committed < inppf)) due = committed;
        else due = inppf;
    end

    always @(posedge clock) begin
        if (sent) to_send <= number;
        if (received) begin
            so_far <= 2'd0;
            case (received_pid)
                PID_DATA0: ;
                PID_DATA1: ;
                PID_DATA2: ;
                default: begin
                    if (so_far != 2'd2) so_far <= so_far + 2'd1;
                end
            endcase
        end
        if (sof || reset) begin
            to_send <= 2'd0;
            so_far <= 2'd0;
        end
        if (bus_write && (bus_address == ADDRESS)) begin
            aadj <= bus_data[REG_EP2ISOINPKTS_AADJ];
            inppf <= bus_data[REG_EP2ISOINPKTS_INPPF +: 2];
        end
        if (reset) begin
            aadj <= 1'b0;
            inppf <= 2'd1;
        end
    end
endmodule

// Holds the toggles and stalls, which the host, the default device and firmware all change (TRM
// 15.10.4; USB 2.0, 8.6).
module softfx2_toggles #(
    // The endpoints that this chip has.
    parameter [5:0] PRESENT = 6'd0
) (
    // The core clock.
    input  wire clock,
    // RESET#.
    input  wire reset,
    // The state of the bus.
    input  wire status_online,
    input  wire status_high_speed,
    input  wire status_suspended,
    input  wire status_active,
    input  wire status_reset,
    input  wire status_disconnect,
    input  wire status_suspend,
    input  wire status_granted,
    // The CPU's MOVX accesses to registers.
    input  wire [15:0] bus_address,
    input  wire [7:0] bus_data,
    input  wire bus_write,
    input  wire bus_read,
    // TOGCTL, and bit 0 of each EPxCS.
    output reg  [7:0] answer,
    // The endpoints that have delivered a packet with a toggle.
    input  wire [5:0] flip,
    // From the default device.
    input  wire [5:0] orders_stall,
    input  wire [5:0] orders_unstall,
    input  wire [5:0] orders_clear_toggle,
    // The endpoints at which DATA1 is due.
    output wire [5:0] toggles,
    // Those that are stalled.
    output wire [5:0] stalls
);
    localparam [15:0] REG_EP1INCS = 16'hE6A2;
    localparam [15:0] REG_EP1OUTCS = 16'hE6A1;
    localparam [15:0] REG_EP2CS = 16'hE6A3;
    localparam REG_EP2CS_STALL = 0;
    localparam [15:0] REG_EP4CS = 16'hE6A4;
    localparam [15:0] REG_EP6CS = 16'hE6A5;
    localparam [15:0] REG_EP8CS = 16'hE6A6;
    localparam [15:0] REG_TOGCTL = 16'hE683;
    localparam REG_TOGCTL_EP = 0;
    localparam REG_TOGCTL_IO = 4;
    localparam REG_TOGCTL_R = 5;
    localparam REG_TOGCTL_S = 6;

    reg  [5:0] data1 = 6'd0;
    reg  [5:0] stalled = 6'd0;
    reg  [4:0] togctl = 5'd0;
    // TOGCTL's S and R, which act a clock after the write, on the selection that it made.
    reg  set = 1'b0;
    reg  clear = 1'b0;

    // The endpoint whose EPxCS is addressed.
    wire [5:0] addressed;
    wire [5:0] flipped;
    wire [5:0] ordered;

    wire [5:0] chosen_selected;

    assign toggles = data1 & PRESENT;
    assign stalls = stalled & PRESENT;
    assign addressed = {bus_address == REG_EP8CS, bus_address == REG_EP6CS, bus_address == REG_EP4CS,
            bus_address == REG_EP2CS, bus_address == REG_EP1OUTCS, bus_address == REG_EP1INCS};
    assign flipped = (data1 ^ flip) & ~orders_clear_toggle;
    assign ordered = (stalled | orders_stall) & ~orders_unstall;

    always @* begin
        if (bus_address == REG_TOGCTL) answer = {|(toggles & chosen_selected), 2'd0, togctl};
        else answer = {7'd0, |(stalls & addressed)};
    end

    always @(posedge clock) begin
        set <= 1'b0;
        clear <= 1'b0;
        if (bus_address == REG_TOGCTL) begin
            if (bus_write) begin
                togctl <= bus_data[4:0];
                set <= bus_data[REG_TOGCTL_S];
                clear <= bus_data[REG_TOGCTL_R];
            end
        end
        data1 <= flipped;
        if (clear) data1 <= flipped & ~chosen_selected;
        else if (set) data1 <= flipped | chosen_selected;
        // A bus reset keeps the stalls, which are firmware's to clear.
        stalled <= ordered;
        if (bus_write && bus_data[REG_EP2CS_STALL]) stalled <= ordered | addressed;
        else if (bus_write) stalled <= ordered & ~addressed;
        if (status_reset || status_disconnect) data1 <= 6'd0;
        if (status_disconnect) stalled <= 6'd0;
        if (reset) togctl <= 5'd0;
    end

    softfx2_endpoint_select u_chosen (
        .number(togctl[REG_TOGCTL_EP +: 4]),
        .is_in(togctl[REG_TOGCTL_IO]),
        .selected(chosen_selected)
    );
endmodule

// Two single buffers of 64 bytes, which firmware arms by writing a byte count (TRM 8.6.1).
module softfx2_endpoint1 (
    // The core clock.
    input  wire clock,
    // RESET#.
    input  wire reset,
    // The CPU's MOVX accesses to registers.
    input  wire [15:0] bus_address,
    input  wire [7:0] bus_data,
    input  wire bus_write,
    input  wire bus_read,
    // The addressed register if it is live and is one of these, or else zero.
    output reg  [7:0] answer,
    // EP1INCS.BUSY.
    output wire in_busy,
    // EP1OUTCS.BUSY.
    output wire out_busy,
    // The transaction in progress.
    input  wire [1:0] transfer_kind,
    input  wire [3:0] transfer_endpoint,
    input  wire transfer_begin,
    input  wire transfer_read,
    input  wire transfer_write,
    input  wire [7:0] transfer_data,
    input  wire [1:0] transfer_space,
    input  wire [15:0] transfer_address,
    input  wire [10:0] transfer_count,
    input  wire transfer_complete,
    input  wire transfer_refused,
    // Without the toggle and the stall, which are kept elsewhere.
    // Without this the token is ignored.
    output wire offer_exists,
    output wire offer_isochronous,
    output wire offer_stalled,
    // There is a packet to send, or a buffer to fill.
    output reg  offer_ready,
    // It is the last such buffer, and the endpoint is of a type that says NYET.
    output wire offer_last,
    // DATA1 is due.
    output wire offer_toggle,
    output wire [1:0] offer_space,
    output reg  [15:0] offer_address,
    // The bytes to send, or the room in the buffer.
    output reg  [10:0] offer_length
);
    localparam [15:0] REG_EP1INBC = 16'hE68F;
    localparam [15:0] REG_EP1INBUF = 16'hE7C0;
    localparam [15:0] REG_EP1INCFG = 16'hE611;
    localparam [7:0] REG_EP1INCFG_RESET = 8'hA0;
    localparam REG_EP1INCFG_TYPE = 4;
    localparam REG_EP1INCFG_VALID = 7;
    localparam [15:0] REG_EP1INCS = 16'hE6A2;
    localparam REG_EP1INCS_BUSY = 1;
    localparam [15:0] REG_EP1OUTBC = 16'hE68D;
    localparam [15:0] REG_EP1OUTBUF = 16'hE780;
    localparam [15:0] REG_EP1OUTCFG = 16'hE610;
    localparam [7:0] REG_EP1OUTCFG_RESET = 8'hA0;
    localparam [15:0] REG_EP1OUTCS = 16'hE6A1;
    localparam [1:0] SPACE_INTERNAL = 2'd2;
    localparam [1:0] TOKEN_KIND_IN = 2'd1;
    localparam [1:0] TRANSFER_TYPE_BULK = 2'd2;
    localparam [1:0] TRANSFER_TYPE_ISOCHRONOUS = 2'd1;

    reg  [7:0] ep1incfg = 8'd0;
    reg  [7:0] ep1outcfg = 8'd0;
    reg  [6:0] ep1inbc = 7'd0;
    reg  [6:0] ep1outbc = 7'd0;
    reg  in_armed = 1'b0;
    reg  out_armed = 1'b0;

    wire is_in;
    reg  [7:0] configuration;

    assign in_busy = in_armed;
    assign out_busy = out_armed;
    assign offer_exists = configuration[REG_EP1INCFG_VALID];
    assign offer_isochronous = configuration[REG_EP1INCFG_TYPE +: 2] == TRANSFER_TYPE_ISOCHRONOUS;
    assign offer_stalled = 1'b0;
    assign offer_last = configuration[REG_EP1INCFG_TYPE +: 2] == TRANSFER_TYPE_BULK;
    assign offer_toggle = 1'b0;
    assign offer_space = SPACE_INTERNAL;
    assign is_in = transfer_kind == TOKEN_KIND_IN;

    always @* begin
        case (bus_address)
            REG_EP1INCS: answer = {6'd0, in_armed, 1'b0};
            REG_EP1OUTCS: answer = {6'd0, out_armed, 1'b0};
            REG_EP1OUTBC: answer = {1'b0, ep1outbc};
            default: answer = 8'd0;
        endcase
    end

    always @* begin
        if (is_in) offer_ready = in_armed;
        else offer_ready = out_armed;
    end

    always @* begin
        if (is_in) offer_address = REG_EP1INBUF;
        else offer_address = REG_EP1OUTBUF;
    end

    always @* begin
        offer_length = 11'h40;
        if (is_in) begin
            if (!ep1inbc[6]) offer_length = {4'd0, ep1inbc};
        end
    end

    always @* begin
        if (is_in) configuration = ep1incfg;
        else configuration = ep1outcfg;
    end

    always @(posedge clock) begin
        // A packet wins over a simultaneous re-arming, which would lose it.
        if (bus_write) begin
            case (bus_address)
                REG_EP1INCFG: ep1incfg <= bus_data;
                REG_EP1OUTCFG: ep1outcfg <= bus_data;
                REG_EP1INBC: begin
                    ep1inbc <= bus_data[6:0];
                    in_armed <= 1'b1;
                end
                REG_EP1OUTBC: begin
                    ep1outbc <= bus_data[6:0];
                    out_armed <= 1'b1;
                end
                REG_EP1INCS: begin
                    if (bus_data[REG_EP1INCS_BUSY]) in_armed <= 1'b0;
                end
                default: ;
            endcase
        end
        if (transfer_complete && (transfer_endpoint == 4'd1)) begin
            if (is_in) in_armed <= 1'b0;
            else begin
                out_armed <= 1'b0;
                ep1outbc <= transfer_count[6:0];
            end
        end
        if (reset) begin
            ep1incfg <= REG_EP1INCFG_RESET;
            ep1outcfg <= REG_EP1OUTCFG_RESET;
            ep1outbc <= 7'd0;
            in_armed <= 1'b0;
            out_armed <= 1'b0;
        end
    end
endmodule

// The control endpoint (TRM 2.2; USB 2.0, 8.5.3).
//
// A token's direction, not a byte count, tells the data stage from the status stage, so the host
// may end a read early.
module softfx2_control_endpoint (
    // The core clock.
    input  wire clock,
    // RESET#.
    input  wire reset,
    // The CPU is held in reset.
    input  wire cpu_reset,
    // The state of the bus.
    input  wire status_online,
    input  wire status_high_speed,
    input  wire status_suspended,
    input  wire status_active,
    input  wire status_reset,
    input  wire status_disconnect,
    input  wire status_suspend,
    input  wire status_granted,
    // The CPU's MOVX accesses to registers.
    input  wire [15:0] bus_address,
    input  wire [7:0] bus_data,
    input  wire bus_write,
    input  wire bus_read,
    // The addressed register if it is live and is one of these, or else zero.
    output reg  [7:0] answer,
    // EP0CS.BUSY.
    output wire busy,
    // The transaction in progress.
    input  wire [1:0] transfer_kind,
    input  wire [3:0] transfer_endpoint,
    input  wire transfer_begin,
    input  wire transfer_read,
    input  wire transfer_write,
    input  wire [7:0] transfer_data,
    input  wire [1:0] transfer_space,
    input  wire [15:0] transfer_address,
    input  wire [10:0] transfer_count,
    input  wire transfer_complete,
    input  wire transfer_refused,
    // For a token to EP0, combinationally.
    // Without this the token is ignored.
    output wire offer_exists,
    output wire offer_isochronous,
    output reg  offer_stalled,
    // There is a packet to send, or a buffer to fill.
    output reg  offer_ready,
    // It is the last such buffer, and the endpoint is of a type that says NYET.
    output reg  offer_last,
    // DATA1 is due.
    output reg  offer_toggle,
    output reg  [1:0] offer_space,
    output wire [15:0] offer_address,
    // The bytes to send, or the room in the buffer.
    output reg  [10:0] offer_length,
    // The latest SETUP packet.
    input  wire [7:0] setup_request_type,
    input  wire [7:0] setup_request,
    input  wire [7:0] setup_value_low,
    input  wire [7:0] setup_value_high,
    input  wire [7:0] setup_index_low,
    input  wire [7:0] setup_index_high,
    input  wire [7:0] setup_length_low,
    input  wire [7:0] setup_length_high,
    // How to serve it.
    input  wire plan_by_hardware,
    input  wire plan_refused,
    input  wire [1:0] plan_space,
    input  wire [15:0] plan_address,
    input  wire [2:0] plan_extent,
    // From flip-flops.
    // SUTOK.
    output wire events_setup_token,
    // The SETUP data has arrived intact.
    output wire events_received,
    // SUDAV.
    output wire events_for_firmware,
    // EP0IN.
    output wire events_sent,
    // EP0OUT.
    output wire events_stored,
    // EP0ACK.
    output wire events_finished,
    // Reads a descriptor's length from RAM.
    output wire probe_read,
    output wire probe_write,
    // Reach all of 0xE000-0xE7FF, not only scratch RAM. Never for an address from outside.
    output wire probe_privileged,
    output wire [15:0] probe_address,
    output wire [7:0] probe_data,
    // That byte, in the clock after.
    input  wire [7:0] probed
);
    localparam [2:0] CONTROL_PHASE_BUFFER_ARMED = 3'd3;
    localparam [2:0] CONTROL_PHASE_DECODING = 3'd1;
    localparam [2:0] CONTROL_PHASE_IDLE = 3'd0;
    localparam [2:0] CONTROL_PHASE_POINTER_ARMED = 3'd4;
    localparam [2:0] CONTROL_PHASE_UNARMED = 3'd2;
    localparam [2:0] EXTENT_UNLIMITED = 3'd0;
    localparam [15:0] REG_EP0BCH = 16'hE68A;
    localparam [15:0] REG_EP0BCL = 16'hE68B;
    localparam [15:0] REG_EP0BUF = 16'hE740;
    localparam [15:0] REG_EP0CS = 16'hE6A0;
    localparam REG_EP0CS_HSNAK = 7;
    localparam REG_EP0CS_STALL = 0;
    localparam [15:0] REG_SUDPTRCTL = 16'hE6B5;
    localparam REG_SUDPTRCTL_SDPAUTO = 0;
    localparam [15:0] REG_SUDPTRH = 16'hE6B3;
    localparam [15:0] REG_SUDPTRL = 16'hE6B4;
    localparam [1:0] SPACE_INTERNAL = 2'd2;
    localparam [1:0] SPACE_NOWHERE = 2'd0;
    localparam [1:0] SPACE_RAM = 2'd1;
    localparam [1:0] TOKEN_KIND_IN = 2'd1;
    localparam [1:0] TOKEN_KIND_SETUP = 2'd2;

    reg  hsnak = 1'b0;
    reg  stall = 1'b0;
    reg  [7:0] ep0bch = 8'd0;
    reg  [7:0] ep0bcl = 8'd0;
    reg  [7:0] sudptrh = 8'd0;
    reg  sdpauto = 1'b0;
    reg  [2:0] phase = 3'd0;
    // `plan`, a clock later.
    reg  decoded_by_hardware = 1'b0;
    reg  decoded_refused = 1'b0;
    reg  [1:0] decoded_space = 2'd0;
    reg  [15:0] decoded_address = 16'd0;
    reg  [2:0] decoded_extent = 3'd0;
    reg  by_hardware = 1'b0;
    reg  has_data = 1'b0;
    reg  toggle = 1'b0;
    // The host repeats a status stage whose ACK it has missed, but EP0ACK must come once.
    reg  has_finished = 1'b0;
    reg  happened_setup_token = 1'b0;
    reg  happened_received = 1'b0;
    reg  happened_for_firmware = 1'b0;
    reg  happened_sent = 1'b0;
    reg  happened_stored = 1'b0;
    reg  happened_finished = 1'b0;

    wire is_decoding;
    wire is_armed;
    wire is_open;
    wire to_host;
    wire is_ours;
    wire is_setup;
    wire is_data;
    wire is_status;
    wire firmware_may_arm;
    wire arms_buffer;
    wire arms_pointer;
    wire arms_hardware;
    wire arms;
    wire data_done;
    wire status_done;

    reg  [1:0] stage_source_space;
    reg  [15:0] stage_source_address;
    reg  stage_source_counted;
    reg  [15:0] stage_source_length;
    reg  [2:0] stage_source_extent;
    wire stage_ready;
    wire [1:0] stage_space;
    wire [15:0] stage_address;
    wire [6:0] stage_size;
    wire stage_is_last;
    wire stage_probe_read;
    wire stage_probe_write;
    wire stage_probe_privileged;
    wire [15:0] stage_probe_address;
    wire [7:0] stage_probe_data;

    assign busy = is_armed && !by_hardware;
    assign offer_exists = 1'b1;
    assign offer_isochronous = 1'b0;
    assign offer_address = stage_address;
    assign events_setup_token = happened_setup_token;
    assign events_received = happened_received;
    assign events_for_firmware = happened_for_firmware;
    assign events_sent = happened_sent;
    assign events_stored = happened_stored;
    assign events_finished = happened_finished;
    assign probe_read = stage_probe_read;
    assign probe_write = stage_probe_write;
    assign probe_privileged = stage_probe_privileged;
    assign probe_address = stage_probe_address;
    assign probe_data = stage_probe_data;
    assign is_decoding = phase == CONTROL_PHASE_DECODING;
    assign is_armed = (phase == CONTROL_PHASE_BUFFER_ARMED) || (phase == CONTROL_PHASE_POINTER_ARMED);
    assign is_open = is_armed || (phase == CONTROL_PHASE_UNARMED);
    assign to_host = setup_request_type[7];
    assign is_ours = !(|transfer_endpoint);
    assign is_setup = transfer_kind == TOKEN_KIND_SETUP;
    assign is_data = !is_setup && has_data && ((transfer_kind == TOKEN_KIND_IN) == to_host);
    // With no data stage, the status stage is an IN.
    assign is_status = !is_setup && !is_data && (has_data || (transfer_kind == TOKEN_KIND_IN));
    assign firmware_may_arm = bus_write && is_open && !by_hardware;
    // With SDPAUTO clear, EP0BCL of a read only gives the pointer its length.
    assign arms_buffer = firmware_may_arm && (bus_address == REG_EP0BCL) && (sdpauto || !to_host);
    assign arms_pointer = firmware_may_arm && (bus_address == REG_SUDPTRL) && to_host;
    assign arms_hardware = is_decoding && decoded_by_hardware;
    assign arms = arms_buffer || arms_pointer || arms_hardware;
    assign data_done = transfer_complete && is_ours && is_data;
    assign status_done = transfer_complete && is_ours && is_status;

    always @* begin
        case (bus_address)
            REG_EP0CS: answer = {hsnak, 5'd0, busy, stall};
            REG_EP0BCL: answer = ep0bcl;
            REG_SUDPTRCTL: answer = {7'd0, sdpauto};
            default: answer = 8'd0;
        endcase
    end

    always @* begin
        offer_stalled = stall;
        if (by_hardware) offer_stalled = decoded_refused;
        if (is_setup) offer_stalled = 1'b0;
    end

    always @* begin
        offer_ready = 1'b0;
        if (is_setup) offer_ready = 1'b1;
        else if (is_data) offer_ready = is_armed && stage_ready;
        else if (is_status) offer_ready = is_open && (by_hardware || !hsnak);
    end

    always @* begin
        offer_last = 1'b0;
        if (!is_setup) begin
            if (is_data) offer_last = phase == CONTROL_PHASE_BUFFER_ARMED;
        end
    end

    always @* begin
        offer_toggle = 1'b1;
        if (is_setup) offer_toggle = 1'b0;
        else if (is_data) offer_toggle = toggle;
    end

    always @* begin
        offer_space = SPACE_NOWHERE;
        if (!is_setup) begin
            if (is_data) offer_space = stage_space;
        end
    end

    // Room for a repeat of the last packet, too.
    always @* begin
        offer_length = 11'd0;
        if (is_setup) offer_length = 11'd8;
        else if (is_data) begin
            offer_length = {4'd0, stage_size};
            if (!to_host && (phase != CONTROL_PHASE_POINTER_ARMED)) offer_length = 11'h40;
        end
    end

    always @* begin
        if (is_decoding) stage_source_space = decoded_space;
        else if (bus_address == REG_SUDPTRL) stage_source_space = SPACE_RAM;
        else stage_source_space = SPACE_INTERNAL;
    end

    always @* begin
        if (is_decoding) stage_source_address = decoded_address;
        else if (bus_address == REG_SUDPTRL) stage_source_address = {sudptrh, bus_data & 8'hFE};
        else stage_source_address = REG_EP0BUF;
    end

    always @* begin
        if (is_decoding) stage_source_counted = 1'b0;
        else if (bus_address == REG_SUDPTRL) stage_source_counted = !sdpauto;
        else stage_source_counted = 1'b1;
    end

    always @* begin
        stage_source_length = {ep0bch, ep0bcl};
        if (!is_decoding) begin
            if (!(bus_address == REG_SUDPTRL)) stage_source_length = {8'd0, bus_data};
        end
    end

    always @* begin
        stage_source_extent = decoded_extent;
        if (!is_decoding) begin
            if (bus_address == REG_SUDPTRL) begin
                if (decoded_space != SPACE_INTERNAL) stage_source_extent = EXTENT_UNLIMITED;
            end
        end
    end

    always @(posedge clock) begin
        happened_setup_token <= transfer_begin && is_ours && is_setup;
        happened_received <= transfer_complete && is_setup;
        happened_for_firmware <= is_decoding && !decoded_by_hardware;
        happened_sent <= data_done && busy && to_host;
        happened_stored <= data_done && busy && !to_host;
        happened_finished <= status_done && !has_finished;
        if (happened_received) begin
            decoded_by_hardware <= plan_by_hardware;
            decoded_refused <= plan_refused;
            decoded_space <= plan_space;
            decoded_address <= plan_address;
            decoded_extent <= plan_extent;
            phase <= CONTROL_PHASE_DECODING;
        end
        if (is_decoding) begin
            phase <= CONTROL_PHASE_UNARMED;
            by_hardware <= decoded_by_hardware;
            has_data <= (|setup_length_high) || (|setup_length_low);
            toggle <= 1'b1;
            has_finished <= 1'b0;
        end
        if (data_done) begin
            toggle <= !toggle;
            if ((phase == CONTROL_PHASE_BUFFER_ARMED) || stage_is_last) phase <= CONTROL_PHASE_UNARMED;
            if (busy && !to_host) ep0bcl <= transfer_count[7:0];
        end
        if (status_done) begin
            has_finished <= 1'b1;
            if (to_host) phase <= CONTROL_PHASE_UNARMED;
        end
        if (arms_buffer) phase <= CONTROL_PHASE_BUFFER_ARMED;
        else if (arms) phase <= CONTROL_PHASE_POINTER_ARMED;
        // A new SETUP ends whatever came before it, even a stall (USB 2.0, 8.5.3.4).
        if (bus_write) begin
            case (bus_address)
                REG_EP0CS: begin
                    stall <= bus_data[REG_EP0CS_STALL];
                    if (bus_data[REG_EP0CS_HSNAK]) hsnak <= 1'b0;
                end
                REG_EP0BCH: ep0bch <= bus_data;
                REG_EP0BCL: ep0bcl <= bus_data;
                REG_SUDPTRH: sudptrh <= bus_data;
                REG_SUDPTRCTL: sdpauto <= bus_data[REG_SUDPTRCTL_SDPAUTO];
                default: ;
            endcase
        end
        if (happened_setup_token || status_reset || status_disconnect) begin
            hsnak <= 1'b1;
            stall <= 1'b0;
            phase <= CONTROL_PHASE_IDLE;
            by_hardware <= 1'b0;
            has_data <= 1'b0;
        end
        if (cpu_reset) sdpauto <= 1'b1;
        if (reset) begin
            ep0bch <= 8'd0;
            ep0bcl <= 8'd0;
            sudptrh <= 8'd0;
        end
    end

    softfx2_data_stage u_stage (
        .clock(clock),
        .open(is_decoding),
        .requested({setup_length_high, setup_length_low}),
        .start(arms),
        .source_space(stage_source_space),
        .source_address(stage_source_address),
        .source_counted(stage_source_counted),
        .source_length(stage_source_length),
        .source_extent(stage_source_extent),
        .advance(data_done),
        .transfer_kind(transfer_kind),
        .transfer_endpoint(transfer_endpoint),
        .transfer_begin(transfer_begin),
        .transfer_read(transfer_read),
        .transfer_write(transfer_write),
        .transfer_data(transfer_data),
        .transfer_space(transfer_space),
        .transfer_address(transfer_address),
        .transfer_count(transfer_count),
        .transfer_complete(transfer_complete),
        .transfer_refused(transfer_refused),
        .ready(stage_ready),
        .space(stage_space),
        .address(stage_address),
        .size(stage_size),
        .is_last(stage_is_last),
        .probe_read(stage_probe_read),
        .probe_write(stage_probe_write),
        .probe_privileged(stage_probe_privileged),
        .probe_address(stage_probe_address),
        .probe_data(stage_probe_data),
        .probed(probed)
    );
endmodule

// The setup data pointer, which also serves EP0BUF and the hardware's own requests (TRM 8.7).
//
// Every packet but the last has 64 bytes, so both lengths count down in their upper bits alone,
// and a packet's size needs no wide comparison.
module softfx2_data_stage (
    // The core clock.
    input  wire clock,
    // A transfer begins, of `requested` bytes at most.
    input  wire open,
    // wLength.
    input  wire [15:0] requested,
    // Serve packets from `source`.
    input  wire start,
    // Taken with `start`.
    input  wire [1:0] source_space,
    input  wire [15:0] source_address,
    input  wire source_counted,
    input  wire [15:0] source_length,
    input  wire [2:0] source_extent,
    // The packet has been delivered.
    input  wire advance,
    // The transaction in progress.
    input  wire [1:0] transfer_kind,
    input  wire [3:0] transfer_endpoint,
    input  wire transfer_begin,
    input  wire transfer_read,
    input  wire transfer_write,
    input  wire [7:0] transfer_data,
    input  wire [1:0] transfer_space,
    input  wire [15:0] transfer_address,
    input  wire [10:0] transfer_count,
    input  wire transfer_complete,
    input  wire transfer_refused,
    // The next three are valid. Low from the clock after `start` or `advance`.
    output wire ready,
    // Where the next packet's bytes are.
    output wire [1:0] space,
    // Its first byte.
    output wire [15:0] address,
    // Its length, up to 64.
    output wire [6:0] size,
    // This packet is short, or is the last that the host asked for.
    output wire is_last,
    // Reads a descriptor's length, in a clock that the transaction leaves free.
    output wire probe_read,
    output wire probe_write,
    // Reach all of 0xE000-0xE7FF, not only scratch RAM. Never for an address from outside.
    output wire probe_privileged,
    output wire [15:0] probe_address,
    output wire [7:0] probe_data,
    // That byte, in the clock after.
    input  wire [7:0] probed
);
    localparam [2:0] EXTENT_LENGTH = 3'd3;
    localparam [2:0] EXTENT_ONE_BYTE = 3'd1;
    localparam [2:0] EXTENT_TOTAL_LENGTH = 3'd4;
    localparam [2:0] EXTENT_TWO_BYTES = 3'd2;
    localparam [1:0] PROBE_DONE = 2'd0;
    localparam [1:0] PROBE_LENGTH = 2'd1;
    localparam [1:0] PROBE_TOTAL_HIGH = 2'd3;
    localparam [1:0] PROBE_TOTAL_LOW = 2'd2;
    localparam [1:0] SPACE_INTERNAL = 2'd2;

    reg  [1:0] place = 2'd0;
    reg  [15:0] pointer = 16'd0;
    // What is left of wLength.
    reg  [15:0] wanted = 16'd0;
    // What is left of the source.
    reg  [15:0] held = 16'd0;
    reg  [6:0] packet = 7'd0;
    reg  sized = 1'b0;
    reg  [1:0] probing = 2'd0;
    reg  [15:0] probe_address_2 = 16'd0;
    // A probe's address, access and answer take a clock each.
    reg  [1:0] probe_step = 2'd0;

    reg  [6:0] wanted_now;
    reg  [6:0] held_now;
    reg  [15:0] probe_offset;

    assign ready = sized;
    assign space = place;
    assign address = pointer;
    assign size = packet;
    assign is_last = !packet[6] || (wanted == 16'h40);
    assign probe_read = (probe_step == 2'd1) && !transfer_read && !transfer_write;
    assign probe_write = 1'b0;
    assign probe_privileged = place == SPACE_INTERNAL;
    assign probe_address = probe_address_2;
    assign probe_data = 8'd0;

    always @* begin
        wanted_now = wanted[6:0];
        if (|wanted[15:6]) wanted_now = 7'h40;
    end

    always @* begin
        held_now = held[6:0];
        if (|held[15:6]) held_now = 7'h40;
    end

    always @* begin
        case (probing)
            PROBE_TOTAL_LOW: probe_offset = 16'd2;
            PROBE_TOTAL_HIGH: probe_offset = 16'd3;
            default: probe_offset = 16'd0;
        endcase
    end

    always @(posedge clock) begin
        packet <= held_now;
        if (wanted_now < held_now) packet <= wanted_now;
        sized <= (probing == PROBE_DONE) && !start && !advance;
        if (probing != PROBE_DONE) begin
            probe_address_2 <= pointer + probe_offset;
            if ((probe_step == 2'd0) || probe_read) probe_step <= probe_step + 2'd1;
        end
        if (probe_step == 2'd2) begin
            probe_step <= 2'd0;
            probing <= PROBE_DONE;
            held <= {8'd0, probed};
            case (probing)
                PROBE_TOTAL_LOW: probing <= PROBE_TOTAL_HIGH;
                PROBE_TOTAL_HIGH: held <= {probed, 8'd0} | (held & 16'hFF);
                default: ;
            endcase
        end
        // Nothing moves until now, so a packet that is sent again has the same bytes.
        if (advance) begin
            pointer <= transfer_address;
            if (transfer_count[6] && wanted_now[6]) begin
                wanted <= wanted - 16'h40;
                held <= held - 16'h40;
            end
        end
        if (open) wanted <= requested;
        if (start) begin
            place <= source_space;
            pointer <= source_address;
            probing <= PROBE_DONE;
            probe_step <= 2'd0;
            held <= source_length;
            if (!source_counted) begin
                case (source_extent)
                    EXTENT_ONE_BYTE: held <= 16'd1;
                    EXTENT_TWO_BYTES: held <= 16'd2;
                    EXTENT_LENGTH: probing <= PROBE_LENGTH;
                    EXTENT_TOTAL_LENGTH: probing <= PROBE_TOTAL_LOW;
                    default: held <= 16'hFFFF;
                endcase
            end
        end
    end
endmodule

// Decodes each request, and carries out those that are not firmware's (TRM 3.7, 3.8).
module softfx2_hardware_requests (
    // The core clock.
    input  wire clock,
    // RESET#.
    input  wire reset,
    // The state of the bus.
    input  wire bus_online,
    input  wire bus_high_speed,
    input  wire bus_suspended,
    input  wire bus_active,
    input  wire bus_reset,
    input  wire bus_disconnect,
    input  wire bus_suspend,
    input  wire bus_granted,
    // USBCS.RENUM.
    input  wire renum,
    // The boot loader has found IDs.
    input  wire eeprom_ids,
    // The latest SETUP packet.
    input  wire [7:0] setup_request_type,
    input  wire [7:0] setup_request,
    input  wire [7:0] setup_value_low,
    input  wire [7:0] setup_value_high,
    input  wire [7:0] setup_index_low,
    input  wire [7:0] setup_index_high,
    input  wire [7:0] setup_length_low,
    input  wire [7:0] setup_length_high,
    // The transaction in progress.
    input  wire [1:0] transfer_kind,
    input  wire [3:0] transfer_endpoint,
    input  wire transfer_begin,
    input  wire transfer_read,
    input  wire transfer_write,
    input  wire [7:0] transfer_data,
    input  wire [1:0] transfer_space,
    input  wire [15:0] transfer_address,
    input  wire [10:0] transfer_count,
    input  wire transfer_complete,
    input  wire transfer_refused,
    // Follows `setup` combinationally.
    // Without this, only `extent` matters: it is for the setup data pointer.
    output wire plan_by_hardware,
    output reg  plan_refused,
    output reg  [1:0] plan_space,
    output reg  [15:0] plan_address,
    output reg  [2:0] plan_extent,
    // The byte that was fetched in the previous clock from `Space::Nowhere`.
    output wire [7:0] reply,
    // A SETUP token has ended the previous transfer.
    input  wire abandoned,
    // `setup` has arrived intact.
    input  wire received,
    // The status stage is over.
    input  wire finished,
    // FNADDR.
    output wire [6:0] address,
    // The test mode, which only RESET# ends.
    output wire [2:0] test,
    // The endpoints that are stalled.
    input  wire [5:0] stalls,
    // From flip-flops.
    output wire [5:0] orders_stall,
    output wire [5:0] orders_unstall,
    output wire [5:0] orders_clear_toggle,
    // CPUCS, which the host can read.
    input  wire [7:0] cpucs,
    // One clock: the host has written 1 to CPUCS.
    output wire halt_cpu,
    // One clock: it has written 0, and that transfer is over.
    output wire run_cpu
);
    localparam [7:0] DESCRIPTOR_CONFIGURATION = 8'd2;
    localparam [7:0] DESCRIPTOR_DEVICE = 8'd1;
    localparam [7:0] DESCRIPTOR_OTHER_SPEED = 8'd7;
    localparam [7:0] DESCRIPTOR_QUALIFIER = 8'd6;
    localparam [2:0] EXTENT_LENGTH = 3'd3;
    localparam [2:0] EXTENT_ONE_BYTE = 3'd1;
    localparam [2:0] EXTENT_TOTAL_LENGTH = 3'd4;
    localparam [2:0] EXTENT_TWO_BYTES = 3'd2;
    localparam [2:0] EXTENT_UNLIMITED = 3'd0;
    localparam [15:0] FEATURE_ENDPOINT_HALT = 16'd0;
    localparam [15:0] FEATURE_TEST_MODE = 16'd2;
    localparam [15:0] REG_CPUCS = 16'hE600;
    localparam REG_CPUCS_RES8051 = 0;
    localparam [7:0] REQUEST_CLEAR_FEATURE = 8'd1;
    localparam [7:0] REQUEST_FIRMWARE_LOAD = 8'hA0;
    localparam [7:0] REQUEST_GET_CONFIGURATION = 8'd8;
    localparam [7:0] REQUEST_GET_DESCRIPTOR = 8'd6;
    localparam [7:0] REQUEST_GET_INTERFACE = 8'hA;
    localparam [7:0] REQUEST_GET_STATUS = 8'd0;
    localparam [7:0] REQUEST_SET_ADDRESS = 8'd5;
    localparam [7:0] REQUEST_SET_CONFIGURATION = 8'd9;
    localparam [7:0] REQUEST_SET_FEATURE = 8'd3;
    localparam [7:0] REQUEST_SET_INTERFACE = 8'hB;
    localparam [1:0] SPACE_INTERNAL = 2'd2;
    localparam [1:0] SPACE_NOWHERE = 2'd0;
    localparam [1:0] SPACE_RAM = 2'd1;
    localparam [15:0] TABLE_DEVICE = 16'hE2C0;
    localparam [15:0] TABLE_EEPROM_DEVICE = 16'hE2E0;
    localparam [15:0] TABLE_FULL_SPEED_CONFIGURATION = 16'hE300;
    localparam [15:0] TABLE_FULL_SPEED_OTHER = 16'hE540;
    localparam [15:0] TABLE_HIGH_SPEED_CONFIGURATION = 16'hE200;
    localparam [15:0] TABLE_HIGH_SPEED_OTHER = 16'hE480;
    localparam [15:0] TABLE_QUALIFIER = 16'hE3C0;
    localparam [2:0] TEST_MODE_J = 3'd1;
    localparam [2:0] TEST_MODE_K = 3'd2;
    localparam [2:0] TEST_MODE_OFF = 3'd0;
    localparam [2:0] TEST_MODE_PACKET = 3'd4;
    localparam [2:0] TEST_MODE_SE0_NAK = 3'd3;

    reg  [6:0] function_address = 7'd0;
    reg  [7:0] configuration = 8'd0;
    reg  [1:0] setting = 2'd0;
    reg  [2:0] test_mode = 3'd0;
    reg  [7:0] first_byte = 8'd0;
    reg  [7:0] fetched = 8'd0;
    reg  [5:0] issued_stall = 6'd0;
    reg  [5:0] issued_unstall = 6'd0;
    reg  [5:0] issued_clear_toggle = 6'd0;
    // The packet that is arriving writes CPUCS, and this is its bit 0.
    reg  writes_cpucs = 1'b0;
    reg  cpucs_bit = 1'b0;
    // Firmware may disconnect at once, so the CPU starts only after the status stage.
    reg  start_pending = 1'b0;

    wire [15:0] value;
    wire is_standard;
    wire is_load;
    wire is_set_address;
    wire by_default_device;
    // The endpoint that the request is addressed to, if any.
    reg  [5:0] endpoint;

    wire [5:0] target_selected;

    assign plan_by_hardware = by_default_device || is_load || is_set_address;
    assign reply = fetched;
    assign address = function_address;
    assign test = test_mode;
    assign orders_stall = issued_stall;
    assign orders_unstall = issued_unstall;
    assign orders_clear_toggle = issued_clear_toggle;
    // A damaged packet must not stop the CPU, so the write counts only once it is complete.
    assign halt_cpu = transfer_complete && writes_cpucs && cpucs_bit;
    assign run_cpu = start_pending && (finished || abandoned || bus_reset);
    assign value = {setup_value_high, setup_value_low};
    assign is_standard = setup_request_type[6:5] == 2'd0;
    assign is_load = (setup_request_type[6:5] == 2'd2) && (setup_request == REQUEST_FIRMWARE_LOAD);
    assign is_set_address = !(|setup_request_type) && (setup_request == REQUEST_SET_ADDRESS);
    assign by_default_device = is_standard && !renum;

    // The tables are not the host's to write.
    always @* begin
        plan_refused = 1'b0;
        if (!is_load) begin
            if (is_standard) begin
                case (setup_request)
                    REQUEST_GET_STATUS: ;
                    REQUEST_GET_CONFIGURATION: ;
                    REQUEST_GET_INTERFACE: ;
                    REQUEST_GET_DESCRIPTOR: begin
                        plan_refused = !setup_request_type[7];
                        case (setup_value_high)
                            DESCRIPTOR_DEVICE: ;
                            DESCRIPTOR_QUALIFIER: ;
                            DESCRIPTOR_CONFIGURATION: ;
                            DESCRIPTOR_OTHER_SPEED: ;
                            default: plan_refused = 1'b1;
                        endcase
                    end
                    REQUEST_CLEAR_FEATURE: ;
                    REQUEST_SET_FEATURE: ;
                    REQUEST_SET_ADDRESS: ;
                    REQUEST_SET_CONFIGURATION: ;
                    REQUEST_SET_INTERFACE: ;
                    default: plan_refused = 1'b1;
                endcase
            end
        end
    end

    always @* begin
        plan_space = SPACE_NOWHERE;
        if (is_load) begin
            plan_space = SPACE_RAM;
            if (setup_request_type[7]) begin
                if ((value & 16'hFFFE) == REG_CPUCS) plan_space = SPACE_NOWHERE;
            end
        end else if (is_standard) begin
            case (setup_request)
                REQUEST_GET_DESCRIPTOR: plan_space = SPACE_INTERNAL;
                default: ;
            endcase
        end
    end

    always @* begin
        plan_address = TABLE_DEVICE;
        if (is_load) begin
            plan_address = value;
            if (setup_request_type[7]) plan_address = value & 16'hFFFE;
        end else if (is_standard) begin
            case (setup_request)
                REQUEST_GET_DESCRIPTOR: begin
                    case (setup_value_high)
                        DESCRIPTOR_DEVICE: begin
                            if (eeprom_ids) plan_address = TABLE_EEPROM_DEVICE;
                        end
                        DESCRIPTOR_QUALIFIER: plan_address = TABLE_QUALIFIER;
                        DESCRIPTOR_CONFIGURATION: begin
                            plan_address = TABLE_FULL_SPEED_CONFIGURATION;
                            if (bus_high_speed) plan_address = TABLE_HIGH_SPEED_CONFIGURATION;
                        end
                        DESCRIPTOR_OTHER_SPEED: begin
                            plan_address = TABLE_HIGH_SPEED_OTHER;
                            if (bus_high_speed) plan_address = TABLE_FULL_SPEED_OTHER;
                        end
                        default: ;
                    endcase
                end
                default: ;
            endcase
        end
    end

    always @* begin
        plan_extent = EXTENT_UNLIMITED;
        if (!is_load) begin
            if (is_standard) begin
                case (setup_request)
                    REQUEST_GET_STATUS: plan_extent = EXTENT_TWO_BYTES;
                    REQUEST_GET_CONFIGURATION: plan_extent = EXTENT_ONE_BYTE;
                    REQUEST_GET_INTERFACE: plan_extent = EXTENT_ONE_BYTE;
                    REQUEST_GET_DESCRIPTOR: begin
                        plan_extent = EXTENT_LENGTH;
                        case (setup_value_high)
                            DESCRIPTOR_CONFIGURATION: plan_extent = EXTENT_TOTAL_LENGTH;
                            DESCRIPTOR_OTHER_SPEED: plan_extent = EXTENT_TOTAL_LENGTH;
                            default: ;
                        endcase
                    end
                    default: ;
                endcase
            end
        end
    end

    always @* begin
        endpoint = 6'd0;
        if (setup_request_type[4:0] == 5'd2) endpoint = target_selected;
    end

    always @(posedge clock) begin
        // These act at once: the host takes them as done even if we miss its last ACK.
        issued_stall <= 6'd0;
        // Either request ends every halt (USB 2.0, 9.4.5).
        issued_unstall <= 6'd0;
        issued_clear_toggle <= 6'd0;
        if (received) first_byte <= cpucs;
        if (received && by_default_device) begin
            case (setup_request)
                REQUEST_GET_STATUS: first_byte <= {7'd0, |(stalls & endpoint)};
                REQUEST_GET_CONFIGURATION: first_byte <= configuration;
                REQUEST_GET_INTERFACE: first_byte <= {6'd0, setting};
                REQUEST_CLEAR_FEATURE: begin
                    if (value == FEATURE_ENDPOINT_HALT) begin
                        issued_unstall <= endpoint;
                        issued_clear_toggle <= endpoint;
                    end
                end
                REQUEST_SET_FEATURE: begin
                    if (value == FEATURE_ENDPOINT_HALT) issued_stall <= endpoint;
                end
                REQUEST_SET_CONFIGURATION: begin
                    configuration <= setup_value_low;
                    setting <= 2'd0;
                    issued_unstall <= 6'h3F;
                    issued_clear_toggle <= 6'h3F;
                end
                REQUEST_SET_INTERFACE: begin
                    setting <= setup_value_low[1:0];
                    issued_unstall <= 6'h3F;
                    issued_clear_toggle <= 6'h3F;
                end
                default: ;
            endcase
        end
        fetched <= 8'd0;
        if (!(|transfer_count)) fetched <= first_byte;
        // The status stage still uses the old address (USB 2.0, 9.4.6).
        if (finished && is_set_address) function_address <= setup_value_low[6:0];
        if (finished && !(|setup_request_type) && (setup_request == REQUEST_SET_FEATURE)
                && (value == FEATURE_TEST_MODE)) begin
            case (setup_index_high)
                8'd1: test_mode <= TEST_MODE_J;
                8'd2: test_mode <= TEST_MODE_K;
                8'd3: test_mode <= TEST_MODE_SE0_NAK;
                8'd4: test_mode <= TEST_MODE_PACKET;
                default: ;
            endcase
        end
        if (transfer_begin) writes_cpucs <= 1'b0;
        if (transfer_write && (transfer_space == SPACE_RAM) && (transfer_address == REG_CPUCS)) begin
            writes_cpucs <= 1'b1;
            cpucs_bit <= transfer_data[REG_CPUCS_RES8051];
        end
        if (transfer_complete && writes_cpucs) start_pending <= !cpucs_bit;
        if (run_cpu || reset) start_pending <= 1'b0;
        if (bus_reset || bus_disconnect) begin
            function_address <= 7'd0;
            configuration <= 8'd0;
            setting <= 2'd0;
        end
        if (reset) test_mode <= TEST_MODE_OFF;
    end

    softfx2_endpoint_select u_target (
        .number(setup_index_low[3:0]),
        .is_in(setup_index_low[7]),
        .selected(target_selected)
    );
endmodule

// Names one of the endpoints other than EP0 as a set, which is empty if there is no such endpoint
// (TRM 8.2).
module softfx2_endpoint_select (
    // 0 to 15.
    input  wire [3:0] number,
    // Matters only for EP1.
    input  wire is_in,
    // In the order of `member`, combinationally.
    output wire [5:0] selected
);
    assign selected = {number == 4'd8, number == 4'd6, number == 4'd4, number == 4'd2, (number == 4'd1)
            && !is_in, (number == 4'd1) && is_in};
endmodule

// Collects each SETUP packet (TRM 15.11.21).
//
// SETUPDAT has two banks, which swap when a packet has proved intact, so firmware never sees a
// damaged one.
module softfx2_setup_register (
    // The core clock.
    input  wire clock,
    // The transaction in progress.
    input  wire [1:0] transfer_kind,
    input  wire [3:0] transfer_endpoint,
    input  wire transfer_begin,
    input  wire transfer_read,
    input  wire transfer_write,
    input  wire [7:0] transfer_data,
    input  wire [1:0] transfer_space,
    input  wire [15:0] transfer_address,
    input  wire [10:0] transfer_count,
    input  wire transfer_complete,
    input  wire transfer_refused,
    // The latest, whether or not it has proved intact.
    output wire [7:0] setup_request_type,
    output wire [7:0] setup_request,
    output wire [7:0] setup_value_low,
    output wire [7:0] setup_value_high,
    output wire [7:0] setup_index_low,
    output wire [7:0] setup_index_high,
    output wire [7:0] setup_length_low,
    output wire [7:0] setup_length_high,
    // The CPU's MOVX accesses to registers.
    input  wire [15:0] bus_address,
    input  wire [7:0] bus_data,
    input  wire bus_write,
    input  wire bus_read,
    // The addressed register if it is live and is one of these, or else zero.
    output reg  [7:0] answer
);
    localparam [15:0] REG_SETUPDAT = 16'hE6B8;
    localparam [1:0] TOKEN_KIND_SETUP = 2'd2;

    reg  [7:0] bytes_request_type = 8'd0;
    reg  [7:0] bytes_request = 8'd0;
    reg  [7:0] bytes_value_low = 8'd0;
    reg  [7:0] bytes_value_high = 8'd0;
    reg  [7:0] bytes_index_low = 8'd0;
    reg  [7:0] bytes_index_high = 8'd0;
    reg  [7:0] bytes_length_low = 8'd0;
    reg  [7:0] bytes_length_high = 8'd0;
    reg  visible_bank = 1'b0;

    wire arrives;

    wire [7:0] setupdat_read_data;

    assign setup_request_type = bytes_request_type;
    assign setup_request = bytes_request;
    assign setup_value_low = bytes_value_low;
    assign setup_value_high = bytes_value_high;
    assign setup_index_low = bytes_index_low;
    assign setup_index_high = bytes_index_high;
    assign setup_length_low = bytes_length_low;
    assign setup_length_high = bytes_length_high;
    assign arrives = (transfer_kind == TOKEN_KIND_SETUP) && transfer_write;

    always @* begin
        answer = 8'd0;
        if ((bus_address & 16'hFFF8) == REG_SETUPDAT) answer = setupdat_read_data;
    end

    always @(posedge clock) begin
        if (arrives) begin
            bytes_request_type <= bytes_request;
            bytes_request <= bytes_value_low;
            bytes_value_low <= bytes_value_high;
            bytes_value_high <= bytes_index_low;
            bytes_index_low <= bytes_index_high;
            bytes_index_high <= bytes_length_low;
            bytes_length_low <= bytes_length_high;
            bytes_length_high <= transfer_data;
        end
        if ((transfer_kind == TOKEN_KIND_SETUP) && transfer_complete) visible_bank <= !visible_bank;
    end

    softfx2_lut_ram u_setupdat (
        .clock(clock),
        .write(arrives),
        .write_address({!visible_bank, transfer_count[2:0]}),
        .write_data(transfer_data),
        .read_address({visible_bank, bus_address[2:0]}),
        .read_data(setupdat_read_data)
    );
endmodule

// Everything about USB that does not depend on which endpoint is addressed (TRM 1.10).
//
// From the clock in which the PHY ends the host's packet, there is one clock each for the input
// register, the receiver's verdict, the endpoint's offer, the answer and the request to the link.
module softfx2_sie (
    // The core clock.
    input  wire clock,
    // RESET#.
    input  wire reset,
    input  wire [7:0] ulpi_data_in,
    output wire [7:0] ulpi_data_out,
    output wire ulpi_data_oe,
    input  wire ulpi_dir,
    input  wire ulpi_nxt,
    output wire ulpi_stp,
    input  wire [5:0] ulpi_setup_address,
    input  wire [7:0] ulpi_setup_value,
    // Turn the pull-up on.
    input  wire connect,
    // Stay at full speed.
    input  wire no_chirp,
    // USBCS.SIGRSUME.
    input  wire signal_resume,
    // The test mode that the host has selected.
    input  wire [2:0] test,
    // FNADDR.
    input  wire [6:0] address,
    // From flip-flops.
    // Packets may be answered.
    output wire status_online,
    // USBCS.HSM, which a suspend keeps.
    output wire status_high_speed,
    output wire status_suspended,
    // The line is not idle.
    output wire status_active,
    // One clock at the onset of a bus reset.
    output wire status_reset,
    // One clock as the pull-up goes, and all through RESET#.
    output wire status_disconnect,
    // One clock as a suspend begins.
    output wire status_suspend,
    // One clock as high speed is granted.
    output wire status_granted,
    // What has been received.
    // A packet of any kind has ended. At most one of the next five comes with this.
    output wire packet_ended,
    // It was a token for our address.
    output wire packet_token,
    output wire packet_sof,
    output wire packet_ack,
    // It was an intact data packet.
    output wire packet_data_ended,
    // It had a bad PID, CRC or length, or the PHY reported an error.
    output wire packet_damaged,
    // `byte` is the next byte of a data packet's payload.
    output wire packet_payload,
    output wire [7:0] packet_byte,
    // Valid from two clocks before the first `payload` until `ended`.
    output wire [3:0] packet_pid,
    // Valid with `sof`.
    output wire [10:0] packet_frame,
    // Of the latest token for our address.
    output wire [1:0] packet_kind,
    output wire [3:0] packet_endpoint,
    // Taken with `transfer.begin`.
    input  wire offer_exists,
    input  wire offer_isochronous,
    input  wire offer_stalled,
    input  wire offer_ready,
    input  wire offer_last,
    input  wire offer_toggle,
    input  wire [1:0] offer_space,
    input  wire [15:0] offer_address,
    input  wire [10:0] offer_length,
    // The transaction in progress, for the endpoints.
    // The token. Valid from `begin` until `complete`.
    output wire [1:0] transfer_kind,
    output wire [3:0] transfer_endpoint,
    output wire transfer_begin,
    // Fetch the byte at `address` for the next clock.
    output wire transfer_read,
    // Store `data` at `address`. The packet may yet turn out damaged or be sent again.
    output wire transfer_write,
    output wire [7:0] transfer_data,
    output wire [1:0] transfer_space,
    // Steps with each byte.
    output wire [15:0] transfer_address,
    // The bytes so far.
    output wire [10:0] transfer_count,
    // The packet has been delivered, for the first and only time.
    output wire transfer_complete,
    // We have answered NAK.
    output wire transfer_refused,
    // Taken in the clock after `transfer.read`.
    input  wire [7:0] byte_,
    // Taken in the clock after `transfer.begin`.
    input  wire [3:0] isochronous_pid,
    // An isochronous packet is being sent, or has arrived intact.
    output wire isochronous,
    // With `isochronous`: there was no buffer for it.
    output wire starved,
    // A packet was damaged, or ours was not acknowledged.
    output wire error
);
    localparam [2:0] TEST_MODE_SE0_NAK = 3'd3;

    wire [7:0] link_pins_data_out;
    wire link_pins_data_oe;
    wire link_pins_stp;
    wire link_settled;
    wire link_lacks_vbus;
    wire link_received_active;
    wire link_received_valid;
    wire link_received_error;
    wire [7:0] link_received_data;
    wire [1:0] link_received_line;
    reg  link_transmit_request;
    reg  [3:0] link_transmit_pid;
    reg  link_transmit_more;
    reg  [7:0] link_transmit_data;
    wire link_taken;
    wire link_done;
    wire bus_state_status_online;
    wire bus_state_status_high_speed;
    wire bus_state_status_suspended;
    wire bus_state_status_active;
    wire bus_state_status_reset;
    wire bus_state_status_disconnect;
    wire bus_state_status_suspend;
    wire bus_state_status_granted;
    wire bus_state_phy_enable;
    wire [2:0] bus_state_mode;
    wire bus_state_transmit_request;
    wire [3:0] bus_state_transmit_pid;
    wire bus_state_transmit_more;
    wire [7:0] bus_state_transmit_data;
    wire receiver_packet_ended;
    wire receiver_packet_token;
    wire receiver_packet_sof;
    wire receiver_packet_ack;
    wire receiver_packet_data_ended;
    wire receiver_packet_damaged;
    wire receiver_packet_payload;
    wire [7:0] receiver_packet_byte;
    wire [3:0] receiver_packet_pid;
    wire [10:0] receiver_packet_frame;
    wire [1:0] receiver_packet_kind;
    wire [3:0] receiver_packet_endpoint;
    wire transmitter_busy;
    wire transmitter_fetch;
    wire transmitter_transmit_request;
    wire [3:0] transmitter_transmit_pid;
    wire transmitter_transmit_more;
    wire [7:0] transmitter_transmit_data;
    wire gap_timer_clear_to_send;
    wire gap_timer_timed_out;
    wire [1:0] transaction_transfer_kind;
    wire [3:0] transaction_transfer_endpoint;
    wire transaction_transfer_begin;
    wire transaction_transfer_read;
    wire transaction_transfer_write;
    wire [7:0] transaction_transfer_data;
    wire [1:0] transaction_transfer_space;
    wire [15:0] transaction_transfer_address;
    wire [10:0] transaction_transfer_count;
    wire transaction_transfer_complete;
    wire transaction_transfer_refused;
    wire transaction_isochronous;
    wire transaction_starved;
    wire transaction_unacknowledged;
    wire transaction_send;
    wire [3:0] transaction_send_pid;
    wire transaction_available;

    assign ulpi_data_out = link_pins_data_out;
    assign ulpi_data_oe = link_pins_data_oe;
    assign ulpi_stp = link_pins_stp;
    assign status_online = bus_state_status_online;
    assign status_high_speed = bus_state_status_high_speed;
    assign status_suspended = bus_state_status_suspended;
    assign status_active = bus_state_status_active;
    assign status_reset = bus_state_status_reset;
    assign status_disconnect = bus_state_status_disconnect;
    assign status_suspend = bus_state_status_suspend;
    assign status_granted = bus_state_status_granted;
    assign packet_ended = receiver_packet_ended;
    assign packet_token = receiver_packet_token;
    assign packet_sof = receiver_packet_sof;
    assign packet_ack = receiver_packet_ack;
    assign packet_data_ended = receiver_packet_data_ended;
    assign packet_damaged = receiver_packet_damaged;
    assign packet_payload = receiver_packet_payload;
    assign packet_byte = receiver_packet_byte;
    assign packet_pid = receiver_packet_pid;
    assign packet_frame = receiver_packet_frame;
    assign packet_kind = receiver_packet_kind;
    assign packet_endpoint = receiver_packet_endpoint;
    assign transfer_kind = transaction_transfer_kind;
    assign transfer_endpoint = transaction_transfer_endpoint;
    assign transfer_begin = transaction_transfer_begin;
    assign transfer_read = transaction_transfer_read;
    assign transfer_write = transaction_transfer_write;
    assign transfer_data = transaction_transfer_data;
    assign transfer_space = transaction_transfer_space;
    assign transfer_address = transaction_transfer_address;
    assign transfer_count = transaction_transfer_count;
    assign transfer_complete = transaction_transfer_complete;
    assign transfer_refused = transaction_transfer_refused;
    assign isochronous = transaction_isochronous;
    assign starved = transaction_starved;
    assign error = packet_damaged || transaction_unacknowledged;

    always @* begin
        link_transmit_request = bus_state_transmit_request;
        if (transmitter_busy) link_transmit_request = transmitter_transmit_request;
    end

    always @* begin
        link_transmit_pid = bus_state_transmit_pid;
        if (transmitter_busy) link_transmit_pid = transmitter_transmit_pid;
    end

    always @* begin
        link_transmit_more = bus_state_transmit_more;
        if (transmitter_busy) link_transmit_more = transmitter_transmit_more;
    end

    always @* begin
        link_transmit_data = bus_state_transmit_data;
        if (transmitter_busy) link_transmit_data = transmitter_transmit_data;
    end

    softfx2_ulpi_link u_link (
        .clock(clock),
        .pins_data_in(ulpi_data_in),
        .pins_data_out(link_pins_data_out),
        .pins_data_oe(link_pins_data_oe),
        .pins_dir(ulpi_dir),
        .pins_nxt(ulpi_nxt),
        .pins_stp(link_pins_stp),
        .pins_setup_address(ulpi_setup_address),
        .pins_setup_value(ulpi_setup_value),
        .enable(bus_state_phy_enable),
        .mode(bus_state_mode),
        .settled(link_settled),
        .lacks_vbus(link_lacks_vbus),
        .received_active(link_received_active),
        .received_valid(link_received_valid),
        .received_error(link_received_error),
        .received_data(link_received_data),
        .received_line(link_received_line),
        .transmit_request(link_transmit_request),
        .transmit_pid(link_transmit_pid),
        .transmit_more(link_transmit_more),
        .transmit_data(link_transmit_data),
        .taken(link_taken),
        .done(link_done)
    );

    softfx2_bus_state #(
        .PHY_STARTUP(12'hE8C),
        .HIGH_SPEED_IDLE(12'h1AE),
        .LINE_SETTLE(12'h1F3),
        .FULL_SPEED_IDLE(12'h1AE),
        .CHIRP_DELAY(12'hA),
        .CHIRP(12'hE8C),
        .CHIRP_WAIT(12'hE8C)
    ) u_bus_state (
        .clock(clock),
        .reset(reset),
        .connect(connect && !link_lacks_vbus),
        .no_chirp(no_chirp),
        .signal_resume(signal_resume),
        .test(test),
        .status_online(bus_state_status_online),
        .status_high_speed(bus_state_status_high_speed),
        .status_suspended(bus_state_status_suspended),
        .status_active(bus_state_status_active),
        .status_reset(bus_state_status_reset),
        .status_disconnect(bus_state_status_disconnect),
        .status_suspend(bus_state_status_suspend),
        .status_granted(bus_state_status_granted),
        .received_active(link_received_active),
        .received_valid(link_received_valid),
        .received_error(link_received_error),
        .received_data(link_received_data),
        .received_line(link_received_line),
        .sent(link_done),
        .phy_enable(bus_state_phy_enable),
        .mode(bus_state_mode),
        .settled(link_settled),
        .transmit_request(bus_state_transmit_request),
        .transmit_pid(bus_state_transmit_pid),
        .transmit_more(bus_state_transmit_more),
        .transmit_data(bus_state_transmit_data)
    );

    softfx2_receiver u_receiver (
        .clock(clock),
        .received_active(link_received_active),
        .received_valid(link_received_valid),
        .received_error(link_received_error),
        .received_data(link_received_data),
        .received_line(link_received_line),
        .enable(status_online),
        .address(address),
        .any_address(test == TEST_MODE_SE0_NAK),
        .packet_ended(receiver_packet_ended),
        .packet_token(receiver_packet_token),
        .packet_sof(receiver_packet_sof),
        .packet_ack(receiver_packet_ack),
        .packet_data_ended(receiver_packet_data_ended),
        .packet_damaged(receiver_packet_damaged),
        .packet_payload(receiver_packet_payload),
        .packet_byte(receiver_packet_byte),
        .packet_pid(receiver_packet_pid),
        .packet_frame(receiver_packet_frame),
        .packet_kind(receiver_packet_kind),
        .packet_endpoint(receiver_packet_endpoint)
    );

    softfx2_transmitter u_transmitter (
        .clock(clock),
        .start(transaction_send),
        .pid(transaction_send_pid),
        .clear_to_send(gap_timer_clear_to_send),
        .cancel(link_received_active || (!status_online && !transmitter_transmit_request)),
        .busy(transmitter_busy),
        .available(transaction_available),
        .fetch(transmitter_fetch),
        .byte_(byte_),
        .transmit_request(transmitter_transmit_request),
        .transmit_pid(transmitter_transmit_pid),
        .transmit_more(transmitter_transmit_more),
        .transmit_data(transmitter_transmit_data),
        .taken(link_taken),
        .done(link_done)
    );

    softfx2_gap_timer u_gap_timer (
        .clock(clock),
        .high_speed(status_high_speed),
        .received_active(link_received_active),
        .received_valid(link_received_valid),
        .received_error(link_received_error),
        .received_data(link_received_data),
        .received_line(link_received_line),
        .sent(link_done),
        .clear_to_send(gap_timer_clear_to_send),
        .timed_out(gap_timer_timed_out)
    );

    softfx2_transaction u_transaction (
        .clock(clock),
        .bus_online(status_online),
        .bus_high_speed(status_high_speed),
        .bus_suspended(status_suspended),
        .bus_active(status_active),
        .bus_reset(status_reset),
        .bus_disconnect(status_disconnect),
        .bus_suspend(status_suspend),
        .bus_granted(status_granted),
        .test(test),
        .packet_ended(packet_ended),
        .packet_token(packet_token),
        .packet_sof(packet_sof),
        .packet_ack(packet_ack),
        .packet_data_ended(packet_data_ended),
        .packet_damaged(packet_damaged),
        .packet_payload(packet_payload),
        .packet_byte(packet_byte),
        .packet_pid(packet_pid),
        .packet_frame(packet_frame),
        .packet_kind(packet_kind),
        .packet_endpoint(packet_endpoint),
        .timed_out(gap_timer_timed_out),
        .offer_exists(offer_exists),
        .offer_isochronous(offer_isochronous),
        .offer_stalled(offer_stalled),
        .offer_ready(offer_ready),
        .offer_last(offer_last),
        .offer_toggle(offer_toggle),
        .offer_space(offer_space),
        .offer_address(offer_address),
        .offer_length(offer_length),
        .transfer_kind(transaction_transfer_kind),
        .transfer_endpoint(transaction_transfer_endpoint),
        .transfer_begin(transaction_transfer_begin),
        .transfer_read(transaction_transfer_read),
        .transfer_write(transaction_transfer_write),
        .transfer_data(transaction_transfer_data),
        .transfer_space(transaction_transfer_space),
        .transfer_address(transaction_transfer_address),
        .transfer_count(transaction_transfer_count),
        .transfer_complete(transaction_transfer_complete),
        .transfer_refused(transaction_transfer_refused),
        .isochronous_pid(isochronous_pid),
        .isochronous(transaction_isochronous),
        .starved(transaction_starved),
        .unacknowledged(transaction_unacknowledged),
        .send(transaction_send),
        .send_pid(transaction_send_pid),
        .sending(transmitter_busy),
        .available(transaction_available),
        .fetch(transmitter_fetch)
    );
endmodule

// Runs one transaction at a time, on what the endpoint offered at its token (USB 2.0, 8.5).
//
// Holding that offer is what makes it safe for firmware to arm an endpoint in mid-packet.
module softfx2_transaction (
    // The core clock.
    input  wire clock,
    // The state of the bus.
    input  wire bus_online,
    input  wire bus_high_speed,
    input  wire bus_suspended,
    input  wire bus_active,
    input  wire bus_reset,
    input  wire bus_disconnect,
    input  wire bus_suspend,
    input  wire bus_granted,
    // The test mode that the host has selected.
    input  wire [2:0] test,
    // From the receiver.
    input  wire packet_ended,
    input  wire packet_token,
    input  wire packet_sof,
    input  wire packet_ack,
    input  wire packet_data_ended,
    input  wire packet_damaged,
    input  wire packet_payload,
    input  wire [7:0] packet_byte,
    input  wire [3:0] packet_pid,
    input  wire [10:0] packet_frame,
    input  wire [1:0] packet_kind,
    input  wire [3:0] packet_endpoint,
    // The host has not answered in time.
    input  wire timed_out,
    // Taken with `transfer.begin`.
    input  wire offer_exists,
    input  wire offer_isochronous,
    input  wire offer_stalled,
    input  wire offer_ready,
    input  wire offer_last,
    input  wire offer_toggle,
    input  wire [1:0] offer_space,
    input  wire [15:0] offer_address,
    input  wire [10:0] offer_length,
    // The transaction in progress, for the endpoints.
    // The token. Valid from `begin` until `complete`.
    output wire [1:0] transfer_kind,
    output wire [3:0] transfer_endpoint,
    output wire transfer_begin,
    // Fetch the byte at `address` for the next clock.
    output wire transfer_read,
    // Store `data` at `address`. The packet may yet turn out damaged or be sent again.
    output wire transfer_write,
    output wire [7:0] transfer_data,
    output wire [1:0] transfer_space,
    // Steps with each byte.
    output wire [15:0] transfer_address,
    // The bytes so far.
    output wire [10:0] transfer_count,
    // The packet has been delivered, for the first and only time.
    output wire transfer_complete,
    // We have answered NAK.
    output wire transfer_refused,
    // The PID for an isochronous IN, in the clock after its token.
    input  wire [3:0] isochronous_pid,
    // An isochronous packet is being sent, or has arrived intact.
    output reg  isochronous,
    // With `isochronous`: there was no buffer for it.
    output wire starved,
    // The host has not acknowledged our packet.
    output reg  unacknowledged,
    // One clock, to start the transmitter.
    output reg  send,
    // Valid with `send`.
    output reg  [3:0] send_pid,
    // The transmitter is busy.
    input  wire sending,
    // The packet has bytes that have not been fetched yet.
    output wire available,
    // The transmitter takes the next.
    input  wire fetch
);
    localparam [3:0] PID_ACK = 4'd2;
    localparam [3:0] PID_NAK = 4'hA;
    localparam [3:0] PID_NYET = 4'd6;
    localparam [3:0] PID_STALL = 4'hE;
    localparam [1:0] SPACE_INTERNAL = 2'd2;
    localparam [15:0] TABLE_TEST_PACKET = 16'hE700;
    localparam [2:0] TEST_MODE_OFF = 3'd0;
    localparam [2:0] TEST_MODE_PACKET = 3'd4;
    localparam [2:0] TEST_MODE_SE0_NAK = 3'd3;
    localparam [10:0] TEST_PATTERN_LENGTH = 11'h35;
    localparam [1:0] TOKEN_KIND_IN = 2'd1;
    localparam [1:0] TOKEN_KIND_PING = 2'd3;
    localparam [1:0] TOKEN_KIND_SETUP = 2'd2;
    localparam [2:0] TRANSACTION_PHASE_ACKNOWLEDGE = 3'd3;
    localparam [2:0] TRANSACTION_PHASE_ANSWER = 3'd1;
    localparam [2:0] TRANSACTION_PHASE_AWAIT_ACK = 3'd5;
    localparam [2:0] TRANSACTION_PHASE_AWAIT_DATA = 3'd2;
    localparam [2:0] TRANSACTION_PHASE_IDLE = 3'd0;
    localparam [2:0] TRANSACTION_PHASE_SENDING = 3'd4;

    reg  [2:0] phase = 3'd0;
    reg  held_exists = 1'b0;
    reg  held_isochronous = 1'b0;
    reg  held_stalled = 1'b0;
    reg  held_ready = 1'b0;
    reg  held_last = 1'b0;
    reg  held_toggle = 1'b0;
    reg  [1:0] held_space = 2'd0;
    reg  [15:0] held_address = 16'd0;
    reg  [10:0] held_length = 11'd0;
    reg  [10:0] count = 11'd0;
    // `count` has reached the offer's length.
    reg  at_end = 1'b0;
    reg  overflow = 1'b0;
    // The data packet has the toggle that is due.
    reg  fresh = 1'b0;
    reg  complete = 1'b0;
    reg  refused = 1'b0;

    // The endpoint takes the data packet that is arriving.
    wire accepts;
    wire payload;
    wire stores;
    wire testing;
    wire [10:0] next_count;

    assign transfer_kind = packet_kind;
    assign transfer_endpoint = packet_endpoint;
    assign transfer_begin = packet_token && !testing;
    assign transfer_read = fetch;
    assign transfer_write = stores;
    assign transfer_data = packet_byte;
    assign transfer_space = held_space;
    assign transfer_address = held_address;
    assign transfer_count = count;
    assign transfer_complete = complete;
    assign transfer_refused = refused;
    assign starved = !held_ready;
    assign available = !at_end;
    assign accepts = held_ready && (held_isochronous || (fresh && !held_stalled));
    assign payload = (phase == TRANSACTION_PHASE_AWAIT_DATA) && packet_payload;
    assign stores = payload && accepts && !at_end;
    assign testing = test != TEST_MODE_OFF;
    assign next_count = count + 11'd1;

    always @* begin
        isochronous = 1'b0;
        case (phase)
            TRANSACTION_PHASE_ANSWER: begin
                if (held_isochronous) isochronous = !testing;
            end
            TRANSACTION_PHASE_AWAIT_DATA: begin
                if (packet_data_ended && !overflow) begin
                    if (held_isochronous) isochronous = 1'b1;
                end
            end
            default: ;
        endcase
    end

    always @* begin
        unacknowledged = 1'b0;
        case (phase)
            TRANSACTION_PHASE_AWAIT_ACK: begin
                if (packet_ended || timed_out) unacknowledged = !packet_ack;
            end
            default: ;
        endcase
    end

    always @* begin
        send = 1'b0;
        case (phase)
            TRANSACTION_PHASE_ANSWER: send = 1'b1;
            TRANSACTION_PHASE_ACKNOWLEDGE: send = 1'b1;
            default: ;
        endcase
    end

    // The packet is taken, but the host must PING before the next (USB 2.0, 8.5.1).
    always @* begin
        send_pid = PID_ACK;
        case (phase)
            TRANSACTION_PHASE_ANSWER: begin
                if (held_isochronous) send_pid = isochronous_pid;
                else if (held_stalled) send_pid = PID_STALL;
                else if (!held_ready) send_pid = PID_NAK;
                else if (packet_kind == TOKEN_KIND_IN) send_pid = {held_toggle, 3'd3};
            end
            TRANSACTION_PHASE_ACKNOWLEDGE: begin
                if (held_stalled) send_pid = PID_STALL;
                else if (fresh && !held_ready) send_pid = PID_NAK;
                else if (fresh && held_last && bus_high_speed) send_pid = PID_NYET;
            end
            default: ;
        endcase
    end

    always @(posedge clock) begin
        // The wrong toggle marks a repeat, which is acknowledged and dropped (USB 2.0, 8.6.4).
        fresh <= packet_pid[3] == held_toggle;
        if (fetch || (payload && !at_end)) begin
            count <= next_count;
            held_address <= held_address + 16'd1;
            at_end <= next_count == held_length;
        end else if (!(|count)) at_end <= !(|held_length);
        // On EP0 a repeat may be longer than the packet that is due next.
        if (payload && at_end && (fresh || (|packet_endpoint))) overflow <= 1'b1;
        // DATA2 and MDATA, and a SETUP that is not eight bytes of DATA0, get no answer.
        complete <= 1'b0;
        refused <= 1'b0;
        // An isochronous endpoint cannot NAK, so it sends an empty packet.
        case (phase)
            TRANSACTION_PHASE_ANSWER: begin
                phase <= TRANSACTION_PHASE_IDLE;
                if (held_isochronous) begin
                    phase <= TRANSACTION_PHASE_SENDING;
                    if (!held_ready) begin
                        held_length <= 11'd0;
                        at_end <= 1'b1;
                    end
                end else if (!held_stalled) begin
                    if (!held_ready) refused <= !testing;
                    else if (packet_kind == TOKEN_KIND_IN) phase <= TRANSACTION_PHASE_SENDING;
                end
            end
            TRANSACTION_PHASE_AWAIT_DATA: begin
                if (packet_ended || timed_out) phase <= TRANSACTION_PHASE_IDLE;
                if (packet_data_ended && !overflow) begin
                    if (held_isochronous) complete <= accepts;
                    else if (!packet_pid[2] && ((packet_kind != TOKEN_KIND_SETUP) || (at_end && fresh))) begin
                        complete <= accepts;
                        phase <= TRANSACTION_PHASE_ACKNOWLEDGE;
                    end
                end
            end
            TRANSACTION_PHASE_ACKNOWLEDGE: phase <= TRANSACTION_PHASE_IDLE;
            TRANSACTION_PHASE_SENDING: begin
                if (!sending) begin
                    phase <= TRANSACTION_PHASE_AWAIT_ACK;
                    if (held_isochronous) begin
                        complete <= held_ready && !testing;
                        phase <= TRANSACTION_PHASE_IDLE;
                    end
                end
            end
            TRANSACTION_PHASE_AWAIT_ACK: begin
                if (packet_ended || timed_out) begin
                    complete <= packet_ack;
                    phase <= TRANSACTION_PHASE_IDLE;
                end
            end
            default: ;
        endcase
        // A token ends any transaction: the host has given that one up.
        // The test packet is an isochronous IN that nobody asked for.
        if (packet_token) begin
            held_exists <= offer_exists;
            held_isochronous <= offer_isochronous;
            held_stalled <= offer_stalled;
            held_ready <= offer_ready;
            held_last <= offer_last;
            held_toggle <= offer_toggle;
            held_space <= offer_space;
            held_address <= offer_address;
            held_length <= offer_length;
            count <= 11'd0;
            overflow <= 1'b0;
            phase <= TRANSACTION_PHASE_IDLE;
            if (testing) begin
                held_isochronous <= 1'b0;
                held_stalled <= 1'b0;
                held_ready <= 1'b0;
                if ((test == TEST_MODE_SE0_NAK)
                        && (packet_kind == TOKEN_KIND_IN)) phase <= TRANSACTION_PHASE_ANSWER;
            end else if (offer_exists) begin
                case (packet_kind)
                    TOKEN_KIND_IN: phase <= TRANSACTION_PHASE_ANSWER;
                    TOKEN_KIND_PING: begin
                        if (bus_high_speed && !offer_isochronous) phase <= TRANSACTION_PHASE_ANSWER;
                    end
                    default: phase <= TRANSACTION_PHASE_AWAIT_DATA;
                endcase
            end
        end
        if ((test == TEST_MODE_PACKET) && (phase == TRANSACTION_PHASE_IDLE) && timed_out) begin
            held_isochronous <= 1'b1;
            held_ready <= 1'b1;
            held_space <= SPACE_INTERNAL;
            held_address <= TABLE_TEST_PACKET;
            held_length <= TEST_PATTERN_LENGTH;
            count <= 11'd0;
            phase <= TRANSACTION_PHASE_ANSWER;
        end
        if (!bus_online) phase <= TRANSACTION_PHASE_IDLE;
    end
endmodule

// Measures how long the bus has been idle (USB 2.0, 7.1.18).
module softfx2_gap_timer (
    // The core clock.
    input  wire clock,
    // The bus's speed.
    input  wire high_speed,
    // From the link, one clock behind the pins.
    input  wire received_active,
    input  wire received_valid,
    input  wire received_error,
    input  wire [7:0] received_data,
    input  wire [1:0] received_line,
    // The link has just handed the PHY the end of a packet.
    input  wire sent,
    // Our answer may begin.
    output wire clear_to_send,
    // The host has not answered in time. Low from the clock after any packet.
    output wire timed_out
);
    localparam [6:0] GAP_FULL_SPEED_TIMEOUT = 7'h56;
    localparam [6:0] GAP_FULL_SPEED_TURNAROUND = 7'd6;
    localparam [6:0] GAP_HIGH_SPEED_TIMEOUT = 7'h6A;
    localparam [1:0] LINE_J = 2'd1;
    localparam [1:0] LINE_SE0 = 2'd0;

    reg  [6:0] idle_for = 7'd0;
    // Our full-speed packet is still on the wire, whatever the line last read.
    reg  draining = 1'b0;

    assign clear_to_send = high_speed || (idle_for >= GAP_FULL_SPEED_TURNAROUND);
    assign timed_out = (idle_for == GAP_HIGH_SPEED_TIMEOUT)
            || (!high_speed && (idle_for == GAP_FULL_SPEED_TIMEOUT));

    always @(posedge clock) begin
        if ((received_line == LINE_SE0) || received_valid) draining <= 1'b0;
        if (sent) draining <= 1'b1;
        if (received_active || sent
                || (!high_speed && (draining || (received_line != LINE_J)))) idle_for <= 7'd0;
        else if (!timed_out) idle_for <= idle_for + 7'd1;
    end
endmodule

// Sends a handshake, or a payload with its CRC (USB 2.0, 8.4.4, 8.4.5).
//
// The PHY cannot be made to wait, and RAM answers a clock late, so the bytes pass through a short
// queue. The first is there three clocks after `start`, the earliest that the PHY can ask for it.
module softfx2_transmitter (
    // The core clock.
    input  wire clock,
    // One clock, while it is not busy.
    input  wire start,
    // Valid with `start`.
    input  wire [3:0] pid,
    // The gap between packets has passed.
    input  wire clear_to_send,
    // Give up: the host has begun another packet.
    input  wire cancel,
    // From the clock after `start` until the link is done.
    output wire busy,
    // The source has bytes that have not been fetched yet.
    input  wire available,
    // Takes the next.
    output wire fetch,
    // Taken in the clock after `fetch`.
    input  wire [7:0] byte_,
    // To the link.
    // Held until the link reports that it is done.
    output wire transmit_request,
    // Zero sends raw levels rather than a packet.
    output wire [3:0] transmit_pid,
    // `data` is the next byte. The transmission ends when there is none.
    output wire transmit_more,
    output wire [7:0] transmit_data,
    // The link takes `transmit.data` at this edge.
    input  wire taken,
    // It has finished.
    input  wire done
);
    localparam [1:0] TRANSMIT_PHASE_CRC_HIGH = 2'd2;
    localparam [1:0] TRANSMIT_PHASE_DRAINING = 2'd3;
    localparam [1:0] TRANSMIT_PHASE_IDLE = 2'd0;
    localparam [1:0] TRANSMIT_PHASE_PAYLOAD = 2'd1;

    reg  [1:0] phase = 2'd0;
    reg  [3:0] packet_id = 4'd0;
    reg  released = 1'b0;
    reg  arriving = 1'b0;
    reg  [3:0] head = 4'd0;
    reg  [3:0] tail = 4'd0;
    reg  nearly_full = 1'b0;

    reg  pushes;
    wire [3:0] nearly_full_d_whole;

    reg  [7:0] queue_write_data;
    wire [7:0] queue_read_data;
    wire [15:0] crc_value;

    assign busy = phase != TRANSMIT_PHASE_IDLE;
    assign fetch = (phase == TRANSMIT_PHASE_PAYLOAD) && available && !nearly_full;
    assign transmit_request = busy && released;
    assign transmit_pid = packet_id;
    assign transmit_more = busy && (head != tail);
    assign transmit_data = queue_read_data;
    assign nearly_full_d_whole = tail - head;

    always @* begin
        pushes = 1'b0;
        case (phase)
            TRANSMIT_PHASE_PAYLOAD: pushes = arriving || !available;
            TRANSMIT_PHASE_CRC_HIGH: pushes = 1'b1;
            default: ;
        endcase
    end

    always @* begin
        queue_write_data = byte_;
        case (phase)
            TRANSMIT_PHASE_PAYLOAD: begin
                if (!arriving) queue_write_data = ~crc_value[7:0];
            end
            TRANSMIT_PHASE_CRC_HIGH: queue_write_data = ~crc_value[15:8];
            default: ;
        endcase
    end

    always @(posedge clock) begin
        arriving <= fetch;
        nearly_full <= nearly_full_d_whole[3];
        case (phase)
            TRANSMIT_PHASE_IDLE: begin
                packet_id <= pid;
                if (start && (&pid[1:0])) phase <= TRANSMIT_PHASE_PAYLOAD;
                else if (start) phase <= TRANSMIT_PHASE_DRAINING;
            end
            TRANSMIT_PHASE_PAYLOAD: begin
                if (!arriving) begin
                    if (!available) phase <= TRANSMIT_PHASE_CRC_HIGH;
                end
            end
            TRANSMIT_PHASE_CRC_HIGH: phase <= TRANSMIT_PHASE_DRAINING;
            default: ;
        endcase
        if (done || cancel) phase <= TRANSMIT_PHASE_IDLE;
        if (pushes) tail <= tail + 4'd1;
        if (taken) head <= head + 4'd1;
        if (!busy) begin
            head <= 4'd0;
            tail <= 4'd0;
        end
        // Our own packet makes the bus busy, which must not take the permission back.
        released <= clear_to_send || (released && busy);
    end

    softfx2_lut_ram u_queue (
        .clock(clock),
        .write(pushes),
        .write_address(tail),
        .write_data(queue_write_data),
        .read_address(head),
        .read_data(queue_read_data)
    );

    softfx2_data_crc u_crc (
        .clock(clock),
        .restart(!busy),
        .valid(arriving),
        .data(byte_),
        .value(crc_value)
    );
endmodule

// A few words, written at a clock edge and read at any time.
//
// The read side has no clock, so it may belong to another clock domain, provided that it uses a
// word only while that word is not being written.
module softfx2_lut_ram (
    // The clock of the next three.
    input  wire clock,
    // A word is written at this edge.
    input  wire write,
    // Its place.
    input  wire [3:0] write_address,
    // The word.
    input  wire [7:0] write_data,
    // From any clock domain.
    input  wire [3:0] read_address,
    // Follows `read_address` combinationally.
    output wire [7:0] read_data
);
    (* ram_style = "distributed" *) reg [7:0] memory [0:15];

    assign read_data = memory[read_address];
    always @(posedge clock)
        if (write) memory[write_address] <= write_data;

    integer i;
    initial for (i = 0; i < 16; i = i + 1) memory[i] = 8'd0;
endmodule

// Checks each packet as it arrives, and gives its verdict in the clock after it ends (USB 2.0,
// 8.3, 8.4).
//
// The latest two bytes are held back. When the packet ends they turn out to be its CRC16, or the
// whole of a token.
module softfx2_receiver (
    // The core clock.
    input  wire clock,
    // From the link, one clock behind the pins.
    input  wire received_active,
    input  wire received_valid,
    input  wire received_error,
    input  wire [7:0] received_data,
    input  wire [1:0] received_line,
    // Give no verdicts while this is low.
    input  wire enable,
    // FNADDR.
    input  wire [6:0] address,
    // Every token is for us, as in TEST_SE0_NAK.
    input  wire any_address,
    // From flip-flops.
    // A packet of any kind has ended. At most one of the next five comes with this.
    output wire packet_ended,
    // It was a token for our address.
    output wire packet_token,
    output wire packet_sof,
    output wire packet_ack,
    // It was an intact data packet.
    output wire packet_data_ended,
    // It had a bad PID, CRC or length, or the PHY reported an error.
    output wire packet_damaged,
    // `byte` is the next byte of a data packet's payload.
    output wire packet_payload,
    output wire [7:0] packet_byte,
    // Valid from two clocks before the first `payload` until `ended`.
    output wire [3:0] packet_pid,
    // Valid with `sof`.
    output wire [10:0] packet_frame,
    // Of the latest token for our address.
    output wire [1:0] packet_kind,
    output wire [3:0] packet_endpoint
);
    localparam [15:0] DATA_CRC_RESIDUE = 16'hB001;
    localparam [3:0] PID_ACK = 4'd2;
    localparam [3:0] PID_IN = 4'd9;
    localparam [3:0] PID_OUT = 4'd1;
    localparam [3:0] PID_PING = 4'd4;
    localparam [3:0] PID_SETUP = 4'hD;
    localparam [3:0] PID_SOF = 4'd5;
    localparam [4:0] TOKEN_CRC_PARITIES = 5'h16;
    localparam [15:0] TOKEN_CRC_TAPS0 = 16'h2CF8;
    localparam [15:0] TOKEN_CRC_TAPS1 = 16'h59F1;
    localparam [15:0] TOKEN_CRC_TAPS2 = 16'hB3E3;
    localparam [15:0] TOKEN_CRC_TAPS3 = 16'h4B3E;
    localparam [15:0] TOKEN_CRC_TAPS4 = 16'h967C;
    localparam [1:0] TOKEN_KIND_IN = 2'd1;
    localparam [1:0] TOKEN_KIND_OUT = 2'd0;
    localparam [1:0] TOKEN_KIND_PING = 2'd3;
    localparam [1:0] TOKEN_KIND_SETUP = 2'd2;

    reg  found_ended = 1'b0;
    reg  found_token = 1'b0;
    reg  found_sof = 1'b0;
    reg  found_ack = 1'b0;
    reg  found_data_ended = 1'b0;
    reg  found_damaged = 1'b0;
    reg  found_payload = 1'b0;
    reg  [7:0] found_byte = 8'd0;
    reg  [3:0] found_pid = 4'd0;
    reg  [10:0] found_frame = 11'd0;
    reg  [1:0] found_kind = 2'd0;
    reg  [3:0] found_endpoint = 4'd0;
    // Bytes so far, the PID included, up to 4.
    reg  [2:0] length = 3'd0;
    reg  spoilt = 1'b0;
    reg  [7:0] older = 8'd0;
    reg  [7:0] newer = 8'd0;

    wire [15:0] token;
    wire [4:0] parities;
    wire [3:0] pid;
    wire is_data;
    wire is_token;
    reg  intact;
    wire ends;
    wire accepted;
    wire for_us;

    wire [15:0] crc_value;

    assign packet_ended = found_ended;
    assign packet_token = found_token;
    assign packet_sof = found_sof;
    assign packet_ack = found_ack;
    assign packet_data_ended = found_data_ended;
    assign packet_damaged = found_damaged;
    assign packet_payload = found_payload;
    assign packet_byte = found_byte;
    assign packet_pid = found_pid;
    assign packet_frame = found_frame;
    assign packet_kind = found_kind;
    assign packet_endpoint = found_endpoint;
    assign token = {newer, older};
    assign parities = {^(token & TOKEN_CRC_TAPS4), ^(token & TOKEN_CRC_TAPS3), ^(token & TOKEN_CRC_TAPS2),
            ^(token & TOKEN_CRC_TAPS1), ^(token & TOKEN_CRC_TAPS0)};
    assign pid = found_pid;
    assign is_data = &pid[1:0];
    assign is_token = (pid[1:0] == 2'd1) || (pid == PID_PING);
    // Some PHYs show RxActive with no bytes for the link's own packet.
    assign ends = !received_active && (|length) && enable;
    assign accepted = ends && intact && !spoilt;
    assign for_us = is_token && (pid != PID_SOF) && ((token[6:0] == address) || any_address);

    // SPLIT and the rest are for hubs, and not ours to judge.
    always @* begin
        if (is_token) intact = (length == 3'd3) && (parities == TOKEN_CRC_PARITIES);
        else if (is_data) intact = (length >= 3'd3) && (crc_value == DATA_CRC_RESIDUE);
        else intact = (length == 3'd1) || (pid != PID_ACK);
    end

    always @(posedge clock) begin
        // A byte is payload once two more have come, since the last two are the CRC.
        found_payload <= received_valid && (length >= 3'd3) && is_data;
        if (received_valid) begin
            found_byte <= older;
            older <= newer;
            newer <= received_data;
            if (!length[2]) length <= length + 3'd1;
            if (!(|length)) begin
                found_pid <= received_data[3:0];
                if (received_data[7:4] != ~received_data[3:0]) spoilt <= 1'b1;
            end
        end
        if (received_error) spoilt <= 1'b1;
        if (!received_active) begin
            length <= 3'd0;
            spoilt <= 1'b0;
        end
        found_ended <= ends;
        found_damaged <= ends && !accepted;
        found_token <= accepted && for_us;
        found_sof <= accepted && (pid == PID_SOF);
        found_ack <= accepted && (pid == PID_ACK);
        found_data_ended <= accepted && is_data;
        if (ends) found_frame <= token[10:0];
        if (ends && for_us) begin
            found_endpoint <= token[10:7];
            case (pid)
                PID_IN: found_kind <= TOKEN_KIND_IN;
                PID_OUT: found_kind <= TOKEN_KIND_OUT;
                PID_SETUP: found_kind <= TOKEN_KIND_SETUP;
                default: found_kind <= TOKEN_KIND_PING;
            endcase
        end
    end

    softfx2_data_crc u_crc (
        .clock(clock),
        .restart(!(|length)),
        .valid(received_valid),
        .data(received_data),
        .value(crc_value)
    );
endmodule

// Accumulates the CRC16 of a data packet, a byte a clock (USB 2.0, 8.3.5.2).
module softfx2_data_crc (
    // The core clock.
    input  wire clock,
    // Go back to the seed.
    input  wire restart,
    // `data` counts at this edge.
    input  wire valid,
    // The packet's next byte.
    input  wire [7:0] data,
    // Covers every byte up to the previous clock's.
    output wire [15:0] value
);
    localparam [15:0] DATA_CRC_SEED = 16'hFFFF;

    reg  [15:0] remainder = 16'd0;

    wire [15:0] feedback;
    // The term that the feedback's parity contributes.
    reg  [15:0] fold;

    assign value = remainder;
    assign feedback = {8'd0, remainder[7:0] ^ data};

    always @* begin
        fold = 16'd0;
        if (^feedback) fold = 16'hC001;
    end

    always @(posedge clock) begin
        // Eight steps of x^16 + x^15 + x^2 + 1 at once.
        if (restart) remainder <= DATA_CRC_SEED;
        else if (valid) remainder <= {8'd0, remainder[15:8]} ^ {feedback[9:0], 6'd0} ^ {feedback[8:0], 7'd0}
                ^ fold;
    end
endmodule

// Follows the line, and sets the PHY's mode to match (USB 2.0, 7.1.7).
module softfx2_bus_state #(
    parameter [11:0] PHY_STARTUP = 12'd0,
    parameter [11:0] HIGH_SPEED_IDLE = 12'd0,
    parameter [11:0] LINE_SETTLE = 12'd0,
    parameter [11:0] FULL_SPEED_IDLE = 12'd0,
    parameter [11:0] CHIRP_DELAY = 12'd0,
    parameter [11:0] CHIRP = 12'd0,
    parameter [11:0] CHIRP_WAIT = 12'd0
) (
    // The core clock.
    input  wire clock,
    // RESET#.
    input  wire reset,
    // Turn the pull-up on.
    input  wire connect,
    // Stay at full speed.
    input  wire no_chirp,
    // USBCS.SIGRSUME.
    input  wire signal_resume,
    // The test mode that the host has selected.
    input  wire [2:0] test,
    // From flip-flops.
    // Packets may be answered.
    output wire status_online,
    // USBCS.HSM, which a suspend keeps.
    output wire status_high_speed,
    output wire status_suspended,
    // The line is not idle.
    output wire status_active,
    // One clock at the onset of a bus reset.
    output wire status_reset,
    // One clock as the pull-up goes, and all through RESET#.
    output wire status_disconnect,
    // One clock as a suspend begins.
    output wire status_suspend,
    // One clock as high speed is granted.
    output wire status_granted,
    // From the link, one clock behind the pins.
    input  wire received_active,
    input  wire received_valid,
    input  wire received_error,
    input  wire [7:0] received_data,
    input  wire [1:0] received_line,
    // The link has just handed the PHY the end of a transmission.
    input  wire sent,
    // The PHY has had time to start.
    output wire phy_enable,
    // What the PHY must be set to.
    output reg  [2:0] mode,
    // It is in that mode.
    input  wire settled,
    // Chirps, resume signalling and test levels.
    // Held until the link reports that it is done.
    output reg  transmit_request,
    // Zero sends raw levels rather than a packet.
    output wire [3:0] transmit_pid,
    // `data` is the next byte. The transmission ends when there is none.
    output wire transmit_more,
    output reg  [7:0] transmit_data
);
    localparam [3:0] BUS_PHASE_AWAIT_HOST_CHIRPS = 4'd6;
    localparam [3:0] BUS_PHASE_AWAIT_IDLE = 4'd2;
    localparam [3:0] BUS_PHASE_CHIRP = 4'd5;
    localparam [3:0] BUS_PHASE_CHIRP_DELAY = 4'd4;
    localparam [3:0] BUS_PHASE_DETACHED = 4'd1;
    localparam [3:0] BUS_PHASE_FALL_BACK = 4'd8;
    localparam [3:0] BUS_PHASE_FULL_SPEED = 4'd3;
    localparam [3:0] BUS_PHASE_HIGH_SPEED = 4'd7;
    localparam [3:0] BUS_PHASE_PHY_STARTUP = 4'd0;
    localparam [3:0] BUS_PHASE_REMOTE_WAKEUP = 4'hA;
    localparam [3:0] BUS_PHASE_RESUMING = 4'hB;
    localparam [3:0] BUS_PHASE_SUSPENDED = 4'd9;
    localparam [3:0] BUS_PHASE_TEST = 4'hC;
    localparam [7:0] DEBOUNCE_LINE = 8'h9C;
    localparam [1:0] LINE_J = 2'd1;
    localparam [1:0] LINE_K = 2'd2;
    localparam [1:0] LINE_SE0 = 2'd0;
    localparam [2:0] PHY_MODE_CHIRP = 3'd2;
    localparam [2:0] PHY_MODE_DETACHED = 3'd0;
    localparam [2:0] PHY_MODE_FULL_SPEED = 3'd1;
    localparam [2:0] PHY_MODE_HIGH_SPEED = 3'd3;
    localparam [2:0] PHY_MODE_RESUME = 3'd4;
    localparam [2:0] PHY_MODE_TEST_LEVEL = 3'd5;
    localparam [2:0] TEST_MODE_J = 3'd1;
    localparam [2:0] TEST_MODE_K = 3'd2;
    localparam [2:0] TEST_MODE_OFF = 3'd0;

    reg  [3:0] phase = 4'd0;
    // The clocks of the present unit. It stands still in the phases that can last for ever.
    reg  [5:0] fraction = 6'd0;
    reg  expired = 1'b0;
    reg  [1:0] previous_line = 2'd0;
    reg  [7:0] steady_for = 8'd0;
    reg  [2:0] host_chirps = 3'd0;
    reg  flags_online = 1'b0;
    reg  flags_high_speed = 1'b0;
    reg  flags_suspended = 1'b0;
    reg  flags_active = 1'b0;
    reg  flags_reset = 1'b0;
    reg  flags_disconnect = 1'b0;
    reg  flags_suspend = 1'b0;
    reg  flags_granted = 1'b0;

    reg  [11:0] limit;
    // The line is steady, in one of its three states.
    wire se0;
    wire j;
    wire k;
    wire steady;
    reg  reset_begins;
    reg  restart_timer;
    reg  [3:0] following;

    reg  timer_restart;
    wire [11:0] timer_reading;

    assign status_online = flags_online;
    assign status_high_speed = flags_high_speed;
    assign status_suspended = flags_suspended;
    assign status_active = flags_active;
    assign status_reset = flags_reset;
    assign status_disconnect = flags_disconnect;
    assign status_suspend = flags_suspend;
    assign status_granted = flags_granted;
    assign phy_enable = phase != BUS_PHASE_PHY_STARTUP;
    assign transmit_pid = 4'd0;
    assign transmit_more = transmit_request;
    assign se0 = steady && (previous_line == LINE_SE0);
    assign j = steady && (previous_line == LINE_J);
    assign k = steady && (previous_line == LINE_K);
    assign steady = steady_for == DEBOUNCE_LINE;

    always @* begin
        mode = PHY_MODE_FULL_SPEED;
        case (phase)
            BUS_PHASE_PHY_STARTUP: mode = PHY_MODE_DETACHED;
            BUS_PHASE_DETACHED: mode = PHY_MODE_DETACHED;
            BUS_PHASE_AWAIT_IDLE: ;
            BUS_PHASE_FULL_SPEED: ;
            BUS_PHASE_CHIRP_DELAY: mode = PHY_MODE_CHIRP;
            BUS_PHASE_CHIRP: mode = PHY_MODE_CHIRP;
            BUS_PHASE_AWAIT_HOST_CHIRPS: mode = PHY_MODE_CHIRP;
            BUS_PHASE_HIGH_SPEED: mode = PHY_MODE_HIGH_SPEED;
            BUS_PHASE_FALL_BACK: ;
            BUS_PHASE_SUSPENDED: ;
            BUS_PHASE_REMOTE_WAKEUP: mode = PHY_MODE_RESUME;
            BUS_PHASE_RESUMING: ;
            default: /* BUS_PHASE_TEST */ begin
                mode = PHY_MODE_HIGH_SPEED;
                if ((test == TEST_MODE_J) || (test == TEST_MODE_K)) mode = PHY_MODE_TEST_LEVEL;
            end
        endcase
    end

    always @* begin
        transmit_request = 1'b0;
        case (phase)
            BUS_PHASE_PHY_STARTUP: ;
            BUS_PHASE_DETACHED: ;
            BUS_PHASE_AWAIT_IDLE: ;
            BUS_PHASE_FULL_SPEED: ;
            BUS_PHASE_CHIRP_DELAY: ;
            BUS_PHASE_CHIRP: transmit_request = 1'b1;
            BUS_PHASE_AWAIT_HOST_CHIRPS: ;
            BUS_PHASE_HIGH_SPEED: ;
            BUS_PHASE_FALL_BACK: ;
            BUS_PHASE_SUSPENDED: ;
            BUS_PHASE_REMOTE_WAKEUP: transmit_request = settled;
            BUS_PHASE_RESUMING: ;
            default: /* BUS_PHASE_TEST */ begin
                if ((test == TEST_MODE_J) || (test == TEST_MODE_K)) transmit_request = settled;
            end
        endcase
    end

    always @* begin
        transmit_data = 8'd0;
        if (test == TEST_MODE_J) transmit_data = 8'hFF;
    end

    always @* begin
        limit = FULL_SPEED_IDLE;
        case (phase)
            BUS_PHASE_PHY_STARTUP: limit = PHY_STARTUP;
            BUS_PHASE_CHIRP_DELAY: limit = CHIRP_DELAY;
            BUS_PHASE_CHIRP: limit = CHIRP;
            BUS_PHASE_AWAIT_HOST_CHIRPS: limit = CHIRP_WAIT;
            BUS_PHASE_HIGH_SPEED: limit = HIGH_SPEED_IDLE;
            BUS_PHASE_FALL_BACK: limit = LINE_SETTLE;
            default: ;
        endcase
    end

    // With the pull-up back on, a suspended bus goes to J. Only a reset holds it at
    // SE0.
    always @* begin
        reset_begins = 1'b0;
        case (phase)
            BUS_PHASE_FULL_SPEED: reset_begins = se0;
            BUS_PHASE_FALL_BACK: begin
                if (expired) reset_begins = previous_line == LINE_SE0;
            end
            BUS_PHASE_SUSPENDED: reset_begins = se0;
            default: ;
        endcase
    end

    always @* begin
        restart_timer = 1'b0;
        case (phase)
            BUS_PHASE_DETACHED: restart_timer = 1'b1;
            BUS_PHASE_AWAIT_IDLE: restart_timer = 1'b1;
            BUS_PHASE_FULL_SPEED: restart_timer = flags_active;
            BUS_PHASE_CHIRP_DELAY: restart_timer = !settled;
            BUS_PHASE_HIGH_SPEED: restart_timer = flags_active || sent;
            BUS_PHASE_SUSPENDED: restart_timer = 1'b1;
            default: ;
        endcase
    end

    // The host ends its resume with SE0. J means that it never joined ours, but the PHY
    // reports no line state while we are sending.
    always @* begin
        following = phase;
        case (phase)
            BUS_PHASE_PHY_STARTUP: begin
                if (expired) following = BUS_PHASE_DETACHED;
            end
            BUS_PHASE_DETACHED: begin
                if (settled) following = BUS_PHASE_AWAIT_IDLE;
            end
            BUS_PHASE_AWAIT_IDLE: begin
                if (j) following = BUS_PHASE_FULL_SPEED;
            end
            BUS_PHASE_FULL_SPEED: begin
                if (expired) following = BUS_PHASE_SUSPENDED;
            end
            BUS_PHASE_CHIRP_DELAY: begin
                if (expired) following = BUS_PHASE_CHIRP;
            end
            BUS_PHASE_CHIRP: begin
                if (expired) following = BUS_PHASE_AWAIT_HOST_CHIRPS;
            end
            BUS_PHASE_AWAIT_HOST_CHIRPS: begin
                if (host_chirps == 3'd6) following = BUS_PHASE_HIGH_SPEED;
                else if (expired) following = BUS_PHASE_AWAIT_IDLE;
            end
            BUS_PHASE_HIGH_SPEED: begin
                if (expired) following = BUS_PHASE_FALL_BACK;
            end
            BUS_PHASE_FALL_BACK: begin
                if (expired) following = BUS_PHASE_SUSPENDED;
            end
            BUS_PHASE_SUSPENDED: begin
                if (k) following = BUS_PHASE_RESUMING;
                else if (signal_resume) following = BUS_PHASE_REMOTE_WAKEUP;
                else if (received_active && !flags_high_speed) following = BUS_PHASE_FULL_SPEED;
            end
            BUS_PHASE_REMOTE_WAKEUP: begin
                if (!signal_resume) following = BUS_PHASE_RESUMING;
            end
            BUS_PHASE_RESUMING: begin
                if (j && settled) following = BUS_PHASE_SUSPENDED;
                else if ((previous_line == LINE_SE0) && settled) begin
                    following = BUS_PHASE_FULL_SPEED;
                    if (flags_high_speed) following = BUS_PHASE_HIGH_SPEED;
                end
            end
            default: ;
        endcase
        if (reset_begins) begin
            following = BUS_PHASE_CHIRP_DELAY;
            if (no_chirp) following = BUS_PHASE_AWAIT_IDLE;
        end
        if (reset) following = BUS_PHASE_PHY_STARTUP;
        else if (test != TEST_MODE_OFF) following = BUS_PHASE_TEST;
        else if (!connect && phy_enable) following = BUS_PHASE_DETACHED;
    end

    always @* begin
        timer_restart = 1'b0;
        if ((following != phase) || restart_timer || reset) timer_restart = 1'b1;
    end

    always @(posedge clock) begin
        previous_line <= received_line;
        // The line means something else in each of the PHY's modes, so a change of mode starts the
        // count again.
        if ((received_line != previous_line) || !settled) steady_for <= 8'd0;
        else if (!steady) steady_for <= steady_for + 8'd1;
        flags_suspend <= 1'b0;
        flags_granted <= 1'b0;
        // High speed takes K, J, K, J, K, J, so the count tells which level is due.
        case (phase)
            BUS_PHASE_FULL_SPEED: begin
                if (expired) flags_suspend <= 1'b1;
            end
            BUS_PHASE_CHIRP_DELAY: host_chirps <= 3'd0;
            BUS_PHASE_AWAIT_HOST_CHIRPS: begin
                if ((k && !host_chirps[0]) || (j && host_chirps[0])) host_chirps <= host_chirps + 3'd1;
                if (host_chirps == 3'd6) begin
                    flags_high_speed <= 1'b1;
                    flags_granted <= 1'b1;
                end
            end
            BUS_PHASE_FALL_BACK: begin
                if (expired) flags_suspend <= previous_line != LINE_SE0;
            end
            default: ;
        endcase
        if (reset_begins) flags_high_speed <= 1'b0;
        flags_disconnect <= reset;
        if (reset) flags_high_speed <= 1'b0;
        else if (!(test != TEST_MODE_OFF)) begin
            if (!connect && phy_enable) begin
                flags_high_speed <= 1'b0;
                flags_disconnect <= phase != BUS_PHASE_DETACHED;
            end
        end
        phase <= following;
        fraction <= fraction + 6'd1;
        expired <= timer_reading == limit;
        if ((following != phase) || restart_timer || reset) begin
            fraction <= 6'd0;
            expired <= 1'b0;
        end
        flags_reset <= reset_begins;
        flags_suspended <= phase == BUS_PHASE_SUSPENDED;
        flags_online <= settled
                && ((mode == PHY_MODE_HIGH_SPEED) || ((mode == PHY_MODE_FULL_SPEED) && !flags_high_speed));
        case (mode)
            PHY_MODE_DETACHED: flags_active <= 1'b0;
            PHY_MODE_HIGH_SPEED: flags_active <= received_active || (received_line != LINE_SE0);
            default: flags_active <= received_active || (received_line != LINE_J);
        endcase
    end

    softfx2_stopwatch_2 #(
        .TAPS(12'h829)
    ) u_timer (
        .clock(clock),
        .restart(timer_restart),
        .counts(&fraction),
        .reading(timer_reading)
    );
endmodule

// Counts up to 2^N - 2 as a linear-feedback shift register: one LUT, where a binary counter has
// one or more for each bit.
//
// Its readings are in no numerical order. Compare them for equality, with [`Self::after`].
module softfx2_stopwatch_2 #(
    parameter [11:0] TAPS = 12'd0
) (
    // Any clock.
    input  wire clock,
    // Back to the start. It wins over `counts`.
    input  wire restart,
    // This clock is counted.
    input  wire counts,
    // Straight from flip-flops.
    output wire [11:0] reading
);
    // Its feedback is inverted, so that it can start at zero.
    reg  [11:0] state = 12'd0;

    assign reading = state;

    always @(posedge clock) begin
        if (restart) state <= 12'd0;
        else if (counts) state <= {state[10:0], !(^(state & TAPS))};
    end
endmodule

// Turns the ULPI pins into the UTMI-like interface (ULPI 1.1, 3.8).
module softfx2_ulpi_link (
    // The core clock.
    input  wire clock,
    input  wire [7:0] pins_data_in,
    output wire [7:0] pins_data_out,
    output wire pins_data_oe,
    input  wire pins_dir,
    input  wire pins_nxt,
    output wire pins_stp,
    input  wire [5:0] pins_setup_address,
    input  wire [7:0] pins_setup_value,
    // The PHY has had time to start. Each rise sets it up afresh.
    input  wire enable,
    // What the PHY must be set to.
    input  wire [2:0] mode,
    // The PHY is set up, and in `mode`.
    output wire settled,
    // The pull-up must be off.
    output wire lacks_vbus,
    // One clock behind the pins.
    // A packet is arriving.
    output reg  received_active,
    // `data` is its next byte, starting with the PID.
    output wire received_valid,
    // It is damaged.
    output wire received_error,
    output wire [7:0] received_data,
    output wire [1:0] received_line,
    // What it is to send.
    input  wire transmit_request,
    input  wire [3:0] transmit_pid,
    input  wire transmit_more,
    input  wire [7:0] transmit_data,
    // `transmit.data` is taken at this edge. Comes straight from `nxt`.
    output wire taken,
    // The transmission has ended, or the PHY has cut it off.
    output wire done
);
    localparam COMMAND_RX_ACTIVE = 4;
    localparam COMMAND_RX_ERROR = 5;
    localparam COMMAND_SESSION_VALID = 3;
    localparam [2:0] LINK_STATE_IDLE = 3'd0;
    localparam [2:0] LINK_STATE_TRANSMIT_COMMAND = 3'd1;
    localparam [2:0] LINK_STATE_TRANSMIT_DATA = 3'd2;
    localparam [2:0] LINK_STATE_TRANSMIT_STOP = 3'd3;
    localparam [2:0] LINK_STATE_WRITE_COMMAND = 3'd4;
    localparam [2:0] LINK_STATE_WRITE_STOP = 3'd6;
    localparam [2:0] LINK_STATE_WRITE_VALUE = 3'd5;

    reg  sampled_dir = 1'b0;
    reg  earlier_dir = 1'b0;
    reg  sampled_nxt = 1'b0;
    reg  [7:0] sampled_data = 8'd0;
    reg  receiving = 1'b0;
    reg  [1:0] line = 2'd0;
    reg  [2:0] state = 3'd0;
    reg  [7:0] outgoing = 8'd0;
    reg  stop = 1'b0;

    // The sampled clock is one in which the PHY drove the bus.
    wire from_phy;
    wire is_command;
    wire sending;
    // Raw levels need at least one byte.
    wire has_byte;

    wire setup_is_set_up;
    wire setup_settled;
    wire setup_request;
    wire [5:0] setup_address;
    wire [7:0] setup_value;
    wire vbus_is_missing;

    assign pins_data_out = outgoing;
    // Nobody drives the bus in the clock after `dir` has changed (ULPI 1.1, 3.8.1).
    assign pins_data_oe = !pins_dir && !sampled_dir;
    assign pins_stp = stop;
    assign settled = setup_settled;
    assign lacks_vbus = vbus_is_missing;
    assign received_valid = from_phy && sampled_nxt && receiving;
    assign received_error = is_command && sampled_data[COMMAND_RX_ACTIVE] && sampled_data[COMMAND_RX_ERROR];
    assign received_data = sampled_data;
    assign received_line = line;
    assign taken = sending && pins_nxt && !pins_dir;
    assign done = state == LINK_STATE_TRANSMIT_STOP;
    assign from_phy = sampled_dir && earlier_dir;
    assign is_command = from_phy && !sampled_nxt;
    assign sending = (state == LINK_STATE_TRANSMIT_COMMAND) || (state == LINK_STATE_TRANSMIT_DATA);
    assign has_byte = transmit_more || ((state == LINK_STATE_TRANSMIT_COMMAND) && !(|transmit_pid));

    // `nxt` in the turnaround announces a packet before any RX CMD can.
    always @* begin
        if (is_command) received_active = sampled_data[COMMAND_RX_ACTIVE];
        else if (from_phy) received_active = receiving;
        else received_active = sampled_dir && sampled_nxt;
    end

    always @(posedge clock) begin
        sampled_dir <= pins_dir;
        earlier_dir <= sampled_dir;
        sampled_nxt <= pins_nxt;
        sampled_data <= pins_data_in;
        if (is_command) line <= sampled_data[1:0];
        receiving <= received_active;
        stop <= 1'b0;
        // A command that was not taken, or a write that was not finished, starts again.
        if (pins_dir) begin
            outgoing <= 8'd0;
            state <= LINK_STATE_IDLE;
            if (state == LINK_STATE_TRANSMIT_DATA) state <= LINK_STATE_TRANSMIT_STOP;
        end else if (sending) begin
            if (pins_nxt && has_byte) begin
                outgoing <= transmit_data;
                state <= LINK_STATE_TRANSMIT_DATA;
            end else if (pins_nxt) begin
                outgoing <= 8'd0;
                stop <= 1'b1;
                state <= LINK_STATE_TRANSMIT_STOP;
            end
        end else begin
            case (state)
                LINK_STATE_IDLE: begin
                    if (transmit_request) begin
                        outgoing <= {4'd4, transmit_pid};
                        state <= LINK_STATE_TRANSMIT_COMMAND;
                    end else if (setup_request) begin
                        outgoing <= {2'd2, setup_address};
                        state <= LINK_STATE_WRITE_COMMAND;
                    end
                end
                LINK_STATE_WRITE_COMMAND: begin
                    if (pins_nxt) begin
                        outgoing <= setup_value;
                        state <= LINK_STATE_WRITE_VALUE;
                    end
                end
                LINK_STATE_WRITE_VALUE: begin
                    if (pins_nxt) begin
                        outgoing <= 8'd0;
                        stop <= 1'b1;
                        state <= LINK_STATE_WRITE_STOP;
                    end
                end
                default: state <= LINK_STATE_IDLE;
            endcase
        end
    end

    softfx2_phy_setup u_setup (
        .clock(clock),
        .enable(enable),
        .board_address(pins_setup_address),
        .board_value(pins_setup_value),
        .mode(mode),
        .is_set_up(setup_is_set_up),
        .settled(setup_settled),
        .transmitting(done),
        .request(setup_request),
        .address(setup_address),
        .value(setup_value),
        .written((state == LINK_STATE_WRITE_STOP) && !pins_dir)
    );

    softfx2_vbus_sense u_vbus (
        .clock(clock),
        .is_set_up(setup_is_set_up),
        .reported(is_command),
        .session_valid(sampled_data[COMMAND_SESSION_VALID]),
        .is_missing(vbus_is_missing)
    );
endmodule

// Follows VBUS in the PHY's RX CMDs (USB 2.0, 7.1.5).
//
// Many boards leave the PHY's VBUS pin open, and must attach all the same. So unless the board is
// known to wire it, VBUS is missed only once it has been seen.
module softfx2_vbus_sense (
    // The core clock.
    input  wire clock,
    // The PHY is not starting up, when it would send junk for RX CMDs.
    input  wire is_set_up,
    // An RX CMD is here.
    input  wire reported,
    // It shows a valid session.
    input  wire session_valid,
    // The pull-up must be off.
    output wire is_missing
);
    reg  present = 1'b0;
    reg  seen = 1'b0;

    wire wired_is_set;

    assign is_missing = (seen || wired_is_set) && !present;

    always @(posedge clock) begin
        if (reported) begin
            present <= session_valid;
            seen <= seen || session_valid;
        end
        if (!is_set_up) seen <= 1'b0;
    end

    softfx2_strap u_wired (
        .is_set(wired_is_set)
    );
endmodule

// High if a Verilog macro is defined. In Rust none is.
module softfx2_strap (
    // A constant.
    output wire is_set
);
    `ifdef SOFTFX2_VBUS_WIRED
    assign is_set = 1'b1;
    `else
    assign is_set = 1'b0;
    `endif
endmodule

// Sets the PHY up, then keeps its Function Control in step with the bus state (ULPI 1.1, 4.2).
module softfx2_phy_setup (
    // The core clock.
    input  wire clock,
    // After this falls, a last change of mode is still written, so that RESET# detaches. The PHY
    // may have been reset too, so it is then set up afresh, however long it takes to answer.
    input  wire enable,
    // A constant: a further register to write, or 0.
    input  wire [5:0] board_address,
    // Its value.
    input  wire [7:0] board_value,
    // What the bus state wants.
    input  wire [2:0] mode,
    // The registers that never change have been written.
    output wire is_set_up,
    // And the PHY is in `mode`.
    output wire settled,
    // The link has just handed the PHY the end of a transmission.
    input  wire transmitting,
    // Write `value` to `address`. Both are stable until `written`.
    output wire request,
    // A register of the PHY.
    output reg  [5:0] address,
    // Its new content.
    output reg  [7:0] value,
    // One clock, as the write has ended.
    input  wire written
);
    localparam [7:0] FUNCTION_CHIRP = 8'h54;
    localparam [7:0] FUNCTION_DETACHED = 8'h49;
    localparam [7:0] FUNCTION_FULL_SPEED = 8'h45;
    localparam [7:0] FUNCTION_HIGH_SPEED = 8'h40;
    localparam [7:0] FUNCTION_RESET = 8'h69;
    localparam [7:0] FUNCTION_RESUME = 8'h55;
    localparam [7:0] FUNCTION_TEST_LEVEL = 8'h50;
    localparam [5:0] PHY_FALLING_INTERRUPTS = 6'h10;
    localparam [5:0] PHY_FUNCTION_CONTROL = 6'd4;
    localparam [2:0] PHY_MODE_CHIRP = 3'd2;
    localparam [2:0] PHY_MODE_DETACHED = 3'd0;
    localparam [2:0] PHY_MODE_FULL_SPEED = 3'd1;
    localparam [2:0] PHY_MODE_HIGH_SPEED = 3'd3;
    localparam [2:0] PHY_MODE_RESUME = 3'd4;
    localparam [2:0] PHY_MODE_TEST_LEVEL = 3'd5;
    localparam [5:0] PHY_OTG_CONTROL = 6'hA;
    localparam [5:0] PHY_RISING_INTERRUPTS = 6'hD;
    localparam [7:0] PHY_SESSION_VALID = 8'd4;
    localparam [2:0] SETUP_STEP_BOARD = 3'd2;
    localparam [2:0] SETUP_STEP_CHANGE_MODE = 3'd7;
    localparam [2:0] SETUP_STEP_FALLING_INTERRUPTS = 3'd4;
    localparam [2:0] SETUP_STEP_OFF = 3'd0;
    localparam [2:0] SETUP_STEP_PULL_DOWNS = 3'd5;
    localparam [2:0] SETUP_STEP_RESET = 3'd1;
    localparam [2:0] SETUP_STEP_RISING_INTERRUPTS = 3'd3;
    localparam [2:0] SETUP_STEP_SETTLED = 3'd6;

    reg  [2:0] step = 3'd0;
    reg  [2:0] applied = 3'd0;
    reg  finished = 1'b0;
    // `enable` has stayed high since the set-up began.
    reg  is_current = 1'b0;
    // Time for the PHY to begin its reset, or to get a full-speed packet off the wire.
    reg  [7:0] pause = 8'd0;

    // A write that a reset has overtaken must not attach a PHY that is not set up.
    reg  [2:0] wanted;

    assign is_set_up = is_current && ((step == SETUP_STEP_SETTLED) || (step == SETUP_STEP_CHANGE_MODE));
    assign settled = is_current && (step == SETUP_STEP_SETTLED) && (applied == mode);
    assign request = (step != SETUP_STEP_OFF) && (step != SETUP_STEP_SETTLED) && !finished && !(|pause);

    always @* begin
        address = PHY_FUNCTION_CONTROL;
        case (step)
            SETUP_STEP_BOARD: address = board_address;
            SETUP_STEP_RISING_INTERRUPTS: address = PHY_RISING_INTERRUPTS;
            SETUP_STEP_FALLING_INTERRUPTS: address = PHY_FALLING_INTERRUPTS;
            SETUP_STEP_PULL_DOWNS: address = PHY_OTG_CONTROL;
            default: ;
        endcase
    end

    always @* begin
        value = 8'd0;
        case (step)
            SETUP_STEP_RESET: value = FUNCTION_RESET;
            SETUP_STEP_BOARD: value = board_value;
            SETUP_STEP_RISING_INTERRUPTS: value = PHY_SESSION_VALID;
            SETUP_STEP_FALLING_INTERRUPTS: value = PHY_SESSION_VALID;
            SETUP_STEP_PULL_DOWNS: ;
            default: begin
                case (wanted)
                    PHY_MODE_FULL_SPEED: value = FUNCTION_FULL_SPEED;
                    PHY_MODE_CHIRP: value = FUNCTION_CHIRP;
                    PHY_MODE_HIGH_SPEED: value = FUNCTION_HIGH_SPEED;
                    PHY_MODE_RESUME: value = FUNCTION_RESUME;
                    PHY_MODE_TEST_LEVEL: value = FUNCTION_TEST_LEVEL;
                    default: value = FUNCTION_DETACHED;
                endcase
            end
        endcase
    end

    always @* begin
        wanted = PHY_MODE_DETACHED;
        if (is_current) wanted = applied;
    end

    always @(posedge clock) begin
        if (|pause) pause <= pause - 8'd1;
        if (transmitting) pause <= 8'hFF;
        finished <= written;
        is_current <= enable && (is_current || (step == SETUP_STEP_OFF));
        case (step)
            SETUP_STEP_OFF: begin
                if (enable) step <= SETUP_STEP_RESET;
            end
            SETUP_STEP_SETTLED: begin
                if (applied != mode) begin
                    applied <= mode;
                    step <= SETUP_STEP_CHANGE_MODE;
                end else if (!is_current) step <= SETUP_STEP_OFF;
            end
            default: ;
        endcase
        if (finished) begin
            case (step)
                SETUP_STEP_RESET: begin
                    pause <= 8'hFF;
                    step <= SETUP_STEP_RISING_INTERRUPTS;
                    if (|board_address) step <= SETUP_STEP_BOARD;
                end
                SETUP_STEP_BOARD: step <= SETUP_STEP_RISING_INTERRUPTS;
                SETUP_STEP_RISING_INTERRUPTS: step <= SETUP_STEP_FALLING_INTERRUPTS;
                SETUP_STEP_FALLING_INTERRUPTS: step <= SETUP_STEP_PULL_DOWNS;
                default: step <= SETUP_STEP_SETTLED;
            endcase
        end
    end
endmodule

// Reads the EEPROM, if there is one, and decides what runs (TRM 3.2, 13.5).
//
// A C2 image that never releases the CPU counts as no image, and a C0 image's configuration byte
// does not count while it is erased. So the host can still reach a chip whose image is cut short.
module softfx2_boot_loader #(
    parameter [0:0] HAS_BUILT_IN_FIRMWARE = 1'b0
) (
    // The core clock.
    input  wire clock,
    // RESET#.
    input  wire reset,
    // The EA pin, synchronised.
    input  wire all_code_external,
    // Resets the I2C controller, before the loader's work and after it.
    output wire i2c_reset,
    // To that controller.
    // Set or clear START and LASTRD as given, and set STOP if given.
    output wire i2c_orders_control,
    output wire i2c_orders_start,
    output wire i2c_orders_stop,
    output wire i2c_orders_last,
    // Send `data`.
    output wire i2c_orders_write,
    // Receive a byte, if a transaction is open.
    output wire i2c_orders_read,
    output wire [7:0] i2c_orders_data,
    // With `write`: pulse SCL before the start, so that a slave in mid-byte moves on by a bit.
    output wire i2c_orders_pulse,
    // From it.
    input  wire i2c_status_start,
    input  wire i2c_status_stop,
    input  wire i2c_status_last,
    input  wire i2c_status_error,
    input  wire i2c_status_acknowledged,
    input  wire i2c_status_done,
    input  wire [7:0] i2c_status_data,
    // Writes to RAM, until `result.finished`.
    output wire direct_read,
    output wire direct_write,
    // Reach all of 0xE000-0xE7FF, not only scratch RAM. Never for an address from outside.
    output wire direct_privileged,
    output wire [15:0] direct_address,
    output wire [7:0] direct_data,
    // For the rest of the chip.
    output wire result_finished,
    // The default device has an EEPROM's IDs.
    output wire result_ids,
    // There is firmware, which starts at once with RENUM set.
    output wire result_firmware,
    output wire result_disconnected,
    output wire result_no_chirp,
    // I2C runs at 400 kHz.
    output wire result_fast,
    // I2CS.ID.
    output wire [1:0] result_address_bytes,
    // One clock, to release the CPU.
    output wire run_cpu
);
    localparam CONFIGURATION_DISCON = 6;
    localparam CONFIGURATION_KHZ400 = 0;
    localparam CONFIGURATION_NO_CHIRP = 7;

    reg  finished = 1'b0;

    wire finishes;
    wire loaded;
    wire is_configured;

    wire reader_orders_control;
    wire reader_orders_start;
    wire reader_orders_stop;
    wire reader_orders_last;
    wire reader_orders_write;
    wire reader_orders_read;
    wire [7:0] reader_orders_data;
    wire reader_orders_pulse;
    wire reader_valid;
    wire [1:0] reader_address_bytes;
    wire reader_finished;
    wire image_enough;
    wire image_direct_read;
    wire image_direct_write;
    wire image_direct_privileged;
    wire [15:0] image_direct_address;
    wire [7:0] image_direct_data;
    wire image_content_is_c2;
    wire image_content_has_header;
    wire [7:0] image_content_configuration;
    wire image_content_releases_cpu;

    assign i2c_reset = reset || finishes;
    assign i2c_orders_control = reader_orders_control;
    assign i2c_orders_start = reader_orders_start;
    assign i2c_orders_stop = reader_orders_stop;
    assign i2c_orders_last = reader_orders_last;
    assign i2c_orders_write = reader_orders_write;
    assign i2c_orders_read = reader_orders_read;
    assign i2c_orders_data = reader_orders_data;
    assign i2c_orders_pulse = reader_orders_pulse;
    assign direct_read = image_direct_read;
    assign direct_write = image_direct_write;
    assign direct_privileged = image_direct_privileged;
    assign direct_address = image_direct_address;
    assign direct_data = image_direct_data;
    assign result_finished = finished;
    assign result_ids = loaded || (image_content_has_header && !image_content_is_c2);
    assign result_firmware = loaded || (HAS_BUILT_IN_FIRMWARE && !image_content_is_c2)
            || (all_code_external && !image_content_has_header);
    assign result_disconnected = is_configured && image_content_configuration[CONFIGURATION_DISCON];
    assign result_no_chirp = is_configured && image_content_configuration[CONFIGURATION_NO_CHIRP];
    assign result_fast = image_content_configuration[CONFIGURATION_KHZ400];
    assign result_address_bytes = reader_address_bytes;
    assign run_cpu = finishes && result_firmware;
    assign finishes = reader_finished && !finished;
    assign loaded = image_content_releases_cpu && image_enough;
    assign is_configured = loaded || (!image_content_is_c2 && !(&image_content_configuration));

    always @(posedge clock) begin
        finished <= reader_finished && !reset;
    end

    softfx2_eeprom_reader #(
        .PATIENCE(18'h11B2C)
    ) u_reader (
        .clock(clock),
        .reset(reset),
        .orders_control(reader_orders_control),
        .orders_start(reader_orders_start),
        .orders_stop(reader_orders_stop),
        .orders_last(reader_orders_last),
        .orders_write(reader_orders_write),
        .orders_read(reader_orders_read),
        .orders_data(reader_orders_data),
        .orders_pulse(reader_orders_pulse),
        .status_start(i2c_status_start),
        .status_stop(i2c_status_stop),
        .status_last(i2c_status_last),
        .status_error(i2c_status_error),
        .status_acknowledged(i2c_status_acknowledged),
        .status_done(i2c_status_done),
        .status_data(i2c_status_data),
        .valid(reader_valid),
        .enough(image_enough),
        .address_bytes(reader_address_bytes),
        .finished(reader_finished)
    );

    softfx2_image_loader u_image (
        .clock(clock),
        .reset(reset),
        .valid(reader_valid),
        .data(i2c_status_data),
        .enough(image_enough),
        .direct_read(image_direct_read),
        .direct_write(image_direct_write),
        .direct_privileged(image_direct_privileged),
        .direct_address(image_direct_address),
        .direct_data(image_direct_data),
        .content_is_c2(image_content_is_c2),
        .content_has_header(image_content_has_header),
        .content_configuration(image_content_configuration),
        .content_releases_cpu(image_content_releases_cpu)
    );
endmodule

// Follows the bytes of an image, and writes its IDs and records into RAM (TRM 3.4).
//
// Four empty records in a row end the image: zero padding and a stuck SDA both read as those.
module softfx2_image_loader (
    // The core clock.
    input  wire clock,
    // RESET#.
    input  wire reset,
    // At most every third clock.
    input  wire valid,
    // The image's next byte, with `valid`.
    input  wire [7:0] data,
    // From the clock after the image's last byte.
    output wire enough,
    // With `valid`: the write to RAM, if the byte belongs there.
    output wire direct_read,
    output wire direct_write,
    // Reach all of 0xE000-0xE7FF, not only scratch RAM. Never for an address from outside.
    output wire direct_privileged,
    output wire [15:0] direct_address,
    output wire [7:0] direct_data,
    // From the clock after each byte.
    output wire content_is_c2,
    // The header is complete.
    output wire content_has_header,
    output wire [7:0] content_configuration,
    // A record has cleared CPUCS.0.
    output wire content_releases_cpu
);
    localparam [7:0] HEADER_C0 = 8'hC0;
    localparam [7:0] HEADER_C2 = 8'hC2;
    localparam [15:0] HEADER_IDS = 16'hE2E8;
    localparam [9:0] HEADER_ID_BYTES = 10'd6;
    localparam [3:0] IMAGE_PART_ADDRESS_HIGH = 4'd5;
    localparam [3:0] IMAGE_PART_ADDRESS_LOW = 4'd6;
    localparam [3:0] IMAGE_PART_CONFIGURATION = 4'd2;
    localparam [3:0] IMAGE_PART_DATA = 4'd7;
    localparam [3:0] IMAGE_PART_END = 4'd8;
    localparam [3:0] IMAGE_PART_IDS = 4'd1;
    localparam [3:0] IMAGE_PART_LENGTH_HIGH = 4'd3;
    localparam [3:0] IMAGE_PART_LENGTH_LOW = 4'd4;
    localparam [3:0] IMAGE_PART_SIGNATURE = 4'd0;
    localparam [15:0] REG_CPUCS = 16'hE600;
    localparam REG_CPUCS_RES8051 = 0;

    reg  [3:0] part = 4'd0;
    reg  found_is_c2 = 1'b0;
    reg  found_has_header = 1'b0;
    reg  [7:0] found_configuration = 8'd0;
    reg  found_releases_cpu = 1'b0;
    reg  [15:0] address = 16'd0;
    reg  [9:0] bytes_left = 10'd0;
    reg  is_last_record = 1'b0;
    // How many have come in a row.
    reg  [1:0] empty_records = 2'd0;

    wire stores;
    reg  [3:0] after_record;

    assign enough = part == IMAGE_PART_END;
    assign direct_read = 1'b0;
    assign direct_write = stores;
    assign direct_privileged = part == IMAGE_PART_IDS;
    assign direct_address = address;
    assign direct_data = data;
    assign content_is_c2 = found_is_c2;
    assign content_has_header = found_has_header;
    assign content_configuration = found_configuration;
    assign content_releases_cpu = found_releases_cpu;
    assign stores = valid && ((part == IMAGE_PART_IDS) || (part == IMAGE_PART_DATA));

    always @* begin
        after_record = IMAGE_PART_LENGTH_HIGH;
        if (is_last_record || (&empty_records)) after_record = IMAGE_PART_END;
    end

    always @(posedge clock) begin
        if (stores) begin
            address <= address + 16'd1;
            bytes_left <= bytes_left - 10'd1;
        end
        if (valid) begin
            case (part)
                IMAGE_PART_SIGNATURE: begin
                    found_is_c2 <= data == HEADER_C2;
                    part <= IMAGE_PART_END;
                    if ((data == HEADER_C0) || (data == HEADER_C2)) part <= IMAGE_PART_IDS;
                end
                IMAGE_PART_IDS: begin
                    if (bytes_left == 10'd1) part <= IMAGE_PART_CONFIGURATION;
                end
                IMAGE_PART_CONFIGURATION: begin
                    found_has_header <= 1'b1;
                    found_configuration <= data;
                    part <= IMAGE_PART_END;
                    if (found_is_c2) part <= IMAGE_PART_LENGTH_HIGH;
                end
                IMAGE_PART_LENGTH_HIGH: begin
                    is_last_record <= data[7];
                    bytes_left <= {data[1:0], 8'd0};
                    part <= IMAGE_PART_LENGTH_LOW;
                end
                IMAGE_PART_LENGTH_LOW: begin
                    bytes_left <= (bytes_left & 10'h300) | {2'd0, data};
                    part <= IMAGE_PART_ADDRESS_HIGH;
                end
                IMAGE_PART_ADDRESS_HIGH: begin
                    address <= {data, 8'd0};
                    part <= IMAGE_PART_ADDRESS_LOW;
                end
                IMAGE_PART_ADDRESS_LOW: begin
                    address <= (address & 16'hFF00) | {8'd0, data};
                    part <= after_record;
                    empty_records <= empty_records + 2'd1;
                    if (|bytes_left) begin
                        empty_records <= 2'd0;
                        part <= IMAGE_PART_DATA;
                    end
                end
                IMAGE_PART_DATA: begin
                    if (address == REG_CPUCS) found_releases_cpu <= !data[REG_CPUCS_RES8051];
                    if (bytes_left == 10'd1) part <= after_record;
                end
                default: ;
            endcase
        end
        if (reset) begin
            part <= IMAGE_PART_SIGNATURE;
            address <= HEADER_IDS;
            bytes_left <= HEADER_ID_BYTES;
            empty_records <= 2'd0;
            found_is_c2 <= 1'b0;
            found_has_header <= 1'b0;
            found_configuration <= 8'd0;
            found_releases_cpu <= 1'b0;
        end
    end
endmodule

// Probes 0x50, then 0x51, and streams the first that answers (TRM 13.5).
//
// An EEPROM that RESET# has left in mid-byte may hold SDA low. The probe is then tried again, each
// time after one pulse of SCL. The first start that succeeds resets the EEPROM. Nine pulses and a
// stop, the usual cure, would make one that was being written store a byte of ones.
//
// It gives up after 16 such tries, on a missing acknowledge, a later bus error, a step that takes
// 4 ms, and after 32 KB, more than any image needs.
module softfx2_eeprom_reader #(
    parameter [17:0] PATIENCE = 18'd0
) (
    // The core clock.
    input  wire clock,
    // RESET#.
    input  wire reset,
    // To the I2C controller.
    // Set or clear START and LASTRD as given, and set STOP if given.
    output wire orders_control,
    output reg  orders_start,
    output wire orders_stop,
    output wire orders_last,
    // Send `data`.
    output wire orders_write,
    // Receive a byte, if a transaction is open.
    output wire orders_read,
    output reg  [7:0] orders_data,
    // With `write`: pulse SCL before the start, so that a slave in mid-byte moves on by a bit.
    output wire orders_pulse,
    // From it.
    input  wire status_start,
    input  wire status_stop,
    input  wire status_last,
    input  wire status_error,
    input  wire status_acknowledged,
    input  wire status_done,
    input  wire [7:0] status_data,
    // `status.data` is the EEPROM's next byte.
    output wire valid,
    // No more bytes are wanted. Due by the clock after `valid`.
    input  wire enough,
    // Of the EEPROM that answered, or 0.
    output wire [1:0] address_bytes,
    // The bus is free, or has been given up.
    output wire finished
);
    localparam [3:0] READ_STEP_ADDRESS_HIGH = 4'd4;
    localparam [3:0] READ_STEP_ADDRESS_LOW = 4'd5;
    localparam [3:0] READ_STEP_DISCARD_BYTE = 4'd1;
    localparam [3:0] READ_STEP_END_PROBE = 4'd2;
    localparam [3:0] READ_STEP_FINISHED = 4'hA;
    localparam [3:0] READ_STEP_PROBE = 4'd0;
    localparam [3:0] READ_STEP_READ = 4'd7;
    localparam [3:0] READ_STEP_READ_LAST = 4'd8;
    localparam [3:0] READ_STEP_SELECT = 4'd3;
    localparam [3:0] READ_STEP_SELECT_FOR_READING = 4'd6;
    localparam [3:0] READ_STEP_STOP = 4'd9;

    reg  [3:0] step = 4'd0;
    reg  ordered = 1'b0;
    reg  is_large = 1'b0;
    reg  found = 1'b0;
    reg  [15:0] steps = 16'd0;

    wire is_stop;
    wire is_read;
    wire is_write;
    wire completes;

    wire [17:0] waited_reading;

    assign orders_control = !ordered;
    assign orders_stop = is_stop;
    assign orders_last = is_read && ((step != READ_STEP_READ) || enough);
    assign orders_write = !ordered && is_write;
    assign orders_read = !ordered && is_read;
    assign orders_pulse = status_error;
    assign valid = completes && (step == READ_STEP_READ);
    assign address_bytes = {found && is_large, found && !is_large};
    assign finished = step == READ_STEP_FINISHED;
    assign is_stop = (step == READ_STEP_END_PROBE) || (step == READ_STEP_STOP);
    assign is_read = (step == READ_STEP_DISCARD_BYTE) || (step == READ_STEP_READ)
            || (step == READ_STEP_READ_LAST);
    assign is_write = !is_stop && !is_read && !finished;
    assign completes = ordered && status_done && !status_stop;

    always @* begin
        orders_start = 1'b1;
        case (step)
            READ_STEP_PROBE: ;
            READ_STEP_SELECT: ;
            READ_STEP_SELECT_FOR_READING: ;
            default: orders_start = 1'b0;
        endcase
    end

    always @* begin
        case (step)
            READ_STEP_PROBE: orders_data = {6'h28, is_large, 1'b1};
            READ_STEP_SELECT: orders_data = {6'h28, is_large, 1'b0};
            READ_STEP_SELECT_FOR_READING: orders_data = {6'h28, is_large, 1'b1};
            default: orders_data = 8'd0;
        endcase
    end

    always @(posedge clock) begin
        ordered <= !completes;
        if ((step == READ_STEP_READ) && !ordered && enough) step <= READ_STEP_READ_LAST;
        if (completes) begin
            steps <= steps + 16'd1;
            case (step)
                READ_STEP_PROBE: begin
                    found <= status_acknowledged && !status_error;
                    step <= READ_STEP_END_PROBE;
                    if (status_acknowledged) step <= READ_STEP_DISCARD_BYTE;
                end
                READ_STEP_DISCARD_BYTE: step <= READ_STEP_END_PROBE;
                READ_STEP_END_PROBE: begin
                    if (found) step <= READ_STEP_SELECT;
                    else if (is_large) step <= READ_STEP_FINISHED;
                    else begin
                        is_large <= 1'b1;
                        step <= READ_STEP_PROBE;
                    end
                end
                READ_STEP_SELECT: begin
                    step <= READ_STEP_ADDRESS_LOW;
                    if (is_large) step <= READ_STEP_ADDRESS_HIGH;
                end
                READ_STEP_ADDRESS_HIGH: step <= READ_STEP_ADDRESS_LOW;
                READ_STEP_ADDRESS_LOW: step <= READ_STEP_SELECT_FOR_READING;
                READ_STEP_SELECT_FOR_READING: step <= READ_STEP_READ;
                READ_STEP_READ: begin
                    if (steps[15]) step <= READ_STEP_READ_LAST;
                end
                READ_STEP_READ_LAST: step <= READ_STEP_STOP;
                default: step <= READ_STEP_FINISHED;
            endcase
            if (is_write && (step != READ_STEP_PROBE) && !status_acknowledged) step <= READ_STEP_STOP;
            if (status_error) begin
                step <= READ_STEP_FINISHED;
                if ((step == READ_STEP_PROBE) && !steps[4]) step <= READ_STEP_PROBE;
            end
        end
        if (waited_reading == PATIENCE) step <= READ_STEP_FINISHED;
        if (reset) begin
            step <= READ_STEP_PROBE;
            ordered <= 1'b0;
            is_large <= 1'b0;
            found <= 1'b0;
            steps <= 16'd0;
        end
    end

    softfx2_stopwatch #(
        .TAPS(18'h20400)
    ) u_waited (
        .clock(clock),
        .restart(completes || reset),
        .counts(!finished),
        .reading(waited_reading)
    );
endmodule

// Counts up to 2^N - 2 as a linear-feedback shift register: one LUT, where a binary counter has
// one or more for each bit.
//
// Its readings are in no numerical order. Compare them for equality, with [`Self::after`].
module softfx2_stopwatch #(
    parameter [17:0] TAPS = 18'd0
) (
    // Any clock.
    input  wire clock,
    // Back to the start. It wins over `counts`.
    input  wire restart,
    // This clock is counted.
    input  wire counts,
    // Straight from flip-flops.
    output wire [17:0] reading
);
    // Its feedback is inverted, so that it can start at zero.
    reg  [17:0] state = 18'd0;

    assign reading = state;

    always @(posedge clock) begin
        if (restart) state <= 18'd0;
        else if (counts) state <= {state[16:0], !(^(state & TAPS))};
    end
endmodule

// Serves the CPU's fetches and MOVX accesses, and the direct accesses beside them (TRM 5).
//
// Main RAM takes a MOVX in the second clock of the data cycle and a fetch in step 2 of every
// cycle, so an instruction that rewrites its successor is obeyed.
module softfx2_memory (
    // The core clock.
    input  wire clock,
    // RESET#.
    input  wire reset,
    // The CPU is held in reset.
    input  wire cpu_reset,
    // The steps of the instruction cycle.
    input  wire tick_step0,
    input  wire tick_step1,
    input  wire tick_step2,
    input  wire tick_step3,
    input  wire tick_cycle,
    // The registers can be read: from 257 clocks after `reset`.
    output wire ready,
    // PC, which changes only between cycles.
    input  wire [15:0] code_address,
    // Valid in step 3.
    output reg  [7:0] code,
    // Low when a MOVX has the external bus, from which `code` would come.
    output wire code_valid,
    // From the CPU.
    input  wire data_request_start,
    input  wire data_request_write,
    input  wire [15:0] data_request_address,
    input  wire [7:0] data_request_data,
    // The part that this cycle plays in a MOVX.
    input  wire data_cycle_active,
    input  wire data_cycle_first,
    input  wire data_cycle_last,
    // Valid from step 4 of the first data cycle, or of the last for an external address.
    output reg  [7:0] read_data,
    // The CPU's accesses to SFRs.
    input  wire [7:0] sfr_bus_address,
    input  wire [7:0] sfr_bus_data,
    input  wire sfr_bus_write,
    input  wire sfr_bus_read,
    input  wire sfr_bus_modify,
    // The addressed SFR if it is one of these, or else zero.
    output wire [7:0] sfr_answer,
    // To every block that has registers.
    // Stable from the clock before a strobe until the next access.
    output wire [15:0] register_bus_address,
    // Stable from the clock before `write` until the next access.
    output wire [7:0] register_bus_data,
    // One clock for each write, however far the MOVX is stretched.
    output wire register_bus_write,
    // One clock for each read: the clock in which the answer is taken.
    output wire register_bus_read,
    // The answers of all live registers.
    input  wire [7:0] register_answer,
    // Those that take until the fifth clock of the access.
    input  wire [7:0] late_answer,
    // The MOVX in progress, after any autopointer.
    // High in the first clock of the data cycle.
    output wire access_begins,
    output wire access_write,
    output wire [15:0] access_address,
    output wire [7:0] access_data,
    // With `access.begins`: the access is to the endpoint window.
    output wire in_window,
    // Valid from the fifth clock of the access.
    input  wire [7:0] window_data,
    // The byte that replaces the code at 0x0045.
    input  wire [7:0] int2ivec,
    // Likewise at 0x0055.
    input  wire [7:0] int4ivec,
    // The clock in which the CPU fetches the INT2 autovector.
    output wire int2_fetched,
    // INT4 comes from the FIFOs and the GPIF rather than from the pin.
    output wire int4_is_internal,
    // From the boot loader, and then from USB.
    input  wire direct_read,
    input  wire direct_write,
    input  wire direct_privileged,
    input  wire [15:0] direct_address,
    input  wire [7:0] direct_data,
    // Valid from the clock after a read until the next. Zero if there is no RAM there.
    output reg  [7:0] direct_byte,
    // EA, synchronised.
    input  wire all_code_external,
    // A15:0, which shows on-chip addresses too.
    output reg  [15:0] address,
    // D7:0.
    input  wire [7:0] data_in,
    // For the external bus, from flip-flops.
    output wire strobes_psen,
    output wire strobes_rd,
    output wire strobes_wr,
    output wire strobes_oe,
    output wire strobes_cs,
    // Drive D7:0.
    output wire strobes_drive
);
    localparam [15:0] AUTOVECTOR_INT2 = 16'h45;
    localparam [15:0] AUTOVECTOR_INT4 = 16'h55;
    localparam [2:0] REGION_BUFFER = 3'd3;
    localparam [2:0] REGION_EXTERNAL = 3'd2;
    localparam [2:0] REGION_EXTRA = 3'd5;
    localparam [2:0] REGION_MAIN = 3'd1;
    localparam [2:0] REGION_REGISTERS = 3'd6;
    localparam [2:0] REGION_WAVEFORM = 3'd4;
    localparam [2:0] REGION_WINDOW = 3'd7;
    localparam [15:0] REG_INTSETUP = 16'hE668;
    localparam REG_INTSETUP_AV2EN = 3;
    localparam REG_INTSETUP_AV4EN = 0;
    localparam REG_INTSETUP_INT4SRC = 1;

    reg  [3:0] intsetup = 4'd0;
    reg  [2:0] region = 3'd0;
    // The second clock of the data cycle, in which on-chip targets are accessed.
    reg  accessing = 1'b0;
    // The third clock, in which they answer.
    reg  answering = 1'b0;
    reg  register_read = 1'b0;
    reg  register_write = 1'b0;
    reg  [7:0] live_value = 8'd0;
    reg  [7:0] value = 8'd0;
    reg  at_int2 = 1'b0;
    reg  at_int4 = 1'b0;
    reg  direct_from_main = 1'b0;
    reg  direct_from_small = 1'b0;

    wire code_is_external;
    wire to_registers;
    wire direct_in_main;
    wire direct_in_small;

    wire [7:0] data_bus_sfr_answer;
    wire data_bus_access_begins;
    wire data_bus_access_write;
    wire [15:0] data_bus_access_address;
    wire [7:0] data_bus_access_data;
    wire [2:0] data_bus_region;
    wire shadow_ready;
    wire [7:0] shadow_index;
    wire [7:0] shadow_value;
    wire external_bus_strobes_psen;
    wire external_bus_strobes_rd;
    wire external_bus_strobes_wr;
    wire external_bus_strobes_oe;
    wire external_bus_strobes_cs;
    wire external_bus_strobes_drive;
    wire [7:0] external_bus_read_data;
    reg  main_ram_a_enable;
    reg  main_ram_a_write;
    reg  [13:0] main_ram_a_address;
    wire [7:0] main_ram_a_read_data;
    wire [7:0] main_ram_b_read_data;
    reg  small_ram_a_enable;
    reg  small_ram_a_write;
    reg  [10:0] small_ram_a_address;
    reg  [7:0] small_ram_a_write_data;
    wire [7:0] small_ram_a_read_data;
    wire [7:0] small_ram_b_read_data;

    assign ready = shadow_ready;
    assign code_valid = !(code_is_external && data_cycle_active);
    assign sfr_answer = data_bus_sfr_answer;
    assign register_bus_address = (access_address & 16'h3FF) | 16'hE400;
    assign register_bus_data = access_data;
    assign register_bus_write = register_write;
    assign register_bus_read = register_read;
    assign access_begins = data_bus_access_begins;
    assign access_write = data_bus_access_write;
    assign access_address = data_bus_access_address;
    assign access_data = data_bus_access_data;
    assign in_window = data_bus_region == REGION_WINDOW;
    assign int2_fetched = tick_step3 && at_int2;
    assign int4_is_internal = intsetup[REG_INTSETUP_INT4SRC] || intsetup[REG_INTSETUP_AV4EN];
    assign strobes_psen = external_bus_strobes_psen;
    assign strobes_rd = external_bus_strobes_rd;
    assign strobes_wr = external_bus_strobes_wr;
    assign strobes_oe = external_bus_strobes_oe;
    assign strobes_cs = external_bus_strobes_cs;
    assign strobes_drive = external_bus_strobes_drive;
    assign code_is_external = all_code_external || (|code_address[15:14]);
    assign to_registers = access_begins
            && ((data_bus_region == REGION_REGISTERS) || (data_bus_region == REGION_EXTRA)
            || (data_bus_region == REGION_WAVEFORM));
    assign direct_in_main = direct_address[15:14] == 2'd0;
    assign direct_in_small = direct_privileged || ((direct_address & 16'hFE00) == 16'hE000);

    always @* begin
        if (at_int2 && intsetup[REG_INTSETUP_AV2EN]) code = int2ivec;
        else if (at_int4 && intsetup[REG_INTSETUP_AV4EN]) code = int4ivec;
        else if (code_is_external) code = data_in;
        else code = main_ram_a_read_data;
    end

    always @* begin
        case (region)
            REGION_EXTERNAL: read_data = external_bus_read_data;
            REGION_WINDOW: read_data = window_data;
            default: read_data = value | late_answer;
        endcase
    end

    always @* begin
        if (direct_from_main) direct_byte = main_ram_b_read_data;
        else if (direct_from_small) direct_byte = small_ram_b_read_data;
        else direct_byte = 8'd0;
    end

    always @* begin
        address = code_address;
        if (data_cycle_active) address = access_address;
    end

    always @* begin
        if (accessing) main_ram_a_enable = region == REGION_MAIN;
        else main_ram_a_enable = tick_step2;
    end

    always @* begin
        if (accessing) main_ram_a_write = access_write;
        else main_ram_a_write = 1'b0;
    end

    always @* begin
        if (accessing) main_ram_a_address = access_address[13:0];
        else main_ram_a_address = code_address[13:0];
    end

    always @* begin
        if (ready) small_ram_a_enable = accessing
                && ((region == REGION_BUFFER) || (region == REGION_WAVEFORM) || (region == REGION_REGISTERS));
        else small_ram_a_enable = 1'b1;
    end

    always @* begin
        if (ready) small_ram_a_write = access_write;
        else small_ram_a_write = 1'b1;
    end

    always @* begin
        if (ready) small_ram_a_address = access_address[10:0];
        else small_ram_a_address = {3'd6, shadow_index};
    end

    always @* begin
        small_ram_a_write_data = access_data;
        if ((region == REGION_REGISTERS) || !ready) small_ram_a_write_data = shadow_value;
    end

    always @(posedge clock) begin
        region <= data_bus_region;
        accessing <= access_begins;
        answering <= accessing;
        register_read <= to_registers && !access_write;
        register_write <= to_registers && access_write;
        if (register_read) live_value <= register_answer;
        // Each register is zero in one of the two: the shadow, or its live answer.
        if (answering) begin
            case (region)
                REGION_MAIN: value <= main_ram_a_read_data;
                REGION_BUFFER: value <= small_ram_a_read_data;
                REGION_WAVEFORM: value <= small_ram_a_read_data;
                REGION_REGISTERS: value <= small_ram_a_read_data | live_value;
                REGION_EXTRA: value <= live_value;
                default: value <= 8'd0;
            endcase
        end
        if (tick_step2) begin
            at_int2 <= code_address == AUTOVECTOR_INT2;
            at_int4 <= code_address == AUTOVECTOR_INT4;
        end
        if (register_write && (register_bus_address == REG_INTSETUP)) intsetup <= access_data[3:0];
        if (reset) intsetup <= 4'd0;
        if (direct_read) begin
            direct_from_main <= direct_in_main;
            direct_from_small <= direct_in_small;
        end
    end

    softfx2_data_bus #(
        .HAS_WAVEFORMS(1'b1)
    ) u_data_bus (
        .clock(clock),
        .reset(reset),
        .sfr_bus_address(sfr_bus_address),
        .sfr_bus_data(sfr_bus_data),
        .sfr_bus_write(sfr_bus_write),
        .sfr_bus_read(sfr_bus_read),
        .sfr_bus_modify(sfr_bus_modify),
        .sfr_answer(data_bus_sfr_answer),
        .request_start(data_request_start),
        .request_write(data_request_write),
        .request_address(data_request_address),
        .request_data(data_request_data),
        .access_begins(data_bus_access_begins),
        .access_write(data_bus_access_write),
        .access_address(data_bus_access_address),
        .access_data(data_bus_access_data),
        .region(data_bus_region)
    );

    softfx2_register_shadow u_shadow (
        .clock(clock),
        .reset(reset),
        .access_begins(access_begins),
        .access_write(access_write),
        .access_address(access_address),
        .access_data(access_data),
        .ready(shadow_ready),
        .index(shadow_index),
        .value(shadow_value)
    );

    softfx2_external_bus u_external_bus (
        .clock(clock),
        .reset(cpu_reset),
        .tick_step0(tick_step0),
        .tick_step1(tick_step1),
        .tick_step2(tick_step2),
        .tick_step3(tick_step3),
        .tick_cycle(tick_cycle),
        .code_is_external(code_is_external),
        .data_is_external(data_bus_region == REGION_EXTERNAL),
        .data_cycle_active(data_cycle_active),
        .data_cycle_first(data_cycle_first),
        .data_cycle_last(data_cycle_last),
        .access_begins(access_begins),
        .access_write(access_write),
        .access_address(access_address),
        .access_data(access_data),
        .data_in(data_in),
        .strobes_psen(external_bus_strobes_psen),
        .strobes_rd(external_bus_strobes_rd),
        .strobes_wr(external_bus_strobes_wr),
        .strobes_oe(external_bus_strobes_oe),
        .strobes_cs(external_bus_strobes_cs),
        .strobes_drive(external_bus_strobes_drive),
        .read_data(external_bus_read_data)
    );

    // 0x0000-0x3FFF.
    softfx2_block_ram_2 u_main_ram (
        .a_clock(clock),
        .a_enable(main_ram_a_enable),
        .a_write(main_ram_a_write),
        .a_address(main_ram_a_address),
        .a_write_data(access_data),
        .a_read_data(main_ram_a_read_data),
        .b_clock(clock),
        .b_enable((direct_read || direct_write) && direct_in_main),
        .b_write(direct_write),
        .b_address(direct_address[13:0]),
        .b_write_data(direct_data),
        .b_read_data(main_ram_b_read_data)
    );

    // 0xE000-0xE7FF: scratch RAM, constant tables, the register shadow and the small buffers.
    softfx2_block_ram_3 u_small_ram (
        .a_clock(clock),
        .a_enable(small_ram_a_enable),
        .a_write(small_ram_a_write),
        .a_address(small_ram_a_address),
        .a_write_data(small_ram_a_write_data),
        .a_read_data(small_ram_a_read_data),
        .b_clock(clock),
        .b_enable((direct_read || direct_write) && direct_in_small),
        .b_write(direct_write),
        .b_address(direct_address[10:0]),
        .b_write_data(direct_data),
        .b_read_data(small_ram_b_read_data)
    );
endmodule

// Bytes behind two independent ports, in the form that synthesis maps to block RAM.
//
// In hardware, reading a byte while the other port writes it gives an undefined value.
module softfx2_block_ram_3 (
    input  wire a_clock,
    input  wire a_enable,
    input  wire a_write,
    input  wire [10:0] a_address,
    input  wire [7:0] a_write_data,
    output wire [7:0] a_read_data,
    input  wire b_clock,
    input  wire b_enable,
    input  wire b_write,
    input  wire [10:0] b_address,
    input  wire [7:0] b_write_data,
    output wire [7:0] b_read_data
);
    // Each port has its own process, as the true dual-port templates of all vendors require.
    /* verilator lint_off MULTIDRIVEN */
    (* no_rw_check, ram_style = "block" *) reg [7:0] memory [0:2047];
    /* verilator lint_on MULTIDRIVEN */

    reg [7:0] a_byte;
    assign a_read_data = a_byte;
    always @(posedge a_clock)
        if (a_enable) begin
            if (a_write) memory[a_address] <= a_write_data;
            else a_byte <= memory[a_address];
        end

    reg [7:0] b_byte;
    assign b_read_data = b_byte;
    always @(posedge b_clock)
        if (b_enable) begin
            if (b_write) memory[b_address] <= b_write_data;
            else b_byte <= memory[b_address];
        end

    initial a_byte = 8'h00;
    initial b_byte = 8'h00;

    integer i;
    initial for (i = 0; i < 256; i = i + 1) memory[i] = 8'h00;
    initial for (i = 256; i < 512; i = i + 1) memory[i] = 8'h00;
    initial begin
        for (i = 512; i < 768; i = i + 1) memory[i] = 8'h00;
        memory[11'h200] = 8'h09;
        memory[11'h201] = 8'h02;
        memory[11'h202] = 8'hab;
        memory[11'h204] = 8'h01;
        memory[11'h205] = 8'h01;
        memory[11'h207] = 8'h80;
        memory[11'h208] = 8'h32;
        memory[11'h209] = 8'h09;
        memory[11'h20a] = 8'h04;
        memory[11'h20e] = 8'hff;
        memory[11'h20f] = 8'hff;
        memory[11'h210] = 8'hff;
        memory[11'h212] = 8'h09;
        memory[11'h213] = 8'h04;
        memory[11'h215] = 8'h01;
        memory[11'h216] = 8'h06;
        memory[11'h217] = 8'hff;
        memory[11'h218] = 8'hff;
        memory[11'h219] = 8'hff;
        memory[11'h21b] = 8'h07;
        memory[11'h21c] = 8'h05;
        memory[11'h21d] = 8'h01;
        memory[11'h21e] = 8'h02;
        memory[11'h220] = 8'h02;
        memory[11'h222] = 8'h07;
        memory[11'h223] = 8'h05;
        memory[11'h224] = 8'h81;
        memory[11'h225] = 8'h02;
        memory[11'h227] = 8'h02;
        memory[11'h229] = 8'h07;
        memory[11'h22a] = 8'h05;
        memory[11'h22b] = 8'h02;
        memory[11'h22c] = 8'h02;
        memory[11'h22e] = 8'h02;
        memory[11'h230] = 8'h07;
        memory[11'h231] = 8'h05;
        memory[11'h232] = 8'h04;
        memory[11'h233] = 8'h02;
        memory[11'h235] = 8'h02;
        memory[11'h237] = 8'h07;
        memory[11'h238] = 8'h05;
        memory[11'h239] = 8'h86;
        memory[11'h23a] = 8'h02;
        memory[11'h23c] = 8'h02;
        memory[11'h23e] = 8'h07;
        memory[11'h23f] = 8'h05;
        memory[11'h240] = 8'h88;
        memory[11'h241] = 8'h02;
        memory[11'h243] = 8'h02;
        memory[11'h245] = 8'h09;
        memory[11'h246] = 8'h04;
        memory[11'h248] = 8'h02;
        memory[11'h249] = 8'h06;
        memory[11'h24a] = 8'hff;
        memory[11'h24b] = 8'hff;
        memory[11'h24c] = 8'hff;
        memory[11'h24e] = 8'h07;
        memory[11'h24f] = 8'h05;
        memory[11'h250] = 8'h01;
        memory[11'h251] = 8'h03;
        memory[11'h252] = 8'h40;
        memory[11'h254] = 8'h01;
        memory[11'h255] = 8'h07;
        memory[11'h256] = 8'h05;
        memory[11'h257] = 8'h81;
        memory[11'h258] = 8'h03;
        memory[11'h259] = 8'h40;
        memory[11'h25b] = 8'h01;
        memory[11'h25c] = 8'h07;
        memory[11'h25d] = 8'h05;
        memory[11'h25e] = 8'h02;
        memory[11'h25f] = 8'h03;
        memory[11'h261] = 8'h02;
        memory[11'h262] = 8'h01;
        memory[11'h263] = 8'h07;
        memory[11'h264] = 8'h05;
        memory[11'h265] = 8'h04;
        memory[11'h266] = 8'h02;
        memory[11'h268] = 8'h02;
        memory[11'h26a] = 8'h07;
        memory[11'h26b] = 8'h05;
        memory[11'h26c] = 8'h86;
        memory[11'h26d] = 8'h03;
        memory[11'h26f] = 8'h02;
        memory[11'h270] = 8'h01;
        memory[11'h271] = 8'h07;
        memory[11'h272] = 8'h05;
        memory[11'h273] = 8'h88;
        memory[11'h274] = 8'h02;
        memory[11'h276] = 8'h02;
        memory[11'h278] = 8'h09;
        memory[11'h279] = 8'h04;
        memory[11'h27b] = 8'h03;
        memory[11'h27c] = 8'h06;
        memory[11'h27d] = 8'hff;
        memory[11'h27e] = 8'hff;
        memory[11'h27f] = 8'hff;
        memory[11'h281] = 8'h07;
        memory[11'h282] = 8'h05;
        memory[11'h283] = 8'h01;
        memory[11'h284] = 8'h03;
        memory[11'h285] = 8'h40;
        memory[11'h287] = 8'h01;
        memory[11'h288] = 8'h07;
        memory[11'h289] = 8'h05;
        memory[11'h28a] = 8'h81;
        memory[11'h28b] = 8'h03;
        memory[11'h28c] = 8'h40;
        memory[11'h28e] = 8'h01;
        memory[11'h28f] = 8'h07;
        memory[11'h290] = 8'h05;
        memory[11'h291] = 8'h02;
        memory[11'h292] = 8'h01;
        memory[11'h294] = 8'h02;
        memory[11'h295] = 8'h01;
        memory[11'h296] = 8'h07;
        memory[11'h297] = 8'h05;
        memory[11'h298] = 8'h04;
        memory[11'h299] = 8'h02;
        memory[11'h29b] = 8'h02;
        memory[11'h29d] = 8'h07;
        memory[11'h29e] = 8'h05;
        memory[11'h29f] = 8'h86;
        memory[11'h2a0] = 8'h01;
        memory[11'h2a2] = 8'h02;
        memory[11'h2a3] = 8'h01;
        memory[11'h2a4] = 8'h07;
        memory[11'h2a5] = 8'h05;
        memory[11'h2a6] = 8'h88;
        memory[11'h2a7] = 8'h02;
        memory[11'h2a9] = 8'h02;
        memory[11'h2c0] = 8'h12;
        memory[11'h2c1] = 8'h01;
        memory[11'h2c3] = 8'h02;
        memory[11'h2c4] = 8'hff;
        memory[11'h2c5] = 8'hff;
        memory[11'h2c6] = 8'hff;
        memory[11'h2c7] = 8'h40;
        memory[11'h2c8] = 8'hb4;
        memory[11'h2c9] = 8'h04;
        memory[11'h2ca] = 8'h13;
        memory[11'h2cb] = 8'h86;
        memory[11'h2cc] = 8'h01;
        memory[11'h2cd] = 8'ha0;
        memory[11'h2d1] = 8'h01;
        memory[11'h2e0] = 8'h12;
        memory[11'h2e1] = 8'h01;
        memory[11'h2e3] = 8'h02;
        memory[11'h2e4] = 8'hff;
        memory[11'h2e5] = 8'hff;
        memory[11'h2e6] = 8'hff;
        memory[11'h2e7] = 8'h40;
        memory[11'h2e8] = 8'hb4;
        memory[11'h2e9] = 8'h04;
        memory[11'h2ea] = 8'h13;
        memory[11'h2eb] = 8'h86;
        memory[11'h2ec] = 8'h01;
        memory[11'h2ed] = 8'ha0;
        memory[11'h2f1] = 8'h01;
    end
    initial begin
        for (i = 768; i < 1024; i = i + 1) memory[i] = 8'h00;
        memory[11'h300] = 8'h09;
        memory[11'h301] = 8'h02;
        memory[11'h302] = 8'hab;
        memory[11'h304] = 8'h01;
        memory[11'h305] = 8'h01;
        memory[11'h307] = 8'h80;
        memory[11'h308] = 8'h32;
        memory[11'h309] = 8'h09;
        memory[11'h30a] = 8'h04;
        memory[11'h30e] = 8'hff;
        memory[11'h30f] = 8'hff;
        memory[11'h310] = 8'hff;
        memory[11'h312] = 8'h09;
        memory[11'h313] = 8'h04;
        memory[11'h315] = 8'h01;
        memory[11'h316] = 8'h06;
        memory[11'h317] = 8'hff;
        memory[11'h318] = 8'hff;
        memory[11'h319] = 8'hff;
        memory[11'h31b] = 8'h07;
        memory[11'h31c] = 8'h05;
        memory[11'h31d] = 8'h01;
        memory[11'h31e] = 8'h02;
        memory[11'h31f] = 8'h40;
        memory[11'h322] = 8'h07;
        memory[11'h323] = 8'h05;
        memory[11'h324] = 8'h81;
        memory[11'h325] = 8'h02;
        memory[11'h326] = 8'h40;
        memory[11'h329] = 8'h07;
        memory[11'h32a] = 8'h05;
        memory[11'h32b] = 8'h02;
        memory[11'h32c] = 8'h02;
        memory[11'h32d] = 8'h40;
        memory[11'h330] = 8'h07;
        memory[11'h331] = 8'h05;
        memory[11'h332] = 8'h04;
        memory[11'h333] = 8'h02;
        memory[11'h334] = 8'h40;
        memory[11'h337] = 8'h07;
        memory[11'h338] = 8'h05;
        memory[11'h339] = 8'h86;
        memory[11'h33a] = 8'h02;
        memory[11'h33b] = 8'h40;
        memory[11'h33e] = 8'h07;
        memory[11'h33f] = 8'h05;
        memory[11'h340] = 8'h88;
        memory[11'h341] = 8'h02;
        memory[11'h342] = 8'h40;
        memory[11'h345] = 8'h09;
        memory[11'h346] = 8'h04;
        memory[11'h348] = 8'h02;
        memory[11'h349] = 8'h06;
        memory[11'h34a] = 8'hff;
        memory[11'h34b] = 8'hff;
        memory[11'h34c] = 8'hff;
        memory[11'h34e] = 8'h07;
        memory[11'h34f] = 8'h05;
        memory[11'h350] = 8'h01;
        memory[11'h351] = 8'h03;
        memory[11'h352] = 8'h40;
        memory[11'h354] = 8'h0a;
        memory[11'h355] = 8'h07;
        memory[11'h356] = 8'h05;
        memory[11'h357] = 8'h81;
        memory[11'h358] = 8'h03;
        memory[11'h359] = 8'h40;
        memory[11'h35b] = 8'h0a;
        memory[11'h35c] = 8'h07;
        memory[11'h35d] = 8'h05;
        memory[11'h35e] = 8'h02;
        memory[11'h35f] = 8'h03;
        memory[11'h360] = 8'h40;
        memory[11'h362] = 8'h0a;
        memory[11'h363] = 8'h07;
        memory[11'h364] = 8'h05;
        memory[11'h365] = 8'h04;
        memory[11'h366] = 8'h02;
        memory[11'h367] = 8'h40;
        memory[11'h36a] = 8'h07;
        memory[11'h36b] = 8'h05;
        memory[11'h36c] = 8'h86;
        memory[11'h36d] = 8'h03;
        memory[11'h36e] = 8'h40;
        memory[11'h370] = 8'h0a;
        memory[11'h371] = 8'h07;
        memory[11'h372] = 8'h05;
        memory[11'h373] = 8'h88;
        memory[11'h374] = 8'h02;
        memory[11'h375] = 8'h40;
        memory[11'h378] = 8'h09;
        memory[11'h379] = 8'h04;
        memory[11'h37b] = 8'h03;
        memory[11'h37c] = 8'h06;
        memory[11'h37d] = 8'hff;
        memory[11'h37e] = 8'hff;
        memory[11'h37f] = 8'hff;
        memory[11'h381] = 8'h07;
        memory[11'h382] = 8'h05;
        memory[11'h383] = 8'h01;
        memory[11'h384] = 8'h03;
        memory[11'h385] = 8'h40;
        memory[11'h387] = 8'h0a;
        memory[11'h388] = 8'h07;
        memory[11'h389] = 8'h05;
        memory[11'h38a] = 8'h81;
        memory[11'h38b] = 8'h03;
        memory[11'h38c] = 8'h40;
        memory[11'h38e] = 8'h0a;
        memory[11'h38f] = 8'h07;
        memory[11'h390] = 8'h05;
        memory[11'h391] = 8'h02;
        memory[11'h392] = 8'h01;
        memory[11'h393] = 8'h40;
        memory[11'h395] = 8'h01;
        memory[11'h396] = 8'h07;
        memory[11'h397] = 8'h05;
        memory[11'h398] = 8'h04;
        memory[11'h399] = 8'h02;
        memory[11'h39a] = 8'h40;
        memory[11'h39d] = 8'h07;
        memory[11'h39e] = 8'h05;
        memory[11'h39f] = 8'h86;
        memory[11'h3a0] = 8'h01;
        memory[11'h3a1] = 8'h40;
        memory[11'h3a3] = 8'h01;
        memory[11'h3a4] = 8'h07;
        memory[11'h3a5] = 8'h05;
        memory[11'h3a6] = 8'h88;
        memory[11'h3a7] = 8'h02;
        memory[11'h3a8] = 8'h40;
        memory[11'h3c0] = 8'h0a;
        memory[11'h3c1] = 8'h06;
        memory[11'h3c3] = 8'h02;
        memory[11'h3c4] = 8'hff;
        memory[11'h3c5] = 8'hff;
        memory[11'h3c6] = 8'hff;
        memory[11'h3c7] = 8'h40;
        memory[11'h3c8] = 8'h01;
    end
    initial begin
        for (i = 1024; i < 1280; i = i + 1) memory[i] = 8'h00;
        memory[11'h480] = 8'h09;
        memory[11'h481] = 8'h07;
        memory[11'h482] = 8'hab;
        memory[11'h484] = 8'h01;
        memory[11'h485] = 8'h01;
        memory[11'h487] = 8'h80;
        memory[11'h488] = 8'h32;
        memory[11'h489] = 8'h09;
        memory[11'h48a] = 8'h04;
        memory[11'h48e] = 8'hff;
        memory[11'h48f] = 8'hff;
        memory[11'h490] = 8'hff;
        memory[11'h492] = 8'h09;
        memory[11'h493] = 8'h04;
        memory[11'h495] = 8'h01;
        memory[11'h496] = 8'h06;
        memory[11'h497] = 8'hff;
        memory[11'h498] = 8'hff;
        memory[11'h499] = 8'hff;
        memory[11'h49b] = 8'h07;
        memory[11'h49c] = 8'h05;
        memory[11'h49d] = 8'h01;
        memory[11'h49e] = 8'h02;
        memory[11'h4a0] = 8'h02;
        memory[11'h4a2] = 8'h07;
        memory[11'h4a3] = 8'h05;
        memory[11'h4a4] = 8'h81;
        memory[11'h4a5] = 8'h02;
        memory[11'h4a7] = 8'h02;
        memory[11'h4a9] = 8'h07;
        memory[11'h4aa] = 8'h05;
        memory[11'h4ab] = 8'h02;
        memory[11'h4ac] = 8'h02;
        memory[11'h4ae] = 8'h02;
        memory[11'h4b0] = 8'h07;
        memory[11'h4b1] = 8'h05;
        memory[11'h4b2] = 8'h04;
        memory[11'h4b3] = 8'h02;
        memory[11'h4b5] = 8'h02;
        memory[11'h4b7] = 8'h07;
        memory[11'h4b8] = 8'h05;
        memory[11'h4b9] = 8'h86;
        memory[11'h4ba] = 8'h02;
        memory[11'h4bc] = 8'h02;
        memory[11'h4be] = 8'h07;
        memory[11'h4bf] = 8'h05;
        memory[11'h4c0] = 8'h88;
        memory[11'h4c1] = 8'h02;
        memory[11'h4c3] = 8'h02;
        memory[11'h4c5] = 8'h09;
        memory[11'h4c6] = 8'h04;
        memory[11'h4c8] = 8'h02;
        memory[11'h4c9] = 8'h06;
        memory[11'h4ca] = 8'hff;
        memory[11'h4cb] = 8'hff;
        memory[11'h4cc] = 8'hff;
        memory[11'h4ce] = 8'h07;
        memory[11'h4cf] = 8'h05;
        memory[11'h4d0] = 8'h01;
        memory[11'h4d1] = 8'h03;
        memory[11'h4d2] = 8'h40;
        memory[11'h4d4] = 8'h01;
        memory[11'h4d5] = 8'h07;
        memory[11'h4d6] = 8'h05;
        memory[11'h4d7] = 8'h81;
        memory[11'h4d8] = 8'h03;
        memory[11'h4d9] = 8'h40;
        memory[11'h4db] = 8'h01;
        memory[11'h4dc] = 8'h07;
        memory[11'h4dd] = 8'h05;
        memory[11'h4de] = 8'h02;
        memory[11'h4df] = 8'h03;
        memory[11'h4e1] = 8'h02;
        memory[11'h4e2] = 8'h01;
        memory[11'h4e3] = 8'h07;
        memory[11'h4e4] = 8'h05;
        memory[11'h4e5] = 8'h04;
        memory[11'h4e6] = 8'h02;
        memory[11'h4e8] = 8'h02;
        memory[11'h4ea] = 8'h07;
        memory[11'h4eb] = 8'h05;
        memory[11'h4ec] = 8'h86;
        memory[11'h4ed] = 8'h03;
        memory[11'h4ef] = 8'h02;
        memory[11'h4f0] = 8'h01;
        memory[11'h4f1] = 8'h07;
        memory[11'h4f2] = 8'h05;
        memory[11'h4f3] = 8'h88;
        memory[11'h4f4] = 8'h02;
        memory[11'h4f6] = 8'h02;
        memory[11'h4f8] = 8'h09;
        memory[11'h4f9] = 8'h04;
        memory[11'h4fb] = 8'h03;
        memory[11'h4fc] = 8'h06;
        memory[11'h4fd] = 8'hff;
        memory[11'h4fe] = 8'hff;
        memory[11'h4ff] = 8'hff;
    end
    initial begin
        for (i = 1280; i < 1536; i = i + 1) memory[i] = 8'h00;
        memory[11'h501] = 8'h07;
        memory[11'h502] = 8'h05;
        memory[11'h503] = 8'h01;
        memory[11'h504] = 8'h03;
        memory[11'h505] = 8'h40;
        memory[11'h507] = 8'h01;
        memory[11'h508] = 8'h07;
        memory[11'h509] = 8'h05;
        memory[11'h50a] = 8'h81;
        memory[11'h50b] = 8'h03;
        memory[11'h50c] = 8'h40;
        memory[11'h50e] = 8'h01;
        memory[11'h50f] = 8'h07;
        memory[11'h510] = 8'h05;
        memory[11'h511] = 8'h02;
        memory[11'h512] = 8'h01;
        memory[11'h514] = 8'h02;
        memory[11'h515] = 8'h01;
        memory[11'h516] = 8'h07;
        memory[11'h517] = 8'h05;
        memory[11'h518] = 8'h04;
        memory[11'h519] = 8'h02;
        memory[11'h51b] = 8'h02;
        memory[11'h51d] = 8'h07;
        memory[11'h51e] = 8'h05;
        memory[11'h51f] = 8'h86;
        memory[11'h520] = 8'h01;
        memory[11'h522] = 8'h02;
        memory[11'h523] = 8'h01;
        memory[11'h524] = 8'h07;
        memory[11'h525] = 8'h05;
        memory[11'h526] = 8'h88;
        memory[11'h527] = 8'h02;
        memory[11'h529] = 8'h02;
        memory[11'h540] = 8'h09;
        memory[11'h541] = 8'h07;
        memory[11'h542] = 8'hab;
        memory[11'h544] = 8'h01;
        memory[11'h545] = 8'h01;
        memory[11'h547] = 8'h80;
        memory[11'h548] = 8'h32;
        memory[11'h549] = 8'h09;
        memory[11'h54a] = 8'h04;
        memory[11'h54e] = 8'hff;
        memory[11'h54f] = 8'hff;
        memory[11'h550] = 8'hff;
        memory[11'h552] = 8'h09;
        memory[11'h553] = 8'h04;
        memory[11'h555] = 8'h01;
        memory[11'h556] = 8'h06;
        memory[11'h557] = 8'hff;
        memory[11'h558] = 8'hff;
        memory[11'h559] = 8'hff;
        memory[11'h55b] = 8'h07;
        memory[11'h55c] = 8'h05;
        memory[11'h55d] = 8'h01;
        memory[11'h55e] = 8'h02;
        memory[11'h55f] = 8'h40;
        memory[11'h562] = 8'h07;
        memory[11'h563] = 8'h05;
        memory[11'h564] = 8'h81;
        memory[11'h565] = 8'h02;
        memory[11'h566] = 8'h40;
        memory[11'h569] = 8'h07;
        memory[11'h56a] = 8'h05;
        memory[11'h56b] = 8'h02;
        memory[11'h56c] = 8'h02;
        memory[11'h56d] = 8'h40;
        memory[11'h570] = 8'h07;
        memory[11'h571] = 8'h05;
        memory[11'h572] = 8'h04;
        memory[11'h573] = 8'h02;
        memory[11'h574] = 8'h40;
        memory[11'h577] = 8'h07;
        memory[11'h578] = 8'h05;
        memory[11'h579] = 8'h86;
        memory[11'h57a] = 8'h02;
        memory[11'h57b] = 8'h40;
        memory[11'h57e] = 8'h07;
        memory[11'h57f] = 8'h05;
        memory[11'h580] = 8'h88;
        memory[11'h581] = 8'h02;
        memory[11'h582] = 8'h40;
        memory[11'h585] = 8'h09;
        memory[11'h586] = 8'h04;
        memory[11'h588] = 8'h02;
        memory[11'h589] = 8'h06;
        memory[11'h58a] = 8'hff;
        memory[11'h58b] = 8'hff;
        memory[11'h58c] = 8'hff;
        memory[11'h58e] = 8'h07;
        memory[11'h58f] = 8'h05;
        memory[11'h590] = 8'h01;
        memory[11'h591] = 8'h03;
        memory[11'h592] = 8'h40;
        memory[11'h594] = 8'h0a;
        memory[11'h595] = 8'h07;
        memory[11'h596] = 8'h05;
        memory[11'h597] = 8'h81;
        memory[11'h598] = 8'h03;
        memory[11'h599] = 8'h40;
        memory[11'h59b] = 8'h0a;
        memory[11'h59c] = 8'h07;
        memory[11'h59d] = 8'h05;
        memory[11'h59e] = 8'h02;
        memory[11'h59f] = 8'h03;
        memory[11'h5a0] = 8'h40;
        memory[11'h5a2] = 8'h0a;
        memory[11'h5a3] = 8'h07;
        memory[11'h5a4] = 8'h05;
        memory[11'h5a5] = 8'h04;
        memory[11'h5a6] = 8'h02;
        memory[11'h5a7] = 8'h40;
        memory[11'h5aa] = 8'h07;
        memory[11'h5ab] = 8'h05;
        memory[11'h5ac] = 8'h86;
        memory[11'h5ad] = 8'h03;
        memory[11'h5ae] = 8'h40;
        memory[11'h5b0] = 8'h0a;
        memory[11'h5b1] = 8'h07;
        memory[11'h5b2] = 8'h05;
        memory[11'h5b3] = 8'h88;
        memory[11'h5b4] = 8'h02;
        memory[11'h5b5] = 8'h40;
        memory[11'h5b8] = 8'h09;
        memory[11'h5b9] = 8'h04;
        memory[11'h5bb] = 8'h03;
        memory[11'h5bc] = 8'h06;
        memory[11'h5bd] = 8'hff;
        memory[11'h5be] = 8'hff;
        memory[11'h5bf] = 8'hff;
        memory[11'h5c1] = 8'h07;
        memory[11'h5c2] = 8'h05;
        memory[11'h5c3] = 8'h01;
        memory[11'h5c4] = 8'h03;
        memory[11'h5c5] = 8'h40;
        memory[11'h5c7] = 8'h0a;
        memory[11'h5c8] = 8'h07;
        memory[11'h5c9] = 8'h05;
        memory[11'h5ca] = 8'h81;
        memory[11'h5cb] = 8'h03;
        memory[11'h5cc] = 8'h40;
        memory[11'h5ce] = 8'h0a;
        memory[11'h5cf] = 8'h07;
        memory[11'h5d0] = 8'h05;
        memory[11'h5d1] = 8'h02;
        memory[11'h5d2] = 8'h01;
        memory[11'h5d3] = 8'h40;
        memory[11'h5d5] = 8'h01;
        memory[11'h5d6] = 8'h07;
        memory[11'h5d7] = 8'h05;
        memory[11'h5d8] = 8'h04;
        memory[11'h5d9] = 8'h02;
        memory[11'h5da] = 8'h40;
        memory[11'h5dd] = 8'h07;
        memory[11'h5de] = 8'h05;
        memory[11'h5df] = 8'h86;
        memory[11'h5e0] = 8'h01;
        memory[11'h5e1] = 8'h40;
        memory[11'h5e3] = 8'h01;
        memory[11'h5e4] = 8'h07;
        memory[11'h5e5] = 8'h05;
        memory[11'h5e6] = 8'h88;
        memory[11'h5e7] = 8'h02;
        memory[11'h5e8] = 8'h40;
    end
    initial for (i = 1536; i < 1792; i = i + 1) memory[i] = 8'h00;
    initial begin
        for (i = 1792; i < 2048; i = i + 1) memory[i] = 8'h00;
        memory[11'h709] = 8'haa;
        memory[11'h70a] = 8'haa;
        memory[11'h70b] = 8'haa;
        memory[11'h70c] = 8'haa;
        memory[11'h70d] = 8'haa;
        memory[11'h70e] = 8'haa;
        memory[11'h70f] = 8'haa;
        memory[11'h710] = 8'haa;
        memory[11'h711] = 8'hee;
        memory[11'h712] = 8'hee;
        memory[11'h713] = 8'hee;
        memory[11'h714] = 8'hee;
        memory[11'h715] = 8'hee;
        memory[11'h716] = 8'hee;
        memory[11'h717] = 8'hee;
        memory[11'h718] = 8'hee;
        memory[11'h719] = 8'hfe;
        memory[11'h71a] = 8'hff;
        memory[11'h71b] = 8'hff;
        memory[11'h71c] = 8'hff;
        memory[11'h71d] = 8'hff;
        memory[11'h71e] = 8'hff;
        memory[11'h71f] = 8'hff;
        memory[11'h720] = 8'hff;
        memory[11'h721] = 8'hff;
        memory[11'h722] = 8'hff;
        memory[11'h723] = 8'hff;
        memory[11'h724] = 8'hff;
        memory[11'h725] = 8'h7f;
        memory[11'h726] = 8'hbf;
        memory[11'h727] = 8'hdf;
        memory[11'h728] = 8'hef;
        memory[11'h729] = 8'hf7;
        memory[11'h72a] = 8'hfb;
        memory[11'h72b] = 8'hfd;
        memory[11'h72c] = 8'hfc;
        memory[11'h72d] = 8'h7e;
        memory[11'h72e] = 8'hbf;
        memory[11'h72f] = 8'hdf;
        memory[11'h730] = 8'hef;
        memory[11'h731] = 8'hf7;
        memory[11'h732] = 8'hfb;
        memory[11'h733] = 8'hfd;
        memory[11'h734] = 8'h7e;
    end
endmodule

// Bytes behind two independent ports, in the form that synthesis maps to block RAM.
//
// In hardware, reading a byte while the other port writes it gives an undefined value.
module softfx2_block_ram_2 (
    input  wire a_clock,
    input  wire a_enable,
    input  wire a_write,
    input  wire [13:0] a_address,
    input  wire [7:0] a_write_data,
    output wire [7:0] a_read_data,
    input  wire b_clock,
    input  wire b_enable,
    input  wire b_write,
    input  wire [13:0] b_address,
    input  wire [7:0] b_write_data,
    output wire [7:0] b_read_data
);
    // Each port has its own process, as the true dual-port templates of all vendors require.
    /* verilator lint_off MULTIDRIVEN */
    (* no_rw_check, ram_style = "block" *) reg [7:0] memory [0:16383];
    /* verilator lint_on MULTIDRIVEN */

    reg [7:0] a_byte;
    assign a_read_data = a_byte;
    always @(posedge a_clock)
        if (a_enable) begin
            if (a_write) memory[a_address] <= a_write_data;
            else a_byte <= memory[a_address];
        end

    reg [7:0] b_byte;
    assign b_read_data = b_byte;
    always @(posedge b_clock)
        if (b_enable) begin
            if (b_write) memory[b_address] <= b_write_data;
            else b_byte <= memory[b_address];
        end

    initial a_byte = 8'h00;
    initial b_byte = 8'h00;

    // An FPGA clears its block RAM by itself, and Yosys takes a millisecond for each byte.
    `ifndef SYNTHESIS
    integer i;
    initial for (i = 0; i < 256; i = i + 1) memory[i] = 8'h00;
    initial for (i = 256; i < 512; i = i + 1) memory[i] = 8'h00;
    initial for (i = 512; i < 768; i = i + 1) memory[i] = 8'h00;
    initial for (i = 768; i < 1024; i = i + 1) memory[i] = 8'h00;
    initial for (i = 1024; i < 1280; i = i + 1) memory[i] = 8'h00;
    initial for (i = 1280; i < 1536; i = i + 1) memory[i] = 8'h00;
    initial for (i = 1536; i < 1792; i = i + 1) memory[i] = 8'h00;
    initial for (i = 1792; i < 2048; i = i + 1) memory[i] = 8'h00;
    initial for (i = 2048; i < 2304; i = i + 1) memory[i] = 8'h00;
    initial for (i = 2304; i < 2560; i = i + 1) memory[i] = 8'h00;
    initial for (i = 2560; i < 2816; i = i + 1) memory[i] = 8'h00;
    initial for (i = 2816; i < 3072; i = i + 1) memory[i] = 8'h00;
    initial for (i = 3072; i < 3328; i = i + 1) memory[i] = 8'h00;
    initial for (i = 3328; i < 3584; i = i + 1) memory[i] = 8'h00;
    initial for (i = 3584; i < 3840; i = i + 1) memory[i] = 8'h00;
    initial for (i = 3840; i < 4096; i = i + 1) memory[i] = 8'h00;
    initial for (i = 4096; i < 4352; i = i + 1) memory[i] = 8'h00;
    initial for (i = 4352; i < 4608; i = i + 1) memory[i] = 8'h00;
    initial for (i = 4608; i < 4864; i = i + 1) memory[i] = 8'h00;
    initial for (i = 4864; i < 5120; i = i + 1) memory[i] = 8'h00;
    initial for (i = 5120; i < 5376; i = i + 1) memory[i] = 8'h00;
    initial for (i = 5376; i < 5632; i = i + 1) memory[i] = 8'h00;
    initial for (i = 5632; i < 5888; i = i + 1) memory[i] = 8'h00;
    initial for (i = 5888; i < 6144; i = i + 1) memory[i] = 8'h00;
    initial for (i = 6144; i < 6400; i = i + 1) memory[i] = 8'h00;
    initial for (i = 6400; i < 6656; i = i + 1) memory[i] = 8'h00;
    initial for (i = 6656; i < 6912; i = i + 1) memory[i] = 8'h00;
    initial for (i = 6912; i < 7168; i = i + 1) memory[i] = 8'h00;
    initial for (i = 7168; i < 7424; i = i + 1) memory[i] = 8'h00;
    initial for (i = 7424; i < 7680; i = i + 1) memory[i] = 8'h00;
    initial for (i = 7680; i < 7936; i = i + 1) memory[i] = 8'h00;
    initial for (i = 7936; i < 8192; i = i + 1) memory[i] = 8'h00;
    initial for (i = 8192; i < 8448; i = i + 1) memory[i] = 8'h00;
    initial for (i = 8448; i < 8704; i = i + 1) memory[i] = 8'h00;
    initial for (i = 8704; i < 8960; i = i + 1) memory[i] = 8'h00;
    initial for (i = 8960; i < 9216; i = i + 1) memory[i] = 8'h00;
    initial for (i = 9216; i < 9472; i = i + 1) memory[i] = 8'h00;
    initial for (i = 9472; i < 9728; i = i + 1) memory[i] = 8'h00;
    initial for (i = 9728; i < 9984; i = i + 1) memory[i] = 8'h00;
    initial for (i = 9984; i < 10240; i = i + 1) memory[i] = 8'h00;
    initial for (i = 10240; i < 10496; i = i + 1) memory[i] = 8'h00;
    initial for (i = 10496; i < 10752; i = i + 1) memory[i] = 8'h00;
    initial for (i = 10752; i < 11008; i = i + 1) memory[i] = 8'h00;
    initial for (i = 11008; i < 11264; i = i + 1) memory[i] = 8'h00;
    initial for (i = 11264; i < 11520; i = i + 1) memory[i] = 8'h00;
    initial for (i = 11520; i < 11776; i = i + 1) memory[i] = 8'h00;
    initial for (i = 11776; i < 12032; i = i + 1) memory[i] = 8'h00;
    initial for (i = 12032; i < 12288; i = i + 1) memory[i] = 8'h00;
    initial for (i = 12288; i < 12544; i = i + 1) memory[i] = 8'h00;
    initial for (i = 12544; i < 12800; i = i + 1) memory[i] = 8'h00;
    initial for (i = 12800; i < 13056; i = i + 1) memory[i] = 8'h00;
    initial for (i = 13056; i < 13312; i = i + 1) memory[i] = 8'h00;
    initial for (i = 13312; i < 13568; i = i + 1) memory[i] = 8'h00;
    initial for (i = 13568; i < 13824; i = i + 1) memory[i] = 8'h00;
    initial for (i = 13824; i < 14080; i = i + 1) memory[i] = 8'h00;
    initial for (i = 14080; i < 14336; i = i + 1) memory[i] = 8'h00;
    initial for (i = 14336; i < 14592; i = i + 1) memory[i] = 8'h00;
    initial for (i = 14592; i < 14848; i = i + 1) memory[i] = 8'h00;
    initial for (i = 14848; i < 15104; i = i + 1) memory[i] = 8'h00;
    initial for (i = 15104; i < 15360; i = i + 1) memory[i] = 8'h00;
    initial for (i = 15360; i < 15616; i = i + 1) memory[i] = 8'h00;
    initial for (i = 15616; i < 15872; i = i + 1) memory[i] = 8'h00;
    initial for (i = 15872; i < 16128; i = i + 1) memory[i] = 8'h00;
    initial for (i = 16128; i < 16384; i = i + 1) memory[i] = 8'h00;
    `endif
endmodule

// Times the strobes of external fetches and MOVX accesses (TRM 5.3.2).
//
// The silicon counts four CLKOUT edges to a cycle, and we have five steps. Strobes fall after
// step 0 and rise after step 3, or after step 0 of a stretched access's last cycle. Data is taken
// as they rise.
module softfx2_external_bus (
    // The core clock.
    input  wire clock,
    // The CPU's reset.
    input  wire reset,
    // The steps of the instruction cycle.
    input  wire tick_step0,
    input  wire tick_step1,
    input  wire tick_step2,
    input  wire tick_step3,
    input  wire tick_cycle,
    // PC is outside main RAM, or EA is high.
    input  wire code_is_external,
    // The MOVX's address is off the chip.
    input  wire data_is_external,
    // The part that this cycle plays in a MOVX.
    input  wire data_cycle_active,
    input  wire data_cycle_first,
    input  wire data_cycle_last,
    // The MOVX in progress.
    input  wire access_begins,
    input  wire access_write,
    input  wire [15:0] access_address,
    input  wire [7:0] access_data,
    // D7:0.
    input  wire [7:0] data_in,
    // Straight from flip-flops.
    output wire strobes_psen,
    output wire strobes_rd,
    output wire strobes_wr,
    output wire strobes_oe,
    output wire strobes_cs,
    // Drive D7:0.
    output wire strobes_drive,
    // What the latest external MOVX read.
    output wire [7:0] read_data
);
    reg  pins_psen = 1'b0;
    reg  pins_rd = 1'b0;
    reg  pins_wr = 1'b0;
    reg  pins_oe = 1'b0;
    reg  pins_cs = 1'b0;
    reg  pins_drive = 1'b0;
    reg  [7:0] sample = 8'd0;

    wire fetches;
    wire transfers;
    // The access goes on into the next cycle.
    wire stretched;

    assign strobes_psen = pins_psen;
    assign strobes_rd = pins_rd;
    assign strobes_wr = pins_wr;
    assign strobes_oe = pins_oe;
    assign strobes_cs = pins_cs;
    assign strobes_drive = pins_drive;
    assign read_data = sample;
    assign fetches = code_is_external && !data_cycle_active;
    assign transfers = data_is_external && data_cycle_active && (data_cycle_first || !data_cycle_last);
    assign stretched = data_cycle_active && !data_cycle_last;

    always @(posedge clock) begin
        if (pins_rd) sample <= data_in;
        if (tick_step0) begin
            pins_psen <= fetches;
            pins_rd <= transfers && !access_write;
            pins_wr <= transfers && access_write;
            pins_oe <= fetches || (transfers && !access_write);
            pins_cs <= fetches || transfers;
            if (transfers && access_write) pins_drive <= 1'b1;
        end
        if ((tick_step3 && !stretched) || reset) begin
            pins_psen <= 1'b0;
            pins_rd <= 1'b0;
            pins_wr <= 1'b0;
            pins_oe <= 1'b0;
            pins_cs <= 1'b0;
        end
        if ((tick_step1 || tick_cycle) && !pins_wr) pins_drive <= 1'b0;
    end
endmodule

// Keeps in RAM a copy of every register that only firmware changes (TRM 15).
//
// Such a register's flip-flops then need no read path. The copy of any other register is zero, so
// that the live answer can be ORed in. After a reset the table is copied into the RAM.
module softfx2_register_shadow (
    // The core clock.
    input  wire clock,
    // RESET#.
    input  wire reset,
    // The MOVX in progress.
    input  wire access_begins,
    input  wire access_write,
    input  wire [15:0] access_address,
    input  wire [7:0] access_data,
    // High from 257 clocks after `reset`. Until then, write `value` to register `index`.
    output wire ready,
    // The lower byte of a register's address.
    output wire [7:0] index,
    // From the clock after `access` begins: what a write to that register leaves in it.
    output reg  [7:0] value
);
    // The register whose rule is being read. Bit 8 ends the sweep.
    reg  [8:0] sweep = 9'd0;
    reg  [8:0] swept = 9'd0;

    reg  [7:0] rules_address;
    wire [7:0] rules_data_writable;
    wire [7:0] rules_data_reset_value;

    assign ready = swept[8];
    assign index = swept[7:0];

    always @* begin
        if (ready) value = (access_data & rules_data_writable)
                | (rules_data_reset_value & ~rules_data_writable);
        else value = rules_data_reset_value;
    end

    always @* begin
        if (ready) rules_address = access_address[7:0];
        else rules_address = sweep[7:0];
    end

    always @(posedge clock) begin
        if (!ready) begin
            sweep <= sweep + 9'd1;
            swept <= sweep;
        end
        if (reset) begin
            sweep <= 9'd0;
            swept <= 9'd0;
        end
    end

    softfx2_rom_2 u_rules (
        .clock(clock),
        .enable(access_begins || !ready),
        .address(rules_address),
        .data({rules_data_reset_value, rules_data_writable})
    );
endmodule

// A table, in the form that synthesis maps to block RAM.
module softfx2_rom_2 (
    // The clock of the reads.
    input  wire clock,
    // The table is read at this edge.
    input  wire enable,
    // Taken with `enable`.
    input  wire [7:0] address,
    // Valid from the clock after a read until the next read.
    output wire [15:0] data
);
    (* rom_style = "block" *) reg [15:0] memory [0:255];
    reg [15:0] word;

    assign data = word;
    always @(posedge clock)
        if (enable) word <= memory[address];

    integer i;
    initial begin
        word = 16'd0;
        for (i = 0; i < 256; i = i + 1) memory[i] = 16'd0;
        memory[8'h1] = 16'h80ff;
        memory[8'h2] = 16'hff;
        memory[8'h3] = 16'hff;
        memory[8'h6] = 16'hff;
        memory[8'h7] = 16'hff;
        memory[8'h8] = 16'h3;
        memory[8'h9] = 16'h3f;
        memory[8'ha] = 16'h100;
        memory[8'hb] = 16'h3;
        memory[8'hc] = 16'h3;
        memory[8'h10] = 16'ha0b0;
        memory[8'h11] = 16'ha0b0;
        memory[8'h12] = 16'ha2fb;
        memory[8'h13] = 16'ha0f0;
        memory[8'h14] = 16'he2fb;
        memory[8'h15] = 16'he0f0;
        memory[8'h18] = 16'h57d;
        memory[8'h19] = 16'h57d;
        memory[8'h1a] = 16'h57d;
        memory[8'h1b] = 16'h57d;
        memory[8'h20] = 16'h207;
        memory[8'h21] = 16'hff;
        memory[8'h22] = 16'h203;
        memory[8'h23] = 16'hff;
        memory[8'h24] = 16'h207;
        memory[8'h25] = 16'hff;
        memory[8'h26] = 16'h203;
        memory[8'h27] = 16'hff;
        memory[8'h28] = 16'h1;
        memory[8'h30] = 16'h88fb;
        memory[8'h31] = 16'hff;
        memory[8'h32] = 16'h88d9;
        memory[8'h33] = 16'hff;
        memory[8'h34] = 16'h8fb;
        memory[8'h35] = 16'hff;
        memory[8'h36] = 16'h8d9;
        memory[8'h37] = 16'hff;
        memory[8'h40] = 16'h183;
        memory[8'h41] = 16'h180;
        memory[8'h42] = 16'h183;
        memory[8'h43] = 16'h180;
        memory[8'h50] = 16'hf;
        memory[8'h52] = 16'hf;
        memory[8'h54] = 16'hf;
        memory[8'h56] = 16'hf;
        memory[8'h60] = 16'h3;
        memory[8'h68] = 16'hb;
        memory[8'h70] = 16'hc3;
        memory[8'h71] = 16'hff;
        memory[8'h72] = 16'hff;
        memory[8'h7f] = 16'h8f;
        memory[8'h8a] = 16'hff;
        memory[8'h8f] = 16'h7f;
        memory[8'hb3] = 16'hff;
        memory[8'hb4] = 16'hfe;
        memory[8'hc0] = 16'he4ff;
        memory[8'hc2] = 16'hffff;
        memory[8'hc3] = 16'hbf;
        memory[8'hc6] = 16'h87;
        memory[8'hc7] = 16'hff;
        memory[8'hc8] = 16'hff;
        memory[8'hc9] = 16'hff;
        memory[8'hca] = 16'h12ff;
        memory[8'hcb] = 16'h20f7;
        memory[8'hcc] = 16'h103;
        memory[8'hcd] = 16'h2ff;
        memory[8'hd2] = 16'h3;
        memory[8'hd3] = 16'h1;
        memory[8'hda] = 16'h3;
        memory[8'hdb] = 16'h1;
        memory[8'he2] = 16'h3;
        memory[8'he3] = 16'h1;
        memory[8'hea] = 16'h3;
        memory[8'heb] = 16'h1;
        memory[8'hf3] = 16'he0;
        memory[8'hf8] = 16'hff;
        memory[8'hf9] = 16'hff;
        memory[8'hfa] = 16'hff;
        memory[8'hfc] = 16'hff;
        memory[8'hfd] = 16'h23ff;
    end
endmodule

// Holds the address of each MOVX, after redirecting it if it names XAUTODAT1 or XAUTODAT2 (TRM
// 5.4, 8.8).
module softfx2_data_bus #(
    parameter [0:0] HAS_WAVEFORMS = 1'b0
) (
    // The core clock.
    input  wire clock,
    // RESET#.
    input  wire reset,
    // The CPU's accesses to SFRs.
    input  wire [7:0] sfr_bus_address,
    input  wire [7:0] sfr_bus_data,
    input  wire sfr_bus_write,
    input  wire sfr_bus_read,
    input  wire sfr_bus_modify,
    // The addressed SFR if it is one of these, or else zero.
    output reg  [7:0] sfr_answer,
    // From the CPU.
    input  wire request_start,
    input  wire request_write,
    input  wire [15:0] request_address,
    input  wire [7:0] request_data,
    // The MOVX in progress, after any autopointer.
    // High in the first clock of the data cycle.
    output wire access_begins,
    output wire access_write,
    output wire [15:0] access_address,
    output wire [7:0] access_data,
    // Follows `access` combinationally.
    output reg  [2:0] region
);
    localparam [2:0] REGION_BUFFER = 3'd3;
    localparam [2:0] REGION_EXTERNAL = 3'd2;
    localparam [2:0] REGION_EXTRA = 3'd5;
    localparam [2:0] REGION_MAIN = 3'd1;
    localparam [2:0] REGION_REGISTERS = 3'd6;
    localparam [2:0] REGION_RESERVED = 3'd0;
    localparam [2:0] REGION_WAVEFORM = 3'd4;
    localparam [2:0] REGION_WINDOW = 3'd7;
    localparam [15:0] REG_XAUTODAT1 = 16'hE67B;
    localparam [15:0] REG_XAUTODAT2 = 16'hE67C;
    localparam [7:0] SFR_AUTOPTRH1 = 8'h9A;
    localparam [7:0] SFR_AUTOPTRH2 = 8'h9D;
    localparam [7:0] SFR_AUTOPTRL1 = 8'h9B;
    localparam [7:0] SFR_AUTOPTRL2 = 8'h9E;
    localparam [7:0] SFR_AUTOPTRSETUP = 8'hAF;
    localparam SFR_AUTOPTRSETUP_APTR1INC = 1;
    localparam SFR_AUTOPTRSETUP_APTR2INC = 2;
    localparam [2:0] SFR_AUTOPTRSETUP_RESET = 3'd6;

    reg  current_begins = 1'b0;
    reg  current_write = 1'b0;
    reg  [15:0] current_address = 16'd0;
    reg  [7:0] current_data = 8'd0;
    reg  [7:0] high1 = 8'd0;
    reg  [7:0] low1 = 8'd0;
    reg  [7:0] high2 = 8'd0;
    reg  [7:0] low2 = 8'd0;
    reg  [2:0] autoptrsetup = 3'd0;
    reg  advance1 = 1'b0;
    reg  advance2 = 1'b0;

    wire through1;
    wire through2;
    wire [15:0] address;
    // The pointers share one incrementer, and so one path into their registers.
    reg  [15:0] new_pointer;

    assign access_begins = current_begins;
    assign access_write = current_write;
    assign access_address = current_address;
    assign access_data = current_data;
    assign through1 = request_address == REG_XAUTODAT1;
    assign through2 = request_address == REG_XAUTODAT2;
    assign address = current_address;

    always @* begin
        case (sfr_bus_address)
            SFR_AUTOPTRH1: sfr_answer = high1;
            SFR_AUTOPTRL1: sfr_answer = low1;
            SFR_AUTOPTRH2: sfr_answer = high2;
            SFR_AUTOPTRL2: sfr_answer = low2;
            SFR_AUTOPTRSETUP: sfr_answer = {5'd0, autoptrsetup};
            default: sfr_answer = 8'd0;
        endcase
    end

    // EP4 and EP8 have only the lower half of their kilobyte.
    always @* begin
        region = REGION_RESERVED;
        if (address[15:14] == 2'd0) region = REGION_MAIN;
        else if (!(&address[15:13])) region = REGION_EXTERNAL;
        else if (address[12]) begin
            if (!(&address[10:9])) region = REGION_WINDOW;
        end else begin
            case (address[11:8])
                4'd0: region = REGION_BUFFER;
                4'd1: region = REGION_BUFFER;
                4'd4: begin
                    if (!address[7] && HAS_WAVEFORMS) region = REGION_WAVEFORM;
                end
                4'd5: region = REGION_EXTRA;
                4'd6: region = REGION_REGISTERS;
                4'd7: begin
                    if (|address[7:6]) region = REGION_BUFFER;
                end
                default: ;
            endcase
        end
    end

    always @* begin
        new_pointer = {{2{sfr_bus_data}}};
        if (current_begins) new_pointer = address + 16'd1;
    end

    always @(posedge clock) begin
        current_begins <= request_start;
        advance1 <= request_start && through1 && autoptrsetup[SFR_AUTOPTRSETUP_APTR1INC];
        advance2 <= request_start && through2 && autoptrsetup[SFR_AUTOPTRSETUP_APTR2INC];
        if (request_start) begin
            current_write <= request_write;
            current_data <= request_data;
            if (through1) current_address <= {high1, low1};
            else if (through2) current_address <= {high2, low2};
            else current_address <= request_address;
        end
        if (advance1) begin
            high1 <= new_pointer[15:8];
            low1 <= new_pointer[7:0];
        end
        if (advance2) begin
            high2 <= new_pointer[15:8];
            low2 <= new_pointer[7:0];
        end
        if (sfr_bus_write) begin
            case (sfr_bus_address)
                SFR_AUTOPTRH1: high1 <= new_pointer[15:8];
                SFR_AUTOPTRL1: low1 <= new_pointer[7:0];
                SFR_AUTOPTRH2: high2 <= new_pointer[15:8];
                SFR_AUTOPTRL2: low2 <= new_pointer[7:0];
                SFR_AUTOPTRSETUP: autoptrsetup <= sfr_bus_data[2:0];
                default: ;
            endcase
        end
        if (reset) begin
            high1 <= 8'd0;
            low1 <= 8'd0;
            high2 <= 8'd0;
            low2 <= 8'd0;
            autoptrsetup <= SFR_AUTOPTRSETUP_RESET;
        end
    end
endmodule

// The FX2's 8051, with its internal RAM and interrupt controller (TRM 11).
//
// Each instruction cycle has five steps and fetches one code byte.
module softfx2_cpu (
    // The core clock.
    input  wire clock,
    // Falls only between cycles.
    input  wire reset,
    // The steps of the instruction cycle.
    input  wire tick_step0,
    input  wire tick_step1,
    input  wire tick_step2,
    input  wire tick_step3,
    input  wire tick_cycle,
    // In step 4: begin no further instruction, but take interrupts.
    input  wire idle,
    // In step 4: take no interrupt, and begin nothing but a NOP, so that SYNCDELAY absorbs the wait.
    input  wire hold,
    // Changes only between cycles.
    output wire [15:0] code_address,
    // The byte at `code_address`, in step 3.
    input  wire [7:0] code,
    // Low when a MOVX has the bus that `code` would come from.
    input  wire code_valid,
    // To the memory.
    output wire data_request_start,
    output wire data_request_write,
    output reg  [15:0] data_request_address,
    output wire [7:0] data_request_data,
    // Changes only between cycles.
    // The bus carries data rather than code.
    output wire data_cycle_active,
    output wire data_cycle_first,
    // Without stretch, the first cycle is also the last.
    output wire data_cycle_last,
    // What MOVX read, in step 4 of its last cycle.
    input  wire [7:0] read_data,
    // Reads in step 1, and writes in step 4.
    // Valid with either strobe.
    output wire [7:0] sfr_bus_address,
    // Valid with `write`.
    output wire [7:0] sfr_bus_data,
    // One clock for each write.
    output wire sfr_bus_write,
    // One clock for each read: the clock in which the answer is taken.
    output wire sfr_bus_read,
    // With `read`: the instruction modifies what it reads, so a port answers with its latch.
    output wire sfr_bus_modify,
    // The answers of the SFRs outside the CPU.
    input  wire [7:0] sfr_answer,
    // CKCON, for the timers.
    output wire [7:0] ckcon,
    // EICON.SMOD1.
    output wire smod1,
    // The flags of the timers, the USARTs, INT0# and INT1#, in the order of IE.
    input  wire [6:0] interrupt_flags,
    // In any clock.
    input  wire interrupt_events_usb,
    input  wire interrupt_events_i2c,
    input  wire interrupt_events_int4,
    input  wire interrupt_events_int5,
    input  wire interrupt_events_int6,
    input  wire interrupt_events_resume,
    // The clock in which the CPU begins to vector.
    output wire interrupt_entered,
    // Only with `interrupt_entered`: which of the first four flags to clear.
    output wire [3:0] interrupt_served
);
    localparam [3:0] EFFECT_END_INTERRUPT = 4'hF;
    localparam [3:0] EFFECT_START_PRODUCT = 4'hD;
    localparam [3:0] FLOW_DATA = 4'd2;
    localparam [3:0] LEFT_ACC = 4'd4;
    localparam [3:0] LEFT_BYTE = 4'd6;
    localparam [3:0] LEFT_DECIMAL_ADJUST = 4'd8;
    localparam [3:0] LEFT_MASK = 4'd7;
    localparam [3:0] LEFT_MINUS_ONE = 4'd2;
    localparam [3:0] LEFT_ONE = 4'd1;
    localparam [3:0] LEFT_RESULT = 4'd5;
    localparam [3:0] LEFT_WRAPPED = 4'd3;
    localparam [3:0] PLACE_CARRY = 4'hA;
    localparam [2:0] RIGHT_BYTE = 3'd2;
    localparam [2:0] RIGHT_PC_HIGH = 3'd4;
    localparam [2:0] RIGHT_PC_LOW = 3'd3;
    localparam [2:0] RIGHT_PRODUCT_LOW = 3'd6;
    localparam [2:0] RIGHT_SOURCE = 3'd1;
    localparam [2:0] RIGHT_VECTOR = 3'd5;
    localparam [2:0] RIGHT_ZERO = 3'd0;
    localparam SFR_CKCON_MD = 0;
    localparam SFR_PSW_AC = 6;
    localparam SFR_PSW_CY = 7;
    localparam SFR_PSW_RS0 = 3;

    reg  [7:0] left = 8'd0;
    reg  [7:0] right = 8'd0;

    wire [7:0] acc;
    wire [7:0] psw;
    wire [7:0] opcode;
    reg  [7:0] low_adjust;
    reg  [7:0] high_adjust;

    wire sequencer_pause;
    wire [3:0] sequencer_source;
    wire [3:0] sequencer_op_source;
    wire [3:0] sequencer_op_target;
    wire [3:0] sequencer_op_left;
    wire [2:0] sequencer_op_right;
    wire [3:0] sequencer_op_operation;
    wire [3:0] sequencer_op_effect;
    wire [3:0] sequencer_op_flow;
    wire [7:0] sequencer_op_following;
    wire [7:0] sequencer_opcode;
    wire [7:0] sequencer_operand;
    wire [7:0] sequencer_latest_byte;
    wire sequencer_data_cycle_active;
    wire sequencer_data_cycle_first;
    wire sequencer_data_cycle_last;
    wire sequencer_finished;
    wire sequencer_stall;
    wire [15:0] counter_address;
    wire [15:0] counter_previous_address;
    wire [7:0] memory_value;
    wire [7:0] memory_sfr_bus_address;
    wire [7:0] memory_sfr_bus_data;
    wire memory_sfr_bus_write;
    wire memory_sfr_bus_read;
    wire memory_sfr_bus_modify;
    wire [7:0] registers_answer;
    wire [7:0] registers_acc_value;
    wire [7:0] registers_b_value;
    wire [7:0] registers_psw_value;
    wire [7:0] registers_sp_value;
    wire [15:0] registers_dptr;
    wire registers_second_pointer;
    wire [7:0] registers_mpage_value;
    wire [7:0] registers_ckcon_value;
    wire [7:0] alu_result;
    wire alu_flags_carry;
    wire alu_flags_half_carry;
    wire alu_flags_overflow;
    wire alu_flags_bit_set;
    wire multiplier_start;
    wire [7:0] multiplier_new_a;
    wire [7:0] multiplier_new_b;
    wire multiplier_overflow;
    wire [7:0] interrupts_answer;
    wire interrupts_interrupt;
    wire [7:0] interrupts_vector_address;
    wire interrupts_entered;
    wire [3:0] interrupts_served;
    wire interrupts_smod1;

    assign code_address = counter_address;
    // MOVX opcodes: bit 4 writes, and bit 1 addresses by R0 or R1.
    assign data_request_start = tick_cycle && (sequencer_op_flow == FLOW_DATA);
    assign data_request_write = opcode[4];
    assign data_request_data = acc;
    assign data_cycle_active = sequencer_data_cycle_active;
    assign data_cycle_first = sequencer_data_cycle_first;
    assign data_cycle_last = sequencer_data_cycle_last;
    assign sfr_bus_address = memory_sfr_bus_address;
    assign sfr_bus_data = memory_sfr_bus_data;
    assign sfr_bus_write = memory_sfr_bus_write;
    assign sfr_bus_read = memory_sfr_bus_read;
    assign sfr_bus_modify = memory_sfr_bus_modify;
    assign ckcon = registers_ckcon_value;
    assign smod1 = interrupts_smod1;
    assign interrupt_entered = interrupts_entered;
    assign interrupt_served = interrupts_served;
    assign acc = registers_acc_value;
    assign psw = registers_psw_value;
    assign opcode = sequencer_opcode;
    // NOP is opcode 0.
    assign sequencer_pause = idle || (hold && (|sequencer_latest_byte));
    // MUL is 0xA4 and DIV is 0x84.
    assign multiplier_start = tick_step1 && (sequencer_op_effect == EFFECT_START_PRODUCT);

    always @* begin
        if (opcode[1]) data_request_address = {registers_mpage_value, right};
        else data_request_address = registers_dptr;
    end

    always @* begin
        low_adjust = 8'd0;
        if (psw[SFR_PSW_AC] || (acc[3:0] > 4'd9)) low_adjust = 8'd6;
    end

    always @* begin
        high_adjust = 8'd0;
        if (psw[SFR_PSW_CY] || (acc > 8'h99)) high_adjust = 8'h60;
    end

    always @(posedge clock) begin
        if (tick_step2) begin
            case (sequencer_op_left)
                LEFT_ONE: left <= 8'd1;
                LEFT_MINUS_ONE: left <= 8'hFF;
                LEFT_WRAPPED: left <= {7'd0, !(|alu_result)};
                LEFT_ACC: left <= acc;
                LEFT_RESULT: left <= alu_result;
                LEFT_BYTE: left <= sequencer_latest_byte;
                LEFT_MASK: begin
                    left <= 8'd1 << sequencer_operand[2:0];
                    if (sequencer_op_source == PLACE_CARRY) left <= 8'h80;
                end
                LEFT_DECIMAL_ADJUST: left <= low_adjust | high_adjust;
                default: left <= 8'd0;
            endcase
            case (sequencer_op_right)
                RIGHT_ZERO: right <= 8'd0;
                RIGHT_SOURCE: right <= memory_value;
                RIGHT_BYTE: right <= sequencer_latest_byte;
                RIGHT_PC_LOW: right <= counter_address[7:0];
                RIGHT_PC_HIGH: right <= counter_previous_address[15:8];
                RIGHT_VECTOR: right <= interrupts_vector_address;
                RIGHT_PRODUCT_LOW: right <= multiplier_new_a;
                default: /* RIGHT_PRODUCT_HIGH */ right <= multiplier_new_b;
            endcase
        end
    end

    softfx2_sequencer u_sequencer (
        .clock(clock),
        .reset(reset),
        .tick_step0(tick_step0),
        .tick_step1(tick_step1),
        .tick_step2(tick_step2),
        .tick_step3(tick_step3),
        .tick_cycle(tick_cycle),
        .code(code),
        .code_valid(code_valid),
        .stretch(ckcon[SFR_CKCON_MD +: 3]),
        .pause(sequencer_pause),
        .interrupt(interrupts_interrupt),
        .source(sequencer_source),
        .op_source(sequencer_op_source),
        .op_target(sequencer_op_target),
        .op_left(sequencer_op_left),
        .op_right(sequencer_op_right),
        .op_operation(sequencer_op_operation),
        .op_effect(sequencer_op_effect),
        .op_flow(sequencer_op_flow),
        .op_following(sequencer_op_following),
        .opcode(sequencer_opcode),
        .operand(sequencer_operand),
        .latest_byte(sequencer_latest_byte),
        .data_cycle_active(sequencer_data_cycle_active),
        .data_cycle_first(sequencer_data_cycle_first),
        .data_cycle_last(sequencer_data_cycle_last),
        .finished(sequencer_finished),
        .stall(sequencer_stall)
    );

    softfx2_program_counter u_counter (
        .clock(clock),
        .reset(reset),
        .tick_step0(tick_step0),
        .tick_step1(tick_step1),
        .tick_step2(tick_step2),
        .tick_step3(tick_step3),
        .tick_cycle(tick_cycle),
        .flow(sequencer_op_flow),
        .stall(sequencer_stall),
        .opcode(opcode),
        .second_byte(sequencer_operand),
        .latest_byte(sequencer_latest_byte),
        .right(right),
        .result(alu_result),
        .bit_set(alu_flags_bit_set),
        .dptr(registers_dptr),
        .address(counter_address),
        .previous_address(counter_previous_address)
    );

    softfx2_internal_memory u_memory (
        .clock(clock),
        .tick_step0(tick_step0),
        .tick_step1(tick_step1),
        .tick_step2(tick_step2),
        .tick_step3(tick_step3),
        .tick_cycle(tick_cycle),
        .source(sequencer_source),
        .op_source(sequencer_op_source),
        .op_target(sequencer_op_target),
        .op_left(sequencer_op_left),
        .op_right(sequencer_op_right),
        .op_operation(sequencer_op_operation),
        .op_effect(sequencer_op_effect),
        .op_flow(sequencer_op_flow),
        .op_following(sequencer_op_following),
        .opcode(opcode),
        .operand(sequencer_operand),
        .bank(psw[SFR_PSW_RS0 +: 2]),
        .second_pointer(registers_second_pointer),
        .stack_pointer(registers_sp_value),
        .result(alu_result),
        .value(memory_value),
        .sfr_bus_address(memory_sfr_bus_address),
        .sfr_bus_data(memory_sfr_bus_data),
        .sfr_bus_write(memory_sfr_bus_write),
        .sfr_bus_read(memory_sfr_bus_read),
        .sfr_bus_modify(memory_sfr_bus_modify),
        .sfr_answer(sfr_answer | registers_answer | interrupts_answer)
    );

    softfx2_core_registers u_registers (
        .clock(clock),
        .reset(reset),
        .tick_step0(tick_step0),
        .tick_step1(tick_step1),
        .tick_step2(tick_step2),
        .tick_step3(tick_step3),
        .tick_cycle(tick_cycle),
        .bus_address(sfr_bus_address),
        .bus_data(sfr_bus_data),
        .bus_write(sfr_bus_write),
        .bus_read(sfr_bus_read),
        .bus_modify(sfr_bus_modify),
        .answer(registers_answer),
        .op_source(sequencer_op_source),
        .op_target(sequencer_op_target),
        .op_left(sequencer_op_left),
        .op_right(sequencer_op_right),
        .op_operation(sequencer_op_operation),
        .op_effect(sequencer_op_effect),
        .op_flow(sequencer_op_flow),
        .op_following(sequencer_op_following),
        .left(left),
        .right(right),
        .alu_flags_carry(alu_flags_carry),
        .alu_flags_half_carry(alu_flags_half_carry),
        .alu_flags_overflow(alu_flags_overflow),
        .alu_flags_bit_set(alu_flags_bit_set),
        .product_overflow(multiplier_overflow),
        .read_data(read_data),
        .acc_value(registers_acc_value),
        .b_value(registers_b_value),
        .psw_value(registers_psw_value),
        .sp_value(registers_sp_value),
        .dptr(registers_dptr),
        .second_pointer(registers_second_pointer),
        .mpage_value(registers_mpage_value),
        .ckcon_value(registers_ckcon_value)
    );

    softfx2_alu u_alu (
        .clock(clock),
        .enable(tick_step3),
        .operation(sequencer_op_operation),
        .left(left),
        .right(right),
        .carry(psw[SFR_PSW_CY]),
        .result(alu_result),
        .flags_carry(alu_flags_carry),
        .flags_half_carry(alu_flags_half_carry),
        .flags_overflow(alu_flags_overflow),
        .flags_bit_set(alu_flags_bit_set)
    );

    softfx2_multiplier u_multiplier (
        .clock(clock),
        .start(multiplier_start),
        .divide(!opcode[5]),
        .a(acc),
        .b(registers_b_value),
        .new_a(multiplier_new_a),
        .new_b(multiplier_new_b),
        .overflow(multiplier_overflow)
    );

    softfx2_interrupt_controller u_interrupts (
        .clock(clock),
        .reset(reset),
        .tick_step0(tick_step0),
        .tick_step1(tick_step1),
        .tick_step2(tick_step2),
        .tick_step3(tick_step3),
        .tick_cycle(tick_cycle),
        .bus_address(sfr_bus_address),
        .bus_data(sfr_bus_data),
        .bus_write(sfr_bus_write),
        .bus_read(sfr_bus_read),
        .bus_modify(sfr_bus_modify),
        .answer(interrupts_answer),
        .flags(interrupt_flags),
        .events_usb(interrupt_events_usb),
        .events_i2c(interrupt_events_i2c),
        .events_int4(interrupt_events_int4),
        .events_int5(interrupt_events_int5),
        .events_int6(interrupt_events_int6),
        .events_resume(interrupt_events_resume),
        .forbid(hold),
        .returning(sequencer_op_effect == EFFECT_END_INTERRUPT),
        .finished(sequencer_finished),
        .interrupt(interrupts_interrupt),
        .vector_address(interrupts_vector_address),
        .entered(interrupts_entered),
        .served(interrupts_served),
        .smod1(interrupts_smod1)
    );
endmodule

// Holds IE, IP, EIE, EIP, EXIF and EICON, and decides when to vector and where (TRM 4.2, 4.3).
module softfx2_interrupt_controller (
    // The core clock.
    input  wire clock,
    // The CPU is held in reset.
    input  wire reset,
    // The steps of the instruction cycle.
    input  wire tick_step0,
    input  wire tick_step1,
    input  wire tick_step2,
    input  wire tick_step3,
    input  wire tick_cycle,
    // The CPU's accesses to SFRs.
    input  wire [7:0] bus_address,
    input  wire [7:0] bus_data,
    input  wire bus_write,
    input  wire bus_read,
    input  wire bus_modify,
    // The addressed SFR if it is one of these, or else zero.
    output reg  [7:0] answer,
    // The flags of the timers, the USARTs, INT0# and INT1#, in the order of IE.
    input  wire [6:0] flags,
    // In any clock.
    input  wire events_usb,
    input  wire events_i2c,
    input  wire events_int4,
    input  wire events_int5,
    input  wire events_int6,
    input  wire events_resume,
    // In step 4: do not vector.
    input  wire forbid,
    // This is the last cycle of RETI.
    input  wire returning,
    // The clock that ends an instruction.
    input  wire finished,
    // In step 4: vector, if the instruction ends here.
    output wire interrupt,
    // The low byte of the vector, from the clock after `entered`.
    output wire [7:0] vector_address,
    // The clock in which the CPU begins to vector.
    output wire entered,
    // Only with `entered`: which of the first four flags to clear.
    output reg  [3:0] served,
    // EICON.SMOD1.
    output wire smod1
);
    localparam [7:0] SFR_EICON = 8'hD8;
    localparam SFR_EICON_ERESI = 5;
    localparam SFR_EICON_INT6 = 3;
    localparam SFR_EICON_RESI = 4;
    localparam SFR_EICON_SMOD1 = 7;
    localparam [7:0] SFR_EIE = 8'hE8;
    localparam [7:0] SFR_EIP = 8'hF8;
    localparam [7:0] SFR_EXIF = 8'h91;
    localparam [7:0] SFR_IE = 8'hA8;
    localparam SFR_IE_EA = 7;
    localparam [7:0] SFR_IP = 8'hB8;
    localparam [3:0] VECTOR_INT0 = 4'd0;
    localparam [3:0] VECTOR_INT1 = 4'd2;
    localparam [3:0] VECTOR_RESUME = 4'd6;
    localparam [3:0] VECTOR_TIMER0 = 4'd1;
    localparam [3:0] VECTOR_TIMER1 = 4'd3;

    reg  [7:0] ie = 8'd0;
    reg  [6:0] ip = 7'd0;
    reg  [4:0] eie = 5'd0;
    reg  [4:0] eip = 5'd0;
    // EXIF bits 7:4, then EICON.INT6, in the order of EIE.
    reg  [4:0] extended_flags = 5'd0;
    reg  resume_flag = 1'b0;
    reg  resume_enable = 1'b0;
    reg  double_baud = 1'b0;
    // Events wait here for the end of the cycle, so that no read-modify-write loses one.
    reg  [5:0] arrived = 6'd0;
    // The requests of the highest level that has any, polled in step 1.
    reg  [11:0] candidates = 12'd0;
    // That level, one-hot: low, high, RESUME.
    reg  [2:0] level = 3'd0;
    reg  [3:0] winner = 4'd0;
    reg  preempts = 1'b0;
    reg  [3:0] number = 4'd0;
    reg  [2:0] in_service = 3'd0;
    // This instruction has written an enable or a priority.
    reg  reconfigured = 1'b0;

    wire [5:0] new_events;
    reg  [11:0] requests;
    wire [11:0] high_requests;
    reg  reconfigures;

    // One more instruction runs after RETI, and after a write to an enable or a priority.
    assign interrupt = preempts && !forbid && !returning && !reconfigures && !reconfigured;
    assign vector_address = {1'b0, number, 3'd3};
    assign entered = finished && interrupt;
    assign smod1 = double_baud;
    assign new_events = {events_resume, events_int6, events_int5, events_int4, events_i2c, events_usb};
    assign high_requests = requests & {eip, ip};

    always @* begin
        case (bus_address)
            SFR_IE: answer = ie;
            SFR_IP: answer = {1'b1, ip};
            SFR_EIE: answer = {3'd7, eie};
            SFR_EIP: answer = {3'd7, eip};
            SFR_EXIF: answer = {extended_flags[3:0], 4'd8};
            SFR_EICON: answer = {double_baud, 1'b1, resume_enable, resume_flag, extended_flags[4], 3'd0};
            default: answer = 8'd0;
        endcase
    end

    always @* begin
        served = 4'd0;
        if (entered) served = {winner == VECTOR_TIMER1, winner == VECTOR_INT1, winner == VECTOR_TIMER0,
                winner == VECTOR_INT0};
    end

    always @* begin
        requests = 12'd0;
        if (ie[SFR_IE_EA]) requests = {extended_flags & eie, flags & ie[6:0]};
    end

    always @* begin
        reconfigures = 1'b0;
        if (bus_write) reconfigures = (bus_address == SFR_IE) || (bus_address == SFR_IP)
                || (bus_address == SFR_EIE) || (bus_address == SFR_EIP);
    end

    always @(posedge clock) begin
        arrived <= arrived | new_events;
        if (tick_cycle) begin
            arrived <= new_events;
            extended_flags <= extended_flags | arrived[4:0];
            resume_flag <= resume_flag || arrived[5];
        end
        if (bus_write) begin
            case (bus_address)
                SFR_IE: ie <= bus_data;
                SFR_IP: ip <= bus_data[6:0];
                SFR_EIE: eie <= bus_data[4:0];
                SFR_EIP: eip <= bus_data[4:0];
                SFR_EXIF: extended_flags <= (extended_flags & 5'h10) | {1'b0, bus_data[7:4]} | arrived[4:0];
                SFR_EICON: begin
                    double_baud <= bus_data[SFR_EICON_SMOD1];
                    resume_enable <= bus_data[SFR_EICON_ERESI];
                    resume_flag <= bus_data[SFR_EICON_RESI] || arrived[5];
                    extended_flags <= {bus_data[SFR_EICON_INT6], extended_flags[3:0]} | arrived[4:0];
                end
                default: ;
            endcase
        end
        if (tick_step1) begin
            candidates <= requests;
            level <= {2'd0, |requests};
            if (|high_requests) begin
                candidates <= high_requests;
                level <= 3'd2;
            end
            if (resume_flag && resume_enable) level <= 3'd4;
        end
        // The lowest number wins a tie. RESUME's number splits the others into two runs.
        // The level is one-hot, so it is the greater only if it is above every level in
        // service.
        if (tick_step2) begin
            if (candidates[11]) winner <= 4'hC;
            if (candidates[10]) winner <= 4'hB;
            if (candidates[9]) winner <= 4'hA;
            if (candidates[8]) winner <= 4'd9;
            if (candidates[7]) winner <= 4'd8;
            if (candidates[6]) winner <= 4'd7;
            if (candidates[5]) winner <= 4'd5;
            if (candidates[4]) winner <= 4'd4;
            if (candidates[3]) winner <= 4'd3;
            if (candidates[2]) winner <= 4'd2;
            if (candidates[1]) winner <= 4'd1;
            if (candidates[0]) winner <= 4'd0;
            if (level[2]) winner <= VECTOR_RESUME;
            preempts <= level > in_service;
        end
        reconfigured <= (reconfigured || reconfigures) && !finished;
        if (entered) begin
            number <= winner;
            in_service <= in_service | level;
        end
        if (finished && returning) begin
            if (in_service[2]) in_service <= in_service & 3'd3;
            else if (in_service[1]) in_service <= in_service & 3'd1;
            else in_service <= 3'd0;
        end
        if (reset) begin
            ie <= 8'd0;
            ip <= 7'd0;
            eie <= 5'd0;
            eip <= 5'd0;
            extended_flags <= 5'd0;
            resume_flag <= 1'b0;
            resume_enable <= 1'b0;
            double_baud <= 1'b0;
            arrived <= 6'd0;
            in_service <= 3'd0;
        end
    end
endmodule

// Multiplies or divides A by B in eight clocks, well inside the five cycles that either has (TRM
// 12.1.1).
module softfx2_multiplier (
    // The core clock.
    input  wire clock,
    // One clock.
    input  wire start,
    // Divide rather than multiply. Stable until the result has been taken.
    input  wire divide,
    // Taken with `start`.
    input  wire [7:0] a,
    // Stable until the result has been taken.
    input  wire [7:0] b,
    // The product's low byte or the quotient, from the ninth clock after `start`.
    output wire [7:0] new_a,
    // The product's high byte or the remainder.
    output wire [7:0] new_b,
    // The product exceeds 255, or the divisor is 0, in which case A and B stay as they were.
    output wire overflow
);
    reg  [7:0] low = 8'd0;
    reg  [7:0] high = 8'd0;
    reg  [3:0] steps_left = 4'd0;

    wire by_zero;
    reg  [8:0] partial_product;
    wire [8:0] partial_remainder;
    wire [8:0] difference;

    assign new_a = low;
    assign new_b = high;
    assign overflow = by_zero || (!divide && (|high));
    assign by_zero = divide && !(|b);
    assign partial_remainder = {high, low[7]};
    assign difference = partial_remainder - {1'b0, b};

    always @* begin
        partial_product = {1'b0, high};
        if (low[0]) partial_product = {1'b0, high} + {1'b0, b};
    end

    always @(posedge clock) begin
        if (start) begin
            low <= a;
            high <= 8'd0;
            steps_left <= 4'd8;
            if (by_zero) steps_left <= 4'd0;
        end else if (|steps_left) begin
            steps_left <= steps_left - 4'd1;
            if (!divide) begin
                high <= partial_product[8:1];
                low <= {partial_product[0], low[7:1]};
            end else if (difference[8]) begin
                high <= partial_remainder[7:0];
                low <= {low[6:0], 1'b0};
            end else begin
                high <= difference[7:0];
                low <= {low[6:0], 1'b1};
            end
        end
    end
endmodule

// Computes one operation in one step (TRM 12).
module softfx2_alu (
    // The core clock.
    input  wire clock,
    // Compute at this edge.
    input  wire enable,
    // Taken with `enable`, like the next three.
    input  wire [3:0] operation,
    // The first operand.
    input  wire [7:0] left,
    // The second, on which rotations work.
    input  wire [7:0] right,
    // PSW.CY.
    input  wire carry,
    // Valid from the clock after `enable` until the next.
    output wire [7:0] result,
    // Valid with `result`.
    // The adder's carry or borrow, or the bit rotated out.
    output wire flags_carry,
    // The carry or borrow of the low digit.
    output wire flags_half_carry,
    output wire flags_overflow,
    // The operands have a bit in common: with a mask on the left, the addressed bit.
    output wire flags_bit_set
);
    localparam [3:0] OPERATION_ADD_WITH_CARRY = 4'd9;
    localparam [3:0] OPERATION_AND = 4'd1;
    localparam [3:0] OPERATION_CARRY_TO_BITS = 4'd4;
    localparam [3:0] OPERATION_CLEAR_BITS = 4'd3;
    localparam [3:0] OPERATION_MERGE_DIGITS = 4'd6;
    localparam [3:0] OPERATION_OR = 4'd0;
    localparam [3:0] OPERATION_PASS_LEFT = 4'd5;
    localparam [3:0] OPERATION_ROTATE_LEFT = 4'hC;
    localparam [3:0] OPERATION_ROTATE_LEFT_THROUGH_CARRY = 4'hD;
    localparam [3:0] OPERATION_ROTATE_RIGHT = 4'hE;
    localparam [3:0] OPERATION_ROTATE_RIGHT_THROUGH_CARRY = 4'hF;
    localparam [3:0] OPERATION_SUBTRACT = 4'hA;
    localparam [3:0] OPERATION_SUBTRACT_WITH_BORROW = 4'hB;
    localparam [3:0] OPERATION_SWAP = 4'd7;
    localparam [3:0] OPERATION_XOR = 4'd2;

    reg  [7:0] value = 8'd0;
    reg  found_carry = 1'b0;
    reg  found_half_carry = 1'b0;
    reg  found_overflow = 1'b0;
    reg  found_bit_set = 1'b0;

    wire subtracts;
    // CY, for the operations that take it in.
    wire carry_in;
    reg  [7:0] addend;
    // Bit 0 only brings the carry in, so that one carry chain does it all.
    wire [9:0] wide_sum;
    wire [7:0] sum;
    // The carry into each bit of the sum.
    wire [7:0] carries;

    assign result = value;
    assign flags_carry = found_carry;
    assign flags_half_carry = found_half_carry;
    assign flags_overflow = found_overflow;
    assign flags_bit_set = found_bit_set;
    assign subtracts = (operation == OPERATION_SUBTRACT) || (operation == OPERATION_SUBTRACT_WITH_BORROW);
    assign carry_in = carry
            && ((operation == OPERATION_ADD_WITH_CARRY) || (operation == OPERATION_SUBTRACT_WITH_BORROW));
    assign wide_sum = {1'b0, left, 1'b1} + {1'b0, addend, carry_in ^ subtracts};
    assign sum = wide_sum[8:1];
    assign carries = sum ^ left ^ addend;

    // A difference is a sum with the inverse, in which a carry is the lack of a borrow.
    always @* begin
        addend = right;
        if (subtracts) addend = ~right;
    end

    always @(posedge clock) begin
        if (enable) begin
            found_carry <= wide_sum[9] ^ subtracts;
            found_half_carry <= carries[4] ^ subtracts;
            found_overflow <= wide_sum[9] ^ carries[7];
            found_bit_set <= |(left & right);
            case (operation)
                OPERATION_OR: value <= right | left;
                OPERATION_AND: value <= right & left;
                OPERATION_XOR: value <= right ^ left;
                OPERATION_CLEAR_BITS: value <= right & ~left;
                OPERATION_CARRY_TO_BITS: begin
                    if (carry) value <= right | left;
                    else value <= right & ~left;
                end
                OPERATION_PASS_LEFT: value <= left;
                OPERATION_MERGE_DIGITS: value <= (right & 8'hF0) | (left & 8'hF);
                OPERATION_SWAP: value <= {right[3:0], right[7:4]};
                OPERATION_ROTATE_LEFT: value <= {right[6:0], right[7]};
                OPERATION_ROTATE_LEFT_THROUGH_CARRY: begin
                    value <= {right[6:0], carry};
                    found_carry <= right[7];
                end
                OPERATION_ROTATE_RIGHT: value <= {right[0], right[7:1]};
                OPERATION_ROTATE_RIGHT_THROUGH_CARRY: begin
                    value <= {carry, right[7:1]};
                    found_carry <= right[0];
                end
                default: value <= sum;
            endcase
        end
    end
endmodule

// ACC, B, PSW, SP, both data pointers, MPAGE and CKCON (TRM 12.1.3, 12.1.4).
//
// Instructions reach them over the SFR bus like any other. Only flags, exchanges, MOVX reads and
// the stack pointer's steps come by a side door.
module softfx2_core_registers (
    // The core clock.
    input  wire clock,
    // The CPU is held in reset.
    input  wire reset,
    // The steps of the instruction cycle.
    input  wire tick_step0,
    input  wire tick_step1,
    input  wire tick_step2,
    input  wire tick_step3,
    input  wire tick_cycle,
    // The CPU's accesses to SFRs.
    input  wire [7:0] bus_address,
    input  wire [7:0] bus_data,
    input  wire bus_write,
    input  wire bus_read,
    input  wire bus_modify,
    // The addressed SFR if it is one of these, or else zero.
    output reg  [7:0] answer,
    // Valid in steps 1 to 4.
    input  wire [3:0] op_source,
    input  wire [3:0] op_target,
    input  wire [3:0] op_left,
    input  wire [2:0] op_right,
    input  wire [3:0] op_operation,
    input  wire [3:0] op_effect,
    input  wire [3:0] op_flow,
    input  wire [7:0] op_following,
    // The ALU's operands and findings, in step 4.
    input  wire [7:0] left,
    // The second operand, which an exchange gives to A.
    input  wire [7:0] right,
    // For PSW.
    input  wire alu_flags_carry,
    input  wire alu_flags_half_carry,
    input  wire alu_flags_overflow,
    input  wire alu_flags_bit_set,
    // OV after MUL or DIV.
    input  wire product_overflow,
    // What MOVX read, in step 4.
    input  wire [7:0] read_data,
    // ACC.
    output wire [7:0] acc_value,
    // B.
    output wire [7:0] b_value,
    // PSW, with the parity of ACC.
    output wire [7:0] psw_value,
    // SP, which moves in step 2.
    output wire [7:0] sp_value,
    // The selected data pointer.
    output reg  [15:0] dptr,
    // DPS.SEL.
    output wire second_pointer,
    // MPAGE, the upper address byte of MOVX @Ri.
    output wire [7:0] mpage_value,
    // CKCON.
    output wire [7:0] ckcon_value
);
    localparam [3:0] EFFECT_AND_BIT = 4'd6;
    localparam [3:0] EFFECT_AND_NOT_BIT = 4'd8;
    localparam [3:0] EFFECT_ARITHMETIC = 4'd1;
    localparam [3:0] EFFECT_CARRY = 4'd2;
    localparam [3:0] EFFECT_COMPARE_REVERSED = 4'd3;
    localparam [3:0] EFFECT_DECIMAL = 4'd4;
    localparam [3:0] EFFECT_EXCHANGE = 4'hA;
    localparam [3:0] EFFECT_EXCHANGE_DIGIT = 4'hB;
    localparam [3:0] EFFECT_LOAD_BIT = 4'd5;
    localparam [3:0] EFFECT_LOAD_DATA = 4'hC;
    localparam [3:0] EFFECT_OR_BIT = 4'd7;
    localparam [3:0] EFFECT_OR_NOT_BIT = 4'd9;
    localparam [3:0] EFFECT_PRODUCT_FLAGS = 4'hE;
    localparam [3:0] PLACE_STACK = 4'd6;
    localparam [7:0] SFR_ACC = 8'hE0;
    localparam [7:0] SFR_B = 8'hF0;
    localparam [7:0] SFR_CKCON = 8'h8E;
    localparam [7:0] SFR_CKCON_RESET = 8'd1;
    localparam [7:0] SFR_DPH0 = 8'h83;
    localparam [7:0] SFR_DPH1 = 8'h85;
    localparam [7:0] SFR_DPL0 = 8'h82;
    localparam [7:0] SFR_DPL1 = 8'h84;
    localparam [7:0] SFR_DPS = 8'h86;
    localparam SFR_DPS_SEL = 0;
    localparam [7:0] SFR_MPAGE = 8'h92;
    localparam [7:0] SFR_PSW = 8'hD0;
    localparam SFR_PSW_AC = 6;
    localparam SFR_PSW_CY = 7;
    localparam SFR_PSW_OV = 2;
    localparam [7:0] SFR_SP = 8'h81;
    localparam [7:0] SFR_SP_RESET = 8'd7;

    reg  [7:0] acc = 8'd0;
    reg  [7:0] b = 8'd0;
    reg  cy = 1'b0;
    reg  ac = 1'b0;
    reg  ov = 1'b0;
    // The bits of PSW that only firmware writes.
    reg  [7:0] psw_rest = 8'd0;
    reg  [7:0] sp = 8'd0;
    reg  [7:0] dpl0 = 8'd0;
    reg  [7:0] dph0 = 8'd0;
    reg  [7:0] dpl1 = 8'd0;
    reg  [7:0] dph1 = 8'd0;
    reg  dps = 1'b0;
    reg  [7:0] mpage = 8'd0;
    reg  [7:0] ckcon = 8'd0;

    // -1 for a pop, +1 for a push.
    reg  [7:0] stack_step;
    wire [7:0] stepped_sp;

    assign acc_value = acc;
    assign b_value = b;
    assign psw_value = {cy, ac, psw_rest[5:3], ov, psw_rest[1], ^acc};
    assign sp_value = sp;
    assign second_pointer = dps;
    assign mpage_value = mpage;
    assign ckcon_value = ckcon;
    assign stepped_sp = sp + stack_step;

    // PUSH steps the pointer before it reads, which shows in PUSH SP.
    always @* begin
        case (bus_address)
            SFR_ACC: answer = acc;
            SFR_B: answer = b;
            SFR_PSW: answer = psw_value;
            SFR_SP: answer = stepped_sp;
            SFR_DPL0: answer = dpl0;
            SFR_DPH0: answer = dph0;
            SFR_DPL1: answer = dpl1;
            SFR_DPH1: answer = dph1;
            SFR_DPS: answer = {7'd0, dps};
            SFR_MPAGE: answer = mpage;
            SFR_CKCON: answer = ckcon;
            default: answer = 8'd0;
        endcase
    end

    always @* begin
        if (dps) dptr = {dph1, dpl1};
        else dptr = {dph0, dpl0};
    end

    always @* begin
        stack_step = {7'd0, op_target == PLACE_STACK};
        if (op_source == PLACE_STACK) stack_step = 8'hFF;
    end

    always @(posedge clock) begin
        if (tick_step2) sp <= stepped_sp;
        // DA sets CY exactly when it adjusts the high digit.
        if (tick_cycle) begin
            case (op_effect)
                EFFECT_ARITHMETIC: begin
                    cy <= alu_flags_carry;
                    ac <= alu_flags_half_carry;
                    ov <= alu_flags_overflow;
                end
                EFFECT_CARRY: cy <= alu_flags_carry;
                EFFECT_COMPARE_REVERSED: cy <= !alu_flags_carry && (|bus_data);
                EFFECT_DECIMAL: cy <= left[6];
                EFFECT_LOAD_BIT: cy <= alu_flags_bit_set;
                EFFECT_AND_BIT: cy <= cy && alu_flags_bit_set;
                EFFECT_OR_BIT: cy <= cy || alu_flags_bit_set;
                EFFECT_AND_NOT_BIT: cy <= cy && !alu_flags_bit_set;
                EFFECT_OR_NOT_BIT: cy <= cy || !alu_flags_bit_set;
                EFFECT_EXCHANGE: acc <= right;
                EFFECT_EXCHANGE_DIGIT: acc <= (acc & 8'hF0) | (right & 8'hF);
                EFFECT_LOAD_DATA: acc <= read_data;
                EFFECT_PRODUCT_FLAGS: begin
                    cy <= 1'b0;
                    ov <= product_overflow;
                end
                default: ;
            endcase
        end
        if (bus_write) begin
            case (bus_address)
                SFR_ACC: acc <= bus_data;
                SFR_B: b <= bus_data;
                SFR_PSW: begin
                    psw_rest <= bus_data;
                    cy <= bus_data[SFR_PSW_CY];
                    ac <= bus_data[SFR_PSW_AC];
                    ov <= bus_data[SFR_PSW_OV];
                end
                SFR_SP: sp <= bus_data;
                SFR_DPL0: dpl0 <= bus_data;
                SFR_DPH0: dph0 <= bus_data;
                SFR_DPL1: dpl1 <= bus_data;
                SFR_DPH1: dph1 <= bus_data;
                SFR_DPS: dps <= bus_data[SFR_DPS_SEL];
                SFR_MPAGE: mpage <= bus_data;
                SFR_CKCON: ckcon <= bus_data;
                default: ;
            endcase
        end
        if (reset) begin
            acc <= 8'd0;
            b <= 8'd0;
            cy <= 1'b0;
            ac <= 1'b0;
            ov <= 1'b0;
            psw_rest <= 8'd0;
            sp <= SFR_SP_RESET;
            dpl0 <= 8'd0;
            dph0 <= 8'd0;
            dpl1 <= 8'd0;
            dph1 <= 8'd0;
            dps <= 1'b0;
            mpage <= 8'd0;
            ckcon <= SFR_CKCON_RESET;
        end
    end
endmodule

// Reads each cycle's source and writes its target (TRM 5.2).
//
// One address register serves both, being loaded in steps 0 and 3. The RAM's read port is spare
// in the step before each, and fetches R0 or R1 in case the place is indirect.
module softfx2_internal_memory (
    // The core clock.
    input  wire clock,
    // The steps of the instruction cycle.
    input  wire tick_step0,
    input  wire tick_step1,
    input  wire tick_step2,
    input  wire tick_step3,
    input  wire tick_cycle,
    // Valid in step 0.
    input  wire [3:0] source,
    // Valid in steps 1 to 4.
    input  wire [3:0] op_source,
    input  wire [3:0] op_target,
    input  wire [3:0] op_left,
    input  wire [2:0] op_right,
    input  wire [3:0] op_operation,
    input  wire [3:0] op_effect,
    input  wire [3:0] op_flow,
    input  wire [7:0] op_following,
    // The instruction's first byte.
    input  wire [7:0] opcode,
    // The direct or bit address.
    input  wire [7:0] operand,
    // PSW.RS1:0.
    input  wire [1:0] bank,
    // DPS.SEL.
    input  wire second_pointer,
    // SP.
    input  wire [7:0] stack_pointer,
    // What to write in step 4.
    input  wire [7:0] result,
    // The source, valid in step 2.
    output reg  [7:0] value,
    // Reads in step 1, and writes in step 4.
    // Valid with either strobe.
    output wire [7:0] sfr_bus_address,
    // Valid with `write`.
    output wire [7:0] sfr_bus_data,
    // One clock for each write.
    output wire sfr_bus_write,
    // One clock for each read: the clock in which the answer is taken.
    output wire sfr_bus_read,
    // With `read`: the instruction modifies what it reads, so a port answers with its latch.
    output wire sfr_bus_modify,
    // The answers of all SFRs.
    input  wire [7:0] sfr_answer
);
    localparam [3:0] PLACE_B = 4'd9;
    localparam [3:0] PLACE_BIT_BYTE = 4'd5;
    localparam [3:0] PLACE_CARRY = 4'hA;
    localparam [3:0] PLACE_DIRECT = 4'd4;
    localparam [3:0] PLACE_INDEX_REGISTER = 4'd2;
    localparam [3:0] PLACE_INDIRECT = 4'd3;
    localparam [3:0] PLACE_NOWHERE = 4'd0;
    localparam [3:0] PLACE_POINTER_HIGH = 4'hC;
    localparam [3:0] PLACE_POINTER_LOW = 4'hB;
    localparam [3:0] PLACE_REGISTER = 4'd1;
    localparam [3:0] PLACE_SOURCE = 4'd7;
    localparam [3:0] PLACE_STACK = 4'd6;
    localparam [2:0] RIGHT_SOURCE = 3'd1;
    localparam [7:0] SFR_ACC = 8'hE0;
    localparam [7:0] SFR_B = 8'hF0;
    localparam [7:0] SFR_DPH0 = 8'h83;
    localparam [7:0] SFR_DPH1 = 8'h85;
    localparam [7:0] SFR_DPL0 = 8'h82;
    localparam [7:0] SFR_DPL1 = 8'h84;
    localparam [7:0] SFR_PSW = 8'hD0;

    reg  [7:0] address = 8'd0;
    reg  in_sfr_space = 1'b0;
    reg  writes = 1'b0;
    reg  [7:0] sfr_value = 8'd0;

    reg  [3:0] place;
    wire [7:0] bank_base;
    wire follows_pointer;

    reg  [7:0] ram_a_address;
    wire [7:0] ram_a_read_data;
    wire [7:0] ram_b_read_data;

    assign sfr_bus_address = address | 8'h80;
    assign sfr_bus_data = result;
    assign sfr_bus_write = tick_cycle && writes && in_sfr_space;
    // Some SFRs act when they are read, so only an instruction that uses the value may.
    assign sfr_bus_read = tick_step1 && (op_right == RIGHT_SOURCE) && in_sfr_space;
    assign sfr_bus_modify = op_target == PLACE_SOURCE;
    assign bank_base = {3'd0, bank, 3'd0};
    assign follows_pointer = tick_step1 && (op_source == PLACE_INDIRECT);

    always @* begin
        value = ram_a_read_data;
        if (in_sfr_space) value = sfr_value;
    end

    always @* begin
        if (tick_step0) place = source;
        else if (tick_step3) place = op_target;
        else if (follows_pointer) place = PLACE_INDIRECT;
        else place = PLACE_SOURCE;
    end

    always @* begin
        if (follows_pointer) ram_a_address = ram_a_read_data;
        else if (tick_step1) ram_a_address = address;
        else ram_a_address = bank_base | (opcode & 8'd1);
    end

    always @(posedge clock) begin
        if (place != PLACE_SOURCE) begin
            in_sfr_space <= 1'b1;
            case (place)
                PLACE_REGISTER: begin
                    address <= bank_base | (opcode & 8'd7);
                    in_sfr_space <= 1'b0;
                end
                PLACE_INDEX_REGISTER: begin
                    address <= bank_base | (opcode & 8'd1);
                    in_sfr_space <= 1'b0;
                end
                PLACE_INDIRECT: begin
                    address <= ram_a_read_data;
                    in_sfr_space <= 1'b0;
                end
                PLACE_STACK: begin
                    address <= stack_pointer;
                    in_sfr_space <= 1'b0;
                end
                PLACE_DIRECT: begin
                    address <= operand;
                    in_sfr_space <= operand[7];
                end
                PLACE_BIT_BYTE: begin
                    in_sfr_space <= operand[7];
                    if (operand[7]) address <= operand & 8'hF8;
                    else address <= {3'd1, operand[7:3]};
                end
                PLACE_B: address <= SFR_B;
                PLACE_CARRY: address <= SFR_PSW;
                PLACE_POINTER_LOW: begin
                    address <= SFR_DPL0;
                    if (second_pointer) address <= SFR_DPL1;
                end
                PLACE_POINTER_HIGH: begin
                    address <= SFR_DPH0;
                    if (second_pointer) address <= SFR_DPH1;
                end
                default: address <= SFR_ACC;
            endcase
        end
        if (tick_step1) sfr_value <= sfr_answer;
        writes <= op_target != PLACE_NOWHERE;
    end

    softfx2_block_ram u_ram (
        .a_clock(clock),
        .a_enable(tick_step0 || tick_step1 || tick_step2),
        .a_write(1'b0),
        .a_address(ram_a_address),
        .a_write_data(8'd0),
        .a_read_data(ram_a_read_data),
        .b_clock(clock),
        .b_enable(tick_cycle && writes && !in_sfr_space),
        .b_write(1'b1),
        .b_address(address),
        .b_write_data(result),
        .b_read_data(ram_b_read_data)
    );
endmodule

// Bytes behind two independent ports, in the form that synthesis maps to block RAM.
//
// In hardware, reading a byte while the other port writes it gives an undefined value.
module softfx2_block_ram (
    input  wire a_clock,
    input  wire a_enable,
    input  wire a_write,
    input  wire [7:0] a_address,
    input  wire [7:0] a_write_data,
    output wire [7:0] a_read_data,
    input  wire b_clock,
    input  wire b_enable,
    input  wire b_write,
    input  wire [7:0] b_address,
    input  wire [7:0] b_write_data,
    output wire [7:0] b_read_data
);
    // Each port has its own process, as the true dual-port templates of all vendors require.
    /* verilator lint_off MULTIDRIVEN */
    (* no_rw_check, ram_style = "block" *) reg [7:0] memory [0:255];
    /* verilator lint_on MULTIDRIVEN */

    reg [7:0] a_byte;
    assign a_read_data = a_byte;
    always @(posedge a_clock)
        if (a_enable) begin
            if (a_write) memory[a_address] <= a_write_data;
            else a_byte <= memory[a_address];
        end

    reg [7:0] b_byte;
    assign b_read_data = b_byte;
    always @(posedge b_clock)
        if (b_enable) begin
            if (b_write) memory[b_address] <= b_write_data;
            else b_byte <= memory[b_address];
        end

    initial a_byte = 8'h00;
    initial b_byte = 8'h00;

    // An FPGA clears its block RAM by itself, and Yosys takes a millisecond for each byte.
    `ifndef SYNTHESIS
    integer i;
    initial for (i = 0; i < 256; i = i + 1) memory[i] = 8'h00;
    `endif
endmodule

// Holds the address of the code byte that this cycle fetches (TRM 12).
//
// Every flow is a base plus an offset on one adder. A branch's condition only enables the
// register, which keeps it off the carry chain.
module softfx2_program_counter (
    // The core clock.
    input  wire clock,
    // The CPU is held in reset.
    input  wire reset,
    // The steps of the instruction cycle.
    input  wire tick_step0,
    input  wire tick_step1,
    input  wire tick_step2,
    input  wire tick_step3,
    input  wire tick_cycle,
    // Valid in steps 1 to 4.
    input  wire [3:0] flow,
    // In step 4: stay, whatever `flow` says.
    input  wire stall,
    // The instruction's first byte.
    input  wire [7:0] opcode,
    // The instruction's second byte.
    input  wire [7:0] second_byte,
    // Taken in step 3.
    input  wire [7:0] latest_byte,
    // The ALU's right operand, taken in step 3.
    input  wire [7:0] right,
    // The ALU's result, in step 4.
    input  wire [7:0] result,
    // The bit that the ALU tested, in step 4.
    input  wire bit_set,
    // The selected data pointer, in step 4.
    input  wire [15:0] dptr,
    // Changes only between cycles.
    output wire [15:0] address,
    // `address` as it was in the previous cycle.
    output wire [15:0] previous_address
);
    localparam [3:0] FLOW_ABSOLUTE = 4'd8;
    localparam [3:0] FLOW_BRANCH_IF_BIT = 4'd6;
    localparam [3:0] FLOW_BRANCH_IF_NOT_BIT = 4'd7;
    localparam [3:0] FLOW_BRANCH_IF_NOT_ZERO = 4'd5;
    localparam [3:0] FLOW_BRANCH_IF_ZERO = 4'd4;
    localparam [3:0] FLOW_DATA = 4'd2;
    localparam [3:0] FLOW_INDEX_PC = 4'hC;
    localparam [3:0] FLOW_INDEX_POINTER = 4'hB;
    localparam [3:0] FLOW_LONG = 4'd9;
    localparam [3:0] FLOW_NEXT = 4'd0;
    localparam [3:0] FLOW_RESUME = 4'hD;
    localparam [3:0] FLOW_RETURN = 4'hA;
    localparam [3:0] FLOW_STAY = 4'd1;

    reg  [15:0] pc = 16'd0;
    reg  [15:0] previous = 16'd0;
    reg  [7:0] offset = 8'd0;
    reg  backwards = 1'b0;

    reg  [15:0] base;
    reg  [15:0] wide_offset;
    reg  moves;

    assign address = pc;
    assign previous_address = previous;

    always @* begin
        case (flow)
            FLOW_ABSOLUTE: base = (pc & 16'hF800) | {5'd0, opcode[7:5], 8'd0};
            FLOW_LONG: base = {second_byte, 8'd0};
            FLOW_RETURN: base = {result, 8'd0};
            FLOW_INDEX_POINTER: base = dptr;
            FLOW_RESUME: base = previous;
            default: base = pc;
        endcase
    end

    always @* begin
        wide_offset = {8'd0, offset};
        if (backwards) wide_offset = {8'hFF, offset};
    end

    always @* begin
        case (flow)
            FLOW_STAY: moves = 1'b0;
            FLOW_DATA: moves = 1'b0;
            FLOW_BRANCH_IF_ZERO: moves = !(|result);
            FLOW_BRANCH_IF_NOT_ZERO: moves = |result;
            FLOW_BRANCH_IF_BIT: moves = bit_set;
            FLOW_BRANCH_IF_NOT_BIT: moves = !bit_set;
            default: moves = 1'b1;
        endcase
    end

    always @(posedge clock) begin
        if (tick_step3) begin
            offset <= latest_byte;
            backwards <= 1'b0;
            case (flow)
                FLOW_NEXT: offset <= 8'd1;
                FLOW_RESUME: offset <= 8'd0;
                FLOW_RETURN: offset <= right;
                FLOW_INDEX_POINTER: offset <= right;
                FLOW_INDEX_PC: offset <= right;
                FLOW_ABSOLUTE: backwards <= 1'b0;
                FLOW_LONG: backwards <= 1'b0;
                default: backwards <= latest_byte[7];
            endcase
        end
        if (tick_cycle) begin
            previous <= pc;
            if (moves && !stall) pc <= base + wide_offset;
        end
        if (reset) pc <= 16'd0;
    end
endmodule

// Chooses each cycle's micro-op, and keeps the instruction's bytes (TRM 12.1.1, 12.1.2).
//
// Reset, idle and waiting are all NOPs that do not move PC: the opcode that was fetched is
// dropped, and the NOP fetches it again.
module softfx2_sequencer (
    // The core clock.
    input  wire clock,
    // Falls only between cycles.
    input  wire reset,
    // The steps of the instruction cycle.
    input  wire tick_step0,
    input  wire tick_step1,
    input  wire tick_step2,
    input  wire tick_step3,
    input  wire tick_cycle,
    // The byte at PC, in step 3.
    input  wire [7:0] code,
    // Low when a MOVX has the bus that `code` would come from. The cycle before fetched it.
    input  wire code_valid,
    // CKCON.MD.
    input  wire [2:0] stretch,
    // In step 4: do not begin another instruction.
    input  wire pause,
    // In step 4: vector rather than begin another instruction.
    input  wire interrupt,
    // Valid in step 0, before `op` is.
    output wire [3:0] source,
    // Valid in steps 1 to 4.
    output wire [3:0] op_source,
    output wire [3:0] op_target,
    output wire [3:0] op_left,
    output wire [2:0] op_right,
    output wire [3:0] op_operation,
    output wire [3:0] op_effect,
    output wire [3:0] op_flow,
    // The next cycle's word in the upper half of the microcode, or 0 in an instruction's last.
    output wire [7:0] op_following,
    // The first byte of the instruction that is running.
    output wire [7:0] opcode,
    // The direct address: the second byte, or from step 2 the last if the target is direct.
    output wire [7:0] operand,
    // What the previous cycle fetched, in steps 0 to 3.
    output wire [7:0] latest_byte,
    // Changes only between cycles.
    // The bus carries data rather than code.
    output wire data_cycle_active,
    output wire data_cycle_first,
    // Without stretch, the first cycle is also the last.
    output wire data_cycle_last,
    // The clock that ends an instruction.
    output wire finished,
    // In step 4: PC must not move.
    output wire stall
);
    localparam [8:0] ENTRY_INTERRUPT = 9'h100;
    localparam [8:0] ENTRY_NOP = 9'd0;
    localparam [3:0] FLOW_DATA = 4'd2;
    localparam [3:0] FLOW_STAY = 4'd1;
    localparam [3:0] PLACE_DIRECT = 4'd4;
    localparam [3:0] PLACE_NOWHERE = 4'd0;

    reg  [3:0] current_source = 4'd0;
    reg  [3:0] current_target = 4'd0;
    reg  [3:0] current_left = 4'd0;
    reg  [2:0] current_right = 3'd0;
    reg  [3:0] current_operation = 4'd0;
    reg  [3:0] current_effect = 4'd0;
    reg  [3:0] current_flow = 4'd0;
    reg  [7:0] current_following = 8'd0;
    reg  last_cycle = 1'b0;
    reg  first_cycle = 1'b0;
    reg  [7:0] instruction = 8'd0;
    reg  [7:0] address_byte = 8'd0;
    reg  [7:0] fetched = 8'd0;
    reg  data_active = 1'b0;
    reg  data_first = 1'b0;
    reg  data_last = 1'b0;
    reg  [2:0] stretch_left = 3'd0;

    wire stretching;

    reg  [8:0] microcode_address;
    wire [3:0] microcode_data_source;
    wire [3:0] microcode_data_target;
    wire [3:0] microcode_data_left;
    wire [2:0] microcode_data_right;
    wire [3:0] microcode_data_operation;
    wire [3:0] microcode_data_effect;
    wire [3:0] microcode_data_flow;
    wire [7:0] microcode_data_following;

    assign source = microcode_data_source;
    assign op_source = current_source;
    assign op_target = current_target;
    assign op_left = current_left;
    assign op_right = current_right;
    assign op_operation = current_operation;
    assign op_effect = current_effect;
    assign op_flow = current_flow;
    assign op_following = current_following;
    assign opcode = instruction;
    assign operand = address_byte;
    assign latest_byte = fetched;
    assign data_cycle_active = data_active;
    assign data_cycle_first = data_first;
    assign data_cycle_last = data_last;
    assign finished = tick_cycle && last_cycle && !stretching;
    assign stall = stretching || (last_cycle && (pause || interrupt));
    assign stretching = data_active && !data_last;

    always @* begin
        if (reset) microcode_address = ENTRY_NOP;
        else if (!last_cycle) microcode_address = {1'b1, current_following};
        else if (interrupt) microcode_address = ENTRY_INTERRUPT;
        else if (pause) microcode_address = ENTRY_NOP;
        else microcode_address = {1'b0, fetched};
    end

    always @(posedge clock) begin
        if (tick_step0) begin
            current_source <= microcode_data_source;
            current_target <= microcode_data_target;
            current_left <= microcode_data_left;
            current_right <= microcode_data_right;
            current_operation <= microcode_data_operation;
            current_effect <= microcode_data_effect;
            current_flow <= microcode_data_flow;
            current_following <= microcode_data_following;
        end
        if (tick_step1) begin
            last_cycle <= !(|current_following);
            if (current_target == PLACE_DIRECT) address_byte <= fetched;
        end
        if (tick_step3 && code_valid) fetched <= code;
        if (tick_cycle) begin
            first_cycle <= last_cycle;
            if (first_cycle) address_byte <= fetched;
            data_active <= (current_flow == FLOW_DATA) || stretching;
            data_first <= current_flow == FLOW_DATA;
            if (stretching) begin
                stretch_left <= stretch_left - 3'd1;
                data_last <= stretch_left == 3'd1;
            end else begin
                stretch_left <= stretch;
                data_last <= !(|stretch);
            end
        end
        if (finished) instruction <= fetched;
        if (reset) begin
            current_target <= PLACE_NOWHERE;
            current_flow <= FLOW_STAY;
            data_active <= 1'b0;
        end
    end

    softfx2_rom u_microcode (
        .clock(clock),
        .enable(reset || (tick_cycle && !stretching)),
        .address(microcode_address),
        .data({microcode_data_following, microcode_data_flow, microcode_data_effect,
                microcode_data_operation, microcode_data_right, microcode_data_left, microcode_data_target,
                microcode_data_source})
    );
endmodule

// A table, in the form that synthesis maps to block RAM.
module softfx2_rom (
    // The clock of the reads.
    input  wire clock,
    // The table is read at this edge.
    input  wire enable,
    // Taken with `enable`.
    input  wire [8:0] address,
    // Valid from the clock after a read until the next read.
    output wire [34:0] data
);
    (* rom_style = "block" *) reg [34:0] memory [0:511];
    reg [34:0] word;

    assign data = word;
    always @(posedge clock)
        if (enable) word <= memory[address];

    integer i;
    initial begin
        word = 35'd0;
        for (i = 0; i < 512; i = i + 1) memory[i] = 35'd0;
        memory[9'h1] = 35'h10000000;
        memory[9'h2] = 35'h20000000;
        memory[9'h3] = 35'h71078;
        memory[9'h4] = 35'h41178;
        memory[9'h5] = 35'h28000000;
        memory[9'h6] = 35'h41173;
        memory[9'h7] = 35'h41173;
        memory[9'h8] = 35'h41171;
        memory[9'h9] = 35'h41171;
        memory[9'ha] = 35'h41171;
        memory[9'hb] = 35'h41171;
        memory[9'hc] = 35'h41171;
        memory[9'hd] = 35'h41171;
        memory[9'he] = 35'h41171;
        memory[9'hf] = 35'h41171;
        memory[9'h10] = 35'h38000000;
        memory[9'h11] = 35'h48000000;
        memory[9'h12] = 35'h58000000;
        memory[9'h13] = 35'h179078;
        memory[9'h14] = 35'h41278;
        memory[9'h15] = 35'h60000000;
        memory[9'h16] = 35'h41273;
        memory[9'h17] = 35'h41273;
        memory[9'h18] = 35'h41271;
        memory[9'h19] = 35'h41271;
        memory[9'h1a] = 35'h41271;
        memory[9'h1b] = 35'h41271;
        memory[9'h1c] = 35'h41271;
        memory[9'h1d] = 35'h41271;
        memory[9'h1e] = 35'h41271;
        memory[9'h1f] = 35'h41271;
        memory[9'h20] = 35'h70000000;
        memory[9'h21] = 35'h10000000;
        memory[9'h22] = 35'h80800000;
        memory[9'h23] = 35'h61078;
        memory[9'h24] = 35'h88000000;
        memory[9'h25] = 35'h90000000;
        memory[9'h26] = 35'hc1483;
        memory[9'h27] = 35'hc1483;
        memory[9'h28] = 35'hc1481;
        memory[9'h29] = 35'hc1481;
        memory[9'h2a] = 35'hc1481;
        memory[9'h2b] = 35'hc1481;
        memory[9'h2c] = 35'hc1481;
        memory[9'h2d] = 35'hc1481;
        memory[9'h2e] = 35'hc1481;
        memory[9'h2f] = 35'hc1481;
        memory[9'h30] = 35'ha0000000;
        memory[9'h31] = 35'h48000000;
        memory[9'h32] = 35'hb8800000;
        memory[9'h33] = 35'h169078;
        memory[9'h34] = 35'hc0000000;
        memory[9'h35] = 35'hc8000000;
        memory[9'h36] = 35'hc9483;
        memory[9'h37] = 35'hc9483;
        memory[9'h38] = 35'hc9481;
        memory[9'h39] = 35'hc9481;
        memory[9'h3a] = 35'hc9481;
        memory[9'h3b] = 35'hc9481;
        memory[9'h3c] = 35'hc9481;
        memory[9'h3d] = 35'hc9481;
        memory[9'h3e] = 35'hc9481;
        memory[9'h3f] = 35'hc9481;
        memory[9'h40] = 35'hd0000000;
        memory[9'h41] = 35'h10000000;
        memory[9'h42] = 35'hd8000000;
        memory[9'h43] = 35'he8000000;
        memory[9'h44] = 35'hf0000000;
        memory[9'h45] = 35'hf8000000;
        memory[9'h46] = 35'h1483;
        memory[9'h47] = 35'h1483;
        memory[9'h48] = 35'h1481;
        memory[9'h49] = 35'h1481;
        memory[9'h4a] = 35'h1481;
        memory[9'h4b] = 35'h1481;
        memory[9'h4c] = 35'h1481;
        memory[9'h4d] = 35'h1481;
        memory[9'h4e] = 35'h1481;
        memory[9'h4f] = 35'h1481;
        memory[9'h50] = 35'h100000000;
        memory[9'h51] = 35'h48000000;
        memory[9'h52] = 35'h108000000;
        memory[9'h53] = 35'h118000000;
        memory[9'h54] = 35'h120000000;
        memory[9'h55] = 35'h128000000;
        memory[9'h56] = 35'h9483;
        memory[9'h57] = 35'h9483;
        memory[9'h58] = 35'h9481;
        memory[9'h59] = 35'h9481;
        memory[9'h5a] = 35'h9481;
        memory[9'h5b] = 35'h9481;
        memory[9'h5c] = 35'h9481;
        memory[9'h5d] = 35'h9481;
        memory[9'h5e] = 35'h9481;
        memory[9'h5f] = 35'h9481;
        memory[9'h60] = 35'h130000000;
        memory[9'h61] = 35'h10000000;
        memory[9'h62] = 35'h138000000;
        memory[9'h63] = 35'h148000000;
        memory[9'h64] = 35'h150000000;
        memory[9'h65] = 35'h158000000;
        memory[9'h66] = 35'h11483;
        memory[9'h67] = 35'h11483;
        memory[9'h68] = 35'h11481;
        memory[9'h69] = 35'h11481;
        memory[9'h6a] = 35'h11481;
        memory[9'h6b] = 35'h11481;
        memory[9'h6c] = 35'h11481;
        memory[9'h6d] = 35'h11481;
        memory[9'h6e] = 35'h11481;
        memory[9'h6f] = 35'h11481;
        memory[9'h70] = 35'h160000000;
        memory[9'h71] = 35'h48000000;
        memory[9'h72] = 35'h168000000;
        memory[9'h73] = 35'h170800000;
        memory[9'h74] = 35'h178000000;
        memory[9'h75] = 35'h188000000;
        memory[9'h76] = 35'h190000000;
        memory[9'h77] = 35'h190000000;
        memory[9'h78] = 35'h198000000;
        memory[9'h79] = 35'h198000000;
        memory[9'h7a] = 35'h198000000;
        memory[9'h7b] = 35'h198000000;
        memory[9'h7c] = 35'h198000000;
        memory[9'h7d] = 35'h198000000;
        memory[9'h7e] = 35'h198000000;
        memory[9'h7f] = 35'h198000000;
        memory[9'h80] = 35'h1a0000000;
        memory[9'h81] = 35'h10000000;
        memory[9'h82] = 35'h1a8000000;
        memory[9'h83] = 35'h1b6001008;
        memory[9'h84] = 35'h1d0e80000;
        memory[9'h85] = 35'h1e0000000;
        memory[9'h86] = 35'h1e8000000;
        memory[9'h87] = 35'h1e8000000;
        memory[9'h88] = 35'h1f0000000;
        memory[9'h89] = 35'h1f0000000;
        memory[9'h8a] = 35'h1f0000000;
        memory[9'h8b] = 35'h1f0000000;
        memory[9'h8c] = 35'h1f0000000;
        memory[9'h8d] = 35'h1f0000000;
        memory[9'h8e] = 35'h1f0000000;
        memory[9'h8f] = 35'h1f0000000;
        memory[9'h90] = 35'h200000000;
        memory[9'h91] = 35'h48000000;
        memory[9'h92] = 35'h208000000;
        memory[9'h93] = 35'h1b5801008;
        memory[9'h94] = 35'h210000000;
        memory[9'h95] = 35'h218000000;
        memory[9'h96] = 35'hd9483;
        memory[9'h97] = 35'hd9483;
        memory[9'h98] = 35'hd9481;
        memory[9'h99] = 35'hd9481;
        memory[9'h9a] = 35'hd9481;
        memory[9'h9b] = 35'hd9481;
        memory[9'h9c] = 35'hd9481;
        memory[9'h9d] = 35'hd9481;
        memory[9'h9e] = 35'hd9481;
        memory[9'h9f] = 35'hd9481;
        memory[9'ha0] = 35'h220000000;
        memory[9'ha1] = 35'h10000000;
        memory[9'ha2] = 35'h228000000;
        memory[9'ha3] = 35'h238800000;
        memory[9'ha4] = 35'h1d0e80000;
        memory[9'ha6] = 35'h240000000;
        memory[9'ha7] = 35'h240000000;
        memory[9'ha8] = 35'h248000000;
        memory[9'ha9] = 35'h248000000;
        memory[9'haa] = 35'h248000000;
        memory[9'hab] = 35'h248000000;
        memory[9'hac] = 35'h248000000;
        memory[9'had] = 35'h248000000;
        memory[9'hae] = 35'h248000000;
        memory[9'haf] = 35'h248000000;
        memory[9'hb0] = 35'h250000000;
        memory[9'hb1] = 35'h48000000;
        memory[9'hb2] = 35'h258000000;
        memory[9'hb3] = 35'h1177a;
        memory[9'hb4] = 35'h268000000;
        memory[9'hb5] = 35'h278000000;
        memory[9'hb6] = 35'h288000000;
        memory[9'hb7] = 35'h288000000;
        memory[9'hb8] = 35'h298000000;
        memory[9'hb9] = 35'h298000000;
        memory[9'hba] = 35'h298000000;
        memory[9'hbb] = 35'h298000000;
        memory[9'hbc] = 35'h298000000;
        memory[9'hbd] = 35'h298000000;
        memory[9'hbe] = 35'h298000000;
        memory[9'hbf] = 35'h298000000;
        memory[9'hc0] = 35'h2a0000000;
        memory[9'hc1] = 35'h10000000;
        memory[9'hc2] = 35'h2a8000000;
        memory[9'hc3] = 35'h1977a;
        memory[9'hc4] = 35'h39078;
        memory[9'hc5] = 35'h2b0000000;
        memory[9'hc6] = 35'h529433;
        memory[9'hc7] = 35'h529433;
        memory[9'hc8] = 35'h529411;
        memory[9'hc9] = 35'h529411;
        memory[9'hca] = 35'h529411;
        memory[9'hcb] = 35'h529411;
        memory[9'hcc] = 35'h529411;
        memory[9'hcd] = 35'h529411;
        memory[9'hce] = 35'h529411;
        memory[9'hcf] = 35'h529411;
        memory[9'hd0] = 35'h2b8000000;
        memory[9'hd1] = 35'h48000000;
        memory[9'hd2] = 35'h2c0000000;
        memory[9'hd3] = 35'h177a;
        memory[9'hd4] = 35'h241878;
        memory[9'hd5] = 35'h2d0000000;
        memory[9'hd6] = 35'h5b1433;
        memory[9'hd7] = 35'h5b1433;
        memory[9'hd8] = 35'h2d8000000;
        memory[9'hd9] = 35'h2d8000000;
        memory[9'hda] = 35'h2d8000000;
        memory[9'hdb] = 35'h2d8000000;
        memory[9'hdc] = 35'h2d8000000;
        memory[9'hdd] = 35'h2d8000000;
        memory[9'hde] = 35'h2d8000000;
        memory[9'hdf] = 35'h2d8000000;
        memory[9'he0] = 35'h2e1001002;
        memory[9'he1] = 35'h10000000;
        memory[9'he2] = 35'h2e1001002;
        memory[9'he3] = 35'h2e1001002;
        memory[9'he4] = 35'h9078;
        memory[9'he5] = 35'h2e8000000;
        memory[9'he6] = 35'h1083;
        memory[9'he7] = 35'h1083;
        memory[9'he8] = 35'h1081;
        memory[9'he9] = 35'h1081;
        memory[9'hea] = 35'h1081;
        memory[9'heb] = 35'h1081;
        memory[9'hec] = 35'h1081;
        memory[9'hed] = 35'h1081;
        memory[9'hee] = 35'h1081;
        memory[9'hef] = 35'h1081;
        memory[9'hf0] = 35'h9001002;
        memory[9'hf1] = 35'h48000000;
        memory[9'hf2] = 35'h9001002;
        memory[9'hf3] = 35'h9001002;
        memory[9'hf4] = 35'h11278;
        memory[9'hf5] = 35'h2f0000000;
        memory[9'hf6] = 35'h1038;
        memory[9'hf7] = 35'h1038;
        memory[9'hf8] = 35'h1018;
        memory[9'hf9] = 35'h1018;
        memory[9'hfa] = 35'h1018;
        memory[9'hfb] = 35'h1018;
        memory[9'hfc] = 35'h1018;
        memory[9'hfd] = 35'h1018;
        memory[9'hfe] = 35'h1018;
        memory[9'hff] = 35'h1018;
        memory[9'h100] = 35'h300803060;
        memory[9'h102] = 35'hc000000;
        memory[9'h103] = 35'hc800000;
        memory[9'h104] = 35'h18000000;
        memory[9'h105] = 35'h41174;
        memory[9'h106] = 35'hb019775;
        memory[9'h107] = 35'h30000000;
        memory[9'h108] = 35'h4060;
        memory[9'h109] = 35'h44003060;
        memory[9'h10a] = 35'h44803060;
        memory[9'h10b] = 35'h50000000;
        memory[9'h10c] = 35'h41274;
        memory[9'h10d] = 35'hb009705;
        memory[9'h10e] = 35'h68000000;
        memory[9'h10f] = 35'hd029506;
        memory[9'h110] = 35'h78801006;
        memory[9'h111] = 35'hc2480;
        memory[9'h112] = 35'hc1484;
        memory[9'h113] = 35'hb809705;
        memory[9'h114] = 35'h98000000;
        memory[9'h115] = 35'h780000;
        memory[9'h116] = 35'had029506;
        memory[9'h117] = 35'hb0801006;
        memory[9'h118] = 35'hca480;
        memory[9'h119] = 35'hc9484;
        memory[9'h11a] = 35'hb00970a;
        memory[9'h11b] = 35'h1474;
        memory[9'h11c] = 35'h1674;
        memory[9'h11d] = 35'he0000000;
        memory[9'h11e] = 35'h2480;
        memory[9'h11f] = 35'h1484;
        memory[9'h120] = 35'hb80970a;
        memory[9'h121] = 35'h9474;
        memory[9'h122] = 35'h9674;
        memory[9'h123] = 35'h110000000;
        memory[9'h124] = 35'ha480;
        memory[9'h125] = 35'h9484;
        memory[9'h126] = 35'ha001008;
        memory[9'h127] = 35'h11474;
        memory[9'h128] = 35'h11674;
        memory[9'h129] = 35'h140000000;
        memory[9'h12a] = 35'h12480;
        memory[9'h12b] = 35'h11484;
        memory[9'h12c] = 35'ha801008;
        memory[9'h12d] = 35'h389705;
        memory[9'h12e] = 35'hd801008;
        memory[9'h12f] = 35'h2080;
        memory[9'h130] = 35'h2074;
        memory[9'h131] = 35'h180000000;
        memory[9'h132] = 35'h2073;
        memory[9'h133] = 35'h2071;
        memory[9'h134] = 35'h9800000;
        memory[9'h135] = 35'h309705;
        memory[9'h136] = 35'h17e800000;
        memory[9'h137] = 35'h707090;
        memory[9'h138] = 35'h1b8806080;
        memory[9'h139] = 35'h1c0800000;
        memory[9'h13a] = 35'h1c8800000;
        memory[9'h13b] = 35'h1044;
        memory[9'h13c] = 35'h1d8000000;
        memory[9'h13d] = 35'h1043;
        memory[9'h13e] = 35'h1041;
        memory[9'h13f] = 35'h20b0;
        memory[9'h140] = 35'h1f80020c0;
        memory[9'h141] = 35'h21775;
        memory[9'h142] = 35'hda480;
        memory[9'h143] = 35'hd9484;
        memory[9'h144] = 35'h489705;
        memory[9'h145] = 35'h289705;
        memory[9'h146] = 35'h4137c;
        memory[9'h147] = 35'h23084117b;
        memory[9'h148] = 35'h1034;
        memory[9'h149] = 35'h1014;
        memory[9'h14a] = 35'h409705;
        memory[9'h14b] = 35'h11775;
        memory[9'h14c] = 35'ha9d1508;
        memory[9'h14d] = 35'h260002000;
        memory[9'h14e] = 35'ha951404;
        memory[9'h14f] = 35'h270000000;
        memory[9'h150] = 35'ha9d1503;
        memory[9'h151] = 35'h280002000;
        memory[9'h152] = 35'ha9d1501;
        memory[9'h153] = 35'h290002000;
        memory[9'h154] = 35'h1064;
        memory[9'h155] = 35'h19775;
        memory[9'h156] = 35'h529444;
        memory[9'h157] = 35'h1046;
        memory[9'h158] = 35'h1775;
        memory[9'h159] = 35'ha841274;
        memory[9'h15a] = 35'h2c8000000;
        memory[9'h15b] = 35'ha841271;
        memory[9'h15c] = 35'h600000;
        memory[9'h15d] = 35'h1084;
        memory[9'h15e] = 35'h1048;
        memory[9'h15f] = 35'hd02d000;
        memory[9'h160] = 35'h2f8804060;
    end
endmodule

// Holds CPUCS, whose bit 0 only the host and the boot loader can write (TRM 7.3, 15.5.1).
module softfx2_cpu_control (
    // The core clock.
    input  wire clock,
    // RESET#.
    input  wire reset,
    // The steps of the instruction cycle.
    input  wire tick_step0,
    input  wire tick_step1,
    input  wire tick_step2,
    input  wire tick_step3,
    input  wire tick_cycle,
    // The CPU's MOVX accesses to registers.
    input  wire [15:0] bus_address,
    input  wire [7:0] bus_data,
    input  wire bus_write,
    input  wire bus_read,
    // The addressed register if it is live and is one of these, or else zero.
    output reg  [7:0] answer,
    // One clock, to set bit 0.
    input  wire halt,
    // One clock, to clear it.
    input  wire run,
    // The register.
    output wire [7:0] cpucs,
    // Falls only between cycles.
    output wire cpu_reset
);
    localparam [15:0] REG_CPUCS = 16'hE600;
    localparam [5:0] REG_CPUCS_RESET = 6'd2;

    reg  [5:0] settings = 6'd0;
    reg  released = 1'b0;
    reg  running = 1'b0;

    assign cpucs = {2'd0, settings[5:1], !released};
    assign cpu_reset = !running;

    always @* begin
        answer = 8'd0;
        if (bus_address == REG_CPUCS) answer = cpucs;
    end

    always @(posedge clock) begin
        if (bus_address == REG_CPUCS) begin
            if (bus_write) settings <= bus_data[5:0];
        end
        released <= (released || run) && !halt && !reset;
        running <= released && (running || tick_cycle);
        if (reset) settings <= REG_CPUCS_RESET;
    end
endmodule

// Divides the core clock into steps at the speed that CPUCS selects (TRM 12.1.1).
module softfx2_cycle_timer (
    // The core clock.
    input  wire clock,
    // CPUCS.CLKSPD. A change takes effect at a cycle boundary.
    input  wire [1:0] speed,
    // Runs through every reset.
    output wire tick_step0,
    output wire tick_step1,
    output wire tick_step2,
    output wire tick_step3,
    // Step 4, which ends the cycle.
    output wire tick_cycle
);
    reg  [2:0] step = 3'd0;
    // Clocks left in this step.
    reg  [1:0] wait_ = 2'd0;
    // Clocks in a step of this cycle, less one.
    reg  [1:0] step_length = 2'd0;
    reg  strobes_step0 = 1'b0;
    reg  strobes_step1 = 1'b0;
    reg  strobes_step2 = 1'b0;
    reg  strobes_step3 = 1'b0;
    reg  strobes_cycle = 1'b0;

    wire step_ends;

    assign tick_step0 = strobes_step0;
    assign tick_step1 = strobes_step1;
    assign tick_step2 = strobes_step2;
    assign tick_step3 = strobes_step3;
    assign tick_cycle = strobes_cycle;
    assign step_ends = !(|wait_);

    always @(posedge clock) begin
        wait_ <= wait_ - 2'd1;
        if (step_ends) begin
            wait_ <= step_length;
            step <= step + 3'd1;
            if (step == 3'd4) step <= 3'd0;
            if (step == 3'd3) begin
                case (speed)
                    2'd0: step_length <= 2'd3;
                    2'd1: step_length <= 2'd1;
                    default: step_length <= 2'd0;
                endcase
            end
        end
        strobes_step0 <= step_ends && (step == 3'd0);
        strobes_step1 <= step_ends && (step == 3'd1);
        strobes_step2 <= step_ends && (step == 3'd2);
        strobes_step3 <= step_ends && (step == 3'd3);
        strobes_cycle <= step_ends && (step == 3'd4);
    end
endmodule

// Brings a signal into a clock domain, two edges late.
//
// Each bit resolves by itself, so a vector must be Gray-coded or hold unrelated bits.
module softfx2_synchronizer (
    // The clock of the domain that receives the signal.
    input  wire clock,
    // From a pin, or straight from a flip-flop of another domain.
    input  wire raw,
    // Zero until two edges have passed.
    output wire synced
);
    (* async_reg = "true" *) reg sync_first = 1'd0;
    (* async_reg = "true" *) reg sync_second = 1'd0;

    `ifdef SOFTFX2_LATE_SYNCHRONIZERS
    // For simulation: a bit that has just changed is taken a clock late, at random.
    reg raw_before = 1'd0;
    reg [31:0] dice = 32'd0;
    wire taken = raw ^ ((raw ^ raw_before) & dice[0:0]);
    always @(posedge clock) begin
        raw_before <= raw;
        dice <= $random;
    end
    `else
    wire taken = raw;
    `endif

    assign synced = sync_second;
    always @(posedge clock) begin
        sync_first <= taken;
        sync_second <= sync_first;
    end
endmodule

// Carries a reset into a domain whose clock may be stopped.
module softfx2_reset_bridge (
    // The clock of the domain that is reset.
    input  wire clock,
    // From a pin, or straight from a flip-flop: any pulse counts.
    input  wire request,
    // High from power-on or `request` until the second clock edge after `request` has fallen.
    output wire reset
);
    (* async_reg = "true" *) reg sync_first = 1'b1;
    (* async_reg = "true" *) reg sync_second = 1'b1;

    assign reset = sync_second;
    always @(posedge clock or posedge request)
        if (request) begin
            sync_first <= 1'b1;
            sync_second <= 1'b1;
        end else begin
            sync_first <= 1'b0;
            sync_second <= sync_first;
        end
endmodule

`default_nettype wire
