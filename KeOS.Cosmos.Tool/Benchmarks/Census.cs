using System.Globalization;
using System.Text.RegularExpressions;
using KeOS.Cosmos.Tool.Machines;

namespace KeOS.Cosmos.Tool.Benchmarks;

/// <summary>What a kernel still holds when no program runs, its caches are empty and its heap is collected.</summary>
internal sealed record Census(long Processes, long Inodes, long HeapKiB, long OtherKiB)
{
    /// <summary>Tables keep the size of their busiest moment, which a longer run raises a little.</summary>
    public const int SlackKiB = 1024;

    public static Census Take(VirtualMachine machine)
    {
        // Only after a sync has emptied the journal can the blocks in it leave the cache.
        machine.Check("sync");
        string caches = machine.Check("cache --drop");
        string heap = machine.Check("gc --collect");
        return new Census(
            machine.Check("ps").Count('\n') - 1,
            NumberAfter("inodes in memory", caches),
            NumberAfter("live:", heap),
            NumberAfter(@"Mem: +\d+", machine.Check("free")) - NumberAfter("mapped:", heap));
    }

    /// <summary>Says what has grown since an earlier census, or gives null.</summary>
    public string? LeakSince(Census before) =>
        Processes > before.Processes ? $"{Processes - before.Processes} more processes"
        : Inodes > before.Inodes ? $"{Inodes - before.Inodes} more inodes"
        : HeapKiB > before.HeapKiB + SlackKiB ? $"{HeapKiB - before.HeapKiB} KiB more on the heap"
        : OtherKiB > before.OtherKiB + SlackKiB ? $"{OtherKiB - before.OtherKiB} KiB more outside the heap"
        : null;

    public override string ToString() =>
        $"{Processes} processes, {Inodes} inodes, {HeapKiB} KiB live on the heap, {OtherKiB} KiB in use outside it";

    private static long NumberAfter(string pattern, string report) =>
        Regex.Match(report, $@"{pattern} +(\d+)") is { Success: true } found
            ? long.Parse(found.Groups[1].Value, CultureInfo.InvariantCulture)
            : throw new UserException($"The kernel's report lacks '{pattern}':\n{report}");
}
