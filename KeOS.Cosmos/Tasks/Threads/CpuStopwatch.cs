namespace KeOS.Cosmos.Tasks;

/// <summary>A thread's time on CPUs. The scheduler starts and stops it; any thread may read it at any moment.</summary>
internal struct CpuStopwatch
{
    private const long IsRunning = 1;

    /// <summary>Above the lowest bit: the total, less the moment of the last start while it runs.</summary>
    private long _word;
    private Atomic<long> _highestRead;

    public void Start(long now) => Volatile.Write(ref _word, _word - (now << 1) + IsRunning);

    public void Stop(long now) => Volatile.Write(ref _word, _word + (now << 1) - IsRunning);

    /// <summary>Never less than an earlier reading.</summary>
    public long Read()
    {
        long word, total;
        do
        {
            word = Volatile.Read(ref _word);
            total = (word >> 1) + ((word & IsRunning) != 0 ? Clock.Nanoseconds : 0);
        }
        while (word != Volatile.Read(ref _word));

        // Another CPU may have read its clock for Stop just before we read ours.
        long highest = _highestRead.Load();
        while (total > highest && !_highestRead.CompareExchange(highest, total).Succeeded)
            highest = _highestRead.Load();
        return Math.Max(total, highest);
    }
}
