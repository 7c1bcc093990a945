/// Scores the named solvers, or all, as `dfo bench` does with seed 0, and fails if one is below its floor.
/// With `--tables` it prints the tables of docs/benchmarks.md instead.
module Dfo.Scores.Program

open System
open System.IO
open Dfo

/// The floors of each solver by suite. A dash marks a suite that the solver cannot treat, or hardly solves.
let private floors: Map<string, (string * float) list> =
    let rows = [|
        for line in File.ReadLines(Path.Combine(AppContext.BaseDirectory, "floors.txt")) do
            if not (line.StartsWith '#') then
                line.Split(' ', StringSplitOptions.RemoveEmptyEntries)
    |]

    Map [
        for row in rows[1..] ->
            row[0],
            [
                for suite, floor in Array.zip rows[0] row |> Array.tail do
                    if floor <> "-" then
                        suite, float floor
            ]
    ]

let private holds (solver: Solver) : bool =
    let scores = [
        for suite, floor in defaultArg (floors.TryFind solver.Name) [] -> suite, Score.ofSolver 1 solver suite, floor
    ]

    let words = [
        for suite, score, floor in scores ->
            $"{suite} %.1f{score}" + (if score >= floor then "" else $" IS BELOW {floor}")
    ]

    printfn "%s: %s" solver.Name (if scores.IsEmpty then "HAS NO FLOOR" else String.concat ", " words)
    not scores.IsEmpty && scores |> List.forall (fun (_, score, floor) -> score >= floor)

[<EntryPoint>]
let main (names: string[]) : int =
    match names with
    | [| "--tables" |] ->
        PageTables.print ()
        0
    | _ ->
        let solvers = if names.Length = 0 then Solver.all else [ for name in names -> Solver.find name ]
        if solvers |> List.map holds |> List.forall id then 0 else 1
