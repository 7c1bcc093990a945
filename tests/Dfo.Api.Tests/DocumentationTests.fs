/// The C# compiler itself warns of a public member without a comment. This does the same for F#.
module Dfo.Api.Tests.DocumentationTests

open System
open System.IO
open System.Reflection
open System.Text.RegularExpressions
open System.Xml.Linq
open Expecto

/// Each comment by the name of what it is on, without generic arity and parameters.
let private comments (library: string) =
    XDocument.Load(Path.Combine(AppContext.BaseDirectory, library + ".xml")).Descendants(XName.Get "member")
    |> Seq.map (fun entry -> Regex.Replace(entry.Attribute("name").Value.Substring 2, @"`+\d+|\(.*", ""), entry)
    |> List.ofSeq

let private summary (entry: XElement) =
    entry.Elements "summary" |> Seq.map _.Value.Trim() |> String.concat ""

/// What a newcomer calls first.
let private entryPoints = [
    "Dfo",
    [
        "ProblemModule.minimize"
        "ProblemModule.maximize"
        "ProblemModule.simulate"
        "ProblemModule.calibrate"
        "ProblemModule.leastSquares"
        "ProblemModule.tradeOff"
        "ProblemModule.ofSimulation"
        "ProblemModule.within"
        "ProblemModule.subjectTo"
        "ProblemModule.withOutputs"
        "Space.minimize"
        "Space.simulate"
        "StopModule.evaluations"
        "Solve.run"
        "Solve.runWith"
        "Solve.runAsync"
        "Solve.start"
        "Solve.refine"
        "Solve.states"
        "SessionModule.start"
        "JournalModule.at"
        "JournalModule.read"
        "ExplanationModule.ofResult"
        "Method.define"
    ]
    "Dfo.Blackbox", [ "StudyModule.read"; "StudyModule.run"; "ParameterFileModule.read" ]
    "Dfo.Benchmarks", [ "ExperimentModule.run" ]
    "Dfo.Plots", [ "Report.ofRun" ]
    "Dfo.CSharp",
    [
        "Optimizer.Minimize"
        "Optimizer.Solve"
        "Optimizer.SolveAsync"
        "Optimizer.StartSession"
        "OptimizationProblem.Minimizing"
        "OptimizationProblem.Maximizing"
        "OptimizationProblem.Calibrating"
        "OptimizationProblem.TradingOff"
        "OptimizationStudy.Read"
    ]
    "Dfo.Cluster", [ "Coordinator.RunAsync"; "Worker.RunAsync" ]
]

[<Tests>]
let tests =
    testList "documentation" [
        for library in [ "Dfo"; "Dfo.Blackbox"; "Dfo.Benchmarks"; "Dfo.Plots" ] do
            test $"every public member of {library.Replace('.', ' ')} has a sentence" {
                let said =
                    set [
                        for name, entry in comments library do
                            if (summary entry).Split(' ').Length >= 2 then
                                name
                    ]

                let silent = FSharpApi.names (Assembly.Load library) |> List.filter (said.Contains >> not)
                Expect.isEmpty silent (String.concat "\n" silent)
            }

        test "every entry point has its parameters and an example" {
            let lacking = [
                for library, names in entryPoints do
                    let whole =
                        set [
                            for name, entry in comments library do
                                if
                                    [ "param"; "example" ] |> List.forall (XName.Get >> entry.Element >> isNull >> not)
                                then
                                    name
                        ]

                    yield! names |> List.map (fun name -> $"{library}.{name}") |> List.filter (whole.Contains >> not)
            ]

            Expect.isEmpty lacking (String.concat "\n" lacking)
        }
    ]
