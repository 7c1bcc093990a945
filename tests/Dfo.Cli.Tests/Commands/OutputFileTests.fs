module Dfo.Cli.Tests.OutputFileTests

open System
open System.IO
open Expecto
open Dfo.Tests

let private run = [ "run"; "--problem"; "binh-korn-a"; "--no-journal"; "--max-evaluations"; "10" ]

let private names (space: Workspace) =
    Directory.GetFiles space.Folder |> Array.map Path.GetFileName |> Array.sort |> List.ofArray

let private onUnix () =
    if OperatingSystem.IsWindows() then
        skiptest "no such files here"

let private whole (option: string, name: string, content: string) = [
    test $"{option} shows nothing under the file's name before the text is whole" {
        use space = new Workspace()
        let ending = Tool.Traced([ "-o"; space.Path "calls"; "-e"; "trace=%file" ], run @ [ option; space.Path name ])
        Expect.equal ending.Status 0 ending.Errors
        let calls = space.Read "calls" |> List.filter _.Contains($"{name}\"")
        Expect.exists calls _.Contains("rename") "it arrives in one step"
        Expect.isEmpty (calls |> List.filter _.Contains("O_CREAT")) "and in no other"
        Expect.equal (names space) [ "calls"; name ] "no draft stays"
    }

    test $"{option} keeps a link and the permissions, and a reader keeps the old text" {
        onUnix ()
        use space = new Workspace()
        let target, personal = space.Write("target", [ "old" ]), UnixFileMode.UserRead ||| UnixFileMode.UserWrite
        File.SetUnixFileMode(target, personal)
        File.CreateSymbolicLink(space.Path name, "target") |> ignore
        use reader = new StreamReader(File.Open(target, FileMode.Open, FileAccess.Read, FileShare.ReadWrite))
        let ending = Tool.Run(run @ [ option; space.Path name ])
        Expect.equal ending.Status 0 ending.Errors
        Expect.equal (reader.ReadToEnd().Trim()) "old" "what was open"
        Expect.stringContains (File.ReadAllText target) content "the new text"

        Expect.equal
            (FileInfo(space.Path name).LinkTarget, File.GetUnixFileMode target)
            ("target", personal)
            "as before"
    }

    test $"{option} writes into a file that cannot be replaced" {
        use space = new Workspace()
        let path = space.Write(name, [ "old" ])
        let busy = [ "-o"; "/dev/null"; "-e"; "trace=/^rename"; "-e"; "inject=/^rename:error=EBUSY" ]
        let ending = Tool.Traced(busy, run @ [ option; path ])
        Expect.equal ending.Status 0 ending.Errors
        Expect.stringContains (File.ReadAllText path) content "the new text"
        Expect.equal (names space) [ name ] "no draft stays"
    }
]

let private fullDisk =
    test "a page that does not fit leaves the old one" {
        onUnix ()
        use space = new Workspace()
        let page = space.Write("page.html", [ "old" ])
        let ending = using (new Tool(run @ [ "--report"; page ], "-f 8")) _.Finish()
        Expect.equal ending.Status 1 ending.Errors
        Expect.stringContains ending.Errors "page.html cannot be written" "which"
        Expect.equal (names space, space.Read "page.html") ([ "page.html" ], [ "old" ]) ending.Errors
    }

[<Tests>]
let tests =
    fullDisk :: List.collect whole [ "--report", "page.html", "</html>"; "--front", "front.csv", "f1" ]
    |> testList "the files that the tool writes"
