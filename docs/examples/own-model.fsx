// `trsqp` with a model of your own. The objective is a sum of functions of one variable each, so this model fits no
// cross terms, and needs 2n + 1 points where a full quadratic needs (n + 1)(n + 2) / 2.
#load "references.fsx"

open Dfo
open Dfo.Numerics
open Dfo.Models
open Dfo.TrustRegion

/// A regression with a diagonal Hessian, in which far points count for less.
let separable (sample: SampleSet) : Quadratic[] =
    let weights = sample.Steps |> Array.map (fun step -> 1.0 / (0.01 + Vec.norm step ** 3.0))

    Fit.create { Fit.defaults with Degree = Degree.Separable; Weights = Some weights } sample.Steps
    |> Fit.models sample.Outputs

// With no fidelity to the level sets the trust region does not turn, so its axes stay the variables.
let options = { Trsqp.defaults with Fidelity = 0.0 }

let objective (x: float[]) =
    x |> Array.mapi (fun i v -> float (i + 1) * (cosh (v - 1.0) - 1.0)) |> Array.sum

for name, parts in [ "its own model", Parts.own; "the separable one", Parts.withModel separable Parts.own ] do
    let result =
        Problem.minimize objective (Array.zeroCreate 12)
        |> Solve.run (Trsqp.createWith parts options) (Stop.any [ Stop.target 1e-8; Stop.evaluations 1000 ])

    printfn $"with {name}: {result.Stop}, after {result.Evaluations} evaluations"

// Prints: with the separable one: target reached
