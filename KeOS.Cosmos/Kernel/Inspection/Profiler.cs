using KeOS.Cosmos.Tasks;
using KeOS.Cosmos.X64;

namespace KeOS.Cosmos;

/// <summary>
/// Notes where each busy CPU is at short intervals, from its timer interrupt. Time spent with interrupts masked is
/// charged to the place that unmasks them.
/// </summary>
internal sealed class Profiler(SampleBuffer buffer)
{
    public const long PeriodNanoseconds = 500_000;
    public const int Capacity = 1 << 18;

    private const ulong Idle = 0;

    public bool IsFull => buffer.IsFull;

    public static bool TryStart()
    {
        if (!new SampleBuffer(Capacity, [.. Scheduler.Queues.Select(queue => queue.IdleThread)]).TryStart())
            return false;
        Ticks.SamplingPeriod = PeriodNanoseconds;
        return true;
    }

    /// <summary>The profiler that was running, if any.</summary>
    public static Profiler? Stop()
    {
        Ticks.SamplingPeriod = 0;
        return SampleBuffer.Stop() is { } filled ? new Profiler(filled) : null;
    }

    /// <summary>The samples by method, or by line, most frequent first.</summary>
    public List<KeyValuePair<string, int>> Tally(bool byLine)
    {
        Dictionary<ulong, int> byAddress = [];
        foreach (ulong address in buffer.Samples)
            byAddress[address] = byAddress.GetValueOrDefault(address) + 1;
        byAddress.Remove(Idle);

        Dictionary<string, int> byName = [];
        foreach ((ulong address, int count) in byAddress)
        {
            string name = address < KernelImage.Base ? "(user mode)" : Multiboot.Symbols.Name(address, byLine);
            byName[name] = byName.GetValueOrDefault(name) + count;
        }

        List<KeyValuePair<string, int>> rows = [.. byName];
        rows.Sort((left, right) => right.Value.CompareTo(left.Value));
        return rows;
    }
}
