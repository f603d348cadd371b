using KeOS.Cosmos.Ffs;

namespace KeOS.Cosmos.Tests.Host.Storage;

/// <summary>What a power cut can leave of a list of writes: all up to some flush, and any of those after it.</summary>
internal static class CrashStates
{
    /// <summary>
    /// For each stretch between flushes: a crash at each write, each write lost alone, each kept alone, and random
    /// halves. Of a long stretch, <paramref name="width"/> points are drawn for each kind.
    /// </summary>
    /// <returns>Each disk, and how many events had been issued when the power went.</returns>
    public static IEnumerable<(SimulatedDisk Disk, int Events)> Of(
        SimulatedDisk start,
        List<UnitWrite?> events,
        int firstExplored,
        int width,
        Random random,
        Sabotage sabotage = Sabotage.None)
    {
        List<UnitWrite> unflushed = [];
        List<int> issued = [];
        for (int index = 0; index <= events.Count; index++)
        {
            if (index < events.Count && events[index] is { } write)
            {
                unflushed.Add(sabotage == Sabotage.RevokeRecords && write.LogType == LogBlockType.Revoke
                    ? Emptied(write)
                    : write);
                issued.Add(index + 1);
                continue;
            }

            if (index < events.Count && IsRemoved(events, index, sabotage))
                continue;
            if (index >= firstExplored)
            {
                foreach ((IEnumerable<UnitWrite> kept, int count) in Survivors(unflushed, width, random))
                    yield return (start.Copy(kept), count < unflushed.Count ? issued[count] - 1 : index);
            }

            start = start.Copy(unflushed);
            unflushed = [];
            issued = [];
        }
    }

    /// <summary>The writes that survive, and how many had been issued.</summary>
    private static IEnumerable<(IEnumerable<UnitWrite> Kept, int Issued)> Survivors(
        List<UnitWrite> writes, int width, Random random)
    {
        int[] points = [.. Enumerable.Range(0, writes.Count)];
        random.Shuffle(points);
        yield return (writes, writes.Count);
        foreach (int point in points.Take(width))
        {
            yield return (writes.Take(point), point);
            yield return (writes.Where((_, index) => index != point), writes.Count);
            if (writes.Count <= 2)
                continue;
            yield return ([writes[point]], writes.Count);
            yield return ([.. writes.Where(_ => random.Next(2) == 0)], writes.Count);
        }
    }

    private static bool IsRemoved(List<UnitWrite?> events, int flush, Sabotage sabotage) => sabotage switch
    {
        Sabotage.FlushBeforeCommitBlock => events.ElementAtOrDefault(flush + 1)?.LogType == LogBlockType.Commit,
        Sabotage.FlushAfterCommitBlock => events.ElementAtOrDefault(flush - 1)?.LogType == LogBlockType.Commit,
        Sabotage.FlushBeforeLogIsEmptied => events.ElementAtOrDefault(flush + 1)?.LogType == LogBlockType.Superblock,
        _ => false,
    };

    private static UnitWrite Emptied(UnitWrite revoke)
    {
        var emptied = revoke with { Bytes = [.. revoke.Bytes] };
        new LogBlock(emptied.Bytes)[LogBlock.RevokeLengthOffset] = LogBlock.RevokeHeaderSize;
        return emptied;
    }
}
