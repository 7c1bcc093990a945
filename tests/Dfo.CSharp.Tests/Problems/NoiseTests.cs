namespace Dfo.CSharp.Tests;

/// <summary>(x − 2)² + 1, with uniform noise of standard deviation 0.1.</summary>
public static class NoiseTests
{
    [Tests]
    public static Test All => Suite(
        "random noise",
        Case("a declared problem gets an estimate with its error", () =>
        {
            foreach (var solver in new NamedSolver[] { Solvers.Auto, Solvers.Mads, Solvers.Ego, Solvers.CmaEs })
            {
                var result = new Optimizer().WithSolver(solver).WithStop(StopRule.Evaluations(250)).Solve(Bowl().Noisy());
                var truth = Math.Pow(result.X[0] - 2, 2) + 1;
                Near(result.X, [2], 0.2);
                Expect.isLessThan(Math.Abs(result.Objective - truth), 4 * result.Uncertainty!.StandardError, solver.Name);
                Expect.isTrue(result is { Uncertainty.Repeats: 10, NoiseWarning: null }, solver.Name);
            }
        }),
        Case("an undeclared one gets a warning", () =>
        {
            var result = new Optimizer().WithStop(StopRule.Evaluations(150)).Solve(Bowl());
            Expect.isTrue(result is { Uncertainty: null, NoiseWarning: not null }, result.ToString());
        }));

    private static OptimizationProblem Bowl()
    {
        var random = new Random(1);
        return OptimizationProblem.Minimizing(x => Math.Pow(x[0] - 2, 2) + 1 + (0.1 * Math.Sqrt(12) * (random.NextDouble() - 0.5)), [-1]);
    }
}
