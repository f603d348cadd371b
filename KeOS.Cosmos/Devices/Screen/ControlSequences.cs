namespace KeOS.Cosmos.Devices;

/// <summary>Carries out escape sequences on a grid: the part of xterm's that full-screen programs use.</summary>
internal sealed class ControlSequences(TextGrid grid)
{
    private const int AutoWrapMode = 7;
    private const int CursorMode = 25;
    private const int OldAlternateScreenMode = 47;
    private const int AlternateScreenMode = 1047;
    private const int AlternateScreenAndCursorMode = 1049;

    private TextStyle _style = new();
    private (int Row, int Column) _savedCursor;
    private (int Row, int Column)? _mainScreenCursor;

    /// <summary>ESC and one letter.</summary>
    public void Escape(char final)
    {
        switch (final)
        {
            case '7': _savedCursor = (grid.Row, grid.Column); break;
            case '8': grid.MoveTo(_savedCursor.Row, _savedCursor.Column); break;
            case 'D': grid.LineFeed(); break;
            case 'M': grid.ReverseLineFeed(); break;
            case 'E':
                grid.MoveTo(grid.Row, 0);
                grid.LineFeed();
                break;
            case 'c':
                ResetModes();
                Clear();
                break;
        }
    }

    /// <summary>ESC [, at least one number, and a letter. A number that was left out is zero.</summary>
    public void Control(char final, ReadOnlySpan<int> numbers)
    {
        int count = Math.Max(numbers[0], 1);
        int second = numbers.Length > 1 ? numbers[1] : 0;
        switch (final)
        {
            case 'A': grid.MoveTo(grid.Row - count, grid.Column); break;
            case 'B': grid.MoveTo(grid.Row + count, grid.Column); break;
            case 'C': grid.MoveTo(grid.Row, grid.Column + count); break;
            case 'D': grid.MoveTo(grid.Row, grid.Column - count); break;
            case 'E': grid.MoveTo(grid.Row + count, 0); break;
            case 'F': grid.MoveTo(grid.Row - count, 0); break;
            case 'G': grid.MoveTo(grid.Row, count - 1); break;
            case 'd': grid.MoveTo(count - 1, grid.Column); break;
            case 'H' or 'f': grid.MoveTo(count - 1, second - 1); break;
            case 'J': EraseInScreen(numbers[0]); break;
            case 'K': EraseInRow(numbers[0]); break;
            case 'X': grid.EraseColumns(grid.Column, grid.Column + count); break;
            case 'L' or 'M': grid.DeleteRows(final == 'M' ? count : -count); break;
            case '@' or 'P': grid.DeleteCharacters(final == 'P' ? count : -count); break;
            case 'S' or 'T': grid.Scroll(final == 'S' ? count : -count); break;
            case 'r': grid.SetRegion(count - 1, (second == 0 ? grid.Rows : second) - 1); break;
            case 's': Escape('7'); break;
            case 'u': Escape('8'); break;
            case 'm':
                _style.Apply(numbers);
                (grid.Pen, grid.Eraser) = (_style.Pen, _style.Eraser);
                break;
        }
    }

    /// <summary>ESC [ ?, numbers, and h to set or l to reset.</summary>
    public void SetModes(ReadOnlySpan<int> modes, bool isSet)
    {
        foreach (int mode in modes)
        {
            if (mode == AutoWrapMode)
                grid.Wraps = isSet;
            else if (mode == CursorMode)
                grid.ShowsCursor = isSet;
            else if (mode is OldAlternateScreenMode or AlternateScreenMode or AlternateScreenAndCursorMode)
                UseAlternateScreen(isSet);
        }
    }

    public void ResetModes()
    {
        _style = new TextStyle();
        grid.ResetModes();
    }

    private void Clear()
    {
        grid.MoveTo(0, 0);
        EraseInScreen(0);
    }

    private void UseAlternateScreen(bool isOn)
    {
        if (isOn && _mainScreenCursor is null)
        {
            _mainScreenCursor = (grid.Row, grid.Column);
            grid.Keep();
            Clear();
        }
        else if (!isOn && _mainScreenCursor is var (row, column))
        {
            _mainScreenCursor = null;
            grid.Restore();
            grid.MoveTo(row, column);
        }
    }

    // For both: 0 erases from the cursor on, 1 up to and including it, and 2 everything.
    private void EraseInRow(int part)
    {
        if (part <= 2)
            grid.EraseColumns(part == 0 ? grid.Column : 0, part == 1 ? grid.Column + 1 : grid.Columns);
    }

    private void EraseInScreen(int part)
    {
        grid.WasCleared |= part == 2 || (part, grid.Row, grid.Column) == (0, 0, 0);
        EraseInRow(part);
        if (part <= 2)
            grid.EraseRows(part == 0 ? grid.Row + 1 : 0, part == 1 ? grid.Row : grid.Rows);
    }
}
