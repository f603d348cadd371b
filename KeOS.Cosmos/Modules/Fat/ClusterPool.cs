using System.Buffers.Binary;
using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Fat;

/// <summary>
/// The free clusters. Those that a file has given up are only retired at first: the disk may still say that they are
/// the file's, so they must not get other contents before the next barrier.
/// </summary>
internal sealed class ClusterPool(OrderedDisk disk, BootSector boot, AllocationTable table)
{
    // FAT32's sector of hints (section 5).
    private const int SecondMarkOffset = 484, FreeCountOffset = 488, NextFreeOffset = 492;
    private const int Unknown = -1;

    private readonly List<ClusterRun> _retired = [];
    private byte[]? _hints;
    private int _free = Unknown;
    private bool _hasCounted;
    private int _next = BootSector.FirstCluster;

    public int RetiredCount { get; private set; }

    /// <summary>Takes over the last system's count, because to read a large table takes seconds.</summary>
    public void ReadHints()
    {
        byte[] hints = new byte[BlockDevice.SectorSize];
        if (boot.HintsSector == 0 || !disk.Device.Read(boot.HintsSector, hints).IsOk
            || !hints.AsSpan().StartsWith("RRaA"u8) || !hints.AsSpan(SecondMarkOffset).StartsWith("rrAa"u8))
            return;
        _hints = hints;
        int free = BinaryPrimitives.ReadInt32LittleEndian(hints.AsSpan(FreeCountOffset));
        int next = BinaryPrimitives.ReadInt32LittleEndian(hints.AsSpan(NextFreeOffset));
        _free = !disk.WasDirty && free >= 0 && free <= boot.ClusterCount ? free : Unknown;
        _next = boot.IsCluster(next) ? next : _next;
    }

    public Result WriteHints()
    {
        if (_hints is null || !disk.HasWritten
            || BinaryPrimitives.ReadInt32LittleEndian(_hints.AsSpan(FreeCountOffset)) == _free)
            return Result.Ok;
        BinaryPrimitives.WriteInt32LittleEndian(_hints.AsSpan(FreeCountOffset), _free);
        BinaryPrimitives.WriteInt32LittleEndian(_hints.AsSpan(NextFreeOffset), _next);
        return disk.Write(boot.HintsSector, _hints);
    }

    /// <summary>How many are free. A hint is believed only if it promises as many as are wanted.</summary>
    public Result<int> CountFree(int wanted = 0)
    {
        if (_hasCounted || _free >= wanted)
            return _free;
        int free = 0;
        for (int cluster = BootSector.FirstCluster; boot.IsCluster(cluster); cluster++)
        {
            if (table.Get(cluster).Fails(out int next, out KernelError error))
                return error;
            free += next == AllocationTable.Free ? 1 : 0;
        }

        _hasCounted = true;
        return _free = free;
    }

    /// <summary>Takes a free cluster, as a chain of its own. It follows the last one if it can.</summary>
    public Result<int> Take()
    {
        // Those whose entries can be torn are left for a second round.
        for (long step = 0; step < 2L * boot.ClusterCount; step++)
        {
            int cluster = _next;
            _next = boot.IsCluster(cluster + 1) ? cluster + 1 : BootSector.FirstCluster;
            if (table.Get(cluster).Fails(out int next, out KernelError error))
                return error;
            if (next != AllocationTable.Free || (step < boot.ClusterCount && table.IsSplit(cluster)))
                continue;
            if (table.Set(cluster, AllocationTable.End).Fails(out error))
                return error;
            _free = Math.Max(_free - 1, Unknown);
            return cluster;
        }

        (_free, _hasCounted) = (0, true);
        return KernelError.NoSpace;
    }

    public void Retire(ClusterRun run)
    {
        _retired.Add(run);
        RetiredCount += run.Count;
    }

    /// <summary>Comes after a barrier.</summary>
    public Result FreeRetired()
    {
        foreach (ClusterRun run in _retired)
        {
            for (int cluster = run.First; cluster < run.First + run.Count; cluster++)
            {
                if (table.Get(cluster).Fails(out int next, out KernelError error)
                    || table.Set(cluster, AllocationTable.Free).Fails(out error))
                    return error;
                _free += _free != Unknown && next != AllocationTable.Free ? 1 : 0;
            }
        }

        _retired.Clear();
        RetiredCount = 0;
        return Result.Ok;
    }
}
