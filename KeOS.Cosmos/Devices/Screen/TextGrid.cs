namespace KeOS.Cosmos.Devices;

/// <summary>
/// The characters on the screen, the cursor, and the ways in which a VT100 moves them. Never allocates.
/// </summary>
internal sealed class TextGrid
{
    private const int TabWidth = 8;

    private readonly TextCell[] _cells;
    private readonly TextCell[] _kept;

    // Where each row starts in the cells, so that scrolling moves numbers and not text.
    private readonly int[] _rowStarts;

    private int _top;
    private int _bottom;

    // A character in the last column leaves the cursor on it; only the next one starts a new row.
    private bool _isWrapPending;

    public TextGrid(int columns, int rows)
    {
        (Columns, Rows) = (columns, rows);
        _cells = new TextCell[columns * rows];
        _kept = new TextCell[columns * rows];
        _rowStarts = new int[rows];
        for (int row = 0; row < rows; row++)
            _rowStarts[row] = row * columns;
        _cells.AsSpan().Fill(TextCell.Blank);
        ResetModes();
    }

    public int Columns { get; }

    public int Rows { get; }

    public int Column { get; private set; }

    public int Row { get; private set; }

    /// <summary>The colours of what is written next.</summary>
    public TextCell Pen { get; set; }

    /// <summary>What erasing leaves behind.</summary>
    public TextCell Eraser { get; set; }

    public bool Wraps { get; set; }

    public bool ShowsCursor { get; set; }

    /// <summary>Set when the whole screen is erased, and reset by whoever shows it.</summary>
    public bool WasCleared { get; set; }

    public Span<TextCell> this[int row] => _cells.AsSpan(_rowStarts[row], Columns);

    public void ResetModes()
    {
        Pen = Eraser = TextCell.Blank;
        Wraps = ShowsCursor = true;
        (_top, _bottom) = (0, Rows - 1);
    }

    public void Put(char letter)
    {
        if (_isWrapPending)
        {
            Column = 0;
            LineFeed();
        }

        _cells[_rowStarts[Row] + Column] = Pen with { Letter = letter };
        if (Column < Columns - 1)
            Column++;
        else
            _isWrapPending = Wraps;
    }

    public void MoveTo(int row, int column)
    {
        Row = Math.Clamp(row, 0, Rows - 1);
        Column = Math.Clamp(column, 0, Columns - 1);
        _isWrapPending = false;
    }

    public void Tab() => MoveTo(Row, ((Column / TabWidth) + 1) * TabWidth);

    public void LineFeed()
    {
        if (Row == _bottom)
            Scroll(1);
        MoveTo(Row == _bottom ? Row : Row + 1, Column);
    }

    public void ReverseLineFeed()
    {
        if (Row == _top)
            Scroll(-1);
        MoveTo(Row == _top ? Row : Row - 1, Column);
    }

    /// <summary>Limits scrolling to some rows, both included.</summary>
    public void SetRegion(int top, int bottom)
    {
        bottom = Math.Min(bottom, Rows - 1);
        if (top >= bottom)
            return;
        (_top, _bottom) = (top, bottom);
        MoveTo(0, 0);
    }

    /// <summary>Moves the region's text up, or down for a negative count.</summary>
    public void Scroll(int count) => ScrollFrom(_top, count);

    /// <summary>Removes rows at the cursor, or inserts blank ones for a negative count.</summary>
    public void DeleteRows(int count)
    {
        if (Row >= _top && Row <= _bottom)
            ScrollFrom(Row, count);
    }

    /// <summary>Removes characters at the cursor, or inserts blank ones for a negative count.</summary>
    public void DeleteCharacters(int count)
    {
        Span<TextCell> rest = this[Row][Column..];
        int distance = Math.Min(Math.Abs(count), rest.Length);
        if (count > 0)
            rest[distance..].CopyTo(rest);
        else
            rest[..^distance].CopyTo(rest[distance..]);
        (count > 0 ? rest[^distance..] : rest[..distance]).Fill(Eraser);
    }

    public void EraseColumns(int first, int end) => this[Row][first..Math.Min(end, Columns)].Fill(Eraser);

    public void EraseRows(int first, int end)
    {
        for (int row = first; row < end; row++)
            this[row].Fill(Eraser);
    }

    public void CopyTo(Span<TextCell> destination)
    {
        for (int row = 0; row < Rows; row++)
            this[row].CopyTo(destination[(row * Columns)..]);
    }

    /// <summary>Puts the text aside while a full-screen program runs.</summary>
    public void Keep() => CopyTo(_kept);

    public void Restore()
    {
        for (int row = 0; row < Rows; row++)
            _kept.AsSpan(row * Columns, Columns).CopyTo(this[row]);
    }

    private void ScrollFrom(int top, int count)
    {
        Span<int> starts = _rowStarts.AsSpan(top, _bottom + 1 - top);
        for (int step = Math.Min(Math.Abs(count), starts.Length); step > 0; step--)
        {
            int reused = count > 0 ? starts[0] : starts[^1];
            if (count > 0)
                starts[1..].CopyTo(starts);
            else
                starts[..^1].CopyTo(starts[1..]);
            starts[count > 0 ? ^1 : 0] = reused;
            _cells.AsSpan(reused, Columns).Fill(Eraser);
        }
    }
}
