namespace Dfo.Benchmarks

open System
open Dfo.Benchmarks.Notation

/// Problems of one form in any number of variables.
[<NoEquality; NoComparison>]
type Family = internal {
    Stem: string
    Least: int
    Step: int
    Define: int -> Definition
} with

    /// The name that its members begin with.
    member this.Name: string = this.Stem

    /// The numbers of variables that it takes, in words.
    member this.Sizes: string =
        if this.Step > 1 then $"a positive multiple of {this.Step}" else $"at least {this.Least}"

    /// The name.
    override this.ToString() : string = this.Stem

/// The scalable families.
[<RequireQualifiedAccess>]
module Scalable =

    /// A family of the definitions that this function gives for each n. Their names are set here.
    let private family (stem: string) (least: int) (definition: int -> Definition) : Family =
        let separator = if Char.IsDigit stem[stem.Length - 1] then "-" else ""

        {
            Stem = stem
            Least = least
            Step = 1
            Define = fun n -> { definition n with Name = $"{stem}{separator}{n}" }
        }

    let private alternating (n: int) : float[] =
        Array.init n (fun i -> if i % 2 = 0 then -1.2 else 1.0)

    let private valley (x: float[]) (i: int) : float =
        100.0 * sq (x[i + 1] - sq x[i]) + sq (1.0 - x[i])

    /// The chained Rosenbrock function, Σ 100(x_{i+1} − x_i²)² + (1 − x_i)², from (−1.2, 1, −1.2, …).
    let rosenbrock: Family =
        family "ROSENBROCK" 2 (fun n ->
            define "Rosenbrock (1960), chained" "" (alternating n) (fun x -> sum 0 (n - 2) (valley x), [])
            |> exact 0.0)

    /// The lowest point of one ball outside another, from the feasible point (n, 0, …, 0).
    let crescent: Family =
        family "CRESCENT" 2 (fun n ->
            define "Audet and Dennis (2009)" "" (Array.init n (fun i -> if i = 0 then float n else 0.0)) (fun x ->
                let distance centre =
                    x |> Array.sumBy (fun value -> sq (value - centre))

                Array.last x, [ distance 1.0 <=. sq (float n); distance -1.0 >=. sq (float n) ])
            |> exact (1.0 - float n))

    /// Σ x_i in the ball ‖x‖² ≤ 3n, from its centre.
    let disk: Family =
        family "DISK" 1 (fun n ->
            define "Audet and Dennis (2009)" "" (Array.zeroCreate n) (fun x ->
                Array.sum x, [ sumOfSquares x <=. 3.0 * float n ])
            |> exact (-sqrt 3.0 * float n))

    let private bump (x: float[]) : float * Relation list =
        let waves = x |> Array.map (cos >> sq)
        let spread = sqrt (sum 1 x.Length (fun i -> float i * sq x[i - 1]))
        // From the centre, the product overflows beyond n = 441; its constraint holds all the same.
        let volume = min Double.MaxValue (exp (Array.sumBy log x))

        -abs(sumOfSquares waves - 2.0 * product waves) / spread,
        [ volume >=. 0.75; Array.sum x <=. 7.5 * float x.Length ]

    /// Keane's bump, with very many local minima: problem A of Le Digabel, from the centre of its box.
    let g2: Family =
        family "G2" 2 (fun n ->
            define "Michalewicz and Schoenauer (1996), as in Le Digabel (2008)" "" (Array.create n 5.0) bump
            |> between 0.0 10.0
            |> (if n = 20 then published -0.803619 else id))

    /// Every family.
    let all: Family list = [ crescent; disk; g2; rosenbrock ]

    /// The member with n variables, or why there is none.
    let tryCreate (n: int) (family: Family) : Result<TestProblem, string> =
        if n >= family.Least && n % family.Step = 0 then
            Ok(toTestProblem (family.Define n))
        else
            Error $"the number of variables of {family.Name} must be {family.Sizes}, not {n}"

    /// The member with n variables.
    let create (n: int) (family: Family) : TestProblem =
        match tryCreate n family with
        | Ok problem -> problem
        | Error cause -> invalidArg (nameof n) cause
