// Makes site/output: the manual and the API reference, as pages that need no network. Fails on a broken link.
// With --no-build it takes the Release build that is there.
open System
open System.Diagnostics
open System.IO
open System.Text.RegularExpressions
open Microsoft.FSharp.Reflection

let root = Path.GetDirectoryName __SOURCE_DIRECTORY__
let input = Directory.CreateTempSubdirectory("dfo-site").FullName
let output = Path.Combine(__SOURCE_DIRECTORY__, "output")

/// fsdocs writes every link from one address. This one is later replaced by each page's way back to the top.
let top = "/dfo-top/"

let dotnet (arguments: string list) : unit =
    use child =
        Process.Start(ProcessStartInfo("dotnet", arguments, WorkingDirectory = root, RedirectStandardOutput = true))

    let printed = child.StandardOutput.ReadToEnd()
    child.WaitForExit()

    if child.ExitCode <> 0 then
        failwith $"""dotnet {String.concat " " arguments} failed:{Environment.NewLine}{printed}"""

let filesIn (folder: string) (pattern: string) : string[] =
    Directory.GetFiles(folder, pattern, SearchOption.AllDirectories)
    |> Array.filter (fun path ->
        not (Regex.IsMatch(Path.GetRelativePath(folder, path), @"[/\\](bin|obj)[/\\]|\.work|\.journal")))

let copied (folder: string) (path: string) : string =
    let target = Path.Combine(folder, Path.GetRelativePath(root, path).Replace("README.md", "index.md"))
    Directory.CreateDirectory(Path.GetDirectoryName target) |> ignore
    target

let replace (pattern: string) (by: Match -> string) (text: string) : string = Regex.Replace(text, pattern, by)

/// The tests run the snippets, so fsdocs need not compile them.
let asPlainMarkdown (text: string) : string =
    text
    |> replace @"(?s)<!--.*?-->\n?" (fun _ -> "")
    |> replace @"(?ms)^```[^\n]*\n(.*?)^```" (fun code -> $"```text\n{code.Groups[1]}```")
    |> replace @"\]\(([^):#]*)\.md" (fun link -> $"""]({link.Groups[1].Value.Replace("README", "index")}.html""")

/// The anchor that a heading has where the Markdown itself is shown.
let anchorOf (heading: string) : string =
    Regex
        .Replace(
            Net.WebUtility.HtmlDecode(Regex.Replace(heading, "<.*?>", "")).Trim().ToLowerInvariant(),
            @"[^\w -]",
            ""
        )
        .Replace(' ', '-')

/// The pages of records and unions whose fields or cases are internal. fsdocs would list those all the same.
let opaquePages () : Set<string> =
    set [
        for library in [ "Dfo"; "Dfo.Blackbox"; "Dfo.Benchmarks"; "Dfo.Plots" ] do
            let path = Path.Combine(root, "src", "Dfo.Interactive", "bin", "Release", "net10.0", library + ".dll")

            for kind in Reflection.Assembly.LoadFrom(path).GetExportedTypes() do
                let isPlain (hidden: bool) =
                    FSharpType.IsRecord(kind, hidden) || FSharpType.IsUnion(kind, hidden)

                if isPlain true && not (isPlain false) then
                    Regex.Replace(kind.FullName.ToLowerInvariant(), "[.+`]", "-") + ".html"
    ]

let finish (opaque: Set<string>) (page: string) : unit =
    let isOpaque = opaque.Contains(Path.GetFileName page)
    let way = Path.GetRelativePath(Path.GetDirectoryName page, output).Replace('\\', '/') + "/"

    File.ReadAllText(page).Replace(top, way).Replace("<details>", "<details open>")
    |> replace @"(?s)<h3>\s*(Record fields|Union cases)\s*</h3>.*?(?=<h3>|</main>)" (fun found ->
        if isOpaque then "" else found.Value)
    |> replace @"(?s)<h([1-4])>(.*?)</h\1>" (fun found ->
        $"<h{found.Groups[1]} id=\"{anchorOf found.Groups[2].Value}\">{found.Groups[2]}</h{found.Groups[1]}>")
    |> replace @"`([^`<>\n]+)`" (fun found -> $"<code>{found.Groups[1]}</code>")
    |> fun text -> File.WriteAllText(page, text)

let brokenLinks (page: string) : string list = [
    for link in Regex.Matches(File.ReadAllText page, @"(?:href|src)=""([^"":#]*)(?:#([^""]*))?""") do
        let path, anchor = Uri.UnescapeDataString link.Groups[1].Value, link.Groups[2].Value
        let target = if path = "" then page else Path.Combine(Path.GetDirectoryName page, path)

        let hasAnchor () =
            Regex.IsMatch(File.ReadAllText target, $"(id|name)=\"{Regex.Escape anchor}\"")

        let isManual = not (page.Contains(Path.Combine(output, "reference")))

        if not (Path.Exists target) || (isManual && anchor <> "" && not (hasAnchor ())) then
            $"{Path.GetRelativePath(output, page)}: {link.Value}"
]

if not (Array.contains "--no-build" fsi.CommandLineArgs) then
    dotnet [ "tool"; "restore" ]
    dotnet [ "build"; "-c"; "Release"; "src/Dfo.Interactive" ]
    dotnet [ "build"; "-c"; "Release"; "-f"; "net10.0"; "src/Dfo.Cluster" ]

let pages, assets =
    [| "docs"; "notebooks" |]
    |> Array.collect (fun folder -> filesIn (Path.Combine(root, folder)) "*")
    |> Array.append [| Path.Combine(root, "README.md"); Path.Combine(root, "LICENSE") |]
    |> Array.partition _.EndsWith(".md")

for page in pages do
    File.WriteAllText(copied input page, asPlainMarkdown (File.ReadAllText page))

File.Copy(Path.Combine(__SOURCE_DIRECTORY__, "template.html"), Path.Combine(input, "_template.html"))

if Directory.Exists output then
    Directory.Delete(output, true)

dotnet [
    "fsdocs"
    "build"
    "--input"
    input
    "--output"
    output
    "--nodefaultcontent"
    "--clean"
    "--properties"
    "Configuration=Release"
    "TargetFramework=net10.0"
    "--parameters"
    "root"
    top
    "fsdocs-collection-name"
    "Dfo"
    "--projects"
    yield!
        filesIn (Path.Combine(root, "src")) "*proj"
        |> Array.filter (fun path -> not (path.Contains "Dfo.Cli"))
]

Directory.Delete(input, true)
Array.iter (finish (opaquePages ())) (filesIn output "*.html")
[ "*.md"; "*.txt"; "*.json" ] |> Seq.collect (filesIn output) |> Seq.iter File.Delete
File.Copy(Path.Combine(__SOURCE_DIRECTORY__, "style.css"), Path.Combine(output, "style.css"))

for asset in assets do
    File.Copy(asset, copied output asset)

match filesIn output "*.html" |> Seq.collect brokenLinks |> List.ofSeq with
| [] when File.Exists(Path.Combine(output, "reference", "dfo-solve.html")) ->
    printfn $"""site: {Path.Combine(output, "index.html")}"""
| [] -> failwith "the API reference is missing"
| broken -> failwith (String.concat Environment.NewLine ("broken links:" :: broken))
