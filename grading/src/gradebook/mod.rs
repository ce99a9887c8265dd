//! A class's results.
//!
//! Each student's are kept on disk under a digest of all that they depend on, so none is reused
//! when stale. Weights and waivers are not in that digest, as points are worked out when results
//! are read.

mod class_list;
mod files;
pub(crate) mod shard;
pub(crate) mod sheet;
pub(crate) mod store;
