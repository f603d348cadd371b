using System.Runtime.InteropServices;

namespace KeOS.Cosmos.Ffs;

// A group's descriptor holds its own checksum, and those of its two bitmaps.
internal sealed partial class Checksums
{
    private const int DescriptorChecksumOffset = 30;

    public bool IsDescriptorIntact(int group, Span<byte> place) =>
        !geometry.HasGroupChecksums || HalfAt(place, DescriptorChecksumOffset) == OfDescriptor(group, place);

    public void SealDescriptor(int group, Span<byte> place)
    {
        if (geometry.HasGroupChecksums)
            HalfAt(place, DescriptorChecksumOffset) = OfDescriptor(group, place);
    }

    public bool IsBitmapIntact(in GroupDescriptor descriptor, MetadataBlock bitmap)
    {
        GroupDescriptor right = descriptor;
        SealBitmap(ref right, bitmap);
        return right.BlockBitmapChecksum == descriptor.BlockBitmapChecksum
            && right.InodeBitmapChecksum == descriptor.InodeBitmapChecksum
            && right.UpperBlockBitmapChecksum == descriptor.UpperBlockBitmapChecksum
            && right.UpperInodeBitmapChecksum == descriptor.UpperInodeBitmapChecksum;
    }

    public void SealBitmap(ref GroupDescriptor descriptor, MetadataBlock bitmap)
    {
        if (!geometry.HasChecksums)
            return;
        bool isOfBlocks = bitmap.Kind == BlockKind.BlockBitmap;
        int bits = isOfBlocks ? geometry.BlocksPerGroup : geometry.InodesPerGroup;
        uint checksum = Crc32C.Add(_seed, bitmap.Bytes[..(bits / 8)]);
        ushort upper = (ushort)(geometry.DescriptorSize >= GroupDescriptor.WideSize ? checksum >> 16 : 0);
        if (isOfBlocks)
            (descriptor.BlockBitmapChecksum, descriptor.UpperBlockBitmapChecksum) = ((ushort)checksum, upper);
        else
            (descriptor.InodeBitmapChecksum, descriptor.UpperInodeBitmapChecksum) = ((ushort)checksum, upper);
    }

    /// <summary>The CRC-16 that descriptors had before metadata_csum, under the feature uninit_bg.</summary>
    private static ushort AddCrc16(ushort crc, ReadOnlySpan<byte> bytes)
    {
        const int ReversedPolynomial = 0xA001;
        foreach (byte next in bytes)
        {
            crc ^= next;
            for (int bit = 0; bit < 8; bit++)
                crc = (ushort)((crc >> 1) ^ (ReversedPolynomial & -(crc & 1)));
        }

        return crc;
    }

    private ushort OfDescriptor(int group, ReadOnlySpan<byte> place)
    {
        ReadOnlySpan<byte> number = MemoryMarshal.AsBytes(new ReadOnlySpan<int>(in group));
        ReadOnlySpan<byte> before = place[..DescriptorChecksumOffset];
        ReadOnlySpan<byte> after = place[GroupDescriptor.Size..];
        return geometry.HasChecksums
            ? (ushort)Crc32C.Add(Crc32C.Add(Crc32C.Add(Crc32C.Add(_seed, number), before), [0, 0]), after)
            : AddCrc16(AddCrc16(AddCrc16(AddCrc16(ushort.MaxValue, _uuid), number), before), after);
    }
}
