namespace Dfo.Blackbox

open System
open System.ComponentModel
open System.Runtime.InteropServices

/// C's `struct pollfd`. A negative descriptor is passed over.
[<Struct; StructLayout(LayoutKind.Sequential)>]
type internal Watched = { Descriptor: int; Events: int16; Happened: int16 }

/// The calls of Linux's C library that start and watch a process. .NET's `Process` cannot start a session, and
/// costs more than a quick program does. `getsid` and the kills serve on any Unix.
module internal Posix =

    [<DllImport("libc", EntryPoint = "posix_spawn_file_actions_init")>]
    extern int private beginActions(byte[] actions)

    [<DllImport("libc", EntryPoint = "posix_spawn_file_actions_destroy")>]
    extern int private endActions(byte[] actions)

    [<DllImport("libc", EntryPoint = "posix_spawn_file_actions_adddup2")>]
    extern int private addDuplicate(byte[] actions, int descriptor, int target)

    [<DllImport("libc", EntryPoint = "posix_spawn_file_actions_addopen")>]
    extern int private addOpen(byte[] actions, int target, string path, int flags, int mode)

    [<DllImport("libc", EntryPoint = "posix_spawn_file_actions_addchdir_np")>]
    extern int private addFolder(byte[] actions, string folder)

    [<DllImport("libc", EntryPoint = "posix_spawnattr_init")>]
    extern int private beginAttributes(byte[] attributes)

    [<DllImport("libc", EntryPoint = "posix_spawnattr_setflags")>]
    extern int private setFlags(byte[] attributes, int16 flags)

    [<DllImport("libc", EntryPoint = "posix_spawnattr_setsigdefault")>]
    extern int private setDefaultSignals(byte[] attributes, unativeint[] signals)

    [<DllImport("libc", EntryPoint = "posix_spawn")>]
    extern int private spawnProcess(
        int& id,
        string path,
        byte[] actions,
        byte[] attributes,
        string[] words,
        string[] variables
    )

    [<DllImport("libc", SetLastError = true)>]
    extern int private pipe2([<Out>] int[] ends, int flags)

    [<DllImport("libc")>]
    extern nativeint private syscall(nativeint number, nativeint first, nativeint second)

    [<DllImport("libc")>]
    extern int poll([<In; Out>] Watched[] watched, nativeint count, int milliseconds)

    [<DllImport("libc")>]
    extern nativeint read(int descriptor, [<Out>] byte[] buffer, nativeint count)

    [<DllImport("libc")>]
    extern int close(int descriptor)

    [<DllImport("libc")>]
    extern int private waitpid(int id, int& status, int options)

    [<DllImport("libc")>]
    extern int private kill(int target, int signal)

    [<DllImport("libc")>]
    extern int getsid(int id)

    [<Literal>]
    let private CloseOnExec: int = 0x80000

    /// POSIX_SPAWN_SETSID and POSIX_SPAWN_SETSIGDEF.
    [<Literal>]
    let private OwnSessionAndSignals: int16 = 0x84s

    [<Literal>]
    let private SigKill: int = 9

    [<Literal>]
    let private SigPipe: int = 13

    /// ENOEXEC: a script without a `#!` line.
    [<Literal>]
    let private UnknownFormat: int = 8

    /// The number of pidfd_open, which older C libraries have no function for.
    [<Literal>]
    let private OpenProcess: int = 434

    /// More than any C library needs for its spawn attributes or actions.
    [<Literal>]
    let private OpaqueBytes: int = 512

    /// As process 1, as in a container, .NET collects every child that ends, and its status would be lost.
    let canSpawn () : bool =
        OperatingSystem.IsLinux()
        && Environment.ProcessId <> 1
        && fst (
            NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "posix_spawn_file_actions_addchdir_np")
        )

    /// The end to read and the end to write.
    let pipe () : int * int =
        let ends = Array.zeroCreate 2
        if pipe2 (ends, CloseOnExec) = 0 then ends[0], ends[1] else raise (Win32Exception())

    /// .NET ignores SIGPIPE, and a program would inherit that.
    let private attributes () : byte[] =
        let attributes, signals = Array.zeroCreate OpaqueBytes, Array.zeroCreate 32
        signals[0] <- 1un <<< (SigPipe - 1)
        beginAttributes attributes |> ignore
        setDefaultSignals (attributes, signals) |> ignore
        setFlags (attributes, OwnSessionAndSignals) |> ignore
        attributes

    /// Starts a program in a session of its own, with nothing to read, and gives its id.
    let spawn (output: int) (error: int) (launch: Launch) : int =
        let actions = Array.zeroCreate OpaqueBytes
        let variables = Array.append launch.Variables [| null |]

        let rec start (command: string list) =
            let mutable id = 0

            match
                spawnProcess (&id, command.Head, actions, attributes (), Array.ofList (command @ [ null ]), variables)
            with
            | 0 -> id
            | UnknownFormat when command.Head <> "/bin/sh" -> start ("/bin/sh" :: command)
            | code -> raise (Win32Exception(code, $"'{command.Head}' did not start: {Win32Exception(code).Message}"))

        beginActions actions |> ignore

        try
            addDuplicate (actions, output, 1) |> ignore
            addDuplicate (actions, error, 2) |> ignore
            addOpen (actions, 0, defaultArg launch.Input "/dev/null", 0, 0) |> ignore
            addFolder (actions, launch.Folder) |> ignore
            start launch.Command
        finally
            endActions actions |> ignore

    /// A descriptor that becomes readable when a process ends; negative before Linux 5.3.
    let endOf (id: int) : int =
        int (syscall (nativeint OpenProcess, nativeint id, 0n))

    /// The status of a child that has ended, with a signal as 128 plus its number. Where Dfo was started with
    /// SIGCHLD ignored the system keeps no status, and the output alone decides.
    let tryCollect (id: int) : int option =
        let mutable status = 0

        match waitpid (id, &status, 1) with
        | 0 -> None
        | _ when status &&& 0x7F = 0 -> Some(status >>> 8 &&& 0xFF)
        | _ -> Some(128 + (status &&& 0x7F))

    let killProcess (id: int) : unit = kill (id, SigKill) |> ignore

    let killGroup (leader: int) : unit = killProcess -leader
