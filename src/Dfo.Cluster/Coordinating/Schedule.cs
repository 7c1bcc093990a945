using Dfo.Cluster.Protocol;

namespace Dfo.Cluster.Coordinating;

/// <summary>
/// Which worker evaluates which point. Each point is settled once: by the first values that come for it, or by a failure
/// that has passed <see cref="Confirmation"/>. It knows no network and no clock, and is safe to call from several threads.
/// </summary>
internal sealed class Schedule
{
    private readonly object gate = new();
    private readonly int mostPoints;
    private readonly Confirmation confirmation;
    private readonly List<Seat> seats = [];
    private readonly LinkedList<Errand[]> queue = [];

    /// <summary>
    /// The first errand for each point. Only that one takes what a worker brings along, so settled ones stay, to tell
    /// stale results from those that are yet to be asked for.
    /// </summary>
    private readonly Dictionary<double[], Errand> errands = new(Errand.SamePoint);

    /// <summary>The jobs whose end was not heard yet, also those of lost workers.</summary>
    private readonly Dictionary<Guid, Errand[]> unfinished = [];

    private readonly HashSet<Errand> awaited = [];
    private readonly Dictionary<double[], string> sources = new(Errand.SamePoint);
    private long jobsBegun;
    private bool isClosed;

    /// <param name="mostPoints">The most points in one job.</param>
    /// <param name="log">Gets the warnings about workers that fail.</param>
    public Schedule(int mostPoints, Action<string>? log = null)
    {
        this.mostPoints = mostPoints;
        confirmation = new Confirmation(seats, (seat, block) => Assign(seat, block, isTrial: false), Requeue, log ?? (_ => { }));
    }

    /// <summary>The run's blackbox. A cancellation fails the points that have no result yet, and ends their jobs.</summary>
    public async Task<Outcome[]> EvaluateAsync(double[][] points, CancellationToken token)
    {
        Errand[] asked = [];
        Change(() =>
        {
            asked = isClosed ? throw Closed() : Array.ConvertAll(points, Ask);
            awaited.UnionWith(asked);
            foreach (var block in asked.Chunk(mostPoints))
            {
                queue.AddLast(block);
            }
        });

        void Withdraw() => Array.ForEach(asked, errand => errand.GiveUp("the run was cancelled"));
        using var withdrawal = token.Register(() => Change(Withdraw));
        var outcomes = await Task.WhenAll(asked.Select(errand => errand.Result.Task)).ConfigureAwait(false);
        lock (gate)
        {
            awaited.ExceptWith(asked);
            Array.ForEach(asked, errand => sources[errand.Point] = errand.Worker);
        }

        return outcomes;
    }

    /// <summary>The name of the worker that gave a point its latest result. It is empty if none did.</summary>
    public string SourceOf(double[] point)
    {
        lock (gate)
        {
            return sources.GetValueOrDefault(point, "");
        }
    }

    /// <summary>How many jobs the workers that are in good standing take at once.</summary>
    public int Width()
    {
        lock (gate)
        {
            return int.CreateSaturating(seats.Where(seat => !seat.Health.IsSuspended).Sum(seat => (long)seat.Capacity));
        }
    }

    /// <summary>Names the points that the run has values for. If it asks for one again, it wants a new result.</summary>
    public void Remember(IEnumerable<double[]> points) => Change(() =>
    {
        foreach (var errand in points.Select(Ask))
        {
            errand.HasWorked = true;
            errand.GiveUp("its result is in the journal");
        }
    });

    /// <summary>Says whether more workers may be about to join. A failure that nobody can confirm waits while they may.</summary>
    public void ExpectWorkers(bool isExpected) => Change(() => confirmation.ExpectsWorkers = isExpected);

    /// <summary>Takes in what a worker says of its work.</summary>
    public void Hear(Seat seat, Message message) => Change(() =>
    {
        switch (message)
        {
            case Capacity(var jobs) when !seat.IsSetAside:
                seat.Capacity = jobs;
                seats.Remove(seat);
                seats.Add(seat);
                break;
            case Holding(var id, var points) when !seat.Jobs.ContainsKey(id):
                Reclaim(seat, id, points.Length > 0 && unfinished.TryGetValue(id, out var block) ? block : Array.ConvertAll(points, Find));
                break;
            case Finished(var id, var answers):
                Finish(seat, id, answers);
                break;
        }
    });

    /// <summary>A worker has left of its own accord. Its points go to others.</summary>
    public void Release(Seat seat) => Change(() => Vacate(seat).ForEach(job => Requeue(job.Errands)));

    /// <summary>A worker is lost, perhaps to one of its points. Gives the point that is now given up, if any.</summary>
    public double[]? Lose(Seat seat)
    {
        double[]? givenUp = null;
        Change(() => Vacate(seat).ForEach(job =>
        {
            CallTheRoll();
            Array.ForEach(job.Errands, errand => errand.Losses++);
            if (job is { IsTrial: true, Errands: [{ NeedsWorker: true } killer] })
            {
                givenUp = killer.Point;
                killer.GiveUp($"{killer.Losses} workers were lost while they evaluated this point");
            }

            Requeue(job.Errands);
        }));
        return givenUp;
    }

    /// <summary>Tells a worker that the run is over, or why it was of no use.</summary>
    public void Dismiss(Seat seat) => Change(() =>
    {
        if (seat.Health.Fault is null)
        {
            seat.Send(new Dismissal());
        }
        else if (!seat.IsSetAside)
        {
            confirmation.SetAside(seat);
        }
    });

    /// <summary>Takes no more points, and stops a run that waits for some. Gives false if it was closed before.</summary>
    public bool Close()
    {
        lock (gate)
        {
            foreach (var errand in awaited)
            {
                errand.Result.TrySetException(Closed());
            }

            var wasOpen = !isClosed;
            isClosed = true;
            return wasOpen;
        }
    }

    private static CannotEvaluateException Closed() => new("the coordinator is closed");

    private static Job? End(Seat seat, Guid id)
    {
        if (seat.Jobs.Remove(id, out var job))
        {
            Array.ForEach(job.Errands, errand => errand.Jobs.Remove(job));
            seat.Probe = seat.Probe == job ? null : seat.Probe;
        }

        return job;
    }

    /// <summary>A job's answers come in the order of its points, but some may be missing.</summary>
    private static IEnumerable<(Errand, Outcome)> Match(Errand[] block, Answer[] answers)
    {
        var next = 0;
        foreach (var errand in block)
        {
            if (next < answers.Length && Errand.SamePoint.Equals(errand.Point, answers[next].Point))
            {
                yield return (errand, answers[next++].Outcome);
            }
        }
    }

    private void Begin(Guid id, Job job)
    {
        job.Seat.Jobs[id] = job;
        job.Seat.Probe = job.Errands is [{ IsProbe: true }] ? job : job.Seat.Probe;
        unfinished[id] = job.Errands;
        Array.ForEach(job.Errands, errand => errand.Jobs.Add(job));
    }

    /// <summary>If another worker has the points by now, both go on: nobody knows which is nearer the end.</summary>
    private void Reclaim(Seat seat, Guid id, Errand[] block)
    {
        // The worker lives, so these did not kill it.
        Array.ForEach(block, errand => errand.Losses = Math.Max(0, errand.Losses - 1));
        var job = new Job(id, seat, block);
        Begin(id, job);
        job.CancelIfNeedless();
    }

    private void Finish(Seat seat, Guid id, Answer[] answers)
    {
        var job = End(seat, id);
        if (unfinished.Remove(id, out var block))
        {
            confirmation.Take(seat, job?.Number ?? 0, [.. Match(block, answers)]);
        }
        else
        {
            // It was heard before, or ended under an earlier coordinator. Its failures may be from before a repair.
            foreach (var answer in answers.Where(answer => !answer.Outcome.IsFailed))
            {
                Find(answer.Point).Settle(answer.Outcome, seat);
            }
        }

        Requeue(job?.Errands ?? []);
    }

    private void Change(Action change)
    {
        lock (gate)
        {
            change();
            confirmation.Review();
            Dispatch();
        }
    }

    private Errand Find(double[] point) => errands.TryGetValue(point, out var errand) ? errand : errands[point] = new(point);

    /// <summary>A point that is asked again is evaluated anew: to sample its noise, or to check that it still works.</summary>
    private Errand Ask(double[] point)
    {
        var first = Find(point);
        var errand = first.IsAsked ? new Errand(point) { HasWorked = first.HasWorked } : first;
        errand.IsAsked = true;
        return errand;
    }

    /// <summary>
    /// Workers are often lost together, as with a rack, but are found out one by one. A point that went from one dead
    /// worker to the next would be blamed for them all, so none gets more work until it has answered.
    /// </summary>
    private void CallTheRoll()
    {
        foreach (var seat in seats.Where(seat => seat.Capacity > 0))
        {
            seat.Capacity = 0;
            seat.Send(new RollCall());
        }
    }

    private List<Job> Vacate(Seat seat)
    {
        seats.Remove(seat);
        confirmation.Forget(seat);
        seat.EndProbe();
        return [.. seat.Jobs.Keys.ToList().Select(id => End(seat, id)!)];
    }

    /// <summary>At the front, since the run has waited longest for these. Suspects go one by one.</summary>
    private void Requeue(Errand[] block)
    {
        if (Array.FindAll(block, errand => errand.NeedsWorker && !errand.IsSuspect) is { Length: > 0 } others)
        {
            queue.AddFirst(others);
        }

        foreach (var suspect in block.Where(errand => errand.NeedsWorker && errand.IsSuspect))
        {
            queue.AddFirst([suspect]);
        }
    }

    private void Dispatch()
    {
        var takesAny = confirmation.TakesAnyWorker;
        var open = queue.Count == 0
            ? []
            : seats.FindAll(seat => seat.Capacity > 0 && !seat.IsOnTrial && (takesAny || !seat.Health.IsSuspended));
        for (var place = queue.First; place is not null && open.Exists(seat => seat.HasRoom);)
        {
            var next = place.Next;
            var block = Array.FindAll(place.Value, errand => errand.NeedsWorker);
            if (block.Length == 0 || TryAssign(block, open))
            {
                queue.Remove(place);
            }

            place = next;
        }
    }

    /// <summary>A suspect takes the least busy worker out of <paramref name="open"/>, which then runs empty for it.</summary>
    private bool TryAssign(Errand[] block, List<Seat> open)
    {
        var isTrial = block is [{ IsSuspect: true }];
        var seat = open.MinBy(seat => isTrial ? seat.Jobs.Count : seat.Load)!;
        if (isTrial && open.Remove(seat) && seat.Jobs.Count > 0)
        {
            return false;
        }

        Assign(seat, block, isTrial);
        return true;
    }

    private void Assign(Seat seat, Errand[] block, bool isTrial)
    {
        var id = Guid.NewGuid();
        Begin(id, new Job(id, seat, block) { Number = ++jobsBegun, IsTrial = isTrial });
        seat.Send(new Evaluate(id, Array.ConvertAll(block, errand => errand.Point)));
    }
}
