using System.Text;
using System.Text.Json;
using Dfo.Cli.Output;
using Microsoft.FSharp.Collections;

namespace Dfo.Cli.Serving;

/// <summary>Answers each line with one line. An error ends the run, never the server.</summary>
internal sealed class Server(LineReader requests, JsonLines replies)
{
    private static readonly Outcome Failure = Outcome.NewFailed(FailureCause.NewOther("the client gave no values"));

    private Session? running;

    /// <summary>Serves until the input ends.</summary>
    public void Run()
    {
        while (true)
        {
            try
            {
                if (!requests.TryRead(out var line))
                {
                    return;
                }

                Answer(line.Span.StartsWith(Encoding.UTF8.Preamble) ? line[Encoding.UTF8.Preamble.Length..] : line);
            }
            catch (Exception error) when (error is not IOException)
            {
                running = null;
                var cause = error is JsonException ? $"the line is not JSON: {error.Message}" : error.Message;
                replies.Write(json => json.WriteString("error", cause));
            }
        }
    }

    private void Answer(ReadOnlyMemory<byte> line)
    {
        if (line.Span.Trim(" \t\r\n"u8).IsEmpty)
        {
            return;
        }

        using var document = Field.Parse(line);
        var message = new Field("a message", document.RootElement).Object("start", "tell");
        var session = (message.Optional("start"), message.Optional("tell")) switch
        {
            ({ } start, null) => StartMessage.Open(start),
            (null, { } tell) => Tell(tell),
            _ => throw message.Expected("either start or tell"),
        };

        running = SessionModule.isFinished(session) ? null : session;
        replies.Write(running is null ? json => WriteDone(json, session) : json => WriteAsk(json, session));
    }

    private Session Tell(Field tell)
    {
        var session = running ?? throw new InvalidDataException("no run is under way: send start first");
        var outcomes = tell.Array(result => result.IsNull ? Failure : Outcome.NewValues(result.Numbers(double.NaN)));
        try
        {
            return SessionModule.tell(ListModule.OfArray(outcomes), session);
        }
        catch (ArgumentException)
        {
            var asked = SessionModule.ask(session).Length;
            throw new InvalidDataException($"ask had {asked} points but tell has {outcomes.Length} results");
        }
    }

    private static void WriteAsk(Utf8JsonWriter json, Session session)
    {
        json.WriteStartArray("ask");
        foreach (var x in SessionModule.ask(session))
        {
            json.WritePoint(x);
        }

        json.WriteEndArray();
    }

    private static void WriteDone(Utf8JsonWriter json, Session session)
    {
        json.WriteStartObject("done");
        json.WriteResultMembers(SessionModule.result(session));
        json.WriteEndObject();
    }
}
