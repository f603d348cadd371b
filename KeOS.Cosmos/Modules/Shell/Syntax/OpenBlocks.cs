namespace KeOS.Cosmos.Shell;

/// <summary>
/// Follows sh's compound commands just far enough to tell where they end, so that all their lines can be refused
/// together. When in doubt it takes a block to be still open.
/// </summary>
/// <param name="isCommand">Whether a kernel has made a word a command, which is then no keyword.</param>
internal sealed class OpenBlocks(Predicate<string> isCommand)
{
    private readonly Stack<string> _closers = [];
    private Token _previous = new(TokenKind.NewLine, "", 0);
    private bool _isAtCommand = true;
    private bool _isInFunctionHead;
    private bool _isArray;

    public bool IsAnyOpen => _closers.Count > 0;

    /// <summary>The word that closes the outermost open block or a function that lacks its body, or null.</summary>
    public string? Closer => IsAnyOpen ? _closers.Last() : _isInFunctionHead ? "}" : null;

    public void Take(Token token)
    {
        bool wasAtCommand = _isAtCommand;
        _isAtCommand = token.Kind is not (TokenKind.Word or TokenKind.Redirection);
        _isInFunctionHead &= token.Kind == TokenKind.NewLine;
        if (token.Kind == TokenKind.OpeningParenthesis)
        {
            _closers.Push(")");
            _isArray = _previous.Text.EndsWith('=');
        }
        else if (token.Kind == TokenKind.ClosingParenthesis)
        {
            Close(")");
            _isInFunctionHead = _previous.Kind == TokenKind.OpeningParenthesis && !_isArray;
        }
        else if (_previous.Text == "function" && !isCommand("function") && wasAtCommand)
        {
            _isAtCommand = _isInFunctionHead = true;
        }
        else if (token.Text == "]]" || (wasAtCommand && token.Kind == TokenKind.Word && !isCommand(token.Text)))
        {
            TakeFirstWord(token.Text);
        }

        _previous = token;
    }

    private void TakeFirstWord(string word)
    {
        string? closer = word switch
        {
            "if" => "fi",
            "case" => "esac",
            "for" or "select" or "until" or "while" => "done",
            "{" => "}",
            "[[" => "]]",
            _ => null,
        };
        if (closer is not null)
            _closers.Push(closer);
        _isAtCommand = Close(word) || word is "if" or "then" or "elif" or "else" or "until" or "while" or "do" or "{"
            or "!" or "time" or "coproc" or "function";
    }

    private bool Close(string word) => _closers.TryPeek(out string? closer) && closer == word && _closers.TryPop(out _);
}
