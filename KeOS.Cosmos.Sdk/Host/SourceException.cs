namespace KeOS.Cosmos.Sdk.Host;

/// <summary>Mistakes in the user's code. Each line of the message is an error in MSBuild's format.</summary>
internal sealed class SourceException(params IEnumerable<string> errors) : Exception(string.Join('\n', errors))
{
    /// <summary>The builder's exit status, by which Sdk.targets knows to add no error of its own.</summary>
    public const int Status = 2;

    /// <param name="place">A file with its line, as in <c>Program.cs(12)</c>, or what is known instead.</param>
    public static string Error(string place, string code, string text) => $"{place}: error {code}: {text}";
}
