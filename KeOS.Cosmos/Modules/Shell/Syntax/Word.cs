using System.Text;

namespace KeOS.Cosmos.Shell;

/// <summary>A typed word with its quotes removed, and its variables and ~ replaced.</summary>
internal sealed class Word
{
    private readonly StringBuilder _text = new();
    private readonly StringBuilder _pattern = new();
    private bool _wasQuoted;
    private bool _hasWildcard;

    /// <param name="typed">As the lexer gave it.</param>
    /// <param name="variables">Null leaves $ and ~ as they are.</param>
    /// <param name="isAssignment">Whether it is NAME=value, in which ~ also counts after = and :.</param>
    public Word(string typed, Variables? variables, bool isAssignment = false)
    {
        int valueStart = isAssignment ? typed.IndexOf('=') + 1 : 0;
        char quote = '\0';
        for (int index = 0; index < typed.Length; index++)
        {
            char letter = typed[index];
            ReadOnlySpan<char> rest = typed.AsSpan(index + 1);
            bool isHome = letter == '~' && quote == '\0'
                && (index == valueStart || (isAssignment && typed[index - 1] == ':'))
                && (rest is [] or ['/', ..] || (isAssignment && rest[0] == ':'));
            if (letter == quote || (quote == '\0' && letter is '\'' or '"'))
                (quote, _wasQuoted) = (quote == '\0' ? letter : '\0', true);
            else if (quote == '\'')
                Add(letter);
            else if (letter == '\\' && !rest.IsEmpty && (quote == '\0' || rest[0] is '"' or '\\' or '$' or '`'))
                Add(typed[++index]);
            else if (letter == '$' && variables is not null)
                index += AddVariable(rest, variables, isQuoted: quote != '\0');
            else if (isHome && variables?["HOME"] is [_, ..] home)
                Add(rest.StartsWith('/') ? home.TrimEnd('/') : home);
            else
                Add(letter, isQuoted: quote != '\0');
        }
    }

    public string Text => _text.ToString();

    /// <summary>For <see cref="Wildcards"/>, if the word has a *, ? or [ outside quotes.</summary>
    public string? Pattern => _hasWildcard ? _pattern.ToString() : null;

    /// <summary>Whether it was only an empty variable, and so is no word at all.</summary>
    public bool HasVanished => _text.Length == 0 && !_wasQuoted;

    /// <summary>A variable in it that only sh would have given a value, or null.</summary>
    public string? MissingVariable { get; private set; }

    /// <summary>A variable in it whose value sh would split into words or match against names, or null.</summary>
    public string? SplittingVariable { get; private set; }

    /// <summary>What to type to get exactly this text.</summary>
    public static string Escape(string text) => string.Concat(
        text.Select(letter => " \t'\"\\$`&|;<>*?#~()[{!".Contains(letter) ? $"\\{letter}" : $"{letter}"));

    public static string Unquote(string typed) => new Word(typed, variables: null).Text;

    private void Add(string text)
    {
        foreach (char letter in text)
            Add(letter);
    }

    private void Add(char letter, bool isQuoted = true)
    {
        _text.Append(letter);
        _hasWildcard |= !isQuoted && letter is '*' or '?' or '[';
        if (letter == '\\' || (isQuoted && letter is '*' or '?' or '[' or ']' or '!' or '^' or '-'))
            _pattern.Append('\\');
        _pattern.Append(letter);
    }

    // Returns how much of what follows the dollar sign it used.
    private int AddVariable(ReadOnlySpan<char> rest, Variables variables, bool isQuoted)
    {
        int braces = rest.StartsWith('{') ? 1 : 0;
        ReadOnlySpan<char> inner = rest[braces..];
        int length = inner is ['?' or '!', ..] ? 1 : Variables.NameLength(inner);
        if (length == 0 || (braces == 1 && !inner[length..].StartsWith('}')))
        {
            Add('$');
            return 0;
        }

        string name = inner[..length].ToString();
        string value = variables[name];
        if (value == "" && Unsupported.IsAutomatic(name))
            MissingVariable ??= name;
        if (!isQuoted && value.AsSpan().ContainsAny($" \t\n*?[{variables["IFS"]}"))
            SplittingVariable ??= name;
        Add(value);
        return length + (2 * braces);
    }
}
