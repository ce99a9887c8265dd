//! Every format, on built-in languages and on text that is meant to break out of it.

mod browser;
mod fixtures;
mod junit;
mod latex;
mod lcov;
mod pages;
mod stepper;
