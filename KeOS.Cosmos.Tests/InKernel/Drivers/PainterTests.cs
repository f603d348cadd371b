using KeOS.Cosmos.Devices;

namespace KeOS.Cosmos.Tests.InKernel.Drivers;

internal static unsafe class PainterTests
{
    private const int Padding = 5;

    public static string[] Depths => ["15", "16", "24", "32"];

    [KernelTest(Cases = nameof(Depths))]
    public static void OnlyChangedCellsAreDrawnInThePixelFormat(string depth)
    {
        int bits = int.Parse(depth);
        int size = (bits + 7) / 8;
        int pitch = (2 * 8 * size) + Padding;
        (int redShift, int greenShift) = bits switch { 15 => (10, 5), 16 => (11, 5), _ => (16, 8) };
        var format = new BootFramebuffer(default, Width: 2 * 8, Height: 16, pitch, bits, redShift, greenShift, 0);
        byte[] pixels = new byte[pitch * 16];
        fixed (byte* start = pixels)
        {
            var memory = new ScreenMemory(format, new DeviceMemory(start, pixels.Length));
            var painter = new Painter(memory, SystemScreen.Font, new TextScreen(columns: 1, rows: 1));
            painter.Text.Write("\e[?25l#"u8);
            painter.Paint();
            pixels.AsSpan().Fill(1);
            painter.Text.Write("\e[97m▌"u8);
            painter.Paint();
        }

        uint Pixel(int x) => BitConverter.ToUInt32(pixels, pitch + (x * size)) & (uint.MaxValue >> (32 - (8 * size)));
        Assert.Equal(0x01010101u >> (32 - (8 * size)), Pixel(7));
        Assert.Equal((1u << Math.Min(bits, 24)) - 1, Pixel(11));
        Assert.Equal(0u, Pixel(12));
    }

    [KernelTest]
    public static void OnALargeScreenEachDotIsDoubled()
    {
        const int Width = 2560, Height = 1440;
        var format = new BootFramebuffer(default, Width, Height, 2 * Width, BitsPerPixel: 16, 11, 5, 0);
        ushort[] pixels = new ushort[Width * Height];
        fixed (ushort* start = pixels)
        {
            var memory = new ScreenMemory(format, new DeviceMemory((byte*)start, 2 * pixels.Length));
            var painter = new Painter(memory, SystemScreen.Font, new TextScreen(columns: 1, rows: 1));
            painter.Text.Write("\e[?25l\e[97mR"u8);
            painter.Paint();
        }

        for (int y = 0; y < 32; y++)
        {
            int row = SystemScreen.Font.RowOf('R', y / 2)[0];
            for (int x = 0; x < 16; x++)
                Assert.Equal(((row << (x / 2)) & 0x80) != 0, pixels[(y * Width) + x] != 0);
        }
    }

    [KernelTest]
    public static void ResizingKeepsTheTextUpToTheCursor()
    {
        var text = new TextScreen(columns: 4, rows: 4);
        text.Write("\e[?25labc\ndef\ng"u8);
        text.Resize(columns: 2, rows: 2);
        var cells = new TextCell[4];
        text.CopyTo(cells);
        Assert.Equal("deg ", new string([cells[0].Letter, cells[1].Letter, cells[2].Letter, cells[3].Letter]));
        Assert.True(text.Cursor is (1, 1));
    }

    [KernelTest]
    public static void TheDecoderAllocatesNothingSoAPanicCanUseIt()
    {
        var grid = new TextGrid(10, 2);
        var decoder = new AnsiDecoder(grid);

        // A checked build panics on an allocation while interrupts are masked.
        using (Interrupts.Mask())
        {
            decoder.Reset();
            decoder.Write("a\r\n\e[1;31mé\r\nb\e[K"u8);
        }

        Assert.Equal('é', grid[0][0].Letter);
    }
}
