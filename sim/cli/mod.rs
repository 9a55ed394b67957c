//! The commands, run as a user runs them.

mod build;
mod generate;
mod loading;
mod mock_design;
mod package;
mod pin_timing;
mod sim;
mod waiting;
