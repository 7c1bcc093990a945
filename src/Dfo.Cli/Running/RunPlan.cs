using System.Runtime.CompilerServices;
using Dfo.Benchmarks;
using Dfo.Blackbox;

namespace Dfo.Cli.Running;

/// <summary>A problem and how to run it, wherever it came from.</summary>
internal sealed record RunPlan(string Name, Problem Problem)
{
    public int? Budget { get; init; }

    /// <summary>The rules other than the budget, each of which ends the run.</summary>
    public IEnumerable<Stop> OtherStops { get; init; } = [];

    public int Seed { get; init; }

    public int Jobs { get; init; } = 1;

    public Display Display { get; init; } = DisplayModule.defaults;

    public IEnumerable<string> Warnings { get; init; } = [];

    /// <summary>The blackbox, if it is a program: to name it when it fails.</summary>
    public ExternalProgram? Program { get; init; }

    /// <summary>Not inlined, so that a run from a file never loads the test problems.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static RunPlan OfBuiltIn(string name, int seed)
    {
        var problem = Suites.find(name);
        return new(problem.Name, TestProblemModule.toProblem(seed, problem));
    }

    public static RunPlan Of(string path, ParameterFile file) => new(path, file.Problem)
    {
        Budget = file.MaxEvaluations?.Value,
        OtherStops = file.OtherStops,
        Seed = file.Seed,
        Display = file.Display,
        Warnings = file.Warnings,
        Program = file.Program,
    };
}
