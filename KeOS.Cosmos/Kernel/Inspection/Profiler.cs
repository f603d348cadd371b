using KeOS.Cosmos.Tasks;
using KeOS.Cosmos.X64;

namespace KeOS.Cosmos;

/// <summary>
/// Notes where each busy CPU is at short intervals, from its timer interrupt. Time spent with interrupts masked is
/// charged to the place that unmasks them.
/// </summary>
internal sealed class Profiler
{
    public const long PeriodNanoseconds = 500_000;
    public const int Capacity = 1 << 18;

    private const ulong Idle = 0;

    private static Profiler? s_running;

    private readonly ulong[] _samples = new ulong[Capacity];
    private int _count;

    public bool IsFull => _count >= Capacity;

    public static bool TryStart()
    {
        var profiler = new Profiler();
        if (Interlocked.CompareExchange(ref s_running, profiler, null) is not null)
            return false;
        InterruptDispatch.Sampler = profiler.Record;
        Ticks.SamplingPeriod = PeriodNanoseconds;
        return true;
    }

    /// <summary>The profiler that was running, if any.</summary>
    public static Profiler? Stop()
    {
        Ticks.SamplingPeriod = 0;
        InterruptDispatch.Sampler = null;
        return Interlocked.Exchange(ref s_running, null);
    }

    /// <summary>The samples by method, or by line, most frequent first.</summary>
    public List<KeyValuePair<string, int>> Tally(bool byLine)
    {
        Dictionary<ulong, int> byAddress = [];
        foreach (ulong address in _samples.AsSpan(0, Math.Min(_count, Capacity)))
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

    private void Record(ulong address)
    {
        KernelThread current = KernelThread.Current;
        if (current != current.Queue.IdleThread
            && !IsFull
            && Interlocked.Increment(ref _count) is var count and <= Capacity)
            _samples[count - 1] = address;
    }
}
