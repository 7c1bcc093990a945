using System.Net;
using Akka.Actor;
using Dfo.Cluster.Coordinating;
using Dfo.Cluster.Network;
using Dfo.Cluster.Protocol;
using Dfo.CSharp;
using Microsoft.FSharp.Core;

namespace Dfo.Cluster;

/// <summary>
/// Has a problem evaluated by <see cref="Worker"/>s. To a run it is only another blackbox, so the journal, the budget
/// and the order stay with the runner, and the jobs of a run in rounds are its width whatever workers come and go.
/// An asynchronous run follows them. It serves one run at a time.
/// </summary>
public sealed class Coordinator : IDisposable
{
    private readonly ActorSystem system;
    private readonly IActorRef actor;
    private readonly Schedule schedule;

    private Coordinator(Problem problem, CoordinatorOptions options, IEnumerable<double[]> journalled)
    {
        ArgumentNullException.ThrowIfNull(options);
        ArgumentNullException.ThrowIfNull(problem);
        if (options.Patience < TimeSpan.FromSeconds(1) || options.Patience > TimeSpan.FromDays(1))
        {
            throw new ArgumentException($"the patience must be from a second to a day, not {options.Patience}");
        }

        var mostPoints = Wire.MostPoints(problem);
        if (mostPoints < 1)
        {
            throw new InvalidProblemException($"a point and its outputs do not fit in a message of {Wire.MostBytes} bytes");
        }

        var endpoint = Endpoint.Resolve(options.Address, options.Certificates is not null);
        var tls = Credentials.Load(options.Certificates, Role.Coordinator)
            ?.Tls((peer, cause) => options.Tell($"refused a connection with {peer}: {cause}"));
        var signature = Signature.Of(problem, options.Label);
        var terms = new Admission(Guid.NewGuid(), options.Resumes, ProblemModule.timeout(problem)?.Value);

        schedule = new Schedule(mostPoints, options.Tell);
        schedule.Remember(journalled);
        system = Node.ForCoordinator(endpoint, tls, options.Patience);
        Address = new IPEndPoint(endpoint.Address, Akka.Cluster.Cluster.Get(system).SelfAddress.Port!.Value).ToString();
        var delegated = ProblemModule.delegating(
            FuncConvert.FromFunc<double[][], CancellationToken, Task<Outcome[]>>(schedule.EvaluateAsync), problem);
        delegated = ProblemModule.withCapacity(FuncConvert.FromFunc(schedule.Width), delegated);
        Problem = ProblemModule.locatedBy(FuncConvert.FromFunc<double[], string>(schedule.SourceOf), delegated);

        var reach = IPAddress.IsLoopback(endpoint.Address) ? " on this machine" : "";
        options.Tell($"listening at {Address}; nothing is evaluated until a worker{reach} joins");
        actor = system.ActorOf(Props.Create(() => new Reception(schedule, signature, terms, options)), Role.Coordinator.Name);
    }

    /// <summary>Where it listens, for <see cref="WorkerOptions"/>.</summary>
    public string Address { get; }

    /// <summary>The same problem, evaluated by the workers within its time-out. A surrogate stays here.</summary>
    public Problem Problem { get; }

    /// <summary>Begins to listen. The problem's own blackbox is never called.</summary>
    /// <exception cref="ArgumentException">The options or the certificates are wrong. No port was opened.</exception>
    /// <exception cref="IOException">The address is taken, or is not this machine's.</exception>
    public static Coordinator Start(CoordinatorOptions options, Problem problem) => new(problem, options, []);

    /// <summary>
    /// Begins to listen for a run with this journal, and resumes if it exists. A point of the journal that the run asks for
    /// again is evaluated anew, though a worker may still have its old result.
    /// </summary>
    /// <inheritdoc cref="Start" path="/exception"/>
    public static Coordinator StartWithJournal(CoordinatorOptions options, Journal journal, Problem problem)
    {
        ArgumentNullException.ThrowIfNull(options);
        ArgumentNullException.ThrowIfNull(journal);
        return new FileInfo(journal.Path) is { Exists: true, Length: > 0 }
            ? new(problem, options with { Resumes = true }, SuccessesOf(journal))
            : Start(options, problem);
    }

    /// <summary>
    /// <c>Solve.runWith</c> on workers. The run resumes if its journal exists, and the workers are dismissed at its end,
    /// unless it was cancelled or broke off.
    /// </summary>
    /// <inheritdoc cref="Start" path="/exception"/>
    public static Result Run(CoordinatorOptions options, RunOptions run, Solver solver, Stop stop, Problem problem)
    {
        using var coordinator = run.Journal is { } journal ? StartWithJournal(options, journal.Value, problem) : Start(options, problem);
        var result = Solve.runWith(run, solver, stop, coordinator.Problem);
        if (!result.Stop.IsCancelled && !result.Stop.IsFaulted)
        {
            coordinator.Dismiss();
        }

        return result;
    }

    /// <summary>The same for the C# facade: <see cref="Optimizer.Solve"/> on workers.</summary>
    /// <inheritdoc cref="Start" path="/exception"/>
    public static OptimizationResult Run(
        CoordinatorOptions options, Optimizer optimizer, OptimizationProblem problem, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(optimizer);
        var settings = optimizer.Settings.For(null, cancellationToken);
        return new(settings.Run((run, solver, stop, core) => Run(options, run, solver, stop, core), problem));
    }

    /// <summary><see cref="Optimizer.Solve"/> on workers, on a thread of its own. What <c>Run</c> throws, its task does.</summary>
    /// <param name="options">Where to listen, and which workers to admit.</param>
    /// <param name="optimizer">The solver, stop rules and journal. Its jobs are the most calls under way on all workers together.</param>
    /// <param name="problem">What to optimize. Each worker states the same problem; its function is not called here.</param>
    /// <param name="cancellationToken">Ends the run as <see cref="StopCause.Cancelled"/>, with its result so far.</param>
    /// <example><code>
    /// var optimizer = new Optimizer().WithStop(StopRule.Evaluations(5000)).WithJobs(64);
    /// var result = await Coordinator.RunAsync(new("head:7400") { Certificates = "certs" }, optimizer, problem);
    /// </code></example>
    public static Task<OptimizationResult> RunAsync(
        CoordinatorOptions options, Optimizer optimizer, OptimizationProblem problem, CancellationToken cancellationToken = default) =>
        Task.Factory.StartNew(
            () => Run(options, optimizer, problem, cancellationToken),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default);

    /// <summary>Tells the workers that the run is over, so that they end. No more points are evaluated.</summary>
    public void Dismiss()
    {
        if (schedule.Close())
        {
            actor.Ask(new Reception.Close()).Wait();
        }
    }

    /// <summary>Stops listening. Workers that were not dismissed wait for the next coordinator.</summary>
    public void Dispose()
    {
        schedule.Close();
        system.Terminate().Wait();
    }

    private static IEnumerable<double[]> SuccessesOf(Journal journal)
    {
        try
        {
            return JournalModule.read(journal.Path).History
                .Where(evaluation => !evaluation.Outcome.IsFailed)
                .Select(evaluation => evaluation.X);
        }
        catch (JournalException)
        {
            // The run mends such a journal, or names what is wrong with it.
            return [];
        }
    }
}
