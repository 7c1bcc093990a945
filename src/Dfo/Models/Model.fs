namespace Dfo.Models

open Dfo.Numerics

/// What a model is fitted to: evaluated points around a centre. Lengths are in radii of the trust region.
[<Sealed>]
type SampleSet(steps: float[][], outputs: float[][], earlier: Quadratic[]) =
    let kriging = lazy (Kriging.create Kriging.usual steps[0].Length steps[1..])

    /// The step to each point. The first is the centre's, which is zero.
    member _.Steps: float[][] = steps

    /// A row of finite outputs for each point: the objective, then the constraints.
    member _.Outputs: float[][] = outputs

    /// The last model of each output, in the same coordinates; flat before the first fit.
    member _.Earlier: Quadratic[] = earlier

    /// The factored sample, which the kernel model and the choice of new points share.
    member internal _.Kriging: Kriging = kriging.Value

/// Fits a quadratic of the step to each output of a sample.
type Model = SampleSet -> Quadratic[]

/// The models that any trust-region method here can use. A function of your own fits the same signature.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Model =

    let private update (earlier: Quadratic[]) (outputs: float[][]) (kriging: Kriging) : Quadratic[] =
        earlier
        |> Array.mapi (fun output last ->
            let values = Mat.column output outputs
            Kriging.update values[1..] { last with Constant = values[0] } kriging)

    /// The most likely change of the last model if its error is a random polynomial of degree four. It takes any
    /// points, and far ones count for less. It is the model of `trsqp`.
    let kernel (sample: SampleSet) : Quadratic[] =
        update sample.Earlier sample.Outputs sample.Kriging

    /// The kernel model for a method whose radius says little of how far its points lie. They come nearest first, and
    /// the distance of the (n + 1)th is taken for the radius.
    let internal kernelAtOwnScale (prior: Prior) (sample: SampleSet) : Quadratic[] =
        let n, steps = sample.Steps[0].Length, sample.Steps[1..]
        let radius = if steps.Length = 0 then 1.0 else Vec.norm steps[min n (steps.Length - 1)]

        let stretch factor =
            Array.map (Quadratic.stretch (Array.create n factor))

        Kriging.create prior n (Mat.scale (1.0 / radius) steps)
        |> update (stretch radius sample.Earlier) sample.Outputs
        |> stretch (1.0 / radius)

    /// The interpolant whose Hessian is nearest to the last one's. Powell's methods have this model, which their
    /// `InterpolationSet` updates point by point.
    let leastChange (sample: SampleSet) : Quadratic[] =
        let fit = Fit.quadratic sample.Steps

        sample.Earlier
        |> Array.mapi (fun output earlier -> Fit.leastChange earlier.Hessian (Mat.column output sample.Outputs) fit)

    /// Interpolation by least Frobenius norm, or regression beyond a full quadratic's points. It has no memory.
    let quadratic (sample: SampleSet) : Quadratic[] =
        Fit.quadratic sample.Steps |> Fit.models sample.Outputs

    /// Linear interpolation or regression.
    let linear (sample: SampleSet) : Quadratic[] =
        Fit.linear sample.Steps |> Fit.models sample.Outputs

    /// The models as a method needs them: through the centre's values, and flat where a fit has overflowed.
    let internal apply (model: Model) (sample: SampleSet) : Quadratic[] =
        let models, centre, n = model sample, sample.Outputs[0], sample.Steps[0].Length

        if
            models.Length <> centre.Length
            || models |> Array.exists (fun q -> q.Gradient.Length <> n || q.Hessian.Length <> n)
        then
            invalidOp $"a model must give a quadratic in {n} variables for each of the {centre.Length} outputs"

        (models, centre)
        ||> Array.map2 (fun fitted value ->
            if Quadratic.isFinite fitted then
                { fitted with Constant = value }
            else
                Quadratic.linear value (Array.zeroCreate n))

    /// `apply` to outputs that may be huge, which are moderated but for the centre's.
    let internal applyModerated
        (model: Model)
        (steps: float[][])
        (outputs: float[][])
        (earlier: Quadratic[])
        : Quadratic[] =
        let moderate (output: int) =
            Moderation.all (if output = 0 then Output.Objective else Output.Constraint) (Mat.column output outputs)

        let moderated = Mat.transpose steps.Length (Mat.init earlier.Length moderate)

        Array.map2
            (fun fitted value -> { fitted with Constant = value })
            (apply model (SampleSet(steps, moderated, earlier)))
            outputs[0]
