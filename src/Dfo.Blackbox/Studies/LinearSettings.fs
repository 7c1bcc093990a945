namespace Dfo.Blackbox

open Dfo

/// Reads a study's `[linear]`: constraints on the variables alone, which no evaluated point breaks.
module internal LinearSettings =

    let private coefficients (problem: Problem) (terms: Setting) : float[] =
        let row = Array.zeroCreate (Problem.dimension problem)

        for term in Setting.members terms do
            match Array.tryFindIndex ((=) term.Key) problem.VariableNames with
            | Some i when problem.Variables[i].IsCategorical -> Setting.refuse "a choice has no place in a sum" term
            | Some i -> row[i] <- Setting.number term
            | None ->
                Setting.refuse (Spelling.unknown "a variable" problem.VariableNames term.Key) {
                    terms with
                        At = term.At
                }

        if Array.forall ((=) 0.0) row then Setting.refuse "there is no term" terms else row

    let add (problem: Problem) (table: Setting) : Problem =
        Setting.allow [ "terms"; "min"; "max"; "equals" ] table

        let name, sides =
            Setting.name table, [ "min"; "max"; "equals" ] |> List.choose (fun key -> Setting.tryFind key table)

        for side in [ "min"; "max" ] do
            Setting.tryOneOf [ "equals"; side ] table |> ignore

        let row =
            match Setting.tryFind "terms" table, sides with
            | None, _ -> Setting.refuse "give it terms, such as terms = { a = 1, b = 2 }" table
            | _, [] -> Setting.refuse "give it min, max or equals" table
            | _, [ least; most ] when Setting.number least > Setting.number most ->
                Setting.refuse "min is above max" table
            | Some terms, _ -> coefficients problem terms

        let addSide (problem: Problem) (side: Setting) =
            let isEquality, sign = side.Key = "equals", (if side.Key = "min" then -1.0 else 1.0)
            let state = if isEquality then Problem.linearEqualities else Problem.linearInequalities

            let named = {
                RowName = name
                IsEquality = isEquality
                Row = (if isEquality then problem.EqualityRows else problem.InequalityRows).Length
                RowSign = sign
            }

            { problem with NamedRows = problem.NamedRows @ [ named ] }
            |> state [| row |> Array.map (fun a -> sign * a + 0.0) |] [| sign * Setting.number side + 0.0 |]

        List.fold addSide problem sides
