using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Devices;

/// <summary>
/// A driver's disk, as the rest of the kernel sees it. Requests come from the boot, from write-back and from the middle
/// of a journal's commit, none of which can take an exception, so a driver's mistake reaches them as an IOError.
/// </summary>
internal sealed class GuardedDisk(Device device, BlockDevice disk, TimeSpan patience)
    : BlockDevice(disk.Name, disk.SectorCount)
{
    private readonly StallWatch _transfers = new(disk.Name, disk.ExecuteMethod, patience);
    private readonly StallWatch _flushes = new(disk.Name, disk.Flush, patience);

    public override bool IsReadOnly => disk.IsReadOnly;

    public override int MaxSegments => disk.MaxSegments;

    public override int MaxSectors => disk.MaxSectors;

    public override Result Flush()
    {
        if (disk.IsGone)
            return KernelError.IOError;

        _flushes.Enter();
        try
        {
            return disk.Flush();
        }
        catch (Exception mistake) when (IsDriversFault(mistake))
        {
            return Stop(disk.Flush, mistake);
        }
        finally
        {
            _flushes.Leave();
        }
    }

    protected override Result Execute(
        BlockOperation operation, long sector, int sectorCount, ReadOnlySpan<BlockSegment> segments)
    {
        _transfers.Enter();
        try
        {
            return disk.Transfer(operation, sector, segments);
        }
        catch (Exception mistake) when (IsDriversFault(mistake))
        {
            return Stop(disk.ExecuteMethod, mistake);
        }
        finally
        {
            _transfers.Leave();
        }
    }

    // Neither a full memory nor Ctrl-C may cost a disk.
    private static bool IsDriversFault(Exception mistake) =>
        mistake is not (OutOfMemoryException or OperationCanceledException);

    private Result Stop(Delegate method, Exception mistake)
    {
        disk.IsGone = true;
        if (device.IsReleased)
            return KernelError.IOError;
        device.ReportStop(method, mistake);

        // The caller may hold the lock on names, which removing the driver's files in /dev needs.
        _ = ThreadBase.StartBackground($"release {Name}", device.Release);
        return KernelError.IOError;
    }
}
