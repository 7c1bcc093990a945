namespace Dfo.DirectSearch

open Dfo
open Dfo.Numerics
open Dfo.Subproblems
open Dfo.Geometry

/// An output to first order at a point. The slope is by the units of the bundle.
[<NoEquality; NoComparison>]
type internal Cut = { Output: int; At: float[]; Value: float; Slope: float[] }

/// The state of the method of cutting planes.
[<NoEquality; NoComparison>]
type internal Bundle = {
    Posed: Setup
    Units: float[]
    Centre: Trial
    /// The trial that is furthest inside the constraints.
    Interior: Trial
    Radius: float
    /// Newest first.
    Cuts: Cut list
    /// The steps in a row that neither gained nor showed a new limit.
    Idle: int
    /// Whether a constraint has a kink, by the first missed step that can tell.
    ShowsKink: bool option
    Rng: Rng
}

/// For a constraint that is the worst of many limits. No quadratic fits it where they meet, but each alone is smooth. So
/// wherever a step breaks it, differences give the plane of the limit that is worst there, and later steps respect all
/// those planes.
[<RequireQualifiedAccess>]
module internal CuttingPlanes =

    /// Differences are over this share of the radius, and from a point so many of them off, where no two limits tie.
    let private difference, offset = 1e-5, 100.0
    /// A plane is that of another limit if the cosine of its angle with each known one is below this.
    let private alike: float = 0.9
    /// Steps aim inside each plane by this share of the radius, since a limit may be curved.
    let private margin: float = 0.003
    /// It ends after so many idle steps, and keeps so many times n + 1 planes.
    let private mostIdle, cutsPerVariable = 4, 8

    /// The radius of a search, in first frames, and the factor on an idle step's length.
    let private firstRadius, shrinkage = 2.0, 0.6
    /// The way to the edge takes at most so many points, each at least this share of what is left, and ends when the
    /// constraint is known there to this share of its room inside.
    let private mostNarrowings, leastShare, tightness = 4, 0.3, 0.1

    /// A search that finds no kink waits until the run is so many times as long.
    let private postponement: int = 4

    let private due: Slot<int> = Slot.create "trial at which cutting planes are due" 0

    /// Whether a problem has inequalities, and real variables for the differences.
    let suits (setup: Setup) : bool =
        Feature.isIn setup Feature.Inequalities
        && not (Feature.isIn setup Feature.Granular || Feature.isIn setup Feature.Equalities)

    /// The cut of each output near a point; none if a difference has no values.
    let private measure (x: float[]) (bundle: Bundle) : Eval<Cut list * Rng> =
        let setup, n = bundle.Posed, x.Length
        let lengths = Vec.scale (difference * bundle.Radius) bundle.Units
        let draws, rng = Rng.array n Rng.normal bundle.Rng
        let origin = Setup.snap (Vec.addScaled offset (Vec.multiply draws lengths) x) setup

        let probe (i: int) =
            Vec.withEntry
                i
                (origin[i] + (if origin[i] + lengths[i] <= setup.Upper[i] then lengths[i] else -lengths[i]))
                origin

        Eval.evaluateAll (Array.append [| origin |] (Array.init n probe))
        |> Eval.map (fun trials ->
            let here, outputs = trials[0], Array.map Trial.outputs trials

            let cut (output: int) = {
                Output = output
                At = here.X
                Value = outputs[0][output]
                Slope =
                    Vec.init n (fun i ->
                        (outputs[i + 1][output] - outputs[0][output]) * bundle.Units[i]
                        / (trials[i + 1].X[i] - here.X[i]))
            }

            let cuts = List.init outputs[0].Length cut

            (if Array.forall Trial.hasValues trials && cuts |> List.forall (fun cut -> Vec.isFinite cut.Slope) then
                 cuts
             else
                 []),
            rng)

    let private isNew (bundle: Bundle) (cut: Cut) : bool =
        let direction = Vec.normalize cut.Slope

        bundle.Cuts
        |> List.forall (fun old -> old.Output <> cut.Output || Vec.dot (Vec.normalize old.Slope) direction < alike)

    /// What a miss that gave these new limits says of a kink. The first plane of a constraint says nothing yet.
    let private showsKink (limits: Cut list) (bundle: Bundle) : bool option =
        let isSecond (cut: Cut) =
            bundle.Cuts |> List.exists (fun old -> old.Output = cut.Output)

        if limits.IsEmpty then Some false
        elif List.exists isSecond limits then Some true
        else None

    /// The step on the planes, in radii. The objective has its nearest plane.
    let private plan (coordinates: Coordinates) (bundle: Bundle) : float[] =
        let centre, origin = bundle.Centre, Array.zeroCreate bundle.Units.Length

        let away (cut: Cut) =
            Vec.divide (Vec.subtract centre.X cut.At) bundle.Units

        let objectives, limits = bundle.Cuts |> Array.ofList |> Array.partition (fun cut -> cut.Output = 0)

        // A plane that lies above its constraint at the centre is wrong there, and moves down.
        let model (cut: Cut) =
            let slope, value = Vec.scale bundle.Radius cut.Slope, cut.Value + Vec.dot cut.Slope (away cut)
            Quadratic.linear (min value (Trial.outputs centre).[cut.Output] + margin * Vec.norm slope) slope

        Array.append [| Array.minBy (away >> Vec.norm) objectives |] limits
        |> Array.map model
        |> LocalProblem.create
            (Array.create limits.Length ConstraintKind.Inequality)
            (Ball.within 1.0 (KnownSet.linearize 1.0 origin coordinates.Region))
        |> CompositeStep.solve (Array.zeroCreate limits.Length) 0.0 (Array.zeroCreate limits.Length)
        |> _.Step

    /// Takes in the cuts of the objective and of the constraints that may bind.
    let private adding (cuts: Cut list, rng: Rng) (bundle: Bundle) : Bundle =
        let binding =
            cuts
            |> List.filter (fun cut -> cut.Output = 0 || cut.Value + bundle.Radius * Vec.norm cut.Slope > 0.0)

        let most = cutsPerVariable * (bundle.Units.Length + 1) + binding.Length

        {
            bundle with
                Cuts = List.truncate most (binding @ bundle.Cuts)
                Idle = (if cuts.IsEmpty then mostIdle else bundle.Idle)
                Rng = rng
        }

    let private worst (trial: Trial) : float = Array.max trial.Constraints

    /// The trials on both sides of where the constraints cross zero between two points, by false position. A plane from
    /// there touches the feasible set, where one from far outside a curved limit would cut off little.
    let private cross (inside: Trial, outside: Trial) : Eval<Trial * Trial> =
        let narrow (inside: Trial, outside: Trial) _ =
            let share = System.Math.Clamp(worst inside / (worst inside - worst outside), leastShare, 0.999)

            Eval.evaluate (Vec.combine (1.0 - share) inside.X share outside.X)
            |> Eval.map (fun trial ->
                if Trial.isFeasible trial then trial, outside
                elif Trial.hasValues trial then inside, trial
                else inside, outside)

        Eval.foldUntil (fun (near, far) -> worst far - worst near < -tightness * worst inside) narrow (inside, outside) [
            1..mostNarrowings
        ]

    let private step (bundle: Bundle) : Eval<Bundle> =
        eval {
            let coordinates =
                Coordinates.forStep (Axes.Aligned(Vec.scale bundle.Radius bundle.Units)) bundle.Centre.X bundle.Posed

            let step = plan coordinates bundle
            let! trial = Eval.evaluate (Coordinates.toProblem step coordinates)
            let length = Vec.norm step

            if Trial.isFeasible trial && Trial.isBetter trial bundle.Centre then
                return { bundle with Centre = trial; Radius = bundle.Radius * max 0.1 (2.0 * length); Idle = 0 }
            elif not (Trial.hasValues trial && length > 0.0) then
                return { bundle with Radius = Tuning.afterFailure * bundle.Radius; Idle = bundle.Idle + 1 }
            else
                let! inside, outside =
                    if worst bundle.Interior < 0.0 && not (Trial.isFeasible trial) then
                        cross (bundle.Interior, trial)
                    else
                        Done(trial, trial)

                let! cuts, rng = measure outside.X bundle
                let limits = cuts |> List.filter (fun cut -> cut.Output > 0 && cut.Value > 0.0 && isNew bundle cut)
                let shows = not limits.IsEmpty
                let centre = Trial.best [ bundle.Centre; inside; outside ]
                let gains = centre.Number <> bundle.Centre.Number

                return
                    adding (cuts, rng) {
                        bundle with
                            Centre = centre
                            Radius =
                                bundle.Radius
                                * (if shows || gains then 1.0 else shrinkage * max Tuning.afterFailure length)
                            Idle = if shows || gains then 0 else bundle.Idle + 1
                            ShowsKink = bundle.ShowsKink |> Option.orElse (showsKink limits bundle)
                    }
        }

    let private start (setup: Setup) : Eval<Bundle> =
        eval {
            let! centre = Eval.evaluate setup.Starts.Head

            let bundle = {
                Posed = setup
                Units = Scaling.guess centre.X setup
                Centre = centre
                Interior = centre :: List.filter Trial.hasValues setup.Earlier |> List.minBy worst
                Radius = 1.0
                Cuts = []
                Idle = 0
                ShowsKink = None
                Rng = Rng.ofSeed setup.Seed
            }

            let! measured = measure centre.X bundle
            return adding measured bundle
        }

    /// The method from the first start, with the setup's first steps as its radius.
    let solver: Solver<Bundle> =
        Method.define "cutting planes" start step
        |> Method.treating [
            Feature.Inequalities
            Feature.Unrelaxable
            Feature.LinearInequalities
            Feature.KnownConstraints
        ]
        |> Method.convergingWhen (fun bundle ->
            bundle.Idle >= mostIdle || not (bundle.Radius > 1e-6 && bundle.Radius < 1e100))

    /// The method as a search from the best point. Differences need room, so it waits while recent trials have failed.
    /// Without a kink it would go on as a steepest descent, whose small gains cost more than those of the models.
    let search (state: State) : Eval<State> =
        let here, n = Barrier.leader state, Setup.dimension state.Setup

        let postponed (bundle: Bundle, after: State) =
            if bundle.ShowsKink = Some true then after else Slot.write due (postponement * after.Newest) after

        if
            state.Newest >= Slot.read due state
            && List.truncate (4 * (n + 1)) state.Trials |> List.forall Trial.hasValues
        then
            {
                state.Setup with
                    Starts = [ here.X ]
                    Earlier = List.truncate (100 * (n + 1)) state.Trials
                    Scales = Some(Vec.scale firstRadius state.Mesh.Scales)
                    Seed = state.Setup.Seed + state.Iteration
            }
            |> Method.runUntil (fun bundle -> bundle.ShowsKink = Some false) (Tuning.mostSteps * (n + 1)) solver
            |> fun run -> SearchStep.running run state
            |> Eval.map postponed
        else
            Done state
