namespace Dfo.Blackbox

open Dfo

/// Holds the number of objectives and the keys that depend on it together.
module internal ObjectiveKeys =

    /// The problem with an objective for each OBJ. NOMAD minimizes them all.
    let apply (columns: Column[]) (entries: Entry list) (problem: Problem) : Problem =
        let count = max 1 (Column.objectiveCount columns)

        let forbid (flags: string list) (values: string list) (cause: string) =
            for entry in List.filter Entry.flag (Entry.all flags entries) @ Entry.all values entries do
                entry |> Entry.refuse cause

        if count = 1 then
            "it is for several objectives, but BB_OUTPUT_TYPE does not have OBJ twice"
            |> forbid [ "DMULTIMADS_OPTIMIZATION" ] [ "MULTI_OVERALL_BB_EVAL"; "MULTI_NB_MADS_RUNS" ]
        else
            $"a target is a value of one objective, but there are {count}" |> forbid [] [ "F_TARGET" ]

            "the front would hold the values that were low by chance: let the program print means"
            |> forbid [ "NOISY"; "ROBUST_MADS" ] []

        Problem.withObjectives (Array.create count Sense.Minimize) problem
