// One ring of any shape, with any hand-overs, resets and flushes in any clock.
module proof (input wire clock, input wire selected, input wire reset);
    (* anyconst *) reg is_in;
    (* anyconst *) reg [1:0] last_slot;
    (* anyconst *) reg [1:0] buffer;
    wire [3:0] size = last_slot + 4'd1;

    wire [2:0] usb_count, cpu_count, bus_count;
    wire [1:0] usb_slot, cpu_slot, bus_slot;
    softfx2_ring ring (
        .clock(clock), .setup_is_in(is_in), .setup_last_slot(last_slot),
        .selected(selected), .moves_reset(reset),
        .state_usb_count(usb_count), .state_usb_slot(usb_slot),
        .state_cpu_count(cpu_count), .state_cpu_slot(cpu_slot),
        .state_interface_count(bus_count), .state_interface_slot(bus_slot)
    );

    reg was_reset = 1'b0;
    always @(posedge clock) if (selected && reset) was_reset <= 1'b1;

    function automatic [3:0] wrapped(input [3:0] slot);
        wrapped = slot >= size ? slot - size : slot;
    endfunction

    function automatic [1:0] owns(input [1:0] first, input [2:0] count);
        owns = wrapped(buffer + size - first) < count;
    endfunction

    // Each owner's buffers end where those of the owner before it begin.
    wire [1:0] before_usb = is_in ? cpu_slot : bus_slot;
    wire [1:0] before_cpu = is_in ? bus_slot : usb_slot;

    always @* begin
        assume (last_slot != 2'd0 && buffer <= last_slot);
        if (was_reset) begin
            exactly_one_owner:
                assert (owns(usb_slot, usb_count) + owns(cpu_slot, cpu_count) + owns(bus_slot, bus_count) == 2'd1);
            counts_add_up: assert (5'd0 + usb_count + cpu_count + bus_count == size);
            slots_exist: assert (usb_slot <= last_slot && cpu_slot <= last_slot && bus_slot <= last_slot);
            shares_are_in_order:
                assert (wrapped(usb_slot + usb_count) == before_usb && wrapped(cpu_slot + cpu_count) == before_cpu);
        end
    end
endmodule
