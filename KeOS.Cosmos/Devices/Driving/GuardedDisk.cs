using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Devices;

/// <summary>
/// A driver's disk, as the rest of the kernel sees it. Requests come from the boot, from write-back and from the middle
/// of a journal's commit, none of which can take an exception, so a driver's mistake reaches them as an IOError.
/// </summary>
internal abstract class GuardedDisk(Device device, BlockDevice disk) : BlockDevice(disk.Name, disk.SectorCount)
{
    public BlockDevice Inner => disk;

    public override int NativeSectorSize { get; } = disk.NativeSectorSize;

    public override bool IsReadOnly => disk.IsReadOnly;

    public override bool IsOptical => disk.IsOptical;

    public override int MaxSegments { get; } = disk.MaxSegments;

    public override int MaxSectors { get; } = disk.MaxSectors;

    protected Device Device => device;

    public override Result Flush() => Call(DiskCall.Flush, default);

    /// <summary>Comes before the first call.</summary>
    public virtual Result Start() => Result.Ok;

    /// <summary>From now on every call fails at once, and the driver gets no new one.</summary>
    public virtual void Withdraw()
    {
        IsGone = disk.IsGone = true;
        Disks.Remove(this);
    }

    protected sealed override Result Execute(
        BlockOperation operation, long sector, int sectorCount, ReadOnlySpan<BlockSegment> segments) =>
        Transfer(operation, sector, segments);

    protected sealed override Result ExecuteAll(BlockOperation operation, BlockRequests requests) =>
        Call(operation == BlockOperation.Read ? DiskCall.Read : DiskCall.Write, requests);

    protected sealed override long SenseMedium() => Call(DiskCall.SenseMedium, default).IsOk ? disk.SectorCount : 0;

    /// <summary>Has some thread run <see cref="CallDriver"/>.</summary>
    protected abstract Result Call(DiskCall call, BlockRequests requests);

    protected Result CallDriver(DiskCall call, BlockRequests requests)
    {
        if (IsGone)
            return KernelError.IOError;
        try
        {
            switch (call)
            {
                case DiskCall.Flush:
                    return disk.Flush();
                case DiskCall.SenseMedium:
                    disk.Refresh();
                    return Result.Ok;
                default:
                    return disk.Transfer(call == DiskCall.Read ? BlockOperation.Read : BlockOperation.Write, requests);
            }
        }
        catch (Exception mistake) when (mistake is not (OutOfMemoryException or OperationCanceledException))
        {
            // Neither a full memory nor Ctrl-C may cost a disk.
            return Stop(call, $"threw {mistake}");
        }
    }

    protected Result Stop(DiskCall call, string mistake)
    {
        // A call that trips over its disk's leaving has done nothing wrong.
        if (IsGone || device.IsReleased)
            return KernelError.IOError;
        IsGone = true;
        device.ReportStop(disk.MethodFor(call), mistake);

        // The caller may hold the lock on names, which removing the driver's files in /dev needs.
        _ = ThreadBase.StartBackground($"release {Name}", device.Release);
        return KernelError.IOError;
    }
}
