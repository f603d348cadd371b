using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Files;

/// <summary>Looks for any byte on a device that is not zero.</summary>
internal static class ZeroScan
{
    private const long MiB = (1 << 20) / BlockDevice.SectorSize;
    private const long SampleSectors = MiB / 8;
    private const int MostSamples = 4096;
    private const int PagesPerRequest = 64;

    /// <summary>
    /// Whether mkfs may take a device for blank. To read all of a large one would take hours, so past 2 GiB this reads
    /// evenly spaced samples and the end. They start at round addresses, where file systems keep their own records.
    /// </summary>
    public static Result<bool> FindsNothing(BlockDevice device)
    {
        long stride = 16 * MiB;
        while (device.SectorCount / stride > MostSamples)
            stride *= 2;

        const long ReadWhole = 2048 * MiB;
        List<(long, long)> ranges = [(0, ReadWhole)];
        for (long sector = ReadWhole; sector < device.SectorCount; sector += stride)
            ranges.Add((sector, sector + SampleSectors));
        ranges.Add((Math.Max(ReadWhole, device.SectorCount - (4 * MiB)), device.SectorCount));
        return AreZero(device, [.. ranges]);
    }

    /// <summary>Reads ranges of sectors, as far as they lie on the device.</summary>
    public static Result<bool> AreZero(BlockDevice device, params ReadOnlySpan<(long Start, long End)> ranges)
    {
        List<Page> pages = [];
        try
        {
            while (pages.Count < PagesPerRequest && Frames.TryAllocateZeroed(out Page page))
                pages.Add(page);
            if (pages.Count == 0)
                return KernelError.NoMemory;
            foreach ((long start, long end) in ranges)
            {
                Result<bool> isZero = IsZero(device, start, Math.Min(end, device.SectorCount), pages);
                if (!isZero.IsOk || !isZero.Value)
                    return isZero;
            }

            return true;
        }
        finally
        {
            pages.ForEach(page => page.Release());
        }
    }

    private static Result<bool> IsZero(BlockDevice device, long sector, long end, List<Page> pages)
    {
        var reads = new BlockBatch(device, BlockOperation.Read);
        while (sector < end)
        {
            for (int i = 0; i < pages.Count && sector < end; i++, sector += Page.Size / BlockDevice.SectorSize)
                reads.Add(sector, pages[i], 0, (int)Math.Min(Page.Size, (end - sector) * BlockDevice.SectorSize));
            if (reads.Submit().Fails(out KernelError error))
                return error;
            if (pages.Exists(page => page.Bytes.ContainsAnyExcept((byte)0)))
                return false;
        }

        return true;
    }
}
