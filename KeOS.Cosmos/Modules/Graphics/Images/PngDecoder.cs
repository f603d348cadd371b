using System.IO;
using System.IO.Compression;

namespace KeOS.Cosmos.Graphics;

/// <summary>
/// Reads every colour type and depth of PNG, interlaced or not. Gamma and colour profiles are ignored.
/// </summary>
internal sealed class PngDecoder
{
    private const int Grey = 0, Rgb = 2, Indexed = 3, GreyAlpha = 4, Rgba = 6;

    // Deflate shrinks by up to 1032 to 1, and a byte holds up to eight pixels.
    private const int MostPixelsPerByte = 1032 * 8;

    // Where each pass of Adam7 interlacing starts, and its steps.
    private static readonly (int X, int Y, int StepX, int StepY)[] s_passes =
        [(0, 0, 8, 8), (4, 0, 8, 8), (0, 4, 4, 8), (2, 0, 4, 4), (0, 2, 2, 4), (1, 0, 2, 2), (0, 1, 1, 2)];

    private readonly FileBytes _file;
    private readonly PngChunks _chunks;
    private readonly int _depth;
    private readonly int _type;
    private readonly int _channels;

    public PngDecoder(FileBytes file)
    {
        (_file, _chunks) = (file, new PngChunks(file));
        FileBytes header = _chunks.Header;
        (_depth, _type) = (header[8], header[9]);
        _channels = (_type, _depth) switch
        {
            (Grey, 1 or 2 or 4 or 8 or 16) or (Indexed, 1 or 2 or 4 or 8) => 1,
            (GreyAlpha, 8 or 16) => 2,
            (Rgb, 8 or 16) => 3,
            (Rgba, 8 or 16) => 4,
            _ => throw file.Damage($"there is no colour type {_type} with {_depth} bits"),
        };
        if (header[10] != 0 || header[11] != 0 || header[12] > 1)
            throw file.Damage("it has an unknown kind of compression, filtering or interlacing");
    }

    public Canvas Decode()
    {
        FileBytes header = _chunks.Header;
        Canvas image = Image.Allocate(_file, header.BigUInt32(0), header.BigUInt32(4), MostPixelsPerByte);
        using var rows = new ZLibStream(_chunks.Compressed, CompressionMode.Decompress);
        foreach ((int X, int Y, int StepX, int StepY) pass in header[12] == 1 ? s_passes : [(0, 0, 1, 1)])
        {
            int width = (image.Width - pass.X + pass.StepX - 1) / pass.StepX;
            int length = 1 + (((width * _channels * _depth) + 7) / 8);
            (byte[] row, byte[] above) = (new byte[length], new byte[length]);
            for (int y = pass.Y; y < image.Height && width > 0; y += pass.StepY)
            {
                Inflate(rows, row);
                Unfilter(filter: row[0], row.AsSpan(1), above.AsSpan(1));
                Span<uint> pixels = image.Row(y);
                for (int index = 0; index < width; index++)
                    pixels[pass.X + (index * pass.StepX)] = PixelAt(row.AsSpan(1), index * _channels);
                (row, above) = (above, row);
            }
        }

        return image;
    }

    private static int Paeth(int left, int above, int corner)
    {
        (int toLeft, int toAbove, int toCorner) =
            (Math.Abs(above - corner), Math.Abs(left - corner), Math.Abs(left + above - (2 * corner)));
        return toLeft <= toAbove && toLeft <= toCorner ? left : toAbove <= toCorner ? above : corner;
    }

    private void Inflate(ZLibStream rows, byte[] row)
    {
        try
        {
            rows.ReadExactly(row);
        }
        catch (Exception failure) when (failure is IOException or InvalidDataException)
        {
            throw _file.Damage("its compressed pixels are damaged or cut short", failure);
        }
    }

    // Each byte is stored as its difference from a prediction, which is made from its neighbours (section 9).
    private void Unfilter(int filter, Span<byte> row, ReadOnlySpan<byte> above)
    {
        int step = Math.Max(_channels * _depth / 8, 1);
        for (int at = 0; at < row.Length && filter != 0; at++)
        {
            int left = at < step ? 0 : row[at - step];
            row[at] += (byte)(filter switch
            {
                1 => left,
                2 => above[at],
                3 => (left + above[at]) / 2,
                4 => Paeth(left, above[at], at < step ? 0 : above[at - step]),
                _ => throw _file.Damage($"there is no filter {filter}"),
            });
        }
    }

    private uint PixelAt(ReadOnlySpan<byte> row, int first)
    {
        if (_type == Indexed)
        {
            int entry = PackedRow.Sample(row, first, _depth);
            ReadOnlySpan<byte> colour = _chunks.Palette.Read(3 * entry, 3);
            FileBytes alphas = _chunks.Transparency;
            return Pixel.From(colour[0], colour[1], colour[2], entry < alphas.Length ? alphas[entry] : byte.MaxValue);
        }

        int step = _type is Rgb or Rgba ? 1 : 0;
        byte alpha = _type is GreyAlpha or Rgba ? Level(row, first + _channels - 1)
            : IsTransparentColour(row, first) ? byte.MinValue
            : byte.MaxValue;
        return Pixel.From(Level(row, first), Level(row, first + step), Level(row, first + (2 * step)), alpha);
    }

    private byte Level(ReadOnlySpan<byte> row, int index) => _depth >= 8
        ? row[index * _depth / 8]
        : (byte)(PackedRow.Sample(row, index, _depth) * byte.MaxValue / ((1 << _depth) - 1));

    private bool IsTransparentColour(ReadOnlySpan<byte> row, int first)
    {
        bool matches = _chunks.Transparency.Length > 0;
        for (int channel = 0; channel < _channels && matches; channel++)
            matches = PackedRow.Sample(row, first + channel, _depth) == _chunks.Transparency.BigUInt16(2 * channel);
        return matches;
    }
}
