namespace KeOS.Cosmos.Shell;

/// <summary>The shell's variables. All that have a name are the environment of the programs that it starts.</summary>
internal sealed class Variables
{
    private Dictionary<string, string> _values = new()
    {
        ["HOME"] = "/",
        ["PATH"] = "/bin",
        ["PWD"] = "/",
        ["TERM"] = "xterm",
    };

    /// <summary>$?</summary>
    public int Status { get; set; }

    /// <summary>$!, or null before any program has run in the background.</summary>
    public int? LastBackgroundId { get; set; }

    public string[] Environment => [.. _values.Select(pair => $"{pair.Key}={pair.Value}")];

    public string this[string name] => name switch
    {
        "?" => $"{Status}",
        "!" => $"{LastBackgroundId}",
        _ => _values.GetValueOrDefault(name, ""),
    };

    /// <summary>How many characters at the start of the text form a variable's name.</summary>
    public static int NameLength(ReadOnlySpan<char> text)
    {
        int length = 0;
        while (length < text.Length && (char.IsAsciiLetterOrDigit(text[length]) || text[length] == '_'))
            length++;
        return length > 0 && char.IsAsciiDigit(text[0]) ? 0 : length;
    }

    public static bool IsAssignment(string word) =>
        NameLength(word) is > 0 and int length && word.AsSpan(length).StartsWith('=');

    /// <summary>Takes NAME=value.</summary>
    public void Assign(string assignment)
    {
        int length = NameLength(assignment);
        _values[assignment[..length]] = assignment[(length + 1)..];
    }

    public void Remove(string name) => _values.Remove(name);

    public Variables Copy() => new() { _values = new(_values), Status = Status, LastBackgroundId = LastBackgroundId };
}
