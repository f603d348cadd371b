namespace KeOS.Cosmos.Shell;

/// <summary>
/// The lines that sh would read before it ran any of them. Usually that is one, but a quote, a block, a here-document,
/// a backslash or a last operator carries on to the next.
/// </summary>
internal sealed class Entry(Predicate<string> isCommand)
{
    private bool _joinsNextLine = true;
    private string? _hereDocumentEnd;

    public string Text { get; private set; } = "";

    public bool IsUnfinished { get; private set; }

    /// <summary>The word that will end the block or here-document that is open, or null.</summary>
    public string? Closer { get; private set; }

    public void Add(string line)
    {
        // A here-document will be refused, so its text need not be kept.
        if (_hereDocumentEnd is not null && line.TrimStart('\t') != _hereDocumentEnd)
            return;
        Text = !_joinsNextLine ? $"{Text}\n{line}" : Text == "" ? line : Text[..^1] + line;

        var lexer = new Lexer(Text);
        var blocks = new OpenBlocks(isCommand);
        bool endsInOperator = false;
        for (Token token = lexer.Next(); token.Kind != TokenKind.End; token = lexer.Next())
        {
            blocks.Take(token);
            if (token.Kind != TokenKind.NewLine)
                endsInOperator = token.Kind is TokenKind.Pipe or TokenKind.And or TokenKind.Or;
        }

        (_joinsNextLine, _hereDocumentEnd) = (lexer.EndsInBackslash, lexer.IsInWord ? null : lexer.HereDocumentEnd);
        Closer = lexer.HereDocumentEnd ?? blocks.Closer;
        IsUnfinished = Closer is not null || endsInOperator || lexer.IsInWord;
    }
}
