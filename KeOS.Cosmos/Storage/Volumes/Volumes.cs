namespace KeOS.Cosmos.Storage;

/// <summary>
/// The places that can hold a file system, and mounting them. A volume is a partition, or a disk without any.
/// </summary>
internal static class Volumes
{
    /// <summary>Held from checking that a volume is unused until it is mounted or formatted.</summary>
    private static readonly RawMutex s_lock = new();

    public static BlockDevice[] Of(BlockDevice disk) =>
        PartitionTable.Read(disk) is [_, ..] partitions ? [.. partitions] : [disk];

    /// <summary>Finds a disk or a partition by a name such as "hda1" or "/dev/hda1".</summary>
    public static BlockDevice? Find(string name)
    {
        name = name.StartsWith("/dev/", StringComparison.Ordinal) ? name["/dev/".Length..] : name;
        return Array.Find(Disks.All, disk => disk.Name == name)
            ?? Disks.All.SelectMany(Of).FirstOrDefault(volume => volume.Name == name);
    }

    /// <summary>The mounted file system that shares sectors with a device, if any.</summary>
    public static FileSystem? UserOf(BlockDevice device) =>
        Array.Find(WriteBack.Served, fileSystem => Overlap(fileSystem.Device, device));

    /// <summary>
    /// Opens a volume and mounts it. After a failure, the refusal is the end of a sentence about the volume.
    /// </summary>
    public static Result<FastFileSystem> Mount(BlockDevice volume, Vnode directory, bool readOnly, out string refusal)
    {
        using RawMutexGuard guard = s_lock.Lock();
        refusal = "is mounted already";
        if (UserOf(volume) is not null)
            return KernelError.Busy;
        if (FastFileSystem.Open(volume, out refusal, readOnly).Fails(out FastFileSystem? ffs, out KernelError error))
        {
            refusal = DiskContents.WithAdvice(volume, refusal);
            return error;
        }

        if (!WriteBack.Add(ffs).Fails(out error) && !MountTable.Mount(ffs, directory).Fails(out error))
            return ffs;
        refusal = $"cannot be mounted there: {error.Describe()}";
        _ = ffs.Close();
        return error;
    }

    /// <summary>Why a volume is mounted only when the user asks, or null. It writes nothing.</summary>
    public static string? ReasonToWait(BlockDevice volume) =>
        FastFileSystem.ReadPastUse(volume) is { } past ? DataPolicy.ReasonToWait(volume, past) : null;

    /// <summary>
    /// Mounts the first usable volume of all the disks. It tells the user which, and why it passed over any others.
    /// </summary>
    public static FastFileSystem? MountFirstUsable(Vnode directory)
    {
        foreach (BlockDevice volume in Disks.All.SelectMany(Of))
        {
            if (ReasonToWait(volume) is { } wait)
            {
                Log.Warn($"{volume} is not mounted: it {wait}; `mount {volume} /data` mounts it");
                continue;
            }

            if (!Mount(volume, directory, readOnly: false, out string refusal).TryGet(out FastFileSystem? ffs))
            {
                Log.Warn($"{volume} is not mounted: it {refusal}");
                continue;
            }

            string note = ffs.Journal.ReadOnlyReason is { } reason ? $", read-only: {reason}" : "";
            Log.Warn($"{volume} is mounted at {ffs.MountPath()}{note}");
            return ffs;
        }

        return null;
    }

    /// <summary>
    /// Makes a file system. Fails with Busy if the device is mounted, and unless forced with FileExist if it is not
    /// blank.
    /// </summary>
    public static Result Format(BlockDevice device, ReadOnlySpan<byte> label, bool force)
    {
        using RawMutexGuard guard = s_lock.Lock();
        if (UserOf(device) is not null)
            return KernelError.Busy;
        if (!force && (ZeroScan.FindsNothing(device).Fails(out bool isBlank, out KernelError error) || !isBlank))
            return error == KernelError.None ? KernelError.FileExist : error;
        return Formatter.Format(device, label);
    }

    private static bool Overlap(BlockDevice one, BlockDevice other)
    {
        (BlockDevice disk, long start) = Place(one);
        (BlockDevice otherDisk, long otherStart) = Place(other);
        return disk == otherDisk && start < otherStart + other.SectorCount && otherStart < start + one.SectorCount;
    }

    private static (BlockDevice Disk, long Start) Place(BlockDevice device) =>
        device is Partition partition ? (partition.Disk, partition.FirstSector) : (device, 0);
}
