namespace Dfo.Blackbox

open System
open System.IO
open System.Text

/// The one place where bytes become text.
module internal TextFile =

    [<Literal>]
    let private MaxMebibytes: int = 16

    /// The encoding of bytes without a byte-order mark. Our texts begin with ASCII, so UTF-16 shows by a zero.
    /// Code pages differ only outside ASCII, where a wrong guess changes no number: a path is then not found.
    let private guess (bytes: byte[]) : Encoding =
        if bytes.Length >= 2 && bytes[1] = 0uy then Encoding.Unicode
        elif bytes.Length >= 2 && bytes[0] = 0uy then Encoding.BigEndianUnicode
        elif Unicode.Utf8.IsValid(ReadOnlySpan bytes) then Encoding.UTF8
        else CodePagesEncodingProvider.Instance.GetEncoding 1252

    /// What editors leave unseen: the marks of joined files, zero-width spaces, and the end of a DOS file.
    let private invisible: string list = [ "\uFEFF"; "\u200B"; "\u001A" ]

    let decode (bytes: byte[]) : string =
        use reader = new StreamReader(new MemoryStream(bytes), guess bytes, detectEncodingFromByteOrderMarks = true)
        invisible |> List.fold (fun (text: string) mark -> text.Replace(mark, "")) (reader.ReadToEnd())

    /// Reads up to the limit, because a pipe or a device does not tell its length.
    let private readBytes (path: string) : byte[] =
        use file = File.OpenRead path
        use bytes = new MemoryStream()
        let chunk = Array.zeroCreate<byte> 65536
        let mutable count = file.Read(Span chunk)

        while count > 0 do
            bytes.Write(chunk, 0, count)

            if bytes.Length > int64 (MaxMebibytes <<< 20) then
                Place.ofFile path |> Place.refuse $"the file is larger than {MaxMebibytes} MiB"

            count <- file.Read(Span chunk)

        bytes.ToArray()

    let private readText (path: string) : string =
        let place = Place.ofFile path

        try
            decode (readBytes path)
        with
        | :? InputException -> reraise ()
        | _ when Directory.Exists path -> place |> Place.refuse "this is a folder, not a file"
        | _ when not (File.Exists path) -> place |> Place.refuse "there is no such file"
        | :? IOException
        | :? UnauthorizedAccessException as error -> place |> Place.refuse $"cannot be read: {error.Message}"

    /// The lines that are not blank, each with its place.
    let lines (path: string) : (Place * string) list =
        let text = readText path

        if text.Contains '\000' then
            Place.ofFile path |> Place.refuse "this is not a text file"

        [
            for index, line in text.Split([| "\r\n"; "\n"; "\r" |], StringSplitOptions.None) |> Seq.indexed do
                if not (String.IsNullOrWhiteSpace line) then
                    { File = path; Line = Some(index + 1) }, line
        ]

    /// The parts of a text between white space of any kind.
    let words (text: string) : string[] =
        text.Split(Array.empty<char>, StringSplitOptions.RemoveEmptyEntries)
