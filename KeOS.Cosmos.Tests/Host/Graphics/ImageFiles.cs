using System.Buffers.Binary;
using System.IO;
using System.IO.Compression;
using System.Text;
using KeOS.Cosmos.Graphics;

namespace KeOS.Cosmos.Tests.Host.Graphics;

/// <summary>Makes images of random pixels. Any bytes at all are valid pixels, so that needs no real encoder.</summary>
internal static class ImageFiles
{
    public static byte[] Png(Random random, int type, int depth, bool isInterlaced)
    {
        (int width, int height) = (random.Next(1, 20), random.Next(1, 20));
        int bits = depth * (type switch { 2 => 3, 4 => 2, 6 => 4, _ => 1 });
        using var packed = new MemoryStream();
        using (var rows = new ZLibStream(packed, CompressionLevel.Fastest))
        {
            // The specification's pattern of passes, which repeats every eight pixels.
            string[] pattern =
                ["16462646", "77777777", "56565656", "77777777", "36463646", "77777777", "56565656", "77777777"];
            foreach (char pass in isInterlaced ? "1234567" : "0")
            {
                for (int y = 0; y < height; y++)
                {
                    int count = Enumerable.Range(0, width).Count(x => !isInterlaced || pattern[y % 8][x % 8] == pass);
                    byte[] row = Bytes(random, ((count * bits) + 7) / 8);

                    // Rows of zeros meet the transparent colour.
                    if (count > 0)
                        rows.Write(y % 5 == 4 ? new byte[1 + row.Length] : [(byte)random.Next(5), .. row]);
                }
            }
        }

        byte[] data = packed.ToArray();
        byte[] header = [.. Big(width), .. Big(height), (byte)depth, (byte)type, 0, 0, (byte)(isInterlaced ? 1 : 0)];
        return FixPng(
        [
            0x89, .. "PNG\r\n\u001a\n"u8,
            .. Chunk("IHDR", header),
            .. Chunk("tEXt", [.. "Title\0noise"u8]),
            .. type == 3 ? Chunk("PLTE", Bytes(random, 3 << depth)) : [],
            .. type == 3 ? Chunk("tRNS", Bytes(random, 1 << (depth - 1))) : [],
            .. type is 0 or 2 ? Chunk("tRNS", new byte[2 * bits / depth]) : [],
            .. Chunk("IDAT", data[..5]), .. Chunk("IDAT", data[5..]), .. Chunk("IEND", []),
        ]);
    }

    /// <summary>Gives each chunk its right checksum, so that damage gets as far as the decoder.</summary>
    public static byte[] FixPng(byte[] file)
    {
        for (long at = 8, length; at + 12 <= file.Length; at += 12 + length)
        {
            length = BinaryPrimitives.ReadUInt32BigEndian(file.AsSpan((int)at));
            if (at + 12 + length <= file.Length)
                Big((int)PngChunks.Crc(file.AsSpan((int)at + 4, (int)length + 4))).CopyTo(file, at + 8 + length);
        }

        return file;
    }

    public static byte[] Bmp(Random random, int depth, bool isTopDown, params int[] masks)
    {
        (int width, int height) = (random.Next(1, 20), random.Next(1, 20));
        return Bmp(
            width,
            isTopDown ? -height : height,
            depth,
            compression: masks.Length > 0 ? 3 : 0,
            depth <= 8 ? Bytes(random, 4 << depth) : [.. masks.SelectMany(BitConverter.GetBytes)],
            Bytes(random, ((width * depth) + 31) / 32 * 4 * height),
            headerSize: masks.Length == 4 ? 108 : 40);
    }

    public static byte[] Bmp(
        int width, int height, int depth, int compression, byte[] colours, byte[] pixels, int headerSize = 40)
    {
        colours = [.. colours, .. new byte[Math.Max(headerSize - 40 - colours.Length, 0)]];
        int start = 54 + colours.Length;
        int[] header = [start + pixels.Length, 0, start, headerSize, width, height, 1 | (depth << 16), compression];
        return [.. "BM"u8, .. header.SelectMany(BitConverter.GetBytes), .. new byte[20], .. colours, .. pixels];
    }

    private static byte[] Bytes(Random random, int count)
    {
        byte[] bytes = new byte[count];
        random.NextBytes(bytes);
        return bytes;
    }

    private static byte[] Big(int value) => BitConverter.GetBytes(BinaryPrimitives.ReverseEndianness(value));

    private static byte[] Chunk(string type, byte[] data) =>
        [.. Big(data.Length), .. Encoding.ASCII.GetBytes(type), .. data, 0, 0, 0, 0];
}
