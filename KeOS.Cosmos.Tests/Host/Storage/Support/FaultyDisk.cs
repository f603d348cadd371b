using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Tests.Host.Storage;

/// <summary>Counts the requests to a disk, and fails or holds up those that a test chooses.</summary>
internal sealed class FaultyDisk(BlockDevice inner) : BlockDevice("test", inner.SectorCount)
{
    public int Reads { get; private set; }

    public int Writes { get; private set; }

    public int Flushes { get; private set; }

    /// <summary>Is asked before each request, with its first sector and its length.</summary>
    public Func<BlockOperation, long, int, bool>? Fails { get; set; }

    public Func<bool>? FlushFails { get; set; }

    public Action? AfterRead { get; set; }

    public override Result Flush()
    {
        Flushes++;
        return FlushFails?.Invoke() == true ? KernelError.IOError : Result.Ok;
    }

    protected override Result Execute(
        BlockOperation operation, long sector, int sectorCount, ReadOnlySpan<BlockSegment> segments)
    {
        _ = operation == BlockOperation.Read ? Reads++ : Writes++;
        if (Fails?.Invoke(operation, sector, sectorCount) == true)
            return KernelError.IOError;
        Result outcome = inner.Transfer(operation, sector, segments);
        if (operation == BlockOperation.Read)
            AfterRead?.Invoke();
        return outcome;
    }
}
