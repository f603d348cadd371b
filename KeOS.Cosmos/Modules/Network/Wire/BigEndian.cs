using System.Buffers.Binary;

namespace KeOS.Cosmos.Network;

/// <summary>Reads and writes the fields of packets, which have their most significant byte first.</summary>
internal static class BigEndian
{
    public static ushort Get16(this ReadOnlySpan<byte> bytes, int at) =>
        BinaryPrimitives.ReadUInt16BigEndian(bytes[at..]);

    public static uint Get32(this ReadOnlySpan<byte> bytes, int at) =>
        BinaryPrimitives.ReadUInt32BigEndian(bytes[at..]);

    public static ulong Get64(this ReadOnlySpan<byte> bytes, int at) =>
        BinaryPrimitives.ReadUInt64BigEndian(bytes[at..]);

    public static void Put16(this Span<byte> bytes, int at, int value) =>
        BinaryPrimitives.WriteUInt16BigEndian(bytes[at..], (ushort)value);

    public static void Put32(this Span<byte> bytes, int at, uint value) =>
        BinaryPrimitives.WriteUInt32BigEndian(bytes[at..], value);

    public static void Put64(this Span<byte> bytes, int at, ulong value) =>
        BinaryPrimitives.WriteUInt64BigEndian(bytes[at..], value);
}
