/// The notation in which the built-in problems are written, so that each reads like its source.
module internal Dfo.Benchmarks.Notation

open System
open System.Globalization
open Dfo
open Dfo.Numerics

/// A constraint with the values of its two sides. Its output is left − right.
[<Struct>]
type Relation = { Kind: ConstraintKind; Left: float; Right: float }

let (<=.) (left: float) (right: float) : Relation = { Kind = ConstraintKind.Inequality; Left = left; Right = right }
let (>=.) (left: float) (right: float) : Relation = right <=. left
let (=.) (left: float) (right: float) : Relation = { Kind = ConstraintKind.Equality; Left = left; Right = right }

// Each names the first variables of a point.
let (|X2|) (x: float[]) : float * float = x[0], x[1]
let (|X3|) (x: float[]) : float * float * float = x[0], x[1], x[2]
let (|X4|) (x: float[]) : float * float * float * float = x[0], x[1], x[2], x[3]
let (|X5|) (x: float[]) : float * float * float * float * float = x[0], x[1], x[2], x[3], x[4]
let (|X6|) (x: float[]) : float * float * float * float * float * float = x[0], x[1], x[2], x[3], x[4], x[5]

let (|X7|) (x: float[]) : float * float * float * float * float * float * float =
    x[0], x[1], x[2], x[3], x[4], x[5], x[6]

let (|X10|) (x: float[]) : float * float * float * float * float * float * float * float * float * float =
    x[0], x[1], x[2], x[3], x[4], x[5], x[6], x[7], x[8], x[9]

let sq (value: float) : float = value * value

/// Σ term(i) for i from first to last.
let sum (first: int) (last: int) (term: int -> float) : float =
    let mutable total = 0.0

    for i in first..last do
        total <- total + term i

    total

/// Summed in order, unlike `Vec.dot`, so that the width of a machine's vectors does not change a problem.
let dot (a: float[]) (x: float[]) : float =
    sum 0 (a.Length - 1) (fun i -> a[i] * x[i])

let sumOfSquares (values: float[]) : float = dot values values
let product (values: float[]) : float = Array.fold (*) 1.0 values

/// Σ c_j t^j, from j = 0.
let polynomial (coefficients: float[]) (t: float) : float =
    Array.foldBack (fun c higher -> c + t * higher) coefficients 0.0

/// Numbers between white space.
let numbers (text: string) : float[] =
    text.Split([| ' '; '\r'; '\n' |], StringSplitOptions.RemoveEmptyEntries)
    |> Array.map (fun word -> Double.Parse(word, CultureInfo.InvariantCulture))

/// A row of numbers for each line.
let table (text: string) : float[][] = text.Split '\n' |> Array.map numbers

/// The objective and the constraints at a point.
type Formulas = float[] -> float * Relation list

/// A problem as its source states it.
[<NoEquality; NoComparison>]
type Definition = {
    Name: string
    Source: string
    Start: float[]
    Lower: float[]
    Upper: float[]
    Formulas: Formulas
    Best: BestKnown option
}

let define (source: string) (name: string) (start: float[]) (formulas: Formulas) : Definition = {
    Name = name
    Source = source
    Start = start
    Lower = Array.create start.Length -infinity
    Upper = Array.create start.Length infinity
    Formulas = formulas
    Best = None
}

let unconstrained (objective: float[] -> float) (x: float[]) : float * Relation list = objective x, []

let cutest (name: string) (start: float[]) (formulas: Formulas) : Definition =
    define "CUTEst (Gould, Orban and Toint)" name start formulas

let hs (number: int) (start: float[]) (formulas: Formulas) : Definition =
    define "Hock and Schittkowski (1981), as in CUTEst" $"HS{number}" start formulas

let above (lower: float[]) (definition: Definition) : Definition = { definition with Lower = lower }
let below (upper: float[]) (definition: Definition) : Definition = { definition with Upper = upper }

let within (lower: float[]) (upper: float[]) (definition: Definition) : Definition =
    definition |> above lower |> below upper

/// The same bounds on every variable.
let between (low: float) (high: float) (definition: Definition) : Definition =
    within (Array.create definition.Start.Length low) (Array.create definition.Start.Length high) definition

let nonnegative (definition: Definition) : Definition = between 0.0 infinity definition

let private best (evidence: Evidence) (value: float) (definition: Definition) : Definition = {
    definition with
        Best = Some { Value = value; Evidence = evidence }
}

let exact (value: float) (definition: Definition) : Definition = best Evidence.Exact value definition

let published (value: float) (definition: Definition) : Definition =
    best Evidence.Published value definition

let recorded (value: float) (definition: Definition) : Definition = best Evidence.Recorded value definition

let computed (value: float) (definition: Definition) : Definition = best Evidence.Computed value definition

/// A problem whose source gives a box and no start. It starts seven tenths of the way along the diagonal, because the
/// centre is often the optimum.
let boxed (source: string) (name: string) (lower: float[]) (upper: float[]) (formulas: Formulas) : Definition =
    define source name (Array.map2 (fun low high -> low + 0.7 * (high - low)) lower upper) formulas
    |> within lower upper

/// The problem of a definition. It fails where a formula has no finite value.
let toProblem (definition: Definition) : Problem =
    let outcome (x: float[]) =
        let objective, relations = definition.Formulas x
        let values = Array.ofList (objective :: List.map (fun relation -> relation.Left - relation.Right) relations)

        if Vec.isFinite values then
            Outcome.Values values
        else
            Outcome.Failed(FailureCause.Other "a formula has no finite value here")

    Simulation.ofOutcome (definition.Formulas definition.Start |> snd |> List.map _.Kind) outcome
    |> Problem.ofSimulation definition.Start.Length
    |> Problem.startingFrom [ definition.Start ]
    |> Problem.within definition.Lower definition.Upper

let toTestProblem (definition: Definition) : TestProblem =
    TestProblem(definition.Name, definition.Name, definition.Source, definition.Best, fun _ -> toProblem definition)
