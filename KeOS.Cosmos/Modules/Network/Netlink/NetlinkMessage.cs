using System.Runtime.InteropServices;

namespace KeOS.Cosmos.Network;

/// <summary>
/// A message of <c>netlink(7)</c> that is being put together: a header, a structure that depends on its type, and then
/// attributes. All numbers are in the machine's own order.
/// </summary>
internal sealed class NetlinkMessage(ushort type)
{
    public const int HeaderSize = 16;

    private const int AttributeHeaderSize = 4;

    private readonly List<byte> _body = [];

    public static int Aligned(int length) => (length + 3) & ~3;

    /// <summary>The value of an attribute in a request, or an empty span.</summary>
    public static ReadOnlySpan<byte> Find(ReadOnlySpan<byte> attributes, ushort name)
    {
        while (MemoryMarshal.TryRead(attributes, out ushort length)
            && length >= AttributeHeaderSize && length <= attributes.Length)
        {
            if (MemoryMarshal.Read<ushort>(attributes[sizeof(ushort)..]) == name)
                return attributes[AttributeHeaderSize..length];
            attributes = attributes[Math.Min(Aligned(length), attributes.Length)..];
        }

        return default;
    }

    public NetlinkMessage Append(params ReadOnlySpan<byte> bytes)
    {
        _body.AddRange(bytes);
        return this;
    }

    public NetlinkMessage Append<T>(T value) where T : unmanaged =>
        Append(MemoryMarshal.AsBytes(new ReadOnlySpan<T>(in value)));

    public NetlinkMessage With(ushort name, ReadOnlySpan<byte> value) =>
        Append((ushort)(AttributeHeaderSize + value.Length)).Append(name).Append(value)
            .Append("\0\0\0"u8[..(Aligned(value.Length) - value.Length)]);

    public NetlinkMessage With(ushort name, int value) => With(name, BitConverter.GetBytes(value));

    public NetlinkMessage With(ushort name, string? value) =>
        value is null ? this : With(name, ByteText.Encode(value + '\0'));

    public NetlinkMessage With(ushort name, IpAddress? value)
    {
        byte[] bytes = new byte[value?.Size ?? 0];
        value?.Write(bytes);
        return value is null ? this : With(name, bytes);
    }

    public NetlinkMessage With(ushort name, MacAddress? value)
    {
        byte[] bytes = new byte[MacAddress.Size];
        value?.Write(bytes);
        return value is null ? this : With(name, bytes);
    }

    public byte[] Finish(ushort flags, uint sequence, uint port)
    {
        byte[] bytes = new byte[Aligned(HeaderSize + _body.Count)];
        MemoryMarshal.Write(bytes, new Header(HeaderSize + _body.Count, type, flags, sequence, port));
        _body.CopyTo(bytes, HeaderSize);
        return bytes;
    }

    /// <summary>Linux's <c>struct nlmsghdr</c>.</summary>
    public readonly record struct Header(int Length, ushort Type, ushort Flags, uint Sequence, uint Port);
}
