namespace KeOS.Cosmos.Devices;

/// <summary>
/// The characters that a terminal would show after the output that it is given. The console has one, and so can a
/// window. Several threads may use it at once.
/// </summary>
public sealed class TextScreen
{
    /// <summary>The most columns, and the most rows.</summary>
    public const int LargestSide = 1000;

    private readonly RawMutex _lock = new();
    private TextGrid _grid;
    private AnsiDecoder _decoder;
    private bool _hasPanicked;

    /// <summary>Makes a blank one.</summary>
    public TextScreen(int columns, int rows)
    {
        if (columns is < 1 or > LargestSide || rows is < 1 or > LargestSide)
            throw new ArgumentException($"A text screen has from 1 to {LargestSide} columns and rows.");
        _grid = new TextGrid(columns, rows);
        _decoder = new AnsiDecoder(_grid);
    }

    /// <summary>Its width in characters.</summary>
    public int Columns => _grid.Columns;

    /// <summary>Its height in characters.</summary>
    public int Rows => _grid.Rows;

    internal (int Row, int Column) Cursor => (_grid.Row, _grid.Column);

    /// <summary>Takes UTF-8 with escape sequences. A line feed also returns to the first column.</summary>
    public void Write(ReadOnlySpan<byte> bytes) => Write(bytes, out _);

    /// <summary>Copies all the cells, row by row. The one under the cursor has its colours swapped.</summary>
    public void CopyTo(Span<TextCell> cells)
    {
        using RawMutexGuard guard = _lock.Lock();
        Copy(cells);
    }

    internal void Write(ReadOnlySpan<byte> bytes, out bool wasCleared)
    {
        using RawMutexGuard guard = _lock.Lock();
        _decoder.Write(bytes);
        (wasCleared, _grid.WasCleared) = (_grid.WasCleared, false);
    }

    /// <summary>Writes and copies without locking or allocating. Only after the other CPUs have stopped.</summary>
    internal void WriteInPanic(ReadOnlySpan<byte> bytes, Span<TextCell> cells)
    {
        if (!_hasPanicked)
            _decoder.Reset();
        _hasPanicked = true;
        _decoder.Write(bytes);
        Copy(cells);
    }

    /// <summary>Keeps as much of the text up to the cursor as fits.</summary>
    internal void Resize(int columns, int rows)
    {
        using RawMutexGuard guard = _lock.Lock();
        var grid = new TextGrid(columns, rows);
        int dropped = Math.Max(_grid.Row + 1 - rows, 0);
        for (int row = dropped; row <= _grid.Row; row++)
            _grid[row][..Math.Min(Columns, columns)].CopyTo(grid[row - dropped]);
        grid.MoveTo(_grid.Row, _grid.Column);
        (_grid, _decoder) = (grid, new AnsiDecoder(grid));
    }

    private void Copy(Span<TextCell> cells)
    {
        _grid.CopyTo(cells);
        ref TextCell cursor = ref cells[(_grid.Row * Columns) + _grid.Column];
        if (_grid.ShowsCursor)
            cursor = cursor.Reversed;
    }
}
