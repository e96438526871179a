//! The `gmesp` program.

fn main() {}
