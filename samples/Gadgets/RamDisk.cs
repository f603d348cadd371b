using KeOS.Cosmos.Core;
using KeOS.Cosmos.Devices;
using KeOS.Cosmos.Files;

namespace Gadgets;

/// <summary>A disk of 16 MiB that lives in memory. Each sector is made when it is first written.</summary>
internal sealed class RamDisk() : BlockDevice("ram0", Sectors)
{
    private const int Sectors = (16 << 20) / SectorSize;

    private readonly Mutex<Dictionary<long, byte[]>> _sectors = new([]);

    [PlatformDriver("ramdisk")]
    public static Result Probe(Device device) => device.Publish(new RamDisk());

    public override Result Flush() => Result.Ok;

    protected override Result Execute(
        BlockOperation operation, long sector, int sectorCount, ReadOnlySpan<BlockSegment> segments)
    {
        using MutexGuard<Dictionary<long, byte[]>> sectors = _sectors.Lock();
        foreach (BlockSegment segment in segments)
        {
            for (Span<byte> rest = segment.Bytes; !rest.IsEmpty; rest = rest[SectorSize..], sector++)
            {
                if (operation == BlockOperation.Write)
                    sectors.Value[sector] = [.. rest[..SectorSize]];
                else if (sectors.Value.TryGetValue(sector, out byte[]? stored))
                    stored.CopyTo(rest);
                else
                    rest[..SectorSize].Clear();
            }
        }

        return Result.Ok;
    }
}
