namespace Dfo.Blackbox

open System
open System.IO
open System.Threading
open System.Threading.Tasks
open Dfo

/// Runs a program once, in bounded memory, and leaves none of its processes behind.
module internal ChildProcess =

    /// Some forty thousand numbers at full precision.
    [<Literal>]
    let private MaxOutputBytes: int = 1_048_576

    /// Enough for a message and a short stack trace.
    [<Literal>]
    let private KeptErrorBytes: int = 1_000

    /// How long the pipes may stay open after the program has ended: its children may still be writing.
    let private linger: TimeSpan = TimeSpan.FromSeconds 1.0

    /// Hands on what a pipe gives until it closes or the token is cancelled.
    let private drain (pipe: Stream) (take: ArraySegment<byte> -> unit) (token: CancellationToken) : Task =
        backgroundTask {
            let chunk = Array.zeroCreate<byte> 4096
            let mutable count = 1

            try
                while count > 0 do
                    let! read = pipe.ReadAsync(Memory chunk, token)
                    take (ArraySegment(chunk, 0, read))
                    count <- read
            with :? OperationCanceledException ->
                ()
        }

    /// Waits for a task, however it ends.
    let private settle (work: Task) : Task = Task.WhenAny [ work ]

    /// A cut may split a letter, and the rest would not pass for UTF-8.
    let private errorText (tail: ResizeArray<byte>) : string =
        let continuesLetter byte = byte &&& 0xC0uy = 0x80uy
        (tail.ToArray() |> Array.skipWhile continuesLetter |> TextFile.decode).Trim()

    /// The standard output of a program that ends with status zero.
    let run (folder: string) (command: string list) (token: CancellationToken) : Task<Result<string, FailureCause>> =
        backgroundTask {
            use child = ProcessFamily.start folder command
            use outputPipe = child.StandardOutput.BaseStream
            use errorPipe = child.StandardError.BaseStream
            use abort = CancellationTokenSource.CreateLinkedTokenSource token
            let output, errors = ResizeArray<byte>(), ResizeArray<byte>()

            let takeOutput (bytes: ArraySegment<byte>) =
                output.AddRange bytes

                if output.Count > MaxOutputBytes then
                    abort.Cancel()

            let takeErrors (bytes: ArraySegment<byte>) =
                errors.AddRange bytes
                errors.RemoveRange(0, max 0 (errors.Count - KeptErrorBytes))

            child.StandardInput.Close()
            let closed = Task.WhenAll(drain outputPipe takeOutput abort.Token, drain errorPipe takeErrors abort.Token)
            do! settle (child.WaitForExitAsync abort.Token)
            do! settle (closed.WaitAsync linger)
            let cutShort = abort.IsCancellationRequested
            ProcessFamily.kill child
            abort.CancelAfter linger
            do! closed
            do! settle (child.WaitForExitAsync().WaitAsync linger)

            if output.Count > MaxOutputBytes then
                return Error(FailureCause.Other $"the program printed more than {MaxOutputBytes} bytes")
            elif cutShort then
                return Error(FailureCause.Other "the program was ended before it had finished")
            elif child.ExitCode <> 0 then
                return Error(FailureCause.Crashed(child.ExitCode, errorText errors))
            else
                return Ok(TextFile.decode (output.ToArray()))
        }
