//! Turns results into text, pages and the formats that other tools read.
//!
//! This crate is a part of `rulebench`, whose own library is the supported API.

mod contrast;
pub mod csv;
pub mod gradescope;
mod handout;
pub mod html;
pub mod junit;
mod junit_xml;
pub mod latex;
pub mod lcov;
mod standing;
pub mod terminal;
mod text;
