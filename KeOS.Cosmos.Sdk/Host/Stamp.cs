using System.Text;

namespace KeOS.Cosmos.Sdk.Host;

/// <summary>
/// Remembers the name, length and time of each input of a step. Unlike comparing times with the output's, this
/// notices an input that was removed, or put back to an older copy.
/// </summary>
internal sealed class Stamp(string file, IEnumerable<string> inputs, string settings = "")
{
    private readonly string _state = Describe(inputs, settings);

    public bool IsCurrent => File.Exists(file) && File.ReadAllText(file) == _state;

    /// <summary>Runs the step, unless it last succeeded with these inputs and its outputs are still there.</summary>
    public void Update(IEnumerable<string> outputs, Action step)
    {
        if (IsCurrent && outputs.All(Path.Exists))
            return;

        Directory.CreateDirectory(Path.GetDirectoryName(file)!);
        File.Delete(file);
        step();
        Save();
    }

    public void Save() => File.WriteAllText(file, _state);

    private static string Describe(IEnumerable<string> inputs, string settings)
    {
        StringBuilder state = new StringBuilder(settings).Append('\n');
        foreach (string input in inputs.Order(StringComparer.Ordinal))
        {
            var info = new FileInfo(input);
            state.Append(input).Append(' ');
            if (info.Exists)
                state.Append(info.Length).Append(' ').Append(info.LastWriteTimeUtc.Ticks);
            state.Append('\n');
        }

        return state.ToString();
    }
}
