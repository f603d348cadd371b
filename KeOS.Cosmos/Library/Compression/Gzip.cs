using System.Buffers.Binary;
using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Library;

/// <summary>What a gzip member has around its deflated data (RFC 1952).</summary>
internal sealed class Gzip
{
    public const int TrailerSize = 8;

    private const int FlagsOffset = 3;
    private const int HasChecksum = 2, HasExtra = 4, HasName = 8, HasComment = 16, Reserved = 0xE0;

    private uint _checksum;
    private uint _length;

    /// <summary>Deflated, on Unix, with no name or time.</summary>
    public static ReadOnlySpan<byte> PlainHeader => [0x1F, 0x8B, 8, 0, 0, 0, 0, 0, 0, 3];

    /// <summary>zlib names the wrapping by the window's size: -15 for none, 15 for its own, and 31 for gzip.</summary>
    public static bool IsMeantBy(int windowBits) => windowBits > 15;

    /// <summary>Whether the bytes are a whole header. It throws if they cannot become one.</summary>
    public static bool IsWholeHeader(ReadOnlySpan<byte> bytes)
    {
        if (!bytes.StartsWith(PlainHeader[..Math.Min(bytes.Length, FlagsOffset)]))
            throw new System.IO.InvalidDataException();
        if (bytes.Length < PlainHeader.Length)
            return false;

        int flags = bytes[FlagsOffset], end = PlainHeader.Length;
        if ((flags & HasExtra) != 0)
            end += 2 + (bytes.Length < end + 2 ? 0 : BinaryPrimitives.ReadUInt16LittleEndian(bytes[end..]));
        for (int texts = int.PopCount(flags & (HasName | HasComment)); texts > 0; texts--)
        {
            if (end > bytes.Length || bytes[end..].IndexOf((byte)0) is not (>= 0 and int length))
                return false;
            end += length + 1;
        }

        if (bytes.Length < end + (flags & HasChecksum))
            return false;
        bool isSound = (flags & HasChecksum) == 0
            || BinaryPrimitives.ReadUInt16LittleEndian(bytes[end..]) == (ushort)Crc32.Of(bytes[..end]);
        return isSound && (flags & Reserved) == 0 ? true : throw new System.IO.InvalidDataException();
    }

    /// <summary>Takes note of uncompressed data.</summary>
    public void Count(ReadOnlySpan<byte> data)
    {
        _checksum = Crc32.Of(data, _checksum);
        _length += (uint)data.Length;
    }

    public byte[] Trailer() => [.. BitConverter.GetBytes(_checksum), .. BitConverter.GetBytes(_length)];
}
