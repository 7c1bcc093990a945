namespace Dfo.Journaling

open System
open System.IO
open System.Text
open Dfo

/// What was read from a journal's file.
[<NoEquality; NoComparison>]
type internal Scan = {
    /// The sound lines, with their numbers.
    Entries: (int * Entry) list
    /// The number of each other line, and what is wrong with it. A torn last line is not among them.
    Damage: (int * string) list
    /// The bytes before a torn last line.
    SoundLength: int64
}

/// Reads a journal's file, which another process may be writing.
module internal Scan =

    let private firstLine: Lazy<string> = lazy (Encoding.UTF8.GetString(Line.write [ Entry.Format 1 ]))

    /// The first bytes, by which a wrong file is known at once however large it is.
    let private head (stream: FileStream) : string =
        let bytes = Array.zeroCreate<byte>(int (min 65536L stream.Length))
        let count = stream.ReadAtLeast(Span bytes, bytes.Length, false)
        stream.Position <- 0L
        Encoding.Latin1.GetString(bytes, 0, count)

    /// Whether a line near the start has a checksum, in any encoding.
    let looksLikeJournal (stream: FileStream) : bool =
        stream.CanSeek && (head stream).Replace("\000", "").Contains Line.SealMark

    let private requireJournal (path: string) (stream: FileStream) : unit =
        let reject cause = raise (JournalException(path, cause))

        if not stream.CanSeek then
            reject "a journal must be an ordinary file"

        match head stream with
        | text when text.Contains Line.SealMark || firstLine.Value.StartsWith(text, StringComparison.Ordinal) -> ()
        | _ when looksLikeJournal stream -> reject "the journal was saved as UTF-16 or UTF-32; save it as UTF-8 again"
        | _ -> reject "this is not a journal of Dfo"

    /// Without what an editor may have added.
    let private trim (line: ReadOnlyMemory<byte>) : ReadOnlyMemory<byte> =
        let mark = if line.Span.StartsWith Encoding.UTF8.Preamble then Encoding.UTF8.Preamble.Length else 0
        line.Slice(mark).Trim(ReadOnlySpan " \t\r\n"B)

    /// The parts of a line that each begin an entry. There are several where a line feed was lost or replaced.
    let private pieces (line: ReadOnlyMemory<byte>) : ReadOnlyMemory<byte> list =
        let rec split (rest: ReadOnlyMemory<byte>) (later: ReadOnlyMemory<byte> list) =
            match rest.Span.LastIndexOf(ReadOnlySpan "{\"kind\":\""B) with
            | start when start > 0 -> split (rest.Slice(0, start)) (rest.Slice start :: later)
            | _ -> rest :: later

        split line []

    let private nextLine (reader: LineReader) : ReadOnlyMemory<byte> =
        try
            reader.Read()
        with :? InvalidDataException ->
            ReadOnlyMemory "far too long\n"B

    let read (path: string) (stream: FileStream) : Scan =
        requireJournal path stream
        let reader, length = LineReader stream, stream.Length
        let entries, damage = ResizeArray(), ResizeArray()

        // Gives the sound length. What is appended meanwhile is left for the next reader.
        let rec readFrom (number: int) : int64 =
            let line = if reader.Position < length then nextLine reader else ReadOnlyMemory.Empty
            let parts = pieces line
            let isLast = line.IsEmpty || line.Span[line.Length - 1] <> '\n'B
            let isTorn = isLast && (Line.read (trim (List.last parts))).IsError

            for part in List.truncate (if isTorn then parts.Length - 1 else parts.Length) parts do
                match Line.read (trim part) with
                | Ok(Entry.Format version) when version > Line.NewestFormat ->
                    raise (JournalException(path, $"the journal has format {version}, which needs a newer Dfo"))
                | Ok entry -> entries.Add(number, entry)
                | Error _ when (trim part).IsEmpty -> ()
                | Error cause -> damage.Add(number, cause)

            if isTorn then reader.Position - int64 (List.last parts).Length
            elif isLast then reader.Position
            else readFrom (number + 1)

        let soundLength = readFrom 1
        { Entries = List.ofSeq entries; Damage = List.ofSeq damage; SoundLength = soundLength }

    /// The latest format that the file names.
    let format (scan: Scan) : int =
        let later (latest: int) (_, entry: Entry) =
            match entry with
            | Entry.Format version -> max latest version
            | _ -> latest

        List.fold later 1 scan.Entries

    /// Turns the system's refusal to open a file into one that names the journal.
    let opening (path: string) (openFile: unit -> 'T) : 'T =
        if String.IsNullOrWhiteSpace path then
            raise (JournalException("journal", "the name of its file is empty"))

        try
            openFile ()
        with
        | _ when Directory.Exists path -> raise (JournalException(path, "this is a folder, not a file"))
        | :? FileNotFoundException -> raise (JournalException(path, "there is no such file"))
        | :? DirectoryNotFoundException -> raise (JournalException(path, "its folder does not exist"))
        | :? IOException
        | :? UnauthorizedAccessException as error ->
            raise (JournalException(path, $"cannot be opened: {error.Message}"))
