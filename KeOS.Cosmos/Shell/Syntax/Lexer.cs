namespace KeOS.Cosmos.Shell;

/// <summary>Cuts a line into words and operators.</summary>
internal sealed class Lexer(string line)
{
    private static readonly (string Text, TokenKind Kind)[] s_operators =
    [
        ("&&", TokenKind.And), ("||", TokenKind.Or), (">>", TokenKind.Redirection), (">&", TokenKind.Redirection),
        ("&", TokenKind.Background), ("|", TokenKind.Pipe), (";", TokenKind.Semicolon),
        (">", TokenKind.Redirection), ("<", TokenKind.Redirection),
    ];

    private int _position;

    /// <summary>
    /// The first thing found wrong. The tokens still come, so that a half-typed line can be completed.
    /// </summary>
    public string? Problem { get; private set; }

    public Token Next()
    {
        while (_position < line.Length && line[_position] is ' ' or '\t')
            _position++;
        int start = _position;
        if (start == line.Length || line[start] == '#')
            return new Token(TokenKind.End, "", start);

        TokenKind kind = TakeOperator() ?? TakeWord();
        return new Token(kind, line[start.._position], start);
    }

    private TokenKind? TakeOperator()
    {
        int numberLength = line.AsSpan(_position) is [>= '0' and <= '9', '<' or '>', ..] ? 1 : 0;
        ReadOnlySpan<char> rest = line.AsSpan(_position + numberLength);
        if (rest.StartsWith("<<"))
            Problem ??= "<< is not supported; sh has it";
        foreach ((string text, TokenKind kind) in s_operators)
        {
            if (!rest.StartsWith(text))
                continue;
            _position += numberLength + text.Length;
            return kind;
        }

        return null;
    }

    private TokenKind TakeWord()
    {
        char quote = '\0';
        for (; _position < line.Length; _position++)
        {
            char letter = line[_position];
            if (quote == '\0' && " \t&|;<>".Contains(letter))
                break;
            if (letter == quote)
                quote = '\0';
            else if (quote == '\'')
                continue;
            else if (letter == '\\' && _position + 1 < line.Length)
                _position++;
            else if (letter == '`' || line.AsSpan(_position).StartsWith("$("))
                Problem ??= "command substitution is not supported; sh has it";
            else if (quote == '\0' && letter is '\'' or '"')
                quote = letter;
        }

        if (quote != '\0')
            Problem ??= $"the quote {quote} is not closed";
        return TokenKind.Word;
    }
}
