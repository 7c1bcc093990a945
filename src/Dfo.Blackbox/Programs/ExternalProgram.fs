namespace Dfo.Blackbox

open System
open System.IO
open System.Threading
open System.Threading.Tasks
open Dfo

/// A program that is called as NOMAD calls it: the last argument names a file that holds the point,
/// and the values come on standard output. No shell takes part.
type ExternalProgram = {
    /// A path, from `Folder` unless it is absolute; or a bare name, to look for on the PATH.
    Executable: string
    /// What comes before the name of the point's file.
    Arguments: string list
    /// Where the program runs.
    Folder: string
    /// Where the points' files are written.
    TemporaryFolder: string
} with

    /// The command, for messages.
    override this.ToString() : string =
        this.Executable :: this.Arguments
        |> List.map (fun word -> if word.Contains ' ' then $"\"{word}\"" else word)
        |> String.concat " "

/// Makes simulations of external programs.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module ExternalProgram =

    /// A program that runs in the current folder, with its points in the system's temporary one.
    let create (executable: string) (arguments: string seq) : ExternalProgram = {
        Executable = executable
        Arguments = List.ofSeq arguments
        Folder = Directory.GetCurrentDirectory()
        TemporaryFolder = Path.GetTempPath()
    }

    let private isExecutable (path: string) : bool =
        let anyone = UnixFileMode.UserExecute ||| UnixFileMode.GroupExecute ||| UnixFileMode.OtherExecute
        OperatingSystem.IsWindows() || File.GetUnixFileMode path &&& anyone <> UnixFileMode.None

    /// The full path of the executable, or why it cannot run.
    let internal locate (program: ExternalProgram) : Result<string, string> =
        let name = program.Executable
        let isBare = Path.GetFileName name = name
        let searchPath = string<string>(Environment.GetEnvironmentVariable "PATH")

        let found = [
            for folder in (if isBare then searchPath.Split Path.PathSeparator else [| "" |]) do
                for ending in (if OperatingSystem.IsWindows() then [ ".exe"; "" ] else [ "" ]) do
                    let path = Path.Combine(program.Folder, folder, name + ending)

                    if File.Exists path then
                        Path.GetFullPath path
        ]

        match List.tryFind isExecutable found, found with
        | Some path, _ -> Ok path
        | None, path :: _ -> Error $"the program '{path}' is not executable (chmod +x makes it so)"
        | None, [] when isBare -> Error $"there is no program {quote name} on the PATH"
        | None, [] -> Error $"there is no program '{Path.Combine(program.Folder, name)}'"

    let private evaluate
        (columns: Column[])
        (program: ExternalProgram)
        (x: float[])
        (token: CancellationToken)
        : Task<Outcome> =
        backgroundTask {
            let pointFile = Path.GetFullPath(Path.Combine(program.TemporaryFolder, $"dfo-{Guid.NewGuid():N}.txt"))

            try
                File.WriteAllText(pointFile, String.Join(' ', Array.map Number.print x) + "\n")

                match!
                    ChildProcess.run program.Folder (program.Executable :: program.Arguments @ [ pointFile ]) token
                with
                | Ok output -> return Column.read columns output
                | Error cause -> return Outcome.Failed cause
            finally
                try
                    File.Delete pointFile
                with :? IOException ->
                    // A file that is still held open must not cost the evaluation its result.
                    ()
        }

    /// The simulation that runs the program, which prints one value for each column. It may be called from
    /// several threads. Raises `InvalidProblemException` unless the program can run and there is one objective.
    let simulation (columns: Column seq) (program: ExternalProgram) : Simulation =
        let columns = Array.ofSeq columns
        let objectives = columns |> Array.filter _.IsObjective |> Array.length

        match locate program with
        | Error cause -> raise (InvalidProblemException cause)
        | Ok _ when objectives <> 1 ->
            raise (InvalidProblemException $"one column must be the objective, not {objectives}")
        | Ok path ->
            Simulation.ofTask (Column.constraints columns) (evaluate columns { program with Executable = path })
