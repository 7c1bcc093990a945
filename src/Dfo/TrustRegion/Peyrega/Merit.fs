namespace Dfo.TrustRegion.Peyrega

open System
open Dfo
open Dfo.Numerics

/// How the outputs become the two numbers that the barrier compares: the augmented Lagrangian of the objective and
/// the equalities (Peyrega, 6.3), and h of the inequalities. Each array has an entry for each constraint.
type internal Merit = {
    /// How fast each constraint changes over a unit of length. Divided by it, violations are distances.
    Slopes: float[]
    /// λ; zero for an inequality.
    Multipliers: float[]
    /// ρ.
    Penalty: float
}

/// Measures points.
[<RequireQualifiedAccess>]
module internal Merit =

    /// The objective itself, and the constraints in their own units.
    let plain (setup: Setup) : Merit = {
        Slopes = Array.create setup.Constraints.Length 1.0
        Multipliers = Array.zeroCreate setup.Constraints.Length
        Penalty = 0.0
    }

    let private distance (counts: ConstraintKind -> bool) (setup: Setup) (values: float[]) (merit: Merit) : float =
        let misses =
            Trial.violations setup.Constraints values[1..]
            |> Array.map2 (fun kind miss -> if counts kind then miss else 0.0) setup.Constraints

        if Vec.normInfinity misses <= setup.Tolerance then
            0.0
        else
            Math.Clamp(Vec.norm (Vec.divide misses merit.Slopes), Double.Epsilon, Double.MaxValue)

    /// h of some outputs: about how far the inequalities are. Zero within the tolerance.
    let infeasibility (setup: Setup) (values: float[]) (merit: Merit) : float =
        distance (fun kind -> not kind.IsEquality) setup values merit

    /// The same for the equalities.
    let residual (setup: Setup) (values: float[]) (merit: Merit) : float =
        distance _.IsEquality setup values merit

    /// f + λᵀc + ½ ρ residual² of some outputs.
    let value (setup: Setup) (values: float[]) (merit: Merit) : float =
        let pull =
            Array.fold2
                (fun sum weight c -> if weight = 0.0 then sum else sum + weight * c)
                0.0
                merit.Multipliers
                values[1..]

        let residual = residual setup values merit
        let sum = values[0] + pull + 0.5 * merit.Penalty * residual * residual
        if Double.IsNaN sum then infinity else sum

    /// A trial with values as the barrier sees it: its objective is `value`, and only inequalities make it infeasible.
    let view (setup: Setup) (merit: Merit) (trial: Trial) : Trial =
        let h = infeasibility setup (Trial.outputs trial) merit

        {
            trial with
                Objective = value setup (Trial.outputs trial) merit
                Infeasibility = h
                Standing = if h > 0.0 then Standing.Infeasible else Standing.Feasible
        }
