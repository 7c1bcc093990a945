namespace Dfo.Blackbox

open System
open System.IO
open System.Threading
open System.Threading.Tasks
open Dfo

/// Calls one program, which prints these columns, from any number of threads. Each call has files of its own.
[<Sealed>]
type internal Caller(program: ExternalProgram, columns: Column[]) =
    let launcher, folder = Launcher(), Path.GetFullPath program.TemporaryFolder
    let mutable nextTag = 0

    /// NOMAD 3's programs may make up the name of their output from the seed and the tag.
    let pathFor (tag: int) : string =
        match program.Seed with
        | Some seed when program.IsTagged -> Path.Combine(folder, $"nomad.{seed}.{tag}.input")
        | _ -> Path.Combine(folder, "dfo-" + Random.Shared.NextInt64().ToString "x16" + ".input")

    let line (tag: int) (x: float[]) : string =
        let seed = program.Seed |> Option.fold (fun _ seed -> NumberText.print (float seed) + " ") ""
        seed + (if program.IsTagged then tag.ToString() + " " else "") + spaced x + "\n"

    /// A new file, and its first tag. Another run may have taken a name.
    let rec create (points: int) : FileStream * int =
        let tag = Interlocked.Add(&nextTag, points) - points
        let path = pathFor tag

        try
            new FileStream(path, FileMode.CreateNew, FileAccess.Write, FileShare.Read, bufferSize = 0), tag
        with :? IOException when File.Exists path ->
            create points

    let replies (input: string) : string list =
        if program.Reply.IsFile then [ input + ".output"; Path.ChangeExtension(input, ".output") ] else []

    /// A file that cannot be removed must not cost the evaluation its result.
    let remove (path: string) : unit =
        try
            File.Delete path
        with
        | :? IOException
        | :? UnauthorizedAccessException -> ()

    let readReply (mebibytes: int) (capture: Capture) (input: string) : Result<string, FailureCause> =
        match List.tryFind File.Exists (replies input) with
        | Some path ->
            TextFile.tryRead mebibytes path
            |> Result.mapError (fun cause -> FailureCause.Other $"the output: {cause}")
        | None -> Error(FailureCause.Other $"the program wrote no output file; it printed {quote capture.ErrorText}")

    let call (points: float[][]) (token: CancellationToken) : Task<Result<string, FailureCause>> =
        backgroundTask {
            let file, tag = create points.Length
            let input, mebibytes = file.Name, Limit.outputMebibytes points.Length columns.Length

            try
                let text = String.Concat(points |> Array.mapi (fun i x -> line (tag + i) x))
                using file (fun file -> file.Write(ReadOnlySpan(Text.Encoding.ASCII.GetBytes text)))
                List.iter remove (replies input)
                let capture = Capture(if program.Reply.IsFile then None else Some mebibytes)
                let command = program.Executable :: program.Arguments @ [ input ]
                let! status = launcher.Run(command, program.Folder, None, capture, token)

                let reply printed =
                    if program.Reply.IsFile then readReply mebibytes capture input else Ok printed

                return capture.Conclude status |> Result.bind reply
            finally
                List.iter remove (replies input @ [ input ])
        }

    let output (points: float[][]) (token: CancellationToken) : Task<Result<string, FailureCause>> =
        Launcher.BlamingMachine(fun () -> call points token)

    /// Makes the next tag at least this one.
    member _.Skip(tags: int) : unit = nextTag <- max nextTag tags

    /// All that the program gives for one point.
    member _.Print(point: float[], token: CancellationToken) : Task<Result<string, FailureCause>> =
        output [| point |] token

    /// The words that the program gives for each point.
    member _.Call(points: float[][], token: CancellationToken) : Task<Result<string[], FailureCause>[]> =
        backgroundTask {
            match! output points token with
            | Ok text -> return Block.split points.Length columns text
            | Error cause -> return Array.create points.Length (Error cause)
        }
