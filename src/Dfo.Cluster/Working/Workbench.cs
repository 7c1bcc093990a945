using System.Diagnostics;
using Dfo.Cluster.Protocol;

namespace Dfo.Cluster.Working;

/// <summary>
/// A worker's jobs and latest results. They outlive its connections, so a coordinator that restarts loses none.
/// It is safe to call from several threads.
/// </summary>
internal sealed class Workbench(Problem problem, int capacity)
{
    /// <summary>A result that was sent may not have reached the journal, so this many more than the jobs are kept.</summary>
    private const int SpareResults = 64;

    /// <summary>How long cancelled jobs get to end their programs. A function may never look at its token.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(5);

    private readonly object gate = new();
    private readonly Dictionary<Guid, Job> jobs = [];
    private readonly Queue<(Finished Result, TimeSpan? Timeout)> results = [];
    private readonly TaskCompletionSource<string> broken = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Stopwatch sinceLastJob = Stopwatch.StartNew();
    private Admission? terms;
    private Action<Message>? send;
    private string? fault;
    private Task? closing;
    private bool isClosed;

    public int Evaluations { get; private set; }

    /// <summary>Gives the cause, once this machine cannot evaluate and the results of its other jobs are sent.</summary>
    public Task<string> Broken => broken.Task;

    /// <summary>Null while a job runs.</summary>
    public TimeSpan? IdleTime
    {
        get
        {
            lock (gate)
            {
                return jobs.Count == 0 ? sinceLastJob.Elapsed : null;
            }
        }
    }

    /// <summary>Tells a coordinator what is under way and what is done, and then asks for work.</summary>
    public void Attach(Admission admission, Action<Message> coordinator) => Change(() =>
    {
        if (admission.Run != terms?.Run && !admission.Resumes)
        {
            results.Clear();
            jobs.Values.ToList().ForEach(job => job.Disown());
        }

        (terms, send) = (admission, coordinator);
        foreach (var (id, job) in jobs)
        {
            send(new Holding(id, job.Cancellation.IsCancellationRequested ? [] : job.Points));
        }

        foreach (var (result, timeout) in results)
        {
            Report(result, timeout);
        }

        Offer();
    });

    /// <summary>Says how many jobs it takes.</summary>
    public void Offer() => Change(() => send?.Invoke(new Capacity(isClosed ? 0 : capacity)));

    public void Detach() => Change(() => send = null);

    public void Leave(string cause) => Change(() => send?.Invoke(new Goodbye(cause)));

    public void Begin(Guid id, double[][] points) => Change(() =>
    {
        var job = new Job(points, terms?.Timeout);
        if (isClosed || !jobs.TryAdd(id, job))
        {
            send?.Invoke(new Finished(id, []));
            return;
        }

        // On a thread of its own: a function that blocks must not starve the heartbeats.
        job.Running = Task.Factory
            .StartNew(() => RunAsync(id, job), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default)
            .Unwrap();
    });

    public void Cancel(Guid id) => Change(() => jobs.GetValueOrDefault(id)?.Cancel());

    /// <summary>Takes no more jobs, and ends those that run.</summary>
    public Task CloseAsync()
    {
        lock (gate)
        {
            StopTaking();
            jobs.Values.ToList().ForEach(job => job.Cancel());
            return closing ??= Task.WhenAny(Task.WhenAll(jobs.Values.Select(job => job.Running)), Task.Delay(Grace));
        }
    }

    private async Task RunAsync(Guid id, Job job)
    {
        Answer[] answers = [];
        try
        {
            answers = await EvaluateAsync(job);
        }
        catch (Exception error)
        {
            // Whatever is the point's fault has become an outcome before this.
            Change(() =>
            {
                fault ??= error.Message;
                StopTaking();
            });
        }

        Change(() => Finish(id, job, job.IsDisowned ? [] : answers));
    }

    private async Task<Answer[]> EvaluateAsync(Job job)
    {
        if (!Array.TrueForAll(job.Points, point => point.Length == ProblemModule.dimension(problem)))
        {
            throw new InvalidDataException("the coordinator has sent a point with the wrong number of variables");
        }

        var token = job.Cancellation.Token;
        var timed = job.Timeout is { } limit ? ProblemModule.timingOutAfter(limit, problem) : problem;
        var outcomes = await Evaluator.evaluateBlock(token, job.Points, timed);

        // A failure after the cancellation is most likely its effect, and says nothing about the point.
        return [.. job.Points.Zip(outcomes, (point, outcome) => new Answer(point, outcome))
            .Where(answer => !(answer.Outcome.IsFailed && token.IsCancellationRequested))];
    }

    private void Finish(Guid id, Job job, Answer[] answers)
    {
        var result = new Finished(id, answers);
        jobs.Remove(id);
        sinceLastJob.Restart();
        Evaluations += answers.Length;
        results.Enqueue((result, job.Timeout));
        if (results.Count - SpareResults > capacity)
        {
            results.Dequeue();
        }

        Report(result, job.Timeout);
    }

    /// <summary>A job that ran out of an earlier coordinator's time may yet succeed within this one's.</summary>
    private void Report(Finished result, TimeSpan? timeout) => send?.Invoke(timeout == terms?.Timeout
        ? result
        : result with { Answers = Array.FindAll(result.Answers, answer => answer.Outcome is not Outcome.Failed { Item.IsTimedOut: true }) });

    private void StopTaking()
    {
        isClosed = true;
        Offer();
    }

    private void Change(Action change)
    {
        lock (gate)
        {
            change();
            if (fault is not null && jobs.Count == 0 && send is not null)
            {
                broken.TrySetResult(fault);
            }
        }
    }

    private sealed record Job(double[][] Points, TimeSpan? Timeout)
    {
        /// <summary>Never disposed of: it has no timer, and a function may hold its token for ever.</summary>
        public CancellationTokenSource Cancellation { get; } = new();

        public Task Running { get; set; } = Task.CompletedTask;

        /// <summary>Whether it was begun for another run, so that even a value is of no use.</summary>
        public bool IsDisowned { get; private set; }

        /// <summary>The blackbox's own handlers run on another thread, outside the lock.</summary>
        public void Cancel() => _ = Cancellation.CancelAsync();

        public void Disown()
        {
            IsDisowned = true;
            Cancel();
        }
    }
}
