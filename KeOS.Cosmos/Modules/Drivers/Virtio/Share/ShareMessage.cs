using System.Buffers.Binary;

namespace KeOS.Cosmos.Drivers;

/// <summary>
/// Lays out the fields of a 9P message, or takes them apart. Numbers are little-endian, and a text follows its length.
/// A message that is too short reads as zeroes.
/// </summary>
internal sealed class ShareMessage(int capacity)
{
    private readonly byte[] _bytes = new byte[capacity];
    private int _length;
    private int _position;

    public Span<byte> Bytes => _bytes.AsSpan(0, _length);

    public bool IsUsedUp => _position == _length;

    public ShareMessage Clear()
    {
        _length = _position = 0;
        return this;
    }

    public ShareMessage Add(ReadOnlySpan<byte> bytes)
    {
        bytes.CopyTo(_bytes.AsSpan(_length));
        _length += bytes.Length;
        return this;
    }

    public ShareMessage Add8(int value) => AddNumber(value, sizeof(byte));

    public ShareMessage Add16(int value) => AddNumber(value, sizeof(ushort));

    public ShareMessage Add32(long value) => AddNumber(value, sizeof(uint));

    public ShareMessage Add64(long value) => AddNumber(value, sizeof(ulong));

    public ShareMessage AddText(ReadOnlySpan<byte> text) => Add16(text.Length).Add(text);

    public ReadOnlySpan<byte> Take(long length)
    {
        ReadOnlySpan<byte> taken = _bytes.AsSpan(_position, (int)Math.Min(length, _length - _position));
        _position += taken.Length;
        return taken;
    }

    public byte Take8() => (byte)TakeNumber(sizeof(byte));

    public uint Take32() => (uint)TakeNumber(sizeof(uint));

    public long Take64() => TakeNumber(sizeof(ulong));

    public ReadOnlySpan<byte> TakeText() => Take(TakeNumber(sizeof(ushort)));

    /// <summary>
    /// Takes a "qid", and gives the part of it that tells the file from all others, as an inode number.
    /// </summary>
    public ulong TakeIdentity()
    {
        const int TypeAndVersion = 5;
        Take(TypeAndVersion);
        return Math.Max((ulong)Take64(), 1);
    }

    private ShareMessage AddNumber(long value, int width)
    {
        Span<byte> bytes = stackalloc byte[sizeof(long)];
        BinaryPrimitives.WriteInt64LittleEndian(bytes, value);
        return Add(bytes[..width]);
    }

    private long TakeNumber(int width)
    {
        Span<byte> bytes = stackalloc byte[sizeof(long)];
        bytes.Clear();
        Take(width).CopyTo(bytes);
        return BinaryPrimitives.ReadInt64LittleEndian(bytes);
    }
}
