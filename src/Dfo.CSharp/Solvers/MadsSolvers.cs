using Dfo.Decomposition;
using Dfo.DirectSearch;
using Dfo.Strategies;
using Microsoft.FSharp.Core;
using QcqpSolver = Microsoft.FSharp.Core.FSharpFunc<
    Dfo.Subproblems.QcqpProblem, Microsoft.FSharp.Core.FSharpFunc<double[], Dfo.Subproblems.QcqpSolution>>;

namespace Dfo.CSharp;

/// <summary>The options that <see cref="MadsSolver"/> and <see cref="MadsVnsSolver"/> share.</summary>
public abstract record MadsFamilySolver : NamedSolver
{
    private protected MadsFamilySolver()
    {
    }

    /// <summary>Whether quadratic and linear models propose points before each poll; true by default.</summary>
    public bool ModelSearch { get; init; } = true;

    /// <summary>Whether Nelder-Mead moves are tried after failed iterations; true by default.</summary>
    public bool SimplexSearch { get; init; } = true;

    /// <summary>Whether a poll ends at its first better point; true by default.</summary>
    public bool Opportunistic { get; init; } = true;

    /// <summary>Whether a success enlarges the frame only along the variables that moved; true by default.</summary>
    public bool Anisotropic { get; init; } = true;

    private protected MadsOptions Applied(MadsOptions usual)
    {
        var skip = Functions.Pure<State, Eval<State>>(Stage.skip);
        return new(
            usual.Subproblem,
            ModelSearch ? usual.ModelSearch : Functions.Pure((QcqpSolver _) => skip),
            [ModelSearch ? Mads.slopeSearch : skip, SimplexSearch ? Mads.simplexSearch : skip],
            usual.Directions,
            usual.Order,
            Opportunistic ? usual.Polling : FuncConvert.FromFunc<FSharpFunc<State, Eval<Candidate[]>>, State, Eval<State>>(ProposalModule.complete),
            Anisotropic ? usual.AfterSuccess : Functions.Pure<State, Eval<State>>(MeshModule.isotropic));
    }
}

/// <summary>MADS with its model and simplex searches: for nonsmooth, noisy or failing simulations.</summary>
public sealed record MadsSolver : MadsFamilySolver
{
    /// <summary>Whether a few long shakes follow once the frame is small; true by default.</summary>
    public bool Restarts { get; init; } = true;

    internal override Solver Build()
    {
        // Only the catalogue's form treats choices and random noise.
        if (this == new MadsSolver())
        {
            return SolverModule.mads;
        }

        var options = Applied(Walls.madsOptions);
        return Converted(Restarts ? Mads.create(options) : Mads.createLocal(options));
    }
}

/// <summary>MADS with a variable neighbourhood search: for many local minima.</summary>
public sealed record MadsVnsSolver : MadsFamilySolver
{
    /// <summary>The fraction of all evaluations that the neighbourhood search may use. Above it, the search waits.</summary>
    public double Share { get; init; } = Mads.vnsDefaults.Share;

    /// <summary>The number of unsuccessful shakes in a row after which the search gives up.</summary>
    public int Patience { get; init; } = Mads.vnsDefaults.Patience;

    /// <summary>The longest shake, in multiples of the shortest.</summary>
    public int LargestAmplitude { get; init; } = Mads.vnsDefaults.LargestAmplitude;

    internal override Solver Build()
    {
        var (usual, descent) = (Mads.vnsDefaults, Mads.iteration(Applied(Mads.defaults)));
        var vns = new VnsOptions(
            usual.Step, usual.Trigger, LargestAmplitude, descent, usual.DescentLength, usual.DescentStop, Share, Patience);
        return Converted(Mads.createWithVns(vns, Applied(Walls.madsOptions)));
    }
}

/// <summary>MADS in small random subspaces side by side: for many variables and many jobs.</summary>
public sealed record PsdMadsSolver : NamedSolver
{
    /// <summary>The workers, of which one is the pollster. By default there is one for each job, and at least 12.</summary>
    public int? Workers { get; init; }

    /// <summary>The variables of a worker's task.</summary>
    public int SubspaceSize { get; init; } = PsdMads.defaults.SubspaceSize;

    /// <summary>The budget of a worker's task, in evaluations. The iteration that reaches it is finished.</summary>
    public int TaskEvaluations { get; init; } = PsdMads.defaults.TaskEvaluations;

    /// <summary>The share of tasks that begin by looking over the whole range of their variables.</summary>
    public double Exploration { get; init; } = PsdMads.defaults.Exploration;

    /// <summary>Whether workers wait for each other, so that a run does not depend on timing; false by default.</summary>
    public bool Synchronous { get; init; }

    internal override Solver Build() => Converted(PsdMads.create(new PsdMadsOptions(
        OptionModule.OfNullable(Workers),
        SubspaceSize,
        TaskEvaluations,
        Exploration,
        PsdMads.defaults.WorkerIteration,
        Synchronous ? Pacing.Synchronous : Pacing.Asynchronous)));
}
