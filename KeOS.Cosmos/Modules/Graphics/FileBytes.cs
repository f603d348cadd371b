using System.Buffers.Binary;

namespace KeOS.Cosmos.Graphics;

/// <summary>A part of an image or a font. Whatever offset the file claims, a read outside the part is damage.</summary>
/// <param name="kind">What a message calls the file.</param>
internal readonly struct FileBytes(ReadOnlyMemory<byte> bytes, string kind)
{
    public int Length => bytes.Length;

    public ReadOnlySpan<byte> Span => bytes.Span;

    public byte this[long offset] => Read(offset, sizeof(byte))[0];

    public FileBytes From(long offset) => Slice(offset, Length - offset);

    public FileBytes Slice(long offset, long length) => offset >= 0 && length >= 0 && length <= Length - offset
        ? new FileBytes(bytes.Slice((int)offset, (int)length), kind)
        : throw Damage("it is cut short, or refers to data that it does not have");

    public ReadOnlySpan<byte> Read(long offset, long length) => Slice(offset, length).Span;

    public ushort BigUInt16(long offset) => BinaryPrimitives.ReadUInt16BigEndian(Read(offset, sizeof(ushort)));

    public short BigInt16(long offset) => (short)BigUInt16(offset);

    public uint BigUInt32(long offset) => BinaryPrimitives.ReadUInt32BigEndian(Read(offset, sizeof(uint)));

    public ushort LittleUInt16(long offset) => BinaryPrimitives.ReadUInt16LittleEndian(Read(offset, sizeof(ushort)));

    public uint LittleUInt32(long offset) => BinaryPrimitives.ReadUInt32LittleEndian(Read(offset, sizeof(uint)));

    public InvalidDataException Damage(string problem, Exception? cause = null) =>
        new($"The {kind} cannot be read: {problem}.", cause);
}
