using System.Runtime.InteropServices;

namespace KeOS.Cosmos.Devices;

/// <summary>Draws a text screen on a framebuffer, but only the cells that changed. It never allocates.</summary>
internal sealed class Painter
{
    // On a screen that is this size several times over, each dot of the font is so many pixels wide and high.
    private const int ComfortableWidth = 1280;
    private const int ComfortableHeight = 720;

    private readonly ScreenFont _font;
    private readonly int _zoom;
    private readonly TextCell[] _wanted;
    private readonly TextCell[] _shown;
    private readonly uint[] _dots;
    private bool _isCleared;
    private bool _hasPanicked;

    /// <param name="text">Is resized to fill the framebuffer.</param>
    public Painter(ScreenMemory memory, ScreenFont font, TextScreen text)
    {
        (Memory, _font, Text) = (memory, font, text);
        (int width, int height) = memory.Resolution;
        _zoom = Math.Max(1, Math.Min(width / ComfortableWidth, height / ComfortableHeight));
        int columns = Math.Min(width / CellWidth, TextScreen.LargestSide);
        int rows = Math.Min(height / CellHeight, TextScreen.LargestSide);
        _wanted = new TextCell[columns * rows];
        _shown = new TextCell[columns * rows];
        _dots = new uint[columns * CellWidth * font.Height];
        text.Resize(columns, rows);
    }

    public ScreenMemory Memory { get; }

    public TextScreen Text { get; }

    private int CellWidth => _font.Width * _zoom;

    private int CellHeight => _font.Height * _zoom;

    /// <summary>Has the next <see cref="Paint"/> start afresh, because someone else may have drawn.</summary>
    public void Forget() => _isCleared = false;

    public void Paint()
    {
        Text.CopyTo(_wanted);
        DrawChanges();
    }

    /// <summary>Shows text at once, without locking. Only after the other CPUs have stopped.</summary>
    public void WriteInPanic(ReadOnlySpan<byte> bytes)
    {
        if (!_hasPanicked)
            Forget();
        _hasPanicked = true;
        Text.WriteInPanic(bytes, _wanted);
        DrawChanges();
    }

    private void DrawChanges()
    {
        if (!_isCleared)
        {
            Memory.Clear();
            _shown.AsSpan().Fill(TextCell.Blank);
            _isCleared = true;
        }

        int columns = Text.Columns;
        for (int start = 0; start < _shown.Length; start += columns)
        {
            ReadOnlySpan<uint> wanted = MemoryMarshal.Cast<TextCell, uint>(_wanted.AsSpan(start, columns));
            ReadOnlySpan<uint> shown = MemoryMarshal.Cast<TextCell, uint>(_shown.AsSpan(start, columns));
            for (int column = 0; column < columns; column++)
            {
                int first = column;
                while (column < columns && wanted[column] != shown[column])
                    column++;
                if (column > first)
                    Draw(start / columns, first, _wanted.AsSpan(start + first, column - first));
            }
        }

        _wanted.AsSpan().CopyTo(_shown);
    }

    // Neighbouring cells go to the framebuffer together, because it takes long runs fastest.
    private void Draw(int row, int column, ReadOnlySpan<TextCell> cells)
    {
        int width = cells.Length * CellWidth;
        for (int index = 0; index < cells.Length; index++)
            Render(cells[index], _dots.AsSpan(index * CellWidth), width);
        for (int y = 0; y < CellHeight; y++)
            Memory.Put(column * CellWidth, (row * CellHeight) + y, _dots.AsSpan(y / _zoom * width, width));
    }

    // The console's font is eight dots wide, so each byte of a glyph is a row. Two dots are stored at a time.
    private void Render(TextCell cell, Span<uint> dots, int stride)
    {
        (ulong ink, ulong paper) = ((uint)cell.ForegroundRgb, (uint)cell.BackgroundRgb);
        ReadOnlySpan<ulong> pairs =
            [paper | (paper << 32), paper | (ink << 32), ink | (paper << 32), ink | (ink << 32)];
        ReadOnlySpan<byte> glyph = _font.GlyphOf(cell.Letter);
        for (int y = 0; y < glyph.Length; y++)
        {
            Span<uint> line = dots.Slice(y * stride, CellWidth);
            Span<ulong> quarters = MemoryMarshal.Cast<uint, ulong>(line[..8]);
            int bits = glyph[y];
            (quarters[0], quarters[1]) = (pairs[bits >> 6], pairs[(bits >> 4) & 3]);
            (quarters[2], quarters[3]) = (pairs[(bits >> 2) & 3], pairs[bits & 3]);
            for (int x = _zoom > 1 ? line.Length - 1 : 0; x > 0; x--)
                line[x] = line[x / _zoom];
        }
    }
}
