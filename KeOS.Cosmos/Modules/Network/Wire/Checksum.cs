using System.Buffers.Binary;
using System.Runtime.InteropServices;

namespace KeOS.Cosmos.Network;

/// <summary>The Internet checksum (RFC 1071). Over bytes that hold their right checksum, it comes to zero.</summary>
internal static class Checksum
{
    public static ushort Of(ReadOnlySpan<byte> bytes) => (ushort)~Sum(bytes);

    /// <summary>
    /// With the pseudo-header of TCP, UDP and ICMPv6. The sixteen one bits that mark an IPv4 address add nothing to
    /// such a sum, so one formula serves both versions.
    /// </summary>
    public static ushort Of(IpAddress source, IpAddress destination, IpProtocol protocol, ReadOnlySpan<byte> bytes) =>
        (ushort)~Fold(
            Halves(source.High) + Halves(source.Low) + Halves(destination.High) + Halves(destination.Low)
            + (ulong)protocol + (ulong)bytes.Length + Sum(bytes));

    private static ulong Halves(ulong value) => (value >> 32) + (uint)value;

    // The sum is the same in either byte order, once it is swapped (section 2, B).
    private static ushort Sum(ReadOnlySpan<byte> bytes)
    {
        // The whole words may overflow. Their upper halves, added apart, tell by how much.
        ulong wholes = 0, uppers = 0;
        foreach (ref readonly Block block in MemoryMarshal.Cast<byte, Block>(bytes))
        {
            (ulong a, ulong b, ulong c, ulong d) = block;
            wholes += a + b + c + d;
            uppers += (a >> 32) + (b >> 32) + (c >> 32) + (d >> 32);
        }

        ulong sum = wholes - (uppers << 32) + uppers;
        ReadOnlySpan<byte> rest = bytes[(bytes.Length & -Block.Size)..];
        foreach (ushort word in MemoryMarshal.Cast<byte, ushort>(rest))
            sum += word;
        if (rest.Length % 2 == 1)
            sum += rest[^1];
        return BinaryPrimitives.ReverseEndianness(Fold(sum));
    }

    private static ushort Fold(ulong sum)
    {
        while (sum > ushort.MaxValue)
            sum = (sum >> 16) + (ushort)sum;
        return (ushort)sum;
    }

    private readonly record struct Block(ulong A, ulong B, ulong C, ulong D)
    {
        public const int Size = 4 * sizeof(ulong);
    }
}
