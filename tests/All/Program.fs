/// Runs the tests of every `*.Tests` project as one suite.
module Dfo.Tests.All

open System
open System.IO
open System.Reflection
open Expecto

let private withTotals totals = {
    Impl.TestPrinters.defaultPrinter with
        summary =
            fun config summary ->
                totals summary
                Impl.TestPrinters.defaultPrinter.summary config summary
}

[<EntryPoint>]
let main arguments =
    let tests =
        Directory.GetFiles(AppContext.BaseDirectory, "*.Tests.dll")
        |> Array.sort
        |> Array.choose (Assembly.LoadFrom >> Impl.testFromAssembly)

    let closing = ref ""

    let totals (summary: Impl.TestRunSummary) =
        let failed = summary.failed.Length + summary.errored.Length
        let skipped = if summary.ignored.IsEmpty then "" else $", {summary.ignored.Length} skipped"
        closing.Value <- $"{summary.passed.Length} passed, {failed} failed{skipped}"

    let status =
        runTestsWithCLIArgs [ No_Spinner; Printer(withTotals totals) ] arguments (TestList(List.ofArray tests, Normal))
    // On a line of its own: Expecto leaves a colour code after its last.
    Console.WriteLine $"\n{closing.Value}"
    status
