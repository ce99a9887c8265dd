//! Turns results into text, pages and the formats that other tools read.
//!
//! This crate is a part of `rulebench`, whose own library is the supported API.

pub mod junit;
pub mod lcov;
mod text;
