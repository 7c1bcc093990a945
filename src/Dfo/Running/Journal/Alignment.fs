/// Matches stored evaluations with a problem that has named outputs. Its user may have added, removed or moved outputs
/// and choices, and moved variables, so each entry is read by the names of the header before it.
module internal Dfo.Journaling.Alignment

open Dfo

/// A choice that is no longer listed lies outside the bounds, so its evaluations are not used.
let private point (stored: Problem) (present: Problem) : float[] -> float[] =
    let sources = present.VariableNames |> Array.map (fun name -> Array.tryFindIndex ((=) name) stored.VariableNames)

    let coordinate (x: float[]) (i: int) (source: int) =
        match stored.Variables[source].TryLabel x[source], present.Variables[i] with
        | Some label, Variable.Categorical labels -> float (defaultArg (List.tryFindIndex ((=) label) labels) -1)
        | _, kind when kind.IsCategorical <> stored.Variables[source].IsCategorical -> nan
        | _ -> x[source]

    fun x ->
        if x.Length = stored.VariableNames.Length && Array.forall Option.isSome sources then
            Array.choose id sources |> Array.mapi (coordinate x)
        else
            x

/// A value that was not stored is NaN. So is a whole series of another length, whose values may be of other times.
let private outcome (stored: OutputLayout) (present: OutputLayout) : Outcome -> Outcome =
    let firsts =
        dict [ for first, output in OutputLayout.placed stored.Outputs -> (output.Name, output.Count), first ]

    let sources = [|
        for output in present.Outputs do
            for k in 0 .. output.Count - 1 ->
                match firsts.TryGetValue((output.Name, output.Count)) with
                | true, first -> first + k
                | _ -> -1
    |]

    function
    | Outcome.Values values when values.Length = stored.ValueNames.Length ->
        Outcome.Values(sources |> Array.map (fun i -> if i < 0 then nan else values[i]))
    | other -> other

let private entry (stored: Problem) (present: Problem) : Entry -> Entry =
    match stored.Named, present.Named with
    | Some before, Some now ->
        let point, outcome = point stored present, outcome before now

        let align (record: Record) = { record with X = point record.X; Outcome = outcome record.Outcome }

        function
        | Entry.Evaluation record -> Entry.Evaluation(align record)
        | Entry.Estimate record -> Entry.Estimate(align record)
        | Entry.Import record -> Entry.Import(align record)
        | Entry.Check record -> Entry.Check(align record)
        | Entry.Unasked record -> Entry.Unasked(align record)
        | Entry.Correction record -> Entry.Correction(align record)
        | Entry.Begun(id, x) -> Entry.Begun(id, point x)
        | other -> other
    | _ -> id

/// The numbered entries of a journal, in the order of a problem's variables and outputs. Imports may come before the
/// first header, and then belong to it.
let entries (present: Problem) (numbered: (int * Entry) list) : (int * Entry) list =
    let tryAligner (_, line: Entry) =
        match line with
        | Entry.Run header -> Some(entry header.Problem present)
        | _ -> None

    let next (align: Entry -> Entry) (number: int, line: Entry) =
        (number, align line), defaultArg (tryAligner (number, line)) align

    match List.tryPick tryAligner numbered with
    | Some first when present.Named.IsSome -> List.mapFold next first numbered |> fst
    | _ -> numbered

/// Whether an output is needed now that was only recorded when the program changed, so that no check has looked at it.
/// The headers come newest first.
let needsUnverified (present: Problem) (headers: Header list) : bool =
    let needed (problem: Problem) =
        Problem.outputs problem |> List.filter _.IsNeeded |> List.map _.Name |> set

    match headers with
    | latest :: older ->
        older |> List.exists (fun header -> header.Program <> latest.Program)
        && not (Set.isSubset (needed present) (needed latest.Problem))
    | [] -> false
