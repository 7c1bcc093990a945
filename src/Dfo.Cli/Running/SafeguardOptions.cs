using System.CommandLine;
using Dfo.Cli.Commands;

namespace Dfo.Cli.Running;

/// <summary>What <c>dfo run</c> does about a machine that fails and a program that changes.</summary>
internal static class SafeguardOptions
{
    private static readonly Option<int?> CheckAfter = NumberOption.Create(
        "--check-after", "N", 0, int.MaxValue, "After N failures in a row, stop if points that worked fail too; 0 for never. [default: 5]");

    private static readonly Option<double?> RetryEvery = NumberOption.Create(
        "--retry-every", "SECONDS", 0.001, 86_400.0, "Do not stop then, but check again at this interval until the program works.");

    private static readonly Option<bool> RetryFailed = new("--retry-failed") { Description = "Try the stored failures again." };

    private static readonly Option<bool> Verify = new("--verify")
    {
        Description = "First evaluate the best stored point again, and start afresh if it differs. [default: if the program has changed]",
    };

    private static readonly Option<bool> NoVerify = new("--no-verify") { Description = "Trust the stored values after any change." };

    public static IEnumerable<Option> All => [CheckAfter, RetryEvery, RetryFailed, Verify, NoVerify];

    public static RunPlan Apply(ParseResult options, RunPlan plan)
    {
        // A built-in problem needs no licence.
        var streak = options.GetValue(CheckAfter) ?? (plan.IsBuiltIn ? 0 : Safeguard.usualStreak);
        var problem = streak > 0 ? Safeguard.checkAfter(streak, plan.Problem) : plan.Problem;
        problem = (options.GetValue(RetryEvery), options.GetValue(CheckAfter)) switch
        {
            (null, _) => problem,
            (_, 0) => throw new ArgumentException("--retry-every needs the checks that --check-after 0 turns off"),
            ({ } seconds, _) => Safeguard.retryEvery(TimeSpan.FromSeconds(seconds), problem),
        };
        problem = (options.GetValue(Verify), options.GetValue(NoVerify)) switch
        {
            (true, true) => throw new ArgumentException("give either --verify or --no-verify"),
            (false, false) => problem,
            (var verifies, _) => Safeguard.verify(verifies, problem),
        };
        return plan with { Problem = options.GetValue(RetryFailed) ? Safeguard.retryFailed(problem) : problem };
    }
}
