//! The commands, run as a user runs them.

mod build;
mod generate;
mod package;
mod sim;
