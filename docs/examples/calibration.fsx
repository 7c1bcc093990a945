// Calibrates a simulation to data: the two rates of an epidemic, and its first cases, from two weeks of counts.
// The counts are made up: the model's own at the rates 1.7 and 0.45 and with 2 cases, disturbed by about 5%.
#load "references.fsx"

open System.IO
open MathNet.Numerics.LinearAlgebra
open MathNet.Numerics.OdeSolvers
open Dfo
open Dfo.Plots

let population = 800.0
let counted = Array.map float [| 7; 25; 68; 183; 278; 300; 281; 193; 135; 97; 67; 43; 30; 18 |]

/// The ill on each day, by the SIR model. It stands for any simulation without derivatives.
let simulate (infection: float) (recovery: float) (firstCases: float) =
    let change _ (people: Vector<float>) =
        let infections = infection * people[0] * people[1] / population
        CreateVector.Dense [| -infections; infections - recovery * people[1] |]

    let start, stepsInDay = CreateVector.Dense [| population - firstCases; firstCases |], 10
    let course = RungeKutta.FourthOrder(start, 0.0, float counted.Length, stepsInDay * counted.Length + 1, change)
    [| for day in 1 .. counted.Length -> course[stepsInDay * day][1] |]

let result =
    Problem.calibrate counted (fun x -> simulate x[0] x[1] x[2]) [| 1.0; 0.2; 5.0 |]
    |> Problem.withDeviations (counted |> Array.map (fun count -> 0.05 * count))
    |> Problem.withAbscissa "day" [ 1.0 .. float counted.Length ]
    |> Problem.within [| 0.1; 0.05; 0.5 |] [| 5.0; 2.0; 20.0 |]
    |> Problem.namingVariables [ "infection rate"; "recovery rate"; "first cases" ]
    |> Solve.run Solver.auto (Stop.evaluations 60)

let calibration = result.Calibration.Value

for parameter in calibration.Parameters do
    printfn $"{parameter}"

printfn $"The infection rate and the first cases have a correlation of %.2f{calibration.Correlations[0][2]}."
printfn $"The reduced χ² is %.1f{calibration.ReducedChiSquare.Value}."
List.iter (printfn "Note: %s.") calibration.Remarks
File.WriteAllText("calibration.html", Report.ofRun result)
printfn "The fit and its residuals are in calibration.html."

// Prints: infection rate = 1.69
// Prints: recovery rate = 0.44
