//! The `creolc` command.

fn main() {}
