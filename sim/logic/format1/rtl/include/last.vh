`define LAST (DEPTH - 1)
