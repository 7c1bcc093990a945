namespace Dfo.TrustRegion.Powell

/// The numbers of `sqa` and `uobyqa` that their sources do not give. They were tuned on the suites of Moré and Wild.
[<RequireQualifiedAccess>]
module internal Tuning =

    /// A failed step is tried once more at this share of its length, since a failure may be a single point.
    let retreat: float = 0.7
    /// A failed point of the initial sample is tried at these multiples, where no other point of the stencil lies.
    let retries: float list = [ -0.4; 0.3 ]
    /// A warm start has at least this radius, in first steps.
    let leastWarmRadius: float = 0.01
    /// A point is added only if it tells this much about new curvature; less would make the system ill-conditioned.
    let leastNovelty: float = 1e-3
    /// A ratio up to this shows a model that knows next to nothing.
    let uselessRatio: float = 0.01
    /// The metric is learned anew after this many times n + 1 points. That costs O(n³), so O(n²) for each point.
    let metricPeriod: int = 2
    /// The model is only an estimate, and the points must stay well spread, so an axis changes by at most this factor.
    let largestStretch: float = 1.5
    /// Curvature this many times from the mean is no accident of the model, and the excess is removed at once.
    let grossCurvature: float = 100.0
    /// Curvature this many times below the largest, or below the slope over the radius, is as good as none.
    let contrast: float = 1e11
    /// An axis stops growing at this many first steps. One along which the objective is level would never stop.
    let longestAxis: float = 100.0
    /// In skewed coordinates each bound is a dense row. Beyond so many bounded variables that costs too much time.
    let mostBounded: int = 30
