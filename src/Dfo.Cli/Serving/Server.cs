using System.Text;
using System.Text.Json;
using Dfo.Cli.Output;
using Microsoft.FSharp.Collections;

namespace Dfo.Cli.Serving;

/// <summary>Answers each line with one line. An error ends a run in rounds, but no asynchronous one, and never the server.</summary>
internal sealed class Server(LineReader requests, JsonLines replies) : IDisposable
{
    private static readonly Outcome Failure = Outcome.NewFailed(FailureCause.NewOther("the client gave no values"));

    private OpenRun? running;
    private Exchange? exchange;
    private FSharpList<double[]> asked = [];
    private bool wantsFront;

    /// <summary>Null for the sensitivities alone.</summary>
    private bool? explains;

    /// <summary>Serves until the input ends.</summary>
    public void Run()
    {
        while (true)
        {
            try
            {
                var line = requests.Read();
                if (line.IsEmpty)
                {
                    return;
                }

                Answer(line.Span.StartsWith(Encoding.UTF8.Preamble) ? line[Encoding.UTF8.Preamble.Length..] : line);
            }
            catch (Exception error) when (error is not IOException)
            {
                if (exchange is null)
                {
                    DropRun();
                }

                var cause = error switch
                {
                    JsonException => $"the line is not JSON: {error.Message}",
                    OutOfMemoryException => "there is not enough memory for this message",
                    _ => error.Message,
                };
                replies.Write(json => json.WriteString("error", cause));
            }
        }
    }

    public void Dispose() => DropRun();

    public static Outcome ReadOutcome(Field result) => result.IsNull ? Failure : Outcome.NewValues(result.Numbers(double.NaN));

    /// <summary>Releases the run's journal, which the next run may name again.</summary>
    private void DropRun()
    {
        (running as IDisposable)?.Dispose();
        running = null;
        exchange = null;
    }

    private void Answer(ReadOnlyMemory<byte> line)
    {
        if (line.Span.Trim(" \t\r\n"u8).IsEmpty)
        {
            return;
        }

        using var document = Field.Parse(line);
        var run = Take(new Field("a message", document.RootElement));
        var fresh = exchange?.Fresh();
        asked = fresh is null ? run.Ask() : [];
        if (fresh is null ? asked.IsEmpty : run.IsFinished)
        {
            // An asynchronous run still takes corrections.
            if (exchange is null)
            {
                DropRun();
            }

            replies.Write(json => WriteDone(json, SessionModule.result(run.Session)));
        }
        else
        {
            replies.Write(fresh is null ? WriteAsk : json => exchange!.Write(json, fresh));
        }
    }

    private OpenRun Take(Field message)
    {
        if (exchange is not null && !message.Members().Any(member => member.Name == "start"))
        {
            exchange.Take(message);
            return running!;
        }

        message.Object("start", "tell");
        return (message.Optional("start"), message.Optional("tell")) switch
        {
            ({ } start, null) => Start(start),
            (null, { } tell) => Tell(tell),
            _ => throw message.Expected("either start or tell"),
        };
    }

    private OpenRun Start(Field start)
    {
        DropRun();
        running = StartMessage.Open(start);
        exchange = SessionModule.isAsynchronous(running.Session) ? new Exchange(running) : null;
        wantsFront = start.Optional("objectives") is not null;
        explains = start.Optional("explain")?.Boolean();
        Array.ForEach([.. running.Warnings], Warn);
        running.Warned += (_, warning) => Warn(warning);
        return running;
    }

    private static void Warn(string warning) => Console.Error.WriteLine($"warning: {Text.Printable(warning)}");

    private OpenRun Tell(Field tell)
    {
        var run = running ?? throw new InvalidDataException("no run is under way: send start first");
        var outcomes = tell.Array(ReadOutcome);
        if (outcomes.Length != asked.Length)
        {
            throw new InvalidDataException($"ask had {asked.Length} points but tell has {outcomes.Length} results");
        }

        run.Tell(ListModule.OfArray(outcomes));
        return run;
    }

    private void WriteAsk(Utf8JsonWriter json)
    {
        json.WriteStartArray("ask");
        foreach (var x in asked)
        {
            json.WritePoint(x);
        }

        json.WriteEndArray();
    }

    private void WriteDone(Utf8JsonWriter json, Result result)
    {
        json.WriteStartObject("done");
        json.WriteResultMembers(result);
        if (explains is not false)
        {
            json.WriteSensitivities(result);
        }

        if (explains is true)
        {
            json.WriteExplanation(result);
        }

        if (wantsFront && ProblemModule.objectiveCount(result.Problem) == 1)
        {
            json.WriteFront(result);
        }

        json.WriteEndObject();
    }
}
