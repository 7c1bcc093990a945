namespace Dfo

open System
open System.IO
open System.Text

/// The one place where bytes become text, for every reader of users' files.
[<RequireQualifiedAccess>]
module TextFile =

    /// The encoding of bytes without a byte-order mark. Our texts begin with ASCII, so UTF-16 shows by a zero.
    /// Code pages differ only outside ASCII, where a wrong guess changes no number: a name is then not found.
    let private guess (bytes: byte[]) : Encoding =
        if bytes.Length >= 2 && bytes[1] = 0uy then Encoding.Unicode
        elif bytes.Length >= 2 && bytes[0] = 0uy then Encoding.BigEndianUnicode
        elif Unicode.Utf8.IsValid(ReadOnlySpan bytes) then Encoding.UTF8
        else CodePagesEncodingProvider.Instance.GetEncoding 1252

    /// What editors leave unseen: the marks of joined files, zero-width spaces, and the end of a DOS file.
    let private invisible: string list = [ "\uFEFF"; "\u200B"; "\u001A" ]

    /// UTF-8, UTF-16 or Windows-1252, with or without a byte-order mark.
    let decode (bytes: byte[]) : string =
        use reader = new StreamReader(new MemoryStream(bytes), guess bytes, detectEncodingFromByteOrderMarks = true)
        invisible |> List.fold (fun (text: string) mark -> text.Replace(mark, "")) (reader.ReadToEnd())

    /// Stops beyond the limit, because a pipe or a device does not tell its length.
    let private readUpTo (limit: int64) (path: string) : byte[] option =
        use file = File.OpenRead path
        use bytes = new MemoryStream()
        let chunk = Array.zeroCreate<byte> 65536
        let mutable count = file.Read(Span chunk)

        while count > 0 && bytes.Length <= limit do
            bytes.Write(chunk, 0, count)
            count <- file.Read(Span chunk)

        if bytes.Length > limit then None else Some(bytes.ToArray())

    /// The text of a file of at most so many mebibytes, or why it cannot be read.
    let tryRead (mebibytes: int) (path: string) : Result<string, string> =
        try
            match readUpTo (int64 mebibytes <<< 20) path with
            | Some bytes -> Ok(decode bytes)
            | None -> Error $"the file is larger than {mebibytes} MiB"
        with
        | _ when Directory.Exists path -> Error "this is a folder, not a file"
        | _ when not (File.Exists path) -> Error "there is no such file"
        | :? IOException
        | :? UnauthorizedAccessException as error -> Error $"cannot be read: {error.Message}"
