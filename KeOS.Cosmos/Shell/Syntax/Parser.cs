namespace KeOS.Cosmos.Shell;

/// <summary>
/// Reads a whole line before any of it runs.
/// <code>
/// line     = { chain ( ";" | "&amp;" | end ) }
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
    private Token _next;
    private string? _problem;

    private Parser(string line)
    {
        _line = line;
        _lexer = new Lexer(line);
        _next = _lexer.Next();
    }

    /// <summary>Returns what is wrong with the line, or null.</summary>
    public static string? Parse(string line, out List<Chain> chains)
    {
        var parser = new Parser(line);
        chains = [];
        while (parser._next.Kind != TokenKind.End && parser._problem is null)
            chains.Add(parser.ReadChain());
        return parser._lexer.Problem ?? parser._problem;
    }

    private Token Take()
    {
        Token taken = _next;
        _next = _lexer.Next();
        return taken;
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
            Take();
            commands.Add(ReadCommand());
        }

        if (commands.Count > MostStages)
            _problem ??= $"a pipeline may have at most {MostStages} commands";
        return new Pipeline(condition, commands);
    }

    private SimpleCommand ReadCommand()
    {
        var command = new SimpleCommand([], [], []);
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
                command.Words.Add(token.Text);
        }

        return command;
    }

    private Redirection ReadRedirection(string text)
    {
        bool isNumbered = char.IsAsciiDigit(text[0]);
        string symbol = isNumbered ? text[1..] : text;
        int descriptor = isNumbered ? text[0] - '0' : symbol == "<" ? 0 : 1;
        string target = _next.Kind == TokenKind.Word ? Take().Text : "";
        if (target == "")
            _problem ??= $"{text} needs a file name after it";
        else if (descriptor > 2 || (symbol == ">&" && target is not ("0" or "1" or "2")))
            _problem ??= "only the descriptors 0, 1 and 2 can be redirected";
        return new Redirection(descriptor, symbol, target);
    }
}
