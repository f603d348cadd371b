using System.IO;
using BitMiracle.LibJpeg.Classic;

namespace KeOS.Cosmos.Graphics;

/// <summary>Reads baseline and progressive JPEG through LibJpeg.NET.</summary>
internal static class JpegDecoder
{
    // A block of 64 pixels takes at least one bit.
    private const int MostPixelsPerByte = 64 * 8;

    // Each scan of a progressive image may go over all of its pixels, and real ones have about ten.
    private const int MostScans = 100;

    public static Canvas Decode(FileBytes file)
    {
        try
        {
            return Read(file);
        }
        catch (Exception failure) when (failure is not (InvalidDataException or OutOfMemoryException))
        {
            // Some damage gets past the library's own checks, and is stopped by those of its arrays.
            throw file.Damage("its contents are damaged", failure);
        }
    }

    private static Canvas Read(FileBytes file)
    {
        var jpeg = new jpeg_decompress_struct(new Errors(file)) { Progress = new jpeg_progress_mgr() };
        jpeg.Progress.OnProgress += (_, _) =>
        {
            if (jpeg.Input_scan_number > MostScans)
                throw file.Damage($"it has more than {MostScans} scans");
        };
        jpeg.jpeg_stdio_src(new MemoryStream(file.Span.ToArray()));
        jpeg.jpeg_read_header(require_image: true);
        Canvas image = Image.Allocate(file, jpeg.Image_width, jpeg.Image_height, MostPixelsPerByte);
        if (jpeg.jpeg_has_multiple_scans())
            EnsureRoomForBlocks(jpeg);

        // The library smooths a progressive image that has no scans for its detail, and then overruns an array.
        jpeg.Do_block_smoothing = false;
        jpeg.jpeg_start_decompress();

        int channels = jpeg.Output_components;
        byte[][] rows = [new byte[image.Width * channels]];
        for (int y = 0; y < image.Height; y++)
        {
            if (jpeg.jpeg_read_scanlines(rows, 1) != 1)
                throw file.Damage("it is cut short");
            Span<uint> pixels = image.Row(y);
            for (int x = 0; x < pixels.Length; x++)
                pixels[x] = ToPixel(rows[0].AsSpan(x * channels, channels), file);
        }

        jpeg.jpeg_finish_decompress();
        return image;
    }

    // With several scans, the library keeps a small object for each block of the image. When memory runs out, a large
    // array is refused with an exception, but a small one ends processes first. So large arrays try the room.
    private static void EnsureRoomForBlocks(jpeg_decompress_struct jpeg)
    {
        const int BytesPerSample = 4, PieceSize = 1 << 20;
        (int all, int most) = (0, 1);
        foreach (jpeg_component_info component in jpeg.Comp_info.AsSpan(0, jpeg.Num_components))
        {
            int samples = component.H_samp_factor * component.V_samp_factor;
            (all, most) = (all + samples, Math.Max(most, samples));
        }

        long size = (long)jpeg.Image_width * jpeg.Image_height * all / most * BytesPerSample;
        byte[][] pieces = new byte[size / PieceSize][];
        for (int index = 0; index < pieces.Length; index++)
            pieces[index] = new byte[PieceSize];
        Array.Clear(pieces);
    }

    private static uint ToPixel(ReadOnlySpan<byte> levels, FileBytes file) => levels switch
    {
        [byte grey] => Pixel.From(grey, grey, grey),
        [byte red, byte green, byte blue] => Pixel.From(red, green, blue),

        // Adobe's programs, which make nearly all CMYK files, store how much of each ink is left out.
        [byte cyan, byte magenta, byte yellow, byte black] => Pixel.From(cyan, magenta, yellow, black) | Pixel.Opaque,
        _ => throw file.Damage($"it has {levels.Length} colour components"),
    };

    /// <summary>Left alone, the library prints its warnings and makes up the pixels that it could not read.</summary>
    private sealed class Errors(FileBytes file) : jpeg_error_mgr
    {
        public override void error_exit() => throw file.Damage(format_message());

        public override void emit_message(int msg_level)
        {
            if (msg_level < 0)
                error_exit();
        }
    }
}
