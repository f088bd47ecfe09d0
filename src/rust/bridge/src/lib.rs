//! The boundary between R and the core: convert, call, return.

mod boundary;
mod cache;
mod explain;
mod family;
mod fields;
mod fit;
mod migrate;
mod model;
mod needs;
mod predict;
mod prior;
mod reserve;
mod simd;
mod stated;
mod stored;
mod survival;

use extendr_api::prelude::*;

extendr_module! {
    mod mlabs;
    use explain;
    use family;
    use fit;
    use migrate;
    use model;
    use predict;
    use simd;
    use survival;
}
