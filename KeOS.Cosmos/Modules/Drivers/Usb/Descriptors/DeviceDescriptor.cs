using static System.Buffers.Binary.BinaryPrimitives;

namespace KeOS.Cosmos.Drivers;

/// <summary>What a device says that it is (USB 2.0, section 9.6.1).</summary>
internal sealed class DeviceDescriptor
{
    public const int HeadLength = 8, Length = 18;

    private readonly byte[] _bytes;

    private DeviceDescriptor(byte[] bytes) => _bytes = bytes;

    public ushort Vendor => ReadUInt16LittleEndian(_bytes.AsSpan(8));

    public ushort Product => ReadUInt16LittleEndian(_bytes.AsSpan(10));

    public ushort Version => ReadUInt16LittleEndian(_bytes.AsSpan(12));

    public int ProductString => _bytes[15];

    public int SerialNumberString => _bytes[16];

    /// <summary>Null if it is not one, or if its last byte counts no configuration.</summary>
    public static DeviceDescriptor? Parse(byte[] bytes) =>
        bytes is [>= Length, (byte)DescriptorType.Device, .., > 0] and { Length: Length } ? new(bytes) : null;

    public bool IsSameAs(DeviceDescriptor other) => _bytes.AsSpan().SequenceEqual(other._bytes);
}
