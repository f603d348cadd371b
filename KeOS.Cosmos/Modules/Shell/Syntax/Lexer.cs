namespace KeOS.Cosmos.Shell;

/// <summary>
/// Cuts text into words and operators at the same places as sh, even where the shell will go on to refuse them.
/// </summary>
internal sealed class Lexer(string text)
{
    // Substitutions nest by recursion, and kernel stacks are small.
    private const int DeepestNesting = 16;

    // An operator comes before those that it starts with.
    private static readonly string[] s_operators =
    [
        "&>>", "<<<", "<<-", "&&", "||", "|&", "&>", ">>", ">&", ">|", "<<", "<&", "<>", "&", "|", ";", ">", "<", "(",
        ")", "\n",
    ];

    private readonly Queue<(string End, bool IsIndented)> _hereDocuments = [];
    private string _previous = "";
    private int _position;
    private int _depth;

    /// <summary>
    /// The first thing found wrong. The tokens still come, so that a half-typed line can be completed.
    /// </summary>
    public string? Problem { get; private set; }

    /// <summary>Whether the text ended in a quote or a substitution, or after a backslash.</summary>
    public bool IsInWord { get; private set; }

    public bool EndsInBackslash { get; private set; }

    /// <summary>The outermost quote that the text left open, or nothing.</summary>
    public string OpenQuote { get; private set; } = "";

    /// <summary>The line that a here-document still waits for, or null.</summary>
    public string? HereDocumentEnd => _hereDocuments.Count > 0 ? _hereDocuments.Peek().End : null;

    private ReadOnlySpan<char> Rest => text.AsSpan(_position);

    public Token Next()
    {
        while (Rest is [' ' or '\t', ..])
            _position++;
        if (Rest is ['#', ..])
            _position += LineLength();
        int start = _position;
        if (Rest.IsEmpty)
            return new Token(TokenKind.End, "", start);

        TokenKind kind = TakeOperator() ?? TakeWord();
        var token = new Token(kind, text[start.._position], start);
        if (kind == TokenKind.Word && _previous is "<<" or "<<-")
            _hereDocuments.Enqueue((Word.Unquote(token.Text), _previous == "<<-"));
        if (kind == TokenKind.NewLine)
            SkipHereDocuments();
        _previous = kind == TokenKind.Redirection ? Redirection.OperatorOf(token.Text) : "";
        return token;
    }

    private int LineLength() => Rest.IndexOf('\n') is >= 0 and int length ? length : Rest.Length;

    private void SkipHereDocuments()
    {
        bool hasLine = true;
        while (hasLine && _hereDocuments.TryPeek(out (string End, bool IsIndented) document))
        {
            ReadOnlySpan<char> line = Rest[..LineLength()];
            hasLine = line.Length < Rest.Length;
            _position += line.Length + (hasLine ? 1 : 0);
            if ((document.IsIndented ? line.TrimStart('\t') : line).SequenceEqual(document.End))
                _hereDocuments.Dequeue();
        }
    }

    private TokenKind? TakeOperator()
    {
        int digits = Rest.IndexOfAnyExceptInRange('0', '9');
        int numberLength = digits > 0 && Rest[digits] is '<' or '>' ? digits : 0;
        foreach (string symbol in s_operators)
        {
            if (!Rest[numberLength..].StartsWith(symbol) || Rest.StartsWith("(("))
                continue;
            _position += numberLength + symbol.Length;
            return symbol switch
            {
                "&&" => TokenKind.And,
                "||" => TokenKind.Or,
                "|" or "|&" => TokenKind.Pipe,
                "&" => TokenKind.Background,
                ";" => TokenKind.Semicolon,
                "\n" => TokenKind.NewLine,
                "(" => TokenKind.OpeningParenthesis,
                ")" => TokenKind.ClosingParenthesis,
                _ => TokenKind.Redirection,
            };
        }

        return null;
    }

    private TokenKind TakeWord()
    {
        if (Rest.StartsWith("(("))
            SkipArithmetic();
        else if (Rest is ['!', not (' ' or '\t' or '\n' or '=' or '('), ..])
            Problem ??= Unsupported.InBash("history expansion with !");

        bool isInBraces = false, isList = false;
        for (int start = _position; !Rest.IsEmpty && !" \t\n&|;<>()".Contains(Rest[0]); SkipPart(isQuoted: false))
        {
            ReadOnlySpan<char> before = text.AsSpan(start.._position);
            if (Rest is ['~', char next, ..] && (char.IsAsciiLetterOrDigit(next) || next is '+' or '-' or '_')
                && (before.IsEmpty || (before[^1] == '=' && Variables.NameLength(before) == before.Length - 1)))
                Problem ??= Unsupported.InSh("~ before a name");
            if (Rest is ['[', ':' or '=' or '.', ..] && before.LastIndexOf('[') > before.LastIndexOf(']'))
                Problem ??= Unsupported.InSh("a character class such as [:digit:]");
            isInBraces |= Rest[0] == '{';
            isList |= isInBraces && Rest is [',', ..] or ['.', '.', ..];
            if (isList && Rest[0] == '}')
                Problem ??= Unsupported.InBash("brace expansion");
        }

        return TokenKind.Word;
    }

    // A part is one character, or all of an escape, a quotation or a substitution.
    private void SkipPart(bool isQuoted)
    {
        char letter = text[_position++];
        if (letter == '\\' && Rest.IsEmpty)
        {
            Problem ??= "nothing follows the last backslash";
            IsInWord = EndsInBackslash = true;
        }
        else if (letter == '\\')
        {
            _position++;
        }
        else if (letter == '`')
        {
            Problem ??= Unsupported.InSh("command substitution");
            SkipPlainText('`', hasEscapes: true);
        }
        else if (letter == '$')
        {
            SkipExpansion(isQuoted);
        }
        else if (!isQuoted && letter is '\'' or '"')
        {
            if (letter == '"' ? SkipParts('"', isQuoted: true) : SkipPlainText('\'', hasEscapes: false))
                return;
            Problem ??= $"the quote {letter} is not closed";
            OpenQuote = $"{letter}";
        }
    }

    private void SkipExpansion(bool isQuoted)
    {
        if (Rest.StartsWith("(("))
        {
            SkipArithmetic();
        }
        else if (Rest is ['(', ..])
        {
            SkipCommands();
        }
        else if (Rest is ['{', ..])
        {
            int length = Rest is [_, '?' or '!', ..] ? 1 : Variables.NameLength(Rest[1..]);
            if (length == 0 || Rest[(1 + length)..] is not ['}', ..])
                Problem ??= Unsupported.InSh("${ } with anything but a name in it");
            SkipParts('}', isQuoted);
        }
        else if (Rest is [(>= '0' and <= '9') or '$' or '#' or '@' or '*' or '-' or '[', ..])
        {
            Problem ??= Unsupported.InSh($"${text[_position++]}");
        }
        else if (!isQuoted && Rest is ['\'' or '"', ..])
        {
            Problem ??= Unsupported.InSh($"quoting with ${Rest[0]}");
            SkipPlainText(text[_position++], hasEscapes: true);
        }
    }

    private void SkipArithmetic()
    {
        Problem ??= Unsupported.InSh("arithmetic with (( ))");
        int open = 0;
        do
            open += text[_position++] switch { '(' => 1, ')' => -1, _ => 0 };
        while (open > 0 && !Rest.IsEmpty);
        IsInWord |= open > 0;
    }

    private void SkipCommands()
    {
        Problem ??= Unsupported.InSh("command substitution");
        var blocks = new OpenBlocks(_ => false);
        Descend();
        _previous = "";
        do
            blocks.Take(Next());
        while (blocks.IsAnyOpen && !Rest.IsEmpty);
        _depth--;
        IsInWord |= blocks.IsAnyOpen;
    }

    private bool SkipParts(char closer, bool isQuoted)
    {
        Descend();
        while (!Rest.IsEmpty && Rest[0] != closer)
            SkipPart(isQuoted);
        _depth--;
        return SkipCloser();
    }

    private bool SkipPlainText(char closer, bool hasEscapes)
    {
        while (!Rest.IsEmpty && Rest[0] != closer)
            _position += hasEscapes && Rest is ['\\', _, ..] ? 2 : 1;
        return SkipCloser();
    }

    private bool SkipCloser()
    {
        bool isThere = !Rest.IsEmpty;
        _position += isThere ? 1 : 0;
        IsInWord |= !isThere;
        return isThere;
    }

    // Only what is refused anyway nests this deeply. It then counts as never ending.
    private void Descend()
    {
        if (++_depth > DeepestNesting)
            (_position, IsInWord) = (text.Length, true);
    }
}
