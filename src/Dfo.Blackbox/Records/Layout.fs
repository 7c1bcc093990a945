namespace Dfo.Blackbox

open System
open Dfo

/// Where the parts of an evaluation stand in the rows of a table.
type internal Layout = {
    Variables: int[]
    /// In the order of an outcome. An extra output may be absent.
    Outputs: int option[]
    Status: int option
    Cause: int option
    Width: int
}

/// Finds the columns of a table, by their headings or else by their order.
module internal Layout =

    /// The headings of the variables, and of all outputs, as Dfo writes them.
    let headings (problem: Problem) : string[] * string[] =
        let extras = Problem.extras problem |> Array.mapi (fun i _ -> $"e{i + 1}")

        let objectives, constraints =
            Array.map Status.escape (Problem.outputNames problem)
            |> Array.splitAt (Problem.objectiveCount problem)

        // Two letters, so that residuals are never taken for predictions.
        let leading =
            match problem.Traits.Observations with
            | Some { Count = count; Data = Some _ } -> Array.init count (fun i -> $"y{i + 1}")
            | Some { Count = count } -> Array.init count (fun i -> $"r{i + 1}")
            | None -> objectives

        Array.map Status.escape (Problem.variableNames problem),
        match problem.Named with
        | Some layout -> Array.map Status.escape layout.ValueNames
        | None -> Array.concat [ leading; constraints; extras ]

    /// Gives each column of a header away once, so that equal headings are taken in order.
    let private claimer (header: CsvRow) : string list -> int option =
        let free = Collections.Generic.Dictionary<string, int list>()

        for i in header.Cells.Length - 1 .. -1 .. 0 do
            let key = header.Cells[i].ToUpperInvariant()
            free[key] <- i :: (if free.ContainsKey key then free[key] else [])

        let claim (heading: string) =
            match free.TryGetValue(heading.ToUpperInvariant()) with
            | true, (first :: _ as columns) ->
                let column = columns |> List.tryFind (fun i -> header.Cells[i] = heading) |> Option.defaultValue first
                free[heading.ToUpperInvariant()] <- List.except [ column ] columns
                Some column
            | _ -> None

        List.tryPick claim

    /// The column under the heading of each variable and then each output, and those of the status and the cause.
    let private search
        (objectives: int, residuals: int)
        (variables: string[], outputs: string[])
        (header: CsvRow)
        : int option[] * int option * int option =
        let claim = claimer header
        let hasZero = Array.exists (fun name -> name = "x0" || name = "X0")
        let isFromZero = hasZero header.Cells && not (hasZero (Array.append variables outputs))

        let variable i name =
            claim (if isFromZero then [ $"x{i}"; name ] else [ name; $"x{i + 1}"; $"x[{i}]" ])

        let output i name =
            if i < residuals then claim [ name ]
            elif i < objectives && objectives > 1 then claim [ name; $"f{i + 1}" ]
            elif i = 0 then claim [ name; "f"; "objective"; "obj" ]
            else claim [ name; $"c{i + 1 - max objectives residuals}" ]

        let found = Array.append (Array.mapi variable variables) (Array.mapi output outputs)
        found, claim [ "status" ], claim [ "cause" ]

    /// What numbered headings such as x1 and x2 have in common; none for one without a number or a letter.
    let private family (heading: string) : string option =
        let stem = String.filter (Char.IsAsciiDigit >> not) heading
        if stem <> heading && String.exists Char.IsLetter stem then Some(stem.ToUpperInvariant()) else None

    /// A heading that was not found but is numbered like one of `own`, such as x4 beside x1 to x3. The file is then
    /// for another problem, and its values belong to other points.
    let private trySurplus (own: int option[]) (found: int option[]) (header: CsvRow) : string option =
        let families = own |> Array.choose (Option.bind (Array.get header.Cells >> family)) |> set
        let taken = set (Array.choose id found)

        Array.indexed header.Cells
        |> Array.tryFind (fun (i, heading) ->
            not (taken.Contains i) && Option.exists families.Contains (family heading))
        |> Option.map snd

    /// The columns of the variables if a header numbers them, or why it does not fit. One such word may be a title.
    let ofVariables (dimension: int) (header: CsvRow) : Result<int[], string> option =
        let found, _, _ = search (1, 0) (Array.init dimension (fun i -> "x" + (i + 1).ToString()), [||]) header
        let columns = Array.choose id found

        match trySurplus found found header with
        | Some heading -> Some(Error $"there is a column {quote heading}, but a point has {dimension} values")
        | None when columns.Length = dimension -> Some(Ok columns)
        | None when columns.Length < 2 -> None
        | None -> Some(Error $"the headings name {columns.Length} variables, but a point has {dimension}")

    /// The first column of values, if a row only counts so many columns from 0, as pandas heads those without names.
    /// Its index comes before them, under an empty heading.
    let tryCounted (width: int) (row: CsvRow) : int option =
        let counts = Array.init width _.ToString()
        let cells = row.Cells |> Array.rev |> Array.skipWhile ((=) "") |> Array.rev

        if width > 1 && cells = counts then Some 0
        elif cells = Array.append [| "" |] counts then Some 1
        else None

    let countedWarning (place: Place) : string =
        place |> Place.warning "the line is taken for headings; if it holds values, write its 0 as 0.0"

    /// NOMAD's order: the variables, then the program's outputs.
    let byOrder (dimension: int) (columns: Column[]) : Layout = {
        Variables = Array.init dimension id
        Outputs = Column.positions columns |> Array.map (fun i -> Some(dimension + i))
        Status = None
        Cause = None
        Width = dimension + columns.Length
    }

    /// The layout that a row gives as a header, or why it does not fit the problem. None if it has no known heading,
    /// or has them where `order` expects them.
    let byHeadings (problem: Problem) (order: Layout) (header: CsvRow) : Result<Layout, string> option =
        let n, (variables, outputs as names) = Problem.dimension problem, headings problem
        let residuals, constraints = Problem.residualCount problem, (Problem.constraints problem).Length
        let objectives = Problem.objectiveCount problem
        // Like a residual, a named output is known only by its own heading.
        let found, status, cause =
            search (objectives, (if problem.Named.IsSome then outputs.Length else residuals)) names header

        let expected = Array.append (Array.map Some order.Variables) order.Outputs
        let agrees = Array.forall2 (fun column place -> Option.isNone column || column = place) found expected
        let needed = Array.append [| 0 .. n - 1 |] (Array.map ((+) n) (Column.needed problem))

        let numbered =
            if problem.Named.IsSome then found[.. n - 1]
            elif residuals = 0 && objectives = 1 then Array.removeAt n found[.. needed.Length - 1]
            else found[.. needed.Length - 1]

        match trySurplus numbered found header, needed |> Array.tryFind (fun i -> found[i].IsNone) with
        | Some heading, _ ->
            let middle =
                if residuals > 0 then ", " + Print.count residuals "residual"
                elif objectives > 1 then ", " + Print.count objectives "objective"
                else ""

            let sizes = $"""{Print.count n "variable"}{middle} and {Print.count constraints "constraint"}"""
            Some(Error $"there is a column {quote heading}, but the problem has {sizes}")
        | None, None ->
            Some(
                Ok {
                    Variables = Array.choose id found[.. n - 1]
                    Outputs = found[n..]
                    Status = status
                    Cause = cause
                    Width = header.Cells.Length
                }
            )
        | _ when Array.forall Option.isNone found || (agrees && header.Cells.Length = order.Width) -> None
        | _, Some missing ->
            Some(Error $"there is no column {quote (Array.item missing (Array.append variables outputs))}")
