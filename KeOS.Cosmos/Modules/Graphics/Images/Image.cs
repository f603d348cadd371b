namespace KeOS.Cosmos.Graphics;

/// <summary>Reads PNG, BMP and JPEG images.</summary>
public static class Image
{
    /// <summary>Makes a canvas from the contents of an image file. Its first bytes tell its format.</summary>
    /// <exception cref="InvalidDataException">It has another format, is damaged, or is too large.</exception>
    public static Canvas Decode(ReadOnlyMemory<byte> file) => file.Span switch
    {
        [0x89, (byte)'P', (byte)'N', (byte)'G', ..] => new PngDecoder(new FileBytes(file, "PNG image")).Decode(),
        [(byte)'B', (byte)'M', ..] => new BmpDecoder(new FileBytes(file, "BMP image")).Decode(),
        [0xFF, 0xD8, ..] => JpegDecoder.Decode(new FileBytes(file, "JPEG image")),
        _ => throw new InvalidDataException("This is not a PNG, BMP or JPEG image."),
    };

    /// <summary>Makes the canvas for an image, unless the file is too short to describe so many pixels.</summary>
    /// <param name="pixelsPerByte">The most that the format's compression can achieve.</param>
    internal static Canvas Allocate(FileBytes file, long width, long height, long pixelsPerByte)
    {
        if (!Canvas.CanHaveSize(width, height))
            throw file.Damage($"a canvas cannot be {width} by {height} pixels");
        if (width * height > file.Length * pixelsPerByte)
            throw file.Damage($"it is too short for {width} by {height} pixels");
        return new Canvas((int)width, (int)height);
    }
}
