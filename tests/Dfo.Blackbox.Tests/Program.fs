module Dfo.Blackbox.Tests.Program

[<EntryPoint>]
let main arguments =
    Expecto.Tests.runTestsInAssemblyWithCLIArgs [] arguments
