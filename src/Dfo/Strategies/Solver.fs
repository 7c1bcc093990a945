namespace Dfo

open System
open Dfo.DirectSearch

/// The named solvers.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Solver =

    /// OrthoMADS as published, under the progressive barrier.
    let orthomads: Solver<State> =
        Stage.firstSuccess [ Search.speculative; Poll.orthogonal ]
        >=> Barrier.progressive
        >=> Mesh.isotropic
        |> DirectSearch.define "orthomads"
        |> Method.described "OrthoMADS as published: 2n orthogonal directions, no models"

    /// The default.
    let auto: Solver<State> =
        orthomads |> Method.named "auto" |> Method.described "The default: picks the method for the problem"

    /// Every named solver.
    let all: Solver list = [ auto; orthomads ]

    /// The solver of a name, in any letter case. Raises `InvalidProblemException` if there is none.
    let find (name: string) : Solver =
        match
            all
            |> List.tryFind (fun solver -> String.Equals(solver.Name, name, StringComparison.OrdinalIgnoreCase))
        with
        | Some solver -> solver
        | None ->
            let names = all |> List.map _.Name |> String.concat ", "
            refuse $"there is no solver named '{name}'; the solvers are {names}"
