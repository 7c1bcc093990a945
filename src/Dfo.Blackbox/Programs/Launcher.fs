namespace Dfo.Blackbox

open System
open System.Collections
open System.IO
open System.Threading
open System.Threading.Tasks
open Dfo

/// Starts programs in the best way that this system has, with the environment as it was when the launcher was made.
[<Sealed>]
type internal Launcher() =
    let run =
        if Posix.canSpawn () then
            LinuxProcess.run
        else
            PortableProcess.run (List.tryHead (ProcessFamily.sessionStarters ()))

    let variables = [|
        for entry in Seq.cast<DictionaryEntry>(Environment.GetEnvironmentVariables()) ->
            String.Concat(entry.Key, "=", entry.Value)
    |]

    /// The program's exit status; none if it had to be ended.
    member _.Run
        (command: string list, folder: string, input: string option, capture: Capture, token: CancellationToken)
        : Task<int option> =
        Watchdog.prepare ()
        run capture token { Command = command; Folder = folder; Variables = variables; Input = input }

    /// Where a file cannot be written or the program does not start, the point is not at fault: that raises
    /// `CannotEvaluateException`.
    static member BlamingMachine(call: unit -> Task<'T>) : Task<'T> =
        backgroundTask {
            try
                return! call ()
            with
            | :? IOException
            | :? UnauthorizedAccessException
            | :? ComponentModel.Win32Exception as error ->
                return raise (CannotEvaluateException $"the program cannot be called: {error.Message}")
        }
