namespace Dfo.Blackbox

open System
open System.IO
open Dfo

/// What to start: the executable in full and its arguments, in a folder, with these `NAME=value` variables, and
/// perhaps a file as its standard input.
type internal Launch = { Command: string list; Folder: string; Variables: string[]; Input: string option }

/// What a program writes, in bounded memory. Without a limit, its standard output is talk like its standard error.
[<Sealed>]
type internal Capture(outputMebibytes: int option) =

    /// Enough for a message and a short stack trace.
    static let keptBytes = 1_000

    let output, tail = new MemoryStream(), ResizeArray<byte>()
    let limit = int64 (defaultArg outputMebibytes 0) <<< 20

    /// A cut may split a letter, and the rest would not pass for UTF-8.
    let textOf (bytes: byte[]) : string =
        let continuesLetter byte = byte &&& 0xC0uy = 0x80uy
        (bytes |> Array.skipWhile continuesLetter |> TextFile.decode).Trim()

    /// How long the pipes may stay open after the program has ended: its children may still be writing.
    static member LingerMilliseconds: int = 1_000

    member _.TakeError(bytes: byte[], count: int) : unit =
        lock tail (fun () ->
            tail.AddRange(ArraySegment(bytes, max 0 (count - keptBytes), min count keptBytes))
            tail.RemoveRange(0, max 0 (tail.Count - keptBytes)))

    member this.TakeOutput(bytes: byte[], count: int) : unit =
        if outputMebibytes.IsNone then
            this.TakeError(bytes, count)
        elif not this.IsFlooded then
            output.Write(bytes, 0, count)

    member _.IsFlooded: bool = output.Length > limit

    member _.ErrorText: string = textOf (tail.ToArray())

    member _.Output: byte[] = output.ToArray()

    /// The ends of both streams, since many simulators print their errors among their output.
    member this.LastWords: string =
        let printed = output.GetBuffer()[max 0 (int output.Length - keptBytes) .. int output.Length - 1]

        (textOf printed + "\n" + this.ErrorText).Trim()

    /// The standard output of a program that ended by itself with status zero.
    member this.Conclude(exitStatus: int option) : Result<string, FailureCause> =
        match exitStatus with
        | _ when this.IsFlooded -> Error(FailureCause.Other $"the program printed more than {limit >>> 20} MiB")
        | None -> Error(FailureCause.Other "the program was ended before it had finished")
        | Some 0 when outputMebibytes.IsSome && output.Length = 0L && this.ErrorText <> "" ->
            Error(FailureCause.Other $"the program printed no values, but on standard error: {this.ErrorText}")
        | Some 0 -> Ok(TextFile.decode (output.ToArray()))
        | Some status -> Error(FailureCause.Crashed(status, this.LastWords))
