module Dfo.Manual.Program

open System
open System.IO
open Expecto

let private passes (name: string) (faults: unit -> string list) : Test =
    test name {
        match faults () with
        | [] -> ()
        | found -> failtestNoStack (String.concat "\n\n" found)
    }

let private snippets () : Test list =
    let pages = [
        for path in Path.Combine(Workplace.root, "README.md") :: Workplace.files "docs" "*.md" do
            let name = Workplace.relative path
            let fsharp, csharp = Markdown.snippets name (File.ReadAllText path) |> List.partition _.Language.IsFSharp
            name, fsharp, csharp
        for path in Workplace.files "src" "*.fs" do
            Workplace.relative path, Examples.snippets path, []
        for path in Workplace.files "src" "*.cs" do
            Workplace.relative path, [], Examples.snippets path
    ]

    [
        passes "fsharp" (fun () ->
            FSharpSnippets.check [
                for name, fsharp, _ in pages do
                    if not fsharp.IsEmpty then
                        name, fsharp
            ]
            |> Map.toList
            |> List.collect (fun (name, faults) -> [ for fault in faults -> $"{name}:\n{fault}" ]))
        passes "csharp" (fun () -> [
            for name, _, csharp in pages do
                yield! List.collect (CSharpSnippets.check name) csharp
        ])
    ]

let private each (check: string -> string list) (paths: string list) : Test list = [
    for path in paths -> passes (Path.GetFileName path) (fun () -> check path)
]

/// The kernel runs this C# script on loading the package, even where only F# has the references.
let private extension: Test =
    passes "the package's script" (fun () ->
        let folder = Path.Combine(Workplace.root, "src", "Dfo.Interactive")

        String.concat "\n" [
            "#!fsharp"
            "#load \"../../docs/examples/references.fsx\""
            "#r \"bin/Release/net10.0/Dfo.Interactive.dll\""
            File.ReadAllText(Path.Combine(folder, "extension.dib"))
            "#!fsharp"
            "open Plotly.NET"
            "Chart.Point [ 1, 2 ]"
        ]
        |> Notebook.checkText (Path.Combine(folder, "extension.dib")))

[<EntryPoint>]
let main (arguments: string[]) : int =
    match arguments with
    | [| CSharpSnippets.HostArgument; program |] -> AppDomain.CurrentDomain.ExecuteAssembly(program, [||])
    | _ ->
        testList "manual" [
            testList "snippets" (snippets ())
            testList "notebooks" (each Notebook.check (Workplace.files "notebooks" "*.dib") @ [ extension ])
            testList "scripts" ([ "*.fsx"; "*.py" ] |> List.collect (Workplace.files "docs") |> each Script.check)
            CheckerTests.tests
        ]
        |> runTestsWithCLIArgs [ No_Spinner; JoinWith "/" ] arguments
