namespace Dfo.Blackbox

open System
open System.ComponentModel
open System.Diagnostics
open System.IO
open System.Runtime.InteropServices

/// A process together with all that it starts.
module internal ProcessFamily =

    [<DllImport("libc", EntryPoint = "kill")>]
    extern int private sendSignal(int target, int signal)

    [<Literal>]
    let private SigKill: int = 9

    /// A process whose parent has ended is in no tree that .NET can walk, but it stays in its group.
    /// .NET cannot start a group, so where the system has `setsid`, that does and then becomes the program.
    let private groupStarter: string option =
        if OperatingSystem.IsLinux() then
            List.tryFind File.Exists [ "/usr/bin/setsid"; "/bin/setsid" ]
        else
            None

    /// Starts a program, without a shell and with pipes for its three streams.
    let start (folder: string) (command: string list) : Process =
        let words = Option.toList groupStarter @ command

        ProcessStartInfo(
            words.Head,
            words.Tail,
            WorkingDirectory = folder,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true
        )
        |> Process.Start

    /// Ends whatever still runs.
    let kill (head: Process) : unit =
        try
            if not head.HasExited then
                head.Kill(entireProcessTree = true)
        with
        // Some member has just ended, or is another user's; the others are ended all the same.
        | :? AggregateException
        | :? Win32Exception -> ()

        if groupStarter.IsSome then
            sendSignal (-head.Id, SigKill) |> ignore
