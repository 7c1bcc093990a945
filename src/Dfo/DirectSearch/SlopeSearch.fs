namespace Dfo.DirectSearch

open Dfo
open Dfo.Numerics
open Dfo.Samples

/// A point of the slope search. Vectors are in the units of `Neighbours.units`.
[<NoEquality; NoComparison>]
type private Descent = {
    Here: Trial
    Slope: float[]
    /// The inverse of the BFGS matrix.
    Inverse: float[][]
    /// The length of the latest step.
    Stride: float
    /// The steps so far, and those since the latest that found a best point.
    Steps: int
    Idle: int
    /// The direct search, with the points of the line searches.
    Outer: State
}

/// BFGS on forward differences, as a search. Where kinks meet, the directions of descent form a cone too narrow for
/// a poll to hit or a quadratic to show. The jumps of the slope across the kinks teach the BFGS matrix that cone.
[<RequireQualifiedAccess>]
module SlopeSearch =

    let private value (trial: Trial) : float =
        if Trial.isFeasible trial then trial.Objective else infinity

    let private moved (state: State) (origin: Trial) (step: float[]) : Candidate =
        Vec.add origin.X (Vec.multiply step (Neighbours.units state.Mesh)) |> Proposal.nearest origin state

    let private stepBetween (state: State) (origin: Trial) (trial: Trial) : float[] =
        Vec.divide (Vec.subtract trial.X origin.X) (Neighbours.units state.Mesh)

    /// The slope at a trial; zero where a bound bars the way down. The points are too close to be of use to models,
    /// so they are not entered, unlike those of idle jobs.
    let private slopeAt (state: State) (stride: float) (here: Trial) : Eval<float[] * State> =
        let setup, n = state.Setup, here.X.Length

        let probe i =
            let side = if here.X[i] < setup.Upper[i] then 1.0 else -1.0
            (moved state here (Vec.scale (side * Tuning.differenceShare * stride) (Vec.unit n i))).Point

        let difference i (trial: Trial) =
            let slope = (trial.Objective - here.Objective) / (stepBetween state here trial)[i]

            if trial.X[i] = here.X[i] || here.X[i] = (if slope > 0.0 then setup.Lower[i] else setup.Upper[i]) then
                0.0
            else
                slope

        let probes = Array.init n probe
        let spare = Spare.besides probes state |> Array.map _.Point

        Eval.evaluateAll (Array.append probes spare)
        |> Eval.map (fun trials ->
            Array.mapi difference trials[.. n - 1],
            Proposal.recordAll [ for trial in trials[n..] -> here.X, trial ] state)

    /// The minimum of the parabola along a step that made this share of its predicted reduction, but at least a tenth of the step.
    let private parabola (kept: float) : float = max 0.1 (0.5 / (1.0 - kept))

    /// A line search in one batch, on steps around a first one: the best, or else the shortest.
    let private lineAtOnce (step: float[]) (descent: Descent) : Eval<Trial * State> =
        let here = descent.Here
        // As many as a batch holds, the most useful first.
        let factors =
            Batch.first descent.Outer.Setup [ 1.0; 0.25; 3.0; 0.06; 0.5; 1.7; 0.12; 0.03 ]
            |> Array.sortDescending

        let points = [| for factor in factors -> (moved descent.Outer here (Vec.scale factor step)).Point |]

        Proposal.absorb here.X (Eval.evaluateAll points |> Spare.fillingFirst descent.Outer) descent.Outer
        |> Eval.map (fun (trials, state) ->
            let best = Array.minBy value trials
            (if value best < here.Objective then best else Array.last trials), state)

    /// Brackets a step that is long enough for the slope to have changed, and short enough for the objective to fall.
    /// If it finds none it takes the last: a point beyond the kink is what the matrix needs.
    let private lineSearch (direction: float[]) (descent: Descent) : Eval<Trial * State> =
        let here, rate = descent.Here, Vec.dot descent.Slope direction

        let rec attempt count tooShort tooLong length (state: State) =
            eval {
                let! trial, state =
                    Proposal.absorb here.X (Eval.evaluate (moved state here (Vec.scale length direction)).Point) state

                let kept = (value trial - here.Objective) / (length * rate)

                if count >= Tuning.linePoints || (0.0 < kept && kept <= Tuning.stillFalling) then
                    return trial, state
                elif kept > Tuning.stillFalling then
                    return! attempt (count + 1) length tooLong (min (3.0 * length) (0.5 * (length + tooLong))) state
                elif tooShort > 0.0 then
                    return! attempt (count + 1) tooShort length (0.5 * (tooShort + length)) state
                else
                    return! attempt (count + 1) 0.0 length (length * parabola kept) state
            }

        let first = min 1.0 (Tuning.lineGrowth * descent.Stride / Vec.norm direction)

        if Batch.holds (Tuning.linePoints - 1) descent.Outer.Setup then
            lineAtOnce (Vec.scale first direction) descent
        else
            attempt 1 0.0 infinity first descent.Outer

    /// The BFGS update of the inverse. Where the slope did not rise, longer steps are called for instead.
    let private updated (step: float[]) (change: float[]) (inverse: float[][]) : float[][] =
        let curvature, image = Vec.dot step change, Mat.apply inverse change

        if curvature > 1e-10 * Vec.norm step * Vec.norm change then
            let weight = (1.0 + Vec.dot change image / curvature) / curvature

            inverse
            |> Array.mapi (fun i row ->
                row
                |> Vec.addScaled (weight * step[i] - image[i] / curvature) step
                |> Vec.addScaled (-step[i] / curvature) image)
        else
            Array.map (Vec.scale 2.0) inverse

    let rec private descend (descent: Descent) : Eval<State> =
        let direction, n = Vec.scale -1.0 (Mat.apply descent.Inverse descent.Slope), descent.Slope.Length

        if not (Vec.isFinite direction && Vec.dot direction descent.Slope < 0.0) then
            Done descent.Outer
        else
            eval {
                let! next, state = lineSearch direction descent
                let step = stepBetween state descent.Here next
                let idle = if Trial.isBetter next (Barrier.leader descent.Outer) then 0 else descent.Idle + 1

                if
                    value next = infinity
                    || Vec.norm step = 0.0
                    || idle >= Tuning.idleSteps + n / 2
                    || descent.Steps >= Tuning.mostSteps * (n + 1)
                then
                    return state
                else
                    let! slope, state = slopeAt state (Vec.norm step) next
                    let inverse = updated step (Vec.subtract slope descent.Slope) descent.Inverse

                    return!
                        descend {
                            Here = next
                            Slope = slope
                            Inverse = inverse
                            Stride = Vec.norm step
                            Steps = descent.Steps + 1
                            Idle = idle
                            Outer = state
                        }
            }

    /// Differences need real variables, and room: the nearest trials must all be feasible.
    let private isOpen (neighbours: Neighbour[]) (state: State) : bool =
        not (Feature.isIn state.Setup Feature.Granular)
        && neighbours
           |> Array.truncate (2 * Setup.dimension state.Setup + 2)
           |> Array.forall (fun neighbour -> value neighbour.Trial < infinity)

    /// Descends from the best point for as long as that finds better ones.
    let quasiNewton (state: State) : Eval<State> =
        let here, stride = Barrier.leader state, Tuning.firstStride * Neighbours.frameSize state.Mesh
        let neighbours, state = Neighbours.around here.X state

        let from (slope: float[], state: State) =
            let inverse = Mat.identity slope.Length |> Array.map (Vec.scale (stride / Vec.norm slope))

            descend {
                Here = here
                Slope = slope
                Inverse = inverse
                Stride = stride
                Steps = 0
                Idle = 0
                Outer = state
            }

        if isOpen neighbours state then slopeAt state stride here |> Eval.bind from else Done state
