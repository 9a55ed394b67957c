// Arithmetic on a ring of `size` buffers, for the proofs that include this.
wire [3:0] slots = (4'd1 << size) - 4'd1;

function automatic [1:0] after(input [1:0] slot, input [3:0] steps);
    after = (5'd0 + slot + steps) % size;
endfunction

function automatic [2:0] count(input [3:0] set);
    count = 3'd0 + set[0] + set[1] + set[2] + set[3];
endfunction

// `set` is an unbroken run of slots from `first` on.
function automatic is_run(input [3:0] set, input [1:0] first);
    reg [7:0] run;
    begin
        run = ((8'd1 << count(set)) - 8'd1) << first;
        is_run = first < size && set == ((run | run >> size) & slots);
    end
endfunction
