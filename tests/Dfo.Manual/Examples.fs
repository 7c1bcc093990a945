/// The examples in the source's doc comments, as snippets that are only compiled.
module Dfo.Manual.Examples

open System.IO
open System.Text.RegularExpressions

/// An example may take a problem and a result for granted.
let private around (language: Language) : string list * string list =
    match language with
    | FSharp ->
        [
            "open Dfo.Benchmarks"
            "open Dfo.Blackbox"
            "open Dfo.Plots"
            "let example (problem: Problem) (result: Result) ="
        ],
        [ "    ()" ]
    | CSharp ->
        [
            "using Dfo.CSharp;"
            "using Dfo.Cluster;"
            "await new Example().Run();"
            "record Network(double Rate, int Hidden);"
            "class Example {"
            "OptimizationProblem problem => null!;"
            "OptimizationResult result => null!;"
            "static double Loss(Network network) => network.Rate;"
            "public async Task Run() { await Task.Yield();"
        ],
        [ "} }" ]

/// Those of one file.
let snippets (path: string) : Snippet list =
    let text = File.ReadAllText(path).ReplaceLineEndings "\n"
    let language = if path.EndsWith ".fs" then FSharp else CSharp
    let before, after = around language

    [
        for found in Regex.Matches(text, @"(?s)<example>[\s/]*<code>(.*?)</code>") do
            let first = text[.. found.Groups[1].Index - 1].Split('\n').Length
            let plain = Regex.Replace(found.Groups[1].Value, "(?m)^ */// ?", "") |> System.Net.WebUtility.HtmlDecode

            {
                Language = language
                Runs = false
                Assertions = []
                Code = [
                    for line in before -> { Number = first; Text = line }
                    for i, line in Array.indexed (plain.Split '\n') -> { Number = first + i; Text = "    " + line }
                    for line in after -> { Number = first; Text = line }
                ]
            }
    ]
