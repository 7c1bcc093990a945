using System.CommandLine;
using Dfo.Benchmarks;
using Dfo.Blackbox;
using Dfo.Cli.Benchmarking;
using Dfo.Cli.Output;
using Dfo.Cli.Running;
using Dfo.Cli.Studies;
using Dfo.Plots;

namespace Dfo.Cli.Commands;

/// <summary><c>dfo report</c>.</summary>
internal static class ReportCommand
{
    private static readonly Argument<string> File = new("FILE") { Description = "A study, a journal, or a file from dfo bench --save." };

    private static Option[] JournalOptions => [ResultJson.Option, .. PreferenceOptions.All, FrontFile.Option];

    public static Command Create()
    {
        var command = new Command("report", "Show a run or a saved experiment, without evaluating anything.") { File };
        Array.ForEach(JournalOptions, command.Add);
        Presentation.AddOptions(command);
        command.SetAction(Show);
        return command;
    }

    private static int Show(ParseResult options)
    {
        var path = options.GetRequiredValue(File);
        if (StudyModule.isStudy(path))
        {
            var study = StudyModule.read(path);
            ShowJournal(StudyFile.BegunJournal(study), study, options);
        }
        else if (JournalModule.isJournal(path))
        {
            ShowJournal(path, null, options);
        }
        else if (JournalOptions.FirstOrDefault(option => options.GetResult(option) is { Implicit: false }) is { } stray)
        {
            throw new ArgumentException($"{stray.Name} is for journals, and {path} is not one");
        }
        else
        {
            var record = ExperimentFile.read(path);
            new Presentation(options, record, []).Show(record);
        }

        return ExitStatus.Finished;
    }

    private static void ShowJournal(string path, Study? study, ParseResult options)
    {
        if (Presentation.ComparisonOptions.FirstOrDefault(option => options.GetResult(option) is { Implicit: false }) is { } stray)
        {
            throw new ArgumentException($"{stray.Name} is for experiments, and {path} is a journal");
        }

        if (options.GetValue(ResultJson.Option) && TableFormat.IsCsv(options))
        {
            throw new ArgumentException("give either --json or --format csv");
        }

        var page = PageFile.Requested(options);
        var result = study is null ? JournalModule.readRun(path) : StudyModule.result(study);
        var front = FrontFile.Requested(options, result.Problem, null, [path]);
        result = PreferenceOptions.Requested(options) is { } preference ? Front.choosing(preference, result) : result;
        foreach (var note in result.Notes)
        {
            Console.Error.WriteLine($"warning: {Text.Printable(note.Text)}");
        }

        if (TableFormat.IsCsv(options))
        {
            using var output = new StreamWriter(Console.OpenStandardOutput());
            EvaluationFileModule.writeCsv(output, study is null ? JournalModule.read(path) : JournalModule.readFor(study.Problem, path));
        }
        else if (options.GetValue(ResultJson.Option))
        {
            ResultJson.Print(result);
        }
        else
        {
            ResultText.Write(Console.Out, result);
        }

        front?.Write(result);
        page?.Write(Report.ofRunWith(new ReportOptions(Path.GetFileName(study?.Path ?? path), [], Contours.Interpolated), result));
    }
}
