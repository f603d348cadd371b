using System.Runtime.InteropServices;

namespace KeOS.Cosmos.Ffs;

/// <summary>
/// Ext4's checksums of metadata (Linux's Documentation/filesystems/ext4/checksums.rst). On a disk that has none,
/// everything is intact and sealing does nothing.
/// <list type="bullet">
/// <item>A structure is verified when it is first used. One that fails is never changed, so it is never sealed.</item>
/// <item>What a transaction changed is sealed once, as it closes, however many operations had a part in that.</item>
/// </list>
/// </summary>
internal sealed partial class Checksums(Geometry geometry, in Superblock superblock)
{
    private const int AttributeChecksumOffset = 16;
    private const int InodeChecksumOffset = 124;
    private const int UpperInodeChecksumOffset = 130;

    private readonly Superblock.Sixteen _uuid = superblock.Uuid;

    private readonly uint _seed = !geometry.HasChecksums ? 0
        : superblock.Has(IncompatibleFeatures.ChecksumSeed) ? superblock.ChecksumSeed
        : Crc32C.Add(Crc32C.Start, superblock.Uuid);

    /// <summary>Where the checksums of an inode and of its file's blocks start from.</summary>
    public uint SeedOf(uint number, Span<byte> inode) => geometry.HasChecksums
        ? Crc32C.Add(Crc32C.Add(_seed, number), MemoryMarshal.AsRef<DiskInode>(inode).Generation)
        : 0;

    /// <summary>For a block of a directory, an extent tree, attributes or orphans, whose shape is valid.</summary>
    public bool IsIntact(MetadataBlock block) => !geometry.HasChecksums
        || (Of(block, out int offset) is uint right && right == MemoryMarshal.Read<uint>(block.Bytes[offset..]));

    public bool IsInodeIntact(uint number, Span<byte> inode)
    {
        if (!geometry.HasChecksums)
            return true;
        uint right = OfInode(number, inode);
        return (ushort)right == HalfAt(inode, InodeChecksumOffset)
            && (!HasUpperHalf(inode) || right >> 16 == HalfAt(inode, UpperInodeChecksumOffset));
    }

    /// <summary>Brings a changed block's checksums up to date. Those of a bitmap lie in its descriptor.</summary>
    public void Seal(MetadataBlock block)
    {
        if (!geometry.HasChecksums)
            return;
        if (block.Kind == BlockKind.InodeArray)
            SealInodes(block);
        else if (Of(block, out int offset) is uint checksum)
            MemoryMarshal.Write(block.Bytes[offset..], checksum);
    }

    private static ref ushort HalfAt(Span<byte> bytes, int offset) => ref MemoryMarshal.AsRef<ushort>(bytes[offset..]);

    private static bool HasUpperHalf(Span<byte> inode) =>
        inode.Length > DiskInode.BaseSize && HalfAt(inode, DiskInode.BaseSize) >= sizeof(uint);

    private static uint AddAddress(uint crc, MetadataBlock block) =>
        Crc32C.Add(Crc32C.Add(crc, block.Address.Value), 0u);

    /// <summary>The checksum that a block should have, and where. Null if it has no place for one.</summary>
    private uint? Of(MetadataBlock block, out int offset)
    {
        Span<byte> bytes = block.Bytes;
        offset = bytes.Length - sizeof(uint);
        switch (block.Kind)
        {
            case BlockKind.ExtentNode:
                offset = new ExtentNode(bytes).TailOffset;
                return Crc32C.Add(block.ChecksumSeed, bytes[..offset]);
            case BlockKind.ExtendedAttributes:
                offset = AttributeChecksumOffset;
                return Crc32C.AddAround(AddAddress(_seed, block), bytes, offset);
            case BlockKind.Orphans:
                return Crc32C.Add(AddAddress(block.ChecksumSeed, block), bytes[..^OrphanFile.TailSize]);
            case BlockKind.Directory when new DirectoryBlock(bytes) is { IsIndex: true } records:
                var node = new IndexNode(block, isRoot: records.StartsWithDots, hasTail: true);
                return node.IsValid
                    ? Crc32C.AddAround(
                        Crc32C.Add(block.ChecksumSeed, node.UsedBytes), bytes[^IndexNode.TailSize..], sizeof(uint))
                    : null;
            case BlockKind.Directory when new DirectoryBlock(bytes).HasTail:
                return Crc32C.Add(block.ChecksumSeed, bytes[..^DirectoryBlock.TailSize]);
            default:
                return null;
        }
    }

    private uint OfInode(uint number, Span<byte> inode)
    {
        // The checksum counts its own two halves as zeroes.
        ushort none = 0;
        ref ushort lower = ref HalfAt(inode, InodeChecksumOffset);
        ref ushort upper = ref HasUpperHalf(inode) ? ref HalfAt(inode, UpperInodeChecksumOffset) : ref none;
        (ushort keptLower, ushort keptUpper) = (lower, upper);
        lower = upper = 0;
        uint checksum = Crc32C.Add(SeedOf(number, inode), inode);
        (lower, upper) = (keptLower, keptUpper);
        return checksum;
    }

    private void SealInodes(MetadataBlock block)
    {
        for (int index = 0; block.ChangedInodes != 0; index++, block.ChangedInodes >>= 1)
        {
            if ((block.ChangedInodes & 1) == 0)
                continue;
            Span<byte> inode = block.Bytes.Slice(index * geometry.InodeSize, geometry.InodeSize);
            uint checksum = OfInode(block.FirstInode + (uint)index, inode);
            HalfAt(inode, InodeChecksumOffset) = (ushort)checksum;
            if (HasUpperHalf(inode))
                HalfAt(inode, UpperInodeChecksumOffset) = (ushort)(checksum >> 16);
        }
    }
}
