/// Keeps a journal to one run. The lock is a file of its own, so that others can still read the journal. Where the
/// file system has locks, the system releases it however the process ends. Elsewhere the file names its holder.
module internal Dfo.Journaling.Lock

open System
open System.Diagnostics
open System.IO
open System.Text
open System.Threading
open Dfo

/// Longer than a process takes to write its name in the file, and than a clock is ever set back by.
let private slack: TimeSpan = TimeSpan.FromSeconds 30.0

/// How long two runs that take over the same file have to find each other out.
let private settling: TimeSpan = TimeSpan.FromSeconds 0.1

let private openAlone (mode: FileMode) (options: FileOptions) (name: string) : FileStream =
    new FileStream(name, mode, FileAccess.ReadWrite, FileShare.None, 0, options)

/// For a file that this process has open. .NET goes on without a lock where it gets none, and does not say so.
let private isLocked (name: string) : bool =
    try
        (openAlone FileMode.Open FileOptions.None name).Dispose()
        false
    with :? IOException ->
        true

let private holderOf (file: FileStream) : string =
    let bytes = Array.zeroCreate<byte> 1024
    Encoding.UTF8.GetString(bytes, 0, RandomAccess.Read(file.SafeFileHandle, Span bytes, 0L))

/// A process that began later has only got the same id.
let private hasRunSince (id: int) (time: DateTimeOffset) : bool =
    try
        use holder = Process.GetProcessById id
        DateTimeOffset holder.StartTime <= time + slack
    with
    | :? ArgumentException
    | :? InvalidOperationException -> false
    | :? ComponentModel.Win32Exception -> true

/// Who may still hold a file that was there, in the words of a message. Nobody holds a lock on it.
let private rival (name: string) : string option =
    use file = openAlone FileMode.Open FileOptions.None name

    match (holderOf file).Split(' ', 3) with
    | [| id; time; machine |] when fst (Int32.TryParse id) && fst (UInt32.TryParse time) ->
        let isHere = machine = Environment.MachineName

        if isHere && not (hasRunSince (int id) (DateTimeOffset.FromUnixTimeSeconds(int64 time))) then
            None
        else
            Some $"process {id} on {machine}"
    | _ when isLocked name || DateTime.UtcNow - File.GetLastWriteTimeUtc name > slack -> None
    | _ -> Some "a process that is starting"

/// Raises `JournalException` if another run has the journal.
let take (path: string) : IDisposable =
    let name = Link.target path + ".lock"

    let inUse (more: string) =
        raise (JournalException(path, $"the journal is in use by another run{more}"))

    let existed = File.Exists name

    let file =
        try
            match if existed then rival name else None with
            | Some holder -> inUse $", {holder}; if that has ended, delete {name}"
            | None -> openAlone (if existed then FileMode.Create else FileMode.CreateNew) FileOptions.DeleteOnClose name
        with :? IOException when existed || File.Exists name ->
            inUse ""

    if not (isLocked name) then
        let own = $"{Environment.ProcessId} {DateTimeOffset.UtcNow.ToUnixTimeSeconds()} {Environment.MachineName}"
        file.Write(ReadOnlySpan(Encoding.UTF8.GetBytes own))
        Disk.flush file
        Thread.Sleep(if existed then settling else TimeSpan.Zero)

        if not ((holderOf file).StartsWith(own, StringComparison.Ordinal)) then
            // Closing the file would delete it, and it is the other run's.
            file.SafeFileHandle.SetHandleAsInvalid()
            inUse ""

    file
