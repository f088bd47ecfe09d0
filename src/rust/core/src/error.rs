//! The ways in which a call into the core can fail.

use std::fmt;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Error {
    /// The data or settings cannot be used.
    Input(String),
    /// A stored fit contradicts itself.
    Damaged(String),
    /// The arithmetic broke down.
    Numerical(String),
    /// Memory ran out, or the work was refused for needing this many bytes.
    Memory(Option<u64>),
    /// The host asked the work to stop.
    Interrupted,
}

pub type Result<T> = std::result::Result<T, Error>;

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Input(cause) | Self::Numerical(cause) => f.write_str(cause),
            Self::Damaged(cause) => write!(f, "the fit is damaged: {cause}"),
            Self::Memory(None) => f.write_str("there is not enough memory"),
            Self::Memory(Some(bytes)) => write!(
                f,
                "there is not enough memory: this needs at least {:.2} GB more",
                *bytes as f64 / 1e9
            ),
            Self::Interrupted => f.write_str("interrupted"),
        }
    }
}

impl std::error::Error for Error {}

/// An [`Error::Input`] unless the condition holds.
pub fn require(holds: bool, cause: &str) -> Result<()> {
    holds
        .then_some(())
        .ok_or_else(|| Error::Input(cause.into()))
}

/// An [`Error::Damaged`] unless the condition holds.
pub fn intact(holds: bool, cause: &str) -> Result<()> {
    holds
        .then_some(())
        .ok_or_else(|| Error::Damaged(cause.into()))
}
