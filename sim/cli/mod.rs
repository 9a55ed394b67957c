//! The commands, run as a user runs them.

mod build;
mod generate;
mod loading;
mod package;
mod sim;
mod waiting;
