using System.Buffers.Binary;

namespace KeOS.Cosmos.Devices;

/// <summary>
/// QEMU's firmware configuration device, through which <c>keos run</c> passes boot options without a new ISO.
/// </summary>
internal static class FirmwareConfig
{
    private const ushort SignatureItem = 0;
    private const ushort DirectoryItem = 0x19;
    private const int EntrySize = 64;
    private const int NameOffset = 8;
    private const int MaxFiles = 1024;
    private const int MaxFileSize = 4096;

    private static PortRange Ports => new(0x510, 2);

    /// <summary>The file's bytes; empty on other machines, or when there is no such file.</summary>
    public static byte[] ReadFile(ReadOnlySpan<byte> name)
    {
        Span<byte> entry = stackalloc byte[EntrySize];
        Ports.Write16(0, SignatureItem);
        if (!Read(entry[..4]).SequenceEqual("QEMU"u8))
            return [];

        Ports.Write16(0, DirectoryItem);
        for (uint left = Math.Min(BinaryPrimitives.ReadUInt32BigEndian(Read(entry[..4])), MaxFiles); left > 0; left--)
        {
            if (!Read(entry)[NameOffset..].TrimEnd((byte)0).SequenceEqual(name))
                continue;
            byte[] file = new byte[Math.Min(BinaryPrimitives.ReadUInt32BigEndian(entry), MaxFileSize)];
            Ports.Write16(0, BinaryPrimitives.ReadUInt16BigEndian(entry[4..]));
            Read(file);
            return file;
        }

        return [];
    }

    private static ReadOnlySpan<byte> Read(Span<byte> destination)
    {
        foreach (ref byte value in destination)
            value = Ports.Read8(1);
        return destination;
    }
}
