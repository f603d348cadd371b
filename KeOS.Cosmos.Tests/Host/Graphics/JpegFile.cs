using System.IO;
using BitMiracle.LibJpeg.Classic;

namespace KeOS.Cosmos.Tests.Host.Graphics;

internal static class JpegFile
{
    public const int Width = 40, Height = 24;

    /// <summary>
    /// A progressive grey square, in which each block of 8 by 8 pixels takes a single bit in each scan.
    /// </summary>
    /// <param name="side">A multiple of 32.</param>
    public static byte[] Flat(int side, int scans)
    {
        byte[] size = [(byte)(side >> 8), (byte)side];
        byte[] scan = [0xFF, 0xDA, 0, 8, 1, 1, 0, 0, 0, 0, .. new byte[side * side / 64 / 8]];
        return
        [
            0xFF, 0xD8,
            0xFF, 0xDB, 0, 67, 0, .. Enumerable.Repeat((byte)1, 64),
            0xFF, 0xC2, 0, 11, 8, .. size, .. size, 1, 1, 0x11, 0,
            0xFF, 0xC4, 0, 20, 0, 1, .. new byte[16],
            .. Enumerable.Repeat(scan, scans).SelectMany(bytes => bytes),
            0xFF, 0xD9,
        ];
    }

    /// <summary>The first channel grows to the right, the second downwards, and the others are 200.</summary>
    public static byte[] Make(int channels = 3, bool isProgressive = false)
    {
        using var file = new MemoryStream();
        var jpeg = new jpeg_compress_struct(new jpeg_error_mgr())
        {
            Image_width = Width,
            Image_height = Height,
            Input_components = channels,
            In_color_space = channels switch
            {
                1 => J_COLOR_SPACE.JCS_GRAYSCALE,
                3 => J_COLOR_SPACE.JCS_RGB,
                _ => J_COLOR_SPACE.JCS_CMYK,
            },
        };
        jpeg.jpeg_stdio_dest(file);
        jpeg.jpeg_set_defaults();
        jpeg.jpeg_set_quality(95, force_baseline: true);
        if (isProgressive)
            jpeg.jpeg_simple_progression();
        jpeg.jpeg_start_compress(write_all_tables: true);
        for (int y = 0; y < Height; y++)
        {
            byte[] row = new byte[Width * channels];
            for (int at = 0; at < row.Length; at++)
                row[at] = (byte)((at % channels) switch { 0 => 3 * (at / channels), 1 => 4 * y, _ => 200 });
            jpeg.jpeg_write_scanlines([row], 1);
        }

        jpeg.jpeg_finish_compress();
        return file.ToArray();
    }
}
