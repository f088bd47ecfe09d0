//! The boundary between R and the core: convert, call, return.

mod boundary;
mod explain;
mod fields;
mod fit;
mod kernels;
mod needs;
mod predict;
mod prior;
mod reserve;
mod stored;

use extendr_api::prelude::*;

extendr_module! {
    mod mlabs;
    use explain;
    use fit;
    use kernels;
    use predict;
}
