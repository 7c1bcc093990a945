namespace Dfo

// Each family calls its state `State`. These names hold whichever namespaces are open.

/// The state of `mads` and of the other direct searches.
type DirectSearchState = DirectSearch.State

/// The state of `sqa` and `uobyqa`.
type PowellState = TrustRegion.Powell.State

/// The state of `dftr`, `pbtr` and `dftr-l`.
type PeyregaState = TrustRegion.Peyrega.State

/// The state of `trsqp`.
type TrsqpState = TrustRegion.Composite.State
