using System.Text;

namespace KeOS.Cosmos.Shell;

/// <summary>A typed word with its quotes removed and its variables replaced. A variable never splits a word.</summary>
internal sealed class Word
{
    private readonly StringBuilder _text = new();
    private readonly StringBuilder _pattern = new();
    private bool _wasQuoted;
    private bool _hasWildcard;

    public Word(string typed, Variables variables)
    {
        if (typed is "~" or ['~', '/', ..])
            typed = (variables["HOME"] == "/" && typed != "~" ? "" : "${HOME}") + typed[1..];

        char quote = '\0';
        for (int index = 0; index < typed.Length; index++)
        {
            char letter = typed[index];
            ReadOnlySpan<char> rest = typed.AsSpan(index + 1);
            if (letter == quote || (quote == '\0' && letter is '\'' or '"'))
                (quote, _wasQuoted) = (quote == '\0' ? letter : '\0', true);
            else if (quote == '\'')
                Add(letter);
            else if (letter == '\\' && !rest.IsEmpty && (quote == '\0' || rest[0] is '"' or '\\' or '$' or '`'))
                Add(typed[++index]);
            else if (letter == '$')
                index += AddVariable(rest, variables);
            else
                Add(letter, isWildcard: quote == '\0' && letter is '*' or '?');
        }
    }

    public string Text => _text.ToString();

    /// <summary>For <see cref="Wildcards"/>, if the word has a * or ? outside quotes.</summary>
    public string? Pattern => _hasWildcard ? _pattern.ToString() : null;

    /// <summary>Whether it was only an empty variable, and so is no word at all.</summary>
    public bool HasVanished => _text.Length == 0 && !_wasQuoted;

    /// <summary>What to type to get exactly this text.</summary>
    public static string Escape(string text) =>
        string.Concat(text.Select(letter => " \t'\"\\$`&|;<>*?#~".Contains(letter) ? $"\\{letter}" : $"{letter}"));

    private void Add(char letter, bool isWildcard = false)
    {
        _text.Append(letter);
        _hasWildcard |= isWildcard;
        if (!isWildcard && letter is '*' or '?' or '\\')
            _pattern.Append('\\');
        _pattern.Append(letter);
    }

    // Returns how much of what follows the dollar sign it used.
    private int AddVariable(ReadOnlySpan<char> rest, Variables variables)
    {
        int braces = rest.StartsWith('{') ? 1 : 0;
        ReadOnlySpan<char> inner = rest[braces..];
        int length = inner is ['?' or '!', ..] ? 1 : Variables.NameLength(inner);
        if (length == 0 || (braces == 1 && !inner[length..].StartsWith('}')))
        {
            Add('$');
            return 0;
        }

        foreach (char letter in variables[inner[..length].ToString()])
            Add(letter);
        return length + (2 * braces);
    }
}
