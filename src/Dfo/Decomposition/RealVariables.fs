namespace Dfo.Decomposition

open Dfo

[<RequireQualifiedAccess>]
module internal RealVariables =

    /// A solver that moves only the real variables, and holds the granular ones at the first start.
    /// It needs at least one real variable.
    let only (solver: Solver<'State>) : Solver<Subspace * 'State> =
        let inside space computation =
            computation |> Eval.through (Subspace.embed space) |> Eval.map (fun state -> space, state)

        let start (traits: Traits) (setup: Setup) =
            let free = [| 0 .. Setup.dimension setup - 1 |] |> Array.filter (fun i -> setup.Granularity[i] = 0.0)
            let space = { Free = free; Anchor = setup.Starts.Head }

            inside
                space
                (Method.startWith solver traits (Subspace.restrict space { setup with Starts = [ space.Anchor ] }))

        Method.defineWith $"{solver.Name} on the real variables" start (fun (space, state) ->
            inside space (Method.step solver state))
        |> Method.treating (Feature.Granular :: solver.Features)
        |> Method.convergingWhen (snd >> Method.hasConverged solver)
