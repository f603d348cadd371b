namespace KeOS.Cosmos.Files;

/// <summary>
/// A disk, or a part of one. Calls sleep until the device is done, and may come from several threads at once. A write
/// that has returned is safe from a power cut only after the next <see cref="Flush"/>.
/// </summary>
public abstract class BlockDevice(string name, long sectorCount)
{
    /// <summary>The bytes in a sector.</summary>
    public const int SectorSize = 512;

    /// <summary>What the shell calls it, such as "hda" or "hda1".</summary>
    public string Name => name;

    /// <summary>Its size.</summary>
    public long SectorCount => sectorCount;

    /// <summary>Whether writes are refused before they reach <see cref="Execute"/>.</summary>
    public virtual bool IsReadOnly => false;

    /// <summary>The most segments in one request.</summary>
    public virtual int MaxSegments => 256;

    /// <summary>The most sectors in one request: at least a page's worth.</summary>
    public virtual int MaxSectors => 2048;

    /// <summary>Whether its driver has let go of it.</summary>
    internal bool IsGone { get; set; }

    /// <summary>Its <see cref="Execute"/>, to be named in a message.</summary>
    internal Delegate ExecuteMethod => Execute;

    /// <summary>Moves consecutive sectors to or from memory. <see cref="BlockBatch"/> keeps to the limits.</summary>
    public Result Transfer(BlockOperation operation, long sector, ReadOnlySpan<BlockSegment> segments)
    {
        int count = 0;
        foreach (BlockSegment segment in segments)
            count += segment.Length / SectorSize;
        if (count == 0 || count > MaxSectors || segments.Length > MaxSegments)
            KernelBugException.Throw("A disk request is empty, or larger than the device takes.");

        if (sector < 0 || sector > SectorCount - count || IsGone)
            return KernelError.IOError;
        if (operation == BlockOperation.Write && IsReadOnly)
            return KernelError.ReadOnlyFilesystem;
        return Execute(operation, sector, count, segments);
    }

    /// <summary>Returns once every finished write has left the device's cache.</summary>
    public abstract Result Flush();

    /// <inheritdoc/>
    public override string ToString() => name;

    /// <summary>Carries out a request that lies on the device and keeps to its limits. Fails with IOError.</summary>
    protected abstract Result Execute(
        BlockOperation operation, long sector, int sectorCount, ReadOnlySpan<BlockSegment> segments);
}
