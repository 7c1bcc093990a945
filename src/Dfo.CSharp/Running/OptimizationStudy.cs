using Dfo.Blackbox;

namespace Dfo.CSharp;

/// <summary>What a study file states: a problem, how to evaluate it, and how to run it.</summary>
/// <example><code>var result = OptimizationStudy.Read("amplifier.toml").Run();</code></example>
public sealed class OptimizationStudy
{
    private readonly Study core;

    private OptimizationStudy(Study core) => this.core = core;

    /// <summary>The problem, with its command and time-out.</summary>
    public OptimizationProblem Problem => OptimizationProblem.Checked(null, () => core.Problem);

    /// <summary>An optimizer with the study's solver, stop rules, seed, jobs and journal.</summary>
    public Optimizer Optimizer => new(new Settings
    {
        Solver = core.Solver is { Value: var solver } ? new StatedSolver(solver) : Solvers.Auto,
        Stop = new(StudyModule.stop(core)),
        Seed = core.Seed,
        Jobs = StudyModule.options(core).Jobs,
        Journal = core.Journal,
    });

    /// <summary>Whether it has no command, so that a person gives the results through <see cref="StartSession"/>.</summary>
    public bool IsByHand => core.IsByHand;

    /// <summary>What may be a mistake, each with its file and line.</summary>
    public IReadOnlyList<string> Warnings => [.. core.Warnings];

    /// <summary>Reads and checks a study file. Nothing is evaluated.</summary>
    /// <param name="path">A file in TOML. The names in it count from its folder.</param>
    /// <exception cref="ArgumentException">The study has a fault. The message has its file, line and cause.</exception>
    /// <example><code>var result = OptimizationStudy.Read("amplifier.toml").Run();</code></example>
    public static OptimizationStudy Read(string path)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        return new(Arguments.Checked(nameof(path), () => StudyModule.read(path)));
    }

    /// <summary>Runs it to its end, as <c>dfo run</c> does. It continues from the study's journal.</summary>
    /// <exception cref="InvalidOperationException">The study has no command.</exception>
    public OptimizationResult Run(CancellationToken cancellationToken = default) => IsByHand
        ? throw new InvalidOperationException($"{core.Path} has no command; ask for its points through StartSession.")
        : Optimizer.Solve(Problem, cancellationToken);

    /// <summary>Opens its run where the journal left it, to ask for points and tell their results.</summary>
    public OptimizationSession StartSession() => Optimizer.StartSession(Problem);

    /// <summary>What its journal holds, judged by the study's goals and limits as they are now. Nothing is evaluated.</summary>
    /// <exception cref="IOException">There is no journal yet.</exception>
    public OptimizationResult ReadResult() => new(Arguments.Checked(null, () => StudyModule.result(core)));

    /// <summary>The file and its problem, in a line.</summary>
    public override string ToString() => core.ToString();

    private sealed record StatedSolver(Solver Core) : NamedSolver
    {
        internal override Solver Build() => Core;
    }
}
