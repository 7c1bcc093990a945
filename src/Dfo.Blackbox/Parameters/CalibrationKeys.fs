namespace Dfo.Blackbox

open Dfo

/// What a parameter file says of its residuals.
[<NoEquality; NoComparison>]
type internal Fitting = {
    /// 0 unless it is a calibration.
    Residuals: int
    Apply: Problem -> Problem
    Warnings: string list
}

/// The keys of a calibration: its data, their standard deviations and its loss.
module internal CalibrationKeys =

    let private columnKeys: string list = [ "DATA_COLUMN"; "DEVIATION_COLUMN"; "ABSCISSA_COLUMN" ]

    let private otherKeys: string list = [
        "DATA_FILE"
        "NB_RESIDUALS"
        "STANDARD_DEVIATION"
        "LOSS_FUNCTION"
        "STANDARD_ERRORS"
    ]

    let private choice (entry: Entry) : Choice =
        match entry.Words with
        | _ :: _ :: _ ->
            entry
            |> Entry.refuse "expected one heading or number; put a heading with spaces or brackets in quotes"
        | [ word ] when word <> "" && String.forall System.Char.IsAsciiDigit word ->
            Choice.Number(Entry.integer 1 Limit.Values entry word)
        | _ -> Choice.Heading(Entry.word entry)

    let private tryData (entries: Entry list) : DataFile option =
        let chosen = columnKeys |> List.choose (fun key -> Entry.single [ key ] entries)

        match Entry.single [ "DATA_FILE" ] entries, chosen with
        | None, [] -> None
        | None, entry :: _ -> entry |> Entry.refuse "DATA_FILE is missing"
        | Some entry, _ ->
            let path = Entry.path entry (Entry.word entry)

            if not (System.IO.Path.Exists path) then
                entry |> Entry.refuse $"there is no file '{path}'"

            Some(DataFile.read (List.map choice chosen) path)

    /// The place of the column that each key names. No two may share one.
    let private places (entries: Entry list) (file: DataFile) : Map<string, int> =
        let add (found: Map<string, int>) (entry: Entry) =
            let column =
                DataFile.tryFind (choice entry) file |> Result.defaultWith (fun cause -> Entry.refuse cause entry)

            match Map.tryFindKey (fun _ taken -> taken = column) found with
            | Some other -> entry |> Entry.refuse $"{other} names the same column"
            | None -> found.Add(entry.Key, column)

        columnKeys |> List.choose (fun key -> Entry.single [ key ] entries) |> List.fold add Map.empty

    let private anyNumber (_: float) : string option = None

    let private notPositive (value: float) : string option =
        if value > 0.0 then
            None
        else
            Some $"a standard deviation must be above zero, not {NumberText.print value}"

    /// The data to compare predictions with. Their column needs no name if it is the only one.
    let private data (entries: Entry list) (places: Map<string, int>) (file: DataFile) : float[] =
        match
            places.TryFind "DATA_COLUMN"
            |> Option.map List.singleton
            |> Option.defaultWith (fun () -> DataFile.filledColumns file)
        with
        | [ column ] when places.ContainsKey "DATA_COLUMN" || places.IsEmpty -> DataFile.numbers anyNumber column file
        | _ ->
            (Entry.all [ "DATA_FILE" ] entries).Head
            |> Entry.refuse "DATA_COLUMN must say which column has the data, by its heading or its number from 1"

    let private count (outputs: Entry) (entries: Entry list) (file: DataFile option) : int =
        match Entry.single [ "NB_RESIDUALS" ] entries, file with
        | None, None -> outputs |> Entry.refuse "RESIDUALS needs their number, in NB_RESIDUALS"
        | None, Some file -> file.Rows.Length
        | Some entry, _ ->
            match Entry.integer 1 Limit.Residuals entry (Entry.word entry), file with
            | stated, Some file when stated <> file.Rows.Length ->
                entry
                |> Entry.refuse $"""{file.Path} has {Print.count file.Rows.Length "row"} of values, not {stated}"""
            | stated, _ -> stated

    let private deviations (count: int) (entries: Entry list) (column: float[] option) : float[] option =
        match Entry.single [ "STANDARD_DEVIATION" ] entries with
        | None -> column
        | Some entry when column.IsSome -> entry |> Entry.refuse "give either this or DEVIATION_COLUMN"
        | Some entry ->
            let value = Entry.number entry (Entry.word entry)
            notPositive value |> Option.iter (fun cause -> Entry.refuse cause entry)
            Some(Array.create count value)

    let private withLoss (entry: Entry) (problem: Problem) : Problem =
        let name, threshold =
            match entry.Words with
            | [ name ] -> name, None
            | [ name; threshold ] -> name, Some(Entry.number entry threshold)
            | _ -> entry |> Entry.refuse "expected SQUARES, ABSOLUTE, MAXIMUM, or HUBER and its threshold"

        try
            Problem.withLoss (Loss.ofName name threshold) problem
        with :? InvalidProblemException as error ->
            entry |> Entry.refuse error.Message

    let private calibration (outputs: Entry) (predicts: bool) (entries: Entry list) : Fitting =
        let file = tryData entries
        let places = file |> Option.fold (fun _ file -> places entries file) Map.empty

        let column (key: string) read =
            Option.map2 read (places.TryFind key) file

        let measured =
            match file, Entry.single [ "DATA_COLUMN" ] entries with
            | None, _ when predicts -> outputs |> Entry.refuse "PREDICTIONS needs a DATA_FILE to compare them with"
            | Some file, _ when predicts -> Some(data entries places file)
            | _, Some entry ->
                entry |> Entry.refuse "the program gives RESIDUALS; only PREDICTIONS are compared with data"
            | _, None -> None

        let count = count outputs entries file
        let deviations = deviations count entries (column "DEVIATION_COLUMN" (DataFile.numbers notPositive))
        let abscissa = column "ABSCISSA_COLUMN" (fun i file -> DataFile.name i file, DataFile.numbers anyNumber i file)

        {
            Residuals = count
            Apply =
                Problem.withResiduals count
                >> Option.foldBack Problem.fitting measured
                >> Option.foldBack Problem.withDeviations deviations
                >> Option.foldBack (fun (name, values: float[]) -> Problem.withAbscissa name values) abscissa
                >> Option.foldBack withLoss (Entry.single [ "LOSS_FUNCTION" ] entries)
                >> Option.foldBack Problem.withStandardErrors (Entry.setting [ "STANDARD_ERRORS" ] entries)
            Warnings = []
        }

    let read (entries: Entry list) : Fitting =
        let has (word: string) (entry: Entry) =
            entry.Words |> List.exists (fun own -> own.ToUpperInvariant() = word)

        match Entry.single [ "BB_OUTPUT_TYPE" ] entries with
        | Some outputs when has "PREDICTIONS" outputs || has "RESIDUALS" outputs ->
            calibration outputs (has "PREDICTIONS" outputs) entries
        | _ ->
            let cause = "it is for a calibration, which has RESIDUALS or PREDICTIONS in BB_OUTPUT_TYPE"

            // A file for NOMAD may have a key of such a name for its own program.
            let stray (entry: Entry) =
                if Keys.isStrict entries then
                    Entry.refuse cause entry
                else
                    Entry.warning ("is ignored: " + cause) entry

            {
                Residuals = 0
                Apply = id
                Warnings = Entry.all (columnKeys @ otherKeys) entries |> List.map stray
            }
