using System.Buffers;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace Dfo.Cli.Output;

/// <summary>Writes one JSON object a line, each in a single write. Numbers round-trip.</summary>
internal sealed class JsonLines : IDisposable
{
    private readonly ArrayBufferWriter<byte> buffer = new();
    private readonly Stream output;
    private readonly Utf8JsonWriter json;

    public JsonLines(Stream output)
    {
        this.output = output;
        // No page embeds this output, so quotes and accents need no escapes.
        json = new Utf8JsonWriter(buffer, new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping });
    }

    /// <summary>Writes an object whose members come from <paramref name="writeMembers"/>.</summary>
    public void Write(Action<Utf8JsonWriter> writeMembers) => WriteLine(() => WriteObject(writeMembers));

    /// <summary>Writes a list with an object for each item.</summary>
    public void WriteArray<T>(List<T> items, Action<Utf8JsonWriter, T> writeMembers) => WriteLine(() =>
    {
        json.WriteStartArray();
        items.ForEach(item => WriteObject(_ => writeMembers(json, item)));
        json.WriteEndArray();
    });

    public void Dispose() => json.Dispose();

    private void WriteObject(Action<Utf8JsonWriter> writeMembers)
    {
        json.WriteStartObject();
        writeMembers(json);
        json.WriteEndObject();
    }

    private void WriteLine(Action writeValue)
    {
        buffer.ResetWrittenCount();
        json.Reset();
        writeValue();
        json.Flush();
        buffer.Write("\n"u8);
        output.Write(buffer.WrittenSpan);
        output.Flush();
    }
}
