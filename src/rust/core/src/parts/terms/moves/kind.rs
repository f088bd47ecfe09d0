//! The names of the moves.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Move {
    BirthDeath,
    Branch,
    AddDropFactor,
    Shift,
    ShiftGap,
    FlipLevel,
    SwapLevels,
    RedrawFactor,
    RedrawVariable,
    RedrawForm,
    RedrawScale,
    RedrawPartner,
    SweepLevels,
    Phi,
    Concentration,
}
