namespace KeOS.Cosmos.Testing;

/// <summary>A check of <see cref="Assert"/> failed. The message gives the file, the line and the values.</summary>
public sealed class AssertionException : Exception
{
    internal AssertionException(string problem, string file, int line)
        : base($"{new SourceSite(file, line)}: {problem}")
    {
    }
}
