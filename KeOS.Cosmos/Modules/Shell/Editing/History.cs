namespace KeOS.Cosmos.Shell;

/// <summary>The lines entered lately, oldest first.</summary>
internal sealed class History
{
    private const int MostLines = 500;
    private const int MostCharacters = 256 * 1024;

    // Replaced whole, since the history command may read it from a background job.
    public string[] Lines { get; private set; } = [];

    public void Add(string line)
    {
        if (string.IsNullOrWhiteSpace(line) || (Lines is [.., string last] && last == line))
            return;

        int first = Lines.Length;
        int room = MostCharacters - line.Length;
        while (first > 0 && Lines.Length - first < MostLines - 1 && (room -= Lines[first - 1].Length) >= 0)
            first--;
        Lines = [.. Lines.AsSpan(first), line];
    }
}
