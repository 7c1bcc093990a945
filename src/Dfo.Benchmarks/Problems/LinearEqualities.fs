/// Table 4.1 of Peyrega: problems whose equalities are linear, and known before any evaluation.
module internal Dfo.Benchmarks.LinearEqualities

open Dfo
open Dfo.Numerics
open Dfo.Benchmarks.Notation
open Dfo.Benchmarks.HockSchittkowskiEqualities

/// Eleven computers in a tree pass jobs along ten links to cut the mean response time (Li and Kameda).
/// The variables are the two flows of each link, then the load of each computer.
let private loadbal: Definition =
    let arrivals = numbers "95 95 19 70 70 19 19 70 19 19 19"
    let rates = numbers "100 100 20 100 100 20 20 100 20 20 20"
    let ends = [| 1, 4; 2, 4; 3, 4; 5, 4; 6, 5; 7, 5; 8, 5; 9, 8; 10, 8; 11, 8 |]
    let slow, fast = [ 0; 1; 2; 4; 5; 7; 8; 9 ], [ 3; 6 ]
    let margin = 0.01

    cutest "LOADBAL" (Array.append (Array.zeroCreate 20) arrivals) (fun x ->
        // A job takes 80 units of a link's capacity on its way out, and its answer 20 on the way back.
        let channels (capacity: float) (link: int) =
            let out, back = x[2 * link], x[2 * link + 1]
            [ 80.0 * back + 20.0 * out, capacity; 80.0 * out + 20.0 * back, capacity ]

        let traffic = List.collect (channels 1000.0) slow @ List.collect (channels 10000.0) fast
        let sending = traffic |> List.sumBy (fun (used, capacity) -> used / (capacity - used))
        let computing = sum 0 10 (fun i -> x[20 + i] / (rates[i] - x[20 + i]))

        let received (node: int) =
            ends
            |> Array.mapi (fun link (head, tail) ->
                let net = x[2 * link] - x[2 * link + 1]

                if head = node then net
                elif tail = node then -net
                else 0.0)
            |> Array.sum

        (5.0 * computing + sending) / Array.sum arrivals,
        List.map (fun (used, capacity) -> used <=. capacity - margin) traffic
        @ List.init 11 (fun i -> received (i + 1) - x[20 + i] =. -arrivals[i]))
    |> within
        (Array.zeroCreate 31)
        (Array.append (Array.create 20 infinity) (rates |> Array.map (fun rate -> rate - margin)))
    |> computed 0.4528510391

/// The misfits of Dassault's sizing rules for an aircraft, with x(i) the variable numbered i.
let private aircraftMisfits (x: int -> float) : float[] =
    let wingLoad = x 23 * x 6 / (50.0 * x 1 * x 43)

    [|
        x 8 - 0.01 * x 3 * x 1
        x 13 - (x 16 - x 15 - x 14 * x 11) / sq (x 11)
        x 15 + x 16 + 0.01 * x 4 / x 11 - 2.0 * x 12
        x 12 - 0.25 * x 15 * sq (x 14) / x 13
        x 17 - 27.5 * x 7 - 1.3 * sq (x 7)
        x 18 - 70.0 * x 8 + 8.6 * sq (x 8)
        x 20 + sq (x 22) / 24000.0 - 1000.0
        1000.0 * x 21 - x 24 * x 25
        x 27 + x 32 + x 34 / 790.0 - x 31 / x 28 + x 30 * x 21 + 2.0
        x 36 - 1000.0 * x 21 / (x 29 + 20.0) - 12.0 * sqrt (x 21)
        x 9 - 1.25 * x 1 * x 47
        x 1 - x 24 / x 42
        x 33 - 2.4 * x 5 ** 1.5 * x 43 / sqrt (x 6)
        x 15 - 0.785 * sq (x 44) * x 21
        x 16 - 0.785 * sq (x 45) * x 21
        x 14 - 2.0 * (x 32 - x 13 * x 11 ** 3.0) / (sq (x 11) * (3.0 - x 15 * x 11))
        x 46 - 1.15 * x 5 * (15.0 + 0.15 * x 5) * (8.0 + wingLoad ** 1.5)
    |]

let private aircraftBalances (x: int -> float) : Relation list = [
    x 7 =. 0.13 * x 1
    x 5 =. 0.7 * x 1
    x 6 =. x 2
    x 10 =. x 9 + 2.0 * (x 5 + x 7 + x 8)
    x 19 =. 20.0 * x 10
    x 24 =. 2.0 * x 22
    x 34 =. x 20 + x 33
    x 35 =. 0.137 * x 22
    x 37 =. 35.0 * x 47
    x 38 =. 0.043 * x 20
    x 39 =. 200.0 * x 48
    x 40 =. 120.0 * x 49
    x 41 =. 300.0 * x 26 + 400.0
    x 23 + 0.5 * x 20 + 660.0 * x 47 + 95.0 * x 48 + 70.0 * x 49 =. x 22 + 380.0
    x 31 + sum 37 41 x =. x 35 - 290.0
]

let private avion2: Definition =
    // Lower bound, start and upper bound of each variable in turn.
    let ranges =
        numbers
            "10 27.452 150        0 1.5 10             0 10 10              0 0 5                7 19.217 120
             1.5 1.5 8            2 3.5688 20          2 4.0696 30          30 34.315 500        20 88.025 200
             0.001 5.1306 20      0 0 10               -0.2 -0.14809 -0.001 0.1 0.7598 2         0 0 1
             0 0 2                100 114.7 1000       500 500 5000         500 1760.5 5000      1000 2325.6 20000
             2 5.6788 30          2000 14197 20000     3000 12589 30000     5000 28394 50000     0.2 0.2 0.8
             1 1 5                0 0 20               100 100 400          4 15 15              0 0 10
             500 500 10000        10 10 50             250 814.9 5000       750 3140.5 15000     250 1945 3000
             10 190.85 5000       35 35 70             100 100 3000         200 200 400          120 120 240
             700 700 1900         100 1000 1000        2 4.9367 20          0 0 1                0 0 2
             500 5000 5000        1 1 2                1 1 2                1 1 2"
        |> Array.chunkBySize 3
        |> Array.transpose

    cutest "AVION2" ranges[1] (fun point ->
        let x i = point[i - 1]
        sumOfSquares (aircraftMisfits x), aircraftBalances x)
    |> within ranges[0] ranges[2]
    |> published 9.46801297093018e7

/// Four products are planned over five periods, with output changing by at most a tenth between periods (Escudero).
/// The variables are the amounts made, then the stock and the shortfall of each, period by period.
let private prodpl0: Definition =
    let capacities, costs = numbers "3 6 10 2000 18", numbers "1 2 2 3 3 2 4 5"

    let demands =
        numbers "1 1 1 1  2.667 1.667 2.667 3.333  2.667 2 3 3  2.667 2.667 2.667 2.667  2.667 2.333 2.333 2.333"

    cutest "PRODPL0" (Array.zeroCreate 60) (fun x ->
        let output period =
            sum (4 * period) (4 * period + 3) (Array.get x)

        let stock k = if k < 0 then 0.0 else x[20 + 2 * k]
        let shortfall k = x[21 + 2 * k]

        sum 0 39 (fun k -> costs[k % 8] * x[20 + k]),
        List.init 5 (fun t -> output t <=. capacities[t])
        @ List.init 4 (fun t -> sq (output (t + 1) - output t) <=. sq (0.1 * output t))
        @ List.init 20 (fun k -> x[k] + stock (k - 4) - stock k + shortfall k =. demands[k]))
    |> nonnegative
    |> computed 58.7901

/// Reads the rows off the equalities, which must be linear, and takes them out of the outputs.
let private declareEqualities (definition: Definition) : TestProblem =
    let n = definition.Start.Length

    let equalitiesAt x =
        definition.Formulas x |> snd |> List.filter _.Kind.IsEquality |> Array.ofList

    let withoutEqualities x =
        let objective, relations = definition.Formulas x
        objective, relations |> List.filter _.Kind.IsInequality

    let build _ =
        let atOrigin = equalitiesAt (Array.zeroCreate n)

        let slope (origin: Relation) (moved: Relation) =
            (moved.Left - origin.Left) - (moved.Right - origin.Right)

        let columns = Array.init n (Vec.unit n >> equalitiesAt >> Array.map2 slope atOrigin)

        toProblem { definition with Formulas = withoutEqualities }
        |> Problem.linearEqualities (Array.transpose columns) (atOrigin |> Array.map (fun row -> row.Right - row.Left))

    // A few also stand in table 6.2, where the equalities are outputs.
    let hasTwin = HockSchittkowskiEqualities.all |> List.exists (fun other -> other.Name = definition.Name)
    let name = if hasTwin then $"{definition.Name}-linear" else definition.Name
    TestProblem(name, definition.Name, definition.Source, definition.Best, build)

let all: TestProblem list =
    [ hs48; hs49; hs51; hs53; hs112; hs119; loadbal; avion2; prodpl0 ] |> List.map declareEqualities
