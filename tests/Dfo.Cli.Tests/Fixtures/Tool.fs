namespace Dfo.Cli.Tests

open System
open System.Diagnostics
open System.Text.Json.Nodes
open Expecto
open Dfo.Tests

type internal Ending = { Status: int; Output: string; Errors: string }

/// The real dfo, as a process; with `limit`, under that option of the shell's ulimit; or behind another command.
type internal Tool(arguments: string list, ?limit: string, ?behind: string list) =
    let patience = TimeSpan.FromMinutes 1.0

    // The runtime keeps its own code in a file, unless told otherwise, and that would meet the limit first.
    let command =
        match limit with
        | Some limit -> [ "sh"; "-c"; $"ulimit {limit}; DOTNET_EnableWriteXorExecute=0 exec dotnet \"$@\""; "sh" ]
        | None -> defaultArg behind [] @ [ "dotnet" ]

    let child =
        ProcessStartInfo(
            command.Head,
            command.Tail @ Built.assembly "Dfo.Cli" :: arguments,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true
        )
        |> Process.Start

    let errors = child.StandardError.ReadToEndAsync()

    /// Sends a line and reads the reply.
    member _.Send(line: string) =
        child.StandardInput.WriteLine line
        JsonNode.Parse(child.StandardOutput.ReadLineAsync().WaitAsync(patience).Result)

    member _.Kill() =
        child.Kill true
        child.WaitForExit()

    member _.Signal(name: string) =
        use kill = Process.Start("sh", [ "-c"; $"kill -{name} {child.Id}" ])
        kill.WaitForExit()

    /// Closes its input and waits for its end.
    member _.Finish(?within: TimeSpan) =
        child.StandardInput.Close()
        let output = child.StandardOutput.ReadToEndAsync()
        Expect.isTrue (child.WaitForExit(defaultArg within patience)) "the tool ends"
        { Status = child.ExitCode; Output = output.Result; Errors = errors.Result }

    static member Run(arguments) =
        use tool = new Tool(arguments)
        tool.Finish()

    /// Runs it behind strace with these options, or skips the test where that cannot be done.
    static member Traced(options: string list, arguments) =
        let run behind arguments =
            using (new Tool(arguments, behind = "strace" :: "-fqq" :: behind)) _.Finish()

        if not (IO.File.Exists "/usr/bin/strace" && (run [ "-e"; "trace=none" ] [ "--version" ]).Status = 0) then
            skiptest "strace is needed"

        run options arguments

    interface IDisposable with
        member _.Dispose() =
            child.Kill true
            child.Dispose()

[<AutoOpen>]
module internal Json =

    let (?) (node: JsonNode) (key: string) = node[key]

    /// A result without the count in which a resumed run differs from an unbroken one.
    let answer (json: string) =
        Text.RegularExpressions.Regex.Replace(json, "\"fromJournal\":\\d+,", "")

    let number (node: JsonNode) = node.GetValue<float>()

    let numbers (node: JsonNode) = [| for item in node.AsArray() -> number item |]
