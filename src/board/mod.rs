//! From a board file to a shell, constraints and a bitstream.
