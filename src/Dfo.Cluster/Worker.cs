using System.Diagnostics;
using System.Net;
using Akka.Actor;
using Dfo.Cluster.Network;
using Dfo.Cluster.Protocol;
using Dfo.Cluster.Working;
using Dfo.CSharp;

namespace Dfo.Cluster;

/// <summary>Evaluates its own problem at the points that a <see cref="Coordinator"/> sends.</summary>
public sealed class Worker
{
    /// <summary>Bounds on one try at joining. A node that is stuck halfway in is replaced after the longer one.</summary>
    private static readonly TimeSpan ShortestTry = TimeSpan.FromSeconds(2), LongestTry = TimeSpan.FromSeconds(30);

    private readonly WorkerOptions options;
    private readonly IPEndPoint coordinator;
    private readonly IPAddress own;
    private readonly Credentials? credentials;
    private readonly Application application;
    private readonly Workbench bench;
    private readonly Stopwatch sinceContact = Stopwatch.StartNew();

    private Worker(WorkerOptions options, Problem problem)
    {
        if (options.Jobs < 1)
        {
            throw new ArgumentException($"a worker needs at least one job, not {options.Jobs}");
        }

        this.options = options;
        coordinator = Endpoint.Resolve(options.Address, options.Certificates is not null);
        if (coordinator.Port == 0)
        {
            throw new ArgumentException("a worker cannot join port 0; give the port that the coordinator has taken");
        }

        credentials = Credentials.Load(options.Certificates, Role.Worker);
        own = Endpoint.Facing(coordinator);
        application = new Application($"{Environment.MachineName}/{Environment.ProcessId}", Signature.Of(problem, options.Label));
        bench = new Workbench(problem, options.Jobs);
    }

    /// <summary>How much longer it waits for a coordinator. The wait begins when its last job has ended.</summary>
    private TimeSpan WaitLeft => bench.IdleTime is { } idle
        ? options.Wait - (idle < sinceContact.Elapsed ? idle : sinceContact.Elapsed)
        : TimeSpan.MaxValue;

    /// <summary>Works until the run is over. It waits for a coordinator that is not there yet, and goes on evaluating while one
    /// restarts.</summary>
    /// <param name="options">The coordinator's address, and how many calls run at once.</param>
    /// <param name="problem">The same problem as the coordinator's. With more than one job, its blackbox must be safe to call from several
    /// threads.</param>
    /// <param name="cancellationToken">Ends this worker. The run goes on without it.</param>
    /// <exception cref="ArgumentException">The options or the certificates are wrong. No port was opened.</exception>
    /// <example><code>var ending = await Worker.RunAsync(new("head:7400") { Certificates = "certs", Jobs = 16 }, problem);</code></example>
    public static Task<WorkerEnding> RunAsync(WorkerOptions options, Problem problem, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(options);
        ArgumentNullException.ThrowIfNull(problem);
        var worker = new Worker(options, problem);
        return Task.Run(() => worker.WorkAsync(cancellationToken), CancellationToken.None);
    }

    /// <inheritdoc cref="RunAsync(WorkerOptions, Problem, CancellationToken)"/>
    public static Task<WorkerEnding> RunAsync(
        WorkerOptions options, OptimizationProblem problem, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(problem);
        return RunAsync(options, problem.Core, cancellationToken);
    }

    /// <summary><see cref="RunAsync(WorkerOptions, Problem, CancellationToken)"/>, waited for.</summary>
    public static WorkerEnding Run(WorkerOptions options, Problem problem, CancellationToken cancellationToken = default) =>
        RunAsync(options, problem, cancellationToken).GetAwaiter().GetResult();

    /// <inheritdoc cref="Run(WorkerOptions, Problem, CancellationToken)"/>
    public static WorkerEnding Run(WorkerOptions options, OptimizationProblem problem, CancellationToken cancellationToken = default) =>
        RunAsync(options, problem, cancellationToken).GetAwaiter().GetResult();

    private async Task<WorkerEnding> WorkAsync(CancellationToken token)
    {
        options.Tell($"waiting for the coordinator at {coordinator}");
        try
        {
            while (true)
            {
                if (await ConnectAsync(token) is { } ending)
                {
                    return ending with { Evaluations = bench.Evaluations };
                }
            }
        }
        finally
        {
            await bench.CloseAsync();
        }
    }

    /// <summary>One connection, with a node of its own: Akka never takes a downed node back. Null means "again".</summary>
    private async Task<WorkerEnding?> ConnectAsync(CancellationToken token)
    {
        var link = new Link();
        var tls = credentials?.Tls((peer, cause) =>
        {
            if (peer.EndsWith($"@{coordinator}", StringComparison.Ordinal))
            {
                link.End(new WorkerEnding(WorkerStop.Refused, $"the coordinator is refused: {cause}"));
            }
        });
        var system = Node.ForWorker(own, tls);
        try
        {
            system.ActorOf(Props.Create(() => new Liaison(coordinator, application, link, bench, options)), Role.Worker.Name);
            var ending = await AwaitEndAsync(link, token);
            if (ending is not null)
            {
                await bench.CloseAsync();
                bench.Leave(ending.Cause);
            }

            return ending;
        }
        finally
        {
            await system.Terminate();
            bench.Detach();
        }
    }

    private async Task<WorkerEnding?> AwaitEndAsync(Link link, CancellationToken token)
    {
        var limit = TimeSpan.FromTicks(Math.Clamp(WaitLeft.Ticks, ShortestTry.Ticks, LongestTry.Ticks));
        await Task.WhenAny(link.Admitted, link.Ended, Task.Delay(limit, token));
        if (link.Admitted.IsCompleted)
        {
            await Task.WhenAny(link.Ended, bench.Broken.WaitAsync(token));
            sinceContact.Restart();
        }

        if (token.IsCancellationRequested)
        {
            return new WorkerEnding(WorkerStop.Cancelled, "it was interrupted");
        }

        return link.Ended.IsCompleted && await link.Ended is { } ending ? ending
            : bench.Broken.IsCompleted ? new WorkerEnding(WorkerStop.Broken, await bench.Broken)
            : WaitLeft > TimeSpan.Zero ? null
            : new WorkerEnding(
                WorkerStop.Unanswered,
                $"no coordinator answers at {coordinator}; both sides must name the same address, and both or neither use certificates");
    }
}
