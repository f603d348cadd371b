using System.Numerics;
using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Ffs;

/// <summary>Chooses the sizes of a new file system.</summary>
internal static class FormatPlan
{
    private const int InodeSize = 256;
    private const long SmallDisk = 32L << 20;
    private const long LargeDisk = 16L << 30;
    private const int LongestJournal = 16384;
    private const int LeastDataBlocksInGroup = 64;

    /// <summary>Gives a superblock that lacks only its free counts and its journal.</summary>
    public static Superblock Make(long bytes, ReadOnlySpan<byte> label, Timestamp now, out int journalLength)
    {
        int blockSize = bytes < SmallDisk ? 1024 : 4096;

        // Every inode is written now, so large disks get fewer for their size.
        int bytesPerInode = bytes <= 512L << 20 ? 4096 : bytes < LargeDisk ? 16384 : 65536;
        uint perGroup = 8 * (uint)blockSize;
        uint first = (uint)(Superblock.Offset / blockSize);
        long blocks = Math.Min(bytes / blockSize, uint.MaxValue - perGroup);
        long inodesPerGroup = Math.Min(blocks, perGroup) * blockSize / bytesPerInode / 16 * 16;

        // A last group too short for its own metadata is left out.
        long groups = (blocks - first + perGroup - 1) / perGroup;
        long overhead = 4 + (groups * GroupDescriptor.Size / blockSize) + (inodesPerGroup * InodeSize / blockSize);
        if (groups > 1 && blocks - first - ((groups - 1) * perGroup) < overhead + LeastDataBlocksInGroup)
            blocks = first + (--groups * perGroup);
        journalLength =
            (int)Math.Clamp(1L << BitOperations.Log2((ulong)blocks / 16), LogArea.SmallestLength, LongestJournal);

        var superblock = new Superblock
        {
            Magic = Superblock.Ext2Magic,
            Revision = 1,
            State = Superblock.StateValid,
            ErrorBehaviour = 2, // Remount read-only.
            MaxMountCount = -1,
            BlockCount = (uint)blocks,
            FirstDataBlock = first,
            BlocksPerGroup = perGroup,
            ClustersPerGroup = perGroup,
            InodeCount = (uint)(groups * inodesPerGroup),
            InodesPerGroup = (uint)inodesPerGroup,
            FirstInode = Geometry.UsualFirstInode,
            InodeSize = InodeSize,
            Compatible = CompatibleFeatures.HasJournal
                | CompatibleFeatures.ExtendedAttributes
                | CompatibleFeatures.DirectoryIndex,
            Incompatible = IncompatibleFeatures.FileType,
            ForWriting = WriteFeatures.SparseSuperblocks | WriteFeatures.LargeFiles,
            DefaultHash = HashVersion.HalfMd4,
            Flags = Superblock.FlagSignedHash,
        };
        superblock.LogBlockSize =
            superblock.LogClusterSize = (uint)(BitOperations.Log2((uint)blockSize) - Geometry.SmallestBlockShift);
        superblock.CreationTime = superblock.WriteTime = superblock.LastCheckTime = (uint)now.Seconds;
        label.CopyTo(superblock.Label);
        Entropy.Fill(superblock.Uuid);
        Entropy.Fill(superblock.HashSeed);
        return superblock;
    }
}
