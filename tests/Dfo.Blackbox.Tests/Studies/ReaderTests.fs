module Dfo.Blackbox.Tests.ReaderTests

open System.IO
open System.Text
open Expecto
open Dfo.Blackbox
open Dfo.Tests

let private read (keys: string) (log: string) =
    use space = new Workspace()
    File.WriteAllText(space.Path "stdout.log", log)
    let source = space.Write("one.toml", [ $"out = {{ {keys} }}" ]) |> Setting.read |> Setting.members |> List.head
    OutputSource.read space.Folder (fun _ -> Ok log) (OutputSettings.read source)

[<Tests>]
let tests =
    testList "templates and outputs" [
        test "a value is found in what programs print" {
            for keys, log, expected in
                [
                    "after = 'gain ='", "gain      =  2.6e+01 at= 3", [| 26.0 |]
                    "after = 'gain ='", "gain = 1\ngain = 2\nloop_gain = 3", [| 2 |]
                    "after = 'gain'", "gain: 1\ngain2: 5", [| 1 |]
                    "after = 'gain =', occurrence = 'first'", "gain = 1\ngain = 2", [| 1 |]
                    "after = 'v(out)', index = 2", "v(out) 1.5, -0.25D+01", [| -2.5 |]
                    "after = 'ENERGY'", "ENERGY\n   7.5.\n", [| 7.5 |]
                    @"pattern = 'T=(\S+)K$'", "T=1K\nT=300K\n", [| 300 |]
                    "column = 'y'", "t;y\n0;1,5\n1;2,5\n", [| 2.5 |]
                    "column = 2, data = [0, 0]", " 0 1.5\n 1 2.5\n", [| 1.5; 2.5 |]
                    "json = 'a.runs.1.f'", """{"a":{"runs":[{"f":NaN},{"f":3}]}}""", [| 3 |]
                    "json = 'f'", "begun\n{\"f\": 1}\n{\"f\": \"4\"}\n", [| 4 |]
                    "json = 'y', data = [0, 0]", """{"y":[1,2]}""", [| 1; 2 |]
                    "", " 42\n", [| 42 |]
                ] do
                Expect.equal (read keys log) (Ok expected) $"{keys} in {log}"
        }

        test "what is not plainly a number is never taken for one" {
            for keys, log, cause in
                [
                    "after = 'gain ='", "loss = 3", "'gain =' in standard output: it is not there"
                    "after = 'gain ='", "gain = 1,5", "'1,5' is not a number"
                    "after = 'gain ='", "gain = 4.7k", "'4.7k' is not a number"
                    "after = 'gain ='", "gain = 2\ngain = ******", "is not a number"
                    "after = 'gain ='", "gain =", "nothing stands there"
                    "after = 'gain ='", "gain =\n5 iterations", "nothing stands there"
                    "after = 'gain =', min = 1", "gain = nan", "NaN"
                    "column = 'z'", "t,y\n0,1\n", "'z'"
                    "column = 'y', data = [0, 0]", "t,y\n0,1\n", "expected 2 values, found 1"
                    "json = 'f'", "{\"f\": 1", "not JSON"
                    "json = 'f'", "{\"f\": null}", "not a number"
                    "", "1 2", "expected 1 value, found 2"
                ] do
                Expect.stringContains (Expect.wantError (read keys log) log) cause keys
        }

        test "formats write what printf does, and a width alone keeps all digits that fit" {
            for format, value, expected in
                [
                    "", 4700.0, "4700"
                    "", 0.1 + 0.2, "0.30000000000000004"
                    "10.3f", -2.5, "    -2.500"
                    "%-8.2f", 2.5, "2.50    "
                    "+08.2f", 2.5, "+0002.50"
                    "12.4E", 12345.678, "  1.2346E+04"
                    ".2e", 0.0, "0.00e+00"
                    "4d", 12.0, "  12"
                    "8", 1.0 / 3.0, "0.333333"
                ] do
                Expect.equal (NumberFormat.number (NumberFormat.tryParse format).Value value) (Ok expected) format
        }

        test "a deck keeps its bytes" {
            use space = new Workspace()
            File.WriteAllBytes(space.Path "deck", Encoding.Latin1.GetBytes "°C {{{x}}}\r\n{{}}1}} {{1,2},{3}}")
            let source = space.Write("one.toml", [ "a = 'deck'" ]) |> Setting.read |> Setting.members |> List.head
            let filled = Template.read [ "x" ] source |> Template.fill (fun _ -> Ok "7")
            Expect.equal filled (Ok(Encoding.Latin1.GetBytes "°C {7}\r\n{{1}} {{1,2},{3}}")) "only the placeholder"
        }
    ]
