// Checks what the packages of a folder hold: dotnet fsi inspect.fsx FEED CHECKOUT portable|native

open System
open System.IO
open System.IO.Compression
open System.Reflection.PortableExecutable
open System.Text
open System.Xml.Linq

let feed, checkout = fsi.CommandLineArgs[1], Path.GetFullPath fsi.CommandLineArgs[2]

let hasNativeTool = fsi.CommandLineArgs[3] = "native"

let read (path: string) : Map<string, byte[]> =
    use archive = ZipFile.OpenRead path

    Map [
        for entry in archive.Entries do
            use bytes = new MemoryStream()
            using (entry.Open()) (fun stream -> stream.CopyTo bytes)
            entry.Name, bytes.ToArray()
    ]

let elements (name: string) (files: Map<string, byte[]>) : XElement list =
    let manifest = files |> Map.findKey (fun file _ -> file.EndsWith ".nuspec")
    let document = XDocument.Load(new MemoryStream(files[manifest]))
    document.Descendants(document.Root.Name.Namespace + name) |> List.ofSeq

let mentions (text: string) (bytes: byte[]) : bool =
    [ Encoding.UTF8; Encoding.Unicode ]
    |> List.exists (fun encoding -> ReadOnlySpan(bytes).IndexOf(ReadOnlySpan(encoding.GetBytes text)) >= 0)

let isPrecompiled (assembly: byte[]) : bool =
    use reader = new PEReader(new MemoryStream(assembly))
    reader.PEHeaders.CorHeader.ManagedNativeHeaderDirectory.Size > 0

let packages: Map<string, string> =
    Map [ for path in Directory.GetFiles(feed, "*.nupkg") -> (elements "id" (read path)).Head.Value, path ]

let faultsOf (id: string) (path: string) : string list = [
    let files, symbols = read path, read (Path.ChangeExtension(path, ".snupkg"))
    let dependencies = set [ for element in elements "dependency" files -> element.Attribute("id").Value ]

    for name in [ "README.md"; "LICENSE"; $"{id}.dll"; (if id = "Dfo.Cli" then "Dfo.xml" else $"{id}.xml") ] do
        if not (files.ContainsKey name) then
            $"{id} lacks {name}"

    if id <> "Dfo.Cli" && id <> "Dfo.Interactive" then
        use archive = ZipFile.OpenRead path

        for framework in [ "net8.0"; "net10.0" ] do
            if isNull (archive.GetEntry $"lib/{framework}/{id}.dll") then
                $"{id} is not built for {framework}"

    if not (symbols.ContainsKey $"{id}.pdb") then
        $"{id} lacks symbols"

    if id = "Dfo" && dependencies <> set [ "FSharp.Core"; "MathNet.Numerics"; "System.Numerics.Tensors" ] then
        $"Dfo depends on %A{dependencies}"

    for element in elements "dependency" files do
        if
            packages.ContainsKey(element.Attribute("id").Value)
            && not (element.Attribute("version").Value.StartsWith '[')
        then
            $"{id} takes any later version in {element}"

    if elements "repository" files |> List.exists (fun element -> not (isNull (element.Attribute "url"))) then
        $"{id} names a repository"

    let isNative = hasNativeTool && id = "Dfo.Cli"

    if isNative && not (isPrecompiled files["Dfo.dll"]) then
        $"{id} is not compiled ahead of time"

    for KeyValue(name, bytes) in Seq.append files symbols do
        if mentions (Path.Join(checkout, "src")) bytes then
            $"{name} in {id} names the checkout's path"

        if name.EndsWith ".dll" && not isNative && isPrecompiled bytes then
            $"{name} in {id} is compiled for one platform"
]

let faults: string list = [
    let projects = Directory.GetDirectories(Path.Join(checkout, "src")) |> Array.map Path.GetFileName

    if set packages.Keys <> set projects then
        $"the packages are %A{List.ofSeq packages.Keys}, but src has %A{projects}"

    for KeyValue(id, path) in packages do
        yield! faultsOf id path
]

List.iter (eprintfn "%s") faults
exit (if faults.IsEmpty then 0 else 1)
