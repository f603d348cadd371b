using System.Runtime.InteropServices;

namespace KeOS.Cosmos.Devices;

/// <summary>
/// Draws cells on a framebuffer, but only those that changed. It never reads pixels, and never allocates.
/// </summary>
internal sealed class Painter
{
    private const int WantedColumns = 80;
    private const int WantedRows = 24;
    private const int MostColumns = 240;
    private const int MostRows = 100;

    private readonly BootFramebuffer _format;
    private readonly DeviceMemory _pixels;
    private readonly int _bytesPerPixel;
    private readonly Font _font;
    private readonly uint[] _palette = new uint[Colours.Length];
    private readonly Cell[] _shown;
    private bool _isCleared;

    public Painter(BootFramebuffer format, DeviceMemory pixels)
    {
        (_format, _pixels) = (format, pixels);
        _bytesPerPixel = BytesPerPixel(format);
        _font = new Font(isDoubled: format.Width >= 2 * Font.PlainWidth * WantedColumns
            && format.Height >= 2 * Font.PlainHeight * WantedRows);
        Columns = Math.Min(format.Width / _font.Width, MostColumns);
        Rows = Math.Min(format.Height / _font.Height, MostRows);
        _shown = new Cell[Columns * Rows];
        for (int index = 0; index < _palette.Length; index++)
            _palette[index] = Encode(Colours[index]);
    }

    public int Columns { get; }

    public int Rows { get; }

    private static ReadOnlySpan<uint> Colours =>
    [
        0x000000, 0xCD3131, 0x0DBC79, 0xC8A800, 0x2472C8, 0xBC3FBC, 0x11A8CD, 0xCCCCCC,
        0x666666, 0xF14C4C, 0x23D18B, 0xF5F543, 0x3B8EEA, 0xD670D6, 0x29B8DB, 0xFFFFFF,
    ];

    /// <summary>Whether the boot loader's description makes sense, and is of a kind that can be drawn on.</summary>
    public static bool CanDrawOn(BootFramebuffer format) =>
        format is { BitsPerPixel: 15 or 16 or 24 or 32, Width: >= Font.PlainWidth, Height: >= Font.PlainHeight }
        && format.BytesPerRow >= (long)format.Width * BytesPerPixel(format)
        && (long)format.BytesPerRow * format.Height <= int.MaxValue;

    /// <summary>Has the next <see cref="Paint"/> start afresh, because someone else may have drawn.</summary>
    public void Forget() => _isCleared = false;

    public void Paint(ReadOnlySpan<Cell> cells)
    {
        if (!_isCleared)
        {
            _pixels.Bytes.Clear();
            _shown.AsSpan().Fill(Cell.Blank);
            _isCleared = true;
        }

        ReadOnlySpan<uint> wanted = MemoryMarshal.Cast<Cell, uint>(cells);
        ReadOnlySpan<uint> shown = MemoryMarshal.Cast<Cell, uint>(_shown);
        for (int index = 0; index < shown.Length; index++)
        {
            if (wanted[index] != shown[index])
                Draw(index / Columns, index % Columns, _shown[index] = cells[index]);
        }
    }

    private static int BytesPerPixel(BootFramebuffer format) => (format.BitsPerPixel + 7) / 8;

    private uint Encode(uint colour)
    {
        int bits = _bytesPerPixel == 2 ? 5 : 8;
        int greenBits = _format.BitsPerPixel == 16 ? 6 : bits;
        return (uint)(((byte)(colour >> 16) >> (8 - bits) << _format.RedShift)
            | ((byte)(colour >> 8) >> (8 - greenBits) << _format.GreenShift)
            | ((byte)colour >> (8 - bits) << _format.BlueShift));
    }

    private void Draw(int row, int column, Cell cell)
    {
        uint paper = _palette[cell.Background];
        uint contrast = paper ^ _palette[cell.Foreground];
        int length = _font.Width * _bytesPerPixel;
        int offset = (row * _font.Height * _format.BytesPerRow) + (column * length);
        foreach (ushort bits in _font[cell.Letter])
        {
            DrawLine(_pixels.Bytes.Slice(offset, length), bits, paper, contrast);
            offset += _format.BytesPerRow;
        }
    }

    private void DrawLine(Span<byte> line, uint bits, uint paper, uint contrast)
    {
        if (_bytesPerPixel == sizeof(uint))
        {
            foreach (ref uint pixel in MemoryMarshal.Cast<byte, uint>(line))
            {
                pixel = paper ^ (contrast * (bits & 1));
                bits >>= 1;
            }

            return;
        }

        for (int start = 0; start < line.Length; start += _bytesPerPixel, bits >>= 1)
        {
            uint pixel = paper ^ (contrast * (bits & 1));
            for (int part = 0; part < _bytesPerPixel; part++)
                line[start + part] = (byte)(pixel >> (8 * part));
        }
    }
}
