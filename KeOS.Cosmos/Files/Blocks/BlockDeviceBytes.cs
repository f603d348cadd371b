using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Files;

/// <summary>
/// Reads and writes whole sectors through a spare frame. For superblocks, partition tables and tests.
/// </summary>
public static class BlockDeviceBytes
{
    /// <summary>Fills a span, whose length is a multiple of the sector size.</summary>
    public static Result Read(this BlockDevice device, long sector, Span<byte> destination)
    {
        if (!Frames.TryAllocateReserved(out Page spare))
            return KernelError.NoMemory;
        using var owner = Owned.FromRaw(spare);
        for (int done = 0; done < destination.Length; done += Page.Size)
        {
            var segment = new BlockSegment(spare.Address, Math.Min(Page.Size, destination.Length - done));
            long next = sector + (done / BlockDevice.SectorSize);
            if (device.Transfer(BlockOperation.Read, next, [segment]).Fails(out KernelError error))
                return error;
            segment.Bytes.CopyTo(destination[done..]);
        }

        return Result.Ok;
    }

    /// <summary>Writes zeroes to so many sectors.</summary>
    public static Result Zero(this BlockDevice device, long sector, long count)
    {
        const int SectorsPerPage = Page.Size / BlockDevice.SectorSize;
        if (!Frames.TryAllocateZeroed(out Page zeroes))
            return KernelError.NoMemory;
        using var owner = Owned.FromRaw(zeroes);
        var writes = new BlockBatch(device, BlockOperation.Write);
        for (long done = 0; done < count; done += SectorsPerPage)
        {
            writes.Add(sector + done, zeroes, 0, (int)Math.Min(SectorsPerPage, count - done) * BlockDevice.SectorSize);
            if (writes.Count == device.MaxSegments && writes.Submit().Fails(out KernelError error))
                return error;
        }

        return writes.Submit();
    }

    /// <summary>Writes a span, whose length is a multiple of the sector size.</summary>
    public static Result Write(this BlockDevice device, long sector, ReadOnlySpan<byte> source)
    {
        if (!Frames.TryAllocateReserved(out Page spare))
            return KernelError.NoMemory;
        using var owner = Owned.FromRaw(spare);
        for (int done = 0; done < source.Length; done += Page.Size)
        {
            var segment = new BlockSegment(spare.Address, Math.Min(Page.Size, source.Length - done));
            source.Slice(done, segment.Length).CopyTo(segment.Bytes);
            long next = sector + (done / BlockDevice.SectorSize);
            if (device.Transfer(BlockOperation.Write, next, [segment]).Fails(out KernelError error))
                return error;
        }

        return Result.Ok;
    }
}
