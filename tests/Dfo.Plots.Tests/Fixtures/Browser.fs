/// Headless Chromium, from the CHROMIUM variable or the PATH.
module Dfo.Plots.Tests.Browser

open System
open System.Diagnostics
open System.IO
open System.Text.RegularExpressions
open Expecto

let private executable =
    [
        Environment.GetEnvironmentVariable "CHROMIUM"
        for folder in string(Environment.GetEnvironmentVariable "PATH").Split Path.PathSeparator do
            for name in [ "chromium"; "chrome.exe"; "google-chrome" ] do
                Path.Combine(folder, name)
    ]
    |> List.tryFind File.Exists

let private flags (profile: string) = [
    "--headless"
    "--disable-gpu"
    "--disable-quic"
    "--no-first-run"
    "--disable-background-networking"
    "--disable-component-update"
    "--disable-sync"
    "--enable-logging=stderr"
    "--virtual-time-budget=20000"
    "--dump-dom"
    $"--user-data-dir={profile}"
    // Chromium does not start as root with its sandbox.
    if Environment.IsPrivilegedProcess && not (OperatingSystem.IsWindows()) then
        "--no-sandbox"
]

let private log (browser: string) (arguments: string list) =
    use child =
        Process.Start(ProcessStartInfo(browser, arguments, RedirectStandardOutput = true, RedirectStandardError = true))

    let errors = child.StandardError.ReadToEndAsync()
    child.StandardOutput.BaseStream.CopyToAsync Stream.Null |> ignore

    if not (child.WaitForExit(TimeSpan.FromMinutes 5.0)) then
        child.Kill true
        failtest "the browser did not end"

    errors.Result

/// What a page writes to the console, errors and refused requests included. Skips the test without a browser.
let console (page: string) =
    let browser = executable |> Option.defaultWith (fun () -> skiptest "no Chromium on the PATH or in CHROMIUM")
    let folder = Directory.CreateTempSubdirectory "dfo-browser"

    try
        let file = Path.Combine(folder.FullName, "page.html")
        File.WriteAllText(file, page)
        let text = log browser (flags (Path.Combine(folder.FullName, "profile")) @ [ Uri(file).AbsoluteUri ])

        [
            for line in Regex.Matches(text, "CONSOLE[^\\]]*\\] \"(.*?)\", source", RegexOptions.Singleline) ->
                line.Groups[1].Value
        ]
    finally
        folder.Delete true
