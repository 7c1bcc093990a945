module Dfo.Plots.Tests.Program

[<EntryPoint>]
let main arguments =
    Expecto.Tests.runTestsInAssemblyWithCLIArgs [] arguments
