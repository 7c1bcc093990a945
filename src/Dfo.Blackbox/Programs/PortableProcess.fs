namespace Dfo.Blackbox

open System
open System.Diagnostics
open System.IO
open System.Threading
open System.Threading.Tasks

/// Runs a program by .NET's own means, on any system.
module internal PortableProcess =

    /// On Windows the program gets a hidden console of its own, so that Ctrl+C reaches Dfo alone.
    let private start (folder: string) (command: string list) : Process =
        ProcessStartInfo(
            command.Head,
            command.Tail,
            WorkingDirectory = folder,
            CreateNoWindow = true,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true
        )
        |> Process.Start

    /// Writes a file to a program, which may end without reading it all.
    let private feed (input: string option) (pipe: StreamWriter) : Task =
        backgroundTask {
            try
                use closed = pipe

                for path in Option.toList input do
                    use file = File.OpenRead path
                    do! file.CopyToAsync closed.BaseStream
            with :? IOException ->
                ()
        }

    /// Hands on what a pipe gives until it closes or the token is cancelled.
    let private drain (pipe: Stream) (take: byte[] * int -> unit) (token: CancellationToken) : Task =
        let chunk = Array.zeroCreate<byte> 4096

        let pump (read: unit -> ValueTask<int>) : Task =
            task {
                let mutable count = 1

                try
                    while count > 0 do
                        let! received = (read ()).ConfigureAwait false
                        token.ThrowIfCancellationRequested()
                        take (chunk, received)
                        count <- received
                with :? OperationCanceledException ->
                    ()
            }

        // On Windows even an asynchronous read of such a pipe blocks a thread, and many jobs would starve the pool.
        if OperatingSystem.IsWindows() then
            let blocking () =
                pump (fun () -> ValueTask<int>(pipe.Read(chunk, 0, chunk.Length)))

            Task.Factory.StartNew(blocking, token, TaskCreationOptions.LongRunning, TaskScheduler.Default).Unwrap()
        else
            pump (fun () -> pipe.ReadAsync(Memory chunk, token))

    /// Waits for a task, however it ends.
    let private settle (work: Task) : Task = Task.WhenAny [ work ]

    /// The exit status; none if the program had to be ended. The starter is a session starter, if there is one.
    let run
        (starter: string list option)
        (capture: Capture)
        (token: CancellationToken)
        (launch: Launch)
        : Task<int option> =
        backgroundTask {
            let linger = TimeSpan.FromMilliseconds(float Capture.LingerMilliseconds)
            use child = start launch.Folder (defaultArg starter [] @ launch.Command)
            Watchdog.toggle child.Id
            use job = if OperatingSystem.IsWindows() then WindowsJob.enclose child else null
            use outputPipe = child.StandardOutput.BaseStream
            use errorPipe = child.StandardError.BaseStream
            use abort = CancellationTokenSource.CreateLinkedTokenSource token

            let takeOutput (bytes, count) =
                capture.TakeOutput(bytes, count)

                if capture.IsFlooded then
                    abort.Cancel()

            feed launch.Input child.StandardInput |> ignore

            let closed =
                Task.WhenAll(drain outputPipe takeOutput abort.Token, drain errorPipe capture.TakeError abort.Token)

            do! settle (child.WaitForExitAsync abort.Token)
            do! settle (closed.WaitAsync linger)
            let cutShort = abort.IsCancellationRequested

            if not child.HasExited then
                ProcessFamily.killTree child.Id

            if not (isNull job) then
                job.Dispose()
            elif starter.IsSome then
                ProcessFamily.killSession child.Id

            Watchdog.toggle child.Id
            abort.CancelAfter linger
            do! settle (closed.WaitAsync(2.0 * linger))
            do! settle (child.WaitForExitAsync().WaitAsync linger)
            return if cutShort then None else Some child.ExitCode
        }
