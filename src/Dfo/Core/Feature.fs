namespace Dfo

/// What a problem can have that not every solver treats. All treat bounds, fixed variables and failures.
[<RequireQualifiedAccess>]
type Feature =
    /// Blackbox constraints c(x) ≤ 0 that a solver may violate on its way.
    | Inequalities
    /// Blackbox constraints c(x) = 0.
    | Equalities
    /// Blackbox constraints whose violation makes the other outputs meaningless.
    | Unrelaxable
    /// Variables that take only integers or the multiples of a step.
    | Granular
    /// Known constraints A x ≤ b, which every evaluated point must satisfy.
    | LinearInequalities
    /// Known constraints A x = b, which every evaluated point must satisfy.
    | LinearEqualities
    /// Cheap nonlinear constraints that are checked before a point is evaluated.
    | KnownConstraints
    /// Choices in no order. A setup does not show them: see `Traits.choices`.
    | Categorical
    /// Outputs that are random. A setup does not show them: see `Traits.isNoisy`.
    | Noisy
    /// Two or more objectives. A setup does not show them: see `Traits.objectives`.
    | Objectives

    /// The feature in words.
    override this.ToString() : string =
        match this with
        | Inequalities -> "inequality constraints"
        | Equalities -> "equality constraints"
        | Unrelaxable -> "unrelaxable constraints"
        | Granular -> "integer or granular variables"
        | LinearInequalities -> "linear inequalities"
        | LinearEqualities -> "linear equalities"
        | KnownConstraints -> "known nonlinear constraints"
        | Categorical -> "categorical variables"
        | Noisy -> "random noise"
        | Objectives -> "several objectives"

/// Finds the features of a problem.
[<RequireQualifiedAccess>]
module Feature =

    /// The seven features that a setup shows. No later one joins them, so a solver that treats this list is still
    /// refused a new kind of problem.
    let all: Feature list = [
        Feature.Inequalities
        Feature.Equalities
        Feature.Unrelaxable
        Feature.Granular
        Feature.LinearInequalities
        Feature.LinearEqualities
        Feature.KnownConstraints
    ]

    /// Whether a setup has the feature.
    let isIn (setup: Setup) (feature: Feature) : bool =
        match feature with
        | Feature.Inequalities -> Array.contains ConstraintKind.Inequality setup.Constraints
        | Feature.Equalities -> Array.contains ConstraintKind.Equality setup.Constraints
        | Feature.Unrelaxable -> Array.contains ConstraintKind.Unrelaxable setup.Constraints
        | Feature.Granular -> Array.exists (fun step -> step > 0.0) setup.Granularity
        | Feature.LinearInequalities -> setup.LinearInequalities.Length > 0
        | Feature.LinearEqualities -> setup.LinearEqualities.Length > 0
        | Feature.KnownConstraints -> setup.KnownConstraints.Length > 0
        | Feature.Categorical
        | Feature.Objectives
        | Feature.Noisy -> false

    /// Those that only the traits show.
    let internal ofTraits (traits: Traits) : Feature list = [
        if not traits.Choices.IsEmpty then
            Feature.Categorical
        if traits.IsNoisy then
            Feature.Noisy
        if traits.Objectives > 1 then
            Feature.Objectives
    ]
