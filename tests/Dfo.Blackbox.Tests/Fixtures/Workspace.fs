namespace Dfo.Tests

open System
open System.IO
open System.Threading
open Expecto

/// The programs that project references have copied beside the running tests.
module internal Built =

    let assembly name =
        Path.Combine(AppContext.BaseDirectory, name + ".dll")

    let testProgram = assembly "Dfo.TestProgram"

    /// The line of a parameter file that runs the test program.
    let blackbox arguments =
        $"BB_EXE $dotnet \"{testProgram}\" {arguments}"

/// A folder for one test, with a space and an accent in its name.
type internal Workspace() =
    let folder = Directory.CreateTempSubdirectory("dfo tést ").FullName
    let temporary = Directory.CreateDirectory(Path.Combine(folder, "tmp")).FullName

    let eventually what (holds: unit -> bool) =
        Expect.isTrue (SpinWait.SpinUntil(Func<bool> holds, TimeSpan.FromMinutes 1.0)) what

    member _.Folder = folder
    member _.Temporary = temporary
    member _.Path(name: string) = Path.Combine(folder, name)

    member this.Write(name, lines: string list) =
        File.WriteAllLines(this.Path name, lines)
        this.Path name

    member this.Script(name, lines) =
        let path = this.Write(name, lines)

        if not (OperatingSystem.IsWindows()) then
            File.SetUnixFileMode(path, UnixFileMode.UserRead ||| UnixFileMode.UserExecute)

        path

    member this.Read(name) =
        File.ReadAllLines(this.Path name) |> List.ofArray

    /// How often the test program has evaluated its bowl.
    member this.Calls =
        if Directory.Exists(this.Path "points") then Directory.GetFiles(this.Path "points").Length else 0

    member this.AwaitDescendant() =
        eventually "the program has started a process" (fun () -> File.Exists(this.Path "lingering"))

    member this.ExpectNothingLeft() =
        let isUnlocked () =
            try
                File.Open(this.Path "alive", FileMode.OpenOrCreate, FileAccess.Write, FileShare.None).Dispose()
                true
            with :? IOException ->
                false

        eventually "the program's descendant has ended" isUnlocked
        Expect.isEmpty (Directory.GetFiles temporary) "no point's file is left"

    interface IDisposable with
        member _.Dispose() = Directory.Delete(folder, true)
