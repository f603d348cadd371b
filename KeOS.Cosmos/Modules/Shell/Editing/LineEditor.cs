using System.Text;

namespace KeOS.Cosmos.Shell;

/// <summary>Reads a line with the usual editing keys. It takes nothing from the terminal past the line's end.</summary>
internal sealed class LineEditor(ILineTerminal terminal, History history, Func<string, Completion> complete)
{
    public const int LongestLine = 128 * 1024;

    private readonly KeyDecoder _keys = new();
    private List<Rune> _line = [];
    private LineView _view = null!;
    private int _cursor;
    private bool _hasOverflowed;

    // How many lines back the user has gone, and what was being typed before that.
    private int _linesBack;
    private string _draft = "";

    /// <summary>
    /// Fails with Interrupted after Ctrl-C, and with ArgumentListTooLong rather than cut a line short.
    /// </summary>
    public Result<string> ReadLine(string prompt)
    {
        (_line, _cursor, _linesBack, _hasOverflowed) = ([], 0, 0, false);
        _view = new LineView(prompt, terminal.Columns, terminal.Write);
        _view.Begin();

        EditKey key;
        while ((key = _keys.Decode(terminal.ReadByte())) is not (EditKey.Enter or EditKey.Cancel))
            Apply(key);

        _view.Finish(_line, _cursor, key == EditKey.Cancel ? "^C" : "");
        if (key == EditKey.Cancel)
            return KernelError.Interrupted;
        if (_hasOverflowed)
            return KernelError.ArgumentListTooLong;
        string text = TextUpTo(_line.Count);
        history.Add(text);
        return text;
    }

    private void Apply(EditKey key)
    {
        switch (key)
        {
            case EditKey.Character: Insert(_keys.Character); break;
            case EditKey.Tab: Tab(); break;
            case EditKey.Backspace: Erase(_cursor - 1, _cursor); break;
            case EditKey.Delete: Erase(_cursor, _cursor + 1); break;
            case EditKey.EraseToStart: Erase(0, _cursor); break;
            case EditKey.EraseToEnd: Erase(_cursor, _line.Count); break;
            case EditKey.EraseWord: Erase(WordStart(), _cursor); break;
            case EditKey.Left: MoveTo(_cursor - 1); break;
            case EditKey.Right: MoveTo(_cursor + 1); break;
            case EditKey.WordLeft: MoveTo(WordStart()); break;
            case EditKey.WordRight: MoveTo(WordEnd()); break;
            case EditKey.Home: MoveTo(0); break;
            case EditKey.End: MoveTo(_line.Count); break;
            case EditKey.Up: Recall(_linesBack + 1); break;
            case EditKey.Down: Recall(_linesBack - 1); break;
            case EditKey.ClearScreen: ShowAgainAfter("\e[H\e[2J"); break;
        }
    }

    private string TextUpTo(int end)
    {
        var text = new StringBuilder(end);
        Span<char> units = stackalloc char[2];
        for (int index = 0; index < end; index++)
            text.Append(units[.._line[index].EncodeToUtf16(units)]);
        return text.ToString();
    }

    private void Insert(Rune character)
    {
        if (_line.Count >= LongestLine)
        {
            _hasOverflowed = true;
            return;
        }

        _line.Insert(_cursor++, character);
        if (_cursor == _line.Count)
            _view.Append(_line);
        else
            _view.Redraw(_line, _cursor);
    }

    private void Erase(int start, int end)
    {
        if (start < 0 || end > _line.Count || start == end)
            return;
        _line.RemoveRange(start, end - start);
        _hasOverflowed &= _line.Count > 0;
        MoveTo(start);
    }

    private void MoveTo(int position)
    {
        _cursor = Math.Clamp(position, 0, _line.Count);
        _view.Redraw(_line, _cursor);
    }

    private int WordStart()
    {
        int position = _cursor;
        while (position > 0 && _line[position - 1].Value == ' ')
            position--;
        while (position > 0 && _line[position - 1].Value != ' ')
            position--;
        return position;
    }

    private int WordEnd()
    {
        int position = _cursor;
        while (position < _line.Count && _line[position].Value == ' ')
            position++;
        while (position < _line.Count && _line[position].Value != ' ')
            position++;
        return position;
    }

    private void Recall(int linesBack)
    {
        if (linesBack < 0 || linesBack > history.Lines.Length)
            return;
        if (_linesBack == 0)
            _draft = TextUpTo(_line.Count);
        _linesBack = linesBack;
        _line = [.. (linesBack == 0 ? _draft : history.Lines[^linesBack]).EnumerateRunes()];
        MoveTo(_line.Count);
    }

    private void Tab()
    {
        string before = TextUpTo(_cursor);
        Completion completion = complete(before);

        // A tab with text close behind it was pasted, not pressed. It stays a tab unless it completes a bare word.
        bool isPasted = terminal.PeekByte() >= ' ';
        if (isPasted && (completion.Insertion == "" || completion.IsQuoted || before is "" or [.., ' ' or '\t']))
        {
            Insert(new Rune('\t'));
            return;
        }

        foreach (Rune character in completion.Insertion.EnumerateRunes())
            Insert(character);
        if (completion is not { Insertion: "", Choices.Length: > 1 })
            return;
        _view.Finish(_line, _cursor);
        ShowAgainAfter(TextColumns.Arrange(completion.Choices, terminal.Columns));
    }

    private void ShowAgainAfter(string text)
    {
        terminal.Write(text);
        _view.Begin();
        _view.Redraw(_line, _cursor);
    }
}
