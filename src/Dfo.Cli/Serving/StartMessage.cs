using Dfo.Cli.Running;
using Microsoft.FSharp.Collections;
using Microsoft.FSharp.Core;

namespace Dfo.Cli.Serving;

/// <summary>Turns a <c>start</c> message into a run.</summary>
internal static class StartMessage
{
    /// <summary>Solvers may prepare a whole batch at once, so its size must not exhaust the memory.</summary>
    private const int MaxBatch = 10_000;

    private const int MaxObjectives = 100;

    public static OpenRun Open(Field start)
    {
        start.Object(
        [
            "solver", .. VariableKeys.All, "constraints", "outputNames", "linearEqualities", "linearInequalities",
            "maxEvaluations", "seed", "batch", "journal", "guessPenalties", "noisy", "asynchronous",
            "stall", "stallTolerance", "target", "timeLimit", "checkAfter", "retryFailed", "verify", "program",
            "residuals", "data", "deviations", "loss", "threshold", "standardErrors", "objectives", "limits", "weights",
            "outputs", "explain",
        ]);
        start.Optional("explain")?.Boolean();
        var solver = SolverModule.find(start.Optional("solver")?.Text() ?? "auto");
        var program = start.Optional("program")?.Text() ?? "";
        var journal = start.Optional("journal") is { } path ? new FSharpOption<Journal>(new(path.Text(), "", program)) : null;
        var options = new RunOptions(start.Optional("seed")?.Integer() ?? 0, ReadBatch(start.Optional("batch")), null, journal, []);
        var problem = ReadProblem(start);
        if (PreferenceOptions.Of(ReadByName(start.Optional("limits")), ReadByName(start.Optional("weights"))) is { } preference)
        {
            problem = PreferenceOptions.Focus(preference, problem, journal?.Value.Path, []);
        }

        return Solve.start(options, solver, ReadStop(start), Guard(start, problem));
    }

    private static (string Name, double Value)[] ReadByName(Field? field) =>
        [.. field?.Members().Select(member => (member.Name, member.Number())) ?? []];

    /// <summary>A count of objectives that are all minimized, or the sense of each.</summary>
    private static Sense[] ReadSenses(Field objectives) => objectives.IsArray
        ? objectives.Array(OutputKeys.ReadSense)
        : objectives.Integer() is >= 1 and <= MaxObjectives and var count
            ? [.. Enumerable.Repeat(Sense.Minimize, count)]
            : throw objectives.Expected($"a count from 1 to {MaxObjectives}, or a list of senses");

    private static Stop ReadStop(Field start)
    {
        var budget = start.Optional("maxEvaluations") is { } most ? StopModule.evaluations(most.Integer()) : StopModule.convergence;
        var others = StopOptions.Rules(
            start.Optional("stall")?.Integer(),
            start.Optional("stallTolerance")?.Number(),
            start.Optional("target")?.Number(),
            start.Optional("timeLimit")?.Number());
        return StopModule.any(ListModule.OfSeq([budget, .. others]));
    }

    private static Problem Guard(Field start, Problem problem)
    {
        problem = start.Optional("checkAfter")?.Integer() is { } failures and not 0 ? Safeguard.checkAfter(failures, problem) : problem;
        problem = start.Optional("verify") is { } verifies ? Safeguard.verify(verifies.Boolean(), problem) : problem;
        return start.Optional("retryFailed")?.Boolean() ?? false ? Safeguard.retryFailed(problem) : problem;
    }

    private static int ReadBatch(Field? batch) => batch?.Integer() switch
    {
        null => 1,
        >= 1 and <= MaxBatch and var width => width,
        _ => throw batch.Value.Expected($"1 to {MaxBatch}"),
    };

    private static Problem ReadProblem(Field start)
    {
        var constraints = start.Optional("constraints")?.Array(ReadKind) ?? [];
        var problem = VariableKeys.Read(start, SimulationModule.byHand(constraints));
        problem = start.Optional("objectives") is { } objectives ? ProblemModule.withObjectives(ReadSenses(objectives), problem) : problem;
        problem = OutputKeys.Read(start, VariableKeys.NameOutputs(start, problem));
        problem = ProblemModule.guessingPenalties(start.Optional("guessPenalties")?.Boolean() ?? true, problem);
        problem = start.Optional("noisy")?.Boolean() ?? false ? ProblemModule.noisy(problem) : problem;
        problem = start.Optional("asynchronous")?.Boolean() ?? false ? ProblemModule.asynchronous(problem) : problem;
        problem = Calibrate(start, problem);
        problem = AddRows(start.Optional("linearEqualities"), ProblemModule.linearEqualities, problem);
        return AddRows(start.Optional("linearInequalities"), ProblemModule.linearInequalities, problem);
    }

    private static Problem Calibrate(Field start, Problem problem)
    {
        var (count, data) = (start.Optional("residuals")?.Integer(), start.Optional("data")?.Numbers());
        if (count is null && data is null && ProblemModule.residualCount(problem) == 0)
        {
            string[] keys = ["deviations", "loss", "threshold", "standardErrors"];
            return keys.FirstOrDefault(key => start.Optional(key) is not null) is { } stray
                ? throw new InvalidDataException($"{stray} is for a calibration: give residuals or data too")
                : problem;
        }

        var most = MessageSize.MaxItems - ProblemModule.constraints(problem).Length;
        if (count < 1 || count > most)
        {
            throw start.Required("residuals").Expected($"a count from 1 to {most}");
        }

        if (count is not null && data is not null && count != data.Length)
        {
            throw new InvalidDataException($"residuals is {count} but data has {data.Length} values");
        }

        var loss = LossModule.ofName(
            start.Optional("loss")?.Text() ?? "squares", OptionModule.OfNullable(start.Optional("threshold")?.Number()));
        problem = data is not null ? ProblemModule.fitting(data, problem)
            : count is { } residuals ? ProblemModule.withResiduals(residuals, problem)
            : problem;
        problem = start.Optional("deviations") is { } given ? ProblemModule.withDeviations(given.Numbers(), problem) : problem;
        problem = ProblemModule.withStandardErrors(start.Optional("standardErrors")?.Boolean() ?? true, problem);
        return ProblemModule.withLoss(loss, problem);
    }

    private static Problem AddRows(Field? field, Func<double[][], double[], Problem, Problem> add, Problem problem) =>
        field?.Object("a", "b") is { } rows
            ? add(rows.Required("a").Array(row => row.Numbers()), rows.Required("b").Numbers(), problem)
            : problem;

    private static ConstraintKind ReadKind(Field kind) => kind.Text() switch
    {
        "inequality" => ConstraintKind.Inequality,
        "equality" => ConstraintKind.Equality,
        "unrelaxable" => ConstraintKind.Unrelaxable,
        _ => throw kind.Expected("inequality, equality or unrelaxable"),
    };
}
