namespace KeOS.Cosmos.X64;

/// <summary>Where the timer's interrupts found the CPUs, while the profiler runs.</summary>
internal sealed class SampleBuffer(int capacity, ThreadBase[] idleThreads)
{
    private static SampleBuffer? s_filling;

    private readonly ulong[] _samples = new ulong[capacity];
    private int _count;

    public bool IsFull => _count >= capacity;

    public ReadOnlySpan<ulong> Samples => _samples.AsSpan(0, Math.Min(_count, capacity));

    /// <summary>Gives the buffer that was being filled, if any.</summary>
    public static SampleBuffer? Stop() => Interlocked.Exchange(ref s_filling, null);

    /// <summary>For the timer's interrupt handler.</summary>
    public static void Record(ThreadBase thread, ulong address) => s_filling?.Add(thread, address);

    /// <summary>False if another is being filled.</summary>
    public bool TryStart() => Interlocked.CompareExchange(ref s_filling, this, null) is null;

    private void Add(ThreadBase thread, ulong address)
    {
        if (thread != idleThreads[Cpu.Current.Index]
            && !IsFull
            && Interlocked.Increment(ref _count) is var count
            && count <= capacity)
            _samples[count - 1] = address;
    }
}
