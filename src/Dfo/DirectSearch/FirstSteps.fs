namespace Dfo.DirectSearch

open Dfo
open Dfo.Numerics

/// The opening of `mads`.
[<RequireQualifiedAccess>]
module internal FirstSteps =

    /// A mesh this fine lets a model's step meet a constraint to the last digits.
    [<Literal>]
    let private Fineness: int = 36

    /// One step along each axis from a centre, inwards. Idle jobs step the other way, and then anywhere.
    let private alongAxes (others: int) (centre: Trial) (state: State) : Candidate[] =
        let frame = Mesh.frameSizes state.Mesh

        let inwards i =
            Vec.unit frame.Length i
            |> Vec.scale (if centre.X[i] + 0.5 * frame[i] <= state.Setup.Upper[i] then 1.0 else -1.0)

        let count = frame.Length + Spare.idle (others + frame.Length) state
        let axes = Directions.withOpposites (Array.init frame.Length inwards) |> Array.truncate count

        Spare.around centre.X 0.5 (count - axes.Length) state
        |> Array.append (Poll.around centre axes state)
        |> Array.map (fun candidate -> { candidate with Point = Setup.snap candidate.Point state.Setup })

    let private withFineMesh (state: State) : State =
        ModelSearch.renew { state with Mesh = { state.Mesh with Fineness = Fineness } }

    /// Whether the start is evaluated in one batch with the first steps.
    let private sharesBatch (setup: Setup) : bool =
        setup.Width > 1 && setup.Starts.Length = 1 && setup.Earlier.IsEmpty

    /// Makes the mesh fine, and takes one step along each axis, so that the first iteration has models and the
    /// scales are checked. A warm start that brings enough trials saves those steps.
    let take (state: State) : Eval<State> =
        let centre, n = state.Barrier.Best, Setup.dimension state.Setup

        match LocalModel.around centre (withFineMesh state) with
        | Some _, state when not state.Setup.Earlier.IsEmpty -> Done state
        | _, state ->
            // Steps that came with the start are new here, whatever their numbers.
            let others, known = if sharesBatch state.Setup then 1, { state with Newest = 0 } else 0, state

            Proposal.complete (alongAxes others centre >> Done) known
            |> Eval.bind (fun after ->
                let steps = after.Fresh |> List.rev |> List.take n |> Array.ofList
                Calibration.rescale centre steps { after with Newest = max state.Newest after.Newest })

    /// The solver of an iteration. With several jobs its start does not go alone: `take` finds its steps cached.
    let define (name: string) (iteration: Stage<State>) : Solver<State> =
        let solver = DirectSearch.defineAfter take name iteration

        let start (traits: Traits) (setup: Setup) =
            eval {
                if sharesBatch setup then
                    let unknown = Trial.withoutValues Standing.Failed 0 setup.Starts.Head
                    let steps = DirectSearch.ofTrials [ unknown ] setup |> withFineMesh |> alongAxes 1 unknown
                    do! Eval.evaluateAll (Array.append [| unknown.X |] (Array.map _.Point steps)) |> Eval.map ignore

                return! Method.startWith solver traits setup
            }

        Solver<State> { solver.Typed with Start = start }
