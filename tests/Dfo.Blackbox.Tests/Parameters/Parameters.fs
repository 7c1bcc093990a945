/// Parameter files whose first three lines state three variables, a program and its outputs.
module internal Dfo.Blackbox.Tests.Parameters

open Dfo.Blackbox
open Dfo.Tests

let private head = [ "DIMENSION 3"; "BB_EXE $dotnet"; "BB_OUTPUT_TYPE OBJ" ]

let origin = "X0 * 0"

/// The head, less the keys that the lines state anew, and then the lines.
let complete (lines: string list) =
    let key (line: string) = line.Split(' ')[0]

    let isRestated line =
        List.exists (fun other -> key other = key line) lines

    (head |> List.map (fun line -> if isRestated line then "" else line)) @ lines

let readIn (space: Workspace) lines =
    ParameterFile.read (space.Write("parameters.txt", complete lines))

let read lines =
    use space = new Workspace()
    readIn space lines
