using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Storage;

/// <summary>Tells what a device holds, for messages and for mkfs.</summary>
internal static class DiskContents
{
    private const int Probed = 8192;
    private const long ScannedAtStart = 256L << 20;
    private const long ScannedAtEnd = 4L << 20;

    private static (int Offset, string Magic, string Name)[] Signatures =>
    [
        (1080, "\x53\xEF", "an ext2, ext3 or ext4 file system"),
        (3, "NTFS", "an NTFS file system"),
        (3, "EXFAT", "an exFAT file system"),
        (54, "FAT", "a FAT file system"),
        (82, "FAT", "a FAT file system"),
        (0, "XFSB", "an XFS file system"),
        (0, "LUKS", "an encrypted volume"),
        (0, "KDMV", "a VMDK image, not a raw one (`qemu-img convert` makes that)"),
        (0, "QFI\xFB", "a qcow2 image, not a raw one (`qemu-img convert` makes that)"),
        (4086, "SWAPSPACE", "swap space"),
        (510, "\x55\xAA", "a partition table or boot sector"),
    ];

    /// <summary>Says what its first sectors show, such as "is blank" or "holds a FAT file system".</summary>
    public static string Describe(BlockDevice device)
    {
        byte[] start = new byte[Math.Min(Probed, device.SectorCount * BlockDevice.SectorSize)];
        if (device.Read(0, start).Fails(out KernelError error))
            return $"cannot be read: {error.Describe()}";
        foreach ((int offset, string magic, string name) in Signatures)
        {
            if (offset < start.Length
                && start.AsSpan(offset).StartsWith(Array.ConvertAll(magic.ToCharArray(), c => (byte)c)))
                return $"holds {name}";
        }

        return start.AsSpan().ContainsAnyExcept((byte)0) ? "holds data of an unknown kind" : "seems blank";
    }

    /// <summary>
    /// Whether it holds only zeroes. Of a large device, only the first 256 MiB and the last 4 are read.
    /// </summary>
    public static Result<bool> IsBlank(BlockDevice device)
    {
        long head = Math.Min(device.SectorCount, ScannedAtStart / BlockDevice.SectorSize);
        long tail = Math.Max(head, device.SectorCount - (ScannedAtEnd / BlockDevice.SectorSize));
        Result<bool> isBlank = AreZero(device, 0, head);
        return isBlank.IsOk && isBlank.Value ? AreZero(device, tail, device.SectorCount) : isBlank;
    }

    private static Result<bool> AreZero(BlockDevice device, long sector, long end)
    {
        const int PagesPerRequest = 64;
        var reads = new BlockBatch(device, BlockOperation.Read);
        List<Page> pages = [];
        try
        {
            while (pages.Count < PagesPerRequest && Frames.TryAllocateZeroed(out Page page))
                pages.Add(page);
            while (sector < end && pages.Count > 0)
            {
                for (int i = 0; i < pages.Count && sector < end; i++, sector += Page.Size / BlockDevice.SectorSize)
                    reads.Add(sector, pages[i], 0, (int)Math.Min(Page.Size, (end - sector) * BlockDevice.SectorSize));
                if (reads.Submit().Fails(out KernelError error))
                    return error;
                if (pages.Exists(page => page.Bytes.ContainsAnyExcept((byte)0)))
                    return false;
            }

            return pages.Count > 0 ? true : KernelError.NoMemory;
        }
        finally
        {
            pages.ForEach(page => page.Release());
        }
    }
}
