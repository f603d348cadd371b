using System.Globalization;
using System.Text;

namespace KeOS.Cosmos.Tool.Machines;

/// <summary>The screen's pixels, from the binary PPM file that QEMU writes.</summary>
internal sealed class Screenshot
{
    private const int BytesPerPixel = 3;
    private const int LongestHeader = 32;

    private readonly byte[] _pixels;

    public Screenshot(byte[] file)
    {
        string[] header = Encoding.ASCII.GetString(file, 0, LongestHeader).Split(' ', '\n');
        Width = int.Parse(header[1], CultureInfo.InvariantCulture);
        Height = int.Parse(header[2], CultureInfo.InvariantCulture);
        _pixels = file[^(Width * Height * BytesPerPixel)..];
    }

    public int Width { get; }

    public int Height { get; }

    /// <summary>A pixel's colour, as 0xRRGGBB.</summary>
    public int this[int x, int y]
    {
        get
        {
            int at = ((y * Width) + x) * BytesPerPixel;
            return (_pixels[at] << 16) | (_pixels[at + 1] << 8) | _pixels[at + 2];
        }
    }
}
