namespace KeOS.Cosmos.Shell;

/// <summary>Completes the name of a command where one may stand, and a path anywhere else.</summary>
/// <param name="commands">Gives the names of built-in commands and of programs.</param>
/// <param name="list">Gives the names in a directory, those of directories with a slash at the end.</param>
internal sealed class Completer(Func<IEnumerable<string>> commands, Func<string, IEnumerable<string>> list)
{
    public Completion Complete(string beforeCursor, Variables variables)
    {
        (string typed, bool isCommand) = LastWord(beforeCursor);
        string word = new Word(typed, variables).Text;
        int nameStart = word.LastIndexOf('/') + 1;
        string start = word[nameStart..];
        IEnumerable<string> names = isCommand && nameStart == 0 ? commands() : list(word[..nameStart] + ".");
        string[] choices = [.. names
            .Where(name => name.StartsWith(start, StringComparison.Ordinal) && (start != "" || name[0] != '.'))
            .Distinct()
            .Order(StringComparer.Ordinal)];
        if (choices.Length == 0)
            return new Completion("", choices);

        // The names are sorted, so the first and the last differ soonest.
        int shared = choices[0].AsSpan().CommonPrefixLength(choices[^1]);
        if (shared > start.Length && char.IsHighSurrogate(choices[0][shared - 1]))
            shared--;
        string addition = choices[0][start.Length..shared];
        string quote = OpenQuote(typed);
        bool isWhole = choices.Length == 1 && !choices[0].EndsWith('/');
        string insertion = (quote == "" ? Word.Escape(addition) : addition) + (isWhole ? quote + " " : "");
        return new Completion(insertion, choices, IsQuoted: quote != "");
    }

    private static (string Typed, bool IsCommand) LastWord(string text)
    {
        var lexer = new Lexer(text);
        bool isCommand = true;
        for (Token token = lexer.Next(); token.Kind != TokenKind.End; token = lexer.Next())
        {
            if (token.Kind == TokenKind.Word && token.Start + token.Text.Length == text.Length)
                return (token.Text, isCommand);
            isCommand = token.Kind is not (TokenKind.Word or TokenKind.Redirection);
        }

        return ("", isCommand);
    }

    private static string OpenQuote(string typed)
    {
        var lexer = new Lexer(typed);
        lexer.Next();
        return lexer.OpenQuote;
    }
}
