using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Tests.Host.Formats;

/// <summary>
/// A shared image and the sectors that differ from it. It records its writes sector by sector, since a power cut may
/// tear any larger one.
/// </summary>
internal sealed class SectorDisk(byte[] image, IEnumerable<(long Sector, byte[] Bytes)>? changes = null)
    : BlockDevice("sectors", image.Length / SectorSize)
{
    private readonly Dictionary<long, byte[]> _changed =
        (changes ?? []).Reverse().DistinctBy(change => change.Sector).ToDictionary();

    public List<(long Sector, byte[] Bytes)> Writes { get; } = [];

    /// <summary>How many writes there had been at each flush.</summary>
    public List<int> Flushes { get; } = [];

    /// <summary>An image in which a few bytes of some sectors are wrong.</summary>
    public static SectorDisk Mutate(byte[] image, long[] sectors, Random random)
    {
        Dictionary<long, byte[]> changed = [];
        for (int count = random.Next(1, 6); count > 0; count--)
        {
            long sector = sectors[random.Next(sectors.Length)];
            changed.TryAdd(sector, image.AsSpan((int)sector * SectorSize, SectorSize).ToArray());
            int used = Math.Max(1, changed[sector].AsSpan().TrimEnd((byte)0).Length);
            ref byte victim = ref changed[sector][random.Next(used >> random.Next(3))];
            victim = (byte)(random.Next(4) switch { 0 => 0, 1 => 0xFF, 2 => victim + 1, _ => random.Next() });
        }

        return new SectorDisk(image, changed.Select(pair => (pair.Key, pair.Value)));
    }

    public override Result Flush()
    {
        Flushes.Add(Writes.Count);
        return Result.Ok;
    }

    public byte[] ToArray()
    {
        byte[] all = [.. image];
        foreach ((long sector, byte[] bytes) in _changed)
            bytes.CopyTo(all, sector * SectorSize);
        return all;
    }

    protected override Result Execute(
        BlockOperation operation, long sector, int sectorCount, ReadOnlySpan<BlockSegment> segments)
    {
        foreach (BlockSegment segment in segments)
        {
            for (Span<byte> rest = segment.Bytes; !rest.IsEmpty; rest = rest[SectorSize..], sector++)
            {
                if (operation == BlockOperation.Write)
                    Writes.Add((sector, _changed[sector] = rest[..SectorSize].ToArray()));
                else if (_changed.TryGetValue(sector, out byte[]? newer))
                    newer.CopyTo(rest);
                else
                    image.AsSpan((int)sector * SectorSize, SectorSize).CopyTo(rest);
            }
        }

        return Result.Ok;
    }
}
