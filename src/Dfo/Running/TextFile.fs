namespace Dfo

open System
open System.IO
open System.Text

/// The one place where bytes become text, for every reader of users' files.
[<RequireQualifiedAccess>]
module internal TextFile =

    /// The encoding of bytes without a byte-order mark. Our texts begin with ASCII, so UTF-16 shows by a zero.
    /// Code pages differ only outside ASCII, where a wrong guess changes no number: a name is then not found.
    let private guess (bytes: byte[]) : Encoding =
        if bytes.Length >= 2 && bytes[1] = 0uy then Encoding.Unicode
        elif bytes.Length >= 2 && bytes[0] = 0uy then Encoding.BigEndianUnicode
        elif Unicode.Utf8.IsValid(ReadOnlySpan bytes) then Encoding.UTF8
        else CodePagesEncodingProvider.Instance.GetEncoding 1252

    /// Drops what editors leave unseen: the marks of joined files, zero-width spaces, and the end of a DOS file.
    let private decodeAny (bytes: byte[]) : string =
        use reader = new StreamReader(new MemoryStream(bytes), guess bytes, detectEncodingFromByteOrderMarks = true)
        reader.ReadToEnd().Replace("\uFEFF", "").Replace("\u200B", "").Replace("\u001A", "")

    /// UTF-8, UTF-16 or Windows-1252, with or without a byte-order mark.
    let decode (bytes: byte[]) : string =
        let span = ReadOnlySpan bytes

        if Ascii.IsValid span && MemoryExtensions.IndexOfAny(span, 0uy, 0x1Auy) < 0 then
            Encoding.ASCII.GetString bytes
        else
            decodeAny bytes

    /// Stops beyond the limit, because a pipe or a device does not tell its length.
    let private readUpTo (limit: int64) (path: string) : byte[] option =
        use file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite)
        let told = if file.CanSeek then file.Length else 0L
        use bytes = new MemoryStream(if told > limit then 0 else int told)
        let chunk = Array.zeroCreate<byte> 65536
        let mutable count = file.Read(Span chunk)

        while count > 0 && max told bytes.Length <= limit do
            bytes.Write(chunk, 0, count)
            count <- file.Read(Span chunk)

        if max told bytes.Length > limit then None
        elif bytes.Length = int64 bytes.Capacity then Some(bytes.GetBuffer())
        else Some(bytes.ToArray())

    /// A file of at most so many mebibytes, or why it cannot be read.
    let tryReadBytes (mebibytes: int) (path: string) : Result<byte[], string> =
        try
            match readUpTo (int64 mebibytes <<< 20) path with
            | Some bytes -> Ok bytes
            | None -> Error $"the file is larger than {mebibytes} MiB"
        with
        | _ when Directory.Exists path -> Error "this is a folder, not a file"
        | _ when not (File.Exists path) -> Error "there is no such file"
        | :? IOException
        | :? UnauthorizedAccessException as error -> Error $"cannot be read: {error.Message}"

    /// The text of such a file.
    let tryRead (mebibytes: int) (path: string) : Result<string, string> =
        tryReadBytes mebibytes path |> Result.map decode

    /// Room for ten thousand variables and many more outputs, at full precision.
    [<Literal>]
    let MaxLineLength: int = 1_000_000

    /// The lines of a text with their numbers from 1, whatever ends them. `fault` makes the exception for a line
    /// that is too long or is not text.
    let lines (fault: int -> string -> exn) (text: string) : (int * string) seq =
        seq {
            let mutable number, start = 1, 0

            while start < text.Length do
                let found = text.IndexOfAny([| '\n'; '\r'; '\000' |], start)
                let finish = if found < 0 then text.Length else found

                if found >= 0 && text[found] = '\000' then
                    raise (fault number "this is not a text file")

                if finish - start > MaxLineLength then
                    raise (fault number $"the line is longer than {MaxLineLength} characters")

                yield number, text.Substring(start, finish - start)
                number <- number + 1
                start <- finish + (if String.CompareOrdinal(text, finish, "\r\n", 0, 2) = 0 then 2 else 1)
        }

    /// The parts of a text between white space of any kind.
    let words (text: string) : string[] =
        text.Split(Array.empty<char>, StringSplitOptions.RemoveEmptyEntries)
