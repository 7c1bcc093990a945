namespace Dfo.Blackbox

/// Where a program puts its values.
[<RequireQualifiedAccess>]
type Reply =
    /// It prints them on its standard output.
    | StandardOutput
    /// A file named as the point's, with `.output` after or in place of `.input`. It may then print anything.
    | File

/// A program that is called as NOMAD calls it: the last argument names a file that holds the point.
/// No shell takes part. Copy `ExternalProgram.create` with `with`.
type ExternalProgram = {
    /// A path, from `Folder` unless it is absolute; or a bare name, to look for on the PATH.
    Executable: string
    /// What comes before the name of the point's file.
    Arguments: string list
    /// Where the program runs.
    Folder: string
    /// Where the points' files are written.
    TemporaryFolder: string
    /// Whether its values are read from its standard output or from a file.
    Reply: Reply
    /// The most points in one file, one a line.
    BlockSize: int
    /// A number to write before each point.
    Seed: int option
    /// Whether each point comes after a number that no other point of this simulation has.
    IsTagged: bool
    /// How many of the columns this program prints, and the program for the rest. That is not started for a point
    /// that already breaks an unrelaxable constraint.
    Next: (int * ExternalProgram) option
} with

    /// The command, for messages.
    override this.ToString() : string =
        let own =
            this.Executable :: this.Arguments
            |> List.map (fun word -> if word.Contains ' ' then $"\"{word}\"" else word)
            |> String.concat " "

        this.Next |> Option.fold (fun own (_, next) -> $"{own}, then {next}") own
