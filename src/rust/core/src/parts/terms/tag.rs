//! The name and version of the terms' records.

use crate::record::Tag;

pub const TAG: Tag = Tag {
    name: "terms",
    version: 1,
};
