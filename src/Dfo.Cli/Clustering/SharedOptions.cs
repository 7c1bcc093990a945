using System.CommandLine;
using Dfo.Blackbox;
using Dfo.Cli.Running;

namespace Dfo.Cli.Clustering;

/// <summary>What <c>dfo run --listen</c> and <c>dfo worker</c> must agree on.</summary>
internal static class SharedOptions
{
    public static readonly Option<string> Certificates = new("--certificates")
    {
        Description = "Use mutual TLS, with a folder from dfo certificates. Any address but loopback needs it.",
        HelpName = "FOLDER",
    };

    public static readonly Option<string> Label = new("--label")
    {
        Description = "Match workers by this text, not by their program's checksum: for a program built on each machine.",
        HelpName = "TEXT",
    };

    /// <summary>A label stands for the checksum alone, not for the order of outputs. Built-in noise depends on the seed.</summary>
    public static string LabelOf(ParseResult options, RunPlan plan) => (plan.Program, options.GetValue(Label)) switch
    {
        (null, var label) when plan.Study is not null => label ?? plan.Fingerprint,
        (null, _) => $"{plan.Name}, seed {plan.Seed}",
        (_, null) => plan.Fingerprint,
        var (program, label) => plan.Fingerprint.Replace(ExternalProgramModule.fingerprint(program), label, StringComparison.Ordinal),
    };
}
