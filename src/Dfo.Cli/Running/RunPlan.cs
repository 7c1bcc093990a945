using System.Runtime.CompilerServices;
using Dfo.Benchmarks;
using Dfo.Blackbox;

namespace Dfo.Cli.Running;

/// <summary>A problem and how to run it, wherever it came from.</summary>
internal sealed record RunPlan(string Name, Problem Problem)
{
    public Solver Solver { get; init; } = SolverModule.auto;

    /// <summary>Evaluations that are already paid for.</summary>
    public IReadOnlyList<Tuple<double[], Outcome>> Earlier { get; init; } = [];

    public int? Budget { get; init; }

    /// <summary>The rules other than the budget, each of which ends the run.</summary>
    public IEnumerable<Stop> OtherStops { get; init; } = [];

    public int Seed { get; init; }

    public int Jobs { get; init; } = 1;

    public Display Display { get; init; } = DisplayModule.defaults;

    public IEnumerable<string> Warnings { get; init; } = [];

    /// <summary>The parameter file that it came from, if any.</summary>
    public ParameterFile? File { get; init; }

    /// <summary>The study that it came from, if any.</summary>
    public Study? Study { get; init; }

    public bool IsBuiltIn => File is null && Study is null;

    /// <summary>The blackbox of a parameter file.</summary>
    public ExternalProgram? Program => File?.Program;

    /// <summary>Changes with the program, its watched files, the order of its outputs and the seed that it is given.</summary>
    public string Fingerprint => File is null
        ? Study?.Journal.Program ?? ""
        : ExternalProgramModule.fingerprintWith(File.Watched, File.Program)
            + $" {Initials(File.Columns)}{File.Program.Seed?.Value}";

    /// <summary>Not inlined, so that a run from a file never loads the test problems.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static RunPlan OfBuiltIn(string name, int seed)
    {
        var problem = Suites.find(name);
        return new(problem.Name, TestProblemModule.toProblem(seed, problem));
    }

    public static RunPlan Of(string path, ParameterFile file) => new(path, file.Problem)
    {
        File = file,
        Solver = file.Solver?.Value ?? SolverModule.auto,
        Earlier = [.. file.Earlier],
        Budget = file.Budget?.Value,
        OtherStops = file.OtherStops,
        Seed = file.Seed,
        Jobs = file.Jobs?.Value ?? 1,
        Display = file.Display,
        Warnings = file.Warnings,
    };

    public static RunPlan Of(Study study) => new(study.Path, study.Problem)
    {
        Study = study,
        Solver = study.Solver?.Value ?? SolverModule.auto,
        Budget = study.Budget?.Value,
        OtherStops = study.OtherStops,
        Seed = study.Seed,
        Jobs = study.Jobs,
        Warnings = study.Warnings,
    };

    /// <summary>The plan of a parameter file, or of a study with a command, after a change to that.</summary>
    public static RunPlan Read(string path, Func<Study, Study> change) => !StudyModule.isStudy(path)
        ? Of(path, ParameterFileModule.read(path))
        : StudyModule.read(path) is { IsByHand: false } study
            ? Of(change(study))
            : throw new ArgumentException($"{path} has no command to run; for an experiment by hand, use dfo ask and dfo tell");

    /// <summary>The plan with a named solver, in place of what the file's keys pick.</summary>
    public RunPlan Using(string solver) => this with
    {
        Solver = SolverModule.find(solver),
        Warnings = File?.Solver is null
            ? Warnings
            : [.. Warnings, $"--solver replaces the method that the keys of {Name} pick, and its limits on frame and failed iterations"],
    };

    /// <summary>The plan with the evaluations of a journal or a table among its earlier ones.</summary>
    public RunPlan Importing(string path)
    {
        if (JournalModule.isJournal(path))
        {
            var stored = JournalModule.readFor(Problem, path);
            return Adding(
                stored.History.Select(evaluation => Tuple.Create(evaluation.X, evaluation.Outcome)),
                stored.Notes.Select(note => note.Text));
        }

        var table = File is null ? EvaluationFileModule.read(Problem, path) : EvaluationFileModule.readWith(File.Columns, Problem, path);
        return Adding(table.Evaluations, table.Warnings);
    }

    /// <summary>The plan that refines one design. A file's keys pick a method for the whole front, so auto replaces that.</summary>
    public RunPlan Refining(Preference preference, string? journal) => this with
    {
        Problem = PreferenceOptions.Focus(preference, Problem, journal, Earlier),
        Solver = Solver == (File?.Solver ?? Study?.Solver)?.Value ? SolverModule.auto : Solver,
    };

    private RunPlan Adding(IEnumerable<Tuple<double[], Outcome>> evaluations, IEnumerable<string> warnings) =>
        this with { Earlier = [.. Earlier, .. evaluations], Warnings = [.. Warnings, .. warnings] };

    /// <summary>One letter stands for all residuals.</summary>
    private static string Initials(IEnumerable<Column> columns)
    {
        var letters = string.Concat(columns.Select(Initial));
        var (first, last) = (letters.IndexOf('r'), letters.LastIndexOf('r'));
        return first < 0 ? letters : letters.Remove(first, last - first);
    }

    private static char Initial(Column column) =>
        column.IsObjective ? 'f' : column.IsResidual ? 'r' : column.IsConstraint ? 'c' : '-';
}
