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
        int pitch = (2 * Font.PlainWidth * size) + Padding;
        (int redShift, int greenShift) = bits switch { 15 => (10, 5), 16 => (11, 5), _ => (16, 8) };
        var format = new BootFramebuffer(
            default, 2 * Font.PlainWidth, Font.PlainHeight, pitch, bits, redShift, greenShift, 0);
        byte[] pixels = new byte[pitch * Font.PlainHeight];
        fixed (byte* start = pixels)
        {
            var painter = new Painter(format, new DeviceMemory(start, pixels.Length));
            painter.Paint([new Cell('#', Cell.White, Cell.Black), Cell.Blank]);
            pixels.AsSpan().Fill(1);
            painter.Paint([new Cell('#', Cell.White, Cell.Black), new Cell('L', Cell.White | Cell.Bright, Cell.Black)]);
        }

        // The second row holds the top of the L's stem, in the cell's first column.
        uint Pixel(int x) => BitConverter.ToUInt32(pixels, pitch + (x * size)) & (uint.MaxValue >> (32 - (8 * size)));
        Assert.Equal(0x01010101u >> (32 - (8 * size)), Pixel(Font.PlainWidth - 1));
        Assert.Equal((1u << Math.Min(bits, 24)) - 1, Pixel(Font.PlainWidth));
        Assert.Equal(0u, Pixel(Font.PlainWidth + 1));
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
