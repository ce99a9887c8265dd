//! The `rulebench` command.

fn main() {}
