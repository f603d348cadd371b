using System.Numerics;

namespace KeOS.Cosmos.Graphics;

/// <summary>Reads Windows bitmaps of 1 to 32 bits a pixel: plain, with masks for the colours, or in runs.</summary>
internal sealed class BmpDecoder
{
    private const int Plain = 0, Runs8 = 1, Runs4 = 2, ColourMasks = 3, AlphaMasks = 6;
    private const int FileHeaderSize = 14, OldHeaderSize = 12, UsualHeaderSize = 40, HeaderWithAlphaSize = 56;
    private const int MasksOffset = FileHeaderSize + UsualHeaderSize;

    private readonly FileBytes _file;
    private readonly FileBytes _data;
    private readonly long _headerSize;
    private readonly long _width;
    private readonly long _height;
    private readonly int _depth;
    private readonly long _compression;

    public BmpDecoder(FileBytes file)
    {
        (_file, _data, _headerSize) = (file, file.From(file.LittleUInt32(10)), file.LittleUInt32(14));
        if (_headerSize == OldHeaderSize)
        {
            (_width, _height, _depth) = (file.LittleUInt16(18), file.LittleUInt16(20), file.LittleUInt16(24));
        }
        else
        {
            (_width, _height) = ((int)file.LittleUInt32(18), (int)file.LittleUInt32(22));
            (_depth, _compression) = (file.LittleUInt16(28), file.LittleUInt32(30));
        }

        if (_headerSize is not (OldHeaderSize or >= UsualHeaderSize) || (_compression, _depth) is not (
            (Plain, 1 or 2 or 4 or 8 or 16 or 24 or 32) or (Runs8, 8) or (Runs4, 4)
            or (ColourMasks or AlphaMasks, 16 or 32)))
            throw file.Damage($"its header is of an unknown kind, with {_depth} bits and compression {_compression}");
    }

    private bool HasRuns => _compression is Runs8 or Runs4;

    private long BytesPerRow => ((_width * _depth) + 31) / 32 * 4;

    public Canvas Decode()
    {
        // Runs can skip any number of pixels, so their length says nothing about the image's size.
        Canvas image = Image.Allocate(_data, _width, Math.Abs(_height), HasRuns ? Canvas.MostPixels : 8);
        if (HasRuns)
            ReadRuns(image);
        else if (_depth <= 8)
            ReadIndexed(image);
        else
            ReadMasked(image, ChooseMasks(image));
        return image;
    }

    private static byte Extract(uint value, uint mask)
    {
        int shift = BitOperations.TrailingZeroCount(mask);
        ulong largest = mask >> shift;
        ulong level = (value & mask) >> shift;
        return (byte)(largest is 0 or byte.MaxValue ? level : ((level * byte.MaxValue) + (largest / 2)) / largest);
    }

    // The rows are stored from the bottom up, unless the height is negative.
    private Span<uint> Target(Canvas image, int row) => image.Row(_height < 0 ? row : image.Height - 1 - row);

    // Some programs leave out the padding after the last row.
    private ReadOnlySpan<byte> Source(int row) => _data.Read(row * BytesPerRow, ((_width * _depth) + 7) / 8);

    private uint PaletteEntry(int index)
    {
        int entrySize = _headerSize == OldHeaderSize ? 3 : 4;
        ReadOnlySpan<byte> entry = _file.Read(FileHeaderSize + _headerSize + (index * entrySize), 3);
        return Pixel.From(entry[2], entry[1], entry[0]);
    }

    private void ReadIndexed(Canvas image)
    {
        for (int row = 0; row < image.Height; row++)
        {
            ReadOnlySpan<byte> source = Source(row);
            Span<uint> target = Target(image, row);
            for (int x = 0; x < target.Length; x++)
                target[x] = PaletteEntry(PackedRow.Sample(source, x, _depth));
        }
    }

    private (uint Red, uint Green, uint Blue, uint Alpha) ChooseMasks(Canvas image)
    {
        uint Mask(int index) => _file.LittleUInt32(MasksOffset + (4 * index));
        if (_compression != Plain)
        {
            bool hasAlpha = _compression == AlphaMasks || _headerSize >= HeaderWithAlphaSize;
            return (Mask(0), Mask(1), Mask(2), hasAlpha ? Mask(3) : 0);
        }

        // The fourth byte is officially unused, and then zero, but many programs keep the alpha there.
        bool usesFourth = false;
        ReadOnlySpan<byte> bytes = _depth == 32 ? _data.Read(0, 4L * image.Pixels.Length) : [];
        for (int at = 3; at < bytes.Length && !usesFourth; at += 4)
            usesFourth = bytes[at] != 0;
        return _depth == 16 ? (0x7C00, 0x03E0, 0x001F, 0) : (0xFF0000u, 0xFF00u, 0xFFu, usesFourth ? Pixel.Opaque : 0);
    }

    private void ReadMasked(Canvas image, (uint Red, uint Green, uint Blue, uint Alpha) masks)
    {
        int size = _depth / 8;
        for (int row = 0; row < image.Height; row++)
        {
            ReadOnlySpan<byte> source = Source(row);
            Span<uint> target = Target(image, row);
            for (int x = 0; x < target.Length; x++)
            {
                uint value = 0;
                for (int part = 0; part < size; part++)
                    value |= (uint)source[(x * size) + part] << (8 * part);
                target[x] = Pixel.From(
                    Extract(value, masks.Red),
                    Extract(value, masks.Green),
                    Extract(value, masks.Blue),
                    masks.Alpha == 0 ? byte.MaxValue : Extract(value, masks.Alpha));
            }
        }
    }

    // Each step is a count and a byte to repeat, or a zero and a command. Pixels that are skipped stay transparent.
    private void ReadRuns(Canvas image)
    {
        const int EndOfRow = 0, EndOfImage = 1, Skip = 2;
        for (long at = 0, x = 0, row = 0; row < image.Height; at += 2)
        {
            (int count, int command) = (_data[at], _data[at + 1]);
            if (count == 0 && command == EndOfImage)
                return;
            if (count == 0 && command == EndOfRow)
            {
                (x, row) = (0, row + 1);
            }
            else if (count == 0 && command == Skip)
            {
                (x, row, at) = (x + _data[at + 2], row + _data[at + 3], at + 2);
            }
            else
            {
                // Any other command is a number of pixels that follow as they are, padded to two bytes.
                int listed = count > 0 ? 0 : ((command * _depth) + 15) / 16 * 2;
                ReadOnlySpan<byte> pattern = count > 0 ? _data.Read(at + 1, 1) : _data.Read(at + 2, listed);
                Span<uint> target = Target(image, (int)row);
                int period = 8 * pattern.Length / _depth;
                for (int index = 0; index < (count > 0 ? count : command) && x < target.Length; index++)
                    target[(int)x++] = PaletteEntry(PackedRow.Sample(pattern, index % period, _depth));
                at += listed;
            }
        }
    }
}
