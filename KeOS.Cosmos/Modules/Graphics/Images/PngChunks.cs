using System.IO;

namespace KeOS.Cosmos.Graphics;

/// <summary>The parts of a PNG file, each checked against its CRC (PNG specification, section 5).</summary>
internal sealed class PngChunks
{
    private const int SignatureSize = 8;
    private const uint CrcPolynomial = 0xEDB88320;

    private static readonly uint[] s_crcTable = MakeCrcTable();

    public PngChunks(FileBytes file)
    {
        Header = Palette = Transparency = file.Slice(0, 0);
        for (FileBytes rest = file.From(SignatureSize); !rest.Read(4, 4).SequenceEqual("IEND"u8);)
        {
            FileBytes data = rest.Slice(8, rest.BigUInt32(0));
            if (Crc(rest.Read(4, 4L + data.Length)) != rest.BigUInt32(8L + data.Length))
                throw file.Damage("a chunk does not match its checksum");
            Take(rest.Read(4, 4), data);
            rest = rest.From(12L + data.Length);
        }

        Compressed.Position = 0;
    }

    public FileBytes Header { get; private set; }

    public FileBytes Palette { get; private set; }

    public FileBytes Transparency { get; private set; }

    /// <summary>All the image data, joined.</summary>
    public MemoryStream Compressed { get; } = new();

    public static uint Crc(ReadOnlySpan<byte> bytes)
    {
        (uint crc, uint[] table) = (uint.MaxValue, s_crcTable);
        foreach (byte value in bytes)
            crc = table[(byte)(crc ^ value)] ^ (crc >> 8);
        return ~crc;
    }

    private static uint[] MakeCrcTable()
    {
        uint[] table = new uint[256];
        for (uint value = 0; value < table.Length; value++)
        {
            table[value] = value;
            for (int bit = 0; bit < 8; bit++)
                table[value] = (table[value] >> 1) ^ (CrcPolynomial * (table[value] & 1));
        }

        return table;
    }

    private void Take(ReadOnlySpan<byte> type, FileBytes data)
    {
        if (type.SequenceEqual("IHDR"u8))
            Header = data;
        else if (type.SequenceEqual("PLTE"u8))
            Palette = data;
        else if (type.SequenceEqual("tRNS"u8))
            Transparency = data;
        else if (type.SequenceEqual("IDAT"u8))
            Compressed.Write(data.Span);
        else if (!char.IsAsciiLetterLower((char)type[0]))
            throw data.Damage("it has an unknown chunk that may not be passed over");
    }
}
