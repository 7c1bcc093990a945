namespace Dfo.DirectSearch

open System
open Dfo
open Dfo.Numerics

/// The directions of a poll, in frame sizes: no entry exceeds 1 in size.
type Directions = State -> float[][]

/// Sets of directions that span the space positively.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Directions =

    /// Past this level the integers of a basis no longer fit a float exactly.
    [<Literal>]
    let private ExactLevels: int = 50

    /// A basis and its negatives: 2n directions.
    let withOpposites (basis: float[][]) : float[][] =
        Array.append basis (Array.map (Vec.scale -1.0) basis)

    /// Seed 0 starts the Halton sequence at n + 1, as published; another seed starts it further on.
    let private haltonStart (setup: Setup) : int =
        let offset = if setup.Seed = 0 then 0 else fst (Rng.below 1_000_000 (Rng.ofSeed setup.Seed))
        Setup.dimension setup + 1 + offset

    /// The 2n directions of OrthoMADS (Le Digabel, 5.2.4).
    let orthogonal (state: State) : float[][] =
        let level = min ExactLevels (abs (Mesh.level state.Mesh))

        Halton.point (Setup.dimension state.Setup) (haltonStart state.Setup + state.HaltonIndex)
        |> Halton.adjust level
        |> Halton.householder
        |> Array.map (Vec.scale (Math.ScaleB(1.0, -level)))
        |> withOpposites
