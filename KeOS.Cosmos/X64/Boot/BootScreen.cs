namespace KeOS.Cosmos.X64;

/// <summary>
/// Shows a panic that comes before the console has opened the screen, since most PCs have no serial line. It works
/// from the first line of C# on, without a heap. What does not fit is dropped, so the cause stays at the top.
/// </summary>
internal static unsafe class BootScreen
{
    private const ulong MappedByBootTables = 4UL << 30;
    private const int CellWidth = 8;
    private const int CellHeight = 16;
    private const int FontHeaderSize = 32;
    private const int WantedColumns = 80;
    private const int GreyOnBlack = 0x0700;

    private static BootVideoMode s_mode;
    private static byte* s_memory;
    private static bool s_isCleared;
    private static int s_row;
    private static int s_column;

    private static int Zoom => Math.Max(1, s_mode.Width / (WantedColumns * CellWidth));

    private static int Columns => s_mode.IsText ? s_mode.Width : s_mode.Width / (Zoom * CellWidth);

    private static int Rows => s_mode.IsText ? s_mode.Height : s_mode.Height / (Zoom * CellHeight);

    /// <summary>Reaches the screen through the page tables of Boot.S.</summary>
    public static void Open(BootVideoMode mode)
    {
        s_mode = mode;
        if (mode.Size > 0 && mode.Address.Value + mode.Size <= MappedByBootTables)
            s_memory = KernelSpace.Direct(mode.Address);
    }

    /// <summary>Comes as soon as the kernel's own page tables are loaded, which map only RAM.</summary>
    public static void Remap()
    {
        s_memory = null;
        if (s_mode.Size > 0)
            s_memory = KernelSpace.MapDevice(s_mode.Address, s_mode.Size, DeviceMemoryKind.Framebuffer);
    }

    public static void Write(ReadOnlySpan<byte> text)
    {
        if (s_memory is null)
            return;
        if (!s_isCleared)
            Instructions.Fill(s_memory, 0, (nuint)s_mode.Size);
        s_isCleared = true;

        foreach (byte letter in text)
        {
            if (letter == '\n' || s_column == Columns)
                (s_row, s_column) = (s_row + 1, 0);
            if (letter is < (byte)' ' or > (byte)'~' || s_row >= Rows)
                continue;
            if (s_mode.IsText)
                ((ushort*)(s_memory + (s_row * s_mode.BytesPerRow)))[s_column] = (ushort)(GreyOnBlack | letter);
            else
                Draw(letter);
            s_column++;
        }
    }

    // The font's glyphs begin with ASCII, from the space on. All ones is white in every pixel format.
    private static void Draw(byte letter)
    {
        ReadOnlySpan<byte> glyph = KernelImage.ConsoleFont[(FontHeaderSize + ((letter - ' ') * CellHeight))..];
        int dotBytes = Zoom * ((s_mode.BitsPerPixel + 7) / 8);
        int top = s_row * CellHeight * Zoom;
        for (int y = 0; y < CellHeight * Zoom; y++)
        {
            byte* line = s_memory + ((long)(top + y) * s_mode.BytesPerRow) + (s_column * CellWidth * dotBytes);
            for (int x = 0; x < CellWidth; x++)
            {
                if ((glyph[y / Zoom] << x & 0x80) != 0)
                    Instructions.Fill(line + (x * dotBytes), byte.MaxValue, (nuint)dotBytes);
            }
        }
    }
}
