/// A study of the shortest fence around an area of 4: a square with sides of 2, where a unit of area costs 0.5.
module internal Dfo.Tests.Pen

let command (arguments: string) =
    $"command = ['dotnet', '{Built.testProgram}', {arguments}]"

let lines = [
    command "'pen', 'deck'"
    "templates = { deck = 'deck.tpl' }"
    "[variables]"
    "x = { min = 0.5, max = 8, start = 3 }"
    "y = { min = 0.5, max = 8, start = 2.5, log = true }"
    "[outputs]"
    "fence = { after = 'fence =', goal = 'minimize', unit = 'm' }"
    "area = { after = 'area =', min = 4 }"
    "diagonal = { file = 'out.csv', column = 'diagonal' }"
    "[run]"
    "evaluations = 40"
]

/// Writes the study with some of its text replaced, and its template.
let write (space: Workspace) (changes: (string * string) list) =
    if not (System.IO.File.Exists(space.Path "deck.tpl")) then
        space.Write("deck.tpl", [ "{{x}} {{ y }}" ]) |> ignore

    space.Write(
        "study.toml",
        [
            changes
            |> List.fold (fun (text: string) (old, fresh) -> text.Replace(old, fresh)) (String.concat "\n" lines)
        ]
    )

let byHand = [ lines[0] + "\n" + lines[1], "" ]
