namespace KeOS.Cosmos.Shell;

/// <summary>
/// Reads a whole entry before any of it runs.
/// <code>
/// entry    = { chain ( ";" | "&amp;" | new line | end ) }
/// chain    = pipeline { ( "&amp;&amp;" | "||" ) pipeline }
/// pipeline = command { "|" command }
/// command  = ( word | redirection word ) { word | redirection word }
/// </code>
/// </summary>
internal sealed class Parser
{
    private const int MostStages = 64;

    private readonly string _line;
    private readonly Lexer _lexer;
    private readonly Predicate<string>? _isCommand;
    private Token _next;
    private string? _problem;

    private Parser(string line, Predicate<string>? isCommand)
    {
        (_line, _isCommand) = (line, isCommand);
        _lexer = new Lexer(line);
        _next = _lexer.Next();
    }

    /// <summary>Returns what is wrong with the text, or null. A kernel's own commands may have any name.</summary>
    public static string? Parse(string line, out List<Chain> chains, Predicate<string>? isCommand = null)
    {
        var parser = new Parser(line, isCommand);
        chains = [];
        while (parser.SkipNewLines() != TokenKind.End && parser._problem is null)
            chains.Add(parser.ReadChain());
        return parser._problem ?? parser._lexer.Problem;
    }

    private Token Take()
    {
        Token taken = _next;
        _next = _lexer.Next();
        return taken;
    }

    private TokenKind SkipNewLines()
    {
        while (_next.Kind == TokenKind.NewLine)
            Take();
        return _next.Kind;
    }

    private Chain ReadChain()
    {
        int start = _next.Start;
        List<Pipeline> pipelines = [ReadPipeline(TokenKind.Semicolon)];
        while (_next.Kind is TokenKind.And or TokenKind.Or)
            pipelines.Add(ReadPipeline(Take().Kind));
        Token end = Take();
        return new Chain(pipelines, end.Kind == TokenKind.Background, _line[start..end.Start].TrimEnd());
    }

    private Pipeline ReadPipeline(TokenKind condition)
    {
        List<SimpleCommand> commands = [ReadCommand()];
        while (_next.Kind == TokenKind.Pipe)
        {
            if (Take().Text == "|&")
                _problem ??= "|& is not supported; write 2>&1 |";
            commands.Add(ReadCommand());
        }

        if (commands.Count > MostStages)
            _problem ??= $"a pipeline may have at most {MostStages} commands";
        return new Pipeline(condition, commands);
    }

    private SimpleCommand ReadCommand()
    {
        var command = new SimpleCommand([], [], []);
        if (SkipNewLines() == TokenKind.OpeningParenthesis)
            _problem ??= Unsupported.InSh("a subshell in ( )");
        if (_next.Kind is not (TokenKind.Word or TokenKind.Redirection))
            _problem ??=
                $"a command is missing {(_next.Kind == TokenKind.End ? "at the end" : $"before {_next.Text}")}";
        while (_next.Kind is TokenKind.Word or TokenKind.Redirection)
        {
            Token token = Take();
            if (token.Kind == TokenKind.Redirection)
                command.Redirections.Add(ReadRedirection(token.Text));
            else if (command.Words.Count == 0 && Variables.IsAssignment(token.Text))
                command.Assignments.Add(token.Text);
            else
                AddWord(command, token.Text);
        }

        if (_next.Kind is TokenKind.OpeningParenthesis or TokenKind.ClosingParenthesis)
        {
            _problem ??= command.Words is [_] && _line.AsSpan(_next.Start + 1).TrimStart().StartsWith(')')
                ? Unsupported.InSh("defining a function")
                : Unsupported.InBash($"{_next.Text} inside a command");
        }

        return command;
    }

    private void AddWord(SimpleCommand command, string word)
    {
        // To bash, "time" is a keyword that any other may follow.
        if (command.Words.TrueForAll(earlier => earlier == "time") && _isCommand?.Invoke(Word.Unquote(word)) != true)
            _problem ??= Unsupported.AsCommand(word);
        command.Words.Add(word);
    }

    private Redirection ReadRedirection(string text)
    {
        string symbol = Redirection.OperatorOf(text);
        string number = text[..^symbol.Length];
        int descriptor = number == "" ? (symbol == "<" ? 0 : 1) : number[0] - '0';
        string target = _next.Kind == TokenKind.Word ? Take().Text : "";
        if (target == "" && _next.Kind == TokenKind.OpeningParenthesis)
            _problem ??= Unsupported.InSh($"process substitution with {symbol}( )");
        else if (symbol == "<<<")
            _problem ??= Unsupported.InBash(symbol);
        else if (symbol is not ("<" or ">" or ">>" or ">&"))
            _problem ??= Unsupported.InSh(symbol);
        else if (target == "")
            _problem ??= $"{text} needs a file name after it";
        else if (descriptor > 2 || number.Length > 1 || (symbol == ">&" && target is not ("0" or "1" or "2")))
            _problem ??= "only the descriptors 0, 1 and 2 can be redirected; sh can do more";
        return new Redirection(descriptor, symbol, target);
    }
}
