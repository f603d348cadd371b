using System.Buffers.Binary;
using System.Text;

namespace KeOS.Cosmos.Core;

/// <summary>
/// What GRUB tells the kernel (Multiboot2 specification, section 3.6). The members that return spans or ranges do not
/// allocate, so they work before the heap does.
/// </summary>
internal readonly ref struct BootInformation(ReadOnlySpan<byte> bytes)
{
    /// <summary>What one top-level entry of the kernel's page table maps. RAM beyond it is not used.</summary>
    private const ulong MaxPhysicalAddress = 512UL << 30;

    private const int TagHeaderSize = 8;
    private const uint UsableMemory = 1;
    private const byte RgbFramebuffer = 1;
    private const byte TextMode = 2;

    private readonly ReadOnlySpan<byte> _bytes = bytes;

    private enum Tag
    {
        CommandLine = 1,
        Module = 3,
        MemoryMap = 6,
        Framebuffer = 8,
        OldAcpiPointer = 14,
        NewAcpiPointer = 15,
    }

    public string CommandLine => Encoding.UTF8.GetString(Find(Tag.CommandLine).TrimEnd((byte)0));

    public ReadOnlySpan<byte> AcpiRootPointer =>
        Find(Tag.NewAcpiPointer) is { IsEmpty: false } pointer ? pointer : Find(Tag.OldAcpiPointer);

    public int MemoryEntryCount =>
        Find(Tag.MemoryMap) is { Length: > 8 } map ? (map.Length - 8) / Int32(map, 0) : 0;

    public BootFramebuffer? Framebuffer =>
        Find(Tag.Framebuffer) is { Length: >= 30 } tag && tag[21] == RgbFramebuffer
            ? new BootFramebuffer(
                new Pa(UInt64(tag, 0)),
                Width: Int32(tag, 12),
                Height: Int32(tag, 16),
                BytesPerRow: Int32(tag, 8),
                BitsPerPixel: tag[20],
                RedShift: tag[24],
                GreenShift: tag[26],
                BlueShift: tag[28])
            : null;

    /// <summary>Of size zero if there is no screen.</summary>
    public BootVideoMode VideoMode =>
        Find(Tag.Framebuffer) is { Length: >= 22 } tag
            ? new(new Pa(UInt64(tag, 0)), Int32(tag, 12), Int32(tag, 16), Int32(tag, 8), tag[20], tag[21] == TextMode)
            : default;

    /// <summary>The end of the highest free RAM.</summary>
    public ulong MemoryTop
    {
        get
        {
            ulong top = 0;
            for (int index = 0; index < MemoryEntryCount; index++)
                top = Math.Max(top, UsableRange(index).End.Value);
            return top;
        }
    }

    /// <summary>The whole pages of an entry of the firmware's memory map; none unless it is free RAM.</summary>
    public PhysicalRange UsableRange(int index)
    {
        ReadOnlySpan<byte> map = Find(Tag.MemoryMap);
        ReadOnlySpan<byte> entry = map[(8 + (index * Int32(map, 0)))..];
        ulong start = new Va(UInt64(entry, 0)).PageUp().Value;
        ulong end = Math.Min(new Va(UInt64(entry, 0) + UInt64(entry, 8)).PageDown().Value, MaxPhysicalAddress);
        return Int32(entry, 16) == UsableMemory && start < end
            ? new PhysicalRange(new Pa(start), new Pa(end))
            : default;
    }

    /// <summary>Where a file that GRUB loaded lies; empty if there is none of that name.</summary>
    public PhysicalRange ModuleExtent(ReadOnlySpan<byte> name)
    {
        for (int index = 0; Find(Tag.Module, index) is { Length: > 8 } tag; index++)
        {
            if (tag[8..].TrimEnd((byte)0).SequenceEqual(name))
                return new PhysicalRange(new Pa((uint)Int32(tag, 0)), new Pa((uint)Int32(tag, 4)));
        }

        return default;
    }

    private ReadOnlySpan<byte> Find(Tag wanted, int skip = 0)
    {
        for (int at = TagHeaderSize; at + TagHeaderSize <= _bytes.Length;)
        {
            int size = Int32(_bytes, at + 4);
            if (size < TagHeaderSize || size > _bytes.Length - at)
                break;
            if ((Tag)Int32(_bytes, at) == wanted && skip-- == 0)
                return _bytes.Slice(at + TagHeaderSize, size - TagHeaderSize);
            at += (size + 7) & ~7;
        }

        return default;
    }

    private static int Int32(ReadOnlySpan<byte> bytes, int offset) =>
        BinaryPrimitives.ReadInt32LittleEndian(bytes[offset..]);

    private static ulong UInt64(ReadOnlySpan<byte> bytes, int offset) =>
        BinaryPrimitives.ReadUInt64LittleEndian(bytes[offset..]);
}
