namespace Dfo.Blackbox

open System
open System.IO
open System.Runtime.InteropServices
open Dfo

/// The files of a program, looked at before any run.
module internal Executable =

    /// Up to so many bytes from the start of a file, and its length. A pipe or a device has none, and is not opened.
    let private head (count: int) (path: string) : byte[] * int64 =
        try
            let length = FileInfo(Link.target path).Length
            let bytes = Array.zeroCreate (int (min (int64 count) length))

            if length > 0L then
                use file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite)
                file.ReadExactly(Span bytes)

            bytes, length
        with
        | :? IOException
        | :? UnauthorizedAccessException -> [||], 0L

    let private isExecutable (path: string) : bool =
        let anyone = UnixFileMode.UserExecute ||| UnixFileMode.GroupExecute ||| UnixFileMode.OtherExecute
        OperatingSystem.IsWindows() || int (File.GetUnixFileMode path &&& anyone) <> 0

    /// The system's own message for these faults is that the script does not exist.
    let private scriptFault (folder: string) (path: string) : string option =
        match Text.Encoding.UTF8.GetString(fst (head 256 path)).Split('\n')[0] with
        | line when line.StartsWith("\uFEFF#!", StringComparison.Ordinal) ->
            Some "begins with a byte-order mark; save it without"
        | line when not (line.StartsWith("#!", StringComparison.Ordinal)) -> None
        | line when line.EndsWith '\r' -> Some "has Windows line ends; save it with Unix ones"
        | line ->
            Array.tryHead (TextFile.words (line.Substring 2))
            |> Option.filter (fun interpreter -> not (File.Exists(Path.Combine(folder, interpreter))))
            |> Option.map (fun interpreter -> $"needs {quote interpreter}, which is not there")

    /// Windows runs a batch file through its shell, whatever the caller does, and knows no other script.
    let private windowsFault (program: ExternalProgram) (path: string) : string option =
        if List.contains (Path.GetExtension(path).ToUpperInvariant()) [ ".BAT"; ".CMD" ] then
            path :: program.TemporaryFolder :: program.Arguments
            |> List.tryFind (fun word -> word.IndexOfAny("&|<>^%!\"".ToCharArray()) >= 0)
            |> Option.map (fun word -> $"is a batch file, and the shell would interpret {quote word}")
        else
            // The alias of a Store app, as for Python, has no bytes to read.
            match fst (head 2 path) with
            | [||]
            | [| 'M'B; 'Z'B |] -> None
            | _ -> Some "cannot run by itself on Windows; name its interpreter before it"

    /// The full path of the executable, or why it cannot run.
    let locate (program: ExternalProgram) : Result<string, string> =
        let name = program.Executable
        let isBare = Path.GetFileName name = name
        let searchPath = string<string>(Environment.GetEnvironmentVariable "PATH")
        let endings = if OperatingSystem.IsWindows() then [ ".exe"; ".com"; ".bat"; ".cmd"; "" ] else [ "" ]

        let found = [
            for folder in (if isBare then searchPath.Split Path.PathSeparator else [| "" |]) do
                for ending in endings do
                    let path = Path.Combine(program.Folder, folder, name + ending)

                    if File.Exists path then
                        Path.GetFullPath path
        ]

        match List.tryFind isExecutable found, found with
        | Some path, _ ->
            match
                (if OperatingSystem.IsWindows() then windowsFault program path else scriptFault program.Folder path)
            with
            | Some fault -> Error $"the program '{path}' {fault}"
            | None -> Ok path
        | None, path :: _ -> Error $"the program '{path}' is not executable (chmod +x makes it so)"
        | None, [] when isBare -> Error $"there is no program {quote name} on the PATH"
        | None, [] -> Error $"there is no program '{Path.Combine(program.Folder, name)}'"

    /// Of a larger file only this much and its length count, so that a mesh of gigabytes does not delay the start.
    [<Literal>]
    let private HashedBytes: int = 16_777_216

    /// Fowler, Noll and Vo's step, eight bytes at a time, with a turn that brings the high bits back down.
    let private mix (hash: uint64) (word: uint64) : uint64 =
        Numerics.BitOperations.RotateLeft((hash ^^^ word) * 0x100000001B3UL, 29)

    let private mixAll (hash: uint64) (bytes: byte[], length: int64) : uint64 =
        let mutable hash = mix hash (uint64 length)

        for word in MemoryMarshal.Cast<byte, uint64>(ReadOnlySpan bytes) do
            hash <- mix hash word

        Array.fold (fun hash byte -> mix hash (uint64 byte)) hash bytes[bytes.Length &&& ~~~7 ..]

    let hashText (hash: uint64) (text: string) : uint64 =
        mixAll hash (Text.Encoding.UTF8.GetBytes text, int64 text.Length)

    /// A hash of each word of the commands, or of the contents of the file that it names.
    let rec hash (program: ExternalProgram) : uint64 =
        let contents (word: string) =
            let path, text = Path.Combine(program.Folder, word), Text.Encoding.UTF8.GetBytes word
            if File.Exists path then head HashedBytes path else text, text.LongLength

        let rest = program.Next |> Option.fold (fun _ (_, next) -> hash next) 0xCBF29CE484222325UL

        Result.defaultValue program.Executable (locate program) :: program.Arguments
        |> List.fold (fun hash word -> mixAll hash (contents word)) rest

    /// Adds to a hash all of a file, or the names and contents of the files in a folder.
    let hashWhole (folder: string) (hash: uint64) (name: string) : uint64 =
        let path = Path.Combine(folder, name)

        let addFile (hash: uint64) (file: string) =
            use stream = new FileStream(file, FileMode.Open, FileAccess.Read, FileShare.ReadWrite)
            let digest = Security.Cryptography.SHA256.HashData stream

            mixAll
                hash
                (Array.append digest (Text.Encoding.UTF8.GetBytes(Path.GetRelativePath(path, file).Replace('\\', '/'))),
                 0L)

        let files =
            if Directory.Exists path then
                Directory.GetFiles(path, "*", SearchOption.AllDirectories)
            else
                [| path |]

        files |> Array.sortWith (fun a b -> String.CompareOrdinal(a, b)) |> Array.fold addFile hash
