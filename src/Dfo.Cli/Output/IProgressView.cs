namespace Dfo.Cli.Output;

/// <summary>Where a run shows how it goes.</summary>
internal interface IProgressView
{
    /// <summary>Adds a line that stays. It is shown as text, whatever it holds.</summary>
    void WriteLine(string line);

    /// <summary>Shows the state after an evaluation, if the view can redraw.</summary>
    void Update(Progress progress);
}
