using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Ffs;

/// <summary>
/// Newer Linux keeps its orphans in a hidden file, an array of inode numbers, so that CPUs do not contend for one list.
/// It still reads the list too. So we use only the list, and move there what a crash of Linux has left in the file.
/// </summary>
internal static class OrphanFile
{
    /// <summary>Each block ends with a magic number and a checksum.</summary>
    public const int TailSize = 8;

    private const uint Magic = 0x0B10CA04;

    /// <summary>Finishes the orphans in the file, and marks it as empty.</summary>
    public static Result Recover(FastFileSystem ffs)
    {
        if (!ffs.Superblock.Has(WriteFeatures.OrphansPresent))
            return Result.Ok;
        if (Open(ffs).Fails(out Inode file, out KernelError error))
            return error;
        for (uint index = 0; index < ffs.Geometry.BlocksFor(file.Attributes.Size);)
        {
            if (ffs.Begin(out RunningTransaction tx).Fails(out error))
                return error;
            TrackedInode? orphan;
            using (tx)
                error = tx.End(MoveOne(tx, file, new FileBlockNumber(index), out orphan)).Error;
            using ARef<TrackedInode> count = orphan is null ? default : ARef.FromRaw(orphan);
            if (error != KernelError.None || (orphan is not null && ffs.Orphans.Finish(orphan).Fails(out error)))
                return error;
            index += orphan is null ? 1u : 0;
        }

        ffs.Superblock.ForWriting &= ~WriteFeatures.OrphansPresent;
        return ffs.SaveSuperblock();
    }

    private static Result<Inode> Open(FastFileSystem ffs)
    {
        uint number = ffs.Superblock.OrphanFileInode;
        if (!ffs.Superblock.Has(CompatibleFeatures.OrphanFile) || number == 0 || number > ffs.Geometry.InodeCount)
            return ffs.Damaged("the orphan file does not exist");
        using RawMutexGuard metadata = ffs.LockMetadata();
        if (ffs.Inodes.Read(number, out _).Fails(out Inode file, out KernelError error))
            return error;
        return file.Attributes.Type == NodeType.Regular
            && ffs.Geometry.BlocksFor(file.Attributes.Size) < ffs.Geometry.BlockCount
            ? file
            : ffs.Damaged("the orphan file's inode is invalid");
    }

    /// <summary>Moves the first orphan of a block to the list, if there is one, and gives a count of it.</summary>
    private static Result MoveOne(RunningTransaction tx, in Inode file, FileBlockNumber index, out TrackedInode? orphan)
    {
        orphan = null;
        FastFileSystem ffs = tx.FileSystem;
        if (file.Get(ffs, index).Fails(out LogicalBlockAddress? address, out KernelError error)
            || ffs.Cache.ReadOfFile(address ?? default, BlockKind.Orphans).Fails(out MetadataBlock? block, out error))
            return error;

        Span<uint> words = block.As<uint>();
        block.ChecksumSeed = file.ChecksumSeed;
        if (words[^2] != Magic)
            return ffs.Damaged($"{address} holds no orphans");
        if (!(block.IsValidated = block.IsValidated || ffs.Checksums.IsIntact(block)))
            return ffs.WrongChecksum($"{address}, in the orphan file,");

        int slot = words[..^2].IndexOfAnyExcept(0u);
        if (slot < 0 || ffs.Inodes.Get(words[slot], mayBeUnlinked: true).Fails(out orphan, out error))
            return error;
        tx.Modify(block);
        words[slot] = 0;
        orphan.IsShrinking = true;
        ffs.Orphans.Add(tx, orphan);
        return Result.Ok;
    }
}
