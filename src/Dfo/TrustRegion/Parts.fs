namespace Dfo.TrustRegion

open Dfo.Subproblems
open Dfo.Geometry
open Dfo.Models

/// Replacements for the parts that every trust-region method has. Give them to the `createWith` of any.
[<NoEquality; NoComparison>]
type Parts = internal {
    Model: Model option
    StepSolver: StepSolver option
    Acceptance: Acceptance option
    RadiusUpdate: RadiusUpdate option
}

/// Replaces parts one at a time. Each is a plain function, which need know nothing of the method's state.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Parts =

    /// None is replaced: the method has its own.
    let own: Parts = { Model = None; StepSolver = None; Acceptance = None; RadiusUpdate = None }

    /// Fits the models with this function before each step.
    let withModel (model: Model) (parts: Parts) : Parts = { parts with Model = Some model }

    /// Solves the subproblems with this function.
    let withSubproblem (solver: StepSolver) (parts: Parts) : Parts = { parts with StepSolver = Some solver }

    /// Moves the centre after a step only if this function agrees. The result is still the best point of all.
    let withAcceptance (acceptance: Acceptance) (parts: Parts) : Parts = { parts with Acceptance = Some acceptance }

    /// Multiplies the radius after a step by this function's factor.
    let withRadius (update: RadiusUpdate) (parts: Parts) : Parts = { parts with RadiusUpdate = Some update }

    let internal accepts (step: StepResult) (parts: Parts) : bool =
        parts.Acceptance |> Option.forall (fun accept -> accept step)

    /// The factor on the radius: by the replacement, or else by the method's own constants.
    let internal radiusFactor (own: RatioRule) (step: StepResult) (parts: Parts) : float =
        match parts.RadiusUpdate with
        | Some update -> RadiusUpdate.apply update step
        | None -> RadiusUpdate.byRatio own step
