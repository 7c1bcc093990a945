namespace Dfo.Subproblems

open Dfo.Numerics


/// How far a step toward feasibility gets.
[<RequireQualifiedAccess>]
type internal NormalStep =
    /// It satisfies the linearized constraints.
    | Complete of float[]
    /// They are inconsistent or out of reach, and it lowers their violation.
    | Partial of float[]

/// The part of a composite step that serves the constraints alone.
[<RequireQualifiedAccess>]
module internal NormalStep =

    /// The rest of the radius is left for the objective.
    let private reach: float = 0.8
    /// A step is projected on the curved constraints this often; Newton's method needs no more.
    let private projections: int = 4

    /// Minimizes ‖s‖² + ‖violation / softness‖², as a nearest point with one more variable for each row.
    let private damped (softness: float) (rows: Linearization) (problem: LocalProblem) : float[] =
        let n, slacks = problem.Objective.Gradient.Length, rows.Equalities.Length + rows.Inequalities.Length
        let widen (tail: float[]) (row: Hyperplane) = { row with Normal = Array.append row.Normal tail }

        let soften first j row =
            widen (Vec.scale -softness (Vec.unit slacks (first + j))) row

        let region = {
            LowerBounds = Array.append problem.Region.LowerBounds (Array.create slacks -infinity)
            UpperBounds = Array.append problem.Region.UpperBounds (Array.create slacks infinity)
            EqualityRows = Array.mapi (soften 0) rows.Equalities
            InequalityRows =
                Array.append
                    (Array.mapi (soften rows.Equalities.Length) rows.Inequalities)
                    (Array.map (widen (Array.zeroCreate slacks)) problem.Region.InequalityRows)
        }

        DualActiveSet.nearestPoint region (Array.zeroCreate (n + slacks))
        |> QpOutcome.tryPoint
        |> Option.fold (fun _ point -> point[.. n - 1]) (LocalProblem.origin problem)

    /// The damped step that about fills the reach, by bisection on the logarithm of the softness.
    let private leastViolation (rows: Linearization) (problem: LocalProblem) : float[] =
        let rec bisect hard soft remaining (longest: float[] option) =
            let softness = sqrt (hard * soft)
            let step = damped softness rows problem
            let length = Vec.norm step / reach

            if length < 1.0 then
                if remaining = 0 then defaultArg longest step else bisect hard softness (remaining - 1) longest
            elif length < 1.3 || remaining = 0 then
                Vec.scale (1.0 / length) step
            else
                bisect softness soft (remaining - 1) (Some(Vec.scale (1.0 / length) step))

        let violation = Polyhedron.violation (LocalProblem.origin problem) (LocalProblem.region rows problem)
        let count = float (rows.Equalities.Length + rows.Inequalities.Length)
        bisect 1e-3 (max 1e-2 (2.0 * sqrt (violation * count))) 6 None

    let private tryProject (step: float[]) (rows: Linearization) (problem: LocalProblem) : float[] option =
        DualActiveSet.nearestPoint (LocalProblem.region rows problem) step |> QpOutcome.tryPoint

    /// The shortest step that satisfies the rows if it is within reach, else one that violates them least.
    let toward (rows: Linearization) (problem: LocalProblem) : NormalStep =
        match tryProject (LocalProblem.origin problem) rows problem with
        | Some step when Vec.norm step <= reach -> NormalStep.Complete step
        | _ -> NormalStep.Partial(leastViolation rows problem)

    /// Moves a step onto the curved models c + margin. It is a second-order correction that costs no evaluation,
    /// and may leave the ball a little.
    let correct (margins: float[]) (problem: LocalProblem) (step: float[]) : float[] =
        let rec project remaining step =
            match tryProject step (LocalProblem.linearize margins step problem) problem with
            | Some next when Vec.distance next step <= 0.5 && Vec.norm next <= 1.2 ->
                if remaining > 1 && Vec.distance next step > 1e-9 * Vec.norm step then
                    project (remaining - 1) next
                else
                    next
            | _ -> step

        project projections step

    /// A short step at which the curved models hold, or else one of less violation: `toward` their tangents again and
    /// again, with backtracking.
    let restore (problem: LocalProblem) : float[] =
        let noMargins, enough = Array.zeroCreate problem.Kinds.Length, 1e-7 * LocalProblem.violation problem

        let rec descend (remaining: int) (step: float[], violation: float) =
            if remaining = 0 || violation <= enough then
                step
            else
                let (NormalStep.Complete target | NormalStep.Partial target) =
                    toward (LocalProblem.linearize noMargins step problem) problem

                Seq.init 8 (fun halvings -> Vec.addScaled (0.5 ** float halvings) (Vec.subtract target step) step)
                |> Seq.map (fun next -> next, LocalProblem.violationAt next problem)
                |> Seq.tryFind (fun (_, less) -> less < violation - enough)
                |> Option.fold (fun _ -> descend (remaining - 1)) step

        descend (3 * projections) (LocalProblem.origin problem, LocalProblem.violation problem)
