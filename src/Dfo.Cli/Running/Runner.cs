using Dfo.Blackbox;
using Dfo.Cli.Output;
using Microsoft.FSharp.Collections;
using Microsoft.FSharp.Core;

namespace Dfo.Cli.Running;

/// <summary>Carries out a plan, and shows on standard error how it goes.</summary>
internal static class Runner
{
    /// <summary>How long an interrupted run gets to end by itself, before a solver that is still computing is left behind.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(0.2);

    /// <summary>The result; null if the run was interrupted while it was being set up.</summary>
    public static Result? Run(
        RunPlan plan, JournalFile? journal, RunReport? report, Action<IProgressView> shown, CancellationToken token)
    {
        var budget = plan.Budget is { } evaluations ? StopModule.evaluations(evaluations) : StopModule.convergence;
        var stop = StopModule.any(ListModule.OfSeq([budget, StopModule.cancellation(token), .. plan.OtherStops]));

        Result? Optimize(IProgressView view)
        {
            shown(view);
            var narrator = new Narrator(plan, view);
            var files = plan.File is { } file ? ParameterFileModule.writer(plan.Seed, file) : null;
            Action<Progress> observer = progress => report?.Observe(progress);
            var options = new RunOptions(
                plan.Seed,
                plan.Jobs,
                FuncConvert.FromAction(observer + narrator.Observe + (progress => files?.Observe(progress))),
                OptionModule.OfObj(journal?.Journal),
                ListModule.OfSeq(plan.Earlier));
            using var run = Interruptible(() => Solve.start(options, plan.Solver, stop, plan.Problem), () => true, token);
            if (run is null)
            {
                view.WriteLine("note: interrupted before any evaluation");
                return null;
            }

            narrator.Begin(run, journal);
            var result = Complete(run, report, token);
            files?.Finish(result);
            narrator.Warn(files?.Warnings ?? []);
            narrator.End(result, journal);
            return result;
        }

        return ProgressBar.IsPossible && !DisplayModule.isQuiet(plan.Display)
            ? ProgressBar.During(plan.Budget, Optimize)
            : Optimize(new PlainLines());
    }

    private static Result Complete(OpenRun run, RunReport? report, CancellationToken token)
    {
        using var ended = new CancellationTokenSource();
        var pages = report?.Follow(run, ended.Token);
        try
        {
            return Interruptible(() => Solve.complete(run), run.TryAbandon, token) ?? SessionModule.result(run.Session);
        }
        finally
        {
            ended.Cancel();
            pages?.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
        }
    }

    /// <summary>A solver is pure and watches no token, so it works on a thread that can be left behind. Null if it was.</summary>
    private static T? Interruptible<T>(Func<T> work, Func<bool> tryAbandon, CancellationToken token)
        where T : class
    {
        var task = Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        var done = ((IAsyncResult)task).AsyncWaitHandle;
        WaitHandle.WaitAny([done, token.WaitHandle]);
        while (!done.WaitOne(Grace))
        {
            if (tryAbandon())
            {
                return null;
            }
        }

        return task.GetAwaiter().GetResult();
    }
}
